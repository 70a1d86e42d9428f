//! Small differences between devices of one command set, which the configuration can override.

mod overrides;

use std::time::Duration;

pub use overrides::QuirkValue;
pub(super) use overrides::{GLYPH_KEYS, HASH_KEYS, ROUTING_KEYS, RUN_KEYS, TIMING_KEYS};

use super::{BlinkUnit, Frame, FrameCell, Model};
use crate::screen::Attributes;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Quirks {
    /// Rewrite a changed row from its first column instead of sending only the changed cells.
    pub whole_rows: bool,
    /// Never write the last cell, for a device that scrolls after it in every mode.
    pub skip_last_cell: bool,
    pub after_reset: Duration,
    pub after_clear: Duration,
    pub between_commands: Duration,
    /// The least silence after an update.
    pub min_interval: Duration,
    /// The commands of the set that this model does not have.
    pub lacks: Features,
    pub glyph_format: GlyphFormat,
    /// Whether a glyph download may wear an EEPROM, so that a repaint must not repeat it.
    pub glyphs_stored: bool,
    /// Whether a new page or national set also changes the cells on show. Only emulators ask.
    pub redraws_cells: bool,
    /// Where `!#` could start a command.
    pub hash_guard: Option<HashGuard>,
    /// The most characters that the device's own marquee takes.
    pub marquee_limit: usize,
    /// What takes a UTC display from the enhanced set to the standard one.
    pub leave_enhanced: Vec<u8>,
    /// Whether LCDproc may have left an AEDEX display with its own attention code.
    pub after_lcdproc: bool,
}

bitflags::bitflags! {
    /// The parts of a command set that only some of its devices have.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct Features: u16 {
        const CURSOR = 1;
        const BRIGHTNESS = 1 << 1;
        const REVERSE = 1 << 2;
        const BLINK = 1 << 3;
        const GLYPHS = 1 << 4;
        const GLYPH_SWITCH = 1 << 5;
        const ROUTING = 1 << 6;
        const PUNCTUATION = 1 << 7;
        const ANNUNCIATORS = 1 << 8;
        const RUN_MACRO = 1 << 9;
        const CLOCK = 1 << 10;
        const SELF_TEST = 1 << 11;
        const CLEAR_TO_END = 1 << 12;
        const FIVE_LAYERS = 1 << 13;
    }
}

/// How the Epson and CD5220 sets lay out a user glyph.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum GlyphFormat {
    /// A width byte, then columns whose top dot is bit 6.
    #[default]
    TopBit6,
    /// A width byte, then columns whose top dot is bit 0.
    TopBit0,
    /// No width byte, the top dot is bit 0, and each download replaces every glyph.
    Ld220,
    /// One code, then the 35 dots packed row by row.
    Packed,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct HashGuard {
    pub replacement: u8,
    /// Whether a `#` is replaced even with no `!` before it.
    pub everywhere: bool,
}

impl HashGuard {
    pub const AFTER_BANG: HashGuard = HashGuard { replacement: b'?', everywhere: false };
}

impl Model {
    pub(super) fn has(&self, features: Features) -> bool {
        !self.quirks.lacks.intersects(features)
    }

    /// Changes the codes that this model must not be sent into what it will really show.
    pub fn make_safe(&self, frame: &mut Frame) {
        if self.set == super::CommandSet::M1000 {
            super::m1000::make_safe(frame);
        }
        for row in frame.cells.chunks_mut(frame.size.columns) {
            self.guard_hashes(row.iter_mut().map(|cell| &mut cell.code));
        }
        if let Some(last) = frame.cells.last_mut().filter(|_| self.quirks.skip_last_cell) {
            // A row or a screen blinks as one, its unwritten cell included.
            let attributes = last.attributes & self.shared_attributes();
            *last = FrameCell { attributes, ..FrameCell::BLANK };
        }
    }

    /// Makes codes that are sent one after the other unable to spell `!#`.
    pub(super) fn guard_hashes<'a>(&self, codes: impl Iterator<Item = &'a mut u8>) {
        let Some(guard) = self.quirks.hash_guard else { return };
        let mut previous = b' ';
        for code in codes {
            if *code == b'#' && (guard.everywhere || previous == b'!') {
                *code = guard.replacement;
            }
            previous = *code;
        }
    }

    /// The attributes that a command gives to many cells at once, without rewriting them.
    pub(super) fn shared_attributes(&self) -> Attributes {
        match self.abilities.blink {
            Some(BlinkUnit::Cell) => Attributes::empty(),
            _ => Attributes::BLINK,
        }
    }
}
