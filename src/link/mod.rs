//! Ports: the ways in which bytes reach a device.

mod address;
mod closing;
pub mod real_port;
mod serial;
mod sim;
mod tcp;
mod usb;

pub use address::PortAddress;
pub use usb::UsbSettings;

use std::fs::File;
use std::io::{self, ErrorKind};
use std::os::fd::BorrowedFd;

use nix::fcntl::{Flock, FlockArg};

use crate::discovery;
use crate::protocol::{Model, ReportStatus, SerialSettings};

/// An open serial port, USB device, TCP connection or simulated display, so that the rest of the
/// daemon treats them alike. No call blocks. Any error other than [`io::ErrorKind::WouldBlock`] means
/// that the port is lost.
pub trait Port: Send {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize>;

    /// Returns 0 only when the far end has closed.
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize>;

    /// Ready for `poll` when [`Port::read`] or [`Port::write`] would not block.
    fn descriptor(&self) -> BorrowedFd<'_>;

    /// Bytes that were accepted but have not left yet, as far as the system can tell.
    fn unsent(&self) -> io::Result<usize>;

    /// `Some` if each write becomes one report, which holds this many bytes. The sender should then
    /// keep each command within one write.
    fn longest_write(&self) -> Option<usize> {
        None
    }

    /// The device's answer to a report, if the last [`Port::read`] found one.
    fn take_status(&mut self) -> Option<ReportStatus> {
        None
    }

    /// Changes the speed and framing, if the port has them.
    fn configure(&mut self, _serial: SerialSettings) -> io::Result<()> {
        Ok(())
    }

    /// Makes the driver or the hardware stop sending while CTS is off, if the port can do that.
    fn set_rts_cts(&mut self, _is_on: bool) -> io::Result<()> {
        Ok(())
    }

    /// Whether the signal is on. `None` if the port has no modem signals.
    fn read_signal(&self, _signal: ModemSignal) -> Option<bool> {
        None
    }

    /// Whether the sender should wait as long as bytes take at the model's speed.
    fn is_paced(&self) -> bool {
        true
    }
}

/// A wire of a serial port on which the device says that it is ready.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ModemSignal {
    Cts,
    Dsr,
}

impl PortAddress {
    /// Opens the port for `model`. This may block for a few seconds.
    pub fn open(&self, model: &Model, usb: &UsbSettings) -> io::Result<Box<dyn Port>> {
        Ok(match self {
            PortAddress::Serial(path) => Box::new(serial::Serial::open(path, model.serial)?),
            PortAddress::Tcp { host, port } => Box::new(tcp::Tcp::connect(host, *port)?),
            PortAddress::Sim => Box::new(sim::Sim::new(model)?),
            PortAddress::Usb(address) => usb::open(address, model.serial, usb)?,
            PortAddress::Unplugged(_) => return Err(discovery::not_plugged_in()),
        })
    }
}

/// Keeps out other programs that honour `flock`, such as a second daemon and `identify`.
fn lock_port(file: File) -> io::Result<Flock<File>> {
    Flock::lock(file, FlockArg::LockExclusiveNonblock)
        .map_err(|_| io::Error::new(ErrorKind::ResourceBusy, "locked by another program"))
}

#[allow(unsafe_code)]
mod ioctl {
    use std::io;
    use std::os::fd::{AsFd, AsRawFd};

    nix::ioctl_read_bad!(output_queue, libc::TIOCOUTQ, libc::c_int);
    nix::ioctl_none_bad!(exclusive, libc::TIOCEXCL);
    nix::ioctl_none_bad!(not_exclusive, libc::TIOCNXCL);

    /// The number of bytes in the kernel's output queue of a terminal or a socket.
    pub fn queued_output(port: impl AsFd) -> io::Result<usize> {
        let mut count = 0;
        // SAFETY: the request writes one int, and the descriptor is open.
        unsafe { output_queue(port.as_fd().as_raw_fd(), &mut count) }?;
        Ok(count.max(0) as usize)
    }

    pub fn set_exclusive(terminal: impl AsFd, is_exclusive: bool) -> io::Result<()> {
        let request = if is_exclusive { exclusive } else { not_exclusive };
        // SAFETY: neither request takes an argument, and the descriptor is open.
        unsafe { request(terminal.as_fd().as_raw_fd()) }?;
        Ok(())
    }
}
