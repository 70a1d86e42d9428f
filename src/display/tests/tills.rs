//! A till's stream on its way to another kind of display, and to a chained printer.

use super::*;
use crate::screen::font;

#[test]
fn a_burst_is_one_frame() {
    let mut bench = Bench::of("epson");
    bench.stream(&bytes("0C 'Total 1.00'"));
    let mut wire = Vec::new();
    for byte in bytes("0C 'Total 2.00'") {
        bench.display.write_stream(&[byte], bench.now).unwrap();
        wire.extend(bench.after(2));
    }
    assert_eq!((wire, bench.after(15)), (vec![], bytes("1F 24 07 01 '2'")));
}

#[test]
fn a_till_that_never_pauses_is_still_seen() {
    let mut bench = Bench::of("epson");
    let frames = (0..100).filter(|count| {
        bench.display.write_stream(&bytes(&format!("0C '{count}'")), bench.now).unwrap();
        !bench.after(10).is_empty()
    });
    assert_eq!(frames.count(), 10);
}

#[test]
fn an_unfinished_command_waits_but_not_for_the_next_sale() {
    let mut bench = Bench::of("epson");
    bench.stream(&bytes("1F 24 03"));
    bench.after(1900);
    bench.stream(&bytes("02 'Hi' 1B 26 01 20 7E"));
    bench.after(2000);
    bench.stream(&bytes("0B 'Next'"));
    assert_eq!(bench.device_rows(), ["Next", "  Hi"]);
}

#[test]
fn messages_and_streams_share_one_screen() {
    let mut bench = Bench::of("epson");
    bench.line(0, "abcdefghijklmnopqrstuvwxyz");
    bench.stream(&bytes("1F 24 01 02 'Total'"));
    bench.after(480);
    assert_eq!(bench.device_rows(), ["bcdefghijklmnopqrstu", "Total"]);
    bench.line(1, "Sum\t1.00");
    bench.stream(&bytes("1F 24 11 02 '2'"));
    assert_eq!(bench.display.messages(), ["abcdefghijklmnopqrstuvwxyz", "Sum             2.00"]);
    bench.stream(&bytes("0C"));
    assert_eq!(bench.device_rows(), ["", ""]);
}

#[test]
fn brightness_carries_over_in_proportion() {
    let mut bench = Bench::of("m1000");
    bench.stream(&bytes("1F 58 02"));
    assert_eq!(bench.device.screen().brightness, 8);
}

#[test]
fn what_the_display_lacks_is_done_in_software() {
    let mut bench = Bench::of("aedex");
    bench.stream(&bytes("1F 43 01 'Hi'"));
    assert_eq!(bench.device_rows(), ["Hi_", ""]);
    bench.stream(&bytes("1F 43 00 1F 45 04"));
    let seen = [0, 200, 200].map(|milliseconds| {
        bench.after(milliseconds);
        bench.device_rows()
    });
    assert_eq!(seen, [["Hi", ""], ["", ""], ["Hi", ""]]);

    bench.stream(&bytes("1B 40 1F 54 09 1E"));
    bench.after(60_000);
    assert!(bench.device_rows().concat().contains("09:31"), "{:?}", bench.device_rows());
    bench.stream(&bytes("0C 1B 51 44 'SALE ' 0D"));
    bench.after(3000);
    let before = bench.device_rows();
    bench.after(500);
    assert!(before.concat().contains("SALE") && bench.device_rows() != before, "{before:?}");
}

#[test]
fn a_tills_glyph_is_downloaded_or_matched_to_the_nearest_character() {
    let eight_at_tilde = bytes("1B 26 01 7E 7E 05 36 49 49 49 36 1B 25 01 7E");
    let (mut with_slots, mut without) = (Bench::of("iee"), Bench::of("utc"));
    with_slots.stream(&eight_at_tilde);
    without.stream(&eight_at_tilde);
    assert_eq!(with_slots.device.screen().cells[0].glyph, font::glyph('8'));
    assert_eq!(without.device_rows(), ["8", ""]);
}

#[test]
fn the_display_is_selected_before_text_and_the_printer_after_it() {
    assert_eq!(Bench::new(with_printer()).line(0, "Hi"), bytes("1B 3D 02 0B 'Hi' 1B 3D 01"));
}

#[test]
fn nothing_lands_inside_a_print_job() {
    let mut bench = Bench::new(with_printer());
    let (first, second) = (PrintSource::Handle(1), PrintSource::Handle(2));
    bench.display.write_printer(first, b"RECE", bench.now).unwrap();
    let mut wire = bench.send();
    bench.display.write_printer(second, b"OTHER", bench.now).unwrap();
    wire.extend(bench.line(0, "Hi"));
    wire.extend(bench.after(4999));
    bench.display.write_printer(first, b"IPT", bench.now).unwrap();
    bench.display.remove_writer(1);
    wire.extend(bench.send());
    assert!(wire.starts_with(&bytes("1B 3D 01 'RECEIPT' 1B 3D 02")) && wire.ends_with(b"OTHER"));
    assert_eq!(
        (bench.device_rows(), &bench.effects.printed[..]),
        (rows(["Hi", ""]), &b"RECEIPTOTHER"[..])
    );
}

#[test]
fn a_job_whose_sender_falls_silent_frees_the_port() {
    let mut bench = Bench::new(with_printer());
    bench.stream(&bytes("1B 3D 01 'RECEIPT'"));
    bench.line(0, "Hi");
    assert_eq!(bench.device_rows(), ["", ""]);
    bench.after(5000);
    assert_eq!(bench.device_rows(), ["Hi", ""]);
}

#[test]
fn unframed_bytes_of_an_aedex_till_are_one_job() {
    let mut bench = Bench::new(with_printer());
    bench.set(Setting::Input, "aedex");
    let wire = [
        bench.stream(b"RECE"),
        bench.line(1, "Hi"),
        bench.stream(b"IPT"),
        bench.stream(b"!#1Thanks\r"),
    ]
    .concat();
    assert!(contains(&wire, b"RECEIPT"));
    assert_eq!(bench.device_rows(), ["Thanks", "Hi"]);
}
