//! Where text may be cut without changing a number.

use crate::screen::Cell;

/// What may stand between the digits of one number.
const SEPARATORS: [char; 10] = ['.', ',', ';', '\'', ':', '/', ' ', '\u{A0}', '\u{66B}', '\u{66C}'];
/// What makes a number negative when it follows the last digit.
const MINUS_SIGNS: [char; 3] = ['-', '−', ')'];
/// The most characters before a number that are taken for its sign and currency, as in `-US$`.
const LONGEST_PREFIX: usize = 4;

/// How many of the first `most` characters to keep. A number is kept whole or left out, since
/// `12.5` or `1` in place of `12.50` or `1 250` would be a wrong price.
pub fn cut_between_numbers(text: &[char], most: usize) -> usize {
    let is_digit = |index: usize| text.get(index).is_some_and(|c| c.is_numeric());
    let is_in_number = |index: usize| {
        let is_between_digits = index > 0 && is_digit(index - 1) && is_digit(index + 1);
        let is_minus = text.get(index).is_some_and(|c| MINUS_SIGNS.contains(c));
        is_digit(index)
            || (is_between_digits && SEPARATORS.contains(&text[index]))
            || (is_minus && index > 0 && is_digit(index - 1))
    };
    let mut kept = most.min(text.len());
    while kept > 0 && is_in_number(kept - 1) && is_in_number(kept) {
        kept -= 1;
    }
    kept
}

fn characters(cells: &[Cell]) -> Vec<char> {
    cells.iter().map(|cell| cell.character).collect()
}

/// Whether a cut after `columns` cells would fall inside a number.
pub fn splits_number(row: &[Cell], columns: usize) -> bool {
    cut_between_numbers(&characters(row), columns) < columns.min(row.len())
}

/// Makes a row at most `columns` long. Padding goes first, and then the text before the last
/// number. Also returns how many characters were left out.
pub fn shorten(row: &[Cell], columns: usize) -> (Vec<Cell>, usize) {
    let row = without_padding(row, columns);
    if row.len() <= columns {
        return (row, 0);
    }
    let start = price_start(&characters(&row)).unwrap_or(row.len());
    shorten_before_price(&row, row.len() - start, columns)
}

/// Like [`shorten`], for a row that is too long, and whose last `price_length` cells are its price.
pub fn shorten_before_price(
    row: &[Cell],
    price_length: usize,
    columns: usize,
) -> (Vec<Cell>, usize) {
    let price_length = if price_length <= columns { price_length } else { 0 };
    let (name, price) = row.split_at(row.len() - price_length);
    let room = columns - price_length;
    let most = room - usize::from(room > 0 && !price.is_empty());
    let name = without_padding(name, most);
    let text = characters(&name);
    let mut kept = cut_between_numbers(&text, most);
    // With one blank between them, two numbers would read as one.
    if !price.is_empty() && kept > 0 && kept + 1 == room && text[kept - 1].is_numeric() {
        kept = cut_between_numbers(&text, kept - 1);
    }
    let mut shortened = name[..kept].to_vec();
    shortened.resize(room, Cell::BLANK);
    shortened.extend(price);
    (shortened, name[kept..].iter().filter(|cell| !cell.is_blank()).count())
}

/// Where the last number starts, with its sign and its currency.
fn price_start(text: &[char]) -> Option<usize> {
    let last_digit = text.iter().rposition(|c| c.is_numeric())?;
    let number = cut_between_numbers(text, last_digit);
    let after_last = |end: usize, is_edge: fn(&char) -> bool| {
        text[..end].iter().rposition(is_edge).map_or(0, |edge| edge + 1)
    };
    let word = after_last(number, |c| *c == ' ');
    let start = if number - word <= LONGEST_PREFIX { word } else { number };
    // Signs may stand apart, as in `- $ 2.50`.
    let signs =
        after_last(start, |c| c.is_alphanumeric()).max(start.saturating_sub(LONGEST_PREFIX));
    Some((signs..start).find(|index| text[*index] != ' ').unwrap_or(start))
}

/// Drops blanks from the right until `room` is enough. It leaves one between words, and two between
/// numbers, since `2 250` would read as one.
pub fn without_padding(row: &[Cell], room: usize) -> Vec<Cell> {
    let mut excess = row.len().saturating_sub(room);
    let mut kept: Vec<Cell> = Vec::new();
    let is_digit = |cell: &Cell| cell.character.is_numeric();
    for (index, cell) in row.iter().enumerate().rev() {
        let joins_numbers =
            index > 1 && is_digit(&row[index - 2]) && kept.last().is_some_and(is_digit);
        let is_spare =
            index == 0 || kept.is_empty() || (row[index - 1].is_blank() && !joins_numbers);
        if cell.is_blank() && is_spare && excess > 0 {
            excess -= 1;
        } else {
            kept.push(*cell);
        }
    }
    kept.reverse();
    kept
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_number_is_kept_whole_or_left_out() {
        let text: Vec<char> = "Tea 1 250.50. Milk".chars().collect();
        let kept = Vec::from_iter((0..20).map(|most| cut_between_numbers(&text, most)));
        assert_eq!(kept, [0, 1, 2, 3, 4, 4, 4, 4, 4, 4, 4, 4, 12, 13, 14, 15, 16, 17, 18, 18]);
    }
}
