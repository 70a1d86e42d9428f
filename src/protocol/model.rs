//! One kind of device, as data.

use std::time::Duration;

use super::quirks::OptionalCommands;
use super::{CommandSet, Quirks, SerialSettings};
use crate::screen::{Attributes, Picture, Size};
use crate::text::{CodePage, NationalSet};

/// One kind of device: an entry of the model table, or a copy of one with the user's overrides.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Model {
    pub name: &'static str,
    pub description: &'static str,
    pub set: CommandSet,
    pub size: Size,
    pub serial: SerialSettings,
    /// How long after it is plugged in the device starts to accept bytes.
    pub power_up: Duration,
    /// When to refresh a device after it is plugged in. `Some` if `power_up` is only a guess, so that
    /// the first paint may be too early.
    pub late_power_up: Option<Duration>,
    /// The sign's address on a shared port, and the one that it answers to in a till's messages.
    /// The configuration sets it.
    pub address: Option<u8>,
    pub abilities: Abilities,
    /// The first page that is `automatic` is the default.
    pub pages: Vec<Page>,
    /// The first set that is `automatic` is the default. Empty if the device has only ASCII.
    pub nationals: Vec<National>,
    pub quirks: Quirks,
}

/// The methods that need the command set's own code are in [`models`](super::models).
impl Model {
    /// The control code that draws `character` on this model.
    pub fn symbol_code(&self, character: char) -> Option<u8> {
        self.abilities.symbols.iter().find(|(_, own)| *own == character).map(|(code, _)| *code)
    }

    /// Whether a frame for this model may hold `picture`. Only the sign that it was drawn for has
    /// its fonts.
    pub fn can_draw(&self, picture: &Picture) -> bool {
        self.set == CommandSet::M1000
            && self.abilities.panel == Some((picture.width, picture.height))
            && picture.dots.len() == picture.width * picture.height
    }

    pub(super) fn has(&self, commands: OptionalCommands) -> bool {
        !self.quirks.lacks.intersects(commands)
    }

    /// Replaces each `#` that could make the device read `!#`, the start of a command, in `codes`.
    pub(super) fn guard_hashes<'a>(&self, codes: impl Iterator<Item = &'a mut u8>) {
        let Some(guard) = self.quirks.hash_guard else { return };
        let mut previous = b' ';
        for code in codes {
            if *code == b'#' && (guard.everywhere || previous == b'!') {
                *code = guard.replacement;
            }
            previous = *code;
        }
    }

    /// The attributes that the device sets for a whole row or screen, by a command of their own. A
    /// cell is not written again when only these change.
    pub(super) fn shared_attributes(&self) -> Attributes {
        match self.abilities.blink {
            Some(BlinkUnit::Cell) => Attributes::empty(),
            Some(BlinkUnit::Row | BlinkUnit::Screen) | None => Attributes::BLINK,
        }
    }
}

/// What a model can show, and so what a frame for it may ask for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Abilities {
    /// 1 if the device cannot dim.
    pub max_brightness: u8,
    /// Whether a command can switch the screen dark. Other devices are sent spaces instead.
    pub goes_dark: bool,
    pub cursor: bool,
    /// The smallest part that the device can blink. The daemon blinks smaller parts by rewriting
    /// them.
    pub blink: Option<BlinkUnit>,
    /// Which of reverse, dim, sparkle and the colours a cell can have.
    pub attributes: Attributes,
    pub annunciators: bool,
    /// Whether the device has only eight digits. Its annunciators are then four named lamps.
    pub numeric: bool,
    /// `None` if there are no user glyphs, or if their format is uncertain and the user has not
    /// turned them on.
    pub glyphs: Option<GlyphSlots>,
    /// Whether the cells that are shown keep their characters when another page is selected, so
    /// that each row can have a page of its own.
    pub page_per_row: bool,
    /// The control codes that draw a character, whatever the page is.
    pub symbols: &'static [(u8, char)],
    /// Empty if there is no choice of font. The first is the default.
    pub fonts: &'static [Font],
    /// Width and height of a graphic panel, in dots.
    pub panel: Option<(usize, usize)>,
    /// Whether several devices can share a port, each with its own address.
    pub addressable: bool,
    /// The names of the ways in which the device can present text.
    pub effects: &'static [&'static str],
    /// Whether the device scrolls a long row by itself. Such a device is too slow for the daemon to
    /// animate.
    pub travels: bool,
    /// Whether the device holds messages of its owner's, which it shows when it is released.
    pub stored_messages: bool,
    /// `None` if no printer can be chained to the device.
    pub routing: Option<Routing>,
}

/// The part of the screen that one blink command acts on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BlinkUnit {
    Screen,
    Row,
    Cell,
}

/// Where a device keeps user glyphs: characters whose dots the host defines.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct GlyphSlots {
    /// The codes that can hold a glyph.
    pub codes: Vec<u8>,
    /// Whether a code that holds a glyph can no longer show its ordinary character.
    pub displace_characters: bool,
}

/// One of a sign's fonts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Font {
    pub number: u8,
    /// The rows and columns that fit on the panel in this font.
    pub size: Size,
    /// The selector of the font's only page. `None` if it has all of the model's pages.
    pub only_page: Option<u8>,
}

/// The commands that choose whether the display or a chained receipt printer gets what follows.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Routing {
    pub to_display: Vec<u8>,
    pub to_printer: Vec<u8>,
}

impl Routing {
    pub(super) fn new(to_display: &[u8], to_printer: &[u8]) -> Routing {
        Routing { to_display: to_display.to_vec(), to_printer: to_printer.to_vec() }
    }

    /// `ESC = n`, which the Epson set and several others use.
    pub(super) fn escape_equals() -> Routing {
        Routing::new(b"\x1B=\x02", b"\x1B=\x01")
    }
}

/// A code page that a device has.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Page {
    /// Empty if the page exists but its contents are unknown.
    pub table: CodePage,
    /// The parameter of the command that selects the page. `None` if the device's switches do.
    pub selector: Option<u8>,
    /// Whether `charset = auto` may use it. Otherwise the user has to name it.
    pub automatic: bool,
}

/// A national set that a device has. The fields mean what they do in [`Page`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct National {
    pub set: NationalSet,
    pub selector: Option<u8>,
    pub automatic: bool,
}
