//! What the port reports to the outbox: its state, its progress and the bytes that it receives.

use std::time::Instant;

use super::losses::LossReason;
use super::replies::{Received, ReplySorter};
use super::transmission::Purpose;
use super::{Arrival, LinkState, Outbox, PortError, Transmission, Unsent};
use crate::protocol::{DeviceReply, Model, ReportStatus, VerbEffect};

impl Outbox {
    pub fn connected(&mut self, model: &Model, arrival: Arrival, now: Instant) {
        self.link.state = LinkState::Online;
        self.link.connections += 1;
        self.connected_at = Some(now);
        self.powered_up_at = (arrival == Arrival::PluggedIn).then_some(now + model.power_up);
        if arrival == Arrival::PluggedIn {
            // The device may have been without power for long.
            self.set_up.set_done(false);
        }
        self.replies = ReplySorter::default();
        self.updater.connected(model, arrival, now);
    }

    /// The port is about to be closed. Queued bytes may be sent until `send_until`.
    pub fn closing(&mut self, send_until: Instant) {
        self.send_until = Some(send_until);
    }

    /// The display has a new port, so the closing of the old one was not the end of the daemon.
    pub fn joined_port(&mut self) {
        self.send_until = None;
        self.lost_at_close = Unsent::default();
    }

    /// Drops the queue and the rest of a half-printed job. Print jobs that have not begun wait for
    /// the port to return.
    pub fn disconnected(&mut self, error: Option<PortError>) {
        self.link.last_error = error;
        if self.link.state == LinkState::Offline {
            return;
        }
        self.link.state = LinkState::Offline;
        self.link.query_replies.clear();
        self.connected_at = None;
        self.drop_begun_job();
        self.drop_queue(LossReason::PortClosed, |_| true);
        self.is_in_raw_run = false;
        self.updater.forget_device();
    }

    pub fn doubt_modes(&mut self) {
        self.updater.doubt_modes();
    }

    pub fn stalled(&mut self, error: PortError) {
        self.link.last_error = Some(error);
        self.link.state = LinkState::Stalled;
    }

    pub fn resumed(&mut self) {
        self.link.state = LinkState::Online;
    }

    /// Reads one byte that the port has received, and says who it is for.
    pub fn receive(&mut self, byte: u8, now: Instant) -> Received {
        self.link.bytes_received += 1;
        let received = self.replies.sort(byte, self.encoder.as_mut(), now);
        if let Received::Own(reply) | Received::Device(Some(reply)) = &received {
            match reply {
                DeviceReply::Done => self.link.acks += 1,
                DeviceReply::Failed => self.refused(now),
                // On a shared port, an answer that we did not ask for is another sign's.
                DeviceReply::IsSetUp(_) if matches!(received, Received::Device(_)) => {}
                DeviceReply::IsSetUp(is_set_up) => {
                    let count = if *is_set_up { &mut self.link.acks } else { &mut self.link.naks };
                    *count += 1;
                    self.set_up.answered(*is_set_up);
                }
                DeviceReply::Fact(key, value) => {
                    self.link.query_replies.insert(key, value.clone());
                }
            }
        }
        received
    }

    pub fn receive_status(&mut self, status: ReportStatus, now: Instant) {
        match status {
            ReportStatus::Done => self.link.acks += 1,
            ReportStatus::Failed(_) => self.refused(now),
        }
    }

    fn refused(&mut self, now: Instant) {
        self.link.naks += 1;
        self.updater.command_refused(now);
    }

    /// False if a reload has moved the display to another port while the old one was sending.
    fn is_current(&self, transmission: &Transmission) -> bool {
        transmission.connected_at == self.connected_at
    }

    /// The port has taken the first byte of `transmission`, so it can no longer be dropped unsent.
    pub fn started(&mut self, transmission: &Transmission, now: Instant) {
        if !self.is_current(transmission) || transmission.has_started.replace(true) {
            return;
        }
        match transmission.purpose {
            Purpose::Print { job, source, .. } => {
                self.print_queue.begin(job);
                self.replies.asked(Some(source));
            }
            Purpose::Raw { .. } => {
                self.is_in_raw_run = true;
                self.replies.asked(None);
            }
            _ => {
                let count = self.encoder.acknowledgements_for(&transmission.wire);
                let sent_at = now + transmission.serial.time_for(transmission.length());
                self.replies.expect(count, now, sent_at);
            }
        }
    }

    /// All of `transmission` has left the port. Returns what a verb in it has done to the device.
    pub fn transmitted(&mut self, transmission: Transmission, now: Instant) -> VerbEffect {
        self.link.bytes_sent += transmission.length() as u64;
        if !self.is_current(&transmission) {
            return VerbEffect::Nothing;
        }
        self.started(&transmission, now);
        self.was_last_for_printer = matches!(transmission.purpose, Purpose::Print { .. });
        match transmission.purpose {
            Purpose::Print { job, count, .. } => self.print_queue.sent(job, count),
            Purpose::Raw { item, count } => self.queue.raw_sent(item, count),
            Purpose::EndOfRaw => self.is_in_raw_run = false,
            Purpose::Verb(item, effect) => {
                self.queue.sent(item);
                return effect;
            }
            Purpose::Reset(item) => {
                self.queue.sent(item);
                self.updater.forget_device();
            }
            // The rest says what the device shows, which a reload may have made unknown meanwhile.
            Purpose::Initialise(_) | Purpose::ScreenUpdate(_) | Purpose::QueuedScreen(..)
                if transmission.configuration != self.configuration => {}
            Purpose::Initialise(frame) => {
                self.set_up.set_done(true);
                self.updater.initialised(*frame, now);
            }
            Purpose::ScreenUpdate(update) => {
                if !transmission.wire.is_empty() {
                    self.link.frames_sent += 1;
                }
                self.updater.update_sent(update, now);
            }
            Purpose::QueuedScreen(item, frame) => {
                self.queue.sent(item);
                self.updater.queued_screen_sent(*frame);
            }
        }
        VerbEffect::Nothing
    }
}
