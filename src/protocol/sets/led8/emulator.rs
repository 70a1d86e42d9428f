//! An LED8 in software. Its screen has the digits, and also has them as text for other displays.

use std::time::Instant;

use super::decode::{Command, LONGEST_NUMBER, Parsed, decode};
use crate::protocol::quirks::NumericQuirks;
use crate::protocol::{
    Commanded, Effects, Emulator, EmulatorOptions, Evidence, Model, SavedModes, SavedPlace,
    SkipReason, SkippedCommand, Step, StepKind,
};
use crate::screen::{Cell, Digits, Screen, Size, lamp_names};

/// The levels of the brightness command, which only some devices have.
const BRIGHTNESS_LEVELS: u8 = 4;

#[derive(Clone)]
pub struct Led8Emulator {
    screen: Screen,
    quirks: NumericQuirks,
    is_guessed: bool,
    /// The bytes of the command that is being read.
    unfinished: Vec<u8>,
    /// The number as it was sent. Another display may be able to show what an LED8 cannot.
    number: String,
    next_character: NextCharacter,
}

/// What a character outside any command does.
#[derive(Clone, Copy, PartialEq, Eq)]
enum NextCharacter {
    StartsNumber,
    ContinuesNumber,
    /// It is the rest of a number that was too long.
    IsDropped,
}

impl Led8Emulator {
    pub fn new(model: &Model, options: &EmulatorOptions) -> Led8Emulator {
        let is_reading_till = options.input_charset.is_some();
        let levels =
            if is_reading_till { BRIGHTNESS_LEVELS } else { model.abilities.max_brightness };
        Led8Emulator {
            screen: Screen { digits: Some(Digits::default()), ..Screen::blank(model.size, levels) },
            quirks: model.quirks.numeric,
            is_guessed: options.is_guessed,
            unfinished: Vec::new(),
            number: String::new(),
            next_character: NextCharacter::StartsNumber,
        }
    }

    fn push(&mut self, byte: u8, effects: &mut Effects) {
        self.unfinished.push(byte);
        match decode(&self.unfinished) {
            Parsed::More => {}
            Parsed::Done(command) => self.finish(&command, effects),
            Parsed::Interrupted => {
                self.unfinished.pop();
                self.abandon_unfinished(effects);
                self.push(byte, effects);
            }
        }
    }

    fn finish(&mut self, command: &Command, effects: &mut Effects) {
        let bytes = std::mem::take(&mut self.unfinished);
        let is_text = matches!(command, Command::Character(_));
        if self.is_guessed {
            effects.evidence += weigh(command, &bytes);
        }
        if let Some(reason) = fault_of(command) {
            let opcode = if bytes[0] < b' ' { &bytes[..bytes.len().min(2)] } else { &[] };
            effects.skip(SkippedCommand::new(reason, opcode, bytes.len()));
        }
        if !is_text || self.next_character != NextCharacter::IsDropped {
            self.carry_out(command, &mut effects.commanded);
            self.next_character = match command {
                Command::Character(_) => NextCharacter::ContinuesNumber,
                Command::Skipped(SkipReason::TooLong) => NextCharacter::IsDropped,
                _ => NextCharacter::StartsNumber,
            };
        }
        let Some(trace) = &mut effects.trace else { return };
        match trace.last_mut() {
            Some(last) if is_text && last.is_text() => {
                last.bytes.extend(bytes);
                last.meaning = format!("text {:?}", String::from_utf8_lossy(&last.bytes));
            }
            _ => {
                let kind = if is_text { StepKind::Text } else { StepKind::Command };
                trace.push(Step { kind, bytes, meaning: command.meaning() });
            }
        }
    }

    fn carry_out(&mut self, command: &Command, commanded: &mut Commanded) {
        match *command {
            Command::Show(ref text) => self.show(text.clone()),
            Command::Character(character) => {
                let mut number = std::mem::take(&mut self.number);
                if self.next_character == NextCharacter::StartsNumber {
                    number.clear();
                }
                if number.len() <= LONGEST_NUMBER {
                    number.push(character);
                }
                self.show(number);
            }
            Command::Clear | Command::ClearDigits | Command::Reset => {
                self.number.clear();
                self.screen.digits = Some(Digits::default());
                if *command == Command::Reset {
                    self.screen.brightness = self.screen.max_brightness;
                }
                if *command == Command::Reset
                    || (*command == Command::Clear && self.quirks.clear_puts_lamps_out)
                {
                    self.screen.annunciators = 0;
                }
            }
            Command::Lamps(lamps) => {
                self.screen.annunciators = lamps;
                *commanded |= Commanded::ANNUNCIATORS;
            }
            Command::Brightness(level) => {
                self.screen.brightness = level.min(self.screen.max_brightness);
                return *commanded |= Commanded::BRIGHTNESS;
            }
            _ => return,
        }
        *commanded |= Commanded::TEXT;
        let Screen { size, annunciators, .. } = self.screen;
        self.screen.cells = if self.is_guessed {
            as_on_cd5220(&self.number, size)
        } else {
            as_text(&self.number, annunciators, size)
        };
    }

    fn show(&mut self, number: String) {
        let digits = Digits::new(&number).unwrap_or(Digits::DASHES);
        let old = self.screen.digits.filter(|_| self.quirks.keeps_old_digits);
        self.screen.digits = Some(digits.over(old.unwrap_or_default()));
        self.number = number;
    }
}

/// Why a command is counted as skipped. A number with other characters is counted but still kept,
/// because without them it could be another number.
fn fault_of(command: &Command) -> Option<SkipReason> {
    // Some devices have the space and two letters, beyond what the maker lists.
    let is_known = |character| matches!(character, '0'..='9' | '.' | '-' | ' ' | 'C' | 'r');
    match command {
        Command::Show(text) if !text.chars().all(is_known) => Some(SkipReason::OutOfRange),
        Command::Character(character) if !is_known(*character) => Some(SkipReason::Unknown),
        Command::OpenDrawer => Some(SkipReason::NotInModel),
        Command::Skipped(reason) => Some(*reason),
        _ => None,
    }
}

fn weigh(command: &Command, bytes: &[u8]) -> Evidence {
    match (command, bytes) {
        _ if fault_of(command).is_some() => Evidence::ERROR,
        // An LED8 has no printer, so another set must take the receipt.
        (_, [_, b'=', selected]) if selected & 0x0F != 2 => Evidence::ERROR,
        (Command::Character(_) | Command::End, _) => Evidence::NONE,
        (Command::Speed(_), _) | (Command::NoEffect(_), [_, b'l', _]) => {
            Evidence::unusual(bytes.len())
        }
        (Command::Show(_) | Command::Clear | Command::ClearDigits | Command::Reset, _) => {
            Evidence::drawing(bytes.len())
        }
        _ => Evidence::setting(bytes.len()),
    }
}

fn whole_or_dashes(number: &str, columns: usize) -> Vec<char> {
    let text: Vec<char> = number.chars().collect();
    if text.len() > columns { vec!['-'; columns.min(Digits::PLACES)] } else { text }
}

/// The number alone, at the top left. The command that shows it is also the CD5220's for row 1, so
/// it stays in one place whichever of the two sets is guessed.
fn as_on_cd5220(number: &str, size: Size) -> Vec<Cell> {
    let mut text = whole_or_dashes(number, size.columns);
    text.resize(size.cells(), ' ');
    text.into_iter().map(Cell::plain).collect()
}

/// The lit lamps' names at the top left, as far as they fit, and the number at the bottom right.
fn as_text(number: &str, lamps: u64, size: Size) -> Vec<Cell> {
    let number = whole_or_dashes(number.trim(), size.columns);
    let mut text = Vec::new();
    let room = (size.cells() - number.len()).saturating_sub(1).min(size.columns);
    for name in lamp_names(lamps) {
        if !number.is_empty() && text.len() + name.len() <= room {
            text.extend(name[..1].to_uppercase().chars().chain(name[1..].chars()).chain([' ']));
        }
    }
    text.resize(size.cells() - number.len(), ' ');
    text.into_iter().chain(number).map(Cell::plain).collect()
}

impl Emulator for Led8Emulator {
    fn feed(&mut self, bytes: &[u8], _: Instant, effects: &mut Effects) {
        for &byte in bytes {
            self.push(byte, effects);
        }
    }

    fn copy(&self) -> Option<Box<dyn Emulator>> {
        Some(Box::new(self.clone()))
    }

    fn is_between_commands(&self) -> bool {
        self.unfinished.is_empty()
    }

    fn abandon_unfinished(&mut self, effects: &mut Effects) {
        if !self.unfinished.is_empty() {
            self.finish(&Command::Skipped(SkipReason::Unfinished), effects);
        }
        self.next_character = NextCharacter::StartsNumber;
    }

    fn advance(&mut self, _: Instant) -> Option<Instant> {
        None
    }

    fn screen(&self) -> Screen {
        self.screen.clone()
    }

    /// The row stays until the till's next number, lamp or clear, which replaces the whole screen.
    fn load_row(&mut self, row: usize, cells: &[Cell]) {
        let own = self.screen.cells.chunks_mut(self.screen.size.columns).nth(row);
        for (own, cell) in own.into_iter().flatten().zip(cells) {
            *own = *cell;
        }
    }

    /// A till may light a lamp once, and then send only numbers.
    fn saved_modes(&self) -> SavedModes {
        let state = |lamp: u8| b'0' + (self.screen.annunciators >> lamp & 1) as u8;
        SavedModes([&b"\x02L"[..], &[0, 1, 2, 3].map(state)].concat())
    }

    fn saved_place(&self) -> SavedPlace {
        let mut place = SavedPlace::within(self.unfinished.clone());
        if self.next_character == NextCharacter::ContinuesNumber {
            // It is read again, so that the next digit continues it.
            place.unfinished.splice(..0, self.number.bytes());
        } else {
            place.number.clone_from(&self.number);
        }
        place
    }

    fn restore_place(&mut self, place: &SavedPlace) {
        self.show(place.number.clone());
    }

    fn restore_modes(&mut self, modes: &SavedModes, _: Instant) {
        if let Parsed::Done(Command::Lamps(lamps)) = decode(&modes.0) {
            self.screen.annunciators = lamps;
        }
    }
}
