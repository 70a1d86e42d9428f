//! The last few commands and texts from the till, which a rival reads to catch up.

use std::collections::VecDeque;
use std::time::Instant;

use super::deferred::DeferredParts;
use super::dialects::{Dialect, Dialects, may_become_opening};
use super::reader::{Reader, Snapshot};

const MOST_PARTS: usize = 6;
/// More than the longest message of an M1000.
const LONGEST_PART: usize = 300;

/// One command or one run of text, as the leader saw it.
struct Part {
    start: Snapshot,
    bytes: Vec<u8>,
}

#[derive(Default)]
pub struct History {
    parts: VecDeque<Part>,
    /// The parts after those. It is empty between two writes.
    deferred: DeferredParts,
    /// The last byte. `None` after a pause.
    previous: Option<u8>,
    is_in_text: bool,
}

impl History {
    /// Whether a new part starts with `byte`. Call this whenever the leader is between commands.
    pub fn starts_part(&mut self, byte: u8) -> bool {
        let was_in_text = std::mem::replace(&mut self.is_in_text, !byte.is_ascii_control());
        let Some(last_length) = self.last_part().map(|(bytes, start)| bytes.len() - start) else {
            return true;
        };
        match (self.previous, byte) {
            (Some(0), 0) | (Some(b'\r'), b'\r') => false,
            _ if byte.is_ascii_control() => true,
            // In the middle of a line, such a character is only text.
            _ if was_in_text => self.previous.is_none() && may_become_opening(&[byte]),
            (Some(b'\r' | b'\n'), _) => true,
            // A command of one byte may be the start of a longer one in another set.
            _ => last_length > 1 || may_become_opening(&[byte]),
        }
    }

    /// Starts a part. With `may_wait`, its snapshot is put off until [`History::catch_up`].
    pub fn mark(&mut self, leader: &mut Reader, may_wait: bool, now: Instant) {
        if !may_wait || self.deferred.mark(leader).is_none() {
            self.catch_up(now);
            self.add(Part { start: leader.snapshot(now), bytes: Vec::new() });
        }
    }

    /// Takes the snapshots that were put off. Call this before anything but a read changes the leader.
    pub fn catch_up(&mut self, now: Instant) {
        for (start, bytes) in self.deferred.take(MOST_PARTS, now) {
            self.add(Part { start, bytes });
        }
    }

    fn add(&mut self, part: Part) {
        if self.parts.len() == MOST_PARTS {
            self.parts.pop_front();
        }
        self.parts.push_back(part);
    }

    /// The buffer that ends with the last part, and where that part starts in it.
    fn last_part(&mut self) -> Option<(&mut Vec<u8>, usize)> {
        self.deferred.last_part().or_else(|| Some((&mut self.parts.back_mut()?.bytes, 0)))
    }

    pub fn push(&mut self, read: &[u8]) {
        self.previous = read.last().copied();
        match self.last_part() {
            Some((bytes, start)) if bytes.len() - start + read.len() <= LONGEST_PART => {
                bytes.extend_from_slice(read);
            }
            _ => self.clear(),
        }
    }

    /// Says that the last part comes from another program than the leader's modes do.
    pub fn start_other_program(&mut self, now: Instant) {
        self.catch_up(now);
        if let Some(part) = self.parts.back_mut() {
            part.start.is_other_program = true;
        }
    }

    pub fn pause(&mut self) {
        self.previous = None;
    }

    pub fn clear(&mut self) {
        self.parts.clear();
        self.deferred.clear();
    }

    /// Call this when another dialect has taken the lead. The snapshots show a misreading, but a
    /// new leader that is still in its command could not be challenged without them.
    pub fn follow(&mut self, leader: &Reader) {
        if !leader.emulator.is_mid_command() {
            self.parts.drain(..self.parts.len().saturating_sub(2));
        }
    }

    pub fn last_command(&mut self) -> &[u8] {
        self.last_part().map_or(&[], |(bytes, start)| &bytes[start..])
    }

    /// If a line of plain text comes before the last part, the bytes that end it.
    pub fn ending_of_text_before(&mut self, now: Instant) -> Option<Vec<u8>> {
        self.catch_up(now);
        let mut ending = Vec::new();
        for Part { bytes, .. } in self.parts.iter().rev().skip(1) {
            match &bytes[..] {
                [byte @ (b'\r' | b'\n')] => ending.insert(0, *byte),
                [b'\x0B' | b'\x0C', text @ ..] | text => {
                    let is_plain = !text.is_empty()
                        && !text.iter().any(u8::is_ascii_control)
                        && !text.get(..2).is_some_and(may_become_opening);
                    return is_plain.then_some(ending);
                }
            }
        }
        None
    }

    /// How many bytes [`History::replay`] reads.
    pub fn replayed_bytes(&self) -> usize {
        self.parts.iter().map(|part| part.bytes.len()).sum()
    }

    /// A reader of `dialect` that has caught up. It starts at the part from which it scores best,
    /// since the earlier ones may have come from another program.
    pub fn replay(&self, dialects: &Dialects, dialect: Dialect, now: Instant) -> Option<Reader> {
        let mut best: Option<Reader> = None;
        for Part { start, bytes } in &self.parts {
            if let (Some(reader), Some(&first)) = (&mut best, bytes.first()) {
                reader.look_ahead(first);
            }
            let keeps_up = |reader: &Reader| {
                let is_behind = reader.standing() < start.starting_score(dialect);
                let may_catch_up = reader.emulator.is_mid_command() && !reader.has_failed;
                (!is_behind || may_catch_up) && !reader.emulator.is_printing()
            };
            let mut reader = best
                .filter(keeps_up)
                .unwrap_or_else(|| Reader::starting_at(dialects, dialect, start, now));
            // The leader has answered and printed for the earlier parts already.
            reader.forget_effects();
            reader.read_all(bytes, now);
            best = Some(reader);
        }
        best
    }
}
