//! `tty` where it is a pty. The guest's checks cover CUSE.

use std::fs::{self, File, OpenOptions};
use std::io::{ErrorKind, Read, Write};
use std::os::unix::fs::{MetadataExt, OpenOptionsExt};

use nix::sys::signal::{Signal, kill};
use nix::sys::termios::{FlushArg, tcdrain, tcflush};

use crate::support::*;

fn open_tty(nodes: &Nodes, flags: i32) -> File {
    let mut options = OpenOptions::new();
    options.read(true).write(true).custom_flags(libc::O_NOCTTY | flags);
    options.open(nodes.path("tty")).unwrap()
}

#[track_caller]
fn await_reply(tty: &mut File, expected: &[u8]) {
    let mut reply = Vec::new();
    eventually(
        || {
            let _ = tty.read_to_end(&mut reply);
            reply.clone()
        },
        expected,
    );
}

#[test]
fn it_belongs_to_the_group_and_holds_up_no_reader_of_the_directory() {
    let rig = Rig::new("epson", "");
    assert_eq!(rig.nodes.status("tty"), "pty");
    let [tty, line] = ["tty", "line1"].map(|node| fs::metadata(rig.nodes.path(node)).unwrap());
    assert_eq!((tty.mode() & 0o777, tty.gid()), (0o660, line.gid()));
    rig.nodes.write("line1", "Hi\n");
    assert!(rig.nodes.bash("timeout 30 cat tty; timeout 30 grep . *").contains("line1:Hi"));
}

#[test]
fn a_command_survives_a_reopening() {
    let rig = Rig::new("epson", "");
    rig.nodes.bash(r"printf '\x1f$' > tty; printf '\x03\x02' > tty; printf Hi > tty");
    eventually(|| rig.nodes.screen(), ["", "  Hi"]);
    assert_eq!(rig.sent(), bytes("1F 24 03 02 'Hi'"));
}

#[test]
fn replies_go_to_the_node_that_asked() {
    let rig = Rig::new("epson", r#"input = "bd202""#);
    let (mut stream, mut tty) = (rig.nodes.open("stream"), open_tty(&rig.nodes, 0));
    stream.write_all(&bytes("04 01 50 FF 17")).unwrap();
    tty.write_all(&bytes("04 01 50 31 17")).unwrap();
    await_reply(&mut tty, &bytes("06"));
    await_reply(&mut stream, &bytes("15"));
}

#[test]
fn a_cooked_tty_neither_echoes_nor_edits_a_reply() {
    let rig = Rig::new("epson", r#"input = "iee""#);
    let mut tty = open_tty(&rig.nodes, libc::O_NONBLOCK);
    rig.nodes.bash("stty -F tty sane");
    tty.write_all(&bytes("1B 05 49")).unwrap();
    await_reply(&mut tty, &bytes("'D,2,IEE.38470,-01' 0D"));
    tty.write_all(b"Hi").unwrap();
    eventually(|| rig.nodes.screen(), ["Hi", ""]);
}

#[test]
fn a_till_that_never_reads_its_replies_is_not_held_up() {
    let rig = Rig::new("epson", r#"input = "iee""#);
    let mut tty = open_tty(&rig.nodes, 0);
    tty.write_all(&bytes("1B 05 49").repeat(20_000)).unwrap();
    tty.write_all(b"Done").unwrap();
    eventually(|| rig.nodes.screen(), ["Done", ""]);
}

#[test]
fn a_client_that_dies_leaves_it_neither_exclusive_nor_stopped() {
    let rig = Rig::new("epson", "");
    let script = "
import fcntl, os, sys, termios
flags, TIOCGEXCL = os.O_RDWR | os.O_NOCTTY, int(sys.argv[1])
dying = os.open('tty', flags)
fcntl.ioctl(dying, termios.TIOCEXCL)
termios.tcflow(dying, termios.TCOOFF)
os.close(dying)
following = os.open('tty', flags | os.O_NONBLOCK)
os.write(following, b'x')
print('exclusive:', any(fcntl.ioctl(following, TIOCGEXCL, b'????')))";
    let printed = rig.nodes.bash(&format!("python3 -c \"{script}\" {}", libc::TIOCGEXCL));
    assert_eq!(printed, "exclusive: False\n");
}

#[test]
fn a_flush_that_loses_a_price_is_logged_and_counted_and_doctor_notes_it() {
    let rig = Rig::new("epson", "");
    let mut tty = open_tty(&rig.nodes, 0);
    // Dropping unread replies, as pyserial does at each open, loses nothing of the till's.
    tcflush(&tty, FlushArg::TCIFLUSH).unwrap();
    tty.write_all(b"Total 2.50").unwrap();
    eventually(|| rig.nodes.screen(), ["Total 2.50", ""]);
    assert_eq!(rig.nodes.status("tty_flushes"), "0");

    // A flush spares only the 4 KiB that are ready for the daemon to read.
    rig.daemon.freeze();
    tty.write_all(&bytes("0B*4096 'Total 7.50'")).unwrap();
    tcdrain(&tty).unwrap();
    tcflush(&tty, FlushArg::TCOFLUSH).unwrap();
    kill(rig.daemon.pid(), Signal::SIGCONT).unwrap();
    tty.write_all(&bytes("1F 24 01 02 'Thank you'")).unwrap();
    eventually(|| rig.nodes.screen(), ["Total 2.50", "Thank you"]);

    assert_eq!(rig.nodes.status("tty_flushes"), "1");
    rig.daemon.await_log("poledisp0: tty: the till has flushed this pty");
    let report = doctor_report(&rig.daemon);
    assert!(report.contains("note   poledisp0: 1 flushes of the pty may have lost"), "{report}");
}

#[test]
fn a_stuck_display_holds_up_no_till() {
    let rig = Rig::new("epson", "");
    rig.device.set_draining(false);
    let mut tty = open_tty(&rig.nodes, 0);
    for sale in 1..=20_000 {
        tty.write_all(&bytes(&format!("0C 'Sale {sale}'"))).unwrap();
    }
    eventually(|| rig.nodes.screen(), ["Sale 20000", ""]);
    rig.device.set_draining(true);
    assert_eq!(rig.device_screen(), ["Sale 20000", ""]);
}

#[test]
fn a_full_printer_queue_holds_back_that_till_alone_and_loses_nothing() {
    let device = Device::new();
    let printing = display(0, "epson", device.port(), "printer = true\nbaud = 4000000");
    let daemon = Daemon::start(&(printing + &display(1, "epson", "sim", "")));
    daemon.nodes(0).sync();
    device.set_draining(false);

    let mut tty = open_tty(&daemon.nodes(0), libc::O_NONBLOCK);
    tty.write_all(&bytes("1B 3D 01")).unwrap();
    let job: Vec<u8> = (0..=u8::MAX).cycle().take(2 << 20).collect();
    let mut accepted = 0;
    eventually(
        || {
            loop {
                match tty.write(&job[accepted..]) {
                    Ok(count @ 1..) => accepted += count,
                    full => {
                        assert_eq!(full.unwrap_err().kind(), ErrorKind::WouldBlock);
                        break;
                    }
                }
            }
            daemon.log().contains("poledisp0: tty: at most 1 MiB can wait for the printer")
        },
        true,
    );
    daemon.nodes(1).write("tty", "Other");
    eventually(|| daemon.nodes(1).screen(), ["Other", ""]);

    device.take();
    device.set_draining(true);
    let mut wire = Vec::new();
    eventually(
        || {
            wire.extend(device.take());
            wire.len() >= 3 + accepted
        },
        true,
    );
    assert!(wire[..3 + accepted] == [&bytes("1B 3D 01"), &job[..accepted]].concat());
}

#[test]
fn a_flood_on_one_tty_holds_up_no_other_and_no_reload() {
    let config = display(0, "epson", "sim", "") + &display(1, "epson", "sim", "");
    let daemon = Daemon::start(&config);
    let mut flooded = open_tty(&daemon.nodes(0), 0);
    let flood = std::thread::spawn(move || while flooded.write_all(&[b'x'; 4096]).is_ok() {});
    eventually(|| daemon.nodes(0).screen()[0].len(), 20);
    daemon.nodes(1).write("tty", "Other");
    eventually(|| daemon.nodes(1).screen(), ["Other", ""]);
    daemon.reload(&display(1, "epson", "sim", ""));
    flood.join().unwrap();
}

#[test]
fn a_reload_keeps_the_tty_of_a_display_that_stays() {
    let daemon = Daemon::start(&(display(0, "epson", "sim", "") + &display(1, "epson", "sim", "")));
    let [mut staying, mut leaving] = [0, 1].map(|number| open_tty(&daemon.nodes(number), 0));
    daemon.reload(&display(0, "cd5220", "sim", ""));
    staying.write_all(b"Still here").unwrap();
    eventually(|| daemon.nodes(0).screen(), ["Still here", ""]);
    assert_eq!(leaving.write(b"x").unwrap_err().raw_os_error(), Some(libc::EIO));
}
