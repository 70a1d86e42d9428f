//! The LED8 set, tested with the maker's bytes and with those of public programs.

use std::time::Instant;

use proptest::prelude::*;

use super::*;
use crate::protocol::quirks::{ClearBefore, LampCommand, NumberCommand, NumericQuirks};
use crate::protocol::tests::{initialise, timed, update};
use crate::protocol::{Effects, EmulatorOptions, Frame, InputCharset, QuirkValue};
use crate::screen::{Digits, Screen, Size};
use crate::test_notation::{bytes, rows};

const PRICE: u64 = 1;
const TOTAL: u64 = 2;
const COLLECT: u64 = 4;
const CHANGE: u64 = 8;

fn frame(number: &str, annunciators: u64) -> Frame {
    Frame { digits: Digits::new(number).unwrap(), annunciators, ..Frame::blank(&model()) }
}

fn read(model: &Model, sent: &[u8]) -> (Screen, Effects) {
    let options = EmulatorOptions { input_charset: Some(InputCharset::Auto), ..Default::default() };
    let mut emulator = (DEFINITION.emulator)(model, options, Instant::now());
    let mut effects = Effects::default();
    emulator.feed(sent, Instant::now(), &mut effects);
    (emulator.screen(), effects)
}

#[test]
fn initialisation_ends_any_command_and_waits_for_the_reset() {
    let expected = [("0D*4 1B 40", 200), ("0C", 20), ("1B 73 30", 70)];
    assert_eq!(timed(&initialise(&model()).0), expected.map(|(sent, pause)| (bytes(sent), pause)));
}

#[test]
fn numbers_and_lamps_are_sent_as_the_maker_lists_them() {
    for (shown, wanted, expected) in [
        (("", 0), ("9.50", TOTAL), "1B 73 32 1B 51 41 39 2E 35 30 0D"),
        (("10.00", COLLECT), ("0.50", CHANGE), "0C 1B 73 34 1B 51 41 30 2E 35 30 0D"),
        (("", 0), ("-1.25", PRICE), "1B 73 31 1B 51 41 2D 31 2E 32 35 0D"),
        (("", 0), ("09-30", 0), "1B 73 30 1B 51 41 30 39 2D 33 30 0D"),
        (("9.50", 0), ("9.50", TOTAL | CHANGE), "02 4C 30 31 30 31"),
        (("9.50", TOTAL), ("9.50", COLLECT), "1B 73 33"),
        (("9.50", TOTAL), ("", 0), "0C 1B 73 30"),
        // A point takes no place, so the second number is not the shorter one.
        (("9.50", 0), ("950", 0), "1B 73 30 1B 51 41 '950' 0D"),
    ] {
        let sent = update(&model(), &frame(shown.0, shown.1), &frame(wanted.0, wanted.1), false);
        assert_eq!(sent.bytes(), bytes(expected), "{wanted:?}");
    }
}

#[test]
fn each_variant_is_a_quirk() {
    let text = |text: &str| QuirkValue::Text(text.to_owned());
    for (key, value, expected) in [
        ("number_command", text("esc-a"), "1B 73 32 18 1B 41 '9.50' 0D"),
        ("number_command", text("digits-cr"), "1B 73 32 '9.50' 0D"),
        ("number_command", text("digits"), "0C 1B 73 32 '9.50'"),
        ("lamp_command", text("esc-q"), "1B 71 32 1B 51 41 '9.50' 0D"),
        ("clear_before", text("always"), "0C 1B 73 32 1B 51 41 '9.50' 0D"),
        ("pad_with_spaces", QuirkValue::Flag(true), "1B 73 32 1B 51 41 20*5 '9.50' 0D"),
        ("max_brightness", QuirkValue::Number(4), "1F 58 02 0D 1B 73 32 1B 51 41 '9.50' 0D"),
    ] {
        let mut model = model();
        model.set_quirk(key, &value).unwrap();
        let wanted = Frame { brightness: 2, ..frame("9.50", TOTAL) };
        assert_eq!(
            update(&model, &frame("1", 0), &wanted, false).bytes(),
            bytes(expected),
            "{key}"
        );
    }
}

#[test]
fn a_refresh_clears_only_where_an_old_digit_could_stay() {
    let refresh = |model: &Model, number| update(model, &frame(number, 0), &frame(number, 0), true);
    assert_eq!(refresh(&model(), "9.50").bytes(), bytes("0D*4 0C 1B 73 30 1B 51 41 '9.50' 0D"));
    assert!(!refresh(&model(), "12345678").bytes().contains(&0x0C));
    let mut never = model();
    never.quirks.numeric.clear_before = ClearBefore::Never;
    assert!(!refresh(&never, "9.50").bytes().contains(&0x0C));
}

#[test]
fn there_are_at_most_ten_numbers_a_second() {
    let wire = update(&model(), &frame("1", 0), &frame("2", 0), false);
    let pauses: Duration = wire.bursts().iter().map(|burst| burst.pause).sum();
    assert!(model().serial.time_for(wire.bytes().len()) + pauses >= Duration::from_millis(100));
}

#[test]
fn the_bytes_of_public_programs_give_their_number_and_lamp() {
    for (program, sent, digits, lamps, text) in [
        ("the maker's test", "'123' 0D 0A '45.6' 0D 0A", "45.6", 0, ["", "45.6"]),
        (
            "LED8N",
            "1B 40 0C 1B 51 41 '12345678' 0D 1B 73 33",
            "12345678",
            COLLECT,
            ["Collect", "12345678"],
        ),
        ("a clock", "'888888880' 0C 0C '210930.15'", "210930.15", 0, ["", "210930.15"]),
        (
            "another clock",
            "1B 40 '12.42.14' 1B 40 '04.04.2026'",
            "04.04.2026",
            0,
            ["", "04.04.2026"],
        ),
        ("CustomerDisplay", "18 1B 41 '123.45' 0D", "123.45", 0, ["", "123.45"]),
        (
            "KriolOS",
            "1B 40 1B 3D 02 1B 74 13 1F 43 00 0C 0B 1B 3D 02 1B 73 32 1B 3D 02 0C 0B 1B 51 41 '9.50    ' 0D",
            "9.50    ",
            TOTAL,
            ["Total", "9.50"],
        ),
        ("no data", "1B 73 31 1B 51 41 '1' 0D 1B 51 41 0D", "", PRICE, ["", ""]),
        (
            "two lamps",
            "02 4C '0101' 1B 51 41 '0.50' 0D",
            "0.50",
            TOTAL | CHANGE,
            ["Total Change", "0.50"],
        ),
        ("no effect", "'7' 0D 1B 5F 31 1B 6C 38 02 42 30 1B 71 34", "7", CHANGE, ["Change", "7"]),
    ] {
        let (screen, effects) = read(&model(), &bytes(sent));
        assert_eq!(screen.digits, Digits::new(digits), "{program}");
        assert_eq!((screen.annunciators, effects.unknown_commands), (lamps, 0), "{program}");
        assert_eq!(screen.lines().iter().map(|row| row.trim()).collect::<Vec<_>>(), text);
    }
}

#[test]
fn a_damaged_number_is_counted_and_never_shown_in_part() {
    for (sent, digits, text) in [
        ("1B 51 41 '12' 1B 73 31", "", ""),
        ("1B 51 41 '4,50' 0D", "--------", "4,50"),
        ("1B 51 41 '4' A0 '500' 0D", "--------", "4\u{FFFD}500"),
        ("'4,50' 0D", "--------", "4,50"),
        ("1B 51 41 31*60 0D", "", ""),
        ("02 4D", "", ""),
    ] {
        let (screen, effects) = read(&model(), &bytes(sent));
        assert_eq!(
            (screen.digits, screen.lines()[1].trim()),
            (Digits::new(digits), text),
            "{sent}"
        );
        assert_eq!(effects.unknown_commands, 1, "{sent}");
    }
}

#[test]
fn on_a_small_screen_the_lamps_name_gives_way_to_the_number() {
    for (columns, text) in [(13, "Total 1204.50"), (12, "     1204.50"), (6, "------")] {
        let model = Model { size: Size::new(1, columns), ..model() };
        let (screen, _) = read(&model, &bytes("1B 73 32 1B 51 41 '1204.50' 0D"));
        assert_eq!(rows(screen.lines()), [text]);
    }
}

fn frames() -> impl Strategy<Value = Vec<(Frame, bool)>> {
    let step = (r"([0-9-]\.?){0,8}", 0..16_u64, 1..=4_u8, any::<bool>()).prop_map(
        |(number, lamps, brightness, refresh)| {
            (Frame { brightness, ..frame(&number, lamps) }, refresh)
        },
    );
    prop::collection::vec(step, 1..6)
}

/// Every command variant, on devices that do either thing where the maker does not say.
fn variants() -> impl Strategy<Value = Model> {
    use NumberCommand::{Digits, DigitsCr, EscA, EscQA};
    let commands = prop::sample::select(&[EscQA, EscA, DigitsCr, Digits][..]);
    (commands, any::<[bool; 4]>()).prop_map(|(number_command, flags)| {
        let mut model = model();
        model.abilities.max_brightness = 4;
        model.quirks.numeric = NumericQuirks {
            number_command,
            lamp_command: if flags[0] { LampCommand::EscQ } else { LampCommand::EscS },
            pad_with_spaces: flags[1],
            keeps_old_digits: flags[2],
            clear_puts_lamps_out: flags[3],
            ..NumericQuirks::default()
        };
        model
    })
}

proptest! {
    #![proptest_config(ProptestConfig { failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn every_variant_shows_each_frame_and_mends_a_lost_byte(
        model in variants(),
        frames in frames(),
        lost in any::<prop::sample::Index>(),
    ) {
        let look = |sent: &[u8]| {
            let (screen, _) = read(&model, sent);
            (screen.digits.unwrap().segments(), screen.annunciators, screen.brightness)
        };
        let (mut sent, mut shown) = (Vec::new(), Frame::blank(&model));
        for (wanted, refresh) in frames {
            sent.extend(update(&model, &shown, &wanted, refresh).bytes());
            assert_eq!(look(&sent), (wanted.digits.segments(), wanted.annunciators, wanted.brightness));
            shown = wanted;
        }
        if !sent.is_empty() {
            sent.remove(lost.index(sent.len()));
        }
        sent.extend(update(&model, &shown, &shown, true).bytes());
        assert_eq!(look(&sent), (shown.digits.segments(), shown.annunciators, shown.brightness));
    }

    /// With no `4D` and no `42` at all, neither lost bytes nor an `02` that another program left
    /// can make `02 4D` or `02 42`.
    #[test]
    fn no_byte_could_open_the_drawer_or_change_the_speed(model in variants(), frames in frames()) {
        let (mut wire, mut shown) = initialise(&model);
        for (wanted, refresh) in frames {
            wire.append(&update(&model, &shown, &wanted, refresh));
            shown = wanted;
        }
        assert!(!wire.bytes().iter().any(|byte| matches!(byte, 0x4D | 0x42)));
    }
}
