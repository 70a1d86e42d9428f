//! The set of IBM's serial SurePOS displays: the core of the Logic Controls set, and an IBM mode
//! that adds code pages and glyphs.
//!
//! It follows pages of the SurePOS 100, 300 and 500 guides. The glyphs' codes and the order of their
//! dots are those of the `FutabaVfdM202MD10C` library.

use std::time::Duration;

use super::logic_controls::{self, HIDE_CURSOR, OVERWRITE_MODE, RESET, decode_core, paint};
use crate::protocol::character;
use crate::protocol::character::ascii::CR;
use crate::protocol::character::encode::PacedWire;
use crate::protocol::character::encode::verbs::{self, SELF_TEST};
use crate::protocol::character::glyphs::Packing;
use crate::protocol::character::grammar::{
    Behaviour, Command, Context, EntryMode, Grammar, Marquee, Parsed, define_glyphs, text_until_cr,
    unknown_after,
};
use crate::protocol::character::pages::{self, Numbering};
use crate::protocol::definition::{Definition, PAINT_KEYS, TIMING_KEYS};
use crate::protocol::{
    Abilities, Action, Change, CommandSet, Encoder, Frame, GlyphSlots, Model, Probe, Quirks,
    Recognition, Verb, VerbError, Wire,
};
use crate::screen::Dots;

pub const DEFINITION: Definition = Definition {
    name: "ibm",
    model,
    encoder: |model| Box::new(IbmEncoder { model: model.clone() }),
    emulator: |model, options, now| character::emulator(&GRAMMAR, model, options, now),
    largest: Some(logic_controls::LARGEST),
    quirk_keys: &[
        TIMING_KEYS,
        PAINT_KEYS,
        &["max_brightness", "cursor", "glyphs", "glyph_low_bits", "marquee_limit"],
    ],
    blink_unit: None,
    glyph_slots: Some(glyph_slots),
    make_safe: None,
    draw_panel: None,
    // The command for IBM mode would select the printer of a Logic Controls display.
    probe: Probe::SharedWith { set: CommandSet::LogicControls, reply: None },
    recognition: Recognition {
        relative: Some(CommandSet::LogicControls),
        ..Recognition::with_rarity(1)
    },
};

pub(super) const PAGES: Numbering = &[
    (0x02, "cp858"),
    (0x00, "cp437"),
    (0x03, "cp852"),
    (0x05, "cp857"),
    (0x0A, "cp808"),
    (0x04, "cp855"),
    (0x0B, "cp869"),
    (0x06, "cp862"),
    (0x08, "cp864"),
    (0x07, "cp863"),
    (0x09, "cp865"),
    (0x01, "katakana"),
];

fn model() -> Model {
    let base = character::plain_model(CommandSet::Ibm, DEFINITION.name, "IBM SurePOS, serial");
    Model {
        abilities: Abilities {
            max_brightness: 4,
            cursor: true,
            glyphs: Some(glyph_slots()),
            ..base.abilities
        },
        pages: pages::automatic(&[PAGES]),
        quirks: Quirks {
            marquee_limit: LONGEST_MARQUEE,
            after_self_test: Duration::from_secs(9),
            ..base.quirks
        },
        ..base
    }
}

/// The device's codes for its glyphs are control codes, which a frame never holds. So a frame calls
/// the glyphs by these codes, and only [`with_device_codes`] makes control codes of them.
const SLOTS: [u8; 9] = *b"123456789";
const GLYPH_CODES: [u8; 9] = [0x15, 0x16, 0x17, 0x18, 0x19, 0x1A, 0x1C, 0x1D, 0x1E];

fn glyph_slots() -> GlyphSlots {
    GlyphSlots { codes: SLOTS.to_vec(), displace_characters: false }
}

pub(super) static GRAMMAR: Grammar = Grammar {
    name: DEFINITION.name,
    decode,
    entry: EntryMode::VerticalScroll,
    shows_cursor: true,
    behaviour: Behaviour::GLYPHS_ALWAYS_ON
        .union(Behaviour::HAS_IBM_MODE)
        .union(Behaviour::MAY_HAVE_FOUR_ROWS),
    till_pages: &[PAGES],
    ..Grammar::TEXT_ONLY
};

/// Ends a marquee's text and completes any other command. `00` is a command.
const FILLER: &[u8] = &[CR; 9];
const IBM_MODE: &[u8] = b"\x00\x01";
const SELECT_PAGE: u8 = 0x02;
const DEFINE_GLYPH: u8 = 0x03;
/// Seven rows, and one byte that is ignored.
const GLYPH_BYTES: usize = 8;
const START_MARQUEE: u8 = 0x05;
const LONGEST_MARQUEE: usize = 45;
/// The device takes no bytes for about 8 s, and then resets.
const RUN_SELF_TEST: u8 = 0x0F;
/// If the move's first byte is lost, these cells' numbers start a longer command, a self-test or a
/// reset.
const RISKY_CELLS: &[usize] = &[0x03, 0x05, 0x0F, 0x1F];
const MARQUEE: Verb = Verb { name: "marquee", arguments: "TEXT" };

fn decode(bytes: &[u8], context: &Context) -> Parsed {
    Parsed::Done(match *bytes {
        [0x00 | SELECT_PAGE] => return Parsed::More,
        [0x00, mode @ (0 | 1)] => Command::IbmMode(mode == 1),
        [SELECT_PAGE, selector] => Command::Page(selector),
        // The form of the Logic Controls mode.
        [DEFINE_GLYPH, code @ 0x20..=0x7F, ref data @ ..] => {
            return define_glyphs(code, 1, data, Packing::Rows);
        }
        [DEFINE_GLYPH, code, ref rows @ ..]
            if GLYPH_CODES.contains(&code) && rows.len() == GLYPH_BYTES =>
        {
            let is_lit = |x, y: usize| rows[y] & dot_mask(x, context.glyph_low_bits) != 0;
            Command::DefineGlyphs(code, vec![Dots::from_fn(is_lit)])
        }
        [DEFINE_GLYPH, ..] => return unknown_after(2 + GLYPH_BYTES, bytes),
        [START_MARQUEE, ..] => {
            return text_until_cr(bytes, 1, |mut text| {
                text.truncate(LONGEST_MARQUEE);
                Command::Marquee(Marquee::endless(0, text))
            });
        }
        [RUN_SELF_TEST] => Command::TestAndReset(&[]),
        [code] if GLYPH_CODES.contains(&code) => Command::Text(code),
        _ => return decode_core(bytes),
    })
}

/// The bit of a glyph's row that holds column `x`. IBM calls the bits 3 to 7, from left to right,
/// but its guides differ on which end of a byte is bit 0.
fn dot_mask(x: usize, uses_low_bits: bool) -> u8 {
    if uses_low_bits { 0x10 >> x } else { 0x08 << x }
}

fn with_device_codes(frame: &Frame) -> Frame {
    let device_code = |slot: u8| {
        SLOTS.iter().position(|own| *own == slot).map_or(slot, |index| GLYPH_CODES[index])
    };
    let mut frame = frame.clone();
    frame.glyphs = frame.glyphs.iter().map(|(slot, dots)| (device_code(*slot), *dots)).collect();
    for cell in frame.cells.iter_mut().filter(|cell| cell.user_glyph) {
        cell.code = device_code(cell.code);
    }
    frame
}

struct IbmEncoder {
    model: Model,
}

impl IbmEncoder {
    fn define_glyph(&self, code: u8, dots: Dots, out: &mut PacedWire<'_>) {
        let row = |y| {
            let lit = (0..Dots::WIDTH).filter(|x| dots.is_lit(*x, y));
            lit.map(|x| dot_mask(x, self.model.quirks.glyph_low_bits)).sum::<u8>()
        };
        let mut command = vec![DEFINE_GLYPH, code];
        command.extend((0..Dots::HEIGHT).map(row));
        command.push(0);
        out.send(&command);
    }
}

impl Encoder for IbmEncoder {
    fn initialise(&self, wire: &mut Wire) -> Frame {
        let blank = Frame::blank(&self.model);
        PacedWire::write(wire, &self.model, |out| {
            out.send(FILLER);
            out.reset(RESET);
            out.send(IBM_MODE);
            out.set(&[SELECT_PAGE], Change::refreshing(&blank).page(&self.model));
            out.send(OVERWRITE_MODE);
            out.send(HIDE_CURSOR);
        });
        blank
    }

    fn update(&self, change: Change<'_>, wire: &mut Wire) {
        let (shown, wanted) = (with_device_codes(change.shown), with_device_codes(change.wanted));
        let change = Change { shown: &shown, wanted: &wanted, ..change };
        PacedWire::write(wire, &self.model, |out| {
            if change.refresh {
                out.send(FILLER);
                out.send(OVERWRITE_MODE);
            }
            // A device that has lost power is in its other mode, where a glyph has fewer bytes.
            let glyphs = change.new_glyphs(&self.model);
            if change.refresh || !glyphs.is_empty() {
                out.send(IBM_MODE);
            }
            out.set(&[SELECT_PAGE], change.page(&self.model));
            for (code, dots) in glyphs {
                self.define_glyph(code, dots, out);
            }
            paint(change, RISKY_CELLS, out);
        });
    }

    fn verbs(&self) -> Vec<Verb> {
        vec![SELF_TEST, MARQUEE]
    }

    fn prepare_verb(
        &mut self,
        name: &str,
        arguments: &str,
        shown: &Frame,
    ) -> Result<Action, VerbError> {
        match name {
            "selftest" => {
                verbs::no_arguments(SELF_TEST, arguments)?;
                Ok(verbs::self_test(&self.model, &[RUN_SELF_TEST]))
            }
            "marquee" => verbs::marquee(&self.model, &[START_MARQUEE], arguments, shown),
            _ => Err(VerbError::Unknown),
        }
    }
}
