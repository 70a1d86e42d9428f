//! The encoders, tested with literal bytes from the manuals. Otherwise an encoder and its emulator
//! could share a misreading.

use super::*;
use crate::screen::{Attributes, Dots};

const EIGHT: &str = ".###. #...# #...# .###. #...# #...# .###.";
const PSI: &str = ".###. ..#.. #.#.# #.#.# .###. ..#.. .###.";
const CORNER: &str = "##... #.... ..... ..... ..... ..... .....";

/// Checks the bytes that take a freshly initialised model to the edited frame.
#[track_caller]
fn assert_sends(description: &str, edit: impl Fn(&mut Frame), expected: &str) {
    let model = model(description);
    let (_, shown) = initialise(&model);
    let mut wanted = shown.clone();
    edit(&mut wanted);
    model.make_safe(&mut wanted);
    let sent = update(&model, &shown, &wanted, false).bytes();
    assert_eq!(format!("{sent:02X?}"), format!("{:02X?}", bytes(expected)), "{description}");
}

fn text(row: usize, column: usize, text: &'static [u8]) -> impl Fn(&mut Frame) {
    move |frame| write(frame, row, column, text)
}

/// An edit that selects one of a model's pages, and writes `codes` in the notation of `bytes`.
fn paged(name: &'static str, page: &'static str, codes: &'static str) -> impl Fn(&mut Frame) {
    move |frame| {
        frame.page = model(name).pages.into_iter().find(|own| own.table.is_named(page));
        write(frame, 0, 0, &bytes(codes));
    }
}

fn glyph(code: u8, drawing: &'static str) -> impl Fn(&mut Frame) {
    move |frame| {
        frame.glyphs.insert(code, Dots::parse(drawing).unwrap());
        frame.cells[0] = FrameCell { user_glyph: true, ..FrameCell::plain(code) };
    }
}

fn blink(cells: &mut [FrameCell]) {
    for cell in cells {
        cell.attributes = Attributes::BLINK;
    }
}

#[test]
fn initialisation_resynchronises_and_sets_every_mode() {
    // Each run of bytes, with the pause after it in milliseconds.
    let cases: &[(&str, &[(&str, u64)])] = &[
        (
            "epson",
            &[
                ("00*8 1B 3D 02 1B 40", 200),
                ("1F 01 1F 43 00 1B 52 00 1B 74 00 0C", 50),
                ("1F 58 04", 0),
            ],
        ),
        ("bd202-epson", &[("00*8 1B 40", 200), ("1F 01 1B 52 00 0C", 50)]),
        (
            "cd5220",
            &[
                ("00*8 0D 0C", 50),
                ("1B 3D 02 0C", 50),
                ("1B 40", 200),
                ("1B 11 1B 5F 00 1B 66 41 1B 63 41 0C", 50),
                ("1B 2A 04", 0),
            ],
        ),
        ("icd2002", &[("00*4 1B 41 45 1B 40", 200), ("1B 41 45 1B 45 58 34 1B 52 30", 0)]),
        ("utc", &[("0D 0D 1B 0F 0D 1F", 200), ("11 14 10 00", 0)]),
        ("utc-enhanced", &[("0D 0D 1B 64 0D 1B 75 46 0D 1B 75 41 20*20 0D 1B 75 42 20*20 0D", 0)]),
        (
            "aedex after_lcdproc=true",
            &[("0D 0D 20 20 38 21 23 0D 21 23 36 0D 21 23 31 20*20 0D 21 23 32 20*20 0D", 0)],
        ),
        ("adm788", &[("0D 0D 12 31 12 32 0C", 80)]),
        (
            "dsp800",
            &[
                ("00*8 17", 200),
                ("04 01 3D 32 17 04 01 25 17", 200),
                ("04 01 49 30 17 04 01 41 34 17 04 01 43 31 58 17", 50),
                ("04 01 50 31 17", 0),
            ],
        ),
        ("bd202", &[("00*8 17", 200), ("1B 53 04 01 43 31 58 17", 50), ("04 01 50 31 17", 0)]),
        ("iee", &[("16*120 1B 3D 02 1B 40", 200), ("1A 0E 15", 50)]),
        ("logic-controls", &[("0D*8 1F", 200), ("11 14", 0)]),
        ("ba63", &[("48 48 1B 52 00 1B 5B 32 4A", 50), ("1B 5B 31 3B 31 48", 0)]),
        ("ba63-usb", &[("48 48 1B 52 34 1B 5B 32 4A", 50), ("1B 5B 31 3B 31 48", 0)]),
        ("fujitsu-vf60", &[("48 48 1B 52 00 1B '[2J'", 50), ("1B '[1;1H' 1B 5C 3F 4C 44 35", 0)]),
        ("ncr", &[("00 00 1B 05 1B 0C 1B 08 1B 0E 1B 20 1B 17 05 1B 02", 50)]),
        ("ncr-4x20", &[("00 00 1B 05 1B 0C 1B 08 1B 0E 1B 20 1B 17 05 1B 02", 50)]),
        ("ibm", &[("0D*9 1F", 200), ("00 01 02 02 11 14", 0)]),
        (
            "datecs-dpd201",
            &[("00*8 1B 40", 200), ("1F 01 1B 52 00 1B 74 00 0C", 50), ("1F 58 04", 0)],
        ),
    ];
    for (name, expected) in cases {
        let mut wire = Wire::default();
        for (script, millis) in *expected {
            wire.send(&bytes(script));
            wire.pause(Duration::from_millis(*millis));
        }
        assert_eq!(initialise(&model(name)).0, wire, "{name}");
    }
}

#[test]
fn a_price_goes_to_row_2_column_17() {
    for (name, expected) in [
        ("epson", "1F 24 11 02 39 2E 35 30"),
        ("cd5220", "1B 6C 11 02 39 2E 35 30"),
        ("icd2002 whole_rows=false", "1B 44 1B 43 44 11 39 2E 35 30"),
        ("icd2002", "1B 44 0D 20*16 39 2E 35 30"),
        ("utc", "10 24 39 2E 35 30"),
        ("adm788", "0F 20*16 39 2E 35 30 0D"),
        ("dsp800", "04 01 50 55 17 39 2E 35 30"),
        ("bd202", "04 01 50 55 17 39 2E 35 30"),
        ("iee", "1F 24 11 02 39 2E 35 30"),
        ("logic-controls", "10 24 39 2E 35 30 14"),
        ("ba63", "1B 5B 32 3B 31 37 48 39 2E 35 30"),
        ("ncr", "1B 13 24 39 2E 35 30"),
        ("ibm", "10 24 39 2E 35 30 14"),
        ("epson whole_rows=true", "0B 0A 20*16 '9.50'"),
        ("epson skip_last_cell=true", "1F 24 11 02 '9.5'"),
    ] {
        assert_sends(name, text(1, 16, b"9.50"), expected);
    }
}

#[test]
fn the_third_and_fourth_rows_are_reached() {
    assert_sends("ba66", text(3, 9, b"x"), "1B '[4;10Hx'");
    assert_sends("ncr-4x20", text(2, 0, b"x"), "1B 13 28 'x'");
    assert_sends("ncr-4x20", text(3, 19, b"x"), "1B 13 4F 'x'");
}

#[test]
fn the_ba63_ncr_and_ibm_have_their_own_euro_sign_brightness_and_blinking() {
    assert_sends("ba63", paged("ba63", "cp858", "D5 35"), "1B 52 34 1B '[1;1H' D5 35");
    assert_sends("ncr", paged("ncr", "cp858", "D5 35"), "1B 13 00 D5 35");
    assert_sends("ibm", paged("ibm", "cp437", "9C 35"), "02 00 10 00 9C 35 14");
    for (name, level, expected) in [
        ("ncr", 2, "1B 17 02"),
        ("ncr-4x20", 1, "1B 17 02"),
        ("ncr-4x20", 0, "1B 17 01"),
        ("ibm", 3, "04 60 14"),
        ("fujitsu-vf60", 0, "1B 5C 3F 4C 44 30"),
    ] {
        assert_sends(name, |frame| frame.brightness = level, expected);
    }
    let pay = |frame: &mut Frame| {
        write(frame, 0, 0, b"PAY");
        blink(&mut frame.cells[..3]);
    };
    assert_sends("ncr", pay, "1B 13 00 1B 0D 50 41 59 1B 0E");
}

#[test]
fn a_datecs_counts_its_blinking_in_13_ms() {
    let blinking = |frame: &mut Frame| {
        blink(&mut frame.cells);
        frame.blink_period = Duration::from_millis(1040);
    };
    assert_sends("datecs-dpd201", blinking, "1F 45 28");
}

#[test]
fn only_an_ibm_glyph_is_sent_as_a_control_code() {
    const F: &str = "##### #.... #.... ####. #.... #.... #....";
    assert_sends("ibm", glyph(b'1', F), "00 01 03 15 F8 08 08 78 08 08 08 00 10 00 15 14");
    assert_sends(
        "ibm glyph_low_bits=true",
        glyph(b'7', F),
        "00 01 03 1C 1F 10 10 1E 10 10 10 00 10 00 1C 14",
    );
    let beside_its_digit = |frame: &mut Frame| {
        glyph(b'9', CORNER)(frame);
        write(frame, 0, 1, b"9");
    };
    assert_sends("ibm", beside_its_digit, "00 01 03 1E 18 08 00*6 10 00 1E '9' 14");
}

#[test]
fn a_refresh_repeats_what_a_power_cut_undoes_and_shows_no_filler() {
    for (name, expected) in [
        ("ba63", "1B '[1;1H' 1B 52 00 1B '[1;1H' 20*20 1B '[2;1H' 20*20"),
        ("ncr", "1B 05 1B 05 1B 0C 1B 20 1B 0E 1B 13 00 20*20 1B 13 14 20*20 1B 08 1B 17 05"),
        ("ibm", "0D*9 11 00 01 02 02 04 FF 10 00 20*20 10 14 20*20 14"),
    ] {
        let (model, blank) = (model(name), Frame::blank(&model(name)));
        assert_eq!(update(&model, &blank, &blank, true).bytes(), bytes(expected), "{name}");
    }
}

#[test]
fn whole_rows_and_frames() {
    assert_sends("ba63", text(0, 0, &[b'x'; 40]), "1B '[1;1H' 78*20 1B '[2;1H' 78*20");
    assert_sends("ibm", text(0, 0, &[b'x'; 40]), "10 00 78*20 10 14 78*20 14");
    assert_sends("datecs-dpd201", text(0, 0, &[b'x'; 40]), "1F 24 01 01 78*20 1F 24 01 02 78*20");
    assert_sends("epson", text(0, 0, &[b'x'; 40]), "0B 78*20 0B 0A 78*20");
    assert_sends("logic-controls", text(0, 0, &[b'x'; 40]), "10 00 78*20 10 14 78*20 14");
    assert_sends("icd2002", text(0, 0, &[b'x'; 20]), "1B 55 0D 78*20");
    assert_sends("adm788", text(0, 0, b"Milk"), "0E 4D 69 6C 6B 0D");
    assert_sends("utc-enhanced", text(0, 0, b"Hi"), "1B 75 41 48 69 20*18 0D");
    assert_sends("aedex", text(1, 0, b"Hi"), "21 23 32 48 69 20*18 0D");
}

#[test]
fn runs_merge_only_where_that_takes_no_more_bytes_than_a_move() {
    assert_sends("epson", text(0, 0, b"a    b     c"), "0B 'a    b' 1F 24 0C 01 'c'");
}

#[test]
fn text_cannot_spell_an_attention_code() {
    assert_sends("aedex", text(0, 0, b"Go!#1"), "21 23 31 47 6F 21 3F 31 20*15 0D");
    assert_sends("aedex", text(0, 0, b"#1 !!##"), "'!#1#1 !!?#' 20*13 0D");
    assert_sends(
        "aedex replace_every_hash=true hash_replacement=N",
        text(0, 0, b"#1"),
        "'!#1N1' 20*18 0D",
    );
    assert_sends("logic-controls", text(0, 0, b"!#"), "10 00 '!?' 14");
}

#[test]
fn a_move_that_is_harmful_without_one_byte_starts_a_cell_earlier() {
    assert_sends("bd202", text(1, 19, b"x"), "04 01 50 57 17 ' x'");
    assert_sends("logic-controls", text(0, 1, b"x"), "10 00 ' x' 14");
}

#[test]
fn code_pages() {
    assert_sends("epson", paged("epson", "cp858", "D5 '5'"), "1B 74 13 0B D5 35");
    assert_sends("cd5220", paged("cd5220", "cp866", "84 A0"), "1B 63 52 1B 6C 01 01 84 A0");
    assert_sends("partner-cd5220", paged("partner-cd5220", "cp858", ""), "1B 63 50");
    assert_sends("bd202", paged("bd202", "cp858", "D5"), "04 01 49 3E 17 04 01 50 31 17 D5");
    assert_sends("logic-controls", paged("logic-controls", "cp858", ""), "1B 25 03 14");
}

#[test]
fn a_national_set_is_followed_by_the_page_that_it_may_have_changed() {
    for (name, expected) in [
        ("epson", "1B 52 02 1B 74 00"),
        ("cd5220", "1B 66 47 1B 63 41"),
        ("icd2002", "1B 52 31"),
        ("dsp800", "04 01 49 32 17"),
    ] {
        let germany = model(name).nationals.into_iter().find(|own| own.set.name() == "germany");
        assert_sends(name, |frame| frame.national = germany, expected);
    }
}

#[test]
fn brightness() {
    assert_sends("cd5220", |frame| frame.brightness = 1, "1B 2A 01");
    assert_sends("iee", |frame| frame.brightness = 2, "1F 58 02");
    assert_sends("logic-controls", |frame| frame.brightness = 2, "04 40 14");
    assert_sends("dsp800", |frame| frame.brightness = 3, "04 01 41 33 17");
    assert_sends("epson", |frame| frame.brightness = 0, "1F 45 FF");
}

#[test]
fn blinking() {
    assert_sends("epson", |frame| blink(&mut frame.cells), "1F 45 0A");
    assert_sends("adm788", |frame| blink(&mut frame.cells[20..]), "11 32");
    let hot = |frame: &mut Frame| {
        write(frame, 0, 0, b"HOT");
        blink(&mut frame.cells[..3]);
        frame.blink_period = Duration::from_millis(500);
    };
    assert_sends("iee", hot, "1F 45 0A 1F 24 01 01 06 48 4F 54 07");
}

#[test]
fn glyphs() {
    assert_sends("iee", glyph(0xF8, PSI), "1B 26 01 F8 01 78 71 EC 1A 02 1F 24 01 01 F8");
    assert_sends(
        "logic-controls glyphs=true",
        glyph(0x7E, EIGHT),
        "03 7E 2E 46 17 A3 03 10 00 7E 14",
    );
    for (name, drawing, download) in [
        ("epson glyphs=true", EIGHT, "01 7E 7E 05 36 49 49 49 36"),
        ("epson glyphs=true", CORNER, "01 7E 7E 05 60 40 00 00 00"),
        ("epson glyphs=true glyph_format=top-bit-0", CORNER, "01 7E 7E 05 03 01 00 00 00"),
        ("hp-ld220 glyphs=true", CORNER, "01 7E 7E 03 01 00 00 00"),
    ] {
        assert_sends(
            name,
            glyph(0x7E, drawing),
            &format!("1B 26 {download} 0B 1B 25 01 7E 1B 25 00"),
        );
    }
}

#[test]
fn a_refresh_sends_nothing_that_may_be_stored() {
    let refresh_sends = |name: &str, edit: &dyn Fn(&mut Frame), command: &str| {
        let model = model(name);
        let (_, mut frame) = initialise(&model);
        edit(&mut frame);
        contains(&update(&model, &frame, &frame, true).bytes(), &bytes(command))
    };
    assert!(!refresh_sends("bd202", &paged("bd202", "cp858", "D5"), "04 01 49"));
    assert!(!refresh_sends("epson glyphs=true", &glyph(0x7E, EIGHT), "1B 26"));
    assert!(refresh_sends("epson-dm-d110 glyphs=true", &glyph(0x7E, EIGHT), "1B 26"));
}

#[test]
fn delays_follow_the_quirks() {
    let model = model("epson between_commands_ms=5 min_interval_ms=100");
    let (_, shown) = initialise(&model);
    let mut wanted = shown.clone();
    assert!(update(&model, &shown, &wanted, false).is_empty());
    write(&mut wanted, 0, 0, b"a");
    let wire = update(&model, &shown, &wanted, false);
    assert_eq!(
        wire.bursts().iter().map(|burst| burst.pause.as_millis()).collect::<Vec<_>>(),
        [5, 105]
    );
}

fn frames_of(workload: &str, blank: &Frame) -> Vec<Frame> {
    let frame = |line: &str| {
        let mut frame = blank.clone();
        write(&mut frame, 0, 0, line.replace('\t', "").as_bytes());
        frame
    };
    workload.lines().map(frame).collect()
}

const CHECKOUT: &str = include_str!("../../../tests/data/checkout.tsv");
const CLOCK: &str = include_str!("../../../tests/data/clock.tsv");

#[test]
fn updates_stay_within_their_byte_budget() {
    for (name, workload, budget) in [
        ("epson", CHECKOUT, 27.0),
        ("epson", CLOCK, 5.4),
        ("m1000", CHECKOUT, 34.0),
        ("m1000", CLOCK, 11.4),
    ] {
        let model = model(name);
        let mut frames = vec![initialise(&model).1];
        frames.extend(frames_of(workload, &frames[0]));
        let sent: usize = frames
            .windows(2)
            .map(|pair| update(&model, &pair[0], &pair[1], false).bytes().len())
            .sum();
        let average = sent as f64 / (frames.len() - 1) as f64;
        assert!(average <= budget, "{name}: {average} bytes a frame");
    }
}

#[test]
fn a_device_that_is_busy_for_20_ms_after_a_clear_misses_nothing() {
    let has_cells = |model: &Model| model.abilities.panel.is_none() && !model.abilities.numeric;
    for mut model in models::all().into_iter().filter(has_cells) {
        if model.size.rows == 1 {
            model.resize(Size::new(2, 20)).unwrap();
        }
        let (mut wire, mut shown) = initialise(&model);
        for (index, wanted) in frames_of(CHECKOUT, &shown).into_iter().take(50).enumerate() {
            wire.append(&update(&model, &shown, &wanted, index % 7 == 0));
            shown = wanted;
        }
        let mut bench = Bench::device(&model);
        let mut busy_until = bench.now;
        for burst in wire.bursts() {
            for byte in &burst.bytes {
                bench.now += model.serial.time_for(1);
                assert!(bench.now >= busy_until, "{} loses {byte:02X}", model.name);
                bench.effects.trace = Some(Vec::new());
                let steps = bench.feed(&[*byte], 1).effects.trace.take().unwrap();
                if steps
                    .iter()
                    .any(|step| step.meaning.starts_with("clear") || step.meaning == "reset")
                {
                    busy_until = bench.now + Duration::from_millis(20);
                }
            }
            bench.now += burst.pause;
        }
        let shown = bench.emulator.screen().lines()[..2].join("\t");
        assert_eq!(shown, CHECKOUT.lines().nth(49).unwrap(), "{}", model.name);
    }
}
