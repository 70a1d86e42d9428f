//! Parsing the Epson set's bytes into commands.

use std::time::Duration;

use super::{DEFINITION, pages};
use crate::protocol::character::ascii::{CR, ESC, US};
use crate::protocol::character::glyphs::{GLYPH_BYTES, Packing};
use crate::protocol::character::grammar::{
    Area, Behaviour, Blink, ClockFace, Command, Context, ESCAPE_EQUALS, EntryMode, Extent, Grammar,
    Motion, Parsed, counted_function, define_glyphs, interrupted, position, text_or_unknown,
    unknown_after,
};
use crate::protocol::quirks::GlyphFormat;
use crate::text::NationalSet;

/// The unit in which commands give times.
pub const TICK: Duration = Duration::from_millis(50);

pub static GRAMMAR: Grammar = Grammar {
    name: DEFINITION.name,
    decode,
    prefixes: &[&[ESC], &[US]],
    routes: ESCAPE_EQUALS,
    behaviour: Behaviour::MAY_HAVE_FOUR_ROWS,
    till_pages: &[pages::EPSON, pages::BIXOLON_EXTRA, pages::PARTNER],
    ..Grammar::TEXT_ONLY
};

fn decode(bytes: &[u8], context: &Context) -> Parsed {
    Parsed::Done(match *bytes {
        [US] => return Parsed::More,
        [US, 0x01] => Command::EntryMode(EntryMode::Overwrite),
        [US, 0x02] => Command::EntryMode(EntryMode::VerticalScroll),
        [US, 0x03] => Command::EntryMode(EntryMode::HorizontalScroll),
        [US, 0x0A] => Command::Move(Motion::Up),
        [US, CR] => Command::Move(Motion::RowEnd),
        [US, b'B'] => Command::Move(Motion::End),
        [US, b'$', column, row] => Command::MoveTo(position(column, row)),
        [US, b'C', n @ (0 | 1 | b'0' | b'1')] => Command::Cursor(n & 1 == 1),
        [US, b'X', level @ 1..=4] => Command::Brightness(level),
        [US, b'E', n] => blink_in(context.blink_tick.unwrap_or(TICK), n),
        [US, b'r', n @ (0 | 1 | b'0' | b'1')] => Command::Reverse(n & 1 == 1),
        [US, mark @ (b'.' | b',' | b';'), code @ 0x20..=0xFF] => Command::Punctuated(code, mark),
        [US, b'#', n @ (0 | 1 | b'0' | b'1'), column] => {
            Command::Annunciator(column.checked_sub(1).map(usize::from), n & 1 == 1)
        }
        [US, b':'] => Command::MacroBoundary,
        [US, b'^', n, m] => {
            Command::RunMacro { per_character: TICK * n.into(), between_runs: TICK * m.into() }
        }
        [US, b'T', hours @ 0..24, minutes @ 0..60] => {
            Command::Clock(Some((hours, minutes)), ClockFace::Alone)
        }
        [US, b'U'] => Command::Clock(None, ClockFace::Alone),
        [US, b'@'] => Command::SelfTest { until_reset: false },
        [US, b's', _] => Command::Foreign("store the glyphs"),
        [US, b'(', ..] => return counted_function(bytes, "change stored settings"),
        [ESC, b'R', n] if usize::from(n) < NationalSet::ALL.len() => {
            Command::National(NationalSet::ALL[usize::from(n)])
        }
        [ESC, b't', selector] => Command::Page(selector),
        [ESC, b'H'] if context.has_datecs_commands => return Parsed::More,
        [ESC, b'H', cell] => Command::MoveToCell(cell.into()),
        [ESC, b'z'] if context.has_datecs_commands => Command::Annunciator(None, false),
        [ESC, b'W', number @ 1..=4, 0 | b'0'] => Command::Window(number, None),
        [ESC, b'W', number @ 1..=4, 1 | b'1', x1, y1, x2, y2] => {
            Command::Window(number, Some(Area { first: position(x1, y1), last: position(x2, y2) }))
        }
        [ESC, b'W', _, 1 | b'1', ..] => return unknown_after(8, bytes),
        [ESC, b'W', ..] | [US, b'$' | b'#' | b'^' | b'T', ..] => return unknown_after(4, bytes),
        [ESC, b'R' | b't', ..]
        | [US, b'C' | b'X' | b'E' | b'r' | b'.' | b',' | b';' | b's', ..] => {
            return unknown_after(3, bytes);
        }
        [US, ESC | US] => return interrupted(bytes),
        _ => return decode_shared(bytes, context),
    })
}

/// The commands that the CD5220 set has too.
pub fn decode_shared(bytes: &[u8], context: &Context) -> Parsed {
    Parsed::Done(match *bytes {
        [0x00] => Command::Filler,
        [0x08] => Command::Move(Motion::Left),
        [0x09] => Command::Move(Motion::Right),
        [0x0A] => Command::Move(Motion::Down),
        [0x0B] => Command::Move(Motion::Home),
        [0x0C] => Command::Clear(Extent::Screen),
        [CR] => Command::Move(Motion::RowStart),
        [0x18] => Command::Clear(Extent::CursorRow),
        [ESC] => return Parsed::More,
        [ESC, b'@'] => Command::Reset,
        [ESC, b'%', n @ (0 | 1 | b'0' | b'1')] => Command::UserGlyphs(n & 1 == 1),
        [ESC, b'?', code @ 0x20..=0xFF] => Command::DeleteGlyph(code),
        [ESC, b'&', ..] => return download(bytes, context.glyph_format),
        [ESC, b's', _] => Command::Foreign("store the glyphs"),
        [ESC, b'#', _] => Command::Foreign("change the command set"),
        [ESC, b'%' | b'?' | b's' | b'#' | b'=', ..] => return unknown_after(3, bytes),
        [ESC, ESC | US] => return interrupted(bytes),
        _ => text_or_unknown(bytes),
    })
}

/// The command for the parameter of `US E`. DSP800 uses the same values.
pub fn blink(n: u8) -> Command {
    blink_in(TICK, n)
}

fn blink_in(tick: Duration, n: u8) -> Command {
    Command::BlinkScreen(match n {
        0 => Blink::Steady,
        0xFF => Blink::Dark,
        _ => Blink::Every(tick * 2 * n.into()),
    })
}

/// Parses `ESC &`, which defines glyphs.
fn download(bytes: &[u8], format: GlyphFormat) -> Parsed {
    let (first, last, mut data) = match (format, &bytes[2..]) {
        (GlyphFormat::Packed, &[code @ 0x20..=0xFF, ref data @ ..]) => {
            return define_glyphs(code, 1, data, Packing::Rows);
        }
        (_, [] | [1] | [1, 0x20..=0xFF]) => return Parsed::More,
        (_, &[1, first, last, ref data @ ..]) if first <= last => (first, last, data),
        _ => return interrupted(bytes),
    };
    let count = usize::from(last - first) + 1;
    let packing = match format {
        GlyphFormat::Ld220 => return define_glyphs(first, count, data, Packing::ColumnsTopBit0),
        GlyphFormat::TopBit0 => Packing::ColumnsTopBit0,
        _ => Packing::ColumnsTopBit6,
    };
    // This runs for each byte of the command, so the glyphs are unpacked only once all have come.
    let mut glyphs = Vec::with_capacity(count);
    while glyphs.len() < count {
        let Some((&width, rest)) = data.split_first() else { return Parsed::More };
        if usize::from(width) > GLYPH_BYTES {
            return interrupted(bytes);
        }
        let Some((columns, rest)) = rest.split_at_checked(width.into()) else {
            return Parsed::More;
        };
        glyphs.push(columns);
        data = rest;
    }
    Parsed::Done(Command::DefineGlyphs(first, glyphs.iter().map(|g| packing.unpack(g)).collect()))
}
