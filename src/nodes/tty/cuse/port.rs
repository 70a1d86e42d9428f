//! The serial port that CUSE clients see: who has it open, who is waiting, and what there is to read.

use std::collections::{BTreeMap, VecDeque};
use std::time::{Duration, Instant};

use nix::errno::Errno;
use serde::{Deserialize, Serialize};

use super::line::Line;
use super::wire::Answer;

/// As much as a real tty holds.
const INPUT_CAPACITY: usize = 4096;
pub const MOST_HANDLES: usize = 256;
pub const MOST_READERS: usize = 256;

/// All that a successor needs. Doing the last thing to it twice does no harm.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Port {
    pub line: Line,
    pub input: VecDeque<u8>,
    /// Each open file, with the name to wake it by if it has been polled.
    handles: BTreeMap<u64, Option<u64>>,
    readers: Vec<Reader>,
}

/// A read that has not been answered.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
struct Reader {
    id: u64,
    size: usize,
    least_bytes: usize,
    timeout: Option<Duration>,
    /// It must be answered now: with what there is, or else with this errno.
    gives_up_with: Option<i32>,
    /// A successor starts the timer again.
    #[serde(skip)]
    deadline: Option<Instant>,
}

impl Port {
    pub fn open(&mut self, handle: u64, is_root: bool) -> Result<(), Errno> {
        if self.line.is_exclusive && !is_root {
            return Err(Errno::EBUSY);
        }
        if self.handles.len() >= MOST_HANDLES {
            return Err(Errno::ENFILE);
        }
        self.line.raise_outputs();
        self.handles.insert(handle, None);
        Ok(())
    }

    /// The settings outlive the last client, as `stty` needs. Its claim and unread bytes do not.
    pub fn release(&mut self, handle: u64) {
        self.handles.remove(&handle);
        if self.handles.is_empty() {
            self.line.is_exclusive = false;
            self.input.clear();
        }
    }

    /// Takes replies of the emulated device. The oldest bytes make room.
    pub fn receive(&mut self, bytes: &[u8]) {
        self.input.extend(bytes);
        self.input.drain(..self.input.len().saturating_sub(INPUT_CAPACITY));
        // With a `VMIN`, `VTIME` is the longest pause between two bytes.
        for reader in self.readers.iter_mut().filter(|reader| reader.least_bytes > 0) {
            reader.deadline = reader.deadline.filter(|_| bytes.is_empty());
        }
    }

    /// Whether there is enough to read. If it has a `waker`, the handle joins [`Port::wakers`].
    pub fn poll(&mut self, handle: u64, waker: Option<u64>) -> bool {
        if waker.is_some() {
            self.handles.insert(handle, waker);
        }
        let termios = &self.line.termios;
        let enough = termios.read_timeout().map_or(termios.least_bytes().max(1), |_| 1);
        self.input.len() >= enough
    }

    pub fn wakers(&self) -> impl Iterator<Item = u64> {
        self.handles.values().flatten().copied()
    }

    /// Queues a read for [`Port::answer_reads`].
    pub fn read(&mut self, id: u64, size: usize, may_wait: bool) {
        self.readers.retain(|reader| reader.id != id);
        let may_wait = may_wait && self.readers.len() < MOST_READERS;
        self.readers.push(Reader {
            id,
            size,
            least_bytes: self.line.termios.least_bytes().min(size),
            timeout: self.line.termios.read_timeout(),
            gives_up_with: (!may_wait).then_some(libc::EAGAIN),
            deadline: None,
        });
    }

    pub fn interrupt(&mut self, id: u64) {
        for reader in self.readers.iter_mut().filter(|reader| reader.id == id) {
            reader.gives_up_with = Some(libc::EINTR);
        }
    }

    /// Gives `send` each read that is due, oldest first; it says whether the caller was still
    /// there to take the bytes. Returns when the next read times out.
    pub fn answer_reads(
        &mut self,
        now: Instant,
        mut send: impl FnMut(u64, Answer) -> bool,
    ) -> Option<Instant> {
        let input = &mut self.input;
        self.readers.retain_mut(|reader| {
            let Some(outcome) = reader.outcome(input.len(), now) else {
                return true;
            };
            let answer = outcome.map(|count| input.range(..count).copied().collect());
            if send(reader.id, answer) {
                input.drain(..outcome.unwrap_or(0));
            }
            false
        });
        self.readers.iter().filter_map(|reader| reader.deadline).min()
    }
}

impl Reader {
    /// How many bytes it gets by the rules of termios(3), or `None` if it waits on.
    fn outcome(&mut self, waiting: usize, now: Instant) -> Option<Result<usize, Errno>> {
        let is_timed = self.least_bytes == 0 || waiting > 0;
        let timeout = self.timeout.filter(|_| is_timed);
        self.deadline = timeout.map(|timeout| self.deadline.unwrap_or(now + timeout));
        let is_over = waiting >= self.least_bytes.max(self.timeout.is_some().into())
            || self.deadline.is_some_and(|deadline| deadline <= now)
            || (self.gives_up_with.is_some() && waiting > 0);
        if is_over {
            return Some(Ok(waiting.min(self.size)));
        }
        self.gives_up_with.map(|errno| Err(Errno::from_raw(errno)))
    }
}
