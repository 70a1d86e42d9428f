//! `raw` bytes stay whole, and `raw` reads only the replies to them.

use std::io::{Read, Write};

use crate::support::*;

#[test]
fn no_other_signs_message_lands_inside_raw_bytes() {
    let device = Device::new();
    let sign = |address| m1000_at(address, &device);
    let daemon = Daemon::start(&(sign(1) + &sign(2) + "scroll_step_ms = 10"));
    daemon.nodes(2).write("line1", "A row that is long enough to scroll all the time\n");
    let script = bytes("1B '1A' 78*240 0D").repeat(4);
    daemon.nodes(1).write("raw", &script);
    eventually(|| contains(&device.history(), &script), true);
    daemon.nodes(2).write("line1", "Still served\n");
    eventually(|| contains(&device.history(), b"served"), true);
}

#[test]
fn a_raw_message_that_is_left_open_does_not_swallow_another_signs() {
    let device = Device::new();
    let sign = |address| m1000_at(address, &device);
    let daemon = Daemon::start(&(sign(1) + &sign(2)));
    daemon.nodes(2).sync();
    daemon.nodes(1).write("raw", bytes("1B '01A' 'no end'"));
    daemon.nodes(1).sync();
    daemon.nodes(2).write("line1", "Shown\n");
    let expected = bytes("'no end' 1B '02A' 0D 1B '02A' 0D 1B '02A'");
    eventually(|| contains(&device.history(), &expected), true);
}

#[test]
fn raw_reads_the_reply_to_its_own_command_and_none_of_the_daemons() {
    let daemon = Daemon::start(&display(0, "bd202", "sim", ""));
    let nodes = daemon.nodes(0);
    nodes.write("line1", "Hello\n");
    let mut raw = nodes.open("raw");
    raw.write_all(&bytes("04 01 7A 17")).unwrap();
    eventually(|| nodes.status("naks"), "1");
    let mut replies = Vec::new();
    raw.read_to_end(&mut replies).unwrap();
    assert_eq!(replies, bytes("15"));
    assert_ne!(nodes.status("acks"), "0");
}

#[test]
fn raw_bytes_that_an_unplug_loses_fail_the_fsync() {
    let rig = Rig::new("epson", "");
    rig.device.set_draining(false);
    let mut raw = rig.nodes.open("raw");
    raw.write_all(&bytes("1F 58 02")).unwrap();
    assert_eq!(fsync(&raw), Err(libc::EAGAIN));
    rig.device.unplug();
    rig.daemon.await_log("3 raw bytes were lost");
    rig.device.plug_in();
    rig.nodes.sync();
    assert_eq!(fsync(&raw), Err(libc::EIO));
}
