//! Carries out the commands that a sign has received.

use std::time::{Duration, Instant};

use super::memory::{MEMORY_SIZE, Memory};
use super::playlist::remainder;
use crate::protocol::SkipReason;
use crate::protocol::character::time::{on_twelve_hour_clock, parse_time};
use crate::protocol::sets::alpha::language::{
    PRIORITY_FILE, STRING_KIND, TEXT_KIND, command, special,
};
use crate::protocol::sets::alpha::packet::Damage;

const MINUTE: Duration = Duration::from_secs(60);
/// The error status when all is well.
const NO_ERRORS: u8 = 0x40;
const BAD_COMMAND: u8 = 1 << 5;

/// What a command did.
pub enum Outcome {
    /// The sign starts to play its files from the beginning.
    NewFiles,
    /// The text has changed, and the playing goes on.
    NewText,
    Reply(Vec<u8>),
    Nothing,
}

/// What a sign remembers.
#[derive(Clone, Default)]
pub struct Sign {
    pub memory: Memory,
    /// Whether a file that is not in the table may be written.
    pub assumes_files: bool,
    /// The minutes after midnight that the clock was set to, and when.
    clock: Option<(u64, Instant)>,
    has_24_hours: bool,
    errors: u8,
}

impl Sign {
    pub fn run(&mut self, body: &[u8], now: Instant) -> Result<Outcome, SkipReason> {
        let reply = |first: u8, data: &[u8]| Outcome::Reply([&[first, body[1]], data].concat());
        let outcome = match *body {
            [command::WRITE_TEXT, label, ref contents @ ..] => {
                self.write(label, TEXT_KIND, contents).map(|()| Outcome::NewFiles)
            }
            [command::WRITE_STRING, label, ref contents @ ..] => {
                self.write(label, STRING_KIND, contents).map(|()| Outcome::NewText)
            }
            [command::WRITE_SPECIAL, label, ref data @ ..] => self.write_special(label, data, now),
            [command::READ_TEXT, label] => {
                Ok(reply(command::WRITE_TEXT, self.memory.read(label, TEXT_KIND)))
            }
            [command::READ_STRING, label] => {
                Ok(reply(command::WRITE_STRING, self.memory.read(label, STRING_KIND)))
            }
            [command::READ_SPECIAL, label] => {
                self.read_special(label, now).map(|data| reply(command::WRITE_SPECIAL, &data))
            }
            // Pictures and bulletins.
            [b'I' | b'J' | b'M' | b'N' | b'O', ..] => Err(SkipReason::NotInModel),
            _ => Err(SkipReason::Unknown),
        };
        if outcome.is_err() {
            self.errors |= BAD_COMMAND;
        }
        outcome
    }

    /// An error in a write of the priority file releases it.
    pub fn note_damage(&mut self, body: &[u8], damage: Damage) {
        self.errors |= match damage {
            Damage::Unfinished => 1 << 2,
            Damage::TooLong => 1 << 3,
            Damage::WrongChecksum => 1 << 4,
        };
        if body.starts_with(&[command::WRITE_TEXT, PRIORITY_FILE]) {
            self.memory.release();
        }
    }

    fn write(&mut self, label: u8, kind: u8, contents: &[u8]) -> Result<(), SkipReason> {
        if self.assumes_files {
            self.memory.assume_file(label, kind);
        }
        self.memory.write(label, kind, contents)
    }

    fn write_special(
        &mut self,
        label: u8,
        data: &[u8],
        now: Instant,
    ) -> Result<Outcome, SkipReason> {
        match (label, data) {
            (special::FILE_TABLE, _) => self.memory.set_table(data).map(|()| Outcome::NewFiles),
            (special::RUN_SEQUENCE, _) => {
                self.memory.set_run_sequence(data).map(|()| Outcome::NewFiles)
            }
            (special::RESTART, []) => Ok(Outcome::NewFiles),
            (special::TIME, &[a, b, c, d]) => {
                let time = parse_time(&String::from_utf8_lossy(&[a, b, b':', c, d]));
                let (hours, minutes) = time.ok_or(SkipReason::OutOfRange)?;
                self.clock = Some((u64::from(hours) * 60 + u64::from(minutes), now));
                Ok(Outcome::NewText)
            }
            (special::TIME_FORMAT, [format @ (b'S' | b'M')]) => {
                self.has_24_hours = *format == b'M';
                Ok(Outcome::NewText)
            }
            (special::CLEAR_ERROR_STATUS, _) => {
                self.errors = 0;
                Ok(Outcome::Nothing)
            }
            // The tables of run times and of run days. Writing either releases the priority file.
            (b')' | b'2', _) => {
                self.memory.release();
                Ok(Outcome::NewFiles)
            }
            // Besides sound: the day, dimming, counters, the address, the date, the thermometer.
            (special::SPEAKER | special::SOUND | b'&' | b'/' | b'5' | b'7' | b';' | b'T', _) => {
                Ok(Outcome::Nothing)
            }
            _ => Err(SkipReason::Unknown),
        }
    }

    fn read_special(&mut self, label: u8, now: Instant) -> Result<Vec<u8>, SkipReason> {
        let (hours, minutes) = self.time(now).unwrap_or_default();
        let time = format!("{hours:02}{minutes:02}");
        let format = if self.has_24_hours { "M" } else { "S" };
        let memory = format!("{MEMORY_SIZE:04X},{:04X}", self.memory.unused());
        Ok(match label {
            special::TIME => time.into(),
            special::TIME_FORMAT => format.into(),
            special::MEMORY_SIZE => memory.into(),
            // The firmware's name, letter and date come first. `FF` is a speaker that is off.
            special::INFORMATION => format!("POLEDISPA0000{time}{format}FF{memory}").into(),
            special::FILE_TABLE => self.memory.table(),
            special::RUN_SEQUENCE => self.memory.run_sequence(),
            special::ERROR_STATUS => vec![NO_ERRORS | std::mem::take(&mut self.errors)],
            _ => return Err(SkipReason::Unknown),
        })
    }

    /// Hours and minutes. `None` until the clock is set.
    fn time(&self, now: Instant) -> Option<(u8, u8)> {
        let (minutes, set_at) = self.clock?;
        let minutes = minutes + now.saturating_duration_since(set_at).as_secs() / 60;
        Some(((minutes / 60 % 24) as u8, (minutes % 60) as u8))
    }

    pub fn time_as_text(&self, now: Instant) -> String {
        match self.time(now) {
            None => "--:--".to_owned(),
            Some((hours, minutes)) if self.has_24_hours => format!("{hours:02}:{minutes:02}"),
            Some((hours, minutes)) => {
                let half = if hours < 12 { "AM" } else { "PM" };
                format!("{}:{minutes:02} {half}", on_twelve_hour_clock(hours))
            }
        }
    }

    pub fn next_minute(&self, now: Instant) -> Option<Instant> {
        let (_, set_at) = self.clock?;
        Some(now + (MINUTE - remainder(now.saturating_duration_since(set_at), MINUTE)))
    }
}

/// What a command is for, in words.
pub fn explain(body: &[u8]) -> String {
    let [first, label, ..] = *body else {
        return "unknown command".to_owned();
    };
    let name = label.escape_ascii();
    let meaning = match (first, label, &body[2..]) {
        (command::WRITE_TEXT, PRIORITY_FILE, []) => "release the priority file",
        (command::WRITE_TEXT, PRIORITY_FILE, _) => "write the priority file",
        (command::WRITE_TEXT, ..) => return format!("store TEXT file {name}"),
        (command::WRITE_STRING, ..) => return format!("store STRING file {name}"),
        (command::READ_TEXT, ..) => return format!("query TEXT file {name}"),
        (command::READ_STRING, ..) => return format!("query STRING file {name}"),
        (command::READ_SPECIAL, ..) => return format!("query special function {name}"),
        (command::WRITE_SPECIAL, special::FILE_TABLE, []) => "erase every file",
        (command::WRITE_SPECIAL, special::FILE_TABLE, _) => {
            "erase every file, and store a file table"
        }
        (command::WRITE_SPECIAL, special::RUN_SEQUENCE, _) => "store the order of the TEXT files",
        (command::WRITE_SPECIAL, special::RESTART, _) => "restart",
        (command::WRITE_SPECIAL, special::TIME, _) => "set the clock",
        (command::WRITE_SPECIAL, special::SOUND, _) => "make a sound",
        (command::WRITE_SPECIAL, ..) => return format!("store special function {name}"),
        _ => "unknown command",
    };
    meaning.to_owned()
}
