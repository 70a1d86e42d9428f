//! Where a till's next character goes, kept across a restart.

use super::DeviceState;
use crate::protocol::SavedPlace;
use crate::protocol::character::emulate::flow::TextFlow;
use crate::screen::Position;

impl DeviceState {
    pub fn saved_place(&self) -> SavedPlace {
        let state = &self.state;
        SavedPlace {
            cursor: (state.grid.cursor.row, state.grid.cursor.column),
            is_past_end: state.grid.is_past_end,
            whole_rows: self.rows_written_whole(),
            wraps_late: state.wraps_late,
            is_self_testing: state.is_self_testing,
            flow: state.flow.save(),
            ..SavedPlace::default()
        }
    }

    pub fn restore_place(&mut self, place: &SavedPlace) {
        let cursor = Position::new(place.cursor.0, place.cursor.1);
        self.load_cursor(cursor);
        self.load_rows_written_whole(place.whole_rows);
        let state = &mut self.state;
        state.grid.is_past_end = place.is_past_end && state.grid.cursor == cursor;
        state.wraps_late = place.wraps_late;
        state.is_self_testing = place.is_self_testing;
        state.flow = TextFlow::restore(place.flow);
    }
}
