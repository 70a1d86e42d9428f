//! Serves `tty` as a CUSE device: a character device whose calls the kernel passes to the daemon.
//!
//! The kernel never repeats a request, and the caller cannot even be killed until it is answered.
//! So each request is read straight into a memory-mapped file, and the reads that are waiting are
//! saved in a second file. Whenever the daemon is killed, a successor that inherits the descriptor
//! finds every unanswered request in those files.

mod settings;
mod state;
mod termios;

use std::collections::HashMap;
use std::fs::{self, File};
use std::io::{self, Write};
use std::os::fd::{AsFd, BorrowedFd, OwnedFd};
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};
use std::time::Instant;

use libc::{POLLIN, POLLOUT, POLLRDNORM, POLLWRNORM};
use memmap2::{MmapMut, MmapOptions};
use nix::errno::Errno;

use super::{deliver, try_read};
use crate::files::{PathContext, describe, open_or_replace};
use crate::live::LiveDisplay;
use crate::nodes::abi::{self, KernelAnswer, KernelRequest, Operation};
use crate::sigbus;
use crate::slot_file::SlotFile;
use crate::text::MarkedUtf16;
use state::TtyState;

/// False on MIPS, PowerPC and SPARC, which have their own termios layouts and ioctl numbers.
pub const KNOWS_TERMIOS_LAYOUT: bool = libc::TCGETS == 0x5401;

/// The files in the runtime directory from which a successor continues to serve one device.
pub struct CuseFiles {
    request: PathBuf,
    state: PathBuf,
}

impl CuseFiles {
    pub fn new(runtime_dir: &Path, number: u8) -> CuseFiles {
        CuseFiles {
            request: runtime_dir.join(format!("poledisp{number}.tty-request")),
            state: runtime_dir.join(format!("poledisp{number}.tty-state")),
        }
    }

    pub fn remove(&self) {
        for path in [&self.request, &self.state] {
            let _ = fs::remove_file(path);
        }
    }
}

/// The daemon's end of one display's CUSE device.
pub struct Cuse {
    /// The descriptor on which the kernel sends requests and takes answers.
    channel: File,
    /// The mapped request file. It holds the current request until that has been dealt with.
    request_buffer: MmapMut,
    state: TtyState,
    slot_file: SlotFile,
    /// What was last written to `slot_file`, so that an unchanged state is not written again.
    saved_state: TtyState,
    /// By handle. One that the last daemon opened is missing, since its first write is not known.
    utf16: HashMap<u64, MarkedUtf16>,
}

impl Cuse {
    /// Continues from `files` if they exist. `channel` has already been through the handshake in
    /// [`create_cuse`](super::create_cuse).
    pub fn open(channel: OwnedFd, files: &CuseFiles) -> io::Result<Cuse> {
        let request_buffer = map_request_file(&files.request).context("open", &files.request)?;
        let (slot_file, saved_state) =
            SlotFile::open::<TtyState>(&files.state).context("open", &files.state)?;
        let saved_state = saved_state.unwrap_or_default();
        Ok(Cuse {
            channel: channel.into(),
            request_buffer,
            state: saved_state.clone(),
            slot_file,
            saved_state,
            utf16: HashMap::new(),
        })
    }

    /// Opens `files` again and saves the state, in case somebody has deleted or damaged them.
    pub fn mend_files(&mut self, files: &CuseFiles) -> io::Result<()> {
        self.request_buffer = map_request_file(&files.request).context("open", &files.request)?;
        (self.slot_file, _) =
            SlotFile::open::<TtyState>(&files.state).context("open", &files.state)?;
        self.slot_file.save(&self.state).context("write", &files.state)
    }

    /// The descriptor that becomes readable when there is a request.
    pub fn source(&self) -> BorrowedFd<'_> {
        self.channel.as_fd()
    }

    /// Deals with one request, if there is one. Returns when to call again even if none arrives.
    #[allow(unsafe_code)]
    pub fn serve(&mut self, display: &LiveDisplay, now: Instant) -> io::Result<Option<Instant>> {
        let (start, length) = (self.request_buffer.as_ptr(), self.request_buffer.len());
        let serve = || {
            // If the file was truncated, this replaces the mapping before the kernel has to fill it.
            std::hint::black_box(self.request_buffer[length - 1]);
            self.serve_request(display, now)
        };
        // SAFETY: this is the whole mapping, and `serve_request` keeps it.
        unsafe { sigbus::survive(start, length, serve) }
    }

    fn serve_request(
        &mut self,
        display: &LiveDisplay,
        now: Instant,
    ) -> io::Result<Option<Instant>> {
        let is_left_over = KernelRequest::parse(&self.request_buffer).is_some();
        if !is_left_over {
            self.read_request()?;
        }
        let answer = self.process_request(display, is_left_over);
        let deadline =
            self.state.answer_reads(now, |id, bytes| send(&self.channel, &abi::answer(id, bytes)));
        self.save_state(display);
        if let Some(answer) = answer {
            send(&self.channel, &answer);
        }
        abi::erase(&mut self.request_buffer);
        Ok(deadline)
    }

    /// Gives the clients bytes to read. Call [`Cuse::serve`] afterwards, to answer waiting reads.
    pub fn reply(&mut self, replies: &[u8]) {
        reply(&mut self.state, &self.channel, replies);
    }

    fn read_request(&mut self) -> io::Result<()> {
        match try_read(&self.channel, &mut self.request_buffer) {
            Ok(_) => Ok(()),
            // The caller went away before its request could be read.
            Err(error) if error.raw_os_error() == Some(libc::ENOENT) => Ok(()),
            Err(error) => Err(error),
        }
    }

    /// Carries out the request in the buffer, which `is_left_over` if the last daemon read it.
    /// Returns the message that still has to be sent to answer it.
    fn process_request(&mut self, display: &LiveDisplay, is_left_over: bool) -> Option<Vec<u8>> {
        let request = KernelRequest::parse(&self.request_buffer)?;
        let id = request.id;
        if is_left_over && let Operation::Write(abi::Write { bytes, .. }) = request.operation {
            // The bytes must not be shown twice. If the last daemon answered, it had shown them,
            // and the kernel refuses a second answer. Release 0.1 left no other trace of that.
            let answer = abi::answer(id, Ok(abi::written(bytes.len())));
            let was_unanswered = send(&self.channel, &answer);
            if was_unanswered && display.inspect(|state| state.last_requests.tty != Some(id)) {
                let _ = write(&mut self.state, &self.channel, display, id, bytes, None);
            }
            return None;
        }
        let answer = carry_out(request, &mut self.state, &mut self.utf16, &self.channel, display)?;
        Some(abi::answer(id, answer))
    }

    fn save_state(&mut self, display: &LiveDisplay) {
        if self.state != self.saved_state {
            self.saved_state.clone_from(&self.state);
            if let Err(error) = self.slot_file.save(&self.state) {
                display.warn(format_args!("tty: cannot keep its state: {}", describe(&error)));
            }
        }
    }
}

/// Returns `None` for a read, which is answered when it is due, and for an interrupt, which needs
/// no answer.
fn carry_out(
    request: KernelRequest<'_>,
    state: &mut TtyState,
    utf16: &mut HashMap<u64, MarkedUtf16>,
    channel: &File,
    display: &LiveDisplay,
) -> Option<KernelAnswer> {
    let KernelRequest { id, user, operation, .. } = request;
    Some(match operation {
        // The request's ID serves as the handle. The kernel never uses an ID twice, so no earlier
        // daemon can have given out the same handle.
        Operation::Open => {
            log::debug!("{display}: user {user} opened tty");
            state.open(id, user == 0).map(|()| {
                utf16.insert(id, MarkedUtf16::default());
                abi::opened(id)
            })
        }
        Operation::Release { handle } => {
            state.release(handle);
            utf16.remove(&handle);
            Ok(Vec::new())
        }
        Operation::Write(abi::Write { handle, bytes, .. }) => {
            write(state, channel, display, id, bytes, utf16.get_mut(&handle))
        }
        Operation::Ioctl(call) => state.settings.ioctl(&call, &mut state.input),
        Operation::Poll { handle, poll_id } => {
            let readable = if state.poll(handle, poll_id) { POLLIN | POLLRDNORM } else { 0 };
            Ok(abi::polled(readable | POLLOUT | POLLWRNORM))
        }
        Operation::Read { size, may_wait } => {
            state.read(id, size, may_wait);
            return None;
        }
        Operation::Interrupt { target } => {
            state.interrupt(target);
            return None;
        }
        Operation::Init | Operation::Sync | Operation::Forget | Operation::Unknown => {
            Err(Errno::ENOSYS)
        }
    })
}

fn write(
    state: &mut TtyState,
    channel: &File,
    display: &LiveDisplay,
    id: u64,
    bytes: &[u8],
    utf16: Option<&mut MarkedUtf16>,
) -> KernelAnswer {
    let replies = deliver(display, Some(id), bytes, utf16.unwrap_or(&mut MarkedUtf16::Unmarked))?;
    reply(state, channel, &replies);
    Ok(abi::written(bytes.len()))
}

fn reply(state: &mut TtyState, channel: &File, replies: &[u8]) {
    if !replies.is_empty() {
        state.receive(replies);
        for poll_id in state.poll_ids() {
            send(channel, &abi::wake_poller(poll_id));
        }
    }
}

/// Returns whether the kernel accepted the message. It refuses an answer that nobody waits for. A
/// broken channel is noticed at the next read.
fn send(mut channel: &File, message: &[u8]) -> bool {
    channel.write(message).is_ok()
}

#[allow(unsafe_code)]
fn map_request_file(path: &Path) -> io::Result<MmapMut> {
    let file = open_or_replace(path)?;
    // Write the zeros, so that a full file system causes an error now and not a SIGBUS later.
    let length = file.metadata()?.len();
    file.write_all_at(&vec![0; abi::BUFFER_SIZE.saturating_sub(length as usize)], length)?;
    // SAFETY: only the daemon's user can open the file, and only one daemon has the directory.
    unsafe { MmapOptions::new().len(abi::BUFFER_SIZE).map_mut(&file) }
}

#[cfg(test)]
mod tests;
