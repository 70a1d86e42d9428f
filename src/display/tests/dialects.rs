//! How `input = "auto"` finds a till's dialect, and what a wrong guess may not do.

use super::*;
use crate::protocol::{Change, CommandSet, FrameCell, Wire, auto_emulator};
use crate::screen::Digits;
use crate::text::InputCharset;

const CHECKOUT: &str = include_str!("../../../tests/data/checkout.tsv");
/// Longer than the silence after which another program may have taken over.
const SILENCE_MS: u64 = 2500;

/// What a short program sends in each dialect to show `Tea` above `9.50`.
const SALES: [(&str, &str); 17] = [
    ("epson", "0C 'Tea' 1F 24 01 02 '9.50'"),
    ("cd5220", "1B 51 41 'Tea' 0D 1B 51 42 '9.50' 0D"),
    ("icd2002", "1B 40 1B 45 58 34 1B 55 0D 'Tea' 1B 44 0D '9.50'"),
    ("utc", "1E 'Tea' 10 14 '9.50'"),
    ("utc-enhanced", "1B 75 41 'Tea' 0D 1B 75 42 '9.50' 0D"),
    ("aedex", "0D '!#1Tea' 0D '!#29.50' 0D"),
    ("adm788", "0E 'Tea' 0D 0F '9.50' 0D"),
    ("dsp800", "04 01 43 31 58 17 'Tea' 04 01 50 45 17 '9.50'"),
    ("bd202", "04 01 43 31 58 17 04 01 49 3E 17 'Tea' 04 01 50 45 17 '9.50'"),
    ("iee", "14 1A 0E 15 'Tea' 0D 0A '9.50'"),
    ("m1000", "1B '0L' 0C 'Tea' 1B '2;1C9.50' 0D"),
    ("logic-controls", "1F 11 14 'Tea' 10 14 '9.50'"),
    ("ba63", "1B '[2J' 1B '[1;1HTea' 1B '[2;1H9.50'"),
    ("ncr", "1B 05 1B 02 'Tea' 1B 13 14 '9.50'"),
    ("ibm", "1F 00 01 02 02 11 14 'Tea' 10 14 '9.50'"),
    ("alpha", "00*5 01 'Z00' 02 'A0' 1B '\"b' 1E '1Tea' 1B '&b9.50' 04"),
    ("led8", "1B 40 1B 73 32 1B 51 41 '9.50' 0D"),
];

fn screen_of(dialect: &str) -> [&'static str; 2] {
    if dialect == "led8" { ["9.50", ""] } else { ["Tea", "9.50"] }
}

impl Bench {
    /// Sends `script`, and lets a moment pass.
    fn till(&mut self, script: &str) -> &mut Bench {
        self.stream(&bytes(script));
        self.after(60);
        self
    }

    fn silence(&mut self) -> &mut Bench {
        self.after(SILENCE_MS);
        self
    }

    fn dialect(&self) -> String {
        self.status(StatusKey::InputDetected)
    }
}

/// Checks the screen with the bytes split in several ways, and returns the last bench.
#[track_caller]
fn assert_shows_on(setup: &Setup, script: &str, expected: [&str; 2]) -> Bench {
    let benches = [1, 2, 3, 7, usize::MAX].map(|length| {
        let mut bench = Bench::new(setup.clone());
        bench.stream_in_chunks(&bytes(script), || length);
        bench.after(60);
        bench
    });
    for bench in &benches {
        assert_eq!(bench.till_rows(), expected, "as {}: {script}", bench.dialect());
    }
    benches.into_iter().next_back().unwrap()
}

#[track_caller]
fn assert_shows(script: &str, expected: [&str; 2]) -> Bench {
    assert_shows_on(&setup("epson"), script, expected)
}

#[test]
fn each_dialect_is_recognised_in_its_first_frame() {
    assert_eq!(SALES.len(), CommandSet::ALL.len());
    for (dialect, sale) in SALES {
        let bench = assert_shows(sale, screen_of(dialect));
        assert_eq!(bench.dialect(), dialect);
        assert_eq!(bench.status(StatusKey::UnknownCommands), "0", "{dialect}");
    }
}

#[test]
fn status_has_a_dialect_only_when_auto_has_read_something() {
    let mut bench = Bench::of("epson");
    assert_eq!(bench.dialect(), "none");
    assert_eq!(bench.till("'Tea' 0A").dialect(), "text");
    bench.set(Setting::Input, "epson");
    assert_eq!(bench.till("0C").dialect(), "none");
}

#[test]
fn public_programs_on_the_defaults() {
    let tea = ["Tea             2.50", "Total           2.50"];
    let both_rows = format!("1B 74 00 '{}' 1B 74 00 '{}'", tea[0], tea[1]);
    let sure_pos = "00 01 02 02 11 14 10 00 10 00";
    #[rustfmt::skip]
    let programs: &[(&str, [&str; 2])] = &[
        ("1B '[2J' 1B '[1;01HTea' 1B '[2;01HTotal' 1B '[2;17H2.50' 1B '[2;17H3.70'", ["Tea", "Total           3.70"]),
        ("1B '[2J' 1B 52 35 1B '[1;1H' 95 AB A5 A1 0D 0A 88 E2 AE A3 AE ' 45'", ["Хлеб", "Итого 45"]),
        ("1B '[2J' 1B '[1;1HChocolate 3.00' 1B '[2J' 1B '[1;1HTea 12.50' 1B '[1;5H' 1B '[0K2.50'", ["Tea 2.50", ""]),
        (&format!("1B 40 1B 3D 02 1B 13 1B 5F 00 0C {both_rows}"), tea),
        (&format!("1B 40 1B 3D 01 1F 03 1F 43 00 0C {both_rows}"), tea),
        ("1B 40 0C 0D 'TOTAL' 20*15 0D 20*20 0D 0A 'RM 12.50' 20*12", ["TOTAL", "RM 12.50"]),
        (&format!("{sure_pos} '{}' 10 14 '{}' 10 00 'Bun             1.20' 10 14 'Total           3.70'", tea[0], tea[1]), ["Bun             1.20", "Total           3.70"]),
        (&format!("{sure_pos} 'Caf' 82 20*16 10 14 'Total 2,50 ' D5 20*8"), ["Café", "Total 2,50 €"]),
        ("1B 40 1B 3D 02 1B 74 13 1F 43 00 0C 0B 1B 3D 02 0C 0B 43 72 88 'pe' 20*15 'Total 4,00 ' D5 20*8", ["Crêpe", "Total 4,00 €"]),
        ("1B 40 0C 1B 73 32 1B 51 'A1234.50' 0D 1B 73 34 1B 51 'A5.50' 0D", ["5.50", ""]),
        ("1F 11 'Hello there' 20*9 1E 'Pick one' 20*12 10 14 31 10 21 32", ["Pick one", "1            2"]),
        ("14 12 1A 0C 16 'Old text' 0C 16 'Tea 2.50'", ["Tea 2.50", ""]),
        ("1F 1B 64 1B 75 'ATea 2.50' 0D 1B 0F 0D 1B 64 1B 75 'BTotal 2.50' 0D 1B 0F 0D", ["Tea 2.50", "Total 2.50"]),
        (&format!("1B 40 1B 51 'A{}' 0D 1B 51 'B{}' 0D 0C 1B 2A 02 1B 6C 03 02 'Thanks'", tea[0], tea[1]), ["", "  Thanks"]),
        ("1B 40 0C 0C 1B 51 'ACafé £2.50' 0D 1B 51 'BTotal £2.50' 0D", ["Café £2.50", "Total £2.50"]),
        ("'!#9Old text' 0D 0A '!#9' 0D 0A '!#9187.44' 0D 0A", ["187.44", ""]),
        ("0C '*** HELLO THERE ***' 0A 0D 'PLEASE COME FORWARD!' 0A", ["*** HELLO THERE ***", "PLEASE COME FORWARD!"]),
        ("0C 'x2    Ca phe' 0A 0D 'Tong       45.000VND' 0A 0A", ["x2    Ca phe", "Tong       45.000VND"]),
        ("'Tea 2.50 ' 0D 0A 'Total 2.50' 0D 0A 'Bun 1.20 ' 0D 0A 'Total 3.70' 0D 0A", ["Bun 1.20", "Total 3.70"]),
        ("1F 14 11 'Tea             2.50Bun             1.20Total           3.70' 1F 14 11 '     Welcome to          The Diner      '", ["     Welcome to", "     The Diner"]),
        ("0C 'Tea' 0D 0A 'Total 1.00' 0D 'Total 2.50'", ["Tea", "Total 2.50"]),
    ];
    for (script, expected) in programs {
        let bench = assert_shows(script, *expected);
        assert_eq!(bench.device_rows(), expected, "{script}");
        assert_eq!(bench.status(StatusKey::PrinterBytesDropped), "0", "{script}");
    }
    let in_russian =
        Setup { input_charset: InputCharset::named("cp866").unwrap(), ..setup("epson") };
    assert_shows_on(&in_russian, "0C 0E 95 AB A5 A1 0F 88 E2 AE A3 AE ' 45'", ["Хлеб", "Итого 45"]);

    let mut pasteque = Bench::of("epson");
    pasteque.till("1B 40 1B 3D 02 1B 74 13 1F 43 00 0C 0B").till("1B 3D 02 0C 0B");
    assert_eq!(pasteque.till("43 72 88 'pe ' D5").device_rows(), ["Crêpe €", ""]);
}

#[test]
fn page_numbers_and_glyphs_follow_the_attached_model() {
    let (bixolon, posiflex) = (setup("bixolon-bcd"), setup("posiflex-pd2601"));
    let russian = "0C 1B 74 24 B6 D0 A8 A2 20*16 1B 74 00 'Total           2.50'";
    assert_shows_on(&bixolon, russian, ["Хлеб", "Total           2.50"]);
    let hello = "1B 40 1B 74 06 'Hello' 20*15 8F E0 A8 A2 A5 E2";
    assert_shows_on(&posiflex, hello, ["Hello", "Привет"]);
    let download = "1B 40 1B 25 01 1B 26 B0 '.FW' A3 'CTotal 45'";
    assert_shows_on(&posiflex, download, ["Total 45", ""]);
    assert_shows(download, ["Total 45", ""]);
    for download in ["05 36 49 49 49 36", "36 49 49 49 36"] {
        assert_shows_on(
            &setup("hp-ld220"),
            &format!("1B 26 01 7E 7E {download} 'Tea'"),
            ["Tea", ""],
        );
    }
    // This model's own page 2 is unknown.
    assert_shows_on(&setup("hp-ld220"), "1B 74 02 9B 'l'", ["øl", ""]);
}

#[test]
fn input_takes_a_models_name() {
    let mut bench = Bench::of("epson");
    bench.set(Setting::Input, "Posiflex-PD2601");
    assert_eq!(bench.till("1B 74 06 8F E0 A8").device_rows(), ["При", ""]);
    bench.restart();
    assert_eq!(bench.display.get(Setting::Input), "posiflex-pd2601");
    assert_eq!(bench.till("0C 84 A0").device_rows(), ["Да", ""]);
}

#[test]
fn a_reset_and_any_text_is_logic_controls() {
    for first in b' '..=b'~' {
        // These make Epson commands that are common, and texts that are not.
        if b"#(,.:;@^".contains(&first) {
            continue;
        }
        let text = format!("{}ash 12.50", char::from(first));
        let script = format!("1F {first:02X} 'ash 12.50'");
        let mut bench = assert_shows(&script, [&text, ""]);
        assert_eq!(bench.display.screen().cells[0].attributes, Default::default(), "{script}");
        assert_eq!(bench.till("1F 'Next'").till_rows(), ["Next", ""], "{script}");
    }
    assert_shows("1F '$12.50'", ["$12.50", ""]);
    assert_shows("'old' 1F", ["", ""]);
}

#[test]
fn sloppy_programs_and_mixtures() {
    let full = ["Whole milk 1L   1.29", "TOTAL          11.80"];
    #[rustfmt::skip]
    let programs: &[(&str, [&str; 2])] = &[
        // Epson's commands before or among another set's.
        ("1B 40 1F 'Tea' 10 14 '9.50'", ["Tea", "9.50"]),
        ("1B 40 0C 1B 74 11 1B 3D 02 11 14 10 00 84 A0 10 14 '9.50'", ["Да", "9.50"]),
        ("1B 74 11 0C 84 A0 0D 0A 'ok' 0C 84 A0 0D 0A 'ok' 0C 84 A0 10 14 8D A5 E2 0A", ["Да", "Нет"]),
        ("1B 40 04 01 50 31 17 'old' 0C 'Tea' 04 01 50 45 17 '9.50'", ["Tea", "9.50"]),
        ("1B 40 0C '!#1Tea' 0D 0C '!#1Tea' 0D '!#29.50' 0D", ["Tea", "9.50"]),
        ("1B 74 11 1B 51 41 84 A0 0D 1B 51 42 '9.50' 0D", ["Да", "9.50"]),
        // Digits in place of numbers.
        ("0C 1F 58 '4' 1F 43 '0' 'Tea' 1F 24 '12' '9.50'", ["Tea", "9.50"]),
        ("1B 40 1B 5F '0' 1B 2A '3' 'Tea' 1B 6C '12' '9.50'", ["Tea", "9.50"]),
        ("1F 24 '0101' 00 'Tea' 1F 24 '0102' 00 '9.50'", ["Tea", "9.50"]),
        // A move that counts from 0, and a clear that is expected to move the cursor home.
        ("0C 1F 24 00 00 'Tea' 1F 24 01 02 '9.50' 1F 58 00", ["Tea", "9.50"]),
        ("1B '[2JOld' 1B '[2JTea'", ["Tea", ""]),
        // Padding and line endings after commands.
        ("1F 00*3 'Tea' 00*7 10 14 '9.50' 00*7", ["Tea", "9.50"]),
        ("1B 02 'Tea' 00 1B 13 14 '9.50' 0D 0A", ["Tea", "9.50"]),
        ("0E 'Tea' 0D 0A 0F '9.50' 0D 0A 0E 'Tea' 0D 0A", ["Tea", "9.50"]),
        ("1B 75 41 'Tea' 0D 0A 1B 75 42 '9.50' 0D 0A", ["Tea", "9.50"]),
        ("1F 'Tea' 0D 0A '9.50' 0D 0A", ["Tea", "9.50"]),
        (&format!("1F '{}{}'", full[0], full[1]), full),
        (&format!("1B '[2J' 1B '[H{}' 0D 0A '{}' 0D 0A", full[0], full[1]), full),
        (&format!("1B 13 00 '{}{}'", full[0], full[1]), full),
        // Commands that no set has.
        ("1B 7A 1F 11 'Tea' 1B 7A 10 14 '9.50'", ["Tea", "9.50"]),
        ("02 05 43 37 03 0C 'Tea' 0A 0D '9.50'", ["Tea", "9.50"]),
        ("02 'Tea' 03 0D 0A 02 '9.50' 03", ["Tea", "9.50"]),
        ("0C 07 07 'old' 07 0C 'Tea' 0A '9.50'", ["Tea", "9.50"]),
        ("1B 32 'Coffee' 0A", ["Coffee", ""]),
        // Rare commands of the Epson set, which other sets read as text.
        ("'Tea' 1F 42 0D '9.50'", ["Tea", "9.50"]),
        ("0C 1F 0A '9.50' 1F 0A 0D 'Tea'", ["Tea", "9.50"]),
        ("1B 13 0C 'Fresh bread every morning'", [" bread every morning", ""]),
        ("1F 'Crème' 10 14 '9,50 €'", ["Crème", "9,50 €"]),
    ];
    for (script, expected) in programs {
        assert_shows(script, *expected);
    }
}

#[test]
fn plain_text_is_never_taken_for_commands() {
    assert_shows("'Wow!#1 seller' 0D 0A '!# 2 for 1' 0D 0A", ["Wow!#1 seller", "!# 2 for 1"]);
    assert_shows("'!#1 seller' 0A", ["!#1 seller", ""]);
    let mut random = fastrand::Rng::with_seed(1);
    let mut bench = Bench::new(with_printer());
    let mut last = String::new();
    for _ in 0..2000 {
        let character = || match random.u8(..8) {
            0 => random.choice("!#é€Ж".chars().collect::<Vec<_>>()).unwrap(),
            _ => random.char('!'..='~'),
        };
        let line: String = std::iter::repeat_with(character).take(12).collect();
        // Two such lines in a row are AEDEX frames, byte for byte.
        if line.starts_with("!#") && (last.is_empty() || last.starts_with("!#")) {
            continue;
        }
        bench.stream(format!("{line}\r\n").as_bytes());
        assert!(last.is_empty() || bench.till_rows() == [&last[..], &line], "{line}");
        last = line;
    }
    assert_eq!((bench.dialect(), bench.effects.printed), ("text".to_owned(), vec![]));
}

#[test]
fn a_line_that_starts_like_a_frame_is_text_if_it_ends_like_the_line_before() {
    for ending in ["0D", "0D 0A"] {
        for digit in '1'..='9' {
            let start = format!("0C 'Tea' {ending} '!#{digit} seller' {ending}");
            let line = format!("!#{digit} seller");
            assert_shows(&start, ["Tea", &line]);
            assert_shows(&format!("{start} 'Total 2.50' {ending}"), [&line, "Total 2.50"]);
        }
    }
    for (script, shown) in [
        ("'Old' 0A '!#2Tea' 0D", ["Old", "Tea"]),
        ("'Old' 0D 0A '!#2Tea' 0D", ["Old", "Tea"]),
        ("'Old' 0D 0A '!#2Tea' 0D 'CARD 4111' 0A", ["Old", "Tea"]),
        ("'Old' 0D 0A '!#1Tea' 0D 0A '!#29.50' 0D 0A", ["Tea", "9.50"]),
        ("'Old' 0D '!#1Tea' 0D '!#29.50' 0D", ["Tea", "9.50"]),
    ] {
        assert_eq!(assert_shows(script, shown).dialect(), "aedex", "{script}");
    }
    // After a silence the line is taken for a frame, and that ends by itself.
    let mut bench = Bench::of("epson");
    assert_eq!(bench.till("'!#1 seller' 0D 0A").silence().dialect(), "aedex");
    assert_eq!(bench.till("'Tea' 0D 0A '9.50' 0D 0A").silence().till_rows(), ["Tea", "9.50"]);
}

#[test]
fn any_program_can_take_over_from_any_other() {
    let mut wrong = Vec::new();
    for pause in [0, SILENCE_MS] {
        for (first, earlier) in SALES {
            for (second, sale) in SALES {
                let mut bench = Bench::of("epson");
                let earlier = earlier.replace("Tea", "Old").replace("9.50", "1.00");
                bench.stream_in_chunks(&bytes(&earlier).repeat(3), || usize::MAX);
                bench.after(pause);
                let shown = bench.till(sale).till_rows();
                if shown != screen_of(second) {
                    let dialect = bench.dialect();
                    wrong.push(format!(
                        "{second} as {dialect}, {pause} ms after {first}: {shown:?}"
                    ));
                }
            }
        }
    }
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn plain_text_can_take_over_from_any_program() {
    for (dialect, sale) in SALES {
        let mut bench = Bench::of("epson");
        bench.till(sale).silence().till("0A 'Closed for lunch' 0A");
        // In these sets, only a silence tells the text from the start of a receipt.
        if ["aedex", "utc-enhanced"].contains(&dialect) {
            bench.silence();
        }
        let shown = bench.till_rows();
        assert!(shown.contains(&"Closed for lunch".to_owned()), "{dialect}: {shown:?}");
    }
}

/// A long write takes a faster way through the recogniser.
#[test]
fn one_long_write_has_the_same_results_as_single_bytes() {
    for seed in 0..60 {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut stream = Vec::new();
        for _ in 0..3 {
            stream.extend(bytes(random.choice(SALES).unwrap().1).repeat(random.usize(1..60)));
            stream.extend((0..random.usize(..3)).map(|_| random.u8(..0x40)));
        }
        // The first bytes of another program, of which only the history can make sense.
        let next = bytes(&random.choice(SALES).unwrap().1.replace("Tea", "Bun"));
        let (start, rest) = next.split_at(random.usize(..next.len()));
        stream.extend(start);
        let [whole, bytewise] = [usize::MAX, 1].map(|length| {
            let (model, now) = (setup("epson").model, Instant::now());
            let mut auto = auto_emulator(&model, model.size, InputCharset::Auto, now);
            auto.set_has_printer(seed % 2 == 0);
            let mut effects = Effects::default();
            for chunk in stream.chunks(length).chain([rest]) {
                auto.feed(chunk, now, &mut effects);
            }
            auto.abandon_unfinished(&mut effects);
            (auto.screen(), auto.dialect(), auto.saved_modes(), effects)
        });
        assert_eq!(whole, bytewise, "seed {seed}");
    }
}

#[test]
fn a_new_dialect_starts_with_the_text_that_is_there() {
    for row_two in
        ["10 14 '9.50'", "'!#29.50' 0D", "0F '9.50'", "1B 13 14 '9.50'", "1B '[2;1H9.50'"]
    {
        let mut bench = Bench::of("epson");
        bench.line(0, "Tea");
        assert_eq!(bench.till(row_two).till_rows(), ["Tea", "9.50"], "{row_two}");
    }
}

#[test]
fn a_stray_byte_changes_nothing_that_lasts() {
    let frame = "0C 84 A0 1F 24 01 02 '9.50'";
    let mut wrong = Vec::new();
    for stray in (0..0x20).filter(|byte| ![0x1B, 0x1D, 0x1F].contains(byte)) {
        for after in ["'@ text'", "' text' 0D", "'C'", ""] {
            let mut bench = Bench::new(with_printer());
            bench.set(Setting::Brightness, "3");
            let script = format!("1B 40 1B 74 11 1F 43 00 {frame} {stray:02X} {after} {frame}");
            bench.till(&script).till(frame);
            let display = &bench.display;
            let settings = [Setting::Brightness, Setting::Cursor].map(|it| display.get(it));
            let sent = display.stream_replies.waiting() + bench.effects.printed.len();
            let found = (bench.device_rows(), bench.dialect(), settings, sent);
            if found != (rows(["Да", "9.50"]), "epson".into(), ["3".into(), "0".into()], 0) {
                wrong.push(format!("{stray:02X} {after}: {found:?}"));
            }
        }
    }
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn a_change_of_dialect_neither_prints_nor_replies_nor_dims() {
    let can_reply = ["bd202"];
    for (first, earlier) in SALES {
        for (second, sale) in SALES {
            let mut bench = Bench::new(with_printer());
            bench.set(Setting::Brightness, "3");
            bench.till(earlier).silence();
            bench.display.stream_replies.take(usize::MAX);
            bench.till(sale).silence();
            let case = format!("{second} after {first}");
            assert_eq!(bench.display.get(Setting::Brightness), "3", "{case}");
            assert_eq!(bench.display.get(Setting::BlinkPeriod), "1000", "{case}");
            assert_eq!(bench.effects.printed.trim_ascii(), b"", "{case}");
            let may_reply = can_reply.contains(&&bench.dialect()[..]);
            assert!(may_reply || bench.display.stream_replies.waiting() == 0, "{case}");
        }
    }
    // To a Logic Controls display, these bytes dim the screen and select the printer.
    let mut bench = Bench::new(with_printer());
    bench.till("1F 11 14 10 00 'Old'").till("1F 58 04 '  Tea' 1F 24 01 02 '9.50'");
    assert_eq!(
        (bench.display.get(Setting::Brightness), bench.effects.printed),
        ("4".into(), vec![])
    );
}

#[test]
fn a_dark_screen_is_lit_for_the_next_program() {
    let mut bench = Bench::of("epson");
    assert_eq!(bench.till("1B 05 1B 02 'Old' 1B 06").display.get(Setting::Brightness), "0");
    assert_eq!(bench.silence().till(SALES[0].1).device_rows(), ["Tea", "9.50"]);
    assert_eq!(bench.display.get(Setting::Brightness), "4");
}

#[test]
fn a_recognised_till_is_obeyed_and_answered() {
    let mut bench = Bench::of("epson");
    assert_eq!(bench.till("1F 04 40 'Tea'").display.get(Setting::Brightness), "2");
    for (question, answer) in
        [("1B '[0c'", "1B '[?'"), ("1B 05 1B 18", "8A"), ("1B 05 49", "'D,2'")]
    {
        let reply = Bench::of("epson").till(question).display.stream_replies.take(usize::MAX);
        assert!(reply.starts_with(&bytes(answer)), "{question}: {reply:?}");
    }
    // Only the attached model tells a BD-202's till from a DSP800's.
    for (model, reply) in [("epson", ""), ("bd202", "06")] {
        let mut bench = Bench::of(model);
        assert_eq!(bench.till("04 01 50 31 17").display.stream_replies.take(9), bytes(reply));
    }
}

#[test]
fn a_restart_and_a_reload_keep_the_dialect_and_its_modes() {
    for (dialect, sale) in SALES {
        let mut bench = Bench::of("epson");
        bench.till(sale).restart();
        assert_eq!(bench.dialect(), dialect);
        assert_eq!(bench.till_rows(), screen_of(dialect), "{dialect}");
        bench.reload(|setup| setup.input_charset = InputCharset::Utf8);
        assert_eq!(bench.dialect(), dialect);
    }
    for (set_up, text, expected) in [
        ("1B '[2J' 1B 52 35", "84 A0", ["Да", ""]),
        ("00 01 02 02 11", "D5 '5'", ["€5", ""]),
        ("'!#8  ' 0D", "'  2Tea' 0D", ["", "Tea"]),
    ] {
        let mut bench = Bench::of("epson");
        bench.till(set_up).restart();
        assert_eq!(bench.till(text).device_rows(), expected, "{set_up}");
    }
}

#[test]
fn a_till_finds_its_page_again_after_another_program() {
    let mut bench = Bench::of("epson");
    bench.till("1B 40 1B 74 11 1F 43 00 0C 'Old'").silence().till("1F 11 'Closed'").silence();
    assert_eq!(bench.till("0C 84 A0 1F 24 01 02 '9.50'").device_rows(), ["Да", "9.50"]);
}

#[test]
fn a_receipt_never_reaches_the_glass() {
    // Its logo has bytes that are commands in many sets.
    let receipt =
        "1B 40 1B 61 01 'SHOP' 0A 1D 76 30 00 0C 1F 11 10 14 04 01 50 31 17 1B '[2J' 0D '1.00' 0A";
    for (sale, to_printer, to_display) in [
        (SALES[0].1, "1B 3D 01", "1B 3D 02"),
        (SALES[4].1, "", "1B 75 41 'Tea' 0D"),
        (SALES[5].1, "", "'!#1Tea' 0D"),
        (SALES[7].1, "04 01 3D 31 17", "04 01 3D 32 17"),
        (SALES[7].1, "1B 47", "1B 53"),
        (SALES[11].1, "01", "'!#' 02"),
        (SALES[11].1, "1B 3D 01", "1B 3D 02"),
        (SALES[13].1, "1B 3D 01", "1B 3D 02"),
        (SALES[15].1, "1B 3D 01", "1B 3D 02"),
    ] {
        for (setup, pause) in [
            (with_printer(), 0),
            (with_printer(), SILENCE_MS),
            (setup("epson"), 0),
            (setup("epson"), SILENCE_MS),
        ] {
            let case = format!("{sale} {to_printer}, {:?}, {pause} ms", setup.print_job_gap);
            let printed = if setup.has_printer() { bytes(receipt) } else { Vec::new() };
            let mut bench = Bench::new(setup);
            bench.till(sale).after(pause);
            for byte in bytes(&format!("{to_printer} {receipt} {to_display}")) {
                bench.stream(&[byte]);
                assert_eq!(bench.till_rows(), ["Tea", "9.50"], "{case}");
            }
            bench.silence();
            assert_eq!(bench.effects.printed, printed, "{case}");
        }
    }
}

#[test]
fn with_a_printer_even_a_displays_command_is_printed() {
    let mut bench = Bench::new(with_printer());
    bench.till("'Tea' 1B 3D 01 0C 'slip'");
    assert_eq!(bench.status(StatusKey::InputGoesTo), "printer");
    assert_eq!((bench.till_rows(), bench.effects.printed), (rows(["Tea", ""]), bytes("0C 'slip'")));
}

#[test]
fn text_for_a_missing_printer_is_reported_and_the_next_till_is_shown() {
    let python_escpos = "1B 3D 02 1B 40 'Old' 1B 3D 01";
    let mut bench = Bench::of("epson");
    bench.till(python_escpos).silence().till("'Hello' 0A");
    assert_eq!(bench.device_rows(), ["Old", ""]);
    assert_eq!(bench.status(StatusKey::InputGoesTo), "nowhere");
    assert_eq!(bench.status(StatusKey::PrinterBytesDropped), "6");
    assert_eq!(bench.display.take_unlogged_losses().len(), 1);
    for (dialect, sale) in SALES {
        let mut bench = Bench::of("epson");
        assert_eq!(
            bench.till(python_escpos).till(sale).till_rows(),
            screen_of(dialect),
            "{dialect}"
        );
        assert_eq!(bench.status(StatusKey::InputGoesTo), "display", "{dialect}");
    }
}

/// What `model`'s encoder sends for each frame of the checkout from `first` on, with its rows.
fn checkout_for(model: &Model, first: usize) -> Vec<(Wire, Vec<String>)> {
    let encoder = model.encoder();
    let mut start = Wire::default();
    let mut shown = encoder.initialise(&mut start);
    let mut start = Some(start);
    let update = |line: &str| {
        let mut lines: Vec<&str> = line.split('\t').collect();
        let mut wanted = shown.clone();
        if model.abilities.numeric {
            let price = line.rsplit([' ', '\t']).find(|word| word.parse::<f32>().is_ok());
            lines = vec![price.unwrap_or(""), ""];
            wanted.digits = Digits::new(lines[0]).unwrap();
        } else {
            wanted.cells = lines.concat().bytes().map(FrameCell::plain).collect();
        }
        let mut wire = start.take().unwrap_or_default();
        encoder.update(Change { shown: &shown, wanted: &wanted, refresh: false }, &mut wire);
        shown = wanted;
        (wire, rows(lines))
    };
    CHECKOUT.lines().skip(first).map(update).collect()
}

#[test]
fn what_each_encoder_sends_for_a_checkout_is_recognised_and_shown() {
    for seed in 0..5 {
        let mut random = fastrand::Rng::with_seed(seed);
        let first = 40 * seed as usize;
        for model in models::all().iter().filter(|model| model.size == setup("epson").model.size) {
            let mut bench = Bench::of("epson");
            for (wire, expected) in checkout_for(model, first).into_iter().take(40) {
                bench.stream_in_chunks(&wire.bytes(), || random.usize(1..30));
                assert_eq!(bench.till_rows(), expected, "{} as {}", model.name, bench.dialect());
                bench.pass(random.choice([0, 100, SILENCE_MS]).unwrap());
            }
            // Unless they use what only they have, these cannot be told from their relatives.
            let relative = match model.set {
                CommandSet::Utc => CommandSet::LogicControls,
                CommandSet::Bd202 => CommandSet::Dsp800,
                set => set,
            };
            let dialect = bench.dialect();
            assert!(
                [model.set.name(), relative.name()].contains(&&dialect[..]),
                "{} as {dialect}",
                model.name
            );
        }
    }
}

#[test]
fn a_row_command_without_its_cr_is_shown_once_it_is_whole() {
    assert_shows("1B 51 41 'Tea' 1B 51 42 'Total           9.50'", ["Tea", "Total           9.50"]);
    assert_shows("1B 51 41 'Tea' 0A 1B 6C 01 02 '9.50'", ["Tea", "9.50"]);

    let mut slow = Bench::of("epson");
    assert_eq!(slow.till("1B 51 41 'Total 1'").till_rows(), ["", ""]);
    assert_eq!(slow.till("'2.50' 0D").till_rows(), ["Total 12.50", ""]);
    slow.till("1B 51 42 'Total           9.50'").till("0D");
    assert_eq!(slow.till_rows(), ["Total 12.50", "Total           9.50"]);
}

/// Sends each of `writes` byte by byte, and checks that the screen never changes.
#[track_caller]
fn assert_hidden(bench: &mut Bench, writes: &[&str], gap_ms: u64) {
    let before = bench.till_rows();
    for write in writes {
        for byte in bytes(write) {
            bench.stream(&[byte]);
            assert_eq!(bench.till_rows(), before, "{writes:?}");
        }
        bench.after(gap_ms);
        assert_eq!(bench.till_rows(), before, "{writes:?}");
    }
    assert_eq!(bench.silence().till_rows(), before, "{writes:?}");
}

#[test]
fn a_logic_controls_job_is_printed_before_its_dialect_is_known() {
    for earlier in ["", SALES[0].1, SALES[3].1, SALES[12].1, SALES[13].1] {
        for job in ["'RECEIPT' 0D 0A 'CARD 4111' 0D 0A", "1B 40 1B 61 01 'SHOP' 0A", "'CARD 4111'"]
        {
            for (setup, gap) in [(with_printer(), 0), (with_printer(), 100), (setup("epson"), 100)]
            {
                let printed = if setup.has_printer() { bytes(job) } else { Vec::new() };
                let mut bench = Bench::new(setup);
                assert_hidden(bench.till(earlier), &["01", job, "'!#' 02"], gap);
                assert_eq!(bench.effects.printed, printed, "{job} after {earlier}");
                assert_eq!(bench.till("0C 'Bun' 1F 24 01 02 '2.00'").till_rows(), ["Bun", "2.00"]);
            }
        }
    }
    // If the byte was noise, the till is shown again after a silence.
    let mut bench = Bench::new(with_printer());
    assert_eq!(bench.till("01 'Old' 0A").silence().till(SALES[0].1).till_rows(), ["Tea", "9.50"]);
}

#[test]
fn a_receipt_between_frames_is_hidden_line_by_line() {
    for sale in [SALES[4].1, SALES[5].1] {
        let mut bench = Bench::of("epson");
        let lines = ["'SHOP' 0D 0A", "'Mr Smith' 0D 0A", "'Tea 1.00' 0D 0A", "'CARD 4111' 0D 0A"];
        assert_hidden(bench.till(sale).silence(), &lines, 100);
        assert_hidden(&mut bench, &["'CARD 4111' 0D 0A"], 100);
        bench.after(10_000);
        assert!(bench.till("'Closed' 0D 0A").silence().till_rows().contains(&"Closed".into()));
    }
}

#[test]
fn a_form_feed_does_not_put_a_receipt_on_the_glass() {
    for shared in ["0C", "0B", "0E"] {
        let rest = format!("{shared} 'RECEIPT' 0A 'CARD 4111' 0A");
        for start in ["1B 3D 01 1B 40", "1B 3D 01 'SHOP' 0A"] {
            for gap in [0, 100, SILENCE_MS] {
                let mut bench = Bench::of("epson");
                assert_hidden(bench.till("0C 'Total 1.00'"), &[start, &rest, "1B 3D 02"], gap);
            }
        }
    }
    assert_shows("1B 3D 01 0C 'Total 1.00'", ["Total 1.00", ""]);
    // A program has left the printer selected, and the next one writes lines.
    let mut bench = Bench::of("epson");
    bench.till("'Old' 1B 3D 01").silence().till("0C 'Tea' 0D 0A '9.50'");
    assert_eq!(bench.silence().till_rows(), ["Tea", "9.50"]);
}

#[test]
fn a_short_receipt_is_hidden_once_the_till_is_known_to_print() {
    let receipt = "'SHOP' 0A 'Tea' 0A 'Total' 0A";
    for (sale, to_printer, to_display, short) in [
        (SALES[4].1, "", "", "'NO SALE' 0D 0A"),
        (SALES[5].1, "", "", "'NO SALE' 0D 0A"),
        (SALES[0].1, "1B 3D 01", "1B 3D 02", "0C 'NO SALE' 0D 0A"),
        (SALES[0].1, "1B 3D 01", "1B 3D 02", "0C 'NO SALE'"),
    ] {
        let mut bench = Bench::of("epson");
        bench.till(sale).till(to_printer).till(receipt).silence().till(to_display).till(sale);
        bench.till(to_printer).silence().after(60_000);
        assert_hidden(&mut bench, &[short], 100);
        assert_eq!(bench.till(SALES[11].1).dialect(), "logic-controls");
    }
}

#[test]
fn a_wide_line_or_a_paper_feed_is_a_receipt() {
    for receipt in ["'CARD 4111                 12.50' 0D 0A", "'CARD 4111' 0A 0A 0A"] {
        assert_hidden(Bench::of("epson").till(SALES[5].1).silence(), &[receipt], 100);
    }
}

#[test]
fn a_till_that_leaves_its_screen_for_the_printer_means_the_printer() {
    for gap in [0, 100] {
        let mut bench = Bench::of("epson");
        assert_hidden(bench.till(SALES[0].1), &["1B 3D 01", "0C 'CARD 4111'"], gap);
        assert_hidden(&mut bench, &["0C 'Mr Smith'"], gap);
    }
    // This till has never written to the display in any other way.
    let mut bench = Bench::of("epson");
    bench.line(0, "Welcome");
    for total in ["Total 1.00", "Total 2.00", "Total 3.00"] {
        assert_eq!(bench.till(&format!("1B 3D 01 0C '{total}'")).till_rows(), [total, ""]);
        bench.silence();
    }
}

#[test]
fn empty_lines_after_a_clear_push_no_text_away() {
    assert_shows("0C 'Tea' 0D 0A 0D 0A '9.50'", ["Tea", "9.50"]);
    assert_shows("0C 0A 0A 'Tea'", ["Tea", ""]);
    assert_shows("0C 0A 0A 0A 'Tea'", ["", "Tea"]);
    assert_shows("0C 'Tea' 0A '9.50' 0A 0A 'Bun'", ["", "Bun"]);
    assert_shows("'Tea' 0A 0A 'Bun'", ["", "Bun"]);
}

/// The screen of an NCR display after two programs have written to it.
fn after_turns(first: &str, pause_ms: u64, second: &str) -> Vec<String> {
    let mut bench = Bench::of("ncr");
    bench.stream(&bytes(first));
    bench.after(pause_ms);
    bench.till(second).till_rows()
}

#[test]
fn old_digits_do_not_join_the_next_programs_text() {
    for first in [
        "1B 73 32 1B 51 'A12345.50' 0D",
        "1B 51 'A12345.50' 0D",
        "00*5 01 'Z00' 02 'A0' 1B '\"bTotal 1.00' 04",
    ] {
        for second in ["'Tea 2' 0D 0A", "'Tea 2'", "10 00 'Tea 2'"] {
            assert_eq!(after_turns(first, SILENCE_MS, second), ["Tea 2", ""], "{first} {second}");
        }
    }
    assert_shows("1B 51 'ATotal 1.00' 0D 1B 6C 07 01 '2'", ["Total 2.00", ""]);
}

#[test]
fn the_next_tills_first_frame_is_right() {
    let sure_pos = "00 01 02 02 11 14 10 00 'Total 3.00'";
    assert_eq!(after_turns("'!#1Total 1.00' 0D", SILENCE_MS, sure_pos), ["Total 3.00", ""]);
    let epson = "0C 'Tea' 1F 24 01 02 'Total 1.00'";
    let both_rows = "10 00 'Bun 2.00' 10 14 'Total 3.00'";
    assert_eq!(after_turns(epson, 0, both_rows), ["Bun 2.00", "Total 3.00"]);
    assert_eq!(after_turns(epson, 0, "10 14 'Total 3.00'"), ["Tea", "Total 3.00"]);
    let ncr = "1B 05 1B 02 'Total ' D5 '3.00'";
    assert_eq!(after_turns("1B 74 11 0C 'Tea'", SILENCE_MS, ncr), ["Total €3.00", ""]);
    // One till that selects its page when it starts.
    assert_eq!(after_turns("1B 74 11", SILENCE_MS, "10 00 84 A0"), ["Да", ""]);
}

#[test]
fn lines_of_text_take_over_from_a_sign() {
    let lines = "'Total 3.00' 0D 0A 'Thank you' 0D 0A";
    assert_eq!(after_turns("0C 1B '1;1CTea' 0D", SILENCE_MS, lines), ["Total 3.00", "Thank you"]);
}

#[test]
fn the_lower_rows_of_an_ncr_till_are_left_out() {
    let rows = "1B 13 00 'Tea 1.00' 1B 13 14 'Jam 2.00' 1B 13 28 'Bun 3.00' 1B 13 3C 'Total 6.00'";
    for model in ["epson", "ncr"] {
        for start in ["1B 05 1B 02", ""] {
            let script = format!("{start} {rows} {rows}");
            let bench = assert_shows_on(&setup(model), &script, ["Tea 1.00", "Jam 2.00"]);
            assert_eq!(bench.dialect(), "ncr");
        }
        assert_shows_on(&setup(model), "1B 13 'Hello'", ["Hello", ""]);
    }
}

const RECEIPT: &str = "'Card 4111' 0D 0A 'Milk 1.20' 0D 0A 'Thanks' 0D 0A";

/// With and without a printer, checks that `writes` change no screen, and that `job` is printed.
#[track_caller]
fn assert_only_printed(earlier: &str, writes: &[&str], gap_ms: u64, job: &str) {
    for setup in [with_printer(), setup("epson")] {
        let printed = if setup.has_printer() { bytes(job) } else { Vec::new() };
        let mut bench = Bench::new(setup);
        assert_hidden(bench.till(earlier), writes, gap_ms);
        assert_eq!(bench.effects.printed, printed, "{writes:?} after {earlier}");
        let next = bench.till("0C 'Bun' 1F 24 01 02 '2.00'").till_rows();
        assert_eq!(next, ["Bun", "2.00"], "{writes:?} after {earlier}");
    }
}

#[test]
fn an_adm788_till_is_not_taken_for_iee() {
    let epson = "0C 'Tea' 1F 24 01 02 'Total 12.50'";
    for model in ["epson", "iee"] {
        for first in [epson, &format!("{epson} 1F 58 04"), SALES[9].1] {
            let script = format!("{first} 0E 'Milk' 0D 0F 'Sum 7.50' 0D");
            let mut bench = assert_shows_on(&setup(model), &script, ["Milk", "Sum 7.50"]);
            let next = bench.silence().till("0E 'Bun' 0D 0F 'Sum 8.50' 0D").till_rows();
            assert_eq!(next, ["Bun", "Sum 8.50"], "{script}");
        }
    }
    for cursor in ["0E", "0F"] {
        let script = format!("15 {cursor} 'Tea' 1F 24 01 02 {cursor} '9.50'");
        assert_eq!(assert_shows(&script, ["Tea", "9.50"]).dialect(), "iee");
    }
}

#[test]
fn a_logic_controls_job_may_start_with_a_style_or_a_silence() {
    for earlier in ["", SALES[0].1] {
        for style in ["0F", "0E 'SHOP' 0D 0A 12", "0E 'SHOP' 14 0D 0A", "11", "12", "14"] {
            let job = format!("{style} {RECEIPT}");
            assert_only_printed(earlier, &["01", &job, "'!#' 02"], 100, &job);
        }
        assert_only_printed(earlier, &["01", RECEIPT, "'!#' 02"], SILENCE_MS, RECEIPT);
    }
    // If the byte was noise, it hides neither a till nor text that comes much later.
    assert_eq!(after_turns("01", SILENCE_MS, SALES[0].1), ["Tea", "9.50"]);
    let mut bench = Bench::of("epson");
    bench.till("01").silence().after(10_000);
    assert_eq!(bench.till("'Tea' 0A").till_rows(), ["Tea", ""]);
}

#[test]
fn a_bd202_job_is_printed_before_its_dialect_is_known() {
    for earlier in ["", SALES[0].1, SALES[11].1, SALES[12].1] {
        for start in ["", "1B 40", "0E", "'1 '"] {
            let job = format!("{start} {RECEIPT}");
            for gap in [0, 100, SILENCE_MS] {
                assert_only_printed(earlier, &["1B 47", &job, "1B 53"], gap, &job);
            }
        }
    }
    // A library for printers sets a style.
    assert_shows("1B 47 01 'Tea' 0A 1B 47 00 '9.50' 0A", ["Tea", "9.50"]);
}

#[test]
fn a_receipt_between_frames_may_start_with_a_printers_modes() {
    for sale in [SALES[4].1, SALES[5].1] {
        for modes in ["0E", "11", "14", "14 12", "11 1B 40"] {
            let (heading, rest) = (format!("{modes} 'SHOP'"), format!("0D 0A {RECEIPT}"));
            for gap in [0, 300] {
                assert_only_printed(sale, &[&heading, &rest], gap, &format!("{heading} {rest}"));
            }
        }
        // The same codes start a screen.
        for setup in [with_printer(), setup("epson")] {
            let script = format!("{sale} 11 14 10 00 'Bun' 10 14 '2.00'");
            assert_shows_on(&setup, &script, ["Bun", "2.00"]);
            let mut bench = Bench::new(setup);
            assert_eq!(bench.till(sale).till("0E 'Bun'").silence().till_rows(), ["Bun", "9.50"]);
        }
    }
}

#[test]
fn a_clear_ends_the_row_modes_of_an_icd2002_till() {
    let icd2002 = "1B 45 58 34 1B 55 0D 'Tea' 20*17 1B 44 0D 'Total 12.50' 20*9";
    for pause in [0, SILENCE_MS] {
        assert_eq!(after_turns(icd2002, pause, "0C 'Bun' 20*17 'Sum 1.00'"), ["Bun", "Sum 1.00"]);
        // The same till has borrowed the clear.
        let own = "0C 1B 55 0D 'Bun' 1B 44 0D 'Sum 1.00'";
        assert_eq!(after_turns(icd2002, pause, own), ["Bun", "Sum 1.00"]);
    }
}

#[test]
fn the_last_tills_letters_do_not_pass_to_another_dialect() {
    let first = "1B 74 11 1B 52 03 0C 95 AB A5 A1";
    for second in ["1B '[2J' 1B '[1;1HCaf' 82 ' #2'", "'!#1Caf' 82 ' #2' 0D"] {
        assert_eq!(after_turns(first, SILENCE_MS, second), ["Café #2", ""], "{second}");
    }
}
