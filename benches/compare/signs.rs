//! The bytes that a frame costs on an M1000. They limit how many signs one line can carry.

use crate::subject::{Poledisp, Subject};
use crate::{CHECKOUT, CLOCK, frames};

pub fn bytes_per_frame() {
    println!("M1000 bytes per frame");
    for (name, workload) in [("checkout", CHECKOUT), ("clock", CLOCK)] {
        let mut subject = Poledisp::of_model("m1000");
        let sent: Vec<usize> =
            frames(workload).map(|frame| subject.measure(frame).1.len()).collect();
        let mean = sent.iter().sum::<usize>() as f64 / sent.len() as f64;
        println!("  {:10}{name}: {mean:.2}", subject.name());
    }
}
