//! Runs fuser on one end of a socket pair, in place of `/dev/fuse`.

use std::fs::File;
use std::io::{self, Read, Write};
use std::os::fd::AsRawFd;
use std::thread::{self, JoinHandle};

use fuser::{Session, SessionACL};
use nix::sys::socket::{AddressFamily, Shutdown, SockFlag, SockType, shutdown, socketpair};

use crate::nodes::{Nodes, abi};

/// While one waits for a busy display, the other serves the rest.
const THREAD_COUNT: usize = 2;
/// More than any node's value.
pub const LONGEST_ANSWER: usize = 192 * 1024;

/// A running fuser session.
pub struct FuserSession {
    /// Each write is one request, and each read is one answer or notification.
    pub socket: File,
    thread: JoinHandle<io::Result<()>>,
}

impl FuserSession {
    /// Also returns the answer to `init`, the kernel's first request.
    pub fn start(nodes: &Nodes, init: &[u8]) -> io::Result<(FuserSession, Vec<u8>)> {
        let (ours, theirs) =
            socketpair(AddressFamily::Unix, SockType::SeqPacket, None, SockFlag::SOCK_CLOEXEC)?;
        let mut socket = File::from(ours);
        socket.write_all(init)?;
        let mut config = fuser::Config::default();
        config.n_threads = Some(THREAD_COUNT);
        // The kernel has already refused the users who may not use the mount.
        let session = Session::from_fd(nodes.clone(), theirs, SessionACL::All, config)?;
        nodes.tree.set_notifier(session.notifier());
        let mut answer = vec![0; 1024];
        let length = socket.read(&mut answer)?;
        answer.truncate(length);
        let thread = thread::Builder::new().name("fuser".to_owned()).spawn(|| session.run())?;
        Ok((FuserSession { socket, thread }, answer))
    }

    /// Ends the threads. A reader of the socket then finds its end.
    pub fn end(self) {
        if (0..THREAD_COUNT).all(|_| (&self.socket).write_all(&abi::destroy_request()).is_ok()) {
            let _ = self.thread.join();
        }
        let _ = shutdown(self.socket.as_raw_fd(), Shutdown::Both);
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;
    use crate::nodes::abi::{u32_at, words};

    /// A mount keeps what its first daemon agreed with the kernel. So a later release that changes
    /// these values must still work on a mount that has them.
    #[test]
    fn this_is_agreed_with_the_kernel() {
        let (header, version) = (words(&[104, 26, 2, 0, 0, 0, 0, 0, 0, 0]), words(&[7, 38]));
        let init = [header, version, words(&[1 << 17, 0x3FFF_FFFF]), vec![0; 48]].concat();
        let (session, answer) = FuserSession::start(&Nodes::new(Arc::default()), &init).unwrap();
        // ASYNC_READ, ATOMIC_O_TRUNC, BIG_WRITES and MAX_PAGES.
        assert_eq!(u32_at(&answer, 28).map(|flags| flags & 0x3FFF_FFFF), Some(0x40_0029));
        assert_eq!(u32_at(&answer, 36), Some(16_384), "the longest write");
        session.end();
    }
}
