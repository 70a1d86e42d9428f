//! The speed and command set that a verb has stored in a device: `poledispN.toml` in the state
//! directory.

use std::fs;
use std::io;
use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use serde::{Deserialize, Serialize};

use super::lock;
use crate::discovery::{self, UsbDevice};
use crate::display::reconfigured;
use crate::files::{PathContext, is_missing, write_atomically};
use crate::link::PortAddress;
use crate::protocol::Model;

const VERSION: u32 = 1;

/// The two things that a verb can change for good. The field names are a stored format.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Mode {
    pub model: String,
    pub baud: u32,
}

impl Mode {
    pub fn of(model: &Model) -> Mode {
        Mode { model: model.name.to_owned(), baud: model.serial.baud }
    }
}

/// The file's contents.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Record {
    version: u32,
    /// Where the device is. Release 0.1.0 does not write it.
    port: Option<String>,
    configured: Mode,
    device: Mode,
}

/// A device keeps a new speed or command set even without power, so the daemon has to remember it
/// too. It is forgotten when the user changes the configured model or speed. Clones share it.
#[derive(Clone, Debug)]
pub struct StoredMode(Arc<Mutex<Memory>>);

#[derive(Debug)]
struct Memory {
    path: PathBuf,
    record: Option<Record>,
    /// Whether the file could not be made to agree with `record`.
    is_unsaved: bool,
    /// The record of the display that has this number at present, as if no verb had changed it.
    present: Option<Record>,
}

impl StoredMode {
    pub fn new(path: PathBuf) -> StoredMode {
        let memory = Memory { path, record: None, is_unsaved: false, present: None };
        StoredMode(Arc::new(Mutex::new(memory)))
    }

    /// Returns the `configured` model, with the stored mode if that is for the device at `port`.
    /// From now on, a verb's mode is stored for that device.
    pub fn model_at(&self, port: &PortAddress, configured: &Model) -> Model {
        let mut memory = lock(&self.0);
        let present = Record {
            version: VERSION,
            port: Some(port.to_string()),
            configured: Mode::of(configured),
            device: Mode::of(configured),
        };
        memory.load().unwrap_or_else(warn);
        let mut model = configured.clone();
        // Another device's record is kept, because that device may come back.
        let mut record = memory.record.clone();
        if let Some(old) = record.take_if(|record| record.is_for(port))
            && old.configured == present.configured
        {
            model = reconfigured(configured, Some(old.device.baud), Some(&old.device.model));
            record = Some(Record { device: old.device, ..present.clone() });
        }
        memory.present = Some(present);
        memory.store(record).unwrap_or_else(warn);
        model
    }

    pub(super) fn record(&self, device: Mode) -> io::Result<()> {
        let mut memory = lock(&self.0);
        let record = memory.present.clone().map(|present| Record { device, ..present });
        memory.store(record)
    }
}

fn warn(error: io::Error) {
    log::warn!("{error}");
}

impl Memory {
    /// Reads the file, unless what we remember is newer.
    fn load(&mut self) -> io::Result<()> {
        if self.is_unsaved {
            return Ok(());
        }
        self.record = match crate::files::read_regular(&self.path) {
            Ok(bytes) => toml::from_slice(&bytes).ok(),
            Err(error) if is_missing(&error) => None,
            Err(error) => return Err(error).context("read", &self.path),
        };
        self.record.take_if(|record| record.version != VERSION);
        Ok(())
    }

    /// Remembers `record` even if it cannot be written. The next call then tries again.
    fn store(&mut self, record: Option<Record>) -> io::Result<()> {
        if record == self.record && !self.is_unsaved {
            return Ok(());
        }
        (self.record, self.is_unsaved) = (record, true);
        if let Some(record) = &self.record {
            let text = toml::to_string(record).map_err(io::Error::other)?;
            write_atomically(&self.path, text.as_bytes()).context("write", &self.path)?;
        } else if let Err(error) = fs::remove_file(&self.path)
            && !is_missing(&error)
        {
            return Err(error).context("remove", &self.path);
        }
        self.is_unsaved = false;
        Ok(())
    }
}

impl Record {
    /// A record that names no port is for the first display that asks.
    fn is_for(&self, port: &PortAddress) -> bool {
        let Some(own) = self.port.as_ref().filter(|own| **own != port.to_string()) else {
            return true;
        };
        let plugged = discovery::scan().unwrap_or_default();
        PortAddress::parse(own).is_some_and(|own| is_same_device(&own, port, &plugged))
    }
}

/// Whether two different addresses are names of one device, or the device has moved from `old`.
fn is_same_device(old: &PortAddress, new: &PortAddress, plugged: &[UsbDevice]) -> bool {
    if plugged.iter().any(|device| old.leads_to(device)) {
        return plugged.iter().any(|device| old.leads_to(device) && new.leads_to(device));
    }
    match (old, new) {
        (PortAddress::Serial(_), PortAddress::Serial(_)) => {
            old.real_path().is_some_and(|old| new.real_path() == Some(old))
        }
        (PortAddress::Usb(old), PortAddress::Usb(new) | PortAddress::Unplugged(new)) => {
            let serials = old.serial.as_ref().zip(new.serial.as_ref());
            old.is_same_kind(new) && serials.is_none_or(|(old, new)| old == new)
        }
        _ => false,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::discovery::UsbAddress;
    use crate::protocol::models;

    const WITHOUT_PORT: &str = "version = 1\n\n[configured]\nmodel = \"bd202\"\nbaud = 9600\n\n\
                                [device]\nmodel = \"bd202-epson\"\nbaud = 19200\n";

    fn port(text: &str) -> PortAddress {
        PortAddress::parse(text).unwrap()
    }

    #[test]
    fn a_version_1_file_is_read() {
        let file = tempfile::NamedTempFile::new().unwrap();
        fs::write(file.path(), WITHOUT_PORT).unwrap();
        for _ in 0..2 {
            let stored = StoredMode::new(file.path().into());
            let model = stored.model_at(&port("/dev/ttyS0"), &models::named("bd202").unwrap());
            assert_eq!((model.name, model.serial.baud), ("bd202-epson", 19200));
            let with_port = WITHOUT_PORT.replacen('\n', "\nport = \"/dev/ttyS0\"\n", 1);
            assert_eq!(fs::read_to_string(file.path()).unwrap(), with_port);
        }
    }

    #[test]
    fn a_usb_display_keeps_its_mode_when_it_is_replugged_or_moved() {
        let file = tempfile::NamedTempFile::new().unwrap();
        fs::write(file.path(), WITHOUT_PORT).unwrap();
        let stored = StoredMode::new(file.path().into());
        let unplugged = |text| PortAddress::Unplugged(UsbAddress::parse(text).unwrap());
        for (address, baud) in [
            (port("usb:1234:0001:A@hub/1"), 19200),
            (unplugged("usb:1234:0001:A@hub/1"), 19200),
            (port("usb:1234:0001:A@hub/2"), 19200),
            (port("usb:1234:0001:B@hub/2"), 9600),
            (port("usb:1234:0002:A@hub/2"), 9600),
            (unplugged("usb:1234:0001@hub/3"), 19200),
            (port("usb:1234:0001@hub/4"), 19200),
        ] {
            let model = stored.model_at(&address, &models::named("bd202").unwrap());
            assert_eq!(model.serial.baud, baud, "{address:?}");
        }
    }

    #[test]
    fn a_device_that_is_still_plugged_in_has_not_moved() {
        let device = discovery::tests::device("1234:0001@hub/1", Some("/dev/null"));
        let (old, plugged) = (port("usb:1234:0001@hub/1"), [device]);
        assert!(!is_same_device(&old, &port("usb:1234:0001@hub/2"), &plugged));
        assert!(is_same_device(&old, &port("/dev/null"), &plugged));
    }
}
