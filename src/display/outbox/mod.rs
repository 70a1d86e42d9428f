//! Everything that waits for one display's port. [`priority`] chooses what goes next.
//!
//! Screens are not queued: a newer one replaces the one that is waiting. `raw` and printer bytes
//! are sent exactly once and in order, or else their loss is recorded in [`losses`]. Nothing counts
//! as sent until [`Outbox::transmitted`] says so, so the port can drop a transmission that it has
//! not started, and ask again.

mod burst;
mod delivery;
mod link_status;
mod losses;
mod port_events;
mod print_queue;
mod printing;
mod priority;
mod queue;
mod replies;
mod set_up;
#[cfg(test)]
mod tests;
mod transmission;
mod updater;

pub use burst::Drawn;
pub use delivery::{Delivery, SyncPoint, Unsent};
pub use link_status::{LinkState, LinkStatus, PortError, PortErrorKind};
pub use losses::{ByteNode, Loss};
pub use print_queue::PrintSource;
pub use replies::Received;
pub use transmission::{Next, Transmission};
pub use updater::Arrival;

use std::time::Instant;

use super::{Refusal, Setup};
use crate::protocol::{Action, Encoder, Frame, Model, Routing, SerialSettings};
use losses::{LossReason, Losses};
use print_queue::PrintQueue;
use queue::{Item, Queue};
use replies::ReplySorter;
use set_up::SetUp;
use updater::ScreenUpdater;

/// The most bytes that can wait for the device, and separately for the printer.
const QUEUE_LIMIT: usize = 1 << 20;
/// The most screens that wait in the queue of a working port. A script can store this many
/// screens in a device with `raw` commands, without waiting for each.
const MOST_QUEUED_SCREENS: usize = 5;

/// The only place that decides what a display's port sends next.
///
/// Writers put things in and return at once; the port's thread takes them out at the port's own
/// speed. That is why a slow or missing device never makes a till wait.
pub struct Outbox {
    encoder: Box<dyn Encoder>,
    serial: SerialSettings,
    /// `None` unless a printer is configured and the model can pass bytes on to it.
    routing: Option<Routing>,
    /// The model's command that selects the display, even if no printer is configured.
    to_display: Vec<u8>,
    /// Whether a printer is configured or has been. It may still be selected, also on a port that
    /// the display has left and comes back to, so every initialisation selects the display first.
    has_had_printer: bool,
    /// Grows whenever the model or the routing changes.
    configuration: u64,

    pub set_up: SetUp,
    updater: ScreenUpdater,
    queue: Queue,
    print_queue: PrintQueue,
    losses: Losses,
    replies: ReplySorter,
    link: LinkStatus,

    /// When the port was opened. It tells this connection's transmissions from an earlier one's.
    connected_at: Option<Instant>,
    /// When a device that was just plugged in starts to listen.
    powered_up_at: Option<Instant>,
    /// `Some` once the port is about to be closed. Queued bytes may be sent until then.
    send_until: Option<Instant>,
    /// The bytes that were lost since `send_until` was set. The daemon may be about to end.
    lost_at_close: Unsent,
    was_last_for_printer: bool,
    /// `raw` bytes have been sent, and more of the same run may follow.
    is_in_raw_run: bool,
    last_raw_write: Option<Instant>,
    /// Whether the `raw` bytes in the queue draw text. It means nothing if there are none.
    is_raw_text: bool,
}

impl Outbox {
    pub fn new(setup: &Setup) -> Outbox {
        let encoder = setup.model.encoder();
        Outbox {
            set_up: SetUp::new(encoder.as_ref()),
            encoder,
            serial: setup.model.serial,
            routing: routing_of(setup),
            to_display: to_display_of(setup),
            has_had_printer: routing_of(setup).is_some(),
            configuration: 0,
            updater: ScreenUpdater::new(setup.refresh),
            queue: Queue::default(),
            print_queue: PrintQueue::new(
                setup.print_job_gap.unwrap_or(Setup::DEFAULT_PRINT_JOB_GAP),
            ),
            losses: Losses::default(),
            replies: ReplySorter::default(),
            link: LinkStatus::default(),
            connected_at: None,
            powered_up_at: None,
            send_until: None,
            lost_at_close: Unsent::default(),
            was_last_for_printer: false,
            is_in_raw_run: false,
            last_raw_write: None,
            is_raw_text: false,
        }
    }

    /// Takes a new setup after a reload, or after a verb has changed the device's speed or command
    /// set. Print jobs and `raw` bytes stay queued, unless the printer is gone.
    pub fn reconfigure(&mut self, setup: &Setup, is_new_model: bool) {
        self.updater.refresh_interval = setup.refresh;
        self.print_queue.gap = setup.print_job_gap.unwrap_or(self.print_queue.gap);
        let routing = routing_of(setup);
        if !is_new_model && routing == self.routing {
            return;
        }
        if routing.is_none() && self.routing.is_some() {
            let dropped = self.print_queue.drop_jobs(|_| true);
            self.lose_jobs(dropped, LossReason::PrinterRemoved);
            self.replies.asked(None);
        }
        self.to_display = to_display_of(setup);
        self.has_had_printer |= routing.is_some();
        self.routing = routing;
        self.encoder = setup.model.encoder();
        self.set_up.follow(self.encoder.as_ref());
        self.serial = setup.model.serial;
        self.configuration += 1;
        self.updater.forget_device();
    }

    /// Drops the queued screens and verbs, which were encoded for a model that a reload has replaced.
    pub fn drop_encoded_items(&mut self) {
        self.queue.drop_items(|_, item| matches!(item, Item::Screen(_) | Item::Verb(_)));
    }

    pub fn link(&self) -> &LinkStatus {
        &self.link
    }

    pub fn encoder(&self) -> &dyn Encoder {
        self.encoder.as_ref()
    }

    /// Preparing a verb can change the encoder: after a query, it expects the reply.
    pub fn encoder_mut(&mut self) -> &mut dyn Encoder {
        self.encoder.as_mut()
    }

    /// Sets the screen that the device should show. `None` lets the device draw by itself.
    pub fn want(&mut self, frame: Option<&Frame>) {
        self.updater.want(frame);
    }

    /// Keeps the next screen back until the till has finished its burst of writes.
    pub fn hold_for_burst(&mut self, bytes: &[u8], drawn: Drawn, model: &Model, now: Instant) {
        self.updater.burst.add(bytes, drawn, model, now);
    }

    /// Call this before queueing `length` more bytes for the device.
    pub fn check_queue_room(&self, length: usize) -> Result<(), Refusal> {
        check_room("device", self.queue.weight(), length)
    }

    pub fn queue_raw(&mut self, bytes: &[u8], now: Instant) {
        self.last_raw_write = Some(now);
        self.is_raw_text = self.has_raw_text();
        self.queue_after_screen(Item::Raw(bytes.to_vec().into()));
    }

    pub fn queue_verb(&mut self, action: Action) {
        self.queue_after_screen(Item::Verb(action));
    }

    /// `raw` bytes and verbs act on the screen that was written before them, so that goes first.
    fn queue_after_screen(&mut self, item: Item) {
        if let Some(frame) = self.updater.wanted() {
            self.queue.push(Item::Screen(frame.clone().into()));
        }
        self.queue.push(item);
    }

    /// Initialises the device again once everything queued so far has been sent. A newer screen
    /// follows, so the queued screens are old from now on.
    pub fn queue_reset(&mut self) {
        // The device is about to be initialised anyway.
        if self.queue.is_empty() && self.updater.shown().is_none() {
            return;
        }
        self.queue.push(Item::Reset);
        let is_sending = self.link.state == LinkState::Online;
        self.queue.drop_old_screens(if is_sending { MOST_QUEUED_SCREENS } else { 0 });
    }

    /// The `raw` bytes that were queued last draw text.
    pub fn note_raw_text(&mut self) {
        self.is_raw_text = true;
    }

    pub fn has_raw_text(&self) -> bool {
        self.is_raw_text && self.queue.raw_bytes() > 0
    }

    /// Newer text has replaced what the queued `raw` bytes draw. If the port is offline they are
    /// dropped, or the old text would appear when it returns.
    pub fn raw_text_replaced(&mut self) {
        if self.link.state == LinkState::Offline && self.has_raw_text() {
            self.drop_queue(LossReason::Outdated, |item| matches!(item, Item::Raw(_)));
            self.queue.drop_old_screens(0);
        }
    }

    fn drop_queue(&mut self, reason: LossReason, is_dropped: impl Fn(&Item) -> bool) {
        let bytes = self.queue.drop_items(|_, item| is_dropped(item));
        self.record_loss(Loss { node: ByteNode::Raw, bytes, reason }, None);
    }
}

fn routing_of(setup: &Setup) -> Option<Routing> {
    if setup.has_printer() { setup.model.abilities.routing.clone() } else { None }
}

fn to_display_of(setup: &Setup) -> Vec<u8> {
    let routing = setup.model.abilities.routing.as_ref();
    routing.map(|routing| routing.to_display.clone()).unwrap_or_default()
}

fn check_room(destination: &str, queued: usize, length: usize) -> Result<(), Refusal> {
    if queued + length > QUEUE_LIMIT {
        return Err(Refusal::Full(format!("at most 1 MiB can wait for the {destination}")));
    }
    Ok(())
}
