//! `watch`, through a pty.

use std::io::{BufRead, BufReader};
use std::process::Stdio;
use std::time::Duration;
use std::{fs, thread};

use nix::sys::signal::{Signal, kill};
use poledisp::mirror::Reader;
use vt100::Color;

use crate::support::*;

fn tube_and_sign() -> Daemon {
    let daemon = Daemon::start(&(display(0, "epson", "sim", "") + &display(3, "m1000", "sim", "")));
    daemon.nodes(0).write("text", "Käse\t3,20€\nTotal\t12,80€\n");
    daemon.nodes(3).write("line1", "SALE\n");
    daemon
}

/// The 120 by 16 dots under the first title, read back from their braille.
fn drawn_dots(console: &mut Console) -> Vec<bool> {
    const BITS: [[u32; 2]; 4] = [[0x01, 0x08], [0x02, 0x10], [0x04, 0x20], [0x40, 0x80]];
    let screen = console.screen();
    let is_lit = |x: usize, y: usize| {
        let cell = screen.cell(1 + y as u16 / 4, 2 + x as u16 / 2).unwrap();
        let code = cell.contents().chars().next().map_or(0, u32::from);
        code >> 8 == 0x28 && code & BITS[y % 4][x % 2] != 0
    };
    (0..120 * 16).map(|index| is_lit(index % 120, index / 120)).collect()
}

fn mirrored_dots(nodes: &Nodes) -> Vec<bool> {
    let snapshot = Reader::open(nodes.path("framebuffer")).unwrap().read().unwrap();
    snapshot.pixels.iter().map(|&intensity| intensity > 0).collect()
}

/// The colour of the first character in a line of dots.
fn colour(console: &mut Console, line: u16) -> Color {
    console.screen().cell(line, 2).unwrap().fgcolor()
}

#[test]
fn it_follows_the_mirror_dot_for_dot_in_green_and_red() {
    let daemon = tube_and_sign();
    let (nodes, mut console) = (daemon.nodes(0), Console::start(&daemon.subcommand(&["watch"])));
    eventually(|| drawn_dots(&mut console), mirrored_dots(&nodes));
    console.await_text("poledisp3 online, brightness 15/15, m1000");
    eventually(|| [1, 7].map(|line| colour(&mut console, line)), [86, 196].map(Color::Idx));

    nodes.write("line1", "Bread\t1,00€\n");
    nodes.write("brightness", "2");
    eventually(|| drawn_dots(&mut console), mirrored_dots(&nodes));
    eventually(|| colour(&mut console, 1), Color::Idx(36));
    nodes.write("annunciators", "1");
    console.await_text("╰──▼──");
    nodes.write("brightness", "0");
    eventually(|| drawn_dots(&mut console).contains(&true), false);
}

#[test]
fn a_blinking_row_comes_and_goes() {
    let daemon = tube_and_sign();
    let nodes = daemon.nodes(0);
    nodes.write("line2_style", "blink");
    let lit = mirrored_dots(&nodes);
    let dark = [&lit[..960], &[false; 960]].concat();
    let mut console = Console::start(&daemon.subcommand(&["watch", "0"]));
    for expected in [&lit, &dark, &lit] {
        eventually(|| drawn_dots(&mut console), expected.as_slice());
    }
}

#[test]
fn it_sleeps_while_nothing_changes() {
    let daemon = tube_and_sign();
    let mut console = Console::start(&daemon.subcommand(&["watch"]));
    console.await_text("poledisp3");
    let switches = || -> Vec<String> {
        let threads = fs::read_dir(format!("/proc/{}/task", console.pid())).unwrap();
        let status = |thread: fs::DirEntry| fs::read_to_string(thread.path().join("status")).ok();
        let statuses: String = threads.flatten().filter_map(status).collect();
        statuses.lines().filter(|line| line.contains("ctxt_switches")).map(str::to_owned).collect()
    };
    let has_slept = || {
        let before = switches();
        thread::sleep(Duration::from_millis(1500));
        !before.is_empty() && switches() == before
    };
    eventually(has_slept, true);
}

#[test]
fn it_notices_an_unplug_a_killed_daemon_and_a_new_display() {
    let Rig { mut daemon, device, .. } = Rig::new("epson", "");
    let mut console = Console::start(&daemon.subcommand(&["watch"]));
    console.await_text("poledisp0 online");
    device.unplug();
    console.await_text("poledisp0 OFFLINE");
    daemon.stop(Signal::SIGKILL);
    console.await_text("poledisp0 DAEMON STOPPED");
    device.plug_in();
    daemon.restart();
    console.await_text("poledisp0 online");
    daemon.reload(&display(5, "iee", "sim", ""));
    eventually(|| console.lines().first().is_some_and(|top| top.contains("poledisp5")), true);
}

#[test]
fn a_small_terminal_gets_text_until_it_grows() {
    let daemon = tube_and_sign();
    let mut console = Console::start(&daemon.subcommand(&["watch", "0"]));
    console.await_text("╰─");
    console.resize(40, 10);
    console.await_text("|Käse           3,20€|\n|Total         12,80€|");
    console.resize(64, 6);
    eventually(|| drawn_dots(&mut console), mirrored_dots(&daemon.nodes(0)));
}

#[test]
fn the_locale_and_no_color_are_honoured() {
    let daemon = tube_and_sign();
    let mut console = Console::start(daemon.subcommand(&["watch", "0"]).env("LC_ALL", "C"));
    console.await_text("|Kase           3,20?|");
    let mut console = Console::start(daemon.subcommand(&["watch", "0"]).env("NO_COLOR", "1"));
    eventually(|| drawn_dots(&mut console), mirrored_dots(&daemon.nodes(0)));
    let cell = console.screen().cell(1, 2).unwrap();
    assert_eq!((cell.fgcolor(), cell.bgcolor()), (Color::Default, Color::Default));
}

#[test]
fn the_terminal_is_restored_however_it_is_left() {
    let daemon = tube_and_sign();
    let endings: [fn(&mut Console); 3] = [
        |console| console.press("q"),
        |console| console.press("\x03"),
        |console| kill(console.pid(), Signal::SIGTERM).unwrap(),
    ];
    for end in endings {
        let mut console = Console::start(&daemon.subcommand(&["watch"]));
        console.await_text("poledisp3");
        assert!(!console.is_restored());
        end(&mut console);
        assert!(console.await_exit().success());
        eventually(|| console.is_restored(), true);
    }
}

#[test]
fn ctrl_z_lends_the_terminal_to_the_shell() {
    let daemon = tube_and_sign();
    let mut console = Console::start(&daemon.subcommand(&["watch"]));
    console.await_text("poledisp3");
    console.press("\x1A");
    let stat = format!("/proc/{}/stat", console.pid());
    eventually(
        || console.is_restored() && fs::read_to_string(&stat).unwrap().contains(") T "),
        true,
    );
    kill(console.pid(), Signal::SIGCONT).unwrap();
    console.await_text("poledisp3");
    console.press("q");
    assert!(console.await_exit().success());
}

#[test]
fn a_pipe_gets_each_change_as_text_and_ends_it() {
    let daemon = tube_and_sign();
    let mut watch = daemon.subcommand(&["watch", "3"]).stdout(Stdio::piped()).spawn().unwrap();
    let mut lines = BufReader::new(watch.stdout.take().unwrap()).lines().map(Result::unwrap);
    assert_eq!(lines.next().unwrap(), "poledisp3 online, brightness 15/15, m1000");
    assert_eq!(lines.nth(1).unwrap(), "|SALE                |");
    daemon.nodes(3).write("line1", "CLOSED\n");
    assert_eq!(lines.nth(4).unwrap(), "|CLOSED              |");
    drop(lines);
    assert!(watch.wait().unwrap().success());
}

#[test]
fn a_display_that_is_not_there_is_named() {
    let mut daemon = tube_and_sign();
    let error = stderr(daemon.subcommand(&["watch", "0", "7"]).output().unwrap());
    assert!(error.contains("poledisp7: no such display"), "{error}");
    daemon.stop(Signal::SIGTERM);
    assert!(
        stderr(daemon.subcommand(&["watch"]).output().unwrap()).contains("there is no display")
    );
}
