//! Bytes from a till, written to `stream` or `tty`. An emulator turns them into rows and settings.

use std::ops::Range;

use super::content::RowSource;
use super::outbox::Drawn;
use super::till_emulator::TillEmulator;
use super::{Display, Now, PrintSource, Refusal, Replies, Setup};
use crate::protocol::{Commanded, Effects, SkippedCommand};
use crate::text::MarkedUtf16;

/// The two nodes that a till can write to. Replies go back to the one that it used.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TillNode {
    Stream,
    Tty,
}

/// What a new emulator takes over from the one that it replaces.
#[derive(Clone, Copy)]
pub(super) enum KeptModes {
    All,
    /// Only whether the printer is selected. If that were forgotten in the middle of a receipt,
    /// the rest of the receipt would appear on the screen.
    Route,
}

impl Display {
    /// One write on a handle of its own.
    #[cfg(any(test, fuzzing))]
    pub fn write_stream(&mut self, bytes: &[u8], now: Now) -> Result<(), Refusal> {
        self.write_from_till(TillNode::Stream, bytes, &mut MarkedUtf16::default(), now)
    }

    pub fn write_from_till(
        &mut self,
        node: TillNode,
        bytes: &[u8],
        utf16: &mut MarkedUtf16,
        now: Now,
    ) -> Result<(), Refusal> {
        self.outbox.check_stream_room(bytes.len())?;
        self.note_write(now);
        if self.takeover.is_some() {
            self.share_rows_with_till(0..self.rows(), now);
        }
        let effects = self.till_emulator(now).feed(bytes, utf16, now.instant);
        let drawn = if !effects.commanded.contains(Commanded::TEXT) {
            Drawn::Nothing
        } else if self.till_emulator(now).has_repainted() {
            Drawn::WholeScreen
        } else {
            Drawn::Part
        };
        self.outbox.hold_for_burst(bytes, drawn, &self.setup.model, now.instant);
        // A receipt must not end a marquee, or the text from before it would come back.
        let may_replace = self.takeover.is_some() || self.outbox.has_raw_text();
        if may_replace && self.till_emulator(now).has_drawn(bytes, &effects) {
            self.take_device_back();
        }
        self.till_node = node;
        self.apply_till_changes(effects, now);
        self.redraw(now);
        Ok(())
    }

    pub(super) fn till_replies(&mut self, node: TillNode) -> &mut Replies {
        match node {
            TillNode::Stream => &mut self.stream_replies,
            TillNode::Tty => &mut self.tty_replies,
        }
    }

    /// Gives the till an emulator for the present settings, with its cursor at the top left.
    pub(super) fn replace_till_emulator(&mut self, kept: KeptModes, now: Now) {
        let Some(old) = self.till.take() else {
            return;
        };
        // With no printer, a till that is not printing may have selected one by mistake.
        let may_be_printing = self.setup.has_printer()
            || old.has_printed_within(Setup::DEFAULT_PRINT_JOB_GAP, now.instant);
        let modes = match kept {
            KeptModes::All => old.saved_modes(),
            KeptModes::Route if may_be_printing => old.saved_route(),
            KeptModes::Route => return,
        };
        let effects = self.till_emulator(now).continue_from(&old, &modes, now.instant);
        self.apply_till_changes(effects, now);
        self.share_rows_with_till(0..self.rows(), now);
    }

    /// The till's commands that were skipped since the last call, up to [`Effects::MOST_SKIPPED`].
    pub fn take_skipped_commands(&mut self) -> Vec<SkippedCommand> {
        std::mem::take(&mut self.skipped_commands)
    }

    /// The emulator is made at first use, and starts with the rows that the display has.
    pub(super) fn till_emulator(&mut self, now: Now) -> &mut TillEmulator {
        let till = match self.till.take() {
            Some(till) => till,
            None => {
                let mut till = TillEmulator::new(&self.setup, self.scene.settings(), now.instant);
                self.load_rows(&mut till, 0..self.rows(), now);
                till
            }
        };
        self.till.insert(till)
    }

    /// Copies rows that were written through another node into the till's emulator, so that the
    /// till's next commands act on them.
    pub(super) fn share_rows_with_till(&mut self, rows: Range<usize>, now: Now) {
        if let Some(mut till) = self.till.take() {
            self.load_rows(&mut till, rows, now);
            self.till = Some(till);
        }
    }

    fn load_rows(&self, till: &mut TillEmulator, rows: Range<usize>, now: Now) {
        let screen = self.scene.screen_without_overlay(self.model(), &self.frame, now.instant);
        for (row, cells) in screen.rows().enumerate() {
            if rows.contains(&row) {
                // The till counts the columns as it wrote them, not as they were fitted.
                match &self.scene.content().rows[row].source {
                    RowSource::Cells(placed) => till.load_row(row, placed),
                    RowSource::Message { .. } => till.load_row(row, cells),
                }
            }
        }
        if let Some(picture) = &self.scene.content().picture {
            till.load_picture(picture);
        }
    }

    /// Runs the emulator's timeouts, and any marquee or clock that the till has started.
    pub(super) fn advance_till(&mut self, now: Now) {
        if let Some(till) = &mut self.till
            && till.deadline().is_some_and(|due| due <= now.instant)
        {
            let before = (till.dialect(), till.saved_place());
            let effects = till.advance(now.instant);
            // A pause can decide the dialect, and so change what the till has written.
            if (till.dialect(), till.saved_place()) != before || !effects.commanded.is_empty() {
                self.saved_revision += 1;
            }
            self.apply_till_changes(effects, now);
        }
    }

    fn apply_till_changes(&mut self, effects: Effects, now: Now) {
        self.till_replies(self.till_node).add(&effects.replies);
        if !effects.printed.is_empty() {
            self.printing_node = self.till_node;
        }
        let Some(till) = &mut self.till else {
            return;
        };
        let scene = self.scene.edit();
        let model = &self.setup.model;
        let left_out = till.copy_changes(
            effects.commanded,
            &mut scene.content,
            &mut scene.settings,
            model,
            now.instant,
        );
        self.scene.count_replaced(left_out);
        self.unknown_commands += effects.unknown_commands;
        self.skipped_commands.extend(effects.skipped);
        self.skipped_commands.truncate(Effects::MOST_SKIPPED);
        let mut job_start = 0;
        for job_end in effects.print_job_ends {
            self.outbox.print_from_stream(&effects.printed[job_start..job_end], now.instant);
            self.outbox.end_print_job(PrintSource::Stream);
            job_start = job_end;
        }
        self.outbox.print_from_stream(&effects.printed[job_start..], now.instant);
        if !till.is_printing() {
            self.outbox.end_print_job(PrintSource::Stream);
        }
    }
}
