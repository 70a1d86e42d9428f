//! An open port: sends each display's transmissions at the port's speed, and reads the replies.

use std::io::{self, ErrorKind};
use std::time::{Duration, Instant};

use log::Level;
use nix::poll::PollFlags;

use super::flow_control::{FlowState, Pause};
use super::port_context::PortContext;
use super::{FlowControl, LiveDisplay, port_error};
use crate::display::{Arrival, LinkState, Next, PortErrorKind, Transmission};
use crate::link::Port;
use crate::protocol::{ReportStatus, SerialSettings};

/// A port that takes no byte for this long is stalled.
const STALL_AFTER: Duration = Duration::from_millis(500);
/// The kernel does not signal that a port's output queue is empty, so we check it at intervals
/// between these two.
const LONGEST_CHECK: Duration = Duration::from_millis(100);
const SHORTEST_CHECK: Duration = Duration::from_millis(1);

/// Why a connection is over.
pub enum Ending {
    Stopped,
    Lost(io::Error),
}

impl From<io::Error> for Ending {
    fn from(error: io::Error) -> Ending {
        Ending::Lost(error)
    }
}

/// A port, from when it is opened until it is lost or closed.
///
/// It asks a display for a transmission only when the last one has left the port. Whatever was
/// written meanwhile has become one newer screen, so old screens never pile up on a slow port.
pub struct Connection<'a> {
    context: &'a PortContext,
    port: Box<dyn Port>,
    serial: SerialSettings,
    flow: FlowState,
    /// The kind of stall that the displays were last told of.
    stall: Option<PortErrorKind>,
    /// The number of the display whose `raw` bytes were the last that the port took.
    last_raw_from: Option<u8>,
}

impl<'a> Connection<'a> {
    pub fn start(
        context: &'a PortContext,
        port: Box<dyn Port>,
        serial: SerialSettings,
        arrival: Arrival,
    ) -> Connection<'a> {
        context.change_displays(|display, now| display.connected(arrival, now));
        Connection {
            context,
            port,
            serial,
            flow: FlowState::default(),
            stall: None,
            last_raw_from: None,
        }
    }

    pub fn serve(mut self) -> Ending {
        loop {
            if let Err(ending) = self.serve_each_once() {
                return ending;
            }
        }
    }

    /// Sends one transmission, or one run of `raw` bytes, for each display, so that none can starve
    /// the others. If there is nothing to send, it waits.
    fn serve_each_once(&mut self) -> Result<(), Ending> {
        // Read before the round, so that a write made just before the stop is still sent.
        let stop_by = self.context.stop_by();
        let mut has_sent = false;
        let mut wake_at = None;
        let reload = self.context.take_reload();
        self.follow_flow_control()?;
        if reload.is_some()
            && let Some(model) = self.context.model()
        {
            self.configure(model.serial)?;
        }
        drop(reload);
        for display in self.context.displays().iter() {
            // A display goes on for as long as it keeps the port.
            loop {
                let (next, keeps_port) = self.next_of(display);
                match next {
                    Next::Send(transmission) => {
                        has_sent = true;
                        if !self.send(display, transmission)? {
                            break;
                        }
                    }
                    Next::Wait(until) if keeps_port => _ = self.wait(until, PollFlags::empty())?,
                    Next::Wait(until) => {
                        wake_at = [wake_at, until].into_iter().flatten().min();
                        break;
                    }
                }
            }
        }
        if has_sent {
            return Ok(());
        }
        if stop_by.is_some_and(|stop_by| wake_at.is_none_or(|due| due > stop_by)) {
            return Err(Ending::Stopped);
        }
        self.wait(wake_at, PollFlags::empty())?;
        Ok(())
    }

    /// Also returns whether the display keeps the port while it waits.
    fn next_of(&self, display: &LiveDisplay) -> (Next, bool) {
        display.change_from_port(|state, now| {
            // A reload may have taken the display off this port since the round began.
            if !self.context.serves(state) {
                return (Next::Wait(None), false);
            }
            // A reload may also have added it since the port was opened.
            if state.display.link_state() == LinkState::Offline {
                state.display.connected(Arrival::AtStart, now);
            }
            (state.display.next_transmission(now.instant), state.display.keeps_port())
        })
    }

    /// Returns whether the display keeps the port.
    fn send(
        &mut self,
        display: &LiveDisplay,
        mut transmission: Transmission,
    ) -> Result<bool, Ending> {
        let has_bytes = transmission.length() > 0;
        if has_bytes && self.last_raw_from.is_some_and(|number| number != display.number) {
            display.inspect(|state| state.display.end_open_message_before(&mut transmission));
        }
        if transmission.is_raw() && self.last_raw_from != Some(display.number) {
            self.context.change_displays(|display, _| display.doubt_modes());
        }
        if self.transmit(display, &transmission)? {
            if has_bytes {
                self.last_raw_from = transmission.is_raw().then_some(display.number);
            }
            log::debug!("{display}: sent {transmission}");
            display.transmitted(transmission);
        }
        Ok(display.inspect(|state| state.display.keeps_port()))
    }

    fn configure(&mut self, serial: SerialSettings) -> io::Result<()> {
        if serial != self.serial {
            self.port.configure(serial)?;
            self.serial = serial;
        }
        Ok(())
    }

    /// Applies the configured flow control, which a reload can change while the port is open.
    fn follow_flow_control(&mut self) -> io::Result<()> {
        let mode = self.context.flow_control();
        if mode == self.flow.mode {
            return Ok(());
        }
        self.port.set_rts_cts(mode == FlowControl::RtsCts)?;
        self.flow = FlowState::new(mode);
        if mode.signal().is_some_and(|signal| self.port.read_signal(signal).is_none()) {
            let address = &self.context.address;
            let warning =
                format_args!("{address} has no modem signals, so flow_control has no effect");
            self.context.log(Level::Warn, warning);
        }
        Ok(())
    }

    /// Returns whether it was sent. If the port had no room for the first byte, nothing is sent,
    /// since there may be a newer screen by the time it has.
    fn transmit(
        &mut self,
        display: &LiveDisplay,
        transmission: &Transmission,
    ) -> Result<bool, Ending> {
        self.configure(transmission.serial)?;
        let mut has_begun = false;
        for burst in transmission.wire.bursts() {
            let mut sent_by = Instant::now();
            for mut rest in burst.writes(self.port.longest_write()) {
                while !rest.is_empty() {
                    let count = self.write(rest)?;
                    if count == 0 {
                        self.wait_for_room()?;
                        if !has_begun {
                            return Ok(false);
                        }
                    } else if !has_begun {
                        display.change_from_port(|state, now| {
                            state.display.started(transmission, now.instant)
                        });
                    }
                    sent_by = sent_by.max(Instant::now()) + self.paced(self.serial.time_for(count));
                    rest = &rest[count..];
                    has_begun = true;
                }
            }
            self.sleep_until(sent_by)?;
            self.wait_until_drained()?;
            if !burst.pause.is_zero() {
                self.sleep_until(Instant::now() + self.paced(burst.pause))?;
            }
        }
        Ok(true)
    }

    /// The simulated display needs no waiting.
    fn paced(&self, time: Duration) -> Duration {
        if self.port.is_paced() { time } else { Duration::ZERO }
    }

    /// Returns 0 if the device or the port takes nothing now.
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.pause().is_some() {
            return Ok(0);
        }
        match self.port.write(bytes) {
            Err(error) if is_transient(&error) => Ok(0),
            outcome => outcome,
        }
    }

    fn pause(&self) -> Option<Pause> {
        self.flow.pause(self.port.as_ref(), || self.context.has_printer(), Instant::now())
    }

    fn wait_for_room(&mut self) -> Result<(), Ending> {
        let stall_at = Instant::now() + STALL_AFTER;
        // Some ports report room and then take nothing. Without this pause we would spin.
        self.sleep_until(Instant::now() + SHORTEST_CHECK)?;
        loop {
            self.follow_flow_control()?;
            let is_stalled = Instant::now() >= stall_at;
            let stall_deadline = if is_stalled { None } else { Some(stall_at) };
            let pause = self.pause();
            let has_room = pause.is_none()
                && self
                    .wait(Some(Instant::now()), PollFlags::POLLOUT)?
                    .contains(PollFlags::POLLOUT);
            self.set_stalled(is_stalled && !has_room);
            if has_room {
                return Ok(());
            }
            let wanted = if pause.is_some() { PollFlags::empty() } else { PollFlags::POLLOUT };
            let check_at = pause.and_then(|pause| pause.check_at);
            self.wait([check_at, stall_deadline].into_iter().flatten().min(), wanted)?;
        }
    }

    /// Waits until the kernel's output queue is empty. A frame taken any sooner would wait in that
    /// queue, where a newer one cannot replace it.
    fn wait_until_drained(&mut self) -> Result<(), Ending> {
        let mut least = usize::MAX;
        let mut last_progress = Instant::now();
        loop {
            self.follow_flow_control()?;
            let unsent = self.port.unsent()?;
            if unsent < least {
                least = unsent;
                last_progress = Instant::now();
            }
            let expected = self.serial.time_for(unsent);
            self.set_stalled(unsent > 0 && last_progress.elapsed() >= STALL_AFTER);
            if unsent == 0 {
                return Ok(());
            }
            let check = if self.stall.is_some() {
                LONGEST_CHECK
            } else {
                (expected / 4).clamp(SHORTEST_CHECK, LONGEST_CHECK)
            };
            self.sleep_until(Instant::now() + check)?;
        }
    }

    fn set_stalled(&mut self, is_stalled: bool) {
        let address = &self.context.address;
        let error = is_stalled.then(|| match self.pause() {
            Some(pause) => port_error::paused(address, pause.cause),
            None => port_error::stalled(address),
        });
        let kind = error.as_ref().map(|error| error.kind);
        if self.stall == kind {
            return;
        }
        self.stall = kind;
        if let Some(error) = error {
            self.context.change_displays(|display, _| display.stalled(error.clone()));
            for display in self.context.displays().iter() {
                display.warn(&error.message);
            }
        } else {
            self.context.change_displays(|display, _| display.resumed());
            self.context.log(Level::Debug, format_args!("{address} is taking bytes again"));
        }
    }

    /// Checks for replies at least once, even if `deadline` has passed.
    fn sleep_until(&mut self, deadline: Instant) -> Result<(), Ending> {
        loop {
            self.wait(Some(deadline), PollFlags::empty())?;
            if Instant::now() >= deadline {
                return Ok(());
            }
        }
    }

    /// Sleeps until `deadline`, a `wanted` event, a write to a display or a reply from the device.
    /// A reply is passed to the displays.
    fn wait(&mut self, deadline: Option<Instant>, wanted: PollFlags) -> Result<PollFlags, Ending> {
        let stop_by = self.context.stop_by();
        if stop_by.is_some_and(|stop_by| Instant::now() >= stop_by) {
            return Err(Ending::Stopped);
        }
        let deadline = [deadline, stop_by].into_iter().flatten().min();
        let [events] = self
            .context
            .waker
            .wait([(self.port.descriptor(), wanted | PollFlags::POLLIN)], deadline)?;
        if !events.difference(PollFlags::POLLOUT).is_empty() {
            self.read_replies(events)?;
        }
        Ok(events)
    }

    fn pass_on_status(&self, status: ReportStatus) {
        self.context.change_displays(|display, now| display.receive_status(status, now.instant));
        if let ReportStatus::Failed([first, second, third]) = status {
            for display in self.context.displays().iter() {
                display.warn(format_args!(
                    "the display reports a failure, with the status {first:02X} {second:02X} {third:02X}"
                ));
            }
        }
    }

    fn read_replies(&mut self, events: PollFlags) -> io::Result<()> {
        let mut buffer = [0; 512];
        let outcome = self.port.read(&mut buffer);
        if let Some(status) = self.port.take_status() {
            self.pass_on_status(status);
        }
        let bytes = match outcome {
            Ok(count @ 1..) => &buffer[..count],
            Err(error) if !is_transient(&error) => return Err(error),
            Err(_) if !events.intersects(PollFlags::POLLHUP | PollFlags::POLLERR) => return Ok(()),
            Ok(0) | Err(_) => {
                return Err(io::Error::new(ErrorKind::ConnectionAborted, "the far end has gone"));
            }
        };
        // Only the count is logged: a reply to a query can hold a character from the screen.
        self.context.log(Level::Debug, format_args!("received a reply, length {}", bytes.len()));
        let mut replies = bytes.to_vec();
        if let Some(name) = self.flow.receive(bytes, Instant::now()) {
            self.context.log(Level::Debug, format_args!("the device sent {name}"));
            // A till that obeyed the printer's XOFF too would have to wait.
            if self.context.has_printer() {
                replies.retain(|byte| !self.flow.is_flow_byte(*byte));
            }
        }
        self.context.change_displays(|display, now| display.receive(&replies, now.instant));
        Ok(())
    }
}

fn is_transient(error: &io::Error) -> bool {
    matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted)
}

#[cfg(test)]
mod tests;
