//! Which display a speed that a verb has stored counts for.

use std::fs;
use std::os::unix::fs::symlink;

use nix::sys::signal::Signal;

use crate::support::*;

fn speed(daemon: &Daemon, device: &Device) -> u32 {
    daemon.nodes(0).sync();
    device.baud()
}

fn bd202(device: &Device) -> String {
    display(0, "bd202", device.port(), "baud = 9600")
}

fn switch_to_19200(rig: &Rig) {
    rig.nodes.write("control", "baud 19200");
    rig.daemon.await_log("at 19200 baud");
}

#[test]
fn another_port_under_the_same_number_gets_its_configured_speed() {
    let (mut rig, other) = (Rig::new("bd202", ""), Device::new());
    switch_to_19200(&rig);
    rig.daemon.reload("");
    rig.daemon.reload(&bd202(&other));
    assert_eq!(speed(&rig.daemon, &other), 9600);

    rig.daemon.reload(&bd202(&rig.device));
    assert_eq!(speed(&rig.daemon, &rig.device), 19200);
    rig.daemon.reload(&bd202(&other));
    assert_eq!(speed(&rig.daemon, &other), 9600);
    rig.daemon.stop(Signal::SIGTERM);
    rig.daemon.restart();
    assert_eq!(speed(&rig.daemon, &other), 9600);
}

#[test]
fn another_name_for_the_same_port_keeps_the_speed() {
    let rig = Rig::new("bd202", "");
    switch_to_19200(&rig);
    let name = rig.daemon.path("by-id");
    symlink(rig.device.port(), &name).unwrap();
    rig.daemon.reload(&display(0, "bd202", name.to_str().unwrap(), ""));
    assert_eq!(speed(&rig.daemon, &rig.device), 19200);
}

#[test]
fn a_file_without_a_port_counts_for_the_display_that_has_its_number() {
    let (mut rig, other) = (Rig::new("bd202", ""), Device::new());
    rig.daemon.stop(Signal::SIGTERM);
    let text = "version = 1\n\n[configured]\nmodel = \"bd202\"\nbaud = 9600\n\n\
                [device]\nmodel = \"bd202\"\nbaud = 19200\n";
    fs::create_dir(rig.daemon.path("state")).unwrap();
    fs::write(rig.daemon.path("state/poledisp0.toml"), text).unwrap();
    rig.daemon.restart();
    assert_eq!(speed(&rig.daemon, &rig.device), 19200);

    rig.daemon.stop(Signal::SIGTERM);
    rig.daemon.configure(&bd202(&other));
    rig.daemon.restart();
    assert_eq!(speed(&rig.daemon, &other), 9600);
}

#[test]
fn a_speed_that_cannot_be_saved_is_remembered_and_saved_later() {
    let mut rig = Rig::new("bd202", "");
    // A file in the directory's place stops even root from writing.
    fs::write(rig.daemon.path("state"), "").unwrap();
    switch_to_19200(&rig);
    rig.daemon.await_log("cannot write");
    rig.daemon.reload(&display(0, "bd202", rig.device.port(), "refresh_s = 3600"));
    assert_eq!(speed(&rig.daemon, &rig.device), 19200);
    rig.daemon.reload("");
    rig.daemon.reload(&bd202(&rig.device));
    assert_eq!(speed(&rig.daemon, &rig.device), 19200);

    fs::remove_file(rig.daemon.path("state")).unwrap();
    rig.daemon.reload(&bd202(&rig.device));
    rig.daemon.stop(Signal::SIGTERM);
    rig.daemon.restart();
    assert_eq!(speed(&rig.daemon, &rig.device), 19200);
}
