//! The rows of the model table.

use std::time::Duration;

use super::pages;
use crate::protocol::{Abilities, BlinkUnit, CommandSet, Line, Model, Quirks, Routing};
use crate::screen::{Attributes, Size};

/// A 2x20 display that can do nothing but show ASCII.
fn pole(set: CommandSet, description: &'static str) -> Model {
    Model {
        name: set.name(),
        description,
        set,
        size: Size::new(2, 20),
        line: Line::at(9600),
        power_up: Duration::from_secs(3),
        late_power_up: None,
        address: None,
        abilities: Abilities {
            max_brightness: 1,
            goes_dark: false,
            cursor: false,
            blink: None,
            attributes: Attributes::empty(),
            annunciators: false,
            glyphs: None,
            fonts: &[],
            panel: None,
            addressable: false,
            routing: None,
        },
        pages: Vec::new(),
        nationals: Vec::new(),
        quirks: Quirks {
            after_reset: Duration::from_millis(200),
            after_clear: Duration::from_millis(50),
            ..Quirks::default()
        },
    }
}

pub fn epson() -> Model {
    let base = pole(CommandSet::Epson, "Epson ESC/POS display set, with Epson's code pages");
    Model {
        abilities: Abilities {
            max_brightness: 4,
            goes_dark: true,
            cursor: true,
            blink: Some(BlinkUnit::Screen),
            attributes: Attributes::REVERSE,
            annunciators: true,
            routing: Some(Routing::escape_equals()),
            ..base.abilities
        },
        pages: pages::automatic(&[pages::EPSON]),
        nationals: pages::common_nationals(0),
        quirks: Quirks { glyphs_stored: true, ..base.quirks },
        ..base
    }
}

pub fn variants() -> Vec<Model> {
    Vec::new()
}
