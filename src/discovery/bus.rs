//! Asks udev what is plugged in. No device is opened.

use std::ffi::OsStr;
use std::fs;
use std::io::{self, ErrorKind};
use std::os::fd::{AsFd, BorrowedFd};
use std::path::Path;
use std::time::Duration;

use nix::time::{ClockId, clock_gettime};

use super::address::plain_serial;
use super::device::TtyPresence;
use super::{UsbAddress, UsbDevice, hid};

/// How long a device counts as just plugged in. It is enough for udev to load a driver.
const FRESH_FOR: Duration = Duration::from_secs(2);
const HUB_CLASS: &str = "09";
/// The class and subclass of a standard USB serial port, as `ID_USB_INTERFACES` lists them.
const CDC_ACM: &str = ":0202";
/// This file exists while udev has events left to handle.
pub const UDEV_QUEUE: &str = "/run/udev/queue";

/// Whether udev is running, so that [`Monitor`] is told of every change.
pub fn has_udev() -> bool {
    Path::new("/run/udev/control").exists()
}

/// Whether udev has events left to handle. One of them may be loading a driver.
pub fn is_udev_busy() -> bool {
    Path::new(UDEV_QUEUE).exists()
}

/// A socket that becomes readable when a USB device, a tty or a `hidraw` node is added, removed or
/// changed.
pub struct Monitor(udev::MonitorSocket);

impl Monitor {
    pub fn open() -> io::Result<Monitor> {
        let builder = udev::MonitorBuilder::new()?
            .match_subsystem_devtype("usb", "usb_device")?
            .match_subsystem("tty")?
            .match_subsystem("hidraw")?;
        builder.listen().map(Monitor)
    }

    /// The caller scans again instead of reading the events, which works even if some were lost.
    pub fn discard_events(&self) {
        for _event in self.0.iter() {}
    }
}

impl AsFd for Monitor {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.0.as_fd()
    }
}

/// Lists every device except hubs, in the order of their sockets. With no USB bus it is empty.
pub fn scan() -> io::Result<Vec<UsbDevice>> {
    let has_udev = has_udev();
    // Until udev is done, a device lacks its permissions, its links and the admin's properties.
    let is_ready = |device: &udev::Device| !has_udev || device.is_initialized();
    // The pattern leaves out the consoles and ttyS*, of which there are many.
    let mut ttys = enumerate("tty", "tty[A-Z][A-Z]*")?;
    ttys.sort_by(|a, b| a.syspath().cmp(b.syspath()));

    let mut devices = Vec::new();
    for usb in enumerate("usb", "*-*")?.iter().filter(|usb| is_ready(usb)) {
        let Some(mut device) = read(usb) else { continue };
        let is_own = |node: &&udev::Device| node.syspath().starts_with(usb.syspath());
        if let Some(wanted) = device.hid() {
            let nodes = enumerate("hidraw", "hidraw*")?;
            let found =
                nodes.iter().filter(is_own).find(|it| hid::is_wanted(wanted.interface, usb, it));
            device.hidraw =
                found.filter(|it| is_ready(it)).and_then(|it| Some(it.devnode()?.to_owned()));
        }
        let count_before = devices.len();
        for (tty, channel) in ttys.iter().filter(is_own).zip(1..=u8::MAX) {
            let state = match tty.devnode() {
                Some(path) if is_ready(tty) => TtyPresence::Ready(path.to_owned()),
                _ => TtyPresence::Coming,
            };
            devices.push(UsbDevice {
                address: UsbAddress { channel, ..device.address.clone() },
                tty: state,
                rule_model: rule_model(tty).or_else(|| rule_model(usb)),
                ..device.clone()
            });
        }
        if devices.len() == count_before {
            devices.push(device);
        }
    }
    devices.sort_by(|a, b| a.address.socket.cmp(&b.address.socket));
    Ok(devices)
}

/// Finds the device that `address` names. Several matches are an error, because a guess could
/// open something that is not a display, such as a scale.
pub fn find(address: &UsbAddress) -> io::Result<UsbDevice> {
    let mut devices = scan()?;
    devices.retain(|device| address.matches(&device.address));
    if devices.len() > 1 {
        let names: Vec<String> =
            devices.iter().map(|device| device.stable_name(&devices).to_string()).collect();
        return Err(io::Error::other(format!(
            "several devices match; name one of {}",
            names.join(", ")
        )));
    }
    devices.pop().ok_or_else(not_plugged_in)
}

pub fn not_plugged_in() -> io::Error {
    io::Error::new(ErrorKind::NotFound, "not plugged in")
}

fn enumerate(subsystem: &str, names: &str) -> io::Result<Vec<udev::Device>> {
    let mut enumerator = udev::Enumerator::new()?;
    enumerator.match_subsystem(subsystem)?;
    enumerator.match_sysname(names)?;
    match enumerator.scan_devices() {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(Vec::new()),
        devices => Ok(devices?.collect()),
    }
}

/// Returns `None` for an interface, a hub, or a device that has just been unplugged.
fn read(usb: &udev::Device) -> Option<UsbDevice> {
    let attribute = |name: &str| text(usb.attribute_value(name));
    let property = |name: &str| text(usb.property_value(name));
    let id = |name| u16::from_str_radix(&attribute(name)?, 16).ok();
    // Reading a string from sysfs blocks while a driver is stuck on the device, so udev's copy of
    // the string is used where udev has made one.
    let string = |udev_name, sysfs_name| {
        if property("ID_VENDOR_ID").is_some() { property(udev_name) } else { attribute(sysfs_name) }
    };
    if attribute("bDeviceClass")? == HUB_CLASS {
        return None;
    }
    let address = UsbAddress {
        vendor: id("idVendor")?,
        product: id("idProduct")?,
        serial: string("ID_SERIAL_SHORT", "serial").as_deref().and_then(plain_serial),
        socket: Some(format!("{}/{}", controller(usb.syspath())?, attribute("devpath")?)),
        channel: 1,
    };
    let name = string("ID_MODEL", "product").unwrap_or_default();
    let is_modem_class = property("ID_USB_INTERFACES").is_some_and(|list| list.contains(CDC_ACM));
    Some(UsbDevice {
        address,
        product_name: name.replace(|c: char| c == '_' || c.is_control(), " "),
        kernel_name: text(Some(usb.sysname()))?,
        node: usb.devnode()?.to_owned(),
        tty: if is_modem_class || has_serial_driver(usb.syspath()) {
            TtyPresence::Coming
        } else {
            TtyPresence::None
        },
        hidraw: None,
        rule_model: rule_model(usb),
        is_fresh: age(usb).is_some_and(|age| age < FRESH_FOR),
    })
}

/// Whether a USB serial driver has one of the device's interfaces. The link to the driver is made
/// before the driver talks to the device, which can take seconds, and the tty is made after that.
fn has_serial_driver(syspath: &Path) -> bool {
    let mut interfaces = fs::read_dir(syspath).into_iter().flatten().flatten();
    // Whichever module a serial driver is in, `usbserial` registers it with the USB bus.
    interfaces.any(|interface| {
        fs::read_link(interface.path().join("driver/module"))
            .is_ok_and(|module| module.ends_with("usbserial"))
    })
}

/// The name of the folder that holds the root hub, `usbN`.
fn controller(syspath: &Path) -> Option<&str> {
    let is_root_hub = |path: &&Path| {
        let name = path.file_name().and_then(OsStr::to_str);
        name.and_then(|name| name.strip_prefix("usb")).is_some_and(|bus| bus.parse::<u8>().is_ok())
    };
    syspath.ancestors().find(is_root_hub)?.parent()?.file_name()?.to_str()
}

/// How long ago udev first saw the device.
fn age(device: &udev::Device) -> Option<Duration> {
    let seen_at = text(device.property_value("USEC_INITIALIZED"))?.parse().ok()?;
    Duration::from(clock_gettime(ClockId::CLOCK_MONOTONIC).ok()?)
        .checked_sub(Duration::from_micros(seen_at))
}

fn rule_model(device: &udev::Device) -> Option<String> {
    text(device.property_value("POLEDISP_MODEL"))
}

fn text(value: Option<&OsStr>) -> Option<String> {
    value.map(|value| value.to_string_lossy().trim().to_owned()).filter(|text| !text.is_empty())
}

#[cfg(test)]
mod tests {
    use std::os::unix::fs::symlink;

    use super::*;

    #[test]
    fn a_serial_driver_is_seen_before_it_has_made_its_tty() {
        for (module, is_serial) in [("usbserial", true), ("usbhid", false)] {
            let device = tempfile::tempdir().unwrap();
            let driver = device.path().join("1-2:1.0/driver");
            fs::create_dir_all(&driver).unwrap();
            symlink(format!("../../../../module/{module}"), driver.join("module")).unwrap();
            assert_eq!(has_serial_driver(device.path()), is_serial);
        }
    }
}
