//! The CPU time that a till's stream costs with `input = "auto"`, and with its set named.

use std::io::Write;
use std::time::Duration;

use crate::support::{Daemon, bytes, display};
use crate::{CHECKOUT, frames, process};

const ROUNDS: usize = 15;
/// What a till sends before the first row, between the rows and after the second.
const TILLS: [(&str, [&str; 3]); 8] = [
    ("epson", ["0C", "1F 24 01 02", ""]),
    ("cd5220", ["1B 51 41", "0D 1B 51 42", "0D"]),
    ("logic-controls", ["1F 11 14 10 00", "10 14", ""]),
    ("aedex", ["'!#1'", "0D '!#2'", "0D"]),
    ("dsp800", ["04 01 50 31 17", "04 01 50 45 17", ""]),
    ("ba63", ["1B '[1;1H'", "1B '[2;1H'", ""]),
    ("m1000", ["1B '0L'", "1B '2;1C'", "0D"]),
    ("alpha", ["00*5 01 'Z00' 02 'A0' 1B '\"b'", "1B '&b'", "04"]),
];

/// Each till's set, and what it sends for each frame of the checkout.
pub fn checkouts() -> impl Iterator<Item = (&'static str, Vec<Vec<u8>>)> {
    TILLS.into_iter().map(|(set, parts)| {
        let [before, between, after] = parts.map(bytes);
        let encode = |[top, bottom]: [&str; 2]| {
            [&before, top.as_bytes(), &between, bottom.as_bytes(), &after].concat()
        };
        (set, frames(CHECKOUT).map(encode).collect())
    })
}

pub fn compare() {
    println!("CPU time for a frame from a till: auto, named, and their ratio");
    for (set, each) in checkouts() {
        // In one large write, the cost of FUSE and of the display hides nothing.
        for (how, writes, count) in [
            ("a write each", each.clone(), each.len()),
            ("one write", vec![each.concat().repeat(10)], 10 * each.len()),
        ] {
            let [auto, named] = cpu_times(["auto", set], &writes).map(|time| time / count as u32);
            let ratio = auto.div_duration_f64(named);
            println!("  {set:15}{how:13}{auto:8.1?} {named:8.1?} {ratio:5.2}");
        }
    }
}

/// The least of several rounds, of which the first settles the dialect. The inputs take turns, so
/// that a change in the load on the machine affects both.
fn cpu_times(inputs: [&str; 2], writes: &[Vec<u8>]) -> [Duration; 2] {
    let start = |input| Daemon::start(&display(0, "epson", "sim", &format!("input = {input:?}")));
    let daemons = inputs.map(start);
    let mut least = [Duration::MAX; 2];
    for _ in 0..ROUNDS {
        for (daemon, least) in daemons.iter().zip(&mut least) {
            *least = cpu_time(daemon, writes).min(*least);
        }
    }
    least
}

fn cpu_time(daemon: &Daemon, writes: &[Vec<u8>]) -> Duration {
    let mut stream = daemon.nodes(0).open("stream");
    let before = process::usage(daemon.pid()).cpu;
    for bytes in writes {
        stream.write_all(bytes).unwrap();
    }
    // The kernel adds a thread's time to its count when the thread stops running.
    std::thread::sleep(Duration::from_millis(20));
    process::usage(daemon.pid()).cpu - before
}
