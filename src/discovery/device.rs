//! A USB device as plain data, and the way to reach it.

use std::path::PathBuf;

use super::UsbAddress;
use crate::protocol::models::usb::{self, Endpoint, Transport, UsbDisplay};

/// An adapter with several serial ports is one of these for each.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Device {
    pub address: UsbAddress,
    /// What it calls itself.
    pub product_name: String,
    /// Under `/dev/bus/usb`.
    pub node: PathBuf,
    pub tty: Tty,
    /// The `POLEDISP_MODEL` that a udev rule gave it.
    pub rule_model: Option<String>,
    /// Plugged in so recently that a driver may yet take it.
    pub is_fresh: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Tty {
    None,
    /// Its class promises one, or udev has not finished with it.
    Coming,
    Ready(PathBuf),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Route {
    Tty(PathBuf),
    /// Its endpoints belong to a serial driver, and must be left for it.
    AwaitTty,
    /// `None` where the table does not say which.
    Endpoint(Option<Endpoint>),
}

impl Device {
    pub fn known(&self) -> Option<&'static UsbDisplay> {
        usb::display(self.address.vendor, self.address.product)
    }

    fn bridge(&self) -> Option<&'static usb::GenericBridge> {
        usb::generic_bridge(self.address.vendor, self.address.product)
    }

    pub fn tty_path(&self) -> Option<&PathBuf> {
        match &self.tty {
            Tty::Ready(path) => Some(path),
            Tty::None | Tty::Coming => None,
        }
    }

    /// The kernel module that makes its tty, where the tables say.
    pub fn serial_driver(&self) -> Option<&'static str> {
        match self.known().map(|known| known.transport) {
            Some(Transport::Tty { driver }) => Some(driver),
            Some(Transport::TtyAfterFtdiNewId) => Some("ftdi_sio"),
            _ => self.bridge().map(|bridge| bridge.driver),
        }
    }

    pub fn needs_new_id(&self) -> bool {
        self.tty == Tty::None
            && self.known().is_some_and(|known| known.transport == Transport::TtyAfterFtdiNewId)
    }

    pub fn route(&self) -> Route {
        match (&self.tty, self.known().map(|known| known.transport)) {
            (Tty::Ready(path), _) => Route::Tty(path.clone()),
            (Tty::None, Some(Transport::Endpoint(endpoint))) => Route::Endpoint(Some(endpoint)),
            (Tty::None, _) if self.serial_driver().is_none() && !self.is_fresh => {
                Route::Endpoint(None)
            }
            _ => Route::AwaitTty,
        }
    }

    pub fn label(&self) -> String {
        match (self.known(), self.bridge()) {
            (Some(known), _) => known.label.to_owned(),
            (None, Some(bridge)) => format!("{} serial adapter", bridge.chip),
            (None, None) => self.product_name.clone(),
        }
    }

    /// The name to put in a configuration: by serial number if no other of `all` has it, else by socket.
    pub fn lasting_name(&self, all: &[Device]) -> UsbAddress {
        let by_serial = UsbAddress { socket: None, ..self.address.clone() };
        let namesakes = all.iter().filter(|other| by_serial.matches(&other.address)).count();
        if by_serial.serial.is_some() && namesakes <= 1 {
            by_serial
        } else {
            UsbAddress { serial: None, ..self.address.clone() }
        }
    }

    /// A udev rule that has it claimed as `model`, and lets the service open it.
    pub fn rule(&self, model: &str) -> String {
        let UsbAddress { vendor, product, .. } = self.address;
        format!(
            r#"ATTRS{{idVendor}}=="{vendor:04x}", ATTRS{{idProduct}}=="{product:04x}", ENV{{POLEDISP_MODEL}}="{model}""#
        )
    }
}
