//! The emulator that all character displays share. It gathers bytes into commands, with the help of
//! a set's grammar, and carries them out on a [`DeviceState`].

mod animation;
mod borrowed;
mod characters;
mod device;
mod evidence;
mod explain;
mod flow;
mod grid;
mod long_line;
mod macros;
mod missing_cr;
mod narrow;
mod periods;
mod router;
mod window_corners;

use std::collections::VecDeque;
use std::mem::{self, Discriminant};
use std::time::Instant;

use self::characters::{Utf8, read_utf8};
use crate::protocol::character::grammar::{
    Behaviour, Command, Context, EntryMode, Grammar, Parsed, Route,
};

use self::device::DeviceState;
use self::evidence::weigh;
use self::macros::Macro;
use self::router::{RouteMatch, Routed, Router};
use super::ascii::{ACK, NAK};
use crate::protocol::{
    Effects, Emulator, EmulatorOptions, Model, SavedModes, SavedPlace, SkipReason, SkippedCommand,
};
use crate::screen::{Cell, Position, Screen};

/// Beyond this size, the oldest saved modes are forgotten. Only very many glyph downloads reach it.
const MOST_MODE_BYTES: usize = 4096;

/// Identifies a mode: the kind of command that sets it, and the number from [`Command::mode`].
type ModeKey = (Discriminant<Command>, usize);

/// The [`Emulator`] of every command set that has a [`Grammar`].
#[derive(Clone)]
struct CharacterEmulator {
    device: DeviceState,
    router: Router,
    stored_macro: Macro,
    context: Context,
    /// The start of a command or of a UTF-8 character.
    pending: Vec<u8>,
    /// The bytes of the last command that set each mode, oldest first.
    modes: Vec<(ModeKey, Vec<u8>)>,
    /// Saved modes are being restored, so commands that set no mode are dropped.
    is_restoring: bool,
    /// The last command was a frame, which ends with a CR.
    follows_frame: bool,
    /// The last command cancelled a window, and the window's corners may follow.
    may_get_corners: bool,
    now: Instant,
}

/// An emulator of `model` that parses with `grammar`.
pub fn emulator(
    grammar: &'static Grammar,
    model: &Model,
    options: EmulatorOptions,
    now: Instant,
) -> Box<dyn Emulator> {
    Box::new(CharacterEmulator {
        router: Router::new(model, grammar, options.is_guessed),
        device: DeviceState::new(model, grammar, options, now),
        stored_macro: Macro::default(),
        context: Context {
            glyph_format: model.quirks.glyph_format,
            glyph_low_bits: model.quirks.glyph_low_bits,
            blink_tick: model.quirks.blink_tick,
            has_datecs_commands: model.quirks.has_datecs_commands,
            attention: grammar.attention,
            follows_unknown: false,
        },
        pending: Vec::new(),
        modes: Vec::new(),
        is_restoring: false,
        follows_frame: false,
        may_get_corners: false,
        now,
    })
}

impl CharacterEmulator {
    fn receive(&mut self, byte: u8, effects: &mut Effects) {
        if self.router.route == Route::Display {
            return self.parse_and_run(&[byte], effects);
        }
        let Routed { data, command } = self.router.feed(byte);
        self.print(&data, effects);
        if let Some((bytes, route)) = command {
            self.drop_pending(effects);
            self.run(&Command::Route(route), &bytes, effects);
        }
    }

    fn print(&mut self, data: &[u8], effects: &mut Effects) {
        effects.printed.extend_from_slice(data);
        if self.router.route == Route::Both {
            self.parse_and_run(data, effects);
        } else {
            explain::printed(effects, data);
        }
    }

    fn parse_and_run(&mut self, bytes: &[u8], effects: &mut Effects) {
        let mut unread = VecDeque::from(bytes.to_vec());
        while let Some(byte) = unread.pop_front() {
            self.pending.push(byte);
            if self.may_get_corners {
                match window_corners::read(&self.pending) {
                    Some(Parsed::More) => {}
                    Some(_) => {
                        let corners = mem::take(&mut self.pending);
                        self.run(&Command::Filler, &corners, effects);
                    }
                    None => self.reread_corners(effects),
                }
                continue;
            }
            let own = self.parse();
            let borrowed = self.borrow(&own);
            let is_borrowed = borrowed.is_some();
            let (length, command) = match borrowed.unwrap_or(own) {
                Parsed::More => continue,
                Parsed::Done(command) => (self.pending.len(), command),
                Parsed::Early(length, command) => (length, command),
            };
            let mut bytes = mem::take(&mut self.pending);
            for byte in bytes.drain(length..).rev() {
                unread.push_front(byte);
            }
            let command = self.make_lenient(command, &bytes);
            self.run_and_weigh(&command, &bytes, is_borrowed, effects);
        }
    }

    /// Reads the bytes that were held back as a window's corners as ordinary commands.
    fn reread_corners(&mut self, effects: &mut Effects) {
        if mem::take(&mut self.may_get_corners) {
            let held = mem::take(&mut self.pending);
            self.parse_and_run(&held, effects);
        }
    }

    fn is_guessed(&self) -> bool {
        self.device.options().is_guessed
    }

    fn borrow(&self, own: &Parsed) -> Option<Parsed> {
        let pages = &self.device.options().borrowed_pages;
        self.is_guessed().then(|| borrowed::decode(&self.pending, own, pages))?
    }

    fn make_lenient(&self, command: Command, bytes: &[u8]) -> Command {
        match command {
            _ if !self.is_guessed() => command,
            // The program ends its frames with CR LF. It does not want the paper fed.
            Command::Unframed(b'\n') if self.follows_frame => Command::Filler,
            Command::Unknown => self.complete(bytes, 1).unwrap_or(Command::Unknown),
            // An NCR display would show a symbol, but no program asks for that.
            Command::Text(..0x20) if !self.device.behaves(Behaviour::HAS_IBM_MODE) => {
                Command::Unknown
            }
            _ => borrowed::as_in_text(command, bytes),
        }
    }

    fn complete(&self, bytes: &[u8], shortest: usize) -> Option<Command> {
        missing_cr::complete(bytes, shortest, |bytes| self.decode(bytes))
    }

    fn parse(&self) -> Parsed {
        let bytes = &self.pending[..];

        if self.is_reading_utf8() {
            return match read_utf8(bytes) {
                Utf8::Character(character) => Parsed::Done(Command::Character(character)),
                Utf8::Unfinished => Parsed::More,
                Utf8::Invalid => Parsed::Early(1, Command::Text(bytes[0])),
            };
        }
        match self.router.recognise(bytes) {
            RouteMatch::Command(route) => Parsed::Done(Command::Route(route)),
            // Text is never held back, even if a routing command starts with it.
            RouteMatch::Maybe if bytes[0].is_ascii_control() => Parsed::More,
            RouteMatch::Maybe | RouteMatch::No => {
                self.parse_held_back().unwrap_or_else(|| self.decode(bytes))
            }
        }
    }

    /// Finds a command that was complete earlier, but was held back because it could still have
    /// become a routing command.
    fn parse_held_back(&self) -> Option<Parsed> {
        for length in 1..self.pending.len() {
            let start = &self.pending[..length];
            let RouteMatch::Maybe = self.router.recognise(start) else { break };
            if let Parsed::Done(command) = self.decode(start) {
                return Some(Parsed::Early(length, command));
            }
        }
        None
    }

    fn decode(&self, bytes: &[u8]) -> Parsed {
        (self.device.grammar.decode)(bytes, &self.context)
    }

    fn is_reading_utf8(&self) -> bool {
        let Some(&first) = self.pending.first() else { return false };
        self.device.characters().may_start_utf8(first)
            && matches!(self.decode(&[first]), Parsed::Done(Command::Text(_)))
    }

    fn run(&mut self, command: &Command, bytes: &[u8], effects: &mut Effects) {
        self.run_and_weigh(command, bytes, false, effects);
    }

    fn run_and_weigh(
        &mut self,
        command: &Command,
        bytes: &[u8],
        is_borrowed: bool,
        effects: &mut Effects,
    ) {
        if self.is_restoring && command.mode().is_none() {
            return;
        }
        let acknowledges =
            self.device.grammar.acknowledges.is_some_and(|start| bytes.starts_with(start));
        let skipped = self.carry_out(command, bytes, effects).err();
        if let Some(reason) = skipped {
            self.skip(reason, bytes, effects);
        }
        if self.is_guessed() {
            let evidence = weigh(command, bytes, skipped, self.device.model.size);
            effects.evidence += if is_borrowed { evidence.borrowed() } else { evidence };
            self.follows_frame = matches!(bytes, [_, .., b'\r']);
        }
        let has_failed = skipped.is_some_and(SkipReason::is_error);
        self.context.follows_unknown = has_failed;
        self.may_get_corners = window_corners::may_follow(command);
        if acknowledges && !matches!(command, Command::RestoreDefaults) {
            effects.replies.push(if has_failed { NAK } else { ACK });
        }
        explain::record(effects, command, bytes, skipped, &self.device);
        self.advance(self.now);
    }

    fn carry_out(
        &mut self,
        command: &Command,
        bytes: &[u8],
        effects: &mut Effects,
    ) -> Result<(), SkipReason> {
        self.device.check(command)?;
        self.device.apply(command, self.now, &mut effects.replies).ok_or(SkipReason::OutOfRange)?;
        self.update_parser(command, bytes, effects);
        effects.commanded |= command.commanded();
        Ok(())
    }

    fn skip(&self, reason: SkipReason, bytes: &[u8], effects: &mut Effects) {
        let opcode = self.device.grammar.opcode(bytes, &self.context);
        effects.skip(SkippedCommand::new(reason, opcode, bytes.len()));
    }

    /// Applies the effects that a command has on routing, parsing, the macro and the saved modes.
    fn update_parser(&mut self, command: &Command, bytes: &[u8], effects: &mut Effects) {
        let mut remembered = bytes.to_vec();
        match *command {
            Command::Unframed(byte) => effects.printed.push(byte),
            Command::Route(route) => {
                if route == Route::Display && self.router.route != Route::Display {
                    effects.print_job_ends.push(effects.printed.len());
                }
                self.router.route = route;
            }
            Command::Attention(code) => {
                // The saved command is replayed to a new emulator, which expects the original code.
                remembered[..2].copy_from_slice(&self.device.grammar.attention);
                self.context.attention = code;
            }
            Command::SwitchSet(grammar) => {
                self.context.attention = grammar.attention;
                let attention = mem::discriminant(&Command::Attention([0; 2]));
                self.modes.retain(|((kind, _), _)| *kind != attention);
            }
            Command::Reset | Command::TestAndReset(_) | Command::RestoreDefaults => {
                // A reset does not change the command set. In plain text it keeps the page too.
                let keeps_page = self.device.behaves(Behaviour::PLAIN_TEXT);
                let page = mem::discriminant(&Command::Page(0));
                let switch_set = mem::discriminant(&Command::SwitchSet(self.device.grammar));
                let glyph = mem::discriminant(&Command::DefineGlyphs(0, Vec::new()));
                let entry_mode = mem::discriminant(&Command::EntryMode(EntryMode::Overwrite));
                let keeps_entry_mode = self.device.reset_keeps_entry_mode();
                let kept_glyphs = &self.device.characters().glyphs;
                self.modes.retain(|&((kind, number), _)| {
                    kind == switch_set
                        || (keeps_entry_mode && kind == entry_mode)
                        || (keeps_page && kind == page)
                        || (kind == glyph && kept_glyphs.contains_key(&(number as u8)))
                });
            }
            _ => {}
        }
        if !matches!(command, Command::Route(_) | Command::Filler) {
            self.stored_macro.observe(command, bytes.len(), self.now);
        }
        if let Some(mode) = command.mode() {
            self.remember((mem::discriminant(command), mode), remembered);
        }
    }

    fn remember(&mut self, key: ModeKey, bytes: Vec<u8>) {
        self.modes.retain(|(other, _)| *other != key);
        self.modes.push((key, bytes));
        while self.modes.iter().map(|(_, bytes)| bytes.len()).sum::<usize>() > MOST_MODE_BYTES {
            self.modes.remove(0);
        }
    }

    /// Shows bytes that were held back as the start of a UTF-8 character as single characters.
    fn release_text(&mut self, effects: &mut Effects) {
        if self.is_reading_utf8() {
            for code in mem::take(&mut self.pending) {
                self.run(&Command::Text(code), &[code], effects);
            }
        }
    }

    /// Ends whatever is half read.
    fn drop_pending(&mut self, effects: &mut Effects) {
        self.reread_corners(effects);
        self.release_text(effects);
        match mem::take(&mut self.pending)[..] {
            [] => {}
            [byte] if self.device.grammar.has_attention_code() => {
                self.run(&Command::Unframed(byte), &[byte], effects);
            }
            ref bytes => {
                self.skip(SkipReason::Unfinished, bytes, effects);
                explain::unfinished(effects, bytes);
            }
        }
    }
}

impl Emulator for CharacterEmulator {
    fn feed(&mut self, bytes: &[u8], now: Instant, effects: &mut Effects) {
        self.advance(now);
        for &byte in bytes {
            self.receive(byte, effects);
        }
    }

    fn feed_command(&mut self, bytes: &[u8], now: Instant, effects: &mut Effects) -> usize {
        self.advance(now);
        let held = self.pending.len();
        for (count, &byte) in (1..).zip(bytes) {
            self.receive(byte, effects);
            if self.pending.len() != held + count || self.is_printing() {
                return count;
            }
        }
        bytes.len()
    }

    fn copy(&self) -> Option<Box<dyn Emulator>> {
        Some(Box::new(self.clone()))
    }

    fn feed_text(&mut self, text: &str, now: Instant, effects: &mut Effects) {
        self.advance(now);
        for byte in text.bytes() {
            // Set for each byte, since a reset in the text clears it.
            self.device.set_known_utf8(true);
            self.receive(byte, effects);
        }
        self.device.set_known_utf8(false);
    }

    fn start_write(&mut self) {
        self.device.start_write();
    }

    fn has_repainted(&self) -> bool {
        !self.is_mid_command() && self.device.has_repainted()
    }

    fn is_between_commands(&self) -> bool {
        !self.is_mid_command() && !self.may_print()
    }

    fn is_mid_command(&self) -> bool {
        !self.pending.is_empty()
    }

    fn may_print(&self) -> bool {
        // In a set with an attention code, the bytes between commands are the printer's.
        self.is_printing() || self.device.grammar.has_attention_code()
    }

    fn pause(&mut self, now: Instant, effects: &mut Effects) {
        if window_corners::is_also_a_command(&self.pending) {
            self.reread_corners(effects);
        }
        // A text that does not fill its row may still lack the last digits of a price.
        if self.is_guessed()
            && let Some(command) = self.complete(&self.pending, self.device.model.size.columns)
            && self.pending.is_ascii()
        {
            let bytes = mem::take(&mut self.pending);
            self.run(&command, &bytes, effects);
        }
        // If the input is known to be UTF-8, the rest of the character is worth waiting for.
        if !self.device.characters().only_utf8() {
            self.now = now;
            self.release_text(effects);
        }
        self.device.pause();
    }

    fn abandon_unfinished(&mut self, effects: &mut Effects) {
        let held = self.router.release();
        self.print(&held, effects);
        self.drop_pending(effects);
        self.stored_macro.abandon();
        self.device.return_to_screen();
    }

    fn advance(&mut self, now: Instant) -> Option<Instant> {
        self.now = now;
        let device = &mut self.device;
        let replay = self.stored_macro.play(now, |command, at| {
            device.apply(command, at, &mut Vec::new());
        });
        replay.into_iter().chain(device.advance(now)).min()
    }

    fn marquee(&self, row: usize) -> Option<String> {
        self.device.marquee(row)
    }

    fn screen(&self) -> Screen {
        self.device.screen()
    }

    fn wrapped_text(&self, row: usize) -> Option<String> {
        self.device.wrapped_text(row)
    }

    fn whole_text(&self, row: usize) -> Option<String> {
        self.device.whole_text(row)
    }

    fn load_row(&mut self, row: usize, cells: &[Cell]) {
        if row < self.device.model.size.rows {
            self.stored_macro.stop();
            self.device.load_row(row, cells);
        }
    }

    fn load_cursor(&mut self, cursor: Position) {
        self.device.load_cursor(cursor);
    }

    fn rows_written_whole(&self) -> u8 {
        self.device.rows_written_whole()
    }

    fn load_rows_written_whole(&mut self, rows: u8) {
        self.device.load_rows_written_whole(rows);
    }

    fn dialect(&self) -> Option<&'static str> {
        self.is_guessed().then_some(self.device.grammar.name)
    }

    fn is_printing(&self) -> bool {
        self.router.route != Route::Display
    }

    fn held_printer_bytes(&self) -> &[u8] {
        self.router.held()
    }

    fn saved_route(&self) -> SavedModes {
        let route = mem::discriminant(&Command::Route(Route::Display));
        let saved = self.modes.iter().find(|((kind, _), _)| *kind == route);
        SavedModes(saved.map(|(_, bytes)| bytes.clone()).unwrap_or_default())
    }

    fn saved_modes(&self) -> SavedModes {
        SavedModes(self.modes.iter().flat_map(|(_, bytes)| bytes.iter().copied()).collect())
    }

    fn saved_place(&self) -> SavedPlace {
        let unfinished = match self.router.route {
            Route::Display => self.pending.clone(),
            _ => self.held_printer_bytes().to_vec(),
        };
        SavedPlace { unfinished, ..self.device.saved_place() }
    }

    fn restore_place(&mut self, place: &SavedPlace) {
        self.device.restore_place(place);
    }

    fn restore_modes(&mut self, saved: &SavedModes, now: Instant) {
        let mut discarded = Effects::default();
        self.is_restoring = true;
        self.feed(&saved.0[..saved.0.len().min(MOST_MODE_BYTES)], now, &mut discarded);
        self.abandon_unfinished(&mut discarded);
        self.is_restoring = false;
    }
}
