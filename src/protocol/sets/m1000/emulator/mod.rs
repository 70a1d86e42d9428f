//! The sign in software: receives messages, queues them behind a lock, and runs them.

mod background;
mod budget;
mod canvas;
mod cursor;
mod evidence;
mod explain;
mod modes;
mod parser;
mod running;
mod scroll;
mod sign;
mod text;

use std::collections::VecDeque;
use std::time::Instant;

use self::background::BackgroundMessage;
use self::modes::set_unless_zero;
use self::parser::{Fault, Op};
use self::running::{Progress, RunningMessage};
use self::sign::Sign;
use self::text::TextDecoder;
use super::character::StyledCharacter;
use super::font::SignFont;
use super::language::{
    END_MESSAGE, ESCAPE, LONGEST_MESSAGE, MAX_BRIGHTNESS, blink_period, command,
};
use crate::protocol::{
    Commanded, Effects, Emulator, EmulatorOptions, Evidence, Model, SavedModes, SavedPlace,
    SkipReason, SkippedCommand, Step, StepKind,
};
use crate::screen::{Cell, Picture, Position, Screen};
use parser::ModeChange;

/// How many messages the sign keeps waiting behind a locked one.
const LONGEST_QUEUE: usize = 8;

/// An M1000 in software. It collects bytes until a CR, and then runs them as a message.
///
/// Unlike the real sign, it never sends XOFF, because a till that obeyed it would be blocked.
#[derive(Clone)]
pub struct SignEmulator {
    address: Option<u8>,
    is_guessed: bool,
    /// The bytes of the message whose CR has not arrived yet.
    received: Vec<u8>,
    /// How many bytes of that message were dropped because it is too long.
    excess_bytes: usize,
    /// The last byte ended a message that had only text.
    follows_plain_text: bool,
    sign: Sign,
    running: Option<RunningMessage>,
    background: Option<BackgroundMessage>,
    /// The messages that wait because the running one is locked.
    queue: VecDeque<Vec<Op>>,
}

impl SignEmulator {
    pub fn new(model: &Model, options: EmulatorOptions) -> SignEmulator {
        let decoder =
            TextDecoder { pages: model.pages.clone(), input_charset: options.input_charset };
        SignEmulator {
            address: model.address,
            is_guessed: options.is_guessed,
            received: Vec::new(),
            excess_bytes: 0,
            follows_plain_text: false,
            sign: Sign::new(decoder),
            running: None,
            background: None,
            queue: VecDeque::new(),
        }
    }

    /// The steps of work since the time last moved.
    #[cfg(test)]
    pub fn steps(&self) -> usize {
        self.sign.budget.spent()
    }

    fn is_reading_till(&self) -> bool {
        self.sign.decoder.input_charset.is_some()
    }

    /// Address 0 means every sign. Without an address of its own, the emulator accepts any other
    /// address only when it is reading a till.
    fn accepts_address(&self, address: u8) -> bool {
        if address == 0 {
            return true;
        }
        match self.address {
            Some(own_address) => own_address == address,
            None => self.is_reading_till(),
        }
    }

    fn end_message(&mut self, now: Instant, effects: &mut Effects) {
        let length = self.received.len() + 1;
        let skipped_message = |reason| SkippedCommand::new(reason, &[], length);
        let mut ops = self.take_message(effects);
        let is_ours = match ops.first() {
            Some(&Op::Address(address)) => self.accepts_address(address),
            _ => true,
        };
        ops.retain(|op| !matches!(op, Op::Address(_)));
        if is_ours {
            effects.commanded |= commanded_by(&ops);
        }
        let outcome = if !is_ours {
            effects.skip(skipped_message(SkipReason::OtherAddress));
            "end of a message for another sign"
        } else if self.running.is_none() || !self.sign.modes.locked {
            self.sign.graphics_overran = false;
            self.start_message(ops, now);
            self.advance(now);
            if self.sign.graphics_overran {
                effects.skip(skipped_message(SkipReason::OutOfRange));
            }
            "end of the message: run it"
        } else if self.queue.len() < LONGEST_QUEUE {
            self.queue.push_back(ops);
            "end of the message: it waits behind a locked one"
        } else {
            effects.skip(skipped_message(SkipReason::QueueFull));
            "end of the message: dropped, since the queue behind a locked one is full"
        };
        trace(effects, &[END_MESSAGE], || outcome.to_owned());
    }

    /// Ends the messages that run in the new one's line.
    fn start_message(&mut self, ops: Vec<Op>, now: Instant) {
        let mut cursor = self.sign.cursor;
        if let Some(&Op::Line(line)) = ops.first() {
            cursor.select_line(line);
        }
        let interrupted = self.running.take().map(|it| BackgroundMessage::new(it, &self.sign));
        let mut earlier = interrupted.into_iter().chain(self.background.take());
        self.background = earlier.find(|message| message.is_outside(&cursor.band()));
        self.running = Some(RunningMessage::start(ops, &mut self.sign, now));
    }

    fn advance_background(&mut self, now: Instant) -> Option<Instant> {
        match self.background.as_mut()?.advance(&mut self.sign, now) {
            Progress::Busy { next_change } => next_change,
            Progress::EndedAt(_) => {
                self.background = None;
                None
            }
        }
    }

    fn advance_running(&mut self, now: Instant) -> Option<Instant> {
        loop {
            let running = self.running.as_mut()?;
            let end = match running.advance(&mut self.sign, now, !self.queue.is_empty()) {
                Progress::Busy { next_change } => return next_change,
                Progress::EndedAt(end) => end,
            };
            self.running = None;
            let ops = self.queue.pop_front()?;
            self.start_message(ops, end);
        }
    }

    /// Parses the received message and returns the parts that do something. It reports the others
    /// as skipped.
    fn take_message(&mut self, effects: &mut Effects) -> Vec<Op> {
        // The trace explains each part in the modes that will be in force when it runs.
        let mut modes = self.sign.modes;
        let mut ops = Vec::new();
        for (op, bytes) in parser::parse(&std::mem::take(&mut self.received)) {
            let is_text = matches!(op, Op::Text(_)) && !modes.graphics;
            let kind = if is_text { StepKind::Text } else { StepKind::Command };
            trace_as(effects, kind, bytes, || explain::explain(&op, &modes, &self.sign.decoder));
            if let Op::SetMode(change) = op {
                modes.apply(change);
            }
            match op {
                Op::Invalid(fault) => effects.skip(skipped_command(fault, bytes)),
                Op::Ignored => effects.skip(SkippedCommand::new(SkipReason::NoEffect, bytes, 1)),
                _ => ops.push(op),
            }
        }
        let excess_bytes = std::mem::take(&mut self.excess_bytes);
        if excess_bytes > 0 {
            effects.skip(SkippedCommand::new(SkipReason::TooLong, &[], excess_bytes));
            trace(effects, &[], || format!("over {LONGEST_MESSAGE} bytes: the rest is dropped"));
        }
        ops
    }
}

/// The record of a skipped command. It has the ESC and the letter, but not the arguments between.
fn skipped_command(fault: Fault, bytes: &[u8]) -> SkippedCommand {
    let reason = match fault {
        Fault::NoLetter => {
            return SkippedCommand::new(SkipReason::Unfinished, &[ESCAPE], bytes.len());
        }
        Fault::NoSuchCommand => SkipReason::Unknown,
        Fault::OutOfRange => SkipReason::OutOfRange,
        Fault::LateAddress | Fault::LateLine => SkipReason::Misplaced,
    };
    let letter = bytes[bytes.len() - 1];
    SkippedCommand::new(reason, &[ESCAPE, letter], bytes.len())
}

fn trace(effects: &mut Effects, bytes: &[u8], meaning: impl FnOnce() -> String) {
    trace_as(effects, StepKind::Command, bytes, meaning);
}

fn trace_as(effects: &mut Effects, kind: StepKind, bytes: &[u8], meaning: impl FnOnce() -> String) {
    if let Some(steps) = &mut effects.trace {
        steps.push(Step { kind, bytes: bytes.to_vec(), meaning: meaning() });
    }
}

fn commanded_by(ops: &[Op]) -> Commanded {
    let mut commanded = Commanded::empty();
    for op in ops {
        match op {
            Op::SetMode(ModeChange::Brightness(1..)) => commanded |= Commanded::BRIGHTNESS,
            Op::SetMode(_) => {}
            _ => commanded |= Commanded::TEXT,
        }
    }
    commanded
}

impl Emulator for SignEmulator {
    fn feed(&mut self, bytes: &[u8], now: Instant, effects: &mut Effects) {
        self.advance(now);
        for &byte in bytes {
            self.sign.budget.note_byte();
            if std::mem::take(&mut self.follows_plain_text) && byte == b'\n' && self.is_guessed {
                // That was a line of text, which must not clear the line before it.
                effects.evidence += Evidence::ERROR;
            }
            if byte == END_MESSAGE {
                self.follows_plain_text =
                    !self.received.is_empty() && !self.received.iter().any(u8::is_ascii_control);
                self.end_message(now, effects);
            } else if self.received.is_empty() && parser::control_op(byte) == Some(Op::Ignored) {
                // The LF of a CRLF is not part of the next message.
                effects.skip(SkippedCommand::new(SkipReason::NoEffect, &[byte], 1));
                trace(effects, &[byte], || "ignored".to_owned());
            } else if self.received.len() + 1 < LONGEST_MESSAGE {
                self.received.push(byte);
                if self.is_guessed {
                    effects.evidence += evidence::weigh(&mut self.received);
                }
            } else {
                self.excess_bytes = self.excess_bytes.saturating_add(1);
                if self.is_guessed {
                    effects.evidence += Evidence::ERROR;
                }
            }
        }
    }

    fn feed_command(&mut self, bytes: &[u8], now: Instant, effects: &mut Effects) -> usize {
        let (held, evidence) = (self.received.len(), effects.evidence);
        for (count, &byte) in (1..).zip(bytes) {
            self.feed(&[byte], now, effects);
            if self.received.len() != held + count || effects.evidence != evidence {
                return count;
            }
        }
        bytes.len()
    }

    fn copy(&self) -> Option<Box<dyn Emulator>> {
        Some(Box::new(self.clone()))
    }

    fn feed_text(&mut self, text: &str, now: Instant, effects: &mut Effects) {
        self.feed(&self.sign.decoder.encode(text, self.sign.modes.font), now, effects);
    }

    fn is_between_commands(&self) -> bool {
        self.received.is_empty()
    }

    fn abandon_unfinished(&mut self, effects: &mut Effects) {
        if !self.received.is_empty() {
            effects.skip(SkippedCommand::new(SkipReason::Unfinished, &[], self.received.len()));
            trace(effects, &self.received, || "a message without its CR: dropped".to_owned());
            self.received.clear();
            self.excess_bytes = 0;
        }
    }

    fn allows_long_pauses(&self) -> bool {
        true
    }

    fn advance(&mut self, now: Instant) -> Option<Instant> {
        self.sign.budget.move_to(now);
        [self.advance_running(now), self.advance_background(now)].into_iter().flatten().min()
    }

    /// When reading a till, the screen is always 2x20. When standing in for the sign, its size
    /// depends on the fonts of the text on the panel.
    fn screen(&self) -> Screen {
        let Sign { canvas, cursor, modes, .. } = &self.sign;
        let font = modes.current_font();
        let size = if self.is_reading_till() {
            SignFont::default().size()
        } else {
            canvas.size_of_text().unwrap_or(font.size())
        };
        Screen {
            cells: (0..size.rows).flat_map(|row| canvas.row_cells(row, size.columns)).collect(),
            brightness: modes.brightness,
            cursor: Position::new(
                (cursor.y / font.height()).min(size.rows - 1),
                (cursor.x / font.width()).min(size.columns - 1),
            ),
            blink_period: blink_period(modes.blink_rate),
            panel: Some(canvas.pixels()),
            picture: if self.is_reading_till() { canvas.picture() } else { None },
            ..Screen::blank(size, MAX_BRIGHTNESS)
        }
    }

    fn wrapped_text(&self, row: usize) -> Option<String> {
        self.sign.wrapped_text(row)
    }

    /// Ends the running message, unless it is scrolling another row. It ends even a locked message,
    /// which no bytes on the wire can do.
    fn load_row(&mut self, row: usize, cells: &[Cell]) {
        let font = if self.is_reading_till() {
            SignFont::default()
        } else {
            self.sign.modes.current_font()
        };
        if row >= font.size().rows {
            return;
        }
        let top = row * font.height();
        let bottom = top + font.height();
        let scrolled = self.running.as_ref().and_then(RunningMessage::scrolled_band);
        let is_scrolling_another_row =
            scrolled.is_some_and(|band| band.end <= top || bottom <= band.start);
        if !is_scrolling_another_row {
            self.running = None;
            self.queue.clear();
        }
        self.background.take_if(|message| !message.is_outside(&(top..bottom)));
        for column in 0..font.size().columns {
            let cell = cells.get(column).copied().unwrap_or(Cell::BLANK);
            self.sign.canvas.draw(
                column * font.width(),
                top,
                &StyledCharacter::of_cell(cell, font),
            );
        }
    }

    fn load_picture(&mut self, picture: &Picture) {
        self.sign.canvas.load(picture);
    }

    fn saved_modes(&self) -> SavedModes {
        let line = command!("{}L", self.sign.cursor.line());
        SavedModes([line, self.sign.modes.to_commands()].concat())
    }

    fn saved_place(&self) -> SavedPlace {
        SavedPlace::within(self.received.clone())
    }

    fn restore_modes(&mut self, saved: &SavedModes, _now: Instant) {
        let length = saved.0.len().min(LONGEST_MESSAGE);
        for (op, _) in parser::parse(&saved.0[..length]) {
            match op {
                Op::Line(line) => self.sign.cursor.select_line(line),
                Op::SetMode(change) => self.sign.modes.apply(change),
                Op::Scroll { speed, .. } => {
                    set_unless_zero(&mut self.sign.modes.scroll_speed, speed)
                }
                _ => {}
            }
        }
    }
}
