//! What an unplugged display costs, and how soon it shows the right screen when it is back.

use std::fs;
use std::os::unix::fs::symlink;
use std::thread::sleep;
use std::time::{Duration, Instant};

use tempfile::TempDir;

use crate::ptys::TimedPtys;
use crate::support::{Daemon, display, eventually};
use crate::{BYTE_TIME, process, summary};

/// The pauses that the model `epson` needs: 200 ms after a reset, and 50 ms after a clear.
const PAUSES: Duration = Duration::from_millis(250);

pub fn measure() {
    wake_ups();
    returns();
}

fn wake_ups() {
    const SECONDS: u64 = 10;
    println!("Wake-ups a second while unplugged, with the default refresh_s");
    let directory = TempDir::new().unwrap();
    let path = directory.path().join("serial/by-id/usb-display-").display().to_string();
    for (what, count, port, text) in [
        ("a path", 1, &path[..], "Total\n"),
        ("a path, with text that scrolls", 1, &path, "This row is too long for the display\n"),
        ("100 paths", 100, &path, "Total\n"),
        ("a usb: address", 1, "usb:0000:000", "Total\n"),
    ] {
        let table = |number| display(number, "epson", &format!("{port}{number}"), "refresh_s = 30");
        let daemon = Daemon::start(&(0..count).map(table).collect::<String>());
        daemon.nodes(0).write("line1", text);
        sleep(Duration::from_secs(1));
        let before = process::usage(daemon.pid()).wake_ups;
        sleep(Duration::from_secs(SECONDS));
        let rate = (process::usage(daemon.pid()).wake_ups - before) as f64 / SECONDS as f64;
        println!("  {what:32}{rate:.1}");
    }
}

fn returns() {
    let directory = TempDir::new().unwrap();
    let link = directory.path().join("serial/by-id/usb-display");
    let daemon = Daemon::start(&display(0, "epson", link.to_str().unwrap(), ""));
    daemon.nodes(0).write("text", "A full row of text..\nand another one: end\n");
    let mut times = [const { Vec::new() }; 3];
    let mut sent = 0;
    for round in 0..20 {
        sleep(Duration::from_millis(300 + round * 13));
        let ptys = TimedPtys::new(1);
        let plugged = Instant::now();
        fs::create_dir_all(link.parent().unwrap()).unwrap();
        symlink(ptys.port(0), &link).unwrap();
        let mut arrivals = vec![ptys.next()];
        while !arrivals.last().unwrap().bytes.ends_with(b"end") {
            arrivals.push(ptys.next());
        }
        let (first, last) = (&arrivals[0], arrivals.last().unwrap());
        // A pty delivers bytes at once. The daemon has waited for all but the last ones.
        let shown = last.time + BYTE_TIME * last.bytes.len() as u32 - plugged;
        sent = arrivals.iter().map(|arrival| arrival.bytes.len() as u32).sum();
        times[0].push(first.time - plugged);
        times[1].push(shown);
        times[2].push(shown.saturating_sub(PAUSES + BYTE_TIME * sent));
        fs::remove_dir_all(directory.path().join("serial")).unwrap();
        ptys.hang_up();
        eventually(|| daemon.nodes(0).status("state"), "offline");
    }
    println!("A port's return, with power_up_ms = 0");
    let [first, shown, added] = times.map(summary);
    println!("  to the first byte    {first}");
    println!("  to the right screen  {shown}");
    println!("  the same, less {PAUSES:?} of pauses and {sent} bytes at 9600 baud: {added}");
}
