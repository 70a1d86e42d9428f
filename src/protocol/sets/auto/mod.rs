//! `input = "auto"`: works out which command set a till speaks, while it reads the till.
//!
//! One dialect leads: its emulator reads the bytes, and its screen is shown. Each command adds to or
//! takes from its score, as [`Evidence`] says. While nothing is doubtful,
//! it reads alone. At a doubtful command there is a contest: the other dialects read the last few
//! commands again, and then read on beside the leader until they fall behind or overtake it.
//!
//! Only the rows of the screen follow the leader at once. Whatever cannot be taken back, such as a
//! reply, waits until the contest ends or the till pauses.

mod common;
mod contest;
mod deferred;
mod dialects;
mod history;
mod reader;
mod receipt;
mod unannounced;

use std::time::Instant;

use self::contest::Contest;
use self::dialects::{Dialect, Dialects, is_opening, may_become_opening};
use self::history::History;
use self::reader::Reader;
use self::receipt::{LONGEST_GAP_IN_RECEIPT, ReceiptCheck};
use self::unannounced::PossibleJob;
use crate::protocol::{
    CommandSet, Commanded, Effects, Emulator, Evidence, InputCharset, Model, SavedModes,
    SavedPlace, Step, StepKind,
};
use crate::screen::{Cell, Picture, Screen, Size};

/// Selects the display in every dialect.
const TO_DISPLAY: &[u8] = b"\x1B=\x02";
/// In a write of more bytes than this, snapshots are put off.
const LONG_WRITE: usize = 256;

/// The emulator for a till that writes to `display`, whose screen now has this `size`.
pub fn auto_emulator(
    display: &Model,
    size: Size,
    input_charset: InputCharset,
    now: Instant,
) -> Box<dyn Emulator> {
    let dialects = Dialects::new(display, size, input_charset);
    Box::new(Recogniser {
        leader: Reader::new(&dialects, dialects.common(), now),
        dialects,
        contest: Contest::default(),
        history: History::default(),
        receipt: ReceiptCheck::default(),
        possible_job: None,
        empty_job_at: None,
        may_be_parameter: false,
        is_after_silence: false,
        is_long_write: false,
        has_written: false,
        needs_line_feed: false,
        now,
    })
}

struct Recogniser {
    dialects: Dialects,
    leader: Reader,
    contest: Contest,
    history: History,
    receipt: ReceiptCheck,
    /// Holds bytes back until it is clear who they are for.
    possible_job: Option<PossibleJob>,
    /// When a silence ended such a job before its first byte. The receipt may still come.
    empty_job_at: Option<Instant>,
    /// The next byte may belong to a command that the leader does not know.
    may_be_parameter: bool,
    /// No whole command or character has come since a long silence.
    is_after_silence: bool,
    is_long_write: bool,
    /// A till has written or cleared, so the text on the screen is not only that of other nodes.
    has_written: bool,
    /// This line starts as a command does. It is text if it ends in CR LF, as the line before it.
    needs_line_feed: bool,
    now: Instant,
}

impl Recogniser {
    fn receive(&mut self, mut bytes: &[u8], effects: &mut Effects) {
        while let Some(&byte) = bytes.first() {
            let mut count = 1;
            if let Some(job) = &mut self.possible_job {
                job.bytes.push(byte);
                if let Some(is_receipt) = job.is_receipt() {
                    self.release_possible_job(is_receipt, effects);
                }
            } else if byte == 0x01 && self.may_start_job() {
                self.possible_job = Some(PossibleJob::of_logic_controls());
            } else if byte == b'G' && self.may_start_bd202_job() {
                self.possible_job = Some(PossibleJob::of_bd202());
            } else {
                count = self.read(bytes, effects);
            }
            bytes = &bytes[count..];
        }
    }

    fn may_start_job(&mut self) -> bool {
        // These two have their own use for the byte.
        let is_known =
            matches!(self.leader.dialect.set, CommandSet::LogicControls | CommandSet::Iee);
        let is_in_command = |rival: &mut Reader| {
            rival.emulator.is_mid_command() && !rival.emulator.allows_long_pauses()
        };
        !is_known
            && !self.may_be_parameter
            && self.is_between_commands()
            && !self.contest.rivals().any(is_in_command)
    }

    fn may_start_bd202_job(&mut self) -> bool {
        // These have their own use for `ESC G`, or hand over to their relative at it.
        let is_known = matches!(
            self.leader.dialect.set,
            CommandSet::Bd202 | CommandSet::Dsp800 | CommandSet::M1000
        );
        !is_known
            && self.history.last_command() == b"\x1B"
            && self.is_mid_command()
            && !self.may_print()
    }

    fn release_possible_job(&mut self, is_receipt: bool, effects: &mut Effects) {
        let Some(PossibleJob { set, to_printer, unread, bytes, .. }) = self.possible_job.take()
        else {
            return;
        };
        if is_receipt {
            self.change_to(self.dialects.of(set), effects);
            let Reader { emulator, effects: own, .. } = &mut self.leader;
            emulator.feed(to_printer, self.now, own);
            own.evidence = Evidence::NONE;
            self.receipt.start_guessed_job();
        } else if !unread.is_empty() {
            self.read(unread, effects);
        }
        self.receive(&bytes, effects);
    }

    /// Reads the first of `bytes`, or more of them within one command. Returns how many it took.
    fn read(&mut self, bytes: &[u8], effects: &mut Effects) -> usize {
        self.look_ahead(bytes[0]);
        // A receipt can hold any bytes, so they are no evidence.
        let may_be_receipt = self.leader.emulator.may_print();
        let is_mid_command = self.leader.emulator.is_mid_command();
        if may_be_receipt {
            self.history.clear();
        } else if !is_mid_command && self.history.starts_part(bytes[0]) {
            self.contest.reach_boundary(&self.leader);
            self.pass_on(effects);
            let may_wait = self.is_long_write && !self.contest.is_open();
            self.history.mark(&mut self.leader, may_wait, self.now);
        }
        let was_contested = self.contest.is_open();
        let needs_each_byte =
            !is_mid_command || was_contested || may_become_opening(self.history.last_command());
        let (evidence, count) =
            self.leader.read(if needs_each_byte { &bytes[..1] } else { bytes }, self.now);
        let (read, byte) = (&bytes[..count], bytes[count - 1]);
        self.history.push(read);
        self.contest.read(read, self.now);
        self.may_be_parameter = evidence.is_error || (byte == 0 && evidence.points == 0);
        if self.is_after_silence {
            self.note_first_command(evidence);
        }
        if !may_be_receipt && (evidence.is_doubtful || self.has_read_opening()) {
            self.contest.open(&self.dialects, &self.leader, &mut self.history, self.now);
        }
        self.judge();
        if evidence.points > 0 && self.leader.effects.printed.is_empty() {
            self.receipt.end_job(effects);
        }
        if evidence != Evidence::NONE && self.leader.emulator.is_printing() {
            self.receipt.select_printer(self.has_written && self.has_text_on_screen());
        }
        // The end of a write passes these on too, and no result may depend on where writes end.
        if evidence != Evidence::NONE || was_contested {
            self.pass_on(effects);
        }
        self.pass_on_printed(effects);
        count
    }

    /// If the first command after a silence is not the leader's, another program has sent it.
    fn note_first_command(&mut self, evidence: Evidence) {
        let command = self.history.last_command();
        self.is_after_silence =
            self.leader.emulator.is_mid_command() || may_become_opening(command);
        if evidence.is_error || is_opening(command, self.leader.dialect) {
            self.history.start_other_program(self.now);
        }
    }

    fn look_ahead(&mut self, next: u8) {
        let ends_as_frame = self.is_awaiting_line_feed() && next != b'\n';
        if (self.leader.look_ahead(next) || ends_as_frame) && !self.may_print() {
            self.contest.open(&self.dialects, &self.leader, &mut self.history, self.now);
            for rival in self.contest.rivals() {
                rival.look_ahead(next);
            }
            self.judge();
        }
    }

    /// Whether the last bytes may open a command of another dialect. Characters do not, if they
    /// only start one more line of a text.
    fn has_read_opening(&mut self) -> bool {
        let last = self.history.last_command();
        if !is_opening(last, self.leader.dialect) {
            return false;
        }
        if last[0].is_ascii_control() {
            return true;
        }
        let ending = self.history.ending_of_text_before(self.now).unwrap_or_default();
        self.needs_line_feed = ending == b"\r\n";
        !self.needs_line_feed && ending != b"\r"
    }

    /// True once, after the CR of a line that is text only if an LF follows.
    fn is_awaiting_line_feed(&mut self) -> bool {
        self.needs_line_feed
            && self.history.last_command() == b"\r"
            && std::mem::take(&mut self.needs_line_feed)
    }

    fn has_text_on_screen(&self) -> bool {
        !self.screen().cells.iter().all(Cell::is_blank)
    }

    fn judge(&mut self) {
        if self.contest.judge(&mut self.leader) {
            self.history.follow(&self.leader);
            self.note_new_leader();
        }
    }

    fn note_new_leader(&mut self) {
        self.receipt.forget_till();
        if let Some(trace) = &mut self.leader.effects.trace {
            trace.insert(0, remark(format!("now read as {}", self.leader.name)));
        }
    }

    /// Hands over what the leader has caused, unless a rival may still overtake it.
    fn pass_on(&mut self, effects: &mut Effects) {
        let text = self.leader.effects.commanded & Commanded::TEXT;
        effects.commanded |= text;
        self.has_written |= !text.is_empty();
        if self.contest.is_undecided() {
            return;
        }
        self.pass_on_printed(effects);
        let own = &mut self.leader.effects;
        effects.commanded |= std::mem::take(&mut own.commanded);
        effects.replies.append(&mut own.replies);
        effects.unknown_commands += std::mem::take(&mut own.unknown_commands);
        effects.skipped.append(&mut own.skipped);
        effects.skipped.truncate(Effects::MOST_SKIPPED);
        if let (Some(trace), Some(steps)) = (&mut effects.trace, &mut own.trace) {
            trace.append(steps);
        }
    }

    fn pass_on_printed(&mut self, effects: &mut Effects) {
        let own = &mut self.leader.effects;
        if self.contest.is_undecided() || (own.printed.is_empty() && own.print_job_ends.is_empty())
        {
            return;
        }
        let printed = std::mem::take(&mut own.printed);
        let mut job_start = 0;
        for job_end in std::mem::take(&mut own.print_job_ends) {
            self.receipt.pass(&printed[job_start..job_end], effects);
            self.receipt.end_job(effects);
            effects.print_job_ends.push(effects.printed.len());
            job_start = job_end;
        }
        let is_selected = self.leader.emulator.is_printing();
        if let Some(bytes) = self.receipt.check(&printed[job_start..], is_selected, effects) {
            self.show_instead(bytes, effects);
        }
    }

    /// Reads `bytes` for the display, although the leader has sent them to the printer.
    fn show_instead(&mut self, mut bytes: Vec<u8>, effects: &mut Effects) {
        self.contest.close();
        let mut held = Effects::default();
        self.leader.emulator.abandon_unfinished(&mut held);
        bytes.extend(held.printed);
        if let Some(trace) = &mut self.leader.effects.trace {
            trace
                .push(remark("that is no receipt, so it is read again for the display".to_owned()));
        }
        if self.leader.emulator.is_printing() {
            self.leader.emulator.feed(TO_DISPLAY, self.now, &mut Effects::default());
        }
        if self.leader.emulator.may_print() {
            self.change_to(self.dialects.common(), effects);
        }
        self.leader.lower_credit();
        for byte in bytes {
            self.read(&[byte], effects);
        }
    }

    fn change_to(&mut self, dialect: Dialect, effects: &mut Effects) {
        self.contest.close();
        self.pass_on(effects);
        self.history.clear();
        let start = self.leader.snapshot(self.now);
        self.leader = Reader::starting_at(&self.dialects, dialect, &start, self.now);
        self.note_new_leader();
    }

    /// Call this before reading. An emulator keeps a trace only if it is asked to.
    fn prepare(&mut self, now: Instant, effects: &Effects) {
        self.now = now;
        if effects.trace.is_some() {
            self.dialects.keeps_trace = true;
            self.leader.effects.trace.get_or_insert_default();
        }
    }

    /// Call this after reading. It brings the screens up to date.
    fn finish(&mut self, effects: &mut Effects) {
        let now = self.now;
        for reader in self.readers() {
            reader.emulator.advance(now);
        }
        self.pass_on(effects);
    }

    fn readers(&mut self) -> impl Iterator<Item = &mut Reader> {
        std::iter::once(&mut self.leader).chain(self.contest.rivals())
    }
}

/// A line of the trace that stands for no bytes.
fn remark(meaning: String) -> Step {
    Step { kind: StepKind::Command, bytes: Vec::new(), meaning }
}

impl Emulator for Recogniser {
    fn feed(&mut self, bytes: &[u8], now: Instant, effects: &mut Effects) {
        self.prepare(now, effects);
        let empty_job_at = self.empty_job_at.take_if(|_| !bytes.is_empty());
        if empty_job_at.is_some_and(|at| now < at + LONGEST_GAP_IN_RECEIPT)
            && self.is_between_commands()
        {
            self.possible_job =
                Some(PossibleJob { unread: b"", ..PossibleJob::of_logic_controls() });
        }
        self.is_long_write = bytes.len() > LONG_WRITE;
        self.receive(bytes, effects);
        self.is_long_write = false;
        self.history.catch_up(now);
        self.finish(effects);
    }

    /// Text whose characters are known is never taken for another set's commands.
    fn feed_text(&mut self, text: &str, now: Instant, effects: &mut Effects) {
        self.prepare(now, effects);
        if !self.leader.dialect.is_common() {
            self.change_to(self.dialects.common(), effects);
        }
        self.contest.close();
        self.history.clear();
        self.leader.emulator.feed_text(text, now, &mut self.leader.effects);
        self.pass_on(effects);
    }

    fn start_write(&mut self) {
        self.readers().for_each(|reader| reader.emulator.start_write());
    }

    fn has_repainted(&self) -> bool {
        !self.is_undecided() && !self.is_mid_command() && self.leader.emulator.has_repainted()
    }

    fn is_between_commands(&self) -> bool {
        !self.is_mid_command() && !self.may_print()
    }

    fn is_mid_command(&self) -> bool {
        self.possible_job.is_some() || self.leader.emulator.is_mid_command()
    }

    fn may_print(&self) -> bool {
        self.leader.emulator.may_print()
    }

    fn pause(&mut self, now: Instant, effects: &mut Effects) {
        self.prepare(now, effects);
        if let Some(bytes) = self.receipt.pause(self.leader.emulator.is_printing(), effects) {
            self.show_instead(bytes, effects);
        }
        self.history.pause();
        self.may_be_parameter = false;
        self.leader.pause(now);
        let is_doubtful = self.is_awaiting_line_feed() || self.leader.emulator.is_mid_command();
        if is_doubtful && !self.may_print() {
            self.contest.open(&self.dialects, &self.leader, &mut self.history, now);
        }
        self.contest.pause(now);
        self.judge();
        self.finish(effects);
    }

    /// Ends any contest. The next bytes may come from another program.
    fn abandon_unfinished(&mut self, effects: &mut Effects) {
        while let Some(job) = &self.possible_job {
            let is_receipt = job.is_receipt_after_silence();
            self.empty_job_at = (job.bytes.is_empty() && !is_receipt).then_some(self.now);
            self.release_possible_job(is_receipt, effects);
        }
        self.pause(self.now, effects);
        if let Some(bytes) = self.receipt.take_message(self.now) {
            self.show_instead(bytes, effects);
            self.pause(self.now, effects);
        }
        for reader in self.readers() {
            reader.give_up_command();
        }
        self.judge();
        self.contest.close();
        self.finish(effects);
        self.receipt.silence(self.now, effects);
        // A till that has only set its modes so far has yet to show its dialect.
        self.is_after_silence = self.has_text_on_screen();
        self.history.clear();
        self.leader.lower_credit();
    }

    fn advance(&mut self, now: Instant) -> Option<Instant> {
        self.now = now;
        self.leader.emulator.advance(now)
    }

    fn screen(&self) -> Screen {
        self.leader.emulator.screen()
    }

    fn marquee(&self, row: usize) -> Option<String> {
        self.leader.emulator.marquee(row)
    }

    fn wrapped_text(&self, row: usize) -> Option<String> {
        self.leader.emulator.wrapped_text(row)
    }

    fn whole_text(&self, row: usize) -> Option<String> {
        self.leader.emulator.whole_text(row)
    }

    fn load_row(&mut self, row: usize, cells: &[Cell]) {
        // Reading the last commands again would now draw over this row.
        self.history.clear();
        for reader in self.readers() {
            reader.emulator.load_row(row, cells);
        }
    }

    fn load_picture(&mut self, picture: &Picture) {
        self.leader.emulator.load_picture(picture);
    }

    fn dialect(&self) -> Option<&'static str> {
        Some(self.leader.name)
    }

    fn is_undecided(&self) -> bool {
        self.contest.is_undecided()
    }

    fn set_has_printer(&mut self, has_printer: bool) {
        self.receipt.has_printer = has_printer;
    }

    fn is_printing(&self) -> bool {
        self.leader.emulator.is_printing()
    }

    fn held_printer_bytes(&self) -> &[u8] {
        self.leader.emulator.held_printer_bytes()
    }

    fn saved_route(&self) -> SavedModes {
        self.leader.emulator.saved_route()
    }

    /// The dialect's name and a space come first. To a release that knows no dialects, that is
    /// text, which it ignores.
    fn saved_modes(&self) -> SavedModes {
        let modes = self.leader.emulator.saved_modes();
        SavedModes([self.leader.name.as_bytes(), b" ", &modes.0].concat())
    }

    fn saved_place(&self) -> SavedPlace {
        let mut place = self.leader.emulator.saved_place();
        if let Some(job) = &self.possible_job {
            place.unfinished = [job.to_printer, &job.bytes].concat();
        }
        place
    }

    fn restore_place(&mut self, place: &SavedPlace) {
        self.leader.emulator.restore_place(place);
    }

    fn restore_modes(&mut self, saved: &SavedModes, now: Instant) {
        let mut parts = saved.0.splitn(2, |byte| *byte == b' ');
        let modes = match (parts.next().and_then(|name| self.dialects.named(name)), parts.next()) {
            (Some((dialect, name)), Some(modes)) => {
                let start = self.leader.snapshot(now);
                self.leader = Reader::starting_at(&self.dialects, dialect, &start, now);
                self.leader.resume_as(name);
                modes
            }
            _ => &saved.0,
        };
        self.leader.emulator.restore_modes(&SavedModes(modes.to_vec()), now);
        if self.is_printing() {
            self.receipt.continue_job();
        }
    }
}
