//! Each model's own features, through the mount.

use std::io::Write;

use nix::sys::signal::Signal;

use crate::support::*;

const CHECKOUT: &str = include_str!("../data/checkout.tsv");
const PSI: &str = "Ψ\n.###.\n..#..\n#.#.#\n#.#.#\n.###.\n..#..\n.###.\n";

fn model_names() -> Vec<String> {
    stdout(run(&["models"], b""))
        .lines()
        .skip(1)
        .map(|line| line.split(' ').next().unwrap().to_owned())
        .collect()
}

/// The two rows that `decode` prints for a numeric display.
fn last_price_alone(frame: &str) -> String {
    let price = frame.split_whitespace().rfind(|word| word.contains('.'));
    format!("{:20}\n{:>20}\n", "", price.unwrap_or_default())
}

#[test]
fn every_model_shows_the_checkout() {
    let names = model_names();
    assert!(names.len() > 12);
    std::thread::scope(|scope| {
        // The BetaBrite has only one row.
        for model in names.iter().filter(|model| *model != "betabrite") {
            scope.spawn(move || {
                let pause = if model == "alpha" { "quirks.between_commands_ms = 0" } else { "" };
                let rig = Rig::new(model, &format!("baud = 921600\n{pause}"));
                let mut text = rig.nodes.open("text");
                let mut ends = Vec::new();
                let more_rows = rig.nodes.screen().len() - 2;
                for frame in CHECKOUT.lines() {
                    let lines = frame.replace('\t', "\n") + &"\n".repeat(1 + more_rows);
                    text.write_all(lines.as_bytes()).unwrap();
                    rig.nodes.sync();
                    ends.push(rig.device.history().len().to_string());
                }
                let arguments =
                    ["decode", "--screen", "--input", model, "--after", &ends.join(",")];
                let expected = match model.as_str() {
                    "led8" => CHECKOUT.lines().map(last_price_alone).collect(),
                    _ => {
                        let blank_rows = format!("{:20}\n", "").repeat(more_rows);
                        CHECKOUT.replace('\n', &format!("\n{blank_rows}")).replace('\t', "\n")
                    }
                };
                assert_eq!(stdout(run(&arguments, &rig.device.history())), expected, "{model}");
            });
        }
    });
}

#[test]
fn a_node_that_a_model_can_never_serve_is_absent() {
    let models = ["epson", "aedex", "iee", "m1000"];
    let daemon = Daemon::start(
        &(0..)
            .zip(models)
            .map(|(number, model)| display(number, model, "sim", ""))
            .collect::<String>(),
    );
    let optional = ["annunciators", "bitmap", "cursor", "font", "glyphs", "line3", "printer"];
    let present = |number| {
        optional
            .into_iter()
            .filter(|node| daemon.nodes(number).path(node).exists())
            .collect::<Vec<_>>()
            .join(" ")
    };
    assert_eq!(
        [0, 1, 2, 3].map(present),
        ["annunciators cursor", "", "cursor glyphs", "bitmap font"]
    );
    assert_eq!(daemon.nodes(1).read("max_brightness"), "1\n");
    assert_eq!(daemon.nodes(1).try_write("control", "selftest"), Err(libc::EOPNOTSUPP));
}

#[test]
fn a_drawn_glyph_reaches_the_iee() {
    let rig = Rig::new("iee", "");
    rig.nodes.bash(&format!("printf '{PSI}' > glyphs"));
    assert_eq!(rig.sent(), bytes("1B 26 01 F8 01 78 71 EC 1A 02"));
    rig.nodes.write("line1", "Ψ\n");
    assert_eq!(rig.sent(), bytes("1F 24 01 01 F8"));
    assert_eq!(rig.nodes.read("glyphs"), PSI);
    assert_eq!(rig.nodes.screen(), ["Ψ", ""]);

    assert_eq!(rig.nodes.try_write("glyphs", "x\n##\n"), Err(libc::EINVAL));
    let mut cut_short = rig.nodes.open("glyphs");
    cut_short.write_all(b"x\n#####\n").unwrap();
    assert_eq!(nix::unistd::close(cut_short), Err(nix::Error::EINVAL));
    assert_eq!(rig.nodes.read("glyphs"), PSI);
}

#[test]
fn an_iees_answers_show_in_status() {
    let rig = Rig::new("iee", "");
    for (query, asked, reply, answer) in [
        ("identity", "1B 05 49", "'D,2,IEE.38470,-01' 0D", "D,2,IEE.38470,-01"),
        ("capacity", "01", "28", "40"),
        ("cursor", "03", "31", "2,17"),
        ("cell", "04", "41", "41"),
    ] {
        rig.nodes.write("control", format!("query {query}\n"));
        assert_eq!(rig.sent(), bytes(asked));
        rig.device.reply(&bytes(reply));
        eventually(
            || {
                rig.nodes
                    .read("status")
                    .lines()
                    .any(|line| line.ends_with(&format!("{query}={answer}")))
            },
            true,
        );
    }
}

#[test]
fn a_nak_repaints_a_bd202_and_silence_does_not() {
    let rig = Rig::new("bd202", "");
    rig.nodes.write("line2", "\t9.50\n");
    assert_eq!(rig.sent(), bytes("04 01 50 55 17 '9.50'"));
    assert_eq!(
        (rig.nodes.status("state"), rig.nodes.status("bytes_received")),
        ("online".into(), "0".into())
    );
    rig.device.reply(&bytes("06 15"));
    eventually(|| rig.device.take().ends_with(b"9.50"), true);
    assert_eq!((rig.nodes.status("acks"), rig.nodes.status("naks")), ("1".into(), "1".into()));
}

#[test]
fn the_daemon_follows_a_bd202_to_its_new_speed_and_set() {
    let mut rig = Rig::new("bd202", "");
    rig.nodes.bash("echo Hello > line1; echo 'save 2' > control");
    assert!(rig.sent().ends_with(&bytes("'Hello' 04 01 53 32 17")));
    rig.nodes.write("control", "baud 19200");
    assert!(rig.sent().starts_with(&bytes("04 01 42 37 4E 17")));
    assert_eq!(rig.device.baud(), 19200);
    rig.nodes.write("control", "mode epson");
    let wire = rig.sent();
    assert_eq!(
        decoded_screen("bd202-epson", wire.strip_prefix(&bytes("04 01 4D 31 17")[..]).unwrap()),
        ["Hello", ""]
    );

    rig.daemon.stop(Signal::SIGTERM);
    rig.daemon.restart();
    assert_eq!((rig.nodes.status("model"), rig.device.baud()), ("bd202-epson".into(), 19200));
    rig.daemon.reload(&display(0, "bd202", rig.device.port(), "baud = 4800"));
    assert_eq!((rig.nodes.status("model"), rig.device.baud()), ("bd202".into(), 4800));
}

#[test]
fn raw_bytes_pass_unchanged_and_screen_follows_them() {
    let rig = Rig::new("iee", "");
    rig.nodes.write("raw", bytes("1F 24 03 02 'Hi' 1D 05"));
    assert_eq!(rig.sent(), bytes("1F 24 03 02 'Hi' 1D 05"));
    assert_eq!(rig.nodes.screen(), ["", "  Hi"]);
    rig.device.reply(&bytes("05"));
    eventually(|| rig.nodes.read("raw"), "\x05");
    rig.nodes.write("line1", "back\n");
    assert_eq!(rig.device_screen(), ["back", "  Hi"]);
}

#[test]
fn an_unknown_page_can_be_looked_at_and_then_described() {
    let rig = Rig::new(
        "iee",
        r#"extra_code_pages = [{ name = "mine", select = 3, first = 0x90, characters = "АБВ" }]"#,
    );
    rig.nodes.write("control", "show-page 3 90");
    let (wire, chart) = (rig.sent(), [b"90: ".to_vec(), (0x90..0xA0).collect()].concat());
    assert!(contains(&wire, &bytes("1B 74 03")) && contains(&wire, &chart), "{wire:02X?}");
    rig.nodes.bash("echo mine > charset; echo ВАБ > line1");
    assert!(contains(&rig.sent(), &bytes("92 90 91")));
}

#[test]
fn control_clears_and_resets() {
    let rig = Rig::new("cd5220", "brightness = 3");
    rig.nodes.bash("echo 1 > brightness; echo 1 > cursor; echo Hi > line1; echo clear > control");
    assert_eq!(rig.device_screen(), ["", ""]);
    assert_eq!(rig.nodes.read("brightness"), "1\n");
    rig.sent();
    rig.nodes.write("control", "RESET\n");
    assert!(contains(&rig.sent(), &bytes("1B 40")));
    assert_eq!(rig.nodes.bash("cat brightness cursor"), "3\n0\n");
}
