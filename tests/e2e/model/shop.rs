//! Carries out each step on the built daemon, and compares the result with the oracle.

use std::fs::{File, OpenOptions};
use std::io::Write;
use std::os::unix::fs::OpenOptionsExt;
use std::thread;
use std::time::{Duration, Instant};

use fastrand::Rng;
use nix::sys::signal::Signal;
use poledisp::mirror::Reader;

use super::losses::{Losses, Node};
use super::oracle::{Cover, IDLE_TEXT, Oracle, Picture, idle_picture, spelled};
use super::port::Port;
use super::steps::{Model, Place, Setup, Step, Till};
use super::wire::{self, TO_DISPLAY, TO_PRINTER, Wire};
use crate::support::*;

/// The daemon drops a till's command that stays incomplete for this long.
const COMMAND_TIME_LIMIT: Duration = Duration::from_secs(2);
/// With no printer, a till's job ends after this much silence, whatever `print_job_gap_ms` says.
const JOB_TIME_LIMIT: Duration = Duration::from_secs(5);

pub struct Shop {
    /// The open handle on `printer`, and its job.
    printer: Option<(File, usize)>,
    /// The job that a till has begun on `stream`.
    receipt: Option<usize>,
    receipt_written: Instant,
    daemon: Daemon,
    nodes: Nodes,
    ports: [Port; 4],
    oracle: Oracle,
    losses: Losses,
    /// Cuts a till's bytes into pieces.
    rng: Rng,
}

fn configuration(setup: Setup, ports: &[Port]) -> String {
    let table = |number: usize, model, more: &str| {
        let of_model = match model {
            Model::M1000 => format!("address = {}\nquirks.between_commands_ms = 0", number + 1),
            _ => "quirks = { after_reset_ms = 0, after_clear_ms = 0 }".to_owned(),
        };
        let keys = format!("baud = 460800\nflow_control = \"xonxoff\"\n{of_model}\n{more}");
        display(number, &wire::model_name(model), ports[setup.ports()[number]].device.port(), &keys)
    };
    let keys = format!(
        "printer = {}\nprint_job_gap_ms = 600000\nscroll_step_ms = {}\n\
         idle_after_s = {}\nidle_text = \"{IDLE_TEXT}\"\nidle_brightness = \"25%\"",
        setup.has_printer,
        if setup.other_key { 400 } else { 500 },
        u8::from(setup.idles),
    );
    let neighbour = setup.neighbour.map(|_| table(1, Model::M1000, ""));
    table(0, setup.model, &keys) + &neighbour.unwrap_or_default()
}

impl Shop {
    pub fn open(setup: Setup) -> Shop {
        let ports = [(); 4].map(|()| Port::new());
        let daemon = Daemon::start(&configuration(setup, &ports));
        Shop {
            printer: None,
            receipt: None,
            receipt_written: Instant::now(),
            nodes: daemon.nodes(0),
            daemon,
            ports,
            oracle: Oracle::new(setup),
            losses: Losses::default(),
            rng: Rng::with_seed(0),
        }
    }

    /// Returns `None` if the machine was too slow for the result to mean anything.
    pub fn carry_out(&mut self, step: Step) -> Option<()> {
        assert!(self.oracle.allows(step), "{step:?} makes no sense here");
        let (before, texts_before) = (self.oracle.setup, self.oracle.texts.len());
        self.oracle.apply(step);
        let is_for_rows = !matches!(step, Step::Raw(_) | Step::NeighbourLine | Step::Marquee);
        if is_for_rows && self.oracle.texts.len() > texts_before && self.is_offline() {
            self.losses.unchecked().for_each(|job| job.must_be_lost |= job.may_wait_offline);
        }
        let text = spelled(self.oracle.newest_text());
        let port = &mut self.ports[before.ports()[0]];
        match step {
            Step::Line(row) => self.nodes.write(&format!("line{}", row + 1), text + "\n"),
            Step::Text => self.nodes.write("text", self.oracle.rows.map(spelled).join("\n") + "\n"),
            Step::NeighbourLine => self.daemon.nodes(1).write("line1", text + "\n"),
            Step::LongNotice => self.show_notice("600000", &text),
            Step::ShortNotice => self.show_notice("20", &text),
            Step::EndNotice => self.nodes.write("notice", "\n\n"),
            Step::Brightness(quarters) => {
                self.nodes.write("brightness", format!("{}%", 25 * quarters));
            }
            Step::TillText(till, place) => self.send_text(till, Vec::new(), place)?,
            Step::TillBrightness(quarters) => {
                self.end_receipt()?;
                self.send(Till::Stream, &[0x1F, b'X', quarters])?;
            }
            Step::Sale(till, length) => {
                self.end_receipt()?;
                let receipt = [&self.more_receipt(length), TO_DISPLAY].concat();
                self.receipt = None;
                self.send_text(till, receipt, Place::Row(0))?;
            }
            Step::Receipt(length) => self.write_receipt(length)?,
            Step::EndReceipt => self.end_receipt()?,
            Step::Print(length) => self.print(length),
            Step::ClosePrinter => self.printer = None,
            Step::Raw(length) => self.write_raw(length),
            Step::Clear => self.nodes.write("control", "clear"),
            Step::Reset => self.nodes.write("control", "reset"),
            Step::Marquee => self.nodes.write("control", format!("marquee {text}")),
            Step::SelfTest => self.nodes.write("control", "selftest"),
            Step::Stall => port.device.set_draining(false),
            Step::Xoff => port.send_xoff(),
            Step::Resume => port.resume(),
            Step::Unplug => {
                port.unplug();
                self.losses.port_is_cut();
            }
            Step::AwaitOffline => self.await_unplug(),
            Step::PlugIn => self.plug_in(before.ports()[0]),
            Step::Reload(_) => self.reload(before),
            Step::Terminate => self.restart(Signal::SIGTERM),
            Step::Kill => self.restart(Signal::SIGKILL),
            Step::Pause(milliseconds) => thread::sleep(Duration::from_millis(milliseconds)),
            Step::Check => self.check(&self.oracle.pictures())?,
            Step::Idle => self.check(&[idle_picture()])?,
        }
        self.record();
        Some(())
    }

    fn record(&mut self) {
        for port in &mut self.ports {
            port.record();
        }
    }

    fn is_plugged(&self) -> bool {
        self.ports[self.oracle.setup.ports()[0]].is_plugged
    }

    /// Whether the port is unplugged, and the daemon has noticed it.
    fn is_offline(&self) -> bool {
        !self.is_plugged() && self.nodes.status("state") == "offline"
    }

    fn show_notice(&self, milliseconds: &str, text: &str) {
        self.nodes.write("notice_ms", milliseconds);
        self.nodes.write("notice", format!("{text}\n\n"));
        // This is for the next notice only.
        self.nodes.write("notice_ms", "1");
    }

    /// Sends a till's bytes in random pieces.
    fn send(&mut self, till: Till, mut rest: &[u8]) -> Option<()> {
        let path = self.nodes.path(if till == Till::Tty { "tty" } else { "stream" });
        let mut file =
            OpenOptions::new().write(true).custom_flags(libc::O_NOCTTY).open(path).unwrap();
        let start = Instant::now();
        while !rest.is_empty() {
            let longest = if self.rng.bool() { rest.len().min(3) } else { rest.len() };
            file.write_all(rest.split_off(..self.rng.usize(1..=longest)).unwrap()).unwrap();
        }
        (start.elapsed() < COMMAND_TIME_LIMIT).then_some(())
    }

    fn send_text(&mut self, till: Till, before: Vec<u8>, place: Place) -> Option<()> {
        self.end_receipt()?;
        let (row, command) = match place {
            Place::Row(row) => (row, bytes(&format!("1F 24 01 0{}", row + 1))),
            Place::AfterClearing => (0, bytes("0C")),
            Place::AtCursor => (0, Vec::new()),
        };
        let text = spelled(self.oracle.rows[row]);
        self.send(till, &[&before, &command, text.as_bytes()].concat())?;
        // A pty passes its bytes on a moment later, and the next step must not overtake them.
        eventually(|| self.nodes.read(&format!("line{}", row + 1)).trim_end().to_owned(), text);
        Some(())
    }

    fn write_receipt(&mut self, length: usize) -> Option<()> {
        if self.receipt_written.elapsed() > JOB_TIME_LIMIT / 2 {
            self.end_receipt()?;
        }
        let earlier = self.receipt.map(|_| self.receipt_written);
        self.receipt_written = Instant::now();
        let receipt = self.more_receipt(length);
        self.send(Till::Stream, &receipt)?;
        earlier.is_none_or(|written| written.elapsed() < JOB_TIME_LIMIT).then_some(())
    }

    /// The next bytes of the till's receipt.
    fn more_receipt(&mut self, length: usize) -> Vec<u8> {
        let route = if self.receipt.is_none() { TO_PRINTER } else { &[] };
        let job =
            *self.receipt.get_or_insert_with(|| self.losses.begin(Node::Stream, vec![], None));
        self.losses.jobs[job].may_be_lost |= !self.oracle.setup.has_printer;
        [route, &self.losses.extend(job, length)].concat()
    }

    fn end_receipt(&mut self) -> Option<()> {
        if self.receipt.take().is_some() {
            self.send(Till::Stream, TO_DISPLAY)?;
        }
        Some(())
    }

    fn print(&mut self, length: usize) {
        let (file, job) = self.printer.get_or_insert_with(|| {
            (self.nodes.open("printer"), self.losses.begin(Node::Printer, Vec::new(), None))
        });
        file.write_all(&self.losses.extend(*job, length)).unwrap();
    }

    fn write_raw(&mut self, length: usize) {
        let text = self.oracle.newest_text();
        let raw = wire::raw_bytes(self.oracle.setup.model, text.unwrap(), length);
        self.nodes.write("raw", &raw);
        let (job, is_plugged) = (self.losses.begin(Node::Raw, raw, text), self.is_plugged());
        self.losses.jobs[job].may_wait_offline = !is_plugged;
        // After a plug-in, the port stays offline until the daemon tries it again.
        self.losses.jobs[job].may_be_lost = !is_plugged || self.losses.has_been_offline;
    }

    fn plug_in(&mut self, port: usize) {
        self.await_unplug();
        self.ports[port].plug_in(self.oracle.now);
        self.losses.port_returns();
    }

    fn await_unplug(&self) {
        if !self.is_plugged() {
            eventually(|| self.nodes.status("state"), "offline");
        }
    }

    fn reload(&mut self, before: Setup) {
        let after = self.oracle.setup;
        for (display, (old, new)) in before.ports().into_iter().zip(after.ports()).enumerate() {
            if old != new {
                self.ports[new].expect_fresh_start(display, self.oracle.now);
            }
        }
        self.daemon.reload(&configuration(after, &self.ports));
        if before.ports()[0] != after.ports()[0] {
            self.losses.port_is_cut();
            self.losses.port_returns();
        }
        if before.has_printer && !after.has_printer {
            self.losses.printer_is_removed();
            self.printer = None;
        }
    }

    fn restart(&mut self, signal: Signal) {
        self.await_unplug();
        self.losses.daemon_ends(self.counted());
        let status = self.daemon.stop(signal);
        assert!(status.success() || signal == Signal::SIGKILL, "{status}");
        assert!(!self.daemon.log().contains("panicked"));
        self.printer = None;
        self.receipt = self.receipt.map(|head| self.losses.begin_rest_of(head));
        for (display, port) in self.oracle.setup.ports().into_iter().enumerate() {
            self.ports[port].expect_fresh_start(display, self.oracle.now);
        }
        self.daemon.restart();
    }

    fn counted(&self) -> usize {
        let count = |key| self.nodes.status(key).parse::<usize>().unwrap();
        count("lost_bytes") + count("printer_bytes_dropped")
    }

    fn check(&mut self, pictures: &[Picture]) -> Option<()> {
        self.end_receipt()?;
        self.printer = None;
        for port in 0..self.ports.len() {
            if !self.ports[port].is_plugged {
                self.plug_in(port);
            }
            self.ports[port].resume();
        }
        self.await_picture(0, self.oracle.setup.model, pictures);
        if self.oracle.setup.neighbour.is_some() {
            self.await_picture(1, Model::M1000, &[self.oracle.neighbour_picture()]);
        }
        self.oracle.cover.take_if(|cover| matches!(cover, Cover::ShortNotice(_)));

        let reporters = self.reporters();
        self.record();
        let recordings = self.ports.iter().flat_map(|port| &port.recordings);
        let read = |recording| Wire::read(recording, &self.oracle.texts, &self.losses.jobs);
        let wires: Vec<Wire> = recordings.map(read).collect();
        self.losses.check(&wires, self.counted(), &reporters);
        Some(())
    }

    /// Waits until nothing is left to send, and the glass, the mirror and `screen` all have the same
    /// one of these pictures.
    fn await_picture(&mut self, display: usize, model: Model, pictures: &[Picture]) {
        let nodes = self.daemon.nodes(display);
        let mirror = Reader::open(nodes.path("framebuffer")).unwrap();
        let (port, step) = (self.oracle.setup.ports()[display], self.oracle.now);
        let look = || {
            self.record();
            if nodes.status("queued_bytes") != "0" || nodes.open("line1").sync_all().is_err() {
                return Err(format!("step {step}: not sent: {}", nodes.read("status")));
            }
            let wire = Wire::read(self.ports[port].record(), &self.oracle.texts, &self.losses.jobs);
            let sent = wire.bytes_for(model, display);
            let glass = wire::glass(model, &sent);
            let (snapshot, screen) = (mirror.read().unwrap(), nodes.screen());
            let mirrored = Picture::Rows {
                rows: rows(snapshot.lines()),
                quarters: wire::in_quarters(snapshot.brightness, snapshot.max_brightness),
            };
            let do_all_agree = match &glass {
                Picture::Rows { rows, .. } => mirrored == glass && screen == *rows,
                Picture::Marquee(text) => {
                    let has_text = |row: &String| row.as_bytes().contains(text);
                    has_text(&snapshot.lines()[0]) && has_text(&screen[0])
                }
            };
            if do_all_agree && pictures.contains(&glass) {
                return Ok(());
            }
            Err(format!(
                "step {step}: display {display} should have one of {pictures:?}, but the glass has \
                 {glass:?}, the mirror {mirrored:?} and screen {screen:?}, after {}",
                sent[sent.len().saturating_sub(200)..].escape_ascii()
            ))
        };
        eventually(look, Ok(()));
    }

    /// The nodes on which `fsync` reports a loss.
    fn reporters(&self) -> Vec<Node> {
        let mut nodes = vec![(Node::Stream, "stream"), (Node::Raw, "raw")];
        nodes.extend(self.oracle.setup.has_printer.then_some((Node::Printer, "printer")));
        let mut reporters = Vec::new();
        for (node, name) in nodes {
            let ask = || {
                let result = fsync(&self.nodes.open(name));
                reporters.extend((result == Err(libc::EIO)).then_some(node));
                result
            };
            eventually(ask, Ok(()));
        }
        reporters
    }
}
