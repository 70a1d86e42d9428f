//! The FUSE adapter. Each callback unpacks its arguments, makes one call and replies; none waits.
//! Writes do not come through fuser, but straight from the [`Relay`](super::Relay).

use std::ffi::OsStr;
use std::io;
use std::os::unix::ffi::OsStrExt;
use std::sync::Arc;
use std::time::SystemTime;

use fuser::{
    BsdFileFlags, Errno, FileHandle, Filesystem, FopenFlags, Generation, INodeNo, InitFlags,
    IoctlFlags, KernelConfig, LockOwner, OpenAccMode, OpenFlags, Owner, PollEvents, PollFlags,
    PollNotifier, RenameFlags, ReplyAttr, ReplyCreate, ReplyData, ReplyDirectory, ReplyEmpty,
    ReplyEntry, ReplyIoctl, ReplyOpen, ReplyPoll, Request, TimeOrNow,
};

use super::abi::Write;
use super::attributes::{Attributes, CACHE_TIME, kind_and_mode};
use super::handle::{Handle, OpenMode};
use super::handles::Handles;
use super::table::{Access, Node};
use super::tree::{ROOT_INODE, Tree, TreeEntry, locate};
use super::writing;

/// The kernel splits longer writes into pieces of this size, so that one huge write cannot keep
/// a display's other users waiting. A mount keeps the value that it began with.
const LONGEST_WRITE: u32 = 16 * 1024;

/// The FUSE file system that holds the nodes of all displays.
#[derive(Clone)]
pub struct Nodes {
    pub(super) tree: Arc<Tree>,
    handles: Arc<Handles>,
    attributes: Arc<Attributes>,
}

impl Nodes {
    pub fn new(tree: Arc<Tree>) -> Nodes {
        let attributes = Arc::new(Attributes::new(Arc::clone(&tree)));
        Nodes { tree, handles: Arc::default(), attributes }
    }

    /// Whether a short write to this node is likely to be over at once.
    pub(super) fn is_quick(&self, inode: u64) -> bool {
        locate(inode).is_none_or(|(number, node)| {
            node != Some(Node::Bitmap) && self.tree.display(number).is_none_or(|it| !it.is_locked())
        })
    }

    pub(super) fn carry_out_write(
        &self,
        id: u64,
        inode: u64,
        write: &Write<'_>,
    ) -> nix::Result<()> {
        let handle = self.handles.get(&self.tree, inode, write.handle)?;
        if handle.node == Node::Bitmap {
            return handle.write_image(write.bytes);
        }
        handle.write(id, write.offset, write.bytes)?;
        self.attributes.note_write(inode);
        Ok(())
    }

    fn reply_attributes(&self, inode: INodeNo, reply: ReplyAttr) {
        match self.attributes.measure(inode.0) {
            Some((attributes, cache_time)) => reply.attr(&cache_time, &attributes),
            None => reply.error(Errno::ENOENT),
        }
    }

    fn handle(&self, inode: INodeNo, handle: FileHandle) -> nix::Result<Arc<Handle>> {
        self.handles.get(&self.tree, inode.0, handle.0)
    }

    /// `ftruncate` comes with a handle, and `truncate` on a path comes without one.
    fn truncate(&self, inode: INodeNo, handle: Option<FileHandle>, size: u64) {
        if let Some(handle) = handle.and_then(|handle| self.handle(inode, handle).ok()) {
            handle.truncate(size);
        } else if size == 0
            && let Some(TreeEntry::Node(display, Node::Text(target))) = self.tree.entry(inode.0)
        {
            display.change(|state, now| writing::blank(target, state, now));
        }
    }
}

fn errno(error: nix::Error) -> Errno {
    Errno::from_i32(error as i32)
}

fn reply_done(outcome: nix::Result<()>, reply: ReplyEmpty) {
    match outcome {
        Ok(()) => reply.ok(),
        Err(error) => reply.error(errno(error)),
    }
}

impl Filesystem for Nodes {
    fn init(&mut self, _: &Request, config: &mut KernelConfig) -> io::Result<()> {
        // Otherwise `echo x > line1` would arrive as a truncation, and blank the row first.
        config
            .add_capabilities(InitFlags::FUSE_ATOMIC_O_TRUNC)
            .map_err(|_| io::Error::from(nix::Error::ENOSYS))?;
        config.set_max_write(LONGEST_WRITE).map_err(|_| io::Error::from(nix::Error::EINVAL))?;
        // The kernel sends closes in the background, and queues those beyond this limit. A later
        // write could overtake a queued close.
        let _ = config.set_max_background(1024);
        Ok(())
    }

    fn lookup(&self, _: &Request, parent: INodeNo, name: &OsStr, reply: ReplyEntry) {
        let inode = self
            .tree
            .candidates(parent.0)
            .into_iter()
            .find(|(candidate, _)| name == candidate.as_str());
        match inode.and_then(|(_, inode)| self.attributes.measure(inode)) {
            Some((attributes, cache_time)) => {
                reply.entry_with_ttls(&cache_time, &CACHE_TIME, &attributes, Generation(0))
            }
            None => reply.error(Errno::ENOENT),
        }
    }

    fn getattr(&self, _: &Request, inode: INodeNo, _: Option<FileHandle>, reply: ReplyAttr) {
        self.reply_attributes(inode, reply);
    }

    fn setattr(
        &self,
        request: &Request,
        inode: INodeNo,
        mode: Option<u32>,
        uid: Option<u32>,
        gid: Option<u32>,
        size: Option<u64>,
        _: Option<TimeOrNow>,
        _: Option<TimeOrNow>,
        _: Option<SystemTime>,
        handle: Option<FileHandle>,
        _: Option<SystemTime>,
        _: Option<SystemTime>,
        _: Option<SystemTime>,
        _: Option<BsdFileFlags>,
        _: bool,
        reply: ReplyAttr,
    ) {
        // Access never changes. A program that copies a file to a node also copies the mode and
        // the owner, and must not fail at that. Anyone else is told that it cannot be done.
        let changes_access = mode.is_some() || uid.is_some() || gid.is_some();
        if changes_access && !self.attributes.is_writer(inode.0, request.pid()) {
            return reply.error(Errno::EPERM);
        }
        if let Some(size) = size {
            self.truncate(inode, handle, size);
        }
        self.reply_attributes(inode, reply);
    }

    fn readlink(&self, _: &Request, inode: INodeNo, reply: ReplyData) {
        match self.tree.link_target(inode.0) {
            Some(target) => reply.data(target.as_os_str().as_bytes()),
            None => reply.error(Errno::ENOENT),
        }
    }

    fn readdir(
        &self,
        _: &Request,
        inode: INodeNo,
        _: FileHandle,
        offset: u64,
        mut reply: ReplyDirectory,
    ) {
        let dots = [(".".to_owned(), inode.0), ("..".to_owned(), ROOT_INODE)];
        let entries = dots.into_iter().chain(self.tree.candidates(inode.0));
        for ((name, inode), next_offset) in entries.zip(1..).skip(offset as usize) {
            let Some(entry) = self.tree.entry(inode) else {
                continue;
            };
            let (kind, _) = kind_and_mode(&entry);
            let is_full = reply.add(INodeNo(inode), next_offset, kind, name);
            if is_full {
                break;
            }
        }
        reply.ok();
    }

    /// The kernel asks for this when a program writes to a node that does not exist.
    fn create(
        &self,
        _: &Request,
        _: INodeNo,
        _: &OsStr,
        _: u32,
        _: u32,
        _: i32,
        _: bool,
        _: Owner,
        reply: ReplyCreate,
    ) {
        reply.error(Errno::ENOENT);
    }

    fn mkdir(
        &self,
        _: &Request,
        _: INodeNo,
        _: &OsStr,
        _: u32,
        _: u32,
        _: Owner,
        reply: ReplyEntry,
    ) {
        reply.error(Errno::EPERM);
    }

    fn rename(
        &self,
        _: &Request,
        _: INodeNo,
        _: &OsStr,
        _: INodeNo,
        _: &OsStr,
        _: RenameFlags,
        _: Option<Owner>,
        reply: ReplyEmpty,
    ) {
        reply.error(Errno::EPERM);
    }

    fn unlink(&self, _: &Request, _: INodeNo, _: &OsStr, reply: ReplyEmpty) {
        reply.error(Errno::EPERM);
    }

    fn open(&self, request: &Request, inode: INodeNo, flags: OpenFlags, _: bool, reply: ReplyOpen) {
        let Some(TreeEntry::Node(display, node)) = self.tree.entry(inode.0) else {
            return reply.error(Errno::ENOENT);
        };
        let for_writing = flags.acc_mode() != OpenAccMode::O_RDONLY;
        if for_writing && node.access() != Access::ReadWrite {
            return reply.error(Errno::EACCES);
        }
        let truncates = flags.0 & libc::O_TRUNC != 0;
        if for_writing {
            log::debug!("{display}: process {} opened {} for writing", request.pid(), node.name());
            let can_read = flags.acc_mode() == OpenAccMode::O_RDWR;
            self.attributes.prepare_writer(inode.0, request.pid(), truncates, can_read);
        } else if let Err(error) = self.attributes.prepare_reader(inode.0, request.pid()) {
            return reply.error(errno(error));
        }
        let mode = OpenMode { for_writing, truncates };
        let number = self.handles.add(Handle::open(display, node, mode), mode);
        let mut behaviour = FopenFlags::FOPEN_DIRECT_IO;
        // The kernel flushes at the close of every duplicate, which a shell does in the middle of a
        // message. Only `glyphs` and `bitmap` need the flush, to report unfinished input.
        behaviour.set(FopenFlags::FOPEN_NOFLUSH, !matches!(node, Node::Glyphs | Node::Bitmap));
        reply.opened(FileHandle(number), behaviour);
    }

    fn read(
        &self,
        _: &Request,
        inode: INodeNo,
        handle: FileHandle,
        offset: u64,
        size: u32,
        _: OpenFlags,
        owner: Option<LockOwner>,
        reply: ReplyData,
    ) {
        // A read with no owner is for the page cache, through which Linux 6.5 and later serve
        // `splice` and `sendfile`. All readers share that cache, so it would give them old or mixed
        // values. After EINVAL, programs use `read`.
        if owner.is_none() {
            return reply.error(Errno::EINVAL);
        }
        let measured = |length, since| self.attributes.measured_text(inode.0, length, since);
        match self
            .handle(inode, handle)
            .and_then(|handle| handle.read(offset, size as usize, measured))
        {
            Ok(bytes) => reply.data(&bytes),
            Err(error) => reply.error(errno(error)),
        }
    }

    fn flush(
        &self,
        _: &Request,
        inode: INodeNo,
        handle: FileHandle,
        _: LockOwner,
        reply: ReplyEmpty,
    ) {
        match self.handle(inode, handle) {
            Ok(handle) if handle.is_midway() => reply.error(Errno::EINVAL),
            Ok(_) => reply.ok(),
            Err(error) => reply.error(errno(error)),
        }
    }

    fn release(
        &self,
        _: &Request,
        inode: INodeNo,
        handle: FileHandle,
        _: OpenFlags,
        _: Option<LockOwner>,
        _: bool,
        reply: ReplyEmpty,
    ) {
        if let Ok(open) = self.handle(inode, handle) {
            self.handles.remove(handle.0);
            open.close();
        }
        reply.ok();
    }

    fn fsync(&self, _: &Request, inode: INodeNo, handle: FileHandle, _: bool, reply: ReplyEmpty) {
        match self.handle(inode, handle) {
            Ok(handle) => handle.sync(|outcome| reply_done(outcome, reply)),
            Err(error) => reply.error(errno(error)),
        }
    }

    fn poll(
        &self,
        _: &Request,
        inode: INodeNo,
        handle: FileHandle,
        notifier: PollNotifier,
        _: PollEvents,
        _: PollFlags,
        reply: ReplyPoll,
    ) {
        let events = self.handle(inode, handle).and_then(|handle| {
            let mut events = PollEvents::POLLOUT | PollEvents::POLLWRNORM;
            let wake = move || {
                let _ = notifier.notify();
            };
            if handle.poll(wake)? {
                events |= PollEvents::POLLIN | PollEvents::POLLRDNORM;
                // sysfs reports a change with POLLPRI, and programs written for it wait for that.
                events.set(PollEvents::POLLPRI, handle.node == Node::Screen);
            }
            Ok(events)
        });
        reply.poll(events.unwrap_or(PollEvents::POLLERR | PollEvents::POLLHUP));
    }

    fn ioctl(
        &self,
        _: &Request,
        _: INodeNo,
        _: FileHandle,
        _: IoctlFlags,
        _: u32,
        _: &[u8],
        _: u32,
        reply: ReplyIoctl,
    ) {
        reply.error(Errno::ENOTTY);
    }
}
