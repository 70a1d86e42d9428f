//! Runs one message over time, with its waits, scrolls and loops.
//!
//! A message can loop for ever, and any amount of time can pass between two calls. The sign's
//! `Budget` keeps each call short.

use std::ops::Range;
use std::time::{Duration, Instant};

use super::budget::Budget;
use super::modes::set_unless_zero;
use super::parser::Op;
use super::scroll::Scroll;
use super::sign::Sign;
use crate::protocol::sets::m1000::language::WAIT_UNIT;

/// What a message is doing. Every activity except `Running` is a pause between its operations.
#[derive(Clone)]
enum Activity {
    Running,
    WaitingUntil(Instant),
    Scrolling(Scroll),
    /// The message never ends by itself, and never draws again.
    Halted,
}

/// How far a call to [`RunningMessage::advance`] got.
pub enum Progress {
    EndedAt(Instant),
    /// The message has not ended. `next_change` is `None` if it will never change the screen again.
    Busy {
        next_change: Option<Instant>,
    },
}

#[derive(Clone, Copy, Default)]
struct Loop {
    /// The passes that it has finished, unless it is endless.
    passes: u8,
    /// The message's clock when the loop last went back to its start.
    looped_at: Option<Instant>,
}

/// The message that the sign is running, and the point that it has reached.
#[derive(Clone)]
pub struct RunningMessage {
    ops: Vec<Op>,
    /// The index in `ops` of the operation to run next.
    next: usize,
    /// At the index of each `LoopEnd` in `ops`, how far its loop has come.
    loops: Vec<Loop>,
    activity: Activity,
    /// The time that the message has reached. It is in the past while the message catches up.
    clock: Instant,
}

impl RunningMessage {
    pub fn start(ops: Vec<Op>, sign: &mut Sign, now: Instant) -> RunningMessage {
        sign.start_message(&ops);
        RunningMessage {
            loops: vec![Loop::default(); ops.len()],
            ops,
            next: 0,
            activity: Activity::Running,
            clock: now,
        }
    }

    /// The rows of dots that are scrolling.
    pub fn scrolled_band(&self) -> Option<Range<usize>> {
        match &self.activity {
            Activity::Scrolling(scroll) => Some(scroll.band.clone()),
            _ => None,
        }
    }

    /// Runs the message up to `now`.
    ///
    /// If another message is queued, this one ends at its first pause during which the lock is off.
    pub fn advance(&mut self, sign: &mut Sign, now: Instant, is_another_queued: bool) -> Progress {
        loop {
            let is_paused = !matches!(self.activity, Activity::Running);
            if is_another_queued && is_paused && !sign.modes.locked {
                return Progress::EndedAt(self.clock);
            }
            let paused_until = match &mut self.activity {
                Activity::Halted => return Progress::Busy { next_change: None },
                Activity::Running if self.next == self.ops.len() => {
                    return Progress::EndedAt(self.clock);
                }
                Activity::Running => {
                    self.step(sign, now);
                    continue;
                }
                Activity::WaitingUntil(end) if *end > now => {
                    return Progress::Busy { next_change: Some(*end) };
                }
                Activity::WaitingUntil(end) => *end,
                Activity::Scrolling(scroll) => {
                    sign.budget.spend(scroll.advance(now, &mut sign.canvas));
                    match scroll.end().filter(|&end| end <= now) {
                        Some(end) => end,
                        None => return Progress::Busy { next_change: Some(scroll.next_step()) },
                    }
                }
            };
            self.clock = paused_until;
            if !sign.budget.may_catch_up() {
                self.clock = now;
                self.loops.iter_mut().for_each(|it| it.looped_at = None);
            }
            self.activity = Activity::Running;
            sign.budget.note_pause();
        }
    }

    /// Runs one operation.
    fn step(&mut self, sign: &mut Sign, now: Instant) {
        let index = self.next;
        self.next += 1;
        sign.budget.spend(1);
        match self.ops[index] {
            Op::Wait(0) => self.activity = Activity::Halted,
            Op::Wait(tenths) => {
                self.activity = Activity::WaitingUntil(self.clock + WAIT_UNIT * tenths.into());
            }
            Op::Scroll { speed, passes } => {
                set_unless_zero(&mut sign.modes.scroll_speed, speed);
                let (text, taken) = sign.collect_scrolled_text(&self.ops[self.next..]);
                self.next += taken;
                let speed = sign.modes.scroll_speed;
                let scroll = Scroll::new(text, sign.cursor.y, speed, passes, self.clock);
                self.activity = scroll.map_or(Activity::Running, Activity::Scrolling);
            }
            Op::LoopEnd(passes) => self.end_pass(index, passes, &sign.budget, now),
            ref op => sign.perform(op),
        }
    }

    /// `passes` is 0 for an endless loop. A loop that has used up the budget makes no more passes.
    fn end_pass(&mut self, index: usize, passes: u8, budget: &Budget, now: Instant) {
        let state = &mut self.loops[index];
        let pass_time = state.looped_at.map(|start| self.clock - start);
        let passes_left = passes.checked_sub(state.passes + 1);
        match passes_left {
            // A whole pass took no time, so this loop will never pause.
            None if !budget.may_loop() && pass_time == Some(Duration::ZERO) => {
                self.activity = Activity::Halted;
                return;
            }
            Some(left) if left == 0 || !budget.may_loop() => {
                *state = Loop::default();
                return;
            }
            Some(_) => state.passes += 1,
            None => {}
        }
        if let Some(pass_time) = pass_time.filter(|_| budget.must_skip_passes()) {
            let behind = now.saturating_duration_since(self.clock).as_nanos();
            let missed = behind.checked_div(pass_time.as_nanos()).unwrap_or(0);
            // A pass may toggle a mode, and two passes leave that mode as it was.
            let skipped = passes_left.map_or(missed, |left| missed.min((left - 1).into())) / 2 * 2;
            self.clock += Duration::from_nanos((skipped * pass_time.as_nanos()) as u64);
            state.passes += passes_left.map_or(0, |_| skipped as u8);
        }
        state.looped_at = Some(self.clock);
        let is_start = |op: &Op| matches!(op, Op::LoopStart);
        self.next = self.ops[..index].iter().rposition(is_start).unwrap_or(0);
    }
}
