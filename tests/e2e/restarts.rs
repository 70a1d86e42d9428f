//! Programs that hold a node open while the service restarts or is killed.

use std::fs::{self, File};
use std::io::{Read, Write};
use std::os::fd::AsFd;
use std::os::unix::fs::{FileExt, MetadataExt};
use std::process::Command;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::Duration;

use nix::poll::{PollFd, PollFlags, PollTimeout, poll};
use nix::sys::signal::Signal::{self, SIGKILL, SIGTERM};

use crate::support::*;

const ENDINGS: [Signal; 2] = [SIGTERM, SIGKILL];
const MOUNT: [&str; 3] = ["tty-mount1-device", "tty-mount1-requests", "tty-mount1-state"];

fn simulated(more: &str) -> (Service, Nodes) {
    let service = Service::start(&display(0, "epson", "sim", more));
    let nodes = service.daemon.nodes(0);
    (service, nodes)
}

fn errno<T>(outcome: std::io::Result<T>) -> Option<i32> {
    outcome.err()?.raw_os_error()
}

#[test]
fn every_kind_of_open_node_goes_on() {
    let (mut service, nodes) = simulated("");
    let [mut line, mut stream, mut brightness, mut control, screen] =
        ["line1", "stream", "brightness", "control", "line2"].map(|node| nodes.open(node));
    let status = File::open(nodes.path("status")).unwrap();
    for (round, ending) in (1..).zip(ENDINGS) {
        service.restart(ending);
        control.write_all(b"clear\n").unwrap();
        line.write_all(format!("Tea {round}\n").as_bytes()).unwrap();
        stream.write_all(&bytes(&format!("1F 24 01 02 'Bun {round}'"))).unwrap();
        brightness.write_all(format!("{round}\n").as_bytes()).unwrap();
        line.sync_all().unwrap();
        assert_eq!(nodes.screen(), [format!("Tea {round}"), format!("Bun {round}")]);
        assert_eq!(nodes.read("brightness"), format!("{round}\n"));
        let mut start = [0; 5];
        screen.read_exact_at(&mut start, 0).unwrap();
        assert_eq!(start, format!("Bun {round}").as_bytes());
        assert!(status.read_at(&mut start, 0).unwrap() > 0);
        assert_eq!(errno(brightness.write_all(b"99\n")), Some(libc::EINVAL));
    }
    assert_eq!(service.stored_names(), [&MOUNT[..], &["tty0-master", "tty0-slave"]].concat());
}

#[test]
fn calls_wait_while_there_is_no_daemon_and_the_paths_stay() {
    let (mut service, nodes) = simulated("");
    let (mut line, device) = (nodes.open("line1"), fs::metadata(nodes.path("")).unwrap().dev());
    for ending in ENDINGS {
        service.daemon.stop(ending);
        assert!(service.daemon.path("dev/poledisp0").is_symlink());
        thread::scope(|scope| {
            let held = scope.spawn(|| line.write_all(format!("{ending}\n").as_bytes()).unwrap());
            let new = scope.spawn(|| nodes.write("line2", format!("{ending}\n")));
            thread::sleep(Duration::from_millis(100));
            assert!(!held.is_finished() && !new.is_finished());
            service.start_again();
        });
        assert_eq!(nodes.screen(), [ending.as_str(); 2]);
    }
    assert_eq!(fs::metadata(nodes.path("")).unwrap().dev(), device);
}

/// Each digit is a write of its own, so the screen shows whether one was lost or doubled.
#[test]
fn kills_at_any_moment_fail_no_call_and_repeat_no_write() {
    let (mut service, nodes) = simulated("");
    let is_over = AtomicBool::new(false);
    thread::scope(|scope| {
        scope.spawn(|| {
            let (mut stream, mut count) = (nodes.open("stream"), 0);
            while !is_over.load(Ordering::Relaxed) {
                count += 1;
                let digits = format!("{count:012}");
                stream.write_all(b"\x0c").unwrap();
                digits.bytes().for_each(|digit| stream.write_all(&[digit]).unwrap());
                assert_eq!(nodes.screen()[0], digits);
            }
        });
        for round in 0..30 {
            thread::sleep(Duration::from_millis(round % 7));
            service.restart(ENDINGS[usize::from(round % 5 != 0)]);
        }
        is_over.store(true, Ordering::Relaxed);
    });
}

fn write_around_restart(service: &mut Service, file: &mut File, ending: Signal, parts: [&[u8]; 2]) {
    file.write_all(parts[0]).unwrap();
    service.restart(ending);
    file.write_all(parts[1]).unwrap();
}

#[test]
fn a_row_ending_and_an_encoding_carry_over() {
    let (mut service, nodes) = simulated("");
    for ending in ENDINGS {
        let mut line = nodes.open("line1");
        write_around_restart(&mut service, &mut line, ending, [b"Tea 2.50\r", b"\n"]);
        assert_eq!(nodes.screen()[0], "Tea 2.50");
        let mut line = nodes.open("line2");
        let parts = ["FF FE 41 00 0A 00", "32 00 AC 20 0A 00"].map(bytes);
        write_around_restart(&mut service, &mut line, ending, [&parts[0], &parts[1]]);
        assert_eq!(nodes.screen()[1], "2€");
    }
}

#[test]
fn a_command_that_a_restart_splits_is_still_a_command() {
    let (mut service, nodes) = simulated("");
    let mut stream = nodes.open("stream");
    for ending in ENDINGS {
        let parts = ["0C 'Tea' 1F 24 11", "01 '2.50'"].map(bytes);
        write_around_restart(&mut service, &mut stream, ending, [&parts[0], &parts[1]]);
        assert_eq!(nodes.screen(), ["Tea             2.50", ""]);
    }
}

#[test]
fn a_close_blanks_a_truncated_row_only_if_nothing_was_written() {
    let (mut service, nodes) = simulated("");
    nodes.write("text", "Old\nOld\n");
    let [empty, mut written] = ["line1", "line2"].map(|it| File::create(nodes.path(it)).unwrap());
    written.write_all(b"New\n").unwrap();
    service.restart(SIGKILL);
    drop((written, empty));
    eventually(|| nodes.screen(), ["", "New"]);
}

#[test]
fn a_poller_is_woken_by_the_next_daemon() {
    let (mut service, nodes) = simulated("");
    let mut screen = File::open(nodes.path("screen")).unwrap();
    let mut next_text = |is_wanted: &dyn Fn(&str) -> bool| loop {
        let mut polled = [PollFd::new(screen.as_fd(), PollFlags::POLLIN)];
        assert_eq!(poll(&mut polled, PollTimeout::try_from(TIME_LIMIT).unwrap()), Ok(1));
        let mut text = String::new();
        screen.read_to_string(&mut text).unwrap();
        if is_wanted(&text) {
            break;
        }
    };
    next_text(&|text| text.trim().is_empty());
    thread::scope(|scope| {
        scope.spawn(|| next_text(&|text| text.starts_with("Tea")));
        thread::sleep(Duration::from_millis(100));
        service.restart(SIGKILL);
        nodes.write("line1", "Tea\n");
    });
}

#[test]
fn an_fsync_in_hand_is_answered_and_a_lost_receipt_is_reported() {
    let device = Device::new();
    let mut service = Service::start(&display(0, "epson", device.port(), "printer = true"));
    let nodes = service.daemon.nodes(0);
    nodes.sync();
    device.set_draining(false);
    let mut printer = nodes.open("printer");
    printer.write_all(&[b'x'; 200_000]).unwrap();
    service.daemon.stop(SIGKILL);
    device.set_draining(true);
    service.start_again();
    assert_eq!(errno(printer.sync_all()), Some(libc::EIO));
    assert_eq!(errno(printer.sync_all()), None);
}

#[test]
fn a_display_that_does_not_come_back_gives_an_error_and_loses_its_name() {
    let both = display(0, "epson", "sim", "") + &display(1, "epson", "sim", "");
    let mut service = Service::start(&both);
    let mut line = service.daemon.nodes(1).open("line1");
    service.daemon.configure(&display(0, "epson", "sim", ""));
    service.restart(SIGTERM);
    assert_eq!(errno(line.write_all(b"Tea\n")), Some(libc::ENODEV));
    assert!(!service.daemon.path("dev/poledisp1").is_symlink());
}

#[test]
fn a_stop_lets_callers_go_and_the_next_start_mounts_again() {
    let (mut service, nodes) = simulated("");
    let mut line = nodes.open("line1");
    service.daemon.stop(SIGTERM);
    service.empty_store();
    // Another test may be starting a program, which holds the descriptor for a moment.
    let error = errno(line.write_all(b"Tea\n"));
    assert!(matches!(error, Some(libc::ENOTCONN | libc::ECONNABORTED)), "{error:?}");
    service.start_again();
    nodes.write("line1", "Tea\n");
    assert_eq!(nodes.screen(), ["Tea", ""]);
}

#[test]
fn a_node_on_a_lazily_unmounted_mount_goes_on_too() {
    let (mut service, nodes) = simulated("");
    let mut line = nodes.open("line1");
    let mount = service.daemon.path("dev/.poledisp");
    stdout(Command::new("fusermount3").arg("-uz").arg(mount).output().unwrap());
    for ending in ENDINGS {
        service.restart(ending);
        line.write_all(format!("{ending}\n").as_bytes()).unwrap();
        assert_eq!(nodes.screen()[0], ending.as_str());
    }
    drop(line);
    eventually(|| service.stored_names().iter().any(|name| name == MOUNT[0]), false);
    nodes.write("line1", "Tea\n");
}

/// A write with the ID 1000, as the kernel sends it.
fn kernel_write(inode: u64, handle: u64, text: &str) -> Vec<u8> {
    let header = [80 + text.len() as u32, 16].map(u32::to_ne_bytes).concat();
    let numbers = [1000, inode, 0, 0, handle, 0].map(u64::to_ne_bytes).concat();
    let size = (text.len() as u32).to_ne_bytes();
    [&header, &numbers, &size[..], &[0; 20], text.as_bytes()].concat()
}

/// These formats must not change: a later release takes them over.
#[test]
fn the_next_daemon_finds_unanswered_requests_in_these_slots() {
    const SLOT_SIZE: u64 = 20_480;
    let (mut service, nodes) = simulated("");
    let requests = service.stored(MOUNT[1]);
    assert_eq!(requests.metadata().unwrap().len(), 1024 * SLOT_SIZE);
    let mut restart_with = |retries: u8, request: Vec<u8>| {
        service.daemon.stop(SIGTERM);
        requests.write_all_at(&[retries], 5 * SLOT_SIZE).unwrap();
        requests.write_all_at(&request, 5 * SLOT_SIZE + 8).unwrap();
        service.start_again();
        let screen = nodes.screen();
        let mut length = [9; 4];
        eventually(
            || requests.read_exact_at(&mut length, 5 * SLOT_SIZE + 8).map(|()| length).unwrap(),
            [0; 4],
        );
        screen
    };
    let stream = 256 + 16;
    assert_eq!(restart_with(0, kernel_write(stream, 0x41, "12")), ["12", ""]);
    // It was carried out, and the daemon ended before it had answered.
    assert_eq!(restart_with(0, kernel_write(stream, 0x41, "12")), ["12", ""]);
    assert_eq!(restart_with(2, kernel_write(stream, 0x81, ".50")), ["12.50", ""]);
    // This one may be what has ended three daemons.
    assert_eq!(restart_with(3, kernel_write(stream, 0xC1, "9")), ["12.50", ""]);
}
