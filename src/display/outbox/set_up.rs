//! When a device's memory has to be prepared with [`Encoder::set_up`].

use crate::protocol::{Encoder, Wire};

/// A set-up is slow, so a restart, a reload and a refresh do not repeat it.
#[derive(Default)]
pub struct SetUp {
    /// Empty for most models.
    wire: Wire,
    is_done: bool,
    /// Whether the device's last answer was that its memory is lost.
    was_lost: bool,
}

impl SetUp {
    pub fn new(encoder: &dyn Encoder) -> SetUp {
        let mut wire = Wire::default();
        encoder.set_up(&mut wire);
        SetUp { wire, ..SetUp::default() }
    }

    pub fn follow(&mut self, encoder: &dyn Encoder) {
        let new = SetUp::new(encoder);
        if new.wire != self.wire {
            *self = new;
        }
    }

    /// The bytes that have to come before the next initialisation.
    pub fn due(&self) -> Option<&Wire> {
        (!self.is_done && !self.wire.is_empty()).then_some(&self.wire)
    }

    /// False if the model needs no set-up.
    pub fn is_done(&self) -> bool {
        self.is_done
    }

    pub fn set_done(&mut self, is_done: bool) {
        self.is_done = is_done && !self.wire.is_empty();
    }

    /// Takes the device's answer. A set-up that has not helped is not repeated, or a device whose
    /// answers we misread would be erased again and again.
    pub fn answered(&mut self, is_set_up: bool) {
        let was_lost = std::mem::replace(&mut self.was_lost, !is_set_up);
        self.is_done &= is_set_up || was_lost;
    }
}
