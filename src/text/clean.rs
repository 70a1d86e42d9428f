//! Removes whatever cannot be shown from text, so that text can never act as a device command.

use std::iter::Peekable;
use std::str::Chars;

use unicode_normalization::UnicodeNormalization;

/// One line without control characters, terminal sequences and invisible marks, in composed form.
/// TABs stay, and every other kind of space becomes the plain one.
pub fn clean(line: &str) -> String {
    let mut kept = String::with_capacity(line.len());
    let mut rest = line.chars().peekable();
    while let Some(character) = rest.next() {
        if character == '\t' {
            kept.push('\t');
        } else if character == '\x1B' {
            skip_terminal_sequence(&mut rest);
        } else if character.is_whitespace() && kept.ends_with(char::is_numeric) {
            // Dropping a form feed or a vertical tab here could join two numbers.
            kept.push(' ');
        } else if character.is_control() || is_invisible(character) {
            continue;
        } else if character.is_whitespace() {
            kept.push(' ');
        } else {
            kept.push(character);
        }
    }
    if kept.is_ascii() { kept } else { kept.nfc().collect() }
}

/// Skips what follows an ESC, if it is a complete sequence of a kind that coloured output holds.
fn skip_terminal_sequence(rest: &mut Peekable<Chars<'_>>) {
    let mut after = rest.clone();
    let is_complete = match after.next() {
        // A control sequence, such as a colour: parameters, then one final character.
        Some('[') => {
            after.find(|c| !matches!(c, ' '..='?')).is_some_and(|c| matches!(c, '@'..='~'))
        }
        // An operating system command, such as a hyperlink. It ends with BEL or with `ESC \`.
        Some(']') => match after.find(|c| c.is_control()) {
            Some('\x1B') => after.next() == Some('\\'),
            end => end == Some('\x07'),
        },
        // The choice of ASCII, which some terminals' colour reset includes.
        Some('(') => after.next() == Some('B'),
        _ => false,
    };
    if is_complete {
        *rest = after;
    }
}

/// Soft hyphens, direction marks and byte order marks. The joiner U+200D stays, since it makes
/// several emoji one.
fn is_invisible(character: char) -> bool {
    matches!(
        character,
        '\u{AD}' | '\u{61C}' | '\u{200B}' | '\u{200C}' | '\u{200E}' | '\u{200F}' | '\u{202A}'..='\u{202E}'
            | '\u{2060}'..='\u{2069}' | '\u{FE00}'..='\u{FE0F}' | '\u{FEFF}'
    )
}

#[cfg(test)]
mod tests {
    use super::clean;

    #[test]
    fn colour_sequences_and_controls_are_dropped() {
        assert_eq!(clean("\x1B[1;31mSale\x1B(B\x1B[m\x07\x7F"), "Sale");
        assert_eq!(clean("\x1B]8;;file:///x\x1B\\link\x1B]8;;\x07"), "link");
    }

    #[test]
    fn a_device_command_leaves_only_its_printable_bytes() {
        assert_eq!(clean("\x1B@\x1F$\x01\x02\x0CHi"), "@$Hi");
        assert_eq!(clean("\x1B]Total 5"), "]Total 5");
    }

    #[test]
    fn a_form_feed_or_a_vertical_tab_keeps_two_numbers_apart() {
        assert_eq!(clean("\x0CQty 2\x0B5.00\x0C6.00"), "Qty 2 5.00 6.00");
    }

    #[test]
    fn equivalent_spellings_become_one() {
        assert_eq!(clean("\u{FEFF}Cre\u{300}me"), "Crème");
        assert_eq!(clean("1\u{202F}234,50\u{A0}€\tx"), "1 234,50 €\tx");
    }
}
