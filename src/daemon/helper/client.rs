//! The daemon's end of its connection to the helper.

use std::fs::OpenOptions;
use std::io::{self, ErrorKind};
use std::os::fd::{AsFd, AsRawFd, BorrowedFd, OwnedFd};
use std::os::unix::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::{process, thread};

use nix::errno::Errno;
use nix::poll::{PollFd, PollFlags, PollTimeout, poll};
use nix::sys::socket::{self, AddressFamily, Shutdown, SockFlag, SockType, UnixAddr};

use super::wire::{self, Answer, Request};
use crate::files::Doing;

/// Dropping it makes the helper unmount the nodes. It leaves the `links`, for the next daemon.
pub struct Helper {
    path: PathBuf,
    socket: OwnedFd,
    is_needed: Arc<AtomicBool>,
}

impl Helper {
    /// Returns once the helper has claimed the root.
    pub fn connect(path: &Path) -> io::Result<Helper> {
        let flags = SockFlag::SOCK_CLOEXEC;
        let socket = socket::socket(AddressFamily::Unix, SockType::SeqPacket, flags, None)?;
        UnixAddr::new(path)
            .and_then(|address| socket::connect(socket.as_raw_fd(), &address))
            .doing("reach the helper at", path)?;
        wire::receive_answer(&socket).doing("reach the helper at", path)??;
        let is_needed = Arc::new(AtomicBool::new(true));
        let (watched, is_still_needed) = (socket.try_clone()?, Arc::clone(&is_needed));
        thread::Builder::new().name("helper".to_owned()).spawn(move || {
            await_hang_up(&watched);
            if is_still_needed.load(Ordering::SeqCst) {
                // The root's lock went with it. A restart gets a new one, and loses nothing.
                log::error!("the helper has ended");
                log::logger().flush();
                process::exit(1);
            }
        })?;
        Ok(Helper { path: path.to_owned(), socket, is_needed })
    }

    pub fn mount(&self) -> io::Result<OwnedFd> {
        self.obtain(Request::Mount)
    }

    pub fn read_configuration(&self) -> io::Result<()> {
        self.order(Request::ReadConfiguration)
    }

    pub fn set_links(&self) -> io::Result<()> {
        self.order(Request::SetLinks)
    }

    pub fn link(&self, number: u8) -> io::Result<()> {
        self.order(Request::Link(number))
    }

    pub fn unlink(&self, number: u8) -> io::Result<()> {
        self.order(Request::Unlink(number))
    }

    pub fn create_cuse(&self, number: u8) -> io::Result<OwnedFd> {
        self.obtain(Request::CreateCuse(number))
    }

    pub fn share_tty(&self, number: u8, tty: &Path) -> io::Result<()> {
        match tty.starts_with("/dev/pts") {
            true => self.show(Request::SharePty(number), tty),
            false => self.order(Request::ShareCuse(number)),
        }
    }

    pub fn share_mirror(&self, mirror: &Path) -> io::Result<()> {
        self.show(Request::ShareMirror, mirror)
    }

    fn order(&self, request: Request) -> io::Result<()> {
        self.ask(request, None).map(drop)
    }

    fn obtain(&self, request: Request) -> io::Result<OwnedFd> {
        self.ask(request, None)?
            .ok_or(ErrorKind::InvalidData)
            .doing("use the helper at", &self.path)
    }

    /// A file goes as a descriptor, so that root follows no path of ours.
    fn show(&self, request: Request, path: &Path) -> io::Result<()> {
        let file = OpenOptions::new().read(true).custom_flags(libc::O_PATH).open(path);
        file.and_then(|file| self.ask(request, Some(file.as_fd())))
            .map(drop)
            .doing("give the group", path)
    }

    fn ask(&self, request: Request, file: Option<BorrowedFd<'_>>) -> Answer {
        wire::send(&self.socket, &request.encode(), file)
            .and_then(|()| wire::receive_answer(&self.socket))
            .doing("use the helper at", &self.path)?
    }
}

impl Drop for Helper {
    fn drop(&mut self) {
        self.is_needed.store(false, Ordering::SeqCst);
        if socket::shutdown(self.socket.as_raw_fd(), Shutdown::Write).is_ok() {
            await_hang_up(&self.socket);
        }
    }
}

fn await_hang_up(socket: &OwnedFd) {
    let mut polled = [PollFd::new(socket.as_fd(), PollFlags::empty())];
    while poll(&mut polled, PollTimeout::NONE) == Err(Errno::EINTR) {}
}
