//! Finds the devices on the USB bus, decides which are displays, and gives each display a number.

mod address;
mod advice;
mod bus;
mod claims;
mod device;
mod ftdi;
mod hid;
mod numbers;
mod numbers_file;
#[cfg(test)]
pub mod tests;

pub use address::UsbAddress;
pub use advice::Advice;
pub use bus::{Monitor, UDEV_QUEUE, find, has_udev, is_udev_busy, not_plugged_in, scan};
pub use claims::{Decision, decide};
pub use device::{TtyPresence, UsbDevice, UsbRoute};
pub use ftdi::register_with_ftdi_sio;
pub use numbers::{DetectedDisplay, DisplayNumbers, NumberEntry};
pub use numbers_file::NumbersFile;
