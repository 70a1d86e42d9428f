//! The order in which the printer, `raw` bytes, verbs and screen updates get the port.
//!
//! [`Outbox::next`] gives the first of these that applies:
//!
//! 1. Nothing, while a device that was just plugged in is still powering up.
//! 2. More of a print job or a run of `raw` bytes that has begun. If it has no bytes ready, the port
//!    waits for it, because other bytes inside it would spoil a receipt or a command.
//! 3. The start of the next print job, if the device is initialised and the last transmission was
//!    for the display. The printer and the display take turns, so neither can starve the other.
//! 4. An initialisation, if the device's state is unknown. A device that has refused a command is
//!    initialised too, but only once the queue is empty. A set-up that is due goes with it.
//! 5. The oldest item in the queue: `raw` bytes, a verb, or the screen that they act on.
//! 6. The difference between the wanted screen and the one last sent, or a refresh if one is due.
//!    Both wait while a till is in the middle of a burst of writes.
//! 7. The start of the next print job.
//!
//! When the port is about to be closed, a print job starts only if it can finish. Whatever is not
//! sent in time is dropped, so that the last screen still gets out.

use std::time::{Duration, Instant};

use super::losses::LossReason;
use super::queue::{Item, ItemId};
use super::transmission::Purpose;
use super::{Next, Outbox, Transmission};
use crate::protocol::{Change, Wire};

/// Writes to `raw` that are this close together are one run. A shell or the kernel may split what
/// the user wrote as one command.
const RAW_GAP: Duration = Duration::from_millis(50);

impl Outbox {
    pub fn next(&mut self, now: Instant) -> Next {
        // Rule 1.
        if self.powered_up_at.is_some_and(|time| now < time) {
            return Next::Wait(self.powered_up_at);
        }
        if self.print_queue.remove_finished_job(now) {
            // The job may have held commands that the display obeyed too.
            self.updater.refresh_now(now);
        }
        self.make_way_for_last_screen(now);
        // Rule 2.
        if let Some(timeout) = self.print_queue.begun_job_timeout() {
            return self.next_for_printer(now).map_or(Next::Wait(Some(timeout)), Next::Send);
        }
        if self.is_in_raw_run
            && let Some(next) = self.next_in_raw_run(now)
        {
            return next;
        }
        // Rule 3.
        let is_printers_turn = self.updater.shown().is_some() && !self.was_last_for_printer;
        if is_printers_turn && let Some(transmission) = self.next_for_printer(now) {
            return Next::Send(transmission);
        }
        // Rules 4 to 6, then rule 7.
        match self.next_for_display(now).or_else(|| self.next_for_printer(now)) {
            Some(transmission) => Next::Send(transmission),
            None => Next::Wait(self.updater.deadline(now)),
        }
    }

    /// Whether no other display on a shared port may send now.
    pub fn keeps_port(&self) -> bool {
        self.is_in_raw_run
    }

    fn make_way_for_last_screen(&mut self, now: Instant) {
        let Some(send_until) = self.send_until else {
            return;
        };
        let is_late = now >= send_until;
        // An open job with no bytes ready would keep the port until it is closed.
        if self
            .print_queue
            .first()
            .is_some_and(|job| job.has_begun && (is_late || job.bytes.is_empty()))
        {
            self.drop_begun_job();
            self.updater.refresh_now(now);
        }
        if is_late && !self.queue.is_empty() {
            self.drop_queue(LossReason::PortClosed, |_| true);
            if self.updater.wanted().is_some() {
                self.updater.forget_device();
            }
        }
    }

    fn next_for_printer(&self, now: Instant) -> Option<Transmission> {
        let job = self.print_queue.first().filter(|job| !job.bytes.is_empty())?;
        let mut wire = Wire::default();
        if !job.has_begun {
            let finished_at = now + self.serial.time_for(job.bytes.len());
            if self.send_until.is_some_and(|until| finished_at > until) {
                return None;
            }
            wire.send(&self.routing.as_ref()?.to_printer);
        }
        let chunk: Vec<u8> = job.bytes.iter().take(Wire::LONGEST_BURST).copied().collect();
        wire.send(&chunk);
        let purpose = Purpose::Print { job: job.id, source: job.source, count: chunk.len() };
        Some(self.transmission(wire, purpose))
    }

    /// Returns `None` if the run is over and needs no more bytes.
    fn next_in_raw_run(&mut self, now: Instant) -> Option<Next> {
        let mut wire = Wire::default();
        let run_end = self.last_raw_write.map(|written| written + RAW_GAP);
        match self.queue.first() {
            Some((id, Item::Raw(bytes))) => {
                let purpose = raw_chunk(id, bytes.iter(), &mut wire);
                return Some(Next::Send(self.transmission(wire, purpose)));
            }
            None if run_end.is_some_and(|end| now < end) => return Some(Next::Wait(run_end)),
            _ => {}
        }
        let Some(routing) = &self.routing else {
            self.is_in_raw_run = false;
            return None;
        };
        wire.send(&routing.to_printer);
        Some(Next::Send(self.transmission(wire, Purpose::EndOfRaw)))
    }

    fn next_for_display(&mut self, now: Instant) -> Option<Transmission> {
        let mut wire = Wire::default();
        let must_recover = self.queue.is_empty() && self.updater.is_recovery_due(now);
        let shown =
            if must_recover || self.set_up.due().is_some() { None } else { self.updater.shown() };
        let purpose = match (shown, self.queue.first()) {
            (None, _) => {
                if self.has_had_printer && self.routing.is_none() {
                    wire.send(&self.to_display);
                }
                if let Some(set_up) = self.set_up.due() {
                    wire.append(set_up);
                }
                Purpose::Initialise(self.updater.initialise(self.encoder(), &mut wire))
            }
            (Some(_), Some((id, Item::Raw(bytes)))) => raw_chunk(id, bytes.iter(), &mut wire),
            (Some(shown), Some((id, Item::Screen(wanted)))) => {
                let refresh = self.updater.must_restate_modes(self.encoder(), now);
                self.encoder.update_all_pages(Change { shown, wanted, refresh }, &mut wire);
                Purpose::QueuedScreen(id, wanted.clone())
            }
            (Some(_), Some((id, Item::Verb(action)))) => {
                wire.append(&action.wire);
                Purpose::Verb(id, action.effect)
            }
            (Some(_), Some((id, Item::Reset))) => Purpose::Reset(id),
            (Some(_), None) => Purpose::ScreenUpdate(self.updater.next_update(
                self.encoder.as_ref(),
                &mut wire,
                now,
            )?),
        };
        Some(self.transmission(self.with_routing(wire, &purpose), purpose))
    }

    /// Selects the display before its bytes, and the printer again after them.
    fn with_routing(&self, wire: Wire, purpose: &Purpose) -> Wire {
        match &self.routing {
            Some(routing) if !wire.is_empty() => {
                let mut routed = Wire::default();
                routed.send(&routing.to_display);
                routed.append(&wire);
                // A run of `raw` bytes selects the printer only at its end.
                if !matches!(purpose, Purpose::Raw { .. }) {
                    routed.send(&routing.to_printer);
                }
                routed
            }
            _ => wire,
        }
    }

    fn transmission(&self, wire: Wire, purpose: Purpose) -> Transmission {
        Transmission {
            wire,
            serial: self.serial,
            purpose,
            connected_at: self.connected_at,
            configuration: self.configuration,
            has_started: false.into(),
        }
    }
}

fn raw_chunk<'a>(item: ItemId, bytes: impl Iterator<Item = &'a u8>, wire: &mut Wire) -> Purpose {
    let chunk: Vec<u8> = bytes.take(Wire::LONGEST_BURST).copied().collect();
    wire.send(&chunk);
    Purpose::Raw { item, count: chunk.len() }
}
