//! The list of command sets.

use std::time::Instant;

use super::{Emulator, EmulatorOptions, Encoder, InputCharset, Model};
use crate::screen::Size;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CommandSet {
    Epson,
}

impl CommandSet {
    pub const ALL: &[CommandSet] = &[CommandSet::Epson];

    /// Also the name of its plainest model, and its value of `input`.
    pub fn name(self) -> &'static str {
        "epson"
    }
}

impl Model {
    pub fn encoder(&self) -> Box<dyn Encoder> {
        todo!()
    }

    /// The device as it is just after power-up.
    pub fn emulator(&self, _options: EmulatorOptions, _now: Instant) -> Box<dyn Emulator> {
        todo!()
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
