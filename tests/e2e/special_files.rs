//! A FIFO or a device where the daemon expects a file.

use std::fs;
use std::os::unix::fs::symlink;
use std::path::Path;
use std::process::{Command, Output};

use nix::sys::signal::Signal;
use nix::sys::stat::Mode;
use nix::unistd::mkfifo;

use crate::support::*;

fn make_fifo(path: &Path) {
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    let _ = fs::remove_file(path);
    mkfifo(path, Mode::S_IRWXU).unwrap();
}

/// Runs `command`, and kills it if it hangs.
fn output_of(command: &Command) -> Output {
    let mut limited = Command::new("timeout");
    limited.args(["--signal=KILL", &TIME_LIMIT.as_secs().to_string()]);
    limited.arg(command.get_program()).args(command.get_args());
    limited.current_dir(command.get_current_dir().unwrap_or(Path::new("."))).output().unwrap()
}

fn check(daemon: &Daemon) -> Output {
    output_of(poledisp().args(["check", "--config"]).arg(daemon.path("poledisp.toml")))
}

#[test]
fn a_fifo_in_conf_d_is_refused_by_name_at_a_check_a_reload_and_a_start() {
    const REFUSAL: &str = "conf.d/pipe.toml: cannot be read: it is a FIFO, not a regular file";
    let config = display(0, "epson", "sim", "");
    let mut daemon = Daemon::start(&config);
    make_fifo(&daemon.path("conf.d/pipe.toml"));
    assert!(stderr(check(&daemon)).contains(REFUSAL));
    daemon.reload(&config);
    daemon.await_log(REFUSAL);
    assert_eq!(daemon.nodes(0).status("state"), "online");
    let advice = String::from_utf8(output_of(&doctor_command(&daemon)).stdout).unwrap();
    assert!(advice.contains("conf.d/pipe.disabled"), "{advice}");
    daemon.stop(Signal::SIGTERM);
    assert!(stderr(output_of(&daemon.serve_command())).contains(REFUSAL));
}

#[test]
fn a_link_to_a_port_is_refused_but_dev_null_and_a_shells_pipe_are_read() {
    let (daemon, device) = (Daemon::start(""), Device::new());
    fs::create_dir(daemon.path("conf.d")).unwrap();
    symlink("/dev/null", daemon.path("conf.d/masked.toml")).unwrap();
    assert_eq!(stdout(check(&daemon)), "The configuration is valid.\n");
    symlink(device.port(), daemon.path("conf.d/port.toml")).unwrap();
    assert!(stderr(check(&daemon)).contains("port.toml: cannot be read: it is a device"));

    let piped = run(&["check", "--config", "/dev/stdin"], display(7, "utc", "sim", "").as_bytes());
    assert!(stdout(piped).starts_with("poledisp7: utc"));
}

#[test]
fn a_fifo_in_place_of_a_stored_file_does_not_hang_the_start() {
    let mut daemon = Daemon::start("");
    daemon.stop(Signal::SIGTERM);
    let links = format!("links = [{:?}]", daemon.path("till"));
    daemon.configure(&display(0, "bd202", "sim", &links));
    for name in ["state/poledisp0.toml", "state/numbers.toml", "dev/.poledisp.links"] {
        make_fifo(&daemon.path(name));
    }
    daemon.restart();
    for name in ["poledisp0.toml", "numbers.toml", ".poledisp.links"] {
        daemon.await_log(&format!("{name}: it is a FIFO"));
    }
    assert_eq!(daemon.nodes(0).status("state"), "online");
}
