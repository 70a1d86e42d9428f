//! The user's own list of code pages, and their tables for pages that nobody has published.

use super::ConfigError;
use super::section::Section;
use crate::protocol::{Model, Page};
use crate::text::{CodePage, NationalSet};

/// In `characters`, a byte that shows nothing useful.
const NO_CHARACTER: char = ' ';

pub fn read(section: &Section<'_>, model: &mut Model) -> Result<(), ConfigError> {
    let can_select = model.pages.iter().any(|page| page.selector.is_some());
    // Where the model's pages must be named, a device may store the choice, so these must be too.
    let automatic = model.pages.iter().any(|page| page.automatic);
    if section.get("code_pages").is_some() {
        model.pages.clear();
    }
    for entry in
        section.sections("code_pages")?.iter().chain(&section.sections("extra_code_pages")?)
    {
        entry.allow_only(&["name", "select", "first", "characters", "automatic"])?;
        let selector = entry.number("select", 0..=u8::MAX)?;
        match (can_select, selector) {
            (true, None) => {
                return Err(
                    entry.error("select", "is missing; accepted: the byte that selects the page")
                );
            }
            (false, Some(_)) => {
                return Err(entry.error(
                    "select",
                    "this model cannot select a page; accepted: leaving this key out",
                ));
            }
            _ => {}
        }
        let page = Page {
            table: read_table(entry)?,
            selector,
            automatic: entry.flag("automatic")?.unwrap_or(automatic),
        };
        model.pages.retain(|known| {
            !known.table.is_named(page.table.name())
                || known.selector == selector && selector.is_some()
        });
        match model.pages.iter_mut().find(|known| selector.is_some() && known.selector == selector)
        {
            Some(known) => *known = page,
            None => model.pages.push(page),
        }
    }
    Ok(())
}

fn read_table(entry: &Section<'_>) -> Result<CodePage, ConfigError> {
    let standard = format!(
        "{}, or any name together with characters",
        CodePage::standard_names().collect::<Vec<_>>().join(", ")
    );
    let name = entry.require("name", &standard)?;
    let Some(characters) = entry.get("characters") else {
        return name.parsed(&standard, CodePage::named);
    };
    let name =
        name.parsed("letters, digits and '-', other than auto, ascii or a national set", |name| {
            let is_word = !name.is_empty()
                && name.chars().all(|c| c.is_ascii_alphanumeric() || "-_".contains(c));
            let name = name.to_lowercase();
            (is_word && name != "auto" && name != "ascii" && NationalSet::named(&name).is_none())
                .then_some(name)
        })?;
    let first: u8 = entry.number("first", 0x80..=u8::MAX)?.unwrap_or(0x80);
    let room = usize::from(u8::MAX - first) + 1;
    let table: Vec<char> =
        (characters.text().map(|text| text.chars().filter(|c| *c != '\n').collect::<Vec<_>>()))
            .filter(|table| table.len() <= room)
            .ok_or_else(|| {
                characters.refuse(&format!(
                    "a text of up to {room} characters, one for each byte from {first:#X}"
                ))
            })?;
    Ok(CodePage::from_fn(&name, |byte| {
        table.get(usize::from(byte.checked_sub(first)?)).copied().filter(|c| *c != NO_CHARACTER)
    }))
}
