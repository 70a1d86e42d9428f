//! Keeps a screen back while a till may be in the middle of drawing it.

use std::time::{Duration, Instant};

use crate::protocol::Model;

/// A write of this many bytes is unlikely to be a piece of a number.
const SEVERAL_CHARACTERS: usize = 8;

/// What one write of a till has done to its screen.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Drawn {
    Nothing,
    Part,
    /// See [`Emulator::has_repainted`](crate::protocol::Emulator::has_repainted).
    WholeScreen,
}

/// How long a frame waits for more of a till's writes.
#[derive(Clone, Copy)]
struct Wait {
    /// Writes that are this close together become one frame.
    gap: Duration,
    /// A till that never pauses still gets a frame this often.
    longest: Duration,
}

impl Wait {
    /// Long enough that "clear, then draw" does not flicker.
    const TEXT: Wait = Wait { gap: Duration::from_millis(15), longest: Duration::from_millis(100) };
    /// On a numeric display, half of a number looks like a whole one.
    const NUMERIC: Wait =
        Wait { gap: Duration::from_millis(150), longest: Duration::from_millis(300) };

    fn after(bytes: &[u8], model: &Model) -> Wait {
        let is_in_number =
            |byte: &u8| matches!(byte, b'0'..=b'9' | 0x80..) || b".,' -\0".contains(byte);
        if !model.abilities.numeric {
            Wait::TEXT
        } else if !bytes.last().is_some_and(is_in_number) {
            Wait::NUMERIC
        } else if bytes.len() >= SEVERAL_CHARACTERS {
            Wait { longest: Duration::from_secs(1), ..Wait::NUMERIC }
        } else {
            Wait { longest: Duration::from_secs(3), ..Wait::NUMERIC }
        }
    }
}

/// A till's writes since the last frame.
#[derive(Default)]
pub struct Burst {
    start: Option<Instant>,
    hold_until: Option<Instant>,
    last_whole_screen: Option<Instant>,
    /// The till has once drawn over a whole screen at once, as one does that writes its labels
    /// first and then its prices. Without the wait, the prices would flicker.
    draws_in_layers: bool,
}

impl Burst {
    /// Call this for each write of a till, with the `bytes` of that write.
    pub fn add(&mut self, bytes: &[u8], drawn: Drawn, model: &Model, now: Instant) {
        let wait = Wait::after(bytes, model);
        let follows_whole_screen = self.last_whole_screen.is_some_and(|at| now < at + wait.gap);
        match drawn {
            Drawn::Nothing => {}
            Drawn::Part => self.draws_in_layers |= follows_whole_screen,
            Drawn::WholeScreen => self.last_whole_screen = Some(now),
        }
        // A numeric display always waits, since it would show a number in a label as the price.
        if drawn == Drawn::WholeScreen && !self.draws_in_layers && !model.abilities.numeric {
            self.hold_until = None;
        } else {
            let start = *self.start.get_or_insert(now);
            self.hold_until = Some((now + wait.gap).min(start + wait.longest));
        }
    }

    /// When the next frame may be sent. `None` if it need not wait.
    pub fn held_until(&self, now: Instant) -> Option<Instant> {
        self.hold_until.filter(|until| now < *until)
    }

    /// Call this when a frame has been taken.
    pub fn end(&mut self) {
        self.start = None;
    }
}
