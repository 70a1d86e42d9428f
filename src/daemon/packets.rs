//! Sends and receives packets that may carry a descriptor.

use std::io::{self, IoSlice, IoSliceMut};
use std::os::fd::{AsFd, AsRawFd, BorrowedFd, FromRawFd, OwnedFd, RawFd};

use nix::errno::Errno;
use nix::sys::socket::{ControlMessage, ControlMessageOwned, MsgFlags, recvmsg, sendmsg};

const LARGEST_PACKET: usize = 4096;
/// The most that the kernel passes in one packet. With room for them all, no descriptor can arrive
/// unnoticed and stay open.
const MAX_DESCRIPTORS: usize = 253;

pub fn send(socket: impl AsFd, bytes: &[u8], descriptor: Option<BorrowedFd<'_>>) -> io::Result<()> {
    let descriptor = descriptor.map(|fd| [fd.as_raw_fd()]);
    let rights = descriptor.as_ref().map(|fds| ControlMessage::ScmRights(fds));
    let (socket, parts) = (socket.as_fd().as_raw_fd(), [IoSlice::new(bytes)]);
    sendmsg::<()>(socket, &parts, rights.as_slice(), MsgFlags::MSG_NOSIGNAL, None)?;
    Ok(())
}

/// Receives one packet and its descriptor, or `None` once the other end has gone. A packet that is
/// too long is cut.
#[allow(unsafe_code)]
pub fn receive(socket: impl AsFd) -> io::Result<Option<(Vec<u8>, Option<OwnedFd>)>> {
    let mut bytes = vec![0; LARGEST_PACKET];
    let mut control = nix::cmsg_space!([RawFd; MAX_DESCRIPTORS]);
    let mut parts = [IoSliceMut::new(&mut bytes)];
    let socket = socket.as_fd().as_raw_fd();
    let packet =
        match recvmsg::<()>(socket, &mut parts, Some(&mut control), MsgFlags::MSG_CMSG_CLOEXEC) {
            Err(Errno::ECONNRESET) => return Ok(None),
            outcome => outcome?,
        };
    let mut descriptors = Vec::new();
    for message in packet.cmsgs()? {
        if let ControlMessageOwned::ScmRights(fds) = message {
            // SAFETY: the kernel has just made these, and nothing else knows of them.
            descriptors.extend(fds.into_iter().map(|fd| unsafe { OwnedFd::from_raw_fd(fd) }));
        }
    }
    let length = packet.bytes;
    bytes.truncate(length);
    Ok((length > 0).then(|| (bytes, descriptors.pop())))
}
