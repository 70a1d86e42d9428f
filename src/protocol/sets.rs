//! The list of command sets.

use std::time::Instant;

use super::{Emulator, EmulatorOptions, Encoder, InputCharset, Model, epson, m1000};
use crate::screen::Size;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CommandSet {
    Epson,
    M1000,
}

/// All that the rest of the daemon needs from a command set's module.
pub(super) struct Definition {
    pub name: &'static str,
    pub encoder: fn(&Model) -> Box<dyn Encoder>,
    pub emulator: fn(&Model, EmulatorOptions, Instant) -> Box<dyn Emulator>,
    /// The most that its commands can address; `None` where the size cannot be chosen.
    pub largest: Option<Size>,
    /// The keys of [`Model::set_quirk`] that mean something to it, in groups.
    pub quirks: &'static [&'static [&'static str]],
}

impl CommandSet {
    pub const ALL: &[CommandSet] = &[CommandSet::Epson, CommandSet::M1000];

    pub(super) fn definition(self) -> &'static Definition {
        match self {
            CommandSet::Epson => &epson::DEFINITION,
            CommandSet::M1000 => &m1000::DEFINITION,
        }
    }

    /// Also the name of its plainest model, and its value of `input`.
    pub fn name(self) -> &'static str {
        self.definition().name
    }
}

impl Model {
    pub fn encoder(&self) -> Box<dyn Encoder> {
        (self.set.definition().encoder)(self)
    }

    /// The device as it is just after power-up.
    pub fn emulator(&self, options: EmulatorOptions, now: Instant) -> Box<dyn Emulator> {
        (self.set.definition().emulator)(self, options, now)
    }
}

/// The forgiving reader behind `input = "auto"`.
pub fn auto_emulator(
    _size: Size,
    _input_charset: InputCharset,
    _now: Instant,
) -> Box<dyn Emulator> {
    todo!()
}
