//! Rows on a sign that scrolls by itself. Each update makes such a sign blink, so we never move its
//! text: a row either stands still, or is sent whole and travels.

use super::content::RowSource;
use super::repertoire::Repertoire;
use super::style::Style;
use crate::screen::Cell;
use crate::text::{RowLayout, SCROLL_GAP, shorten_before_price, without_padding};

/// One row, fitted to the sign.
pub struct SignRow {
    /// The row travels if it has more cells than the sign has columns.
    pub cells: Vec<Cell>,
    /// How many characters were replaced or left out.
    pub replaced: usize,
}

/// How to fit the rows of one screen.
pub struct Fitting<'a> {
    pub columns: usize,
    /// False with `scroll_step_ms = 0`.
    pub may_travel: bool,
    pub repertoire: &'a Repertoire,
}

impl Fitting<'_> {
    pub fn row(&self, row: usize, source: &RowSource, style: &Style) -> SignRow {
        let (cells, price_length, replaced) = match source {
            RowSource::Message { text, .. } => {
                let can_show = |character| self.repertoire.can_show(row, character);
                let layout = RowLayout::new(text, self.columns, style.alignment, &can_show);
                let (body, tail) = layout.parts();
                let cells = body.iter().chain(tail).copied().map(Cell::plain).collect();
                let price = tail.iter().skip_while(|character| **character == ' ');
                (cells, price.count(), layout.replaced)
            }
            RowSource::Cells(cells) => {
                let (mut fitted, replaced) = self.repertoire.fit(row, cells);
                let length = fitted.iter().rposition(|cell| !cell.is_blank());
                fitted.truncate(length.map_or(0, |last| last + 1));
                let price_length = price_length(&fitted);
                (fitted, price_length, replaced)
            }
        };
        let (mut cells, left_out) = self.shorten(cells, price_length);
        let travels = cells.len() > self.columns;
        cells.resize(cells.len().max(self.columns), Cell::BLANK);
        for (column, cell) in cells.iter_mut().enumerate() {
            // The sign cannot keep a style in place while text moves through it.
            let styled = style.attributes[if travels { 0 } else { column }];
            cell.attributes = styled.with(cell.attributes);
        }
        SignRow { cells, replaced: replaced + left_out }
    }

    /// Padding goes first. Then a name is cut, so that its price stays in view. Only a text with no
    /// price travels. Also returns how many characters were cut.
    fn shorten(&self, cells: Vec<Cell>, price_length: usize) -> (Vec<Cell>, usize) {
        let has_price = (1..=self.columns).contains(&price_length);
        let travels = || {
            self.may_travel
                && !has_price
                && without_padding(&cells, self.columns).len() > self.columns
        };
        if cells.len() <= self.columns || travels() {
            return (cells, 0);
        }
        shorten_before_price(&cells, price_length, self.columns)
    }
}

/// A till does not mark its price. It is taken to follow the last wide gap, and to have a digit.
/// The length is 0 if there is no price.
fn price_length(row: &[Cell]) -> usize {
    let gap = row.windows(2).rposition(|pair| pair.iter().all(Cell::is_blank));
    let price = gap.map_or(&[][..], |gap| &row[gap + 2..]);
    if price.iter().any(|cell| cell.character.is_numeric()) { price.len() } else { 0 }
}

/// What programs see of a travelling text after `steps`. The sign keeps its own time.
pub fn window(text: &[Cell], columns: usize, steps: u64) -> impl Iterator<Item = Cell> {
    let length = text.len().max(columns) + SCROLL_GAP;
    let first = (steps % length as u64) as usize;
    (first..first + columns).map(move |index| *text.get(index % length).unwrap_or(&Cell::BLANK))
}
