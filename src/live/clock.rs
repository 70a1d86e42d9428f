//! The timer thread.

use std::collections::BTreeMap;
use std::convert::Infallible;
use std::io;
use std::os::fd::AsFd;
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::Instant;

use nix::poll::PollFlags;
use nix::sys::time::TimeSpec;
use nix::sys::timerfd::{ClockId, Expiration, TimerFd, TimerFlags, TimerSetTimeFlags};

use super::failure::stop_daemon;
use super::{Waker, lock, new_key};

/// Identifies a call that the clock has scheduled. Timers sort by their time.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Timer {
    pub due: Instant,
    key: u64,
}

/// Why the clock makes a scheduled call.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WakeCause {
    Due,
    /// The time of day was set, or the machine has resumed. The call may be early.
    TimeJumped,
}

type Call = Box<dyn FnOnce(WakeCause) + Send>;

/// One thread that wakes each display when it has to scroll, blink or go idle.
///
/// The ports' threads cannot do this, since the screen must keep moving while a port is stuck. The
/// thread sleeps when nothing is due.
pub struct Clock {
    timers: Mutex<BTreeMap<Timer, Call>>,
    waker: Waker,
}

impl Clock {
    /// The thread lasts as long as the process.
    pub fn start() -> io::Result<Arc<Clock>> {
        let clock = Arc::new(Clock { timers: Mutex::default(), waker: Waker::new()? });
        let runner = Arc::clone(&clock);
        let flags = TimerFlags::TFD_CLOEXEC | TimerFlags::TFD_NONBLOCK;
        let jumps = TimerFd::new(ClockId::CLOCK_REALTIME, flags)?;
        watch_for_jump(&jumps)?;
        thread::Builder::new().name("clock".to_owned()).spawn(move || {
            let Err(error) = runner.run(&jumps);
            stop_daemon(format!("the clock thread cannot wait: {error}"));
        })?;
        Ok(clock)
    }

    /// Runs `call` on the clock's thread at `due`, or earlier if the time of day jumps. Cancels the
    /// timer `replacing`.
    pub(super) fn schedule(
        &self,
        due: Instant,
        replacing: Option<Timer>,
        call: impl FnOnce(WakeCause) + Send + 'static,
    ) -> Timer {
        let timer = Timer { due, key: new_key() };
        let mut timers = lock(&self.timers);
        let is_earliest = timers.keys().next().is_none_or(|first| timer < *first);
        if let Some(old) = replacing {
            timers.remove(&old);
        }
        timers.insert(timer, Box::new(call));
        if is_earliest {
            self.waker.wake();
        }
        timer
    }

    fn run(&self, jumps: &TimerFd) -> io::Result<Infallible> {
        loop {
            let mut timers = lock(&self.timers);
            let next_due = timers.keys().next().map(|timer| timer.due);
            if next_due.is_some_and(|due| due <= Instant::now())
                && let Some((_, call)) = timers.pop_first()
            {
                // Unlocked first, since the call may schedule another.
                drop(timers);
                call(WakeCause::Due);
            } else {
                drop(timers);
                let [jump] = self.waker.wait([(jumps.as_fd(), PollFlags::POLLIN)], next_due)?;
                if !jump.is_empty() {
                    // Reading clears the event, and later jumps are still reported. Setting the timer
                    // again would spin once the date is past a 32-bit `time_t`.
                    let _ = jumps.wait();
                    self.call_all_after_jump();
                }
            }
        }
    }

    /// A display that shows the time or the date always has a timer, so none is missed.
    fn call_all_after_jump(&self) {
        let timers = std::mem::take(&mut *lock(&self.timers));
        for call in timers.into_values() {
            call(WakeCause::TimeJumped);
        }
    }
}

/// Sets a timer for the last date that `time_t` holds. The kernel cancels it when the time of day
/// jumps, and that makes it readable.
fn watch_for_jump(timer: &TimerFd) -> nix::Result<()> {
    let never = Expiration::OneShot(TimeSpec::new(libc::time_t::MAX, 0));
    timer.set(
        never,
        TimerSetTimeFlags::TFD_TIMER_ABSTIME | TimerSetTimeFlags::TFD_TIMER_CANCEL_ON_SET,
    )
}

#[cfg(test)]
mod tests {
    use std::sync::mpsc;
    use std::time::Duration;

    use super::*;

    #[test]
    fn a_jump_of_the_time_makes_every_call_at_once() {
        let clock = Clock::start().unwrap();
        let (calls, called) = mpsc::channel();
        for hours in [0, 1, 24] {
            let (due, calls) = (Instant::now() + Duration::from_secs(hours * 3600), calls.clone());
            clock.schedule(due, None, move |cause| calls.send((hours, cause)).unwrap());
        }
        assert_eq!(called.recv(), Ok((0, WakeCause::Due)));
        clock.call_all_after_jump();
        let early = [(1, WakeCause::TimeJumped), (24, WakeCause::TimeJumped)];
        assert_eq!(Vec::from_iter(called.try_iter()), early);
    }
}
