//! How long one display's writer waits while another display is fed the worst inputs that we know.

use std::io::Write;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::{self, sleep};
use std::time::{Duration, Instant};

use crate::lcdd::Lcdd;
use crate::ptys::TimedPtys;
use crate::subject::Subject;
use crate::support::{Daemon, Nodes, bytes, display};
use crate::{CHECKOUT, frames, process, summary};

const WRITES: usize = 300;

/// What one display is fed, again and again.
struct Flood {
    name: &'static str,
    model: &'static str,
    input: &'static str,
    node: &'static str,
    bytes: Vec<u8>,
}

fn floods() -> Vec<Flood> {
    let flood = |name, model, input, node, bytes| Flood { name, model, input, node, bytes };
    let mut random = fastrand::Rng::with_seed(1);
    let noise = Vec::from_iter((0..1 << 16).map(|_| random.u8(..)));
    let loops = bytes("'x' 1B 'G' 0D").repeat(4096);
    let escapes = Vec::from_iter((0..128).flat_map(|_| [0x1B, random.u8(..0x80)]));
    vec![
        flood("short lines to line1", "epson", "auto", "line1", b"y\n".repeat(4096)),
        flood("a word at a time to line1", "epson", "auto", "line1", b"Tea\n".to_vec()),
        flood("random bytes to stream", "epson", "auto", "stream", noise.clone()),
        flood("short writes of random commands to stream", "epson", "auto", "stream", escapes),
        flood("random bytes to tty", "epson", "auto", "tty", noise.clone()),
        flood("random bytes to raw", "m1000", "auto", "raw", noise),
        flood("endless M1000 loops to stream", "m1000", "m1000", "stream", loops.clone()),
        flood("endless M1000 loops to raw", "m1000", "auto", "raw", loops),
    ]
}

pub fn compare() {
    println!("The wait of a write to one display, while another is flooded");
    let mut lcdd = Lcdd::start();
    let lcdd_times = (0..).zip(frames(CHECKOUT)).take(50).map(|(count, frame)| {
        sleep(Duration::from_millis(40 + count * 37 % 61));
        lcdd.measure(frame).0
    });
    println!("  LCDd's latency: {}", summary(lcdd_times.collect()));
    drop(lcdd);
    measure(None);
    floods().iter().for_each(|flood| measure(Some(flood)));
}

fn measure(flood: Option<&Flood>) {
    let ptys = TimedPtys::new(1);
    let (model, input) = flood.map_or(("epson", "auto"), |flood| (flood.model, flood.input));
    let flooded = display(1, model, "sim", &format!("input = \"{input}\""));
    let daemon = Daemon::start(&(display(0, "epson", ptys.port(0), "") + &flooded));
    let is_over = AtomicBool::new(false);
    let waits = thread::scope(|scope| {
        if let Some(flood) = flood {
            let (mut node, is_over) = (daemon.nodes(1).open(flood.node), &is_over);
            scope.spawn(move || {
                while !is_over.load(Ordering::Relaxed) {
                    // `raw` refuses bytes when its queue is full.
                    let _ = node.write_all(&flood.bytes);
                }
            });
        }
        let waits = time_writes(&daemon.nodes(0), &ptys);
        is_over.store(true, Ordering::Relaxed);
        waits
    });
    let worst = waits.iter().max().unwrap().as_secs_f64() * 1000.0;
    println!(
        "  {}: {}, worst {worst:.3} ms; {:.1} MiB resident",
        flood.map_or("no flood", |flood| flood.name),
        summary(waits),
        process::usage(daemon.pid()).resident_mib
    );
}

fn time_writes(nodes: &Nodes, ptys: &TimedPtys) -> Vec<Duration> {
    let mut text = nodes.open("text");
    let time_write = |(count, [top, bottom]): (u64, [&str; 2])| {
        sleep(Duration::from_millis(10 + count * 7 % 13));
        ptys.discard();
        let (message, started) = (format!("{top}\n{bottom}\n"), Instant::now());
        text.write_all(message.as_bytes()).unwrap();
        started.elapsed()
    };
    (0..).zip(frames(CHECKOUT).cycle()).take(WRITES).map(time_write).collect()
}
