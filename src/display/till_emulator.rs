//! The emulated display that a till writes to.

use std::time::{Duration, Instant};

use super::Setup;
use super::content::{Content, CursorPlace};
use super::numeric::WholeRows;
use super::settings::Settings;
use super::till_on_sign;
use super::till_settings::TillSettings;
use crate::protocol::{
    Commanded, Effects, Emulator, EmulatorOptions, Model, SavedModes, SavedPlace, auto_emulator,
    models,
};
use crate::screen::{Attributes, Cell, Picture, Screen};
use crate::text::{MarkedUtf16, shorten};

/// After this much silence, a byte that could start a UTF-8 character is shown as a character itself.
const SETTLE_AFTER: Duration = Duration::from_millis(50);
/// After this much silence an unfinished command is dropped. Otherwise it would take the next
/// sale's text as its parameters.
const ABANDON_AFTER: Duration = Duration::from_secs(2);
/// A longer unfinished command is not saved, since that is done at every write.
const LONGEST_SAVED: usize = 1024;

/// Reads a till's bytes in the till's command set, which need not be the real device's. Whatever
/// changes on its screen is copied to the display's content and settings.
pub struct TillEmulator {
    emulator: Box<dyn Emulator>,
    /// The emulator's screen when changes were last copied. Only the differences from it are
    /// copied next time, so the till does not undo what other nodes have written.
    last_copied: Screen,
    /// The same for its settings, which are not copied while the dialect is in doubt.
    last_settings: TillSettings,
    /// What the till has commanded since they were.
    unapplied: Commanded,
    whole_rows: WholeRows,
    settle_at: Option<Instant>,
    abandon_at: Option<Instant>,
    next_change: Option<Instant>,
    /// Bytes that did not go to the printer, counted from the start of the last write that printed.
    unprinted: usize,
    last_printed: Option<Instant>,
    /// Whether the emulator's rows are fitted to a sign of another size. The sign's rows are then
    /// not the till's, so they are not loaded.
    is_fitted_to_sign: bool,
    /// What [`Emulator::wrapped_text`] last gave for a sign. A line ending changes it, but no cell.
    last_wrapped: Option<String>,
}

impl TillEmulator {
    pub fn new(setup: &Setup, settings: &Settings, now: Instant) -> TillEmulator {
        let input_charset = setup.input_charset.clone();
        let (size, is_sign) = (settings.size(&setup.model), setup.model.abilities.travels);
        let mut emulator = match settings.input.and_then(|name| input_model(name, &setup.model)) {
            Some(mut model) => {
                // An LED8 till knows no rows, so its number is placed to suit the display.
                if model.abilities.numeric {
                    model.size = size;
                }
                let options =
                    EmulatorOptions { input_charset: Some(input_charset), ..Default::default() };
                model.emulator(options, now)
            }
            None => auto_emulator(
                &setup.model,
                if is_sign { till_on_sign::till_size(size) } else { size },
                input_charset,
                now,
            ),
        };
        emulator.set_has_printer(setup.has_printer());
        TillEmulator {
            last_settings: TillSettings::of(&emulator.screen()),
            unapplied: Commanded::empty(),
            last_copied: emulator.screen(),
            is_fitted_to_sign: is_sign && emulator.screen().size != size,
            emulator,
            whole_rows: WholeRows::default(),
            last_wrapped: None,
            settle_at: None,
            abandon_at: None,
            next_change: None,
            unprinted: 0,
            last_printed: None,
        }
    }

    /// Replaces a row with one that was written through another node.
    pub fn load_row(&mut self, row: usize, cells: &[Cell]) {
        if !self.is_fitted_to_sign {
            self.replace_row(row, cells);
        }
    }

    fn replace_row(&mut self, row: usize, cells: &[Cell]) {
        // The style belongs to the row, so it must not move with the text when the till scrolls.
        let mut cells: Vec<Cell> =
            cells.iter().map(|cell| Cell { attributes: Attributes::empty(), ..*cell }).collect();
        cells.resize(self.last_copied.size.columns, Cell::BLANK);
        self.emulator.load_row(row, &cells);
        self.whole_rows.forget(row);
        self.last_copied = self.emulator.screen();
    }

    /// The till's rows, if the sign's rows are not the same. A row that holds only a part of its
    /// text is empty.
    pub fn fitted_rows(&self) -> Vec<&[Cell]> {
        let is_whole =
            |row| self.emulator.marquee(row).or(self.emulator.wrapped_text(row)).is_none();
        let rows = self.last_copied.rows().enumerate().filter(|_| self.is_fitted_to_sign);
        rows.map(|(row, cells)| if is_whole(row) { cells } else { &[] }).collect()
    }

    /// Puts back the till's screen behind a sign of another size. With `content`, it is shown too.
    pub fn load_fitted_rows(
        &mut self,
        rows: &[Vec<Cell>],
        content: Option<&mut Content>,
        now: Instant,
    ) {
        if !self.is_fitted_to_sign {
            return;
        }
        for (row, cells) in rows.iter().enumerate() {
            self.replace_row(row, &shorten(cells, self.last_copied.size.columns).0);
        }
        if let Some(content) = content {
            till_on_sign::copy_rows(self.emulator.as_ref(), None, content, now);
        }
    }

    pub fn load_picture(&mut self, picture: &Picture) {
        self.emulator.load_picture(picture);
        self.last_copied = self.emulator.screen();
    }

    /// `utf16` belongs to the handle that wrote the bytes.
    pub fn feed(&mut self, bytes: &[u8], utf16: &mut MarkedUtf16, now: Instant) -> Effects {
        let mut effects = self.advance(now);
        self.emulator.start_write();
        match utf16.decode(bytes, || self.emulator.is_between_commands()) {
            Some(text) => self.emulator.feed_text(&text, now, &mut effects),
            None => self.emulator.feed(bytes, now, &mut effects),
        }
        self.unprinted = match effects.printed.len() {
            0 => self.unprinted.saturating_add(bytes.len()),
            printed => bytes.len().saturating_sub(printed),
        };
        if !effects.printed.is_empty() {
            self.last_printed = Some(now);
        }
        self.settle_at = Some(now + SETTLE_AFTER);
        self.abandon_at = (!self.emulator.allows_long_pauses()).then(|| now + ABANDON_AFTER);
        self.next_change = self.emulator.advance(now);
        effects
    }

    pub fn advance(&mut self, now: Instant) -> Effects {
        let mut effects = Effects::default();
        if self.settle_at.take_if(|due| *due <= now).is_some() {
            self.emulator.pause(now, &mut effects);
        }
        if self.abandon_at.take_if(|due| *due <= now).is_some() {
            self.emulator.abandon_unfinished(&mut effects);
        }
        self.next_change = self.emulator.advance(now);
        effects
    }

    pub fn deadline(&self) -> Option<Instant> {
        [self.timeout(), self.next_change].into_iter().flatten().min()
    }

    /// When the till's silence next has an effect.
    pub fn timeout(&self) -> Option<Instant> {
        [self.settle_at, self.abandon_at].into_iter().flatten().min()
    }

    /// Whether the bytes that were just fed are a whole screen.
    pub fn has_repainted(&self) -> bool {
        self.emulator.has_repainted()
    }

    /// Whether the till's print job is still open.
    ///
    /// Some sets have no command that selects the printer: every byte outside a display command is
    /// printed. There the job ends when a display command starts, which takes two bytes to see.
    pub fn is_printing(&self) -> bool {
        self.emulator.is_printing() || self.unprinted < 2
    }

    /// Whether the `bytes` that were just fed had anything for the screen. Call this before
    /// [`TillEmulator::copy_changes`].
    pub fn has_drawn(&self, bytes: &[u8], effects: &Effects) -> bool {
        // A byte that could start a UTF-8 character is shown only a moment later.
        let may_hold_text = effects.printed.is_empty() && !bytes.is_ascii();
        may_hold_text || !effects.commanded.is_empty() || self.emulator.screen() != self.last_copied
    }

    /// Copies whatever the till has changed since the last call. What it has `commanded` is copied
    /// even if the emulator had it already, since another node may have changed it on the display.
    ///
    /// Returns how many new characters are in rows that the display lacks.
    pub fn copy_changes(
        &mut self,
        commanded: Commanded,
        content: &mut Content,
        settings: &mut Settings,
        display: &Model,
        now: Instant,
    ) -> usize {
        let before = std::mem::replace(&mut self.last_copied, self.emulator.screen());
        let after = &self.last_copied;
        let mut left_out = 0;
        if display.abilities.travels {
            let wrapped = (0..after.size.rows).find_map(|row| self.emulator.wrapped_text(row));
            let has_new_line = wrapped != self.last_wrapped;
            self.last_wrapped = wrapped;
            // Another node may have replaced text that the till has now sent again.
            let copies_all =
                self.is_fitted_to_sign && (has_new_line || commanded.contains(Commanded::TEXT));
            let before = (!copies_all).then_some(&before);
            till_on_sign::copy_rows(self.emulator.as_ref(), before, content, now);
        } else {
            content.copy_changed_rows(&before, after);
            let below =
                after.cells.iter().enumerate().skip(content.rows.len() * after.size.columns);
            left_out = below
                .filter(|(index, cell)| !cell.is_blank() && before.cells.get(*index) != Some(cell))
                .count();
        }
        if display.abilities.numeric {
            // The M1000's emulator cannot tell the text that it is moving.
            let is_moving_sign = after.panel.is_some() && self.next_change.is_some();
            let whole_text = |row| {
                let text =
                    self.emulator.wrapped_text(row).or_else(|| self.emulator.whole_text(row));
                text.or(is_moving_sign.then(String::new))
            };
            self.whole_rows.copy_changes((&before, after), whole_text, content, now);
        }
        if commanded.contains(Commanded::TEXT) {
            content.bitmap = None;
        }
        if after.picture != before.picture || commanded.contains(Commanded::TEXT) {
            content.copy_picture(after, display);
        }
        if after.cursor != before.cursor || commanded.contains(Commanded::CURSOR) {
            content.cursor = CursorPlace::At(after.cursor);
        }
        self.unapplied |= commanded;
        if !self.emulator.is_undecided() {
            let before = std::mem::replace(&mut self.last_settings, TillSettings::of(after));
            let commanded = std::mem::take(&mut self.unapplied);
            self.last_settings.copy_changes(&before, commanded, settings, display);
        }
        left_out
    }

    /// The value of `input_detected`. `None` unless `input` is `auto`.
    pub fn dialect(&self) -> Option<&'static str> {
        self.emulator.dialect()
    }

    pub fn has_selected_printer(&self) -> bool {
        self.emulator.is_printing()
    }

    pub fn set_has_printer(&mut self, has_printer: bool) {
        self.emulator.set_has_printer(has_printer);
    }

    pub fn has_printed_within(&self, time: Duration, now: Instant) -> bool {
        self.last_printed.is_some_and(|printed| now < printed + time)
    }

    pub fn saved_route(&self) -> SavedModes {
        self.emulator.saved_route()
    }

    /// Takes the place of `old`, with some of its `modes`, so that a print job goes on unbroken.
    pub fn continue_from(
        &mut self,
        old: &TillEmulator,
        modes: &SavedModes,
        now: Instant,
    ) -> Effects {
        self.restore_modes(modes, now);
        let mut effects = Effects::default();
        if self.emulator.is_printing() {
            self.emulator.feed(old.emulator.held_printer_bytes(), now, &mut effects);
        }
        self.unprinted = old.unprinted;
        self.last_printed = old.last_printed;
        self.abandon_at = old.abandon_at;
        effects
    }

    pub fn saved_modes(&self) -> SavedModes {
        self.emulator.saved_modes()
    }

    pub fn saved_place(&self) -> SavedPlace {
        let mut place = self.emulator.saved_place();
        if place.unfinished.len() > LONGEST_SAVED {
            place.unfinished.clear();
        }
        place
    }

    /// The till has until `resumes` to go on with an unfinished command.
    pub fn restore_place(&mut self, place: &SavedPlace, now: Instant, resumes: Instant) {
        self.emulator.restore_place(place);
        if !place.unfinished.is_empty() {
            self.emulator.feed(&place.unfinished, now, &mut Effects::default());
            self.settle_at = Some(resumes);
            self.abandon_at =
                (!self.emulator.allows_long_pauses()).then(|| resumes + ABANDON_AFTER);
        }
        self.last_copied = self.emulator.screen();
    }

    pub fn restore_modes(&mut self, modes: &SavedModes, now: Instant) {
        self.emulator.restore_modes(modes, now);
        // The last daemon may have ended in the middle of a receipt.
        self.last_printed = self.emulator.is_printing().then_some(now);
        self.last_copied = self.emulator.screen();
        self.last_settings = TillSettings::of(&self.last_copied);
    }
}

/// The model that `input` names. If the display has its command set too, it gets its size.
fn input_model(name: &str, display: &Model) -> Option<Model> {
    let mut model = models::named(name)?;
    model.address = display.address;
    if model.set == display.set {
        model.resize(display.size).ok()?;
    }
    Some(model)
}
