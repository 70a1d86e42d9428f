//! Styles for part of a row.

use super::*;
use crate::screen::Attributes;

fn with_a_total(model: &str) -> Bench {
    let mut bench = Bench::of(model);
    bench.line(1, "Total\t9.50");
    bench
}

/// The columns of the device's second row that have `attribute`, counted from 1.
fn columns_with(attribute: Attributes, bench: &Bench) -> Vec<usize> {
    let screen = bench.device.screen();
    let cells = (1..).zip(screen.rows().nth(1).unwrap());
    cells
        .filter(|(_, cell)| cell.attributes.contains(attribute))
        .map(|(column, _)| column)
        .collect()
}

#[test]
fn an_iee_and_an_m1000_blink_the_columns_by_themselves() {
    for (model, expected) in [
        ("iee", "1F 45 14 1F 24 11 02 06 '9.50' 07"),
        ("m1000", "1B '0i' 1B '20;+B' 1B '2;17C9.50' 1B '-B' 0D"),
    ] {
        let mut bench = with_a_total(model);
        assert_eq!(bench.set(Setting::Style(1), "blink 17-20"), bytes(expected), "{model}");
        assert_eq!(columns_with(Attributes::BLINK, &bench), [17, 18, 19, 20]);
        assert_eq!(bench.display.deadline(), None);
    }
}

#[test]
fn other_displays_get_only_those_columns_rewritten() {
    let mut bench = with_a_total("epson");
    assert_eq!(bench.set(Setting::Style(1), "blink 17-20"), b"");
    assert_eq!(bench.after(500), bytes("1F 24 11 02 20*4"));
    assert_eq!(bench.after(500), bytes("1F 24 11 02 '9.50'"));

    // This one can blink a row, but no less.
    let mut bench = with_a_total("adm788");
    bench.set(Setting::Style(1), "blink 17-20");
    bench.after(500);
    assert_eq!(bench.device_rows(), ["", "Total"]);
    assert_eq!(bench.screen_rows(), ["", "Total           9.50"]);
}

#[test]
fn the_columns_stay_under_scrolling_text_and_a_tills_text() {
    let mut bench = Bench::of("iee");
    bench.set(Setting::Style(1), "reverse 1-2 19");
    bench.line(1, "abcdefghijklmnopqrstuvwxyz");
    bench.after(1000);
    assert_eq!(bench.device_rows()[1], "cdefghijklmnopqrstuv");
    assert_eq!(columns_with(Attributes::REVERSE, &bench), [1, 2, 19]);
    bench.stream(&bytes("0C 1F 24 01 02 'Total           9.50'"));
    assert_eq!(columns_with(Attributes::REVERSE, &bench), [1, 2, 19]);
}
