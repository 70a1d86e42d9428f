//! A pty as `tty`. The kernel answers the clients; this passes bytes on and tidies up after them.

use std::fs::{File, OpenOptions};
use std::io::{self, Write};
use std::os::fd::{AsFd, AsRawFd, BorrowedFd, OwnedFd};
use std::os::unix::fs::OpenOptionsExt;
use std::time::{Duration, Instant};

use nix::fcntl::OFlag;
use nix::pty::{posix_openpt, ptsname_r, unlockpt};
use nix::sys::termios::{
    BaudRate, ControlFlags, FlowArg, LocalFlags, SetArg, SpecialCharacterIndices, cfmakeraw,
    cfsetspeed, tcflow, tcgetattr, tcsetattr,
};

use super::{CHUNK_SIZE, deliver, read_waiting};
use crate::live::LiveDisplay;

/// How often bytes that the printer's queue had no room for are offered again.
const RETRY_TIME: Duration = Duration::from_millis(50);
/// In packet mode, the first byte of a read that has a client's bytes and not news of its settings.
const DATA_PACKET: u8 = 0;

/// While it is set, the kernel neither echoes nor edits replies, and reports changes of settings.
const WATCHED: LocalFlags = LocalFlags::EXTPROC;
/// A pty drops parity and 7 bits, and Debian's `tcsetattr` then fails unless something else
/// changed, so a second identical open at 7E1 would fail. This flag, which does nothing here and
/// which serial libraries clear, gives the next client something to change.
const BAIT: LocalFlags = LocalFlags::ECHONL;
/// Flipped with each new bait, or bait laid inside a client's `tcsetattr` would hide its change.
const BAIT_PARITY: LocalFlags = LocalFlags::ECHOPRT;

/// Returns the master and the slave: raw, and with reads that do not wait.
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
    settings.local_flags = WATCHED | BAIT;
    settings.control_chars[SpecialCharacterIndices::VMIN as usize] = 0;
    tcsetattr(&slave, SetArg::TCSANOW, &settings)?;
    enter_packet_mode(master.as_fd())?;
    Ok((master.into(), slave.into()))
}

pub struct Pty {
    master: File,
    slave: OwnedFd,
    /// Read from the client, and refused by the display. Nothing more is read meanwhile.
    held: Vec<u8>,
    bait_parity: bool,
}

impl Pty {
    pub fn new(master: OwnedFd, slave: OwnedFd) -> Pty {
        Pty { master: master.into(), slave, held: Vec::new(), bait_parity: false }
    }

    pub fn source(&self) -> BorrowedFd<'_> {
        self.master.as_fd()
    }

    pub fn is_holding_back(&self) -> bool {
        !self.held.is_empty()
    }

    /// Takes one chunk from the client. Returns when to call again even if nothing arrives.
    pub fn serve(&mut self, display: &LiveDisplay, now: Instant) -> io::Result<Option<Instant>> {
        if self.is_holding_back() {
            let held = std::mem::take(&mut self.held);
            self.pass_on(display, &held)?;
        } else {
            let mut buffer = [0; 1 + CHUNK_SIZE];
            let length = read_waiting(&self.master, &mut buffer)?.unwrap_or(0);
            match &buffer[..length] {
                [] => {}
                [DATA_PACKET, bytes @ ..] => self.pass_on(display, bytes)?,
                // These two are what `stty sane` sets, and stty fails if its settings move under it.
                _ => self.lay_bait_unless(LocalFlags::ICANON | LocalFlags::ECHOE)?,
            }
        }
        Ok(self.is_holding_back().then(|| now + RETRY_TIME))
    }

    /// Undoes what a serial port forgets at its last close, and a pty that is held open would not.
    pub fn tidy_after_close(&mut self) -> io::Result<()> {
        end_exclusive_use(self.slave.as_fd())?;
        tcflow(&self.slave, FlowArg::TCOON)?;
        self.lay_bait_unless(LocalFlags::empty())
    }

    fn pass_on(&mut self, display: &LiveDisplay, bytes: &[u8]) -> io::Result<()> {
        match deliver(display, bytes) {
            Ok(replies) if replies.is_empty() => {}
            Ok(replies) => self.reply(&replies)?,
            Err(_) => self.held = bytes.to_vec(),
        }
        Ok(())
    }

    fn reply(&mut self, replies: &[u8]) -> io::Result<()> {
        // An echo would come back as if the till had written it.
        let mut settings = tcgetattr(&self.master)?;
        if !settings.local_flags.contains(WATCHED) {
            settings.local_flags |= WATCHED;
            tcsetattr(&self.master, SetArg::TCSANOW, &settings)?;
        }
        match self.master.write_all(replies) {
            // The till is not reading them.
            Err(error) if error.kind() == io::ErrorKind::WouldBlock => Ok(()),
            outcome => outcome,
        }
    }

    fn lay_bait_unless(&mut self, flags: LocalFlags) -> io::Result<()> {
        let mut settings = tcgetattr(&self.master)?;
        if !settings.local_flags.intersects(flags | BAIT) {
            self.bait_parity = !self.bait_parity;
            settings.local_flags |= WATCHED | BAIT;
            settings.local_flags.set(BAIT_PARITY, self.bait_parity);
            tcsetattr(&self.master, SetArg::TCSANOW, &settings)?;
        }
        Ok(())
    }
}

#[allow(unsafe_code)]
fn enter_packet_mode(master: BorrowedFd<'_>) -> nix::Result<()> {
    let is_on: libc::c_int = 1;
    // SAFETY: the descriptor is open, and TIOCPKT reads one int, which outlives the call.
    let outcome = unsafe { libc::ioctl(master.as_raw_fd(), libc::TIOCPKT, &is_on) };
    nix::errno::Errno::result(outcome).map(drop)
}

#[allow(unsafe_code)]
fn end_exclusive_use(slave: BorrowedFd<'_>) -> nix::Result<()> {
    // SAFETY: the descriptor is open, and TIOCNXCL takes no argument.
    let outcome = unsafe { libc::ioctl(slave.as_raw_fd(), libc::TIOCNXCL) };
    nix::errno::Errno::result(outcome).map(drop)
}
