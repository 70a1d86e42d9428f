//! What a command set tells the shared emulator: how to parse its bytes, and how its devices
//! behave.

mod command;

use std::time::Duration;

pub use self::command::{
    Area, Blink, ClockFace, Command, EntryMode, Extent, Marquee, Motion, Query, Route, RowMode,
    SCROLL_WINDOW,
};
use super::ascii::CR;
use super::glyphs::{GLYPH_BYTES, Packing};
use super::pages::Numbering;
use crate::protocol::quirks::GlyphFormat;
use crate::screen::Position;

/// Describes one command set to the emulator. Start from [`Grammar::TEXT_ONLY`].
pub struct Grammar {
    pub name: &'static str,
    /// Parses the bytes since the end of the last command. It is called again with each new byte.
    pub decode: fn(&[u8], &Context) -> Parsed,
    /// The bytes that start a longer command, after which one more byte says which command it is.
    /// The debug log shows no more of a command than that.
    pub prefixes: &'static [&'static [u8]],
    /// The commands that select the display or a chained printer. While the printer is selected,
    /// the device looks for no others.
    pub routes: &'static [(&'static [u8], Route)],
    /// The entry mode and the cursor's visibility after power-up.
    pub entry: EntryMode,
    pub shows_cursor: bool,
    pub behaviour: Behaviour,
    /// 1 if no device of the set can dim.
    pub brightness_levels: u8,
    /// Every page that a till may select, whichever maker's display it was written for.
    pub till_pages: &'static [Numbering],
    /// The page in which a till writes until it selects one.
    pub usual_page: &'static str,
    /// The selector of the page after power-up, if that page's contents are unknown. A till that
    /// selects it goes back to `usual_page`.
    pub power_up_page: Option<u8>,
    /// The two bytes that start every command after power-up, in a set that has such an attention
    /// code. Zeros in the other sets.
    pub attention: [u8; 2],
    /// The device answers each command that starts with these bytes with ACK or NAK.
    pub acknowledges: Option<&'static [u8]>,
    /// The device's answer to [`Query::Identity`].
    pub identity: &'static [u8],
}

bitflags::bitflags! {
    /// The ways in which all devices of a set react differently from an Epson display.
    #[derive(Clone, Copy)]
    pub struct Behaviour: u16 {
        /// The screen is dark after power-up and after a reset, until a command switches it on.
        const STARTS_DARK = 1;
        /// Moves ignore the entry mode: left stops at home, right wraps, and down scrolls.
        const FIXED_MOVES = 1 << 1;
        /// The cursor moves only in a row that is in overwrite mode.
        const MOVES_ONLY_IN_OVERWRITE = 1 << 2;
        /// Only the scroll window scrolls sideways. It is the first row until one is set.
        const SCROLLS_IN_WINDOW = 1 << 3;
        /// Any command stops the marquee, clears its row and moves the cursor to that row's start.
        const COMMANDS_STOP_MARQUEE = 1 << 4;
        /// A glyph needs no command to switch it on, and also appears in cells that are already
        /// shown.
        const GLYPHS_ALWAYS_ON = 1 << 5;
        /// Defining a glyph deletes the one before it.
        const ONE_GLYPH = 1 << 6;
        /// For the common dialect of `input = "auto"`: a CR alone may end a line, no command locks
        /// the display, and a reset keeps the code page.
        const PLAIN_TEXT = 1 << 7;
        /// One command selects national sets and pages. A national set comes with page 0, and any
        /// other page with ASCII.
        const ONE_SELECTION = 1 << 8;
        /// Pages, and the glyphs that have control codes, work only after [`Command::IbmMode`].
        const HAS_IBM_MODE = 1 << 9;
        /// On some devices the reset is only a clear. For a till it therefore keeps the entry mode,
        /// and a full screen does not scroll until more follows.
        const RESET_MAY_ONLY_CLEAR = 1 << 10;
        /// Only the last row scrolls sideways. The rows above it wrap.
        const SCROLLS_IN_LAST_ROW = 1 << 11;
        /// A blinking field in which a till writes nothing marks the text that is already there.
        const FIELDS_MARK_TEXT = 1 << 12;
        /// A till may have been written for a display with four rows.
        const MAY_HAVE_FOUR_ROWS = 1 << 13;
        /// A price's period may come after the rest of the screen, in a [`Command::Period`].
        const PERIODS_MAY_FOLLOW = 1 << 14;
    }
}

impl Grammar {
    /// A set without any commands.
    pub const TEXT_ONLY: Grammar = Grammar {
        name: "",
        decode: |bytes, _| Parsed::Done(text_or_unknown(bytes)),
        prefixes: &[],
        routes: &[],
        entry: EntryMode::Overwrite,
        shows_cursor: false,
        behaviour: Behaviour::empty(),
        brightness_levels: 4,
        till_pages: &[],
        usual_page: "cp437",
        power_up_page: None,
        attention: [0; 2],
        acknowledges: None,
        identity: b"",
    };

    pub fn has_attention_code(&self) -> bool {
        self.attention != [0; 2]
    }

    /// The start of a command that says which command it is, without parameters or text.
    pub fn opcode<'a>(&self, command: &'a [u8], context: &Context) -> &'a [u8] {
        let attention = self.has_attention_code().then_some(&context.attention[..]);
        let prefixes = self.prefixes.iter().copied().chain(attention);
        let prefix_length = prefixes.filter(|it| command.starts_with(it)).map(<[u8]>::len).max();
        let length = match (prefix_length, command.first()) {
            (Some(prefix_length), _) => prefix_length + 1,
            (None, Some(first)) if first.is_ascii_control() => 1,
            (None, _) => 0,
        };
        &command[..length.min(command.len())]
    }
}

/// What parsing depends on besides the bytes of the command.
#[derive(Clone)]
pub struct Context {
    pub glyph_format: GlyphFormat,
    pub glyph_low_bits: bool,
    pub blink_tick: Option<Duration>,
    pub has_datecs_commands: bool,
    /// The attention code that is in force.
    pub attention: [u8; 2],
    /// Whether the command before this one was skipped as an error.
    pub follows_unknown: bool,
}

/// What a decoder makes of the bytes so far.
pub enum Parsed {
    /// The command is not complete yet.
    More,
    /// The bytes are exactly this command.
    Done(Command),
    /// The command took only this many bytes; the rest start the next one.
    Early(usize, Command),
}

/// The `ESC = n` of the Epson set and its relatives, with n raw or in ASCII.
pub const ESCAPE_EQUALS: &[(&[u8], Route)] = &[
    (b"\x1B=\x01", Route::Printer),
    (b"\x1B=\x02", Route::Display),
    (b"\x1B=\x03", Route::Both),
    (b"\x1B=1", Route::Printer),
    (b"\x1B=2", Route::Display),
    (b"\x1B=3", Route::Both),
];

pub fn text_or_unknown(bytes: &[u8]) -> Command {
    match *bytes {
        [code @ (0x20..=0x7E | 0x80..)] => Command::Text(code),
        _ => Command::Unknown,
    }
}

/// For a command of `length` bytes whose parameters are invalid or still to come. Waits for all of
/// them, so that none is shown as text.
pub fn unknown_after(length: usize, bytes: &[u8]) -> Parsed {
    if bytes.len() < length { Parsed::More } else { Parsed::Done(Command::Unknown) }
}

/// For a command whose last byte cannot belong to it. That byte may start the next command.
pub fn interrupted(bytes: &[u8]) -> Parsed {
    Parsed::Early(bytes.len().saturating_sub(1).max(1), Command::Unknown)
}

/// Converts a column and a row that count from 1. Zero becomes 255, which is outside every screen.
pub fn position(column: u8, row: u8) -> Position {
    Position::new(row.wrapping_sub(1).into(), column.wrapping_sub(1).into())
}

/// Waits for text from index `start` up to a CR, and passes it to `command`. Any other control code
/// interrupts the command, and so does text longer than any real sender's.
pub fn text_until_cr(
    bytes: &[u8],
    start: usize,
    command: impl FnOnce(Vec<u8>) -> Command,
) -> Parsed {
    const LONGEST: usize = 160;
    match &bytes[start..] {
        [text @ .., CR] => Parsed::Done(command(text.to_vec())),
        [.., 0..=0x1F] => interrupted(bytes),
        text if text.len() > LONGEST => interrupted(bytes),
        _ => Parsed::More,
    }
}

/// Skips a command made of a prefix, `(`, a letter, a 16-bit count and that many bytes.
pub fn counted_function(bytes: &[u8], what: &'static str) -> Parsed {
    // More than any display's settings take. A larger count is damage, and is not waited for.
    const LONGEST_FUNCTION: usize = 64;
    let [_, _, _, low, high, ref data @ ..] = *bytes else { return Parsed::More };
    let count = usize::from(u16::from_le_bytes([low, high]));
    if data.len() < count && count <= LONGEST_FUNCTION {
        Parsed::More
    } else {
        Parsed::Done(Command::Foreign(what))
    }
}

/// Waits for `count` glyphs of five bytes each.
pub fn define_glyphs(first: u8, count: usize, data: &[u8], packing: Packing) -> Parsed {
    if data.len() < count * GLYPH_BYTES {
        return Parsed::More;
    }
    let glyphs = data.chunks(GLYPH_BYTES).map(|bytes| packing.unpack(bytes));
    Parsed::Done(Command::DefineGlyphs(first, glyphs.collect()))
}
