//! Displays in a running daemon: the lock around each one, the clock that scrolls and blinks it,
//! and the thread that sends it to its port.
//!
//! The `display` folder decides what should happen. This one adds threads, real time and I/O.

mod clock;
mod connection;
mod display;
mod drafts;
pub mod failure;
mod files;
mod flow_control;
mod log_limiter;
mod pollers;
mod port_context;
mod port_error;
mod port_retry;
mod port_thread;
mod port_watch;
mod saved;
mod state;
mod stored_mode;
mod waker;

pub use clock::Clock;
pub use display::LiveDisplay;
pub use drafts::TextTarget;
pub use files::DisplayFiles;
pub use flow_control::FlowControl;
pub use pollers::Awaited;
pub use port_context::PortSetup;
pub use port_thread::PortThread;
pub use state::{State, Tty, Watcher};
pub use waker::Waker;

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{LazyLock, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant, SystemTime};

use nix::time::{ClockId, clock_gettime};

use crate::display::Now;

pub fn now() -> Now {
    Now { instant: Instant::now(), wall: SystemTime::now() }
}

/// Locks `mutex` and ignores poisoning, since a panic in any thread ends the daemon.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A number that is higher than all earlier ones. It identifies a handle, a watcher or a timer.
pub fn new_key() -> u64 {
    // Handles outlast the daemon. No daemon uses a key each nanosecond, so it starts above the keys
    // of the last one.
    static NEXT: LazyLock<AtomicU64> = LazyLock::new(|| {
        let uptime = clock_gettime(ClockId::CLOCK_BOOTTIME).map_or(Duration::ZERO, Duration::from);
        AtomicU64::new(uptime.as_nanos() as u64)
    });
    NEXT.fetch_add(1, Ordering::Relaxed)
}
