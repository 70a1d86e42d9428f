//! Follows the USB bus, and says which displays there should be.

mod plan;
#[cfg(test)]
mod tests;

use std::collections::BTreeSet;
use std::os::fd::{AsFd, BorrowedFd};
use std::path::Path;
use std::thread;

use nix::unistd::geteuid;

use super::config::{Config, DisplayConfig};
use crate::discovery::{self, Device, Monitor, Numbers, StateFile, Verdict};
use crate::files::describe;

/// Each device, and what the daemon does about it under `config`.
pub fn judge_all(devices: &[Device], config: &Config) -> Vec<(Device, Verdict)> {
    let judge = |device: &Device| {
        let is_configured = config.displays.iter().any(|it| it.port.address.leads_to(device));
        (device.clone(), discovery::judge(device, is_configured, config.auto_detect))
    };
    devices.iter().map(judge).collect()
}

pub struct Detection {
    monitor: Option<Monitor>,
    devices: Vec<Device>,
    file: StateFile,
    numbers: Numbers,
    /// What the file holds, or would if it is missing.
    saved: Numbers,
    /// The warnings that still hold, so that each is given once.
    warnings: BTreeSet<String>,
}

impl Detection {
    /// Listens from now on, so that nothing falls between this and the first scan.
    pub fn start(state_dir: &Path) -> Detection {
        let monitor = Monitor::open().inspect_err(|error| {
            log::info!("udev cannot be heard ({}); reload to find new displays", describe(error));
        });
        Detection {
            monitor: monitor.ok(),
            devices: Vec::new(),
            file: StateFile::new(state_dir),
            numbers: Numbers::default(),
            saved: Numbers::default(),
            warnings: BTreeSet::new(),
        }
    }

    /// Readable when it is time for [`Detection::after_event`].
    pub fn descriptor(&self) -> Option<BorrowedFd<'_>> {
        self.monitor.as_ref().map(AsFd::as_fd)
    }

    /// For a start or a reload. Reads the state file too, which the admin may have edited.
    pub fn afresh(&mut self, config: &Config) -> Vec<DisplayConfig> {
        if self.numbers == self.saved {
            let loaded = self.file.load(&mut |warning| log::warn!("{warning}"));
            self.saved = loaded.clone().unwrap_or_default();
            self.numbers = loaded.unwrap_or_else(|| self.numbers.clone());
        }
        self.look(config, true)
    }

    pub fn after_event(&mut self, config: &Config) -> Vec<DisplayConfig> {
        self.monitor.iter().for_each(Monitor::discard_events);
        self.look(config, false)
    }

    /// Apart from the rest, so that the nodes need not wait for the disk.
    pub fn save(&mut self) {
        if self.numbers != self.saved {
            match self.file.save(&self.numbers) {
                Ok(()) => self.saved = self.numbers.clone(),
                Err(error) => log::warn!("{error}; display numbers may change at the next start"),
            }
        }
    }

    fn look(&mut self, config: &Config, is_at_rest: bool) -> Vec<DisplayConfig> {
        let before = self.devices.clone();
        let mut warnings = BTreeSet::new();
        match discovery::scan() {
            Ok(devices) => self.devices = devices,
            Err(error) => drop(warnings.insert(format!("cannot scan USB: {}", describe(&error)))),
        }
        let judged = judge_all(&self.devices, config);
        plan::renumber(&mut self.numbers, config, &judged, is_at_rest);

        for (device, verdict) in &judged {
            let is_wanted = config.auto_detect || *verdict == Verdict::Configured;
            let is_new = is_at_rest || before.iter().all(|other| other.node != device.node);
            if device.needs_new_id() && is_wanted && geteuid().is_root() {
                if is_new {
                    register(device);
                }
            } else if config.auto_detect {
                warnings.extend(self.warning(device, verdict, is_at_rest));
            }
        }
        warnings.difference(&self.warnings).for_each(|warning| log::warn!("{warning}"));
        self.warnings = warnings;
        let hears_arrivals = self.monitor.is_some() && discovery::has_udev();
        plan::displays(&self.numbers, config, &judged, hears_arrivals)
    }

    fn warning(&self, device: &Device, verdict: &Verdict, is_at_rest: bool) -> Option<String> {
        let name = device.lasting_name(&self.devices);
        let advice = match verdict {
            Verdict::Claimed(_) if self.numbers.number_of(&device.address).is_none() => {
                "all 256 display numbers are in use".to_owned()
            }
            Verdict::AwaitingTty if !is_at_rest || device.is_fresh => return None,
            Verdict::BadRule(_) => verdict.advice(device, &name)?,
            _ => device.known().and(verdict.advice(device, &name))?,
        };
        Some(format!("{} is not driven: {advice}", device.label()))
    }
}

/// On a thread, since the driver may be slow to give up on a stuck device.
fn register(device: &Device) {
    let (address, label) = (device.address.clone(), device.label());
    let work = move || {
        discovery::register_with_ftdi_sio(&address)
            .unwrap_or_else(|error| log::warn!("{label} gets no serial port: {error}"));
    };
    if let Err(error) = thread::Builder::new().name("new_id".to_owned()).spawn(work) {
        log::warn!("{} gets no serial port: {error}", device.label());
    }
}
