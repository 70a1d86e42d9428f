//! Which characters one screen can show, and by which of the device's codes.

use std::cell::LazyCell;
use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::charset::{CharacterCounts, Charset, Selection};
use super::settings::Settings;
use crate::protocol::{Frame, FrameCell, GlyphSlots, Model};
use crate::screen::{Cell, Dots, font};
use crate::text::NationalSet;
use crate::text::spell::{is_currency, spell_in_cells, with_stand_ins};

/// In Unicode, the Latin letters come before this, and the other alphabets from here on.
const FIRST_GREEK: char = '\u{370}';

/// The characters and pictures that one screen contains.
#[derive(Debug, Default)]
pub struct Demand {
    pub rows: Vec<CharacterCounts>,
    /// Pictures that a till defined.
    pub pictures: Vec<Dots>,
}

/// The device's characters for one screen. A device shows only 200 or so at a time, so each screen
/// gets the code page, national set and glyph slots that suit its text.
#[derive(Debug)]
pub struct Repertoire {
    pub selection: Selection,
    /// The picture in each loaded glyph slot, by the slot's code.
    pub slots: BTreeMap<u8, Dots>,
    /// False with `charset = ascii`.
    uses_page: bool,
    symbols: &'static [(u8, char)],
    /// Codes that glyph slots have taken from their ordinary characters, or that never had them.
    displaced: Vec<u8>,
    /// Characters that are shown through a glyph slot, or as an ASCII character with the same dots.
    pictured: BTreeMap<char, Dots>,
}

impl Repertoire {
    /// `previous` is the last frame. Its selection and loaded slots are kept where they still serve.
    pub fn new(
        model: &Model,
        settings: &Settings,
        user_glyphs: &BTreeMap<char, Dots>,
        previous: &Frame,
        mut demand: Demand,
    ) -> Repertoire {
        // The user's glyph wins, so its character needs no place in a code page.
        let mut in_use = Vec::new();
        for (&character, &dots) in user_glyphs {
            if demand.rows.iter_mut().filter_map(|row| row.remove(&character)).count() > 0 {
                in_use.push((character, dots));
            }
        }
        let slots = model.abilities.glyphs.as_ref();
        let mut repertoire = Repertoire {
            selection: Selection::choose(
                &settings.charset,
                model,
                settings.font,
                previous,
                &demand.rows,
            ),
            slots: BTreeMap::new(),
            uses_page: settings.charset != Charset::Ascii,
            symbols: model.abilities.symbols,
            displaced: slots
                .filter(|slots| slots.displace_characters)
                .map(|slots| slots.codes.clone())
                .unwrap_or_default(),
            pictured: BTreeMap::new(),
        };
        repertoire.displaced.extend(&model.quirks.missing_ascii);
        if let Some(slots) = slots {
            let mut pictures = Pictures { chosen: Vec::new(), room: slots.codes.len() };
            for (character, dots) in in_use {
                if pictures.add(&[dots]) {
                    repertoire.pictured.insert(character, dots);
                }
            }
            for dots in &demand.pictures {
                pictures.add(&[*dots]);
            }
            if repertoire.uses_page {
                repertoire.draw_missing(&demand.rows, &mut pictures);
            }
            repertoire.slots =
                assign_slots(slots, &previous.glyphs, &pictures.chosen, user_glyphs.values());
        }
        repertoire
    }

    /// Gives glyph slots to the characters that the page lacks: symbols such as € first, then the
    /// commonest letters. Non-Latin letters get slots all together or not at all, because a word
    /// that is half transliterated cannot be read.
    fn draw_missing(&mut self, rows: &[CharacterCounts], pictures: &mut Pictures) {
        let mut characters = CharacterCounts::new();
        for (row, counts) in rows.iter().enumerate() {
            let can_show = |c: char| self.can_show(row, c);
            for (&c, uses) in counts {
                if !with_stand_ins(c).any(can_show) {
                    *characters.entry(c).or_default() += uses;
                }
            }
        }
        let mut missing: Vec<(char, Dots)> =
            characters.keys().filter_map(|c| Some((*c, font::glyph(*c)?))).collect();
        missing.sort_by_key(|(c, _)| (c.is_alphabetic(), Reverse(characters[c])));
        let (alphabet, others): (Vec<_>, Vec<_>) =
            missing.into_iter().partition(|(c, _)| c.is_alphabetic() && *c >= FIRST_GREEK);
        for group in others.chunks(1).chain([&alphabet[..]]) {
            let needed: Vec<Dots> = group
                .iter()
                .map(|(_, dots)| *dots)
                .filter(|dots| self.ascii_look_alike(*dots).is_none())
                .collect();
            if pictures.add(&needed) {
                self.pictured.extend(group.iter().copied());
            }
        }
    }

    pub fn can_show(&self, row: usize, character: char) -> bool {
        self.pictured.contains_key(&character) || self.plain_code(row, character).is_some()
    }

    fn plain_code(&self, row: usize, character: char) -> Option<u8> {
        let beyond_ascii = || {
            let page = self.selection.page_of_row(row);
            let symbol = || self.symbols.iter().find(|(_, own)| *own == character).map(|it| it.0);
            page.and_then(|page| page.table.encode(character)).or_else(symbol)
        };
        let code = self.national_set().encode(character);
        let code = if self.uses_page { code.or_else(beyond_ascii) } else { code };
        code.filter(|code| !self.displaced.contains(code))
    }

    fn national_set(&self) -> NationalSet {
        self.selection.national.map(|national| national.set).unwrap_or_default()
    }

    /// The ordinary character at `code`.
    pub fn character_at(&self, row: usize, code: u8) -> char {
        self.national_set()
            .decode(code)
            .or_else(|| self.selection.page_of_row(row)?.table.decode(code))
            .unwrap_or('?')
    }

    fn ascii_look_alike(&self, dots: Dots) -> Option<u8> {
        let look_alikes = (' '..='~').filter(|c| font::glyph(*c) == Some(dots));
        let mut codes = look_alikes.filter_map(|c| self.national_set().encode(c));
        codes.find(|code| !self.displaced.contains(code))
    }

    fn slot_of(&self, dots: Dots) -> Option<u8> {
        self.slots.iter().find(|(_, loaded)| **loaded == dots).map(|(code, _)| *code)
    }

    /// Replaces each of a till's cells with the most similar one that the device can show. It stays
    /// one cell, because the till has laid out the row. Only a mark gets a cell of its own. Also
    /// returns how many characters were replaced.
    pub fn fit(&self, row: usize, cells: &[Cell]) -> (Vec<Cell>, usize) {
        let cells = Vec::from_iter(cells.iter().flat_map(|cell| cell.with_mark_apart()));
        let character = |cell: &Cell| if cell.glyph.is_some() { ' ' } else { cell.character };
        let characters: Vec<char> = cells.iter().map(character).collect();
        let spelled = spell_in_cells(&characters, &|c| self.can_show(row, c));
        let showable = LazyCell::new(|| self.showable(row));
        let fit = |(&cell, spelled): (&Cell, char)| match cell.glyph {
            Some(dots) if self.slot_of(dots).is_some() => cell,
            Some(dots) => Cell { character: nearest(&showable, dots), glyph: None, ..cell },
            None => Cell { character: spelled, ..cell },
        };
        let fitted = Vec::from_iter(cells.iter().zip(spelled).map(fit));
        let replaced =
            cells.iter().zip(&fitted).filter(|(a, b)| a.character != b.character).count();
        (fitted, replaced)
    }

    /// The device's own characters for a row, each with its picture.
    fn showable(&self, row: usize) -> Vec<(char, Dots)> {
        let characters = (b' '..=u8::MAX).map(|code| self.character_at(row, code));
        let characters = characters.filter(|c| self.plain_code(row, *c).is_some());
        characters.map(|c| (c, Cell::plain(c).dots())).collect()
    }

    /// Returns the device's code for `cell`. If a glyph shows it, `cell` gets that glyph too.
    pub fn encode(&self, row: usize, cell: &mut Cell) -> FrameCell {
        cell.glyph = cell.glyph.or_else(|| self.pictured.get(&cell.character).copied());
        let slot = cell.glyph.and_then(|dots| self.slot_of(dots));
        let plain = || match cell.glyph {
            Some(dots) => self.ascii_look_alike(dots),
            None => self.plain_code(row, cell.character),
        };
        FrameCell {
            code: slot.or_else(plain).unwrap_or(b'?'),
            attributes: cell.attributes,
            user_glyph: slot.is_some(),
        }
    }
}

/// The character of `showable` that can stand in for a till's glyph, or else `?`.
fn nearest(showable: &[(char, Dots)], glyph: Dots) -> char {
    let distances = showable.iter().map(|(character, dots)| (*character, dots.distance(glyph)));
    let nearest = distances.min_by_key(|(_, distance)| *distance);
    nearest.filter(|(c, distance)| *distance <= most_wrong_dots(*c)).map_or('?', |(c, _)| c)
}

/// By how many dots a till's glyph may differ from a character that is shown in its place. Another
/// digit, sign or currency would be a wrong price, and so would a blank in place of a period.
fn most_wrong_dots(character: char) -> u32 {
    match character {
        _ if character.is_numeric() || " .,+-".contains(character) => 0,
        _ if is_currency(character) => 4,
        _ => u32::MAX,
    }
}

/// The pictures that one screen loads into slots.
struct Pictures {
    chosen: Vec<Dots>,
    room: usize,
}

impl Pictures {
    /// Adds all of `group` or, if they do not fit, none.
    fn add(&mut self, group: &[Dots]) -> bool {
        let before = self.chosen.len();
        for dots in group {
            if !self.chosen.contains(dots) {
                self.chosen.push(*dots);
            }
        }
        let fits = self.chosen.len() <= self.room;
        if !fits {
            self.chosen.truncate(before);
        }
        fits
    }
}

/// Changes as few slots as it can, because some devices write every glyph to EEPROM. `spare` pictures
/// are not on the screen now, and get only slots that are empty.
fn assign_slots<'a>(
    slots: &GlyphSlots,
    loaded: &BTreeMap<u8, Dots>,
    needed: &[Dots],
    spare: impl Iterator<Item = &'a Dots>,
) -> BTreeMap<u8, Dots> {
    let mut loaded = loaded.clone();
    for (dots, may_evict) in
        needed.iter().map(|dots| (dots, true)).chain(spare.map(|dots| (dots, false)))
    {
        if loaded.values().any(|present| present == dots) {
            continue;
        }
        let empty = slots.codes.iter().find(|code| !loaded.contains_key(code));
        let stale = || slots.codes.iter().find(|code| may_evict && !needed.contains(&loaded[code]));
        if let Some(&code) = empty.or_else(stale) {
            loaded.insert(code, *dots);
        }
    }
    loaded
}
