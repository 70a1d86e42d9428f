//! Old till programs' bytes, written to `stream`.

use std::io::{Read, Write};

use crate::support::*;

const TWENTY: &str = "12345678901234567890";
const OTHER_TWENTY: &str = "abcdefghijklmnopqrst";
/// How each set writes `Tea` at the top left and `9.50` at the bottom right.
const SALES: &[(&str, &str)] = &[
    ("epson", "1B 40 0C 'Tea' 1F 24 11 02 '9.50'"),
    ("cd5220", "1B 40 1B 11 0C 'Tea' 1B 6C 11 02 '9.50'"),
    ("icd2002", "1B 40 1B 45 58 34 1B 55 0D 'Tea' 1B 44 1B 43 44 11 '9.50'"),
    ("utc", "1F 11 14 10 00 'Tea' 10 24 '9.50'"),
    ("utc-enhanced", "1B 75 41 'Tea' 0D 1B 75 42 '                9.50' 0D"),
    ("aedex", "'!#1Tea' 0D '!#2                9.50' 0D"),
    ("adm788", "0C 0E 'Tea' 0D 0F '                9.50' 0D"),
    ("dsp800", "04 01 25 17 04 01 50 31 17 'Tea' 04 01 50 55 17 '9.50'"),
    ("bd202", "04 01 43 31 58 17 04 01 50 31 17 'Tea' 04 01 50 55 17 '9.50'"),
    ("iee", "14 1A 0E 15 'Tea' 1F 24 11 02 '9.50'"),
    ("m1000", "0C 'Tea' 1B '2;17C9.50' 0D"),
    ("logic-controls", "1F 11 14 10 00 'Tea' 10 24 '9.50'"),
    ("ba63", "1B '[2J' 1B '[1;1HTea' 1B '[2;17H9.50'"),
    ("ncr", "1B 05 1B 02 'Tea' 1B 13 24 '9.50'"),
    ("ibm", "1F 00 01 02 02 11 14 10 00 'Tea' 10 24 '9.50'"),
    ("alpha", "00*5 01 'Z00' 02 'AA' 1B '0b' 1E '1Tea' 0D 20*16 '9.50' 04"),
];

#[test]
fn every_input_works_on_every_display() {
    std::thread::scope(|scope| {
        for &(model, _) in SALES {
            scope.spawn(move || {
                let rig = Rig::new(model, "baud = 115200");
                for &(input, sale) in SALES {
                    rig.nodes.write("input", input);
                    rig.nodes.write("text", "left from\nthe last sale\n");
                    rig.sent();
                    rig.nodes.write("stream", bytes(sale));
                    assert_eq!(
                        rig.device_screen(),
                        ["Tea", "                9.50"],
                        "{input} on {model}"
                    );
                    assert_eq!(rig.nodes.status("unknown_commands"), "0", "{input}");
                }
            });
        }
    });
}

#[test]
fn the_habits_of_real_tills_give_the_right_screen() {
    let rig = Rig::new("partner-cd5220", "");
    let dos = format!("'{TWENTY}' 0D 0A '{OTHER_TWENTY}' 0D 0A");
    let web = format!("0A 0D '{}' 0A 0D '{OTHER_TWENTY}'", &TWENTY[..19]);
    let tills: [(&[&str], [&str; 2]); 5] = [
        (&["'one' 0A", "'two' 0A", "'three' 0A"], ["two", "three"]),
        (&[&dos], [TWENTY, OTHER_TWENTY]),
        (&["1F 43 00 0C 'Tea 2.50'", "1F 24 01 02 'Total 2.50'"], ["Tea 2.50", "Total 2.50"]),
        (
            &["1B 3D 02 1B 40 1B 74 00 'Caf' 82 0A 'Total ' 1B 74 0F A4 '2' 1B 3D 01"],
            ["Café", "Total €2"],
        ),
        (&[&web, &web, &web], [&TWENTY[..19], OTHER_TWENTY]),
    ];
    for (writes, screen) in tills {
        rig.nodes.write("control", "reset");
        for write in writes {
            rig.nodes.write("stream", bytes(write));
        }
        assert_eq!(rig.nodes.screen(), screen);
        assert_eq!(rig.device_screen(), screen);
    }
}

#[test]
fn unicentas_clear_and_redraw_sends_only_the_changed_cells() {
    let rig = Rig::new("epson", "");
    let update =
        |total| bytes(&format!("1B 3D 02 0C 0B '{:20}{:15}{total}' D5", "Coffee", "Total"));
    rig.nodes.write("stream", bytes("1B 40 1B 3D 02 1B 74 13 1F 43 00"));
    rig.nodes.write("stream", update("2.50"));
    assert_eq!(rig.device_screen(), ["Coffee", "Total          2.50€"]);
    rig.sent();
    rig.nodes.write("stream", update("7.50"));
    assert_eq!(rig.sent(), bytes("1F 24 10 02 '7'"));
    assert_eq!(rig.nodes.read("line2"), "Total          7.50€\n");
}

#[test]
fn floreant_replaces_both_rows_without_ever_clearing() {
    let rig = Rig::new("epson", r#"input_charset = "utf-8""#);
    for item in ["Crème", "Käse"] {
        rig.nodes.write_parts("stream", bytes("1B 28 74 03 00 01 01 00 1B 74 01").chunks(1));
        rig.nodes.write("stream", bytes(&format!("0D '{item:20}{TWENTY}'")));
        assert_eq!(rig.device_screen(), [item, TWENTY]);
    }
}

#[test]
fn the_emulated_display_answers_the_till() {
    let daemon = Daemon::start(&display(0, "epson", "sim", r#"input = "bd202""#));
    let mut stream = daemon.nodes(0).open("stream");
    let mut ask = |question: &str| {
        stream.write_all(&bytes(question)).unwrap();
        let mut answer = Vec::new();
        stream.read_to_end(&mut answer).unwrap();
        answer
    };
    assert_eq!(ask("04 01 50 31 17 04 01 50 7F 17"), bytes("06 15"));
    daemon.nodes(0).write("input", "IEE\n");
    assert!(ask("1B 05 49").starts_with(b"D,2,IEE"));
}

#[test]
fn a_receipt_is_dropped_and_counted_unless_there_is_a_printer() {
    let sale = bytes("1B 3D 02 'Hi' 1B 3D 01 'RECEIPT' 1B 40 1D 56 00 FF");
    let (without, with) = (Rig::new("epson", ""), Rig::new("cd5220", "printer = true"));
    without.nodes.write("stream", &sale);
    assert_eq!(
        (without.sent(), without.nodes.status("printer_bytes_dropped")),
        (bytes("0B 'Hi'"), "13".into())
    );

    with.nodes.write("stream", [sale, bytes("1B 3D 02")].concat());
    assert!(contains(&with.sent(), &bytes("1B 3D 01 'RECEIPT' 1B 40 1D 56 00 FF")));
    assert_eq!(with.device_screen(), ["Hi", ""]);
}

#[test]
fn a_print_job_arrives_whole_while_the_display_is_busy() {
    let rig = Rig::new(
        "epson",
        "printer = true\nbaud = 115200\nscroll_step_ms = 10\nprint_job_gap_ms = 600000",
    );
    let job: Vec<u8> = (0..=255).cycle().take(2000).collect();
    let mut printer = rig.nodes.open("printer");
    for (count, part) in job.chunks(100).enumerate() {
        printer.write_all(part).unwrap();
        rig.nodes.write("line1", format!("{count} and a row that is long enough to scroll\n"));
        let queued_bytes = || {
            // Reading the pty keeps it from filling.
            rig.device.history();
            rig.nodes.status("queued_bytes")
        };
        eventually(queued_bytes, "0");
    }
    drop(printer);
    rig.nodes.write("line1", "Thanks\n");
    assert_eq!(rig.device_screen(), ["Thanks", ""]);
    assert!(contains(&rig.device.history(), &[bytes("1B 3D 01"), job, bytes("1B 3D 02")].concat()));
}

#[test]
fn decode_explains_a_capture_and_finds_its_set() {
    let capture = bytes(SALES[1].1);
    let explained = stdout(run(&["decode", "--input", "cd5220"], &capture));
    assert!(
        explained.lines().any(|line| line.starts_with("1B 6C 11 02") && line.contains("17")),
        "{explained}"
    );
    assert!(explained.contains("|Tea                 |\n|                9.50|\n"), "{explained}");
    for (set, sale) in SALES {
        let ranking = stdout(run(&["decode"], &bytes(sale)));
        let fits = |line: &str| line.starts_with(&format!("{set} ")) && line.contains(" yes ");
        assert!(ranking.lines().any(fits), "{set}:\n{ranking}");
        assert!(
            ranking
                .lines()
                .nth(1)
                .unwrap()
                .ends_with("|Tea                 |                9.50|"),
            "{ranking}"
        );
    }
    assert!(stderr(run(&["decode", "--input", "morse"], b"")).contains("accepted: auto, epson"));
}

#[test]
fn decode_ranks_the_right_screen_first_and_no_blank_one_fits() {
    let rows = "1B 74 00 'Tea             2.50' 1B 74 00 'Total           2.50'";
    let sure_pos = "00 01 02 02 11 14 10 00 'Tea             2.50' 10 14 'Total           2.50'";
    for capture in [
        &format!("1B 40 1B 3D 02 1B 13 1B 5F 00 0C {rows}"),
        &format!("1B 40 1B 3D 01 1F 03 1F 43 00 0C {rows}"),
        sure_pos,
    ] {
        let ranking = stdout(run(&["decode"], &bytes(capture)));
        let first = ranking.lines().nth(1).unwrap();
        assert!(first.ends_with("|Tea             2.50|Total           2.50|"), "{ranking}");
        let blank = format!("|{0:20}|{0:20}|", "");
        assert!(!ranking.lines().any(|line| line.contains(" yes ") && line.ends_with(&blank)));
    }
}

#[test]
fn decode_ranks_a_long_capture_as_it_ranks_a_short_one() {
    let rows = |capture: &[u8]| -> Vec<String> {
        let without_counts = |line: &str| {
            let words = Vec::from_iter(line.split_whitespace().take(2));
            format!("{} {}", words.join(" "), &line[line.find('|').unwrap()..])
        };
        stdout(run(&["decode"], capture)).lines().skip(1).take(2).map(without_counts).collect()
    };
    for (set, sale) in SALES {
        let sale = bytes(sale);
        assert_eq!(rows(&sale.repeat(20_000 / sale.len())), rows(&sale.repeat(3)), "{set}");
    }
    // The page and the first row are sent only in the middle.
    let totals = bytes("1F 24 01 02 '9.50'").repeat(1500);
    let capture = [&totals[..], &bytes("1B 74 11 0B 84 A0"), &totals].concat();
    let screen = format!("yes |{:20}|{:20}|", "Да", "9.50");
    assert_eq!(rows(&capture), [format!("auto {screen}"), format!("epson {screen}")]);
    assert!(stdout(run(&["decode"], &capture)).contains("A row with + is for the first and last"));
}

#[test]
fn decode_uses_the_models_page_numbers_and_shows_the_likely_pages() {
    let bixolon = bytes("0C 1B 74 24 B6 D0 A8 A2");
    let ranking = stdout(run(&["decode", "--model", "bixolon-bcd"], &bixolon));
    assert!(ranking.lines().nth(1).unwrap().contains("|Хлеб "), "{ranking}");
    assert!(stderr(run(&["decode", "--model", "morse"], b"")).contains("poledisp models"));

    let report = stdout(run(&["decode"], &bytes("0C 95 AB A5 A1 0D 0A 88 E2 AE A3 AE ' 45'")));
    let likeliest = report.lines().skip_while(|line| !line.ends_with("INPUT_CHARSET")).nth(1);
    assert!(likeliest.unwrap().starts_with("|Хлеб|Итого 45|  cp866"), "{report}");
    assert!(!stdout(run(&["decode"], b"Tea")).contains("INPUT_CHARSET"));
}
