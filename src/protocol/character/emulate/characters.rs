//! What a byte of text draws: code pages, national sets, user glyphs and a till's UTF-8.

use std::cell::OnceCell;
use std::collections::BTreeMap;

use unicode_normalization::char::{compose, is_combining_mark};

use super::grid::GridCell;
use crate::protocol::character::grammar::{Behaviour, Grammar};
use crate::protocol::character::pages;
use crate::protocol::{EmulatorOptions, InputCharset, Model};
use crate::screen::{Attributes, Cell, Dots};
use crate::text::{CodePage, NationalSet};

/// The modes of an emulated device that decide what a byte of text looks like.
#[derive(Clone)]
pub struct Characters {
    /// `None` until a till selects one, and on a device whose upper half is unknown.
    pub page: Option<CodePage>,
    pub national: NationalSet,
    pub glyphs: BTreeMap<u8, Dots>,
    pub uses_glyphs: bool,
    /// The attributes that new characters get.
    pub attributes: Attributes,
    /// The bytes that are being read are UTF-8, whatever `input` says.
    pub is_known_utf8: bool,
    input: Option<InputCharset>,
    usual_page: &'static str,
    /// The table of that page. Finding it by its name is slow.
    usual_table: OnceCell<Option<CodePage>>,
}

/// The result of reading bytes that start above `7F` as UTF-8.
pub enum Utf8 {
    Character(char),
    Unfinished,
    Invalid,
}

pub fn read_utf8(bytes: &[u8]) -> Utf8 {
    let bytes = &bytes[..bytes.len().min(4)];
    match bytes.utf8_chunks().next().and_then(|chunk| chunk.valid().chars().next()) {
        Some(character) => Utf8::Character(character),
        None if str::from_utf8(bytes).is_err_and(|e| e.error_len().is_none()) => Utf8::Unfinished,
        None => Utf8::Invalid,
    }
}

/// Returns whether `character` takes no cell of its own. If it is an accent that `previous` can
/// carry, it is added to `previous`.
pub fn merges_into(previous: Option<&mut GridCell>, character: char) -> bool {
    let is_mark = is_combining_mark(character);
    if is_mark
        && let Some(grid_cell) = previous
        && let Some(composed) = compose(grid_cell.cell.character, character)
    {
        *grid_cell = GridCell::of(Cell { character: composed, ..grid_cell.cell });
    }
    is_mark || character.is_control() || matches!(character, '\u{FEFF}' | '\u{200B}'..='\u{200F}')
}

/// The table that `selector` stands for. A device knows only its own, but a till may use any
/// maker's numbers.
pub fn page(model: &Model, grammar: &Grammar, is_till: bool, selector: u8) -> Option<CodePage> {
    let own = model.pages.iter().find(|page| page.selector == Some(selector));
    match own {
        Some(page) => Some(page.table.clone()),
        None if is_till => pages::numbered(grammar.till_pages, selector),
        None => None,
    }
}

impl Characters {
    pub fn at_power_up(model: &Model, grammar: &Grammar, options: &EmulatorOptions) -> Characters {
        let default = model.pages.iter().find(|page| page.automatic).map(|page| page.table.clone());
        let is_till = options.input_charset.is_some();
        Characters {
            page: if is_till { None } else { options.switched_page.clone().or(default) },
            national: options.switched_national,
            glyphs: BTreeMap::new(),
            uses_glyphs: grammar.behaviour.contains(Behaviour::GLYPHS_ALWAYS_ON),
            attributes: Attributes::empty(),
            is_known_utf8: false,
            input: options.input_charset.clone(),
            usual_page: grammar.usual_page,
            usual_table: OnceCell::new(),
        }
    }

    pub fn only_utf8(&self) -> bool {
        self.input == Some(InputCharset::Utf8)
    }

    /// Whether `code` may be the start of a UTF-8 character.
    pub fn may_start_utf8(&self, code: u8) -> bool {
        let is_guessing = self.input == Some(InputCharset::Auto) && self.page.is_none();
        let may_be_utf8 = self.glyph(code).is_none() && (is_guessing || self.only_utf8());
        code >= 0x80 && (may_be_utf8 || self.is_known_utf8)
    }

    pub fn glyph(&self, code: u8) -> Option<Dots> {
        if self.uses_glyphs { self.glyphs.get(&code).copied() } else { None }
    }

    pub fn character(&self, code: u8) -> char {
        // Some sets give such a code a cell, but no manual shows what is in it.
        if code.is_ascii_control() {
            return ' ';
        }
        let from_page = || match (&self.input, &self.page) {
            (Some(InputCharset::Utf8), _) | (None, None) => None,
            (Some(InputCharset::Page(page)), _) | (_, Some(page)) => page.decode(code),
            (Some(InputCharset::Auto), None) => self
                .usual_table
                .get_or_init(|| CodePage::named(self.usual_page))
                .as_ref()?
                .decode(code),
        };
        self.national.decode(code).or_else(from_page).unwrap_or(char::REPLACEMENT_CHARACTER)
    }

    pub fn cell_of_code(&self, code: u8) -> GridCell {
        let cell =
            Cell { glyph: self.glyph(code), ..self.cell_of_character(self.character(code)).cell };
        GridCell { code: Some(code), ..GridCell::of(cell) }
    }

    pub fn cell_of_character(&self, character: char) -> GridCell {
        GridCell::of(Cell { attributes: self.attributes, ..Cell::plain(character) })
    }

    /// The cells of text that arrived inside a command.
    pub fn cells_of_text(&self, mut text: &[u8]) -> Vec<GridCell> {
        let mut cells = Vec::new();
        while let Some(&code) = text.first() {
            let mut length = 1;
            match read_utf8(text) {
                Utf8::Character(character) if self.may_start_utf8(code) => {
                    length = character.len_utf8();
                    if !merges_into(cells.last_mut(), character) {
                        cells.push(self.cell_of_character(character));
                    }
                }
                _ => cells.push(self.cell_of_code(code)),
            }
            text = &text[length..];
        }
        cells
    }
}
