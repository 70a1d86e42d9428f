//! Limits the work that messages cause, whatever they hold and however many arrive at once.
//!
//! Work is counted in steps. A step is about what the simplest operation or one dot costs.

use std::time::Instant;

/// Enough for loops that draw every dot of the panel, one dot in each pass.
const MOST_CREDIT: usize = 12_000;
/// In a flood of loops, each message can still repeat itself a few times.
const CREDIT_FOR_A_BYTE: usize = 50;
/// After this many steps at one time, a loop skips the passes that lie in the past.
const SKIP_PASSES_STEPS: usize = MOST_CREDIT / 2;
/// After this many, messages stop catching up and continue from the present.
const STOP_CATCHING_UP_STEPS: usize = MOST_CREDIT;

/// How much more the sign's messages may do.
#[derive(Clone, Default)]
pub struct Budget {
    /// The steps that may be made before the next pause. Without any, no loop goes round again.
    credit: usize,
    /// The steps that were made since the time last moved.
    spent: usize,
    time: Option<Instant>,
}

impl Budget {
    pub fn move_to(&mut self, now: Instant) {
        if self.time != Some(now) {
            *self = Budget { credit: MOST_CREDIT, spent: 0, time: Some(now) };
        }
    }

    pub fn note_byte(&mut self) {
        self.credit = MOST_CREDIT.min(self.credit + CREDIT_FOR_A_BYTE);
    }

    /// A message has come to the end of a wait or a scroll.
    pub fn note_pause(&mut self) {
        if self.may_catch_up() {
            self.credit = MOST_CREDIT;
        }
    }

    pub fn spend(&mut self, steps: usize) {
        self.credit = self.credit.saturating_sub(steps);
        self.spent = self.spent.saturating_add(steps);
    }

    pub fn may_loop(&self) -> bool {
        self.credit > 0
    }

    pub fn must_skip_passes(&self) -> bool {
        self.spent > SKIP_PASSES_STEPS
    }

    pub fn may_catch_up(&self) -> bool {
        self.spent <= STOP_CATCHING_UP_STEPS
    }

    #[cfg(test)]
    pub fn spent(&self) -> usize {
        self.spent
    }
}
