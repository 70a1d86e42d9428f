//! What writing to each node does.

use super::table::Node;
use crate::display::{GlyphEdit, GlyphReader, Now, PrintSource, Refusal};
use crate::live::{State, TextTarget};
use crate::screen::image::ImageError;
use crate::text::{InputCharset, LONGEST_MESSAGE, clean, decode_file};

/// One handle's progress through what it is writing.
pub struct Writing {
    key: u64,
    node: Node,
    /// Where the next write would be if the program does not seek.
    position: u64,
    /// Truncated, and not written since: `: > line1`.
    blanks_at_close: bool,
    has_written: bool,
    glyphs: GlyphReader,
}

impl Writing {
    pub fn new(key: u64, node: Node, is_truncated: bool) -> Writing {
        Writing {
            key,
            node,
            position: 0,
            blanks_at_close: is_truncated,
            has_written: false,
            glyphs: GlyphReader::default(),
        }
    }

    /// `offset` is `None` for a handle that appends.
    pub fn write(
        &mut self,
        offset: Option<u64>,
        bytes: &[u8],
        state: &mut State,
        now: Now,
    ) -> Result<(), Refusal> {
        let is_rewind = offset.is_some_and(|offset| offset < self.position);
        self.blanks_at_close = false;
        let is_first = !std::mem::replace(&mut self.has_written, true);
        let display = &mut state.display;
        match self.node {
            Node::Text(target) => {
                if is_rewind {
                    state.drafts.end(self.key, display, now);
                }
                self.position = offset.unwrap_or(0);
                state.drafts.write(self.key, target, bytes, display, now)?;
                self.position += bytes.len() as u64;
                Ok(())
            }
            // Unbuffered programs send a value's newline by itself.
            Node::Setting(_) | Node::Control if !is_first && bytes.trim_ascii().is_empty() => {
                Ok(())
            }
            Node::Setting(setting) => display.set(setting, &value_in(bytes)?, now),
            Node::Control => display.control(&value_in(bytes)?, now),
            Node::Stream => display.write_stream(bytes, now),
            Node::Raw => display.write_raw(bytes, now),
            Node::Printer => display.write_printer(PrintSource::Handle(self.key), bytes, now),
            Node::Glyphs => edit_glyphs(&self.glyphs.push(&without_utf16(bytes))?, state, now),
            _ => Err(Refusal::Invalid("it cannot be written".to_owned())),
        }
    }

    pub fn truncate(&mut self, length: u64, state: &mut State, now: Now) {
        state.drafts.end(self.key, &mut state.display, now);
        self.blanks_at_close = length == 0;
    }

    pub fn is_midway(&self) -> bool {
        self.glyphs.is_midway()
    }

    pub fn close(&mut self, state: &mut State, now: Now) -> Result<(), Refusal> {
        match self.node {
            Node::Text(target) if self.blanks_at_close => blank(target, state, now),
            Node::Text(_) => state.drafts.end(self.key, &mut state.display, now),
            Node::Printer => state.display.end_print_job(PrintSource::Handle(self.key)),
            Node::Glyphs => edit_glyphs(&self.glyphs.finish()?, state, now)?,
            _ => {}
        }
        Ok(())
    }
}

pub fn blank(target: TextTarget, state: &mut State, now: Now) {
    state.drafts.blank(target, &mut state.display, now);
}

fn edit_glyphs(edits: &[GlyphEdit], state: &mut State, now: Now) -> Result<(), Refusal> {
    if edits.is_empty() { Ok(()) } else { state.display.edit_glyphs(edits, now) }
}

/// A file saved as UTF-16 arrives in one write, since it is small.
fn without_utf16(bytes: &[u8]) -> Vec<u8> {
    let is_utf16 = matches!(bytes, [0xFF, 0xFE, ..] | [0xFE, 0xFF, ..]);
    is_utf16
        .then(|| decode_file(bytes).ok())
        .flatten()
        .map_or_else(|| bytes.to_vec(), String::into_bytes)
}

/// One write is one value, so that a bad one can fail that very write.
fn value_in(bytes: &[u8]) -> Result<String, Refusal> {
    if bytes.len() > LONGEST_MESSAGE {
        return Err(Refusal::TooLarge(format!("a value can have at most {LONGEST_MESSAGE} bytes")));
    }
    let text = InputCharset::Auto.decode(&without_utf16(bytes)).text;
    let mut lines =
        text.split(['\n', '\r', '\0']).map(clean).filter(|line| !line.trim().is_empty());
    match (lines.next(), lines.next()) {
        (value, None) => Ok(value.unwrap_or_default()),
        (_, Some(_)) => Err(Refusal::Invalid("one write can hold only one value".to_owned())),
    }
}

impl From<ImageError> for Refusal {
    fn from(error: ImageError) -> Refusal {
        match error {
            ImageError::TooLarge(reason) => Refusal::TooLarge(reason),
            ImageError::Invalid(reason) => Refusal::Invalid(reason),
        }
    }
}
