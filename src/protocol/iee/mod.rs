//! The IEE PDK-4UP5's set. It borrows from Epson's, but an undefined code can upset the module.

mod decode;
mod encode;

use std::time::Duration;

use super::pole::reader;
use super::quirks::{RUN_KEYS, TIMING_KEYS};
use super::sets::Definition;
use crate::screen::Size;

pub(super) const DEFINITION: Definition = Definition {
    name: "iee",
    encoder: |model| Box::new(encode::Iee::new(model)),
    emulator: |model, options, now| reader::emulator(&decode::GRAMMAR, model, options, now),
    largest: Some(Size::LARGEST),
    quirks: &[TIMING_KEYS, RUN_KEYS, &["max_brightness", "cursor", "blink", "reverse", "glyphs"]],
};

/// The codes from here up are user glyphs in every table.
pub(super) const FIRST_GLYPH: u8 = 0xF8;
const BLINK_STEP: Duration = Duration::from_millis(50);
const LONGEST_BLINK: u8 = 0x3F;
const SELECT: &[u8] = b"\x1B=\x02";
