//! Tests of the M1000's encoder and emulator, and the harness that they share.

mod encoding;
mod language;
mod properties;
mod till;
mod timing;
mod verbs;
mod work;

use std::time::{Duration, Instant};

use super::emulator::SignEmulator;
use super::panel::WIDTH;
use crate::protocol::{Effects, Emulator, EmulatorOptions, InputCharset, Model};
use crate::screen::Screen;
use crate::test_notation::{bytes, rows};

fn model_at(address: Option<u8>) -> Model {
    Model { address, ..super::model() }
}

/// An emulated sign, with a clock that only the test moves.
struct TestSign {
    emulator: SignEmulator,
    now: Instant,
    effects: Effects,
}

impl TestSign {
    fn new(model: &Model, input_charset: Option<InputCharset>) -> TestSign {
        let now = Instant::now();
        let options = EmulatorOptions { input_charset, ..EmulatorOptions::default() };
        TestSign { emulator: SignEmulator::new(model, options), now, effects: Effects::default() }
    }

    /// A sign without an address that has just received the bytes in `notation`.
    fn after(notation: &str) -> TestSign {
        let mut sign = TestSign::new(&model_at(None), None);
        sign.send(notation);
        sign
    }

    /// Feeds bytes written in the notation of [`bytes`].
    fn send(&mut self, notation: &str) -> &mut TestSign {
        self.feed(&bytes(notation))
    }

    fn feed(&mut self, bytes: &[u8]) -> &mut TestSign {
        self.emulator.feed(bytes, self.now, &mut self.effects);
        self
    }

    fn wait(&mut self, millis: u64) -> &mut TestSign {
        self.now += Duration::from_millis(millis);
        self.emulator.advance(self.now);
        self
    }

    fn next_change(&mut self) -> Option<Duration> {
        self.emulator.advance(self.now).map(|next| next - self.now)
    }

    fn screen(&self) -> Screen {
        self.emulator.screen()
    }

    fn rows(&self) -> Vec<String> {
        rows(self.screen().lines())
    }

    /// The levels, 0 to 3, of `count` dots from (x, y).
    fn levels(&self, x: usize, y: usize, count: usize) -> String {
        let dots = &self.screen().pixels().intensities[y * WIDTH + x..][..count];
        dots.iter().map(|intensity| char::from(b'0' + intensity / 85)).collect()
    }
}
