//! One display's state: what programs asked for, what shows now, and what to send next.
//!
//! Nothing here does I/O or reads a clock. The caller passes the time in, so tests never sleep.
//!
//! A write changes the [`Scene`]. The scene is drawn as a [`Screen`], which programs read, and as a
//! [`Frame`], which is the same picture in the device's own codes. The frame goes into the
//! [`Outbox`], where the port collects it.

mod broadcast;
mod charset;
mod content;
mod control;
mod delivery;
mod glyph_text;
mod idle;
mod lasting_verbs;
mod numeric;
mod outbox;
mod overlay;
mod plan;
mod port;
mod raw;
mod reconfigure;
mod refusal;
mod repertoire;
mod replacement;
mod replies;
mod saved;
mod scene;
mod settings;
mod setup;
mod status;
mod stream;
mod style;
mod takeover;
#[cfg(test)]
mod tests;
mod till_emulator;
mod till_on_sign;
mod till_settings;
mod time;
mod travel;

pub use glyph_text::{GlyphEdit, GlyphReader};
pub use idle::IdleSetup;
pub use outbox::{
    Arrival, ByteNode, Delivery, LinkState, Next, PortError, PortErrorKind, PrintSource,
    Transmission,
};
pub use refusal::Refusal;
pub use replacement::{NotReplaced, Obstacle, Replacement};
pub use replies::Replies;
pub use saved::{RESUME_TIME, Saved, SavedRevision};
pub use settings::{Setting, parse_brightness};
pub use setup::{Setup, reconfigured};
pub use status::{Status, StatusKey};
pub use stream::TillNode;
pub use time::Now;

use std::collections::BTreeMap;
use std::time::Instant;

use crate::protocol::{Frame, Model, SkippedCommand};
use crate::screen::{Dots, Pixels, Screen};
use charset::Charset;
use outbox::Outbox;
use scene::Scene;
use stream::KeptModes;
use takeover::Takeover;
use till_emulator::TillEmulator;

const MOST_GLYPHS: usize = 256;

/// Turns the writes to one display's nodes into the screen that it should show.
///
/// It stands between programs and the device, so that a write succeeds whether or not the device
/// is there. Its methods are in one file for each way in: text and settings here, then `overlay`,
/// `stream`, `raw`, `control`, `broadcast`, `delivery`, `saved`, `reconfigure`, `status` and `port`.
pub struct Display {
    setup: Setup,
    scene: Scene,
    /// `None` until a till writes to `stream` or `tty`.
    till: Option<TillEmulator>,
    /// `Some` while the device draws by itself, and the scene is not shown.
    takeover: Option<Takeover>,
    last_write: Now,
    /// Kept until [`Display::take_broadcast`] is called.
    broadcast: Option<String>,

    screen: Screen,
    frame: Frame,
    /// When the screen next scrolls or blinks.
    next_change: Option<Instant>,
    /// Grows whenever [`Display::screen`] or the link's state changes.
    screen_revision: u64,
    /// Grows whenever [`Display::save`] may give something new.
    saved_revision: u64,

    outbox: Outbox,
    unknown_commands: u64,
    /// Kept for the log until [`Display::take_skipped_commands`] is called.
    skipped_commands: Vec<SkippedCommand>,
    /// The node that the till last wrote to. It gets the emulator's replies.
    till_node: TillNode,
    /// The node through which the till last printed. It gets the printer's replies.
    printing_node: TillNode,
    /// What the till's emulator and the printer have replied to writes on `stream`.
    pub stream_replies: Replies,
    /// The same for `tty`.
    pub tty_replies: Replies,
    /// How often a till has flushed a pty, which can lose bytes.
    pub tty_flushes: u64,
    /// What the printer has replied to writes on `printer`.
    pub printer_replies: Replies,
    /// What the device has sent, for readers of `raw`.
    pub device_replies: Replies,
}

impl Display {
    pub fn new(setup: Setup, now: Now) -> Display {
        let model = &setup.model;
        let mut display = Display {
            scene: Scene::new(&setup, now.instant),
            till: None,
            takeover: None,
            last_write: now,
            broadcast: None,
            screen: Screen::blank(model.size, model.abilities.max_brightness),
            frame: Frame::blank(model),
            next_change: None,
            screen_revision: 0,
            saved_revision: 0,
            outbox: Outbox::new(&setup),
            unknown_commands: 0,
            skipped_commands: Vec::new(),
            till_node: TillNode::Stream,
            printing_node: TillNode::Stream,
            stream_replies: Replies::default(),
            tty_replies: Replies::default(),
            tty_flushes: 0,
            printer_replies: Replies::default(),
            device_replies: Replies::default(),
            setup,
        };
        display.redraw(now);
        display
    }

    pub fn setup(&self) -> &Setup {
        &self.setup
    }

    pub fn model(&self) -> &Model {
        &self.setup.model
    }

    pub fn screen(&self) -> &Screen {
        &self.screen
    }

    pub fn screen_revision(&self) -> u64 {
        self.screen_revision
    }

    /// The number of rows in the present font. A large font has fewer than the model.
    pub fn rows(&self) -> usize {
        self.scene.settings().size(self.model()).rows
    }

    /// Each row's text as it was written, before layout.
    pub fn messages(&self) -> Vec<String> {
        self.scene.content().lines()
    }

    pub fn check_row(&self, row: usize) -> Result<(), Refusal> {
        let rows = self.rows();
        if row >= rows {
            return Err(Refusal::Unsupported(format!("the present font leaves only {rows} row")));
        }
        Ok(())
    }

    pub fn show_line(&mut self, row: usize, text: &str, now: Now) -> Result<(), Refusal> {
        self.check_row(row)?;
        self.write(now, |display| display.scene.edit().content.set_line(row, text, now.instant));
        self.share_rows_with_till(row..row + 1, now);
        Ok(())
    }

    pub fn show_text(&mut self, lines: &[String], now: Now) {
        self.write(now, |display| display.scene.edit().content.set_lines(lines, now.instant));
        if lines.iter().all(String::is_empty) {
            // On a cleared screen, the till's next text starts at the top left.
            self.replace_till_emulator(KeptModes::All, now);
        }
        self.share_rows_with_till(0..self.rows(), now);
    }

    pub fn show_bitmap(&mut self, pixels: Pixels, now: Now) -> Result<(), Refusal> {
        if self.model().abilities.panel != Some((pixels.width, pixels.height)) {
            return Err(Refusal::Unsupported("this model has no such panel".to_owned()));
        }
        self.write(now, |display| {
            let content = &mut display.scene.edit().content;
            content.set_lines(&[], now.instant);
            content.bitmap = Some(pixels);
        });
        self.share_rows_with_till(0..self.rows(), now);
        Ok(())
    }

    pub fn get(&self, setting: Setting) -> String {
        self.scene.settings().get(setting)
    }

    pub fn set(&mut self, setting: Setting, value: &str, now: Now) -> Result<(), Refusal> {
        // Set on a copy, so that a refused value does not count as a write.
        let old = self.scene.settings();
        let mut new = old.clone();
        new.set(setting, value, self.model())?;
        // The emulator was made for one command set and one size.
        let needs_new_emulator = new.input != old.input || new.font != old.font;
        self.write(now, |display| {
            display.scene.edit().settings = new;
            if needs_new_emulator {
                display.replace_till_emulator(KeptModes::Route, now);
            }
        });
        Ok(())
    }

    /// The values that `charset` accepts, apart from the pairs of a page and a national set.
    pub fn charsets(&self) -> Vec<String> {
        Charset::choices(self.model()).map(|charset| charset.to_string()).collect()
    }

    pub fn glyphs(&self) -> &BTreeMap<char, Dots> {
        self.scene.glyphs()
    }

    pub fn edit_glyphs(&mut self, edits: &[GlyphEdit], now: Now) -> Result<(), Refusal> {
        let mut glyphs = self.glyphs().clone();
        for edit in edits {
            edit.apply(&mut glyphs);
        }
        if glyphs.len() > MOST_GLYPHS {
            return Err(Refusal::Full(format!(
                "at most {MOST_GLYPHS} characters can have a glyph"
            )));
        }
        self.write(now, |display| display.scene.edit().glyphs = glyphs);
        Ok(())
    }

    /// When [`Display::advance`] next has something to do.
    pub fn deadline(&self) -> Option<Instant> {
        let till_deadline = self.till.as_ref().and_then(TillEmulator::deadline);
        [self.next_change, self.overlay_deadline(), till_deadline, self.outbox.deadline()]
            .into_iter()
            .flatten()
            .min()
    }

    /// When a timer has to call [`Display::advance`]. Nobody sees an offline display scroll, blink
    /// or turn its idle pages, so those wait until it is used again.
    pub fn wake_time(&self) -> Option<Instant> {
        if self.link_state() != LinkState::Offline {
            return self.deadline();
        }
        let overlay_change = self.overlay_deadline().filter(|_| !self.is_idle());
        let till_timeout = self.till.as_ref().and_then(TillEmulator::timeout);
        [overlay_change, till_timeout, self.outbox.deadline()].into_iter().flatten().min()
    }

    /// Whether [`Display::advance`] is overdue, because [`Display::wake_time`] has left it out.
    pub fn is_behind(&self, now: Instant) -> bool {
        self.link_state() == LinkState::Offline && self.deadline().is_some_and(|due| due <= now)
    }

    /// Does what is due: scrolling, blinking, notices, idling, and the till's marquee or clock.
    pub fn advance(&mut self, now: Now) {
        self.advance_till(now);
        self.advance_overlay(now);
        self.outbox.advance(now.instant);
        self.redraw(now);
    }

    /// Runs `change` as an ordinary write, which ends idling and any takeover, and then redraws.
    fn write(&mut self, now: Now, change: impl FnOnce(&mut Display)) {
        self.note_write(now);
        self.end_takeover(now);
        change(self);
        self.redraw(now);
    }

    fn note_write(&mut self, now: Now) {
        self.last_write = now;
        self.saved_revision += 1;
        self.end_idling();
    }

    fn redraw(&mut self, now: Now) {
        let screen = if let Some(takeover) = &mut self.takeover {
            self.next_change = takeover.advance(now.instant);
            self.outbox.want(None);
            let screen = takeover.screen();
            // A released sign keeps what it is sent by itself.
            if !self.frame.is_released
                && takeover.copy_raw_text(&screen, &mut self.scene.edit().content, now.instant)
            {
                self.outbox.note_raw_text();
                self.saved_revision += 1;
            }
            screen
        } else {
            let drawing = self.scene.draw(&self.setup, &self.frame, now.instant);
            self.next_change = drawing.next_change;
            self.frame = drawing.frame;
            self.outbox.want(Some(&self.frame));
            drawing.screen
        };
        if screen != self.screen {
            self.screen = screen;
            self.screen_revision += 1;
        }
    }
}
