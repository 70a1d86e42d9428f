//! The methods that a display's port calls. Most only pass the call on to the outbox.

use std::time::Instant;

use super::outbox::{Outbox, Received};
use super::{Arrival, Display, LinkState, Next, Now, PortError, PrintSource};
use super::{Transmission, reconfigured};
use crate::protocol::{Model, ReportStatus, VerbEffect, Wire};

impl Display {
    pub fn link_state(&self) -> LinkState {
        self.outbox.link().state
    }

    /// The mirror shows the link's state, so a change of it is a new revision of the screen.
    fn change_link(&mut self, change: impl FnOnce(&mut Outbox, &Model)) {
        let before = self.link_state();
        change(&mut self.outbox, &self.setup.model);
        if self.link_state() != before {
            self.screen_revision += 1;
        }
    }

    /// The display has been given to a port's thread, which may not have opened the port yet.
    pub fn joined_port(&mut self) {
        self.outbox.joined_port();
    }

    pub fn connected(&mut self, arrival: Arrival, now: Now) {
        if self.is_behind(now.instant) {
            self.advance(now);
        }
        self.change_link(|outbox, model| outbox.connected(model, arrival, now.instant));
        self.repeat_verbs(&self.lasting_verbs(), now);
    }

    /// The port is about to be closed. Queued bytes may be sent until `send_until`.
    pub fn closing(&mut self, send_until: Instant) {
        self.outbox.closing(send_until);
    }

    /// The port has closed, or could not be opened. `error` is `None` if we closed it ourselves.
    pub fn disconnected(&mut self, error: Option<PortError>, now: Now) {
        if self.link_state() != LinkState::Offline && self.lasting_verbs().is_empty() {
            self.end_takeover(now);
            self.redraw(now);
        }
        self.change_link(|outbox, _| outbox.disconnected(error));
    }

    pub fn stalled(&mut self, error: PortError) {
        self.change_link(|outbox, _| outbox.stalled(error));
    }

    pub fn resumed(&mut self) {
        self.change_link(|outbox, _| outbox.resumed());
    }

    /// The port may drop the transmission unsent, and ask again.
    pub fn next_transmission(&mut self, now: Instant) -> Next {
        self.outbox.next(now)
    }

    /// Whether no other display on a shared port may send now.
    pub fn keeps_port(&self) -> bool {
        self.outbox.keeps_port()
    }

    /// Call this if another sign's `raw` bytes were the last on the port. They may have ended in the
    /// middle of a message, which would swallow this transmission.
    pub fn end_open_message_before(&self, transmission: &mut Transmission) {
        let mut wire = Wire::default();
        self.outbox.encoder().end_open_message(&mut wire);
        wire.append(&transmission.wire);
        transmission.wire = wire;
    }

    /// Call this when any display's `raw` bytes go to the port. Every sign on it may obey them.
    pub fn doubt_modes(&mut self) {
        self.outbox.doubt_modes();
    }

    /// The port has taken the first byte of `transmission`.
    pub fn started(&mut self, transmission: &Transmission, now: Instant) {
        self.outbox.started(transmission, now);
    }

    /// All of `transmission` has left the port.
    pub fn transmitted(&mut self, transmission: Transmission, now: Now) {
        let effect = self.outbox.transmitted(transmission, now.instant);
        if let VerbEffect::Reconfigured { baud, model } = effect {
            self.change_model(reconfigured(&self.setup.model, baud, model), now);
        }
    }

    /// The device has answered one HID report.
    pub fn receive_status(&mut self, status: ReportStatus, now: Instant) {
        self.outbox.receive_status(status, now);
    }

    /// Passes each byte that the port has received to the node that asked for it.
    pub fn receive(&mut self, bytes: &[u8], now: Instant) {
        for &byte in bytes {
            match self.outbox.receive(byte, now) {
                Received::Own(_) => continue,
                Received::Device(_) => {}
                Received::Printer(PrintSource::Handle(_)) => self.printer_replies.add(&[byte]),
                Received::Printer(PrintSource::Stream) => {
                    self.till_replies(self.printing_node).add(&[byte]);
                }
            }
            self.device_replies.add(&[byte]);
        }
    }
}
