//! UTC's standard and enhanced sets, between which a display switches on command.
//!
//! The standard set is the core of the Logic Controls set with a few additions. The enhanced set
//! is AEDEX under other bytes. Both follow the ICD-2002's manual, and the additions follow UTC
//! Retail's PD1200 programming guide.

use super::aedex::{self, Dialect, RowEncoder};
use super::logic_controls::{
    self, FILLER, HIDE_CURSOR, OVERWRITE_MODE, RESET, SHOW_CURSOR, set_brightness,
};
use crate::protocol::character;
use crate::protocol::character::ascii::{CR, ESC};
use crate::protocol::character::encode::verbs::CLOCK;
use crate::protocol::character::encode::{PacedWire, Painter, WriteMode};
use crate::protocol::character::grammar::{
    Behaviour, Command, Context, EntryMode, Extent, Grammar, Parsed, interrupted,
};
use crate::protocol::definition::{Definition, PAINT_KEYS, TIMING_KEYS};
use crate::protocol::quirks::OptionalCommands;
use crate::protocol::{
    Abilities, BlinkUnit, Change, CommandSet, Encoder, Frame, Model, OwnProbe, Probe, Quirks,
    Recognition, Wire,
};
use crate::screen::Position;

pub const DEFINITION: Definition = Definition {
    name: "utc",
    model,
    encoder: |model| Box::new(UtcEncoder { model: model.clone() }),
    emulator: |model, options, now| character::emulator(&GRAMMAR, model, options, now),
    largest: Some(logic_controls::LARGEST),
    quirk_keys: &[
        TIMING_KEYS,
        PAINT_KEYS,
        &["max_brightness", "cursor", "blink", "leave_enhanced"],
    ],
    blink_unit: Some(BlinkUnit::Cell),
    glyph_slots: None,
    make_safe: None,
    draw_panel: None,
    probe: Probe::SharedWith { set: CommandSet::LogicControls, reply: None },
    recognition: Recognition {
        relative: Some(CommandSet::LogicControls),
        ..Recognition::with_rarity(1)
    },
};

pub const ENHANCED_DEFINITION: Definition = Definition {
    name: "utc-enhanced",
    model: enhanced_model,
    encoder: |model| Box::new(RowEncoder { model: model.clone(), dialect: &ENHANCED }),
    emulator: |model, options, now| character::emulator(&ENHANCED_GRAMMAR, model, options, now),
    largest: Some(aedex::LARGEST),
    quirk_keys: &[TIMING_KEYS, &["marquee_limit"]],
    blink_unit: None,
    glyph_slots: None,
    make_safe: None,
    draw_panel: None,
    probe: Probe::Own(OwnProbe {
        order: 70,
        clear: b"\r",
        before_first_row: b"\x1BuA",
        before_second_row: b"\x1BuB",
        after_each_row: aedex::PROBE_ROW_END,
        at_end: b"",
    }),
    recognition: Recognition::with_rarity(2),
};

pub fn model() -> Model {
    let base = character::model_with_dip_switches(
        CommandSet::Utc,
        DEFINITION.name,
        "UTC standard set, as on the ICD-2002",
    );
    Model {
        abilities: Abilities { cursor: true, ..base.abilities },
        quirks: Quirks {
            lacks: OptionalCommands::BRIGHTNESS
                | OptionalCommands::BLINK
                | OptionalCommands::CLEAR_TO_END,
            leave_enhanced: b"\x1B\x0F\r".to_vec(),
            ..base.quirks
        },
        ..base
    }
}

pub fn enhanced_model() -> Model {
    aedex::framed_model(CommandSet::UtcEnhanced, ENHANCED_DEFINITION.name, "UTC enhanced set")
}

pub(super) static GRAMMAR: Grammar = Grammar {
    name: DEFINITION.name,
    decode,
    prefixes: &[&[ESC]],
    entry: EntryMode::VerticalScroll,
    shows_cursor: true,
    behaviour: Behaviour::RESET_MAY_ONLY_CLEAR.union(Behaviour::MAY_HAVE_FOUR_ROWS),
    ..Grammar::TEXT_ONLY
};

pub(super) static ENHANCED_GRAMMAR: Grammar = Grammar {
    name: ENHANCED_DEFINITION.name,
    decode: |bytes, context| {
        leave_enhanced(bytes).unwrap_or_else(|| ENHANCED.decode(bytes, context))
    },
    prefixes: &[&[ESC]],
    brightness_levels: 1,
    attention: ENHANCED.attention,
    ..Grammar::TEXT_ONLY
};

const ENHANCED: Dialect =
    Dialect { attention: [ESC, b'u'], first_function: b'A', clock: CLOCK, enter: b"\x1Bd\r" };
const FLASH: WriteMode = WriteMode::blink(b"\x1C", b"\x1D");
/// The move to cell `1B` is `10 1B`. If its first byte is lost and the text starts with `d`, the
/// device reads `ESC d`, which switches it to the enhanced set.
const RISKY_CELLS: &[usize] = &[0x1B];

/// Parses the command that switches from the enhanced set to the standard one, in its usual form
/// and in Posiflex's.
fn leave_enhanced(bytes: &[u8]) -> Option<Parsed> {
    match *bytes {
        [ESC] | [ESC, 0x0F] => Some(Parsed::More),
        [ESC, 0x0F, CR] | [ESC, 0x1E] => Some(Parsed::Done(Command::SwitchSet(&GRAMMAR))),
        _ => None,
    }
}

fn decode(bytes: &[u8], _: &Context) -> Parsed {
    Parsed::Done(match *bytes {
        [0x18] => Command::Clear(Extent::ToRowEnd),
        [0x19] => Command::Clear(Extent::ToScreenEnd),
        [0x1C] => Command::BlinkField(true),
        [0x1D] => Command::BlinkField(false),
        [0x1E] => Command::Clear(Extent::Screen),
        [ESC, b'd'] => Command::SwitchSet(&ENHANCED_GRAMMAR),
        [ESC, ..] => return leave_enhanced(bytes).unwrap_or_else(|| interrupted(bytes)),
        _ => return logic_controls::decode_core(bytes),
    })
}

struct UtcEncoder {
    model: Model,
}

impl Encoder for UtcEncoder {
    fn initialise(&self, wire: &mut Wire) -> Frame {
        let blank = Frame::blank(&self.model);
        PacedWire::write(wire, &self.model, |out| {
            out.send(&FILLER[..2]);
            out.send(&self.model.quirks.leave_enhanced);
            out.reset(RESET);
            out.send(OVERWRITE_MODE);
            out.send(HIDE_CURSOR);
            out.send(&logic_controls::move_to(&self.model, Position::default()));
            set_brightness(&self.model, Change::refreshing(&blank), out);
        });
        blank
    }

    fn update(&self, change: Change<'_>, wire: &mut Wire) {
        let painter = Painter {
            move_to: &|position| logic_controls::move_to(&self.model, position),
            write_modes: if self.model.abilities.blink.is_some() { &[FLASH] } else { &[] },
            risky_cells: RISKY_CELLS,
        };
        PacedWire::write(wire, &self.model, |out| {
            if change.refresh {
                out.send(&FILLER[..2]);
                out.send(OVERWRITE_MODE);
            }
            painter.paint(change, out);
            painter.place_cursor(change, SHOW_CURSOR, HIDE_CURSOR, out);
            set_brightness(&self.model, change, out);
        });
    }
}
