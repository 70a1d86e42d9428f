//! When a read returns, and with what.

use std::time::Duration;

use super::*;
use crate::nodes::tty::cuse::state::{MAX_HANDLES, MAX_PENDING_READS};

pub fn set_timing(port: &mut TtyState, vmin: u8, vtime: u8) {
    let mut settings = ioctls::call(port, libc::TCGETS, 0, &[]).unwrap();
    // The control characters follow four flag words and the line discipline.
    settings[17 + libc::VMIN] = vmin;
    settings[17 + libc::VTIME] = vtime;
    ioctls::call(port, libc::TCSETS, 0, &settings).unwrap();
}

fn due_answers(port: &mut TtyState, now: Instant) -> (Vec<KernelAnswer>, Option<Instant>) {
    let mut answers = Vec::new();
    let deadline = port.answer_reads(now, |_, answer| {
        answers.push(answer);
        true
    });
    (answers, deadline)
}

/// When a read of four bytes returns, and with what, if a byte arrives at each of `arrivals`.
/// Times are in tenths of a second.
fn read(
    vmin: u8,
    vtime: u8,
    may_wait: bool,
    arrivals: &[u32],
) -> Option<(u32, Result<usize, Errno>)> {
    let (port, start) = (&mut TtyState::default(), Instant::now());
    set_timing(port, vmin, vtime);
    port.read(2, 4, may_wait);
    (0..50).find_map(|time| {
        port.receive(&vec![b'x'; arrivals.iter().filter(|at| **at == time).count()]);
        let (mut answers, _) = due_answers(port, start + Duration::from_millis(100) * time);
        Some((time, answers.pop()?.map(|bytes| bytes.len())))
    })
}

#[test]
fn vmin_and_vtime_decide_when_a_read_returns() {
    assert_eq!(read(0, 0, true, &[]), Some((0, Ok(0))));
    assert_eq!(read(0, 5, true, &[]), Some((5, Ok(0))));
    assert_eq!(read(0, 5, true, &[2]), Some((2, Ok(1))));
    assert_eq!(read(2, 0, true, &[1]), None);
    assert_eq!(read(2, 0, true, &[1, 30]), Some((30, Ok(2))));
    assert_eq!(read(9, 0, true, &[0, 0, 0, 3, 3]), Some((3, Ok(4))));
    assert_eq!(read(3, 5, true, &[]), None);
    assert_eq!(read(3, 5, true, &[10, 13]), Some((18, Ok(2))));
}

#[test]
fn a_read_that_may_not_wait_takes_what_there_is() {
    assert_eq!(read(0, 0, false, &[]), Some((0, Ok(0))));
    assert_eq!(read(0, 5, false, &[]), Some((0, Err(Errno::EAGAIN))));
    assert_eq!(read(3, 0, false, &[]), Some((0, Err(Errno::EAGAIN))));
    assert_eq!(read(3, 0, false, &[0]), Some((0, Ok(1))));
}

#[test]
fn only_a_timed_read_needs_the_clock() {
    let (port, now) = (&mut TtyState::default(), Instant::now());
    for (id, vmin, expected) in [(2, 1, None), (4, 0, Some(now + Duration::from_millis(300)))] {
        set_timing(port, vmin, 3);
        port.read(id, 1, true);
        assert_eq!(due_answers(port, now), (Vec::new(), expected));
    }
}

#[test]
fn bytes_that_a_reader_is_no_longer_there_for_go_to_the_next() {
    let port = &mut TtyState::default();
    port.receive(b"ab");
    port.read(2, 1, true);
    port.answer_reads(Instant::now(), |_, _| false);
    port.read(4, 9, true);
    assert_eq!(due_answers(port, Instant::now()).0, [Ok(b"ab".to_vec())]);
}

#[test]
fn clients_cannot_make_it_grow_without_end() {
    let port = &mut TtyState::default();
    set_timing(port, 1, 0);
    assert_eq!((0..1000).filter(|id| port.open(*id, false).is_ok()).count(), MAX_HANDLES);
    for id in 0..=MAX_PENDING_READS {
        port.read(id as u64, 1, true);
    }
    assert_eq!(due_answers(port, Instant::now()).0, [Err(Errno::EAGAIN)]);
    port.receive(&[6; 10_000]);
    assert_eq!(port.input.len(), 4096);
}
