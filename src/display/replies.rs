//! Bytes waiting for a reader that may never come.

use std::collections::VecDeque;

const CAPACITY: usize = 4096;

#[derive(Debug, Default)]
pub struct Replies(VecDeque<u8>);

impl Replies {
    /// The oldest bytes make room.
    pub fn add(&mut self, bytes: &[u8]) {
        let bytes = &bytes[bytes.len().saturating_sub(CAPACITY)..];
        self.0.drain(..(self.0.len() + bytes.len()).saturating_sub(CAPACITY));
        self.0.extend(bytes);
    }

    pub fn take(&mut self, most: usize) -> Vec<u8> {
        self.0.drain(..most.min(self.0.len())).collect()
    }

    pub fn waiting(&self) -> usize {
        self.0.len()
    }
}
