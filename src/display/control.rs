//! The verbs of the `control` node.

use super::broadcast::BROADCAST;
use super::stream::KeptModes;
use super::{Display, Now, Refusal, reconfigured};
use crate::protocol::{
    Action, Change, Frame, FrameCell, Model, Page, Verb, VerbEffect, VerbError, Wire, models,
};

const CLEAR: Verb = Verb { name: "clear", arguments: "" };
const RESET: Verb = Verb { name: "reset", arguments: "" };
const RELEASE: Verb = Verb { name: "release", arguments: "" };
const SHOW_PAGE: Verb = Verb { name: "show-page", arguments: "PAGE [FIRST_BYTE]" };
/// The width of a row's label in `show-page`, such as `80: `.
const LABEL_WIDTH: usize = 4;

impl Display {
    /// Each verb that this model has, with its arguments.
    pub fn verbs(&self) -> Vec<String> {
        self.all_verbs()
            .map(|verb| format!("{} {}", verb.name, verb.arguments).trim_end().to_owned())
            .collect()
    }

    pub(super) fn has_verb(&self, name: &str) -> bool {
        self.all_verbs().any(|verb| verb.name == name)
    }

    fn all_verbs(&self) -> impl Iterator<Item = Verb> {
        let show_page = (!self.model().pages.is_empty()).then_some(SHOW_PAGE);
        let broadcast = self.model().abilities.addressable.then_some(BROADCAST);
        let release = self.model().abilities.stored_messages.then_some(RELEASE);
        let common = [CLEAR, RESET].into_iter().chain(release).chain(show_page).chain(broadcast);
        common.chain(self.outbox.encoder().verbs())
    }

    pub fn control(&mut self, command: &str, now: Now) -> Result<(), Refusal> {
        // Trailing spaces are kept, since they set the gap between a marquee's passes.
        let command = command.trim_start();
        let (name, arguments) = command.split_once([' ', '\t']).unwrap_or((command, ""));
        let name = name.to_lowercase();
        let arguments = arguments.trim_start();
        match (name.as_str(), arguments) {
            ("clear", "") => self.clear(now),
            ("reset", "") => self.reset(now),
            ("release", _) if !self.has_verb(RELEASE.name) => {
                return Err(Refusal::unsupported(RELEASE.name, self.verbs().join(", ")));
            }
            ("release", "") => self.release(now),
            ("clear" | "reset" | "release", _) => {
                return Err(Refusal::Invalid(format!("{name} takes no arguments")));
            }
            ("broadcast", _) => return self.start_broadcast(arguments, now),
            _ => return self.send_verb(&name, arguments, now),
        }
        Ok(())
    }

    fn clear(&mut self, now: Now) {
        self.scene.edit().overlay = None;
        self.show_text(&[], now);
    }

    /// Clears the screen. A sign then shows its stored messages, as it does before the first write.
    fn release(&mut self, now: Now) {
        self.clear(now);
        self.scene.edit().content.is_released = true;
        self.redraw(now);
    }

    /// Returns the display to its configured state, and initialises the device.
    fn reset(&mut self, now: Now) {
        self.end_takeover(now);
        self.outbox.queue_reset();
        let scene = self.scene.edit();
        scene.settings = self.setup.configured_settings();
        scene.glyphs.clear();
        self.replace_till_emulator(KeptModes::Route, now);
        self.frame = Frame::blank(self.model());
        self.release(now);
    }

    fn send_verb(&mut self, name: &str, arguments: &str, now: Now) -> Result<(), Refusal> {
        self.outbox.check_queue_room(1)?;
        let action = match name {
            "show-page" if !self.model().pages.is_empty() => self.page_chart(arguments),
            _ => self.outbox.encoder_mut().prepare_verb(name, arguments, &self.frame),
        };
        let action = action.map_err(|error| match error {
            VerbError::BadArguments(accepted) => Refusal::Invalid(format!("{name}: {accepted}")),
            VerbError::Unknown if name == SHOW_PAGE.name || models::is_a_verb(name) => {
                Refusal::unsupported(name, self.verbs().join(", "))
            }
            VerbError::Unknown => Refusal::invalid(name, self.verbs().join(", ")),
        })?;
        self.check_printer_stays(name, action.effect)?;
        if action.effect == VerbEffect::DeviceDraws {
            self.note_write(now);
            self.prepare_for_takeover(now);
            self.send_drawing_verb((name, arguments), action, now);
        } else {
            self.outbox.queue_verb(action);
        }
        Ok(())
    }

    /// Refuses a verb that would give the device a command set in which the printer cannot be reached.
    fn check_printer_stays(&self, name: &str, effect: VerbEffect) -> Result<(), Refusal> {
        let VerbEffect::Reconfigured { baud, model } = effect else {
            return Ok(());
        };
        let new = reconfigured(self.model(), baud, model);
        let can_print = |model: &Model| model.abilities.routing.is_some();
        if self.setup.has_printer() && can_print(self.model()) && !can_print(&new) {
            return Err(Refusal::Unsupported(format!(
                "{name}: model {} cannot pass bytes to a printer; set printer = false first",
                new.name
            )));
        }
        Ok(())
    }

    /// Shows a code page's bytes in order, so that the user can see which character each one is.
    fn page_chart(&self, arguments: &str) -> Result<Action, VerbError> {
        let pages = &self.model().pages;
        let (page, first) = parse_chart(arguments, pages).ok_or_else(|| {
            let name = |page: &Page| match page.selector {
                Some(selector) => format!("{selector} ({})", page.table.name()),
                None => page.table.name().to_owned(),
            };
            let names: Vec<String> = pages.iter().map(name).collect();
            VerbError::BadArguments(format!(
                "accepted: one of {}, then a byte from 80 to FF",
                names.join(", ")
            ))
        })?;
        let size = self.frame.size;
        let mut chart = Frame {
            size,
            font: self.frame.font,
            page: Some(page.clone()),
            cells: Vec::new(),
            ..Frame::blank(self.model())
        };
        let mut codes = (first..=u8::MAX).peekable();
        for row in 1..=size.rows {
            let label = codes.peek().map(|code| format!("{code:02X}: ")).unwrap_or_default();
            let shown =
                label.bytes().chain(codes.by_ref().take(size.columns.saturating_sub(LABEL_WIDTH)));
            chart.cells.extend(shown.map(FrameCell::plain));
            chart.cells.resize(row * size.columns, FrameCell::BLANK);
        }
        let mut wire = Wire::default();
        self.outbox
            .encoder()
            .update(Change { shown: &self.frame, wanted: &chart, refresh: true }, &mut wire);
        Ok(Action { wire, effect: VerbEffect::DeviceDraws, lasting: None })
    }
}

/// Reads the arguments of `show-page`: a page's name or selector, then the first byte in hex.
fn parse_chart<'a>(arguments: &str, pages: &'a [Page]) -> Option<(&'a Page, u8)> {
    let arguments = arguments.trim().to_lowercase();
    let (name, first) = arguments.split_once(' ').unwrap_or((&arguments, "80"));
    let first = u8::from_str_radix(first.trim().trim_start_matches("0x"), 16)
        .ok()
        .filter(|first| *first >= 0x80)?;
    let selector = name
        .strip_prefix("0x")
        .map_or_else(|| name.parse(), |hex| u8::from_str_radix(hex, 16))
        .ok();
    let page = pages.iter().find(|page| {
        page.table.is_named(name) || (selector.is_some() && page.selector == selector)
    })?;
    Some((page, first))
}
