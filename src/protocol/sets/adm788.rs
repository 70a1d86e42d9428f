//! The ADM787/788 set, which can only clear a row and write it again.
//!
//! It follows the ICD-2002's manual, checked against Partner Tech's CD5220/CD6220 user's manual.

use std::time::Duration;

use crate::protocol::character;
use crate::protocol::character::ascii::CR;
use crate::protocol::character::encode::{PacedWire, codes, writable_width};
use crate::protocol::character::grammar::{
    Behaviour, Command, Context, Extent, Grammar, Motion, Parsed, text_or_unknown, unknown_after,
};
use crate::protocol::definition::{Definition, TIMING_KEYS};
use crate::protocol::quirks::OptionalCommands;
use crate::protocol::{
    Abilities, BlinkUnit, Change, CommandSet, Encoder, Frame, Model, OwnProbe, Probe, Quirks,
    Recognition, Wire,
};
use crate::screen::Size;

pub const DEFINITION: Definition = Definition {
    name: "adm788",
    model,
    encoder: |model| Box::new(Adm788Encoder { model: model.clone() }),
    emulator: |model, options, now| character::emulator(&GRAMMAR, model, options, now),
    largest: Some(Size::new(2, 40)),
    quirk_keys: &[TIMING_KEYS, &["after_clear_ms", "skip_last_cell", "blink"]],
    blink_unit: Some(BlinkUnit::Row),
    glyph_slots: None,
    make_safe: None,
    draw_panel: None,
    probe: Probe::Own(OwnProbe {
        // Late, because `0F` starts a test on IBM's Logic Controls displays.
        order: 90,
        clear: b"\x0C",
        before_first_row: b"\x0E",
        before_second_row: b"\x0F",
        after_each_row: b"\r",
        at_end: b"",
    }),
    recognition: Recognition::with_rarity(1),
};

fn model() -> Model {
    let base = character::model_with_dip_switches(
        CommandSet::Adm788,
        DEFINITION.name,
        "ADM787/788 set, as on the ICD-2002",
    );
    Model {
        abilities: Abilities { blink: Some(BlinkUnit::Row), ..base.abilities },
        // Every write starts with a clear, which flickers if repeated fast.
        quirks: Quirks {
            after_clear: Duration::from_millis(30),
            min_interval: Duration::from_millis(50),
            ..base.quirks
        },
        ..base
    }
}

static GRAMMAR: Grammar = Grammar {
    name: DEFINITION.name,
    decode,
    brightness_levels: 1,
    behaviour: Behaviour::PERIODS_MAY_FOLLOW,
    ..Grammar::TEXT_ONLY
};

const CLEAR: u8 = 0x0C;
const CLEAR_FIRST_ROW: u8 = 0x0E;
const CLEAR_SECOND_ROW: u8 = 0x0F;
const DECIMAL_POINT: u8 = 0x10;
const START_BLINKING: u8 = 0x11;
const STOP_BLINKING: u8 = 0x12;
/// Completes any command that the device is in the middle of.
const FILLER: &[u8] = &[CR, CR];

fn decode(bytes: &[u8], _: &Context) -> Parsed {
    Parsed::Done(match *bytes {
        [CLEAR] => Command::Clear(Extent::Screen),
        [CR] => Command::Move(Motion::RowStart),
        [code @ (CLEAR_FIRST_ROW | CLEAR_SECOND_ROW)] => {
            Command::Clear(Extent::Row((code - CLEAR_FIRST_ROW).into()))
        }
        [DECIMAL_POINT, n @ (1..=7 | b'1'..=b'7')] => Command::Period(n & 0x0F),
        [code @ (START_BLINKING | STOP_BLINKING), n @ (1 | 2 | b'1' | b'2')] => {
            Command::BlinkRow(usize::from(n & 0x0F) - 1, code == START_BLINKING)
        }
        [DECIMAL_POINT | START_BLINKING | STOP_BLINKING, ..] => return unknown_after(2, bytes),
        [code @ (0x1E | 0x1F)] => Command::Clear(Extent::Field { right: code == 0x1F }),
        _ => text_or_unknown(bytes),
    })
}

struct Adm788Encoder {
    model: Model,
}

impl Adm788Encoder {
    fn set_blinking(&self, change: Change<'_>, row: usize, out: &mut PacedWire<'_>) {
        if let Some(blinks) = change.setting(|frame| frame.row_blinks(row))
            && self.model.has(OptionalCommands::BLINK)
        {
            out.send(&[if blinks { START_BLINKING } else { STOP_BLINKING }, b'1' + row as u8]);
        }
    }
}

impl Encoder for Adm788Encoder {
    fn initialise(&self, wire: &mut Wire) -> Frame {
        let blank = Frame::blank(&self.model);
        PacedWire::write(wire, &self.model, |out| {
            out.send(FILLER);
            for row in 0..blank.size.rows {
                self.set_blinking(Change::refreshing(&blank), row, out);
            }
            out.clear(&[CLEAR]);
        });
        blank
    }

    fn update(&self, change: Change<'_>, wire: &mut Wire) {
        let wanted = change.wanted;
        PacedWire::write(wire, &self.model, |out| {
            if change.refresh {
                out.send(FILLER);
            }
            for row in 0..wanted.size.rows {
                let is_stale = change.row_is_stale(&self.model, row);
                if is_stale {
                    let text = codes(&wanted.row(row)[..writable_width(&self.model, wanted, row)]);
                    out.clear(&[CLEAR_FIRST_ROW + row as u8]);
                    out.send(&[text.trim_ascii_end(), &[CR]].concat());
                }
                // The clear may have stopped the blinking.
                let refresh = change.refresh || (is_stale && wanted.row_blinks(row));
                self.set_blinking(Change { refresh, ..change }, row, out);
            }
        });
    }
}
