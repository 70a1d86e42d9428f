//! Starts and stops the displays' ttys, and resets a pty when a client has closed it.

use std::collections::BTreeMap;
use std::io;
use std::os::fd::AsFd;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock};
use std::thread;

use nix::errno::Errno;
use nix::poll::{PollFd, PollFlags, PollTimeout, poll};
use nix::sys::inotify::{AddWatchFlags, InitFlags, Inotify, WatchDescriptor};

use super::TtyDescriptors;
use super::cuse::{Cuse, CuseFiles};
use super::pty::Pty;
use super::tty_thread::{Adapter, TtyThread};
use crate::files::describe;
use crate::live::{LiveDisplay, failure, lock};

struct ServedTty {
    display: Arc<LiveDisplay>,
    thread: TtyThread,
    /// For a pty, the watch that reports when a client closes it.
    watch: Option<WatchDescriptor>,
}

/// The ttys of all displays.
pub struct Ttys {
    runtime_dir: PathBuf,
    served: Mutex<BTreeMap<u8, Arc<ServedTty>>>,
    /// Reports when a client closes a pty. It is made only once there is a pty, because each user
    /// can have only a few inotify instances.
    closes: OnceLock<Inotify>,
    /// Held from reading `closes` until the ptys have been reset.
    resetting: Mutex<()>,
}

impl Ttys {
    pub fn new(runtime_dir: &Path) -> Arc<Ttys> {
        Arc::new(Ttys {
            runtime_dir: runtime_dir.to_owned(),
            served: Mutex::default(),
            closes: OnceLock::new(),
            resetting: Mutex::default(),
        })
    }

    /// Serves `device` as the display's `tty`. If it `is_inherited` from the last daemon, it
    /// continues from the files which that daemon left.
    pub fn add(
        self: &Arc<Ttys>,
        display: &Arc<LiveDisplay>,
        device: &TtyDescriptors,
        is_inherited: bool,
    ) -> io::Result<()> {
        let tty = device.describe(display.number)?;
        let files = CuseFiles::new(&self.runtime_dir, display.number);
        if !is_inherited {
            files.remove();
            display.change(|state, _| state.last_requests.tty = None);
        }
        let (adapter, watch) = match device {
            TtyDescriptors::Cuse(channel) => {
                (Adapter::Cuse(Box::new(Cuse::open(channel.try_clone()?, &files)?)), None)
            }
            TtyDescriptors::Pty { master, slave } => {
                let pty = Pty::new(master.try_clone()?, slave.try_clone()?);
                let watch = self.watch_closes(&tty.path).inspect_err(|error| {
                    let cause = describe(error);
                    display.warn(format_args!("tty: cannot notice clients closing it: {cause}"));
                });
                (Adapter::Pty(pty), watch.ok())
            }
        };
        let origin = if is_inherited { "kept from the last daemon" } else { "new" };
        log::debug!("{display}: tty is {} ({}, {origin})", tty.path.display(), tty.kind);
        let thread = TtyThread::start(display, tty, adapter)?;
        let served = ServedTty { display: Arc::clone(display), thread, watch };
        lock(&self.served).insert(display.number, Arc::new(served));
        Ok(())
    }

    /// Resets the ptys that clients have closed. Call it before a client opens a tty, so that the
    /// reset for the previous client cannot come after that open.
    pub fn reset_closed_ptys(&self) {
        let _resetting = lock(&self.resetting);
        let Some(events) = self.closes.get().and_then(|closes| closes.read_events().ok()) else {
            return;
        };
        let is_closed = |tty: &Arc<ServedTty>| events.iter().any(|it| Some(it.wd) == tty.watch);
        for tty in self.all().into_iter().filter(is_closed) {
            let outcome = tty.thread.with_adapter(|adapter| match adapter {
                Adapter::Pty(pty) => pty.reset_after_close(),
                Adapter::Cuse(_) => Ok(()),
            });
            if let Some(Err(error)) = outcome {
                tty.display.warn(format_args!("tty: cannot reset it: {}", describe(&error)));
            }
        }
    }

    /// Returns once every tty's thread has answered.
    pub fn ping(&self) {
        for tty in self.all() {
            tty.thread.with_adapter(|_| ());
        }
    }

    /// Writes this tty's files again, in case somebody has deleted or damaged them.
    pub fn mend_files(&self, number: u8) -> io::Result<()> {
        let files = CuseFiles::new(&self.runtime_dir, number);
        let mend = move |adapter: &mut Adapter| match adapter {
            Adapter::Cuse(cuse) => cuse.mend_files(&files),
            Adapter::Pty(_) => Ok(()),
        };
        let tty = lock(&self.served).get(&number).cloned();
        tty.and_then(|tty| tty.thread.with_adapter(mend)).unwrap_or(Ok(()))
    }

    /// Stops serving this tty, and deletes its files.
    pub fn remove(&self, number: u8) {
        let tty = lock(&self.served).remove(&number);
        if let Some(tty) = tty {
            tty.thread.stop();
            if let Some((closes, watch)) = self.closes.get().zip(tty.watch) {
                let _ = closes.rm_watch(watch);
            }
        }
        CuseFiles::new(&self.runtime_dir, number).remove();
    }

    /// Stops serving every tty, between two requests, and leaves their files for the next daemon.
    pub fn stop(&self) {
        for tty in self.all() {
            tty.thread.stop();
        }
    }

    fn all(&self) -> Vec<Arc<ServedTty>> {
        lock(&self.served).values().cloned().collect()
    }

    fn watch_closes(self: &Arc<Ttys>, slave: &Path) -> io::Result<WatchDescriptor> {
        let closes = match self.closes.get() {
            Some(closes) => closes,
            None => {
                let closes = Inotify::init(InitFlags::IN_CLOEXEC | InitFlags::IN_NONBLOCK)?;
                let ttys = Arc::clone(self);
                thread::Builder::new().name("closes".to_owned()).spawn(move || {
                    let errno = ttys.reset_ptys_until_error();
                    failure::stop_daemon(format!("the ttys failed: {}", errno.desc()));
                })?;
                self.closes.get_or_init(|| closes)
            }
        };
        Ok(closes.add_watch(slave, AddWatchFlags::IN_CLOSE)?)
    }

    fn reset_ptys_until_error(&self) -> Errno {
        let mut closes = [PollFd::new(self.closes.wait().as_fd(), PollFlags::POLLIN)];
        loop {
            match poll(&mut closes, PollTimeout::NONE) {
                Ok(_) | Err(Errno::EINTR) => self.reset_closed_ptys(),
                Err(errno) => return errno,
            }
        }
    }
}
