//! What the daemon and the helper say to each other: one packet each way for each request.

use std::io::{self, ErrorKind, IoSlice, IoSliceMut};
use std::os::fd::{AsFd, AsRawFd, BorrowedFd, FromRawFd, OwnedFd, RawFd};

use nix::errno::Errno;
use nix::sys::socket::{ControlMessage, ControlMessageOwned, MsgFlags, recvmsg, sendmsg};

const LARGEST_PACKET: usize = 4096;
/// The kernel's limit. With room for them all, none can arrive unseen and stay open.
const MOST_DESCRIPTORS: usize = 253;
const DONE: u8 = 0;
const FAILED: u8 = 1;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Request {
    /// Answered with the FUSE descriptor.
    Mount,
    ReadConfiguration,
    /// Make the configuration's `links`.
    SetLinks,
    Link(u8),
    Unlink(u8),
    /// Answered with the CUSE descriptor.
    CreateCuse(u8),
    ShareCuse(u8),
    /// Comes with the pty's slave.
    SharePty(u8),
    /// Comes with the mirror.
    ShareMirror,
}

/// A descriptor if the request calls for one, or why it failed.
pub type Answer = io::Result<Option<OwnedFd>>;

impl Request {
    pub fn encode(self) -> Vec<u8> {
        match self {
            Request::Mount => vec![b'm'],
            Request::ReadConfiguration => vec![b'r'],
            Request::SetLinks => vec![b's'],
            Request::Link(number) => vec![b'l', number],
            Request::Unlink(number) => vec![b'u', number],
            Request::CreateCuse(number) => vec![b'c', number],
            Request::ShareCuse(number) => vec![b'C', number],
            Request::SharePty(number) => vec![b'P', number],
            Request::ShareMirror => vec![b'M'],
        }
    }

    pub fn decode(bytes: &[u8]) -> Option<Request> {
        Some(match *bytes {
            [b'm'] => Request::Mount,
            [b'r'] => Request::ReadConfiguration,
            [b's'] => Request::SetLinks,
            [b'l', number] => Request::Link(number),
            [b'u', number] => Request::Unlink(number),
            [b'c', number] => Request::CreateCuse(number),
            [b'C', number] => Request::ShareCuse(number),
            [b'P', number] => Request::SharePty(number),
            [b'M'] => Request::ShareMirror,
            _ => return None,
        })
    }
}

pub fn send_answer(socket: impl AsFd, answer: &Answer) -> io::Result<()> {
    match answer {
        Ok(descriptor) => send(socket, &[DONE], descriptor.as_ref().map(AsFd::as_fd)),
        Err(error) => send(socket, &[&[FAILED], error.to_string().as_bytes()].concat(), None),
    }
}

pub fn receive_answer(socket: impl AsFd) -> io::Result<Answer> {
    let (bytes, descriptor) = receive(socket)?.ok_or(ErrorKind::ConnectionReset)?;
    Ok(match bytes.split_first() {
        Some((&FAILED, reason)) => Err(io::Error::other(String::from_utf8_lossy(reason))),
        _ => Ok(descriptor),
    })
}

pub fn send(socket: impl AsFd, bytes: &[u8], descriptor: Option<BorrowedFd<'_>>) -> io::Result<()> {
    let descriptor = descriptor.map(|fd| [fd.as_raw_fd()]);
    let rights = descriptor.as_ref().map(|fds| ControlMessage::ScmRights(fds));
    let (socket, parts) = (socket.as_fd().as_raw_fd(), [IoSlice::new(bytes)]);
    sendmsg::<()>(socket, &parts, rights.as_slice(), MsgFlags::MSG_NOSIGNAL, None)?;
    Ok(())
}

/// `None` once the other end has gone. A packet that is too long is cut.
#[allow(unsafe_code)]
pub fn receive(socket: impl AsFd) -> io::Result<Option<(Vec<u8>, Option<OwnedFd>)>> {
    let mut bytes = vec![0; LARGEST_PACKET];
    let mut control = nix::cmsg_space!([RawFd; MOST_DESCRIPTORS]);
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
