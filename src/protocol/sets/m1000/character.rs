//! Draws characters as dots, for the emulator and for pictures of the panel.

use super::font::SignFont;
use super::hue::{Hue, light_of};
use super::language::dot;
use super::panel::{HEIGHT, Point, ROW_HEIGHT, WIDTH};
use crate::screen::{Attributes, Cell, Dots, Picture, Pixels, PlacedCharacter};

const WIDEST_CELL: usize = 16;

/// By the width of a cell: for each of its columns, the bit that it shows of a row of [`Dots`].
const COLUMN_MASKS: [[u8; WIDEST_CELL]; WIDEST_CELL] = {
    let mut masks = [[0; WIDEST_CELL]; WIDEST_CELL];
    let mut width = Dots::WIDTH;
    while width < WIDEST_CELL {
        // The columns at the right of the cell separate it from the next character.
        let drawn = width - if width < 2 * Dots::WIDTH { 1 } else { 2 };
        let mut x = 0;
        while x < drawn {
            let under_centre = (2 * x + 1) * Dots::WIDTH / (2 * drawn);
            masks[width][x] = 1 << (Dots::WIDTH - 1 - under_centre);
            x += 1;
        }
        width += 1;
    }
    masks
};

/// A character with the font and hue in which it is drawn.
///
/// The shapes of the sign's own fonts are unknown, so the daemon's 5x7 font is scaled to the cell.
#[derive(Clone, Copy, Debug)]
pub struct StyledCharacter {
    pub cell: Cell,
    pub font: SignFont,
    pub hue: Hue,
    dots: Dots,
}

impl StyledCharacter {
    pub fn new(cell: Cell, font: SignFont, hue: Hue) -> StyledCharacter {
        StyledCharacter { cell, font, hue, dots: cell.dots() }
    }

    /// Takes the hue from the cell's attributes.
    pub fn of_cell(cell: Cell, font: SignFont) -> StyledCharacter {
        StyledCharacter::new(cell, font, Hue::of(cell.attributes))
    }

    /// `None` if the sign has no such font or hue, or the character is not wholly on the panel.
    pub fn of_placed(placed: &PlacedCharacter) -> Option<StyledCharacter> {
        let font = SignFont::numbered(placed.font)?;
        let hue = Hue { background: placed.background, foreground: placed.foreground };
        let attributes = Attributes::from_bits_truncate(placed.attributes);
        let cell = Cell { attributes, ..Cell::plain(placed.character) };
        let fits = placed.x <= WIDTH - font.width() && placed.y <= HEIGHT - font.height();
        let is_hue = hue.background.max(hue.foreground) <= Hue::SPARKLE;
        (fits && is_hue).then(|| StyledCharacter::new(cell, font, hue))
    }

    /// Whether a cell of a 2x20 screen can have this font and hue.
    pub fn is_plain(&self) -> bool {
        self.font.size() == SignFont::default().size() && self.hue == Hue::of(self.cell.attributes)
    }

    /// Each dot of the character's cell: its index on the panel, and its light.
    pub fn dots_at(&self, corner: Point) -> impl Iterator<Item = (usize, u8)> {
        self.rows().enumerate().flat_map(move |(y, row)| {
            let start = (corner.y + y) * WIDTH + corner.x;
            (start..start + self.font.width()).zip(row)
        })
    }

    /// The light of each row of dots in the character's cell, from the top. A row is as long as the
    /// widest cell, and only its start counts.
    pub fn rows(&self) -> impl Iterator<Item = [u8; WIDEST_CELL]> {
        let blinks = self.cell.attributes.contains(Attributes::BLINK);
        let [around, within] = [self.hue.background, self.hue.foreground].map(|level| {
            let light = light_of(level);
            if light != 0 && blinks { light | dot::FLASH } else { light }
        });
        let (masks, height) = (COLUMN_MASKS[self.font.width()], self.font.height());
        (0..height).map(move |y| {
            let dot_y = if height > ROW_HEIGHT { y / 2 } else { y };
            let dots = self.dots.0.get(dot_y).copied().unwrap_or(0);
            masks.map(|mask| if dots & mask == 0 { around } else { within })
        })
    }
}

/// Draws rows of cells as the panel shows them.
///
/// Blinking and sparkling cells are drawn lit. Cells that the font has no room for are left out.
pub fn draw_rows<'a>(rows: impl Iterator<Item = &'a [Cell]>, font: SignFont) -> Pixels {
    let mut pixels = Pixels::dark(WIDTH, HEIGHT);
    for (row, cells) in rows.take(font.size().rows).enumerate() {
        let cells = cells.iter().take(font.size().columns).enumerate();
        for (column, &cell) in cells.filter(|(_, cell)| **cell != Cell::BLANK) {
            let character = StyledCharacter::of_cell(cell, font);
            let corner = Point { x: column * font.width(), y: row * font.height() };
            for (index, light) in character.dots_at(corner) {
                pixels.intensities[index] = Picture::intensity(light);
            }
        }
    }
    pixels
}
