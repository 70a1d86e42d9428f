//! Watches the USB bus, and works out which displays the daemon should have.

mod plan;
#[cfg(test)]
mod tests;

use std::collections::BTreeSet;
use std::os::fd::{AsFd, BorrowedFd};
use std::path::Path;
use std::thread;

use nix::unistd::geteuid;

use super::config::{Config, DisplayConfig};
use crate::discovery::{self, Advice, Decision, DisplayNumbers, Monitor, NumbersFile, UsbDevice};
use crate::files::describe;
use plan::ScanCause;

/// Pairs each device with the daemon's decision about it under `config`.
pub fn decide_all(devices: &[UsbDevice], config: &Config) -> Vec<(UsbDevice, Decision)> {
    let decide = |device: &UsbDevice| {
        let is_configured =
            config.displays.iter().any(|display| display.port.address.leads_to(device));
        (device.clone(), discovery::decide(device, is_configured, config.auto_detect))
    };
    devices.iter().map(decide).collect()
}

/// What the daemon knows about the USB bus: the devices of the last scan, and the numbers that
/// detected displays have been given.
pub struct Detection {
    monitor: Option<Monitor>,
    devices: Vec<UsbDevice>,
    file: NumbersFile,
    numbers: DisplayNumbers,
    /// The numbers that are in the file. A missing file counts as empty.
    saved: DisplayNumbers,
    /// The warnings of the last scan, so that the next scan does not log them again.
    warnings: BTreeSet<String>,
}

impl Detection {
    /// Starts listening to udev before the first scan, so that no change is missed.
    pub fn start(state_dir: &Path) -> Detection {
        let monitor = Monitor::open().inspect_err(|error| {
            log::info!("udev cannot be heard ({}); reload to find new displays", describe(error));
        });
        Detection {
            monitor: monitor.ok(),
            devices: Vec::new(),
            file: NumbersFile::new(state_dir),
            numbers: DisplayNumbers::default(),
            saved: DisplayNumbers::default(),
            warnings: BTreeSet::new(),
        }
    }

    /// When this descriptor is readable, call [`Detection::after_event`].
    pub fn descriptor(&self) -> Option<BorrowedFd<'_>> {
        self.monitor.as_ref().map(AsFd::as_fd)
    }

    /// Returns the displays that there should be at a start or a reload. It reads the numbers file
    /// too, because the admin may have edited it.
    pub fn at_start_or_reload(&mut self, config: &Config) -> Vec<DisplayConfig> {
        // Numbers that could not be saved must not be replaced by the older ones in the file.
        if self.numbers == self.saved || self.file.is_unread() {
            let loaded = self.file.load(&mut |warning| log::warn!("{warning}"));
            if !self.file.is_unread() {
                self.saved = loaded.clone().unwrap_or_default();
            }
            self.numbers = loaded.unwrap_or_else(|| self.numbers.clone());
        }
        self.scan(config, ScanCause::StartOrReload)
    }

    /// Returns the displays that there should be after a udev event.
    pub fn after_event(&mut self, config: &Config) -> Vec<DisplayConfig> {
        if let Some(monitor) = &self.monitor {
            monitor.discard_events();
        }
        self.scan(config, ScanCause::UdevEvent)
    }

    /// Saving is a separate step, so that new nodes can appear without waiting for the disk.
    pub fn save(&mut self) {
        if self.numbers != self.saved {
            match self.file.save(&self.numbers) {
                Ok(()) => self.saved = self.numbers.clone(),
                Err(error) => log::warn!("{error}; display numbers may change at the next start"),
            }
        }
    }

    fn scan(&mut self, config: &Config, cause: ScanCause) -> Vec<DisplayConfig> {
        let before = self.devices.clone();
        let mut warnings = BTreeSet::new();
        match discovery::scan() {
            Ok(devices) => self.devices = devices,
            Err(error) => {
                warnings.insert(format!("cannot scan USB: {}", describe(&error)));
            }
        }
        if cause == ScanCause::UdevEvent {
            plan::keep_claims(&mut self.devices, &decide_all(&before, config));
        }
        let decisions = decide_all(&self.devices, config);
        plan::renumber(&mut self.numbers, config, &decisions, cause);

        for (device, decision) in &decisions {
            let is_wanted = *decision == Decision::Configured
                || (config.auto_detect && *decision == Decision::AwaitingTty);
            let is_new = cause == ScanCause::StartOrReload
                || before.iter().all(|other| other.node != device.node);
            if device.needs_new_id() && is_wanted && geteuid().is_root() {
                if is_new {
                    register_in_background(device);
                }
            } else if config.auto_detect {
                warnings.extend(self.warning(device, decision, cause));
            }
        }
        for warning in warnings.difference(&self.warnings) {
            log::warn!("{warning}");
        }
        self.warnings = warnings;
        let gets_udev_events = self.monitor.is_some() && discovery::has_udev();
        plan::displays(&self.numbers, config, &decisions, gets_udev_events)
    }

    /// What to log about a device that the user probably expects to be driven.
    fn warning(&self, device: &UsbDevice, decision: &Decision, cause: ScanCause) -> Option<String> {
        let name = device.stable_name(&self.devices);
        let advice = match decision {
            Decision::Claimed(_) if self.numbers.number_of(&device.address).is_none() => {
                "all 256 display numbers are in use".to_owned()
            }
            // The node may still appear.
            Decision::AwaitingTty | Decision::AwaitingHidraw if !cause.is_settled(device) => {
                return None;
            }
            _ => {
                let is_display = device.known().is_some()
                    || matches!(decision, Decision::BadRule(_) | Decision::Printer);
                if !is_display {
                    return None;
                }
                Advice::new(device, decision)?.one_line(&name)
            }
        };
        Some(format!("{} is not driven: {advice}", device.label()))
    }
}

/// Gives the device's ID to `ftdi_sio` on a thread, because the driver can block on a stuck device.
fn register_in_background(device: &UsbDevice) {
    let (address, label) = (device.address.clone(), device.label());
    let work = move || {
        if let Err(error) = discovery::register_with_ftdi_sio(&address) {
            log::warn!("{label} gets no serial port: {error}");
        }
    };
    if let Err(error) = thread::Builder::new().name("new_id".to_owned()).spawn(work) {
        log::warn!("{} gets no serial port: {error}", device.label());
    }
}
