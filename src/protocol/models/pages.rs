//! Which code pages and national sets each family of devices has, and how it numbers them.

use crate::protocol::{National, Page};
use crate::text::{CodePage, NationalSet};

/// Selectors with the names of their tables.
pub type Numbering = &'static [(u8, &'static str)];

pub const EPSON: Numbering = &[
    (0x00, "cp437"),
    (0x13, "cp858"),
    (0x02, "cp850"),
    (0x10, "cp1252"),
    (0x12, "cp852"),
    (0x11, "cp866"),
    (0x03, "cp860"),
    (0x04, "cp863"),
    (0x05, "cp865"),
    (0x01, "katakana"),
];
pub const BIXOLON_EXTRA: Numbering = &[
    (0x0E, "cp1250"),
    (0x0F, "cp1251"),
    (0x15, "cp862"),
    (0x19, "cp1254"),
    (0x1A, "cp1257"),
    (0x1B, "cp864"),
    (0x1C, "cp775"),
    (0x1D, "cp737"),
    (0x1E, "cp1253"),
    (0x1F, "cp857"),
    (0x21, "cp1255"),
    (0x24, "cp855"),
    (0x28, "cp1256"),
    (0x29, "cp1258"),
];
/// Receipt printers number their further pages differently, and libraries for them drive displays.
pub const PRINTER_EXTRA: Numbering = &[
    (0x0D, "cp857"),
    (0x0E, "cp737"),
    (0x0F, "iso-8859-7"),
    (0x21, "cp775"),
    (0x22, "cp855"),
    (0x23, "cp861"),
    (0x24, "cp862"),
    (0x25, "cp864"),
    (0x27, "iso-8859-2"),
    (0x28, "iso-8859-15"),
    (0x2D, "cp1250"),
    (0x2E, "cp1251"),
    (0x2F, "cp1253"),
    (0x30, "cp1254"),
    (0x31, "cp1255"),
    (0x32, "cp1256"),
    (0x33, "cp1257"),
    (0x34, "cp1258"),
];
pub const PARTNER_EPSON: Numbering = &[
    (0x00, "cp437"),
    (0x13, "cp858"),
    (0x02, "cp850"),
    (0x10, "cp1252"),
    (0x06, SLAVONIC),
    (0x07, RUSSIAN),
    (0x03, "cp860"),
    (0x04, "cp863"),
    (0x05, "cp865"),
    (0x01, "katakana"),
];
pub const POSIFLEX: Numbering = &[(0x00, "cp437"), (0x06, "cp866")];
pub const ICD2002_EPSON_UNKNOWN: Numbering =
    &[(1, "page-1"), (2, "page-2"), (3, "page-3"), (4, "page-4"), (5, "page-5")];
pub const CD5220: Numbering =
    &[(b'A', "cp437"), (b'R', RUSSIAN), (b'L', SLAVONIC), (b'J', "katakana")];
pub const PARTNER_CD5220_EXTRA: Numbering = &[(b'P', "cp858"), (b'W', "cp1252")];
pub const BD202: Numbering = &[
    (0x3D, "cp437"),
    (0x3E, "cp858"),
    (0x3F, "cp860"),
    (0x40, "cp863"),
    (0x41, "cp865"),
    (0x42, RUSSIAN),
    (0x43, SLAVONIC),
    (0x44, "katakana"),
];
pub const IEE: Numbering = &[
    (1, "european"),
    (2, "japanese"),
    (3, "cyrillic"),
    (4, "hebrew"),
    (5, "iso-8859-1"),
    (6, "iso-8859-2"),
    (7, "greek"),
];
pub const LOGIC_CONTROLS: Numbering = &[
    (0, "page-0"),
    (1, "cp437"),
    (2, "cp850"),
    (3, "cp858"),
    (4, "cp863"),
    (5, "cp865"),
    (6, "cp852"),
];

/// The letters of CP866, without Ё and the box drawing.
const RUSSIAN: &str = "partial cp866";
/// CP852 without the box drawing.
const SLAVONIC: &str = "partial cp852";

/// A name that is not a standard page's gives an empty table.
fn table(name: &str) -> CodePage {
    match name {
        RUSSIAN => table("cp866").restricted(|byte| matches!(byte, 0x80..=0xAF | 0xE0..=0xEF)),
        SLAVONIC => {
            let whole = table("cp852");
            whole.restricted(|byte| !matches!(whole.decode(byte), Some('\u{2500}'..='\u{25FF}')))
        }
        _ => CodePage::named(name).unwrap_or_else(|| CodePage::from_fn(name, |_| None)),
    }
}

pub fn numbered(numberings: &[Numbering], selector: u8) -> Option<CodePage> {
    let mut pages = numberings.iter().copied().flatten();
    pages.find(|(number, _)| *number == selector).map(|(_, name)| table(name))
}

/// Pages that `charset = auto` may use, where their contents are known.
pub fn automatic(numberings: &[Numbering]) -> Vec<Page> {
    let page = |&(selector, name): &(u8, &str)| {
        let table = table(name);
        Page { automatic: !table.is_empty(), selector: Some(selector), table }
    };
    numberings.iter().copied().flatten().map(page).collect()
}

/// Pages that the user has to name.
pub fn opt_in(numbering: Numbering) -> Vec<Page> {
    automatic(&[numbering]).into_iter().map(|page| Page { automatic: false, ..page }).collect()
}

/// What switches 5 to 8 of an ICD-2002 can select.
pub fn switched() -> Vec<Page> {
    ["cp437", "cp850", "katakana", "slavonic-page", "russian-page"]
        .map(|name| Page { table: table(name), selector: None, automatic: false })
        .into()
}

/// The national sets of Epson's numbering, as far as every maker agrees on it.
const COMMON_NATIONALS: usize = 11;
/// In the order of [`NationalSet::ALL`].
pub const CD5220_NATIONALS: &[u8; 13] = b"AFGUDWISJNELR";
/// From selector `30`.
pub const ICD2002_NATIONALS: [NationalSet; 4] =
    [NationalSet::Usa, NationalSet::Germany, NationalSet::France, NationalSet::Japan];

pub fn nationals(sets: &[NationalSet], selectors: impl IntoIterator<Item = u8>) -> Vec<National> {
    let national = |(&set, selector)| National { set, selector: Some(selector), automatic: true };
    sets.iter().zip(selectors).map(national).collect()
}

pub fn common_nationals(first_selector: u8) -> Vec<National> {
    nationals(&NationalSet::ALL[..COMMON_NATIONALS], first_selector..)
}

pub fn switched_nationals() -> Vec<National> {
    NationalSet::ALL.map(|set| National { set, selector: None, automatic: false }).into()
}
