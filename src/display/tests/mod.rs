//! Tests of a display that is connected to an emulator of its model, on a clock that they move.

mod alpha;
mod alphabets;
mod characters;
mod dialects;
mod features;
mod manuals;
mod numeric;
mod prices;
mod programs;
mod property;
mod recovery;
mod repaints;
mod signs;
mod styles;
mod tills;
mod timing;
mod wrapping;

use std::time::{Duration, Instant, UNIX_EPOCH};

use super::*;
use crate::protocol::{Effects, Emulator, EmulatorOptions, QuirkValue, models};
use crate::test_notation::{bytes, contains, rows};

/// 2026-01-05 09:59:30 UTC.
const START: Duration = Duration::from_secs(1_767_607_170);

fn setup(model: &str) -> Setup {
    Setup { refresh: None, ..Setup::new(models::named(model).unwrap()) }
}

fn with_glyphs(model: &str) -> Setup {
    let mut setup = setup(model);
    setup.model.set_quirk("glyphs", &QuirkValue::Flag(true)).unwrap();
    setup
}

fn with_printer() -> Setup {
    Setup { print_job_gap: Some(Duration::from_secs(5)), ..setup("epson") }
}

/// A display, the emulated device that it sends to, and the time.
struct Bench {
    display: Display,
    device: Box<dyn Emulator>,
    effects: Effects,
    now: Now,
}

impl Bench {
    fn of(model: &str) -> Bench {
        Bench::new(setup(model))
    }

    fn new(mut setup: Setup) -> Bench {
        let now = Now { instant: Instant::now(), wall: UNIX_EPOCH + START };
        setup.model.power_up = Duration::ZERO;
        let device = setup.model.emulator(EmulatorOptions::default(), now.instant);
        let mut bench =
            Bench { display: Display::new(setup, now), device, effects: Effects::default(), now };
        bench.display.connected(Arrival::AtStart, now);
        bench.send();
        bench
    }

    fn power_cycle(&mut self) {
        self.device = self.display.model().emulator(EmulatorOptions::default(), self.now.instant);
    }

    /// One transmission, or the time to ask again.
    fn send_one(&mut self) -> Result<Vec<u8>, Option<Instant>> {
        match self.display.next_transmission(self.now.instant) {
            Next::Wait(until) => Err(until),
            Next::Send(transmission) => {
                let bytes = transmission.wire.bytes();
                self.device.feed(&bytes, self.now.instant, &mut self.effects);
                self.display.transmitted(transmission, self.now);
                Ok(bytes)
            }
        }
    }

    /// Everything that is due now.
    fn send(&mut self) -> Vec<u8> {
        std::iter::from_fn(|| self.send_one().ok()).flatten().collect()
    }

    /// Moves the clock without sending, and wakes the display only if it has asked for that.
    fn pass(&mut self, milliseconds: u64) {
        let time = Duration::from_millis(milliseconds);
        self.now = Now { instant: self.now.instant + time, wall: self.now.wall + time };
        if self.display.wake_time().is_some_and(|due| due <= self.now.instant) {
            self.display.advance(self.now);
        }
    }

    fn after(&mut self, milliseconds: u64) -> Vec<u8> {
        self.pass(milliseconds);
        self.send()
    }

    fn milliseconds_to_deadline(&self) -> Option<u128> {
        self.display.deadline().map(|due| (due - self.now.instant).as_millis())
    }

    fn line(&mut self, row: usize, text: &str) -> Vec<u8> {
        self.display.show_line(row, text, self.now).unwrap();
        self.send()
    }

    fn set(&mut self, setting: Setting, value: &str) -> Vec<u8> {
        self.display.set(setting, value, self.now).unwrap();
        self.send()
    }

    fn control(&mut self, command: &str) -> Vec<u8> {
        self.display.control(command, self.now).unwrap();
        self.send()
    }

    fn raw(&mut self, notation: &str) {
        self.display.write_raw(&bytes(notation), self.now).unwrap();
        self.after(50);
    }

    /// Returns the bytes that the device gets once it is back, after `milliseconds`.
    fn replug(&mut self, milliseconds: u64) -> Vec<u8> {
        self.display.disconnected(None, self.now);
        self.pass(milliseconds);
        self.power_cycle();
        self.display.connected(Arrival::PluggedIn, self.now);
        self.send()
    }

    fn restart(&mut self) -> Vec<u8> {
        let saved = serde_json::to_string(&self.display.save()).unwrap();
        self.display = Display::new(self.display.setup().clone(), self.now);
        self.display.restore(&serde_json::from_str(&saved).unwrap(), self.now);
        self.display.connected(Arrival::AtStart, self.now);
        self.send()
    }

    fn reload(&mut self, change: impl FnOnce(&mut Setup)) -> Vec<u8> {
        let mut setup = self.display.setup().clone();
        change(&mut setup);
        self.display.reconfigure(setup, self.now);
        self.send()
    }

    /// One burst from a till.
    fn stream(&mut self, bytes: &[u8]) -> Vec<u8> {
        self.display.write_stream(bytes, self.now).unwrap();
        self.after(20)
    }

    /// A display whose till speaks `input`.
    fn reading(input: &str, setup: Setup) -> Bench {
        let mut bench = Bench::new(setup);
        bench.set(Setting::Input, input);
        bench
    }

    /// Sends a till's script byte by byte, and returns what the device shows after a pause.
    fn play(&mut self, script: &str) -> Vec<String> {
        self.stream_in_chunks(&bytes(script), || 1);
        self.after(100);
        self.after(100);
        self.device_rows()
    }

    /// Writes `bytes` in pieces of the given lengths, with no time between them.
    fn stream_in_chunks(&mut self, mut bytes: &[u8], mut length: impl FnMut() -> usize) {
        while !bytes.is_empty() {
            let (chunk, rest) = bytes.split_at(length().min(bytes.len()));
            self.display.write_stream(chunk, self.now).unwrap();
            bytes = rest;
        }
    }

    /// What the till has written, whether or not the device has its characters. A dark screen shows
    /// nothing.
    fn till_rows(&self) -> Vec<String> {
        let is_lit = self.display.screen().brightness > 0;
        rows(self.display.messages().iter().map(|row| if is_lit { row } else { "" }))
    }

    /// What the device shows.
    fn device_rows(&self) -> Vec<String> {
        rows(self.device.screen().lines())
    }

    /// What the `screen` node says.
    fn screen_rows(&self) -> Vec<String> {
        rows(self.display.screen().lines())
    }

    fn status(&self, key: StatusKey) -> String {
        self.display.status("sim", None).get(key).to_owned()
    }
}
