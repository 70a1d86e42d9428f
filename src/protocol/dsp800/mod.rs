//! DSP800 and the BD-202's native set: bare text, and commands framed by `04 01` and `17`.

mod decode;
mod encode;

use super::pole::reader;
use super::quirks::{ROUTING_KEYS, RUN_KEYS, TIMING_KEYS};
use super::sets::Definition;
use crate::screen::Size;

pub(super) const DEFINITION: Definition = Definition {
    name: "dsp800",
    encoder: |model| Box::new(encode::Dsp800(model.clone())),
    emulator: |model, options, now| reader::emulator(&decode::DSP800, model, options, now),
    // One byte from `31` numbers every cell.
    largest: Some(Size::new(5, 40)),
    quirks: &[TIMING_KEYS, RUN_KEYS, ROUTING_KEYS, &["max_brightness"]],
};

pub(super) const BD202_DEFINITION: Definition = Definition {
    name: "bd202",
    emulator: |model, options, now| reader::emulator(&decode::BD202, model, options, now),
    quirks: &[TIMING_KEYS, RUN_KEYS, ROUTING_KEYS],
    ..DEFINITION
};

pub(super) const TO_PRINTER: &[u8] = b"\x04\x01=1\x17";
pub(super) const TO_DISPLAY: &[u8] = b"\x04\x01=2\x17";
pub(super) const BD202_TO_PRINTER: &[u8] = b"\x1BG";
pub(super) const BD202_TO_DISPLAY: &[u8] = b"\x1BS";

const END: u8 = 0x17;
const FIRST_CELL: u8 = 0x31;
/// From parameter `31`.
const BAUD_RATES: [u32; 7] = [9600, 4800, 2400, 1200, 600, 300, 19200];
