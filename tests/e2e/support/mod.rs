//! What the tests share: a daemon in a temporary directory, and ptys that stand in for devices.
//!
//! A close can come late, because another test's child process holds a copy of every handle until
//! its `exec`. So end each message with its lines. To test what a close does, use [`Nodes::bash`].

mod console;
mod daemon;
mod device;
#[path = "../../../src/test_notation.rs"]
mod notation;
mod own_network;
mod service;

pub use console::Console;
pub use daemon::{Daemon, Nodes};
pub use device::Device;
pub use notation::{bytes, contains, rows};
pub use own_network::{has_own_network, set_network};
pub use service::Service;

use std::fmt::Debug;
use std::fs::File;
use std::io::Write;
use std::process::{Command, Output, Stdio};
use std::thread;
use std::time::{Duration, Instant};

/// How long to wait before calling something a hang. No test depends on being quick.
pub const TIME_LIMIT: Duration = Duration::from_secs(30);

pub fn poledisp() -> Command {
    Command::new(env!("CARGO_BIN_EXE_poledisp"))
}

/// Runs `poledisp` with `input` on its standard input.
pub fn run(arguments: &[&str], input: &[u8]) -> Output {
    let mut command = poledisp();
    let mut child = command
        .args(arguments)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let _ = child.stdin.take().unwrap().write_all(input);
    child.wait_with_output().unwrap()
}

/// The standard output of a program that has to succeed.
#[track_caller]
pub fn stdout(output: Output) -> String {
    assert!(
        output.status.success(),
        "{}: {}",
        output.status,
        String::from_utf8_lossy(&output.stderr)
    );
    String::from_utf8(output.stdout).unwrap()
}

/// The standard error of a program that has to fail.
#[track_caller]
pub fn stderr(output: Output) -> String {
    assert!(!output.status.success(), "it succeeded: {}", String::from_utf8_lossy(&output.stdout));
    String::from_utf8(output.stderr).unwrap()
}

/// `poledisp doctor`, aimed at this daemon and its configuration.
pub fn doctor_command(daemon: &Daemon) -> Command {
    let mut command = daemon.subcommand(&["doctor"]);
    command.arg("--config").arg(daemon.path("poledisp.toml"));
    command
}

/// What `doctor` prints, whether or not it finds a fault.
pub fn doctor_report(daemon: &Daemon) -> String {
    String::from_utf8(doctor_command(daemon).output().unwrap().stdout).unwrap()
}

/// The error is an errno.
pub fn fsync(file: &File) -> Result<(), i32> {
    file.sync_all().map_err(|error| error.raw_os_error().unwrap())
}

/// Calls `look` again and again until it returns `expected`. Fails after [`TIME_LIMIT`].
#[track_caller]
pub fn eventually<T: PartialEq<E> + Debug, E: Debug>(mut look: impl FnMut() -> T, expected: E) {
    let deadline = Instant::now() + TIME_LIMIT;
    loop {
        let seen = look();
        if seen == expected {
            return;
        }
        assert!(Instant::now() < deadline, "waited for {expected:?}, and last saw {seen:?}");
        thread::sleep(Duration::from_millis(5));
    }
}

/// The rows that a device of this `model` shows after it has received `wire`.
pub fn decoded_screen(model: &str, wire: &[u8]) -> Vec<String> {
    rows(stdout(run(&["decode", "--screen", "--input", model], wire)).lines())
}

/// A `[[display]]` table. `more` holds further keys. Unless it says otherwise, there is no
/// power-up delay and no refresh, so the device gets only the bytes that the test causes.
pub fn display(number: usize, model: &str, port: &str, more: &str) -> String {
    let quiet = ["power_up_ms", "refresh_s"].into_iter().filter(|key| !more.contains(key));
    let quiet: String = quiet.map(|key| format!("{key} = 0\n")).collect();
    format!(
        "[[display]]\nnumber = {number}\nmodel = \"{model}\"\nport = \"{port}\"\n{quiet}{more}\n"
    )
}

/// The table of an M1000 whose number is its address.
pub fn m1000_at(address: usize, device: &Device) -> String {
    display(address, "m1000", device.port(), &format!("address = {address}"))
}

/// The messages on `wire` that are for the M1000 at `address`.
pub fn addressed_to(address: usize, wire: &[u8]) -> Vec<u8> {
    let prefix = bytes(&format!("1B '{address:02}A'"));
    wire.split_inclusive(|byte| *byte == b'\r')
        .filter(|message| message.starts_with(&prefix))
        .flatten()
        .copied()
        .collect()
}

/// A daemon with one display on a pty. The bytes that initialise the device have already been
/// taken, so [`Rig::sent`] returns only what the test causes.
pub struct Rig {
    pub nodes: Nodes,
    pub daemon: Daemon,
    pub device: Device,
    model: String,
}

impl Rig {
    pub fn new(model: &str, more: &str) -> Rig {
        let device = Device::new();
        let config = display(0, model, device.port(), more);
        Rig::with_config(model, device, &config)
    }

    /// `config` has to make `device` display 0, as a `model`.
    pub fn with_config(model: &str, device: Device, config: &str) -> Rig {
        let daemon = Daemon::start(config);
        let rig = Rig { nodes: daemon.nodes(0), daemon, device, model: model.to_owned() };
        rig.sent();
        rig
    }

    /// The bytes that have reached the device since the last call, once nothing is pending.
    pub fn sent(&self) -> Vec<u8> {
        self.nodes.sync();
        self.device.take()
    }

    /// What the device shows, once nothing is pending.
    pub fn device_screen(&self) -> Vec<String> {
        self.nodes.sync();
        decoded_screen(&self.model, &self.device.history())
    }
}
