//! The receiving half of a command set: software that behaves like a display.

use std::sync::Arc;
use std::time::Instant;

use serde::{Deserialize, Serialize};

use super::{Evidence, Page, SkippedCommand};
use crate::screen::{Cell, Picture, Position, Screen};
pub use crate::text::InputCharset;
use crate::text::{CodePage, NationalSet};

/// Reads bytes in one command set, and keeps the screen that a device would show.
///
/// An emulator has three uses: it reads what a till sends, it is the `sim` display, and it checks
/// the encoder in tests. The result must not depend on how the bytes are split into calls, and
/// memory and work must be bounded whatever the bytes are.
pub trait Emulator: Send {
    fn feed(&mut self, bytes: &[u8], now: Instant, effects: &mut Effects);

    /// Feeds the first of `bytes`, which must not be empty, and perhaps more of the same command.
    /// Returns how many it took. Only the last of them may be [`Evidence`] or cause any effect. The
    /// screen need not be up to date until the next [`Emulator::feed`] or [`Emulator::advance`].
    fn feed_command(&mut self, bytes: &[u8], now: Instant, effects: &mut Effects) -> usize {
        self.feed(&bytes[..1], now, effects);
        1
    }

    /// An emulator in the same state, if one can be made.
    fn copy(&self) -> Option<Box<dyn Emulator>> {
        None
    }

    /// Like [`Emulator::feed`], for text whose characters are known, whatever the input charset is.
    fn feed_text(&mut self, text: &str, now: Instant, effects: &mut Effects) {
        self.feed(text.as_bytes(), now, effects);
    }

    /// Call this before the bytes that [`Emulator::has_repainted`] is to judge.
    fn start_write(&mut self) {}

    /// Whether the bytes since [`Emulator::start_write`] are a whole screen: they have replaced
    /// every cell, every row has text, and the last text has reached the end of its row or its line.
    fn has_repainted(&self) -> bool {
        false
    }

    /// Whether the next byte is surely for the display, and is not part of an unfinished command.
    fn is_between_commands(&self) -> bool {
        false
    }

    /// Whether some bytes are waiting for the rest of their command or message.
    fn is_mid_command(&self) -> bool {
        !self.is_between_commands()
    }

    /// Whether text would now go to a chained printer.
    fn may_print(&self) -> bool {
        false
    }

    /// Call this when the sender has paused briefly. Bytes that were held back as the possible
    /// start of a UTF-8 character are shown as single characters. A half-read command is kept.
    fn pause(&mut self, _now: Instant, _effects: &mut Effects) {}

    /// Call this when the sender has been silent for long. Any unfinished command, string or macro
    /// is forgotten, and bytes that were held back from the printer are passed on.
    fn abandon_unfinished(&mut self, effects: &mut Effects);

    /// Whether a sender may pause for any time in the middle of a command, as programs for a sign
    /// do. Silence is then no reason to call [`Emulator::abandon_unfinished`].
    fn allows_long_pauses(&self) -> bool {
        false
    }

    /// Runs marquees, clocks and scripts up to `now`. Returns when the screen next changes.
    fn advance(&mut self, now: Instant) -> Option<Instant>;

    fn screen(&self) -> Screen;

    /// The whole text that is scrolling through a row, if the emulator can tell.
    fn marquee(&self, _row: usize) -> Option<String> {
        None
    }

    /// The line that a row holds a part of, if the end of a row has split one of its numbers.
    fn wrapped_text(&self, _row: usize) -> Option<String> {
        None
    }

    /// A row's text, if its cells hold only a part: it scrolls, was cut, or has marks that share a
    /// cell. A numeric display takes its number from this.
    fn whole_text(&self, row: usize) -> Option<String> {
        self.marquee(row)
    }

    /// Replaces a row with text that did not come as bytes, and stops any animation in it. Cells
    /// and rows outside the screen are ignored.
    fn load_row(&mut self, row: usize, cells: &[Cell]);

    /// Puts back a [`Screen::picture`], whose text [`Emulator::load_row`] has loaded as plain rows.
    fn load_picture(&mut self, _picture: &Picture) {}

    /// Puts the cursor where another emulator has left it. A place outside the screen is ignored.
    fn load_cursor(&mut self, _cursor: Position) {}

    /// Bit n is set if row n was last written as a whole, as every row of a sign is. Text from
    /// another program must replace such a row, or old digits would join it.
    fn rows_written_whole(&self) -> u8 {
        u8::MAX
    }

    /// Takes over another emulator's [`Emulator::rows_written_whole`], after its rows and cursor.
    fn load_rows_written_whole(&mut self, _rows: u8) {}

    /// The name of the dialect that the emulator reads now. `None` if it was told the set.
    fn dialect(&self) -> Option<&'static str> {
        None
    }

    /// Whether the dialect is in doubt. Only the cells of the screen should be used meanwhile.
    fn is_undecided(&self) -> bool {
        false
    }

    /// Tells the emulator whether there is a chained printer. At first there is none.
    fn set_has_printer(&mut self, _has_printer: bool) {}

    /// Whether the sender has selected a chained printer.
    fn is_printing(&self) -> bool {
        false
    }

    /// The bytes for the printer that are held back, because they may start a routing command.
    fn held_printer_bytes(&self) -> &[u8] {
        &[]
    }

    /// The part of [`Emulator::saved_modes`] that selects the display or the printer.
    fn saved_route(&self) -> SavedModes {
        SavedModes::default()
    }

    /// The modes that a till sets once and then relies on, so that they can outlast a restart.
    fn saved_modes(&self) -> SavedModes;

    /// Restores the modes that [`Emulator::saved_modes`] returned. Anything else in `modes` is ignored.
    fn restore_modes(&mut self, modes: &SavedModes, now: Instant);

    /// Where the sender's next byte belongs, so that a restart can come between any two writes.
    fn saved_place(&self) -> SavedPlace;

    /// Restores all of `place` but its unfinished bytes, which the caller has to feed. Call this
    /// after the modes and the rows have been restored.
    fn restore_place(&mut self, _place: &SavedPlace) {}
}

/// What the bytes fed to an emulator cause, besides changes to the screen.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct Effects {
    pub commanded: Commanded,
    /// Bytes that the device sends back.
    pub replies: Vec<u8>,
    /// Bytes for a chained printer.
    pub printed: Vec<u8>,
    /// The length of `printed` at each point where the sender ended a print job.
    pub print_job_ends: Vec<usize>,
    /// How many commands were skipped as errors: unknown, out of range, unfinished and so on.
    pub unknown_commands: u64,
    /// The first [`Effects::MOST_SKIPPED`] commands that were skipped, as errors or not.
    pub skipped: Vec<SkippedCommand>,
    /// How well the bytes fit the set. Only an emulator whose set is guessed says that.
    pub evidence: Evidence,
    /// Set this to `Some` to have each command explained.
    pub trace: Option<Vec<Step>>,
}

bitflags::bitflags! {
    /// The kinds of command that were carried out, whether or not they changed anything.
    ///
    /// A reset sets none of the settings here. Many tills reset before every screen, and that must
    /// not undo a brightness that the user has chosen.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct Commanded: u8 {
        /// Text, or a clear.
        const TEXT = 1;
        const BRIGHTNESS = 1 << 1;
        const ON_OR_OFF = 1 << 2;
        const CURSOR = 1 << 3;
        const BLINK_PERIOD = 1 << 4;
        const ANNUNCIATORS = 1 << 5;
    }
}

impl Effects {
    pub const MOST_SKIPPED: usize = 64;

    pub(super) fn skip(&mut self, command: SkippedCommand) {
        if command.reason().is_error() {
            self.unknown_commands += 1;
        }
        if self.skipped.len() < Effects::MOST_SKIPPED {
            self.skipped.push(command);
        }
    }
}

/// One command, or one run of text, explained in words for `poledisp decode`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Step {
    pub kind: StepKind,
    pub bytes: Vec<u8>,
    pub meaning: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StepKind {
    Command,
    /// Text that is shown, and is not part of a command.
    Text,
    /// Bytes that are passed on to a chained printer.
    Printed,
    /// Padding bytes, which do nothing.
    Filler,
}

impl Step {
    pub fn is_text(&self) -> bool {
        self.kind == StepKind::Text
    }
}

/// What an emulator needs to know besides its model.
#[derive(Clone, Debug, Default)]
pub struct EmulatorOptions {
    /// `Some` when the emulator reads a till. `None` when it stands in for the device itself.
    pub input_charset: Option<InputCharset>,
    /// The page and the national set that the device's switches select, if it has no commands to
    /// select them.
    pub switched_page: Option<CodePage>,
    pub switched_national: NationalSet,
    /// The till is only guessed to speak this set. The emulator then reports [`Evidence`], and puts
    /// up with habits that programs have from other sets.
    pub is_guessed: bool,
    /// The pages that Epson's `ESC t` selects in a guessed set that lacks the command.
    pub borrowed_pages: Arc<[Page]>,
    /// The display's columns, if it has fewer than the emulator.
    pub narrow_width: Option<usize>,
}

/// Commands in the emulator's own set that restore its modes. They are saved across restarts.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct SavedModes(pub Vec<u8>);

/// How far a till has come. It is saved across restarts, so the names are a stored format.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct SavedPlace {
    /// The cursor's row and column, counted from 0.
    pub cursor: (usize, usize),
    /// The last column has just been written, and the cursor has not wrapped yet.
    pub is_past_end: bool,
    /// See [`Emulator::rows_written_whole`].
    pub whole_rows: u8,
    /// The cursor wraps only when the next character comes, unlike that of the set's own display.
    pub wraps_late: bool,
    pub is_self_testing: bool,
    /// The line endings that have not moved the cursor yet, and how the row was reached.
    pub flow: [u8; 5],
    /// A numeric display's number.
    pub number: String,
    /// The start of a command or character.
    pub unfinished: Vec<u8>,
}

impl SavedPlace {
    /// For a set that keeps nothing else from one command to the next.
    pub fn within(unfinished: Vec<u8>) -> SavedPlace {
        SavedPlace { unfinished, ..SavedPlace::default() }
    }
}
