//! The common dialect: plain text, with the commands of the Epson and CD5220 sets. Many programs mix
//! those two, and add commands that are meant for a printer or a terminal.

use crate::protocol::CommandSet;
use crate::protocol::character::ascii::{CR, ESC, GS, US};
use crate::protocol::character::grammar::{
    Behaviour, Command, Context, ESCAPE_EQUALS, Grammar, Parsed, counted_function, interrupted,
    position, unknown_after,
};
use crate::protocol::character::pages::Numbering;
use crate::protocol::quirks::GlyphFormat;
use crate::protocol::sets::{cd5220, epson};

/// The sets that this dialect reads.
pub const SETS: [CommandSet; 2] = [CommandSet::Epson, CommandSet::Cd5220];
/// Its name until it has read a command.
pub const TEXT: &str = "text";

const STX: u8 = 0x02;
const LONGEST_TERMINAL_SEQUENCE: usize = 48;
const PRINTER_COMMAND: &str = "printer command";
const TERMINAL_SEQUENCE: &str = "terminal sequence";

/// Libraries for receipt printers drive displays too, and use the printers' numbers for pages.
const PRINTER_PAGES: Numbering = &[
    (0x0D, "cp857"),
    (0x0E, "cp737"),
    (0x0F, "iso-8859-7"),
    (0x21, "cp775"),
    (0x22, "cp855"),
    (0x23, "cp861"),
    (0x24, "cp862"),
    (0x25, "cp864"),
    (0x27, "iso-8859-2"),
    (0x28, "iso-8859-15"),
    (0x2D, "cp1250"),
    (0x2E, "cp1251"),
    (0x2F, "cp1253"),
    (0x30, "cp1254"),
    (0x31, "cp1255"),
    (0x32, "cp1256"),
    (0x33, "cp1257"),
    (0x34, "cp1258"),
];

pub static GRAMMAR: Grammar = Grammar {
    name: "auto",
    decode,
    prefixes: &[&[ESC], &[GS], &[US]],
    routes: ESCAPE_EQUALS,
    behaviour: Behaviour::PLAIN_TEXT.union(Behaviour::MAY_HAVE_FOUR_ROWS),
    till_pages: &[
        epson::pages::EPSON,
        PRINTER_PAGES,
        epson::pages::PARTNER,
        cd5220::PAGES,
        cd5220::PARTNER_EXTRA_PAGES,
        epson::pages::BIXOLON_EXTRA,
    ],
    ..Grammar::TEXT_ONLY
};

/// The dialect's name after a valid command that starts with `command`, if it was `before` so far.
pub fn name_after(command: &[u8], before: &'static str) -> &'static str {
    match command {
        [ESC, 0x11..=0x13 | b'[' | b'l' | b'Q' | b'*' | b'_' | b'f' | b'c'] => {
            CommandSet::Cd5220.name()
        }
        [US, ..] => CommandSet::Epson.name(),
        [ESC, ..] | [0x0B | 0x0C | 0x18] if before == TEXT => CommandSet::Epson.name(),
        _ => before,
    }
}

fn decode(bytes: &[u8], context: &Context) -> Parsed {
    let skip = |length, what| {
        if bytes.len() < length { Parsed::More } else { Parsed::Done(Command::Foreign(what)) }
    };
    match *bytes {
        [CR] => Parsed::Done(Command::CarriageReturn),
        [0x0A] => Parsed::Done(Command::LineFeed),

        // After a skipped sequence such as a colour, `ESC [ K` is a terminal's "erase line".
        // Otherwise it is the CD5220's move to the last cell.
        [ESC, b'[', b'K'] if context.follows_unknown => skip(3, TERMINAL_SEQUENCE),
        [ESC, b'['] | [ESC, b'[', b'A'..=b'D' | b'H' | b'K' | b'L' | b'R'] => {
            cd5220::decode(bytes, context)
        }
        [ESC, b'[', .., 0x40..=0x7E] | [ESC, b'(', b'B'] => skip(3, TERMINAL_SEQUENCE),
        [ESC, b'[', .., 0x20..=0x3F] if bytes.len() < LONGEST_TERMINAL_SEQUENCE => Parsed::More,
        [ESC, b'[', ..] => interrupted(bytes),

        // Many displays take their stored settings as `STX 05`, a letter, a value and ETX.
        [STX] => Parsed::More,
        [STX, 0x05, ..] => skip(5, "change a stored setting"),
        [STX, _] => interrupted(bytes),

        // Some displays write a row with `ESC F`, where the CD5220 set has `ESC Q`.
        [ESC, b'F'] => Parsed::More,
        [ESC, b'F', ref rest @ ..] if matches!(rest[0], b'A' | b'B') => {
            cd5220::decode(&[&[ESC, b'Q'], rest].concat(), context)
        }
        [ESC, b'F', _] => interrupted(bytes),
        // Unlike Epson's functions, this one has no count.
        [US, b'(', b'g', ..] => skip(5, "select a font"),

        // Some programs send a digit where the set wants a number.
        [US, b'X', digit @ b'1'..=b'4'] | [ESC, b'*', digit @ b'1'..=b'4'] => {
            Parsed::Done(Command::Brightness(digit - b'0'))
        }
        [ESC, b'_', digit @ (b'0' | b'1')] => Parsed::Done(Command::Cursor(digit == b'1')),
        [US, b'$', column @ b'1'..=b'9', row @ (b'1' | b'2')]
        | [ESC, b'l', column @ b'1'..=b'9', row @ (b'1' | b'2')]
        | [US, b'$', b'0', column @ b'1'..=b'9', b'0', row @ b'1'..=b'4'] => {
            Parsed::Done(Command::MoveTo(position(column - b'0', row - b'0')))
        }
        [US, b'$', b'0', b'1'..=b'9'] | [US, b'$', b'0', b'1'..=b'9', b'0'] => Parsed::More,
        [US, b'$', b'0', _, _, ..] => interrupted(bytes),

        // These are a lamp of an LED8, and the switch to UTC enhanced.
        [ESC, b's', b'0'..=b'9'] | [ESC, b'q', ..] => unknown_after(3, bytes),
        [ESC, b'd', ESC] => interrupted(bytes),

        [ESC, b'&', ..] => {
            let glyph_format = glyph_format(bytes, context.glyph_format);
            (epson::GRAMMAR.decode)(bytes, &Context { glyph_format, ..*context })
        }

        // Libraries for receipt printers send their styles and cuts to displays too.
        [ESC | GS, b'(', ..] => counted_function(bytes, PRINTER_COMMAND),
        [ESC, b'2'] => skip(2, PRINTER_COMMAND),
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
        [GS, 0..=0x1F] => interrupted(bytes),

        // Both sets have `ESC W`. Some bytes fit both an Epson window that starts in the right
        // half of the screen and a CD5220 scroll window that ends there. The CD5220's wins.
        [ESC, b'W', 0, ..] | [ESC, b'W', 1, 2..=40, ..] | [ESC, b'W', 1, 1, 11..=40, ..] => {
            cd5220::decode(bytes, context)
        }
        [ESC, 0x11..=0x13 | b'l' | b'Q' | b'*' | b'_' | b'f' | b'c', ..] => {
            cd5220::decode(bytes, context)
        }
        _ => (epson::GRAMMAR.decode)(bytes, context),
    }
}

/// The format of a glyph download. Its first bytes tell most formats apart, and the attached
/// display decides the rest.
fn glyph_format(download: &[u8], attached: GlyphFormat) -> GlyphFormat {
    match (download, attached) {
        ([_, _, 0x20..=0xFF, ..], _) => GlyphFormat::Packed,
        ([_, _, _, _, _, 5, ..], GlyphFormat::Ld220) => GlyphFormat::TopBit6,
        _ => attached,
    }
}
