//! Starting, reloading and stopping, and ports that come and go.

use std::fs::{self, File};
use std::io::Write;
use std::os::unix::fs::MetadataExt;

use nix::sys::signal::Signal;

use crate::support::*;

#[test]
fn several_displays_are_independent() {
    let devices = [Device::new(), Device::new()];
    let daemon = Daemon::start(
        &(display(0, "epson", devices[0].port(), "")
            + &display(7, "epson", devices[1].port(), "rows = 4")),
    );
    daemon.nodes(0).write("line1", "zero\n");
    daemon.nodes(7).write("line4", "seven\n");
    daemon.nodes(0).sync();
    daemon.nodes(7).sync();
    assert!(devices[0].take().ends_with(&bytes("0B 'zero'")));
    assert!(devices[1].take().ends_with(&bytes("1F 24 01 04 'seven'")));
}

#[test]
fn the_port_is_raw_exclusive_and_at_any_speed() {
    let rig = Rig::new("epson", "baud = 14400\nframing = \"8N2\"");
    let settings = rig.device.settings();
    assert_eq!(
        (settings.get_baud_rate().unwrap(), settings.get_stop_bits().unwrap()),
        (14400, serial2::StopBits::Two)
    );
    rig.nodes.write("line1", "         x\n");
    assert_eq!(rig.sent(), bytes("1F 24 0A 01 'x'"));

    let second = Daemon::start(&display(0, "epson", rig.device.port(), ""));
    assert_eq!(second.nodes(0).status("state"), "offline");
    let error = second.nodes(0).status("last_error");
    assert!(error.contains("another program") || error.contains("busy"), "{error}");
}

#[test]
fn nodes_exist_before_the_device_and_outlive_it() {
    let device = Device::unplugged();
    let daemon = Daemon::start(&display(0, "epson", device.port(), ""));
    let nodes = daemon.nodes(0);
    let mut line = nodes.open("line1");
    for text in ["early", "again"] {
        eventually(|| nodes.status("state"), "offline");
        line.write_all(format!("{text}\n").as_bytes()).unwrap();
        assert_eq!(fsync(&line), Err(libc::EIO));
        assert!(nodes.status("last_error").contains(device.port()));
        device.plug_in();
        nodes.sync();
        assert_eq!(decoded_screen("epson", &device.history()), [text, ""]);
        device.unplug();
    }
}

#[test]
fn a_stuck_port_delays_no_writer_and_then_gets_only_the_newest_screen() {
    let rig = Rig::new("epson", "");
    rig.device.set_draining(false);
    let mut line = rig.nodes.open("line1");
    for count in 1..=10_000 {
        line.write_all(format!("{count}\n").as_bytes()).unwrap();
    }
    eventually(|| rig.nodes.status("state"), "stalled");
    assert_eq!(fsync(&line), Err(libc::EIO));
    rig.device.set_draining(true);
    assert_eq!(rig.sent(), bytes("0B '10000'"));
    assert_eq!(rig.nodes.status("state"), "online");
}

#[test]
fn sigterm_sends_the_last_screen_and_leaves_nothing_in_the_root() {
    let mut rig = Rig::new("epson", "");
    let mut held = rig.nodes.open("line1");
    held.write_all(b"Goodbye\n").unwrap();
    assert_eq!(rig.daemon.stop(Signal::SIGTERM).code(), Some(0));
    assert_eq!(decoded_screen("epson", &rig.device.history()), ["Goodbye", ""]);
    assert_eq!(fs::read_dir(rig.daemon.path("dev")).unwrap().count(), 0);
    assert!(held.write_all(b"late\n").is_err());
}

#[test]
fn after_a_kill_the_next_start_restores_text_settings_and_mirror() {
    let mut rig = Rig::new("epson", "");
    let mirror = poledisp::mirror::Reader::open(rig.nodes.path("framebuffer")).unwrap();
    rig.nodes.bash("echo 2 > brightness; echo right > line1_style; echo Käse > line1");
    rig.daemon.stop(Signal::SIGKILL);
    assert!(!mirror.read().unwrap().daemon_running);
    rig.daemon.restart();
    assert_eq!(rig.device_screen(), ["                Käse", ""]);
    let snapshot = mirror.read().unwrap();
    assert_eq!((snapshot.daemon_running, snapshot.brightness), (true, 2));
    assert!(!rig.daemon.path("state").exists());
}

#[test]
fn a_second_daemon_on_the_same_root_is_refused_by_name() {
    let daemon = Daemon::start(&display(0, "epson", "sim", ""));
    let error = stderr(daemon.serve_command().output().unwrap());
    assert!(
        error.contains(&format!("dev is in use by another poledisp (process {})", daemon.pid())),
        "{error}"
    );
    daemon.nodes(0).write("line1", "still here\n");
}

#[test]
fn a_reload_disturbs_only_what_changed() {
    let rig = Rig::new("epson", "idle_after_s = 3600");
    let first = display(0, "epson", rig.device.port(), "idle_after_s = 3600");
    rig.daemon.reload(&(first.clone() + &display(1, "epson", "sim", "")));
    let mut held = rig.daemon.nodes(1).open("line1");
    held.write_all(b"kept\n").unwrap();

    rig.daemon.reload(&(first.clone() + &display(1, "epson", "sim", "rows = 4")));
    assert_eq!(rig.daemon.nodes(1).screen(), ["kept", "", "", ""]);
    rig.daemon.reload("nonsense = 1");
    rig.daemon.await_log("poledisp.toml:2: nonsense: unknown key");
    held.write_all(b"still served\n").unwrap();

    rig.daemon.reload(&first);
    assert!(!rig.daemon.nodes(1).path("line1").exists());
    assert_eq!(held.write_all(b"gone\n").unwrap_err().raw_os_error(), Some(libc::ENODEV));
    assert_eq!(rig.sent(), b"");
}

#[test]
fn nodes_and_mirror_belong_to_the_group() {
    let group = nix::unistd::getegid();
    let daemon = Daemon::start(&format!("group = {group}\n{}", display(0, "epson", "sim", "")));
    for (node, mode) in [("line1", 0o660), ("status", 0o440), ("framebuffer", 0o640)] {
        let metadata = File::open(daemon.nodes(0).path(node)).unwrap().metadata().unwrap();
        assert_eq!((metadata.gid(), metadata.mode() & 0o777), (group.as_raw(), mode), "{node}");
    }
}

/// Acting as another user needs root, so the guest tests check that the modes are enforced.
#[test]
fn the_kernel_is_told_to_enforce_the_modes() {
    let daemon = Daemon::start(&format!("group = 4242\n{}", display(0, "epson", "sim", "")));
    let mounts = fs::read_to_string("/proc/self/mounts").unwrap();
    let mount =
        mounts.lines().find(|line| line.contains(daemon.path("dev").to_str().unwrap())).unwrap();
    assert!(mount.contains("default_permissions"), "{mount}");
}
