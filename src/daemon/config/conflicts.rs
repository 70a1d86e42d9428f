//! Checks that a display does not conflict with the others over its number, port or links.

use std::path::Path;

use super::section::Section;
use super::{ConfigError, DisplayConfig};
use crate::link::PortAddress;

pub fn check(
    new: &DisplayConfig,
    earlier: &[DisplayConfig],
    section: &Section<'_>,
) -> Result<(), ConfigError> {
    let is_any_port =
        |link: &Path| earlier.iter().chain([new]).any(|display| is_port_of(display, link));
    if let Some(link) = new.links.iter().find(|link| is_any_port(link)) {
        return Err(section.error(
            "links",
            &format!("{} is a display's own port; accepted: another path. To give this name to a till, use replaces", link.display()),
        ));
    }
    for other in earlier {
        let name = format!("display {}", other.number);
        if other.number == new.number {
            return Err(section.error(
                "number",
                &format!("there is already a {name}; accepted: a number of its own"),
            ));
        }
        if let Some(link) =
            other.links.iter().find(|link| new.links.contains(link) || is_port_of(new, link))
        {
            return Err(section.error(
                if is_port_of(new, link) { "port" } else { "links" },
                &format!("{} is already a link to {name}; accepted: another path", link.display()),
            ));
        }
        if other.port.address == new.port.address && new.port.address != PortAddress::Sim {
            check_shared_port(new, other).map_err(|(key, accepted)| {
                section.error(
                    key,
                    &format!(
                        "{} is also the port of {name}; accepted: {accepted}",
                        new.port.address
                    ),
                )
            })?;
        }
    }
    Ok(())
}

fn is_port_of(display: &DisplayConfig, path: &Path) -> bool {
    matches!(&display.port.address, PortAddress::Serial(port) if port == path)
}

/// Checks that two displays can share a port. The error is the key at fault, and what it accepts.
fn check_shared_port(
    new: &DisplayConfig,
    other: &DisplayConfig,
) -> Result<(), (&'static str, &'static str)> {
    let (ours, theirs) = (&new.setup.model, &other.setup.model);
    if !ours.abilities.addressable || !theirs.abilities.addressable {
        return Err(("port", "a port of its own; only addressed signs can share one"));
    }
    if ours.address.is_none() || theirs.address.is_none() || ours.address == theirs.address {
        return Err(("address", "a different address above 0 for each sign"));
    }
    if ours.serial.baud != theirs.serial.baud {
        return Err(("baud", "the same speed for each sign"));
    }
    if ours.serial.framing != theirs.serial.framing {
        return Err(("framing", "the same framing for each sign"));
    }
    if new.port.flow_control != other.port.flow_control {
        return Err(("flow_control", "the same flow control for each sign"));
    }
    if new.port.usb != other.port.usb {
        return Err(("usb", "the same USB settings for each sign"));
    }
    Ok(())
}
