//! A thread of the daemon meets an error that it cannot get over.

use std::io::Write;
use std::process::Command;

use nix::sys::signal::Signal;
use nix::sys::termios::{SetArg, tcgetattr, tcsetattr};

use crate::support::*;

/// `poll` refuses more descriptors than the process may have, and each of these threads polls two.
/// So the next one that wakes up fails.
fn break_polling(daemon: &Daemon) {
    let mut limit = Command::new("prlimit");
    stdout(limit.args(["--nofile=1:", "--pid", &daemon.pid().to_string()]).output().unwrap());
}

fn assert_stops_with(cause: &str, mut daemon: Daemon) {
    daemon.await_log(cause);
    // The cause is the last thing that it prints, so this signal changes nothing.
    assert_eq!(daemon.stop(Signal::SIGTERM).code(), Some(1));
    assert!(daemon.path("dev/poledisp0").symlink_metadata().is_err());
}

#[test]
fn the_daemon_stops_with_an_error_if_the_tty_thread_fails() {
    let daemon = Daemon::start(&display(0, "epson", "sim", ""));
    let tty = daemon.nodes(0).open("tty");
    break_polling(&daemon);
    // This wakes no other thread.
    tcsetattr(&tty, SetArg::TCSANOW, &tcgetattr(&tty).unwrap()).unwrap();
    assert_stops_with("tty has failed", daemon);
}

#[test]
fn the_daemon_stops_with_an_error_if_the_thread_for_requests_fails() {
    let daemon = Daemon::start(&display(0, "epson", "sim", ""));
    let mut line = daemon.nodes(0).open("line1");
    break_polling(&daemon);
    let _ = line.write_all(b"Tea\n");
    assert_stops_with("the nodes failed", daemon);
}

#[test]
fn the_daemon_stops_with_an_error_if_the_clock_thread_fails() {
    let daemon = Daemon::start(&display(0, "epson", "sim", ""));
    let mut line = daemon.nodes(0).open("line1");
    line.write_all(b"A row that is so long that it has to scroll\n").unwrap();
    break_polling(&daemon);
    assert_stops_with("the clock thread cannot wait", daemon);
}
