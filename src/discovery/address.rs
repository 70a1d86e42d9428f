//! Names for USB devices: `usb:VID:PID[:SERIAL][@SOCKET][#CHANNEL]`.

use std::fmt;

/// In the configuration, a part that is left out matches any device. A device's own address is whole.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct UsbAddress {
    pub vendor: u16,
    pub product: u16,
    pub serial: Option<String>,
    /// The physical port, as the controller and the way through the hubs: `0000:00:14.0/2.3`.
    /// Bus numbers are left out, since they can change from boot to boot.
    pub socket: Option<String>,
    /// Which of an adapter's serial ports, from 1.
    pub channel: u8,
}

impl UsbAddress {
    pub fn parse(text: &str) -> Option<UsbAddress> {
        let (_, text) =
            text.split_once(':').filter(|(kind, _)| kind.eq_ignore_ascii_case("usb"))?;
        let (text, channel) = split_off(text, '#', |tail| tail.parse().ok().filter(|n| *n > 0));
        let (text, socket) = split_off(text, '@', |tail| is_socket(tail).then(|| tail.to_owned()));
        let mut parts = text.splitn(3, ':');
        let mut id = || u16::from_str_radix(parts.next()?, 16).ok();
        let (vendor, product) = (id()?, id()?);
        let serial = parts.next().and_then(plain_serial);
        Some(UsbAddress { vendor, product, serial, socket, channel: channel.unwrap_or(1) })
    }

    /// Whether this names the device whose own address is `whole`.
    pub fn matches(&self, whole: &UsbAddress) -> bool {
        self.is_same_kind(whole)
            && (self.serial.is_none() || self.serial == whole.serial)
            && (self.socket.is_none() || self.socket == whole.socket)
    }

    pub fn is_same_kind(&self, other: &UsbAddress) -> bool {
        (self.vendor, self.product, self.channel) == (other.vendor, other.product, other.channel)
    }
}

fn split_off<T>(text: &str, mark: char, read: impl Fn(&str) -> Option<T>) -> (&str, Option<T>) {
    let split = text.rsplit_once(mark).and_then(|(head, tail)| Some((head, Some(read(tail)?))));
    split.unwrap_or((text, None))
}

fn is_socket(text: &str) -> bool {
    text.split_once('/').is_some_and(|(controller, ports)| {
        !controller.is_empty() && ports.split('.').all(|port| port.parse::<u8>().is_ok())
    })
}

/// A device can call itself anything. This much is safe in an address, a file and a terminal.
pub(super) fn plain_serial(text: &str) -> Option<String> {
    let words = text.split_whitespace().collect::<Vec<_>>().join("_");
    let plain = words.replace(|c: char| !c.is_ascii_alphanumeric() && !"+-.:=".contains(c), "_");
    Some(plain).filter(|serial| !serial.is_empty())
}

impl fmt::Display for UsbAddress {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "usb:{:04x}:{:04x}", self.vendor, self.product)?;
        self.serial.iter().try_for_each(|serial| write!(out, ":{serial}"))?;
        self.socket.iter().try_for_each(|socket| write!(out, "@{socket}"))?;
        if self.channel > 1 { write!(out, "#{}", self.channel) } else { Ok(()) }
    }
}
