//! Something that puts frames on a pty.

use std::fs::File;
use std::io::Write;
use std::time::{Duration, Instant};

use nix::unistd::Pid;

use crate::support::{Daemon, display};
use crate::tap::Taps;

/// Longer than the pause inside any subject's start-up.
pub const START_UP: Duration = Duration::from_millis(1000);

pub trait Subject {
    fn name(&self) -> &'static str;
    fn pid(&self) -> Pid;
    fn taps(&self) -> &Taps;
    /// One write, on a handle or socket that stays open.
    fn show(&mut self, frame: [&str; 2]);

    /// What the subject sends with or without a change, which does not count.
    fn chatter(&self) -> &'static [u8] {
        &[]
    }

    /// Shows a frame. Returns the time to its first byte, and all of its bytes.
    fn measure(&mut self, frame: [&str; 2]) -> (Duration, Vec<u8>) {
        self.taps().discard();
        let written = Instant::now();
        self.show(frame);
        loop {
            let first = self.taps().next();
            let rest = self.taps().until_quiet(Duration::from_millis(20));
            let bytes: Vec<u8> = [&first]
                .into_iter()
                .chain(&rest)
                .flat_map(|arrival| arrival.bytes.clone())
                .collect();
            let bytes = bytes.strip_prefix(self.chatter()).unwrap_or(&bytes);
            if !bytes.is_empty() {
                return (first.time.saturating_duration_since(written), bytes.to_vec());
            }
        }
    }
}

pub struct Poledisp {
    text: File,
    daemon: Daemon,
    taps: Taps,
}

impl Poledisp {
    pub fn start() -> Poledisp {
        let taps = Taps::new(1);
        let daemon = Daemon::start(&display(0, "epson", taps.port(0), ""));
        taps.until_quiet(START_UP);
        Poledisp { text: daemon.nodes(0).open("text"), daemon, taps }
    }
}

impl Subject for Poledisp {
    fn name(&self) -> &'static str {
        "poledisp"
    }

    fn pid(&self) -> Pid {
        self.daemon.pid()
    }

    fn taps(&self) -> &Taps {
        &self.taps
    }

    fn show(&mut self, [top, bottom]: [&str; 2]) {
        self.text.write_all(format!("{top}\n{bottom}\n").as_bytes()).unwrap();
    }
}
