//! Whether one write has drawn a whole screen, so that no more of it need be waited for.

use super::DeviceState;
use crate::protocol::character::grammar::{Behaviour, Command, EntryMode, Motion};

impl DeviceState {
    pub fn start_write(&mut self) {
        self.state.grid.cells.iter_mut().for_each(|it| it.is_old = true);
    }

    /// Call this after a command that writes, erases or moves.
    pub(super) fn note_row_end(&mut self, command: &Command) {
        let grid = &self.state.grid;
        self.state.has_ended_row = match command {
            Command::Text(_) | Command::Character(_) | Command::Punctuated(..) => {
                let is_last_column = |index| grid.position(index).column + 1 == grid.size.columns;
                // Text that scrolls sideways is always written in the last column.
                let scrolls = grid.scrolls_sideways() || grid.entry_mode() == EntryMode::Shift;
                grid.last_written.is_some_and(is_last_column) && !scrolls
            }
            Command::WriteRows { .. }
            | Command::CarriageReturn
            | Command::LineFeed
            | Command::Move(Motion::RowStart | Motion::Down) => true,
            // Text may follow at the new place.
            Command::Move(_)
            | Command::MoveTo(_)
            | Command::MoveToCell(_)
            | Command::SelectRow(_)
            | Command::Backspace
            | Command::Clear(_) => false,
            _ => return,
        };
    }

    pub fn has_repainted(&self) -> bool {
        let grid = &self.state.grid;
        // Some tills erase with spaces, and draw in the next write.
        let has_text = |row| grid.cells[grid.row(row)].iter().any(|it| !it.cell.is_blank());
        self.state.has_ended_row
            && grid.cells.iter().all(|it| !it.is_old)
            && (0..grid.size.rows).all(has_text)
            && !self.behaves(Behaviour::PERIODS_MAY_FOLLOW)
    }
}
