//! The CPU time that `decode` takes to rank every set, and to explain one set.

use std::path::Path;
use std::process::Stdio;
use std::time::Duration;

use nix::sys::resource::{UsageWho, getrusage};
use nix::sys::time::TimeValLike;

use crate::dialects::checkouts;
use crate::support::poledisp;

const CAPTURE_LENGTH: usize = 1 << 20;
const ROUNDS: usize = 3;

pub fn compare() {
    println!("CPU time to decode 1 MiB: all sets, one set, and their ratio");
    let directory = tempfile::tempdir().unwrap();
    let file = directory.path().join("capture");
    let mut random = fastrand::Rng::with_seed(1);
    let noise = std::iter::repeat_with(|| random.u8(..)).take(CAPTURE_LENGTH).collect();
    let tills = checkouts().map(|(set, frames)| {
        let checkout = frames.concat();
        (set, set, checkout.repeat(CAPTURE_LENGTH / checkout.len()))
    });
    for (name, set, capture) in tills.chain([("random bytes", "epson", noise)]) {
        std::fs::write(&file, capture).unwrap();
        let (all, one) = (cpu_time(&file, &[]), cpu_time(&file, &["--input", set]));
        println!("  {name:15}{all:8.0?} {one:8.0?} {:5.2}", all.div_duration_f64(one));
    }
}

/// The least of several rounds.
fn cpu_time(capture: &Path, options: &[&str]) -> Duration {
    let round = |_| {
        let before = childrens_time();
        let mut decode = poledisp();
        decode.arg("decode").args(options).arg(capture).stdout(Stdio::null());
        assert!(decode.status().unwrap().success());
        childrens_time() - before
    };
    (0..ROUNDS).map(round).min().unwrap()
}

fn childrens_time() -> Duration {
    let usage = getrusage(UsageWho::RUSAGE_CHILDREN).unwrap();
    Duration::from_micros((usage.user_time() + usage.system_time()).num_microseconds() as u64)
}
