//! The commands that write, erase or move the cursor.

use std::time::Instant;

use super::{DeviceState, Lock, with_bit};
use crate::protocol::character::emulate::characters::merges_into;
use crate::protocol::character::emulate::grid::GridCell;
use crate::protocol::character::emulate::narrow::NarrowWrap;
use crate::protocol::character::grammar::{Behaviour, Command, EntryMode, Extent, Motion, Route};
use crate::screen::{Attributes, Position};

/// The rows of the tallest display of a set that has [`Behaviour::MAY_HAVE_FOUR_ROWS`].
const MOST_ROWS: usize = 4;

impl DeviceState {
    /// Whether `command` is for a row that the till's display has and this one lacks. Its text must
    /// not land in another row, where it could join or overwrite a price.
    pub(super) fn is_below_screen(&mut self, command: &Command) -> bool {
        let state = &mut self.state;
        match command {
            Command::MoveTo(Position { row, .. }) => {
                self.is_below_screen_at(*row);
            }
            Command::MoveToCell(cell) => {
                let row = state.grid.position(*cell).row;
                return self.is_below_screen_at(row);
            }
            Command::Move(Motion::Home)
            | Command::Clear(Extent::Screen | Extent::ScreenInPlace) => {
                state.is_below_screen = false;
            }
            Command::Text(_)
            | Command::Character(_)
            | Command::Punctuated(..)
            | Command::Backspace
            | Command::Move(_)
            | Command::CarriageReturn
            | Command::LineFeed
            | Command::Clear(_) => return state.is_below_screen,
            _ => {}
        }
        false
    }

    /// Notes that the till has moved the cursor to `row`.
    fn is_below_screen_at(&mut self, row: usize) -> bool {
        let has_more_rows = self.is_till() && self.behaves(Behaviour::MAY_HAVE_FOUR_ROWS);
        self.state.is_below_screen =
            has_more_rows && (self.state.grid.size.rows..MOST_ROWS).contains(&row);
        self.state.is_below_screen
    }

    pub fn rows_written_whole(&self) -> u8 {
        self.state.rows_written_whole
    }

    pub fn load_rows_written_whole(&mut self, rows: u8) {
        self.state.rows_written_whole = rows;
    }

    pub(super) fn set_written_whole(&mut self, row: usize, is_whole: bool) {
        if self.options.is_guessed && row < u8::BITS as usize {
            let rows = &mut self.state.rows_written_whole;
            *rows = with_bit(*rows, row, is_whole);
        }
    }

    /// Empties the cursor's row if it was written as a whole, so that no old digit joins new text.
    fn replace_whole_row(&mut self) {
        let row = self.state.grid.cursor.row;
        let rows = self.state.rows_written_whole;
        self.set_written_whole(row, false);
        if self.state.rows_written_whole != rows {
            self.state.grid.clear(&Extent::Row(row));
        }
    }

    /// A till that moves into a row means to change only a part of it.
    fn note_move(&mut self) {
        self.state.flow.moved();
        let Position { row, column } = self.state.grid.cursor;
        if column > 0 {
            self.set_written_whole(row, false);
        }
    }

    pub fn pause(&mut self) {
        self.state.long_line.pause();
    }

    /// Call this after a long silence, since the next text may be another program's.
    pub fn return_to_screen(&mut self) {
        self.state.is_below_screen = false;
        self.state.interrupt_line(false);
    }

    pub(super) fn set_field_blinking(&mut self, on: bool) {
        let may_mark = self.is_till() && self.behaves(Behaviour::FIELDS_MARK_TEXT);
        let state = &mut self.state;
        state.characters.attributes.set(Attributes::BLINK, on);
        let here = state.grid.index(state.grid.cursor);
        if on {
            state.empty_field_start = may_mark.then_some(here);
        } else if let Some(start) = state.empty_field_start.take() {
            for grid_cell in state.grid.cells.get_mut(start..here).unwrap_or_default() {
                grid_cell.cell.attributes |= Attributes::BLINK;
            }
        }
    }

    /// Whether a wrap waits for the next character.
    fn wraps_late(&self) -> bool {
        self.options.is_guessed || self.state.wraps_late
    }

    pub(super) fn write(&mut self, command: &Command, now: Instant) -> Option<()> {
        let is_plain_text = self.behaves(Behaviour::PLAIN_TEXT);
        let state = &mut self.state;
        match command {
            Command::CarriageReturn | Command::LineFeed => state.interrupt_line(true),
            Command::WriteRows { .. }
            | Command::Clear(_)
            | Command::SelectRow(_)
            | Command::Backspace
            | Command::MoveToCell(_)
            | Command::MoveTo(_)
            | Command::Move(_) => state.interrupt_line(false),
            _ => {}
        }
        let grid = &mut state.grid;
        match *command {
            Command::Punctuated(code, mark) => {
                let mut grid_cell = state.characters.cell_of_code(code);
                grid_cell.cell.mark = Some(mark);
                self.put(grid_cell, now);
            }
            Command::Text(code) => {
                let grid_cell = state.characters.cell_of_code(code);
                self.put(grid_cell, now);
            }
            Command::Character(character) => {
                let previous = grid.last_written.map(|index| &mut grid.cells[index]);
                if !merges_into(previous, character) {
                    let grid_cell = state.characters.cell_of_character(character);
                    self.put(grid_cell, now);
                }
            }
            Command::WriteRows { row, rows, ref text, locks } => {
                let rows = row..(row + rows).min(grid.size.rows);
                let mut cells = state.characters.cells_of_text(text).into_iter();
                if rows.is_empty() {
                    return None;
                }
                state.lock = (locks && !is_plain_text).then_some(Lock::StringMode);
                for row in rows.clone() {
                    self.stop_animations_on(row);
                    self.set_written_whole(row, true);
                    if row + 1 == rows.end && cells.len() > self.state.grid.size.columns {
                        self.state.long_rows.insert(row, cells.as_slice().to_vec());
                        cells = self.part_to_show(cells.as_slice()).into_iter();
                    }
                    self.state.grid.fill_row(row, &mut cells);
                }
            }
            Command::Period(from_end) => state.periods.place(grid, from_end.into())?,
            Command::CarriageReturn => state.flow.carriage_return(grid, is_plain_text),
            Command::LineFeed => state.flow.line_feed(grid),
            Command::Clear(ref extent) => self.clear(extent)?,
            Command::SelectRow(row) => {
                grid.move_to(Position { row, ..grid.cursor })?;
                state.flow.moved();
            }
            Command::Backspace => {
                self.apply_pending();
                let grid = &mut self.state.grid;
                grid.step(Motion::Left);
                let index = grid.index(grid.cursor);
                grid.cells[index] = GridCell::BLANK;
            }
            Command::MoveToCell(index) => self.move_to(self.state.grid.position(index))?,
            Command::MoveTo(position) => self.move_to(position)?,
            Command::Move(motion) => self.step(motion),
            _ => {}
        }
        self.note_row_end(command);
        Some(())
    }

    fn put(&mut self, grid_cell: GridCell, now: Instant) {
        let Some(width) = self.options.narrow_width else {
            return self.put_in_grid(grid_cell, now);
        };
        let mut wrap = self.state.narrow_wrap.take();
        if let Some(wrap) = &mut wrap {
            wrap.choose_wide(&mut self.state.grid, &mut self.state.flow);
        }
        self.put_in_grid(grid_cell, now);
        let state = &mut self.state;
        if let Some(wrap) = &mut wrap {
            wrap.add(grid_cell.cell, &mut state.grid, &mut state.flow);
        }
        state.narrow_wrap = wrap.or_else(|| NarrowWrap::start(width, &state.grid, state.flow));
    }

    fn put_in_grid(&mut self, mut grid_cell: GridCell, now: Instant) {
        self.state.long_line.prepare(&mut self.state.grid);
        self.apply_pending();
        self.replace_whole_row();
        self.state.empty_field_start = None;
        self.state.periods.add_early(self.state.grid.cursor, &mut grid_cell.cell);
        if self.add_to_rotation(grid_cell, now) {
            return;
        }
        self.stop_animations_on(self.state.grid.cursor.row);
        self.state.long_line.add(&mut self.state.grid, &mut grid_cell);
        if self.wraps_late() {
            self.state.flow.put(&mut self.state.grid, grid_cell);
        } else {
            self.state.grid.put(grid_cell);
        }
    }

    fn can_move_in(&self, row: usize) -> bool {
        let entry = self.state.grid.entry_modes.get(row);
        !self.behaves(Behaviour::MOVES_ONLY_IN_OVERWRITE)
            || entry.is_none_or(|entry| *entry == EntryMode::NoReturn)
    }

    fn move_to(&mut self, position: Position) -> Option<()> {
        if self.can_move_in(position.row) {
            self.state.flow.apply_scrolling(&mut self.state.grid);
            self.state.grid.move_to(position)?;
            self.note_move();
        }
        Some(())
    }

    fn step(&mut self, motion: Motion) {
        if !matches!(motion, Motion::Home | Motion::End) {
            self.apply_pending();
        }
        if self.can_move_in(self.state.grid.cursor.row) {
            self.state.grid.step(motion);
            self.note_move();
        }
    }

    fn apply_pending(&mut self) {
        if self.wraps_late() {
            self.state.flow.apply_pending(&mut self.state.grid);
        }
    }

    pub(super) fn clear(&mut self, extent: &Extent) -> Option<()> {
        if !matches!(extent, Extent::Row(_) | Extent::Cells(_) | Extent::Field { .. }) {
            self.apply_pending();
        }
        let cells = self.state.grid.clear(extent)?;
        let columns = self.state.grid.size.columns;
        for row in cells.start / columns..cells.end.div_ceil(columns) {
            self.stop_animations_on(row);
            self.set_written_whole(row, false);
        }
        if cells.start == 0 {
            self.state.periods.first_row_cleared();
        }
        match extent {
            Extent::Screen | Extent::ScreenInPlace => self.state.flow.cleared(),
            _ => self.state.flow.moved(),
        }
        self.state.lock = None;
        Some(())
    }

    /// In a set whose routing command starts with `!#`, those two characters are shown as they
    /// arrive. This takes them off the screen again if the next byte completes the command.
    pub(super) fn track_routing_text(&mut self, command: &Command) {
        if !self.grammar.routes.iter().any(|(bytes, _)| bytes.starts_with(b"!#")) {
            return;
        }
        let state = &mut self.state;
        match (command, state.before_routing_text.take()) {
            (Command::Text(b'!'), _) => state.before_routing_text = Some(state.grid.clone()),
            (Command::Text(b'#'), before) => state.before_routing_text = before,
            (Command::Route(Route::Display), Some(before)) => state.grid = before,
            _ => {}
        }
    }
}
