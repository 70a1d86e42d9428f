//! The exact bytes that the encoder sends.

use std::time::Duration;

use super::model_at;
use crate::protocol::tests::{initialise, update};
use crate::protocol::{Frame, FrameCell};
use crate::screen::{Attributes, Pixels, Size};
use crate::test_notation::bytes;

pub const INITIALISATION: &str = "1B 30 4C 1B 30 69 1B 2D 6C 1B 2D 67 1B 2D 42 1B 2D 62 \
                                  1B 30 3B 33 48 1B 31 46 1B 31 35 49 0C 0D";

fn frame(change: impl FnOnce(&mut Frame)) -> Frame {
    let mut frame = Frame::blank(&model_at(None));
    change(&mut frame);
    frame
}

fn write(frame: &mut Frame, start: usize, text: &[u8], attributes: Attributes) {
    for (cell, &code) in frame.cells[start..].iter_mut().zip(text) {
        *cell = FrameCell { attributes, ..FrameCell::plain(code) };
    }
}

fn message(rest: &str) -> Vec<u8> {
    bytes(&format!("1B '0i' {rest}"))
}

fn sent(shown: &Frame, wanted: &Frame, refresh: bool) -> Vec<u8> {
    update(&model_at(None), shown, wanted, refresh).bytes()
}

fn from_blank(change: impl FnOnce(&mut Frame)) -> Vec<u8> {
    sent(&frame(|_| {}), &frame(change), false)
}

#[test]
fn initialisation_is_addressed_throughout() {
    for (address, prefix) in [(None, ""), (Some(7), "1B '07A'")] {
        let (wire, _) = initialise(&model_at(address));
        let resynchronise = bytes(&format!("{prefix} 0D {prefix} 0D {prefix}"));
        assert_eq!(wire.bytes(), [resynchronise, bytes(INITIALISATION)].concat());
    }
}

#[test]
fn only_changes_are_sent() {
    assert_eq!(from_blank(|_| {}), b"");
    assert_eq!(
        from_blank(|f| write(f, 36, b"9.50", Attributes::empty())),
        message("1B '2;17C' '9.50' 0D")
    );
    let spread = |f: &mut Frame| write(f, 0, b"a b         -------", Attributes::empty());
    assert_eq!(from_blank(spread), message("1B '1;1C' 'a b' 1B '1;13C' 1B '7R' '-' 0D"));
    assert_eq!(from_blank(|f| f.brightness = 4), message("1B '4I' 0D"));
    assert_eq!(
        from_blank(|f| f.blink_period = Duration::from_millis(500)),
        message("1B '10;-B' 0D")
    );
}

#[test]
fn styles_end_with_their_message() {
    let cases = [
        (Attributes::BLINK, "1B '20;+B' 1B '1;1C' 'HOT' 1B '-B' 0D"),
        (Attributes::BLINK | Attributes::REVERSE, "1B '20;+b' 1B '1;1C' 'HOT' 1B '-b' 0D"),
        (Attributes::REVERSE, "1B '3;0H' 1B '1;1C' 'HOT' 1B '0;3H' 0D"),
        (Attributes::DIM, "1B '0;1H' 1B '1;1C' 'HOT' 1B '0;3H' 0D"),
        (Attributes::SPARKLE, "1B '0;4H' 1B '1;1C' 'HOT' 1B '0;3H' 0D"),
    ];
    for (style, rest) in cases {
        assert_eq!(from_blank(|f| write(f, 0, b"HOT", style)), message(rest));
    }
}

#[test]
fn a_refresh_sets_every_mode_and_never_clears() {
    let shown = frame(|f| write(f, 0, b"Hi", Attributes::empty()));
    assert_eq!(
        sent(&shown, &shown, true),
        bytes(
            "1B '0L' 1B '0i' 1B '-g' 1B '-B' 1B '-b' 1B '0;3H' 1B '1F' \
             1B '15I' 1B '20;-B' 1B '1;1C' 'Hi' 1B '18R' ' ' 1B '2;1C' 1B '20R' ' ' 0D"
        )
    );
}

#[test]
fn a_new_page_redraws_only_non_ascii_cells_and_a_new_size_everything() {
    let shown = frame(|f| write(f, 0, &bytes("'ab' C6"), Attributes::empty()));
    let page = model_at(None).pages.into_iter().find(|page| page.table.is_named("1251"));
    assert_eq!(
        sent(&shown, &Frame { page, ..shown.clone() }, false),
        message("1B '9F' 1B '1;3C' C6 0D")
    );
    let big = frame(|f| {
        f.font = Some(3);
        f.size = Size::new(1, 10);
        f.cells.truncate(10);
        write(f, 2, b"GO", Attributes::empty());
    });
    assert_eq!(sent(&shown, &big, false), message("1B '3F' 0C 1B '0;24c' 'GO' 0D"));
}

#[test]
fn a_new_font_is_selected_even_if_no_cell_needs_it_yet() {
    let page = model_at(None).pages.into_iter().find(|page| page.table.is_named("1251"));
    assert_eq!(from_blank(|f| f.page = page), message("1B '9F' 0D"));
}

#[test]
fn the_sign_gets_time_to_finish_a_message_that_sets_a_mode() {
    for (style, pause) in [(Attributes::empty(), 0), (Attributes::DIM, 20)] {
        let (shown, wanted) = (frame(|_| {}), frame(|f| write(f, 0, b"9.50", style)));
        let wire = update(&model_at(None), &shown, &wanted, false);
        assert_eq!(wire.bursts()[0].pause.as_millis(), pause);
    }
}

#[test]
fn a_bitmap_goes_as_runs_of_the_changed_dots() {
    let mut picture = Pixels::dark(120, 16);
    picture.intensities[120..240].fill(255);
    let first = frame(|f| f.bitmap = Some(picture.clone()));
    assert_eq!(
        sent(&frame(|_| {}), &first, false),
        message("0C 1B '+g' 1B '1;0c' 1B '120R' '3' 1B '-g' 0D")
    );
    picture.intensities[245..249].copy_from_slice(&[43, 128, 213, 42]);
    let second = frame(|f| f.bitmap = Some(picture));
    assert_eq!(sent(&first, &second, false), message("1B '+g' 1B '2;5c' '123' 1B '-g' 0D"));
    assert_eq!(sent(&second, &frame(|_| {}), false), message("0C 0D"));
}
