//! The Epson ESC/POS display set.

mod encode;

use super::quirks::{ROUTING_KEYS, RUN_KEYS, TIMING_KEYS};
use super::sets::Definition;
use crate::screen::Size;

pub(super) use encode::{download_glyphs, filler};

pub(super) const DEFINITION: Definition = Definition {
    name: "epson",
    encoder: |model| Box::new(encode::Epson(model.clone())),
    emulator: |_, _, _| todo!(),
    largest: Some(Size::LARGEST),
    quirks: &[
        TIMING_KEYS,
        RUN_KEYS,
        ROUTING_KEYS,
        &["max_brightness", "goes_dark", "cursor", "blink", "reverse", "annunciators"],
        &["glyphs", "glyph_format", "glyphs_stored"],
    ],
};
