//! Tests that run across the command sets, and their shared helpers.

mod emulators;
mod encoders;
mod frames;
mod properties;
mod skipped;
mod streams;
mod table;
mod tills;
mod verbs;

use std::time::{Duration, Instant};

use super::*;
use crate::screen::{Position, Size};
use crate::test_notation::{bytes, contains, rows};

/// The model for a name followed by any overrides, such as `epson glyphs=true`.
pub(super) fn model(description: &str) -> Model {
    let mut words = description.split(' ');
    let mut model = models::named(words.next().unwrap()).unwrap();
    for (key, value) in words.map(|word| word.split_once('=').unwrap()) {
        let value = if let Ok(flag) = value.parse() {
            QuirkValue::Flag(flag)
        } else if let Ok(number) = value.parse() {
            QuirkValue::Number(number)
        } else {
            QuirkValue::Text(value.to_owned())
        };
        model.set_quirk(key, &value).unwrap();
    }
    model
}

fn write(frame: &mut Frame, row: usize, column: usize, codes: &[u8]) {
    let cells = &mut frame.cells[row * frame.size.columns + column..];
    for (cell, code) in cells.iter_mut().zip(codes) {
        *cell = FrameCell::plain(*code);
    }
}

pub(super) fn update(model: &Model, shown: &Frame, wanted: &Frame, refresh: bool) -> Wire {
    let mut wire = Wire::default();
    model.encoder().update_all_pages(Change { shown, wanted, refresh }, &mut wire);
    wire
}

pub(super) fn initialise(model: &Model) -> (Wire, Frame) {
    let mut wire = Wire::default();
    let frame = model.encoder().initialise(&mut wire);
    (wire, frame)
}

/// Each burst with the pause after it, in milliseconds.
pub(super) fn timed(wire: &Wire) -> Vec<(Vec<u8>, u128)> {
    wire.bursts().iter().map(|burst| (burst.bytes.clone(), burst.pause.as_millis())).collect()
}

/// An emulator with a clock, and the effects of everything that it was fed.
struct Bench {
    emulator: Box<dyn Emulator>,
    effects: Effects,
    now: Instant,
}

impl Bench {
    fn with(build: impl FnOnce(Instant) -> Box<dyn Emulator>) -> Bench {
        let now = Instant::now();
        Bench { emulator: build(now), effects: Effects::default(), now }
    }

    fn device(model: &Model) -> Bench {
        Bench::with(|now| model.emulator(EmulatorOptions::default(), now))
    }

    /// An emulator that reads a till, for a value of `input`.
    fn till(input: &str) -> Bench {
        Bench::till_in(input, InputCharset::Auto)
    }

    fn till_in(input: &str, charset: InputCharset) -> Bench {
        Bench::with(|now| match input {
            "auto" => auto_emulator(&model("epson"), Size::new(2, 20), charset, now),
            _ => model(input).emulator(
                EmulatorOptions { input_charset: Some(charset), ..Default::default() },
                now,
            ),
        })
    }

    /// Feeds `bytes` in pieces of `chunk` bytes.
    fn feed(&mut self, bytes: &[u8], chunk: usize) -> &mut Bench {
        for chunk in bytes.chunks(chunk) {
            self.emulator.feed(chunk, self.now, &mut self.effects);
        }
        self
    }

    fn send(&mut self, script: &str) -> &mut Bench {
        self.feed(&bytes(script), usize::MAX)
    }

    fn wait(&mut self, millis: u64) -> &mut Bench {
        self.now += Duration::from_millis(millis);
        self.emulator.advance(self.now);
        self
    }

    fn pause(&mut self) -> &mut Bench {
        self.emulator.pause(self.now, &mut self.effects);
        self
    }

    fn abandon(&mut self) -> &mut Bench {
        self.emulator.abandon_unfinished(&mut self.effects);
        self
    }

    fn rows(&self) -> Vec<String> {
        rows(self.emulator.screen().lines())
    }

    fn cursor(&self) -> Position {
        self.emulator.screen().cursor
    }
}
