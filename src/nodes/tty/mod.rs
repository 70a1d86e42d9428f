//! `tty`: a display's stream as a serial port, made with CUSE or, failing that, of a pty.

mod cuse;
mod device;
mod pty;
mod server;

pub use device::{Device, create_cuse, cuse_path, give_to_group};
pub use server::Ttys;

use std::fs::File;
use std::io::{self, Read};
use std::mem;

use nix::errno::Errno;

use crate::live::LiveDisplay;

/// The most that one tty gives its display before the others have their turn.
const CHUNK_SIZE: usize = 4096;

/// Gives a till's bytes to the display, and returns what the emulated device answers to them.
fn deliver(display: &LiveDisplay, bytes: &[u8]) -> Result<Vec<u8>, Errno> {
    let outcome = display.change(|state, now| {
        // Replies that are waiting already belong to whoever wrote to `stream`.
        let others = mem::take(&mut state.display.stream_replies);
        let outcome = state.display.write_stream(bytes, now);
        let mut ours = mem::replace(&mut state.display.stream_replies, others);
        outcome.map(|()| ours.take(usize::MAX))
    });
    outcome.map_err(|refusal| super::refuse(display, "tty", &refusal))
}

/// `None` if there is nothing to read just now.
fn read_waiting(mut source: &File, buffer: &mut [u8]) -> io::Result<Option<usize>> {
    use io::ErrorKind::{Interrupted, UnexpectedEof, WouldBlock};
    match source.read(buffer) {
        Ok(0) => Err(UnexpectedEof.into()),
        Err(error) if matches!(error.kind(), WouldBlock | Interrupted) => Ok(None),
        outcome => outcome.map(Some),
    }
}
