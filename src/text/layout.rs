//! Fits one message into one row.

use unicode_segmentation::UnicodeSegmentation;

use super::spell::{spell, spell_in_one_cell};
use super::{bidi, cut_between_numbers, without_padding};
use crate::screen::Cell;

/// Spaces between the end of a scrolling message and its next start.
pub const SCROLL_GAP: usize = 4;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Alignment {
    #[default]
    Left,
    Center,
    Right,
}

/// A message laid out in a row. Its tail, which is what follows the last TAB, stays at the right
/// edge. Its body, which is the rest, scrolls if it is too long.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RowLayout {
    /// Padded with spaces to at least `body_width`.
    body: Vec<char>,
    /// How many columns the tail leaves for the body.
    body_width: usize,
    tail: Vec<char>,
    /// The body is right-to-left text, so it starts at its right end and scrolls the other way.
    starts_at_right: bool,
    /// Where the cursor goes: the column after the text, or the last column.
    pub end_column: usize,
    /// How many characters the display could not show as they are.
    pub replaced: usize,
}

impl RowLayout {
    /// `message` must have been through [`clean`](super::clean()).
    pub fn new(
        message: &str,
        width: usize,
        alignment: Alignment,
        can_show: &dyn Fn(char) -> bool,
    ) -> RowLayout {
        let message = message.trim_end();
        let (left, right) = message.rsplit_once('\t').unwrap_or((message, ""));
        let left = left.trim_end().replace('\t', " ");
        let left_spelling = spell(&left, can_show);
        let right_spelling = spell(right.trim_start(), can_show);
        let mut replaced = left_spelling.replaced + right_spelling.replaced;
        let mut body = left_spelling.characters;
        let mut tail = right_spelling.characters;

        bidi::reorder(&mut tail);
        if !tail.is_empty() && !body.is_empty() && tail.len() != width {
            tail.insert(0, ' ');
        }
        // A longer spelling, such as EUR for €, takes its extra cells from the padding first.
        if replaced > 0 {
            let body_width = width.saturating_sub(tail.len());
            let growth = body.len().saturating_sub(left.graphemes(true).count());
            let excess = body.len().saturating_sub(body_width);
            body = text_without_padding(&body, body.len() - growth.min(excess));
        }
        let starts_at_right = bidi::reorder(&mut body);
        // Reordering mirrors brackets, and the display may lack the mirror image.
        if !message.is_ascii() {
            for character in body.iter_mut().chain(&mut tail) {
                let shown = spell_in_one_cell(*character, can_show);
                replaced += usize::from(shown != *character);
                *character = shown;
            }
        }
        // A tail wider than the row can only be read by scrolling it too.
        if tail.len() > width {
            body.append(&mut tail);
        }

        let body_width = width - tail.len();
        let spare = body_width.saturating_sub(body.len());
        let indent = match alignment {
            Alignment::Left => 0,
            Alignment::Center => spare / 2,
            Alignment::Right => spare,
        };
        let text_end = if tail.is_empty() { indent + body.len() } else { width };
        body.splice(0..0, std::iter::repeat_n(' ', indent));
        body.resize(body.len().max(body_width), ' ');
        RowLayout {
            body,
            body_width,
            tail,
            starts_at_right,
            end_column: text_end.min(width - 1),
            replaced,
        }
    }

    /// For a row that does not scroll. If its edge falls inside a number, the number gets room from
    /// the padding, or else is left out.
    pub fn cut(&mut self) {
        let width = self.body_width;
        if self.starts_at_right {
            self.body.reverse();
        }
        if cut_between_numbers(&self.body, width) < width {
            self.body = text_without_padding(&self.body, width);
            let left_out = self.body.split_off(cut_between_numbers(&self.body, width));
            self.replaced += left_out.iter().filter(|c| **c != ' ').count();
            self.body.resize(width, ' ');
        }
        if self.starts_at_right {
            self.body.reverse();
        }
    }

    /// The whole body, and the tail.
    pub fn parts(&self) -> (&[char], &[char]) {
        (&self.body, &self.tail)
    }

    pub fn is_too_long(&self) -> bool {
        self.body_width > 0 && self.body.len() > self.body_width
    }

    /// The row after `steps` of scrolling; at 0 it shows the message's start.
    pub fn window(&self, steps: u64) -> impl Iterator<Item = char> {
        let cycle_length = self.body.len() + SCROLL_GAP;
        let moved = if self.is_too_long() { (steps % cycle_length as u64) as usize } else { 0 };
        let first = if self.starts_at_right {
            self.body.len() - self.body_width + cycle_length - moved
        } else {
            moved
        };
        (first..first + self.body_width)
            .map(move |index| self.body.get(index % cycle_length).copied().unwrap_or(' '))
            .chain(self.tail.iter().copied())
    }
}

/// [`without_padding`] for characters.
fn text_without_padding(text: &[char], room: usize) -> Vec<char> {
    let cells = Vec::from_iter(text.iter().copied().map(Cell::plain));
    without_padding(&cells, room).iter().map(|cell| cell.character).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn ascii(message: &str) -> RowLayout {
        RowLayout::new(message, 20, Alignment::Left, &|c| c.is_ascii())
    }

    fn at(layout: &RowLayout, steps: u64) -> String {
        layout.window(steps).collect()
    }

    #[test]
    fn a_tab_pushes_the_rest_to_the_right_edge() {
        assert_eq!(at(&ascii("Milk\t1.29"), 0), "Milk            1.29");
        assert_eq!(at(&ascii("\t1.29  "), 0), "                1.29");
        assert_eq!(at(&ascii("2\tMilk\t\t1.29"), 0), "2 Milk          1.29");
        assert_eq!(at(&ascii("Milk\t"), 0), "Milk                ");
    }

    #[test]
    fn the_name_scrolls_and_the_price_stays() {
        let layout = ascii("Organic oat milk 1 litre\t12.49");
        assert_eq!(at(&layout, 0), "Organic oat mi 12.49");
        assert_eq!(at(&layout, 19), "litre    Organ 12.49");
        assert_eq!(at(&layout, 28), at(&layout, 0));
    }

    #[test]
    fn a_tail_is_never_cut() {
        assert_eq!(at(&ascii("x\t12345678901234567890"), 3), "12345678901234567890");
        assert_eq!(at(&ascii("x\t123456789012345678901"), 3), "23456789012345678901");
    }

    #[test]
    fn trailing_spaces_do_not_make_a_row_too_long() {
        assert!(!ascii(&format!("{:40}", "12345678901234567890")).is_too_long());
        assert!(ascii("123456789012345678901").is_too_long());
    }

    #[test]
    fn a_longer_spelling_takes_its_room_from_padding() {
        let layout = ascii("Total          2.50€");
        assert_eq!(at(&layout, 5), "Total        2.50EUR");
        assert_eq!(at(&ascii("               2.50€"), 5), "             2.50EUR");
        assert_eq!(at(&ascii("a  b €"), 0), "a  b EUR            ");
        assert_eq!(at(&ascii("Total\t2.50€"), 0), "Total        2.50EUR");
        // With one space between them, the two numbers would read as one.
        assert_eq!(at(&ascii("Cakes        2  250€"), 0), "Cakes      2  250EUR");
        assert!(ascii("Chocolate pie 2  50€").is_too_long());
        assert!(ascii("Chocolate bars 2.50€").is_too_long());
    }

    #[test]
    fn alignment_places_the_text() {
        let place = |alignment| at(&RowLayout::new("abc ", 8, alignment, &|_| true), 0);
        assert_eq!([Alignment::Center, Alignment::Right].map(place), ["  abc   ", "     abc"]);
    }

    #[test]
    fn a_mirrored_bracket_that_the_display_lacks_is_replaced() {
        let layout = RowLayout::new("\u{5D0}{", 2, Alignment::Left, &|c| c != '}');
        assert_eq!((at(&layout, 0), layout.replaced), (")\u{5D0}".into(), 1));
    }

    #[test]
    fn hebrew_starts_at_its_own_beginning_and_scrolls_its_own_way() {
        let layout = RowLayout::new("\u{5D0}\u{5D1}\u{5D2}\u{5D3}", 3, Alignment::Left, &|_| true);
        assert_eq!(at(&layout, 0), "\u{5D2}\u{5D1}\u{5D0}");
        assert_eq!(at(&layout, 2), " \u{5D3}\u{5D2}");
        assert_eq!(at(&ascii("\u{5DC}\u{5D2}"), 0).trim_end(), "lg");
    }
}
