//! What is behind a running display's lock.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Instant;

use super::Waker;
use super::clock::Timer;
use super::drafts::Drafts;
use super::files::WrittenRevisions;
use super::pollers::Pollers;
use super::saved::LastRequests;
use crate::display::{Display, Now, Replacement};

/// The serial-port look-alike that `tty` links to.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Tty {
    pub path: PathBuf,
    /// `cuse` or `pty`, as `status` shows it.
    pub kind: &'static str,
}

/// A caller of `fsync` who is waiting for the display. A watcher lets the FUSE thread go
/// on with other requests: whichever thread changes the display answers the caller.
///
/// Both functions run under the display's lock, so they must be quick and must not lock it again.
pub struct Watcher {
    pub is_due: Box<dyn Fn(&Display) -> bool + Send>,
    pub deadline: Option<Instant>,
    /// Called once: when `is_due` is true, at the deadline, or when the display is removed.
    pub fire: Box<dyn FnOnce(&mut Display) + Send>,
}

/// A [`Display`], and everything else that has to change under the same lock.
pub struct State {
    pub display: Display,
    pub drafts: Drafts,
    pub last_requests: LastRequests,
    /// Each has a key from [`new_key`](super::new_key), and is removed when it fires.
    pub watchers: BTreeMap<u64, Watcher>,
    pub pollers: Pollers,
    /// The port's name, as `status` shows it.
    pub port: String,
    pub tty: Option<Tty>,
    /// `None` if the display has no `replaces` key.
    pub replacement: Option<Replacement>,
    /// Tells the tty thread that the display has replies for `tty`. It runs under the lock.
    pub wake_tty: Option<Box<dyn Fn() + Send>>,
    /// Wakes the thread of the port that has this display.
    pub(super) port_waker: Option<Arc<Waker>>,
    /// What the mirror and the saved file already have. `None` once the display has been removed or
    /// the daemon is stopping, so that nothing more is written to them.
    pub(super) written: Option<WrittenRevisions>,
    /// When the clock next wakes this display.
    pub(super) timer: Option<Timer>,
    pub(super) has_stopped_timers: bool,
    pub(super) has_warned_of_charset: bool,
}

impl State {
    pub(super) fn new(display: Display) -> State {
        State {
            display,
            drafts: Drafts::default(),
            last_requests: LastRequests::default(),
            watchers: BTreeMap::new(),
            pollers: Pollers::default(),
            port: String::new(),
            tty: None,
            replacement: None,
            wake_tty: None,
            port_waker: None,
            written: Some(WrittenRevisions::default()),
            timer: None,
            has_stopped_timers: false,
            has_warned_of_charset: false,
        }
    }

    /// False once the display has been removed. Open handles can keep it in memory after that.
    pub fn is_served(&self) -> bool {
        self.written.is_some()
    }

    /// When the display, an unfinished message or a watcher next needs attention.
    pub(super) fn deadline(&self) -> Option<Instant> {
        if self.has_stopped_timers {
            return None;
        }
        let watchers = self.watchers.values().map(|watcher| watcher.deadline);
        watchers.chain([self.display.wake_time(), self.drafts.deadline()]).flatten().min()
    }

    /// Does whatever has become due by `now`.
    pub(super) fn advance(&mut self, now: Now) {
        if self.has_stopped_timers {
            return;
        }
        self.drafts.flush_timed_out(&mut self.display, now);
        if self.display.deadline().is_some_and(|due| due <= now.instant) {
            self.display.advance(now);
        }
    }

    /// Answers the callers of `fsync` and `poll` who need wait no longer.
    pub(super) fn fire_watchers(&mut self, now: Instant) {
        let is_gone = !self.is_served();
        self.pollers.wake(&self.display, is_gone);
        let is_due = |watcher: &Watcher| {
            is_gone
                || watcher.deadline.is_some_and(|deadline| deadline <= now)
                || (watcher.is_due)(&self.display)
        };
        let due: Vec<u64> = self
            .watchers
            .iter()
            .filter(|(_, watcher)| is_due(watcher))
            .map(|(key, _)| *key)
            .collect();
        for watcher in due.iter().filter_map(|key| self.watchers.remove(key)) {
            (watcher.fire)(&mut self.display);
        }
    }
}
