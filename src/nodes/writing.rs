//! What writing to each node does.

use super::table::Node;
use crate::display::{GlyphEdit, GlyphReader, Now, PrintSource, Refusal, TillNode};
use crate::live::{State, TextTarget, new_key};
use crate::screen::image::ImageError;
use crate::text::{InputCharset, LONGEST_MESSAGE, MarkedUtf16, clean, decode_file};

/// What a handle that is open for writing has to remember from one write to the next.
pub struct WriteState {
    /// The handle's key, which identifies its unfinished message or print job.
    key: u64,
    node: Node,
    /// Where the next write would be if the program does not seek. It is unknown after a restart.
    position: Option<u64>,
    /// A key from the time when this handle truncated the node, as `: > line1` does. The close then
    /// blanks the node, unless this handle or another has written to it.
    truncated: Option<u64>,
    has_written: bool,
    glyphs: GlyphReader,
    utf16: MarkedUtf16,
}

impl WriteState {
    pub fn new(key: u64, node: Node, is_truncated: bool) -> WriteState {
        WriteState {
            key,
            node,
            position: Some(0),
            truncated: is_truncated.then_some(key),
            has_written: false,
            glyphs: GlyphReader::default(),
            utf16: MarkedUtf16::default(),
        }
    }

    /// Call this first on a handle that an earlier daemon opened.
    pub fn resume(&mut self, state: &mut State) {
        self.position = None;
        if let Some(node) = self.node.byte_node() {
            state.display.resume_writer(self.key, node);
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
        let (has_moved, is_first_write) = match self.position {
            Some(position) => (offset.is_some_and(|offset| offset != position), !self.has_written),
            None => (offset == Some(0), offset == Some(0)),
        };
        let start = offset.unwrap_or(0);
        self.position = Some(start);
        self.truncated = None;
        self.has_written = true;
        let display = &mut state.display;
        if let Some(node) = self.node.byte_node() {
            display.add_writer(self.key, node);
        }
        match self.node {
            Node::Text(target) => {
                if has_moved {
                    state.drafts.end(self.key, display, now);
                }
                state.drafts.write(self.key, target, bytes, display, now)?;
                self.position = Some(start.saturating_add(bytes.len() as u64));
                Ok(())
            }
            // An unbuffered program sends the newline after a value in a write of its own.
            Node::Setting(_) | Node::Control
                if !is_first_write && bytes.trim_ascii().is_empty() =>
            {
                Ok(())
            }
            Node::Setting(setting) => display.set(setting, &single_value(bytes)?, now),
            Node::Control => display.control(&single_value(bytes)?, now),
            Node::Stream => display.write_from_till(TillNode::Stream, bytes, &mut self.utf16, now),
            Node::Raw => display.write_raw(bytes, now),
            Node::Printer => display.write_printer(PrintSource::Handle(self.key), bytes, now),
            Node::Glyphs => edit_glyphs(&self.glyphs.push(&utf16_to_utf8(bytes))?, state, now),
            _ => Err(Refusal::Invalid("it cannot be written".to_owned())),
        }
    }

    pub fn truncate(&mut self, length: u64, state: &mut State, now: Now) {
        state.drafts.end(self.key, &mut state.display, now);
        self.truncated = (length == 0).then(new_key);
    }

    /// Whether a glyph has been started and not finished.
    pub fn is_midway(&self) -> bool {
        self.glyphs.is_midway()
    }

    pub fn close(&mut self, state: &mut State, now: Now) -> Result<(), Refusal> {
        let is_left_empty =
            |target| self.truncated.is_some_and(|key| !state.drafts.is_written_since(target, key));
        match self.node {
            Node::Text(target) if is_left_empty(target) => blank(target, state, now),
            Node::Text(_) => state.drafts.close(self.key, &mut state.display, now),
            Node::Stream | Node::Raw | Node::Printer => state.display.remove_writer(self.key),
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

/// Converts bytes that start with a UTF-16 byte order mark, and returns any others unchanged. Such
/// a file is small, so it arrives in one write.
fn utf16_to_utf8(bytes: &[u8]) -> Vec<u8> {
    let is_utf16 = matches!(bytes, [0xFF, 0xFE, ..] | [0xFE, 0xFF, ..]);
    if is_utf16 && let (text, false) = decode_file(bytes) {
        return text.into_bytes();
    }
    bytes.to_vec()
}

/// The value of a setting, or the verb, in one write. Values are never collected across writes, so
/// that the write that holds a bad one is the write that fails.
fn single_value(bytes: &[u8]) -> Result<String, Refusal> {
    let line_endings = bytes.iter().rev().take_while(|byte| matches!(byte, b'\n' | b'\r')).count();
    if bytes.len() - line_endings > LONGEST_MESSAGE {
        return Err(Refusal::TooLarge(format!("a value can have at most {LONGEST_MESSAGE} bytes")));
    }
    let text = InputCharset::Auto.decode(&utf16_to_utf8(bytes)).text;
    let mut lines =
        text.split(['\n', '\r', '\0']).map(clean).filter(|line| !line.trim().is_empty());
    let value = lines.next().unwrap_or_default();
    if lines.next().is_some() {
        return Err(Refusal::Invalid("one write can hold only one value".to_owned()));
    }
    Ok(value)
}

impl From<ImageError> for Refusal {
    fn from(error: ImageError) -> Refusal {
        match error {
            ImageError::TooLarge(reason) => Refusal::TooLarge(reason),
            ImageError::Invalid(reason) => Refusal::Invalid(reason),
        }
    }
}
