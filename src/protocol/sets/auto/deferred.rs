//! The parts of a long write whose snapshots are put off.
//!
//! A snapshot can cost more than reading a whole frame, and in a long write nearly all of them are
//! never used. So the leader is copied now and then, and a copy reads the bytes again if need be.

use std::collections::VecDeque;
use std::time::Instant;

use super::reader::{Reader, Snapshot};

/// How many parts follow each copy of the leader.
const PARTS_FOR_A_COPY: usize = 48;

/// A copy of the leader, and what the leader has read since.
struct Stretch {
    reader: Reader,
    bytes: Vec<u8>,
    part_starts: Vec<usize>,
}

/// Holds at least the last [`PARTS_FOR_A_COPY`] parts that it was given.
#[derive(Default)]
pub struct DeferredParts {
    stretches: VecDeque<Stretch>,
}

impl DeferredParts {
    /// Starts a part. Returns `None` if the leader cannot be copied.
    pub fn mark(&mut self, leader: &Reader) -> Option<()> {
        match self.stretches.back_mut() {
            Some(last) if last.part_starts.len() < PARTS_FOR_A_COPY => {
                last.part_starts.push(last.bytes.len());
            }
            _ => {
                let reader = leader.copy()?;
                self.stretches.drain(..self.stretches.len().saturating_sub(1));
                self.stretches.push_back(Stretch {
                    reader,
                    bytes: Vec::new(),
                    part_starts: vec![0],
                });
            }
        }
        Some(())
    }

    /// The buffer that ends with the last part, and where that part starts in it.
    pub fn last_part(&mut self) -> Option<(&mut Vec<u8>, usize)> {
        let Stretch { bytes, part_starts, .. } = self.stretches.back_mut()?;
        Some((bytes, *part_starts.last()?))
    }

    pub fn clear(&mut self) {
        self.stretches.clear();
    }

    /// Forgets all parts, and returns the snapshots and bytes of the last `count` parts.
    pub fn take(&mut self, count: usize, now: Instant) -> Vec<(Snapshot, Vec<u8>)> {
        let mut parts = Vec::new();
        while let Some(Stretch { mut reader, mut bytes, part_starts }) = self.stretches.pop_back() {
            let wanted = &part_starts[part_starts.len().saturating_sub(count - parts.len())..];
            let mut snapshots = Vec::new();
            let mut position = 0;
            for &start in wanted {
                reader.read_all(&bytes[position..start], now);
                if let Some(&first) = bytes.get(start) {
                    reader.look_ahead(first);
                }
                snapshots.push(reader.snapshot(now));
                position = start;
            }
            for (snapshot, &start) in snapshots.into_iter().zip(wanted).rev() {
                parts.push((snapshot, bytes.split_off(start)));
            }
        }
        parts.reverse();
        parts
    }
}
