//! Keeps the detected displays' numbers across reboots.

use std::fs;
use std::io::{self, ErrorKind, Read};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::{DetectedDisplay, DisplayNumbers, NumberEntry, UsbAddress};
use crate::files::{PathContext, describe, is_missing, open_regular, write_atomically};
use crate::text::decode_toml;

const VERSION: u32 = 1;
const NAME: &str = "numbers.toml";
/// If a later release has written `numbers.toml`, that file is left alone and this one is used.
const NAME_AFTER_DOWNGRADE: &str = "numbers-v1.toml";
const HEADING: &str = "# Written by poledisp. After editing it, reload the service.\n";
const MAX_BYTES: u64 = 1 << 20;

/// The only part of the file that every release can read.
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
    LaterVersion(u32),
    Damaged(String),
    /// The file may well be good, so it must be neither moved nor replaced.
    Unreadable(io::Error),
}

/// `numbers.toml` in the state directory. Nothing in that file can stop the service from starting.
pub struct NumbersFile {
    path: PathBuf,
    is_unread: bool,
}

impl NumbersFile {
    pub fn new(state_dir: &Path) -> NumbersFile {
        NumbersFile { path: state_dir.join(NAME), is_unread: false }
    }

    /// Whether the last [`NumbersFile::load`] could not read the file. Nothing is saved until one can.
    pub fn is_unread(&self) -> bool {
        self.is_unread
    }

    /// Reads the numbers and changes nothing on disk. A file that cannot be read counts as empty.
    pub fn peek(&self) -> DisplayNumbers {
        match read(&self.path) {
            Err(Unusable::LaterVersion(_)) => read(&self.path.with_file_name(NAME_AFTER_DOWNGRADE)),
            outcome => outcome,
        }
        .unwrap_or_default()
    }

    /// Returns `None` if the file cannot be read, or was damaged and has been set aside.
    pub fn load(&mut self, warn: &mut impl FnMut(String)) -> Option<DisplayNumbers> {
        let shown = self.path.display().to_string();
        let outcome = read(&self.path);
        self.is_unread = matches!(outcome, Err(Unusable::Unreadable(_)));
        let problem = match outcome {
            Ok(numbers) => return Some(numbers),
            Err(Unusable::LaterVersion(version)) if self.path.ends_with(NAME) => {
                warn(format!(
                    "{shown} has version {version}, from a later poledisp; it is left as it is, and {NAME_AFTER_DOWNGRADE} is used"
                ));
                self.path.set_file_name(NAME_AFTER_DOWNGRADE);
                return self.load(warn);
            }
            Err(Unusable::LaterVersion(version)) => format!("it has version {version}"),
            Err(Unusable::Damaged(problem)) => problem,
            Err(Unusable::Unreadable(error)) => {
                warn(format!("cannot read {shown}: {}; it is left as it is", describe(&error)));
                return None;
            }
        };
        warn(match self.set_aside() {
            Ok(aside) => format!("{shown} is damaged ({problem}); moved it to {}", aside.display()),
            Err(error) => format!("{shown} is damaged ({problem}); {error}"),
        });
        None
    }

    pub fn save(&self, numbers: &DisplayNumbers) -> io::Result<()> {
        if self.is_unread {
            return Err(io::Error::other("it has not been read")).context("replace", &self.path);
        }
        let entry = |NumberEntry { number, last_seen }: &NumberEntry| Entry {
            number: *number,
            model: last_seen.model.clone(),
            port: last_seen.address.to_string(),
        };
        let contents =
            Contents { version: VERSION, display: numbers.0.iter().map(entry).collect() };
        let text = toml::to_string(&contents).map_err(io::Error::other)?;
        write_atomically(&self.path, format!("{HEADING}{text}").as_bytes())
            .context("write", &self.path)
    }

    fn set_aside(&self) -> io::Result<PathBuf> {
        let aside = (1..u32::MAX)
            .map(|count| self.path.with_extension(format!("damaged-{count}")))
            .find(|path| path.symlink_metadata().is_err())
            .unwrap_or_default();
        fs::rename(&self.path, &aside).context("move", &self.path)?;
        Ok(aside)
    }
}

fn read(path: &Path) -> Result<DisplayNumbers, Unusable> {
    let mut bytes = Vec::new();
    match open_regular(path).and_then(|file| file.take(MAX_BYTES).read_to_end(&mut bytes)) {
        Err(error) if is_missing(&error) => Ok(DisplayNumbers::default()),
        Err(error) if error.kind() == ErrorKind::IsADirectory => {
            Err(Unusable::Damaged(describe(&error)))
        }
        Err(error) => Err(Unusable::Unreadable(error)),
        Ok(_) => parse(&bytes),
    }
}

fn parse(bytes: &[u8]) -> Result<DisplayNumbers, Unusable> {
    let text = decode_toml(bytes).map_err(|_| Unusable::Damaged("it is not text".to_owned()))?;
    let damaged = |error: toml::de::Error| Unusable::Damaged(error.message().to_owned());
    let Versioned { version } = toml::from_str(&text).map_err(damaged)?;
    if version > VERSION {
        return Err(Unusable::LaterVersion(version));
    }
    let contents: Contents = toml::from_str(&text).map_err(damaged)?;
    let mut numbers = DisplayNumbers::default();
    for Entry { number, model, port } in contents.display {
        let Some(address) = UsbAddress::parse(&port).filter(|address| address.socket.is_some())
        else {
            return Err(Unusable::Damaged(format!("display {number} has no whole usb: address")));
        };
        let is_duplicate =
            |entry: &NumberEntry| entry.number == number || entry.last_seen.address == address;
        if numbers.0.iter().any(is_duplicate) {
            return Err(Unusable::Damaged(format!("display {number} is there twice")));
        }
        numbers.0.push(NumberEntry { number, last_seen: DetectedDisplay { address, model } });
    }
    Ok(numbers)
}
