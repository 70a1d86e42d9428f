//! A display that several threads share.

use std::sync::{Arc, Mutex, MutexGuard, Weak};
use std::time::Instant;
use std::{fmt, fs, io};

use super::clock::WakeCause;
use super::files::{FileWriters, WrittenRevisions};
use super::log_limiter::LogLimiter;
use super::stored_mode::Mode;
use super::{Clock, DisplayFiles, State, lock, now};
use crate::display::{Display, Now, Setup, Transmission};
use crate::protocol::Effects;

/// A [`Display`] behind a lock, shared by the FUSE, tty, clock and port threads.
///
/// Every change goes through [`LiveDisplay::change`], or its twin for the port's thread. So no
/// caller can forget what must follow a change: waking the port, answering watchers, setting the
/// timer, and writing the mirror and the saved file. No port I/O is done under the lock. It prints
/// as its name, such as `poledisp0`.
pub struct LiveDisplay {
    pub number: u8,
    pub files: DisplayFiles,
    state: Mutex<State>,
    /// Locked after `state`, never before it.
    file_writers: Mutex<Option<FileWriters>>,
    log_limiter: Mutex<LogLimiter>,
    /// The displays on its port, this one included. No other lock is taken while this one is held.
    pub(super) port_displays: Mutex<Arc<[Weak<LiveDisplay>]>>,
    clock: Arc<Clock>,
    myself: Weak<LiveDisplay>,
}

impl LiveDisplay {
    /// Starts with the text and settings that the last daemon saved.
    pub fn start(
        number: u8,
        setup: Setup,
        files: DisplayFiles,
        clock: Arc<Clock>,
    ) -> io::Result<Arc<LiveDisplay>> {
        let (file_writers, saved) = FileWriters::open(&files)?;
        let mut state = State::new(Display::new(setup, now()));
        if let Some(saved) = &saved {
            state.display.restore(&saved.display, now());
            state.drafts.restore(&saved.drafts, &state.display, now());
            state.last_requests = saved.last_requests;
        }
        let live = Arc::new_cyclic(|myself| LiveDisplay {
            number,
            files,
            state: Mutex::new(state),
            file_writers: Mutex::new(Some(file_writers)),
            log_limiter: Mutex::default(),
            port_displays: Mutex::default(),
            clock,
            myself: myself.clone(),
        });
        if saved.is_some() {
            log::debug!("{live}: restored the text and settings that the last daemon saved");
        }
        // An empty change writes the mirror for the first time, and sets the timer.
        live.change(|_, _| ());
        Ok(live)
    }

    /// Takes a new setup, and keeps the text, the queue, the mirror and every open handle.
    pub fn reconfigure(&self, setup: Setup) {
        self.change(|state, now| state.display.reconfigure(setup, now));
    }

    /// Writes the mirror and the saved text again, in case somebody has deleted or damaged them.
    pub fn mend_files(&self) -> io::Result<()> {
        let outcome = match lock(&self.file_writers).as_mut() {
            Some(file_writers) => file_writers.reopen_lost(&self.files),
            None => return Ok(()),
        };
        self.change(|state, _| state.written = Some(WrittenRevisions::default()));
        outcome
    }

    /// Call this when the writers have to wait for the next daemon. Their silence must not end a
    /// message or a command that they have begun.
    pub fn stop_timers(&self) {
        lock(&self.state).has_stopped_timers = true;
    }

    /// Stops serving, and leaves the files for the next daemon.
    pub fn stop(&self) {
        let queued = self.change(|state, _| {
            state.written = None;
            state.display.queued_bytes()
        });
        if queued > 0 {
            log::warn!("{self}: {queued} raw and printer bytes were lost: the display has stopped");
        }
        *lock(&self.file_writers) = None;
    }

    /// Stops serving, and deletes the mirror and the saved text.
    pub fn remove(&self) {
        self.stop();
        for path in [&self.files.mirror, &self.files.saved] {
            let _ = fs::remove_file(path);
        }
    }

    /// Whether another thread is using the display just now.
    pub fn is_locked(&self) -> bool {
        self.state.try_lock().is_err()
    }

    /// Returns once it has had each lock that a write needs.
    pub fn ping(&self) {
        drop((lock(&self.state), lock(&self.file_writers)));
    }

    /// An offline display is first brought up to date, since the clock does not do that.
    pub fn inspect<T>(&self, look: impl FnOnce(&State) -> T) -> T {
        let state = lock(&self.state);
        if !state.display.is_behind(Instant::now()) {
            return look(&state);
        }
        drop(state);
        self.change(|state, _| look(state))
    }

    /// Runs `change` under the lock. When this returns, the mirror shows the result.
    pub fn change<T>(&self, change: impl FnOnce(&mut State, Now) -> T) -> T {
        let mut state = lock(&self.state);
        let now = now();
        // Woken first, so that the port's thread is ready by the time the lock is free.
        if let Some(waker) = &state.port_waker {
            waker.wake();
        }
        state.advance(now);
        let outcome = change(&mut state, now);
        self.finish_change(state, now);
        outcome
    }

    /// Gives the other signs on the port a `broadcast` that this one has accepted. It locks one
    /// display at a time, so call it after the change that took the command.
    pub fn pass_on_broadcast(&self) {
        let Some(arguments) = lock(&self.state).display.take_broadcast() else {
            return;
        };
        let displays = Arc::clone(&lock(&self.port_displays));
        for other in displays.iter().filter_map(Weak::upgrade).filter(|it| it.number != self.number)
        {
            if let Err(refusal) =
                other.change(|state, now| state.display.receive_broadcast(&arguments, now))
            {
                other.warn(format_args!("refused a broadcast from {self}: {refusal}"));
            }
        }
    }

    /// Like [`LiveDisplay::change`], for the port's own thread, which does not need waking.
    pub(super) fn change_from_port<T>(&self, change: impl FnOnce(&mut State, Now) -> T) -> T {
        let mut state = lock(&self.state);
        let now = now();
        let outcome = change(&mut state, now);
        self.finish_change(state, now);
        outcome
    }

    fn finish_change(&self, mut state: MutexGuard<'_, State>, now: Now) {
        self.log_input_problems(&mut state);
        self.log_losses(&mut state);
        if let Some(wake_tty) = &state.wake_tty
            && state.display.tty_replies.waiting() > 0
        {
            wake_tty();
        }
        state.fire_watchers(now.instant);
        self.set_timer(&mut state);
        self.write_files(state, now);
    }

    /// The `display` folder does no I/O, so what it has to report is logged here.
    fn log_input_problems(&self, state: &mut State) {
        let skipped = state.display.take_skipped_commands();
        for command in &skipped {
            log::debug!("{self}: skipped {command}");
        }
        if skipped.len() == Effects::MOST_SKIPPED {
            log::debug!("{self}: any more skipped commands in this write are not logged");
        }
        if state.drafts.has_guessed_charset && !state.has_warned_of_charset {
            state.has_warned_of_charset = true;
            log::warn!(
                "{self}: text that is not UTF-8 is read as Windows-1252; set input_charset if it is something else"
            );
        }
    }

    fn log_losses(&self, state: &mut State) {
        for loss in state.display.take_unlogged_losses() {
            if loss.repeats() {
                self.warn(loss);
            } else {
                log::warn!("{self}: {loss}");
            }
        }
    }

    /// A timer is only ever moved earlier. One that fires too early just sets the next.
    fn set_timer(&self, state: &mut State) {
        let Some(due) = state.deadline() else {
            return;
        };
        if state.is_served() && state.timer.is_none_or(|timer| due < timer.due) {
            let myself = self.myself.clone();
            state.timer = Some(self.clock.schedule(due, state.timer, move |cause| {
                if let Some(display) = myself.upgrade() {
                    display.change(|state, now| {
                        state.timer = None;
                        if cause == WakeCause::TimeJumped {
                            state.display.advance(now);
                        }
                    });
                }
            }));
        }
    }

    fn write_files(&self, mut guard: MutexGuard<'_, State>, now: Now) {
        let State { written, display, drafts, last_requests, .. } = &mut *guard;
        let Some(update) = written
            .as_mut()
            .and_then(|written| written.take_update(display, drafts, *last_requests))
        else {
            return;
        };
        // Locking the files before unlocking the state keeps updates in order. Unlocking the state
        // before writing lets the port send meanwhile.
        let mut file_writers = lock(&self.file_writers);
        drop(guard);
        if let Some(file_writers) = file_writers.as_mut()
            && let Err(error) = file_writers.write(&self.files, update, now.wall)
        {
            self.warn(error);
        }
    }

    /// Reports that all of `transmission` has left the port. If a verb in it has changed the
    /// device's speed or command set, that is stored.
    pub(super) fn transmitted(&self, transmission: Transmission) {
        let switched = self.change_from_port(|state, now| {
            let mode = |display: &Display| (display.model().name, display.model().serial);
            let before = mode(&state.display);
            state.display.transmitted(transmission, now);
            let has_switched = mode(&state.display) != before;
            has_switched.then(|| Mode::of(state.display.model()))
        });
        // Done outside the lock, since it waits for the disk.
        if let Some(mode) = switched {
            log::info!("{self}: the device is now model {} at {} baud", mode.model, mode.baud);
            if let Err(error) = self.files.stored_mode.record(mode) {
                self.warn(error);
            }
        }
    }

    /// Logs a warning under the display's name, unless the same one was logged recently.
    pub fn warn(&self, warning: impl fmt::Display) {
        let warning = warning.to_string();
        if lock(&self.log_limiter).allows(&warning, Instant::now()) {
            log::warn!("{self}: {warning}");
        }
    }
}

impl fmt::Display for LiveDisplay {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "poledisp{}", self.number)
    }
}
