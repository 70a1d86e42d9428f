//! Guesses which writes will take long. They get a thread of their own, so that they cannot delay
//! another display's writer. Starting a thread for every write would delay every till.

use std::collections::HashMap;
use std::time::{Duration, Instant};

const LONGEST_QUICK_WRITE: usize = 256;
const QUICK_TIME: Duration = Duration::from_millis(1);
/// How long a node is distrusted after a slow write.
const MEMORY_TIME: Duration = Duration::from_secs(1);

/// When the last slow write to each inode ended.
#[derive(Default)]
pub struct SlowWrites(HashMap<u64, Instant>);

impl SlowWrites {
    pub fn record(&mut self, inode: u64, started: Instant, ended: Instant) {
        if ended - started > QUICK_TIME {
            self.0.insert(inode, ended);
        }
    }

    pub fn expects(&self, inode: u64, length: usize, now: Instant) -> bool {
        length > LONGEST_QUICK_WRITE || self.0.get(&inode).is_some_and(|it| now < *it + MEMORY_TIME)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_write_is_expected_to_be_slow_if_it_is_long_or_follows_a_slow_one() {
        let (mut writes, start) = (SlowWrites::default(), Instant::now());
        let at = |milliseconds| start + Duration::from_millis(milliseconds);
        assert_eq!([256, 257].map(|length| writes.expects(272, length, start)), [false, true]);
        writes.record(272, at(0), at(5));
        writes.record(272, at(6), at(6));
        assert_eq!([272, 528].map(|inode| writes.expects(inode, 1, at(900))), [true, false]);
        assert!(!writes.expects(272, 1, at(1005)));
    }
}
