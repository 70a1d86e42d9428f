//! The Logic Controls (Bematech) set.
//!
//! It follows parts of the Logic Controls LD9000 and PDX3/LDX9/LTX9 manuals, so the devices may
//! have more `ESC` commands than these.

use crate::protocol::character;
use crate::protocol::character::ascii::{CR, ESC};
use crate::protocol::character::encode::verbs::{self, CLOCK};
use crate::protocol::character::encode::{PacedWire, Painter};
use crate::protocol::character::glyphs::Packing;
use crate::protocol::character::grammar::{
    Behaviour, ClockFace, Command, Context, EntryMode, Grammar, Marquee, Motion, Parsed, Route,
    define_glyphs, interrupted, text_or_unknown, text_until_cr, unknown_after,
};
use crate::protocol::character::pages::{self, Numbering};
use crate::protocol::character::time::on_twelve_hour_clock;
use crate::protocol::definition::{Definition, HASH_KEYS, PAINT_KEYS, ROUTING_KEYS, TIMING_KEYS};
use crate::protocol::quirks::HashGuard;
use crate::protocol::{
    Abilities, Action, Change, CommandSet, Encoder, Frame, GlyphSlots, Lasting, Model, OwnProbe,
    Probe, Quirks, Recognition, Routing, Verb, VerbError, Wire,
};
use crate::screen::{Position, Size};

pub const DEFINITION: Definition = Definition {
    name: "logic-controls",
    model,
    encoder: |model| Box::new(LogicControlsEncoder { model: model.clone() }),
    emulator: |model, options, now| character::emulator(&GRAMMAR, model, options, now),
    largest: Some(LARGEST),
    quirk_keys: &[
        TIMING_KEYS,
        PAINT_KEYS,
        ROUTING_KEYS,
        HASH_KEYS,
        &["max_brightness", "cursor", "glyphs", "marquee_limit"],
    ],
    blink_unit: None,
    glyph_slots: Some(glyph_slots),
    make_safe: None,
    draw_panel: None,
    probe: Probe::Own(OwnProbe {
        order: 40,
        clear: b"\r\x1F",
        before_first_row: b"",
        before_second_row: b"\x10\x14",
        after_each_row: b"",
        at_end: b"",
    }),
    recognition: Recognition::with_rarity(0),
};

/// A move gives the cell's number in one byte.
pub(super) const LARGEST: Size = Size::new(6, 40);
const TO_PRINTER: &[u8] = b"\x01";
const TO_DISPLAY: &[u8] = b"!#\x02";
const PAGES: Numbering = &[
    (0, "page-0"),
    (1, "cp437"),
    (2, "cp850"),
    (3, "cp858"),
    (4, "cp863"),
    (5, "cp865"),
    (6, "cp852"),
];

pub fn model() -> Model {
    let base = character::plain_model(
        CommandSet::LogicControls,
        DEFINITION.name,
        "Logic Controls and Bematech",
    );
    Model {
        abilities: Abilities {
            max_brightness: 4,
            cursor: true,
            routing: Some(Routing::new(TO_DISPLAY, TO_PRINTER)),
            ..base.abilities
        },
        pages: pages::opt_in(PAGES),
        quirks: Quirks {
            marquee_limit: 45,
            hash_guard: Some(HashGuard::AFTER_EXCLAMATION_MARK),
            ..base.quirks
        },
        ..base
    }
}

/// The one glyph replaces a character, so it takes the character that a price list needs least.
fn glyph_slots() -> GlyphSlots {
    GlyphSlots { codes: b"`".to_vec(), displace_characters: true }
}

static GRAMMAR: Grammar = Grammar {
    name: DEFINITION.name,
    decode,
    prefixes: &[&[ESC]],
    routes: &[(TO_PRINTER, Route::Printer), (TO_DISPLAY, Route::Display)],
    entry: EntryMode::VerticalScroll,
    shows_cursor: true,
    behaviour: Behaviour::GLYPHS_ALWAYS_ON
        .union(Behaviour::ONE_GLYPH)
        .union(Behaviour::MAY_HAVE_FOUR_ROWS),
    till_pages: &[PAGES],
    ..Grammar::TEXT_ONLY
};

/// Ends a marquee's text and completes any other command. It is not `00`, which is a command on
/// IBM's displays.
pub(super) const FILLER: &[u8] = &[CR; 8];
/// This also turns on scrolling, the cursor and full brightness.
pub(super) const RESET: &[u8] = b"\x1F";
pub(super) const OVERWRITE_MODE: &[u8] = b"\x11";
pub(super) const SHOW_CURSOR: &[u8] = b"\x13";
pub(super) const HIDE_CURSOR: &[u8] = b"\x14";
const DEFINE_GLYPH: u8 = 0x03;
const SET_BRIGHTNESS: u8 = 0x04;
/// The parameter for each brightness level.
const LEVELS: [u8; 4] = [0x20, 0x40, 0x60, 0xFF];
const MOVE: u8 = 0x10;
const SELECT_PAGE: &[u8] = b"\x1B%";
/// For each row: the commands for a marquee that moves leftwards, and rightwards.
const MARQUEES: [[&[u8]; 2]; 2] = [[b"\x05", b"\x1B\x07"], [b"\x1B\x06", b"\x1B\x0B"]];
const PART_SEPARATOR: u8 = 0x1C;
/// If the move's first byte is lost, these cells' numbers select the printer, redefine a character
/// or start a longer command.
const RISKY_CELLS: &[usize] = &[0x01, 0x03, 0x05, 0x1B];
const MARQUEE: Verb =
    Verb { name: "marquee", arguments: "[line1|line2] [leftwards|rightwards] TEXT" };

/// The commands that the UTC standard set has too.
pub(super) fn decode_core(bytes: &[u8]) -> Parsed {
    Parsed::Done(match *bytes {
        [SET_BRIGHTNESS | MOVE] => return Parsed::More,
        [SET_BRIGHTNESS, n] => match LEVELS.iter().position(|level| *level == n) {
            Some(index) => Command::Brightness(index as u8 + 1),
            None => Command::Unknown,
        },
        [0x08] => Command::Backspace,
        [0x09] => Command::Move(Motion::Right),
        [0x0A] => Command::Move(Motion::Down),
        [CR] => Command::Move(Motion::RowStart),
        [MOVE, cell] => Command::MoveToCell(cell.into()),
        [0x11] => Command::EntryMode(EntryMode::Overwrite),
        [0x12] => Command::EntryMode(EntryMode::VerticalScroll),
        [0x13] => Command::Cursor(true),
        [0x14] => Command::Cursor(false),
        [0x1F] => Command::Reset,
        _ => text_or_unknown(bytes),
    })
}

fn decode(bytes: &[u8], _: &Context) -> Parsed {
    let marquee = |bytes: &[u8], start, row, rightwards| {
        text_until_cr(bytes, start, |text| {
            Command::Marquee(Marquee { rightwards, ..Marquee::endless(row, text) })
        })
    };
    Parsed::Done(match *bytes {
        [0x02] => Command::Route(Route::Display),
        [DEFINE_GLYPH, code @ 0x20..=0x7F, ref data @ ..] => {
            return define_glyphs(code, 1, data, Packing::Rows);
        }
        [DEFINE_GLYPH, ..] => return unknown_after(7, bytes),
        [0x05, ..] => return marquee(bytes, 1, 0, false),
        [ESC, 0x06, ..] => return marquee(bytes, 2, 1, false),
        [ESC, 0x07, ..] => return marquee(bytes, 2, 0, true),
        [ESC, 0x0B, ..] => return marquee(bytes, 2, 1, true),
        // A marquee in several parts. The emulator shows a space between them.
        [ESC, code @ 0x13..=0x16, ..] => {
            let spaced: Vec<u8> = bytes
                .iter()
                .map(|&byte| if byte == PART_SEPARATOR { b' ' } else { byte })
                .collect();
            let row = if matches!(code, 0x13 | 0x15) { 0 } else { 1 };
            let rightwards = matches!(code, 0x13 | 0x14);
            return marquee(&spaced, 2, row, rightwards);
        }
        [ESC, 0x1A, .., 0..=0x1F] => return interrupted(bytes),
        [ESC, 0x1A, ref time @ ..] if time.len() == 5 => {
            Command::set_clock(time, ClockFace::LastRowTwelveHours)
        }
        [ESC, b'%', selector] => Command::Page(selector),
        [ESC] | [ESC, b'%'] | [ESC, 0x1A, ..] => return Parsed::More,
        _ => return decode_core(bytes),
    })
}

pub(super) fn move_to(model: &Model, position: Position) -> Vec<u8> {
    vec![MOVE, (position.row * model.size.columns + position.column) as u8]
}

pub(super) fn set_brightness(model: &Model, change: Change<'_>, out: &mut PacedWire<'_>) {
    out.set(
        &[SET_BRIGHTNESS],
        change.brightness(model).map(|level| LEVELS[usize::from(level) - 1]),
    );
}

/// Sends the brightness, the changed cells and the cursor.
pub(super) fn paint(change: Change<'_>, risky_cells: &[usize], out: &mut PacedWire<'_>) {
    let model = out.model();
    let painter =
        Painter { move_to: &|position| move_to(model, position), write_modes: &[], risky_cells };
    set_brightness(model, change, out);
    painter.paint(change, out);
    // Some units show the cursor again after any write.
    let refresh = change.refresh || out.has_sent();
    painter.place_cursor(Change { refresh, ..change }, SHOW_CURSOR, HIDE_CURSOR, out);
}

struct LogicControlsEncoder {
    model: Model,
}

impl Encoder for LogicControlsEncoder {
    fn initialise(&self, wire: &mut Wire) -> Frame {
        PacedWire::write(wire, &self.model, |out| {
            out.send(FILLER);
            out.reset(RESET);
            out.send(OVERWRITE_MODE);
            out.send(HIDE_CURSOR);
        });
        Frame::blank(&self.model)
    }

    fn update(&self, mut change: Change<'_>, wire: &mut Wire) {
        PacedWire::write(wire, &self.model, |out| {
            if change.refresh {
                out.send(FILLER);
            }
            // Only a reset gives a redefined character its own picture back.
            if change.dropped_glyphs().next().is_some() {
                out.reset(RESET);
                change.refresh = true;
            }
            if change.refresh {
                out.send(OVERWRITE_MODE);
            }
            out.set(SELECT_PAGE, change.page(&self.model));
            for (code, dots) in change.new_glyphs(&self.model) {
                out.send(&[&[DEFINE_GLYPH, code][..], &Packing::Rows.pack(dots)].concat());
            }
            paint(change, RISKY_CELLS, out);
        });
    }

    fn verbs(&self) -> Vec<Verb> {
        vec![CLOCK, MARQUEE]
    }

    fn prepare_verb(
        &mut self,
        name: &str,
        mut arguments: &str,
        shown: &Frame,
    ) -> Result<Action, VerbError> {
        match name {
            "clock" => {
                let (hours, minutes) = verbs::time(arguments)?;
                let command = format!("\x1B\x1A{:02}:{minutes:02}", on_twelve_hour_clock(hours));
                Ok(verbs::device_draws(&self.model, command.as_bytes())
                    .lasting(Lasting::clock(hours, minutes)))
            }
            "marquee" => {
                let row = verbs::option(&mut arguments, &[("line1", 0), ("line2", 1)]).unwrap_or(0);
                let way = verbs::option(&mut arguments, &[("leftwards", 0), ("rightwards", 1)])
                    .unwrap_or(0);
                let action = verbs::marquee(&self.model, MARQUEES[row][way], arguments, shown)?;
                Ok(action.lasting(Lasting::Animation { row }))
            }
            _ => Err(VerbError::Unknown),
        }
    }
}
