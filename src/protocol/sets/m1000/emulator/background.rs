//! A message that goes on in one line while later messages use the other.
//!
//! The manual says that a scroll lasts until "another message takes control of the line".

use std::mem::swap;
use std::ops::Range;
use std::time::Instant;

use super::cursor::Cursor;
use super::modes::SignModes;
use super::running::{Progress, RunningMessage};
use super::sign::Sign;

/// A running message with a cursor and modes of its own, which later messages do not disturb.
#[derive(Clone)]
pub struct BackgroundMessage {
    message: RunningMessage,
    cursor: Cursor,
    modes: SignModes,
}

impl BackgroundMessage {
    pub fn new(message: RunningMessage, sign: &Sign) -> BackgroundMessage {
        BackgroundMessage { message, cursor: sign.cursor, modes: sign.modes }
    }

    /// Whether it leaves these rows of dots alone.
    pub fn is_outside(&self, band: &Range<usize>) -> bool {
        let own = match self.message.scrolled_band() {
            Some(scrolled) if self.cursor.line() == 0 => scrolled,
            _ => self.cursor.band(),
        };
        own.end <= band.start || band.end <= own.start
    }

    pub fn advance(&mut self, sign: &mut Sign, now: Instant) -> Progress {
        self.swap_with(sign);
        let progress = self.message.advance(sign, now, false);
        self.swap_with(sign);
        progress
    }

    fn swap_with(&mut self, sign: &mut Sign) {
        // These two are for the whole sign.
        self.modes.brightness = sign.modes.brightness;
        self.modes.blink_rate = sign.modes.blink_rate;
        swap(&mut self.cursor, &mut sign.cursor);
        swap(&mut self.modes, &mut sign.modes);
    }
}
