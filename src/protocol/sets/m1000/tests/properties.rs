//! Properties that hold for random frames and random bytes.

use std::time::Duration;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use super::{TestSign, model_at};
use crate::protocol::sets::m1000::font::FONTS;
use crate::protocol::{Frame, FrameCell, InputCharset, tests};
use crate::screen::{Attributes, Cell, Pixels, Screen};
use crate::test_notation::bytes;

/// Runs of equal values, so that repeats and unchanged stretches both occur.
fn runs<T: Clone + std::fmt::Debug>(
    value: impl Strategy<Value = T>,
    longest: usize,
) -> impl Strategy<Value = Vec<T>> {
    let run = (value, prop_oneof![Just(1), 1..longest]);
    vec(run, 1..30)
        .prop_map(|runs| runs.into_iter().flat_map(|(v, count)| vec![v; count]).collect())
}

fn frames() -> impl Strategy<Value = Frame> {
    let cell = prop_oneof![Just((b' ', 0)), (0x20..=0xFFu8, Just(0)), (0x20..=0xFFu8, 0..16u32)];
    let font = prop_oneof![Just(0), 0..FONTS.len()];
    let dots = proptest::option::weighted(0.3, runs(prop_oneof![Just(0), any::<u8>()], 200));
    (runs(cell, 12), font, 0..4usize, 1..=15u8, 0..20_000u64, dots).prop_map(
        |(cells, font, page, brightness, blink_millis, dots)| {
            let model = model_at(None);
            let font = FONTS[font];
            let only_page = model.pages.iter().find(|page| page.selector == font.only_page);
            let page = only_page.unwrap_or(&model.pages[page]).clone();
            let cells = cells.iter().cycle().take(font.size.cells()).map(|&(code, bits)| {
                let is_known = code < 0x7F || page.table.decode(code).is_some();
                let attributes = Attributes::from_bits_truncate(bits);
                FrameCell { attributes, ..FrameCell::plain(if is_known { code } else { b'?' }) }
            });
            let mut frame = Frame {
                size: font.size,
                cells: cells.collect(),
                page: Some(page),
                brightness,
                blink_period: Duration::from_millis(blink_millis),
                font: Some(font.number),
                bitmap: dots.map(|dots| Pixels {
                    intensities: dots.into_iter().cycle().take(120 * 16).collect(),
                    ..Pixels::dark(120, 16)
                }),
                ..Frame::blank(&model)
            };
            model.make_safe(&mut frame);
            frame
        },
    )
}

/// Commands that end in one of `letters`, mostly well-formed, mixed with control bytes and random
/// bytes. The random bytes never form a lock command.
fn noise(letters: &'static str) -> impl Strategy<Value = Vec<u8>> {
    let argument =
        || select(&["", "+", "-", "1", "2", "3", "4", "9", "15", "119", "255", "999"][..]);
    let command =
        (argument(), argument(), select(letters.as_bytes())).prop_map(|(first, last, letter)| {
            bytes(&format!("1B '{first};{last}{}'", char::from(letter)))
        });
    let stray = any::<u8>().prop_map(|byte| if byte == b'l' { 0x1B } else { byte });
    let control = select(bytes("0D*3 04 08 09 0B 0C")).prop_map(|byte| vec![byte]);
    vec(prop_oneof![4 => command, 1 => control, 2 => vec(stray, 1..5)], 0..60)
        .prop_map(|parts| parts.concat())
}

/// Leaves out the lock, because only a power cycle is known to free a locked sign.
const LETTERS_WITHOUT_LOCK: &str = "ALCiFIHBbSRW@Gcmpg";
/// Some letters occur more than once, which makes loops and scrolls more likely.
const EVERY_LETTER: &str = "ALCiFIHBbSRW@Gcmpgl@GGS";

fn assert_shows(sign: &TestSign, frame: &Frame) {
    let mut expected = Screen::blank(frame.size, 15);
    if frame.bitmap.is_none() {
        for (cell, wanted) in expected.cells.iter_mut().zip(&frame.cells) {
            let upper = frame.page.as_ref().and_then(|page| page.table.decode(wanted.code));
            let character = upper.unwrap_or(wanted.code.into());
            *cell = Cell { attributes: wanted.attributes, ..Cell::plain(character) };
        }
    }
    let screen = sign.screen();
    assert_eq!((screen.size, &screen.cells), (frame.size, &expected.cells));
    let drawn = model_at(None).panel_pixels(&expected, frame.font);
    assert!(screen.panel == frame.bitmap.clone().or(drawn), "the dots differ");
    assert_eq!(screen.brightness, frame.brightness);
    if screen.cells.iter().any(|cell| cell.attributes.contains(Attributes::BLINK)) {
        assert_eq!(screen.blink_period, frame.blink_period);
    }
    assert_eq!(sign.effects.unknown_commands, 0);
}

fn initialisation(address: Option<u8>) -> (Vec<u8>, Frame) {
    let (wire, blank) = tests::initialise(&model_at(address));
    (wire.bytes(), blank)
}

fn update(address: Option<u8>, shown: &Frame, wanted: &Frame, refresh: bool) -> Vec<u8> {
    let bytes = tests::update(&model_at(address), shown, wanted, refresh).bytes();
    for message in bytes.split_inclusive(|&byte| byte == b'\r') {
        assert!(message.len() <= 256 && message.ends_with(b"\r"));
        assert!(!(refresh && message.contains(&0x0C)));
    }
    bytes
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 96,
        rng_seed: RngSeed::Fixed(1000),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn the_sign_shows_each_frame_from_any_state(
        address in proptest::option::of(1..=99u8),
        earlier in noise(LETTERS_WITHOUT_LOCK),
        steps in vec((frames(), proptest::bool::weighted(0.2)), 1..5),
        chunk in 1..300usize,
    ) {
        let mut sign = TestSign::new(&model_at(address), None);
        let (start, mut shown) = initialisation(address);
        sign.feed(&earlier).wait(700).feed(&start).effects.unknown_commands = 0;
        assert_shows(&sign, &shown);
        for (wanted, refresh) in steps {
            for bytes in update(address, &shown, &wanted, refresh).chunks(chunk) {
                sign.feed(bytes);
            }
            assert_shows(sign.wait(100), &wanted);
            prop_assert!(update(address, &wanted, &wanted, false).is_empty());
            shown = wanted;
        }
    }

    #[test]
    fn a_refresh_repairs_a_sign_that_lost_power_or_bytes(
        earlier in noise(LETTERS_WITHOUT_LOCK),
        frame in frames(),
    ) {
        let mut sign = TestSign::new(&model_at(None), None);
        sign.feed(&earlier).send("0D").wait(700).effects.unknown_commands = 0;
        assert_shows(sign.feed(&update(None, &frame, &frame, true)), &frame);
    }

    #[test]
    fn signs_on_a_shared_port_show_only_their_own_messages(
        steps in vec((0..3usize, frames()), 1..5),
    ) {
        let addresses = [1, 10, 99].map(Some);
        let mut signs = addresses.map(|address| TestSign::new(&model_at(address), None));
        // The daemon does not drive this sign, so it still clears before each of its messages.
        let mut other_sign = TestSign::new(&model_at(Some(2)), None);
        other_sign.send("'Keep me' 0D");
        let mut shown = addresses.map(|_| Frame::blank(&model_at(None)));
        for (index, wanted) in steps {
            let (start, blank) = initialisation(addresses[index]);
            let wire = [start, update(addresses[index], &blank, &wanted, false)].concat();
            shown[index] = wanted;
            for (sign, frame) in signs.iter_mut().zip(&shown) {
                assert_shows(sign.feed(&wire), frame);
            }
            prop_assert_eq!(other_sign.feed(&wire).rows(), ["Keep me", ""]);
        }
    }

    #[test]
    fn any_bytes_in_any_chunking_give_one_screen(
        input in noise(EVERY_LETTER),
        charset in proptest::option::of(Just(InputCharset::Auto)),
        chunk in 1..9usize,
        jump in select(&[1, 777, 60_000, 1u64 << 36][..]),
    ) {
        let [whole, pieces] = [input.len().max(1), chunk].map(|chunk| {
            let mut sign = TestSign::new(&model_at(None), charset.clone());
            sign.effects.trace = Some(Vec::new());
            for bytes in input.chunks(chunk) {
                sign.feed(bytes);
            }
            let next = sign.send("0D").wait(jump).next_change();
            assert!(next.is_none_or(|next| !next.is_zero()));
            (sign.screen(), sign.effects)
        });
        prop_assert_eq!(whole.0.cells.len(), whole.0.size.cells());
        prop_assert!(whole.0.cells.iter().all(|cell| !cell.character.is_control()));
        prop_assert!(whole == pieces);
    }
}
