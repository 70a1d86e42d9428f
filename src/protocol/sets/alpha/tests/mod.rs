//! Tests of the Alpha set, and their shared helpers.

mod encoding;
mod language;
mod properties;
mod work;

use std::time::{Duration, Instant};

use super::emulator::AlphaEmulator;
use crate::protocol::tests::{model, timed, update};
use crate::protocol::{
    Effects, Emulator, EmulatorOptions, Frame, FrameCell, InputCharset, Model, Wire,
};
use crate::screen::Attributes;
use crate::test_notation::{bytes, rows};

/// A packet for every sign.
fn packet(command: &str) -> Vec<u8> {
    bytes(&format!("00*5 01 'Z00' 02 {command} 04"))
}

fn cells(codes: &[u8], attributes: Attributes) -> Vec<FrameCell> {
    codes.iter().map(|code| FrameCell { attributes, ..FrameCell::plain(*code) }).collect()
}

/// A safe frame. A row that is wider than the sign travels.
fn frame(model: &Model, rows: &[Vec<FrameCell>]) -> Frame {
    let mut frame = Frame::blank(model);
    let columns = model.size.columns;
    for (index, row) in rows.iter().enumerate().take(model.size.rows) {
        if row.len() > columns {
            frame.travelling.insert(index, row.clone());
        } else {
            frame.cells[index * columns..][..row.len()].copy_from_slice(row);
        }
    }
    model.make_safe(&mut frame);
    frame
}

/// An emulated sign with a clock.
struct Sign {
    emulator: AlphaEmulator,
    effects: Effects,
    now: Instant,
}

impl Sign {
    fn new(model: &Model, input_charset: Option<InputCharset>) -> Sign {
        let now = Instant::now();
        let options = EmulatorOptions { input_charset, ..EmulatorOptions::default() };
        Sign { emulator: AlphaEmulator::new(model, options, now), effects: Effects::default(), now }
    }

    fn device(description: &str) -> Sign {
        Sign::new(&model(description), None)
    }

    fn for_till() -> Sign {
        Sign::new(&model("alpha"), Some(InputCharset::Auto))
    }

    fn feed(&mut self, bytes: &[u8]) -> &mut Sign {
        self.emulator.feed(bytes, self.now, &mut self.effects);
        self
    }

    fn send(&mut self, command: &str) -> &mut Sign {
        self.feed(&packet(command))
    }

    /// Feeds a wire with its pauses.
    fn receive(&mut self, wire: &Wire) -> &mut Sign {
        for burst in wire.bursts() {
            self.feed(&burst.bytes).now += burst.pause;
        }
        self
    }

    fn wait(&mut self, milliseconds: u64) -> &mut Sign {
        self.now += Duration::from_millis(milliseconds);
        self.emulator.advance(self.now);
        self
    }

    fn rows(&self) -> Vec<String> {
        rows(self.emulator.screen().lines())
    }

    /// The rows without their indents.
    fn text(&self) -> String {
        self.rows().iter().map(|row| row.trim()).collect::<Vec<_>>().join("|")
    }

    fn reply_to(&mut self, command: &str) -> Vec<u8> {
        std::mem::take(&mut self.send(command).effects.replies)
    }
}
