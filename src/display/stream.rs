//! The display that a till believes it is writing to.

use std::time::{Duration, Instant};

use super::content::{Content, CursorPlace};
use super::settings::{SHORTEST_BLINK_MS, Settings, all_annunciators};
use crate::protocol::{
    CommandSet, Effects, Emulator, EmulatorMemory, EmulatorOptions, Model, auto_emulator, models,
};
use crate::screen::{Attributes, Cell, Screen};
use crate::text::InputCharset;

/// After this much silence a byte that could start a UTF-8 character is taken to stand alone.
const SETTLE_AFTER: Duration = Duration::from_millis(50);
/// After this much an unfinished command is dropped, so that it cannot swallow the next sale.
const ABANDON_AFTER: Duration = Duration::from_secs(2);

pub struct Stream {
    emulator: Box<dyn Emulator>,
    /// The emulator's screen as it was last carried over. Only what differs from it is the till's doing.
    carried: Screen,
    settle_at: Option<Instant>,
    abandon_at: Option<Instant>,
    next_change: Option<Instant>,
    /// Bytes since the last write that reached the printer, that write's own others included.
    unprinted: usize,
}

impl Stream {
    pub fn new(
        display: &Model,
        settings: &Settings,
        input_charset: &InputCharset,
        now: Instant,
    ) -> Stream {
        let emulator = match settings.input.and_then(|set| input_model(set, display)) {
            Some(model) => model.emulator(
                EmulatorOptions {
                    input_charset: Some(input_charset.clone()),
                    ..Default::default()
                },
                now,
            ),
            None => auto_emulator(settings.size(display), input_charset.clone(), now),
        };
        Stream {
            carried: emulator.screen(),
            emulator,
            settle_at: None,
            abandon_at: None,
            next_change: None,
            unprinted: 0,
        }
    }

    /// Shows the till a row that was written through another node.
    pub fn load_row(&mut self, row: usize, cells: &[Cell]) {
        // A row's style is not part of its text, and must not stick to it when the till scrolls.
        let mut cells: Vec<Cell> =
            cells.iter().map(|cell| Cell { attributes: Attributes::empty(), ..*cell }).collect();
        cells.resize(self.carried.size.columns, Cell::BLANK);
        self.emulator.load_row(row, &cells);
        self.carried = self.emulator.screen();
    }

    pub fn feed(&mut self, bytes: &[u8], now: Instant) -> Effects {
        let mut effects = self.advance(now);
        self.emulator.feed(bytes, now, &mut effects);
        self.unprinted = match effects.printed.len() {
            0 => self.unprinted.saturating_add(bytes.len()),
            printed => bytes.len().saturating_sub(printed),
        };
        self.settle_at = Some(now + SETTLE_AFTER);
        self.abandon_at = Some(now + ABANDON_AFTER);
        self.next_change = self.emulator.advance(now);
        effects
    }

    pub fn advance(&mut self, now: Instant) -> Effects {
        let mut effects = Effects::default();
        if self.settle_at.take_if(|due| *due <= now).is_some() {
            self.emulator.settle(now);
        }
        if self.abandon_at.take_if(|due| *due <= now).is_some() {
            self.emulator.abandon_unfinished(&mut effects);
        }
        self.next_change = self.emulator.advance(now);
        effects
    }

    pub fn deadline(&self) -> Option<Instant> {
        [self.settle_at, self.abandon_at, self.next_change].into_iter().flatten().min()
    }

    /// Some sets select no printer, and just pass on whatever is not framed for the display. There a
    /// job lasts until a frame begins, which takes two bytes to tell.
    pub fn is_printing(&self) -> bool {
        self.emulator.is_printing() || self.unprinted < 2
    }

    /// Applies whatever the till has changed since the last call.
    pub fn carry_over(&mut self, content: &mut Content, settings: &mut Settings, display: &Model) {
        let before = std::mem::replace(&mut self.carried, self.emulator.screen());
        let after = &self.carried;
        adopt_changed_rows(content, &before, after);
        if after.cursor != before.cursor {
            content.cursor = CursorPlace::At(after.cursor);
        }
        if after.brightness != before.brightness {
            let scaled = u16::from(after.brightness) * u16::from(display.abilities.max_brightness);
            settings.brightness = scaled.div_ceil(after.max_brightness.max(1).into()) as u8;
        }
        if after.cursor_visible != before.cursor_visible {
            settings.cursor = after.cursor_visible;
        }
        if after.blink_period != before.blink_period {
            settings.blink_period =
                after.blink_period.max(Duration::from_millis(SHORTEST_BLINK_MS));
        }
        if after.annunciators != before.annunciators && display.abilities.annunciators {
            settings.annunciators = after.annunciators & all_annunciators(display.size.columns);
        }
    }

    pub fn memory(&self) -> EmulatorMemory {
        self.emulator.memory()
    }

    pub fn recall(&mut self, memory: &EmulatorMemory, now: Instant) {
        self.emulator.recall(memory, now);
        self.carried = self.emulator.screen();
    }
}

/// A till gets the plain model of its command set, as large as the display where the set allows.
fn input_model(set: CommandSet, display: &Model) -> Option<Model> {
    let mut model = models::named(set.name())?;
    if set == display.set {
        model.resize(display.size).ok()?;
    }
    Some(model)
}

pub fn adopt_changed_rows(content: &mut Content, before: &Screen, after: &Screen) {
    let (before, after): (Vec<_>, Vec<_>) = (before.rows().collect(), after.rows().collect());
    for row in (0..before.len().max(after.len())).filter(|row| before.get(*row) != after.get(*row))
    {
        content.set_cells(row, after.get(row).copied().unwrap_or_default());
    }
}
