//! From the bytes a program writes to the characters a display can show.

mod bidi;
mod clean;
mod code_page;
mod decode;
mod gather;
mod kana;
mod layout;
mod national;
pub mod spell;

pub use clean::clean;
pub use code_page::CodePage;
pub use decode::{InputCharset, decode_file};
pub use gather::{Gatherer, LONGEST_MESSAGE, Message, TooLong};
pub use layout::{Alignment, RowLayout};
pub use national::NationalSet;

/// A name without the differences that people do not mean: case, spaces, `-` and `_`.
pub fn folded_name(name: &str) -> String {
    name.chars().filter(|c| !matches!(c, '-' | '_' | ' ')).flat_map(char::to_lowercase).collect()
}
