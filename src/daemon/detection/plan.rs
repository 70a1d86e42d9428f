//! From the configuration and what is plugged in to the displays that there should be.

use crate::daemon::config::{Config, DisplayConfig};
use crate::discovery::{Device, Numbered, Numbers, Sighting, UsbAddress, Verdict};
use crate::display::Setup;
use crate::link::PortAddress;
use crate::live::PortSetup;
use crate::protocol::models;

/// Brings `numbers` up to date. `is_at_rest` is false while devices may be half way in or out.
pub fn renumber(
    numbers: &mut Numbers,
    config: &Config,
    devices: &[(Device, Verdict)],
    is_at_rest: bool,
) {
    let mut claimed = Vec::new();
    for (device, verdict) in devices {
        let is_complete = device.tty_path().is_some() || (is_at_rest && !device.is_fresh);
        match verdict {
            Verdict::Claimed(model) => claimed
                .push(Sighting { address: device.address.clone(), model: (*model).to_owned() }),
            Verdict::AwaitingTty | Verdict::DetectionOff(_) | Verdict::BadRule(_) => {}
            _ if is_complete => numbers.forget(|known| *known == device.address),
            _ => {}
        }
    }
    for name in config.displays.iter().filter_map(usb_name) {
        numbers.forget(|known| name.matches(known));
    }
    numbers.assign(&claimed, &config.numbers());
}

/// The configured displays, then every detected one, present or not: a till may start first.
///
/// With `hears_arrivals`, a `usb:` port whose device is absent is not tried until it is back.
pub fn displays(
    numbers: &Numbers,
    config: &Config,
    devices: &[(Device, Verdict)],
    hears_arrivals: bool,
) -> Vec<DisplayConfig> {
    let configured = config.displays.iter().cloned().map(|mut display| {
        let is_absent =
            |name: &&UsbAddress| !devices.iter().any(|(device, _)| name.matches(&device.address));
        if let Some(name) = usb_name(&display).filter(is_absent).filter(|_| hears_arrivals) {
            display.port.address = PortAddress::Unplugged(name.clone());
        }
        display
    });
    let detected = numbers.0.iter().filter(|_| config.auto_detect).filter_map(|entry| {
        let Numbered { number, last_seen: Sighting { address, model } } = entry;
        // Having been claimed once is no leave to open a device.
        let is_claimed = devices.iter().any(|(device, verdict)| {
            device.address == *address && matches!(verdict, Verdict::Claimed(_))
        });
        let address = match is_claimed {
            true => PortAddress::Usb(address.clone()),
            false => PortAddress::Unplugged(address.clone()),
        };
        Some(DisplayConfig {
            number: *number,
            port: PortSetup { address, xon_xoff: false },
            setup: Setup::new(models::named(model)?),
            links: Vec::new(),
        })
    });
    configured.chain(detected).collect()
}

fn usb_name(display: &DisplayConfig) -> Option<&UsbAddress> {
    match &display.port.address {
        PortAddress::Usb(name) => Some(name),
        _ => None,
    }
}
