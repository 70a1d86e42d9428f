//! What a display keeps across a restart or a reload of the daemon.

use std::collections::BTreeMap;
use std::time::{Duration, SystemTime};

use serde::{Deserialize, Serialize};

use super::content::RowSource;
use super::{Display, Now, Setting, configured_settings};
use crate::protocol::EmulatorMemory;
use crate::screen::{Attributes, Cell, Dots, Pixels};
use crate::text::clean;

/// A later release may add fields, and must read these.
#[derive(Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Saved {
    rows: Vec<SavedRow>,
    /// Only those that were changed through a node, by its name.
    settings: BTreeMap<String, SavedSetting>,
    glyphs: BTreeMap<char, [u8; Dots::HEIGHT]>,
    bitmap: Option<Vec<u8>>,
    /// The `input`, and the modes that the till had set in it.
    stream: Option<(String, EmulatorMemory)>,
    last_write: Option<SystemTime>,
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum SavedRow {
    Message(String),
    /// Character, attribute bits, glyph.
    Cells(Vec<(char, u32, Option<[u8; Dots::HEIGHT]>)>),
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
struct SavedSetting {
    value: String,
    /// What the configuration said then. If it now says something else, it wins.
    configured: String,
}

impl Display {
    pub fn saved_revision(&self) -> u64 {
        self.saved_revision
    }

    pub fn save(&self) -> Saved {
        let configured = configured_settings(&self.setup);
        let changed = Setting::all()
            .filter(|_| configured != self.settings)
            .map(|setting| {
                (
                    setting.name(),
                    SavedSetting { value: self.get(setting), configured: configured.get(setting) },
                )
            })
            .filter(|(_, saved)| saved.value != saved.configured);
        let rows = self.content.rows.iter().map(|row| match &row.source {
            RowSource::Message { text, .. } => SavedRow::Message(text.clone()),
            RowSource::Cells(cells) => SavedRow::Cells(
                cells
                    .iter()
                    .map(|cell| {
                        (cell.character, cell.attributes.bits(), cell.glyph.map(|dots| dots.0))
                    })
                    .collect(),
            ),
        });
        Saved {
            rows: rows.collect(),
            settings: changed.collect(),
            glyphs: self.glyphs.iter().map(|(character, dots)| (*character, dots.0)).collect(),
            bitmap: self.content.bitmap.as_ref().map(|pixels| pixels.intensities.clone()),
            stream: self.stream.as_ref().map(|stream| (self.get(Setting::Input), stream.memory())),
            last_write: Some(self.last_write.wall),
        }
    }

    /// Takes what fits: the model or its size may have changed meanwhile.
    pub fn restore(&mut self, saved: &Saved, now: Now) {
        self.restore_settings(&saved.settings);
        self.restore_content(saved, now);
        if let Some((_, memory)) =
            saved.stream.as_ref().filter(|(input, _)| *input == self.get(Setting::Input))
        {
            self.stream(now).recall(memory, now.instant);
            self.share_rows_with_till(0..self.rows(), now);
        }
        // Idling goes on, or a restart would bring back the last customer's total.
        if let (Some(wall), Some(idle)) = (saved.last_write, &self.setup.idle) {
            let silence = now.wall.duration_since(wall).unwrap_or(Duration::ZERO).min(idle.after);
            self.last_write =
                Now { wall, instant: now.instant.checked_sub(silence).unwrap_or(now.instant) };
        }
        self.plan = None;
        self.advance(now);
    }

    fn restore_settings(&mut self, saved: &BTreeMap<String, SavedSetting>) {
        for setting in Setting::all() {
            if let Some(saved) =
                saved.get(&setting.name()).filter(|saved| saved.configured == self.get(setting))
            {
                let _ = self.settings.set(setting, &saved.value, &self.setup.model);
            }
        }
    }

    fn restore_content(&mut self, saved: &Saved, now: Now) {
        for (row, saved_row) in saved.rows.iter().enumerate().take(self.content.rows.len()) {
            match saved_row {
                SavedRow::Message(text) => self.content.set_line(row, &clean(text), now.instant),
                SavedRow::Cells(cells) => {
                    let cell = |&(character, bits, glyph): &(char, u32, Option<_>)| Cell {
                        character,
                        attributes: Attributes::from_bits_truncate(bits),
                        glyph: glyph.map(Dots),
                    };
                    self.content.set_cells(row, &cells.iter().map(cell).collect::<Vec<_>>());
                }
            }
        }
        let abilities = &self.setup.model.abilities;
        if abilities.glyphs.is_some() {
            self.glyphs =
                saved.glyphs.iter().map(|(character, rows)| (*character, Dots(*rows))).collect();
        }
        self.content.bitmap =
            abilities.panel.zip(saved.bitmap.clone()).and_then(|((width, height), intensities)| {
                (intensities.len() == width * height).then_some(Pixels {
                    width,
                    height,
                    intensities,
                })
            });
    }
}
