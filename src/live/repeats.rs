//! Keeps a fault that goes on happening to one line in the log.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

/// A fault that returns after this long is news again.
const QUIET_TIME: Duration = Duration::from_secs(60);
const REMEMBERED: usize = 16;

#[derive(Debug, Default)]
pub struct Repeats(VecDeque<(String, Instant)>);

impl Repeats {
    pub fn is_news(&mut self, message: &str, now: Instant) -> bool {
        self.0.retain(|(_, seen)| now < *seen + QUIET_TIME);
        if let Some((_, seen)) = self.0.iter_mut().find(|(known, _)| known == message) {
            *seen = now;
            return false;
        }
        self.0.truncate(REMEMBERED - 1);
        self.0.push_front((message.to_owned(), now));
        true
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_fault_is_said_once_for_as_long_as_it_goes_on() {
        let (mut repeats, start) = (Repeats::default(), Instant::now());
        let said = [0, 50, 100, 150, 300]
            .map(|second| repeats.is_news("gone", start + Duration::from_secs(second)));
        assert_eq!(said, [true, false, false, false, true]);
    }
}
