//! The cells and the cursor of an emulated display, and what happens at the edges.

use std::collections::BTreeMap;
use std::ops::Range;

use crate::protocol::character::grammar::{
    Area, Behaviour, EntryMode, Extent, Grammar, Motion, SCROLL_WINDOW,
};
use crate::screen::{Cell, Position, Size};

const FIELD_WIDTH: usize = 8;

/// A cell of an emulated screen.
#[derive(Clone, Copy)]
pub struct GridCell {
    pub cell: Cell,
    /// The byte that wrote the cell. Some devices draw it again when the page or a glyph changes.
    pub code: Option<u8>,
    /// Which character it is of the last line that ran over the end of a row.
    pub place_in_line: Option<u8>,
    /// The till's present write has not written or erased it.
    pub is_old: bool,
}

impl GridCell {
    pub const BLANK: GridCell = GridCell::of(Cell::BLANK);

    pub const fn of(cell: Cell) -> GridCell {
        GridCell { cell, code: None, place_in_line: None, is_old: false }
    }
}

/// The screen of an emulated device, with its cursor and windows.
#[derive(Clone)]
pub struct Grid {
    pub size: Size,
    pub cells: Vec<GridCell>,
    pub cursor: Position,
    /// The entry mode of each row.
    pub entry_modes: Vec<EntryMode>,
    /// The last column has just been written, and the cursor has not wrapped yet.
    pub is_past_end: bool,
    /// The index of the cell that a combining accent would join.
    pub last_written: Option<usize>,
    windows: BTreeMap<u8, Area>,
    behaviour: Behaviour,
}

impl Grid {
    pub fn new(size: Size, grammar: &Grammar) -> Grid {
        Grid {
            size,
            cells: vec![GridCell::BLANK; size.cells()],
            cursor: Position::default(),
            entry_modes: vec![grammar.entry; size.rows],
            is_past_end: false,
            last_written: None,
            windows: BTreeMap::new(),
            behaviour: grammar.behaviour,
        }
    }

    pub fn index(&self, position: Position) -> usize {
        position.row * self.size.columns + position.column
    }

    pub fn position(&self, index: usize) -> Position {
        Position::new(index / self.size.columns, index % self.size.columns)
    }

    pub fn row(&self, row: usize) -> Range<usize> {
        row * self.size.columns..(row + 1) * self.size.columns
    }

    pub fn entry_mode(&self) -> EntryMode {
        self.entry_modes[self.cursor.row]
    }

    /// Pads with blanks, and drops what does not fit.
    pub fn fill_row(&mut self, row: usize, mut cells: impl Iterator<Item = GridCell>) {
        let range = self.row(row);
        self.cells[range].fill_with(|| cells.next().unwrap_or(GridCell::BLANK));
    }

    fn whole(&self) -> Area {
        Area { first: Position::default(), last: self.position(self.size.cells() - 1) }
    }

    fn window(&self) -> Option<Area> {
        let applies =
            |number| number != SCROLL_WINDOW || self.entry_mode() == EntryMode::HorizontalScroll;
        let mut windows = self.windows.iter().filter(|(number, _)| applies(**number));
        windows.find(|(_, window)| window.contains(self.cursor)).map(|(_, window)| *window)
    }

    /// The area that the cursor stays in: its window, or else the whole screen.
    pub fn area(&self) -> Area {
        self.window().unwrap_or(self.whole())
    }

    pub fn scrolls_sideways(&self) -> bool {
        let in_window =
            self.window().is_some() || (self.windows.is_empty() && self.cursor.row == 0);
        let is_last_row = self.cursor.row + 1 == self.size.rows;
        self.entry_mode() == EntryMode::HorizontalScroll
            && (is_last_row || !self.behaviour.contains(Behaviour::SCROLLS_IN_LAST_ROW))
            && (in_window || !self.behaviour.contains(Behaviour::SCROLLS_IN_WINDOW))
    }

    /// Returns `None` if the window is off the screen, has its corners swapped, or overlaps
    /// another.
    pub fn set_window(&mut self, number: u8, area: Option<Area>) -> Option<()> {
        let Some(area) = area else {
            self.windows.remove(&number);
            return Some(());
        };
        let is_free = self.windows.iter().all(|(n, other)| *n == number || !area.overlaps(*other));
        let is_valid = self.whole().contains(area.last) && area.contains(area.first);
        if !is_valid || !is_free {
            return None;
        }
        self.windows.insert(number, area);
        Some(())
    }

    /// Returns `None` if the position is off the screen.
    pub fn move_to(&mut self, position: Position) -> Option<()> {
        if !self.whole().contains(position) {
            return None;
        }
        self.cursor = position;
        self.is_past_end = false;
        Some(())
    }

    /// Writes at the cursor and advances as the entry mode says.
    pub fn put(&mut self, grid_cell: GridCell) {
        let area = self.area();
        let entry = self.entry_mode();
        if entry == EntryMode::Shift {
            self.cursor.column = area.last.column;
        }
        if entry == EntryMode::Shift || (self.is_past_end && self.scrolls_sideways()) {
            let span = self.span(area, self.cursor.row);
            self.cells[span].rotate_left(1);
        }
        self.put_without_wrapping(grid_cell);
        if self.is_past_end && entry == EntryMode::SameRow {
            self.cursor.column = area.first.column;
        } else if self.is_past_end && self.wraps() {
            self.next_row(self.scrolls_up());
        }
    }

    pub fn put_without_wrapping(&mut self, grid_cell: GridCell) {
        let index = self.index(self.cursor);
        self.cells[index] = grid_cell;
        self.last_written = Some(index);
        self.is_past_end = self.cursor.column == self.area().last.column;
        if !self.is_past_end {
            self.cursor.column += 1;
        }
    }

    /// Whether text may go on in the next row.
    pub fn wraps(&self) -> bool {
        !matches!(self.entry_mode(), EntryMode::NoReturn | EntryMode::Shift)
            && !self.scrolls_sideways()
    }

    pub fn scrolls_up(&self) -> bool {
        matches!(self.entry_mode(), EntryMode::VerticalScroll | EntryMode::BottomRow)
    }

    /// Moves to the start of the next row. In the last row it scrolls if `scroll` is set, and
    /// otherwise goes to the first row.
    pub fn next_row(&mut self, scroll: bool) {
        self.cursor.column = self.area().first.column;
        self.is_past_end = false;
        self.down(scroll);
    }

    fn down(&mut self, scroll: bool) {
        let area = self.area();
        if self.cursor.row < area.last.row {
            self.cursor.row += 1;
        } else if scroll {
            self.scroll(area, area.first.row..=area.last.row);
        } else {
            self.cursor.row = area.first.row;
        }
    }

    /// The indices of the cells of `row` that lie in `area`.
    fn span(&self, area: Area, row: usize) -> Range<usize> {
        let start = self.row(row).start;
        start + area.first.column..start + area.last.column + 1
    }

    /// Gives each of `rows` the cells of the one after it, and blanks the last.
    fn scroll(&mut self, area: Area, rows: impl Iterator<Item = usize>) {
        let spans: Vec<_> = rows.map(|row| self.span(area, row)).collect();
        for (index, span) in spans.iter().enumerate() {
            match spans.get(index + 1) {
                Some(next) => self.cells.copy_within(next.clone(), span.start),
                None => self.cells[span.clone()].fill(GridCell::BLANK),
            }
        }
    }

    pub fn step(&mut self, motion: Motion) {
        let Area { first, last } = self.area();
        let Position { row, column } = self.cursor;
        self.is_past_end = false;
        match motion {
            Motion::Home => self.cursor = first,
            Motion::End => self.cursor = last,
            Motion::RowStart => self.cursor.column = first.column,
            Motion::RowEnd => self.cursor.column = last.column,
            Motion::Left | Motion::LeftInRow if column > first.column => self.cursor.column -= 1,
            Motion::LeftInRow => {}
            Motion::Right if column < last.column => self.cursor.column += 1,
            Motion::Up if row > first.row => self.cursor.row -= 1,
            Motion::Down if row < last.row => self.cursor.row += 1,
            Motion::Left | Motion::Right | Motion::Up | Motion::Down => self.step_over_edge(motion),
        }
    }

    /// Wraps, scrolls or stays, when a step would leave the cursor's area.
    fn step_over_edge(&mut self, motion: Motion) {
        let is_fixed = self.behaviour.contains(Behaviour::FIXED_MOVES);
        let stops_at_edges =
            matches!(self.entry_mode(), EntryMode::HorizontalScroll | EntryMode::NoReturn);
        if stops_at_edges && !is_fixed {
            return;
        }
        let area @ Area { first, last } = self.area();
        let row = self.cursor.row;
        match motion {
            Motion::Left if row > first.row => self.cursor = Position::new(row - 1, last.column),
            Motion::Left if is_fixed => {}
            Motion::Left => self.cursor = last,
            Motion::Right => self.next_row(!is_fixed && self.scrolls_up()),
            Motion::Up if self.scrolls_up() => self.scroll(area, (first.row..=last.row).rev()),
            Motion::Up => self.cursor.row = last.row,
            Motion::Down => self.down(is_fixed || self.scrolls_up()),
            Motion::Home | Motion::End | Motion::RowStart | Motion::RowEnd | Motion::LeftInRow => {}
        }
    }

    /// Returns the indices of the blanked cells, or `None` if they are not all on the screen.
    pub fn clear(&mut self, extent: &Extent) -> Option<Range<usize>> {
        let (here, end) = (self.index(self.cursor), self.size.cells());
        // A sender that has just filled the row means the rest of it, wherever the cursor has gone.
        let has_returned = self.is_past_end && self.entry_mode() == EntryMode::SameRow;
        if has_returned && matches!(extent, Extent::ToRowEnd) {
            return Some(0..0);
        }
        let last_row = self.row(self.size.rows - 1);
        let field = FIELD_WIDTH.min(self.size.columns);
        let cells = match extent {
            Extent::Screen | Extent::ScreenInPlace => 0..end,
            Extent::CursorRow => self.span(self.area(), self.cursor.row),
            Extent::Row(row) => self.row(*row),
            Extent::Cells(cells) => *cells.start()..cells.end() + 1,
            Extent::ToRowEnd => here..self.row(self.cursor.row).end,
            Extent::ToScreenEnd => here..end,
            Extent::Field { right: false } => last_row.start..last_row.start + field,
            Extent::Field { right: true } => end - field..end,
        };
        if cells.is_empty() {
            return None;
        }
        self.cells.get_mut(cells.clone())?.fill(GridCell::BLANK);
        self.last_written = None;
        let cursor = match extent {
            Extent::ScreenInPlace => here,
            Extent::Screen if self.entry_mode() == EntryMode::BottomRow => last_row.start,
            _ => cells.start,
        };
        self.move_to(self.position(cursor))?;
        Some(cells)
    }
}
