//! From the bytes a program writes to the characters a display can show.

mod code_page;
mod national;

pub use code_page::CodePage;
pub use national::NationalSet;

/// A name without the differences that people do not mean: case, spaces, `-` and `_`.
pub fn folded_name(name: &str) -> String {
    name.chars().filter(|c| !matches!(c, '-' | '_' | ' ')).flat_map(char::to_lowercase).collect()
}
