//! `list`, `add`, `identify` and the numbers file. What needs a USB bus is checked in the guest.

use std::fs;
use std::path::PathBuf;
use std::process::Output;

use nix::sys::signal::Signal;
use serde_json::{Value, json};

use crate::support::*;

/// A `numbers.toml` in which a detected display has number 1.
const REMEMBERED: &str = "version = 1\n[[display]]\nnumber = 1\nmodel = \"cd5220\"\n\
    port = \"usb:0000:0001:A1@nowhere/1\"\n";

/// Runs a subcommand on the daemon's files. `answers` is its standard input.
fn run_for(daemon: &Daemon, arguments: &[&str], answers: &str) -> Output {
    let path = |name| daemon.path(name).to_str().unwrap().to_owned();
    let (root, config, state) = (path("dev"), path("poledisp.toml"), path("state"));
    let mut all = [arguments, &["--root", &root, "--config", &config]].concat();
    if arguments[0] != "list" {
        all.extend(["--state-dir", &state]);
    }
    run(&all, answers.as_bytes())
}

fn listed(daemon: &Daemon) -> Value {
    let listing = stdout(run_for(daemon, &["list", "--json"], ""));
    serde_json::from_str::<Value>(&listing).unwrap()["displays"].take()
}

fn drop_ins(daemon: &Daemon) -> Vec<String> {
    let entries = fs::read_dir(daemon.path("conf.d")).into_iter().flatten();
    let mut paths: Vec<PathBuf> = entries.map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths.iter().map(|path| fs::read_to_string(path).unwrap()).collect()
}

fn restart_with_numbers(daemon: &mut Daemon, contents: &str) {
    daemon.stop(Signal::SIGTERM);
    fs::create_dir_all(daemon.path("state")).unwrap();
    fs::write(daemon.path("state/numbers.toml"), contents).unwrap();
    daemon.restart();
}

#[test]
fn list_shows_running_displays_and_then_stopped_ones() {
    let mut daemon = Daemon::start(&display(3, "aedex", "sim", ""));
    let entry = |state| {
        json!([{"number": 3, "path": daemon.path("dev/poledisp3"), "state": state,
            "model": "aedex", "port": "sim", "device": null, "tty": null}])
    };
    let (online, stopped) = (entry("online"), entry("stopped"));
    eventually(|| listed(&daemon), online);
    let table = stdout(run_for(&daemon, &["list"], ""));
    assert!(table.contains("\npoledisp3  online  aedex  sim   -\n"), "{table}");
    daemon.stop(Signal::SIGTERM);
    assert_eq!(listed(&daemon), stopped);
}

#[test]
fn list_works_with_a_broken_configuration() {
    let daemon = Daemon::start(&display(0, "epson", "sim", ""));
    daemon.configure("nonsense");
    let output = run_for(&daemon, &["list"], "");
    assert!(String::from_utf8_lossy(&output.stderr).contains("poledisp.toml:2"));
    assert!(stdout(output).contains("poledisp0"));
}

#[test]
fn add_writes_a_new_file_that_the_daemon_takes() {
    let (first, device) = (display(0, "epson", "sim", ""), Device::new());
    let mut daemon = Daemon::start(&first);
    restart_with_numbers(&mut daemon, REMEMBERED);
    fs::create_dir(daemon.path("conf.d")).unwrap();
    fs::write(daemon.path("conf.d/display-2.toml"), "# Mine").unwrap();

    let said =
        stdout(run_for(&daemon, &["add", device.port(), "--model", "UTC", "--baud", "4800"], ""));
    assert!(said.contains("display-2-2.toml") && said.contains("Reloaded the daemon."), "{said}");
    let port = device.port();
    let written =
        format!("[[display]]\nnumber = 2\nport = \"{port}\"\nmodel = \"utc\"\nbaud = 4800\n");
    assert_eq!(drop_ins(&daemon), [&written, "# Mine"]);
    eventually(|| daemon.nodes(2).status("state"), "online");
}

#[test]
fn add_writes_nothing_that_would_break_the_configuration() {
    let rig = Rig::new("epson", "");
    let same_port = fs::canonicalize(rig.device.port()).unwrap();
    for (arguments, problem) in [
        (&[same_port.to_str().unwrap(), "--model", "epson"][..], "also the port of display 0"),
        (&["sim", "--model", "epson", "--number", "0"], "already a display 0"),
        (&["sim", "--model", "epson", "--address", "4"], "has no address"),
        (&["sim", "--model", "epsom"], "accepted: epson, cd5220"),
        (&["COM1", "--model", "epson"], "accepted: a path"),
        (&["/", "--model", "epson"], "not a serial port"),
    ] {
        let said = stderr(run_for(&rig.daemon, &[&["add"], arguments].concat(), ""));
        assert!(said.contains(problem), "{said}");
    }
    assert_eq!(drop_ins(&rig.daemon), [""; 0]);
}

#[test]
fn add_takes_a_port_that_is_not_there_yet_whatever_its_name() {
    let daemon = Daemon::start("");
    let said =
        stdout(run_for(&daemon, &["add", r#"/dev/no "such\ port'"#, "--model", "epson"], ""));
    assert!(said.contains("is not there now"), "{said}");
    assert_eq!(listed(&daemon)[0]["port"], r#"/dev/no "such\ port'"#);
}

#[test]
fn identify_finds_the_speed_and_the_set_and_writes_them_down() {
    let (mut daemon, device) = (Daemon::start(""), Device::new());
    // A running daemon would be reloaded, and clear the display.
    daemon.stop(Signal::SIGTERM);
    let answers = "n\nn\nn\nY\n\nwhat\nno\nr\nyes\nklingon\npartner-cd5220\ny\n";
    let said = stdout(run_for(&daemon, &["identify", device.port()], answers));
    let card = ["[     cd5220     ]", "[  command set   ]"];
    assert!(said.contains("\"19200 baud\"") && said.contains(card[0]), "{said}");
    assert_eq!(decoded_screen("cd5220", &device.history()), card);
    assert_eq!(device.baud(), 19200);
    assert!(drop_ins(&daemon)[0].ends_with("model = \"partner-cd5220\"\nbaud = 19200\n"));
}

#[test]
fn identify_writes_the_framing_of_a_ba63_if_its_parity_is_off_or_the_user_gave_it() {
    for (arguments, answers, ending) in [
        (&[][..], "n\ny\ny\n\ny\n", "model = \"ba63\"\nbaud = 9600\n"),
        (&[], "y\nn\nn\nn\nn\ny\nba66\ny\n", "model = \"ba66\"\nbaud = 9600\nframing = \"8N1\"\n"),
        (
            &["--framing", "8O1"],
            "y\ny\n\ny\n",
            "model = \"ba63\"\nbaud = 9600\nframing = \"8O1\"\n",
        ),
    ] {
        let (mut daemon, device) = (Daemon::start(""), Device::new());
        daemon.stop(Signal::SIGTERM);
        stdout(run_for(&daemon, &[&["identify", device.port()], arguments].concat(), answers));
        assert!(drop_ins(&daemon)[0].ends_with(ending), "{:?}", drop_ins(&daemon));
    }
}

#[test]
fn identify_finds_a_numeric_display_by_its_eights() {
    let (mut daemon, device) = (Daemon::start(""), Device::new());
    daemon.stop(Signal::SIGTERM);
    let said = stdout(run_for(&daemon, &["identify", device.port(), "--baud", "2400"], "y\ny\n"));
    assert!(said.contains("digits only, and does it show 88888888?"), "{said}");
    assert_eq!(device.history(), bytes("0D*4 0C 1B 51 41 '88888888' 0D"));
    assert!(drop_ins(&daemon)[0].contains("model = \"led8\"\n"));
}

#[test]
fn identify_finds_an_alpha_sign_and_releases_it_whatever_the_answer() {
    for (answers, is_written) in [("q\n", false), ("y\nbetabrite\ny\n", true)] {
        let (mut daemon, device) = (Daemon::start(""), Device::new());
        daemon.stop(Signal::SIGTERM);
        let answers = "n\n".repeat(8) + answers;
        let output = run_for(&daemon, &["identify", device.port()], &answers);
        assert!(contains(&output.stdout, b"\"[alpha]\""), "{output:?}");
        let sent = bytes("'A0' 1B ' b[alpha]' 04 00*5 01 'Z00' 02 'A0' 04");
        assert!(device.history().ends_with(&sent), "{output:?}");
        assert_eq!(drop_ins(&daemon).concat().ends_with("model = \"betabrite\"\n"), is_written);
    }
}

#[test]
fn identify_writes_nothing_unless_it_is_told_to() {
    let (daemon, device) = (Daemon::start(""), Device::new());
    let identify =
        |answers: &str| run_for(&daemon, &["identify", device.port(), "--baud", "115200"], answers);
    assert!(stdout(identify("y\nn\n")).contains("Nothing was written"));
    assert!(stderr(identify("n\nq\n")).contains("stopped"));
    assert!(stderr(identify("y\n")).contains("stopped"));
    assert!(stderr(identify(&"n\n".repeat(30))).contains("no command set was legible"));
    assert_eq!(drop_ins(&daemon), [""; 0]);
}

#[test]
fn identify_leaves_a_running_display_alone_and_then_says_what_to_change() {
    let mut rig = Rig::new("epson", "");
    let port = rig.device.port();
    let said = stderr(run_for(&rig.daemon, &["identify", port], "y\n"));
    assert!(said.contains("is poledisp0 of a running daemon; stop it first"), "{said}");
    let other_daemon = Daemon::start("");
    let said = stderr(run_for(&other_daemon, &["identify", port], "y\n"));
    assert!(said.contains("in use by another program"), "{said}");
    assert_eq!(rig.sent(), b"");

    rig.daemon.stop(Signal::SIGTERM);
    let said = stdout(run_for(&rig.daemon, &["identify", port], "y\ny\n"));
    assert!(said.contains("Display 0 has this port") && said.contains("model = \"iee\""), "{said}");
    assert_eq!(drop_ins(&rig.daemon), [""; 0]);
}

#[test]
fn a_damaged_file_of_numbers_does_not_stop_the_daemon() {
    let mut daemon = Daemon::start(&display(0, "epson", "sim", ""));
    restart_with_numbers(&mut daemon, &REMEMBERED[..40]);
    daemon.await_log("numbers.toml is damaged");
    assert_eq!(
        fs::read_to_string(daemon.path("state/numbers.damaged-1")).unwrap(),
        REMEMBERED[..40]
    );
    assert_eq!(daemon.nodes(0).status("model"), "epson");
}

#[test]
fn a_usb_port_whose_device_is_away_has_nodes_that_take_text() {
    let daemon = Daemon::start(&display(0, "epson", "usb:0000:0001", ""));
    let nodes = daemon.nodes(0);
    nodes.write("line1", "Hello\n");
    assert_eq!(nodes.screen(), ["Hello", ""]);
    eventually(|| nodes.status("last_error"), "cannot open usb:0000:0001: not plugged in");
    assert_eq!(nodes.status("state"), "offline");
}
