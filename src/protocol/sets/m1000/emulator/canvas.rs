//! The dots of the emulated panel, and the characters that can still be read in them.

use std::ops::Range;

use crate::protocol::sets::m1000::character::StyledCharacter;
use crate::protocol::sets::m1000::font::SignFont;
use crate::protocol::sets::m1000::hue::Hue;
use crate::protocol::sets::m1000::panel::{HEIGHT, ROW_HEIGHT, WIDTH};
use crate::screen::{Cell, Picture, Pixels, PlacedCharacter, Size};

/// A character that can be read on the panel.
type Readable = (Cell, SignFont, Hue);

/// One row of dots. In each mask, bit x stands for dot x.
#[derive(Clone)]
struct DotRow {
    /// As a [`Picture`] has them.
    lights: [u8; WIDTH],
    /// The dots that were drawn in a way that the cells of a 2x20 screen cannot describe.
    needs_picture: u128,
    /// The dots that are the middle of a character. So a character scrolls with its middle dot, and
    /// is forgotten when that dot is drawn over.
    middles: u128,
    /// Only the entries in `middles` count.
    characters: [Readable; WIDTH],
}

impl DotRow {
    fn set_light(&mut self, x: usize, light: u8) {
        self.needs_picture |= u128::from(self.lights[x] != light) << x;
        self.lights[x] = light;
    }

    /// Each character, with the place of its middle dot.
    fn characters(&self) -> impl Iterator<Item = (usize, Readable)> {
        bits(self.middles).map(|x| (x, self.characters[x]))
    }
}

/// The numbers of the bits that are set, from the lowest.
fn bits(mut mask: u128) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = mask.trailing_zeros() as usize;
        mask &= mask.checked_sub(1)?;
        Some(lowest)
    })
}

/// What the panel shows.
///
/// The sign can draw a character at any dot and in any font, so there is no grid of cells. The
/// cells of a screen are worked out from the dots. A band is a range of whole rows of dots.
#[derive(Clone)]
pub struct DotCanvas {
    rows: Vec<DotRow>,
}

impl DotCanvas {
    pub fn dark() -> DotCanvas {
        let characters = [(Cell::BLANK, SignFont::default(), Hue::PLAIN); WIDTH];
        let row = DotRow { lights: [0; WIDTH], needs_picture: 0, middles: 0, characters };
        DotCanvas { rows: vec![row; HEIGHT] }
    }

    pub fn clear(&mut self, band: Range<usize>) {
        for row in &mut self.rows[band] {
            (row.lights, row.needs_picture, row.middles) = ([0; WIDTH], 0, 0);
        }
    }

    pub fn set(&mut self, x: usize, y: usize, light: u8) {
        let row = &mut self.rows[y];
        row.set_light(x, light);
        row.needs_picture |= row.middles & 1 << x;
        row.middles &= !(1 << x);
    }

    /// Draws a character that has room between `left` and the right edge.
    pub fn draw(&mut self, left: usize, top: usize, character: &StyledCharacter) {
        let width = character.font.width();
        self.draw_columns(left, top, character, 0..width, !left.is_multiple_of(width));
    }

    /// Draws one `column` of a character's dots at `x` on the panel.
    pub fn draw_column(&mut self, x: usize, top: usize, of: &StyledCharacter, column: usize) {
        self.draw_columns(x, top, of, column..column + 1, false);
    }

    fn draw_columns(
        &mut self,
        left: usize,
        top: usize,
        character: &StyledCharacter,
        columns: Range<usize>,
        is_between_cells: bool,
    ) {
        let is_plain = !is_between_cells && character.is_plain() && top.is_multiple_of(ROW_HEIGHT);
        let drawn = ((1 << columns.len()) - 1) << left;
        for (row, lights) in self.rows[top..].iter_mut().zip(character.rows()) {
            row.lights[left..][..columns.len()].copy_from_slice(&lights[columns.clone()]);
            row.needs_picture = row.needs_picture & !drawn | if is_plain { 0 } else { drawn };
            row.middles &= !drawn;
        }
        let font = character.font;
        if columns.contains(&(font.width() / 2))
            && let Some(row) = self.rows.get_mut(top + (font.height() - 1) / 2)
        {
            let x = left + font.width() / 2 - columns.start;
            row.middles |= 1 << x;
            row.characters[x] = (character.cell, font, character.hue);
        }
    }

    /// Moves a band to the left, which leaves `distance` dark columns on the right.
    pub fn shift_left(&mut self, band: Range<usize>, distance: usize) {
        for row in &mut self.rows[band] {
            row.lights.copy_within(distance.., 0);
            row.lights[WIDTH - distance..].fill(0);
            row.needs_picture >>= distance;
            row.middles >>= distance;
            for x in bits(row.middles) {
                row.characters[x] = row.characters[x + distance];
            }
        }
    }

    fn lights(&self) -> Vec<u8> {
        self.rows.iter().flat_map(|row| row.lights).collect()
    }

    pub fn pixels(&self) -> Pixels {
        let intensities = self.lights().into_iter().map(Picture::intensity).collect();
        Pixels { width: WIDTH, height: HEIGHT, intensities }
    }

    /// `None` if the cells of a 2x20 screen describe everything on the panel.
    pub fn picture(&self) -> Option<Picture> {
        if self.rows.iter().all(|row| row.needs_picture == 0) && !self.mixes_pages_in_a_row() {
            return None;
        }
        let characters = self.rows.iter().enumerate().flat_map(|(y, row)| {
            row.characters().filter_map(move |(x, (cell, font, hue))| {
                let placed = PlacedCharacter {
                    x: x.checked_sub(font.width() / 2)?,
                    y: y.checked_sub((font.height() - 1) / 2)?,
                    character: cell.character,
                    attributes: cell.attributes.bits(),
                    font: font.number(),
                    background: hue.background,
                    foreground: hue.foreground,
                };
                StyledCharacter::of_placed(&placed).map(|_| placed)
            })
        });
        let characters = characters.collect();
        Some(Picture { width: WIDTH, height: HEIGHT, dots: self.lights(), characters })
    }

    fn mixes_pages_in_a_row(&self) -> bool {
        self.rows.iter().any(|row| {
            let beyond_ascii =
                row.characters().filter(|(_, (cell, ..))| !cell.character.is_ascii());
            let mut fonts = beyond_ascii.map(|(_, (_, font, _))| font);
            fonts.next().is_some_and(|first| fonts.any(|font| font != first))
        })
    }

    pub fn load(&mut self, picture: &Picture) {
        self.clear(0..HEIGHT);
        for placed in &picture.characters {
            if let Some(character) = StyledCharacter::of_placed(placed) {
                self.draw(placed.x, placed.y, &character);
            }
        }
        for (row, lights) in self.rows.iter_mut().zip(picture.dots.chunks(WIDTH)) {
            for (x, &light) in lights.iter().enumerate() {
                row.set_light(x, light);
            }
        }
    }

    /// The most rows and the most columns of any font on the panel, or `None` if it shows no text.
    pub fn size_of_text(&self) -> Option<Size> {
        let characters = self.rows.iter().flat_map(DotRow::characters);
        let sizes = characters.map(|(_, (_, font, _))| font.size());
        sizes.reduce(|a, b| Size::new(a.rows.max(b.rows), a.columns.max(b.columns)))
    }

    /// Reads the characters of one row of text into cells. Characters that touch on the panel get
    /// neighbouring cells, whatever their fonts, and gaps become blank cells.
    pub fn row_cells(&self, row: usize, columns: usize) -> Vec<Cell> {
        let mut cells = vec![Cell::BLANK; columns];
        let band = self.rows.chunks(ROW_HEIGHT).nth(row).unwrap_or_default();
        let mut column = 0;
        // Where the previous character ends, in dots.
        let mut right_edge = 0;
        for x in bits(band.iter().fold(0, |all, row| all | row.middles)) {
            let bit = 1 << x;
            for row in band.iter().filter(|row| row.middles & bit != 0) {
                let (cell, font, _) = row.characters[x];
                column += x.saturating_sub(right_edge) / font.width();
                if let Some(target) = cells.get_mut(column) {
                    *target = cell;
                }
                column += 1;
                right_edge = x + font.width().div_ceil(2);
            }
        }
        cells
    }
}
