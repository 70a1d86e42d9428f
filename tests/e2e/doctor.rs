//! `doctor`, against healthy and faulty daemons.

use std::process::Command;

use nix::errno::Errno;
use nix::fcntl::{Flock, FlockArg};
use nix::sys::inotify::{AddWatchFlags, InitFlags, Inotify};
use nix::sys::signal::Signal;

use crate::support::*;

/// Returns the report. Checks that the exit status agrees, and that each fault has a command.
fn doctor(daemon: &Daemon, more: &[&str]) -> String {
    let output = doctor_command(daemon).args(more).output().unwrap();
    let report = String::from_utf8(output.stdout).unwrap();
    let expected_code = if report.contains("FAULT") { 1 } else { 0 };
    assert_eq!(output.status.code(), Some(expected_code), "{report}");
    for (line, next) in report.lines().zip(report.lines().skip(1)) {
        assert!(!line.starts_with("FAULT") || next.trim_start().starts_with("$ "), "{report}");
    }
    report
}

#[track_caller]
fn assert_says(report: &str, part: &str) {
    assert!(report.contains(part), "no {part:?} in:\n{report}");
}

#[test]
fn a_healthy_daemon_has_no_faults_and_a_dark_display_gets_a_note() {
    let daemon = Daemon::start(&display(0, "epson", "sim", ""));
    daemon.nodes(0).write("brightness", "0");
    let report = doctor(&daemon, &[]);
    assert_says(&report, "ok     service: running\n");
    assert_says(&report, "ok     poledisp0: online, epson on sim at 9600 baud");
    assert_says(&report, "note   poledisp0: its brightness is 0\n");
    assert!(report.ends_with("\nNo faults.\n"), "{report}");
}

#[test]
fn it_names_who_holds_a_port_but_not_the_daemon_and_never_opens_it() {
    let mut rig = Rig::new("epson", "");
    let opens = Inotify::init(InitFlags::IN_NONBLOCK | InitFlags::IN_CLOEXEC).unwrap();
    opens.add_watch(rig.device.port(), AddWatchFlags::IN_OPEN).unwrap();
    // This process keeps the pty open.
    let (ours, daemons) = (std::process::id(), rig.daemon.pid());
    let report = doctor(&rig.daemon, &[]);
    assert_says(&report, &format!("$ sudo kill {ours}\n"));
    assert!(!report.contains(&format!("(process {daemons})")), "{report}");
    assert_eq!(rig.sent(), b"");

    rig.daemon.stop(Signal::SIGTERM);
    assert_says(&doctor(&rig.daemon, &[]), &format!("(process {ours})"));
    assert_eq!(opens.read_events().unwrap_err(), Errno::EAGAIN);
}

#[test]
fn a_locked_port_is_blamed_on_its_holder_and_a_missing_one_on_the_plug() {
    let (locked, missing) = (Device::new(), Device::unplugged());
    let _lock = Flock::lock(locked.terminal(), FlockArg::LockExclusive).unwrap();
    let config = display(0, "epson", locked.port(), "") + &display(1, "epson", missing.port(), "");
    let daemon = Daemon::start(&config);
    eventually(
        || [0, 1].map(|number| daemon.nodes(number).status("last_error").is_empty()),
        [false; 2],
    );
    let report = doctor(&daemon, &[]);
    assert_says(&report, "FAULT  poledisp0: /dev/pts/");
    assert!(!report.contains("poledisp0: offline"), "{report}");
    assert_says(&report, &format!("FAULT  poledisp1: offline: cannot open {}", missing.port()));
}

#[test]
fn it_tells_a_frozen_daemon_from_a_dead_mount_and_a_stopped_one() {
    let mut daemon = Daemon::start(&display(0, "epson", "sim", ""));
    daemon.freeze();
    let frozen = doctor_command(&daemon).output();
    daemon.stop(Signal::SIGKILL);
    assert_says(
        &String::from_utf8_lossy(&frozen.unwrap().stdout),
        "service: the daemon does not answer",
    );
    assert_says(&doctor(&daemon, &[]), "FAULT  service: the daemon has died and left a dead mount");
    daemon.restart();
    daemon.stop(Signal::SIGTERM);
    assert_says(
        &doctor(&daemon, &[]),
        "FAULT  service: not running\n         $ poledisp serve --root ",
    );
}

#[test]
fn a_forgotten_reload_is_fixed_by_the_command_given() {
    let daemon = Daemon::start("");
    daemon.configure(&display(4, "epson", "sim", "baud = 0"));
    assert_says(&doctor(&daemon, &[]), "baud: 0 is not valid");

    daemon.configure(&display(4, "epson", "sim", ""));
    let report = doctor(&daemon, &[]);
    let mut lines = report.lines().skip_while(|line| !line.starts_with("FAULT  poledisp4"));
    let command = lines.nth(1).expect(&report).trim_start_matches([' ', '$']);
    stdout(Command::new("sh").args(["-c", command]).output().unwrap());
    daemon.await_log("reloaded");
    assert_says(&doctor(&daemon, &[]), "No faults.");
}

#[test]
fn another_account_can_be_checked() {
    let daemon = Daemon::start(&display(0, "epson", "sim", ""));
    assert_says(&doctor(&daemon, &["--user", "daemon"]), "FAULT  group: daemon is not in ");
    let unknown = doctor_command(&daemon).args(["--user", "no such"]).output().unwrap();
    assert_says(&stderr(unknown), "there is no user \"no such\"");
}

#[test]
fn a_display_that_is_blank_for_a_missing_printer_is_a_fault_with_a_cure() {
    let daemon = Daemon::start(&display(0, "epson", "sim", ""));
    let nodes = daemon.nodes(0);
    nodes.write("stream", bytes("1B 3D 02 1B 40 1B 3D 01"));
    assert_says(&doctor(&daemon, &[]), "note   poledisp0: a program has selected the printer");
    nodes.write("stream", "Hello\n");
    daemon.await_log("if they were text for the display, run poledisp doctor");
    let report = doctor(&daemon, &[]);
    assert_says(&report, "FAULT  poledisp0: a program has selected the printer, but there is none");
    let cure = report.lines().find_map(|line| line.trim().strip_prefix("$ printf")).unwrap();
    assert!(Command::new("sh").args(["-c", &format!("printf {cure}")]).status().unwrap().success());
    nodes.write("stream", "Hello\n");
    assert_eq!(nodes.screen(), ["Hello", ""]);
    assert_says(
        &doctor(&daemon, &[]),
        "note   poledisp0: 6 bytes from the till were for a printer",
    );
}
