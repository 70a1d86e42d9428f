//! Real till libraries and `stty`, used on the `tty` node.

use std::path::Path;
use std::process::Command;

use nix::sys::termios::tcgetattr;

use crate::support::*;

/// Runs a program of `tests/clients` on the rig's `tty`, and returns what it prints.
#[track_caller]
fn client(rig: &Rig, library: &str, arguments: &[&str]) -> String {
    let project = Path::new(env!("CARGO_MANIFEST_DIR"));
    assert!(
        project.join("target/clients/installed").exists(),
        "the Python till libraries are not in target/clients: run `make clients` or `make test`"
    );
    let mut command = Command::new("timeout");
    command.arg((2 * TIME_LIMIT).as_secs().to_string());
    command.arg(project.join("target/clients/bin/python"));
    command.arg(project.join(format!("tests/clients/with_{library}.py")));
    command.arg(rig.nodes.path("tty")).args(arguments).env("PYTHONUTF8", "1");
    stdout(command.output().unwrap())
}

#[track_caller]
fn await_screen(rig: &Rig, expected: [&str; 2]) {
    eventually(|| rig.nodes.screen(), expected);
    assert_eq!(rig.device_screen(), expected);
}

#[test]
fn pyserial_reaches_another_kind_of_display_and_not_its_port_settings() {
    let rig = Rig::new("cd5220", "baud = 4800");
    let settings = tcgetattr(rig.device.terminal()).unwrap();
    client(&rig, "pyserial", &["sale"]);
    await_screen(&rig, ["Käse", "2.50"]);
    assert_eq!(tcgetattr(rig.device.terminal()).unwrap(), settings);
}

#[test]
fn pyserial_reads_the_identity_of_a_display_that_is_not_there() {
    let rig = Rig::new("epson", r#"input = "iee""#);
    assert_eq!(client(&rig, "pyserial", &["identity"]), "D,2,IEE.38470,-01\r");
    assert_eq!(rig.sent(), b"");
}

#[test]
fn pyserial_reopens_at_7e1() {
    let rig = Rig::new("epson", "");
    rig.nodes.bash("stty -F tty sane");
    client(&rig, "pyserial", &["seven_even"]);
    await_screen(&rig, ["Open 500", ""]);
}

#[test]
fn pyposdisplay_redraws_and_only_the_change_is_sent() {
    let rig = Rig::new("epson", "");
    client(&rig, "pyposdisplay", &["bixolon", "Tea 2.50", "Total 2.50"]);
    await_screen(&rig, ["Tea 2.50", "Total 2.50"]);
    // A notice hides the steps of the redraw, however slowly they arrive.
    rig.nodes.write("notice_ms", "60000");
    rig.nodes.write("notice", "Tea 2.50\nTotal 2.50\n");
    rig.sent();
    client(&rig, "pyposdisplay", &["bixolon", "Tea 2.50", "Total 7.50"]);
    eventually(|| rig.nodes.read("line2").trim_end().to_owned(), "Total 7.50");
    rig.nodes.bash(": > notice");
    assert_eq!(rig.sent(), bytes("1F 24 07 02 '7'"));
}

#[test]
fn each_driver_of_pyposdisplay_works_on_an_aedex_display() {
    let rig = Rig::new("aedex", "");
    for driver in ["bixolon", "epson", "labau"] {
        client(&rig, "pyposdisplay", &[driver, driver, "Total 2.50"]);
        await_screen(&rig, [driver, "Total 2.50"]);
    }
}

#[test]
fn python_escpos_shows_its_code_pages_and_prints() {
    let rig = Rig::new("epson", "printer = true\nprint_job_gap_ms = 50");
    client(&rig, "escpos", &["Café\nTotal €2", "RECEIPT\n"]);
    let receipt = bytes("'RECEIPT' 0A");
    eventually(|| contains(&rig.device.history(), &receipt), true);
    await_screen(&rig, ["Café", "Total €2"]);
}

#[test]
fn stty_sets_and_reads_settings_that_never_reach_the_port() {
    let rig = Rig::new("epson", "");
    let settings = tcgetattr(rig.device.terminal()).unwrap();
    rig.nodes.bash("stty -F tty 1200 cstopb crtscts raw -echo -echoe -echok");
    assert_eq!(rig.nodes.bash("stty -F tty speed; printf Hi > tty"), "1200\n");
    eventually(|| rig.nodes.screen(), ["Hi", ""]);
    assert_eq!(rig.sent(), bytes("0B 'Hi'"));
    assert_eq!(tcgetattr(rig.device.terminal()).unwrap(), settings);
}
