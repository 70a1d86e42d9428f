//! A numeric display: its nodes, its picture in `watch`, and a till that was written for one.

use nix::sys::signal::Signal;
use vt100::Color;

use crate::support::*;

#[test]
fn a_price_and_a_lamp_outlast_a_replug_and_a_restart() {
    let mut rig = Rig::new("led8", "");
    rig.nodes.write("annunciators", "total\n");
    rig.sent();
    rig.nodes.write("text", "Sofa\nSumme\t1\u{202F}204,50\u{A0}€\n");
    let number = bytes("1B 73 32 1B 51 41 '1204.50' 0D");
    assert_eq!(rig.sent(), number);
    assert_eq!(
        ["baud", "digits", "lamps"].map(|key| rig.nodes.status(key)),
        ["2400", "1204.50", "total"]
    );
    assert_eq!(rig.nodes.try_write("annunciators", "5\n"), Err(libc::EINVAL));

    rig.daemon.stop(Signal::SIGTERM);
    rig.device.take();
    rig.daemon.restart();
    assert!(rig.sent().ends_with(&number));
    rig.device.unplug();
    eventually(|| rig.nodes.status("state"), "offline");
    rig.device.plug_in();
    eventually(|| rig.nodes.status("state"), "online");
    assert!(rig.sent().ends_with(&number));
}

#[test]
fn a_tills_drawer_command_is_counted_and_not_passed_on() {
    let rig = Rig::new("led8", "input = \"led8\"");
    rig.nodes.write("stream", bytes("02 4D 1B 73 34 1B 51 41 '0.50' 0D"));
    assert_eq!(rig.sent(), bytes("1B 73 34 1B 51 41 '0.50' 0D"));
    assert_eq!(rig.nodes.status("unknown_commands"), "1");
}

#[test]
fn watch_draws_lit_and_unlit_segments_and_the_lamps() {
    let daemon = Daemon::start(&display(0, "led8", "sim", ""));
    let nodes = daemon.nodes(0);
    nodes.write("line1", "Change 7\n");
    nodes.write("annunciators", "change\n");
    let mut console = Console::start(&daemon.subcommand(&["watch"]));
    console.await_text("● CHANGE");
    // The left and the right upright of the last digit.
    let mut uprights =
        || [66, 71].map(|column| console.screen().cell(2, column).unwrap().fgcolor());
    eventually(&mut uprights, [234, 196].map(Color::Idx));
    nodes.write("line1", "Change 6\n");
    eventually(&mut uprights, [196, 234].map(Color::Idx));
}
