//! Finds the print job of a Logic Controls or BD-202 till whose dialect is not known yet.
//!
//! Their commands to select the printer have other meanings too. `01` may be noise or start an
//! Alpha packet, and `ESC G` may be a printer's style or an M1000's jump. So the bytes after them
//! are held back until their first line shows what they are.

use crate::protocol::CommandSet;
use crate::protocol::character::ascii::{CR, ESC, GS};

/// More than a line of a receipt, with its commands.
const LONGEST_START: usize = 96;

/// The bytes after a command that may have selected the printer.
pub struct PossibleJob {
    /// The set in which it does.
    pub set: CommandSet,
    pub to_printer: &'static [u8],
    pub to_display: &'static [u8],
    /// The end of that command, which the leader has not read.
    pub unread: &'static [u8],
    pub bytes: Vec<u8>,
}

impl PossibleJob {
    pub fn of_logic_controls() -> PossibleJob {
        let set = CommandSet::LogicControls;
        PossibleJob {
            set,
            to_printer: b"\x01",
            to_display: b"!#\x02",
            unread: b"\x01",
            bytes: Vec::new(),
        }
    }

    pub fn of_bd202() -> PossibleJob {
        let set = CommandSet::Bd202;
        PossibleJob {
            set,
            to_printer: b"\x1BG",
            to_display: b"\x1BS",
            unread: b"G",
            bytes: Vec::new(),
        }
    }

    /// `None` if it is too early to say.
    pub fn is_receipt(&self) -> Option<bool> {
        match (self.set, &self.bytes[..]) {
            // The printer's style would have 0 or 1 here.
            (CommandSet::Bd202, [0x20..=0x2F | 0x32..=0xFF, ..]) => Some(true),
            (_, bytes) => starts_as_receipt(bytes, self.to_display),
        }
    }

    /// The same when no more bytes come.
    pub fn is_receipt_after_silence(&self) -> bool {
        let is_whole_command = self.set == CommandSet::Bd202 && self.bytes.is_empty();
        is_whole_command || self.bytes.trim_ascii_start().contains(&CR)
    }
}

fn starts_as_receipt(bytes: &[u8], to_display: &[u8]) -> Option<bool> {
    // Some programs send an LCD module's clear, which is the same byte, and then a CR.
    if matches!(bytes, [CR, next, ..] if *next != b'\n') {
        return Some(false);
    }
    let (mut rest, mut has_text) = (bytes, false);
    loop {
        rest = match rest {
            _ if rest.starts_with(to_display) => return Some(true),
            [b'\n', ..] | [CR, 0x20..=0xFF, ..] if has_text => return Some(true),
            // Styles, feeds and pictures, which only printers have.
            [ESC, b'!' | b'-' | b'3' | b'E' | b'G' | b'J' | b'M' | b'a' | b'd' | b'p', n, ..] => {
                return Some(*n <= b'9' || rest[1] == b'!');
            }
            [GS, 0x21..=0x7E, ..] => return Some(true),
            // A printer's codes of one byte, such as those for wide and condensed text.
            [0x0E | 0x0F | 0x11 | 0x12 | 0x14, rest @ ..]
            | [ESC, b'@' | b'2', rest @ ..]
            | [ESC, b't' | b'R', _, rest @ ..]
            | [CR | b'\n' | b'\t', rest @ ..] => rest,
            [] | [ESC | GS] | [ESC, b'!'..=b'~'] => {
                return (bytes.len() > LONGEST_START).then_some(has_text);
            }
            [0x20..=0xFF, rest @ ..] => {
                has_text = true;
                rest
            }
            _ => return Some(false),
        };
    }
}
