//! The mounted tree: a directory for each display, named by its number, with its nodes inside.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Arc, Mutex, OnceLock};

use fuser::{INodeNo, Notifier};

use super::table::{NODES, Node};
use crate::live::{LiveDisplay, lock};

pub const ROOT_INODE: u64 = 1;
/// The inode of a display's directory is a multiple of this. Its nodes have the numbers that
/// follow. The kernel holds these numbers across an upgrade, so they must not change.
const INODES_PER_DISPLAY: u64 = 256;

/// What an inode number stands for.
#[derive(Clone)]
pub enum TreeEntry {
    Root,
    Directory,
    Node(Arc<LiveDisplay>, Node),
}

/// The displays that the mount shows. The daemon adds and removes them, and the FUSE thread looks
/// them up. Inode numbers are calculated, so nothing is stored for each node.
#[derive(Default)]
pub struct Tree {
    displays: Mutex<BTreeMap<u8, Arc<LiveDisplay>>>,
    /// The ID of the group that owns every node.
    group: AtomicU32,
    before_tty_opens: OnceLock<Box<dyn Fn() + Send + Sync>>,
    notifier: Mutex<Option<Notifier>>,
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

    /// Sets a `hook` that runs whenever a program follows a `tty` link. The program waits for it.
    pub fn before_tty_opens(&self, hook: impl Fn() + Send + Sync + 'static) {
        self.before_tty_opens.get_or_init(|| Box::new(hook));
    }

    /// Sets the way to tell the kernel of the present mount about a change.
    pub fn set_notifier(&self, notifier: Notifier) {
        *lock(&self.notifier) = Some(notifier);
    }

    /// Makes the next `stat` of the node ask us.
    pub(super) fn expire_attributes(&self, inode: u64) {
        // This offset leaves the page cache alone. The kernel would wait for its pages, and so
        // perhaps for this thread.
        const NO_PAGES: i64 = -1;
        if let Some(notifier) = &*lock(&self.notifier) {
            let _ = notifier.inval_inode(INodeNo(inode), NO_PAGES, 0);
        }
    }

    pub(super) fn group(&self) -> u32 {
        self.group.load(Ordering::Relaxed)
    }

    pub(super) fn entry(&self, inode: u64) -> Option<TreeEntry> {
        if inode == ROOT_INODE {
            return Some(TreeEntry::Root);
        }
        let (number, node) = locate(inode)?;
        let display = self.display(number)?;
        let Some(node) = node else {
            return Some(TreeEntry::Directory);
        };
        display.inspect(|state| node.is_present(state)).then_some(TreeEntry::Node(display, node))
    }

    pub(super) fn display(&self, number: u8) -> Option<Arc<LiveDisplay>> {
        lock(&self.displays).get(&number).cloned()
    }

    pub fn displays(&self) -> Vec<Arc<LiveDisplay>> {
        lock(&self.displays).values().cloned().collect()
    }

    /// The names and inodes that the directory `parent` can hold. For a node that this display
    /// lacks, [`Tree::entry`] returns `None`.
    pub(super) fn candidates(&self, parent: u64) -> Vec<(String, u64)> {
        match self.entry(parent) {
            Some(TreeEntry::Root) => lock(&self.displays)
                .keys()
                .map(|number| (number.to_string(), directory_inode(*number)))
                .collect(),
            Some(TreeEntry::Directory) => {
                NODES.iter().map(|(name, _)| name.clone()).zip(parent + 1..).collect()
            }
            _ => Vec::new(),
        }
    }

    pub(super) fn link_target(&self, inode: u64) -> Option<PathBuf> {
        match self.entry(inode)? {
            TreeEntry::Node(display, Node::Framebuffer) => Some(display.files.mirror.clone()),
            TreeEntry::Node(display, Node::Tty) => {
                if let Some(hook) = self.before_tty_opens.get() {
                    hook();
                }
                display.inspect(|state| state.tty.as_ref().map(|tty| tty.path.clone()))
            }
            _ => None,
        }
    }
}

/// The number of the display that an inode would belong to, and the node unless it is the directory.
pub(super) fn locate(inode: u64) -> Option<(u8, Option<Node>)> {
    let number = u8::try_from((inode / INODES_PER_DISPLAY).checked_sub(1)?).ok()?;
    match (inode % INODES_PER_DISPLAY).checked_sub(1) {
        None => Some((number, None)),
        Some(index) => NODES.get(index as usize).map(|(_, node)| (number, Some(*node))),
    }
}

fn directory_inode(number: u8) -> u64 {
    (u64::from(number) + 1) * INODES_PER_DISPLAY
}
