//! Reads and checks the configuration: the main file, and the files in the `conf.d` beside it.

mod conflicts;
mod display;
mod model;
mod pages;
mod section;
mod usb;

pub use section::ConfigError;

use std::collections::BTreeMap;
use std::collections::BTreeSet;
use std::fs;
use std::io::{self, ErrorKind, Read};
use std::path::{Path, PathBuf};

use nix::unistd::{Gid, Group};

use crate::display::Setup;
use crate::files::describe;
use crate::live::PortSetup;
use crate::text::decode_toml;
use section::{ConfigFile, Section};

pub const DEFAULT_PATH: &str = "/etc/poledisp/poledisp.toml";
pub const DEFAULT_GROUP: &str = "dialout";
const LARGEST_FILE: u64 = 1 << 20;

type GroupFinder = fn(&str) -> Option<Gid>;

/// The checked contents of all the configuration files.
#[derive(Clone, Debug, PartialEq)]
pub struct Config {
    /// The group that may use the nodes. `None` stands for [`DEFAULT_GROUP`].
    pub group: Option<Gid>,
    /// Whether known USB displays are used without being configured.
    pub auto_detect: bool,
    pub displays: Vec<DisplayConfig>,
    /// The file in which each display is, by its number.
    pub files: BTreeMap<u8, PathBuf>,
}

/// All that the daemon needs to run one display, as a `[[display]]` table gives it.
#[derive(Clone, Debug, PartialEq)]
pub struct DisplayConfig {
    pub number: u8,
    pub port: PortSetup,
    pub setup: Setup,
    /// More names for `tty`.
    pub links: Vec<PathBuf>,
    /// A serial port whose name is to lead to `tty`.
    pub replaces: Option<PathBuf>,
}

/// Each of the displays' `links`, with the number of its display.
pub fn links_of<'a>(
    displays: impl IntoIterator<Item = &'a DisplayConfig>,
) -> BTreeMap<PathBuf, u8> {
    let numbered = |display: &'a DisplayConfig| {
        display.links.iter().map(|link| (link.clone(), display.number))
    };
    displays.into_iter().flat_map(numbered).collect()
}

impl Default for Config {
    fn default() -> Config {
        Config { group: None, auto_detect: true, displays: Vec::new(), files: BTreeMap::new() }
    }
}

impl Config {
    /// Reads the file at `path`, and then its `conf.d`. Without a `path` the default file is read,
    /// and it may be missing.
    pub fn load(path: Option<&Path>) -> Result<Config, ConfigError> {
        Config::load_with(path, find_group)
    }

    /// Only the displays. Early in a boot, a `group` that comes from LDAP cannot be looked up.
    pub fn load_displays(path: Option<&Path>) -> Result<Vec<DisplayConfig>, ConfigError> {
        Ok(Config::load_with(path, |_| Some(Gid::from_raw(0)))?.displays)
    }

    fn load_with(path: Option<&Path>, find_group: GroupFinder) -> Result<Config, ConfigError> {
        // jiff keeps the time zone for five minutes, so a reload could miss a new one.
        jiff::tz::reset_system_time_zone_cache();
        let main = path.unwrap_or(Path::new(DEFAULT_PATH));
        let mut files = Vec::new();
        if path.is_some() || main.try_exists().unwrap_or(true) {
            files.push(main.to_owned());
        }
        files.extend(drop_ins(main)?);
        let mut config = Config::default();
        for file in files {
            let mut bytes = Vec::new();
            crate::files::open_regular(&file)
                .and_then(|opened| opened.take(LARGEST_FILE + 1).read_to_end(&mut bytes))
                .map_err(|error| unreadable(&file, &error))?;
            config.add_file_with(&file, &bytes, find_group)?;
        }
        Ok(config)
    }

    pub fn numbers(&self) -> BTreeSet<u8> {
        self.displays.iter().map(|display| display.number).collect()
    }

    /// Adds a file's displays, and lets its other keys override earlier files'.
    pub fn add_file(&mut self, path: &Path, bytes: &[u8]) -> Result<(), ConfigError> {
        self.add_file_with(path, bytes, find_group)
    }

    fn add_file_with(
        &mut self,
        path: &Path,
        bytes: &[u8],
        find_group: GroupFinder,
    ) -> Result<(), ConfigError> {
        if bytes.len() as u64 > LARGEST_FILE {
            return Err(ConfigError::in_file(
                path,
                None,
                "a configuration file can have at most 1 MiB",
            ));
        }
        let text = decode_toml(bytes).map_err(|line| {
            let problem = "not valid text; accepted: UTF-8 or UTF-16; save the file as UTF-8";
            ConfigError::in_file(path, Some(line), problem)
        })?;
        let file = ConfigFile { path, text: &text };
        let document = file.parse()?;
        let top = Section::top(&file, &document);
        top.refuse_any(&["number", "model", "port"], "belongs below a [[display]] line")?;
        top.allow_only(&["group", "auto_detect", "display"])?;
        if let Some(group) = top.get("group") {
            let found = group.scalar().and_then(|name| find_group(&name));
            let accepted = "the name or number of a group on this machine";
            self.group = Some(found.ok_or_else(|| group.refuse(accepted))?);
        }
        self.auto_detect = top.flag("auto_detect")?.unwrap_or(self.auto_detect);
        for section in top.sections("display")? {
            section.refuse_any(
                &["group", "auto_detect"],
                "belongs above the first [[display]] line",
            )?;
            let display = display::read(&section)?;
            conflicts::check(&display, &self.displays, &section)?;
            self.files.insert(display.number, path.to_owned());
            self.displays.push(display);
        }
        Ok(())
    }
}

/// Looks up a group by its name, or else takes `name` as its number.
pub fn find_group(name: &str) -> Option<Gid> {
    let by_number = || name.parse().ok().filter(|number| *number != u32::MAX).map(Gid::from_raw);
    Group::from_name(name).ok().flatten().map(|group| group.gid).or_else(by_number)
}

/// The folder of further files that belongs to the file at `main`.
pub fn drop_in_dir(main: &Path) -> PathBuf {
    main.with_file_name("conf.d")
}

/// The `.toml` files in `conf.d`, in the order of their names.
fn drop_ins(main: &Path) -> Result<Vec<PathBuf>, ConfigError> {
    let directory = drop_in_dir(main);
    let listing: io::Result<Vec<fs::DirEntry>> =
        fs::read_dir(&directory).and_then(Iterator::collect);
    let entries = match listing {
        Err(error) if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) => {
            Vec::new()
        }
        entries => entries.map_err(|error| unreadable(&directory, &error))?,
    };
    // Editors leave hidden files behind.
    let is_wanted = |name: &str| name.ends_with(".toml") && !name.starts_with('.');
    let mut files: Vec<PathBuf> = entries
        .iter()
        .filter(|entry| is_wanted(&entry.file_name().to_string_lossy()))
        .map(fs::DirEntry::path)
        .collect();
    files.sort();
    Ok(files)
}

fn unreadable(path: &Path, error: &io::Error) -> ConfigError {
    ConfigError::in_file(path, None, &format!("cannot be read: {}", describe(error)))
}

#[cfg(test)]
mod tests;
