//! A [`Port`] on the `hidraw` node of one HID interface.
//!
//! The kernel's driver keeps the interface. It sends a report to the interrupt OUT endpoint, or as a
//! SET_REPORT request if there is none. The node gives no access to the device's other interfaces.

use std::fs::{File, OpenOptions};
use std::io::{self, ErrorKind, Read, Write};
use std::os::fd::{AsFd, BorrowedFd};
use std::os::unix::fs::OpenOptionsExt;
use std::path::Path;
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use nix::fcntl::Flock;

use super::UsbSettings;
use super::packets::Packer;
use super::transfer_queue::TransferQueue;
use crate::files::describe;
use crate::link::{Port, lock_port};
use crate::protocol::ReportStatus;
use crate::protocol::models::usb::PacketFraming;

/// The largest packet of a full-speed interrupt endpoint.
const LONGEST_REPORT: usize = 64;
/// `hidraw` takes the first byte of a write as the report's ID, and does not send an ID of zero.
const NO_REPORT_ID: u8 = 0;

/// What the port shares with its thread.
struct Shared {
    /// It is locked, because `hidraw` itself lets anyone in.
    node: Flock<File>,
    queue: TransferQueue,
}

/// A write to `hidraw` blocks even with `O_NONBLOCK`, so a thread does the writing.
pub struct HidPort {
    shared: Arc<Shared>,
    packer: Packer,
    framing: PacketFraming,
    status: Option<ReportStatus>,
    /// The thread and the way to wake it. `None` only while the port is being dropped.
    sender: Option<(JoinHandle<()>, Sender<()>)>,
}

impl HidPort {
    pub fn open(path: &Path, own: PacketFraming, settings: &UsbSettings) -> io::Result<HidPort> {
        let opened =
            OpenOptions::new().read(true).write(true).custom_flags(libc::O_NONBLOCK).open(path);
        let node = opened.map_err(|error| {
            io::Error::new(error.kind(), format!("{}: {}", path.display(), describe(&error)))
        })?;
        let node = lock_port(node)?;
        let shared = Arc::new(Shared { node, queue: TransferQueue::default() });
        let (waker, woken) = mpsc::channel();
        let for_thread = Arc::clone(&shared);
        let thread = thread::Builder::new()
            .name("usb-out".to_owned())
            .spawn(move || for_thread.send_until_closed(woken))?;
        Ok(HidPort {
            shared,
            packer: Packer::new(own, Duration::ZERO, LONGEST_REPORT, settings),
            framing: settings.framing.unwrap_or(own),
            status: None,
            sender: Some((thread, waker)),
        })
    }
}

impl Shared {
    fn send_until_closed(&self, woken: Receiver<()>) {
        let write = |report: &[u8]| (&*self.node).write(report);
        let send = |report: &[u8]| send_report(report, write, || self.queue.is_open());
        for () in woken {
            if let Err(fault) = self.queue.send_all(send) {
                return self.queue.fail(fault);
            }
        }
    }
}

/// The kernel gives a report up after 5 s, and does not say how much of it had arrived. We try
/// again, so that the port counts as stalled for as long as it is. Once the device takes the report
/// the port fails, so that the device is initialised again.
fn send_report(
    report: &[u8],
    mut write: impl FnMut(&[u8]) -> io::Result<usize>,
    is_open: impl Fn() -> bool,
) -> io::Result<()> {
    let with_id = [&[NO_REPORT_ID], report].concat();
    let mut has_timed_out = false;
    loop {
        match write(&with_id) {
            Err(error) if error.kind() == ErrorKind::TimedOut && is_open() => has_timed_out = true,
            Err(error) => return Err(explain(error)),
            Ok(count) if has_timed_out || count < with_id.len() => {
                return Err(io::Error::other("a report may have been cut short or repeated"));
            }
            Ok(_) => return Ok(()),
        }
    }
}

fn explain(error: io::Error) -> io::Error {
    match error.raw_os_error() {
        Some(libc::EIO | libc::ENODEV | libc::ESHUTDOWN) => {
            io::Error::new(ErrorKind::NotConnected, "unplugged")
        }
        Some(libc::EPIPE) => io::Error::other("it refuses reports; unplug it and plug it in again"),
        _ => error,
    }
}

impl Port for HidPort {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.shared.queue.push(self.packer.pack(bytes))?;
        if let Some((_, waker)) = &self.sender {
            // If the thread has ended, `unsent` says why.
            let _ = waker.send(());
        }
        Ok(bytes.len())
    }

    /// Reads one report.
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut report = vec![0; buffer.len()];
        let length = (&*self.shared.node).read(&mut report).map_err(explain)?;
        let (status, data) = self.framing.read_reply(&report[..length]);
        self.status = status;
        buffer[..data.len()].copy_from_slice(data);
        if data.is_empty() { Err(ErrorKind::WouldBlock.into()) } else { Ok(data.len()) }
    }

    fn take_status(&mut self) -> Option<ReportStatus> {
        self.status.take()
    }

    fn descriptor(&self) -> BorrowedFd<'_> {
        self.shared.node.as_fd()
    }

    fn unsent(&self) -> io::Result<usize> {
        self.shared.queue.unsent()
    }

    fn longest_write(&self) -> Option<usize> {
        self.packer.longest_write()
    }
}

/// A write cannot be cancelled, so this waits for up to 5 s if the device is stuck.
impl Drop for HidPort {
    fn drop(&mut self) {
        self.shared.queue.close();
        if let Some((thread, waker)) = self.sender.take() {
            drop(waker);
            let _ = thread.join();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::test_notation::bytes;

    /// Sends `00 20` to a device whose writes end as `outcomes` says: with a count, or an errno.
    fn send(outcomes: &[Result<usize, i32>], is_open: bool) -> Result<(), String> {
        let mut outcomes = outcomes.iter();
        let write = |written: &[u8]| {
            assert_eq!(written, bytes("00 00 20"));
            outcomes.next().unwrap().map_err(io::Error::from_raw_os_error)
        };
        let result = send_report(&bytes("00 20"), write, || is_open);
        assert_eq!(outcomes.len(), 0);
        result.map_err(|error| error.to_string())
    }

    #[test]
    fn a_report_that_may_not_have_arrived_whole_and_once_is_an_error() {
        assert_eq!(send(&[Ok(3)], true), Ok(()));
        let timeout = Err(libc::ETIMEDOUT);
        for (outcomes, is_open, problem) in [
            (&[Ok(2)][..], true, "cut short"),
            (&[timeout, timeout, Ok(3)], true, "repeated"),
            (&[timeout, Err(libc::ESHUTDOWN)], true, "unplugged"),
            (&[timeout], false, "timed out"),
            (&[Err(libc::EPIPE)], true, "refuses reports"),
        ] {
            assert!(send(outcomes, is_open).unwrap_err().contains(problem), "{problem}");
        }
    }
}
