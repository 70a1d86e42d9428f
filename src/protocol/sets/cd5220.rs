//! Partner Tech's CD5220 set.
//!
//! It follows the ICD-2002's manual and Partner Tech's CD5220/CD6220 user's manual.

use super::epson::{Modes, decode_shared, download_glyphs, filler};
use crate::protocol::character;
use crate::protocol::character::ascii::{CR, ESC};
use crate::protocol::character::encode::{PacedWire, Painter, verbs};
use crate::protocol::character::grammar::{
    Area, Behaviour, Command, Context, ESCAPE_EQUALS, EntryMode, Grammar, Marquee, Motion, Parsed,
    SCROLL_WINDOW, position, text_until_cr, unknown_after,
};
use crate::protocol::character::pages::{self, Numbering, RUSSIAN, SLAVONIC};
use crate::protocol::definition::{Definition, GLYPH_KEYS, PAINT_KEYS, ROUTING_KEYS, TIMING_KEYS};
use crate::protocol::{
    Abilities, Action, Change, CommandSet, Encoder, Frame, GlyphSlots, Model, OwnProbe, Probe,
    Quirks, Recognition, Routing, Verb, VerbError, Wire,
};
use crate::screen::{Position, Size};
use crate::text::NationalSet;

pub const DEFINITION: Definition = Definition {
    name: "cd5220",
    model,
    encoder: |model| Box::new(Cd5220Encoder { model: model.clone() }),
    emulator: |model, options, now| character::emulator(&GRAMMAR, model, options, now),
    largest: Some(Size::LARGEST),
    quirk_keys: &[
        TIMING_KEYS,
        PAINT_KEYS,
        ROUTING_KEYS,
        GLYPH_KEYS,
        &["max_brightness", "cursor", "marquee_limit"],
    ],
    blink_unit: None,
    glyph_slots: Some(glyph_slots),
    make_safe: None,
    draw_panel: None,
    probe: Probe::Own(OwnProbe {
        order: 30,
        clear: b"\x0C",
        before_first_row: b"\x0B",
        before_second_row: b"\x1B[K\r",
        after_each_row: b"",
        at_end: b"",
    }),
    recognition: Recognition::with_rarity(0),
};

pub const PAGES: Numbering =
    &[(b'A', "cp437"), (b'R', RUSSIAN), (b'L', SLAVONIC), (b'J', "katakana")];
/// The pages that Partner Tech's own displays have in addition.
pub const PARTNER_EXTRA_PAGES: Numbering = &[(b'P', "cp858"), (b'W', "cp1252")];
/// The selectors of the national sets, in the order of [`NationalSet::ALL`].
const NATIONALS: &[u8; 13] = b"AFGUDWISJNELR";

pub fn model() -> Model {
    let base = character::plain_model(
        CommandSet::Cd5220,
        DEFINITION.name,
        "CD5220 set, as on the ICD-2002",
    );
    Model {
        abilities: Abilities {
            max_brightness: 4,
            cursor: true,
            routing: Some(Routing::escape_equals()),
            ..base.abilities
        },
        pages: pages::automatic(&[PAGES]),
        nationals: pages::nationals(&NationalSet::ALL, *NATIONALS),
        quirks: Quirks { glyphs_stored: true, marquee_limit: 39, ..base.quirks },
        ..base
    }
}

/// A glyph replaces a character, so these are the characters that a price list needs least.
fn glyph_slots() -> GlyphSlots {
    GlyphSlots { codes: b"`^~\\{}|_".to_vec(), displace_characters: true }
}

pub(super) static GRAMMAR: Grammar = Grammar {
    name: DEFINITION.name,
    decode,
    prefixes: &[&[ESC]],
    routes: ESCAPE_EQUALS,
    behaviour: Behaviour::SCROLLS_IN_WINDOW
        .union(Behaviour::COMMANDS_STOP_MARQUEE)
        .union(Behaviour::MAY_HAVE_FOUR_ROWS),
    till_pages: &[PAGES, PARTNER_EXTRA_PAGES],
    ..Grammar::TEXT_ONLY
};

const RESET: &[u8] = b"\x1B@";
/// This also ends string mode, in which the device may ignore even a reset.
const CLEAR: &[u8] = b"\x0C";
const SHOW_CURSOR: &[u8] = b"\x1B_\x01";
const HIDE_CURSOR: &[u8] = b"\x1B_\x00";
const MODES: Modes = Modes { overwrite: b"\x1B\x11", national: b"\x1Bf", page: b"\x1Bc" };
const SET_BRIGHTNESS: &[u8] = b"\x1B*";
const USE_GLYPHS: &[u8] = b"\x1B%";
const DELETE_GLYPH: &[u8] = b"\x1B?";
const MARQUEE: Verb = Verb { name: "marquee", arguments: "TEXT" };

pub(super) fn decode(bytes: &[u8], context: &Context) -> Parsed {
    Parsed::Done(match *bytes {
        [ESC, 0x11] => Command::EntryMode(EntryMode::Overwrite),
        [ESC, 0x12] => Command::EntryMode(EntryMode::VerticalScroll),
        [ESC, 0x13] => Command::EntryMode(EntryMode::HorizontalScroll),
        [ESC, b'[', b'A'] => Command::Move(Motion::Up),
        [ESC, b'[', b'B'] => Command::Move(Motion::Down),
        [ESC, b'[', b'C'] => Command::Move(Motion::Right),
        [ESC, b'[', b'D'] => Command::Move(Motion::Left),
        [ESC, b'[', b'H'] => Command::Move(Motion::Home),
        [ESC, b'[', b'K'] => Command::Move(Motion::End),
        [ESC, b'[', b'L'] => Command::Move(Motion::RowStart),
        [ESC, b'[', b'R'] => Command::Move(Motion::RowEnd),
        [ESC, b'l', column, row] => Command::MoveTo(position(column, row)),
        [ESC, b'Q', letter @ (b'A' | b'B'), ..] => {
            let row = usize::from(letter - b'A');
            return text_until_cr(bytes, 3, |text| Command::WriteRows {
                row,
                rows: 1,
                text,
                locks: true,
            });
        }
        [ESC, b'Q', b'D', ..] => {
            return text_until_cr(bytes, 3, |text| Command::Marquee(Marquee::endless(0, text)));
        }
        [ESC, b'W', 0, _, _, _] => Command::Window(SCROLL_WINDOW, None),
        [ESC, b'W', 1, x1, x2, y] => Command::Window(
            SCROLL_WINDOW,
            Some(Area { first: position(x1, y), last: position(x2, y) }),
        ),
        [ESC, b'*', level @ 1..=4] => Command::Brightness(level),
        [ESC, b'_', n @ (0 | 1)] => Command::Cursor(n == 1),
        [ESC, b'f', letter] => match NATIONALS.iter().position(|own| *own == letter) {
            Some(index) => Command::National(NationalSet::ALL[index]),
            None => Command::Unknown,
        },
        [ESC, b'c', selector] => Command::Page(selector),
        [ESC, b'd', _] => Command::Foreign("load the stored glyphs"),
        [ESC, b'W', ..] => return unknown_after(6, bytes),
        [ESC, b'l', ..] => return unknown_after(4, bytes),
        [ESC, b'[' | b'Q' | b'*' | b'_' | b'f' | b'c' | b'd', ..] => {
            return unknown_after(3, bytes);
        }
        _ => return decode_shared(bytes, context),
    })
}

/// It never uses string mode (`ESC Q A`), which makes the device ignore other commands.
struct Cd5220Encoder {
    model: Model,
}

fn move_to(position: Position) -> Vec<u8> {
    vec![ESC, b'l', position.column as u8 + 1, position.row as u8 + 1]
}

impl Encoder for Cd5220Encoder {
    fn initialise(&self, wire: &mut Wire) -> Frame {
        let blank = Frame::blank(&self.model);
        let change = Change::refreshing(&blank);
        PacedWire::write(wire, &self.model, |out| {
            out.send(&filler(&self.model));
            out.send(&[CR]);
            out.clear(CLEAR);
            out.select_display();
            out.clear(CLEAR);
            out.reset(RESET);
            out.send(MODES.overwrite);
            out.send(HIDE_CURSOR);
            MODES.select_characters(&self.model, change, out);
            out.clear(CLEAR);
            out.set(SET_BRIGHTNESS, change.brightness(&self.model));
        });
        blank
    }

    fn update(&self, change: Change<'_>, wire: &mut Wire) {
        let painter = Painter { move_to: &move_to, write_modes: &[], risky_cells: &[] };
        PacedWire::write(wire, &self.model, |out| {
            MODES.prepare(&self.model, change, out);
            if self.model.abilities.glyphs.is_some() {
                for code in change.dropped_glyphs() {
                    out.set(DELETE_GLYPH, code);
                }
                download_glyphs(&self.model, change, out);
                out.set(USE_GLYPHS, change.setting(|frame| u8::from(!frame.glyphs.is_empty())));
            }
            painter.paint(change, out);
            painter.place_cursor(change, SHOW_CURSOR, HIDE_CURSOR, out);
            out.set(SET_BRIGHTNESS, change.brightness(&self.model));
        });
    }

    fn verbs(&self) -> Vec<Verb> {
        vec![MARQUEE]
    }

    fn prepare_verb(
        &mut self,
        name: &str,
        arguments: &str,
        shown: &Frame,
    ) -> Result<Action, VerbError> {
        if name != MARQUEE.name {
            return Err(VerbError::Unknown);
        }
        verbs::marquee(&self.model, b"\x1BQD", arguments, shown)
    }
}
