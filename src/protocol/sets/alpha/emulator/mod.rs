//! The sign in software: receives packets, stores files, and plays them.

mod layout;
mod memory;
mod playlist;
mod sign;
mod tokens;

use std::time::Instant;

use self::layout::{Layout, MOST_WORK};
use self::playlist::{Line, Moment, Page};
use self::sign::{Outcome, Sign};
use self::tokens::{Decoder, Token, tokens};
use super::language::{TIME_OUT, command};
use super::packet::{self, Command, Received, Receiver};
use crate::protocol::{
    Commanded, Effect, Effects, Emulator, EmulatorOptions, Evidence, Model, SavedModes, SavedPlace,
    SkipReason, SkippedCommand, Step, StepKind,
};
use crate::screen::{Cell, Pixels, Screen, Size};
use crate::text::cut_between_numbers;

/// The files that do not fit in this many bytes are lost at a restart.
const MOST_SAVED: usize = 4096;
/// Queries get no answer once this many bytes of replies have been made at one time. A query of four
/// bytes can ask for a whole file.
const MOST_REPLY_BYTES: usize = 32 * 1024;
/// Of a travelling row, other displays get at most this many characters. A sign holds fewer.
const LONGEST_MARQUEE: usize = 256;
/// From the `01` to the `02`, with one address.
const HEADER_LENGTH: usize = 5;
/// A packet of this type first replaces the file table with TEXT files from A to Z.
const ERASING_TYPE: u8 = b'z';

/// An Alpha sign in software. It shows characters of one size, and of all effects only travelling
/// and flashing.
#[derive(Clone)]
pub struct AlphaEmulator {
    size: Size,
    address: Option<u8>,
    is_guessed: bool,
    decoder: Decoder,
    receiver: Receiver,
    last_byte: Instant,
    /// Whether stray bytes have come since the last command.
    is_in_noise: bool,
    sign: Sign,
    /// What the files show. They are laid out again from `pages_until` on.
    pages: Vec<Page>,
    pages_until: Option<Instant>,
    /// When the first page began.
    started: Instant,
    now: Instant,
    /// The work of the layouts, and the bytes of the replies, since `now` last moved.
    layout_work: usize,
    reply_bytes: usize,
    /// Hides the files until one is written, because a row did not come as bytes.
    loaded: Option<Page>,
}

impl AlphaEmulator {
    pub fn new(model: &Model, options: EmulatorOptions, now: Instant) -> AlphaEmulator {
        let mut sign = Sign::default();
        sign.assumes_files = options.input_charset.is_some();
        AlphaEmulator {
            size: model.size,
            address: model.address,
            is_guessed: options.is_guessed,
            decoder: Decoder {
                page: model.pages.first().cloned(),
                input_charset: options.input_charset,
            },
            receiver: Receiver::default(),
            last_byte: now,
            is_in_noise: false,
            sign,
            pages: Vec::new(),
            pages_until: None,
            started: now,
            now,
            layout_work: 0,
            reply_bytes: 0,
            loaded: None,
        }
    }

    #[cfg(test)]
    pub fn layout_work(&self) -> usize {
        self.layout_work
    }

    fn is_reading_till(&self) -> bool {
        self.decoder.input_charset.is_some()
    }

    /// The type under which `header` names this sign, if it does. When reading a till, the emulator
    /// is a sign of any type, and without an address of its own it has every address.
    fn addressed_type(&self, header: &[u8]) -> Option<u8> {
        let own = format!("{:02X}", self.address.unwrap_or(0));
        let own_types: &[u8] = if self.size.rows == 1 { b"1^" } else { b"2" };
        header.split(|byte| *byte == b',').find_map(|field| {
            let field = match field {
                // Some programs send a stray byte after the address.
                [start @ .., _] if start.len() == 3 && self.is_reading_till() => start,
                _ => field,
            };
            let (&kind, address) = field.split_first().filter(|(_, rest)| rest.len() == 2)?;
            let has_type = b"Z?!z".contains(&kind)
                || own_types.contains(&kind)
                || (self.is_reading_till() && field != packet::REPLY_HEADER);
            let is_digit =
                |(digit, own): (&u8, u8)| *digit == b'?' || digit.eq_ignore_ascii_case(&own);
            let has_address = address == b"00"
                || address.iter().zip(own.bytes()).all(is_digit)
                || (self.is_reading_till() && self.address.is_none());
            (has_type && has_address).then_some(kind)
        })
    }

    fn take(&mut self, received: Received, effects: &mut Effects) {
        match received {
            Received::Outside(bytes) => self.ignore(&bytes, effects),
            Received::Command(command) => {
                self.is_in_noise = false;
                let outcome = self.run(&command, effects);
                let skipped = outcome.err().map(|reason| {
                    let opcode = &command.body[..command.body.len().min(1)];
                    // The first byte of a damaged command may be text.
                    let opcode = if command.damage.is_none() { opcode } else { &[] };
                    SkippedCommand::new(reason, opcode, command.body.len())
                });
                self.explain(&command, skipped, effects);
                skipped.into_iter().for_each(|skipped| effects.skip(skipped));
            }
        }
    }

    /// Takes bytes from outside a packet. A run of them counts as one error.
    fn ignore(&mut self, bytes: &[u8], effects: &mut Effects) {
        let is_filler = !self.is_in_noise && is_padding(bytes);
        if !is_filler && !std::mem::replace(&mut self.is_in_noise, true) {
            effects.skip(SkippedCommand::new(SkipReason::Unknown, &[], bytes.len()));
        }
        let (kind, meaning) = match is_filler {
            true => (StepKind::Filler, "filler"),
            false => (StepKind::Command, "ignored: outside a packet"),
        };
        match effects.trace.as_mut().and_then(|steps| steps.last_mut()) {
            Some(step) if step.meaning == meaning => step.bytes.extend(bytes),
            _ => trace(effects, kind, bytes, || meaning.to_owned()),
        }
    }

    fn run(&mut self, command: &Command, effects: &mut Effects) -> Result<(), SkipReason> {
        let kind = self.addressed_type(&command.header).ok_or(SkipReason::OtherAddress)?;
        if command::is_query(&command.body) && self.reply_bytes > MOST_REPLY_BYTES {
            return Err(SkipReason::QueueFull);
        }
        // Even a command that fails can empty a file.
        self.pages_until = Some(self.now);
        if let Some(damage) = command.damage {
            self.sign.note_damage(&command.body, damage);
            return Err(damage.reason());
        }
        let is_first_of_packet = !command.before.is_empty();
        if kind == ERASING_TYPE && is_first_of_packet {
            let table: String = ('A'..='Z').map(|label| format!("{label}AU0096FF00")).collect();
            self.sign.memory.set_table(table.as_bytes())?;
        }
        match self.sign.run(&command.body, self.now)? {
            Outcome::NewFiles => self.started = self.now,
            Outcome::NewText => {}
            Outcome::Reply(reply) => {
                let packet = packet::from_sign(&reply);
                self.reply_bytes += packet.len();
                effects.replies.extend(packet);
                return Ok(());
            }
            Outcome::Nothing => return Ok(()),
        }
        self.loaded = None;
        effects.commanded |= Commanded::TEXT;
        for (token, bytes) in tokens(file_of(&command.body)) {
            if matches!(token, Token::Unknown) {
                effects.skip(SkippedCommand::new(SkipReason::Unknown, bytes, bytes.len()));
            }
        }
        Ok(())
    }

    fn explain(&self, command: &Command, skipped: Option<SkippedCommand>, effects: &mut Effects) {
        if effects.trace.is_none() {
            return;
        }
        let Command { header, before, body, after, .. } = command;
        if let Some(skipped) = skipped {
            let bytes = [&before[..], body, after].concat();
            return trace(effects, StepKind::Command, &bytes, || format!("ignored: {skipped}"));
        }
        let start = || format!("start of a packet for {}", header.escape_ascii());
        trace(effects, StepKind::Command, before, start);
        let file = file_of(body);
        trace(effects, StepKind::Command, &body[..body.len() - file.len()], || sign::explain(body));
        for (token, bytes) in tokens(file) {
            let is_text = matches!(token, Token::Text(_) | Token::Extended(_));
            let kind = if is_text { StepKind::Text } else { StepKind::Command };
            trace(effects, kind, bytes, || self.decoder.explain(&token));
        }
        trace(effects, StepKind::Command, after, || "end of the command".to_owned());
    }

    fn move_to(&mut self, now: Instant) {
        if now != self.now {
            (self.now, self.layout_work, self.reply_bytes) = (now, 0, 0);
        }
    }

    fn lay_out_if_due(&mut self) {
        if self.pages_until.is_some_and(|until| until <= self.now) {
            let time = self.sign.time_as_text(self.now);
            let layout = Layout::of(&self.sign.memory, &self.decoder, self.size, &time);
            self.pages_until = self.sign.next_minute(self.now).filter(|_| layout.shows_time);
            self.layout_work += layout.work;
            self.pages = layout.pages;
        }
    }

    fn travelling_cells(&self, row: usize) -> Option<&[Cell]> {
        self.moment()?.page.get(row).filter(|line| line.travels).map(|line| &line.cells[..])
    }

    fn moment(&self) -> Option<Moment<'_>> {
        let pages = self.loaded.as_ref().map_or(&self.pages[..], std::slice::from_ref);
        playlist::moment(pages, self.now.saturating_duration_since(self.started), self.size.columns)
    }
}

/// `None` stands for a packet's header.
fn weigh(received: Option<&Received>) -> Evidence {
    match received {
        None => Evidence::drawing(HEADER_LENGTH),
        Some(Received::Outside(bytes)) if is_padding(bytes) => Evidence::NONE,
        Some(Received::Command(Command { damage: None, header, .. })) if !header.is_empty() => {
            Evidence::drawing(HEADER_LENGTH)
        }
        Some(_) => Evidence::ERROR,
    }
}

/// Zeros start each packet, and programs often end one with a newline.
fn is_padding(bytes: &[u8]) -> bool {
    matches!(bytes, [0 | b'\r' | b'\n'])
}

/// The contents of the file that a command writes. Empty for other commands.
fn file_of(body: &[u8]) -> &[u8] {
    match body {
        [command::WRITE_TEXT | command::WRITE_STRING, _, contents @ ..] => contents,
        _ => &[],
    }
}

fn trace(effects: &mut Effects, kind: StepKind, bytes: &[u8], meaning: impl FnOnce() -> String) {
    if let Some(steps) = effects.trace.as_mut().filter(|_| !bytes.is_empty()) {
        steps.push(Step { kind, bytes: bytes.to_vec(), meaning: meaning() });
    }
}

impl Emulator for AlphaEmulator {
    fn feed(&mut self, mut bytes: &[u8], now: Instant, effects: &mut Effects) {
        // `auto` feeds no bytes to get the screen after any command. A flood must not lay out each.
        let is_only_look = bytes.is_empty();
        while !bytes.is_empty() {
            bytes = &bytes[self.feed_command(bytes, now, effects)..];
        }
        self.move_to(now);
        if !is_only_look || self.layout_work < MOST_WORK / 2 {
            self.lay_out_if_due();
        }
    }

    fn feed_command(&mut self, bytes: &[u8], now: Instant, effects: &mut Effects) -> usize {
        self.move_to(now);
        // A till may be slower than a sign allows. Its caller decides when it has given up.
        if !self.is_reading_till() && now.saturating_duration_since(self.last_byte) > TIME_OUT {
            self.abandon_unfinished(effects);
        }
        self.last_byte = now;
        for (count, &byte) in (1..).zip(bytes) {
            let received = self.receiver.push(byte);
            if received.is_none() && !self.receiver.has_just_read_header() {
                continue;
            }
            if self.is_guessed {
                effects.evidence += weigh(received.as_ref());
            }
            if let Some(received) = received {
                self.take(received, effects);
            }
            return count;
        }
        bytes.len()
    }

    fn copy(&self) -> Option<Box<dyn Emulator>> {
        Some(Box::new(self.clone()))
    }

    fn is_mid_command(&self) -> bool {
        self.receiver.is_in_packet()
    }

    fn abandon_unfinished(&mut self, effects: &mut Effects) {
        if let Some(received) = self.receiver.abandon() {
            self.take(received, effects);
            self.advance(self.now);
        }
    }

    fn advance(&mut self, now: Instant) -> Option<Instant> {
        self.move_to(self.now.max(now));
        self.lay_out_if_due();
        let now = self.now;
        let next_step = self.moment().and_then(|moment| Some(now + moment.until_change?));
        next_step.into_iter().chain(self.pages_until).min()
    }

    fn screen(&self) -> Screen {
        let mut screen = Screen::blank(self.size, 1);
        if let Some(Moment { page, elapsed, .. }) = self.moment() {
            let rows = page.iter().flat_map(|line| line.cells_at(elapsed, self.size.columns));
            screen.cells = rows.collect();
        }
        Screen { panel: Some(Pixels::of_cells(self.size, &screen.cells)), ..screen }
    }

    fn marquee(&self, row: usize) -> Option<String> {
        let cells = self.travelling_cells(row)?;
        let text = Vec::from_iter(cells.iter().take(2 * LONGEST_MARQUEE).map(|it| it.character));
        let is_cut = text.len() > LONGEST_MARQUEE;
        let length = if is_cut { cut_between_numbers(&text, LONGEST_MARQUEE) } else { text.len() };
        Some(text[..length].iter().collect())
    }

    /// A text that was cut may have lost its last number, so it gives none.
    fn whole_text(&self, row: usize) -> Option<String> {
        let is_cut = self.travelling_cells(row)?.len() > LONGEST_MARQUEE;
        if is_cut { Some(String::new()) } else { self.marquee(row) }
    }

    /// A row that the files show anyway changes nothing. So they play on after a reload or a
    /// restart, which load every row.
    fn load_row(&mut self, row: usize, cells: &[Cell]) {
        let Size { rows, columns } = self.size;
        let mut cells = cells.to_vec();
        cells.resize(columns, Cell::BLANK);
        let is_in = |page: &Page| page[row].ever_shows(&cells, columns);
        if row >= rows || (self.loaded.is_none() && self.pages.iter().any(is_in)) {
            return;
        }
        let showing = self.moment().map(|moment| moment.page.clone());
        let mut page = showing.unwrap_or_else(|| vec![Line::default(); rows]);
        page[row] = Line { cells, travels: false, speed: Effect::default().speed };
        self.loaded = Some(page);
    }

    /// A program writes its file table and TEXT files once, and afterwards only STRING files.
    fn saved_modes(&self) -> SavedModes {
        let mut saved = Vec::new();
        for command in self.sign.memory.as_commands() {
            let packet = packet::to_sign(None, &command, false);
            if saved.len() + packet.len() <= MOST_SAVED {
                saved.extend(packet);
            }
        }
        SavedModes(saved)
    }

    fn saved_place(&self) -> SavedPlace {
        SavedPlace::within(self.receiver.unfinished())
    }

    fn restore_modes(&mut self, saved: &SavedModes, now: Instant) {
        let effects = &mut Effects::default();
        self.feed(&saved.0[..saved.0.len().min(MOST_SAVED)], now, effects);
        self.abandon_unfinished(effects);
    }
}
