//! The bytes and limits of the protocol, for both the encoder and the emulator.

use std::time::Duration;

use crate::screen::Attributes;

/// The first byte of a command. Each is followed by a label, which names a file or a function.
pub mod command {
    pub const WRITE_TEXT: u8 = b'A';
    pub const READ_TEXT: u8 = b'B';
    pub const WRITE_SPECIAL: u8 = b'E';
    pub const READ_SPECIAL: u8 = b'F';
    pub const WRITE_STRING: u8 = b'G';
    pub const READ_STRING: u8 = b'H';

    pub fn is_query(command: &[u8]) -> bool {
        matches!(command, [READ_TEXT | READ_SPECIAL | READ_STRING, ..])
    }
}

/// The labels of the special functions.
pub mod special {
    pub const TIME: u8 = b' ';
    pub const SPEAKER: u8 = b'!';
    pub const INFORMATION: u8 = b'"';
    pub const MEMORY_SIZE: u8 = b'#';
    /// Writing it erases every file.
    pub const FILE_TABLE: u8 = b'$';
    pub const TIME_FORMAT: u8 = b'\'';
    pub const SOUND: u8 = b'(';
    pub const ERROR_STATUS: u8 = b'*';
    pub const RESTART: u8 = b',';
    pub const RUN_SEQUENCE: u8 = b'.';
    pub const CLEAR_ERROR_STATUS: u8 = b'4';
}

/// The control codes inside a file.
pub mod code {
    pub const FLASH: u8 = 0x07;
    pub const EXTENDED: u8 = 0x08;
    pub const NEW_PAGE: u8 = 0x0C;
    pub const NEW_LINE: u8 = 0x0D;
    pub const INSERT_STRING: u8 = 0x10;
    pub const INSERT_TIME: u8 = 0x13;
    pub const SLOWEST: u8 = 0x15;
    pub const FASTEST: u8 = 0x19;
    /// A position and a mode follow.
    pub const MODE: u8 = 0x1B;
    pub const COLOUR: u8 = 0x1C;
    pub const FIXED_WIDTH: u8 = 0x1E;
}

pub mod position {
    pub const MIDDLE: u8 = b' ';
    pub const TOP: u8 = b'"';
    pub const BOTTOM: u8 = b'&';
    pub const FILL: u8 = b'0';
}

pub mod mode {
    pub const TRAVEL: u8 = b'a';
    pub const HOLD: u8 = b'b';
    pub const FLASH: u8 = b'c';
    /// One more byte follows.
    pub const SPECIAL: u8 = b'n';
    pub const NARROW_TRAVEL: u8 = b't';
}

pub const PRIORITY_FILE: u8 = b'0';
/// The one TEXT file that a new sign has.
pub const FIRST_FILE: u8 = b'A';
/// The size of the priority file, and the largest size of a STRING file. Control codes count.
pub const SHORT_FILE: usize = 125;
/// An entry of the file table: a label, a kind, a lock, four digits of size and four of times.
pub const ENTRY_LENGTH: usize = 11;
pub const TEXT_KIND: u8 = b'A';
pub const STRING_KIND: u8 = b'B';

/// The byte after [`code::EXTENDED`] is this much less than the character's code.
pub const EXTENDED_OFFSET: u8 = 0x60;
/// The codes after this one insert a counter's value.
pub const LAST_EXTENDED: u8 = 0xD9;
/// The sign shows a cent sign and half a space for these.
pub const MISSING_ASCII: &[u8] = b"^~";

/// A gap of this length voids a packet.
pub const TIME_OUT: Duration = Duration::from_secs(1);
/// How long the sign may be deaf after power-up or a restart.
pub const SELF_TEST: Duration = Duration::from_secs(10);

/// Each value of `effect`, with its mode.
pub const EFFECTS: [(&str, &[u8]); 25] = [
    ("hold", b"b"),
    ("travel", b"a"),
    ("travel-narrow", b"t"),
    ("flash", b"c"),
    ("roll-up", b"e"),
    ("roll-down", b"f"),
    ("roll-left", b"g"),
    ("roll-right", b"h"),
    ("roll-in", b"p"),
    ("roll-out", b"q"),
    ("wipe-up", b"i"),
    ("wipe-down", b"j"),
    ("wipe-left", b"k"),
    ("wipe-right", b"l"),
    ("wipe-in", b"r"),
    ("wipe-out", b"s"),
    ("twinkle", b"n0"),
    ("sparkle", b"n1"),
    ("snow", b"n2"),
    ("interlock", b"n3"),
    ("switch", b"n4"),
    ("slide", b"n5"),
    ("spray", b"n6"),
    ("starburst", b"n7"),
    ("auto", b"o"),
];

pub const EFFECT_NAMES: [&str; EFFECTS.len()] = {
    let mut names = [""; EFFECTS.len()];
    let mut index = 0;
    while index < names.len() {
        names[index] = EFFECTS[index].0;
        index += 1;
    }
    names
};

/// Each colour, with the byte that follows [`code::COLOUR`].
pub const COLOURS: [(Attributes, u8); 9] = [
    (Attributes::RED, b'1'),
    (Attributes::GREEN, b'2'),
    (Attributes::AMBER, b'3'),
    (Attributes::RED.union(Attributes::DIM), b'4'),
    (Attributes::GREEN.union(Attributes::DIM), b'5'),
    (Attributes::BROWN, b'6'),
    (Attributes::ORANGE, b'7'),
    (Attributes::YELLOW, b'8'),
    (Attributes::MULTICOLOUR, b'C'),
];

/// Whether text in this mode moves through the sign.
pub fn travels(mode: u8) -> bool {
    matches!(mode, mode::TRAVEL | mode::NARROW_TRAVEL)
}

/// Reads ASCII hex digits.
pub fn hex(digits: &[u8]) -> Option<usize> {
    digits
        .iter()
        .try_fold(0, |sum, digit| Some(sum * 16 + char::from(*digit).to_digit(16)? as usize))
}
