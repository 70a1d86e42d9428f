//! Keeps each request on a mount until it has been answered, in a file that the next daemon inherits.
//!
//! This is a stored format. The file has [`SLOT_COUNT`] slots of [`SLOT_SIZE`] bytes. A slot's first
//! byte counts the daemons that have tried its request again. From byte 8 on it holds the kernel's
//! message, whose length is zeroed when it has been answered.

use std::collections::{BTreeSet, HashMap};
use std::fs::File;
use std::io::{self, Read};
use std::os::unix::fs::FileExt;

use memmap2::{MmapMut, MmapOptions};

use crate::nodes::abi::{self, KernelRequest};

/// With this many requests unanswered, further ones wait in the kernel.
const SLOT_COUNT: usize = 1024;
/// Room for the longest write. Only the slots that have been used take memory.
const SLOT_SIZE: usize = 20 * 1024;
const MESSAGE_START: usize = 8;
const SMALLEST_PAGE: usize = 4096;
pub const FILE_SIZE: usize = SLOT_COUNT * SLOT_SIZE;

/// The kernel reads each request straight into this file, so a kill at any moment loses none.
pub struct RequestFile {
    mapping: MmapMut,
    slots_by_id: HashMap<u64, usize>,
    free_slots: BTreeSet<usize>,
}

impl RequestFile {
    /// Also returns the requests that the last daemon left, oldest first. `file` has [`FILE_SIZE`]
    /// bytes, and is sealed against shrinking.
    #[allow(unsafe_code)]
    pub fn open(file: &File) -> io::Result<(RequestFile, Vec<Vec<u8>>)> {
        // SAFETY: the file has no name, cannot shrink, and is used by one daemon at a time.
        let mapping = unsafe { MmapOptions::new().len(FILE_SIZE).map_mut(file) }?;
        let mut requests =
            RequestFile { mapping, slots_by_id: HashMap::new(), free_slots: BTreeSet::new() };
        let mut left = Vec::new();
        for slot in 0..SLOT_COUNT {
            // Looking at an unused slot through the mapping would give it memory.
            let mut length = [0; 4];
            file.read_exact_at(&mut length, (slot * SLOT_SIZE + MESSAGE_START) as u64)?;
            match (length != [0; 4]).then(|| requests.take_slot(slot)).flatten() {
                Some(request) => left.push(request),
                None => drop(requests.free_slots.insert(slot)),
            }
        }
        left.sort();
        Ok((requests, left.into_iter().map(|(_, message)| message).collect()))
    }

    pub fn has_room(&self) -> bool {
        !self.free_slots.is_empty()
    }

    /// Takes one request from the kernel. Returns `None` if there is no room for it.
    pub fn receive(&mut self, mut device: &File) -> io::Result<Option<Vec<u8>>> {
        let Some(&slot) = self.free_slots.first() else {
            return Ok(None);
        };
        let bytes = self.slot(slot);
        // The kernel cannot give a page to a process that is being killed, and would fail the request.
        for byte in bytes.iter_mut().step_by(SMALLEST_PAGE) {
            *byte = 0;
        }
        let _ = device.read(&mut bytes[MESSAGE_START..])?;
        Ok(self.take_slot(slot).map(|(_, message)| message))
    }

    /// Counts one more try of a request that an earlier daemon left. Returns the count.
    pub fn count_retry(&mut self, id: u64) -> u8 {
        let Some(&slot) = self.slots_by_id.get(&id) else {
            return 0;
        };
        let retries = &mut self.slot(slot)[0];
        *retries = retries.saturating_add(1);
        *retries
    }

    pub fn erase(&mut self, id: u64) {
        if let Some(slot) = self.slots_by_id.remove(&id) {
            abi::erase(&mut self.slot(slot)[MESSAGE_START..]);
            self.free_slots.insert(slot);
        }
    }

    fn slot(&mut self, slot: usize) -> &mut [u8] {
        &mut self.mapping[slot * SLOT_SIZE..][..SLOT_SIZE]
    }

    /// Marks the slot as used if it holds a request. Returns that request's ID and message.
    fn take_slot(&mut self, slot: usize) -> Option<(u64, Vec<u8>)> {
        let bytes = &self.slot(slot)[MESSAGE_START..];
        let id = KernelRequest::parse(bytes)?.id;
        let message = bytes[..abi::u32_at(bytes, 0)? as usize].to_vec();
        self.free_slots.remove(&slot);
        self.slots_by_id.insert(id, slot);
        Some((id, message))
    }
}
