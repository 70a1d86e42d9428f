//! The `tty` node: a serial port that a till can open in place of a real display's. It is a CUSE
//! device where that is possible, and otherwise a pty. A client is a program that has it open.

mod cuse;
mod device;
mod pty;
mod server;
mod tty_thread;

pub use device::{TtyDescriptors, create_cuse, cuse_path, give_to_group};
pub use server::Ttys;

use std::fs::File;
use std::io::{self, Read};

use nix::errno::Errno;

use crate::display::TillNode;
use crate::live::LiveDisplay;
use crate::text::MarkedUtf16;

/// The most bytes that are taken from a tty in one step.
const CHUNK_SIZE: usize = 4096;

/// Gives a till's bytes to the display, and returns what the emulated device answers to them.
/// `request` is the ID of the CUSE request that holds them.
fn deliver(
    display: &LiveDisplay,
    request: Option<u64>,
    bytes: &[u8],
    utf16: &mut MarkedUtf16,
) -> Result<Vec<u8>, Errno> {
    let outcome = display.change(|state, now| {
        state.display.write_from_till(TillNode::Tty, bytes, utf16, now)?;
        state.last_requests.tty = request;
        Ok(state.display.tty_replies.take(usize::MAX))
    });
    outcome.map_err(|refusal| super::refuse(display, "tty", &refusal))
}

/// Reads without waiting, and returns the length. Returns `None` if there is nothing to read yet.
fn try_read(mut source: &File, buffer: &mut [u8]) -> io::Result<Option<usize>> {
    use io::ErrorKind::{Interrupted, UnexpectedEof, WouldBlock};
    match source.read(buffer) {
        Ok(0) => Err(UnexpectedEof.into()),
        Err(error) if matches!(error.kind(), WouldBlock | Interrupted) => Ok(None),
        outcome => outcome.map(Some),
    }
}
