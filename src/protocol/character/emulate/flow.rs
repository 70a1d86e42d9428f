//! Line endings and wrapping for plain text, as `input = "auto"` reads it.
//!
//! A wrap or a line ending takes effect only when the next character arrives. So a full row or a
//! final newline leaves no blank row behind.

use strum::FromRepr;

use super::grid::{Grid, GridCell};
use crate::protocol::character::grammar::{EntryMode, Extent, Motion};

/// The CRs and LFs that have arrived but have not moved the cursor yet. The order is stored.
#[derive(Clone, Copy, Default, PartialEq, Eq, FromRepr)]
#[repr(u8)]
enum Pending {
    #[default]
    Nothing,
    /// A CR that only returns to the row's start, unless an LF follows it.
    Return,
    /// A line ending, by the bytes that it has so far. A CR and an LF together are one ending.
    AfterCr,
    AfterLf,
    AfterBoth,
    /// Row 1 is full, and the next character goes below it although the row scrolls sideways.
    Wrap,
}

/// How the cursor came to the row that it is in. The order is stored.
#[derive(Clone, Copy, Default, PartialEq, Eq, FromRepr)]
#[repr(u8)]
enum RowStart {
    #[default]
    Home,
    /// The sender moved it, and so is drawing a screen rather than printing lines.
    Placed,
    /// The sender filled the row above and sent a CR, so it counts on the display to wrap at once.
    PlacedAfterWrap,
    /// By a line ending. The line scrolls when it runs off the screen.
    NewLine,
    /// The same, from a sender whose lines end with an LF. So a CR alone ends no line.
    NewLineWithLf,
}

/// Decides whether a CR or an LF moves the cursor as on a display, or ends a line as in a text
/// file.
#[derive(Clone, Copy, Default)]
pub struct TextFlow {
    pending: Pending,
    /// The empty lines before the pending line ending.
    empty_lines: usize,
    row_start: RowStart,
    /// No character has come since a command moved the cursor.
    has_just_moved: bool,
    /// Nothing has scrolled since the screen was cleared.
    is_first_screen: bool,
}

impl TextFlow {
    pub fn save(&self) -> [u8; 5] {
        let TextFlow { pending, empty_lines, row_start, has_just_moved, is_first_screen } = *self;
        [
            pending as u8,
            empty_lines as u8,
            row_start as u8,
            has_just_moved.into(),
            is_first_screen.into(),
        ]
    }

    pub fn restore(
        [pending, empty_lines, row_start, has_just_moved, is_first_screen]: [u8; 5],
    ) -> TextFlow {
        TextFlow {
            pending: Pending::from_repr(pending).unwrap_or_default(),
            empty_lines: empty_lines.into(),
            row_start: RowStart::from_repr(row_start).unwrap_or_default(),
            has_just_moved: has_just_moved != 0,
            is_first_screen: is_first_screen != 0,
        }
    }

    /// Call this when a command has moved the cursor. It drops any pending line ending.
    pub fn moved(&mut self) {
        *self = TextFlow {
            row_start: RowStart::Placed,
            has_just_moved: true,
            is_first_screen: self.is_first_screen,
            ..TextFlow::default()
        };
    }

    /// Call this when a command has cleared the screen.
    pub fn cleared(&mut self) {
        *self = TextFlow { is_first_screen: true, ..TextFlow::default() };
    }

    /// Whether the sender has neither cleared this screen nor chosen the cursor's row.
    pub fn is_writing_lines(&self) -> bool {
        !self.is_first_screen && !self.is_placed()
    }

    fn is_placed(&self) -> bool {
        matches!(self.row_start, RowStart::Placed | RowStart::PlacedAfterWrap)
    }

    /// `may_end_line` is false if the sender is known to speak a display's command set.
    pub fn carriage_return(&mut self, grid: &mut Grid, may_end_line: bool) {
        let is_at_start = grid.cursor.column == grid.area().first.column && !grid.is_past_end;
        let only_returns = !may_end_line
            || is_at_start
            || self.is_placed()
            || self.row_start == RowStart::NewLineWithLf;
        self.pending = match self.pending {
            Pending::AfterLf | Pending::AfterBoth => Pending::AfterBoth,
            Pending::Nothing if only_returns => Pending::Return,
            Pending::Nothing => Pending::AfterCr,
            repeated => repeated,
        };
    }

    pub fn line_feed(&mut self, grid: &mut Grid) {
        let has_wrapped_already = self.row_start == RowStart::PlacedAfterWrap && grid.is_past_end;
        if self.has_just_moved || has_wrapped_already {
            self.apply_pending(grid);
            grid.step(Motion::Down);
            return self.moved();
        }
        self.pending = match self.pending {
            Pending::Nothing | Pending::Wrap => Pending::AfterLf,
            Pending::Return | Pending::AfterCr => Pending::AfterBoth,
            // Empty lines after a whole screen of text are not meant to push it away.
            Pending::AfterLf | Pending::AfterBoth if self.is_first_screen && !grid.scrolls_up() => {
                self.empty_lines = self.empty_lines.saturating_add(1);
                Pending::AfterLf
            }
            Pending::AfterLf | Pending::AfterBoth => {
                self.apply_pending(grid);
                Pending::AfterLf
            }
        };
    }

    /// Call this when the code page is selected. A library that sends a page and a full row for each
    /// line means the next text for the next row, even after it has turned on sideways scrolling.
    pub fn page_selected(&mut self, grid: &Grid) {
        if self.pending == Pending::Nothing && grid.is_past_end && grid.scrolls_sideways() {
            self.pending = Pending::Wrap;
        }
    }

    /// Call this before a command that does not depend on where the cursor is. A display that
    /// scrolls would have done so at the LF, and programs clear it in that way.
    pub fn apply_scrolling(&mut self, grid: &mut Grid) {
        if grid.scrolls_up() && matches!(self.pending, Pending::AfterLf | Pending::AfterBoth) {
            self.apply_pending(grid);
        }
    }

    /// Carries out a pending line ending or wrap. Call this before anything that uses the cursor.
    pub fn apply_pending(&mut self, grid: &mut Grid) {
        let is_new_line = matches!(self.row_start, RowStart::NewLine | RowStart::NewLineWithLf);
        let scrolls = is_new_line || grid.scrolls_up();
        match std::mem::take(&mut self.pending) {
            Pending::Nothing if grid.is_past_end && grid.wraps() => {
                grid.next_row(scrolls);
                if self.row_start == RowStart::PlacedAfterWrap {
                    self.row_start = RowStart::Placed;
                }
            }
            Pending::Nothing => {}
            Pending::Wrap => grid.next_row(false),
            Pending::Return => {
                let stays = grid.entry_mode() == EntryMode::SameRow
                    || (self.row_start == RowStart::NewLineWithLf && !grid.scrolls_up());
                let wraps = grid.is_past_end && grid.wraps() && !stays;
                if wraps {
                    grid.next_row(scrolls);
                }
                grid.step(Motion::RowStart);
                self.row_start = if wraps { RowStart::PlacedAfterWrap } else { RowStart::Placed };
            }
            ending => self.end_lines(grid, ending),
        }
    }

    fn end_lines(&mut self, grid: &mut Grid, ending: Pending) {
        // An LF alone may be the last byte of another program, such as `echo`.
        let has_lf =
            ending == Pending::AfterBoth || (ending == Pending::AfterLf && self.is_first_screen);
        let mut lines = std::mem::take(&mut self.empty_lines).saturating_add(1);
        let rows_below = grid.area().last.row - grid.cursor.row;
        if lines > 1 && grid.cells.iter().all(|it| it.cell.is_blank()) {
            // There is nothing to scroll, so the sender is counting on the cursor to wrap.
            for _ in 0..lines % grid.size.rows {
                grid.next_row(false);
            }
            return grid.step(Motion::RowStart);
        }
        // An empty line is not worth the loss of a row that was written since the clear.
        lines = lines.min(if rows_below > 0 { rows_below } else { grid.size.rows });
        for _ in 0..lines {
            self.is_first_screen &= grid.cursor.row < grid.area().last.row;
            grid.next_row(true);
            if !self.is_placed() {
                grid.clear(&Extent::CursorRow);
            }
            self.row_start = if has_lf { RowStart::NewLineWithLf } else { RowStart::NewLine };
        }
    }

    pub fn put(&mut self, grid: &mut Grid, grid_cell: GridCell) {
        self.apply_pending(grid);
        self.has_just_moved = false;
        if grid.wraps() { grid.put_without_wrapping(grid_cell) } else { grid.put(grid_cell) }
    }
}
