//! The CUSE server against a socket that stands in for the kernel.

mod ioctls;
mod reads;
mod stored;

use std::io::Read;
use std::os::unix::net::UnixDatagram;
use std::sync::Arc;

use proptest::prelude::*;
use tempfile::TempDir;

use super::*;
use crate::display::{Setting, Setup};
use crate::live::{Clock, DisplayFiles};
use crate::nodes::abi::{u32_at, words};
use crate::protocol::models;
use crate::test_notation::{bytes, rows};

const ASK_PRESENCE: &str = "1D 05";
const PRESENT: &str = "05";

/// A request as `linux/fuse.h` lays it out, from a user who is not root.
fn request(code: u32, id: u64, body: &[u8]) -> Vec<u8> {
    let start = words(&[40 + body.len() as u32, code]);
    [&start[..], &id.to_ne_bytes(), &[0; 8], &words(&[1000, 1000, 1, 0]), body].concat()
}

fn write_request(id: u64, bytes: &[u8]) -> Vec<u8> {
    request(16, id, &[&words(&[0, 0, 0, 0, bytes.len() as u32, 0, 0, 0, 0, 0]), bytes].concat())
}

fn read_request(id: u64) -> Vec<u8> {
    request(15, id, &words(&[0, 0, 0, 0, 64, 0, 0, 0, 0, 0]))
}

struct Bench {
    cuse: Cuse,
    kernel: File,
    display: Arc<LiveDisplay>,
    directory: TempDir,
}

impl Bench {
    /// With `VMIN` at 1, and a display that answers queries.
    fn new() -> Bench {
        let directory = TempDir::new().unwrap();
        let mut setup = Setup::new(models::named("epson").unwrap());
        setup.settings.push((Setting::Input, "iee".to_owned()));
        let files = DisplayFiles::new(0, directory.path(), directory.path());
        let display = LiveDisplay::start(0, setup, files, Clock::start().unwrap()).unwrap();
        let (cuse, kernel) = connect(directory.path());
        let mut bench = Bench { cuse, kernel, display, directory };
        reads::set_timing(&mut bench.cuse.state, 1, 0);
        bench
    }

    /// The daemon dies with `current_request` just read, and another takes over.
    fn replace_daemon(&mut self, current_request: &[u8]) {
        self.cuse.request_buffer[..current_request.len()].copy_from_slice(current_request);
        (self.cuse, self.kernel) = connect(self.directory.path());
    }

    fn ask(&mut self, request: &[u8]) -> Vec<Vec<u8>> {
        self.kernel.write_all(request).unwrap();
        self.answers()
    }

    fn answers(&mut self) -> Vec<Vec<u8>> {
        self.cuse.serve(&self.display, Instant::now()).unwrap();
        let mut buffer = [0; abi::BUFFER_SIZE];
        std::iter::from_fn(|| self.kernel.read(&mut buffer).ok().map(|end| buffer[..end].to_vec()))
            .collect()
    }
}

fn screen_rows(display: &LiveDisplay) -> Vec<String> {
    display.inspect(|state| rows(state.display.screen().lines()))
}

fn connect(directory: &Path) -> (Cuse, File) {
    let (ours, kernels) = UnixDatagram::pair().unwrap();
    ours.set_nonblocking(true).unwrap();
    kernels.set_nonblocking(true).unwrap();
    let cuse = Cuse::open(ours.into(), &CuseFiles::new(directory, 0)).unwrap();
    (cuse, OwnedFd::from(kernels).into())
}

#[test]
fn a_write_is_shown_and_answered_with_its_length() {
    let mut bench = Bench::new();
    let expected = [&words(&[24, 0])[..], &8u64.to_ne_bytes(), &words(&[3, 0])].concat();
    assert_eq!(bench.ask(&write_request(8, b"Tea")), [expected]);
    assert_eq!(screen_rows(&bench.display), ["Tea", ""]);
}

#[test]
fn only_the_handle_that_sent_the_mark_is_read_as_utf16() {
    let mut bench = Bench::new();
    for handle in [1, 2] {
        bench.ask(&request(14, handle, &words(&[0, 0])));
    }
    for (handle, bytes) in [(1, &b"\xFF\xFEH\0"[..]), (2, b"ello"), (1, b"!\0")] {
        let header = words(&[handle, 0, 0, 0, bytes.len() as u32, 0, 0, 0, 0, 0]);
        bench.ask(&request(16, 3, &[&header, bytes].concat()));
    }
    assert_eq!(screen_rows(&bench.display), ["Hello!", ""]);
}

#[test]
fn a_successor_does_the_current_write_once() {
    let mut bench = Bench::new();
    bench.replace_daemon(&write_request(2, b"Tea"));
    assert_eq!(bench.answers(), [abi::answer(2, Ok(abi::written(3)))]);
    bench.replace_daemon(&[]);
    assert!(bench.answers().is_empty());
    assert_eq!(screen_rows(&bench.display), ["Tea", ""]);
}

#[test]
fn a_successor_only_answers_a_write_that_was_shown() {
    let mut bench = Bench::new();
    bench.ask(&write_request(2, b"12"));
    bench.replace_daemon(&write_request(2, b"12"));
    assert_eq!(bench.answers(), [abi::answer(2, Ok(abi::written(2)))]);
    assert_eq!(screen_rows(&bench.display), ["12", ""]);
}

#[test]
fn a_successor_skips_a_write_whose_answer_is_refused() {
    let mut bench = Bench::new();
    bench.replace_daemon(&write_request(2, b"Tea"));
    drop(bench.kernel);
    bench.cuse.serve(&bench.display, Instant::now()).unwrap();
    assert_eq!(screen_rows(&bench.display), ["", ""]);
}

#[test]
fn a_successor_has_the_pending_reads_and_the_pollers() {
    let mut bench = Bench::new();
    let poll = [&7u64.to_ne_bytes()[..], &99u64.to_ne_bytes(), &words(&[1, 0])].concat();
    let writable = abi::answer(2, Ok(abi::polled(POLLOUT | POLLWRNORM)));
    assert_eq!(bench.ask(&request(40, 2, &poll)), [writable]);
    assert!(bench.ask(&read_request(4)).is_empty());
    bench.replace_daemon(&read_request(6));
    assert!(bench.answers().is_empty());
    bench.replace_daemon(&request(36, 5, &4u64.to_ne_bytes()));
    assert_eq!(bench.answers(), [abi::answer(4, Err(Errno::EINTR))]);
    assert_eq!(
        bench.ask(&write_request(8, &bytes(ASK_PRESENCE))),
        [
            abi::wake_poller(99),
            abi::answer(6, Ok(bytes(PRESENT))),
            abi::answer(8, Ok(abi::written(2)))
        ]
    );
}

#[test]
fn a_successor_has_the_unread_replies() {
    let mut bench = Bench::new();
    bench.ask(&write_request(2, &bytes(ASK_PRESENCE)));
    bench.replace_daemon(&[]);
    assert_eq!(bench.ask(&read_request(4)), [abi::answer(4, Ok(bytes(PRESENT)))]);
}

#[test]
fn an_unknown_or_short_request_is_answered() {
    let mut bench = Bench::new();
    for code in [20, 39] {
        assert_eq!(bench.ask(&request(code, 2, &[0; 4])), [abi::answer(2, Err(Errno::ENOSYS))]);
    }
}

proptest! {
    #[test]
    fn any_ioctl_is_done_or_refused_within_one_retry(
        command in prop_oneof![0x5400..0x5470u32, 0x402C_542B..=0x402C_542Du32, any::<u32>()],
        argument: u64,
        memory in proptest::collection::vec(any::<u8>(), 80),
    ) {
        let mut port = TtyState::default();
        if let Ok(output) = ioctls::call(&mut port, command as libc::Ioctl, argument, &memory) {
            prop_assert!(output.len() <= memory.len());
        }
        let settings = ioctls::call(&mut port, libc::TCGETS2, 0, &[]).unwrap();
        prop_assert!(u32_at(&settings, 40).is_some());
    }
}

#[test]
fn truncated_files_are_survived_and_can_be_mended() {
    let mut bench = Bench::new();
    let files = CuseFiles::new(bench.directory.path(), 0);
    bench.ask(&read_request(2));
    for path in [&files.request, &files.state] {
        fs::write(path, "").unwrap();
    }
    assert_eq!(bench.ask(&write_request(4, b"Tea")), [abi::answer(4, Ok(abi::written(3)))]);

    let state = bench.cuse.state.clone();
    bench.cuse.mend_files(&files).unwrap();
    bench.replace_daemon(&write_request(6, b"pot"));
    assert_eq!(bench.cuse.state, state);
    bench.answers();
    assert_eq!(screen_rows(&bench.display), ["Teapot", ""]);
}
