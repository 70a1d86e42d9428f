//! One open file on a node. It knows nothing of FUSE, so it can be tested without a mount.

use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use nix::errno::Errno;

use super::contents::Value;
use super::table::Node;
use super::writing::WriteState;
use super::{contents, refuse};
use crate::display::{Delivery, Now, Refusal};
use crate::live::{Awaited, LiveDisplay, State, Watcher, lock, new_key};
use crate::screen::image::ImageReader;

/// `fsync` is documented to return within 2 s. This leaves time for the answer to arrive.
const SYNC_TIMEOUT: Duration = Duration::from_millis(1900);

/// The text of a node at the time when a program began to read it. Further reads continue in this
/// copy, so that a value that is read in parts is never mixed with a newer one.
struct CachedText {
    text: String,
    /// The file offset of the first byte. It is 0, except for a program that keeps reading after
    /// `poll` and never seeks: each new text then starts where the last one ended.
    start: u64,
    /// `poll` has reported a newer text, so the end of this one is not the end of the file.
    is_outdated: bool,
    taken: Instant,
}

impl CachedText {
    fn end(&self) -> u64 {
        self.start + self.text.len() as u64
    }

    fn part(&self, offset: u64, max_length: usize) -> Vec<u8> {
        let skipped = usize::try_from(offset - self.start).unwrap_or(usize::MAX);
        self.text.bytes().skip(skipped).take(max_length).collect()
    }
}

/// How a node was opened.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct OpenMode {
    pub for_writing: bool,
    pub truncates: bool,
}

/// An open node, from `open` to the last `close`. Each has its own progress in reading and
/// writing, so that programs that use the same node do not disturb each other.
pub struct Handle {
    /// Identifies this handle to the display, also after a restart.
    pub key: u64,
    pub node: Node,
    display: Arc<LiveDisplay>,
    /// `None` if the node was opened only for reading.
    writing: Option<Mutex<WriteState>>,
    cached_text: Mutex<Option<CachedText>>,
    opened: Instant,
    /// Made at the first write to `bitmap`.
    image: Mutex<Option<ImageReader>>,
}

impl Handle {
    pub fn open(display: Arc<LiveDisplay>, node: Node, mode: OpenMode) -> Handle {
        Handle::with_key(display, node, new_key(), mode)
    }

    /// Goes on with a handle that an earlier daemon opened.
    pub fn resume(display: Arc<LiveDisplay>, node: Node, key: u64, mode: OpenMode) -> Handle {
        let handle = Handle::with_key(display, node, key, mode);
        if let Some(writing) = &handle.writing {
            handle.display.change(|state, _| lock(writing).resume(state));
        }
        handle
    }

    fn with_key(display: Arc<LiveDisplay>, node: Node, key: u64, mode: OpenMode) -> Handle {
        let writing =
            mode.for_writing.then(|| Mutex::new(WriteState::new(key, node, mode.truncates)));
        Handle {
            key,
            node,
            display,
            writing,
            cached_text: Mutex::default(),
            opened: Instant::now(),
            image: Mutex::default(),
        }
    }

    /// Runs `change` on the display, and logs a refusal. Fails with `ENODEV` if the node has gone.
    fn change<T>(
        &self,
        change: impl FnOnce(&mut State, Now) -> Result<T, Refusal>,
    ) -> Result<T, Errno> {
        let outcome = self.display.change(|state, now| {
            if !self.node_exists(state) {
                return Err(Errno::ENODEV);
            }
            Ok(change(state, now))
        })?;
        outcome.map_err(|refusal| refuse(&self.display, &self.node.name(), &refusal))
    }

    /// A reload can remove the display, or this node of it, while the handle is open.
    fn node_exists(&self, state: &State) -> bool {
        state.is_served() && self.node.is_present(state)
    }

    /// Never waits. If `stream`, `raw` or `printer` has no replies, that reads as the end of the file.
    ///
    /// `measured_text` finds the text for which `stat` has given a length since a time.
    pub fn read(
        &self,
        offset: u64,
        max_length: usize,
        measured_text: impl FnOnce(u64, Instant) -> Option<String>,
    ) -> Result<Vec<u8>, Errno> {
        match self.node {
            Node::Stream => {
                self.change(|state, _| Ok(state.display.stream_replies.take(max_length)))
            }
            Node::Raw => self.change(|state, _| Ok(state.display.device_replies.take(max_length))),
            Node::Printer => {
                self.change(|state, _| Ok(state.display.printer_replies.take(max_length)))
            }
            _ => self.read_text(offset, max_length, measured_text),
        }
    }

    fn read_text(
        &self,
        offset: u64,
        max_length: usize,
        measured_text: impl FnOnce(u64, Instant) -> Option<String>,
    ) -> Result<Vec<u8>, Errno> {
        let mut cache = lock(&self.cached_text);
        let text = match cache.take() {
            // The program reads on after a `poll`, so the new text follows the old one.
            Some(old) if old.is_outdated && offset >= old.end() => self.current_text(offset)?,
            // The program is part of the way through the text.
            Some(old) if offset > old.start => old,
            // This is the first read, or the program has rewound.
            old => {
                let mut new = self.current_text(0)?;
                // A program that asks for just the size that `stat` gave will not look for more,
                // and may pad what is missing. So it gets the text that had that size.
                let end = offset.saturating_add(max_length as u64);
                let since = old.map_or(self.opened, |old| old.taken);
                if end != new.end()
                    && let Some(text) = measured_text(end, since)
                {
                    new.text = text;
                }
                new
            }
        };
        Ok(cache.insert(text).part(offset, max_length))
    }

    /// The node's text as it is now, placed at the file offset `start`.
    fn current_text(&self, start: u64) -> Result<CachedText, Errno> {
        self.display.inspect(|state| {
            if !self.node_exists(state) {
                return Err(Errno::ENODEV);
            }
            let text = contents::of(self.node, state);
            Ok(CachedText { text, start, is_outdated: false, taken: Instant::now() })
        })
    }

    /// `offset` is `None` for a handle that appends. A write is carried out only once, even if the
    /// last daemon ended before it could answer the `request`.
    pub fn write(&self, request: u64, offset: Option<u64>, bytes: &[u8]) -> Result<(), Errno> {
        let mut writing = lock(self.writing.as_ref().ok_or(Errno::EBADF)?);
        self.change(|state, now| {
            let this_write = Some((self.key, request));
            if state.last_requests.node != this_write {
                writing.write(offset, bytes, state, now)?;
                state.last_requests.node = this_write;
            }
            Ok(())
        })?;
        if self.node == Node::Control {
            self.display.pass_on_broadcast();
        }
        Ok(())
    }

    /// A write to `bitmap`. Decoding can be slow, so it holds no lock that another handle needs.
    pub fn write_image(&self, bytes: &[u8]) -> Result<(), Errno> {
        let (width, height) = self
            .display
            .inspect(|state| state.display.model().abilities.panel)
            .ok_or(Errno::ENODEV)?;
        let decoded =
            lock(&self.image).get_or_insert_with(|| ImageReader::new(width, height)).push(bytes);
        self.change(|state, now| match decoded? {
            Some(pixels) => state.display.show_bitmap(pixels, now),
            None => Ok(()),
        })
    }

    pub fn truncate(&self, length: u64) {
        if let Some(writing) = &self.writing {
            let mut writing = lock(writing);
            self.display.change(|state, now| writing.truncate(length, state, now));
        }
    }

    /// Whether a glyph or an image is unfinished, so that closing the handle now is an error.
    pub fn is_midway(&self) -> bool {
        self.writing.as_ref().is_some_and(|writing| lock(writing).is_midway())
            || lock(&self.image).as_ref().is_some_and(ImageReader::is_midway)
    }

    /// Does an `fsync` without waiting. `answer` is called within 2 s, perhaps by another thread,
    /// with whether all that was written has left the port.
    pub fn sync(&self, answer: impl FnOnce(Result<(), Errno>) + Send + 'static) {
        self.display.change(|state, now| {
            if !self.node_exists(state) {
                return answer(Err(Errno::ENODEV));
            }
            state.drafts.flush(self.key, &mut state.display, now);
            let point =
                state.display.sync_point(self.node.byte_node().map(|node| (self.key, node)));
            let watcher = Watcher {
                is_due: Box::new(move |display| display.is_settled(point)),
                deadline: Some(now.instant + SYNC_TIMEOUT),
                fire: Box::new(move |display| {
                    answer(match display.delivery(point) {
                        Delivery::Done => Ok(()),
                        Delivery::Queued => Err(Errno::EAGAIN),
                        Delivery::Failed => Err(Errno::EIO),
                    })
                }),
            };
            state.watchers.insert(new_key(), watcher);
        });
    }

    /// Whether a read would give something new. In either case `wake` is called at the next change,
    /// since an edge-triggered poller does not ask again until then.
    pub fn poll(&self, wake: impl FnOnce() + Send + 'static) -> Result<bool, Errno> {
        let awaited = match self.node {
            Node::Stream => Awaited::StreamReplies,
            Node::Raw => Awaited::DeviceReplies,
            Node::Screen => Awaited::ScreenText,
            Node::Printer => Awaited::PrinterReplies,
            _ => return Ok(true),
        };
        let mut cache = lock(&self.cached_text);
        let is_ready = self.change(|state, _| {
            state.pollers.add(self.key, awaited, &state.display, wake);
            Ok(match Value::of(self.node, state) {
                Value::Replies(waiting) => waiting > 0,
                Value::Text(text) => cache.as_ref().is_none_or(|cached| cached.text != text),
            })
        })?;
        // After a restart, a handle that has no text here may be at any offset.
        let nothing =
            || CachedText { text: String::new(), start: 0, is_outdated: true, taken: self.opened };
        cache.get_or_insert_with(nothing).is_outdated = is_ready;
        Ok(is_ready)
    }

    /// Ends whatever was being written. A refusal is only logged, because the kernel does not pass
    /// on an error from the last close.
    pub fn close(&self) {
        let mut writing = self.writing.as_ref().map(lock);
        let last_image = match lock(&self.image).take() {
            Some(mut reader) => reader.finish(),
            None => Ok(None),
        };
        let outcome = self.display.change(|state, now| {
            state.pollers.remove(self.key);
            if let Some(writing) = &mut writing {
                writing.close(state, now)?;
            }
            if let Some(pixels) = last_image? {
                state.display.show_bitmap(pixels, now)?;
            }
            Ok(())
        });
        if let Err(refusal) = outcome {
            refuse(&self.display, &self.node.name(), &refusal);
        }
    }
}

#[cfg(test)]
mod tests;
