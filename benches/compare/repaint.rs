//! The time to the first byte when a till repaints the screen, beside the same frame on `text`.

use std::io::Write;
use std::thread::sleep;
use std::time::{Duration, Instant};

use crate::ptys::TimedPtys;
use crate::subject::START_UP;
use crate::support::{Daemon, bytes, display};
use crate::{CHECKOUT, frames, summary};

/// A node, a name for the way in which a frame is written, and the writes. They take turns.
type Way = (&'static str, &'static str, fn([&str; 2]) -> Vec<Vec<u8>>);
const WAYS: [Way; 6] = [
    ("text", "two lines", |[top, bottom]| vec![format!("{top}\n{bottom}\n").into()]),
    ("stream", "Epson", |frame| vec![epson(frame)]),
    ("tty", "Epson", |frame| vec![epson(frame)]),
    ("stream", "CD5220", |[top, bottom]| vec![format!("\x1BQA{top}\r\x1BQB{bottom}\r").into()]),
    ("stream", "last row left open", |[top, bottom]| vec![epson([top, &bottom[1..]])]),
    ("stream", "clear, then draw", |frame| vec![bytes("0C"), epson(frame)[1..].to_vec()]),
];

fn epson([top, bottom]: [&str; 2]) -> Vec<u8> {
    format!("\x0C{top}\x1F$\x01\x02{bottom}").into()
}

pub fn compare() {
    println!("A till's frame to first byte on an idle line, and the bytes that it causes");
    let ptys = TimedPtys::new(WAYS.len());
    let tables = (0..WAYS.len()).map(|number| display(number, "epson", ptys.port(number), ""));
    let daemon = Daemon::start(&tables.collect::<String>());
    let mut files = Vec::from_iter((0..).zip(WAYS).map(|(at, way)| daemon.nodes(at).open(way.0)));
    ptys.until_quiet(START_UP);
    let mut results = WAYS.map(|_| (Vec::new(), 0));
    for frame in frames(CHECKOUT).take(100) {
        for ((file, (.., encode)), (times, sent)) in files.iter_mut().zip(WAYS).zip(&mut results) {
            let writes = encode(frame);
            let written = Instant::now();
            for (index, bytes) in writes.iter().enumerate() {
                if index > 0 {
                    sleep(Duration::from_millis(2));
                }
                file.write_all(bytes).unwrap();
            }
            let first = ptys.next();
            times.push(first.time.saturating_duration_since(written));
            let rest = ptys.until_quiet(Duration::from_millis(60));
            *sent += rest.iter().chain([&first]).map(|it| it.bytes.len()).sum::<usize>();
        }
    }
    for ((node, how, _), (times, sent)) in WAYS.into_iter().zip(results) {
        let each = sent as f64 / times.len() as f64;
        println!("  {node:8}{how:20}{}; {each:.2} bytes", summary(times));
    }
}
