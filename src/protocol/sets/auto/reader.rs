//! One dialect's emulator, and how well the till's bytes have fitted it.

use std::sync::Arc;
use std::time::Instant;

use super::common;
use super::dialects::{Dialect, Dialects};
use crate::protocol::{CommandSet, Effects, Emulator, Evidence, SavedModes};
use crate::screen::{Attributes, Cell, Screen};

/// The most points by which a leader starts ahead. One error and one rival's mode command do not
/// overturn that, but one error and one rival's clear or move do.
const MOST_CREDIT: i64 = 7;
/// The credit that is left when another program may have taken over.
const CREDIT_AFTER_SILENCE: i64 = 3;
/// A dialect cannot lead only because the others have failed. It needs this much credit.
const CREDIT_TO_LEAD: i64 = 2;
/// The most points that an unfinished command costs during a pause.
const MOST_UNFINISHED: usize = 12;

/// For one character between two control codes. It is often the letter of a misread command: to a
/// Logic Controls display, Epson's `1F 24 01 02` is a reset, a `$` and two more commands.
const LONE_CHARACTER: Evidence = Evidence { points: -5, is_doubtful: true, is_error: false };

/// For a command of one byte that, with the next byte, is a Logic Controls move to a row's start.
const MISREAD_MOVE: Evidence = Evidence { points: -6, ..LONE_CHARACTER };

/// For IEE's `0E` or `0F` between two texts. Tills seldom hide or show the cursor there, but an
/// ADM788 till starts every row so.
const MISREAD_ROW: Evidence = Evidence { points: -7, ..LONE_CHARACTER };

/// For a borrowed clear and then text, in the ICD2002 set. Its own tills choose a row first. Other
/// tills count on the text to wrap, and its rows do not wrap.
const TEXT_WITHOUT_ROW: Evidence = Evidence { points: -6, ..LONE_CHARACTER };

/// The modes that a dialect had when it last led.
type LastModes = Arc<(Dialect, SavedModes)>;

/// What a reader has just read, as far as that matters to [`Reader::look_ahead`].
#[derive(Clone, Copy, PartialEq, Eq)]
enum Recent {
    OneByteCommand,
    OneCharacterAfterIt,
    ClearOrHome,
    Other,
}

/// The leader's state between two commands. A rival starts to read from one.
pub struct Snapshot {
    /// The next bytes come from another program, which has not asked for these modes.
    pub is_other_program: bool,
    screen: Screen,
    whole_rows: u8,
    dialect: Dialect,
    modes: LastModes,
    score: i64,
    credit: i64,
    earlier_modes: Vec<LastModes>,
}

impl Snapshot {
    /// The score of a rival that starts here.
    pub fn starting_score(&self, rival: Dialect) -> i64 {
        starting_score(self.dialect, self.score, self.credit, rival)
    }
}

fn starting_score(leader: Dialect, score: i64, credit: i64, rival: Dialect) -> i64 {
    if leader.is_related_to(rival) { score } else { score - credit - rival.rarity }
}

pub struct Reader {
    pub dialect: Dialect,
    /// The value of `input_detected`.
    pub name: &'static str,
    pub emulator: Box<dyn Emulator>,
    /// What the emulator has caused, and nobody has been told yet.
    pub effects: Effects,
    /// The points for all that it has read. Only the difference to another reader's means anything.
    score: i64,
    /// How well its last few commands have fitted, from 0 to [`MOST_CREDIT`].
    credit: i64,
    /// Whether it has met an error since the last snapshot.
    pub has_failed: bool,
    pub has_led: bool,
    /// The first bytes of the command that it is reading.
    command_start: Vec<u8>,
    /// The bytes of that command that have not given any evidence yet.
    unexplained: usize,
    is_paused: bool,
    recent: Recent,
    /// The command that it is reading came directly after another, with no text or line ending.
    follows_command: bool,
    /// One entry for each dialect that has led before, in case its till comes back.
    earlier_modes: Vec<LastModes>,
}

impl Reader {
    pub fn new(dialects: &Dialects, dialect: Dialect, now: Instant) -> Reader {
        Reader {
            dialect,
            name: dialect.name(),
            emulator: dialects.emulator(dialect, now),
            effects: Effects { trace: dialects.keeps_trace.then(Vec::new), ..Effects::default() },
            score: 0,
            credit: 0,
            has_failed: false,
            has_led: false,
            command_start: Vec::new(),
            unexplained: 0,
            is_paused: false,
            recent: Recent::Other,
            follows_command: false,
            earlier_modes: Vec::new(),
        }
    }

    /// A reader that takes over the screen of `start`, and those modes that are meant for it.
    pub fn starting_at(
        dialects: &Dialects,
        dialect: Dialect,
        start: &Snapshot,
        now: Instant,
    ) -> Reader {
        let mut reader = Reader::new(dialects, dialect, now);
        let is_related = start.dialect.is_related_to(dialect);
        let own = start.earlier_modes.iter().find(|modes| modes.0 == dialect && !is_related);
        let (_, modes) = &**own.unwrap_or(&start.modes);
        let is_meant = own.is_some() || is_related || !start.is_other_program;
        if is_meant && !modes.0.is_empty() {
            reader.emulator.restore_modes(modes, now);
            // The leader's modes are meant for this dialect if it understands every one of them.
            if own.is_none() && reader.emulator.saved_modes() != *modes {
                reader.emulator = dialects.emulator(dialect, now);
            }
        }
        for (row, cells) in start.screen.rows().enumerate() {
            // The whole screen may have blinked, and nothing could stop that in these cells.
            let steady =
                |cell: &Cell| Cell { attributes: cell.attributes - Attributes::BLINK, ..*cell };
            reader.emulator.load_row(row, &cells.iter().map(steady).collect::<Vec<_>>());
        }
        reader.emulator.load_cursor(start.screen.cursor);
        reader.emulator.load_rows_written_whole(start.whole_rows);
        reader.score = start.starting_score(dialect);
        reader.credit = if is_related { start.credit } else { 0 };
        let others = start.earlier_modes.iter().filter(|modes| modes.0 != start.dialect);
        reader.earlier_modes = others.chain([&start.modes]).cloned().collect();
        reader
    }

    /// Continues with a till that was recognised before a restart.
    pub fn resume_as(&mut self, name: &'static str) {
        self.name = name;
        self.credit = if name == common::TEXT { 0 } else { CREDIT_AFTER_SILENCE };
    }

    /// A reader in the same state that has caused nothing, if its emulator can be copied.
    pub fn copy(&self) -> Option<Reader> {
        Some(Reader {
            emulator: self.emulator.copy()?,
            effects: Effects::default(),
            command_start: self.command_start.clone(),
            earlier_modes: self.earlier_modes.clone(),
            ..*self
        })
    }

    pub fn snapshot(&mut self, now: Instant) -> Snapshot {
        // This brings the screen up to date.
        self.emulator.feed(&[], now, &mut self.effects);
        Snapshot {
            is_other_program: false,
            screen: self.emulator.screen(),
            whole_rows: self.emulator.rows_written_whole(),
            dialect: self.dialect,
            modes: Arc::new((self.dialect, self.emulator.saved_modes())),
            score: self.score,
            credit: self.credit,
            earlier_modes: self.earlier_modes.clone(),
        }
    }

    /// Weighs what `next` says about the bytes before it. Returns whether it makes them doubtful.
    pub fn look_ahead(&mut self, next: u8) -> bool {
        let evidence = match (self.recent, &self.command_start[..], next) {
            (Recent::OneCharacterAfterIt, ..) if next.is_ascii_control() => LONE_CHARACTER,
            (Recent::OneByteCommand, [0x10], 0x00 | 0x14) => MISREAD_MOVE,
            (Recent::OneByteCommand, [0x0E | 0x0F], 0x20..)
                if self.dialect.set == CommandSet::Iee && !self.follows_command =>
            {
                MISREAD_ROW
            }
            (Recent::ClearOrHome, _, 0x20..) if self.dialect.set == CommandSet::Icd2002 => {
                TEXT_WITHOUT_ROW
            }
            _ => return false,
        };
        self.recent = Recent::Other;
        self.count(evidence);
        true
    }

    /// Reads the first of `bytes`, or more if a command has begun. Also returns how many it took.
    pub fn read(&mut self, bytes: &[u8], now: Instant) -> (Evidence, usize) {
        self.look_ahead(bytes[0]);
        if !self.emulator.is_mid_command() {
            self.follows_command = !self.command_start.is_empty() && self.unexplained == 0;
            self.command_start.clear();
            self.unexplained = 0;
        }
        let has_begun = self.command_start.len() == 2 && self.recent == Recent::Other;
        if self.command_start.len() < 2 {
            self.command_start.push(bytes[0]);
        }
        let bytes = if has_begun { bytes } else { &bytes[..1] };
        let count = self.emulator.feed_command(bytes, now, &mut self.effects);
        self.unexplained += count;
        self.is_paused = false;
        let evidence = self.effects.evidence;
        let is_evidence = evidence != Evidence::NONE;
        self.recent = match (self.recent, bytes[count - 1]) {
            (_, 0x0B | 0x0C) if self.unexplained == 1 => Recent::ClearOrHome,
            // These mean the same in most sets.
            (_, 0x08..=0x0D) => Recent::Other,
            _ if evidence.is_error => Recent::Other,
            (_, ..0x20) if is_evidence && self.unexplained == 1 => Recent::OneByteCommand,
            (Recent::OneByteCommand, 0x20..) if !is_evidence => Recent::OneCharacterAfterIt,
            _ => Recent::Other,
        };
        (self.take_evidence(), count)
    }

    pub fn read_all(&mut self, mut bytes: &[u8], now: Instant) {
        while !bytes.is_empty() {
            bytes = &bytes[self.read(bytes, now).1..];
        }
    }

    fn take_evidence(&mut self) -> Evidence {
        let evidence = std::mem::take(&mut self.effects.evidence);
        self.count(evidence);
        evidence
    }

    fn count(&mut self, evidence: Evidence) {
        if evidence == Evidence::NONE {
            return;
        }
        self.score += evidence.points;
        let credit = if evidence.is_doubtful { evidence.points.min(-2) } else { evidence.points };
        self.credit = (self.credit + credit).clamp(0, MOST_CREDIT);
        self.has_failed |= evidence.is_error;
        self.unexplained = 0;
        if !self.dialect.is_common() {
            // Some sets have a command that switches to another.
            self.name = self.emulator.dialect().unwrap_or(self.name);
        } else if credit > 0 {
            self.name = common::name_after(&self.command_start, self.name);
        }
    }

    pub fn pause(&mut self, now: Instant) {
        self.is_paused = true;
        self.emulator.pause(now, &mut self.effects);
        self.take_evidence();
    }

    /// Call this after a long silence.
    pub fn give_up_command(&mut self) {
        if self.emulator.is_mid_command() {
            self.count(Evidence::ERROR);
        }
        if !self.emulator.allows_long_pauses() {
            self.emulator.abandon_unfinished(&mut self.effects);
        }
        self.take_evidence();
    }

    /// Call this when what it has read so far says little about what comes next.
    pub fn lower_credit(&mut self) {
        self.credit = self.credit.min(CREDIT_AFTER_SILENCE);
    }

    /// The score by which readers are ranked. A till seldom pauses in the middle of a command.
    pub fn standing(&self) -> i64 {
        let is_cut_off = self.is_paused && self.emulator.is_mid_command();
        self.score - if is_cut_off { self.unexplained.min(MOST_UNFINISHED) as i64 } else { 0 }
    }

    pub fn may_lead(&self) -> bool {
        self.dialect.is_common() || self.has_led || self.credit >= CREDIT_TO_LEAD
    }

    /// Whether `rival` would do better to start again from this reader's screen.
    pub fn has_outrun(&self, rival: &Reader) -> bool {
        rival.score < starting_score(self.dialect, self.score, self.credit, rival.dialect)
    }

    /// Forgets what the emulator has caused. Its settings are still to be passed on.
    pub fn forget_effects(&mut self) {
        let trace = self.effects.trace.as_ref().map(|_| Vec::new());
        self.effects = Effects { commanded: self.effects.commanded, trace, ..Effects::default() };
        self.has_failed = false;
    }
}
