//! Packs commands and text into messages that are short enough for the sign.

use super::pen::Pen;
use crate::protocol::sets::m1000::font::SignFont;
use crate::protocol::sets::m1000::language::{END_MESSAGE, LONGEST_MESSAGE, command};
use crate::protocol::sets::m1000::panel::Point;
use crate::protocol::{Model, Wire};

/// The command that limits a message to one sign. It is empty for a sign without an address.
pub fn address_command(address: Option<u8>) -> Vec<u8> {
    address.map_or_else(Vec::new, |address| command!("{address:02}A"))
}

/// Builds the messages for one sign, and starts a new message whenever one is full.
///
/// Every message ends with the plain pen of its frame, so the frame tells which modes the sign is in.
pub struct MessageBuilder<'a> {
    model: &'a Model,
    /// The commands at the start of every message.
    header: Vec<u8>,
    plain_pen: Pen,
    /// The pen that the sign has when this message starts. With `None`, messages set every mode.
    first_pen: Option<Pen>,
    /// Each message, and whether it sets a mode.
    finished: Vec<(Vec<u8>, bool)>,
    /// The message that is being built, without its header and trailer.
    body: Vec<u8>,
    /// The pen at the end of `body`. It is `None` until something is added to the message.
    pen: Option<Pen>,
    sets_mode: bool,
    /// Where the cursor is at the end of `body`, if that is known.
    cursor: Option<Point>,
}

impl<'a> MessageBuilder<'a> {
    /// `last_font` is the font of the frame that the sign shows, or `None` if its modes are unknown.
    pub fn new(model: &'a Model, last_font: Option<SignFont>, font: SignFont) -> Self {
        let use_whole_sign = if last_font.is_none() { command!("0L") } else { Vec::new() };
        // By default the sign clears itself before each message. The manual says of the line, the
        // font and the hue that they last into later messages, but does not say that of this mode.
        let do_not_clear = command!("0i");
        MessageBuilder {
            model,
            header: [address_command(model.address), use_whole_sign, do_not_clear].concat(),
            plain_pen: Pen::plain(font),
            first_pen: last_font.map(Pen::plain),
            finished: Vec::new(),
            body: Vec::new(),
            pen: None,
            sets_mode: false,
            cursor: None,
        }
    }

    /// Adds a command to the header, so that it comes before the modes in every message.
    pub fn with_header_command(mut self, command: &[u8]) -> MessageBuilder<'a> {
        self.header.extend(command);
        self
    }

    /// Adds commands that need no particular cursor position or pen.
    pub fn add_commands(&mut self, commands: &[u8]) {
        self.add(None, self.plain_pen, commands);
    }

    /// Draws one byte `count` times, from `start` to the right.
    pub fn add_repeated(&mut self, start: Point, pen: Pen, byte: u8, count: usize) {
        /// ESC, one digit, `R` and the byte itself.
        const LENGTH_OF_A_REPEAT: usize = 4;
        let bytes = if count > LENGTH_OF_A_REPEAT {
            [command!("{count}R"), vec![byte]].concat()
        } else {
            vec![byte; count]
        };
        self.add(Some(start), pen, &bytes);
        let step = if pen.graphics { 1 } else { pen.font.width() };
        self.cursor = Some(Point { x: start.x + count * step, ..start });
    }

    /// The most bytes that [`MessageBuilder::add`] can put in an empty message.
    pub fn capacity(&self, start: Point, pen: Pen) -> usize {
        let overhead = [pen.change_from(self.first_pen), pen.move_to(start), self.trailer(pen)];
        LONGEST_MESSAGE - self.header.len() - overhead.concat().len()
    }

    /// Adds bytes that must not be split between two messages.
    pub fn add(&mut self, start: Option<Point>, pen: Pen, bytes: &[u8]) {
        let added = self.setup_commands(start, pen).len() + bytes.len();
        let length = self.header.len() + self.body.len() + added + self.trailer(pen).len();
        if length > LONGEST_MESSAGE {
            self.end_message();
        }
        // A new message needs more setup than the one that was measured above.
        self.body.extend(self.setup_commands(start, pen));
        self.body.extend(bytes);
        self.sets_mode |= self.pen.or(self.first_pen) != Some(pen);
        self.pen = Some(pen);
        self.cursor = None;
    }

    /// Puts all the messages on the wire, with a pause after each.
    pub fn finish(mut self, wire: &mut Wire) {
        if self.first_pen.is_some_and(|pen| pen != self.plain_pen) {
            // The next message will count on the new font, even if nothing was drawn in it.
            self.add_commands(&[]);
        }
        self.end_message();
        let quirks = &self.model.quirks;
        for (index, (message, sets_mode)) in self.finished.iter().enumerate() {
            wire.send(message);
            wire.pause(match (index + 1 == self.finished.len(), sets_mode) {
                (false, _) => quirks.between_commands,
                // If the next update ended this message early, it would draw in the wrong mode.
                (true, true) => quirks.between_commands.max(quirks.min_interval),
                (true, false) => quirks.min_interval,
            });
        }
    }

    /// The commands that select `pen` and move the cursor to `start`, as far as they are needed.
    fn setup_commands(&self, start: Option<Point>, pen: Pen) -> Vec<u8> {
        let mut commands = pen.change_from(self.pen.or(self.first_pen));
        if let Some(start) = start
            && self.cursor != Some(start)
        {
            commands.extend(pen.move_to(start));
        }
        commands
    }

    /// The end of a message whose last pen is `pen`.
    fn trailer(&self, pen: Pen) -> Vec<u8> {
        [self.plain_pen.change_from(Some(pen)), vec![END_MESSAGE]].concat()
    }

    fn end_message(&mut self) {
        if let Some(pen) = self.pen.take() {
            let body = std::mem::take(&mut self.body);
            let message = [self.header.clone(), body, self.trailer(pen)].concat();
            self.finished.push((message, std::mem::take(&mut self.sets_mode)));
            self.first_pen = self.first_pen.and(Some(self.plain_pen));
            self.cursor = None;
        }
    }
}
