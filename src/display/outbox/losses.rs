//! Bytes that were accepted and will never be sent: who has to be told, and what the log says.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::time::Instant;

/// A node whose bytes wait in a queue, and so can be lost.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum ByteNode {
    /// `stream` or `tty`. Only their bytes for the printer are queued.
    Stream,
    Raw,
    Printer,
}

/// Why bytes were not sent.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LossReason {
    PortClosed,
    /// The start of the print job was lost, and the rest would be nonsense alone.
    RestOfJob,
    NoPrinter,
    PrinterRemoved,
    /// The port is offline, and the queue is full.
    NoRoom,
    /// The port is offline, and newer text has replaced what these `raw` bytes drew.
    Outdated,
    DaemonEnded,
}

/// One loss. It prints as a line for the log.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Loss {
    pub node: ByteNode,
    pub bytes: usize,
    pub reason: LossReason,
}

impl Loss {
    /// Whether every further write causes the same loss, so that the log should say it only once.
    pub fn repeats(&self) -> bool {
        matches!(self.reason, LossReason::RestOfJob | LossReason::NoPrinter | LossReason::NoRoom)
    }
}

impl fmt::Display for Loss {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let reason = match self.reason {
            LossReason::PortClosed => "the port was closed or lost",
            LossReason::RestOfJob => "the start of their job was lost",
            LossReason::NoPrinter => {
                "there is no printer; if there is one, set printer = true; if they were text for the display, run poledisp doctor"
            }
            LossReason::PrinterRemoved => "the display no longer has a printer",
            LossReason::NoRoom => "the port is offline and 1 MiB is already waiting",
            LossReason::Outdated => "newer text replaced them while the port was offline",
            LossReason::DaemonEnded => "the daemon ended before it had sent them",
        };
        let kind = if self.node == ByteNode::Raw { "raw bytes" } else { "bytes for the printer" };
        if self.repeats() {
            write!(out, "{kind} are dropped: {reason}")
        } else {
            write!(out, "{} {kind} were lost: {reason}", self.bytes)
        }
    }
}

struct Writer {
    node: ByteNode,
    has_loss: bool,
}

/// Remembers each loss until it has been logged, and reported by an `fsync`.
///
/// A handle that has written learns of its own losses. A handle that has not, as in `sync printer`,
/// learns of any loss on its node that nobody has asked about.
#[derive(Default)]
pub struct Losses {
    /// The open handles that have written, by their keys.
    writers: BTreeMap<u64, Writer>,
    unreported: BTreeSet<ByteNode>,
    /// The nodes on which the last daemon lost bytes, with the time when this one started.
    inherited: BTreeMap<ByteNode, Instant>,
    /// At most one for each node and reason.
    unlogged: Vec<Loss>,
}

impl Losses {
    pub fn add_writer(&mut self, key: u64, node: ByteNode) {
        self.writers.entry(key).or_insert(Writer { node, has_loss: false });
    }

    pub fn inherit(&mut self, node: ByteNode, now: Instant) {
        self.inherited.insert(node, now);
    }

    /// Adds a handle that the last daemon opened. If that lost bytes on the node, the handle will be
    /// told, and this returns the time of the restart.
    pub fn resume_writer(&mut self, key: u64, node: ByteNode) -> Option<Instant> {
        let restarted = *self.inherited.get(&node)?;
        self.writers.insert(key, Writer { node, has_loss: true });
        Some(restarted)
    }

    pub fn remove_writer(&mut self, key: u64) {
        self.writers.remove(&key);
    }

    pub fn has_writer(&self, key: u64) -> bool {
        self.writers.contains_key(&key)
    }

    /// `owner` is the handle that wrote the bytes. `None` stands for every writer on the node, for
    /// the nodes on which the handles' bytes are mixed.
    pub fn record(&mut self, loss: Loss, owner: Option<u64>) {
        for (key, writer) in &mut self.writers {
            if writer.node == loss.node && owner.is_none_or(|owner| owner == *key) {
                writer.has_loss = true;
            }
        }
        self.unreported.insert(loss.node);
        let same = |other: &&mut Loss| (other.node, other.reason) == (loss.node, loss.reason);
        if let Some(earlier) = self.unlogged.iter_mut().find(same) {
            earlier.bytes += loss.bytes;
        } else {
            self.unlogged.push(loss);
        }
    }

    pub fn has_loss(&self, key: u64, node: ByteNode) -> bool {
        match self.writers.get(&key) {
            Some(writer) => writer.has_loss,
            None => self.unreported.contains(&node),
        }
    }

    /// The handle has been told of its loss, and is not told again.
    pub fn reported(&mut self, key: u64, node: ByteNode) {
        if let Some(writer) = self.writers.get_mut(&key) {
            writer.has_loss = false;
        }
        self.unreported.remove(&node);
    }

    pub fn take_unlogged(&mut self) -> Vec<Loss> {
        std::mem::take(&mut self.unlogged)
    }
}
