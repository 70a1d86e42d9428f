//! The state of the serial port that CUSE clients see: who has it open, which reads are waiting,
//! and what there is to read.

use std::collections::{BTreeMap, VecDeque};
use std::time::{Duration, Instant};

use nix::errno::Errno;
use serde::{Deserialize, Serialize};

use super::settings::TtySettings;
use crate::nodes::abi::KernelAnswer;

/// The size of the input buffer of a real tty.
const INPUT_CAPACITY: usize = 4096;
pub const MAX_HANDLES: usize = 256;
pub const MAX_PENDING_READS: usize = 256;

/// All that the next daemon needs to continue serving a CUSE device.
///
/// It is stored as JSON in `poledispN.tty-state`, so the serialised names must not change. That
/// daemon may repeat the last request, so doing an operation twice must do no harm.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct TtyState {
    #[serde(rename = "line")]
    pub settings: TtySettings,
    /// Replies of the emulated device that no client has read yet.
    pub input: VecDeque<u8>,
    /// Each open file. One that has been polled has the ID by which the kernel wakes its poller.
    handles: BTreeMap<u64, Option<u64>>,
    #[serde(rename = "readers")]
    pending_reads: Vec<PendingRead>,
}

/// A read that has not been answered.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
struct PendingRead {
    id: u64,
    size: usize,
    /// `VMIN` when the read was made, but at most `size`.
    #[serde(rename = "least_bytes")]
    min_bytes: usize,
    /// `VTIME` when the read was made.
    timeout: Option<Duration>,
    /// Set if the read may not wait any longer. It gets the bytes that are there, or else this
    /// errno.
    #[serde(rename = "gives_up_with")]
    errno_if_empty: Option<i32>,
    /// This is not stored: the next daemon starts the timer again.
    #[serde(skip)]
    deadline: Option<Instant>,
}

impl TtyState {
    pub fn open(&mut self, handle: u64, is_root: bool) -> Result<(), Errno> {
        if self.settings.is_exclusive && !is_root {
            return Err(Errno::EBUSY);
        }
        if self.handles.len() >= MAX_HANDLES {
            return Err(Errno::ENFILE);
        }
        self.settings.raise_outputs();
        self.handles.insert(handle, None);
        Ok(())
    }

    /// The last close ends exclusive use and drops unread bytes. The other settings stay, or `stty`
    /// would have no lasting effect.
    pub fn release(&mut self, handle: u64) {
        self.handles.remove(&handle);
        if self.handles.is_empty() {
            self.settings.is_exclusive = false;
            self.input.clear();
        }
    }

    /// Adds replies of the emulated device to the input. If it is full, the oldest bytes are
    /// dropped.
    pub fn receive(&mut self, bytes: &[u8]) {
        if bytes.is_empty() {
            return;
        }
        self.input.extend(bytes);
        self.input.drain(..self.input.len().saturating_sub(INPUT_CAPACITY));
        // With a `VMIN`, `VTIME` is the longest pause between two bytes, so the timer restarts.
        for read in self.pending_reads.iter_mut().filter(|read| read.min_bytes > 0) {
            read.deadline = None;
        }
    }

    /// Whether there is enough to read. A `poll_id` is remembered for [`TtyState::poll_ids`].
    pub fn poll(&mut self, handle: u64, poll_id: Option<u64>) -> bool {
        if poll_id.is_some() {
            self.handles.insert(handle, poll_id);
        }
        let termios = &self.settings.termios;
        let enough = if termios.read_timeout().is_some() { 1 } else { termios.min_bytes().max(1) };
        self.input.len() >= enough
    }

    /// The pollers to wake when there is new input.
    pub fn poll_ids(&self) -> impl Iterator<Item = u64> {
        self.handles.values().flatten().copied()
    }

    /// Queues a read for [`TtyState::answer_reads`].
    pub fn read(&mut self, id: u64, size: usize, may_wait: bool) {
        self.pending_reads.retain(|read| read.id != id);
        let may_wait = may_wait && self.pending_reads.len() < MAX_PENDING_READS;
        self.pending_reads.push(PendingRead {
            id,
            size,
            min_bytes: self.settings.termios.min_bytes().min(size),
            timeout: self.settings.termios.read_timeout(),
            errno_if_empty: if may_wait { None } else { Some(libc::EAGAIN) },
            deadline: None,
        });
    }

    pub fn interrupt(&mut self, id: u64) {
        for read in self.pending_reads.iter_mut().filter(|read| read.id == id) {
            read.errno_if_empty = Some(libc::EINTR);
        }
    }

    /// Answers each read that is due through `send`, oldest first, and returns when the next read
    /// times out. `send` returns false if the caller has gone, and the bytes then stay in the
    /// input.
    pub fn answer_reads(
        &mut self,
        now: Instant,
        mut send: impl FnMut(u64, KernelAnswer) -> bool,
    ) -> Option<Instant> {
        let input = &mut self.input;
        self.pending_reads.retain_mut(|read| {
            let Some(outcome) = read.outcome(input.len(), now) else {
                return true;
            };
            let answer = outcome.map(|count| input.range(..count).copied().collect());
            if send(read.id, answer) {
                input.drain(..outcome.unwrap_or(0));
            }
            false
        });
        self.pending_reads.iter().filter_map(|read| read.deadline).min()
    }
}

impl PendingRead {
    /// How many of the `available` bytes the read gets by the rules of termios(3), or `None` if it
    /// goes on waiting. Also starts its timer.
    fn outcome(&mut self, available: usize, now: Instant) -> Option<Result<usize, Errno>> {
        // With a `VMIN`, the timer starts only at the first byte.
        let timer_runs = self.min_bytes == 0 || available > 0;
        self.deadline = match self.timeout {
            Some(timeout) if timer_runs => Some(self.deadline.unwrap_or(now + timeout)),
            _ => None,
        };
        let needed = if self.timeout.is_some() { self.min_bytes.max(1) } else { self.min_bytes };
        let has_timed_out = self.deadline.is_some_and(|deadline| deadline <= now);
        let takes_what_there_is = self.errno_if_empty.is_some() && available > 0;
        if available >= needed || has_timed_out || takes_what_there_is {
            return Some(Ok(available.min(self.size)));
        }
        self.errno_if_empty.map(|errno| Err(Errno::from_raw(errno)))
    }
}
