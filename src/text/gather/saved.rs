//! Lets a message go on across a restart. Otherwise the end of a price could be shown alone.

use std::time::Instant;

use serde::{Deserialize, Serialize};

use super::{Gatherer, Utf16State};
use crate::text::clean;

/// How far a [`Gatherer`] has come. The names are a stored format.
#[derive(Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct SavedGatherer {
    lines: Vec<String>,
    line: Vec<u8>,
    rest_of_line_ending: Option<u16>,
    /// For UTF-16: whether it is big-endian, and the first half of a code unit.
    utf16: Option<(bool, Option<u8>)>,
}

impl Gatherer {
    pub fn save(&self) -> SavedGatherer {
        SavedGatherer {
            lines: self.message.lines.clone(),
            line: self.line.clone(),
            rest_of_line_ending: self.rest_of_line_ending,
            utf16: self.utf16.map(|utf16| (utf16.is_big_endian, utf16.first_byte)),
        }
    }

    /// An unfinished message is taken to have been written at `last_write`.
    pub fn restore(&mut self, saved: &SavedGatherer, last_write: Instant) {
        self.message.lines = saved.lines.iter().map(|line| clean(line)).collect();
        self.line.clone_from(&saved.line);
        self.length = saved.line.len() + saved.lines.iter().map(String::len).sum::<usize>();
        self.rest_of_line_ending = saved.rest_of_line_ending;
        self.utf16 =
            saved.utf16.map(|(is_big_endian, first_byte)| Utf16State { is_big_endian, first_byte });
        self.last_write = self.is_midway().then_some(last_write);
        self.transcript.abandon();
    }
}
