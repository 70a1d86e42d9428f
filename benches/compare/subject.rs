//! The interface of a program under measurement, and its implementation for poledisp.

use std::fs::File;
use std::io::Write;
use std::time::{Duration, Instant};

use nix::unistd::Pid;

use crate::ptys::TimedPtys;
use crate::support::{Daemon, display};

/// Longer than the pause inside any subject's start-up.
pub const START_UP: Duration = Duration::from_millis(1000);

/// A program that is measured: it is given two rows of text, and sends bytes to a pty.
pub trait Subject {
    fn name(&self) -> &'static str;
    fn pid(&self) -> Pid;
    fn ptys(&self) -> &TimedPtys;
    /// Gives it a frame in one write, on a file or socket that stays open.
    fn show(&mut self, frame: [&str; 2]);

    /// Bytes that the subject sends even if nothing has changed. They are not counted.
    fn periodic_bytes(&self) -> &'static [u8] {
        &[]
    }

    /// Shows a frame. Returns the time to its first byte, and all of its bytes.
    fn measure(&mut self, frame: [&str; 2]) -> (Duration, Vec<u8>) {
        self.ptys().discard();
        let written = Instant::now();
        self.show(frame);
        loop {
            let first = self.ptys().next();
            let rest = self.ptys().until_quiet(Duration::from_millis(20));
            let bytes: Vec<u8> = [&first]
                .into_iter()
                .chain(&rest)
                .flat_map(|arrival| arrival.bytes.clone())
                .collect();
            let bytes = bytes.strip_prefix(self.periodic_bytes()).unwrap_or(&bytes);
            if !bytes.is_empty() {
                return (first.time.saturating_duration_since(written), bytes.to_vec());
            }
        }
    }
}

pub struct Poledisp {
    text: File,
    daemon: Daemon,
    ptys: TimedPtys,
}

impl Poledisp {
    pub fn start() -> Poledisp {
        Poledisp::of_model("epson")
    }

    pub fn of_model(model: &str) -> Poledisp {
        let ptys = TimedPtys::new(1);
        let daemon = Daemon::start(&display(0, model, ptys.port(0), ""));
        ptys.until_quiet(START_UP);
        Poledisp { text: daemon.nodes(0).open("text"), daemon, ptys }
    }
}

impl Subject for Poledisp {
    fn name(&self) -> &'static str {
        "poledisp"
    }

    fn pid(&self) -> Pid {
        self.daemon.pid()
    }

    fn ptys(&self) -> &TimedPtys {
        &self.ptys
    }

    fn show(&mut self, [top, bottom]: [&str; 2]) {
        self.text.write_all(format!("{top}\n{bottom}\n").as_bytes()).unwrap();
    }
}
