//! Stores a value, such as a display's text, so that it survives a kill of the daemon at any
//! moment.
//!
//! The file has two slots that are written in turn, so one is always whole. A slot holds a CRC-32
//! of the rest of the slot, the length of the JSON (u32), a sequence number (u64), and the value as
//! JSON. The numbers are little-endian.

use std::fs::File;
use std::io;
use std::os::unix::fs::FileExt;
use std::path::Path;

use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::files::{is_at, open_or_replace};

/// Far more than the longest messages and every glyph need. The unused part of a slot is a hole in
/// the file, and takes no memory.
const SLOT_SIZE: u64 = 1 << 20;
const HEADER_SIZE: usize = 16;

/// An open file of two slots. A save is a single write, with no rename or sync, so it is cheap
/// enough to do at every change.
pub struct SlotFile {
    file: File,
    /// The sequence number of the newest slot.
    sequence: u64,
    buffer: Vec<u8>,
}

impl SlotFile {
    /// Opens or creates the file. Also returns the newest value in it that can be read.
    pub fn open<T: DeserializeOwned>(path: &Path) -> io::Result<(SlotFile, Option<T>)> {
        open_or_replace(path).map(SlotFile::of)
    }

    pub fn of<T: DeserializeOwned>(file: File) -> (SlotFile, Option<T>) {
        let newest = [0, SLOT_SIZE]
            .into_iter()
            .filter_map(|start| read_slot(&file, start))
            .max_by_key(|(sequence, _)| *sequence);
        let (sequence, saved) = newest.unzip();
        (SlotFile { file, sequence: sequence.unwrap_or(0), buffer: Vec::new() }, saved)
    }

    /// Whether `path` still names this file.
    pub fn is_at(&self, path: &Path) -> bool {
        is_at(&self.file, path)
    }

    pub fn save(&mut self, saved: &impl Serialize) -> io::Result<()> {
        let sequence = self.sequence.wrapping_add(1);
        self.buffer.clear();
        self.buffer.resize(HEADER_SIZE, 0);
        serde_json::to_writer(&mut self.buffer, saved)?;
        let length = (self.buffer.len() - HEADER_SIZE) as u32;
        self.buffer[4..8].copy_from_slice(&length.to_le_bytes());
        self.buffer[8..HEADER_SIZE].copy_from_slice(&sequence.to_le_bytes());
        let checksum = crc32fast::hash(&self.buffer[4..]);
        self.buffer[..4].copy_from_slice(&checksum.to_le_bytes());
        self.file.write_all_at(&self.buffer, sequence % 2 * SLOT_SIZE)?;
        self.sequence = sequence;
        Ok(())
    }
}

/// The sequence number and value of the slot at `start`, or `None` if it is missing or damaged.
fn read_slot<T: DeserializeOwned>(file: &File, start: u64) -> Option<(u64, T)> {
    let mut header = [0; HEADER_SIZE];
    file.read_exact_at(&mut header, start).ok()?;
    let checksum = u32::from_le_bytes(*header.first_chunk()?);
    let length = u32::from_le_bytes(*header[4..].first_chunk()?);
    let sequence = u64::from_le_bytes(*header.last_chunk()?);
    if u64::from(length) >= SLOT_SIZE {
        return None;
    }
    let mut slot = vec![0; HEADER_SIZE + length as usize];
    file.read_exact_at(&mut slot, start).ok()?;
    if crc32fast::hash(&slot[4..]) != checksum {
        return None;
    }
    let saved = serde_json::from_slice(&slot[HEADER_SIZE..]).ok()?;
    Some((sequence, saved))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::test_notation::bytes;

    #[test]
    fn the_slots_have_these_bytes() {
        let file = tempfile::NamedTempFile::new().unwrap();
        let (mut slot_file, _) = SlotFile::open::<u32>(file.path()).unwrap();
        slot_file.save(&17).unwrap();
        slot_file.save(&18).unwrap();
        let stored = std::fs::read(file.path()).unwrap();
        assert_eq!(stored[1 << 20..], bytes("E9 74 F7 A1  02 00*3  01 00*7  '17'"));
        assert_eq!(stored[..18], bytes("7B D2 7F DA  02 00*3  02 00*7  '18'"));
    }

    #[test]
    fn the_newest_whole_slot_is_what_comes_back() {
        let file = tempfile::NamedTempFile::new().unwrap();
        let (mut slot_file, nothing) = SlotFile::open::<String>(file.path()).unwrap();
        assert_eq!(nothing, None);
        for text in ["first", "second", "third"] {
            slot_file.save(&text).unwrap();
        }
        assert_eq!(SlotFile::open(file.path()).unwrap().1, Some("third".to_owned()));
        file.as_file().write_all_at(b"X", SLOT_SIZE + 18).unwrap();
        assert_eq!(SlotFile::open(file.path()).unwrap().1, Some("second".to_owned()));
    }
}
