//! What a display keeps across a restart or a reload of the daemon.

use std::collections::BTreeMap;
use std::time::{Duration, SystemTime};

use serde::{Deserialize, Serialize};

use super::content::{Content, RowSource};
use super::lasting_verbs::LastingVerbs;
use super::outbox::Unsent;
use super::scene::Overlay;
use super::settings::scaled_brightness;
use super::till_emulator::TillEmulator;
use super::{Display, Now, Setting};
use crate::protocol::{Model, SavedModes, SavedPlace};
use crate::screen::{Attributes, Cell, Dots, Picture, Pixels};
use crate::text::clean;

/// The extra time that a writer gets to go on with a message or command after a restart. Its calls
/// wait until the whole daemon has started.
pub const RESUME_TIME: Duration = Duration::from_secs(2);

/// The text and settings that the next daemon starts with, so that a restart does not blank the
/// screen. This is a stored format: a later release may add fields, but must read these.
#[derive(Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Saved {
    rows: Vec<SavedRow>,
    /// The till's screen, if `rows` are those of a sign of another size.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    till_rows: Vec<SavedRow>,
    /// The settings that differ from the configuration, by name.
    settings: BTreeMap<String, SavedSetting>,
    glyphs: BTreeMap<char, [u8; Dots::HEIGHT]>,
    bitmap: Option<Vec<u8>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    picture: Option<Picture>,
    /// The value of `input`, and the modes that the till had set in that command set.
    stream: Option<(String, SavedModes)>,
    #[serde(skip_serializing_if = "Option::is_none")]
    place: Option<SavedPlace>,
    last_write: Option<SystemTime>,
    /// The lines of the notice that is showing, and when it ends.
    notice: Option<(Vec<String>, SystemTime)>,
    verbs: LastingVerbs,
    unsent: Unsent,
    /// Whether a sign shows its stored messages.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    released: bool,
    /// Whether the device's memory has been set up.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    set_up: bool,
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum SavedRow {
    Message(String),
    Cells(Vec<SavedCell>),
}

/// A cell's character, attribute bits and glyph. The highest byte of the bits is its mark, or 0.
type SavedCell = (char, u32, Option<[u8; Dots::HEIGHT]>);
const MARK_SHIFT: u32 = 24;

impl SavedRow {
    fn of(source: &RowSource) -> SavedRow {
        match source {
            RowSource::Message { text, .. } => SavedRow::Message(text.clone()),
            RowSource::Cells(cells) => SavedRow::of_cells(cells),
        }
    }

    fn of_cells(cells: &[Cell]) -> SavedRow {
        let saved_cell = |cell: &Cell| {
            let bits = cell.attributes.bits() | u32::from(cell.mark.unwrap_or(0)) << MARK_SHIFT;
            (cell.character, bits, cell.glyph.map(|dots| dots.0))
        };
        SavedRow::Cells(cells.iter().map(saved_cell).collect())
    }

    /// A message has none.
    fn cells(&self) -> Vec<Cell> {
        let SavedRow::Cells(cells) = self else { return Vec::new() };
        let cell = |&(character, bits, glyph): &SavedCell| Cell {
            character,
            attributes: Attributes::from_bits_truncate(bits),
            glyph: glyph.map(Dots),
            mark: Some((bits >> MARK_SHIFT) as u8).filter(u8::is_ascii_punctuation),
        };
        cells.iter().map(cell).collect()
    }
}

impl Saved {
    /// The rows for a display that has `count` of them. A one-row sign showed only one of the till's.
    fn rows_for(&self, count: usize) -> &[SavedRow] {
        let showed_till =
            matches!(self.rows[..], [SavedRow::Cells(_)]) && !self.till_rows.is_empty();
        if showed_till && count > 1 { &self.till_rows } else { &self.rows }
    }
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
struct SavedSetting {
    value: String,
    /// The configured value at the time. If the configuration has changed since, `value` is ignored.
    configured: String,
    /// For a brightness: the model's highest level at the time.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    maximum: Option<u8>,
}

impl SavedSetting {
    /// What a saved brightness means on `model`, which may have other levels. Any other value stays.
    fn converted(&self, value: &str, model: &Model) -> String {
        match (value.parse(), self.maximum) {
            (Ok(level), Some(maximum)) => scaled_brightness(level, maximum, model).to_string(),
            _ => value.to_owned(),
        }
    }
}

/// It differs from an earlier value whenever [`Display::save`] may give something new.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct SavedRevision(u64, Unsent, bool);

impl Display {
    pub fn saved_revision(&self) -> SavedRevision {
        SavedRevision(self.saved_revision, self.outbox.unsent(), self.outbox.set_up.is_done())
    }

    pub fn save(&self) -> Saved {
        let content = self.scene.content();
        Saved {
            rows: content.rows.iter().map(|row| SavedRow::of(&row.source)).collect(),
            till_rows: self
                .till
                .iter()
                .flat_map(|till| till.fitted_rows())
                .map(SavedRow::of_cells)
                .collect(),
            settings: self.changed_settings(),
            glyphs: self.glyphs().iter().map(|(character, dots)| (*character, dots.0)).collect(),
            bitmap: content.bitmap.as_ref().map(|pixels| pixels.intensities.clone()),
            picture: content.picture.clone(),
            stream: self.till.as_ref().map(|till| (self.get(Setting::Input), till.saved_modes())),
            place: self.till.as_ref().map(TillEmulator::saved_place),
            last_write: Some(self.last_write.wall),
            notice: self.saved_notice(),
            verbs: self.lasting_verbs(),
            unsent: self.outbox.unsent(),
            released: content.is_released,
            set_up: self.outbox.set_up.is_done(),
        }
    }

    fn saved_notice(&self) -> Option<(Vec<String>, SystemTime)> {
        let Some(Overlay::Notice { content, until }) = self.scene.overlay() else {
            return None;
        };
        let Now { instant, wall } = self.last_write;
        Some((content.lines(), wall + until.saturating_duration_since(instant)))
    }

    fn changed_settings(&self) -> BTreeMap<String, SavedSetting> {
        let configured = self.setup.configured_settings();
        // This runs after every write, and usually no setting has been changed.
        if configured == *self.scene.settings() {
            return BTreeMap::new();
        }
        let mut changed = BTreeMap::new();
        for setting in Setting::all() {
            let saved = SavedSetting {
                value: self.get(setting),
                configured: configured.get(setting),
                maximum: (setting == Setting::Brightness)
                    .then_some(self.model().abilities.max_brightness),
            };
            if saved.value != saved.configured {
                changed.insert(setting.name(), saved);
            }
        }
        changed
    }

    /// The model or its size may have changed since `saved` was made. What no longer fits is ignored.
    pub fn restore(&mut self, saved: &Saved, now: Now) {
        self.restore_scene(saved, now);
        self.outbox.restore(saved.unsent, now.instant);
        self.outbox.set_up.set_done(saved.set_up);
        if let Some((input, modes)) = &saved.stream
            && *input == self.get(Setting::Input)
        {
            self.till_emulator(now).restore_modes(modes, now.instant);
            self.share_rows_with_till(0..self.rows(), now);
        }
        self.restore_till_screen(saved, now);
        if let Some(((input, _), place)) = saved.stream.as_ref().zip(saved.place.as_ref())
            && *input == self.get(Setting::Input)
        {
            self.till_emulator(now).restore_place(place, now.instant, now.instant + RESUME_TIME);
        }
        // An idle display stays idle. Otherwise a restart would bring back the last customer's total.
        if let (Some(wall), Some(idle)) = (saved.last_write, &self.setup.idle) {
            let silence = now.wall.duration_since(wall).unwrap_or(Duration::ZERO).min(idle.after);
            self.last_write =
                Now { wall, instant: now.instant.checked_sub(silence).unwrap_or(now.instant) };
        }
        self.repeat_verbs(&saved.verbs, now);
        self.advance(now);
    }

    /// Gives a new emulator the till's screen, where the rows of a small sign cannot.
    pub(super) fn restore_till_screen(&mut self, saved: &Saved, now: Now) {
        if saved.stream.is_none() || !self.model().abilities.travels {
            return;
        }
        let rows = if saved.till_rows.is_empty() { &saved.rows } else { &saved.till_rows };
        let rows = Vec::from_iter(rows.iter().map(SavedRow::cells));
        let mut lost_cells = saved.rows.iter().skip(self.rows()).flat_map(SavedRow::cells);
        let has_lost_text = lost_cells.any(|cell| !cell.is_blank());
        self.till_emulator(now);
        if let Some(till) = &mut self.till {
            let content = has_lost_text.then(|| &mut self.scene.edit().content);
            till.load_fitted_rows(&rows, content, now.instant);
        }
    }

    pub(super) fn restore_scene(&mut self, saved: &Saved, now: Now) {
        self.restore_settings(&saved.settings);
        self.restore_content(saved, now);
        if let Some((lines, end)) = &saved.notice
            && let Ok(left) = end.duration_since(now.wall)
        {
            let lines: Vec<String> = lines.iter().map(|line| clean(line)).collect();
            let content = Content::new(self.model().size.rows, &lines, now.instant);
            // The limit matters if the clock has been set back.
            let limit = saved.last_write.and_then(|written| end.duration_since(written).ok());
            let until = now.instant + left.min(limit.unwrap_or(self.scene.settings().notice_time));
            self.scene.edit().overlay = Some(Overlay::Notice { content, until });
        }
    }

    fn restore_settings(&mut self, saved: &BTreeMap<String, SavedSetting>) {
        let settings = &mut self.scene.edit().settings;
        let model = &self.setup.model;
        for setting in Setting::all() {
            // The key may give a level or a percentage.
            if let Some(saved) = saved.get(&setting.name())
                && [&saved.configured, &saved.converted(&saved.configured, model)]
                    .contains(&&settings.get(setting))
            {
                let _ = settings.set(setting, &saved.converted(&saved.value, model), model);
            }
        }
    }

    fn restore_content(&mut self, saved: &Saved, now: Now) {
        let scene = self.scene.edit();
        let content = &mut scene.content;
        let count = content.rows.len();
        for (row, saved_row) in saved.rows_for(count).iter().enumerate().take(count) {
            match saved_row {
                SavedRow::Message(text) => content.set_line(row, &clean(text), now.instant),
                SavedRow::Cells(_) => content.set_cells(row, &saved_row.cells()),
            }
        }
        content.is_released |= saved.released;
        let abilities = &self.setup.model.abilities;
        if abilities.glyphs.is_some() {
            scene.glyphs =
                saved.glyphs.iter().map(|(character, rows)| (*character, Dots(*rows))).collect();
        }
        content.picture = saved.picture.clone().filter(|it| self.setup.model.can_draw(it));
        content.bitmap = match (abilities.panel, &saved.bitmap) {
            (Some((width, height)), Some(intensities)) if intensities.len() == width * height => {
                Some(Pixels { width, height, intensities: intensities.clone() })
            }
            _ => None,
        };
    }
}
