//! Splits the contents of a file into text and control codes, and explains them.

use crate::protocol::sets::alpha::language::{
    COLOURS, EFFECTS, EXTENDED_OFFSET, code, mode, position,
};
use crate::protocol::{InputCharset, Page};
use crate::screen::Attributes;
use crate::text::CodePage;

/// What some bytes of a file mean.
pub enum Token<'a> {
    Text(&'a [u8]),
    /// A character's code, from `80`.
    Extended(u8),
    Mode {
        position: u8,
        mode: &'a [u8],
    },
    Colour(Attributes),
    Flash(bool),
    FixedWidth(bool),
    /// From 1 to 5.
    Speed(u8),
    NewLine,
    NewPage,
    InsertString(u8),
    InsertTime,
    /// A valid code for something that cells cannot show, such as a font or a picture.
    NotShown,
    Unknown,
}

/// Each token with its bytes.
pub fn tokens(mut file: &[u8]) -> impl Iterator<Item = (Token<'_>, &[u8])> {
    std::iter::from_fn(move || {
        let (token, length) = first_token(file)?;
        let bytes;
        (bytes, file) = file.split_at(length.min(file.len()));
        Some((token, bytes))
    })
}

fn first_token(file: &[u8]) -> Option<(Token<'_>, usize)> {
    Some(match *file {
        [] => return None,
        [b' '..=u8::MAX, ..] => {
            let length = file.iter().take_while(|byte| **byte >= b' ').count();
            (Token::Text(&file[..length]), length)
        }
        [code::MODE, position, mode::SPECIAL, _, ..] => {
            (Token::Mode { position, mode: &file[2..4] }, 4)
        }
        [code::MODE, position, _, ..] => (Token::Mode { position, mode: &file[2..3] }, 3),
        [code::EXTENDED, code::EXTENDED, offset, ..] => (Token::Extended(offset | 0x80), 3),
        [code::EXTENDED, offset @ b' '..=b'y', ..] => {
            (Token::Extended(offset + EXTENDED_OFFSET), 2)
        }
        // A colour of the text or of its shadow, as six hex digits.
        [code::COLOUR, b'Y' | b'Z', ..] => (Token::NotShown, 8),
        [code::COLOUR, byte, ..] => {
            // The others are rainbows and mixtures.
            let colour = COLOURS.iter().find(|(_, known)| *known == byte);
            (Token::Colour(colour.map_or(Attributes::MULTICOLOUR, |(colour, _)| *colour)), 2)
        }
        [code::FLASH, switch, ..] => (Token::Flash(switch == b'1'), 2),
        [code::FIXED_WIDTH, switch, ..] => (Token::FixedWidth(switch == b'1'), 2),
        [speed @ code::SLOWEST..=code::FASTEST, ..] => (Token::Speed(speed - code::SLOWEST + 1), 1),
        [code::NEW_LINE, ..] => (Token::NewLine, 1),
        [code::NEW_PAGE, ..] => (Token::NewPage, 1),
        [code::INSERT_STRING, label, ..] => (Token::InsertString(label), 2),
        [code::INSERT_TIME, ..] => (Token::InsertTime, 1),
        // Padding, "no pause", a line feed, and wide characters off and on.
        [0x00 | 0x09 | 0x0A | 0x11 | 0x12, ..] => (Token::NotShown, 1),
        // Double height, descenders, a counter or the temperature, the date, a picture, a font.
        [0x05 | 0x06 | code::EXTENDED | 0x0B | 0x14 | 0x1A, _, ..] => (Token::NotShown, 2),
        // Bold and its relatives.
        [0x1D, _, _, ..] => (Token::NotShown, 3),
        // A large picture, by its name.
        [0x1F, ..] => (Token::NotShown, 15),
        _ => (Token::Unknown, 1),
    })
}

/// Turns the text of a file into characters.
#[derive(Clone)]
pub struct Decoder {
    pub page: Option<Page>,
    /// `Some` when reading a till, and `None` when standing in for the sign.
    pub input_charset: Option<InputCharset>,
}

impl Decoder {
    pub fn text(&self, bytes: &[u8]) -> String {
        let own = self.page.as_ref().map(|page| &page.table);
        let (tries_utf8, page) = match &self.input_charset {
            None => (false, own),
            Some(InputCharset::Auto) => (true, own),
            Some(InputCharset::Utf8) => (true, None),
            Some(InputCharset::Page(page)) => (false, Some(page)),
        };
        let characters: Vec<char> = match str::from_utf8(bytes) {
            Ok(text) if tries_utf8 => text.chars().collect(),
            _ => bytes.iter().map(|byte| character(*byte, page)).collect(),
        };
        let as_shown = |character: char| match character {
            '^' => '¢',
            '~' => ' ',
            _ if character.is_control() => '?',
            _ => character,
        };
        characters.into_iter().map(as_shown).collect()
    }

    pub fn extended(&self, code: u8) -> char {
        character(code, self.page.as_ref().map(|page| &page.table))
    }

    pub fn explain(&self, token: &Token<'_>) -> String {
        let on_or_off = |is_on: &bool| if *is_on { "on" } else { "off" };
        match token {
            Token::Text(bytes) => format!("text {:?}", self.text(bytes)),
            Token::Extended(code) => format!("text \"{}\"", self.extended(*code)),
            Token::Mode { position, mode } => {
                let place = match *position {
                    position::TOP => "the top row",
                    position::BOTTOM => "the bottom row",
                    position::FILL => "all rows",
                    _ => "the middle",
                };
                let effect = EFFECTS.iter().find(|(_, bytes)| bytes == mode);
                format!("move to {place}, effect {}", effect.map_or("other", |(name, _)| name))
            }
            Token::Colour(colour) => {
                let words: Vec<&str> = colour.iter_names().map(|(name, _)| name).collect();
                format!("colour {}", words.join(" ").to_lowercase())
            }
            Token::Flash(is_on) => format!("blinking {}", on_or_off(is_on)),
            Token::FixedWidth(is_on) => format!("fixed width {}", on_or_off(is_on)),
            Token::Speed(speed) => format!("speed {speed}"),
            Token::NewLine => "new line".to_owned(),
            Token::NewPage => "new page".to_owned(),
            Token::InsertString(label) => format!("insert STRING file {}", label.escape_ascii()),
            Token::InsertTime => "insert the time".to_owned(),
            Token::NotShown => "ignored: a font, picture, date or other detail".to_owned(),
            Token::Unknown => "unknown control code".to_owned(),
        }
    }
}

/// A sign shows `?` for a character that it lacks.
fn character(byte: u8, page: Option<&CodePage>) -> char {
    if byte.is_ascii() {
        byte.into()
    } else {
        page.and_then(|page| page.decode(byte)).unwrap_or('?')
    }
}
