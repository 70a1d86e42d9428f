//! Content fitted to one device. Made once per write, and drawn at each step of scrolling or blinking.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use super::content::{Content, CursorPlace, RowSource};
use super::repertoire::{Demand, Repertoire};
use super::settings::Settings;
use crate::protocol::{BlinkUnit, Frame, FrameCell, Model};
use crate::screen::{Attributes, Cell, Dots, Pixels, Position, Screen, Size};
use crate::text::RowLayout;
use crate::text::spell::wanted_characters;

enum PlannedRow {
    Message { layout: RowLayout, attributes: Attributes, since: Instant },
    Cells(Vec<Cell>),
}

pub struct Plan {
    settings: Settings,
    size: Size,
    repertoire: Repertoire,
    rows: Vec<PlannedRow>,
    cursor: Position,
    bitmap: Option<Pixels>,
    /// Characters given up that no earlier plan had counted.
    pub newly_replaced: usize,
}

/// One moment of a plan.
pub struct Picture {
    /// As programs see it: blinking and darkness are attributes.
    pub screen: Screen,
    /// As the device is to hold it.
    pub frame: Frame,
    pub next_change: Option<Instant>,
}

impl Plan {
    pub fn new(
        model: &Model,
        settings: Settings,
        glyphs: &BTreeMap<char, Dots>,
        content: &mut Content,
        previous: &Frame,
    ) -> Plan {
        let size = settings.size(model);
        let repertoire =
            Repertoire::new(model, &settings, glyphs, previous, demand_of(content, size));
        let drawable = model.abilities.attributes | Attributes::BLINK;
        let mut newly_replaced = 0;
        let mut rows = Vec::new();
        for (row, style) in content.rows.iter_mut().zip(settings.styles).take(size.rows) {
            let (planned, replaced) = match &row.source {
                RowSource::Message { text, since } => {
                    let layout = RowLayout::new(text, size.columns, style.alignment, &|c| {
                        repertoire.can_show(c)
                    });
                    let replaced = layout.replaced;
                    (
                        PlannedRow::Message { layout, attributes: style.attributes, since: *since },
                        replaced,
                    )
                }
                RowSource::Cells(cells) => {
                    let styled = |cell: &Cell| Cell {
                        attributes: (cell.attributes | style.attributes) & drawable,
                        ..*cell
                    };
                    let padded =
                        cells.iter().chain(std::iter::repeat(&Cell::BLANK)).take(size.columns);
                    let fitted: Vec<Cell> =
                        padded.map(|cell| repertoire.fit(styled(cell))).collect();
                    let replaced = cells
                        .iter()
                        .zip(&fitted)
                        .filter(|(a, b)| a.character != b.character)
                        .count();
                    (PlannedRow::Cells(fitted), replaced)
                }
            };
            newly_replaced += replaced.saturating_sub(row.replacements_counted);
            row.replacements_counted = replaced;
            rows.push(planned);
        }
        let cursor = match content.cursor {
            CursorPlace::At(position) => position,
            CursorPlace::AfterText(row) => match rows.get(row) {
                Some(PlannedRow::Message { layout, .. }) => Position::new(row, layout.end_column),
                _ => Position::new(row, 0),
            },
        };
        let cursor =
            Position::new(cursor.row.min(size.rows - 1), cursor.column.min(size.columns - 1));
        Plan {
            settings,
            size,
            repertoire,
            rows,
            cursor,
            bitmap: content.bitmap.clone(),
            newly_replaced,
        }
    }

    /// Software blinking is counted from `epoch`.
    pub fn draw(&self, model: &Model, epoch: Instant, now: Instant) -> Picture {
        let settings = &self.settings;
        let (mut cells, next_scroll) = self.cells_at(now);
        let mut frame = Frame {
            size: self.size,
            cells: cells.iter_mut().map(|cell| self.repertoire.encode(cell)).collect(),
            page: self.repertoire.selection.page.clone(),
            national: self.repertoire.selection.national,
            glyphs: self.repertoire.slots.clone(),
            brightness: settings.brightness,
            cursor: (settings.cursor && model.abilities.cursor).then_some(self.cursor),
            blink_period: settings.blink_period,
            annunciators: settings.annunciators,
            font: settings.font.map(|font| font.number),
            bitmap: self.bitmap.clone(),
        };
        self.make_safe(model, &mut frame, &mut cells);
        let mut screen = Screen {
            size: self.size,
            cells,
            brightness: settings.brightness,
            max_brightness: model.abilities.max_brightness,
            cursor: self.cursor,
            cursor_visible: settings.cursor,
            blink_period: settings.blink_period,
            annunciators: settings.annunciators,
            panel: None,
        };
        screen.panel = frame.bitmap.clone().or_else(|| model.panel_pixels(&screen, frame.font));

        if settings.cursor && !model.abilities.cursor {
            self.underline_cursor(&mut frame);
        }
        if settings.brightness == 0 && !model.abilities.goes_dark {
            darken(&mut frame);
        }
        let (phase, phase_end) = steps_since(epoch, settings.blink_period / 2, now);
        let blinks_in_software = settle_blinking(&mut frame, model.abilities.blink, phase % 2 == 0);
        let next_change =
            [next_scroll, blinks_in_software.then_some(phase_end)].into_iter().flatten().min();
        Picture { screen, frame, next_change }
    }

    /// The cells, and when they next scroll.
    fn cells_at(&self, now: Instant) -> (Vec<Cell>, Option<Instant>) {
        if self.bitmap.is_some() {
            return (vec![Cell::BLANK; self.size.cells()], None);
        }
        let step = self.settings.scroll_step;
        let mut cells = Vec::with_capacity(self.size.cells());
        let mut next_steps = Vec::new();
        for row in &self.rows {
            match row {
                PlannedRow::Cells(row) => cells.extend(row),
                PlannedRow::Message { layout, attributes, since } => {
                    let scroll = (layout.is_too_long() && !step.is_zero())
                        .then(|| steps_since(*since, step, now));
                    next_steps.extend(scroll.map(|(_, next)| next));
                    let window = layout.window(scroll.map_or(0, |(steps, _)| steps));
                    cells.extend(window.map(|character| Cell {
                        character,
                        attributes: *attributes,
                        glyph: None,
                    }));
                }
            }
        }
        (cells, next_steps.into_iter().min())
    }

    /// Lets the model change what it must not be sent, and keeps `cells` true to that.
    fn make_safe(&self, model: &Model, frame: &mut Frame, cells: &mut [Cell]) {
        let asked = frame.cells.clone();
        model.make_safe(frame);
        for ((cell, asked), safe) in cells.iter_mut().zip(asked).zip(&frame.cells) {
            cell.attributes = safe.attributes;
            if asked.code != safe.code {
                (cell.character, cell.glyph) = (self.repertoire.character_at(safe.code), None);
            }
        }
    }

    /// The last cell is left alone, since some devices must not be sent it.
    fn underline_cursor(&self, frame: &mut Frame) {
        let index = self.cursor.row * self.size.columns + self.cursor.column;
        if index + 1 < frame.cells.len() && frame.cells[index].code == b' ' {
            frame.cells[index].code = b'_';
        }
    }
}

fn demand_of(content: &Content, size: Size) -> Demand {
    let mut demand = Demand::default();
    let mut want = |character| *demand.characters.entry(character).or_default() += 1;
    for row in content.rows.iter().take(size.rows) {
        match &row.source {
            RowSource::Message { text, .. } => {
                wanted_characters(text).into_iter().for_each(&mut want)
            }
            RowSource::Cells(cells) => {
                cells
                    .iter()
                    .filter(|cell| cell.glyph.is_none())
                    .for_each(|cell| want(cell.character));
                demand.pictures.extend(cells.iter().filter_map(|cell| cell.glyph));
            }
        }
    }
    demand
}

/// How many whole steps have passed, and when the next one will have.
pub fn steps_since(start: Instant, step: Duration, now: Instant) -> (u64, Instant) {
    let (elapsed, length) =
        (now.saturating_duration_since(start).as_nanos(), step.as_nanos().max(1));
    ((elapsed / length) as u64, now + Duration::from_nanos((length - elapsed % length) as u64))
}

fn darken(frame: &mut Frame) {
    frame.cells.fill(FrameCell::BLANK);
    (frame.brightness, frame.cursor, frame.annunciators, frame.bitmap) = (1, None, 0, None);
}

/// Leaves to the device the blinking that it can do, and does the rest. Returns whether any is left to us.
fn settle_blinking(frame: &mut Frame, unit: Option<BlinkUnit>, is_lit_phase: bool) -> bool {
    let unit_length = match unit {
        Some(BlinkUnit::Cell) => return false,
        Some(BlinkUnit::Row) => frame.size.columns,
        Some(BlinkUnit::Screen) | None => frame.cells.len(),
    };
    let blinks = |cell: &FrameCell| cell.attributes.contains(Attributes::BLINK);
    let is_empty = |cell: &FrameCell| {
        cell.code == b' ' && !cell.user_glyph && !cell.attributes.contains(Attributes::REVERSE)
    };
    let mut in_software = false;
    for cells in frame.cells.chunks_mut(unit_length) {
        let has_blinking = cells.iter().any(|cell| blinks(cell) && !is_empty(cell));
        let by_device = has_blinking
            && unit.is_some()
            && cells.iter().all(|cell| blinks(cell) || is_empty(cell));
        in_software |= has_blinking && !by_device;
        for cell in cells {
            if blinks(cell) && !by_device && !is_lit_phase {
                *cell = FrameCell::BLANK;
            }
            cell.attributes.set(Attributes::BLINK, by_device);
        }
    }
    in_software
}
