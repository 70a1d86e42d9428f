//! What must reach the device in order and in full: `raw` bytes and verbs.

use std::collections::VecDeque;

use crate::protocol::{Action, Frame};

/// What an order that is not plain bytes counts for against the queue's limit.
const ORDER_WEIGHT: usize = 2048;

#[derive(Debug)]
pub enum Order {
    /// Brings the screen up to date for the orders behind it.
    Paint(Box<Frame>),
    Raw(VecDeque<u8>),
    Act(Action),
    /// Takes the device back from whatever earlier orders did to it.
    Reclaim,
}

#[derive(Debug, Default)]
pub struct Orders {
    queue: VecDeque<Order>,
    raw_bytes: usize,
}

impl Orders {
    pub fn raw_bytes(&self) -> usize {
        self.raw_bytes
    }

    /// A few orders are free, so that one `raw` write can use the whole limit.
    pub fn weight(&self) -> usize {
        self.raw_bytes + self.queue.len().saturating_sub(8) * ORDER_WEIGHT
    }

    pub fn push(&mut self, order: Order) {
        if let Order::Raw(bytes) = &order {
            self.raw_bytes += bytes.len();
        }
        match (self.queue.back_mut(), order) {
            (Some(Order::Raw(queued)), Order::Raw(bytes)) => queued.extend(bytes),
            (Some(Order::Reclaim), Order::Reclaim) => {}
            (_, order) => self.queue.push_back(order),
        }
    }

    pub fn first(&self) -> Option<&Order> {
        self.queue.front()
    }

    pub fn pop(&mut self) -> Option<Order> {
        self.queue.pop_front()
    }

    pub fn raw_sent(&mut self, count: usize) {
        if let Some(Order::Raw(bytes)) = self.queue.front_mut() {
            bytes.drain(..count);
            self.raw_bytes -= count;
            if bytes.is_empty() {
                self.queue.pop_front();
            }
        }
    }
}
