//! Reloads that move displays between ports.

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
