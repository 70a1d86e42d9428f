//! The 5x7 dot font.

mod sheet;

use std::sync::LazyLock;

use super::Dots;
use sheet::Sheet;

static ASCII: LazyLock<[Option<Dots>; 128]> = LazyLock::new(|| {
    let sheet = Sheet { name: "ascii.txt", text: include_str!("data/ascii.txt") };
    let mut table = [None; 128];
    for (character, dots) in sheet.pictures(Dots::HEIGHT).expect("the built-in font is valid") {
        table[character as usize] = Some(dots);
    }
    table
});

pub fn glyph(character: char) -> Option<Dots> {
    *ASCII.get(character as usize)?
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn printable_ascii_is_drawn() {
        assert!((' '..='~').all(|character| glyph(character).is_some()));
    }
}
