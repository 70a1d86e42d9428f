//! Keeps the device's screen equal to the wanted one.

use std::time::{Duration, Instant};

use super::burst::Burst;
use crate::protocol::{Change, Encoder, Frame, Model, Wire};

/// A device that refuses every command, or a noisy cable, causes at most one initialisation in
/// this time.
const RECOVERY_INTERVAL: Duration = Duration::from_secs(1);

/// How a port came to be open, which tells whether the device is ready for bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Arrival {
    /// The port was there already, so the device has probably been on for a while.
    AtStart,
    /// The port has just appeared, so the device may still be powering up.
    PluggedIn,
}

/// A screen update on its way to the device.
#[derive(Debug)]
pub struct ScreenUpdate {
    frame: Box<Frame>,
    revision: u64,
    pub is_refresh: bool,
}

/// Holds the frame that the device should show and the frame that it was last sent, and encodes
/// the difference. Most devices never answer, so it also schedules refreshes, which repair a
/// screen after a power cut or a lost byte that nobody saw.
#[derive(Default)]
pub struct ScreenUpdater {
    /// `None` while the device draws by itself.
    wanted: Option<Frame>,
    /// Grows with each change of `wanted`.
    revision: u64,
    /// `None` if the device's state is unknown, so that it has to be initialised.
    shown: Option<Frame>,
    /// The revision of `wanted` that was last sent.
    shown_revision: u64,
    pub burst: Burst,
    pub refresh_interval: Option<Duration>,
    /// Refreshes besides the regular ones: after power-up, and after a print job.
    extra_refreshes: Vec<Instant>,
    /// The last initialisation or refresh.
    last_full_paint: Option<Instant>,
    /// Bytes that we did not encode may have changed the device's modes since then.
    are_modes_in_doubt: bool,
    /// When to initialise a device that has refused a command.
    recover_at: Option<Instant>,
}

impl ScreenUpdater {
    pub fn new(refresh_interval: Option<Duration>) -> ScreenUpdater {
        ScreenUpdater { refresh_interval, ..ScreenUpdater::default() }
    }

    pub fn wanted(&self) -> Option<&Frame> {
        self.wanted.as_ref()
    }

    pub fn shown(&self) -> Option<&Frame> {
        self.shown.as_ref()
    }

    pub fn revision(&self) -> u64 {
        self.revision
    }

    /// Whether the frame of `revision`, or a later one, has been sent.
    pub fn has_sent(&self, revision: u64) -> bool {
        self.shown.is_some() && (self.wanted.is_none() || self.shown_revision >= revision)
    }

    pub fn want(&mut self, frame: Option<&Frame>) {
        if self.wanted.as_ref() != frame {
            self.wanted = frame.cloned();
            self.revision += 1;
        }
    }

    /// Schedules one refresh, in case the device is not yet listening when it is first painted.
    pub fn connected(&mut self, model: &Model, arrival: Arrival, now: Instant) {
        let delay = match arrival {
            Arrival::AtStart if model.power_up.is_zero() => None,
            Arrival::AtStart => Some(model.power_up),
            Arrival::PluggedIn => model.late_power_up,
        };
        self.extra_refreshes = Vec::from_iter(delay.map(|delay| now + delay));
    }

    pub fn refresh_now(&mut self, now: Instant) {
        self.extra_refreshes.retain(|due| *due > now);
        self.extra_refreshes.push(now);
    }

    pub fn doubt_modes(&mut self) {
        self.are_modes_in_doubt = true;
    }

    /// Whether a change of the screen has to be sent as a refresh.
    pub fn must_restate_modes(&self, encoder: &dyn Encoder, now: Instant) -> bool {
        let trust = self.last_full_paint.zip(encoder.trusts_modes_for());
        trust.is_some_and(|(painted, time)| self.are_modes_in_doubt || painted + time <= now)
    }

    /// Makes the device's state unknown, so that it is initialised and then painted in full.
    pub fn forget_device(&mut self) {
        self.shown = None;
        self.recover_at = None;
    }

    pub fn command_refused(&mut self, now: Instant) {
        if self.shown.is_some() {
            self.recover_at =
                Some(self.last_full_paint.map_or(now, |painted| painted + RECOVERY_INTERVAL));
        }
    }

    pub fn is_recovery_due(&self, now: Instant) -> bool {
        self.wanted.is_some() && self.recover_at.is_some_and(|due| due <= now)
    }

    /// Encodes an initialisation, and returns what the device holds after it.
    pub fn initialise(&self, encoder: &dyn Encoder, wire: &mut Wire) -> Box<Frame> {
        let mut frame = encoder.initialise(wire);
        // Some models keep their code page and national set through an initialisation. Selecting
        // them again could wear out the device's flash memory.
        if let Some(shown) = &self.shown {
            frame.page = frame.page.or_else(|| shown.page.clone());
            frame.national = frame.national.or(shown.national);
        }
        frame.into()
    }

    pub fn initialised(&mut self, frame: Frame, now: Instant) {
        self.shown = Some(frame);
        self.shown_revision = 0;
        self.last_full_paint = Some(now);
        self.are_modes_in_doubt = false;
        self.recover_at = None;
    }

    /// Encodes the next screen update. Returns `None` if none is due.
    pub fn next_update(
        &mut self,
        encoder: &dyn Encoder,
        wire: &mut Wire,
        now: Instant,
    ) -> Option<ScreenUpdate> {
        let (shown, wanted) = (self.shown.as_ref()?, self.wanted.as_ref()?);
        if self.burst.held_until(now).is_some() {
            return None;
        }
        self.burst.end();
        let is_refresh = self.next_refresh().is_some_and(|due| due <= now);
        if !is_refresh && shown == wanted {
            self.shown_revision = self.revision;
            return None;
        }
        let is_refresh = is_refresh || self.must_restate_modes(encoder, now);
        encoder.update_all_pages(Change { shown, wanted, refresh: is_refresh }, wire);
        Some(ScreenUpdate { frame: wanted.clone().into(), revision: self.revision, is_refresh })
    }

    pub fn update_sent(&mut self, update: ScreenUpdate, now: Instant) {
        self.shown = Some(*update.frame);
        self.shown_revision = update.revision;
        if update.is_refresh {
            self.last_full_paint = Some(now);
            self.are_modes_in_doubt = false;
            self.extra_refreshes.retain(|due| *due > now);
        }
    }

    pub fn queued_screen_sent(&mut self, frame: Frame) {
        self.shown = Some(frame);
    }

    /// When there will be something to send even if nobody writes.
    pub fn deadline(&self, now: Instant) -> Option<Instant> {
        self.wanted.as_ref()?;
        let due = [self.next_refresh(), self.recover_at].into_iter().flatten().min();
        self.burst.held_until(now).or(due)
    }

    fn next_refresh(&self) -> Option<Instant> {
        let regular = self.last_full_paint.zip(self.refresh_interval);
        let regular = regular.map(|(painted, interval)| painted + interval);
        self.extra_refreshes.iter().copied().chain(regular).min()
    }
}
