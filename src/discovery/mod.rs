//! What is on the USB bus, which of it is a display, and which number each display has.

mod address;
mod bus;
mod claims;
mod device;
mod ftdi;
mod numbers;
mod state_file;
#[cfg(test)]
pub mod tests;

pub use address::UsbAddress;
pub use bus::{Monitor, find, has_udev, not_plugged_in, scan};
pub use claims::{Verdict, judge};
pub use device::{Device, Route};
pub use ftdi::register_with_ftdi_sio;
pub use numbers::{Numbered, Numbers, Sighting};
pub use state_file::StateFile;
