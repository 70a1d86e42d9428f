//! Spells text with the characters that a display has, replacing those that it lacks.

use std::borrow::Cow;
use std::ops::RangeInclusive;

use any_ascii::any_ascii_char;
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;
use unicode_segmentation::UnicodeSegmentation;

use super::{arabic, bidi, kana};

/// Pairs of characters that look the same in 5x7 dots. A code page usually has only one of a pair.
const TWINS: [(char, char); 9] = [
    ('►', '▶'),
    ('◄', '◀'),
    ('♥', '❤'),
    ('µ', 'μ'),
    ('ș', 'ş'),
    ('Ș', 'Ş'),
    ('ț', 'ţ'),
    ('Ț', 'Ţ'),
    ('Đ', 'Ð'),
];

/// The Unicode blocks of the alphabets from Greek to Georgian, and of Greek with several accents.
const NON_LATIN: [RangeInclusive<char>; 2] = ['\u{370}'..='\u{10FF}', '\u{1F00}'..='\u{1FFF}'];
/// Cyrillic letters that CP866 lacks. Their Latin spelling looks the same, so it spoils no word.
const LATIN_LOOK_ALIKES: [char; 6] = ['і', 'І', 'ј', 'Ј', 'ѕ', 'Ѕ'];

/// A text as a display can show it.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct Spelling {
    /// One for each cell.
    pub characters: Vec<char>,
    /// How many of the text's characters were replaced by something that looks different.
    pub replaced: usize,
}

/// The characters that would show `text` faithfully, for choosing a character set.
pub fn wanted_characters(text: &str) -> Vec<char> {
    if text.is_ascii() {
        return text.chars().filter(|c| *c != '\t').collect();
    }
    let mut wanted = Vec::new();
    for grapheme in arabic::join(text).graphemes(true).filter(|grapheme| *grapheme != "\t") {
        wanted.extend(prefer_half_width(grapheme).chars().filter(|c| !is_accent(*c)));
    }
    wanted.extend(bidi::mirror_images(text));
    wanted
}

/// `character`, and then each character that reads the same in its place, best first.
pub fn with_stand_ins(character: char) -> impl Iterator<Item = char> {
    let twin = TWINS.into_iter().find_map(|(first, second)| match character {
        _ if character == first => Some(second),
        _ if character == second => Some(first),
        _ => None,
    });
    [character].into_iter().chain(twin).chain(arabic::stand_ins(character))
}

pub fn spell(text: &str, can_show: &dyn Fn(char) -> bool) -> Spelling {
    if text.is_ascii() && text.chars().all(can_show) {
        return Spelling { characters: text.chars().collect(), replaced: 0 };
    }
    let text = arabic::join(text);
    let graphemes: Vec<&str> = text.graphemes(true).collect();
    let mut spelling = Spelling::default();
    let mut previous = ' ';
    for word in graphemes
        .chunk_by(|left, right| left.starts_with(is_non_latin) && right.starts_with(is_non_latin))
    {
        let is_latin = word.iter().any(|letter| needs_latin(letter, can_show));
        let can_show = |c: char| can_show(c) && (c.is_ascii() || !is_latin);
        for grapheme in word {
            let exact = spell_exactly(grapheme, &can_show)
                .or_else(|| spell_exactly(&kana::half_width(grapheme)?, &can_show));
            spelling.replaced += usize::from(exact.is_none());
            let spelled =
                exact.unwrap_or_else(|| substitute(grapheme, &can_show).chars().collect());
            let first = grapheme.chars().next().unwrap_or(' ');
            let last_spelled = spelling.characters.last();
            if last_spelled.is_some_and(char::is_ascii_digit)
                && spelled.first().is_some_and(char::is_ascii_digit)
            {
                spelling.characters.extend(separator(previous, first).filter(|c| can_show(*c)));
            }
            spelling.characters.extend(spelled);
            previous = first;
        }
    }
    spelling
}

/// What must stand between two characters that are both spelled with digits, so that `2½` does not
/// become `21/2`, nor `5²` become `52`.
fn separator(left: char, right: char) -> Option<char> {
    let is_raised = |c| matches!(c, '¹' | '²' | '³' | '⁰' | '⁴'..='⁹');
    let is_one_number =
        (is_digit(left) && is_digit(right)) || (is_raised(left) && is_raised(right));
    (!is_one_number).then_some(' ')
}

/// Whether this is an ordinary digit of any script, and not a fraction, a raised digit or the like.
fn is_digit(character: char) -> bool {
    let is_plain = character.nfkc().eq([character]) && character < '\u{2000}';
    (character.is_numeric() && is_plain) || ('０'..='９').contains(&character)
}

pub fn is_currency(character: char) -> bool {
    matches!(character, '$' | '¢'..='¥' | '֏' | '؋' | '৳' | '฿' | '៛' | '\u{20A0}'..='\u{20CF}')
}

/// Whether this is a letter of an alphabet such as Greek, Cyrillic or Hebrew.
fn is_non_latin(character: char) -> bool {
    let is_in_block = NON_LATIN.iter().any(|range| range.contains(&character));
    (is_in_block || arabic::is_form(character)) && character.is_alphabetic()
}

/// Whether this is a non-Latin letter that has to become a Latin one. All the letters of its word
/// then do, because a word in two alphabets cannot be read.
fn needs_latin(grapheme: &str, can_show: &dyn Fn(char) -> bool) -> bool {
    grapheme.starts_with(is_non_latin)
        && !grapheme.starts_with(LATIN_LOOK_ALIKES)
        && spell_exactly(grapheme, can_show).is_none()
        && substitute(grapheme, can_show).contains(|c: char| c.is_ascii_alphabetic())
}

/// Spells each character in exactly one cell. This is for a till's stream, where a longer spelling
/// would shift the columns that follow.
pub fn spell_in_cells(row: &[char], can_show: &dyn Fn(char) -> bool) -> Vec<char> {
    let mut spelled = Vec::with_capacity(row.len());
    for word in row.chunk_by(|left, right| is_non_latin(*left) && is_non_latin(*right)) {
        let is_latin = word.iter().any(|c| needs_latin(c.encode_utf8(&mut [0; 4]), can_show));
        let can_show = |c: char| can_show(c) && (c.is_ascii() || !is_latin);
        spelled.extend(word.iter().map(|c| spell_in_one_cell(*c, &can_show)));
    }
    // Beside a number, a digit that stands for something else, such as ², would change that number.
    let is_in_number = |c: &char| c.is_numeric() || matches!(c, '.' | ',');
    for (index, shown) in spelled.iter_mut().enumerate() {
        let before = row[..index].last();
        if shown.is_ascii_digit()
            && !is_digit(row[index])
            && before.into_iter().chain(row.get(index + 1)).any(is_in_number)
        {
            *shown = '?';
        }
    }
    spelled
}

pub(super) fn spell_in_one_cell(character: char, can_show: &dyn Fn(char) -> bool) -> char {
    if can_show(character) {
        return character;
    }
    match character {
        '€' => 'E',
        '£' | '￡' => 'L',
        '¥' | '￥' => 'Y',
        '@' | '±' => '?',
        _ => {
            let spelling = spell(character.encode_utf8(&mut [0; 4]), can_show);
            match spelling.characters[..] {
                [only] => only,
                // The start of `1/2` is another number, and that of `Rs` another currency.
                [first, ..]
                    if !character.is_numeric()
                        && !first.is_numeric()
                        && !is_currency(character) =>
                {
                    first
                }
                _ => '?',
            }
        }
    }
}

/// The grapheme's own characters or their stand-ins, if the display can show every one in a cell.
fn spell_exactly(grapheme: &str, can_show: &dyn Fn(char) -> bool) -> Option<Vec<char>> {
    let mut characters = Vec::new();
    for character in grapheme.chars() {
        let shown = with_stand_ins(character).find(|c| can_show(*c))?;
        if is_accent(shown) {
            return None;
        }
        characters.push(shown);
    }
    Some(characters)
}

fn prefer_half_width(grapheme: &str) -> Cow<'_, str> {
    kana::half_width(grapheme).map_or(grapheme.into(), Cow::Owned)
}

/// A mark that sits on a letter, and so must never get a cell of its own.
fn is_accent(character: char) -> bool {
    is_combining_mark(character) || character == '\u{200D}'
}

/// Spells a grapheme that cannot be shown exactly: without its accents, or else in ASCII, or as
/// `?`.
fn substitute(grapheme: &str, can_show: &dyn Fn(char) -> bool) -> String {
    let Some(first) = grapheme.chars().find(|c| !is_accent(*c)) else {
        return String::new();
    };
    if arabic::is_form(first) && !first.nfkc().eq([first]) {
        let letters = first.nfkc().map(|letter| substitute(&letter.to_string(), can_show));
        return letters.collect();
    }
    // Only letters lose their marks: without its stroke, ≠ would say the opposite.
    let bare = std::iter::once(first)
        .nfd()
        .next()
        .filter(|c| c.is_alphabetic() && !('ぁ'..='ー').contains(c));
    if let Some(letter) = [Some(first), bare].into_iter().flatten().find(|c| can_show(*c)) {
        return letter.into();
    }
    let ascii = match first {
        '≠' => "!=",
        '➖' => "-",
        // A national set has letters in place of these.
        '[' | '{' => "(",
        ']' | '}' => ")",
        '@' => "(at)",
        // `any_ascii` makes these a dash and other countries' currencies.
        '·' => ".",
        '円' => "Yen",
        '৳' => "Tk",
        // `any_ascii` has no spelling for alef, the commonest Arabic letter.
        '\u{627}' => "a",
        _ => any_ascii_char(first),
    };
    // `any_ascii` spells an emoji as its name between colons.
    let is_emoji_name = ascii.len() > 2 && ascii.starts_with(':') && ascii.ends_with(':');
    // It also spells ¤ and some other currencies as `$`.
    let is_other_currency = is_currency(first) && first != '$' && ascii.contains('$');
    if ascii.is_empty() || is_emoji_name || is_other_currency {
        return "?".to_owned();
    }
    ascii.chars().map(|c| if can_show(c) { c } else { '?' }).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::text::CodePage;

    fn spelled(text: &str, page: Option<&str>) -> (String, usize) {
        let page = page.map(|name| CodePage::named(name).unwrap());
        let spelling = spell(text, &|c| {
            c.is_ascii() || page.as_ref().is_some_and(|page| page.encode(c).is_some())
        });
        (spelling.characters.into_iter().collect(), spelling.replaced)
    }

    #[test]
    fn what_the_page_has_is_kept_and_the_rest_transliterated() {
        assert_eq!(spelled("Käse 2€", Some("cp437")), ("Käse 2EUR".into(), 1));
        assert_eq!(spelled("Käse ß “x”", None), ("Kase ss \"x\"".into(), 4));
        assert_eq!(spelled("Хлеб", None), ("Khleb".into(), 4));
        assert_eq!(spelled("a≠b", None).0, "a!=b");
    }

    #[test]
    fn a_price_keeps_its_point_and_its_currency() {
        assert_eq!(spelled("1·25 500円 ৳5", None).0, "1.25 500Yen Tk5");
    }

    #[test]
    fn a_letter_loses_its_accent_before_its_script() {
        assert_eq!(spelled("ѝ", Some("cp866")), ("и".into(), 1));
        assert_eq!(spelled("שָׁלוֹם", Some("cp1255")).0, "שלום");
    }

    #[test]
    fn a_word_is_transliterated_whole_or_not_at_all() {
        assert_eq!(spelled("Σύνολο 5Ω", Some("cp437")), ("Synolo 5Ω".into(), 6));
        assert_eq!(spelled("Σ φάτε μήλο", Some("cp437")).0, "Σ φατε milo");
        assert_eq!(spelled("Хлеб,Ђак", Some("cp866")).0, "Хлеб,Djak");
        assert_eq!(spelled("Хліб", Some("cp866")).0, "Хлiб");
        assert_eq!(spelled("Käseœ", Some("cp437")).0, "Käseoe");
    }

    #[test]
    fn arabic_is_joined_where_the_page_has_forms() {
        let salam = "\u{633}\u{644}\u{627}\u{645}";
        assert_eq!(spelled(salam, Some("cp864")), ("\u{FEB3}\u{FEFC}\u{FEE1}".into(), 0));
        assert_eq!(spelled(salam, Some("cp1256")).0, salam);
        assert_eq!(spelled(salam, None).0, "slam");
        // Arabic digits with the Arabic decimal separator, which CP864 lacks.
        assert_eq!(spelled("\u{661}\u{66B}\u{665}", Some("cp864")).0, "\u{661}.\u{665}");
        assert_eq!(spelled("\u{661}\u{66C}\u{662}\u{66B}\u{665}", None).0, "1,2.5");
    }

    #[test]
    fn a_twin_is_no_loss() {
        assert_eq!(spelled("Brașov 5μg", Some("cp1250")), ("Braşov 5µg".into(), 0));
    }

    #[test]
    fn an_emoji_of_any_length_is_one_question_mark() {
        assert_eq!(spelled("a👩\u{200D}👩\u{200D}👧b🍎\u{FFFD}", None), ("a?b??".into(), 3));
    }

    #[test]
    fn kana_are_folded_where_there_is_a_page_and_romanised_where_not() {
        assert_eq!(spelled("パン", Some("katakana")), ("ﾊﾟﾝ".into(), 0));
        assert_eq!(spelled("ﾊﾟﾝ", Some("katakana")), ("ﾊﾟﾝ".into(), 0));
        assert_eq!(spelled("パン", None).0, "pan");
    }

    #[test]
    fn a_tills_word_is_transliterated_whole_too() {
        let page = CodePage::named("cp437").unwrap();
        let row: Vec<char> = "Σύνολο 5Ω".chars().collect();
        let spelled = spell_in_cells(&row, &|c| c.is_ascii() || page.encode(c).is_some());
        assert_eq!(String::from_iter(spelled), "Synolo 5Ω");
    }

    #[test]
    fn one_cell_stays_one_cell() {
        let in_ascii = |c| spell_in_one_cell(c, &|c| c.is_ascii());
        assert_eq!(['€', '£', 'é', '🍎', '\u{301}'].map(in_ascii), ['E', 'L', 'e', '?', '?']);
    }
}
