//! The order in which the requests on a mount are carried out.

use std::collections::BTreeSet;

/// A request that has not been answered.
struct Entry<T> {
    id: u64,
    /// `None` for the mount's root.
    display: Option<u8>,
    /// Whether later requests to the same display have to wait for its answer.
    holds_display: bool,
    /// `None` once it has been started.
    request: Option<T>,
}

/// Each display takes its requests one at a time, oldest first. So a write cannot overtake the close
/// before it, and a busy display occupies only one thread.
pub struct RequestQueue<T>(Vec<Entry<T>>);

impl<T> RequestQueue<T> {
    pub fn new() -> RequestQueue<T> {
        RequestQueue(Vec::new())
    }

    pub fn add(&mut self, id: u64, display: Option<u8>, holds_display: bool, request: T) {
        self.0.push(Entry { id, display, holds_display, request: Some(request) });
    }

    /// The oldest request that can start now. It stays in the queue until it is removed.
    pub fn start_next(&mut self) -> Option<T> {
        let mut busy = BTreeSet::new();
        for entry in &mut self.0 {
            if entry.request.is_some() && !busy.contains(&entry.display) {
                return entry.request.take();
            }
            if entry.holds_display {
                busy.insert(entry.display);
            }
        }
        None
    }

    pub fn remove(&mut self, id: u64) {
        self.0.retain(|entry| entry.id != id);
    }

    pub fn ids(&self) -> impl Iterator<Item = u64> {
        self.0.iter().map(|entry| entry.id)
    }

    pub fn has_waiting(&self) -> bool {
        self.0.iter().any(|entry| entry.request.is_some())
    }

    /// The requests that have been started, and that hold their display.
    pub fn running(&self) -> impl Iterator<Item = u64> {
        let running = self.0.iter().filter(|entry| entry.holds_display && entry.request.is_none());
        running.map(|entry| entry.id)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn start_all(queue: &mut RequestQueue<&'static str>) -> Vec<&'static str> {
        std::iter::from_fn(|| queue.start_next()).collect()
    }

    #[test]
    fn a_busy_display_delays_only_its_own_requests() {
        let mut queue = RequestQueue::new();
        queue.add(2, Some(0), true, "close");
        queue.add(4, Some(0), true, "write");
        queue.add(6, Some(1), true, "another display");
        queue.add(8, None, true, "the root");
        assert_eq!(start_all(&mut queue), ["close", "another display", "the root"]);
        assert!(queue.has_waiting());
        queue.remove(2);
        assert_eq!(start_all(&mut queue), ["write"]);
        assert!(!queue.has_waiting());
    }

    #[test]
    fn an_fsync_waits_its_turn_and_then_holds_nothing_up() {
        let mut queue = RequestQueue::new();
        queue.add(2, Some(0), true, "close");
        queue.add(4, Some(0), false, "fsync");
        queue.add(6, Some(0), true, "write");
        assert_eq!(start_all(&mut queue), ["close"]);
        queue.remove(2);
        assert_eq!(start_all(&mut queue), ["fsync", "write"]);
        assert_eq!(Vec::from_iter(queue.running()), [6]);
    }
}
