//! A price is shown right, or not at all.

use super::*;
use crate::screen::Size;

fn sized(model: &str, rows: usize, columns: usize) -> Setup {
    let mut setup = setup(model);
    setup.model.resize(Size::new(rows, columns)).unwrap();
    setup
}

#[test]
fn a_mark_that_shares_a_cell_is_shown_on_any_display() {
    for input in ["epson", "auto"] {
        for mark in ['.', ',', ';'] {
            let script = format!("0C 'Total 1' 1F '{mark}250'");
            for model in ["epson", "cd5220", "aedex", "ba63", "m1000", "alpha"] {
                let shown = Bench::reading(input, setup(model)).play(&script);
                assert_eq!(shown[0], format!("Total 12{mark}50"), "{input} on {model}");
            }
            let mut led8 = Bench::reading(input, setup("led8"));
            assert_eq!(led8.play(&script).concat().trim(), "12.50", "{input}: {mark}");
        }
    }
}

#[test]
fn a_mark_takes_its_cell_from_padding_and_then_from_the_name() {
    for (start, shown, left_out) in [
        ("Total           1", "Total          12.50", "0"),
        ("Chocolate cakes 1", "Chocolate cake 12.50", "1"),
        ("Chocolate pie - 1", "Chocolate pi - 12.50", "1"),
        ("Chocolate pie R$1", "Chocolate pi R$12.50", "1"),
        ("Chocolate n 25  1", "Chocolate n    12.50", "2"),
    ] {
        let mut bench = Bench::of("cd5220");
        assert_eq!(bench.play(&format!("0C '{start}' 1F 2E '250'")), [shown, ""]);
        assert_eq!(bench.status(StatusKey::ReplacedChars), left_out, "{start}");
    }
}

#[test]
fn a_till_overwrites_a_marked_row_by_its_own_columns_even_after_a_restart() {
    for input in ["epson", "auto"] {
        let mut bench = Bench::reading(input, setup("cd5220"));
        bench.play("0C 'Total           1' 1F 2E '250'");
        assert_eq!(bench.play("1F 24 13 01 '75'")[0], "Total          12.75");
        let mut restarted = Bench::of("cd5220");
        restarted.display.restore(&bench.display.save(), restarted.now);
        assert_eq!(restarted.play("1F 24 11 01 '3'")[0], "Total          32.75");
        assert_eq!(restarted.play("1F 24 12 01 '2'")[0], "Total           3275");
    }
}

#[test]
fn a_narrower_display_keeps_the_price() {
    for (row, shown) in [
        ("Total          12.50", "Total      12.50"),
        ("Chocolate bar 12.50-", "Chocolate 12.50-"),
        ("2x Chocolate biscuit", "2x Chocolate bis"),
        ("12345678901234567.50", ""),
    ] {
        let mut bench = Bench::reading("epson", sized("cd5220", 2, 16));
        assert_eq!(bench.play(&format!("0C '{row}'")), [shown, ""]);
    }
}

#[test]
fn a_till_with_twenty_columns_wraps_no_price_on_a_narrower_display() {
    let (tea, total) = ("'Green tea       2.50'", "'Total        1234.50'");
    for model in ["epson", "cd5220", "logic-controls", "ba63"] {
        for script in [
            format!("0C {tea} {total}"),
            format!("0C {tea} 1F 24 01 02 {total}"),
            format!("0C 'Green tea' 1F 24 11 01 '2.50' 1F 24 01 02 {total}"),
            format!("{tea} 0D 0A {total} 0D 0A"),
            format!("1F 11 10 00 {tea} 10 14 {total}"),
            format!("1B '[1;1H' {tea} 1B '[2;1H' {total}"),
        ] {
            let shown = Bench::new(sized(model, 2, 16)).play(&script);
            assert_eq!(shown, ["Green tea   2.50", "Total    1234.50"], "{model}: {script}");
        }
    }
    let shown = Bench::new(sized("epson", 2, 16)).play(&format!("0C {tea} '2 x Bun'"));
    assert_eq!(shown, ["Green tea   2.50", "2 x Bun"]);
}

#[test]
fn a_line_that_runs_on_wraps_at_a_narrow_displays_own_width() {
    for (script, shown) in [
        ("'Thank you very much' 0A", ["Thank you very m", "uch"]),
        ("0C 'Thank you for shopping here'", ["Thank you for sh", "opping here"]),
        ("0C 'Tea         1.00Total       1.00'", ["Tea         1.00", "Total       1.00"]),
        ("0C 'Tea         1.002500 Ft'", ["Tea         1.00", "2500 Ft"]),
        (
            "0C 'Tea         1.00Total       1.00' 1F 24 0D 02 '2'",
            ["Tea         1.00", "Total       2.00"],
        ),
        (
            "0C 'Tea         1.00' 1F 24 01 02 'Total       1.00'",
            ["Tea         1.00", "Total       1.00"],
        ),
    ] {
        assert_eq!(Bench::new(sized("epson", 2, 16)).play(script), shown, "{script}");
    }
}

#[test]
fn the_lower_rows_of_a_till_with_four_do_not_join_a_price() {
    for (input, moves) in [
        ("epson", ["1F 24 01 01", "1F 24 01 02", "1F 24 01 03", "1F 24 01 04"]),
        ("cd5220", ["1B 6C 01 01", "1B 6C 01 02", "1B 6C 01 03", "1B 6C 01 04"]),
        ("logic-controls", ["10 00", "10 14", "10 28", "10 3C"]),
    ] {
        let texts = ["Tea 1.00", "Jam 2", "50 g Bun", "Total 6.00"];
        let frame: String =
            moves.iter().zip(texts).map(|(to, it)| format!("{to} '{it}' ")).collect();
        for input in [input, "auto"] {
            let mut bench = Bench::reading(input, setup("epson"));
            assert_eq!(bench.play(&frame), ["Tea 1.00", "Jam 2"], "{input}: {frame}");
            assert_eq!(bench.play(&frame.replace("Tea", "Pie")), ["Pie 1.00", "Jam 2"], "{input}");
        }
    }
}

#[test]
fn a_sign_does_not_join_a_names_number_to_its_price() {
    let mut bench = Bench::of("betabrite");
    bench.line(0, "Biscuits 2 packs\t250");
    assert_eq!(bench.screen_rows(), ["Biscuits  250"]);
    bench.line(0, "Cookies 2 packs\t250");
    assert_eq!(bench.screen_rows(), ["Cookies   250"]);
}

#[test]
fn a_last_cell_that_is_never_written_costs_no_digit() {
    let mut setup = setup("epson");
    setup.model.set_quirk("skip_last_cell", &QuirkValue::Flag(true)).unwrap();
    let mut bench = Bench::new(setup);
    assert_eq!(bench.play("0C 0A 'Total           1255'")[1], "Total          1255");
    bench.line(1, "Sum\t12.55");
    assert_eq!(bench.device_rows()[1], "Sum           12.55");
}

#[test]
fn a_string_that_is_too_long_keeps_its_price() {
    let shown = Bench::of("epson").play("1B 'QAChocolate cookies 12.50' 0D");
    assert_eq!(shown[0], "Chocolate cook 12.50");
}

#[test]
fn a_row_that_does_not_scroll_is_not_cut_inside_a_number() {
    let mut bench = Bench::of("epson");
    bench.set(Setting::ScrollStep, "0");
    bench.line(0, "Total              12.50");
    bench.line(1, "Chocolate cookies 12.50");
    assert_eq!(bench.device_rows(), ["Total          12.50", "Chocolate cookies"]);
    assert_eq!(bench.status(StatusKey::ReplacedChars), "5");
}

#[test]
fn a_replaced_character_makes_no_other_number_or_currency() {
    for (text, from_till, as_line) in [
        ("2½ kg", "2? kg", "2 1/2 kg"),
        ("½ kg", "? kg", "1/2 kg"),
        ("12⁵⁰", "12??", "12 50"),
        ("5 m²", "5 m2", "5 m2"),
        ("−2.50 –1", "-2.50 -1", "-2.50 -1"),
        ("\u{661}\u{662}\u{66B}\u{665}", "12.5", "12.5"),
        ("１２", "12", "12"),
        ("¤5", "?5", "?5"),
        ("₹5", "?5", "Rs5"),
    ] {
        let mut bench = Bench::of("aedex");
        bench.stream(text.as_bytes());
        bench.line(1, text);
        bench.after(200);
        assert_eq!(bench.device_rows(), [from_till, as_line]);
    }
}

#[test]
fn a_glyph_that_only_resembles_a_digit_is_not_shown_as_one() {
    let nearly_eight = "1B 26 01 7E 7E 05 36 49 49 49 37 1B 25 01 7E '2.50'";
    assert_eq!(Bench::of("utc").play(nearly_eight), ["?2.50", ""]);
}

#[test]
fn a_national_set_does_not_change_the_currency() {
    for (set, shown) in [("uk", "?1 $2"), ("sweden", "#1 ?2")] {
        let mut bench = Bench::of("dsp800");
        bench.set(Setting::Charset, set);
        assert_eq!(bench.play("'#1 $2'"), [shown, ""]);
    }
}

#[test]
fn rows_that_the_display_lacks_are_left_out_and_counted() {
    let script = "1B '[2J' 1B '[1;1HTea' 1B '[2;1HSum 2' 1B '[3;1H50' 1B '[0K' 1B '[1;5H2.00'";
    for (input, key, count) in [
        ("ba63", StatusKey::UnknownCommands, "1"),
        ("ba66", StatusKey::ReplacedChars, "2"),
        ("auto", StatusKey::UnknownCommands, "1"),
    ] {
        let mut bench = Bench::reading(input, setup("epson"));
        assert_eq!(bench.play(script), ["Tea 2.00", "Sum 2"], "{input}");
        assert_eq!(bench.status(key), count, "{input}");
    }
}
