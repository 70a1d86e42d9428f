//! Collects one handle's writes into whole messages.

mod saved;
mod transcript;

pub use saved::SavedGatherer;

use std::mem;
use std::time::{Duration, Instant};

use super::decode::Decoded;
use super::{InputCharset, clean};
use transcript::Transcript;

/// The most bytes that a message can have. Line endings do not count.
pub const LONGEST_MESSAGE: usize = 4096;
/// A message with no line ending ends after this long without a write.
const MESSAGE_GAP: Duration = Duration::from_millis(50);
/// A handle that closes within this time of its last write is taken for a script that has finished.
const PROMPT_CLOSE: Duration = Duration::from_millis(250);
const LF: u16 = 0x0A;
const CR: u16 = 0x0D;

/// The text that is shown in one step: one line for a row, or several for the screen.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Message {
    /// The lines, after [`clean()`] and without their line endings.
    pub lines: Vec<String>,
    /// Whether some bytes were not UTF-8 and were taken for Windows-1252.
    pub guessed: bool,
}

impl Message {
    fn is_blank(&self) -> bool {
        self.lines.iter().all(|line| line.trim().is_empty())
    }
}

/// The error for a message of more than [`LONGEST_MESSAGE`] bytes.
#[derive(Debug, PartialEq, Eq)]
pub struct TooLong;

/// How to read a handle that has sent a UTF-16 byte order mark.
#[derive(Clone, Copy, Debug)]
struct Utf16State {
    is_big_endian: bool,
    /// The first byte of a code unit whose second byte has not arrived.
    first_byte: Option<u8>,
}

/// What became of the last message, where that affects how the next bytes are taken. It is
/// forgotten after a pause of [`MESSAGE_GAP`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum RecentOutcome {
    Nothing,
    /// It had text, and was shown at this time. A colour reset or an empty line that comes straight
    /// after it is ignored, since it would clear that text.
    TextShown(Instant),
    /// It was refused before its line ending. A lone line ending that follows belongs to it.
    Refused,
    /// It was refused, and the rest of it is still arriving.
    StillRefusing,
}

/// Finds where messages end. A program may split a message over many writes, or put many messages
/// in one, but the display must only ever show a whole one.
#[derive(Debug)]
pub struct Gatherer {
    /// How many lines fill a message.
    pub rows: usize,
    charset: InputCharset,
    utf16: Option<Utf16State>,
    /// The finished lines of the current message.
    message: Message,
    /// The bytes of the unfinished line. UTF-16 is stored big-endian.
    line: Vec<u8>,
    /// How many bytes the current message has so far, without its line endings.
    length: usize,
    /// Straight after a CR or an LF: the other one, which would complete a CRLF or LFCR.
    rest_of_line_ending: Option<u16>,
    recent: RecentOutcome,
    last_write: Option<Instant>,
    transcript: Transcript,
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
            rest_of_line_ending: None,
            recent: RecentOutcome::Nothing,
            last_write: None,
            transcript: Transcript::default(),
        }
    }

    pub fn last_write(&self) -> Option<Instant> {
        self.last_write
    }

    /// When [`Gatherer::pause`] is due, if a message is waiting for it.
    pub fn deadline(&self) -> Option<Instant> {
        if !self.is_midway() {
            return None;
        }
        Some(self.last_write? + MESSAGE_GAP)
    }

    /// Takes one write, and returns the newest message that it completes. A blank message is
    /// returned only if the write holds no text, and does not come straight after some.
    pub fn push(&mut self, bytes: &[u8], now: Instant) -> Result<Option<Message>, TooLong> {
        // Counted from the text, so that a steady flow of empty lines does blank it.
        let recent_since = match self.recent {
            RecentOutcome::TextShown(shown) => Some(shown),
            _ => self.last_write,
        };
        if !self.is_midway() && recent_since.is_some_and(|since| now >= since + MESSAGE_GAP) {
            self.recent = RecentOutcome::Nothing;
        }
        self.last_write = Some(now);
        self.transcript.add(bytes);
        if self.recent == RecentOutcome::StillRefusing {
            return Err(self.refuse(bytes, true));
        }
        let continues_a_message = self.is_midway();
        let mut newest_text = None;
        let mut blank = None;
        for &byte in bytes {
            match self.push_byte(byte) {
                Some(message) if message.is_blank() => blank = Some(message),
                Some(message) => newest_text = Some(message),
                None if self.length > LONGEST_MESSAGE => {
                    return Err(self.refuse(bytes, continues_a_message));
                }
                None => {}
            }
        }
        if newest_text.is_some() {
            self.recent = RecentOutcome::TextShown(now);
            return Ok(newest_text);
        }
        if blank.is_none() || matches!(self.recent, RecentOutcome::TextShown(_)) {
            return Ok(None);
        }
        let follows_refusal = self.recent == RecentOutcome::Refused;
        self.recent = RecentOutcome::Nothing;
        let text_follows = !self.message.is_blank() || !self.decode_line().text.trim().is_empty();
        if follows_refusal || text_follows {
            return Ok(None);
        }
        Ok(blank)
    }

    /// Ends the unfinished message, if there is one, because the program asks for that.
    pub fn end(&mut self) -> Option<Message> {
        self.transcript.abandon();
        self.take_unfinished()
    }

    /// Ends the unfinished message because the program has been silent.
    pub fn pause(&mut self) -> Option<Message> {
        self.transcript.note_pause();
        self.take_unfinished()
    }

    /// Returns the last message. If pauses have split what turns out to be a script's only message,
    /// it returns the whole of that.
    pub fn close(&mut self, now: Instant) -> Option<Message> {
        let is_prompt = self.last_write.is_some_and(|written| now < written + PROMPT_CLOSE);
        let joined = self.transcript.joined(Gatherer::new(self.rows, self.charset.clone()));
        joined.filter(|_| is_prompt).or_else(|| self.end())
    }

    fn is_midway(&self) -> bool {
        self.length > 0 || !self.message.lines.is_empty()
    }

    fn take_unfinished(&mut self) -> Option<Message> {
        let recent = mem::replace(&mut self.recent, RecentOutcome::Nothing);
        if !self.is_midway() {
            return None;
        }
        let message = self.finish_message();
        let is_blank_remainder = message.is_blank() && recent != RecentOutcome::Nothing;
        if is_blank_remainder { None } else { Some(message) }
    }

    /// Discards the current message. A program with buffered output goes on writing after a failed
    /// write, so this also notes whether more of the message is to be expected.
    fn refuse(&mut self, bytes: &[u8], came_in_parts: bool) -> TooLong {
        self.finish_message();
        self.transcript.abandon();
        let has_ended = matches!(bytes.last(), Some(b'\n' | b'\r' | 0));
        self.recent = if has_ended {
            RecentOutcome::Nothing
        } else if came_in_parts {
            RecentOutcome::StillRefusing
        } else {
            RecentOutcome::Refused
        };
        TooLong
    }

    /// Returns the message that this byte completes, if any.
    fn push_byte(&mut self, byte: u8) -> Option<Message> {
        let (unit, bytes): (u16, &[u8]) = match &mut self.utf16 {
            None => (byte.into(), &[byte]),
            Some(utf16) => {
                let Some(first) = utf16.first_byte.take() else {
                    utf16.first_byte = Some(byte);
                    return None;
                };
                let [high, low] = if utf16.is_big_endian { [first, byte] } else { [byte, first] };
                (u16::from_be_bytes([high, low]), &[high, low])
            }
        };
        if self.rest_of_line_ending.take() == Some(unit) {
            return None;
        }
        match unit {
            0 => Some(self.finish_message()),
            LF | CR => {
                self.rest_of_line_ending = Some(if unit == LF { CR } else { LF });
                self.finish_line();
                (self.message.lines.len() >= self.rows).then(|| self.finish_message())
            }
            _ => {
                self.line.extend_from_slice(bytes);
                self.length += bytes.len();
                self.detect_utf16_mark();
                None
            }
        }
    }

    fn detect_utf16_mark(&mut self) {
        if self.utf16.is_none() && matches!(self.line[..], [0xFF, 0xFE] | [0xFE, 0xFF]) {
            self.utf16 = Some(Utf16State { is_big_endian: self.line[0] == 0xFE, first_byte: None });
            self.line.clear();
        }
    }

    fn decode_line(&self) -> Decoded {
        if self.utf16.is_some() {
            let (text, _) = encoding_rs::UTF_16BE.decode_without_bom_handling(&self.line);
            return Decoded { text: clean(&text), guessed: false };
        }
        let decoded = self.charset.decode(&self.line);
        Decoded { text: clean(&decoded.text), guessed: decoded.guessed }
    }

    fn finish_line(&mut self) {
        let Decoded { text: line, guessed } = self.decode_line();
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
