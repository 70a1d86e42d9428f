//! What an admin can do by mistake to a daemon and its files.

use std::fs::{self, Permissions};
use std::io::{ErrorKind, Write};
use std::os::unix::fs::{MetadataExt, PermissionsExt, chown, symlink};
use std::process::Command;

use nix::sys::signal::Signal;
use nix::unistd::geteuid;
use poledisp::mirror::Reader;

use crate::support::*;

/// The faults that `doctor` finds, each with its commands.
fn faults(daemon: &Daemon) -> Vec<(String, String)> {
    let mut doctor = daemon.subcommand(&["doctor"]);
    let output = doctor.arg("--config").arg(daemon.path("poledisp.toml")).output().unwrap();
    let report = String::from_utf8(output.stdout).unwrap();
    assert!(report.contains("service: "), "{report}");
    assert!(!report.contains(&format!("(process {})", daemon.pid())), "{report}");
    let fault = |text: &str| {
        let commands = text.lines().skip(1).map_while(|line| line.trim_start().strip_prefix("$ "));
        (text.lines().next().unwrap().to_owned(), Vec::from_iter(commands).join("\n"))
    };
    // This process stands in for the device, and so holds its port.
    let is_about_us = |text: &str| text.contains(&format!("(process {})", std::process::id()));
    report.split("FAULT  ").skip(1).map(fault).filter(|(text, _)| !is_about_us(text)).collect()
}

/// `doctor` has to name one fault, and its commands have to mend that.
#[track_caller]
fn cure(daemon: &Daemon, problem: &str) {
    let found = faults(daemon);
    assert!(found.len() == 1 && found[0].0.contains(problem), "{found:?}");
    let reloads = || daemon.log().matches("reloaded").count();
    let before = reloads();
    stdout(Command::new("sh").args(["-ec", &found[0].1]).output().unwrap());
    eventually(reloads, before + 1);
    assert_eq!(faults(daemon), []);
    assert!(!daemon.log().contains("error"), "{}", daemon.log());
}

fn mirrored(nodes: &Nodes) -> Vec<String> {
    rows(Reader::open(nodes.path("framebuffer")).unwrap().read().unwrap().lines())
}

#[test]
fn a_mirror_that_was_written_to_is_mended_by_the_next_change_or_a_reload() {
    let Rig { daemon, nodes, device: _device, .. } = Rig::new("epson", "");
    let reader = Reader::open(nodes.path("framebuffer")).unwrap();
    for damage in [": >", "echo Hello >", "yes | head -c 99 1<>", "truncate -s 99"] {
        nodes.bash(&format!("echo Old > line1; {damage} framebuffer"));
        assert_eq!(reader.read().unwrap_err().kind(), ErrorKind::InvalidData, "{damage}");
        nodes.write("line1", "New\n");
        assert_eq!(rows(reader.read().unwrap().lines()), ["New", ""], "{damage}");

        nodes.bash(&format!("{damage} framebuffer"));
        cure(&daemon, "poledisp0.mirror has been overwritten");
        assert_eq!(rows(reader.read().unwrap().lines()), ["New", ""], "{damage}");
    }
}

#[test]
fn a_deleted_runtime_directory_is_made_again_with_the_text() {
    let mut rig = Rig::new("epson", "");
    rig.nodes.write("line1", "Total\n");
    fs::remove_dir_all(rig.daemon.path("run")).unwrap();
    cure(&rig.daemon, "poledisp0.mirror has been deleted");
    assert_eq!(mirrored(&rig.nodes), ["Total", ""]);
    assert!(rig.daemon.path("run/poledisp.pid").exists());
    rig.daemon.stop(Signal::SIGKILL);
    rig.daemon.restart();
    assert_eq!(rig.nodes.screen(), ["Total", ""]);
}

#[test]
fn a_deleted_or_replaced_link_and_a_deleted_lock_are_made_again() {
    let rig = Rig::new("epson", "");
    let link = rig.daemon.path("dev/poledisp0");
    fs::remove_file(&link).unwrap();
    fs::remove_file(rig.daemon.path("dev/.poledisp.lock")).unwrap();
    cure(&rig.daemon, "dev/poledisp0 has been deleted");
    let error = stderr(rig.daemon.serve_command().output().unwrap());
    assert!(error.contains("dev is in use by another poledisp"), "{error}");

    fs::remove_file(&link).unwrap();
    fs::write(&link, "Hello").unwrap();
    cure(&rig.daemon, "dev/poledisp0 is not the daemon's link");
    assert_eq!(fs::read_to_string(link.with_extension("old")).unwrap(), "Hello");
    rig.nodes.write("line1", "Back\n");
    assert_eq!(rig.device_screen(), ["Back", ""]);
}

#[test]
fn after_a_lazy_unmount_a_reload_mounts_again_and_open_nodes_go_on() {
    let mut rig = Rig::new("epson", "");
    let mut held = rig.nodes.open("line1");
    let mount = rig.daemon.path("dev/.poledisp");
    stdout(Command::new("fusermount3").arg("-uz").arg(mount).output().unwrap());
    cure(&rig.daemon, "running, but nothing is mounted");
    held.write_all(b"Old handle\n").unwrap();

    let mount_threads = || {
        let tasks = fs::read_dir(format!("/proc/{}/task", rig.daemon.pid())).unwrap().flatten();
        let names = tasks.filter_map(|task| fs::read_to_string(task.path().join("comm")).ok());
        names.filter(|name| name == "answers\n").count()
    };
    assert_eq!(mount_threads(), 2);
    drop(held);
    eventually(mount_threads, 1);
    rig.nodes.write("line2", "New mount\n");
    assert_eq!(rig.device_screen(), ["Old handle", "New mount"]);
    assert_eq!(rig.daemon.stop(Signal::SIGTERM).code(), Some(0));
}

#[test]
fn files_that_another_users_daemon_has_left_do_not_stop_the_start() {
    let mut daemon = Daemon::start(&display(0, "epson", "sim", ""));
    for file in fs::read_dir(daemon.path("run")).unwrap() {
        fs::set_permissions(file.unwrap().path(), Permissions::from_mode(0o000)).unwrap();
    }
    daemon.stop(Signal::SIGKILL);
    daemon.restart_with(daemon.serve_command_without_privilege());
    daemon.nodes(0).write("line1", "Started\n");
    assert_eq!(mirrored(&daemon.nodes(0)), ["Started", ""]);
}

#[test]
fn a_lock_that_cannot_be_opened_still_counts_while_its_daemon_runs() {
    let daemon = Daemon::start("");
    fs::set_permissions(daemon.path("dev/.poledisp.lock"), Permissions::from_mode(0o000)).unwrap();
    let error = stderr(daemon.serve_command_without_privilege().output().unwrap());
    assert!(error.contains(&format!("another poledisp (process {})", daemon.pid())), "{error}");
}

#[test]
fn new_files_belong_to_the_owner_of_the_runtime_directory() {
    let daemon = Daemon::start("");
    let owner = if geteuid().is_root() { 54_321 } else { geteuid().as_raw() };
    chown(daemon.path("run"), Some(owner), None).unwrap();
    daemon.reload(&display(0, "epson", "sim", ""));
    for file in ["run/poledisp0.mirror", "run/poledisp0.saved"] {
        assert_eq!(fs::metadata(daemon.path(file)).unwrap().uid(), owner, "{file}");
    }
}

#[test]
fn a_link_that_the_service_has_left_is_taken_over() {
    let daemon = Daemon::start("");
    let (link, root) = (daemon.path("com1"), daemon.path("dev").canonicalize().unwrap());
    symlink(root.join(".poledisp.ttys/0/tty"), &link).unwrap();
    daemon.reload(&display(0, "epson", "sim", &format!("links = [{link:?}]")));
    assert_eq!(fs::read_link(link).unwrap(), root.join(".poledisp/0/tty"));
}

#[test]
fn a_file_that_has_no_room_is_named() {
    let mut daemon = Daemon::start(&display(0, "epson", "sim", ""));
    daemon.stop(Signal::SIGTERM);
    fs::remove_dir_all(daemon.path("run")).unwrap();
    for (bytes, file) in [(0, "dev/.poledisp.lock"), (100, "run/poledisp0.mirror")] {
        let script = format!("trap '' XFSZ; exec prlimit --fsize={bytes} \"$@\"");
        let error =
            stderr(daemon.serve_command_under(&["sh", "-c", &script, "sh"]).output().unwrap());
        assert!(error.contains(&format!("{file}: File too large")), "{error}");
    }
}

#[test]
fn a_reload_that_runs_out_of_descriptors_can_be_undone() {
    let displays = |count| String::from_iter((0..count).map(|n| display(n, "epson", "sim", "")));
    let mut daemon = Daemon::start(&displays(1));
    // The limit decides which of a display's descriptors is the first to be refused.
    for limit in 64..71 {
        daemon.stop(Signal::SIGTERM);
        daemon.restart_with(daemon.serve_command_under(&["prlimit", &format!("--nofile={limit}")]));
        daemon.reload(&displays(20));
        assert!(daemon.log().contains("Too many open files"), "{}", daemon.log());
        daemon.reload(&displays(20));
        daemon.reload(&displays(2));
        assert!(daemon.log().ends_with("reloaded: 2 displays in dev\n"), "{}", daemon.log());
        assert!(!daemon.log().contains("kept the running"), "{}", daemon.log());
        daemon.nodes(1).write("line1", "Undone\n");
        daemon.nodes(1).sync();
        daemon.configure(&displays(1));
    }
}
