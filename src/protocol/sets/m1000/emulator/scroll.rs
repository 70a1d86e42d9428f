//! Scrolls text, which enters a row at the right edge and pushes the old content out to the left.
//!
//! A column in this file is a column of dots.

use std::ops::Range;
use std::time::{Duration, Instant};

use super::canvas::DotCanvas;
use crate::protocol::sets::m1000::character::StyledCharacter;
use crate::protocol::sets::m1000::panel::{HEIGHT, WIDTH};

/// The text of one pass of a scroll. A repeated character is stored only once.
#[derive(Clone, Default)]
pub struct ScrolledText {
    /// Each character, with the column at which its first copy starts.
    runs: Vec<(u64, StyledCharacter)>,
    width: u64,
}

impl ScrolledText {
    pub fn push(&mut self, character: StyledCharacter, count: usize) {
        self.runs.push((self.width, character));
        self.width += (count * character.font.width()) as u64;
    }

    /// The character at a column of the endlessly repeated text, and the column within its cell.
    fn at(&self, column: u64) -> (&StyledCharacter, usize) {
        let column = column % self.width;
        let index = self.runs.partition_point(|&(start, _)| start <= column) - 1;
        let (start, character) = &self.runs[index];
        (character, (column - start) as usize % character.font.width())
    }
}

/// A scroll in progress. Its position follows from the time since it started.
#[derive(Clone)]
pub struct Scroll {
    text: ScrolledText,
    /// The rows of dots that move.
    pub band: Range<usize>,
    start: Instant,
    /// How long a column takes to cross the panel.
    crossing: Duration,
    /// How many columns the text moves in all its passes, or `None` if it scrolls for ever.
    length: Option<u64>,
    /// How many columns the text has moved on the canvas so far.
    moved: u64,
}

impl Scroll {
    /// Returns `None` if there is nothing to scroll.
    pub fn new(
        text: ScrolledText,
        y: usize,
        speed: u8,
        passes: u8,
        start: Instant,
    ) -> Option<Scroll> {
        let height = text.runs.iter().map(|(_, character)| character.font.height()).max()?;
        let top = y.min(HEIGHT - height);
        let crossing = Duration::from_millis(match speed {
            1 => 5000,
            2 => 3000,
            _ => 1500,
        });
        let length = (passes > 0).then(|| u64::from(passes) * text.width);
        Some(Scroll { text, band: top..top + height, start, crossing, length, moved: 0 })
    }

    /// Moves the text to where it is at `now`. This costs no more than redrawing the row, however
    /// much time has passed. Returns the steps of work.
    pub fn advance(&mut self, now: Instant, canvas: &mut DotCanvas) -> usize {
        let elapsed = now.saturating_duration_since(self.start);
        let due = (elapsed.as_nanos() * WIDTH as u128 / self.crossing.as_nanos()) as u64;
        let due = due.min(self.length.unwrap_or(u64::MAX)).max(self.moved);
        let distance = (due - self.moved).min(WIDTH as u64);
        if distance == 0 {
            return 0;
        }
        canvas.shift_left(self.band.clone(), distance as usize);
        for from_right in 1..=distance {
            let (character, column) = self.text.at(due - from_right);
            canvas.draw_column(WIDTH - from_right as usize, self.band.start, character, column);
        }
        self.moved = due;
        distance as usize * self.band.len()
    }

    pub fn end(&self) -> Option<Instant> {
        self.length.map(|length| self.time_of(length))
    }

    pub fn next_step(&self) -> Instant {
        self.time_of(self.moved + 1)
    }

    /// The time at which the text has moved by `columns`.
    fn time_of(&self, columns: u64) -> Instant {
        let micros = (u128::from(columns) * self.crossing.as_micros()).div_ceil(WIDTH as u128);
        self.start + Duration::from_micros(micros as u64)
    }
}
