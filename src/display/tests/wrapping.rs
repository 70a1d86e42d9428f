//! A till's line that is longer than a row, and a till's screen that is larger than the sign.

use super::*;
use crate::screen::Size;

const DASHES: &str = "--------";
const SALE: &[u8] = b"\x0CTea             1.00Total        1234.50";
const NEW_CENTS: &[u8] = b"\x1F$\x13\x0275";

/// What `model` shows for `sale`, which must not depend on how the bytes are split into writes.
fn shown(model: &str, sale: &str) -> String {
    let [whole, bytewise] = [usize::MAX, 1].map(|length| {
        let mut bench = Bench::of(model);
        bench.stream_in_chunks(sale.as_bytes(), || length);
        bench.after(300);
        bench.after(300);
        match bench.device.screen().digits {
            Some(digits) => digits.to_string(),
            None => bench.device.marquee(0).unwrap_or_else(|| bench.device_rows().concat()),
        }
    });
    assert_eq!(whole, bytewise, "{sale:?}");
    whole
}

#[track_caller]
fn assert_shown(model: &str, cases: &[(&str, &str)]) {
    let results = cases.iter().map(|(sale, expected)| (sale, expected, shown(model, sale)));
    let wrong = Vec::from_iter(results.filter(|(_, expected, shown)| shown != *expected));
    assert!(wrong.is_empty(), "the sale, the right result and ours: {wrong:#?}");
}

#[test]
fn a_number_that_wraps_is_shown_whole_or_not_at_all() {
    assert_shown(
        "led8",
        &[
            ("\x0C\x1F$\x01\x02Total to pay now 1234.50", "1234.50"),
            ("\x0C\x1F$\x01\x02Total to pay now 1234.50\x1F$\x03\x0175", "1234.75"),
            ("\x1B[2J\x1B[2;1HTotal to pay now 1234.50", "1234.50"),
            ("\x0C\x1B2;1CTotal to pay now 1234.50\r", "1234.50"),
            ("Total to pay now 1234.50\r\nThank you\r\n", "1234.50"),
            ("Total to payment 1,234.50\r\n", "1234.50"),
            ("Total to pay is 1,234.50\r\n", "1234.50"),
            ("Hi\r\nTotal to pay now 1234.50 and thank you very much\r\n", "1234.50"),
            ("\x0CDiscount        4.50-", "-4.50"),
            ("Your refund today: -4.50\r\nThank you\r\n", "-4.50"),
            ("\x0CTotal to pay now 1234.50", DASHES),
            ("Quantity           24.50\r\nThank you\r\n", DASHES),
        ],
    );
}

#[test]
fn full_rows_and_later_sales_are_not_joined() {
    assert_shown(
        "led8",
        &[
            ("\x0CTea             1.002 x Milk        3.00", "3.00"),
            ("\x0CRice             120500 g           2.50", "2.50"),
            ("\x0CTea             1.004.50", "4.50"),
            ("\x0CTea             1.00-0.50", "-0.50"),
            ("\x0CDiscount for members-0.50", DASHES),
            ("\x0CTea             1.00- Thank you -", "1.00"),
            ("\x0CTea             1.00--------------------", "1.00"),
            ("Total to pay now 1234.50\r\n\x0C4.50", "4.50"),
            ("\x0CTotal to pay now 1234.50\x1F$\x01\x02Sum 4.50", "4.50"),
        ],
    );
}

#[test]
fn text_after_a_full_last_row_does_not_join_its_number() {
    let full = "\x0C\x1F$\x01\x02Total to pay is 1250";
    for (next, expected) in
        [("2 x Bun", DASHES), ("2 Buns\r\n", DASHES), ("2 x Bun 300", "300"), ("0 Ft", "12500")]
    {
        assert_shown("led8", &[(&format!("{full}{next}"), expected)]);
    }
    for next in ["2", "2.50", "300\r\n"] {
        let mut bench = Bench::of("led8");
        for text in [full, next] {
            bench.stream(text.as_bytes());
            bench.after(300);
            bench.after(300);
        }
        assert_eq!(bench.device.screen().digits.unwrap().to_string(), DASHES, "{next}");
    }
}

#[test]
fn a_one_row_sign_shows_the_whole_line_of_a_number_that_wraps() {
    assert_shown(
        "betabrite",
        &[
            ("Total to pay now 1234.50\r\n", "Total to pay now 1234.50"),
            ("Total to pay now 1234.50\r\nThank you\r\n", "Total to pay now 1234.50"),
            ("\x0CTotal to pay now 1234.50", "Total to pay now 123?4.50"),
            ("\x0CTea             1.00Total        1234.50", "Total 1234.50"),
        ],
    );
}

fn words(bench: &mut Bench) -> String {
    bench.after(300);
    bench.after(300);
    Vec::from_iter(bench.screen_rows().join(" ").split_whitespace()).join(" ")
}

#[test]
fn a_small_sign_keeps_the_tills_screen_across_a_restart() {
    let mut narrow = setup("alpha");
    narrow.model.resize(Size::new(2, 12)).unwrap();
    for (setup, expected) in
        [(setup("betabrite"), "Total 1234.75"), (narrow, "Tea 1.00 Tota 1234.75")]
    {
        let mut bench = Bench::new(setup.clone());
        bench.stream(SALE);
        let saved = serde_json::to_string(&bench.display.save()).unwrap();
        let mut bench = Bench::new(setup);
        bench.display.restore(&serde_json::from_str(&saved).unwrap(), bench.now);
        bench.stream(NEW_CENTS);
        assert_eq!(words(&mut bench), expected);
    }
}

#[test]
fn the_tills_screen_outlasts_a_change_to_or_from_a_one_row_sign() {
    for (from, to, start) in [("ba63", "betabrite", ""), ("betabrite", "ba63", "Tea 1.00 ")] {
        let mut reloaded = Bench::of(from);
        reloaded.stream(SALE);
        let mut restarted = Bench::of(to);
        restarted.display.restore(&reloaded.display.save(), restarted.now);
        reloaded.display.reconfigure(setup(to), reloaded.now);
        for mut bench in [reloaded, restarted] {
            assert_eq!(words(&mut bench), format!("{start}Total 1234.50"));
            bench.stream(NEW_CENTS);
            assert_eq!(words(&mut bench), format!("{start}Total 1234.75"));
        }
    }
}
