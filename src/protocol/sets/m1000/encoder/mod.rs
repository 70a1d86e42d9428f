//! Turns frames into messages for the sign.

mod message;
mod options;
mod pen;
mod picture;
mod text;
mod verbs;

use std::ops::Range;
use std::time::Duration;

use self::message::{MessageBuilder, address_command};
use self::pen::Pen;
use self::picture::draw_picture;
use super::font::SignFont;
use super::hue::nearest_level;
use super::language::{CLEAR, END_MESSAGE, MAX_BRIGHTNESS, blink_rate, command, dot};
use super::panel::{HEIGHT, Point, WIDTH};
use crate::protocol::{
    Action, Change, Encoder, Frame, FrameCell, Model, Page, Verb, VerbError, Wire,
};
use crate::screen::{Picture, Pixels};

/// Up to this many unchanged bytes are cheaper to send again than to move the cursor over.
const LONGEST_RESENT_GAP: usize = 5;

/// The encoder for one sign. It sends only the cells or dots that have changed.
pub struct SignEncoder {
    model: Model,
}

impl SignEncoder {
    pub fn new(model: &Model) -> SignEncoder {
        SignEncoder { model: model.clone() }
    }
}

impl Encoder for SignEncoder {
    fn initialise(&self, wire: &mut Wire) -> Frame {
        let frame = Frame::blank(&self.model);
        self.end_open_message(wire);
        let unlock = command!("-l");
        let mut messages =
            MessageBuilder::new(&self.model, None, font_of(&frame)).with_header_command(&unlock);
        messages.add_commands(&brightness_command(&frame));
        messages.add_commands(&[CLEAR]);
        messages.finish(wire);
        frame
    }

    fn end_open_message(&self, wire: &mut Wire) {
        // An empty message ends any message that the sign has half received. It is sent twice,
        // because an unfinished command may swallow the first. It has the address, because a bare
        // CR would be a message for every sign on a shared port.
        let empty_message = [address_command(self.model.address), vec![END_MESSAGE]].concat();
        wire.send(&empty_message.repeat(2));
    }

    /// A power cut gives the sign the font of its switches, in which a price can land anywhere.
    fn trusts_modes_for(&self) -> Option<Duration> {
        Some(Duration::from_secs(30))
    }

    fn update(&self, Change { shown, wanted, refresh }: Change<'_>, wire: &mut Wire) {
        let last_font = (!refresh).then(|| font_of(shown));
        let mut messages = MessageBuilder::new(&self.model, last_font, font_of(wanted));
        if refresh || shown.brightness != wanted.brightness {
            messages.add_commands(&brightness_command(wanted));
        }
        let rate = blink_rate(wanted.blink_period);
        if refresh || blink_rate(shown.blink_period) != rate {
            // This sets the rate for the whole sign, and does not turn blinking on.
            messages.add_commands(&command!("{rate};-B"));
        }
        let layout = |frame: &Frame| (frame.size, frame.bitmap.is_some(), frame.picture.is_some());
        let is_new_layout = layout(shown) != layout(wanted);
        let is_new_cell_width = font_of(shown).width() != font_of(wanted).width();
        let cleared;
        // What the sign is known to show. A refresh assumes nothing, so it draws everything.
        let known = if refresh {
            None
        } else if is_new_layout || is_new_cell_width {
            messages.add_commands(&[CLEAR]);
            cleared = Frame {
                cells: vec![FrameCell::BLANK; wanted.cells.len()],
                bitmap: Some(Pixels::dark(WIDTH, HEIGHT)),
                picture: Some(Picture::dark(WIDTH, HEIGHT)),
                ..wanted.clone()
            };
            Some(&cleared)
        } else {
            Some(shown)
        };
        let dot_pen = Pen { graphics: true, ..Pen::plain(font_of(wanted)) };
        if let Some(bitmap) = &wanted.bitmap {
            let known = known.and_then(|frame| frame.bitmap.as_ref());
            draw_bitmap(known, bitmap, dot_pen, &mut messages);
        } else if let Some(picture) = &wanted.picture {
            let known = known.and_then(|frame| frame.picture.as_ref());
            draw_picture(&self.model, known, picture, dot_pen, rate, &mut messages);
        } else {
            draw_cells(known, wanted, &mut messages);
        }
        messages.finish(wire);
    }

    /// A font is chosen for each run of text, so one message can hold all the pages.
    fn update_all_pages(&self, change: Change<'_>, wire: &mut Wire) {
        self.update(change, wire);
    }

    fn verbs(&self) -> Vec<Verb> {
        verbs::ALL.to_vec()
    }

    fn prepare_verb(
        &mut self,
        name: &str,
        arguments: &str,
        shown: &Frame,
    ) -> Result<Action, VerbError> {
        verbs::prepare(&self.model, name, arguments, shown)
    }
}

/// The font that shows a frame, which depends on both its font number and its code page.
fn font_of(frame: &Frame) -> SignFont {
    font_in_page(frame, frame.page.as_ref())
}

fn font_in_page(frame: &Frame, page: Option<&Page>) -> SignFont {
    SignFont::numbered_or_default(frame.font).for_page(page.and_then(|page| page.selector))
}

/// The argument is never 0, because the manual says both that 0 is the dimmest level and that it
/// changes nothing.
fn brightness_command(frame: &Frame) -> Vec<u8> {
    command!("{}I", frame.brightness.clamp(1, MAX_BRIGHTNESS))
}

fn draw_cells(known: Option<&Frame>, wanted: &Frame, messages: &mut MessageBuilder<'_>) {
    let rate = blink_rate(wanted.blink_period);
    for (row, cells) in wanted.cells.chunks(wanted.size.columns).enumerate() {
        let font_of_row = |frame: &Frame| font_in_page(frame, frame.page_of_row(row));
        let font = font_of_row(wanted);
        let is_same_font = known.is_some_and(|known| font_of_row(known) == font);
        let is_shown = |column: usize| {
            let shown = known.and_then(|known| known.cells.get(row * cells.len() + column));
            // The 2x20 fonts differ only above 7F, so ASCII cells survive a change of font.
            shown == Some(&cells[column]) && (is_same_font || cells[column].code.is_ascii())
        };
        for EqualRun { start: column, value: cell, count } in runs_to_send(cells, is_shown) {
            let point = Point { x: column * font.width(), y: row * font.height() };
            let pen = Pen::styled(font, cell.attributes, rate);
            messages.add_repeated(point, pen, cell.code, count);
        }
    }
}

fn draw_bitmap(
    known: Option<&Pixels>,
    wanted: &Pixels,
    pen: Pen,
    messages: &mut MessageBuilder<'_>,
) {
    for y in 0..HEIGHT {
        let shown = known.map(|known| levels_in_row(known, y));
        let levels = levels_in_row(wanted, y);
        let is_shown = |x: usize| shown.as_ref().is_some_and(|shown| shown[x] == levels[x]);
        for EqualRun { start: x, value: level, count } in runs_to_send(&levels, is_shown) {
            messages.add_repeated(Point { x, y }, pen, dot::BASE | level, count);
        }
    }
}

/// Dots that lie outside the bitmap are off.
fn levels_in_row(bitmap: &Pixels, y: usize) -> [u8; WIDTH] {
    std::array::from_fn(|x| {
        if x >= bitmap.width {
            return 0;
        }
        let intensity = bitmap.intensities.get(y * bitmap.width + x);
        intensity.map_or(0, |&intensity| nearest_level(intensity))
    })
}

/// Equal cells or dots next to each other in a row. One repeat command can draw them all.
struct EqualRun<T> {
    start: usize,
    value: T,
    count: usize,
}

/// The runs that cover every changed item of a row, and the short gaps between changed items.
fn runs_to_send<T: Copy + Eq>(row: &[T], is_shown: impl Fn(usize) -> bool) -> Vec<EqualRun<T>> {
    let mut spans: Vec<Range<usize>> = Vec::new();
    for index in (0..row.len()).filter(|&index| !is_shown(index)) {
        match spans.last_mut() {
            Some(span) if index - span.end <= LONGEST_RESENT_GAP => span.end = index + 1,
            _ => spans.push(index..index + 1),
        }
    }
    let mut runs = Vec::new();
    for span in spans {
        let mut start = span.start;
        for run in row[span].chunk_by(T::eq) {
            runs.push(EqualRun { start, value: run[0], count: run.len() });
            start += run.len();
        }
    }
    runs
}
