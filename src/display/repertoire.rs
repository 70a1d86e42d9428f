//! Which characters one screen can show, and by which of the device's codes.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::charset::{Charset, Selection};
use super::settings::Settings;
use crate::protocol::{Frame, FrameCell, GlyphSlots, Model};
use crate::screen::{Cell, Dots, font};
use crate::text::spell::{spell_in_one_cell, twin};

/// Below this come the Latin letters, from it the other alphabets.
const FIRST_GREEK: char = '\u{370}';

/// What a screen asks for.
#[derive(Debug, Default)]
pub struct Demand {
    /// With the number of uses.
    pub characters: BTreeMap<char, usize>,
    /// Pictures that a till defined.
    pub pictures: Vec<Dots>,
}

#[derive(Debug)]
pub struct Repertoire {
    pub selection: Selection,
    /// Every loaded glyph slot.
    pub slots: BTreeMap<u8, Dots>,
    uses_page: bool,
    /// Codes that glyph slots have taken from their ordinary characters.
    displaced: Vec<u8>,
    /// Characters shown by a picture: from a slot, or that of a character which looks the same.
    pictured: BTreeMap<char, Dots>,
}

impl Repertoire {
    /// `bound` holds the user's own glyphs.
    pub fn new(
        model: &Model,
        settings: &Settings,
        bound: &BTreeMap<char, Dots>,
        previous: &Frame,
        mut demand: Demand,
    ) -> Repertoire {
        let in_use: Vec<(char, Dots)> = bound
            .iter()
            .filter(|(c, _)| demand.characters.remove(c).is_some())
            .map(|(c, dots)| (*c, *dots))
            .collect();
        let slots = model.abilities.glyphs.as_ref();
        let mut repertoire = Repertoire {
            selection: Selection::choose(
                &settings.charset,
                model,
                settings.font,
                previous,
                &demand.characters,
            ),
            slots: BTreeMap::new(),
            uses_page: settings.charset != Charset::Ascii,
            displaced: slots
                .filter(|slots| slots.displace_characters)
                .map(|slots| slots.codes.clone())
                .unwrap_or_default(),
            pictured: BTreeMap::new(),
        };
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
                repertoire.draw_missing(&demand.characters, &mut pictures);
            }
            repertoire.slots =
                assign_slots(slots, &previous.glyphs, &pictures.chosen, bound.values());
        }
        repertoire
    }

    /// Draws from the font what the page lacks: signs such as € first, then the commonest letters.
    /// Another alphabet is drawn whole or not at all, as a half-transliterated word cannot be read.
    fn draw_missing(&mut self, characters: &BTreeMap<char, usize>, pictures: &mut Pictures) {
        let mut missing: Vec<(char, Dots)> = characters
            .keys()
            .filter(|c| !self.can_show(**c) && !twin(**c).is_some_and(|twin| self.can_show(twin)))
            .filter_map(|c| Some((*c, font::glyph(*c)?)))
            .collect();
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

    pub fn can_show(&self, character: char) -> bool {
        self.pictured.contains_key(&character) || self.plain_code(character).is_some()
    }

    fn plain_code(&self, character: char) -> Option<u8> {
        let national = self.selection.national.map(|national| national.set).unwrap_or_default();
        let in_page =
            || self.selection.page.as_ref().filter(|_| self.uses_page)?.table.encode(character);
        national.encode(character).or_else(in_page).filter(|code| !self.displaced.contains(code))
    }

    /// The ordinary character at `code`.
    pub fn character_at(&self, code: u8) -> char {
        let national = self.selection.national.map(|national| national.set).unwrap_or_default();
        national
            .decode(code)
            .or_else(|| self.selection.page.as_ref()?.table.decode(code))
            .unwrap_or('?')
    }

    fn ascii_look_alike(&self, dots: Dots) -> Option<u8> {
        (' '..='~').filter(|c| font::glyph(*c) == Some(dots)).find_map(|c| self.plain_code(c))
    }

    fn slot_of(&self, dots: Dots) -> Option<u8> {
        self.slots.iter().find(|(_, loaded)| **loaded == dots).map(|(code, _)| *code)
    }

    /// The nearest to a till's cell that can be shown in one cell.
    pub fn fit(&self, cell: Cell) -> Cell {
        match cell.glyph {
            Some(dots) if self.slot_of(dots).is_some() => cell,
            Some(dots) => {
                let showable = (b' '..=u8::MAX)
                    .map(|code| self.character_at(code))
                    .filter(|c| self.plain_code(*c).is_some());
                let nearest = showable.min_by_key(|c| Cell::plain(*c).dots().distance(dots));
                Cell { character: nearest.unwrap_or('?'), glyph: None, ..cell }
            }
            None => {
                Cell { character: spell_in_one_cell(cell.character, &|c| self.can_show(c)), ..cell }
            }
        }
    }

    /// Gives a showable cell its picture, and returns it in the device's terms.
    pub fn encode(&self, cell: &mut Cell) -> FrameCell {
        cell.glyph = cell.glyph.or_else(|| self.pictured.get(&cell.character).copied());
        let slot = cell.glyph.and_then(|dots| self.slot_of(dots));
        let plain = || match cell.glyph {
            Some(dots) => self.ascii_look_alike(dots),
            None => self.plain_code(cell.character),
        };
        FrameCell {
            code: slot.or_else(plain).unwrap_or(b'?'),
            attributes: cell.attributes,
            user_glyph: slot.is_some(),
        }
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

/// Loads as little as it can: some devices write every definition to EEPROM. `spare` pictures get
/// only slots that were never used.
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
