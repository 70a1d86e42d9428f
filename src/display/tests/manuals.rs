//! The rarer commands of the manuals, sent by a till.

use super::*;
use crate::screen::Attributes;

fn till(input: &str) -> Bench {
    Bench::reading(input, setup("epson"))
}

#[test]
fn an_adm788_period_may_come_before_or_after_its_digits() {
    const ROW: &str = "'TOTAL           1250'";
    for script in ["0E ROW 10 33", "0E ROW 10 33 10 33", "0E 10 33 ROW", "10 33 0E ROW"] {
        let mut bench = till("adm788");
        for _ in 0..2 {
            let shown = bench.play(&script.replace("ROW", ROW));
            assert_eq!(shown, ["TOTAL          12.50", ""], "{script}");
        }
        assert_eq!(bench.play("0E 'ORDER           1250'")[0], "ORDER           1250", "{script}");
    }
}

#[test]
fn a_full_screen_stays_after_a_utc_clear() {
    for start in ["11 1F", "1F"] {
        let shown = till("utc").play(&format!("{start} 'Tea' 20*13 '2.50Total' 20*11 '2.50'"));
        assert_eq!(shown, ["Tea             2.50", "Total           2.50"], "{start}");
    }
    assert_eq!(till("utc").play("1F 'a' 20*19 'b' 20*19 'c'"), ["b", "c"]);
    assert_eq!(till("utc").play("11 1F 'a' 20*19 'b' 20*19 'c'"), ["c", "b"]);
}

#[test]
fn dsp800_parameters_may_be_binary() {
    let mut bench = Bench::reading("dsp800", with_printer());
    assert_eq!(bench.play("04 01 3D 01 17 'receipt' 04 01 3D 02 17 'Hi'"), ["Hi", ""]);
    assert_eq!(bench.effects.printed, b"receipt");
    for level in [2, 4] {
        bench.play(&format!("04 01 41 0{level} 17"));
        assert_eq!(bench.device.screen().brightness, level);
    }
    assert_eq!(bench.play("04 01 41 04 01 50 45 17 'Ho'"), ["Hi", "Ho"]);
}

#[test]
fn a_dsp800_demo_needs_no_second_parameter() {
    let shown = till("dsp800").play("'one' 04 01 53 01 17 04 01 43 31 58 17 04 01 44 01 17");
    assert_eq!(shown, ["one", ""]);
}

#[test]
fn a_message_replaces_a_demo() {
    let mut bench = till("bd202");
    bench.play("'Welcome to our shop Open all day' 04 01 53 31 17 04 01 44 31 31 17");
    bench.after(3000);
    assert_eq!(bench.play("'Milk 1.29'"), ["Milk 1.29", ""]);
}

#[test]
fn a_window_is_cancelled_with_or_without_its_corners() {
    const WINDOW: &str = "'Total 9.50' 1B 57 01 01 01 02 0C 02 1B 57 01 00";
    for input in ["epson", "bd202-epson", "auto"] {
        for (rest, row) in [
            ("01 02 0C 02", "Total 9.50"),
            ("0C 01 14 02", "Total 9.50"),
            ("0C", ""),
            ("0C 'a'", "a"),
        ] {
            let mut bench = till(input);
            assert_eq!(bench.play(&format!("{WINDOW} {rest}")), [row, ""], "{input}: {rest}");
            assert_eq!(bench.status(StatusKey::UnknownCommands), "0", "{input}: {rest}");
        }
    }
}

#[test]
fn a_self_test_leaves_nothing_behind() {
    let mut bench = till("epson");
    bench.play("1F 23 01 03");
    bench.play("1F 40");
    bench.after(3000);
    assert_eq!(bench.play("'Milk'"), ["Milk", ""]);
    assert_eq!(bench.device.screen().annunciators, 0);
}

#[test]
fn an_iee_scrolls_only_its_second_row_sideways() {
    let shown = till("iee").play("13 15 'abcdefghijklmnopqrstABCDEFGHIJKLMNOPQRSTUV'");
    assert_eq!(shown, ["abcdefghijklmnopqrst", "CDEFGHIJKLMNOPQRSTUV"]);
}

#[test]
fn an_iee_starts_in_table_1() {
    assert_eq!(till("iee").play("82 1B 74 01 82"), ["éé", ""]);
}

#[test]
fn an_iees_unknown_table_reaches_an_iee_and_no_other_display() {
    let script = "1B 74 03 84 A0";
    let wire = Bench::reading("iee", setup("iee")).stream(&bytes(script));
    assert!(contains(&wire, &bytes("1B 74 03")) && contains(&wire, &bytes("84 A0")), "{wire:X?}");
    assert_eq!(till("iee").play(script), ["??", ""]);
}

#[test]
fn an_iee_field_may_mark_text_that_is_already_there() {
    let mut bench = Bench::reading("iee", setup("iee"));
    bench.play("'A HOT pie' 1F 24 03 01 06 1F 24 06 01 07");
    let cells = bench.device.screen().cells;
    assert!((0..40).filter(|index| cells[*index].attributes == Attributes::BLINK).eq(2..5));
}

#[test]
fn switching_off_and_on_keeps_the_displays_brightness() {
    let mut bench = till("icd2002");
    bench.set(Setting::Brightness, "2");
    for (script, level) in [("1B 'AD'", 0), ("'Hi'", 0), ("1B 'AE'", 2), ("1B 'AD' 1B 'AE'", 2)] {
        bench.play(script);
        assert_eq!(bench.device.screen().brightness, level, "{script}");
    }
}
