//! The open files on a mount, including those that an earlier daemon opened.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use nix::errno::Errno;

use super::handle::{Handle, OpenMode};
use super::tree::{Tree, TreeEntry};
use crate::live::lock;

/// A handle's number holds its key above these bits. The kernel sends that number and the inode with
/// each request, and a later release must be able to go on from those two alone.
const FLAG_BITS: u32 = 2;
const FOR_WRITING: u64 = 1;
const TRUNCATES: u64 = 2;

/// The handles, by the numbers that the kernel has for them.
#[derive(Default)]
pub struct Handles(Mutex<HashMap<u64, Arc<Handle>>>);

impl Handles {
    /// Returns the handle's number.
    pub fn add(&self, handle: Handle, mode: OpenMode) -> u64 {
        let number = encode(handle.key, mode);
        lock(&self.0).insert(number, Arc::new(handle));
        number
    }

    /// An unknown number is one that an earlier daemon gave out.
    pub fn get(&self, tree: &Tree, inode: u64, number: u64) -> Result<Arc<Handle>, Errno> {
        if let Some(handle) = lock(&self.0).get(&number) {
            return Ok(Arc::clone(handle));
        }
        let Some(TreeEntry::Node(display, node)) = tree.entry(inode) else {
            return Err(Errno::ENODEV);
        };
        let (key, mode) = decode(number);
        let handle = Arc::new(Handle::resume(display, node, key, mode));
        Ok(Arc::clone(lock(&self.0).entry(number).or_insert(handle)))
    }

    pub fn remove(&self, number: u64) {
        lock(&self.0).remove(&number);
    }
}

fn encode(key: u64, mode: OpenMode) -> u64 {
    let flag = |is_set: bool, flag: u64| if is_set { flag } else { 0 };
    key << FLAG_BITS | flag(mode.for_writing, FOR_WRITING) | flag(mode.truncates, TRUNCATES)
}

fn decode(number: u64) -> (u64, OpenMode) {
    let (for_writing, truncates) = (number & FOR_WRITING != 0, number & TRUNCATES != 0);
    (number >> FLAG_BITS, OpenMode { for_writing, truncates })
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Programs hold these numbers across an upgrade.
    #[test]
    fn a_handles_number_has_this_layout() {
        for (number, for_writing, truncates) in
            [(0x400, false, false), (0x401, true, false), (0x403, true, true)]
        {
            let mode = OpenMode { for_writing, truncates };
            assert_eq!((encode(0x100, mode), decode(number)), (number, (0x100, mode)));
        }
    }
}
