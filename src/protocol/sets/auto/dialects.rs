//! The dialects that a till may speak, fitted to the display that is attached.

use std::sync::{Arc, LazyLock, OnceLock};
use std::time::Instant;

use super::common;
use crate::protocol::character::{self, pages};
use crate::protocol::sets::epson;
use crate::protocol::{CommandSet, Emulator, EmulatorOptions, InputCharset, Model, Page};
use crate::screen::Size;

/// Nearly every till expects this many. With fewer, its prices would wrap.
const USUAL_COLUMNS: usize = 20;

static OPENINGS: LazyLock<Vec<(CommandSet, &[u8])>> = LazyLock::new(|| {
    let of_set = |set: &CommandSet| {
        let set = *set;
        set.definition().recognition.openings.iter().map(move |opening| (set, *opening))
    };
    CommandSet::ALL.iter().flat_map(of_set).collect()
});

/// One way to read a till: a command set, or the common dialect.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Dialect {
    /// [`CommandSet::Epson`] stands for the common dialect.
    pub set: CommandSet,
    /// The points by which it starts behind.
    pub rarity: i64,
}

impl Dialect {
    pub fn is_common(self) -> bool {
        self.set == CommandSet::Epson
    }

    /// The name that it has before it has read anything.
    pub fn name(self) -> &'static str {
        if self.is_common() { common::TEXT } else { self.set.name() }
    }

    pub fn is_related_to(self, other: Dialect) -> bool {
        let family = |set: CommandSet| set.definition().recognition.relative.unwrap_or(set);
        family(self.set) == family(other.set)
    }
}

/// Makes the emulator of any dialect.
pub struct Dialects {
    display: Model,
    common_model: Model,
    options: EmulatorOptions,
    /// Whether new emulators must explain each command.
    pub keeps_trace: bool,
}

impl Dialects {
    pub fn new(display: &Model, size: Size, input_charset: InputCharset) -> Dialects {
        let mut display = display.clone();
        let narrow_width = Some(size.columns).filter(|columns| *columns < USUAL_COLUMNS);
        let size = Size::new(size.rows, size.columns.max(USUAL_COLUMNS));
        if narrow_width.is_some() {
            display.size.columns = display.size.columns.max(USUAL_COLUMNS);
        }
        let mut common_model = Model { size, pages: Vec::new(), ..plain_model(CommandSet::Epson) };
        if common::SETS.contains(&display.set) {
            take_numbers_from(&display, &mut common_model);
        }
        let borrowed_pages: Arc<[Page]> =
            [common_model.pages.clone(), pages::automatic(&[epson::pages::EPSON])].concat().into();
        let options = EmulatorOptions {
            input_charset: Some(input_charset),
            is_guessed: true,
            borrowed_pages,
            narrow_width,
            ..EmulatorOptions::default()
        };
        Dialects { display, common_model, options, keeps_trace: false }
    }

    pub fn of(&self, set: CommandSet) -> Dialect {
        let rarity = if set == self.display.set { 0 } else { set.definition().recognition.rarity };
        Dialect { set, rarity }
    }

    pub fn common(&self) -> Dialect {
        self.of(CommandSet::Epson)
    }

    /// Every dialect, with the one that wins a tie first. A till was often written for the display
    /// that is attached.
    pub fn all(&self) -> Vec<Dialect> {
        let others = CommandSet::ALL.iter().filter(|set| !common::SETS.contains(set));
        let mut all = vec![self.common()];
        all.extend(others.map(|set| self.of(*set)));
        all[1..].sort_by_key(|dialect| (dialect.set != self.display.set, dialect.rarity));
        all
    }

    /// The dialect that can have this name, and the name again.
    pub fn named(&self, name: &[u8]) -> Option<(Dialect, &'static str)> {
        if name == common::TEXT.as_bytes() {
            return Some((self.common(), common::TEXT));
        }
        let set = *CommandSet::ALL.iter().find(|set| set.name().as_bytes() == name)?;
        Some((if common::SETS.contains(&set) { self.common() } else { self.of(set) }, set.name()))
    }

    pub fn emulator(&self, dialect: Dialect, now: Instant) -> Box<dyn Emulator> {
        let options = self.options.clone();
        if dialect.is_common() {
            return character::emulator(&common::GRAMMAR, &self.common_model, options, now);
        }
        let definition = dialect.set.definition();
        let mut model = Model { address: self.display.address, ..plain_model(dialect.set) };
        // Many sets count cells straight through the rows, so the width must be the till's.
        let Size { rows, columns } = self.display.size;
        let is_own_set = dialect.set == self.display.set;
        let can_address = |largest: Size| rows <= largest.rows && columns <= largest.columns;
        if (is_own_set || (columns == model.size.columns && rows > model.size.rows))
            && definition.largest.is_some_and(can_address)
        {
            model.size = self.display.size;
        }
        if is_own_set {
            take_numbers_from(&self.display, &mut model);
        }
        (definition.emulator)(&model, options, now)
    }
}

/// Whether `bytes` are the opening of a command in another dialect than `own`.
pub fn is_opening(bytes: &[u8], own: Dialect) -> bool {
    may_become_opening(bytes)
        && OPENINGS.iter().any(|&(set, opening)| opening == bytes && set != own.set)
}

/// Whether the opening of some dialect starts with `bytes`.
pub fn may_become_opening(bytes: &[u8]) -> bool {
    // Every byte of a stream comes here, and the first byte nearly always decides.
    static FIRST_BYTES: LazyLock<[bool; 256]> = LazyLock::new(|| {
        std::array::from_fn(|byte| OPENINGS.iter().any(|(_, it)| usize::from(it[0]) == byte))
    });
    bytes.first().is_some_and(|first| FIRST_BYTES[usize::from(*first)])
        && OPENINGS.iter().any(|(_, opening)| opening.starts_with(bytes))
}

fn plain_model(set: CommandSet) -> Model {
    static BUILT: [OnceLock<Model>; CommandSet::ALL.len()] =
        [const { OnceLock::new() }; CommandSet::ALL.len()];
    BUILT[set as usize].get_or_init(set.definition().model).clone()
}

/// Lets the display's page numbers and glyph format come before those of `model`.
fn take_numbers_from(display: &Model, model: &mut Model) {
    let known = display.pages.iter().filter(|page| !page.table.is_empty());
    model.pages.splice(..0, known.cloned());
    model.quirks.glyph_format = display.quirks.glyph_format;
    model.quirks.glyph_low_bits = display.quirks.glyph_low_bits;
    model.quirks.blink_tick = display.quirks.blink_tick;
}
