//! Tells a receipt from text for the display, where the till's dialect alone would send both to the
//! printer. That happens in two cases:
//!
//! - The printer is selected, but there is none. Some displays take `ESC = 1` to mean themselves,
//!   and some programs leave the printer selected when they end.
//! - The dialect, such as AEDEX, prints every byte that is outside its frames.
//!
//! Only the start of a job is looked at, and whatever is not clearly for the display is a receipt.

use std::time::{Duration, Instant};

use crate::protocol::Effects;
use crate::protocol::character::ascii::{CR, ESC, GS, US};

const ROW_LENGTH: usize = 20;
/// Two rows, with line endings.
const LONGEST_MESSAGE: usize = 2 * (ROW_LENGTH + 2);
/// The same with some commands before them.
const LONGEST_START: usize = 64;
/// For this long after a receipt has stopped, more lines are taken for its rest.
pub const LONGEST_GAP_IN_RECEIPT: Duration = Duration::from_secs(10);

#[derive(Default)]
pub struct ReceiptCheck {
    pub has_printer: bool,
    /// The start of a job, until it is clear who it is for.
    held: Vec<u8>,
    /// The job is a receipt.
    is_passing: bool,
    is_after_silence: bool,
    /// The job's bytes may be another program's text: they start with a clear, or nobody has
    /// selected the printer.
    may_be_message: bool,
    /// The byte that selected the printer may have been noise.
    is_guessed_job: bool,
    /// When a receipt last stopped without a command for the display after it.
    stopped_at: Option<Instant>,
    /// The till has selected the printer since the last silence, and its text was on the screen.
    has_left_display: bool,
    /// The till has selected the printer since the last silence.
    is_new_selection: bool,
    habit: Habit,
}

/// What the till's earlier jobs were.
#[derive(Default, PartialEq, Eq)]
enum Habit {
    #[default]
    Unknown,
    /// It means the display when it selects the printer.
    SelectsDisplay,
    /// It has come back to the display after a receipt. So it has receipts to print.
    Prints,
}

#[derive(PartialEq, Eq)]
enum Start {
    Display,
    Receipt,
    /// Text that fits on the screen.
    Message,
    /// A clear, and text with no line ending. A printer would not even print that.
    Screen,
    Unclear,
}

impl ReceiptCheck {
    /// Takes bytes that the leader has sent to the printer, and passes them to `effects` unless
    /// they are in doubt. Returns the whole job if it is for the display.
    pub fn check(
        &mut self,
        printed: &[u8],
        is_printer_selected: bool,
        effects: &mut Effects,
    ) -> Option<Vec<u8>> {
        if printed.is_empty() {
            return None;
        }
        if self.is_passing || (is_printer_selected && self.has_printer && !self.is_guessed_job) {
            self.pass(printed, effects);
            return None;
        }
        self.held.extend(printed);
        let (_, has_clear) = skip_shared(&self.held);
        self.may_be_message =
            self.is_after_silence && !self.has_printer && (has_clear || !is_printer_selected);
        match start_of(&self.held) {
            Start::Display => return Some(self.take_for_display()),
            Start::Unclear if self.held.len() > LONGEST_START => {}
            Start::Unclear | Start::Screen => return None,
            // After a clear, the next command may still show that the text is for the display.
            Start::Message if self.may_be_message || has_clear => return None,
            Start::Message | Start::Receipt => {}
        }
        self.pass(&[], effects);
        None
    }

    /// Takes the held bytes and `printed` for a receipt.
    pub fn pass(&mut self, printed: &[u8], effects: &mut Effects) {
        effects.printed.append(&mut self.held);
        effects.printed.extend(printed);
        self.is_passing = true;
    }

    /// Call this when the till has sent the display a command.
    pub fn end_job(&mut self, effects: &mut Effects) {
        let holds_text =
            !self.held.is_empty() && matches!(start_of(&self.held), Start::Message | Start::Screen);
        if self.is_passing || self.stopped_at.is_some() || holds_text {
            self.habit = Habit::Prints;
        }
        self.has_left_display = false;
        self.is_new_selection = false;
        self.release(effects);
        self.is_passing = false;
        self.is_after_silence = false;
        self.is_guessed_job = false;
        self.stopped_at = None;
    }

    /// Call this when the till has selected the printer.
    pub fn select_printer(&mut self, has_text_on_screen: bool) {
        self.is_new_selection = true;
        self.has_left_display = has_text_on_screen;
    }

    /// Call this when another dialect takes the lead.
    pub fn forget_till(&mut self) {
        self.habit = Habit::Unknown;
    }

    /// Call this before a receipt for which the printer was only guessed to be selected. After a
    /// silence, a command that only displays have ends such a job, even if there is a printer.
    pub fn start_guessed_job(&mut self) {
        self.is_guessed_job = true;
        self.is_passing = true;
    }

    /// The last daemon may have ended in the middle of a receipt.
    pub fn continue_job(&mut self) {
        self.is_passing = true;
    }

    /// Returns the held bytes if they are for the display.
    pub fn pause(&mut self, is_printer_selected: bool, effects: &mut Effects) -> Option<Vec<u8>> {
        // Between frames, the text may be a heading whose line ending comes in the next write.
        let has_feed = self.held.iter().any(|byte| matches!(byte, 0x0B | 0x0C));
        let may_be_heading = !is_printer_selected && (self.has_printer || !has_feed);
        match start_of(&self.held) {
            Start::Screen if may_be_heading => {}
            Start::Screen if self.stopped_at.is_none() && !self.means_printer() => {
                return Some(self.take_for_display());
            }
            Start::Screen => {}
            _ if self.has_printer => self.release(effects),
            _ => {}
        }
        None
    }

    /// The same after a long silence. Only that tells a message from the first lines of a receipt.
    pub fn take_message(&mut self, now: Instant) -> Option<Vec<u8>> {
        let may_continue = self.stopped_at.is_some_and(|at| now < at + LONGEST_GAP_IN_RECEIPT);
        let is_for_display = match start_of(&self.held) {
            Start::Screen => true,
            Start::Message => self.may_be_message && has_short_lines(&self.held),
            _ => false,
        };
        (is_for_display && !may_continue && !self.means_printer()).then(|| self.take_for_display())
    }

    /// Whether the till has shown that it tells the printer from the display.
    fn means_printer(&self) -> bool {
        match self.habit {
            Habit::Unknown => self.has_left_display,
            Habit::SelectsDisplay => false,
            Habit::Prints => true,
        }
    }

    fn take_for_display(&mut self) -> Vec<u8> {
        if self.is_new_selection {
            self.habit = Habit::SelectsDisplay;
        }
        // Whoever has sent these bytes has not sent the last receipt.
        self.stopped_at = None;
        std::mem::take(&mut self.held)
    }

    /// After a long silence, the next bytes may come from another program.
    pub fn silence(&mut self, now: Instant, effects: &mut Effects) {
        if self.is_passing || !self.held.trim_ascii().is_empty() {
            self.stopped_at = Some(now);
        }
        self.release(effects);
        self.is_passing = false;
        self.is_after_silence = true;
        self.has_left_display = false;
        self.is_new_selection = false;
    }

    fn release(&mut self, effects: &mut Effects) {
        // Nobody needs to be told that padding was not printed.
        if !self.has_printer && self.held.iter().all(|byte| matches!(*byte, 0 | CR | b'\n')) {
            self.held.clear();
        }
        effects.printed.append(&mut self.held);
    }
}

/// Skips the first commands of `job` that printers and displays both have. Also returns whether one
/// of them starts a screen or a row on a display. On a printer those feed paper or set a mode.
fn skip_shared(mut job: &[u8]) -> (&[u8], bool) {
    let mut has_clear = false;
    loop {
        let rest = match job {
            [0 | 0x0A..=0x0E, rest @ ..]
            | [ESC, b'@', rest @ ..]
            | [ESC, b't' | b'R', _, rest @ ..] => Some(rest),
            [0x11 | 0x14, ..] => skip_printer_modes(job),
            _ => None,
        };
        let Some(rest) = rest else { return (job, has_clear) };
        has_clear |= matches!(job[0], 0x0B | 0x0C | 0x0E | 0x11 | 0x14);
        job = rest;
    }
}

/// Skips the codes that switch a printer on and set the width of its text. `None` if no receipt
/// would go on as `job` does after them.
fn skip_printer_modes(job: &[u8]) -> Option<&[u8]> {
    let is_mode = |byte: &&u8| matches!(**byte, 0x0E | 0x0F | 0x11 | 0x12 | 0x14);
    let rest = &job[job.iter().take_while(is_mode).count()..];
    matches!(rest, [] | [CR | b'\n' | ESC | GS | 0x20..=0xFF, ..]).then_some(rest)
}

fn start_of(job: &[u8]) -> Start {
    let (job, has_clear) = skip_shared(job);
    if let Some(start) = first_command(job) {
        return start;
    }
    let is_ending = |byte: &u8| matches!(*byte, CR | b'\n');
    let length = job.iter().take_while(|byte| !byte.is_ascii_control() || is_ending(byte)).count();
    let (text, rest) = job.split_at(length);
    let lines = text.trim_ascii_end().split(|byte| *byte == b'\n').count();
    match rest {
        _ if text.is_empty() || length > LONGEST_MESSAGE || lines > 2 => Start::Receipt,
        [] if has_clear && !text.iter().any(is_ending) => Start::Screen,
        [] => Start::Message,
        // The second row of an ADM788.
        [0x0F, ..] if has_clear && !text.contains(&b'\n') => Start::Display,
        [ESC | US | 0x04 | 0x10, ..] if has_clear => first_command(rest).unwrap_or(Start::Receipt),
        _ => Start::Receipt,
    }
}

/// A receipt's lines are wider than a row, and empty lines feed the paper after them.
fn has_short_lines(job: &[u8]) -> bool {
    let text = String::from_utf8_lossy(skip_shared(job).0);
    let is_short = |line: &str| line.trim_end().chars().count() <= ROW_LENGTH;
    let has_one_text = !text.contains(['\r', '\n']);
    has_one_text || (text.split(['\r', '\n']).all(is_short) && text.matches('\n').count() <= 2)
}

/// `None` if `job` starts with text, or with a command that a printer may have.
fn first_command(job: &[u8]) -> Option<Start> {
    Some(match *job {
        // The usual first commands for a display. No receipt starts with one of them, except
        // in the ways that `skip_shared` knows.
        [0x11 | 0x14..=0x16 | 0x1E | US, ..]
        | [0x01, _, b'0', b'0', 0x02, ..]
        | [0x01, 0x02 | 0x10..=0x14 | US, ..]
        | [0x02, 0x00..=0x09, ..]
        | [0x04, 0x01 | 0x20 | 0x40 | 0x60 | 0xFF, ..]
        | [0x10, 0x00, ..]
        | [0x10, 0x14, 0x20..=0xFF, ..]
        | [ESC, 0x02 | 0x05 | 0x11..=0x13 | b'[' | b'_', ..]
        | [ESC, b'0'..=b'2', b';' | b'L' | b'i', ..]
        | [ESC, b'A', b'E', ..]
        | [ESC, b'E', b'D' | b'U' | b'X', ..]
        | [ESC, b'Q' | b'u', b'A'..=b'I', ..]
        | [ESC, b'l', _, 1 | 2, ..]
        | [ESC, b's', b'0'..=b'4', ..]
        | [b'!', b'#', b'1'..=b'9', ..] => Start::Display,
        [] | [ESC | 0x02 | 0x04 | 0x10 | b'!'] | [b'!', b'#'] | [0x10, 0x14] | [ESC, b'l', _] => {
            Start::Unclear
        }
        [ESC, b'0'..=b'2' | b'A' | b'E' | b'Q' | b'R' | b'l' | b's' | b't' | b'u'] => {
            Start::Unclear
        }
        [0x01, ref header @ ..] if header.len() < 4 => Start::Unclear,
        _ => return None,
    })
}
