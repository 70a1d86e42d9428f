//! Reads TEXT files into the pages that a sign shows in turn.

use super::memory::Memory;
use super::playlist::{Line, Page};
use super::tokens::{Decoder, Token, tokens};
use crate::protocol::Effect;
use crate::protocol::sets::alpha::language::{self, STRING_KIND, mode, position};
use crate::screen::{Attributes, Cell, Size};

/// Reading stops after this much work, since a small file can insert many strings or times, and
/// can repeat a long row on many pages. Work is counted in bytes read and cells added.
pub const MOST_WORK: usize = 8192;
const MOST_PAGES: usize = 256;

/// How the next characters are drawn. Each TEXT file starts afresh.
struct Pen {
    position: u8,
    mode: u8,
    colour: Attributes,
    is_flashing: bool,
    is_fixed_width: bool,
    speed: u8,
}

impl Default for Pen {
    fn default() -> Pen {
        Pen {
            position: position::FILL,
            mode: mode::HOLD,
            colour: Attributes::empty(),
            is_flashing: false,
            is_fixed_width: false,
            speed: Effect::default().speed,
        }
    }
}

/// The state of reading.
pub struct Layout<'a> {
    memory: &'a Memory,
    decoder: &'a Decoder,
    size: Size,
    /// The time as the sign writes it.
    time: &'a str,
    pub shows_time: bool,
    pub pages: Vec<Page>,
    /// The first row of the last page that a line may still fill.
    free_row: usize,
    /// Whether the last page's top row stays for the next line of the bottom row.
    keeps_top_row: bool,
    pen: Pen,
    line: Vec<Cell>,
    pub work: usize,
}

impl<'a> Layout<'a> {
    pub fn of(memory: &'a Memory, decoder: &'a Decoder, size: Size, time: &'a str) -> Layout<'a> {
        let mut layout = Layout {
            memory,
            decoder,
            size,
            time,
            shows_time: false,
            pages: Vec::new(),
            free_row: size.rows,
            keeps_top_row: false,
            pen: Pen::default(),
            line: Vec::new(),
            work: 0,
        };
        for file in memory.playing() {
            layout.pen = Pen::default();
            layout.read(file, true);
            layout.end_page();
        }
        layout
    }

    fn read(&mut self, file: &[u8], is_text_file: bool) {
        for (token, bytes) in tokens(file) {
            self.work += bytes.len();
            if self.work > MOST_WORK {
                return;
            }
            match token {
                Token::Text(bytes) => self.write(&self.decoder.text(bytes)),
                Token::Extended(code) => self.write(&self.decoder.extended(code).to_string()),
                Token::Mode { position, mode } => {
                    self.end_line();
                    if position != position::BOTTOM {
                        self.end_page();
                    }
                    self.pen.position = position;
                    self.pen.mode = mode[0];
                }
                Token::Colour(colour) => self.pen.colour = colour,
                Token::Flash(is_on) => self.pen.is_flashing = is_on,
                Token::FixedWidth(is_on) => self.pen.is_fixed_width = is_on,
                Token::Speed(speed) => self.pen.speed = speed,
                Token::NewLine => self.end_line(),
                Token::NewPage => self.end_page(),
                Token::InsertString(label) if is_text_file => {
                    self.read(self.memory.read(label, STRING_KIND), false)
                }
                Token::InsertTime => {
                    self.shows_time = true;
                    self.work += self.time.len();
                    self.write(self.time);
                }
                Token::InsertString(_) | Token::NotShown | Token::Unknown => {}
            }
        }
    }

    fn write(&mut self, text: &str) {
        let mut attributes = self.pen.colour;
        attributes.set(Attributes::BLINK, self.pen.is_flashing || self.pen.mode == mode::FLASH);
        self.line.extend(text.chars().map(|character| match character {
            ' ' => Cell::BLANK,
            _ => Cell { attributes, ..Cell::plain(character) },
        }));
    }

    fn end_page(&mut self) {
        self.end_line();
        self.free_row = self.size.rows;
        self.keeps_top_row = false;
    }

    fn end_line(&mut self) {
        let mut cells = std::mem::take(&mut self.line);
        let Some(last) = cells.iter().rposition(|cell| *cell != Cell::BLANK) else {
            return;
        };
        cells.truncate(last + 1);
        // The manual does not say what becomes of a held line that is too long. Here it travels,
        // so that nothing is cut.
        let travels = language::travels(self.pen.mode) || cells.len() > self.size.columns;
        if !travels && !self.pen.is_fixed_width {
            let indent = (self.size.columns - cells.len()) / 2;
            cells.splice(0..0, std::iter::repeat_n(Cell::BLANK, indent));
        }
        self.place(Line { cells, travels, speed: self.pen.speed });
    }

    fn place(&mut self, line: Line) {
        let rows = self.size.rows;
        let row = match self.pen.position {
            position::BOTTOM => rows - 1,
            position::FILL => self.free_row % rows,
            _ => 0,
        };
        if row < self.free_row {
            if self.pages.len() == MOST_PAGES {
                self.work += MOST_WORK;
                return;
            }
            let mut page = vec![Line::default(); rows];
            if let Some(last) = self.pages.last().filter(|_| self.keeps_top_row) {
                self.work += last[..row].iter().map(|line| line.cells.len()).sum::<usize>();
                page[..row].clone_from_slice(&last[..row]);
            }
            self.pages.push(page);
        }
        if let Some(page) = self.pages.last_mut() {
            page[row] = line;
        }
        self.free_row = row + 1;
        self.keeps_top_row = matches!(self.pen.position, position::TOP | position::BOTTOM);
    }
}
