//! The values of the `port` key.

use std::fmt;
use std::path::PathBuf;

use crate::discovery::{UsbAddress, UsbDevice};

/// Where a display is connected. Unlike a [`Port`](super::Port), it can name one that is not there.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum PortAddress {
    Serial(PathBuf),
    Usb(UsbAddress),
    /// Replaces `Usb` while udev says that the device is unplugged, so that opening is not retried.
    Unplugged(UsbAddress),
    Tcp {
        host: String,
        port: u16,
    },
    Sim,
}

impl PortAddress {
    pub const FORMS: &str =
        r#"a path such as "/dev/ttyS0", "usb:VID:PID[:SERIAL]", "tcp:HOST:PORT" or "sim""#;

    pub fn parse(text: &str) -> Option<PortAddress> {
        if text.chars().any(char::is_control) {
            return None;
        }
        if text.starts_with('/') {
            return Some(PortAddress::Serial(text.into()));
        }
        let (kind, rest) = text.split_once(':').unwrap_or((text, ""));
        match kind.to_ascii_lowercase().as_str() {
            "sim" if rest.is_empty() => Some(PortAddress::Sim),
            "usb" => UsbAddress::parse(text).map(PortAddress::Usb),
            "tcp" => {
                let (host, port) = rest.rsplit_once(':')?;
                let host = host.trim_start_matches('[').trim_end_matches(']');
                let port = port.parse().ok().filter(|port| *port != 0)?;
                (!host.is_empty() && !host.contains(['/', ' ']))
                    .then(|| PortAddress::Tcp { host: host.to_owned(), port })
            }
            _ => None,
        }
    }

    /// A serial port's path without symbolic links. Another display's `tty` is not followed, since
    /// a daemon that is starting would wait for its own mount.
    pub fn real_path(&self) -> Option<PathBuf> {
        let PortAddress::Serial(path) = self else {
            return None;
        };
        let directory = path.parent().and_then(|it| it.file_name()?.to_str()).unwrap_or_default();
        let is_node = path.ends_with("tty") && directory.starts_with("poledisp");
        if is_node { None } else { path.canonicalize().ok() }
    }

    /// Whether opening this address would open `device`. Symbolic links are followed.
    pub fn leads_to(&self, device: &UsbDevice) -> bool {
        match self {
            PortAddress::Serial(_) => {
                device.tty_path().is_some_and(|tty| self.real_path().is_some_and(|it| it == *tty))
            }
            PortAddress::Usb(address) => address.matches(&device.address),
            PortAddress::Unplugged(_) | PortAddress::Tcp { .. } | PortAddress::Sim => false,
        }
    }
}

impl fmt::Display for PortAddress {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            PortAddress::Serial(path) => path.display().fmt(out),
            PortAddress::Usb(address) | PortAddress::Unplugged(address) => address.fmt(out),
            PortAddress::Tcp { host, port } if host.contains(':') => {
                write!(out, "tcp:[{host}]:{port}")
            }
            PortAddress::Tcp { host, port } => write!(out, "tcp:{host}:{port}"),
            PortAddress::Sim => out.write_str("sim"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::PortAddress;

    #[test]
    fn every_form_prints_as_it_is_written() {
        for text in [
            "/dev/ttyS0",
            "sim",
            "usb:0fa8:a030",
            "usb:03f0:3524:A:1",
            "usb:0fa8:a030@0000:00:14.0/2.3",
            "usb:0403:6010:FT12@xhci-hcd.0.auto/1#2",
            "tcp:localhost:4001",
            "tcp:[::1]:23",
        ] {
            assert_eq!(PortAddress::parse(text).unwrap().to_string(), text);
        }
    }

    #[test]
    fn near_misses_are_refused() {
        for text in [
            "",
            "ttyS0",
            "COM1",
            "usb:12",
            "usb:xyz:1",
            "usb:0fa8:a030@nowhere",
            "usb:0403:6010#0",
            "tcp:host",
            "tcp::1",
            "tcp:h:0",
            "tcp://h:1",
            "/a\nb",
        ] {
            assert_eq!(PortAddress::parse(text), None, "{text}");
        }
    }
}
