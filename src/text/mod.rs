//! Turns the bytes that a program writes into the characters that a display can show.
//!
//! `gather` collects writes into messages, `decode` turns their bytes into characters, and `clean`
//! drops control characters. `spell` then replaces the characters that the display lacks, and
//! `layout` fits the result into a row. For a display with no letters, `number` finds the price.

mod arabic;
mod bidi;
mod clean;
mod code_page;
mod cut;
mod decode;
mod gather;
mod kana;
mod layout;
mod national;
mod number;
pub mod spell;
mod utf16;

pub use clean::clean;
pub use code_page::CodePage;
pub use cut::{cut_between_numbers, shorten, shorten_before_price, splits_number, without_padding};
pub use decode::{InputCharset, decode_file, decode_toml};
pub use gather::{Gatherer, LONGEST_MESSAGE, Message, SavedGatherer, TooLong};
pub use layout::{Alignment, RowLayout, SCROLL_GAP};
pub use national::NationalSet;
pub use number::{Notation, NumberRow, join_wrapped, number_to_show};
pub use utf16::MarkedUtf16;

/// A name in the form in which names are compared: lower case, without spaces, `-` or `_`.
pub fn folded_name(name: &str) -> String {
    name.chars().filter(|c| !matches!(c, '-' | '_' | ' ')).flat_map(char::to_lowercase).collect()
}

/// The words of a list that a user has typed, with commas or any kind of space between them.
pub fn words(list: &str) -> impl Iterator<Item = &str> {
    list.split(|c: char| c == ',' || c.is_whitespace()).filter(|word| !word.is_empty())
}
