//! The Epson ESC/POS display set.

mod decode;
mod encode;

use super::pole::reader;
use super::quirks::{GLYPH_KEYS, ROUTING_KEYS, RUN_KEYS, TIMING_KEYS};
use super::sets::Definition;
use crate::screen::Size;

pub(super) use decode::{GRAMMAR, blink, counted_function, decode_shared, define_glyphs};
pub(super) use encode::{Modes, download_glyphs, filler, move_to};

pub(super) const DEFINITION: Definition = Definition {
    name: "epson",
    encoder: |model| Box::new(encode::Epson(model.clone())),
    emulator: |model, options, now| reader::emulator(&GRAMMAR, model, options, now),
    largest: Some(Size::LARGEST),
    quirks: &[
        TIMING_KEYS,
        RUN_KEYS,
        ROUTING_KEYS,
        &["max_brightness", "goes_dark", "cursor", "blink", "reverse", "annunciators"],
        GLYPH_KEYS,
    ],
};
