//! The work that messages cause, counted in steps.

use std::time::Duration;

use super::TestSign;
use crate::test_notation::bytes;

const LONGEST_WRITE: usize = 16 * 1024;

/// The messages that cost most for their length.
fn costly_messages() -> Vec<String> {
    vec![
        "'x' 1B 'G' 0D".to_owned(),
        "1B '4F' 1B 'C12345678' 1B 'G' 0D".to_owned(),
        "1B '+g' 1B 'c' 1B '255R3' 1B 'G' 0D".to_owned(),
        "1B 'S' 1B 'G' 0D".to_owned(),
        "1B '41R1' 0D".to_owned(),
        format!("0C {} 0D", "1B '255G' ".repeat(40)),
        format!("1B '1W' {} 1B 'G' 0D", "1B 'C' 1B '41R1' ".repeat(35)),
        "1B '1W' 1B '@' 1B 'Cx' 1B '255G' 1B '255G' 1B '@' 1B '1W' 1B 'G' 0D".to_owned(),
        "1B '+l' 1B '1W' 1B '@' 1B 'Cx' 1B '255G' 1B '255G' 0D".to_owned(),
        "1B '4F' 1B '3;1S' 31*230 04 1B '255G' 1B 'G' 0D".to_owned(),
    ]
}

#[test]
fn a_write_costs_no_more_than_its_length_allows() {
    for message in costly_messages() {
        for length in [256, LONGEST_WRITE] {
            let flood = Vec::from_iter(bytes(&message).into_iter().cycle().take(length));
            let steps = TestSign::after("").feed(&flood).emulator.steps();
            assert!(steps <= 12_000 + 75 * length, "{steps} steps for {length} bytes of {message}");
        }
    }
}

#[test]
fn a_tick_costs_little_however_late_it_is_and_the_next_is_not_due_at_once() {
    for message in costly_messages() {
        let mut sign = TestSign::after(&format!("{message} ").repeat(9));
        for millis in [100, 100, 60_000, 100, 1 << 36, 100] {
            let steps = sign.wait(millis).emulator.steps();
            assert!(steps <= 30_000, "{steps} steps for {millis} ms of {message}");
        }
        let (end, mut ticks) = (sign.now + Duration::from_secs(1), 0);
        while let Some(time) = sign.next_change().filter(|_| sign.now < end && ticks <= 100) {
            sign.now += time;
            ticks += 1;
        }
        assert!(ticks <= 100, "{message}");
    }
}

#[test]
fn loops_can_draw_every_dot_of_the_panel() {
    let row = |y| format!("1B '{y};c' 1B '@3' 1B '120G' ");
    let sign = TestSign::after(&format!("1B '+g' {} 0D", String::from_iter((0..16).map(row))));
    assert!(sign.screen().pixels().intensities.iter().all(|intensity| *intensity == 255));
}

#[test]
fn a_message_after_a_flood_of_loops_is_still_right() {
    let flood = "'x' 1B 'G' 0D ".repeat(1000);
    let sign = TestSign::after(&format!("{flood} 'Total' 1B '@.' 1B '11G9.50' 0D"));
    assert_eq!(sign.rows(), ["Total...........9.50", ""]);
}
