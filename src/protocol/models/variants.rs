//! Devices that have less or more than the plain model of their command set.

use super::pages;
use super::rows::{aedex, cd5220, dsp800, epson, logic_controls, utc, utc_enhanced};
use crate::protocol::quirks::{Features, GlyphFormat};
use crate::protocol::{Abilities, BlinkUnit, Model, Quirks};
use crate::screen::Attributes;
use crate::text::NationalSet;

/// The quirks of a model that lacks only these commands.
fn lacking(lacks: Features, base: Model) -> Quirks {
    Quirks { lacks, ..base.quirks }
}

pub fn all() -> Vec<Model> {
    vec![
        Model {
            name: "icd2002-epson",
            description: "ICD-2002 switched to its Epson set",
            pages: pages::automatic(&[&pages::EPSON[..1], pages::ICD2002_EPSON_UNKNOWN]),
            quirks: lacking(Features::GLYPHS | Features::RUN_MACRO, epson()),
            ..epson()
        },
        Model {
            name: "icd2002-utc-enhanced",
            description: "ICD-2002 switched to UTC enhanced",
            quirks: Quirks { marquee_limit: 45, ..utc_enhanced().quirks },
            ..utc_enhanced()
        },
        Model {
            name: "icd2002-aedex",
            description: "ICD-2002 switched to AEDEX",
            quirks: Quirks { marquee_limit: 45, ..aedex().quirks },
            ..aedex()
        },
        Model {
            name: "bd202-epson",
            description: "BD-202 in its Epson mode",
            abilities: Abilities {
                max_brightness: 1,
                goes_dark: false,
                cursor: false,
                attributes: Attributes::empty(),
                annunciators: false,
                routing: None,
                ..epson().abilities
            },
            pages: Vec::new(),
            nationals: pages::nationals(&[NationalSet::Usa], [0]),
            quirks: lacking(!(Features::BLINK | Features::RUN_MACRO), epson()),
            ..epson()
        },
        Model {
            name: "epson-dm-d110",
            description: "Epson DM-D110",
            quirks: Quirks { glyphs_stored: false, ..epson().quirks },
            ..epson()
        },
        Model {
            name: "bixolon-bcd",
            description: "Bixolon BCD-1000, BCD-1100 and BCD-2000",
            pages: pages::automatic(&[pages::EPSON, pages::BIXOLON_EXTRA]),
            ..epson()
        },
        Model {
            name: "hp-ld220",
            description: "HP LD220 in its Epson mode",
            pages: pages::automatic(&[&pages::EPSON[..1], pages::ICD2002_EPSON_UNKNOWN]),
            quirks: Quirks { glyph_format: GlyphFormat::Ld220, ..epson().quirks },
            ..epson()
        },
        Model {
            name: "partner-epson",
            description: "Partner Tech CD5220 and CD6220 in their Epson mode",
            pages: pages::automatic(&[pages::PARTNER_EPSON]),
            ..epson()
        },
        Model {
            name: "partner-cd5220",
            description: "Partner Tech CD5220 and CD6220",
            pages: pages::automatic(&[pages::CD5220, pages::PARTNER_CD5220_EXTRA]),
            ..cd5220()
        },
        Model {
            name: "partner-dsp800",
            description: "Partner Tech CD5220 and CD6220 in their DSP800 mode",
            quirks: lacking(Features::empty(), dsp800()),
            ..dsp800()
        },
        Model {
            name: "posiflex-pd2601",
            description: "Posiflex PD2601U",
            // Its `ESC =` takes other values, one of which changes the command set.
            abilities: Abilities {
                attributes: Attributes::empty(),
                annunciators: false,
                routing: None,
                ..epson().abilities
            },
            pages: pages::automatic(&[pages::POSIFLEX]),
            quirks: Quirks { glyph_format: GlyphFormat::Packed, ..epson().quirks },
            ..epson()
        },
        Model {
            name: "utc-pd1200",
            description: "UTC Retail PD1200",
            abilities: Abilities {
                max_brightness: 4,
                blink: Some(BlinkUnit::Cell),
                ..utc().abilities
            },
            pages: Vec::new(),
            nationals: Vec::new(),
            quirks: Quirks { leave_enhanced: Vec::new(), ..lacking(Features::CLEAR_TO_END, utc()) },
            ..utc()
        },
        usb_logic_controls("logic-controls-pd3000", "Logic Controls PD3000, USB"),
        usb_logic_controls("logic-controls-ltx9000", "Logic Controls LTX9000UP and relatives, USB"),
    ]
}

/// These have no port for a printer.
fn usb_logic_controls(name: &'static str, description: &'static str) -> Model {
    let base = logic_controls();
    Model { name, description, abilities: Abilities { routing: None, ..base.abilities }, ..base }
}
