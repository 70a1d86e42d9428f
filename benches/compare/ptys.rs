//! Ptys that record when each byte arrives.

use std::os::fd::OwnedFd;
use std::sync::mpsc::{self, Receiver};
use std::thread;
use std::time::{Duration, Instant};

use nix::fcntl::OFlag;
use nix::pty::{grantpt, posix_openpt, ptsname_r, unlockpt};
use nix::sys::epoll::{Epoll, EpollCreateFlags, EpollEvent, EpollFlags, EpollTimeout};
use nix::sys::stat::Mode;

use crate::support::TIME_LIMIT;

/// The bytes of one read from a pty, and when they arrived.
pub struct Arrival {
    pub time: Instant,
    pub pty: usize,
    pub bytes: Vec<u8>,
}

/// Ptys that stand in for displays. A thread does nothing but read them, so its times are exact.
pub struct TimedPtys {
    /// Each pty's path and its open slave end. Closing the slave ends the thread.
    slaves: Vec<(String, OwnedFd)>,
    arrivals: Receiver<Arrival>,
}

impl TimedPtys {
    pub fn new(count: usize) -> TimedPtys {
        let flags = OFlag::O_RDWR | OFlag::O_NOCTTY | OFlag::O_CLOEXEC;
        let epoll = Epoll::new(EpollCreateFlags::EPOLL_CLOEXEC).unwrap();
        let (mut masters, mut slaves) = (Vec::new(), Vec::new());
        for index in 0..count as u64 {
            let master = posix_openpt(flags).unwrap();
            grantpt(&master).and(unlockpt(&master)).unwrap();
            let path = ptsname_r(&master).unwrap();
            let slave = nix::fcntl::open(path.as_str(), flags, Mode::empty()).unwrap();
            epoll.add(&master, EpollEvent::new(EpollFlags::EPOLLIN, index)).unwrap();
            masters.push(master);
            slaves.push((path, slave));
        }
        let (sender, arrivals) = mpsc::channel();
        thread::spawn(move || {
            let (mut events, mut buffer) = ([EpollEvent::empty()], [0; 4096]);
            while epoll.wait(&mut events, EpollTimeout::NONE).is_ok() {
                let (time, pty) = (Instant::now(), events[0].data() as usize);
                let Ok(count) = nix::unistd::read(&masters[pty], &mut buffer) else { return };
                if sender.send(Arrival { time, pty, bytes: buffer[..count].to_vec() }).is_err() {
                    return;
                }
            }
        });
        TimedPtys { slaves, arrivals }
    }

    pub fn port(&self, pty: usize) -> &str {
        &self.slaves[pty].0
    }

    /// Closes the masters, although the daemon has the slaves open. The thread ends at
    /// the next byte, since nobody takes it.
    pub fn hang_up(self) {
        drop(self.arrivals);
        nix::unistd::write(&self.slaves[0].1, b"x").unwrap();
    }

    pub fn next(&self) -> Arrival {
        self.arrivals.recv_timeout(TIME_LIMIT).expect("no bytes arrived")
    }

    pub fn next_from(&self, pty: usize) -> Arrival {
        std::iter::repeat_with(|| self.next()).find(|arrival| arrival.pty == pty).unwrap()
    }

    pub fn discard(&self) {
        while self.arrivals.try_recv().is_ok() {}
    }

    /// Collects arrivals until there has been none for `silence`.
    pub fn until_quiet(&self, silence: Duration) -> Vec<Arrival> {
        std::iter::from_fn(|| self.arrivals.recv_timeout(silence).ok()).collect()
    }
}
