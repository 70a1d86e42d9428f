//! Reloads that move displays between ports, or follow a change of the time zone.

use std::fs;

use nix::sys::signal::Signal;

use crate::support::*;

#[test]
fn a_sign_that_moves_off_a_shared_port_is_painted_on_its_new_one_and_back() {
    let (shared, own) = (Device::new(), Device::new());
    let together = m1000_at(1, &shared) + &m1000_at(2, &shared);
    let daemon = Daemon::start(&together);
    let nodes = daemon.nodes(2);
    nodes.write("line1", "Moved\n");
    nodes.sync();

    daemon.reload(&(m1000_at(1, &shared) + &m1000_at(2, &own)));
    nodes.sync();
    assert!(contains(&own.history(), b"Moved"));

    shared.take();
    daemon.reload(&together);
    nodes.sync();
    assert!(contains(&shared.take(), b"Moved"));
    assert_eq!(daemon.nodes(1).status("connections"), "1");
}

#[test]
fn a_sign_that_moves_to_a_missing_port_is_offline() {
    let (shared, missing) = (Device::new(), Device::unplugged());
    let daemon = Daemon::start(&(m1000_at(1, &shared) + &m1000_at(2, &shared)));
    daemon.reload(&(m1000_at(1, &shared) + &m1000_at(2, &missing)));
    assert_eq!([1, 2].map(|number| daemon.nodes(number).status("state")), ["online", "offline"]);
}

#[test]
fn the_idle_text_takes_a_new_time_zone_at_the_next_reload() {
    let config = display(0, "epson", "sim", "idle_after_s = 1\nidle_text = \"%z\"");
    let mut daemon = Daemon::start(&config);
    let zone = daemon.path("zone");
    // The shortest zone file of RFC 8536: no transitions, and one offset in seconds.
    let set_zone = |offset: &str| {
        let file = format!("'TZif' 00*32 00 00 00 01 00 00 00 04 {offset} 00 00 'ABC' 00");
        fs::write(&zone, bytes(&file)).unwrap();
    };
    set_zone("00 00 0E 10");
    daemon.stop(Signal::SIGTERM);
    let mut serve = daemon.serve_command();
    serve.env("TZ", &zone);
    daemon.restart_with(serve);
    eventually(|| daemon.nodes(0).screen(), ["+0100", ""]);

    set_zone("00 00 1C 20");
    daemon.reload(&config);
    eventually(|| daemon.nodes(0).screen(), ["+0200", ""]);
}
