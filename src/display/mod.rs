//! One display's state: what programs asked for, what shows now, and what to send next.
//!
//! Nothing here does I/O or reads a clock.

mod bytes;
mod charset;
mod content;
mod control;
mod cover;
mod glyph_text;
mod idle;
mod orders;
mod plan;
mod port;
mod print_queue;
mod refusal;
mod repertoire;
mod replies;
mod saved;
mod sender;
mod settings;
mod setup;
mod stream;
mod style;
mod takeover;

pub use glyph_text::{GlyphEdit, GlyphReader};
pub use idle::IdleSetup;
pub use port::{Delivery, LinkState};
pub use print_queue::PrintSource;
pub use refusal::Refusal;
pub use replies::Replies;
pub use saved::Saved;
pub use sender::{Arrival, Next, Transmission};
pub use settings::{Setting, parse_brightness};
pub use setup::{Now, Setup, reconfigured};

use std::collections::BTreeMap;
use std::time::Instant;

use crate::protocol::{Frame, Model};
use crate::screen::{Dots, Pixels, Screen};
use charset::Charset;
use content::Content;
use cover::Cover;
use plan::Plan;
use sender::Sender;
use settings::Settings;
use stream::Stream;
use takeover::Takeover;

const MOST_GLYPHS: usize = 256;

pub struct Display {
    setup: Setup,
    settings: Settings,
    content: Content,
    cover: Option<Cover>,
    /// The user's own pictures of characters.
    glyphs: BTreeMap<char, Dots>,
    stream: Option<Stream>,
    takeover: Option<Takeover>,
    started: Instant,
    last_write: Now,

    /// `None` after anything that it was made from has changed.
    plan: Option<Plan>,
    screen: Screen,
    frame: Frame,
    next_change: Option<Instant>,
    /// Grows whenever [`Display::screen`] or the link's state changes.
    screen_revision: u64,
    /// Grows whenever [`Display::save`] would give something new.
    saved_revision: u64,

    sender: Sender,
    link: port::Link,
    counters: Counters,
    /// What the emulated display has answered to the till.
    pub stream_replies: Replies,
    /// What the device itself has sent.
    pub device_replies: Replies,
}

#[derive(Default)]
struct Counters {
    replaced_chars: usize,
    unknown_commands: u64,
    printer_bytes_dropped: usize,
}

impl Display {
    pub fn new(setup: Setup, now: Now) -> Display {
        let model = &setup.model;
        let mut display = Display {
            settings: configured_settings(&setup),
            content: Content::new(model.size.rows, &[], now.instant),
            cover: None,
            glyphs: BTreeMap::new(),
            stream: None,
            takeover: None,
            started: now.instant,
            last_write: now,
            plan: None,
            screen: Screen::blank(model.size, model.abilities.max_brightness),
            frame: Frame::blank(model),
            next_change: None,
            screen_revision: 0,
            saved_revision: 0,
            sender: Sender::new(&setup),
            link: port::Link::default(),
            counters: Counters::default(),
            stream_replies: Replies::default(),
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

    /// The rows that the present font leaves.
    pub fn rows(&self) -> usize {
        self.settings.size(self.model()).rows
    }

    pub fn messages(&self) -> Vec<String> {
        self.content.lines()
    }

    pub fn check_row(&self, row: usize) -> Result<(), Refusal> {
        match self.rows() {
            rows if row < rows => Ok(()),
            rows => Err(Refusal::Unsupported(format!("the present font leaves only {rows} row"))),
        }
    }

    pub fn show_line(&mut self, row: usize, text: &str, now: Now) -> Result<(), Refusal> {
        self.check_row(row)?;
        self.write(now, |display| display.content.set_line(row, text, now.instant));
        self.share_rows_with_till(row..row + 1, now);
        Ok(())
    }

    pub fn show_text(&mut self, lines: &[String], now: Now) {
        self.write(now, |display| display.content.set_lines(lines, now.instant));
        self.share_rows_with_till(0..self.rows(), now);
    }

    pub fn show_bitmap(&mut self, pixels: Pixels, now: Now) -> Result<(), Refusal> {
        if self.model().abilities.panel != Some((pixels.width, pixels.height)) {
            return Err(Refusal::Unsupported("this model has no such panel".to_owned()));
        }
        self.write(now, |display| {
            display.content.set_lines(&[], now.instant);
            display.content.bitmap = Some(pixels);
        });
        self.share_rows_with_till(0..self.rows(), now);
        Ok(())
    }

    pub fn get(&self, setting: Setting) -> String {
        self.settings.get(setting)
    }

    pub fn set(&mut self, setting: Setting, value: &str, now: Now) -> Result<(), Refusal> {
        // Tried on a copy, so that a refusal neither ends idling nor takes the device back.
        self.settings.clone().set(setting, value, self.model())?;
        let till_sees = |settings: &Settings| (settings.input, settings.font);
        self.write(now, |display| {
            let before = till_sees(&display.settings);
            let outcome = display.settings.set(setting, value, &display.setup.model);
            if till_sees(&display.settings) != before {
                display.stream = None;
            }
            outcome
        })
    }

    pub fn charsets(&self) -> Vec<String> {
        Charset::choices(self.model()).map(|charset| charset.name().to_owned()).collect()
    }

    pub fn glyphs(&self) -> &BTreeMap<char, Dots> {
        &self.glyphs
    }

    pub fn edit_glyphs(&mut self, edits: &[GlyphEdit], now: Now) -> Result<(), Refusal> {
        let mut glyphs = self.glyphs.clone();
        for edit in edits {
            match *edit {
                GlyphEdit::Bind(character, dots) => drop(glyphs.insert(character, dots)),
                GlyphEdit::Unbind(character) => drop(glyphs.remove(&character)),
                GlyphEdit::UnbindAll => glyphs.clear(),
            }
        }
        if glyphs.len() > MOST_GLYPHS {
            return Err(Refusal::Full(format!(
                "at most {MOST_GLYPHS} characters can have a glyph"
            )));
        }
        self.write(now, |display| display.glyphs = glyphs);
        Ok(())
    }

    /// When [`Display::advance`] next has something to do.
    pub fn deadline(&self) -> Option<Instant> {
        [self.next_change, self.cover_deadline(), self.stream.as_ref().and_then(Stream::deadline)]
            .into_iter()
            .flatten()
            .min()
    }

    /// Lets time pass: scrolling, blinking, notices, idling, and what moves in the till's display.
    pub fn advance(&mut self, now: Now) {
        self.advance_stream(now);
        self.advance_cover(now);
        self.redraw(now);
    }

    /// Makes an ordinary write: it ends idling, and takes the device back from `raw`.
    fn write<T>(&mut self, now: Now, change: impl FnOnce(&mut Display) -> T) -> T {
        self.note_activity(now);
        self.end_takeover(now);
        let outcome = change(self);
        self.plan = None;
        self.redraw(now);
        outcome
    }

    fn note_activity(&mut self, now: Now) {
        self.last_write = now;
        self.saved_revision += 1;
        if self.cover.take_if(|cover| matches!(cover, Cover::Idle { .. })).is_some() {
            self.plan = None;
        }
    }

    fn redraw(&mut self, now: Now) {
        let screen;
        if let Some(takeover) = &mut self.takeover {
            (screen, self.next_change) = takeover.draw(now.instant);
            self.sender.want(None);
        } else {
            let plan = self.plan.take().unwrap_or_else(|| self.make_plan());
            let picture = plan.draw(&self.setup.model, self.started, now.instant);
            (screen, self.frame, self.next_change) =
                (picture.screen, picture.frame, picture.next_change);
            self.plan = Some(plan);
            self.sender.want(Some(&self.frame));
        }
        if screen != self.screen {
            self.screen = screen;
            self.screen_revision += 1;
        }
    }

    fn make_plan(&mut self) -> Plan {
        let mut settings = self.settings.clone();
        if let (Some(Cover::Idle { .. }), Some(idle)) = (&self.cover, &self.setup.idle) {
            settings.brightness = settings.brightness.min(idle.brightness);
        }
        let content = match &mut self.cover {
            Some(Cover::Notice { content, .. } | Cover::Idle { content, .. }) => {
                (settings.styles, settings.cursor, settings.annunciators) = Default::default();
                content
            }
            None => &mut self.content,
        };
        let plan = Plan::new(&self.setup.model, settings, &self.glyphs, content, &self.frame);
        self.counters.replaced_chars += plan.newly_replaced;
        plan
    }
}

fn configured_settings(setup: &Setup) -> Settings {
    let mut settings = Settings::new(&setup.model);
    for (setting, value) in &setup.settings {
        // The configuration has checked them, but a device may since have become a lesser model.
        let _ = settings.set(*setting, value, &setup.model);
    }
    settings
}

#[cfg(test)]
mod tests;
