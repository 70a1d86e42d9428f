//! The ADM788's periods, which a command lights beside the characters of the first row. The manuals
//! do not say whether that command comes before or after the digits, so both orders work.

use super::grid::Grid;
use crate::screen::{Cell, Position};

#[derive(Clone, Default)]
pub struct Periods {
    /// The sender has once put a period where there was no text yet.
    come_first: bool,
    /// The column of a period that waits for its digit.
    waiting: Option<usize>,
    /// The first row has got text since that period came.
    has_text: bool,
}

impl Periods {
    /// Returns `None` if the row is shorter than `from_end`.
    pub fn place(&mut self, grid: &mut Grid, from_end: usize) -> Option<()> {
        let columns = grid.size.columns;
        let column = columns.checked_sub(from_end)?;
        let row = &mut grid.cells[..columns];
        let is_empty = row[column..].iter().all(|it| it.cell.is_blank());
        self.come_first |= is_empty;
        if self.come_first {
            (self.waiting, self.has_text) = (Some(column), false);
            for grid_cell in &mut *row {
                grid_cell.cell.mark = None;
            }
        }
        row.get_mut(column)?.cell.mark = (!is_empty).then_some(b'.');
        Some(())
    }

    /// Gives a waiting period to the digit that is about to be written at `position`.
    pub fn add_early(&mut self, position: Position, cell: &mut Cell) {
        if position.row == 0 {
            self.has_text = true;
            let has_arrived = self.waiting.take_if(|column| *column == position.column).is_some();
            if has_arrived && cell.character.is_numeric() {
                cell.mark = Some(b'.');
            }
        }
    }

    /// A period waits for one text only.
    pub fn first_row_cleared(&mut self) {
        if self.has_text {
            self.waiting = None;
        }
    }
}
