//! `doctor`, `add` and `identify` for a daemon that a user runs with a `--root` of their own.

use std::fs;
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, Stdio};

use nix::sys::signal::{Signal, kill, killpg};
use nix::unistd::Pid;

use crate::support::*;

/// A shell into which the commands of `doctor`'s first fault were pasted. Dropping this is Ctrl-C.
struct Pasted(Child);

impl Pasted {
    fn from_doctor(daemon: &Daemon) -> Pasted {
        let report = doctor_report(daemon);
        let after_fault = report.lines().skip_while(|line| !line.starts_with("FAULT")).skip(1);
        let commands: Vec<&str> =
            after_fault.map_while(|line| line.trim_start().strip_prefix("$ ")).collect();
        // Checked first, because root would otherwise start a daemon in the service's directories.
        assert!(commands.last().is_some_and(|it| it.contains("--runtime-dir")), "{report}");
        let script = format!("poledisp() {{ exec \"$0\" \"$@\"; }}\n{}", commands.join("\n"));
        let mut shell = Command::new("bash");
        shell.args(["-ec", &script]).arg(poledisp().get_program()).env_remove("NOTIFY_SOCKET");
        Pasted(shell.stderr(Stdio::null()).process_group(0).spawn().unwrap())
    }
}

impl Drop for Pasted {
    fn drop(&mut self) {
        let _ = killpg(Pid::from_raw(self.0.id() as i32), Signal::SIGINT);
        let _ = self.0.wait();
    }
}

#[test]
fn the_command_that_doctor_prints_starts_a_stopped_or_frozen_daemon() {
    for signal in [Signal::SIGTERM, Signal::SIGSTOP] {
        let mut daemon = Daemon::start(&display(0, "epson", "sim", ""));
        if signal == Signal::SIGSTOP {
            daemon.freeze();
        } else {
            daemon.stop(signal);
        }
        let _shell = Pasted::from_doctor(&daemon);
        eventually(|| daemon.path("dev/.run/poledisp0.mirror").exists(), true);
        eventually(|| daemon.nodes(0).try_write("line1", "Hello\n"), Ok(()));
    }
}

fn add(daemon: &Daemon, config: &str) -> String {
    let mut add = daemon.subcommand(&["add", "sim", "--model", "utc", "--number", "4"]);
    stdout(add.arg("--config").arg(daemon.path(config)).output().unwrap())
}

#[test]
fn identify_reloads_the_daemon() {
    let (daemon, device) = (Daemon::start(""), Device::new());
    let [root, config] =
        ["dev", "poledisp.toml"].map(|name| daemon.path(name).display().to_string());
    let arguments =
        ["identify", device.port(), "--baud", "115200", "--root", &root, "--config", &config];
    let said = stdout(run(&arguments, b"y\ny\n"));
    assert!(said.contains("Reloaded the daemon. The display is "), "{said}");
    assert_eq!(daemon.nodes(0).status("port"), device.port());
}

#[test]
fn add_says_so_if_the_daemon_reads_another_configuration() {
    let daemon = Daemon::start("");
    fs::create_dir(daemon.path("other")).unwrap();
    fs::write(daemon.path("other/poledisp.toml"), "").unwrap();
    let said = add(&daemon, "other/poledisp.toml");
    assert!(said.contains("but this display is not at "), "{said}");
}

#[test]
fn add_does_not_wait_for_a_frozen_daemon_to_reload() {
    let daemon = Daemon::start(&display(0, "epson", "sim", ""));
    daemon.freeze();
    let said = add(&daemon, "poledisp.toml");
    kill(daemon.pid(), Signal::SIGCONT).unwrap();
    assert!(said.contains("The daemon does not answer."), "{said}");
}

#[test]
fn add_signals_no_process_but_the_daemon() {
    let daemon = Daemon::start("");
    let mut other = Command::new("cat").stdin(Stdio::piped()).spawn().unwrap();
    fs::write(daemon.path("dev/.poledisp.lock"), other.id().to_string()).unwrap();
    let said = add(&daemon, "poledisp.toml");
    assert!(said.contains("or send it SIGHUP"), "{said}");
    assert!(other.wait().unwrap().success());
}
