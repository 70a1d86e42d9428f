//! An M1000's modes, programs that were written for it, and broadcasts.

use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use super::*;

/// The sign's switches select a large font at power-up.
fn cut_power(bench: &mut Bench) {
    bench.power_cycle();
    bench.device.feed(&bytes("1B '3F' 0D"), bench.now.instant, &mut bench.effects);
}

#[test]
fn the_refresh_gives_an_m1000_its_modes_back() {
    let mut bench = Bench::new(Setup { refresh: Some(Duration::from_secs(30)), ..setup("m1000") });
    bench.line(1, "Total\t12.50");
    cut_power(&mut bench);
    bench.after(30_000);
    assert_eq!(bench.line(1, "Total\t13.50"), bytes("1B '0i' 1B '2;17C3' 0D"));
    assert_eq!(bench.device_rows(), ["", "Total          13.50"]);
}

#[test]
fn without_refreshes_a_later_write_gives_an_m1000_its_modes_back() {
    let mut bench = Bench::of("m1000");
    bench.line(1, "Total\t12.50");
    cut_power(&mut bench);
    assert_eq!(bench.send_one(), Err(None));
    assert_eq!(bench.after(30_000), b"");
    bench.line(1, "Total\t13.50");
    assert_eq!(bench.device_rows(), ["", "Total          13.50"]);
    assert_eq!(bench.line(1, "Total\t14.50"), bytes("1B '0i' 1B '2;17C4' 0D"));

    // No refresh can follow a marquee, so the screen before it has to be whole.
    cut_power(&mut bench);
    bench.pass(30_000);
    bench.display.show_line(1, "Total\t15.50", bench.now).unwrap();
    bench.display.control("marquee Sale", bench.now).unwrap();
    bench.send();
    assert_eq!(bench.device_rows(), ["", "Total          15.50"]);
}

#[test]
fn a_verb_does_not_join_a_message_that_raw_bytes_have_left_open() {
    let verb = Bench::of("m1000").control("marquee SALE");
    for (raw, ending) in [("'Tea'", "0D 0D"), ("'Tea' 0D", "")] {
        let mut bench = Bench::of("m1000");
        bench.raw(raw);
        bench.send();
        assert_eq!(bench.control("marquee SALE"), [bytes(ending), verb.clone()].concat(), "{raw}");
        assert_eq!(bench.effects.unknown_commands, 0);
    }
}

#[test]
fn text_after_raw_bytes_or_a_verb_does_not_get_their_modes() {
    let script = bytes("1B '1L' 1B '2F' 1B '+b' 1B '1;1H' 1B '+g' 1B '2i' 0D");
    for verb in [None, Some("marquee Хлеб"), Some("show-page cp852")] {
        let mut bench = Bench::of("m1000");
        match verb {
            Some(verb) => bench.display.control(verb, bench.now).unwrap(),
            None => bench.display.write_raw(&script, bench.now).unwrap(),
        }
        bench.send();
        bench.pass(100);
        bench.line(0, "Käse");
        bench.line(1, "£9.50");
        assert_eq!(bench.device_rows(), ["Käse", "£9.50"], "{verb:?}");
        assert!(bench.device.screen().panel == bench.display.screen().panel, "{verb:?}");
    }
}

#[test]
fn any_model_stands_in_for_one_sign_of_a_network() {
    for name in ["m1000", "epson"] {
        let mut setup = setup(name);
        setup.model.address = Some(10);
        let mut bench = Bench::reading("m1000", setup);
        bench.stream(&bytes("1B '10AHello' 0D 1B '11AOther' 0D"));
        assert_eq!(bench.device_rows(), ["Hello", ""]);
    }
}

#[test]
fn a_message_waits_for_its_cr_however_long() {
    let mut bench = Bench::reading("m1000", setup("epson"));
    bench.stream(b"Status ");
    bench.after(86_400_000);
    bench.stream(b"OK!\r");
    assert_eq!(bench.device_rows(), ["Status OK!", ""]);
}

#[test]
fn a_scroll_outlives_a_message_to_the_other_line() {
    for line in ["", "1B '1L'"] {
        let mut bench = Bench::reading("m1000", setup("epson"));
        bench.stream(&bytes(&format!("{line} 1B '2;0S' 'abcd' 0D 1B '2L' 'old' 0D 'Total' 0D")));
        bench.after(580);
        assert_eq!(bench.device_rows(), ["                abcd", "Total"]);
        bench.stream(&bytes("1B '1L' 'Stop' 0D"));
        bench.after(600);
        assert_eq!(bench.device_rows(), ["Stop", "Total"]);
    }
}

#[test]
fn both_lines_scroll_until_a_message_takes_the_whole_sign() {
    let mut bench = Bench::reading("m1000", setup("epson"));
    bench.stream(&bytes("1B '1L' 1B '2;0S' 'ab' 0D 1B '2L' 1B '3;0S' 'cd' 0D"));
    bench.after(280);
    assert_eq!(bench.device_rows(), ["                  ab", "                cdcd"]);
    bench.stream(&bytes("1B '0L' 'Stop' 0D"));
    bench.after(600);
    assert_eq!(bench.device_rows(), ["Stop", ""]);
}

/// The dots of a sign that gets the program's bytes directly.
fn drawn_directly(program: &[u8], now: Instant) -> Option<Pixels> {
    let mut sign = setup("m1000").model.emulator(EmulatorOptions::default(), now);
    sign.feed(program, now, &mut Effects::default());
    sign.screen().panel
}

#[test]
fn what_a_program_draws_reaches_an_m1000_in_the_signs_own_commands() {
    let cases = [
        ("1B '+g' '12?' 0D", "1B '+g' 1B '0;0c' '12?' 1B '-g' 0D", ""),
        ("1B '0;0p' 0D", "1B '+g' 1B '0;0c' '3' 1B '-g' 0D", ""),
        ("1B '0;2H' 'Hi' 0D", "1B '0;2H' 1B '1;1C' 'Hi' 1B '0;3H' 0D", "Hi"),
        ("1B '3F' 1B '+B' 'Hi' 0D", "1B '20;+B' 1B '3F' 1B '0;0c' 'Hi' 1B '-B' 1B '1F' 0D", "Hi"),
        ("1B '3;2c' 'Hi' 0D", "1B '3;2c' 'Hi' 0D", "Hi"),
        ("1B '9F' C6 1B '8F' 9D 0D", "1B '9F' 1B '1;1C' C6 1B '8F' 9D 0D", "ЖŁ"),
        ("10 'Hi' 11 0D", "1B '1;1C' 10 'Hi' 11 0D", "►Hi◄"),
    ];
    for (program, end, text) in cases {
        let mut bench = Bench::reading("m1000", setup("m1000"));
        let sent = bench.stream(&bytes(program));
        assert!(sent.ends_with(&bytes(end)), "{program}: {}", sent.escape_ascii());
        let drawn = drawn_directly(&bytes(program), bench.now.instant);
        assert!(bench.device.screen().panel == drawn && bench.display.screen().panel == drawn);
        assert_eq!(bench.screen_rows()[0], text);
    }
}

#[test]
fn a_programs_picture_comes_back_after_whatever_hides_it() {
    let program = "1B '0i' 1B '3F' 'Big' 1B '15;119p' 0D";
    let mut bench = Bench::reading("m1000", setup("m1000"));
    bench.stream(&bytes(program));
    let drawn = drawn_directly(&bytes(program), bench.now.instant);

    bench.display.show_notice(&["Wait".to_owned()], bench.now);
    bench.send();
    assert_eq!(bench.device_rows(), ["Wait", ""]);
    bench.after(3000);
    assert!(bench.device.screen().panel == drawn);

    bench.set(Setting::Brightness, "0");
    assert!(bench.device.screen().panel == Some(Pixels::dark(120, 16)));
    bench.set(Setting::Brightness, "9");
    assert!(bench.device.screen().panel == drawn);

    let saved = serde_json::to_string(&bench.display.save()).unwrap();
    let mut bench = Bench::of("m1000");
    bench.display.restore(&serde_json::from_str(&saved).unwrap(), bench.now);
    let more = "1B '0;119p' 0D";
    bench.stream(&bytes(more));
    let drawn = drawn_directly(&bytes(&format!("{program} {more}")), bench.now.instant);
    assert!(bench.device.screen().panel == drawn);

    bench.line(1, "Text");
    assert_eq!(bench.device_rows(), ["Big", "Text"]);
}

fn drawing_command() -> impl Strategy<Value = String> {
    prop_oneof![
        4 => "'[A-Za-z ]{1,8}'",
        1 => select(&["0C", "0B", "10", "1B '+g' '0123?' 1B '-g'", "1B 'B'", "1B 'b'"][..]).prop_map(String::from),
        2 => (1..=9).prop_map(|font| format!("1B '{font}F'")),
        2 => (0..=4, 0..=4).prop_map(|(back, fore)| format!("1B '{back};{fore}H'")),
        3 => (0..16, 0..120, "[cp]").prop_map(|(y, x, letter)| format!("1B '{y};{x}{letter}'")),
        2 => Just("0D".to_owned()),
    ]
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 64,
        rng_seed: RngSeed::Fixed(1000),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn an_m1000_shows_the_same_dots_as_without_the_daemon(
        commands in prop::collection::vec(drawing_command(), 1..25),
    ) {
        let mut bench = Bench::reading("m1000", setup("m1000"));
        let program = bytes(&format!("1B '0i' {} 0D", commands.join(" ")));
        for message in program.split_inclusive(|byte| *byte == b'\r') {
            bench.stream(message);
        }
        let drawn = drawn_directly(&program, bench.now.instant);
        prop_assert!(bench.device.screen().panel == drawn);
        prop_assert!(bench.display.screen().panel == drawn);
        prop_assert_eq!(bench.effects.unknown_commands, 0);
    }
}

#[test]
fn a_broadcast_is_passed_on_only_if_its_first_sign_accepts_it() {
    let mut bench = Bench::of("m1000");
    for refused in ["", "Hello", "line3 x", "text a|b|c", "font 10", "marquee", "broadcast clear"] {
        let outcome = bench.display.control(&format!("broadcast {refused}"), bench.now);
        assert!(matches!(outcome, Err(Refusal::Invalid(_))), "{refused}");
        assert_eq!(bench.display.take_broadcast(), None);
    }
    bench.display.control("broadcast LINE2 a|b\t5", bench.now).unwrap();
    assert_eq!(bench.display.take_broadcast().unwrap(), "LINE2 a|b\t5");
    assert_eq!(bench.screen_rows(), ["", "a|b                5"]);
    let outcome = Bench::of("epson").display.control("broadcast clear", bench.now);
    assert!(matches!(outcome, Err(Refusal::Unsupported(_))));
}

#[test]
fn a_one_row_sign_joins_the_rows_of_a_broadcast() {
    let mut bench = Bench::of("betabrite");
    bench.display.receive_broadcast("notice Fire drill|Leave the hall", bench.now).unwrap();
    assert_eq!(bench.display.notice(), ["Fire drill / Leave the hall"]);
    bench.display.receive_broadcast("text |Open", bench.now).unwrap();
    assert_eq!(bench.display.messages(), ["Open"]);
    let refusal = bench.display.receive_broadcast("line2 x", bench.now).unwrap_err();
    assert_eq!(refusal.to_string(), "broadcast: this sign has no row 2");
}
