//! Puts together a number that a till's line has carried over the end of a row.

use super::scan::{self, Found, Kind};
use super::{Notation, words};

/// Marks a place between two digits where one number may end and another begin.
const DOUBT: char = '?';
/// The most characters that may follow a trailing minus, as in `4.50- EUR`.
const LONGEST_CURRENCY: usize = 4;

/// The text of a line that a till wrote across rows, if a row ends inside one of its amounts.
///
/// `parts` has what each row got. A till may also fill a row just to get to the next one. So digits
/// are joined only if the till `meant_one_line`, and otherwise a `?` stands between them.
pub fn join_wrapped(parts: &[String], meant_one_line: bool) -> Option<String> {
    let plain = |part: &String| Vec::from_iter(part.chars().map(words::plain));
    let mut text = parts.first()?.clone();
    let mut is_split = false;
    for (above, below) in parts.iter().zip(&parts[1..]) {
        let (end, start) = (plain(above), plain(below));
        let splits = splits_amount(&end, &start);
        let is_aligned = above.rsplit_once(' ').is_some_and(|(name, _)| name.ends_with(' '));
        let digits_meet = end.last().is_some_and(char::is_ascii_digit)
            && start.first().is_some_and(char::is_ascii_digit);
        let is_whole_number =
            end.iter().rfind(|c| !c.is_ascii_digit()).is_none_or(|c| !".,".contains(*c));
        let may_be_two_texts = is_whole_number && starts_with_count(&start);
        if digits_meet && !splits {
            text.push_str("  ");
        } else if digits_meet && (is_aligned || !meant_one_line || may_be_two_texts) {
            text.push(DOUBT);
        }
        is_split |= splits;
        text.push_str(below);
    }
    is_split.then_some(text)
}

/// Whether `row` starts with a whole number and a word, as `2 x Bun` does.
fn starts_with_count(row: &[char]) -> bool {
    let digits = row.iter().take_while(|c| c.is_ascii_digit()).count();
    let rest = &row[digits..];
    let first = rest.iter().find(|c| !words::is_space(**c));
    first.is_some_and(|c| c.is_alphabetic() || "×*@".contains(*c))
        && !words::Word::starting(rest).is_currency()
}

/// Whether `above` ends with a whole price, which the digits of `below` cannot continue. They can
/// in `1,23` and `4.50`, since no till has two decimal marks.
pub(super) fn ends_with_whole_price(above: &[char], below: &[char]) -> bool {
    let [.., mark @ ('.' | ','), '0'..='9', '0'..='9'] = above else { return false };
    !matches!(below, ['0'..='9', other @ ('.' | ','), '0'..='9', ..] if other != mark)
}

fn splits_amount(above: &[char], below: &[char]) -> bool {
    let amounts = |row: &[char]| {
        let mut found = scan::numbers(row, Notation::default());
        found.retain(|number| number.kind == Kind::Amount);
        found
    };
    let (edge, joined) = (above.len(), amounts(&[above, below].concat()));
    if joined.iter().any(|number| number.span.start < edge && edge < number.span.end) {
        // A minus before digits is the sign of the lower row's own number.
        return !ends_with_whole_price(above, below) && below.first() != Some(&'-');
    }
    // The digits are in one row, but their sign may be in the other. Dashes also decorate rows.
    let has_no_sign = |it: &&Found| it.text.as_ref().is_some_and(|text| !text.starts_with('-'));
    let changes = |alone: Option<&Found>, offset: usize| {
        alone.filter(has_no_sign).is_some_and(|alone| {
            joined.iter().any(|it| it.span.end == offset + alone.span.end && it.text != alone.text)
        })
    };
    let rest = String::from_iter(below);
    let is_only_sign = rest.trim().chars().count() <= 1 + LONGEST_CURRENCY
        && !rest.contains(|c: char| c.is_ascii_digit());
    (is_only_sign && changes(amounts(above).last(), 0))
        || (above.first() != Some(&'-') && changes(amounts(below).first(), edge))
}
