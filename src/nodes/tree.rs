//! The mounted tree: a directory for each display, named by its number, with its nodes inside.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Arc, Mutex, OnceLock};

use super::table::{NODES, Node};
use crate::live::{LiveDisplay, lock};

pub const ROOT_INODE: u64 = 1;
/// A display's directory has a multiple of this, and its nodes the numbers that follow.
const INODES_PER_DISPLAY: u64 = 256;

#[derive(Clone)]
pub enum Entry {
    Root,
    Directory,
    Node(Arc<LiveDisplay>, Node),
}

#[derive(Default)]
pub struct Tree {
    displays: Mutex<BTreeMap<u8, Arc<LiveDisplay>>>,
    group: AtomicU32,
    before_tty_opens: OnceLock<Box<dyn Fn() + Send + Sync>>,
}

impl Tree {
    pub fn insert(&self, display: Arc<LiveDisplay>) {
        lock(&self.displays).insert(display.number, display);
    }

    pub fn remove(&self, number: u8) {
        lock(&self.displays).remove(&number);
    }

    pub fn set_group(&self, group: u32) {
        self.group.store(group, Ordering::Relaxed);
    }

    /// `hook` runs whenever a `tty` link is followed, while the caller waits.
    pub fn before_tty_opens(&self, hook: impl Fn() + Send + Sync + 'static) {
        self.before_tty_opens.get_or_init(|| Box::new(hook));
    }

    pub(super) fn group(&self) -> u32 {
        self.group.load(Ordering::Relaxed)
    }

    pub(super) fn entry(&self, inode: u64) -> Option<Entry> {
        if inode == ROOT_INODE {
            return Some(Entry::Root);
        }
        let number = u8::try_from((inode / INODES_PER_DISPLAY).checked_sub(1)?).ok()?;
        let display = Arc::clone(lock(&self.displays).get(&number)?);
        let Some(index) = (inode % INODES_PER_DISPLAY).checked_sub(1) else {
            return Some(Entry::Directory);
        };
        let (_, node) = NODES.get(index as usize)?;
        display.inspect(|state| node.is_present(state)).then_some(Entry::Node(display, *node))
    }

    /// The names and inodes that `parent` can hold. [`Tree::entry`] tells which it does.
    pub(super) fn candidates(&self, parent: u64) -> Vec<(String, u64)> {
        match self.entry(parent) {
            Some(Entry::Root) => lock(&self.displays)
                .keys()
                .map(|number| (number.to_string(), directory_inode(*number)))
                .collect(),
            Some(Entry::Directory) => {
                NODES.iter().map(|(name, _)| name.clone()).zip(parent + 1..).collect()
            }
            _ => Vec::new(),
        }
    }

    pub(super) fn link_target(&self, inode: u64) -> Option<PathBuf> {
        match self.entry(inode)? {
            Entry::Node(display, Node::Framebuffer) => Some(display.files.mirror.clone()),
            Entry::Node(display, Node::Tty) => {
                self.before_tty_opens.get().inspect(|hook| hook());
                display.inspect(|state| state.tty.as_ref().map(|tty| tty.path.clone()))
            }
            _ => None,
        }
    }
}

fn directory_inode(number: u8) -> u64 {
    (u64::from(number) + 1) * INODES_PER_DISPLAY
}
