//! M1000 signs: a shared port, flow control, fonts, pictures, and a serial device server.

use std::io::{Read, Write};
use std::net::TcpListener;

use nix::sys::signal::Signal;
use poledisp::mirror::Reader;

use crate::support::*;

#[test]
fn ninety_nine_signs_share_a_port_and_a_busy_one_starves_none() {
    let device = Device::new();
    let sign = |address| m1000_at(address, &device) + "baud = 460800\n";
    let daemon = Daemon::start(&(1..=99).map(sign).collect::<String>());
    for address in 2..=99 {
        daemon.nodes(address).write("line1", format!("Sign {address}\n"));
    }
    let mut busy = daemon.nodes(1).open("line1");
    let mut count = 0;
    let still_blank = || {
        count += 1;
        busy.write_all(format!("{count}\n").as_bytes()).unwrap();
        let wire = device.history();
        (2..=99).filter(|address| !contains(&addressed_to(*address, &wire), b"Sign")).count()
    };
    eventually(still_blank, 0);
    let wire = device.history();
    for address in [2, 10, 99] {
        assert_eq!(
            decoded_screen("m1000", &addressed_to(address, &wire)),
            [format!("Sign {address}"), String::new()]
        );
    }
    assert!(wire.split_inclusive(|byte| *byte == b'\r').all(|message| message.len() <= 256));
}

#[test]
fn a_broadcast_reaches_every_sign_on_the_port_and_no_other() {
    let device = Device::new();
    let sign = |address| m1000_at(address, &device);
    let config = (1..=3).map(sign).collect::<String>() + &display(4, "m1000", "sim", "");
    let mut daemon = Daemon::start(&config);
    daemon.nodes(2).bash("echo 'broadcast text Fire drill|Leave now' > control");
    daemon.nodes(3).bash("echo 'broadcast brightness 7' > control");
    for address in 1..=3 {
        let nodes = daemon.nodes(address);
        assert_eq!(nodes.screen(), ["Fire drill", "Leave now"]);
        assert_eq!(Reader::open(nodes.path("framebuffer")).unwrap().read().unwrap().brightness, 7);
        nodes.sync();
        let wire = addressed_to(address, &device.history());
        assert_eq!(decoded_screen("m1000", &wire), ["Fire drill", "Leave now"]);
    }
    assert_eq!(daemon.nodes(4).screen(), ["", ""]);

    daemon.nodes(3).write("font", "3");
    daemon.nodes(1).write("control", "broadcast line2 All clear");
    daemon.await_log("poledisp3: refused a broadcast from poledisp1");
    daemon.stop(Signal::SIGTERM);
    daemon.restart();
    assert_eq!(daemon.nodes(2).screen(), ["Fire drill", "All clear"]);

    daemon.nodes(1).write("control", "broadcast marquee passes=7 Sale");
    daemon.nodes(2).sync();
    let looped = bytes("1B '@' 1B '2;1S' '    Sale' 04 1B '7G' 0D");
    assert!(addressed_to(2, &device.history()).ends_with(&looped));
}

#[test]
fn raw_bytes_for_every_sign_do_not_spoil_a_neighbours_next_price() {
    let device = Device::new();
    let sign = |address| m1000_at(address, &device);
    let daemon = Daemon::start(&(1..=2).map(sign).collect::<String>());
    let to_every_sign = bytes("1B '3F' 0C 'Fire drill' 0D");
    for _ in 0..2 {
        daemon.nodes(2).write("line2", "Total 12.50\n");
        daemon.nodes(2).sync();
        daemon.nodes(1).write("raw", &to_every_sign);
        daemon.nodes(1).sync();
        device.take();
        daemon.nodes(2).write("line2", "Total 13.50\n");
        daemon.nodes(2).sync();
        let wire = [to_every_sign.clone(), addressed_to(2, &device.take())].concat();
        assert_eq!(decoded_screen("m1000", &wire), ["", "Total 13.50"]);
    }
}

#[test]
fn symbols_and_a_page_for_each_row_reach_the_sign_and_the_mirror() {
    let rig = Rig::new("m1000", "");
    rig.nodes.write("text", "☻ Хлеб\x03\x10\n► Żółć\n");
    assert_eq!(rig.device_screen(), ["☻ Хлеб", "► Żółć"]);
    let pixels = Reader::open(rig.nodes.path("framebuffer")).unwrap().read().unwrap().pixels;
    assert_eq!(pixels[..6], [0, 255, 255, 255, 0, 0]);
}

#[test]
fn a_program_for_one_sign_of_a_network_drives_any_model() {
    let rig = Rig::new("epson", "address = 10\ninput = \"m1000\"");
    rig.nodes.write("stream", bytes("1B '10A' 1B '1L' 1B '3;0S' 'Hello ' 0D 1B '11AOther' 0D"));
    rig.nodes.write("stream", bytes("1B '10A' 1B '2L' 'Total' 0D"));
    eventually(|| rig.nodes.screen()[0].contains("Hello Hello"), true);
    assert_eq!(rig.device_screen()[1], "Total");
}

#[test]
fn a_programs_font_and_dots_reach_the_sign_again_after_a_restart() {
    let mut rig = Rig::new("m1000", r#"input = "m1000""#);
    rig.nodes.write("stream", bytes("1B '3F' 1B '0;2H' 'Big' 1B '15;119p' 0D"));
    let text = bytes("1B '0;2H' 1B '3F' 1B '0;0c' 'Big'");
    assert!(contains(&rig.sent(), &text));
    rig.daemon.stop(Signal::SIGTERM);
    rig.daemon.restart();
    let sent = rig.sent();
    assert!(contains(&sent, &text) && contains(&sent, &bytes("1B '15;119c' '2'")));
    assert_eq!(rig.nodes.screen(), ["Big", ""]);
}

#[test]
fn xoff_pauses_sending_until_xon() {
    let rig = Rig::new("m1000", r#"flow_control = "xonxoff""#);
    rig.device.reply(&bytes("13"));
    eventually(|| rig.nodes.status("bytes_received"), "1");
    rig.nodes.bash("echo stale > line1; echo newest > line1");
    eventually(|| rig.nodes.status("state"), "stalled");
    assert_eq!(rig.device.take(), b"");
    rig.device.reply(&bytes("11"));
    assert!(
        rig.sent().ends_with(&bytes("'newest' 0D")) && !contains(&rig.device.history(), b"stale")
    );
}

#[test]
fn rows_and_columns_follow_the_font() {
    let rig = Rig::new("m1000", "scroll_step_ms = 0");
    rig.nodes.bash("echo 'Large letters' > line1; echo second > line2; echo 4 > font");
    assert_eq!(rig.nodes.read("screen"), "Large le\n");
    assert_eq!(rig.nodes.status("columns"), "8");
    assert!(contains(&rig.sent(), &bytes("1B '4F'")));
    assert_eq!(rig.nodes.try_write("line2", "x\n"), Err(libc::EOPNOTSUPP));
    assert_eq!(rig.nodes.try_write("font", "10"), Err(libc::EINVAL));
    rig.nodes.write("font", "1");
    assert_eq!(rig.device_screen(), ["Large letters", "second"]);
}

#[test]
fn a_bitmap_fills_the_panel_until_the_next_text() {
    let rig = Rig::new("m1000", "");
    let mirror = Reader::open(rig.nodes.path("framebuffer")).unwrap();
    let picture: Vec<u8> =
        (0..120 * 16).map(|index| if index % 120 < 3 { 255 } else { 0 }).collect();
    let file = [b"P5 120 16 255\n", &picture[..]].concat();
    rig.nodes.write_parts("bitmap", file.chunks(700));
    assert!(mirror.read().unwrap().pixels == picture && contains(&rig.sent(), &bytes("1B '+g'")));

    assert_eq!(rig.nodes.try_write("bitmap", "GIF89a and so on"), Err(libc::EINVAL));
    assert_eq!(rig.nodes.try_write("bitmap", "P4 4097 1\n"), Err(libc::EFBIG));
    assert!(mirror.read().unwrap().pixels == picture);
    rig.nodes.write("line1", "Text\n");
    assert_eq!(rig.device_screen(), ["Text", ""]);
}

#[test]
fn the_mirrors_pixels_follow_a_raw_script() {
    let rig = Rig::new("m1000", "");
    let mirror = Reader::open(rig.nodes.path("framebuffer")).unwrap();
    rig.nodes.write("raw", bytes("1B '@' 0C 1B '3;7p' 1B '2W' 0C 1B '5;9p' 1B '2W' 1B '0G' 0D"));
    let lit = || mirror.read().unwrap().pixels.iter().position(|intensity| *intensity > 0);
    for pixel in [3 * 120 + 7, 5 * 120 + 9, 3 * 120 + 7] {
        eventually(lit, Some(pixel));
    }
}

#[test]
fn a_sign_behind_a_device_server_is_reconnected() {
    let server = TcpListener::bind("127.0.0.1:0").unwrap();
    let daemon =
        Daemon::start(&display(0, "m1000", &format!("tcp:{}", server.local_addr().unwrap()), ""));
    let nodes = daemon.nodes(0);
    nodes.write("line1", "Over the network\n");
    server.set_nonblocking(true).unwrap();
    for connections in ["1", "2"] {
        eventually(|| nodes.status("connections"), connections);
        let (mut socket, _) = server.accept().unwrap();
        nodes.sync();
        socket.set_nonblocking(true).unwrap();
        let mut wire = Vec::new();
        let _ = socket.read_to_end(&mut wire);
        assert_eq!(decoded_screen("m1000", &wire), ["Over the network", ""]);
    }
    drop(server);
    eventually(|| nodes.status("last_error").contains("refused"), true);
    assert_eq!(nodes.status("state"), "offline");
}
