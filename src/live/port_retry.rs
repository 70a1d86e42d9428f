//! When to try again to open a port.

use std::io::{self, ErrorKind};
use std::time::{Duration, Instant};

use crate::link::PortAddress;

/// With no event to wait for, the pause is a quarter of the time for which the port has failed,
/// between these two.
const SHORTEST_PAUSE: Duration = Duration::from_millis(20);
const LONGEST_PAUSE: Duration = Duration::from_secs(2);
/// A watched port is tried this often, because some changes cause no event, such as a mount.
const WATCHED_PAUSE: Duration = Duration::from_secs(60);
/// udev gives a new device file its group and mode within this time.
const PERMISSION_TIME: Duration = Duration::from_secs(1);

/// Whether a [`PortWatch`](super::port_watch::PortWatch) reports the end of this error. Nothing
/// reports that a port is free again, or that the hardware behind a device file is back.
pub fn ends_with_event(address: &PortAddress, error: &io::Error) -> bool {
    match error.kind() {
        ErrorKind::NotFound => true,
        ErrorKind::PermissionDenied => matches!(address, PortAddress::Serial(_)),
        _ => false,
    }
}

/// The history of a port that does not open.
pub struct Retries {
    failing_since: Instant,
    /// When the port's watch last reported a change.
    changed_at: Option<Instant>,
}

impl Retries {
    pub fn new(now: Instant) -> Retries {
        Retries { failing_since: now, changed_at: None }
    }

    /// The port may be arriving, so the pauses become short again.
    pub fn port_changed(&mut self, now: Instant) {
        *self = Retries { failing_since: now, changed_at: Some(now) };
    }

    /// Whether a lack of permission may only mean that udev has not finished.
    pub fn is_port_new(&self, now: Instant) -> bool {
        self.changed_at.is_some_and(|changed| now < changed + PERMISSION_TIME)
    }

    pub fn pause(&self, awaits_event: bool, now: Instant) -> Duration {
        if awaits_event {
            return WATCHED_PAUSE;
        }
        (now.duration_since(self.failing_since) / 4).clamp(SHORTEST_PAUSE, LONGEST_PAUSE)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_pauses_grow_until_the_port_changes_and_none_is_endless() {
        let start = Instant::now();
        let after = |seconds| start + Duration::from_secs(seconds);
        let mut retries = Retries::new(start);
        let pauses = [0, 1, 8, 9999].map(|at| retries.pause(false, after(at)).as_millis());
        assert_eq!(pauses, [20, 250, 2000, 2000]);
        assert_eq!(retries.pause(true, after(9999)).as_secs(), 60);
        retries.port_changed(after(9999));
        assert_eq!(retries.pause(false, after(9999)).as_millis(), 20);
        assert_eq!([9999, 10_000].map(|at| retries.is_port_new(after(at))), [true, false]);
    }
}
