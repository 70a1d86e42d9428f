//! The state of the emulated sign, and the commands that change it at once.

use super::budget::Budget;
use super::canvas::DotCanvas;
use super::cursor::Cursor;
use super::modes::SignModes;
use super::parser::{MessageStart, ModeChange, Op};
use super::scroll::ScrolledText;
use super::text::TextDecoder;
use crate::protocol::sets::m1000::font::SignFont;
use crate::protocol::sets::m1000::hue::light_of;
use crate::protocol::sets::m1000::language::dot;
use crate::protocol::sets::m1000::panel::{ROW_HEIGHT, WIDTH};
use crate::screen::Cell;
use crate::text::join_wrapped;

/// What things cost, in the steps of the [`Budget`].
const CLEAR_STEPS: usize = 8;
const SCROLL_STEPS: usize = 4;
const TEXT_STEPS: usize = 2;
const CHARACTER_STEPS: usize = 8;
const LONG_LINE_STEPS: usize = 64;

/// Everything that a message acts on, and that the sign keeps from one message to the next.
#[derive(Clone)]
pub struct Sign {
    pub canvas: DotCanvas,
    pub cursor: Cursor,
    pub modes: SignModes,
    pub decoder: TextDecoder,
    pub budget: Budget,
    /// Whether graphics ran past the end of a row, which the manual leaves undefined.
    pub graphics_overran: bool,
    long_line: Option<LongLine>,
}

/// Text that went on past the end of a row.
#[derive(Clone)]
struct LongLine {
    /// The row that became full, and the text that came after that.
    start: Vec<Cell>,
    rest: String,
    /// Whether the rest went to the next row. Otherwise it was dropped.
    wraps: bool,
    /// For each row that got a part of the text, the cells that the row then had.
    rows: [Option<Vec<Cell>>; 2],
}

impl Sign {
    pub fn new(decoder: TextDecoder) -> Sign {
        Sign {
            canvas: DotCanvas::dark(),
            cursor: Cursor::default(),
            modes: SignModes::POWER_UP,
            decoder,
            budget: Budget::default(),
            graphics_overran: false,
            long_line: None,
        }
    }

    /// Selects the message's line, and then does what [`MessageStart`] asks. An `i` command
    /// anywhere in the message already applies to that message.
    pub fn start_message(&mut self, mut ops: &[Op]) {
        if let [Op::Line(line), rest @ ..] = ops {
            self.cursor.select_line(*line);
            ops = rest;
        }
        self.modes.repeat = 1;
        let requested = ops.iter().find_map(|op| match op {
            Op::SetMode(ModeChange::MessageStart(start)) => Some(*start),
            _ => None,
        });
        let start = if let Some(start) = requested {
            start
        } else if matches!(ops, [Op::MoveToCell { .. }, ..]) {
            // In the manual's examples, a message that starts with this command clears nothing.
            MessageStart::Keep
        } else {
            self.modes.message_start
        };
        match start {
            MessageStart::Keep => {}
            MessageStart::Home => self.cursor.home(),
            MessageStart::Clear => self.clear(),
        }
    }

    /// Runs an operation that takes no time.
    pub fn perform(&mut self, op: &Op) {
        let font = self.modes.current_font();
        match *op {
            Op::Text(ref bytes) if self.modes.graphics => self.draw_dots(bytes),
            Op::Text(ref bytes) => self.draw_text(bytes),
            Op::Clear => self.clear(),
            Op::Backspace => {
                let distance = self.modes.take_repeat() * font.width();
                self.cursor.move_by(-(distance as isize), 0);
            }
            Op::Tab => self.cursor.tab(font),
            Op::NextRow => self.cursor.next_row(font),
            Op::SetMode(change) => self.modes.apply(change),
            Op::MoveToCell { row, column } => self.cursor.go_to_cell(row, column, font),
            Op::MoveToDot { x, y } => (self.cursor.x, self.cursor.y) = (x, y),
            Op::MoveByDots { x, y } => self.cursor.move_by(x, y),
            Op::SetDot { x, y } => self.canvas.set(x, y, light_of(self.modes.hue.foreground)),
            _ => {}
        }
    }

    /// Collects the text after a scroll command. Returns it and the number of operations used.
    ///
    /// The text ends at the first operation that is neither text nor a change of mode.
    pub fn collect_scrolled_text(&mut self, ops: &[Op]) -> (ScrolledText, usize) {
        self.budget.spend(SCROLL_STEPS);
        let mut text = ScrolledText::default();
        for (index, op) in ops.iter().enumerate() {
            self.budget.spend(1);
            match op {
                Op::Text(bytes) => {
                    self.budget.spend(TEXT_STEPS + bytes.len() * CHARACTER_STEPS);
                    for character in self.decoder.decode(bytes, self.modes.font) {
                        text.push(self.modes.style(character), self.modes.take_repeat());
                    }
                }
                Op::SetMode(change) => self.modes.apply(*change),
                _ => return (text, index),
            }
        }
        (text, ops.len())
    }

    fn clear(&mut self) {
        self.budget.spend(CLEAR_STEPS);
        self.canvas.clear(self.cursor.band());
        self.cursor.home();
    }

    fn draw_text(&mut self, bytes: &[u8]) {
        self.budget.spend(TEXT_STEPS + bytes.len());
        // The row that became full, and the text that came after that.
        let mut overflow: Option<(usize, String)> = None;
        for character in self.decoder.decode(bytes, self.modes.font) {
            let styled = self.modes.style(character);
            self.budget.spend(usize::from(!character.is_ascii()) * CHARACTER_STEPS);
            for _ in 0..self.modes.take_repeat() {
                if overflow.is_some() || self.cursor.x + styled.font.width() > WIDTH {
                    let row = self.cursor.y / ROW_HEIGHT;
                    overflow.get_or_insert((row, String::new())).1.push(styled.cell.character);
                }
                let Some((x, y)) = self.cursor.take_cell(styled.font) else { break };
                self.canvas.draw(x, y, &styled);
                self.budget.spend(CHARACTER_STEPS * styled.font.height() / ROW_HEIGHT);
                if let Some(line) = self.long_line.as_mut().filter(|_| x == 0) {
                    line.rows[y / ROW_HEIGHT] = None;
                }
            }
        }
        if let Some((row, rest)) = overflow {
            self.note_long_line(row, rest);
        }
    }

    fn row_cells(&self, row: usize) -> Vec<Cell> {
        self.canvas.row_cells(row, SignFont::default().size().columns)
    }

    fn note_long_line(&mut self, first_row: usize, rest: String) {
        self.budget.spend(LONG_LINE_STEPS);
        let last_row = self.cursor.y / ROW_HEIGHT;
        let start = self.row_cells(first_row);
        let wraps = last_row > first_row;
        // A program that fills both rows exactly is writing rows.
        let fills_next_row = wraps && rest.chars().count() == start.len();
        let mut rows = [None, wraps.then(|| self.row_cells(last_row))];
        rows[first_row] = Some(start.clone());
        self.long_line = (!fills_next_row).then_some(LongLine { start, rest, wraps, rows });
    }

    /// The long line that `row` still shows a part of, if the end of a row has split a number in it.
    pub fn wrapped_text(&self, row: usize) -> Option<String> {
        let LongLine { start, rest, wraps, rows } = self.long_line.as_ref()?;
        rows.get(row)?.as_ref().filter(|cells| **cells == self.row_cells(row))?;
        join_wrapped(&[Cell::text_of(start), rest.clone()], !wraps)
    }

    fn draw_dots(&mut self, bytes: &[u8]) {
        for byte in bytes {
            for _ in 0..self.modes.take_repeat() {
                self.budget.spend(1);
                let Some((x, y)) = self.cursor.take_dots(1) else {
                    self.graphics_overran = true;
                    return;
                };
                self.canvas.set(x, y, byte & dot::LIGHT);
            }
        }
    }
}
