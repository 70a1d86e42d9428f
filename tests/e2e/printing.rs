//! Every byte for the printer prints once and in order, or its loss is counted, logged and reported.

use std::fs::{File, OpenOptions};
use std::io::{Read, Write};
use std::os::unix::fs::OpenOptionsExt;

use nix::sys::signal::Signal;
use nix::sys::termios::{ControlFlags, tcgetattr};

use crate::support::*;

const PRINTER: &str = "printer = true\nprint_job_gap_ms = 600000\n";
const XON_XOFF: &str = "flow_control = \"xonxoff\"\n";

fn receipt(length: usize) -> Vec<u8> {
    (b'a'..=b'z').cycle().take(length).collect()
}

/// A rig whose printer has sent XOFF after the first bytes of a job, which goes on with `rest`.
fn paused_in_mid_job(more: &str, rest: &[u8]) -> (Rig, File) {
    let rig = Rig::new("epson", &[PRINTER, XON_XOFF, more].concat());
    let mut printer = rig.nodes.open("printer");
    printer.write_all(b"HEAD").unwrap();
    eventually(|| fsync(&printer), Ok(()));
    rig.device.reply(&bytes("13"));
    printer.write_all(rest).unwrap();
    eventually(|| rig.nodes.status("last_error_kind"), "paused");
    (rig, printer)
}

#[track_caller]
fn assert_prints_whole(rig: &Rig, printer: &File, rest: &[u8]) {
    let result = || {
        // Reading the pty keeps it from filling.
        rig.device.history();
        fsync(printer)
    };
    eventually(result, Ok(()));
    assert!(contains(&rig.device.history(), &[&bytes("1B 3D 01 'HEAD'"), rest].concat()));
    assert_eq!(rig.nodes.status("lost_bytes"), "0");
}

#[test]
fn a_busy_printer_holds_its_job_for_longer_than_a_sign_may_and_the_till_goes_on() {
    let rest = receipt(6000);
    let (rig, printer) = paused_in_mid_job("baud = 115200", &rest);
    let before = rig.device.history().len();
    rig.nodes.write("stream", "Next sale");
    assert_eq!(fsync(&printer), Err(libc::EAGAIN));
    assert_eq!(rig.nodes.status("state"), "stalled");
    let report = doctor_report(&rig.daemon);
    assert!(report.contains("is busy (XOFF)") && report.contains("paper"), "{report}");
    assert!(!report.contains("poledisp serve"), "a restart would lose the job: {report}");
    // Without a printer, an XOFF ends after 10 s.
    std::thread::sleep(std::time::Duration::from_secs(11));
    assert_eq!(rig.device.history().len(), before);

    rig.device.reply(&bytes("11"));
    assert_prints_whole(&rig, &printer, &rest);
    drop(printer);
    assert_eq!(rig.device_screen(), ["Next sale", ""]);
}

#[test]
fn a_reload_that_keeps_the_port_keeps_the_job() {
    let rest = receipt(4000);
    let (rig, printer) = paused_in_mid_job("baud = 115200", &rest);
    for (model, more) in [("epson", "brightness = 1\nbaud = 115200"), ("cd5220", "baud = 57600")] {
        rig.daemon.reload(&display(
            0,
            model,
            rig.device.port(),
            &[PRINTER, XON_XOFF, more].concat(),
        ));
        assert_eq!(fsync(&printer), Err(libc::EAGAIN));
    }
    // This one also turns the flow control off, which ends the pause.
    rig.daemon.reload(&display(
        0,
        "cd5220",
        rig.device.port(),
        &[PRINTER, "baud = 57600"].concat(),
    ));
    assert_prints_whole(&rig, &printer, &rest);
    assert_eq!(rig.nodes.status("connections"), "1");
}

#[test]
fn a_job_that_an_unplug_cuts_fails_its_fsync_and_no_more_of_it_prints() {
    let (rig, mut printer) = paused_in_mid_job("", &receipt(4000));
    let printed = rig.device.history().iter().filter(|byte| byte.is_ascii_lowercase()).count();
    let mut other = rig.nodes.open("printer");
    other.write_all(b"OTHER").unwrap();
    rig.device.unplug();
    rig.daemon.await_log("bytes for the printer were lost: the port was closed or lost");
    rig.device.plug_in();
    printer.write_all(b"TAIL").unwrap();
    eventually(|| fsync(&other), Ok(()));
    assert_eq!(fsync(&printer), Err(libc::EIO));
    let lost: usize = rig.nodes.status("lost_bytes").parse().unwrap();
    // A burst may have left before the XOFF was read.
    assert!((4004 - printed..=4004).contains(&lost), "{lost} lost and {printed} printed");
    let wire = rig.device.history();
    assert!(wire.ends_with(b"OTHER") && !contains(&wire, b"abc") && !contains(&wire, b"TAIL"));
}

#[test]
fn a_reload_that_removes_the_printer_reports_the_lost_job_to_the_till() {
    let rig = Rig::new("epson", PRINTER);
    rig.device.set_draining(false);
    let mut till = rig.nodes.open("stream");
    till.write_all(&bytes("1B 3D 01 'RECEIPT' 1B 3D 02")).unwrap();
    eventually(|| rig.nodes.status("state"), "stalled");
    rig.daemon.reload(&display(0, "epson", rig.device.port(), ""));
    rig.device.set_draining(true);
    eventually(|| rig.nodes.status("state"), "online");
    assert_eq!((fsync(&till), rig.nodes.status("lost_bytes")), (Err(libc::EIO), "7".into()));
    rig.daemon.await_log("7 bytes for the printer were lost: the display no longer has a printer");
    assert!(rig.sent().starts_with(&bytes("1B 3D 02")));
}

#[test]
fn a_stop_in_mid_job_sends_the_last_screen_and_the_next_daemon_reports_the_loss() {
    let mut rig = Rig::new("epson", PRINTER);
    rig.nodes.write("printer", receipt(20_000));
    eventually(|| contains(&rig.device.history(), b"abc"), true);
    rig.nodes.write("line1", "Closed\n");
    rig.daemon.stop(Signal::SIGTERM);
    assert!(rig.daemon.log().contains("bytes for the printer were lost"), "{}", rig.daemon.log());
    assert_eq!(decoded_screen("epson", &rig.device.history()), ["Closed", ""]);
    let wire = rig.device.take();
    let job = &wire[3..];
    let printed = job.iter().take_while(|byte| byte.is_ascii_lowercase()).count();

    rig.daemon.restart();
    assert_eq!(rig.nodes.status("lost_bytes"), (20_000 - printed).to_string());
    assert!(stderr(rig.nodes.try_bash("sync printer")).contains("Input/output error"));
    eventually(|| rig.nodes.try_bash("sync printer").status.success(), true);
}

#[test]
fn the_daemon_after_a_kill_reports_what_was_queued_and_drops_the_rest_of_that_job() {
    let mut rig = Rig::new("epson", PRINTER);
    rig.device.set_draining(false);
    rig.nodes.write("stream", bytes("1B 3D 01 'HEAD'"));
    rig.daemon.stop(Signal::SIGKILL);
    rig.device.set_draining(true);
    rig.daemon.restart();
    rig.daemon.await_log("4 bytes for the printer were lost: the daemon ended");
    rig.nodes.write("stream", bytes("'TAIL' 1B 3D 02  1B 3D 01 'NEXT' 1B 3D 02"));
    let wire = rig.sent();
    assert!(contains(&wire, b"NEXT") && !contains(&wire, b"TAIL"));
    assert_eq!(rig.nodes.status("lost_bytes"), "8");
}

#[test]
fn the_printers_reply_goes_to_the_node_that_asked() {
    let rig = Rig::new("epson", &[PRINTER, XON_XOFF].concat());
    let question = bytes("10 04 01");
    let through_till = bytes("1B 3D 01 10 04 01 1B 3D 02");
    let mut files = ["stream", "tty", "printer"].map(|node| {
        let mut options = OpenOptions::new();
        options.read(true).write(true).custom_flags(libc::O_NOCTTY | libc::O_NONBLOCK);
        options.open(rig.nodes.path(node)).unwrap()
    });
    for (asker, request) in [&through_till, &through_till, &question].into_iter().enumerate() {
        files[asker].write_all(request).unwrap();
        let mut wire = Vec::new();
        let has_asked = || {
            wire.extend(rig.device.take());
            contains(&wire, &question)
        };
        eventually(has_asked, true);
        // Flow control is the daemon's business, so the XON is not passed on.
        rig.device.reply(&bytes("16 11 12"));
        let mut replies = [const { Vec::new() }; 3];
        let read_all = || {
            for (file, reply) in files.iter_mut().zip(&mut replies) {
                let _ = file.read_to_end(reply);
            }
            replies.clone()
        };
        let mut expected = [const { Vec::new() }; 3];
        expected[asker] = bytes("16 12");
        eventually(read_all, expected);
    }
}

#[test]
fn a_receipt_with_no_printer_is_logged_and_fails_the_tills_fsync() {
    let rig = Rig::new("epson", "");
    let mut till = rig.nodes.open("stream");
    till.write_all(&bytes("1B 3D 01 'RECEIPT' 1B 3D 02")).unwrap();
    assert_eq!(fsync(&till), Err(libc::EIO));
    rig.daemon.await_log("there is no printer; if there is one, set printer = true");
    eventually(|| fsync(&till), Ok(()));
}

#[test]
fn a_command_set_that_cannot_reach_the_printer_is_refused() {
    let rig = Rig::new("bd202", PRINTER);
    assert_eq!(rig.nodes.try_write("control", "mode epson"), Err(libc::EOPNOTSUPP));
    rig.daemon.await_log("set printer = false first");

    // The set can also have been changed before there was a printer.
    rig.daemon.reload(&display(0, "bd202", rig.device.port(), ""));
    rig.nodes.write("control", "mode epson");
    rig.nodes.sync();
    rig.daemon.reload(&display(0, "bd202", rig.device.port(), PRINTER));
    assert_eq!(rig.nodes.try_write("printer", "receipt"), Err(libc::EOPNOTSUPP));
}

#[test]
fn rtscts_is_set_on_the_port_and_a_port_without_signals_says_so() {
    let rig = Rig::new("epson", "flow_control = \"RTS/CTS\"");
    let has_rts_cts =
        || tcgetattr(rig.device.terminal()).unwrap().control_flags.contains(ControlFlags::CRTSCTS);
    assert!(has_rts_cts());
    rig.daemon.await_log("has no modem signals");
    rig.daemon.reload(&display(0, "epson", rig.device.port(), "flow_control = \"dtrdsr\""));
    eventually(has_rts_cts, false);
    rig.nodes.write("line1", "Hi\n");
    assert_eq!(rig.device_screen(), ["Hi", ""]);
}
