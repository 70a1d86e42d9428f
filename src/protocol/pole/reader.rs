//! The emulator of every pole display: gathers bytes into commands and hands them on.

use std::collections::VecDeque;
use std::mem::{self, Discriminant};
use std::time::Instant;

use super::characters::{Utf8, read_utf8};
use super::command::{Command, Route};
use super::explain::{self, Outcome};
use super::grammar::{Context, Grammar, Habits, Parsed};
use super::macros::Macro;
use super::router::{Recognised, Router};
use super::terminal::Terminal;
use crate::protocol::{Effects, Emulator, EmulatorMemory, EmulatorOptions, Model};
use crate::screen::{Cell, Screen};

pub const ACK: u8 = 0x06;
pub const NAK: u8 = 0x15;
const FRAME_START: &[u8] = b"\x04\x01";
/// Past this, the oldest modes are forgotten. Only a flood of glyph downloads gets there.
const LONGEST_MEMORY: usize = 4096;

type ModeKey = (Discriminant<Command>, usize);

struct Reader {
    terminal: Terminal,
    router: Router,
    recording: Macro,
    context: Context,
    /// The start of a command or of a UTF-8 character.
    pending: Vec<u8>,
    /// The last command for each mode, oldest first.
    modes: Vec<(ModeKey, Vec<u8>)>,
    /// Saved modes are being read back, so anything else is out of place.
    is_recalling: bool,
    now: Instant,
}

pub fn emulator(
    grammar: &'static Grammar,
    model: &Model,
    options: EmulatorOptions,
    now: Instant,
) -> Box<dyn Emulator> {
    Box::new(Reader {
        terminal: Terminal::new(model, grammar, options, now),
        router: Router::new(model, grammar),
        recording: Macro::default(),
        context: Context {
            glyph_format: model.quirks.glyph_format,
            attention: grammar.attention,
            follows_unknown: false,
        },
        pending: Vec::new(),
        modes: Vec::new(),
        is_recalling: false,
        now,
    })
}

impl Reader {
    fn hear(&mut self, byte: u8, effects: &mut Effects) {
        if self.router.route == Route::Display {
            return self.display(&[byte], effects);
        }
        let (data, command) = self.router.sift(byte);
        self.print(&data, effects);
        if let Some((bytes, route)) = command {
            self.drop_pending(effects);
            self.run(&Command::Route(route), &bytes, effects);
        }
    }

    fn print(&mut self, data: &[u8], effects: &mut Effects) {
        effects.printed.extend_from_slice(data);
        if self.router.route == Route::Both {
            self.display(data, effects);
        } else {
            explain::printed(effects, data);
        }
    }

    fn display(&mut self, bytes: &[u8], effects: &mut Effects) {
        let mut unread = VecDeque::from(bytes.to_vec());
        while let Some(byte) = unread.pop_front() {
            self.pending.push(byte);
            let (length, command) = match self.parse() {
                Parsed::More => continue,
                Parsed::Done(command) => (self.pending.len(), command),
                Parsed::Early(length, command) => (length, command),
            };
            let mut bytes = mem::take(&mut self.pending);
            bytes.drain(length..).rev().for_each(|byte| unread.push_front(byte));
            self.run(&command, &bytes, effects);
        }
    }

    fn parse(&self) -> Parsed {
        let bytes = &self.pending[..];
        let decode = |bytes| (self.terminal.grammar.decode)(bytes, &self.context);
        if self.holds_utf8() {
            return match read_utf8(bytes) {
                Utf8::Character(character) => Parsed::Done(Command::Character(character)),
                Utf8::Unfinished => Parsed::More,
                Utf8::Invalid => Parsed::Early(1, Command::Text(bytes[0])),
            };
        }
        // Text is never held back, even where a routing command starts with it.
        match self.router.recognise(bytes) {
            Recognised::Command(route) => Parsed::Done(Command::Route(route)),
            Recognised::Maybe if bytes[0].is_ascii_control() => Parsed::More,
            _ => (1..bytes.len())
                .filter(|length| {
                    matches!(self.router.recognise(&bytes[..*length]), Recognised::Maybe)
                })
                .find_map(|length| match decode(&bytes[..length]) {
                    // The set's own command ended while a routing command was still possible.
                    Parsed::Done(command) => Some(Parsed::Early(length, command)),
                    _ => None,
                })
                .unwrap_or_else(|| decode(bytes)),
        }
    }

    fn holds_utf8(&self) -> bool {
        self.pending.first().is_some_and(|&first| {
            let alone = || (self.terminal.grammar.decode)(&[first], &self.context);
            self.terminal.characters().may_start_utf8(first)
                && matches!(alone(), Parsed::Done(Command::Text(_)))
        })
    }

    fn run(&mut self, command: &Command, bytes: &[u8], effects: &mut Effects) {
        if self.is_recalling && command.mode().is_none() {
            return;
        }
        let acknowledges =
            self.terminal.does(Habits::ACKNOWLEDGES) && bytes.starts_with(FRAME_START);
        let outcome = if !self.terminal.knows(command) {
            Outcome::Unknown
        } else if self.terminal.ignores(command) {
            Outcome::Ignored
        } else if self.terminal.apply(command, self.now, &mut effects.replies).is_some() {
            self.follow(command, bytes, effects);
            Outcome::Done
        } else {
            Outcome::OutOfRange
        };
        let has_failed = matches!(outcome, Outcome::Unknown | Outcome::OutOfRange);
        effects.unknown_commands += u64::from(has_failed);
        self.context.follows_unknown = has_failed;
        if acknowledges && !matches!(command, Command::RestoreDefaults) {
            effects.replies.push(if has_failed { NAK } else { ACK });
        }
        explain::record(effects, command, bytes, outcome, &self.terminal);
        self.advance(self.now);
    }

    /// What a command means for the line and the parser rather than for the screen.
    fn follow(&mut self, command: &Command, bytes: &[u8], effects: &mut Effects) {
        let mut remembered = bytes.to_vec();
        match *command {
            Command::Unframed(byte) => effects.printed.push(byte),
            Command::Route(route) => self.router.route = route,
            Command::Attention(code) => {
                // A display that starts afresh answers only to the original code.
                remembered[..2].copy_from_slice(&self.terminal.grammar.attention);
                self.context.attention = code;
            }
            Command::SwitchSet(grammar) => {
                self.context.attention = grammar.attention;
                self.modes.retain(|((kind, _), _)| {
                    *kind != mem::discriminant(&Command::Attention([0; 2]))
                });
            }
            Command::Reset | Command::RestoreDefaults => {
                let page = self.terminal.does(Habits::FORGIVING).then_some(Command::Page(0));
                let kept = [page.as_ref(), Some(&Command::SwitchSet(self.terminal.grammar))]
                    .map(|command| command.map(mem::discriminant));
                self.modes.retain(|((kind, _), _)| kept.contains(&Some(*kind)));
            }
            _ => {}
        }
        if !matches!(command, Command::Route(_) | Command::Filler) {
            self.recording.hear(command, bytes.len(), self.now);
        }
        if let Some(mode) = command.mode() {
            self.remember((mem::discriminant(command), mode), remembered);
        }
    }

    fn remember(&mut self, key: ModeKey, bytes: Vec<u8>) {
        self.modes.retain(|(other, _)| *other != key);
        self.modes.push((key, bytes));
        while self.modes.iter().map(|(_, bytes)| bytes.len()).sum::<usize>() > LONGEST_MEMORY {
            self.modes.remove(0);
        }
    }

    /// Shows bytes that were held as the start of a UTF-8 character as what they are alone.
    fn release_text(&mut self, effects: &mut Effects) {
        if self.holds_utf8() {
            for code in mem::take(&mut self.pending) {
                self.run(&Command::Text(code), &[code], effects);
            }
        }
    }

    fn drop_pending(&mut self, effects: &mut Effects) {
        self.release_text(effects);
        match mem::take(&mut self.pending)[..] {
            [] => {}
            [byte] if self.terminal.grammar.attention != [0; 2] => {
                self.run(&Command::Unframed(byte), &[byte], effects);
            }
            ref bytes => {
                effects.unknown_commands += 1;
                explain::unfinished(effects, bytes);
            }
        }
    }
}

impl Emulator for Reader {
    fn feed(&mut self, bytes: &[u8], now: Instant, effects: &mut Effects) {
        self.advance(now);
        bytes.iter().for_each(|byte| self.hear(*byte, effects));
    }

    fn settle(&mut self, now: Instant) {
        // Where UTF-8 is certain, the rest of the character is worth waiting for.
        if !self.terminal.characters().only_utf8() {
            self.now = now;
            self.release_text(&mut Effects::default());
        }
    }

    fn abandon_unfinished(&mut self, effects: &mut Effects) {
        let held = self.router.release();
        self.print(&held, effects);
        self.drop_pending(effects);
        self.recording.abandon();
    }

    fn advance(&mut self, now: Instant) -> Option<Instant> {
        self.now = now;
        let terminal = &mut self.terminal;
        let replay = self.recording.play(now, |command, at| {
            terminal.apply(command, at, &mut Vec::new());
        });
        replay.into_iter().chain(terminal.advance(now)).min()
    }

    fn screen(&self) -> Screen {
        self.terminal.screen()
    }

    fn load_row(&mut self, row: usize, cells: &[Cell]) {
        if row < self.terminal.model.size.rows {
            self.recording.stop();
            self.terminal.load_row(row, cells);
        }
    }

    fn is_printing(&self) -> bool {
        self.router.route != Route::Display
    }

    fn memory(&self) -> EmulatorMemory {
        EmulatorMemory(self.modes.iter().flat_map(|(_, bytes)| bytes.iter().copied()).collect())
    }

    fn recall(&mut self, memory: &EmulatorMemory, now: Instant) {
        let mut discarded = Effects::default();
        self.is_recalling = true;
        self.feed(&memory.0[..memory.0.len().min(LONGEST_MEMORY)], now, &mut discarded);
        self.abandon_unfinished(&mut discarded);
        self.is_recalling = false;
    }
}
