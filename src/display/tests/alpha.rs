//! Alpha signs: their stored messages, their own scrolling and effects, and the blink-free mode.

use super::*;
use crate::screen::Attributes;

const LONG: &str = "Fresh bread every morning from 7";
const ERASE: &[u8] = b"\x02E$\x04";

fn blink_free(model: &str) -> Setup {
    let mut setup = Setup::new(models::named(model).unwrap());
    setup.model.set_quirk("blink_free", &QuirkValue::Flag(true)).unwrap();
    setup
}

impl Bench {
    /// A BetaBrite in which its owner has stored a message.
    fn with_stored_message() -> Bench {
        let mut bench = Bench::of("betabrite");
        bench.device.feed(b"\x01Z00\x02AA\x1E1Open\x04", bench.now.instant, &mut bench.effects);
        bench
    }

    /// The sign keeps its power.
    fn replug_sign(&mut self) -> Vec<u8> {
        self.display.disconnected(None, self.now);
        self.display.connected(Arrival::PluggedIn, self.now);
        self.send()
    }

    /// Lets ten minutes pass, with the sign's replies reaching the display.
    fn refresh_with_replies(&mut self) -> Vec<u8> {
        self.pass(600_000);
        let Next::Send(refresh) = self.display.next_transmission(self.now.instant) else {
            panic!("no refresh");
        };
        let sent = refresh.wire.bytes();
        self.display.started(&refresh, self.now.instant);
        self.device.feed(&sent, self.now.instant, &mut self.effects);
        self.display.receive(&std::mem::take(&mut self.effects.replies), self.now.instant);
        self.display.transmitted(refresh, self.now);
        [sent, self.send()].concat()
    }
}

#[test]
fn stored_messages_show_before_the_first_write_and_after_a_release() {
    let mut bench = Bench::with_stored_message();
    bench.set(Setting::Style(0), "green");
    assert_eq!(
        (bench.device_rows(), bench.status(StatusKey::Showing)),
        (rows(["Open"]), "device".into())
    );
    bench.line(0, "Tea");
    bench.restart();
    assert_eq!(bench.device_rows(), ["Tea"]);
    bench.control("clear");
    bench.restart();
    assert_eq!(bench.device_rows(), [""]);

    bench.control("release");
    bench.restart();
    bench.replug_sign();
    bench.display.reconfigure(bench.display.setup().clone(), bench.now);
    bench.display.show_notice(&["Till 2".to_owned()], bench.now);
    bench.send();
    assert_eq!(bench.device_rows(), ["Till 2"]);
    bench.after(3000);
    assert_eq!(bench.device_rows(), ["Open"]);
    bench.set(Setting::Brightness, "0");
    assert_eq!(bench.device_rows(), [""]);
    bench.control("reset");
    assert_eq!(bench.device_rows(), ["Open"]);
    assert!(matches!(
        Bench::of("epson").display.control("release", bench.now),
        Err(Refusal::Unsupported(_))
    ));
}

#[test]
fn a_message_that_raw_bytes_store_stays_the_signs_own() {
    let mut bench = Bench::of("betabrite");
    bench.display.write_raw(b"\x01Z00\x02AA\x1E1Open\x04", bench.now).unwrap();
    bench.send();
    assert!(!contains(&bench.restart(), b"Open"));
    assert_eq!(bench.device_rows(), ["Open"]);
}

#[test]
fn a_long_row_and_blinking_are_sent_once_and_refreshed_rarely() {
    let mut bench = Bench::new(Setup::new(models::named("alpha").unwrap()));
    bench.set(Setting::Style(1), "blink 17-20");
    bench.line(1, "Total\t9.50");
    bench.line(0, LONG);
    assert_eq!(bench.device.marquee(0).unwrap(), LONG);
    assert_eq!((bench.after(1000), &bench.screen_rows()[0][..9]), (vec![], "esh bread"));
    for _ in 0..598 {
        assert_eq!(bench.after(1000), b"");
    }
    assert!(contains(&bench.after(1000), LONG.as_bytes()));
}

#[test]
fn a_price_is_shown_whole_or_not_at_all() {
    let mut bench = Bench::of("betabrite");
    for (line, shown) in [
        ("Organic oat milk\t12.49", "Organic 12.49"),
        ("Tea 2x1.25\t2.50", "Tea 2x   2.50"),
        ("Tea             2.50", "Tea      2.50"),
        ("Total\t4.50€", "Total 4.50EUR"),
        ("~5 ^ Käse", "?5 ? Käse"),
    ] {
        bench.line(0, line);
        assert_eq!([bench.device_rows(), bench.screen_rows()], [[shown]; 2]);
    }
    assert_eq!(bench.status(StatusKey::ReplacedChars), (7 + 4 + 1 + 2).to_string());
    bench.line(0, "x\t12345678901234.50");
    assert_eq!(bench.device.marquee(0).unwrap(), "x 12345678901234.50");
    bench.set(Setting::ScrollStep, "0");
    bench.line(0, "Only today 12.50");
    assert_eq!(bench.device_rows(), ["Only today"]);
}

#[test]
fn a_text_beyond_the_priority_file_ends_before_a_number_and_is_counted() {
    // 7 bytes of the 125 set the mode and the colour, and each ä takes two.
    let fits = format!("{} 1 234.50", "ä".repeat(54));
    let mut bench = Bench::of("betabrite");
    bench.line(0, &format!("x{fits}"));
    assert_eq!(bench.device.marquee(0).unwrap(), format!("x{fits}"));
    bench.line(0, &format!("xx{fits}"));
    assert_eq!(bench.device.marquee(0).unwrap(), format!("xx{} ...", "ä".repeat(54)));
    bench.set(Setting::Style(0), "green");
    assert_eq!(bench.status(StatusKey::ReplacedChars), "8");
}

#[test]
fn colours_and_effects_outlast_new_text_a_replug_and_a_restart() {
    let mut bench = Bench::of("betabrite");
    bench.set(Setting::Style(0), "green amber 10-13");
    bench.set(Setting::Effect, "wipe-up");
    bench.set(Setting::EffectSpeed, "2");
    let file = bytes("'A0' 1B 20 69 16 1E 31 1C 32 'Tea      ' 1C 33 '9.50'");
    assert!(contains(&bench.line(0, "Tea\t9.50"), &file));
    assert!(contains(&bench.replug_sign(), &file));
    assert!(contains(&bench.restart(), &file));
    assert_eq!(bench.display.screen().cells[9].attributes, Attributes::AMBER);
    for (setting, value) in [(Setting::Effect, "dance"), (Setting::EffectSpeed, "0")] {
        assert!(matches!(bench.display.set(setting, value, bench.now), Err(Refusal::Invalid(_))));
    }
}

#[test]
fn the_clock_outlasts_a_restart_and_ends_at_the_next_write() {
    let mut bench = Bench::of("betabrite");
    bench.control("clock 09:30");
    bench.pass(120_000);
    bench.restart();
    assert_eq!([bench.device_rows(), bench.screen_rows()], [["   9:32 AM"]; 2]);
    bench.line(0, "Tea");
    assert_eq!(bench.device_rows(), ["Tea"]);
}

#[test]
fn a_one_row_sign_shows_the_total_of_a_till_for_two_rows() {
    let mut bench = Bench::of("betabrite");
    let sale = bytes("0C 'Whole milk 1L   1.29' 'TOTAL         104.26'");
    bench.stream(&sale);
    assert_eq!(bench.device_rows(), ["TOTAL  104.26"]);
    bench.line(0, "Hello");
    bench.stream(&sale);
    assert_eq!(bench.device_rows(), ["TOTAL  104.26"]);
    bench.stream(&bytes("0C 'Whole milk 1L   1.29'"));
    assert_eq!(bench.device_rows(), ["Whole mi 1.29"]);
    bench.stream(&bytes("0C '      WELCOME       ' 'Next customer'"));
    assert_eq!(bench.device.marquee(0).unwrap(), "WELCOME Next customer");
}

#[test]
fn fsync_waits_for_a_release_that_follows_a_beep() {
    let mut bench = Bench::with_stored_message();
    bench.line(0, "Tea");
    bench.control("beep");
    bench.control("release");
    let point = bench.display.sync_point(None);
    let mut waits = 0;
    while !bench.display.is_settled(point) {
        waits += 1;
        assert!(waits < 100);
        bench.after(100);
    }
    assert_eq!(bench.device_rows(), ["Open"]);
}

#[test]
fn a_tills_row_that_fits_keeps_its_columns() {
    let mut bench = Bench::of("alpha");
    bench.stream(&bytes("0C '    Till 42' 0D 0A 'Tea  2.50'"));
    assert_eq!(bench.device_rows(), ["    Till 42", "Tea  2.50"]);
}

#[test]
fn a_tills_marquee_travels_without_further_updates() {
    for (input, marquee) in [
        ("auto", format!("1B 51 44 '{LONG}' 0D")),
        ("alpha", format!("01 'Z00' 02 'AA' 1B ' a{LONG}' 04")),
    ] {
        let mut bench = Bench::of("alpha");
        bench.set(Setting::Input, input);
        bench.stream(&bytes(&marquee));
        for _ in 0..50 {
            assert_eq!(bench.after(250), b"", "{input}");
        }
        assert_eq!(bench.device.marquee(0).unwrap(), LONG);
    }
}

#[test]
fn a_travelling_row_outlasts_raw_bytes() {
    let mut bench = Bench::of("alpha");
    bench.line(0, LONG);
    bench.display.write_raw(b"\x01Z00\x02E(1\x04", bench.now).unwrap();
    bench.after(2000);
    bench.line(1, "Tea");
    assert_eq!(bench.device.marquee(0).unwrap(), LONG);
}

#[test]
fn the_blink_free_mode_erases_again_only_after_a_replug_or_a_loss() {
    let mut bench = Bench::new(blink_free("alpha"));
    let mut sent = bench.line(1, "9.50");
    assert!(!contains(&sent, b"\x02A"), "a TEXT file blinks");
    sent.extend(bench.refresh_with_replies());
    sent.extend(bench.restart());
    sent.extend(bench.control("clock 12:00"));
    let mut faster = bench.display.setup().clone();
    faster.model.serial.baud = 4800;
    bench.display.reconfigure(faster, bench.now);
    sent.extend(bench.line(0, "Tea"));
    assert!(!contains(&sent, b"\x02E$"));
    assert_eq!(bench.device_rows(), ["Tea", "9.50"]);

    for repair in
        [Bench::refresh_with_replies, Bench::replug_sign, |it: &mut Bench| it.control("set-up")]
    {
        bench.power_cycle();
        assert!(contains(&repair(&mut bench), ERASE));
        assert_eq!(bench.device_rows(), ["Tea", "9.50"]);
    }
}

#[test]
fn a_sign_that_keeps_denying_its_files_or_that_was_not_asked_is_not_erased() {
    let mut bench = Bench::new(blink_free("betabrite"));
    let erasures = [(); 3].map(|()| {
        bench.power_cycle();
        contains(&bench.refresh_with_replies(), ERASE)
    });
    assert_eq!((erasures, bench.status(StatusKey::Naks)), ([true, false, false], "3".into()));

    let mut bench = Bench::new(blink_free("betabrite"));
    bench.display.receive(&bytes("01 '000' 02 'E$' 03 '006E' 04"), bench.now.instant);
    assert_eq!(bench.send(), b"");
}
