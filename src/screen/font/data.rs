//! The data files that are built into the program.

use super::sheet::Sheet;

macro_rules! sheet {
    ($name:literal) => {
        Sheet { name: $name, text: include_str!(concat!("data/", $name)) }
    };
}

pub static ASCII: Sheet = sheet!("ascii.txt");
pub static BEYOND_ASCII: [Sheet; 9] = [
    sheet!("latin.txt"),
    sheet!("marks.txt"),
    sheet!("greek.txt"),
    sheet!("cyrillic.txt"),
    sheet!("hebrew.txt"),
    sheet!("arabic.txt"),
    sheet!("katakana.txt"),
    sheet!("boxes.txt"),
    sheet!("symbols.txt"),
];
pub static ALIASES: Sheet = sheet!("aliases.txt");
pub static SHORT_BODIES: Sheet = sheet!("short_bodies.txt");
pub static LOW_BODIES: Sheet = sheet!("low_bodies.txt");
pub static ACCENT_PAIRS: Sheet = sheet!("accent_pairs.txt");
