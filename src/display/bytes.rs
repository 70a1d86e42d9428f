//! The inputs that take bytes rather than text: a till's stream, `raw` and the printer.

use std::ops::Range;

use super::orders::Order;
use super::plan::Plan;
use super::stream::{Stream, adopt_changed_rows};
use super::takeover::Takeover;
use super::{Display, LinkState, Now, PrintSource, Refusal};
use crate::protocol::Effects;

const QUEUE_LIMIT: usize = 1 << 20;

impl Display {
    pub fn write_stream(&mut self, bytes: &[u8], now: Now) -> Result<(), Refusal> {
        // With the device gone the sale goes on, and what cannot be kept for the printer is counted.
        if self.sender.print_queue.is_some() && self.link.state != LinkState::Offline {
            check_room("printer", self.sender.printer_bytes(), bytes.len())?;
        }
        self.sender.hold_for_burst(now.instant);
        self.write(now, |display| {
            let effects = display.stream(now).feed(bytes, now.instant);
            display.apply_stream(effects, now);
        });
        Ok(())
    }

    /// The till's display, made at first use with the rows that are showing.
    pub(super) fn stream(&mut self, now: Now) -> &mut Stream {
        let stream = match self.stream.take() {
            Some(stream) => stream,
            None => {
                let mut stream = Stream::new(
                    self.model(),
                    &self.settings,
                    &self.setup.input_charset,
                    now.instant,
                );
                self.load_rows(&mut stream, 0..self.rows(), now);
                stream
            }
        };
        self.stream.insert(stream)
    }

    /// Lets the till's next bytes act on rows that were written through another node.
    pub(super) fn share_rows_with_till(&mut self, rows: Range<usize>, now: Now) {
        if let Some(mut stream) = self.stream.take() {
            self.load_rows(&mut stream, rows, now);
            self.stream = Some(stream);
        }
    }

    fn load_rows(&self, stream: &mut Stream, rows: Range<usize>, now: Now) {
        // Planned afresh, since a notice may be covering them.
        let plan = Plan::new(
            self.model(),
            self.settings.clone(),
            &self.glyphs,
            &mut self.content.clone(),
            &self.frame,
        );
        let screen = plan.draw(self.model(), self.started, now.instant).screen;
        for (row, cells) in screen.rows().enumerate().filter(|(row, _)| rows.contains(row)) {
            stream.load_row(row, cells);
        }
    }

    pub(super) fn advance_stream(&mut self, now: Now) {
        let is_due = |stream: &&mut Stream| stream.deadline().is_some_and(|due| due <= now.instant);
        if let Some(stream) = self.stream.as_mut().filter(is_due) {
            let effects = stream.advance(now.instant);
            self.apply_stream(effects, now);
            self.plan = None;
        }
    }

    fn apply_stream(&mut self, effects: Effects, now: Now) {
        let Some(stream) = &mut self.stream else {
            return;
        };
        stream.carry_over(&mut self.content, &mut self.settings, &self.setup.model);
        self.stream_replies.add(&effects.replies);
        self.counters.unknown_commands += effects.unknown_commands;
        let Some(queue) = &mut self.sender.print_queue else {
            self.counters.printer_bytes_dropped += effects.printed.len();
            return;
        };
        if queue.queued_bytes() + effects.printed.len() > QUEUE_LIMIT
            && self.link.state == LinkState::Offline
        {
            self.counters.printer_bytes_dropped += effects.printed.len();
        } else if !effects.printed.is_empty() {
            queue.add(PrintSource::Stream, &effects.printed, now.instant);
        }
        if !stream.is_printing() {
            queue.end(PrintSource::Stream);
        }
    }

    pub fn write_printer(
        &mut self,
        source: PrintSource,
        bytes: &[u8],
        now: Now,
    ) -> Result<(), Refusal> {
        let Some(queue) = &mut self.sender.print_queue else {
            return Err(Refusal::Unsupported("no printer is configured".to_owned()));
        };
        check_room("printer", queue.queued_bytes(), bytes.len())?;
        queue.add(source, bytes, now.instant);
        Ok(())
    }

    pub fn end_print_job(&mut self, source: PrintSource) {
        if let Some(queue) = &mut self.sender.print_queue {
            queue.end(source);
        }
    }

    pub fn write_raw(&mut self, bytes: &[u8], now: Now) -> Result<(), Refusal> {
        self.check_order_room(bytes.len())?;
        if !bytes.is_empty() {
            self.hand_over(Order::Raw(bytes.to_vec().into()), bytes, now);
        }
        Ok(())
    }

    pub(super) fn check_order_room(&self, length: usize) -> Result<(), Refusal> {
        check_room("device", self.sender.orders.weight(), length)
    }

    /// Queues `order`, which sends `bytes`, and follows the device from here on instead of painting it.
    pub(super) fn hand_over(&mut self, order: Order, bytes: &[u8], now: Now) {
        self.note_activity(now);
        self.redraw(now);
        let is_raw = matches!(order, Order::Raw(_));
        self.queue_behind_screen(order);
        let takeover = self
            .takeover
            .get_or_insert_with(|| Takeover::new(&self.setup.model, &self.frame, now.instant));
        takeover.keeps_text &= is_raw;
        takeover.feed(bytes, now.instant);
        self.redraw(now);
    }

    /// Queues `order` to act on the screen as it is now.
    pub(super) fn queue_behind_screen(&mut self, order: Order) {
        if self.takeover.is_none() {
            self.sender.orders.push(Order::Paint(self.frame.clone().into()));
        }
        self.sender.orders.push(order);
    }

    /// Text that `raw` bytes left on the screen stays, as if a till had written it.
    pub(super) fn end_takeover(&mut self, now: Now) {
        let Some(takeover) = self.takeover.take() else {
            return;
        };
        if takeover.keeps_text {
            adopt_changed_rows(&mut self.content, &takeover.before, &self.screen);
            self.share_rows_with_till(0..self.rows(), now);
        }
        self.sender.orders.push(Order::Reclaim);
        self.plan = None;
    }
}

fn check_room(destination: &str, queued: usize, length: usize) -> Result<(), Refusal> {
    if queued + length > QUEUE_LIMIT {
        return Err(Refusal::Full(format!("at most 1 MiB can wait for the {destination}")));
    }
    Ok(())
}
