//! The last line that a till wrote over the end of a row. The cells cannot tell it from two lines,
//! and a part of it may have scrolled away or been overwritten.

use std::cell::OnceCell;

use super::grid::{Grid, GridCell};
use crate::protocol::character::grammar::EntryMode;
use crate::screen::Cell;
use crate::text::join_wrapped;

/// A longer run of characters is a series of screens. [`GridCell::place_in_line`] can count to this.
const LONGEST: usize = 240;

/// The row whose last column the previous character filled, and what the row then held.
#[derive(Clone)]
struct FullRow {
    row: usize,
    cells: Vec<Cell>,
    is_before_pause: bool,
}

/// The line starts with the whole row in which it first reached the last column.
#[derive(Clone, Default)]
pub struct LongLine {
    cells: Vec<Cell>,
    full_row: Option<FullRow>,
    /// The next character belongs to the line.
    is_open: bool,
    /// The till cannot have meant a new row: it ended the line, or there was no row below.
    is_one_line: bool,
    /// The till has paused at the end of a row. What follows may be its next screen.
    has_paused: bool,
    /// The answer of [`LongLine::text_in`], which is slow and is asked for each row at each tick.
    joined: OnceCell<Option<String>>,
}

impl LongLine {
    /// Call this for a command that moves the cursor or erases.
    pub fn interrupt(&mut self, is_line_ending: bool) {
        self.joined.take();
        self.is_one_line |= self.is_open && is_line_ending;
        self.is_open = false;
        self.full_row = None;
    }

    pub fn pause(&mut self) {
        if let Some(row) = &mut self.full_row {
            row.is_before_pause = true;
        }
    }

    /// Call this before a character is put, while the full row is still in its place.
    pub fn prepare(&mut self, grid: &mut Grid) {
        let Some(FullRow { row, cells, is_before_pause }) = self.full_row.take() else { return };
        if self.is_open && self.cells.len() + grid.size.columns <= LONGEST {
            self.has_paused |= is_before_pause;
            self.joined.take();
            return;
        }
        grid.cells.iter_mut().for_each(|it| it.place_in_line = None);
        // A display that wraps at once may have scrolled the row up.
        let holds_row =
            |row: &usize| grid.cells[grid.row(*row)].iter().map(|it| &it.cell).eq(&cells);
        if let Some(row) = (row.saturating_sub(1)..=row).rfind(holds_row) {
            let range = grid.row(row);
            for (grid_cell, place) in grid.cells[range].iter_mut().zip(0..=u8::MAX) {
                grid_cell.place_in_line = Some(place);
            }
        }
        let is_one_line = row + 1 == grid.size.rows;
        *self = LongLine {
            cells,
            full_row: None,
            is_open: true,
            is_one_line,
            has_paused: is_before_pause,
            joined: OnceCell::new(),
        };
    }

    /// Call this with a character that is about to be put at the cursor.
    pub fn add(&mut self, grid: &mut Grid, grid_cell: &mut GridCell) {
        self.joined.take();
        let (row, column) = (grid.row(grid.cursor.row), grid.cursor.column);
        if !grid.wraps() && grid.entry_mode() != EntryMode::NoReturn {
            // Text that scrolls sideways keeps its end on the screen.
            *self = LongLine::default();
            return;
        }
        let old_place = grid.cells[row.start + column].place_in_line;
        let corrected = old_place.and_then(|place| self.cells.get_mut(usize::from(place)));
        if self.is_open {
            grid_cell.place_in_line = u8::try_from(self.cells.len()).ok();
            self.is_open = self.cells.len() < LONGEST;
            self.cells.push(grid_cell.cell);
        } else if let Some(cell) = corrected.filter(|_| column > 0) {
            *cell = grid_cell.cell;
            grid_cell.place_in_line = old_place;
        } else {
            grid.cells[row.clone()].iter_mut().for_each(|it| it.place_in_line = None);
        }
        if column + 1 == grid.size.columns {
            let cells = grid.cells[row].iter().take(column).chain([&*grid_cell]).map(|it| it.cell);
            self.full_row = Some(FullRow {
                row: grid.cursor.row,
                cells: cells.collect(),
                is_before_pause: false,
            });
        }
    }

    /// The line's text, if `row` holds a part of it and a row's end splits one of its numbers.
    pub fn text_in(&self, grid: &Grid, row: usize) -> Option<String> {
        let shown = grid.cells.get(grid.row(row))?;
        // A till that fills each row exactly is writing rows.
        if self.cells.len().is_multiple_of(grid.size.columns)
            || shown.iter().all(|it| it.place_in_line.is_none())
        {
            return None;
        }
        let join = || {
            let parts = Vec::from_iter(self.cells.chunks(grid.size.columns).map(Cell::text_of));
            join_wrapped(&parts, self.is_one_line && !self.has_paused)
        };
        self.joined.get_or_init(join).clone()
    }
}
