//! The forgiving reader: plain text, with the commands of the Epson and CD5220 sets.

use std::time::Instant;

use super::epson::{self, counted_function};
use super::models::{self, pages};
use super::pole::command::Command;
use super::pole::grammar::{CR, Context, ESC, ESCAPE_EQUALS, Grammar, Habits, Parsed, broken_off};
use super::pole::reader;
use super::{Emulator, EmulatorOptions, InputCharset, Model, cd5220};
use crate::screen::Size;

const GS: u8 = 0x1D;
const LONGEST_TERMINAL_SEQUENCE: usize = 48;
const PRINTER_COMMAND: &str = "printer command";
const TERMINAL_SEQUENCE: &str = "terminal sequence";

static GRAMMAR: Grammar = Grammar {
    name: "auto",
    decode,
    routes: ESCAPE_EQUALS,
    habits: Habits::FORGIVING,
    till_pages: &[
        pages::PRINTER_EXTRA,
        pages::PARTNER_EPSON,
        pages::CD5220,
        pages::PARTNER_CD5220_EXTRA,
    ],
    ..Grammar::PLAIN
};

/// The reader behind `input = "auto"`.
pub fn auto_emulator(size: Size, input_charset: InputCharset, now: Instant) -> Box<dyn Emulator> {
    let options =
        EmulatorOptions { input_charset: Some(input_charset), ..EmulatorOptions::default() };
    reader::emulator(&GRAMMAR, &Model { size, ..models::rows::epson() }, options, now)
}

fn decode(bytes: &[u8], context: &Context) -> Parsed {
    let skip = |length, what| {
        if bytes.len() < length { Parsed::More } else { Parsed::Done(Command::Foreign(what)) }
    };
    match *bytes {
        [CR] => Parsed::Done(Command::CarriageReturn),
        [0x0A] => Parsed::Done(Command::LineFeed),

        // After a colour, `ESC [ K` is a terminal's "erase", not the CD5220's move.
        [ESC, b'[', b'K'] if context.follows_unknown => skip(3, TERMINAL_SEQUENCE),
        [ESC, b'['] | [ESC, b'[', b'A'..=b'D' | b'H' | b'K' | b'L' | b'R'] => {
            cd5220::decode(bytes, context)
        }
        [ESC, b'[', .., 0x40..=0x7E] | [ESC, b'(', b'B'] => skip(3, TERMINAL_SEQUENCE),
        [ESC, b'[', .., 0x20..=0x3F] if bytes.len() < LONGEST_TERMINAL_SEQUENCE => Parsed::More,
        [ESC, b'[', ..] => broken_off(bytes),

        // Libraries for receipt printers send their styles and cuts to displays too.
        [ESC | GS, b'(', ..] => counted_function(bytes, PRINTER_COMMAND),
        [ESC, b'p', ..] => skip(5, PRINTER_COMMAND),
        [ESC, b'c', b'3'..=b'5', ..] | [ESC, b'$' | b'\\', ..] => skip(4, PRINTER_COMMAND),
        [GS, b'V', b'A' | b'B', ..] | [GS, b'L' | b'W' | b'P', ..] => skip(4, PRINTER_COMMAND),
        [
            ESC,
            b' ' | b'!' | b'-' | b'3' | b'E' | b'G' | b'J' | b'M' | b'V' | b'a' | b'd' | b'r'
            | b'{',
            ..,
        ]
        | [GS, b'!' | b'B' | b'H' | b'V' | b'b' | b'f' | b'h' | b'w' | b'|', ..] => {
            skip(3, PRINTER_COMMAND)
        }
        [GS] => Parsed::More,
        [GS, 0..=0x1F] => broken_off(bytes),

        // Both sets have `ESC W`. Where either would do, a window that starts in the right half
        // is taken for a scroll window that ends there.
        [ESC, b'W', 0, ..] | [ESC, b'W', 1, 2..=40, ..] | [ESC, b'W', 1, 1, 11..=40, ..] => {
            cd5220::decode(bytes, context)
        }
        [ESC, 0x11..=0x13 | b'l' | b'Q' | b'*' | b'_' | b'f' | b'c', ..] => {
            cd5220::decode(bytes, context)
        }
        _ => (epson::GRAMMAR.decode)(bytes, context),
    }
}
