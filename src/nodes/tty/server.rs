//! The one thread that serves every display's tty.

use std::collections::BTreeMap;
use std::io;
use std::os::fd::{AsFd, BorrowedFd};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard};
use std::thread;
use std::time::Instant;

use nix::poll::PollFlags;
use nix::sys::epoll::{Epoll, EpollCreateFlags, EpollEvent, EpollFlags, EpollTimeout};
use nix::sys::inotify::{AddWatchFlags, InitFlags, Inotify, WatchDescriptor};

use super::Device;
use super::cuse::{Cuse, Files};
use super::pty::Pty;
use crate::files::describe;
use crate::live::{LiveDisplay, Waker, lock};

/// Every other event carries a display's number.
const CLOSES_EVENT: u64 = u64::MAX;

enum Adapter {
    Cuse(Box<Cuse>),
    Pty(Pty, Option<WatchDescriptor>),
}

impl Adapter {
    fn source(&self) -> BorrowedFd<'_> {
        match self {
            Adapter::Cuse(cuse) => cuse.source(),
            Adapter::Pty(pty, _) => pty.source(),
        }
    }
}

struct Served {
    display: Arc<LiveDisplay>,
    adapter: Adapter,
}

struct Table {
    ttys: BTreeMap<u8, Served>,
    deadlines: BTreeMap<u8, Instant>,
    ready: Arc<Epoll>,
    /// Tells of clients closing a pty. Made for the first pty, since a user can have only a few.
    closes: Option<Inotify>,
    has_ended: bool,
}

struct SharedTable {
    table: Mutex<Table>,
    turnstile: Mutex<()>,
}

impl SharedTable {
    /// A mutex alone is unfair: under a flood, the serving thread would take it back every time.
    fn lock(&self) -> MutexGuard<'_, Table> {
        let _next_in_line = lock(&self.turnstile);
        lock(&self.table)
    }
}

pub struct Ttys {
    table: Arc<SharedTable>,
    waker: Arc<Waker>,
    runtime_dir: PathBuf,
}

impl Ttys {
    pub fn start(runtime_dir: &Path) -> io::Result<Ttys> {
        let ready = Arc::new(Epoll::new(EpollCreateFlags::EPOLL_CLOEXEC)?);
        let table = Mutex::new(Table {
            ttys: BTreeMap::new(),
            deadlines: BTreeMap::new(),
            ready: Arc::clone(&ready),
            closes: None,
            has_ended: false,
        });
        let table = Arc::new(SharedTable { table, turnstile: Mutex::default() });
        let waker = Arc::new(Waker::new()?);
        let (its_table, its_waker) = (Arc::clone(&table), Arc::clone(&waker));
        thread::Builder::new().name("tty".to_owned()).spawn(move || {
            run(&its_table, &ready, &its_waker)
                .unwrap_or_else(|error| log::error!("the ttys failed: {error}"));
        })?;
        Ok(Ttys { table, waker, runtime_dir: runtime_dir.to_owned() })
    }

    /// Serves `device` as the display's `tty`. One that `is_inherited` from the last daemon carries
    /// on from the files that it left.
    pub fn add(
        &self,
        display: &Arc<LiveDisplay>,
        device: &Device,
        is_inherited: bool,
    ) -> io::Result<()> {
        let number = display.number;
        let tty = device.describe(number)?;
        let files = Files::new(&self.runtime_dir, number);
        if !is_inherited {
            files.remove();
        }
        let mut table = self.table.lock();
        let adapter = match device {
            Device::Cuse(channel) => {
                Adapter::Cuse(Box::new(Cuse::open(channel.try_clone()?, &files)?))
            }
            Device::Pty { master, slave } => {
                let pty = Pty::new(master.try_clone()?, slave.try_clone()?);
                let watch = table.watch_closes(&tty.path).inspect_err(|errno| {
                    display.warn(format_args!("tty: cannot notice clients closing it: {errno}"));
                });
                Adapter::Pty(pty, watch.ok())
            }
        };
        table.ready.add(adapter.source(), EpollEvent::new(EpollFlags::EPOLLIN, number.into()))?;
        table.ttys.insert(number, Served { display: Arc::clone(display), adapter });
        // There may be unfinished business, which no event announces.
        table.deadlines.insert(number, Instant::now());
        display.change(|state, _| state.tty = Some(tty));
        self.waker.wake();
        Ok(())
    }

    /// To be called before a client opens a tty, so that it cannot overtake the tidying up after
    /// the last one.
    pub fn tidier(&self) -> impl Fn() + Send + Sync + 'static {
        let table = Arc::clone(&self.table);
        move || table.lock().tidy_after_closes()
    }

    /// Stops serving for good.
    pub fn remove(&self, number: u8) {
        self.table.lock().remove(number);
        Files::new(&self.runtime_dir, number).remove();
    }

    /// Stops serving, between two requests, and leaves the files for the next daemon.
    pub fn stop(&self) {
        let mut table = self.table.lock();
        table.ttys.clear();
        table.has_ended = true;
        self.waker.wake();
    }
}

fn run(table: &SharedTable, ready: &Epoll, waker: &Waker) -> io::Result<()> {
    let mut events = [EpollEvent::empty(); 32];
    let mut deadline = None;
    loop {
        waker.wait([(ready.0.as_fd(), PollFlags::POLLIN)], deadline)?;
        let mut table = table.lock();
        if table.has_ended {
            return Ok(());
        }
        let count = ready.wait(&mut events, EpollTimeout::ZERO)?;
        for event in &events[..count] {
            match u8::try_from(event.data()) {
                Ok(number) => table.serve(number),
                Err(_) => table.tidy_after_closes(),
            }
        }
        table.keep_deadlines();
        deadline = table.deadlines.values().min().copied();
    }
}

impl Table {
    fn serve(&mut self, number: u8) {
        self.deadlines.remove(&number);
        let Some(served) = self.ttys.get_mut(&number) else {
            return;
        };
        match served.serve(&self.ready) {
            Ok(deadline) => self.deadlines.extend(deadline.map(|due| (number, due))),
            Err(error) => {
                log::error!("{}: tty has failed: {}", served.display, describe(&error));
                self.remove(number);
            }
        }
    }

    fn keep_deadlines(&mut self) {
        let now = Instant::now();
        let due = self.deadlines.iter().filter(|(_, due)| **due <= now);
        for number in due.map(|(number, _)| *number).collect::<Vec<u8>>() {
            self.serve(number);
        }
    }

    fn remove(&mut self, number: u8) {
        if let Some(Served { display, adapter }) = self.ttys.remove(&number) {
            // Closing is not enough while a descriptor store has a copy.
            let _ = self.ready.delete(adapter.source());
            if let (Adapter::Pty(_, Some(watch)), Some(closes)) = (adapter, &self.closes) {
                let _ = closes.rm_watch(watch);
            }
            display.change(|state, _| state.tty = None);
        }
    }

    fn watch_closes(&mut self, slave: &Path) -> nix::Result<WatchDescriptor> {
        let closes = match &self.closes {
            Some(closes) => closes,
            None => {
                let closes = Inotify::init(InitFlags::IN_CLOEXEC | InitFlags::IN_NONBLOCK)?;
                self.ready.add(&closes, EpollEvent::new(EpollFlags::EPOLLIN, CLOSES_EVENT))?;
                self.closes.insert(closes)
            }
        };
        closes.add_watch(slave, AddWatchFlags::IN_CLOSE)
    }

    fn tidy_after_closes(&mut self) {
        let events = self.closes.as_ref().and_then(|closes| closes.read_events().ok());
        let events = events.unwrap_or_default();
        for Served { display, adapter } in self.ttys.values_mut() {
            if let Adapter::Pty(pty, Some(watch)) = adapter
                && events.iter().any(|event| event.wd == *watch)
                && let Err(error) = pty.tidy_after_close()
            {
                display.warn(format_args!("tty: cannot reset it: {}", describe(&error)));
            }
        }
    }
}

impl Served {
    fn serve(&mut self, ready: &Epoll) -> io::Result<Option<Instant>> {
        let now = Instant::now();
        let pty = match &mut self.adapter {
            Adapter::Cuse(cuse) => return cuse.serve(&self.display, now),
            Adapter::Pty(pty, _) => pty,
        };
        let was_holding_back = pty.is_holding_back();
        let deadline = pty.serve(&self.display, now)?;
        if pty.is_holding_back() != was_holding_back {
            let wanted = if was_holding_back { EpollFlags::EPOLLIN } else { EpollFlags::empty() };
            ready.modify(pty.source(), &mut EpollEvent::new(wanted, self.display.number.into()))?;
        }
        Ok(deadline)
    }
}
