//! The order of transmissions: one test for each rule in `priority.rs`, then what the port's
//! coming and going does to them.

use std::time::{Duration, Instant};

use super::*;
use crate::protocol::{FrameCell, models};
use crate::test_notation::bytes;

const FIRST: PrintSource = PrintSource::Handle(1);
const SECOND: PrintSource = PrintSource::Handle(2);
const NOTHING: [&str; 0] = [];

/// An outbox with a printer, whose jobs end after 5 s of silence.
struct Bench {
    outbox: Outbox,
    model: Model,
    now: Instant,
}

impl Bench {
    fn unplugged(model: &str, refresh: Option<Duration>) -> Bench {
        let model = Model { power_up: Duration::ZERO, ..models::named(model).unwrap() };
        let print_job_gap = Some(Duration::from_secs(5));
        let outbox = Outbox::new(&Setup { refresh, print_job_gap, ..Setup::new(model.clone()) });
        let mut bench = Bench { outbox, model, now: Instant::now() };
        bench.show("");
        bench
    }

    /// Connected and initialised, with nothing left to send.
    fn ready(model: &str) -> Bench {
        let mut bench = Bench::unplugged(model, None);
        bench.plug_in();
        bench.send_all();
        bench
    }

    fn plug_in(&mut self) {
        self.outbox.connected(&self.model, Arrival::PluggedIn, self.now);
    }

    fn show(&mut self, text: &str) {
        let mut frame = Frame::blank(&self.model);
        for (cell, code) in frame.cells.iter_mut().zip(text.bytes()) {
            *cell = FrameCell::plain(code);
        }
        self.outbox.want(Some(&frame));
    }

    fn print(&mut self, source: PrintSource, text: &str) {
        self.outbox.print(source, text.as_bytes(), self.now).unwrap();
    }

    fn print_job(&mut self, source: PrintSource, text: &str) {
        self.print(source, text);
        self.outbox.end_print_job(source);
    }

    fn pass(&mut self, milliseconds: u64) {
        self.now += Duration::from_millis(milliseconds);
    }

    /// The purpose and the bytes of the next transmission.
    fn send(&mut self) -> Option<(String, Vec<u8>)> {
        let Next::Send(transmission) = self.outbox.next(self.now) else {
            return None;
        };
        let sent = (transmission.purpose.to_string(), transmission.wire.bytes());
        self.outbox.transmitted(transmission, self.now);
        Some(sent)
    }

    fn send_bytes(&mut self) -> Vec<u8> {
        self.send().unwrap().1
    }

    /// The purpose of each transmission that is due now.
    fn send_all(&mut self) -> Vec<String> {
        std::iter::from_fn(|| self.send()).map(|(purpose, _)| purpose).collect()
    }

    /// In how many milliseconds the outbox wants to be asked again.
    fn waits_for(&mut self) -> Option<u128> {
        match self.outbox.next(self.now) {
            Next::Wait(until) => until.map(|until| (until - self.now).as_millis()),
            Next::Send(transmission) => panic!("it has {transmission} to send"),
        }
    }
}

#[test]
fn nothing_is_sent_while_the_device_powers_up() {
    let mut bench = Bench::unplugged("epson", None);
    bench.model.power_up = Duration::from_secs(3);
    bench.plug_in();
    bench.print_job(FIRST, "receipt");
    bench.outbox.queue_raw(b"raw", bench.now);
    assert_eq!(bench.waits_for(), Some(3000));
    bench.pass(3000);
    assert_eq!(bench.send().unwrap().0, "initialisation");
}

#[test]
fn a_begun_print_job_keeps_the_port_until_it_ends() {
    let mut bench = Bench::ready("epson");
    bench.print(FIRST, "head");
    assert_eq!(bench.send_bytes(), bytes("1B 3D 01 'head'"));
    bench.show("Total");
    bench.outbox.queue_raw(b"raw", bench.now);
    bench.print_job(SECOND, "other");
    bench.pass(1000);
    assert_eq!(bench.waits_for(), Some(4000));
    bench.print(FIRST, "tail");
    assert_eq!(bench.send_bytes(), b"tail");
    assert_eq!(bench.waits_for(), Some(5000));
    bench.outbox.end_print_job(FIRST);
    assert_eq!(
        bench.send_all(),
        ["queued screen update", "print data", "raw data", "end of raw data", "refresh"]
    );
}

#[test]
fn silence_ends_a_print_job_and_a_refresh_follows() {
    let mut bench = Bench::ready("epson");
    bench.print(FIRST, "head");
    assert_eq!(bench.send_all(), ["print data"]);
    bench.pass(4999);
    assert_eq!(bench.send_all(), NOTHING);
    bench.pass(1);
    assert_eq!(bench.send_all(), ["refresh"]);
}

#[test]
fn print_jobs_and_the_display_take_turns() {
    let mut bench = Bench::ready("epson");
    bench.show("Total");
    bench.print_job(FIRST, "one");
    bench.print_job(SECOND, "two");
    assert_eq!(bench.send_all(), ["print data", "refresh", "print data", "refresh"]);
}

#[test]
fn the_device_is_initialised_before_anything_else() {
    let mut bench = Bench::unplugged("epson", None);
    bench.print_job(FIRST, "receipt");
    bench.outbox.queue_raw(b"raw", bench.now);
    bench.plug_in();
    assert_eq!(
        bench.send_all(),
        ["initialisation", "print data", "queued screen update", "raw data"]
    );
    assert_eq!(bench.waits_for(), Some(50));
    bench.pass(50);
    assert_eq!(bench.send_all(), ["end of raw data", "refresh"]);
}

#[test]
fn a_refused_command_causes_an_initialisation_once_the_queue_is_empty() {
    let mut bench = Bench::ready("bd202");
    bench.show("Total");
    bench.send_all();
    bench.outbox.receive(0x15, bench.now);
    assert_eq!(bench.waits_for(), Some(1000));
    bench.outbox.queue_raw(b"raw", bench.now);
    bench.pass(1000);
    assert_eq!(
        bench.send_all(),
        ["queued screen update", "raw data", "end of raw data", "initialisation", "screen update"]
    );
}

#[test]
fn the_queue_goes_in_order_and_before_the_newest_screen() {
    let mut bench = Bench::ready("epson");
    bench.show("old");
    bench.outbox.queue_raw(b"raw", bench.now);
    bench.outbox.want(None);
    let shown = Frame::blank(&bench.model);
    let self_test = bench.outbox.encoder_mut().prepare_verb("selftest", "", &shown).unwrap();
    bench.outbox.queue_verb(self_test);
    bench.outbox.queue_reset();
    bench.show("new");
    assert_eq!(bench.send_bytes(), bytes("1B 3D 02 0B 'old' 1B 3D 01"));
    assert_eq!(
        bench.send_all(),
        ["raw data", "end of raw data", "verb", "reset", "initialisation", "screen update"]
    );
}

#[test]
fn only_the_newest_screen_is_sent() {
    let mut bench = Bench::ready("epson");
    for total in ["1.00", "2.00", "3.50"] {
        bench.show(total);
    }
    assert_eq!(bench.send_bytes(), bytes("1B 3D 02 0B '3.50' 1B 3D 01"));
    assert_eq!(bench.waits_for(), None);
}

#[test]
fn a_refresh_comes_at_its_interval_unless_the_device_draws_by_itself() {
    let mut bench = Bench::unplugged("epson", Some(Duration::from_secs(30)));
    bench.plug_in();
    bench.send_all();
    assert_eq!(bench.waits_for(), Some(30_000));
    bench.pass(30_000);
    assert_eq!(bench.send_all(), ["refresh"]);
    bench.outbox.want(None);
    assert_eq!(bench.waits_for(), None);
}

#[test]
fn a_burst_holds_the_screen_back_but_not_the_printer() {
    let mut bench = Bench::ready("epson");
    bench.outbox.hold_for_burst(b"Total", Drawn::Part, &bench.model, bench.now);
    bench.show("Total");
    bench.print_job(FIRST, "one");
    bench.print_job(SECOND, "two");
    assert_eq!(bench.send_all(), ["print data", "print data"]);
    assert_eq!(bench.waits_for(), Some(15));
    bench.pass(15);
    assert_eq!(bench.send_all(), ["refresh"]);
}

#[test]
fn a_transmission_that_is_dropped_is_offered_again() {
    let mut bench = Bench::ready("epson");
    bench.print_job(FIRST, "receipt");
    assert!(matches!(bench.outbox.next(bench.now), Next::Send(_)));
    assert_eq!(bench.send_bytes(), bytes("1B 3D 01 'receipt'"));
}

#[test]
fn a_lost_port_loses_the_queue_and_the_begun_job_but_no_later_job() {
    let mut bench = Bench::ready("epson");
    bench.print_job(FIRST, &"x".repeat(200));
    bench.print_job(SECOND, "later");
    bench.send();
    bench.outbox.queue_raw(b"raw", bench.now);
    bench.outbox.disconnected(None);
    assert_eq!(bench.outbox.link().lost_bytes, (200 - 127) + 3);
    bench.plug_in();
    assert_eq!(bench.send().unwrap().0, "initialisation");
    assert_eq!(bench.send_bytes(), bytes("1B 3D 01 'later'"));
}

#[test]
fn a_sync_point_is_done_when_its_screen_and_print_bytes_have_left() {
    use Delivery::{Done, Failed, Queued};
    let mut bench = Bench::ready("epson");
    bench.print_job(FIRST, "one");
    bench.print_job(SECOND, "two");
    bench.show("Total");
    let points = [None, Some((9, ByteNode::Stream))].map(|asker| bench.outbox.sync_point(asker));
    let delivery = |bench: &mut Bench| points.map(|point| bench.outbox.delivery(point));
    bench.send();
    assert_eq!(delivery(&mut bench), [Failed, Queued]);
    bench.send();
    assert_eq!(delivery(&mut bench), [Done, Queued]);
    bench.send();
    assert_eq!(delivery(&mut bench), [Done, Done]);
    bench.outbox.disconnected(None);
    assert_eq!(delivery(&mut bench), [Failed, Failed]);
}

#[test]
fn a_full_printer_refuses_a_till_only_while_the_port_is_open() {
    let mut bench = Bench::ready("epson");
    bench.outbox.print_from_stream(&vec![b'x'; QUEUE_LIMIT], bench.now);
    assert!(matches!(bench.outbox.check_stream_room(1), Err(Refusal::Full(_))));
    bench.outbox.disconnected(None);
    assert_eq!(bench.outbox.check_stream_room(4), Ok(()));
    bench.outbox.print_from_stream(b"more", bench.now);
    // The whole job is dropped, so that no receipt prints with a hole in it.
    assert_eq!(bench.outbox.link().printer_bytes_dropped, QUEUE_LIMIT as u64 + 4);
    assert_eq!(bench.outbox.queued_bytes(), 0);
}

#[test]
fn a_job_whose_first_transmission_was_cut_is_not_sent_again() {
    let mut bench = Bench::ready("epson");
    bench.print_job(FIRST, "open the drawer");
    let Next::Send(transmission) = bench.outbox.next(bench.now) else { panic!("nothing to send") };
    bench.outbox.started(&transmission, bench.now);
    bench.outbox.disconnected(None);
    bench.plug_in();
    assert!(!bench.send_all().contains(&"print data".to_owned()));
    assert_eq!(bench.outbox.link().lost_bytes, 15);
}

#[test]
fn the_rest_of_a_cut_job_is_dropped_until_the_job_ends_or_falls_silent() {
    let mut bench = Bench::ready("epson");
    bench.print(FIRST, "head");
    bench.send_all();
    bench.outbox.disconnected(None);
    bench.plug_in();
    for _ in 0..2 {
        bench.pass(4999);
        bench.print(FIRST, "tail");
    }
    assert_eq!((bench.outbox.queued_bytes(), bench.outbox.link().lost_bytes), (0, 8));
    bench.pass(5000);
    bench.print(FIRST, "next");
    assert_eq!(bench.outbox.queued_bytes(), 4);
}

#[test]
fn a_loss_is_reported_once_and_only_to_the_handle_that_wrote_the_bytes() {
    let mut bench = Bench::ready("epson");
    for (key, text) in [(1, "x".repeat(200)), (2, "later".to_owned())] {
        bench.outbox.add_writer(key, ByteNode::Printer);
        bench.print_job(PrintSource::Handle(key), &text);
    }
    bench.send();
    bench.outbox.disconnected(None);
    let ask = |bench: &mut Bench, key| {
        bench.outbox.delivery(bench.outbox.sync_point(Some((key, ByteNode::Printer))))
    };
    assert_eq!(ask(&mut bench, 2), Delivery::Queued);
    bench.plug_in();
    bench.send_all();
    let answers = [2, 1, 1].map(|key| ask(&mut bench, key));
    assert_eq!(answers, [Delivery::Done, Delivery::Failed, Delivery::Done]);
}

#[test]
fn a_run_of_raw_bytes_has_nothing_inside_it() {
    let mut bench = Bench::ready("epson");
    bench.outbox.queue_raw(&bytes("78*200"), bench.now);
    bench.outbox.want(None);
    let mut wire = [bench.send_bytes(), bench.send_bytes()].concat();
    bench.print_job(FIRST, "receipt");
    wire.extend(bench.send_bytes());
    bench.pass(49);
    assert!(bench.outbox.keeps_port() && bench.send().is_none());
    bench.outbox.queue_raw(b"end", bench.now);
    bench.pass(50);
    wire.extend(std::iter::from_fn(|| bench.send()).flat_map(|(_, sent)| sent));
    assert_eq!(wire, bytes("1B 3D 02 78*200 'end' 1B 3D 01  1B 3D 01 'receipt'"));
}

#[test]
fn a_writer_that_is_faster_than_the_port_queues_all_its_raw_bytes_but_few_screens() {
    let mut bench = Bench::ready("epson");
    for count in 0..1000 {
        bench.show(&count.to_string());
        bench.outbox.check_queue_room(1).unwrap();
        bench.outbox.queue_raw(b"x", bench.now);
        bench.outbox.want(None);
        bench.outbox.queue_reset();
    }
    assert_eq!(bench.outbox.queued_bytes(), 1000);
    let sent = bench.send_all();
    assert_eq!(sent.iter().filter(|purpose| *purpose == "queued screen update").count(), 5);
    assert_eq!((bench.outbox.queued_bytes(), bench.outbox.link().lost_bytes), (0, 0));
}

#[test]
fn a_closing_port_starts_only_a_job_that_can_finish_and_then_sends_the_screen() {
    let mut bench = Bench::ready("epson");
    bench.print_job(FIRST, &"x".repeat(2000));
    bench.send();
    bench.show("Closed");
    bench.print_job(SECOND, "too late");
    bench.outbox.closing(bench.now + Duration::from_millis(500));
    assert_eq!(bench.send().unwrap().0, "print data");
    bench.pass(500);
    assert_eq!(bench.send_all(), ["refresh"]);
    assert_eq!((bench.outbox.link().lost_bytes, bench.outbox.queued_bytes()), (2000 - 2 * 127, 8));
}

#[test]
fn a_printers_status_byte_is_not_taken_for_a_refusal() {
    let mut bench = Bench::ready("bd202");
    bench.print_job(FIRST, "status?");
    bench.send_all();
    bench.pass(2000);
    assert!(matches!(bench.outbox.receive(0x15, bench.now), Received::Printer(FIRST)));
    assert_eq!((bench.outbox.link().naks, bench.waits_for()), (0, None));
}
