//! Code pages, national sets and glyph slots.

use super::*;
use crate::screen::{Cell, font};

fn pictures(bench: &Bench) -> Vec<Dots> {
    bench.device.screen().cells.iter().map(Cell::dots).collect()
}

fn drawn(text: &str) -> Vec<Dots> {
    text.chars().map(|c| font::glyph(c).unwrap()).collect()
}

#[test]
fn auto_keeps_its_page_until_another_shows_more() {
    let mut bench = Bench::of("epson");
    assert_eq!(bench.line(0, "Хлеб"), b"\x1B\x74\x11\x0B\x95\xAB\xA5\xA1");
    assert_eq!(bench.line(0, "Milk"), b"\x0BMilk");
    bench.line(1, "Käse Хлеб");
    assert_eq!(
        (bench.glass(), bench.status("national_set")),
        ("Milk/Käse Хлеб".into(), "germany".into())
    );
    bench.line(0, "{@}");
    assert_eq!(
        (bench.glass(), bench.status("replaced_chars")),
        ("{@}/Kase Хлеб".into(), "1".into())
    );
}

#[test]
fn a_display_with_only_national_sets_uses_them() {
    let mut bench = Bench::of("dsp800");
    bench.line(0, "Smørrebrød på");
    assert_eq!(bench.glass(), "Smørrebrød på/");
}

#[test]
fn hebrew_reaches_the_device_in_visual_order() {
    let mut bench = Bench::of("bixolon-bcd");
    assert!(bench.line(0, "\u{5D0}\u{5D1} 12").ends_with(b"12 \x81\x80"));
}

#[test]
fn a_bd202_is_given_a_set_only_by_name_and_only_once() {
    const SELECT: &[u8] = b"\x04\x01\x49";
    let mut bench = Bench::new(Setup { refresh: Some(Duration::from_secs(1)), ..setup("bd202") });
    assert!(!contains(&bench.line(0, "2€"), SELECT));
    assert_eq!(bench.glass(), "2EUR/");
    assert!(contains(&bench.set(Setting::Charset, "cp858"), b"\x04\x01\x49\x3E\x17"));
    assert!(!contains(&[bench.line(1, "é"), bench.after(1000)].concat(), SELECT));
    bench.display.hear(&[0x15], bench.now.instant);
    let repaint = bench.after(1000);
    assert!(contains(&repaint, b"2\xD5") && !contains(&repaint, SELECT));
    assert_eq!(bench.glass(), "2€/é");
    bench.set(Setting::Charset, "germany");
    bench.set(Setting::Charset, "auto");
    bench.line(0, "[@]");
    assert_eq!(bench.glass(), "[@]/e");
}

#[test]
fn the_iee_draws_what_ascii_lacks() {
    let mut bench = Bench::of("iee");
    for text in ["2€", "Молоко", "ψωμί", "Crème brûlée"] {
        bench.line(0, text);
        assert_eq!(bench.screen(), format!("{text}/"));
        assert!(pictures(&bench).starts_with(&drawn(text)), "{text}");
    }
    assert_eq!(bench.status("replaced_chars"), "0");
}

#[test]
fn an_alphabet_that_does_not_fit_the_slots_is_transliterated_whole() {
    let mut bench = Bench::of("iee");
    bench.line(0, "бвгджзилп €");
    assert_eq!(bench.screen(), "bvgdzhzilp €/");
}

#[test]
fn scrolling_downloads_no_glyph() {
    let mut bench = Bench::new(with_glyphs("epson"));
    assert!(contains(&bench.line(0, "A message that ends in 5₪ and 6₹"), b"\x1B\x26"));
    assert!((0..50).all(|_| !contains(&bench.after(500), b"\x1B\x26")));
}

#[test]
fn a_users_glyph_wins_over_the_page() {
    let mut bench = Bench::new(with_glyphs("epson"));
    let dots = Dots([1, 2, 4, 8, 16, 8, 4]);
    bench.display.edit_glyphs(&[GlyphEdit::Bind('é', dots)], bench.now).unwrap();
    bench.line(0, "é");
    assert_eq!(pictures(&bench)[0], dots);
    bench.display.edit_glyphs(&[GlyphEdit::Unbind('é')], bench.now).unwrap();
    assert_eq!(bench.send(), b"\x0B\x82");
}

#[test]
fn screen_tells_the_truth_about_the_aedex_guard() {
    let mut bench = Bench::of("aedex");
    bench.line(0, "Go!#8ab");
    bench.line(1, "still heard");
    assert_eq!(
        (bench.glass(), bench.screen()),
        ("Go!?8ab/still heard".into(), "Go!?8ab/still heard".into())
    );
}
