//! A till's stream on its way to another kind of display, and to a chained printer.

use super::*;
use crate::screen::font;

const TO_DISPLAY: &[u8] = b"\x1B\x3D\x02";
const TO_PRINTER: &[u8] = b"\x1B\x3D\x01";

fn with_printer() -> Bench {
    Bench::new(Setup { print_job_gap: Some(Duration::from_secs(5)), ..setup("epson") })
}

#[test]
fn a_burst_is_one_frame() {
    let mut bench = Bench::of("epson");
    bench.stream(b"\x0CTotal 1.00");
    let mut wire = Vec::new();
    for byte in b"\x0CTotal 2.00" {
        bench.display.write_stream(&[*byte], bench.now).unwrap();
        wire.extend(bench.after(2));
    }
    assert_eq!((wire, bench.after(15)), (vec![], b"\x1F\x24\x07\x012".to_vec()));
}

#[test]
fn a_till_that_never_pauses_is_still_seen() {
    let mut bench = Bench::of("epson");
    let frames = (0..100).filter(|count| {
        bench.display.write_stream(format!("\x0C{count}").as_bytes(), bench.now).unwrap();
        !bench.after(10).is_empty()
    });
    assert_eq!(frames.count(), 10);
}

#[test]
fn an_unfinished_command_waits_but_not_for_the_next_sale() {
    let mut bench = Bench::of("epson");
    bench.stream(b"\x1F\x24\x03");
    bench.after(1900);
    bench.stream(b"\x02Hi\x1B\x26\x01\x20\x7E");
    bench.after(2000);
    bench.stream(b"\x0BNext");
    assert_eq!(bench.glass(), "Next/  Hi");
}

#[test]
fn messages_and_streams_share_one_screen() {
    let mut bench = Bench::of("epson");
    bench.line(0, "abcdefghijklmnopqrstuvwxyz");
    bench.stream(b"\x1F\x24\x01\x02Total");
    bench.after(480);
    assert_eq!(bench.glass(), "bcdefghijklmnopqrstu/Total");
    bench.line(1, "Sum\t1.00");
    bench.stream(b"\x1F\x24\x11\x022");
    assert_eq!(bench.display.messages(), ["abcdefghijklmnopqrstuvwxyz", "Sum             2.00"]);
    bench.stream(b"\x0C");
    assert_eq!(bench.glass(), "/");
}

#[test]
fn brightness_carries_over_in_proportion() {
    let mut bench = Bench::of("m1000");
    bench.stream(b"\x1F\x58\x02");
    assert_eq!(bench.device.screen().brightness, 8);
}

#[test]
fn what_the_display_lacks_is_done_in_software() {
    let mut bench = Bench::of("aedex");
    bench.stream(b"\x1F\x43\x01Hi");
    assert_eq!(bench.glass(), "Hi_/");
    bench.stream(b"\x1F\x43\x00\x1F\x45\x04");
    let seen = [0, 200, 200].map(|milliseconds| {
        bench.after(milliseconds);
        bench.glass()
    });
    assert_eq!(seen, ["Hi/", "/", "Hi/"]);

    bench.stream(b"\x1B\x40\x1F\x54\x09\x1E");
    bench.after(60_000);
    assert!(bench.glass().contains("09:31"), "{}", bench.glass());
    bench.stream(b"\x0C\x1B\x51\x44SALE \r");
    bench.after(3000);
    let before = bench.glass();
    bench.after(500);
    assert!(before.contains("SALE") && bench.glass() != before, "{before}");
}

#[test]
fn a_tills_glyph_is_downloaded_or_matched_to_the_nearest_character() {
    const EIGHT_AT_TILDE: &[u8] = b"\x1B\x26\x01\x7E\x7E\x05\x36\x49\x49\x49\x36\x1B\x25\x01\x7E";
    let (mut with_slots, mut without) = (Bench::of("iee"), Bench::of("utc"));
    with_slots.stream(EIGHT_AT_TILDE);
    without.stream(EIGHT_AT_TILDE);
    assert_eq!(with_slots.device.screen().cells[0].glyph, font::glyph('8'));
    assert_eq!(without.glass(), "8/");
}

#[test]
fn the_display_is_selected_before_text_and_the_printer_after_it() {
    assert_eq!(with_printer().line(0, "Hi"), [TO_DISPLAY, b"\x0BHi", TO_PRINTER].concat());
}

#[test]
fn nothing_lands_inside_a_print_job() {
    let mut bench = with_printer();
    let (first, second) = (PrintSource::Handle(1), PrintSource::Handle(2));
    bench.display.write_printer(first, b"RECE", bench.now).unwrap();
    let mut wire = bench.send();
    bench.display.write_printer(second, b"OTHER", bench.now).unwrap();
    wire.extend(bench.line(0, "Hi"));
    wire.extend(bench.after(4999));
    bench.display.write_printer(first, b"IPT", bench.now).unwrap();
    bench.display.end_print_job(first);
    wire.extend(bench.send());
    assert!(
        wire.starts_with(&[TO_PRINTER, b"RECEIPT", TO_DISPLAY].concat())
            && wire.ends_with(b"OTHER")
    );
    assert_eq!((bench.glass(), &bench.effects.printed[..]), ("Hi/".into(), &b"RECEIPTOTHER"[..]));
}

#[test]
fn a_job_whose_sender_falls_silent_gives_the_line_back() {
    let mut bench = with_printer();
    bench.stream(b"\x1B\x3D\x01RECEIPT");
    bench.line(0, "Hi");
    assert_eq!(bench.glass(), "/");
    bench.after(5000);
    assert_eq!(bench.glass(), "Hi/");
}

#[test]
fn unframed_bytes_of_an_aedex_till_are_one_job() {
    let mut bench = with_printer();
    bench.set(Setting::Input, "aedex");
    let wire = [
        bench.stream(b"RECE"),
        bench.line(1, "Hi"),
        bench.stream(b"IPT"),
        bench.stream(b"!#1Thanks\r"),
    ]
    .concat();
    assert!(contains(&wire, b"RECEIPT"));
    assert_eq!(bench.glass(), "Thanks/Hi");
}
