//! Cuts one handle's writes into whole messages.

use std::mem;
use std::time::{Duration, Instant};

use super::{InputCharset, clean};

pub const LONGEST_MESSAGE: usize = 4096;
/// The silence that ends a message with no line ending.
const MESSAGE_GAP: Duration = Duration::from_millis(50);
const LF: u16 = 0x0A;
const CR: u16 = 0x0D;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Message {
    /// Cleaned, without their endings.
    pub lines: Vec<String>,
    /// Whether some bytes were not UTF-8 and were taken for Windows-1252.
    pub guessed: bool,
}

impl Message {
    fn is_blank(&self) -> bool {
        self.lines.iter().all(|line| line.trim().is_empty())
    }
}

#[derive(Debug, PartialEq, Eq)]
pub struct TooLong;

#[derive(Clone, Copy, Debug)]
struct Utf16 {
    is_big_endian: bool,
    first_half: Option<u8>,
}

/// What the last write left unsettled, until the handle falls silent.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Aftermath {
    Nothing,
    /// A blank remainder, such as a colour reset, belongs to the text just shown.
    AfterText,
    /// A lone line ending belongs to the message just refused.
    AfterRefusal,
    /// The rest of a refused message is still arriving.
    Refusing,
}

#[derive(Debug)]
pub struct Gatherer {
    /// The lines that fill a message.
    pub rows: usize,
    charset: InputCharset,
    utf16: Option<Utf16>,
    message: Message,
    line: Vec<u8>,
    length: usize,
    /// The unit that would be the second half of a CRLF or LFCR.
    ending_partner: Option<u16>,
    aftermath: Aftermath,
    last_write: Option<Instant>,
}

impl Gatherer {
    pub fn new(rows: usize, charset: InputCharset) -> Gatherer {
        Gatherer {
            rows,
            charset,
            utf16: None,
            message: Message::default(),
            line: Vec::new(),
            length: 0,
            ending_partner: None,
            aftermath: Aftermath::Nothing,
            last_write: None,
        }
    }

    /// When [`Gatherer::end`] is due, if a message is waiting for it.
    pub fn deadline(&self) -> Option<Instant> {
        self.last_write.filter(|_| self.length > 0).map(|written| written + MESSAGE_GAP)
    }

    /// Takes one write, and returns the newest message that it completes.
    pub fn push(&mut self, bytes: &[u8], now: Instant) -> Result<Option<Message>, TooLong> {
        if self.length == 0 && self.last_write.is_some_and(|written| now >= written + MESSAGE_GAP) {
            self.aftermath = Aftermath::Nothing;
        }
        self.last_write = Some(now);
        if self.aftermath == Aftermath::Refusing {
            return Err(self.refuse(bytes, true));
        }
        let continues_a_message = self.length > 0;
        let mut newest_text = None;
        let mut blank = None;
        for &byte in bytes {
            match self.take(byte) {
                Some(message) if message.is_blank() => blank = Some(message),
                Some(message) => newest_text = Some(message),
                None if self.length > LONGEST_MESSAGE => {
                    return Err(self.refuse(bytes, continues_a_message));
                }
                None => {}
            }
        }
        if newest_text.is_some() {
            self.aftermath = Aftermath::AfterText;
            return Ok(newest_text);
        }
        if blank.is_none() {
            return Ok(None);
        }
        let follows_refusal =
            mem::replace(&mut self.aftermath, Aftermath::Nothing) == Aftermath::AfterRefusal;
        let text_follows = !self.message.is_blank() || !self.decode_line().0.trim().is_empty();
        Ok(blank.filter(|_| !follows_refusal && !text_follows))
    }

    /// Ends the waiting message: at a silence, a rewind or a close.
    pub fn end(&mut self) -> Option<Message> {
        let aftermath = mem::replace(&mut self.aftermath, Aftermath::Nothing);
        let message = (self.length > 0).then(|| self.finish_message())?;
        (aftermath == Aftermath::Nothing || !message.is_blank()).then_some(message)
    }

    /// Buffered output goes on after a failed write, and its tail must not pass for a message.
    fn refuse(&mut self, bytes: &[u8], came_in_parts: bool) -> TooLong {
        self.finish_message();
        let has_ended = matches!(bytes.last(), Some(b'\n' | b'\r' | 0));
        self.aftermath = match (has_ended, came_in_parts) {
            (true, _) => Aftermath::Nothing,
            (false, true) => Aftermath::Refusing,
            (false, false) => Aftermath::AfterRefusal,
        };
        TooLong
    }

    fn take(&mut self, byte: u8) -> Option<Message> {
        let (unit, bytes): (u16, &[u8]) = match &mut self.utf16 {
            None => (byte.into(), &[byte]),
            Some(utf16) => {
                let Some(first) = utf16.first_half.take() else {
                    utf16.first_half = Some(byte);
                    return None;
                };
                let [high, low] = if utf16.is_big_endian { [first, byte] } else { [byte, first] };
                (u16::from_be_bytes([high, low]), &[high, low])
            }
        };
        if self.ending_partner.take() == Some(unit) {
            return None;
        }
        match unit {
            0 => Some(self.finish_message()),
            LF | CR => {
                self.ending_partner = Some(if unit == LF { CR } else { LF });
                self.finish_line();
                self.length += bytes.len();
                (self.message.lines.len() >= self.rows).then(|| self.finish_message())
            }
            _ => {
                self.line.extend_from_slice(bytes);
                self.length += bytes.len();
                self.notice_utf16_mark();
                None
            }
        }
    }

    fn notice_utf16_mark(&mut self) {
        if self.utf16.is_none() && matches!(self.line[..], [0xFF, 0xFE] | [0xFE, 0xFF]) {
            self.utf16 = Some(Utf16 { is_big_endian: self.line[0] == 0xFE, first_half: None });
            self.line.clear();
        }
    }

    fn decode_line(&self) -> (String, bool) {
        if self.utf16.is_some() {
            return (
                clean(&encoding_rs::UTF_16BE.decode_without_bom_handling(&self.line).0),
                false,
            );
        }
        let decoded = self.charset.decode(&self.line);
        (clean(&decoded.text), decoded.guessed)
    }

    fn finish_line(&mut self) {
        let (line, guessed) = self.decode_line();
        self.line.clear();
        self.message.lines.push(line);
        self.message.guessed |= guessed;
    }

    fn finish_message(&mut self) -> Message {
        if !self.line.is_empty() {
            self.finish_line();
        }
        self.length = 0;
        mem::take(&mut self.message)
    }
}

#[cfg(test)]
mod tests;
