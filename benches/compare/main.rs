//! poledisp, LCDd and a bare FUSE write-through side by side on ptys. `make bench` runs it, and
//! `docs/performance.md` explains each figure.

mod bare;
mod decode;
mod dialects;
mod lcdd;
mod neighbours;
mod process;
mod ptys;
mod repaint;
mod signs;
mod subject;
#[allow(dead_code, unused_imports)]
#[path = "../../tests/e2e/support/mod.rs"]
mod support;
mod unplugged;

use std::io::Write;
use std::thread::sleep;
use std::time::{Duration, Instant};

use ptys::TimedPtys;
use subject::{Poledisp, Subject};
use support::{Daemon, bytes, display};

const CHECKOUT: &str = include_str!("../../tests/data/checkout.tsv");
const CLOCK: &str = include_str!("../../tests/data/clock.tsv");
/// One byte at 9600 baud, 8N1.
const BYTE_TIME: Duration = Duration::from_nanos(1_041_667);

fn main() {
    if bare::serve_if_asked() {
        return;
    }
    let chosen: Vec<String> =
        std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    let parts = [
        ("latency", latency as fn()),
        ("bytes", bytes_per_frame),
        ("bytes", signs::bytes_per_frame),
        ("flood", flood),
        ("idle", idle),
        ("scale", scale),
        ("neighbours", neighbours::compare),
        ("dialects", dialects::compare),
        ("decode", decode::compare),
        ("repaint", repaint::compare),
        ("unplugged", unplugged::measure),
    ];
    for word in &chosen {
        assert!(parts.iter().any(|(name, _)| name == word), "there is no part {word}");
    }
    for (name, part) in parts {
        if chosen.is_empty() || chosen.iter().any(|word| word == name) {
            part();
            println!();
        }
    }
}

fn frames(workload: &str) -> impl Iterator<Item = [&str; 2]> + Clone {
    workload.lines().filter_map(|line| line.split_once('\t')).map(Into::into)
}

/// The median and the 99th percentile.
fn summary(mut times: Vec<Duration>) -> String {
    times.sort();
    let at = |percent: usize| times[(times.len() - 1) * percent / 100].as_secs_f64() * 1000.0;
    format!("median {:.3} ms, 99% {:.3} ms, n = {}", at(50), at(99), times.len())
}

/// The subjects take turns, so that a change in the load on the machine affects them all.
fn latency() {
    println!("Write to first byte on an idle line");
    let mut subjects: [Box<dyn Subject>; 3] =
        [Box::new(Poledisp::start()), Box::new(bare::Bare::start()), Box::new(lcdd::Lcdd::start())];
    let mut times = [const { Vec::new() }; 3];
    for (count, frame) in (0..).zip(frames(CHECKOUT)) {
        for (subject, times) in subjects.iter_mut().zip(&mut times) {
            // The pauses vary, so that they do not fall in step with LCDd's eight frames a second.
            sleep(Duration::from_millis(40 + count * 37 % 61));
            times.push(subject.measure(frame).0);
        }
    }
    for (subject, times) in subjects.iter().zip(times) {
        println!("  {:10}{}", subject.name(), summary(times));
    }
}

fn bytes_per_frame() {
    println!("Epson bytes per frame");
    let (home, move_to) = (bytes("0B"), bytes("1F 24"));
    for (name, workload) in [("checkout", CHECKOUT), ("clock", CLOCK)] {
        for mut subject in
            [Box::new(Poledisp::start()) as Box<dyn Subject>, Box::new(lcdd::Lcdd::start())]
        {
            let wires: Vec<Vec<u8>> =
                frames(workload).map(|frame| subject.measure(frame).1).collect();
            let mean = wires.iter().map(Vec::len).sum::<usize>() as f64 / wires.len() as f64;
            let absolute = wires
                .iter()
                .filter(|wire| wire.starts_with(&home) || wire.starts_with(&move_to))
                .count();
            // 0C clears the screen, unless it is the column of a move.
            let has_clear = |wire: &&Vec<u8>| {
                (0..wire.len()).any(|at| wire[at] == 0x0C && !wire[..at].ends_with(&move_to))
            };
            let (count, clears) = (wires.len(), wires.iter().filter(has_clear).count());
            println!(
                "  {:10}{name}: {mean:.2}; of {count} frames {absolute} open with an absolute move and {clears} clear",
                subject.name()
            );
        }
    }
}

/// A pty delivers bytes at once, so the time that the last ones would take at 9600 baud is added.
fn flood() {
    let mut subject = Poledisp::start();
    let times = (0..50).map(|round| {
        for letter in (b'a'..=b'z').cycle().skip(round).take(2000 + round * 41) {
            let row = char::from(letter).to_string().repeat(20);
            subject.show([&row, &row]);
        }
        subject.show([&"1".repeat(20), &"2".repeat(20)]);
        let written = Instant::now();
        let last = subject.ptys().until_quiet(Duration::from_millis(200)).pop().unwrap();
        assert!(last.bytes.ends_with(b"2222"));
        (last.time + BYTE_TIME * last.bytes.len() as u32).saturating_duration_since(written)
    });
    println!(
        "Last write of a flood to its last byte at 9600 baud\n  poledisp  {}",
        summary(times.collect())
    );
}

fn idle() {
    const SECONDS: u64 = 10;
    println!("Idle, with refresh_s = 0");
    for mut subject in
        [Box::new(Poledisp::start()) as Box<dyn Subject>, Box::new(lcdd::Lcdd::start())]
    {
        for frame in frames(CHECKOUT).take(10) {
            subject.measure(frame);
        }
        // The last frame is still on the wire.
        sleep(Duration::from_millis(500));
        let before = process::usage(subject.pid());
        sleep(Duration::from_secs(SECONDS));
        let after = process::usage(subject.pid());
        let rate = (after.wake_ups - before.wake_ups) as f64 / SECONDS as f64;
        println!(
            "  {:10}{rate:.1} wake-ups a second, {:.1} MiB resident",
            subject.name(),
            after.resident_mib
        );
    }
}

fn scale() {
    const ROUNDS: usize = 200;
    println!("Displays at 10 updates a second each");
    for count in [1, 10, 100] {
        let ptys = TimedPtys::new(count);
        let daemon = Daemon::start(
            &(0..count)
                .map(|number| display(number, "epson", ptys.port(number), ""))
                .collect::<String>(),
        );
        let mut files: Vec<_> =
            (0..count).map(|number| daemon.nodes(number).open("text")).collect();
        ptys.until_quiet(Duration::from_millis(500));
        let (before, start) = (process::usage(daemon.pid()), Instant::now());
        let mut times = Vec::new();
        for (round, [top, bottom]) in frames(CHECKOUT).take(ROUNDS).enumerate() {
            for (number, file) in files.iter_mut().enumerate() {
                let due = start
                    + Duration::from_millis(100) * (round * count + number) as u32 / count as u32;
                sleep(due.saturating_duration_since(Instant::now()));
                let (message, written) = (format!("{top}\n{bottom}\n"), Instant::now());
                file.write_all(message.as_bytes()).unwrap();
                times.push(ptys.next_from(number).time.saturating_duration_since(written));
            }
        }
        let after = process::usage(daemon.pid());
        let cpu = (after.cpu - before.cpu).as_micros() / times.len() as u128;
        println!(
            "  {count:3}: {cpu} µs of CPU an update, {:.1} MiB resident, latency {}",
            after.resident_mib,
            summary(times)
        );
    }
}
