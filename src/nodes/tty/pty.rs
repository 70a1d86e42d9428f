//! Serves `tty` as a pty. The kernel answers the clients' calls. This module passes their bytes to
//! the display, and resets the pty after they close it.

use std::fs::{File, OpenOptions};
use std::io::{self, Write};
use std::os::fd::{AsFd, AsRawFd, BorrowedFd, OwnedFd};
use std::os::unix::fs::OpenOptionsExt;
use std::time::{Duration, Instant};

use nix::errno::Errno;
use nix::fcntl::OFlag;
use nix::pty::{posix_openpt, ptsname_r, unlockpt};
use nix::sys::termios::{
    BaudRate, ControlFlags, FlowArg, LocalFlags, SetArg, SpecialCharacterIndices, cfmakeraw,
    cfsetspeed, tcflow, tcgetattr, tcsetattr,
};

use super::{CHUNK_SIZE, deliver, try_read};
use crate::live::LiveDisplay;
use crate::text::MarkedUtf16;

/// How often bytes that the printer's queue had no room for are offered again.
const RETRY_TIME: Duration = Duration::from_millis(50);
/// In packet mode, a read that starts with this byte holds a client's data. Any other first byte
/// reports a change of the pty's state, such as its settings.
const DATA_PACKET: u8 = 0;
/// `TIOCPKT_FLUSHWRITE`, the bit of such a report which says that a client has flushed its output.
const OUTPUT_FLUSHED: u8 = 0x02;

/// While this flag is set, the kernel neither echoes nor edits our replies, and it reports each
/// change of the settings to the master.
const EXTERNAL_PROCESSING: LocalFlags = LocalFlags::EXTPROC;
/// A flag that has no effect here and that serial libraries clear. It is set again after each
/// client, so that the next client's `tcsetattr` always changes something.
///
/// A pty ignores parity and 7 data bits. Debian's `tcsetattr` then fails unless some other setting
/// has changed, so a second identical open at 7E1 would fail.
const DUMMY_FLAG: LocalFlags = LocalFlags::ECHONL;
/// Toggled each time that [`DUMMY_FLAG`] is set again. That can happen in the middle of a client's
/// `tcsetattr`, which would otherwise find the settings unchanged.
const TOGGLED_FLAG: LocalFlags = LocalFlags::ECHOPRT;

/// Makes a pty in raw mode, whose reads do not wait. Returns the master and the slave.
pub fn create() -> io::Result<(OwnedFd, OwnedFd)> {
    let master =
        posix_openpt(OFlag::O_RDWR | OFlag::O_NOCTTY | OFlag::O_CLOEXEC | OFlag::O_NONBLOCK)?;
    unlockpt(&master)?;
    let mut options = OpenOptions::new();
    options.read(true).write(true).custom_flags(libc::O_NOCTTY);
    let slave = options.open(ptsname_r(&master)?)?;
    let mut settings = tcgetattr(&slave)?;
    cfmakeraw(&mut settings);
    cfsetspeed(&mut settings, BaudRate::B9600)?;
    settings.control_flags |= ControlFlags::CLOCAL;
    settings.local_flags = EXTERNAL_PROCESSING | DUMMY_FLAG;
    settings.control_chars[SpecialCharacterIndices::VMIN as usize] = 0;
    tcsetattr(&slave, SetArg::TCSANOW, &settings)?;
    enter_packet_mode(master.as_fd())?;
    Ok((master.into(), slave.into()))
}

/// The daemon's end of one display's pty.
pub struct Pty {
    master: File,
    slave: OwnedFd,
    /// Bytes from the client that the display has refused. Nothing more is read until it takes
    /// them.
    refused: Vec<u8>,
    is_toggled_flag_set: bool,
}

impl Pty {
    pub fn new(master: OwnedFd, slave: OwnedFd) -> Pty {
        Pty { master: master.into(), slave, refused: Vec::new(), is_toggled_flag_set: false }
    }

    /// The descriptor that becomes readable when there is something to serve.
    pub fn source(&self) -> BorrowedFd<'_> {
        self.master.as_fd()
    }

    pub fn has_refused_bytes(&self) -> bool {
        !self.refused.is_empty()
    }

    /// Takes one chunk from the client. Returns when to call again even if nothing arrives.
    pub fn serve(&mut self, display: &LiveDisplay, now: Instant) -> io::Result<Option<Instant>> {
        if self.has_refused_bytes() {
            let refused = std::mem::take(&mut self.refused);
            self.forward(display, &refused)?;
        } else {
            let mut buffer = [0; 1 + CHUNK_SIZE];
            let length = try_read(&self.master, &mut buffer)?.unwrap_or(0);
            match &buffer[..length] {
                [] => {}
                [DATA_PACKET, bytes @ ..] => self.forward(display, bytes)?,
                [changes, ..] => {
                    if changes & OUTPUT_FLUSHED != 0 {
                        report_flush(display);
                    }
                    // A client may have changed the settings. `stty sane` sets these two flags, and
                    // stty fails if the settings change again before it has read them back.
                    self.restore_dummy_flag_unless(LocalFlags::ICANON | LocalFlags::ECHOE)?;
                }
            }
        }
        Ok(self.has_refused_bytes().then(|| now + RETRY_TIME))
    }

    /// Ends exclusive use and resumes output. A serial port does both at its last close, but this
    /// pty never has one, because the daemon holds it open.
    pub fn reset_after_close(&mut self) -> io::Result<()> {
        end_exclusive_use(self.slave.as_fd())?;
        tcflow(&self.slave, FlowArg::TCOON)?;
        self.restore_dummy_flag_unless(LocalFlags::empty())
    }

    fn forward(&mut self, display: &LiveDisplay, bytes: &[u8]) -> io::Result<()> {
        // A pty does not tell where one client's bytes end, so none can be taken for UTF-16.
        match deliver(display, None, bytes, &mut MarkedUtf16::Unmarked) {
            Ok(replies) if replies.is_empty() => {}
            Ok(replies) => self.reply(&replies)?,
            Err(_) => self.refused = bytes.to_vec(),
        }
        Ok(())
    }

    pub fn reply(&mut self, replies: &[u8]) -> io::Result<()> {
        // Without this flag a reply could be echoed, and come back as if the till had written it.
        let mut settings = tcgetattr(&self.master)?;
        if !settings.local_flags.contains(EXTERNAL_PROCESSING) {
            settings.local_flags |= EXTERNAL_PROCESSING;
            tcsetattr(&self.master, SetArg::TCSANOW, &settings)?;
        }
        match self.master.write_all(replies) {
            // The till is not reading its replies, so they are dropped.
            Err(error) if error.kind() == io::ErrorKind::WouldBlock => Ok(()),
            outcome => outcome,
        }
    }

    /// Sets [`DUMMY_FLAG`] if a client has cleared it, unless one of `flags` is set.
    fn restore_dummy_flag_unless(&mut self, flags: LocalFlags) -> io::Result<()> {
        let mut settings = tcgetattr(&self.master)?;
        if !settings.local_flags.intersects(flags | DUMMY_FLAG) {
            self.is_toggled_flag_set = !self.is_toggled_flag_set;
            settings.local_flags |= EXTERNAL_PROCESSING | DUMMY_FLAG;
            settings.local_flags.set(TOGGLED_FLAG, self.is_toggled_flag_set);
            tcsetattr(&self.master, SetArg::TCSANOW, &settings)?;
        }
        Ok(())
    }
}

/// On a pty, `tcdrain` returns while the kernel still holds the bytes, and a flush then discards
/// them. The kernel does not say whether there were any, so every flush is reported.
fn report_flush(display: &LiveDisplay) {
    display.warn(
        "tty: the till has flushed this pty, which can lose the last bytes that it wrote; \
         `stream` and a CUSE tty lose none",
    );
    display.change(|state, _| state.display.tty_flushes += 1);
}

#[allow(unsafe_code)]
fn enter_packet_mode(master: BorrowedFd<'_>) -> nix::Result<()> {
    let is_on: libc::c_int = 1;
    // SAFETY: the descriptor is open, and TIOCPKT reads one int, which outlives the call.
    let outcome = unsafe { libc::ioctl(master.as_raw_fd(), libc::TIOCPKT, &is_on) };
    Errno::result(outcome)?;
    Ok(())
}

#[allow(unsafe_code)]
fn end_exclusive_use(slave: BorrowedFd<'_>) -> nix::Result<()> {
    // SAFETY: the descriptor is open, and TIOCNXCL takes no argument.
    let outcome = unsafe { libc::ioctl(slave.as_raw_fd(), libc::TIOCNXCL) };
    Errno::result(outcome)?;
    Ok(())
}
