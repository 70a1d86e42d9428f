//! Whether what was written has left the port: the answer to `fsync`, and to the next daemon.

use std::time::Instant;

use serde::{Deserialize, Serialize};

use super::losses::{ByteNode, Loss, LossReason};
use super::{LinkState, Outbox, PrintSource};

/// Marks everything written up to one moment, so that `fsync` can ask whether it has been sent.
#[derive(Clone, Copy, Debug)]
pub struct SyncPoint {
    revision: u64,
    /// The handle that asks, and its node. `None` on a node that takes only text or settings.
    asker: Option<(u64, ByteNode)>,
}

/// The answer to an `fsync`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Delivery {
    Done,
    /// `raw` or printer bytes are still waiting, and none is lost.
    Queued,
    /// Bytes were lost, or the screen has not reached the device.
    Failed,
}

/// What the next daemon has to know about the bytes that this one never sent. It is part of
/// [`Saved`](crate::display::Saved), so the field names are a stored format.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Unsent {
    stream_bytes: usize,
    raw_bytes: usize,
    printer_bytes: usize,
    /// The till is in the middle of a job whose start was not all printed.
    is_stream_job_cut: bool,
    /// With a printer, the printer is left selected between transmissions.
    is_printer_selected: bool,
}

impl Unsent {
    pub(super) fn bytes_of(&mut self, node: ByteNode) -> &mut usize {
        match node {
            ByteNode::Stream => &mut self.stream_bytes,
            ByteNode::Raw => &mut self.raw_bytes,
            ByteNode::Printer => &mut self.printer_bytes,
        }
    }
}

impl Outbox {
    /// The `raw` and printer bytes that are waiting.
    pub fn queued_bytes(&self) -> usize {
        self.queue.raw_bytes() + self.print_queue.queued_bytes()
    }

    /// From now on, this handle is told of the losses of its own bytes.
    pub fn add_writer(&mut self, key: u64, node: ByteNode) {
        self.losses.add_writer(key, node);
    }

    /// The bytes that the last daemon lost on this node may have been this handle's.
    pub fn resume_writer(&mut self, key: u64, node: ByteNode) {
        if let Some(restarted) = self.losses.resume_writer(key, node)
            && node == ByteNode::Printer
        {
            self.print_queue.cut(PrintSource::Handle(key), restarted);
        }
    }

    pub fn remove_writer(&mut self, key: u64) {
        self.losses.remove_writer(key);
    }

    pub(super) fn record_loss(&mut self, loss: Loss, owner: Option<u64>) {
        if loss.bytes == 0 {
            return;
        }
        match loss.reason {
            LossReason::NoPrinter | LossReason::NoRoom => {
                self.link.printer_bytes_dropped += loss.bytes as u64;
            }
            _ => self.link.lost_bytes += loss.bytes as u64,
        }
        if self.send_until.is_some() {
            *self.lost_at_close.bytes_of(loss.node) += loss.bytes;
        }
        self.losses.record(loss, owner);
    }

    pub fn take_unlogged_losses(&mut self) -> Vec<Loss> {
        self.losses.take_unlogged()
    }

    pub fn sync_point(&self, asker: Option<(u64, ByteNode)>) -> SyncPoint {
        SyncPoint { revision: self.updater.revision(), asker }
    }

    /// Whether waiting can no longer improve the answer of [`Outbox::delivery`].
    pub fn is_settled(&self, point: SyncPoint) -> bool {
        self.link.state != LinkState::Online || self.has_loss(point) || self.is_sent(point)
    }

    /// A loss is reported only once.
    pub fn delivery(&mut self, point: SyncPoint) -> Delivery {
        if let Some((key, node)) = point.asker
            && self.has_loss(point)
        {
            self.losses.reported(key, node);
            return Delivery::Failed;
        }
        // A print job also keeps the screen waiting, and that is no failure.
        let is_queue_in_use = self.queued_bytes() > 0 || self.print_queue.first().is_some();
        if self.is_sent(point) {
            Delivery::Done
        } else if point.asker.is_some() && is_queue_in_use {
            Delivery::Queued
        } else {
            Delivery::Failed
        }
    }

    fn has_loss(&self, point: SyncPoint) -> bool {
        point.asker.is_some_and(|(key, node)| self.losses.has_loss(key, node))
    }

    fn is_sent(&self, point: SyncPoint) -> bool {
        let is_online = self.link.state == LinkState::Online;
        let is_printed = self.print_queue.queued_bytes() == 0;
        let has_to_deselect = self.is_in_raw_run && self.routing.is_some();
        let is_shown = is_online
            && self.queue.is_empty()
            && !has_to_deselect
            && self.updater.has_sent(point.revision);
        match point.asker {
            // The screen does not matter here: it waits for this handle's own open job.
            Some((key, ByteNode::Printer)) if self.losses.has_writer(key) => {
                !self.print_queue.has_bytes_of(PrintSource::Handle(key))
            }
            Some((_, ByteNode::Printer)) => is_online && is_printed,
            Some((_, ByteNode::Stream)) => is_shown && is_printed,
            Some((_, ByteNode::Raw)) | None => is_shown,
        }
    }

    /// What would be lost if the daemon ended now.
    pub fn unsent(&self) -> Unsent {
        let stream_bytes = self.print_queue.stream_bytes();
        let printer_bytes = self.print_queue.queued_bytes() - stream_bytes;
        Unsent {
            stream_bytes: stream_bytes + self.lost_at_close.stream_bytes,
            raw_bytes: self.queue.raw_bytes() + self.lost_at_close.raw_bytes,
            printer_bytes: printer_bytes + self.lost_at_close.printer_bytes,
            is_stream_job_cut: self.print_queue.incomplete_stream_job().is_some(),
            is_printer_selected: self.has_had_printer,
        }
    }

    /// Takes over the losses of the last daemon, whose counters ended with it.
    pub fn restore(&mut self, mut unsent: Unsent, now: Instant) {
        for node in [ByteNode::Stream, ByteNode::Raw, ByteNode::Printer] {
            let bytes = *unsent.bytes_of(node);
            self.record_loss(Loss { node, bytes, reason: LossReason::DaemonEnded }, None);
            if bytes > 0 {
                self.losses.inherit(node, now);
            }
        }
        if unsent.is_stream_job_cut {
            self.print_queue.cut(PrintSource::Stream, now);
        }
        self.has_had_printer |= unsent.is_printer_selected;
    }
}
