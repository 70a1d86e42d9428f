//! The user's changes to a row of the model table.

use std::ops::RangeInclusive;
use std::time::Duration;

use super::{Features, GlyphFormat, HashGuard};
use crate::protocol::{BlinkUnit, CommandSet, GlyphSlots, Model, Routing, iee};
use crate::screen::{Attributes, Size};

pub const TIMING_KEYS: &[&str] = &["between_commands_ms", "min_interval_ms"];
/// For the sets that place a cursor and then write.
pub const RUN_KEYS: &[&str] = &["whole_rows", "skip_last_cell", "after_reset_ms", "after_clear_ms"];
pub const GLYPH_KEYS: &[&str] = &["glyphs", "glyph_format", "glyphs_stored"];
pub const HASH_KEYS: &[&str] = &["hash_replacement", "replace_every_hash"];
pub const ROUTING_KEYS: &[&str] = &["to_display", "to_printer"];

const GLYPH_FORMATS: [(&str, GlyphFormat); 4] = [
    ("top-bit-6", GlyphFormat::TopBit6),
    ("top-bit-0", GlyphFormat::TopBit0),
    ("ld220", GlyphFormat::Ld220),
    ("packed", GlyphFormat::Packed),
];

/// A value as the configuration gives it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum QuirkValue {
    Flag(bool),
    Number(i64),
    Text(String),
}

/// Each reading fails with a description of what it takes.
impl QuirkValue {
    fn flag(&self) -> Result<bool, String> {
        match self {
            QuirkValue::Flag(flag) => Ok(*flag),
            _ => Err("true or false".to_owned()),
        }
    }

    fn number(&self, range: RangeInclusive<u16>) -> Result<u16, String> {
        match self {
            QuirkValue::Number(number) => u16::try_from(*number).ok(),
            _ => None,
        }
        .filter(|number| range.contains(number))
        .ok_or_else(|| format!("a number from {} to {}", range.start(), range.end()))
    }

    fn delay(&self) -> Result<Duration, String> {
        self.number(0..=5000).map(|millis| Duration::from_millis(millis.into()))
    }

    fn text(&self) -> Option<&str> {
        match self {
            QuirkValue::Text(text) => Some(text),
            _ => None,
        }
    }

    fn bytes(&self) -> Result<Vec<u8>, String> {
        let parse = |text: &str| {
            let digits = text.chars().filter(|c| !c.is_whitespace()).map(|c| c.to_digit(16));
            let digits: Vec<u32> = digits.collect::<Option<_>>()?;
            (digits.len().is_multiple_of(2) && digits.len() <= 32)
                .then(|| digits.chunks(2).map(|pair| (pair[0] * 16 + pair[1]) as u8).collect())
        };
        self.text()
            .and_then(parse)
            .ok_or_else(|| r#"up to 16 bytes in hex, such as "1B 3D 02""#.to_owned())
    }

    fn replacement(&self) -> Result<u8, String> {
        match self.text().map(str::as_bytes) {
            Some(&[code @ 0x20..=0x7E]) if !b"!#".contains(&code) => Ok(code),
            _ => Err("one ASCII character other than ! and #".to_owned()),
        }
    }

    fn glyph_format(&self) -> Result<GlyphFormat, String> {
        let is_named = |name: &str| self.text().is_some_and(|text| text.eq_ignore_ascii_case(name));
        let found = GLYPH_FORMATS.iter().find(|(name, _)| is_named(name));
        found
            .map(|(_, format)| *format)
            .ok_or_else(|| format!("one of {}", GLYPH_FORMATS.map(|(name, _)| name).join(", ")))
    }
}

impl Model {
    /// The keys that [`Model::set_quirk`] takes for this model.
    pub fn quirk_keys(&self) -> Vec<&'static str> {
        self.set.definition().quirks.concat()
    }

    /// Overrides one quirk or ability. The error says what is accepted.
    pub fn set_quirk(&mut self, key: &str, value: &QuirkValue) -> Result<(), String> {
        let keys = self.quirk_keys();
        let set = self.set.name();
        if keys.is_empty() {
            return Err(format!("the {set} command set has no quirks"));
        }
        if !keys.contains(&key) {
            let keys = keys.join(", ");
            return Err(format!("the {set} command set has no quirk `{key}`; it has {keys}"));
        }
        self.override_quirk(key, value).map_err(|accepted| format!("`{key}` takes {accepted}"))
    }

    fn override_quirk(&mut self, key: &str, value: &QuirkValue) -> Result<(), String> {
        let quirks = &mut self.quirks;
        let guard = quirks.hash_guard.unwrap_or(HashGuard::AFTER_BANG);
        match key {
            "whole_rows" => quirks.whole_rows = value.flag()?,
            "skip_last_cell" => quirks.skip_last_cell = value.flag()?,
            "after_reset_ms" => quirks.after_reset = value.delay()?,
            "after_clear_ms" => quirks.after_clear = value.delay()?,
            "between_commands_ms" => quirks.between_commands = value.delay()?,
            "min_interval_ms" => quirks.min_interval = value.delay()?,
            "glyph_format" => quirks.glyph_format = value.glyph_format()?,
            "glyphs_stored" => quirks.glyphs_stored = value.flag()?,
            "marquee_limit" => quirks.marquee_limit = value.number(1..=120)?.into(),
            "leave_enhanced" => quirks.leave_enhanced = value.bytes()?,
            "after_lcdproc" => quirks.after_lcdproc = value.flag()?,
            "hash_replacement" => {
                quirks.hash_guard = Some(HashGuard { replacement: value.replacement()?, ..guard });
            }
            "replace_every_hash" => {
                quirks.hash_guard = Some(HashGuard { everywhere: value.flag()?, ..guard });
            }
            _ => return self.override_ability(key, value),
        }
        Ok(())
    }

    /// A user who claims an ability also vouches for the commands behind it.
    fn override_ability(&mut self, key: &str, value: &QuirkValue) -> Result<(), String> {
        let abilities = &mut self.abilities;
        let commands = match key {
            "max_brightness" => {
                abilities.max_brightness = value.number(1..=4)? as u8;
                Features::BRIGHTNESS
            }
            "cursor" => {
                abilities.cursor = value.flag()?;
                Features::CURSOR
            }
            "reverse" => {
                abilities.attributes.set(Attributes::REVERSE, value.flag()?);
                Features::REVERSE
            }
            "annunciators" => {
                abilities.annunciators = value.flag()?;
                Features::ANNUNCIATORS
            }
            "goes_dark" => {
                abilities.goes_dark = value.flag()?;
                Features::empty()
            }
            "blink" => {
                abilities.blink = value.flag()?.then(|| self.set.blink_unit());
                Features::BLINK
            }
            "glyphs" => {
                abilities.glyphs = value.flag()?.then(|| self.set.glyph_slots());
                Features::GLYPHS | Features::GLYPH_SWITCH
            }
            "to_display" | "to_printer" => {
                let bytes = value.bytes()?;
                let routing = abilities.routing.get_or_insert_with(Routing::escape_equals);
                *if key == "to_display" {
                    &mut routing.to_display
                } else {
                    &mut routing.to_printer
                } = bytes;
                Features::ROUTING
            }
            _ => return Err("no value".to_owned()),
        };
        if !matches!(value, QuirkValue::Flag(false) | QuirkValue::Number(1)) {
            self.quirks.lacks.remove(commands);
        }
        Ok(())
    }

    /// Whether the device can show this many rows and columns. The error says what is accepted.
    pub fn resize(&mut self, size: Size) -> Result<(), String> {
        let set = self.set.name();
        match self.set.definition().largest {
            _ if size == self.size => Ok(()),
            None => Err(format!("the size of the {set} cannot be chosen")),
            Some(Size { rows, columns })
                if (1..=rows).contains(&size.rows) && (1..=columns).contains(&size.columns) =>
            {
                self.size = size;
                Ok(())
            }
            Some(Size { rows, columns }) => Err(format!(
                "the {set} command set addresses 1 to {rows} rows of 1 to {columns} columns"
            )),
        }
    }
}

impl CommandSet {
    fn blink_unit(self) -> BlinkUnit {
        match self {
            CommandSet::Epson => BlinkUnit::Screen,
            CommandSet::Icd2002 | CommandSet::Adm788 => BlinkUnit::Row,
            _ => BlinkUnit::Cell,
        }
    }

    /// Where glyphs displace characters, they take those that a price list misses least.
    pub(in crate::protocol) fn glyph_slots(self) -> GlyphSlots {
        let (codes, displace_characters) = match self {
            CommandSet::Iee => ((iee::FIRST_GLYPH..=u8::MAX).collect(), false),
            CommandSet::Cd5220 => (b"`^~\\{}|_".to_vec(), true),
            CommandSet::LogicControls => (b"`".to_vec(), true),
            _ => ((0x77..=0x7E).collect(), false),
        };
        GlyphSlots { codes, displace_characters }
    }
}
