//! The methods for print jobs, and for learning whether written bytes were sent or lost.

use super::outbox::{Loss, SyncPoint};
use super::{ByteNode, Delivery, Display, Now, PrintSource, Refusal};

impl Display {
    pub fn write_printer(
        &mut self,
        source: PrintSource,
        bytes: &[u8],
        now: Now,
    ) -> Result<(), Refusal> {
        self.outbox.print(source, bytes, now.instant)
    }

    /// Call this before a handle writes to `node`, so that it is told of the loss of its own bytes.
    pub fn add_writer(&mut self, key: u64, node: ByteNode) {
        self.outbox.add_writer(key, node);
    }

    /// Like [`Display::add_writer`], for a handle that may have written to the last daemon.
    pub fn resume_writer(&mut self, key: u64, node: ByteNode) {
        self.outbox.resume_writer(key, node);
    }

    /// The handle has been closed, which ends its print job.
    pub fn remove_writer(&mut self, key: u64) {
        self.outbox.end_print_job(PrintSource::Handle(key));
        self.outbox.remove_writer(key);
    }

    /// Marks everything written so far. `asker` is the handle and its node, if that takes bytes.
    pub fn sync_point(&self, asker: Option<(u64, ByteNode)>) -> SyncPoint {
        self.outbox.sync_point(asker)
    }

    /// Whether waiting can no longer improve the answer of [`Display::delivery`].
    pub fn is_settled(&self, point: SyncPoint) -> bool {
        self.outbox.is_settled(point)
    }

    pub fn delivery(&mut self, point: SyncPoint) -> Delivery {
        self.outbox.delivery(point)
    }

    /// The `raw` and printer bytes that are waiting.
    pub fn queued_bytes(&self) -> usize {
        self.outbox.queued_bytes()
    }

    pub fn take_unlogged_losses(&mut self) -> Vec<Loss> {
        self.outbox.take_unlogged_losses()
    }
}
