//! The 5x7 dot font.

use super::Dots;

pub fn glyph(character: char) -> Option<Dots> {
    (character == ' ').then(Dots::default)
}
