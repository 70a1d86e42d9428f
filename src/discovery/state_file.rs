//! Keeps the numbers across reboots. Nothing that is in the file can stop the service.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Read};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::{Numbered, Numbers, Sighting, UsbAddress};
use crate::files::{Doing, describe, write_atomically};
use crate::text::decode_file;

const VERSION: u32 = 1;
const NAME: &str = "numbers.toml";
/// Used in place of a file that a later release has written, which is left for that release.
const NAME_AFTER_DOWNGRADE: &str = "numbers-v1.toml";
const HEADING: &str = "# Written by poledisp. After editing it, reload the service.\n";
const LARGEST: u64 = 1 << 20;

#[derive(Deserialize)]
struct Versioned {
    version: u32,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Contents {
    version: u32,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    display: Vec<Entry>,
}

#[derive(Serialize, Deserialize)]
struct Entry {
    number: u8,
    model: String,
    port: String,
}

enum Unusable {
    Later(u32),
    Damaged(String),
}

pub struct StateFile {
    path: PathBuf,
}

impl StateFile {
    pub fn new(state_dir: &Path) -> StateFile {
        StateFile { path: state_dir.join(NAME) }
    }

    /// Changes nothing on disk. What cannot be read counts as empty.
    pub fn peek(&self) -> Numbers {
        match read(&self.path) {
            Err(Unusable::Later(_)) => read(&self.path.with_file_name(NAME_AFTER_DOWNGRADE)),
            outcome => outcome,
        }
        .unwrap_or_default()
    }

    /// Returns `None` if the file was damaged; it has then been set aside.
    pub fn load(&mut self, warn: &mut impl FnMut(String)) -> Option<Numbers> {
        let shown = self.path.display().to_string();
        let problem = match read(&self.path) {
            Ok(numbers) => return Some(numbers),
            Err(Unusable::Later(version)) if self.path.ends_with(NAME) => {
                warn(format!(
                    "{shown} has version {version}, from a later poledisp; it is left as it is, and {NAME_AFTER_DOWNGRADE} is used"
                ));
                self.path.set_file_name(NAME_AFTER_DOWNGRADE);
                return self.load(warn);
            }
            Err(Unusable::Later(version)) => format!("it has version {version}"),
            Err(Unusable::Damaged(problem)) => problem,
        };
        warn(match self.set_aside() {
            Ok(aside) => format!("{shown} is damaged ({problem}); moved it to {}", aside.display()),
            Err(error) => format!("{shown} is damaged ({problem}); {error}"),
        });
        None
    }

    pub fn save(&self, numbers: &Numbers) -> io::Result<()> {
        let entry = |Numbered { number, last_seen }: &Numbered| Entry {
            number: *number,
            model: last_seen.model.clone(),
            port: last_seen.address.to_string(),
        };
        let contents =
            Contents { version: VERSION, display: numbers.0.iter().map(entry).collect() };
        let text = toml::to_string(&contents).map_err(io::Error::other)?;
        write_atomically(&self.path, format!("{HEADING}{text}").as_bytes())
            .doing("write", &self.path)
    }

    fn set_aside(&self) -> io::Result<PathBuf> {
        let aside = (1..u32::MAX)
            .map(|count| self.path.with_extension(format!("damaged-{count}")))
            .find(|path| path.symlink_metadata().is_err())
            .unwrap_or_default();
        fs::rename(&self.path, &aside).doing("move", &self.path)?;
        Ok(aside)
    }
}

fn read(path: &Path) -> Result<Numbers, Unusable> {
    let mut bytes = Vec::new();
    match File::open(path).and_then(|file| file.take(LARGEST).read_to_end(&mut bytes)) {
        Err(error) if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) => {
            Ok(Numbers::default())
        }
        Err(error) => Err(Unusable::Damaged(describe(&error))),
        Ok(_) => parse(&bytes),
    }
}

fn parse(bytes: &[u8]) -> Result<Numbers, Unusable> {
    let text = decode_file(bytes).map_err(|_| Unusable::Damaged("it is not text".to_owned()))?;
    let damaged = |error: toml::de::Error| Unusable::Damaged(error.message().to_owned());
    match toml::from_str::<Versioned>(&text).map_err(damaged)?.version {
        version if version > VERSION => return Err(Unusable::Later(version)),
        _ => {}
    }
    let mut numbers = Numbers::default();
    for Entry { number, model, port } in toml::from_str::<Contents>(&text).map_err(damaged)?.display
    {
        let Some(address) = UsbAddress::parse(&port).filter(|whole| whole.socket.is_some()) else {
            return Err(Unusable::Damaged(format!("display {number} has no whole usb: address")));
        };
        if numbers.0.iter().any(|e| e.number == number || e.last_seen.address == address) {
            return Err(Unusable::Damaged(format!("display {number} is there twice")));
        }
        numbers.0.push(Numbered { number, last_seen: Sighting { address, model } });
    }
    Ok(numbers)
}
