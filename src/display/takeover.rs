//! A device that is showing something we did not draw: `raw` bytes, or its own clock or self-test.

use std::time::Instant;

use super::content::Content;
use super::lasting_verbs::LastingVerbs;
use super::till_on_sign;
use crate::protocol::{Change, Commanded, Effects, Emulator, EmulatorOptions, Frame, Model, Wire};
use crate::screen::Screen;

/// An emulator of the device that gets the same bytes as the device, so that `screen` and the mirror
/// stay right while the display does not paint it.
pub struct Takeover {
    emulator: Box<dyn Emulator>,
    /// `Some` while `raw` bytes draw: the screen whose rows were last copied to the content. What a
    /// verb draws, such as a self-test, is not copied.
    last_copied: Option<Screen>,
    /// Whether the device may lack text that the content has: it is numeric, or a verb has drawn on it.
    hides_text: bool,
    /// For a device that was made dark with spaces: the device as it would be with its text. Only
    /// this one can tell that `raw` bytes have cleared a row.
    if_lit: Option<Box<dyn Emulator>>,
    pub lasting_verbs: LastingVerbs,
    /// Whether the device scrolls a long row by itself.
    travels: bool,
}

impl Takeover {
    pub fn new(model: &Model, shown: &Frame, now: Instant) -> Takeover {
        // A page or set with no selector is chosen by the device's switches.
        let options = EmulatorOptions {
            switched_page: shown
                .page
                .as_ref()
                .filter(|page| page.selector.is_none())
                .map(|page| page.table.clone()),
            switched_national: shown
                .national
                .filter(|national| national.selector.is_none())
                .map(|national| national.set)
                .unwrap_or_default(),
            ..EmulatorOptions::default()
        };
        let mut emulator = model.emulator(options, now);
        let encoder = model.encoder();
        let mut wire = Wire::default();
        encoder.set_up(&mut wire);
        let blank = encoder.initialise(&mut wire);
        encoder
            .update_all_pages(Change { shown: &blank, wanted: shown, refresh: false }, &mut wire);
        emulator.feed(&wire.bytes(), now, &mut Effects::default());
        Takeover {
            emulator,
            last_copied: None,
            hides_text: model.abilities.numeric,
            if_lit: None,
            travels: model.abilities.travels,
            lasting_verbs: LastingVerbs::default(),
        }
    }

    /// For `raw` bytes. `text` is what programs see, even if `shown` is blank because it is dark.
    pub fn for_raw(model: &Model, shown: &Frame, text: &Screen, now: Instant) -> Takeover {
        let if_lit = (text.brightness == 0 && !model.abilities.goes_dark).then(|| {
            let mut emulator = Takeover::new(model, shown, now).emulator;
            for (row, cells) in text.rows().enumerate() {
                emulator.load_row(row, cells);
            }
            emulator
        });
        Takeover { if_lit, ..Takeover::new(model, shown, now) }
    }

    /// Returns whether the bytes write text or clear it.
    pub fn feed_raw(&mut self, bytes: &[u8], content: &mut Content, now: Instant) -> bool {
        if self.last_copied.is_none() {
            let screen = self.emulator.screen();
            // The verbs cannot be sent again after `raw` bytes, so what they drew becomes text.
            if !std::mem::take(&mut self.lasting_verbs).is_empty() {
                content.copy_all_rows(&screen);
            }
            self.last_copied = Some(screen);
        }
        if let Some(if_lit) = &mut self.if_lit {
            let before = if_lit.screen();
            if_lit.feed(bytes, now, &mut Effects::default());
            content.copy_changed_rows(&before, &if_lit.screen());
        }
        let mut effects = Effects::default();
        self.emulator.feed(bytes, now, &mut effects);
        let has_drawn = effects.commanded.contains(Commanded::TEXT);
        // The bytes may clear a row that only looks blank, and then no change would be seen.
        if self.hides_text && has_drawn {
            content.copy_all_rows(&self.emulator.screen());
            self.hides_text = false;
        }
        has_drawn
    }

    /// The screen that `bytes` would leave.
    pub fn after(mut self, bytes: &[u8], now: Instant) -> Screen {
        self.emulator.feed(bytes, now, &mut Effects::default());
        self.screen()
    }

    pub fn feed_verb(&mut self, bytes: &[u8], now: Instant) {
        self.last_copied = None;
        self.hides_text = true;
        self.if_lit = None;
        self.emulator.feed(bytes, now, &mut Effects::default());
    }

    /// Returns when the screen next changes by itself.
    pub fn advance(&mut self, now: Instant) -> Option<Instant> {
        self.emulator.advance(now)
    }

    /// Whether the device has received only a part of a command or message.
    pub fn is_midway(&self) -> bool {
        !self.emulator.is_between_commands()
    }

    pub fn screen(&self) -> Screen {
        self.emulator.screen()
    }

    /// Copies the rows that `raw` bytes have changed since the last call, so that they outlast the
    /// takeover, a replug and a restart. Returns whether there were any.
    pub fn copy_raw_text(&mut self, screen: &Screen, content: &mut Content, now: Instant) -> bool {
        let Some(before) = self.last_copied.as_mut().filter(|before| before.cells != screen.cells)
        else {
            return false;
        };
        if self.travels {
            till_on_sign::copy_rows(self.emulator.as_ref(), Some(before), content, now);
        } else {
            content.copy_changed_rows(before, screen);
        }
        before.clone_from(screen);
        true
    }
}
