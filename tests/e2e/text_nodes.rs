//! `lineN`, `text` and `screen`, from a shell and from long-lived programs.

use std::fs::{self, File};
use std::io::{Read, Seek, Write};
use std::os::fd::AsFd;

use nix::poll::{PollFd, PollFlags, poll};

use crate::support::*;

fn simulated() -> (Daemon, Nodes) {
    let daemon = Daemon::start(&display(0, "epson", "sim", ""));
    let nodes = daemon.nodes(0);
    (daemon, nodes)
}

#[test]
fn the_readme_session_gives_these_bytes() {
    let rig = Rig::new("epson", "");
    assert_eq!(
        rig.device.history(),
        bytes("00*8 1B 3D 02 1B 40 1F 01 1F 43 00 1B 52 00 1B 74 00 0C 1F 58 04")
    );
    rig.nodes.bash("echo 'Crème brûlée' > line1");
    assert_eq!(rig.sent(), bytes("0B 'Cr' 8A 'me br' 96 'l' 82 'e'"));
    rig.nodes.bash("echo 2 > brightness");
    assert_eq!(rig.sent(), bytes("1F 58 02"));
    rig.nodes.bash(r"echo cp858 > charset; printf 'Total\t4,50€\n' > line2");
    assert_eq!(rig.nodes.bash("cat screen"), "Crème brûlée        \nTotal          4,50€\n");
    assert!(rig.sent().ends_with(&bytes("'4,50' D5")));
    assert_eq!(rig.device_screen(), ["Crème brûlée", "Total          4,50€"]);
}

#[test]
fn each_page_gets_its_own_bytes() {
    let rig = Rig::new("epson", "");
    for (charset, text, select, codes) in [
        ("cp437", "Käse", "", "4B 84 73 65"),
        ("cp858", "Crème à 2€", "1B 74 13", "43 72 8A 6D 65 20 85 20 32 D5"),
        ("CP-866", "Хлеб", "1B 74 11", "95 AB A5 A1"),
        ("Germany", "Käse", "1B 52 02 1B 74 00", "4B 7B 73 65"),
    ] {
        rig.nodes.write("charset", charset);
        assert!(rig.sent().starts_with(&bytes(select)), "{charset}");
        rig.nodes.write("line1", format!("{text}\n"));
        assert_eq!(rig.sent(), bytes(&format!("0B {codes}")), "{charset}");
        rig.nodes.write("line1", "\n");
        rig.sent();
    }
}

#[test]
fn auto_finds_the_page_for_each_screen() {
    let rig = Rig::new("epson", "");
    for (first, second) in
        [("Хлеб", "Молоко"), ("Żółć", "Příliš"), ("Crème", "2€"), ("ﾊﾟﾝ", "¥120"), ("Käse", "£1")]
    {
        rig.nodes.write("text", format!("{first}\n{second}\n"));
        assert_eq!(rig.device_screen(), [first, second]);
    }
    assert_eq!(rig.nodes.status("replaced_chars"), "0");
}

#[test]
fn an_ascii_display_spells_out_the_euro_in_the_padding() {
    let rig = Rig::new("epson", r#"charset = "ascii""#);
    rig.nodes.write("line1", "Total          2.50€\n");
    assert_eq!(rig.device_screen(), ["Total        2.50EUR", ""]);
    assert_eq!(rig.nodes.read("line1"), "Total          2.50€\n");
    assert_eq!(rig.nodes.status("replaced_chars"), "1");
}

#[test]
fn an_empty_message_blanks_its_row_alone() {
    let rig = Rig::new("epson", "");
    rig.nodes.bash("echo other > line2");
    for blank in ["echo > line1", ": > line1", "truncate -s 0 line1", "printf '\\r\\n' >> line1"] {
        rig.sent();
        rig.nodes.bash("echo teste > line1");
        assert_eq!(rig.sent(), bytes("0B 'teste'"));
        rig.nodes.bash(blank);
        assert_eq!(rig.sent(), bytes("0B '     '"), "{blank}");
        assert_eq!(rig.nodes.screen(), ["", "other"]);
    }
}

#[test]
fn only_changed_cells_are_sent_and_reading_sends_nothing() {
    let rig = Rig::new("epson", "");
    rig.nodes.write("line2", "Total\t9.49\n");
    rig.sent();
    rig.nodes.write("line2", "Total\t9.50\n");
    assert_eq!(rig.sent(), bytes("1F 24 13 02 '50'"));
    rig.nodes.bash(r"printf 'Total\t9.50\n' > line2; for i in {1..100}; do : $(<status) $(<screen); done; : >> line2");
    assert_eq!(rig.sent(), b"");
}

#[test]
fn text_never_acts_as_a_command() {
    let rig = Rig::new("epson", "");
    rig.nodes.write("line1", bytes("1B '@' 1F '(E' 0C 1B '[31mred' 1B '[0m' 7F 0A"));
    assert_eq!(rig.sent(), bytes("0B '@(Ered'"));
}

#[test]
fn shell_tools_behave() {
    let (_daemon, nodes) = simulated();
    nodes.bash("echo one | tee line1 line2; echo two >> line2");
    assert_eq!(nodes.screen(), ["one", "two"]);
    // Two writes, which a busy machine can put more than 50 ms apart.
    eventually(
        || {
            nodes.bash(
                r"printf 'a\nb\n' > text; cat text; head -n 1 screen; read -r x < line2; echo $x",
            )
        },
        "a\nb\na                   \nb\n",
    );
    assert_eq!(
        nodes.bash("echo only > text; tail -n 1 screen; wc -c < screen"),
        format!("{:20}\n42\n", "")
    );
    let everything = nodes.bash("timeout 20 grep . * 2> /dev/null");
    assert!(
        everything.contains("line1:only\n") && everything.contains("status:state=online\n"),
        "{everything}"
    );
    assert_eq!(
        nodes.bash("ls -l > /dev/null; stat -c '%n %A' line1 screen framebuffer"),
        "line1 -rw-rw----\nscreen -r--r-----\nframebuffer lrwxrwxrwx\n"
    );
    assert!(stderr(nodes.try_bash("echo x > screen")).contains("Permission denied"));
    assert_eq!(nodes.try_write("line3", "x"), Err(libc::ENOENT));
}

#[test]
fn a_long_lived_program_needs_no_newline() {
    let (_daemon, nodes) = simulated();
    let mut line = nodes.open("line1");
    line.write_all(b"after silence").unwrap();
    eventually(|| nodes.screen(), ["after silence", ""]);
    for text in ["first", "2nd"] {
        line.rewind().unwrap();
        line.write_all(text.as_bytes()).unwrap();
    }
    line.sync_all().unwrap();
    assert_eq!(nodes.screen(), ["2nd", ""]);
    line.write_all(b"C string\0").unwrap();
    assert_eq!(nodes.screen(), ["C string", ""]);
}

#[test]
fn text_reads_alike_however_it_is_encoded() {
    let (daemon, nodes) = simulated();
    let utf16: Vec<u8> =
        "\u{FEFF}Crème\r\n2€\r\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
    let saved = daemon.path("message");
    for file in [
        "\u{FEFF}Crème\r\n2€\r\n\r\n".as_bytes(),
        "Cre\u{300}me\n2€".as_bytes(),
        &utf16,
        b"Cr\xE8me\r2\x80\r",
        b"Cr\xE8me\n2\x80",
    ] {
        nodes.write("control", "clear");
        fs::write(&saved, file).unwrap();
        nodes.bash(&format!("cat {saved:?} > text"));
        assert_eq!(nodes.screen(), ["Crème", "2€"]);
    }
    daemon.await_log("input_charset");
    assert_eq!(daemon.log().matches("Windows-1252").count(), 1);
    assert!(!daemon.log().contains("Cr"));
}

#[test]
fn input_charset_overrides_the_guess() {
    let daemon = Daemon::start(&display(0, "epson", "sim", r#"input_charset = "cp866""#));
    daemon.nodes(0).write("line1", bytes("95 AB A5 A1 0A"));
    assert_eq!(daemon.nodes(0).screen(), ["Хлеб", ""]);
}

#[test]
fn a_message_over_the_limit_changes_nothing() {
    let (_daemon, nodes) = simulated();
    nodes.write("line1", "kept\n");
    assert_eq!(nodes.try_write("line1", [b'x'; 4097]), Err(libc::EFBIG));
    assert_eq!(nodes.try_write("text", vec![b'x'; 1 << 20]), Err(libc::EFBIG));
    let from_bash = nodes.try_bash("x=$(printf %05000d 1); cat <<< $x > line1");
    assert!(stderr(from_bash).contains("File too large"));
    assert_eq!(nodes.screen(), ["kept", ""]);
    assert_eq!(nodes.try_write("line1", [b'x'; 4096]), Ok(()));
}

#[test]
fn a_long_row_scrolls_on_the_device_unless_told_not_to() {
    let rig = Rig::new("epson", "scroll_step_ms = 0");
    rig.nodes.write("line1", "Organic oat milk 1 litre\t12.49\n");
    assert_eq!(rig.device_screen(), ["Organic oat mi 12.49", ""]);
    rig.nodes.write("scroll_step_ms", "50");
    eventually(|| rig.device_screen()[0].contains("litre    O"), true);
    assert!(rig.device_screen()[0].ends_with(" 12.49"));
}

#[test]
fn poll_on_screen_wakes_at_a_change() {
    let (_daemon, nodes) = simulated();
    let mut screen = File::open(nodes.path("screen")).unwrap();
    let is_ready = |file: &File, milliseconds: u16| {
        poll(&mut [PollFd::new(file.as_fd(), PollFlags::POLLIN)], milliseconds).unwrap() == 1
    };
    screen.read_to_end(&mut Vec::new()).unwrap();
    for (text, rewinds) in [("one", true), ("two", false), ("three", true)] {
        assert!(!is_ready(&screen, 0));
        std::thread::scope(|scope| {
            let waiter = scope.spawn(|| is_ready(&screen, 30_000));
            nodes.bash(&format!("echo {text} > line1"));
            assert!(waiter.join().unwrap());
        });
        if rewinds {
            screen.rewind().unwrap();
        }
        assert_eq!(rows(std::io::read_to_string(&screen).unwrap().lines()), [text, ""]);
    }
}

#[test]
fn the_mirror_shows_a_message_when_its_write_returns() {
    let (_daemon, nodes) = simulated();
    let mirror = poledisp::mirror::Reader::open(nodes.path("framebuffer")).unwrap();
    let before = mirror.read().unwrap();
    let mut line = nodes.open("line2");
    line.write_all("L€\n".as_bytes()).unwrap();
    let after = mirror.read().unwrap();
    assert_eq!(rows(after.lines())[1], "L€");
    assert!(mirror.wait_for_change(&before, Some(TIME_LIMIT)).unwrap());
    assert_eq!((after.online, after.pixel_width, after.pixel_height), (true, 120, 16));
    assert_eq!(after.pixels[14 * 120..][..6], [255, 255, 255, 255, 255, 0]);
}
