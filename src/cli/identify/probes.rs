//! What `identify` sends. A device in any command set may get any of it, so it is only clears,
//! moves and text, and it avoids the bytes that another set would store or be switched by:
//! `ESC d`, `ESC s`, `ESC #`, `ESC l`, `US (`, `!#8`, and a bare `01`, `03` or `05`.

use std::time::Duration;

use crate::protocol::{CommandSet, Wire};

/// The commonest first, since bytes at the wrong speed arrive as noise.
pub const SPEEDS: [u32; 10] = [9600, 19200, 4800, 38400, 2400, 115_200, 57600, 1200, 600, 300];

/// Short of a whole row, so that no entry mode wraps or scrolls.
const CARD_WIDTH: usize = 18;
const AFTER_CLEAR: Duration = Duration::from_millis(200);
/// Three second rows cover a whole screen. On a device of another set they overwrite the name.
const SECOND_ROW_REPEATS: usize = 3;

/// Shows a card, whole, only on a device in one of `sets`.
pub struct Probe {
    /// More than one where no harmless command tells them apart.
    pub sets: &'static [CommandSet],
    clear: &'static [u8],
    first_row: &'static [u8],
    second_row: &'static [u8],
    row_end: &'static [u8],
    end: &'static [u8],
}

const BARE: Probe =
    Probe { sets: &[], clear: b"", first_row: b"", second_row: b"", row_end: b"", end: b"" };
/// The sets that take whole rows want all 20 characters.
const PADDED_END: &[u8] = b"  \r";

/// IEE displays may malfunction on other sets' codes, so they come first. `0F` starts a test on
/// IBM's Logic Controls displays, so ADM788 comes late.
pub const PROBES: &[Probe] = &[
    Probe {
        sets: &[CommandSet::Iee],
        clear: b"\x15",
        first_row: b"\x16",
        second_row: b"\x16\n",
        ..BARE
    },
    Probe {
        sets: &[CommandSet::Epson],
        clear: b"\x0C",
        // By way of the last cell, or an ADM788 would show the card too.
        first_row: b"\x1FB\x0B",
        second_row: b"\x1FB\r",
        ..BARE
    },
    Probe {
        sets: &[CommandSet::Cd5220],
        clear: b"\x0C",
        first_row: b"\x0B",
        second_row: b"\x1B[K\r",
        ..BARE
    },
    Probe {
        sets: &[CommandSet::LogicControls, CommandSet::Utc],
        clear: b"\r\x1F",
        second_row: b"\x10\x14",
        ..BARE
    },
    Probe {
        sets: &[CommandSet::Dsp800, CommandSet::Bd202],
        clear: b"\x04\x01C1X\x17",
        first_row: b"\x04\x01P1\x17",
        second_row: b"\x04\x01PE\x17",
        ..BARE
    },
    Probe {
        sets: &[CommandSet::Aedex],
        clear: b"\r",
        first_row: b"!#1",
        second_row: b"!#2",
        row_end: PADDED_END,
        ..BARE
    },
    Probe {
        sets: &[CommandSet::UtcEnhanced],
        clear: b"\r",
        first_row: b"\x1BuA",
        second_row: b"\x1BuB",
        row_end: PADDED_END,
        ..BARE
    },
    Probe {
        sets: &[CommandSet::Icd2002],
        clear: b"\x1B@",
        first_row: b"\x1BEX4\x1BU\r",
        second_row: b"\x1BD\r",
        ..BARE
    },
    Probe {
        sets: &[CommandSet::Adm788],
        clear: b"\x0C",
        first_row: b"\x0E",
        second_row: b"\x0F",
        row_end: b"\r",
        ..BARE
    },
    Probe {
        sets: &[CommandSet::M1000],
        clear: b"\r",
        first_row: b"\x1B0L\x1B1F\x0C",
        second_row: b"\x1B2;1C",
        end: b"\r",
        ..BARE
    },
];

impl Probe {
    /// The rows that the right device shows.
    pub fn card(&self) -> [String; 2] {
        let second =
            self.sets.get(1).map_or("command set".to_owned(), |set| format!("or {}", set.name()));
        let width = CARD_WIDTH - 2;
        [self.sets[0].name(), &second].map(|text| format!("[{text:^width$}]"))
    }

    pub fn wire(&self) -> Wire {
        let [first, second] = self.card();
        let mut wire = Wire::default();
        wire.send(self.clear);
        wire.pause(AFTER_CLEAR);
        wire.send(&[self.first_row, first.as_bytes(), self.row_end].concat());
        for _ in 0..SECOND_ROW_REPEATS {
            wire.send(&[self.second_row, second.as_bytes(), self.row_end].concat());
        }
        wire.send(self.end);
        wire
    }
}

/// How the words that find the speed are wrapped.
#[derive(Clone, Copy)]
pub enum Greeting {
    /// Legible in every set but UTC enhanced. Its only control codes are form feed and CR.
    Plain,
    /// For UTC enhanced, and for a display that is passing bytes on to a printer, as noise can make it.
    Insistent,
}

impl Greeting {
    pub const ALL: [Greeting; 2] = [Greeting::Plain, Greeting::Insistent];

    pub fn words(baud: u32) -> String {
        format!("{baud} baud")
    }

    pub fn wire(self, baud: u32) -> Wire {
        let (select_display, opening) = match self {
            Greeting::Plain => ("", "!#1"),
            Greeting::Insistent => ("!#\x02\x1B=\x02", "\x1BuA"),
        };
        let mut wire = Wire::default();
        // Ends whatever the noise of a wrong speed has begun.
        wire.send(&[b'\r'; 8]);
        wire.send(select_display.as_bytes());
        wire.send(b"\x0C");
        wire.pause(AFTER_CLEAR);
        // Twice, since a device that ignores the clear may wrap in the middle of one.
        wire.send(format!("{opening} {} \r", Greeting::words(baud)).repeat(2).as_bytes());
        wire
    }
}
