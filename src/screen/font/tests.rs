use std::collections::{BTreeMap, BTreeSet};

use unicode_normalization::UnicodeNormalization;

use super::*;
use crate::text::{CodePage, NationalSet};

const VIETNAMESE: &str = "aàáảãạăằắẳẵặâầấẩẫậeèéẻẽẹêềếểễệiìíỉĩị\
                          oòóỏõọôồốổỗộơờớởỡợuùúủũụưừứửữựyỳýỷỹỵđ";

/// Every code page together with ASCII, every national set, and alphabets that no page holds.
fn repertoires() -> Vec<(&'static str, String)> {
    let pages = CodePage::standard_names().map(|name| {
        let page = CodePage::named(name).unwrap();
        (name, (' '..='~').chain((0..=u8::MAX).filter_map(|byte| page.decode(byte))).collect())
    });
    let sets = NationalSet::ALL
        .map(|set| (set.name(), (0..=u8::MAX).filter_map(|byte| set.decode(byte)).collect()));
    let others = [
        ("Vietnamese", VIETNAMESE.to_owned() + &VIETNAMESE.to_uppercase()),
        ("Romanian", "ăâîșțĂÂÎȘȚ".to_owned()),
        ("Arabic forms", ('\u{FE80}'..='\u{FEFC}').collect()),
        ("symbols", "₪₽₹₴₺₩₫←↑→↓↔↕♥★✓\u{FFFD}".to_owned()),
    ];
    pages.chain(sets).chain(others).collect()
}

fn drawings() -> impl Iterator<Item = (char, Dots)> {
    pictures(&data::ASCII).chain(data::BEYOND_ASCII.iter().flat_map(pictures))
}

/// The groups of characters that have the same key.
fn clashes<K: Ord>(entries: impl Iterator<Item = (char, K)>) -> Vec<String> {
    let mut groups: BTreeMap<K, String> = BTreeMap::new();
    for (character, key) in entries {
        groups.entry(key).or_default().push(character);
    }
    groups.into_values().filter(|group| group.chars().count() > 1).collect()
}

#[track_caller]
fn assert_none(faults: impl IntoIterator<Item = impl std::fmt::Debug>) {
    let faults: Vec<_> = faults.into_iter().collect();
    assert!(faults.is_empty(), "{faults:?}");
}

#[track_caller]
fn assert_picture(text: &str, expected: [&str; Dots::HEIGHT]) {
    let drawings: Vec<String> = text.chars().map(|c| glyph(c).unwrap().to_string()).collect();
    let rows: [String; Dots::HEIGHT] = std::array::from_fn(|y| {
        drawings.iter().filter_map(|drawing| drawing.lines().nth(y)).collect::<Vec<_>>().join(" ")
    });
    assert_eq!(rows, expected);
}

#[test]
fn every_repertoire_is_covered() {
    let all: BTreeSet<char> = repertoires().iter().flat_map(|(_, text)| text.chars()).collect();
    assert_none(all.into_iter().filter(|c| glyph(*c).is_none()));
}

#[test]
fn letters_of_one_repertoire_differ_unless_declared_alike() {
    let mut faults = BTreeSet::new();
    for (name, text) in repertoires() {
        // One letter for each spelling, so that Cyrillic Ё counts as Latin Ë.
        let letters: BTreeMap<String, char> = text
            .chars()
            .filter(|c| c.is_alphanumeric())
            .map(|c| {
                (BEYOND_ASCII.original(c).nfd().map(|c| BEYOND_ASCII.original(c)).collect(), c)
            })
            .collect();
        let groups = clashes(letters.into_values().map(|letter| (letter, glyph(letter))));
        faults.extend(groups.into_iter().map(|group| (group, name)));
    }
    assert_none(faults);
}

#[test]
fn no_character_is_defined_twice() {
    let aliases = data::ALIASES.aliases().unwrap().into_iter().map(|(alias, _)| alias);
    assert_none(clashes(drawings().map(|(c, _)| c).chain(aliases).map(|c| (c, c))));
    for sheet in [&data::SHORT_BODIES, &data::LOW_BODIES] {
        assert_none(clashes(pictures(sheet).map(|(c, _)| (c, c))));
    }
    assert_none(clashes(pictures(&data::ACCENT_PAIRS).map(|(c, _)| {
        let (_, accents) = accents::split(c).unwrap();
        (c, accents)
    })));
}

#[test]
fn a_shared_picture_is_an_alias_and_not_a_second_drawing() {
    assert_none(clashes(drawings()));
}

#[test]
fn every_drawing_and_alias_is_reached() {
    assert_none(drawings().filter(|(c, dots)| glyph(*c) != Some(*dots)));
    let drawn: BTreeMap<char, Dots> = drawings().collect();
    for (alias, original) in data::ALIASES.aliases().unwrap() {
        assert_eq!(glyph(alias), Some(drawn[&original]), "{alias}");
    }
}

#[test]
fn every_body_is_reached_and_leaves_room_for_an_accent() {
    let acute = glyph('\u{301}').unwrap();
    assert_none(pictures(&data::SHORT_BODIES).chain(pictures(&data::LOW_BODIES)).filter(
        |(c, body)| BEYOND_ASCII.original(*c) != *c || accents::stack(acute, *body).is_none(),
    ));
}

#[test]
fn only_spaces_and_format_characters_are_blank() {
    let blank: String = ('\0'..=char::MAX).filter(|c| glyph(*c) == Some(Dots::default())).collect();
    assert_eq!(
        blank,
        " \u{A0}\u{AD}\u{2007}\u{2009}\u{200B}\u{200C}\u{200D}\u{200E}\u{200F}\u{202F}\u{2060}\u{FEFF}"
    );
}

#[test]
fn what_the_font_cannot_draw_has_no_picture() {
    // Controls, other scripts, a base too tall, a mark below, an unknown pair, three accents.
    assert_none("\0\n\x7F\u{85}漢한😀ḃḍǖᾆ".chars().filter_map(|c| Some((c, glyph(c)?))));
}

#[test]
fn drawn_characters_and_aliases_have_their_pictures() {
    assert_picture(
        "A\u{410}7€Яש",
        [
            ".###. .###. ##### ..### .#### .....",
            "#...# #...# ....# .#... #...# #.#.#",
            "#...# #...# ...#. ####. #...# #.#.#",
            "##### ##### ..#.. .#... .#### ##..#",
            "#...# #...# .#... ####. ..#.# #...#",
            "#...# #...# .#... .#... .#..# ####.",
            "#...# #...# .#... ..### #...# .....",
        ],
    );
}

#[test]
fn accents_sit_on_the_body_that_suits_them() {
    assert_picture(
        "éèêëÉóöЁế",
        [
            "...#. .#... ..#.. .#.#. ...#. ...#. .#.#. .#.#. .#..#",
            "..#.. ..#.. .#.#. ..... ..#.. ..#.. ..... ..... #.##.",
            ".###. .###. .###. .###. ##### ..... .###. ##### .###.",
            "#...# #...# #...# #...# #.... .###. #...# #.... #...#",
            "##### ##### ##### ##### ####. #...# #...# ####. #####",
            "#.... #.... #.... #.... #.... #...# #...# #.... #....",
            ".###. .###. .###. .###. ##### .###. .###. ##### .###.",
        ],
    );
}

#[test]
fn a_malformed_file_is_refused_with_its_line() {
    let sheet = |text| Sheet { name: "bad.txt", text };
    for (text, fault) in [
        ("// note\nA\n#####\n", "bad.txt:2: the block lacks rows"),
        ("A B\n#####\n", "bad.txt:2: expected five of # and . for each label"),
        ("A\n##x##\n", "bad.txt:2: expected five of # and . for each label"),
        ("AB\n", "bad.txt:1: AB is not a character or four hex digits"),
    ] {
        assert_eq!(sheet(text).pictures().unwrap_err(), fault);
    }
    let fault = sheet("A\n").aliases().unwrap_err();
    assert_eq!(fault, "bad.txt:1: expected a character and its aliases");
}
