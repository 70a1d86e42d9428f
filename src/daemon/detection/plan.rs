//! Works out the list of displays from the configuration and a scan.

use crate::daemon::config::{Config, DisplayConfig};
use crate::discovery::{
    Decision, DetectedDisplay, DisplayNumbers, NumberEntry, TtyPresence, UsbAddress, UsbDevice,
};
use crate::display::Setup;
use crate::link::PortAddress;
use crate::live::PortSetup;
use crate::protocol::models;

/// Why the bus is being scanned.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ScanCause {
    StartOrReload,
    /// A device may be only partly added or removed.
    UdevEvent,
}

impl ScanCause {
    /// Whether the device has finished arriving, so that a missing tty is not just late.
    pub fn is_settled(self, device: &UsbDevice) -> bool {
        self == ScanCause::StartOrReload && !device.is_fresh
    }
}

/// A device that was claimed with no tty stays as it was while a late driver gives it one. Its port's
/// thread may have opened that tty already, and would otherwise be stopped for a moment.
pub fn keep_claims(devices: &mut [UsbDevice], before: &[(UsbDevice, Decision)]) {
    for (old, decision) in before {
        let was_claimed = matches!(decision, Decision::Claimed(_)) && old.tty == TtyPresence::None;
        let is_getting_tty = |new: &&mut UsbDevice| {
            (&new.node, &new.address) == (&old.node, &old.address) && new.tty == TtyPresence::Coming
        };
        if was_claimed && let Some(device) = devices.iter_mut().find(is_getting_tty) {
            device.clone_from(old);
        }
    }
}

/// Numbers the claimed devices, and frees the numbers of those that are no longer claimed.
pub fn renumber(
    numbers: &mut DisplayNumbers,
    config: &Config,
    devices: &[(UsbDevice, Decision)],
    cause: ScanCause,
) {
    let mut claimed = Vec::new();
    for (device, decision) in devices {
        match decision {
            Decision::Claimed(model) => {
                let address = device.address.clone();
                claimed.push(DetectedDisplay { address, model: (*model).to_owned() });
            }
            // These may be claimed again, so they keep their numbers.
            Decision::AwaitingTty
            | Decision::AwaitingHidraw
            | Decision::DetectionOff(_)
            | Decision::BadRule(_) => {}
            _ => {
                // A device that is being unplugged loses its tty first, and must keep its number.
                if device.tty_path().is_some() || cause.is_settled(device) {
                    numbers.forget(|known| *known == device.address);
                }
            }
        }
    }
    for name in config.displays.iter().filter_map(usb_name) {
        numbers.forget(|known| name.matches(known));
    }
    numbers.assign(&claimed, &config.numbers());
}

/// Lists the configured displays, and then every detected one. A detected display is listed even
/// while it is unplugged, because a till may start before it is plugged in.
///
/// With `gets_udev_events`, a `usb:` port whose device is absent is not tried until it is back.
pub fn displays(
    numbers: &DisplayNumbers,
    config: &Config,
    devices: &[(UsbDevice, Decision)],
    gets_udev_events: bool,
) -> Vec<DisplayConfig> {
    let mut displays = config.displays.clone();
    if gets_udev_events {
        for display in &mut displays {
            if let Some(name) = usb_name(display)
                && !devices.iter().any(|(device, _)| name.matches(&device.address))
            {
                display.port.address = PortAddress::Unplugged(name.clone());
            }
        }
    }
    if config.auto_detect {
        displays.extend(numbers.0.iter().filter_map(|entry| detected_display(entry, devices)));
    }
    displays
}

/// Returns `None` if the entry names a model that does not exist.
fn detected_display(
    entry: &NumberEntry,
    devices: &[(UsbDevice, Decision)],
) -> Option<DisplayConfig> {
    let DetectedDisplay { address, model } = &entry.last_seen;
    // An entry shows only that the device was claimed earlier. It is opened only if this scan
    // claims it too.
    let is_claimed = devices.iter().any(|(device, decision)| {
        device.address == *address && matches!(decision, Decision::Claimed(_))
    });
    let address = if is_claimed {
        PortAddress::Usb(address.clone())
    } else {
        PortAddress::Unplugged(address.clone())
    };
    Some(DisplayConfig {
        number: entry.number,
        port: PortSetup::at(address),
        setup: Setup::new(models::named(model)?),
        links: Vec::new(),
        replaces: None,
    })
}

fn usb_name(display: &DisplayConfig) -> Option<&UsbAddress> {
    match &display.port.address {
        PortAddress::Usb(name) => Some(name),
        _ => None,
    }
}
