//! Messages that open handles have started to write, and not finished.

use std::collections::BTreeMap;
use std::time::Instant;

use serde::{Deserialize, Serialize};

use super::new_key;
use crate::display::{Display, Now, RESUME_TIME, Refusal};
use crate::text::{Gatherer, LONGEST_MESSAGE, Message, SavedGatherer, TooLong};

/// Only so many handles' messages are saved, since that is done at every write.
const MOST_SAVED: usize = 8;

/// A node that takes text. The names are part of a stored format.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum TextTarget {
    /// `lineN`, with its row counted from 0.
    Line(usize),
    Text,
    Notice,
}

struct Draft {
    target: TextTarget,
    gatherer: Gatherer,
}

/// What the next daemon needs of [`Drafts`]. The names are a stored format.
#[derive(Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct SavedDrafts {
    /// Each has the key of its handle.
    messages: Vec<(u64, TextTarget, SavedGatherer)>,
    last_writes: Vec<(TextTarget, u64)>,
}

/// The unfinished message of each handle on one display. They are kept with the display, not in the
/// handles, so that the clock can show a message whose writer has paused.
#[derive(Default)]
pub struct Drafts {
    by_handle: BTreeMap<u64, Draft>,
    /// For each node, a key from the time of its last write.
    last_writes: BTreeMap<TextTarget, u64>,
    /// Whether any message so far was not UTF-8.
    pub has_guessed_charset: bool,
}

impl Drafts {
    pub fn write(
        &mut self,
        handle: u64,
        target: TextTarget,
        bytes: &[u8],
        display: &mut Display,
        now: Now,
    ) -> Result<(), Refusal> {
        let rows = rows_of(target, display)?;
        let new_draft = || Draft {
            target,
            gatherer: Gatherer::new(rows, display.setup().input_charset.clone()),
        };
        let gatherer = &mut self.by_handle.entry(handle).or_insert_with(new_draft).gatherer;
        gatherer.rows = rows;
        let message = gatherer.push(bytes, now.instant).map_err(|TooLong| {
            Refusal::TooLarge(format!("a message can have at most {LONGEST_MESSAGE} bytes"))
        })?;
        self.last_writes.insert(target, new_key());
        self.show(target, message, display, now);
        Ok(())
    }

    /// Whether any handle has written to `target` since `key` was made.
    pub fn is_written_since(&self, target: TextTarget, key: u64) -> bool {
        self.last_writes.get(&target).is_some_and(|written| *written > key)
    }

    /// Shows what the handle has written so far.
    pub fn flush(&mut self, handle: u64, display: &mut Display, now: Now) {
        self.end_message(handle, Gatherer::end, display, now);
    }

    /// Like [`Drafts::flush`], and reads the handle's next write as the start of a new file.
    pub fn end(&mut self, handle: u64, display: &mut Display, now: Now) {
        self.flush(handle, display, now);
        self.by_handle.remove(&handle);
    }

    /// Shows the handle's last message, and forgets the handle.
    pub fn close(&mut self, handle: u64, display: &mut Display, now: Now) {
        self.end_message(handle, |gatherer| gatherer.close(now.instant), display, now);
        self.by_handle.remove(&handle);
    }

    pub fn blank(&mut self, target: TextTarget, display: &mut Display, now: Now) {
        self.show(target, Some(Message::default()), display, now);
    }

    /// Keeps the handles that have written last.
    pub fn save(&self) -> SavedDrafts {
        let mut drafts = Vec::from_iter(&self.by_handle);
        drafts.sort_by_key(|(_, draft)| draft.gatherer.last_write());
        let newest = drafts.into_iter().rev().take(MOST_SAVED);
        SavedDrafts {
            messages: newest.map(|(key, it)| (*key, it.target, it.gatherer.save())).collect(),
            last_writes: self.last_writes.iter().map(|(target, key)| (*target, *key)).collect(),
        }
    }

    pub fn restore(&mut self, saved: &SavedDrafts, display: &Display, now: Now) {
        for (handle, target, saved) in &saved.messages {
            if let Ok(rows) = rows_of(*target, display) {
                let mut gatherer = Gatherer::new(rows, display.setup().input_charset.clone());
                gatherer.restore(saved, now.instant + RESUME_TIME);
                self.by_handle.insert(*handle, Draft { target: *target, gatherer });
            }
        }
        // A higher key is from before a reboot.
        let newest = new_key();
        self.last_writes = saved.last_writes.iter().copied().filter(|it| it.1 < newest).collect();
    }

    pub fn deadline(&self) -> Option<Instant> {
        self.next_due().map(|(due, _)| due)
    }

    fn next_due(&self) -> Option<(Instant, u64)> {
        self.by_handle
            .iter()
            .filter_map(|(handle, draft)| Some((draft.gatherer.deadline()?, *handle)))
            .min()
    }

    /// Shows the messages whose writers have paused for long enough, oldest first.
    pub fn flush_timed_out(&mut self, display: &mut Display, now: Now) {
        while let Some((_, handle)) = self.next_due().filter(|(due, _)| *due <= now.instant) {
            self.end_message(handle, Gatherer::pause, display, now);
        }
    }

    fn end_message(
        &mut self,
        handle: u64,
        end: impl FnOnce(&mut Gatherer) -> Option<Message>,
        display: &mut Display,
        now: Now,
    ) {
        if let Some(draft) = self.by_handle.get_mut(&handle) {
            let (target, message) = (draft.target, end(&mut draft.gatherer));
            self.show(target, message, display, now);
        }
    }

    fn show(
        &mut self,
        target: TextTarget,
        message: Option<Message>,
        display: &mut Display,
        now: Now,
    ) {
        let Some(Message { lines, guessed }) = message else {
            return;
        };
        self.has_guessed_charset |= guessed;
        match target {
            TextTarget::Line(row) => {
                // This fails only if a new font has removed the row since the write was accepted.
                let _ = display.show_line(row, lines.first().map_or("", String::as_str), now);
            }
            TextTarget::Text => display.show_text(&lines, now),
            TextTarget::Notice => display.show_notice(&lines, now),
        }
    }
}

/// How many lines fill a message to `target`.
fn rows_of(target: TextTarget, display: &Display) -> Result<usize, Refusal> {
    match target {
        TextTarget::Line(row) => display.check_row(row).map(|()| 1),
        TextTarget::Text | TextTarget::Notice => Ok(display.rows()),
    }
}
