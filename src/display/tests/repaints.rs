//! Which of a till's writes go to the device at once, and which wait for the next.

use super::*;

const FRAME: &str = "0C 'Milk            1.29' 1F 24 01 02 'Total          12.50'";

/// A display whose till has shown a first screen, and then paused.
fn in_a_sale(input: &str, first: &str) -> Bench {
    let mut bench = Bench::reading(input, setup("epson"));
    bench.stream(&bytes(first));
    bench.after(100);
    bench
}

fn is_sent_at_once(bench: &mut Bench, script: &str) -> bool {
    bench.display.write_stream(&bytes(script), bench.now).unwrap();
    !bench.send().is_empty()
}

#[test]
fn a_write_that_repaints_every_row_does_not_wait() {
    for (input, script) in [
        ("epson", FRAME),
        ("epson", "0B 'Milk            1.29Total          12.50' 1F 43 00"),
        ("epson", "1B 40 'Milk' 0D 0A 'Total 12.50' 0D"),
        ("cd5220", "1B 'QAMilk' 0D 1B 'QBTotal 12.50' 0D"),
        ("aedex", "'!#1Milk' 0D '!#2Total 12.50' 0D"),
        ("ba63", "1B '[1;1H' 1B '[0KMilk' 1B '[2;1HTotal          12.50'"),
        ("auto", "'Milk' 0A 'Total 12.50' 0A"),
    ] {
        for input in [input, "auto"] {
            let mut bench = in_a_sale(input, &script.replace("Milk", "Eggs"));
            assert!(is_sent_at_once(&mut bench, script), "{input}: {script}");
            assert!(bench.device_rows()[0].starts_with("Milk"), "{input}: {script}");
            assert_eq!(bench.after(100), b"", "{input}: {script}");
        }
    }
}

#[test]
fn a_write_that_may_have_a_second_part_waits() {
    for (input, script) in [
        ("auto", "0C"),
        ("auto", "0B 20*40"),
        ("auto", "0B 'Tea             2.00' 20*20"),
        ("auto", "0C 'Tea' 0D 0A"),
        ("auto", "0C 'Tea' 0D 0A 'Total 12'"),
        ("auto", "0C 'Tea' 0D 0A 'Total          14.5'"),
        ("auto", "0C 'Tea' 0D 0A 'Total' 20*15 1F 24 10 02"),
        ("auto", "0B 'Tea             2.00'"),
        ("auto", "1F 24 11 01 '2.00' 1F 24 10 02 '14.50'"),
        ("auto", &format!("{FRAME} 0B 'Te'")),
        ("auto", &format!("{FRAME} 1F 24")),
        ("auto", "1B 'QATea' 0D 1B 'QBTotal 12'"),
        ("epson", "0C 'Tea' 1F 03 1F 24 01 02 'The total is now: 14'"),
        ("adm788", "0E '                1450' 0D 0F 'Total' 0D"),
    ] {
        let mut bench = in_a_sale(input, "0C 'Eggs' 0D 0A 'Sum 3.10'");
        assert!(!is_sent_at_once(&mut bench, script), "{input}: {script}");
    }
}

#[test]
fn a_whole_screen_ends_the_wait_after_a_clear() {
    let mut bench = in_a_sale("auto", &FRAME.replace("12.50", "11.50"));
    assert!(!is_sent_at_once(&mut bench, "0B 20*40"));
    bench.display.write_stream(&bytes(FRAME), bench.now).unwrap();
    assert_eq!(bench.send(), bytes("1F 24 11 02 '2'"));
}

#[test]
fn a_till_that_adds_prices_to_its_labels_waits_from_then_on() {
    let mut bench = Bench::of("epson");
    let labels = "0C 'Item' 20*16 'Total' 20*15";
    assert!(is_sent_at_once(&mut bench, labels));
    bench.stream(&bytes("1F 24 11 02 '1.00'"));
    assert!(!is_sent_at_once(&mut bench, labels));
    assert_eq!(bench.stream(&bytes("1F 24 11 02 '2.00'")), bytes("1F 24 11 02 '2'"));
}

#[test]
fn a_setting_after_each_screen_does_not_make_the_next_screen_wait() {
    let mut bench = Bench::of("epson");
    for total in ["12.50", "13.50"] {
        assert!(is_sent_at_once(&mut bench, &FRAME.replace("12.50", total)));
        bench.stream(&bytes("1F 58 03"));
    }
}

#[test]
fn a_numeric_display_always_waits() {
    assert!(!is_sent_at_once(&mut Bench::of("led8"), FRAME));
}
