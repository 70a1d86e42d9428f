//! How the daemon learns that a port is back.
//!
//! A watched port is also tried once a minute, which is longer than these tests wait. So they pass
//! only if the event arrives.

use std::fs::{self, File, Permissions};
use std::net::TcpListener;
use std::os::unix::fs::{PermissionsExt, symlink};
use std::path::Path;
use std::process::Command;
use std::thread::sleep;
use std::time::Duration;

use nix::fcntl::{Flock, FlockArg};
use nix::sys::signal::Signal;
use nix::unistd::getegid;
use tempfile::TempDir;

use crate::support::*;

fn start(port: impl AsRef<Path>) -> Daemon {
    let table = display(0, "epson", port.as_ref().to_str().unwrap(), "");
    Daemon::start_with_log_level(&format!("group = {}\n{table}", getegid()), "debug")
}

/// Returns once the daemon has had the time to give up its first quick try.
#[track_caller]
fn await_failure(daemon: &Daemon, kind: &str) {
    let state = || ["state", "last_error_kind"].map(|key| daemon.nodes(0).status(key));
    eventually(state, ["offline", kind]);
    sleep(Duration::from_millis(300));
}

#[track_caller]
fn await_online(daemon: &Daemon) {
    eventually(|| daemon.nodes(0).status("state"), "online");
}

#[test]
fn a_link_whose_directories_come_and_go_is_waited_for_and_not_polled() {
    let (root, device) = (TempDir::new().unwrap(), Device::new());
    let link = root.path().join("serial/by-id/display");
    let daemon = start(&link);
    daemon.nodes(0).write("line1", "Total\n");
    sleep(Duration::from_secs(2));
    fs::create_dir_all(root.path().join("new/by-id")).unwrap();
    symlink(device.port(), root.path().join("new/by-id/display")).unwrap();
    fs::rename(root.path().join("new"), root.path().join("serial")).unwrap();
    await_online(&daemon);
    let log = daemon.log();
    assert!((2..=3).any(|count| log.contains(&format!("on try {count}\n"))), "{log}");

    fs::remove_dir_all(root.path().join("serial")).unwrap();
    device.unplug();
    await_failure(&daemon, "missing");
    fs::create_dir_all(link.parent().unwrap()).unwrap();
    symlink(device.port(), &link).unwrap();
    await_failure(&daemon, "missing");
    device.plug_in();
    daemon.nodes(0).sync();
    assert_eq!(decoded_screen("epson", &device.history()), ["Total", ""]);
}

#[test]
fn a_port_is_opened_when_its_mode_allows_that() {
    let device = Device::new();
    let set_mode = |mode| fs::set_permissions(device.port(), Permissions::from_mode(mode)).unwrap();
    let mut daemon = start(device.port());
    daemon.stop(Signal::SIGTERM);
    set_mode(0);
    daemon.restart_with(daemon.serve_command_without_privilege());
    await_failure(&daemon, "denied");
    set_mode(0o600);
    await_online(&daemon);
}

#[test]
fn a_busy_port_and_a_closed_server_are_tried_until_they_are_free() {
    let device = Device::new();
    let lock = Flock::lock(device.terminal(), FlockArg::LockExclusive).unwrap();
    let daemon = start(device.port());
    await_failure(&daemon, "busy");
    drop(lock);
    await_online(&daemon);

    let address = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap();
    let daemon = start(format!("tcp:{address}"));
    await_failure(&daemon, "unreachable");
    let _server = TcpListener::bind(address).unwrap();
    await_online(&daemon);
}

#[test]
fn a_hundred_missing_ports_share_one_inotify_instance() {
    let devices: Vec<Device> = (0..100).map(|_| Device::unplugged()).collect();
    let tables = (0..).zip(&devices).map(|(number, it)| display(number, "epson", it.port(), ""));
    let daemon = Daemon::start(&tables.collect::<String>());
    devices[99].plug_in();
    eventually(|| daemon.nodes(99).status("state"), "online");
    let descriptors = fs::read_dir(format!("/proc/{}/fd", daemon.pid())).unwrap().flatten();
    let targets = descriptors.filter_map(|entry| fs::read_link(entry.path()).ok());
    // The other one is for the ptys that serve `tty`.
    assert_eq!(targets.filter(|target| target.ends_with("anon_inode:inotify")).count(), 2);
}

#[test]
fn a_port_is_polled_if_the_user_has_no_inotify_instance_left() {
    if !has_own_network() {
        return;
    }
    // The limit belongs to the test's own user namespace.
    fs::write("/proc/sys/user/max_inotify_instances", "0").unwrap();
    let device = Device::unplugged();
    let daemon = start(device.port());
    daemon.await_log("so it is polled");
    await_failure(&daemon, "missing");
    device.plug_in();
    await_online(&daemon);
}

#[test]
fn a_reload_finds_a_mount_and_a_new_pty_is_found_by_itself() {
    if !has_own_network() {
        return;
    }
    let root = TempDir::new().unwrap();
    let port = root.path().join("0");
    let daemon = start(&port);
    await_failure(&daemon, "missing");
    let mut mount = Command::new("mount");
    mount.args(["-t", "devpts", "-o", "newinstance,ptmxmode=600", "devpts"]);
    stdout(mount.arg(root.path()).output().unwrap());
    let new_pty = || {
        let master = File::options().read(true).write(true).open(root.path().join("ptmx"));
        // SAFETY: the descriptor is that of a pty's master.
        #[allow(unsafe_code)]
        let master = unsafe { nix::pty::PtyMaster::from_owned_fd(master.unwrap().into()) };
        nix::pty::unlockpt(&master).unwrap();
        master
    };
    let first = new_pty();
    nix::sys::signal::kill(daemon.pid(), Signal::SIGHUP).unwrap();
    await_online(&daemon);

    drop(first);
    await_failure(&daemon, "missing");
    let _second = new_pty();
    await_online(&daemon);
    nix::mount::umount2(root.path(), nix::mount::MntFlags::MNT_DETACH).unwrap();
}

#[test]
fn screen_is_right_although_an_offline_display_does_not_scroll_by_itself() {
    let device = Device::unplugged();
    let daemon = start(device.port());
    daemon.nodes(0).write("line1", "abcdefghijklmnopqrstuvwxyz\n");
    eventually(|| daemon.nodes(0).screen()[0].starts_with('a'), false);
}
