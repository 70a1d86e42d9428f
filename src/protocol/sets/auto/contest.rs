//! The dialects that read beside the leader while it is in doubt.

use std::time::Instant;

use super::dialects::Dialects;
use super::history::History;
use super::reader::Reader;

/// After this many bytes without a doubt, the leader has won.
const LONGEST_CONTEST: usize = 48;
/// A rival may finish a long command that it has begun.
const LONGEST_COMMAND: usize = 300;
/// The same while the leader prints, since the receipt is held back meanwhile.
const LONGEST_COMMAND_IN_RECEIPT: usize = 8;
/// Calling the rivals is slow, so noise must not do it at every byte. It can be done this many
/// times without a pause, and then once in every [`BYTES_FOR_A_CALL`].
const CALLS_IN_A_ROW: usize = 64;
const BYTES_FOR_A_CALL: usize = 2048;
/// A call counts once more for each this many bytes that the rivals have to read again.
const REPLAYED_IN_A_CALL: usize = 128;

#[derive(Default)]
pub struct Contest {
    rivals: Vec<Reader>,
    bytes_since_doubt: usize,
    /// Each call adds [`BYTES_FOR_A_CALL`], and each byte takes one away.
    debt: usize,
    is_paused: bool,
}

impl Contest {
    /// Whether the leader's effects must wait. A till that has paused may be waiting for a reply.
    pub fn is_undecided(&self) -> bool {
        self.is_open() && !self.is_paused
    }

    pub fn is_open(&self) -> bool {
        !self.rivals.is_empty()
    }

    pub fn rivals(&mut self) -> impl Iterator<Item = &mut Reader> {
        self.rivals.iter_mut()
    }

    /// Calls every dialect that is not reading yet.
    pub fn open(
        &mut self,
        dialects: &Dialects,
        leader: &Reader,
        history: &mut History,
        now: Instant,
    ) {
        if self.debt >= CALLS_IN_A_ROW * BYTES_FOR_A_CALL {
            return;
        }
        self.bytes_since_doubt = 0;
        history.catch_up(now);
        self.debt += BYTES_FOR_A_CALL * (1 + history.replayed_bytes() / REPLAYED_IN_A_CALL);
        for dialect in dialects.all() {
            if !self.rivals.iter().chain([leader]).any(|reader| reader.dialect == dialect) {
                self.rivals.extend(history.replay(dialects, dialect, now));
            }
        }
    }

    pub fn close(&mut self) {
        self.rivals.clear();
    }

    pub fn read(&mut self, bytes: &[u8], now: Instant) {
        self.debt = self.debt.saturating_sub(bytes.len());
        self.bytes_since_doubt = self.bytes_since_doubt.saturating_add(bytes.len());
        self.is_paused = false;
        for rival in &mut self.rivals {
            rival.read_all(bytes, now);
        }
    }

    pub fn pause(&mut self, now: Instant) {
        self.debt = 0;
        self.is_paused = true;
        for rival in &mut self.rivals {
            rival.pause(now);
        }
    }

    /// Call this where the leader starts a command or a text.
    pub fn reach_boundary(&mut self, leader: &Reader) {
        self.rivals.retain(|rival| rival.emulator.is_mid_command() || !leader.has_outrun(rival));
        for rival in &mut self.rivals {
            if self.is_paused {
                // The leader's effects for the same bytes were passed on at the pause.
                rival.forget_effects();
            }
            rival.has_failed = false;
        }
    }

    /// Gives the lead to the best reader, and drops those that have lost. Returns whether the
    /// leader has changed.
    pub fn judge(&mut self, leader: &mut Reader) -> bool {
        // Of equals, the one that was called first wins. `max_by_key` would take the last.
        let best = self.rivals.iter_mut().rev().max_by_key(|rival| rival.standing());
        let Some(best) = best else { return false };
        let is_overtaken = best.standing() > leader.standing() && best.may_lead();
        if is_overtaken {
            leader.has_led = true;
            std::mem::swap(leader, best);
        }
        let bytes = self.bytes_since_doubt;
        self.rivals.retain(|rival| stays(rival, leader, bytes));
        is_overtaken
    }
}

fn stays(rival: &Reader, leader: &Reader, bytes_since_doubt: usize) -> bool {
    if rival.emulator.is_printing() || (rival.has_failed && !rival.has_led) {
        return false;
    }
    match (rival.emulator.is_mid_command(), leader.emulator.may_print()) {
        (true, true) => bytes_since_doubt < LONGEST_COMMAND_IN_RECEIPT,
        (true, false) => bytes_since_doubt < LONGEST_COMMAND,
        (false, true) => false,
        // A relative loses nothing by starting again later.
        (false, false) => {
            bytes_since_doubt < LONGEST_CONTEST && !rival.dialect.is_related_to(leader.dialect)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::protocol::{InputCharset, models};

    #[test]
    fn the_longer_the_history_the_fewer_calls_are_made_in_a_row() {
        let (model, now) = (models::named("epson").unwrap(), Instant::now());
        let dialects = Dialects::new(&model, model.size, InputCharset::Auto);
        for (part_length, expected) in [(20, 64), (300, 5)] {
            let mut leader = Reader::new(&dialects, dialects.common(), now);
            let (mut history, mut contest) = (History::default(), Contest::default());
            for _ in 0..6 {
                history.mark(&mut leader, false, now);
                history.push(&vec![b'x'; part_length]);
            }
            let calls = (0..100).take_while(|_| {
                contest.close();
                contest.open(&dialects, &leader, &mut history, now);
                contest.is_open()
            });
            assert_eq!(calls.count(), expected);
        }
    }
}
