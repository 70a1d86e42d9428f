//! Turns the bytes of a message's text into characters.

use crate::protocol::sets::m1000::font::SignFont;
use crate::protocol::sets::m1000::language::SYMBOLS;
use crate::protocol::{InputCharset, Page};
use crate::text::CodePage;

const BYTE_ORDER_MARK: char = '\u{FEFF}';

/// Decodes text in the code page of the current font, or in the character set that a till uses.
#[derive(Clone)]
pub struct TextDecoder {
    pub pages: Vec<Page>,
    /// `Some` when reading a till, and `None` when standing in for the sign.
    pub input_charset: Option<InputCharset>,
}

impl TextDecoder {
    /// `font` is `None` if no command has selected a font yet.
    pub fn decode(&self, bytes: &[u8], font: Option<SignFont>) -> Vec<char> {
        let (tries_utf8, page) = self.charset(font);
        if !tries_utf8 {
            return bytes.iter().map(|&byte| decode_byte(byte, page)).collect();
        }
        let mut characters = Vec::new();
        for chunk in bytes.utf8_chunks() {
            let valid = chunk.valid().chars().filter(|&character| character != BYTE_ORDER_MARK);
            characters.extend(valid.map(replace_control));
            characters.extend(chunk.invalid().iter().map(|&byte| decode_byte(byte, page)));
        }
        characters
    }

    /// The bytes that [`TextDecoder::decode`] reads as `text`, with `?` for what it cannot read.
    pub fn encode(&self, text: &str, font: Option<SignFont>) -> Vec<u8> {
        let (false, page) = self.charset(font) else {
            return text.into();
        };
        let code = |c: char| if c.is_ascii() { Some(c as u8) } else { page?.encode(c) };
        text.chars().map(|character| code(character).unwrap_or(b'?')).collect()
    }

    /// Whether UTF-8 is tried first, and the page for the other bytes.
    fn charset(&self, font: Option<SignFont>) -> (bool, Option<&CodePage>) {
        let page_of_font = font.unwrap_or_default().code_page(&self.pages);
        match &self.input_charset {
            None => (false, page_of_font),
            Some(InputCharset::Auto) => (font.is_none(), page_of_font),
            Some(InputCharset::Utf8) => (true, None),
            Some(InputCharset::Page(page)) => (false, Some(page)),
        }
    }
}

fn decode_byte(byte: u8, page: Option<&CodePage>) -> char {
    let character = match byte {
        0x00..=0x1F => SYMBOLS.iter().find(|(code, _)| *code == byte).map(|(_, symbol)| *symbol),
        0x20..=0x7E => Some(char::from(byte)),
        // The manual's chart has a second grave accent here, and not the IBM PC's house.
        0x7F => Some('`'),
        0x80.. => page.and_then(|page| page.decode(byte)),
    };
    character.unwrap_or(char::REPLACEMENT_CHARACTER)
}

/// The sign has a symbol for each ASCII control character, but none for the other ones.
fn replace_control(character: char) -> char {
    if character.is_ascii_control() {
        decode_byte(character as u8, None)
    } else if character.is_control() {
        char::REPLACEMENT_CHARACTER
    } else {
        character
    }
}
