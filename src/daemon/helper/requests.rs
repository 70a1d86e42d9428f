//! The daemon's requests to the helper, and how they travel: one packet each way for each request.

use std::io::{self, ErrorKind};
use std::os::fd::{AsFd, OwnedFd};

use crate::daemon::packets::{receive, send};
use crate::display::{NotReplaced, Obstacle};

const DONE: u8 = 0;
const FAILED: u8 = 1;

/// Everything that the daemon can ask of the helper. The number in a request is a display's.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum HelperRequest {
    /// Mount the nodes, unless they are mounted. The answer then carries the FUSE descriptor.
    Mount,
    /// Remove the mount and every `poledispN`.
    Unmount,
    /// Begin a reload. The helper also takes its lock again, if that was deleted.
    ReadConfiguration,
    /// Make the configuration's `links`.
    SetLinks,
    /// Make `poledispN` in the root directory.
    Link(u8),
    Unlink(u8),
    /// Make `/dev/ttyPDN`. The answer carries the CUSE descriptor.
    CreateCuse(u8),
    /// Give `/dev/ttyPDN` to the configured group.
    ShareCuse(u8),
    /// Give a pty to the configured group. The request carries the descriptor of its slave.
    SharePty(u8),
    /// Give a mirror to the configured group. The request carries its descriptor.
    ShareMirror,
    /// Replace the ports that the configuration names, and give all others back.
    ReplacePorts,
    /// Ask whether that worked for one display.
    AskReplacement(u8),
}

/// A descriptor if the request calls for one, or why it failed.
pub type HelperAnswer = io::Result<Option<OwnedFd>>;

impl HelperRequest {
    pub fn encode(self) -> Vec<u8> {
        match self {
            HelperRequest::Mount => vec![b'm'],
            HelperRequest::Unmount => vec![b'x'],
            HelperRequest::ReadConfiguration => vec![b'r'],
            HelperRequest::SetLinks => vec![b's'],
            HelperRequest::Link(number) => vec![b'l', number],
            HelperRequest::Unlink(number) => vec![b'u', number],
            HelperRequest::CreateCuse(number) => vec![b'c', number],
            HelperRequest::ShareCuse(number) => vec![b'C', number],
            HelperRequest::SharePty(number) => vec![b'P', number],
            HelperRequest::ShareMirror => vec![b'M'],
            HelperRequest::ReplacePorts => vec![b'p'],
            HelperRequest::AskReplacement(number) => vec![b'a', number],
        }
    }

    pub fn decode(bytes: &[u8]) -> Option<HelperRequest> {
        Some(match *bytes {
            [b'm'] => HelperRequest::Mount,
            [b'x'] => HelperRequest::Unmount,
            [b'r'] => HelperRequest::ReadConfiguration,
            [b's'] => HelperRequest::SetLinks,
            [b'l', number] => HelperRequest::Link(number),
            [b'u', number] => HelperRequest::Unlink(number),
            [b'c', number] => HelperRequest::CreateCuse(number),
            [b'C', number] => HelperRequest::ShareCuse(number),
            [b'P', number] => HelperRequest::SharePty(number),
            [b'M'] => HelperRequest::ShareMirror,
            [b'p'] => HelperRequest::ReplacePorts,
            [b'a', number] => HelperRequest::AskReplacement(number),
            _ => return None,
        })
    }
}

/// The refusal of [`HelperRequest::AskReplacement`] starts with the name of the obstacle.
pub fn encode_refusal(refusal: &NotReplaced) -> io::Error {
    io::Error::other(format!("{} {}", refusal.obstacle.name(), refusal.reason))
}

pub fn decode_refusal(error: &io::Error) -> NotReplaced {
    let text = error.to_string();
    let named = text
        .split_once(' ')
        .and_then(|(name, reason)| Some(name.parse::<Obstacle>().ok()?.because(reason)));
    named.unwrap_or_else(|| Obstacle::Failed.because(text))
}

pub fn send_answer(socket: impl AsFd, answer: &HelperAnswer) -> io::Result<()> {
    match answer {
        Ok(descriptor) => send(socket, &[DONE], descriptor.as_ref().map(AsFd::as_fd)),
        Err(error) => send(socket, &[&[FAILED], error.to_string().as_bytes()].concat(), None),
    }
}

/// The outer error is a failure of the connection, and the inner one is the helper's refusal.
pub fn receive_answer(socket: impl AsFd) -> io::Result<HelperAnswer> {
    let (bytes, descriptor) = receive(socket)?.ok_or(ErrorKind::ConnectionReset)?;
    Ok(match bytes.split_first() {
        Some((&FAILED, reason)) => Err(io::Error::other(String::from_utf8_lossy(reason))),
        _ => Ok(descriptor),
    })
}
