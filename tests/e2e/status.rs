//! `status`, for people and for Prometheus.

use std::io::{BufRead, BufReader};
use std::process::Stdio;

use nix::sys::signal::{Signal, kill};

use crate::support::*;

fn one_online_one_unplugged() -> (Daemon, Device) {
    let device = Device::unplugged();
    let replaces = format!("replaces = {:?}", device.port());
    let config = display(0, "epson", "sim", "") + &display(2, "iee", device.port(), &replaces);
    let daemon = Daemon::start(&config);
    daemon.nodes(0).write("line1", "Secret purchase\n");
    daemon.nodes(0).sync();
    (daemon, device)
}

fn metrics(daemon: &Daemon) -> String {
    stdout(daemon.subcommand(&["status", "--prometheus"]).output().unwrap())
}

#[test]
fn people_get_a_row_for_each_display_and_its_error() {
    let (daemon, device) = one_online_one_unplugged();
    let table = stdout(daemon.subcommand(&["status"]).output().unwrap());
    let words: Vec<Vec<&str>> =
        table.lines().map(|line| line.split_whitespace().collect()).collect();
    let sent = daemon.nodes(0).status("bytes_sent");
    assert_eq!(words[1], ["poledisp0", "online", "epson", "sim", "9600", "content", &sent, "0"]);
    assert_eq!(words[2][..4], ["poledisp2", "offline", "iee", device.port()]);
    assert!(table.contains(&format!("poledisp2: cannot open {}", device.port())), "{table}");

    assert!(!stdout(daemon.subcommand(&["status", "2"]).output().unwrap()).contains("poledisp0"));
    assert!(
        stderr(daemon.subcommand(&["status", "9"]).output().unwrap()).contains("no such display")
    );
}

#[test]
fn metrics_have_every_counter_and_no_customers_text() {
    let (daemon, _device) = one_online_one_unplugged();
    let text = metrics(&daemon);
    for sample in [
        "poledisp_up 1",
        r#"poledisp_display_online{display="0"} 1"#,
        r#"poledisp_display_state{display="2",state="offline"} 1"#,
        &format!(
            "poledisp_sent_bytes_total{{display=\"0\"}} {}",
            daemon.nodes(0).status("bytes_sent")
        ),
    ] {
        assert!(text.lines().any(|line| line == sample), "no {sample} in {text}");
    }
    assert!(!text.contains("Secret"));
    let documented: Vec<&str> = include_str!("../../docs/monitoring.md")
        .lines()
        .filter_map(|line| line.strip_prefix("| `poledisp_")?.split('`').next())
        .collect();
    assert!(documented.contains(&"up"), "the manual's table of metrics was not found");
    for name in documented {
        assert!(text.contains(&format!("# TYPE poledisp_{name} ")), "{name} is only in the manual");
    }
}

#[test]
fn metrics_say_when_the_daemon_is_frozen_dead_or_stopped() {
    let (mut daemon, _device) = one_online_one_unplugged();
    daemon.freeze();
    let frozen = daemon.subcommand(&["status", "--prometheus"]).output();
    daemon.stop(Signal::SIGKILL);
    for text in [stdout(frozen.unwrap()), metrics(&daemon)] {
        assert!(text.contains("\npoledisp_up 0\n"), "{text}");
        assert!(text.contains("\npoledisp_display_online{display=\"0\"} 0\n"), "{text}");
    }
    assert!(
        stderr(daemon.subcommand(&["status"]).output().unwrap()).contains("the daemon has died")
    );

    daemon.restart();
    daemon.reload("");
    assert!(metrics(&daemon).ends_with("# TYPE poledisp_up gauge\npoledisp_up 1\n"));
    daemon.stop(Signal::SIGTERM);
    assert!(metrics(&daemon).ends_with("# TYPE poledisp_up gauge\npoledisp_up 0\n"));
}

#[test]
fn metrics_do_not_wait_a_second_time_for_a_frozen_daemon() {
    let daemon = Daemon::start(&display(0, "epson", "sim", ""));
    daemon.freeze();
    let mut command = daemon.subcommand(&["status", "--prometheus"]);
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let complaint = BufReader::new(child.stderr.as_mut().unwrap()).lines().next();
    // A second request would be answered from now on.
    kill(daemon.pid(), Signal::SIGCONT).unwrap();
    assert!(complaint.unwrap().unwrap().contains("the daemon does not answer"));
    assert!(stdout(child.wait_with_output().unwrap()).contains("\npoledisp_up 0\n"));
}
