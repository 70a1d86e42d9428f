//! The sign's own verbs: what it can do beyond rows of styled text and a bitmap.

use super::font_of;
use super::message::MessageBuilder;
use super::options::VerbOptions;
use super::pen::Pen;
use super::text::TextEncoding;
use crate::protocol::sets::m1000::font::{FONTS, SignFont};
use crate::protocol::sets::m1000::hue::{Hue, light_of};
use crate::protocol::sets::m1000::language::{
    CLEAR, DEFAULT_SCROLL_SPEED, END_SCROLL, MAX_SCROLL_SPEED, command, dot,
};
use crate::protocol::sets::m1000::panel::{HEIGHT, Point, WIDTH};
use crate::protocol::{Action, Frame, Lasting, Model, Verb, VerbEffect, VerbError, Wire};

pub const ALL: [Verb; 4] = [
    Verb { name: "marquee", arguments: "[row=N] [speed=1-3] [passes=0-255] TEXT" },
    Verb { name: "alternate", arguments: "[seconds=1-25] TEXT|TEXT..." },
    Verb { name: "draw", arguments: "[x=0-119] [y=0-15] [font=1-9] [hue=0-4] [back=0-4] TEXT" },
    Verb { name: "dot", arguments: "[x=0-119] [y=0-15] [hue=0-4] [blink=0-1]" },
];

/// Scrolled before the text, because the sign itself leaves no gap between two passes.
const MARQUEE_GAP: &[u8] = b"    ";
/// The manual limits the scroll command to 3 passes, but has an example with 7. More passes are
/// made by a loop, which is valid whichever is right.
const MOST_PASSES_OF_A_SCROLL: usize = 3;
/// The largest argument of the loop command.
const MOST_PASSES: usize = 255;
/// The `W` command waits for at most 255 tenths of a second.
const LONGEST_WAIT_SECONDS: usize = 25;

/// What a verb sends. It has to fit in one message, because a second message would end the first.
struct VerbMessage {
    start: Point,
    pen: Pen,
    bytes: Vec<u8>,
    lasting: Lasting,
}

pub fn prepare(
    model: &Model,
    name: &str,
    arguments: &str,
    shown: &Frame,
) -> Result<Action, VerbError> {
    let font = SignFont::numbered_or_default(shown.font);
    let VerbMessage { start, pen, bytes, lasting } = match name {
        "marquee" => marquee(model, font, arguments),
        "alternate" => alternate(model, font, arguments),
        "draw" => draw(model, font, arguments),
        "dot" => single_dot(font, arguments),
        _ => Err(VerbError::Unknown),
    }?;
    // This may end an earlier verb's message, in whichever modes that has reached.
    let mut messages = MessageBuilder::new(model, None, font_of(shown));
    let surplus = bytes.len().saturating_sub(messages.capacity(start, pen));
    if surplus > 0 {
        let reason = format!("the text is too long for one message; shorten it by {surplus}");
        return Err(VerbError::BadArguments(reason));
    }
    messages.add(Some(start), pen, &bytes);
    let mut wire = Wire::default();
    messages.finish(&mut wire);
    Ok(Action { wire, effect: VerbEffect::DeviceDraws, lasting: Some(lasting) })
}

fn marquee(model: &Model, font: SignFont, arguments: &str) -> Result<VerbMessage, VerbError> {
    let options = VerbOptions::split(arguments, &["row", "speed", "passes"]);
    let row = options.number("row", 1..=font.size().rows)?.unwrap_or(1);
    let speed = options
        .number("speed", 1..=MAX_SCROLL_SPEED.into())?
        .unwrap_or(DEFAULT_SCROLL_SPEED.into());
    let passes = options.number("passes", 0..=MOST_PASSES)?.unwrap_or(0);
    let encoding = TextEncoding::best_for(model, font, options.text)?;
    let text = [MARQUEE_GAP, &encoding.encode(options.text), &[END_SCROLL]].concat();
    let bytes = if passes <= MOST_PASSES_OF_A_SCROLL {
        [command!("{speed};{passes}S"), text].concat()
    } else {
        [command!("@"), command!("{speed};1S"), text, command!("{passes}G")].concat()
    };
    Ok(VerbMessage {
        start: Point { x: 0, y: (row - 1) * font.height() },
        pen: Pen::plain(encoding.font),
        bytes,
        lasting: Lasting::Animation { row: row - 1 },
    })
}

fn alternate(model: &Model, font: SignFont, arguments: &str) -> Result<VerbMessage, VerbError> {
    let options = VerbOptions::split(arguments, &["seconds"]);
    let tenths = 10 * options.number("seconds", 1..=LONGEST_WAIT_SECONDS)?.unwrap_or(2);
    let encoding = TextEncoding::best_for(model, font, options.text)?;
    // `@` marks the start of a loop, and `0G` goes back to it for ever.
    let mut bytes = command!("@");
    for text in options.text.split('|') {
        bytes.push(CLEAR);
        bytes.extend(encoding.encode_within(text, font.size().cells())?);
        bytes.extend(command!("{tenths}W"));
    }
    bytes.extend(command!("0G"));
    Ok(VerbMessage {
        start: Point::default(),
        pen: Pen::plain(encoding.font),
        bytes,
        lasting: Lasting::Animation { row: 0 },
    })
}

fn draw(model: &Model, font: SignFont, arguments: &str) -> Result<VerbMessage, VerbError> {
    let options = VerbOptions::split(arguments, &["x", "y", "font", "hue", "back"]);
    let font_number = options.number("font", 1..=FONTS.len())?;
    let font = font_number.and_then(|number| SignFont::numbered(number as u8)).unwrap_or(font);
    let start = start_option(&options, font.width(), font.height())?;
    let hue = Hue {
        background: level_option(&options, "back", 0)?,
        foreground: level_option(&options, "hue", Hue::BRIGHT)?,
    };
    let encoding = TextEncoding::best_for(model, font, options.text)?;
    let bytes = encoding.encode_within(options.text, (WIDTH - start.x) / font.width())?;
    Ok(VerbMessage {
        start,
        pen: Pen { hue, ..Pen::plain(encoding.font) },
        bytes,
        lasting: Lasting::Picture,
    })
}

fn single_dot(font: SignFont, arguments: &str) -> Result<VerbMessage, VerbError> {
    let options = VerbOptions::split(arguments, &["x", "y", "hue", "blink"]);
    if !options.text.trim().is_empty() {
        let reason = format!("{:?} is not x=, y=, hue= or blink=", options.text);
        return Err(VerbError::BadArguments(reason));
    }
    let light = light_of(level_option(&options, "hue", Hue::BRIGHT)?);
    let flash = if options.number("blink", 0..=1)? == Some(1) { dot::FLASH } else { 0 };
    Ok(VerbMessage {
        start: start_option(&options, 1, 1)?,
        pen: Pen { graphics: true, ..Pen::plain(font) },
        bytes: vec![dot::BASE | light | flash],
        lasting: Lasting::Picture,
    })
}

/// Reads `x=` and `y=` as the top left corner of something that must lie wholly on the panel.
fn start_option(
    options: &VerbOptions<'_>,
    width: usize,
    height: usize,
) -> Result<Point, VerbError> {
    Ok(Point {
        x: options.number("x", 0..=WIDTH - width)?.unwrap_or(0),
        y: options.number("y", 0..=HEIGHT - height)?.unwrap_or(0),
    })
}

fn level_option(options: &VerbOptions<'_>, key: &str, default: u8) -> Result<u8, VerbError> {
    Ok(options.number(key, 0..=Hue::SPARKLE.into())?.map_or(default, |level| level as u8))
}
