//! Devices for tests to reason about.

mod claims;
mod numbers;
mod rules;
mod state_file;

use super::device::Tty;
use super::{Device, UsbAddress};

/// `address` comes without its `usb:`.
pub fn address(text: &str) -> UsbAddress {
    UsbAddress::parse(&format!("usb:{text}")).unwrap()
}

/// One that has been plugged in for a while.
pub fn device(text: &str, tty: Option<&str>) -> Device {
    Device {
        address: address(text),
        product_name: "Gadget".to_owned(),
        node: "/dev/bus/usb/001/002".into(),
        tty: tty.map_or(Tty::None, |path| Tty::Ready(path.into())),
        rule_model: None,
        is_fresh: false,
    }
}
