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

use super::requests::{self, HelperAnswer, HelperRequest};
use crate::daemon::packets;
use crate::display::NotReplaced;
use crate::files::PathContext;

/// A connection to the helper. Dropping it ends the helper. All that the helper has made stays for
/// the next daemon.
pub struct Helper {
    path: PathBuf,
    socket: OwnedFd,
    /// True until the drop. If the helper ends while this is true, the daemon exits.
    is_needed: Arc<AtomicBool>,
}

impl Helper {
    /// Returns once the helper has locked the root directory.
    pub fn connect(path: &Path) -> io::Result<Helper> {
        let flags = SockFlag::SOCK_CLOEXEC;
        let socket = socket::socket(AddressFamily::Unix, SockType::SeqPacket, flags, None)?;
        UnixAddr::new(path)
            .and_then(|address| socket::connect(socket.as_raw_fd(), &address))
            .context("reach the helper at", path)?;
        requests::receive_answer(&socket).context("reach the helper at", path)??;
        let is_needed = Arc::new(AtomicBool::new(true));
        let (watched, is_still_needed) = (socket.try_clone()?, Arc::clone(&is_needed));
        thread::Builder::new().name("helper".to_owned()).spawn(move || {
            wait_for_hang_up(&watched);
            if is_still_needed.load(Ordering::SeqCst) {
                // The lock on the root directory ended with the helper. A restart of the daemon
                // gets a new helper, and loses nothing.
                log::error!("the helper has ended");
                log::logger().flush();
                process::exit(1);
            }
        })?;
        Ok(Helper { path: path.to_owned(), socket, is_needed })
    }

    /// Returns `None` if the nodes are mounted already.
    pub fn mount(&self) -> io::Result<Option<OwnedFd>> {
        self.exchange(HelperRequest::Mount, None)
    }

    pub fn unmount(&self) -> io::Result<()> {
        self.run(HelperRequest::Unmount)
    }

    pub fn read_configuration(&self) -> io::Result<()> {
        self.run(HelperRequest::ReadConfiguration)
    }

    pub fn set_links(&self) -> io::Result<()> {
        self.run(HelperRequest::SetLinks)
    }

    pub fn replace_ports(&self) -> io::Result<()> {
        self.run(HelperRequest::ReplacePorts)
    }

    pub fn ask_replacement(&self, number: u8) -> Result<(), NotReplaced> {
        let answer = self.run(HelperRequest::AskReplacement(number));
        answer.map_err(|error| requests::decode_refusal(&error))
    }

    pub fn link(&self, number: u8) -> io::Result<()> {
        self.run(HelperRequest::Link(number))
    }

    pub fn unlink(&self, number: u8) -> io::Result<()> {
        self.run(HelperRequest::Unlink(number))
    }

    pub fn create_cuse(&self, number: u8) -> io::Result<OwnedFd> {
        self.exchange(HelperRequest::CreateCuse(number), None)?
            .ok_or(ErrorKind::InvalidData)
            .context("use the helper at", &self.path)
    }

    pub fn share_tty(&self, number: u8, tty: &Path) -> io::Result<()> {
        if tty.starts_with("/dev/pts") {
            self.share_file(HelperRequest::SharePty(number), tty)
        } else {
            self.run(HelperRequest::ShareCuse(number))
        }
    }

    pub fn share_mirror(&self, mirror: &Path) -> io::Result<()> {
        self.share_file(HelperRequest::ShareMirror, mirror)
    }

    fn run(&self, request: HelperRequest) -> io::Result<()> {
        self.exchange(request, None)?;
        Ok(())
    }

    /// Sends the file as a descriptor, so that root never follows a path that the daemon chose.
    fn share_file(&self, request: HelperRequest, path: &Path) -> io::Result<()> {
        let file = OpenOptions::new().read(true).custom_flags(libc::O_PATH).open(path);
        file.and_then(|file| self.exchange(request, Some(file.as_fd())))
            .context("give the group", path)?;
        Ok(())
    }

    fn exchange(&self, request: HelperRequest, file: Option<BorrowedFd<'_>>) -> HelperAnswer {
        packets::send(&self.socket, &request.encode(), file)
            .and_then(|()| requests::receive_answer(&self.socket))
            .context("use the helper at", &self.path)?
    }
}

impl Drop for Helper {
    fn drop(&mut self) {
        self.is_needed.store(false, Ordering::SeqCst);
        if socket::shutdown(self.socket.as_raw_fd(), Shutdown::Write).is_ok() {
            wait_for_hang_up(&self.socket);
        }
    }
}

fn wait_for_hang_up(socket: &OwnedFd) {
    let mut polled = [PollFd::new(socket.as_fd(), PollFlags::empty())];
    while poll(&mut polled, PollTimeout::NONE) == Err(Errno::EINTR) {}
}
