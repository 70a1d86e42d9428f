//! Wrapping on a display that has fewer columns than most tills expect.
//!
//! The till writes to rows of the usual width, so that no price wraps, and the display shortens each
//! row. That would cut words out of plain text, and out of the rows of a till that knows the
//! display's width. So a line that runs past that width is laid out both ways, and one is chosen.

use super::flow::TextFlow;
use super::grid::{Grid, GridCell};
use crate::screen::Cell;
use crate::text::{join_wrapped, without_padding};

/// A longer run of characters is a series of screens.
const LONGEST_LINE: usize = 240;

/// A line that has run past the display's last column.
#[derive(Clone)]
pub struct NarrowWrap {
    width: usize,
    line: Vec<Cell>,
    is_plain_text: bool,
    is_chosen: bool,
    /// The layout that is not chosen.
    other: (Grid, TextFlow),
}

impl NarrowWrap {
    /// `Some` if the last character has filled the display's row.
    pub fn start(width: usize, grid: &Grid, flow: TextFlow) -> Option<NarrowWrap> {
        (grid.cursor.column == width && grid.wraps()).then(|| NarrowWrap {
            width,
            line: grid.cells[grid.row(grid.cursor.row)][..width].iter().map(|it| it.cell).collect(),
            is_plain_text: flow.is_writing_lines(),
            is_chosen: false,
            other: (grid.clone(), flow),
        })
    }

    /// Call this before a character is put, so that it goes into the wide layout.
    pub fn choose_wide(&mut self, grid: &mut Grid, flow: &mut TextFlow) {
        self.choose(false, grid, flow);
    }

    /// Call this after it is put there.
    pub fn add(&mut self, cell: Cell, grid: &mut Grid, flow: &mut TextFlow) {
        if self.line.len() == LONGEST_LINE {
            return;
        }
        self.line.push(cell);
        let (narrow, narrow_flow) = &mut self.other;
        narrow.is_past_end |= narrow.cursor.column == self.width;
        narrow_flow.put(narrow, GridCell::of(cell));
        self.choose(self.suits_line(grid), grid, flow);
    }

    fn choose(&mut self, is_narrow: bool, grid: &mut Grid, flow: &mut TextFlow) {
        if std::mem::replace(&mut self.is_chosen, is_narrow) != is_narrow {
            std::mem::swap(grid, &mut self.other.0);
            std::mem::swap(flow, &mut self.other.1);
        }
    }

    /// False if the till seems to write wide rows, or if a number would be split.
    fn suits_line(&self, wide: &Grid) -> bool {
        let NarrowWrap { width, ref line, is_plain_text, .. } = *self;
        let columns = wide.size.columns;
        let is_digit = |cell: &Cell| cell.character.is_numeric();
        if line.len() <= columns {
            return is_plain_text
                && !line.iter().any(is_digit)
                && without_padding(line, width).len() > width;
        }
        let parts = Vec::from_iter(line.chunks(width).map(Cell::text_of));
        !line.len().is_multiple_of(columns)
            && (is_plain_text || parts.len() <= wide.size.rows)
            && (is_digit(&line[width - 1]) || !is_digit(&line[columns - 1]))
            && join_wrapped(&parts, false).is_none()
    }
}
