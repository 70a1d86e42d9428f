//! The one thread that lets time pass for every display, whatever their ports are doing.

use std::collections::BTreeMap;
use std::io;
use std::sync::{Arc, Mutex, Weak};
use std::thread;
use std::time::Instant;

use super::{LiveDisplay, Waker, lock, new_key};

/// A display's place in the queue.
pub type Appointment = (Instant, u64);

pub struct Clock {
    queue: Mutex<BTreeMap<Appointment, Weak<LiveDisplay>>>,
    waker: Waker,
}

impl Clock {
    /// The thread lasts as long as the process.
    pub fn start() -> io::Result<Arc<Clock>> {
        let clock = Arc::new(Clock { queue: Mutex::default(), waker: Waker::new()? });
        let runner = Arc::clone(&clock);
        thread::Builder::new().name("clock".to_owned()).spawn(move || runner.run())?;
        Ok(clock)
    }

    pub(super) fn book(
        &self,
        display: Weak<LiveDisplay>,
        at: Instant,
        replacing: Option<Appointment>,
    ) -> Appointment {
        let appointment = (at, new_key());
        let mut queue = lock(&self.queue);
        let is_earliest = queue.keys().next().is_none_or(|first| appointment < *first);
        if let Some(old) = replacing {
            queue.remove(&old);
        }
        queue.insert(appointment, display);
        if is_earliest {
            self.waker.wake();
        }
        appointment
    }

    fn run(&self) {
        loop {
            let mut queue = lock(&self.queue);
            let next = queue.keys().next().map(|(at, _)| *at);
            let due = next.filter(|at| *at <= Instant::now()).and_then(|_| queue.pop_first());
            drop(queue);
            match due {
                Some((_, display)) => {
                    display.upgrade().iter().for_each(|display| display.keep_appointment())
                }
                None => drop(self.waker.wait([], next)),
            }
        }
    }
}
