//! The thread that serves one display's tty. Each has its own, so a flood on one delays no other.

use std::io;
use std::os::fd::BorrowedFd;
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, Sender, TryRecvError};
use std::thread;
use std::time::Instant;

use nix::poll::PollFlags;

use super::cuse::Cuse;
use super::pty::Pty;
use crate::files::describe;
use crate::live::{LiveDisplay, Tty, Waker, failure};

/// The two ways to serve a tty.
pub enum Adapter {
    Cuse(Box<Cuse>),
    Pty(Pty),
}

/// A job that takes the adapter away ends the thread.
type Job = Box<dyn FnOnce(&mut Option<Adapter>) + Send>;

/// Lets other threads use the adapter between two requests.
pub struct TtyThread {
    jobs: Sender<Job>,
    waker: Arc<Waker>,
}

impl TtyThread {
    pub fn start(display: &Arc<LiveDisplay>, tty: Tty, adapter: Adapter) -> io::Result<TtyThread> {
        let (jobs, queued) = mpsc::channel();
        let waker = Arc::new(Waker::new()?);
        let (served, own_waker) = (Arc::clone(display), Arc::clone(&waker));
        let thread = TtyThread { jobs, waker: Arc::clone(&waker) };
        thread::Builder::new().name("tty".to_owned()).spawn(move || {
            served.change(|state, _| {
                state.tty = Some(tty);
                state.wake_tty = Some(Box::new(move || waker.wake()));
            });
            if let Err(error) = run(&served, adapter, &queued, &own_waker) {
                report_failure(&served, &error);
            }
        })?;
        // So that the display has its `tty` when this returns.
        thread.with_adapter(|_| ());
        Ok(thread)
    }

    /// Runs `job` on the thread, and waits for it. Returns `None` if the thread has ended.
    pub fn with_adapter<T: Send + 'static>(
        &self,
        job: impl FnOnce(&mut Adapter) -> T + Send + 'static,
    ) -> Option<T> {
        self.run(|adapter| adapter.as_mut().map(job)).flatten()
    }

    /// Returns once the adapter has been dropped.
    pub fn stop(&self) {
        self.run(|adapter| *adapter = None);
    }

    fn run<T: Send + 'static>(
        &self,
        job: impl FnOnce(&mut Option<Adapter>) -> T + Send + 'static,
    ) -> Option<T> {
        let (done, outcome) = mpsc::sync_channel(1);
        self.jobs.send(Box::new(move |adapter| drop(done.send(job(adapter))))).ok()?;
        self.waker.wake();
        outcome.recv().ok()
    }
}

fn run(
    display: &LiveDisplay,
    adapter: Adapter,
    jobs: &Receiver<Job>,
    waker: &Waker,
) -> io::Result<()> {
    let mut present = Some(adapter);
    while let Some(adapter) = &mut present {
        match jobs.try_recv() {
            Ok(job) => job(&mut present),
            Err(TryRecvError::Disconnected) => break,
            // It serves before it waits: a request that the last daemon left causes no event.
            Err(TryRecvError::Empty) => {
                adapter.pass_on_replies(display);
                let deadline = adapter.serve(display)?;
                waker.wait([adapter.awaited()], deadline)?;
            }
        }
    }
    Ok(())
}

fn report_failure(display: &LiveDisplay, error: &io::Error) {
    let cause = format!("{display}: tty has failed: {}", describe(error));
    // The clients of a CUSE device that the kernel has ended get errors. Any others would wait for
    // ever, since systemd keeps their tty open.
    if error.raw_os_error() == Some(libc::ENODEV) {
        log::error!("{cause}");
    } else {
        failure::stop_daemon(cause);
    }
    display.change(|state, _| {
        state.tty = None;
        state.wake_tty = None;
    });
}

impl Adapter {
    /// Returns when to call again even if nothing arrives.
    fn serve(&mut self, display: &LiveDisplay) -> io::Result<Option<Instant>> {
        match self {
            Adapter::Cuse(cuse) => cuse.serve(display, Instant::now()),
            Adapter::Pty(pty) => pty.serve(display, Instant::now()),
        }
    }

    fn awaited(&self) -> (BorrowedFd<'_>, PollFlags) {
        match self {
            Adapter::Cuse(cuse) => (cuse.source(), PollFlags::POLLIN),
            // While the display refuses bytes, do not wake up for more of them.
            Adapter::Pty(pty) if pty.has_refused_bytes() => (pty.source(), PollFlags::empty()),
            Adapter::Pty(pty) => (pty.source(), PollFlags::POLLIN),
        }
    }

    /// Gives the tty the replies that did not come as the answer to a write.
    fn pass_on_replies(&mut self, display: &LiveDisplay) {
        if display.inspect(|state| state.display.tty_replies.waiting() == 0) {
            return;
        }
        let replies = display.change(|state, _| state.display.tty_replies.take(usize::MAX));
        match self {
            Adapter::Cuse(cuse) => cuse.reply(&replies),
            Adapter::Pty(pty) => {
                if let Err(error) = pty.reply(&replies) {
                    display.warn(format_args!("tty: cannot pass on a reply: {}", describe(&error)));
                }
            }
        }
    }
}
