//! The work that packets cause.

use super::*;

#[test]
fn a_flood_of_commands_does_not_lay_out_large_files_for_each() {
    let long_row_on_many_pages = format!("1B '\"a' 13*3000 1B '&b' {}", "'x' 0D ".repeat(300));
    for file in [long_row_on_many_pages, "13*4000".to_owned(), "'x' 0C ".repeat(2000)] {
        let mut sign = Sign::for_till();
        sign.send(&format!("'AA' {file}"));
        for byte in [packet("'Ga1'").repeat(1000), packet("'AA9.50'")].concat() {
            sign.emulator.feed_command(&[byte], sign.now, &mut sign.effects);
            sign.feed(&[]);
        }
        assert_eq!(sign.wait(0).text(), "9.50|");
        assert!(sign.emulator.layout_work() <= 20_000, "{}", sign.emulator.layout_work());
    }
}

#[test]
fn the_screen_is_right_after_each_of_many_writes_at_one_time() {
    let mut sign = Sign::for_till();
    for cents in 0..1000 {
        assert_eq!(sign.send(&format!("'A0Total {cents}'")).text(), format!("Total {cents}|"));
    }
}

#[test]
fn a_flood_of_queries_gets_only_some_answers() {
    let mut sign = Sign::for_till();
    sign.send("'AA' 78*4000");
    assert!(sign.reply_to(&"'BA' 03 02 ".repeat(4000)).len() <= 40_000);
    assert!(sign.effects.unknown_commands > 3900);
    assert!(sign.wait(1).reply_to("'BA'").len() > 4000);
}

#[test]
fn a_very_long_row_is_passed_on_without_a_part_of_a_number() {
    let mut sign = Sign::for_till();
    sign.send("'AA' 78*252 ' 12.50 each'");
    assert_eq!(sign.emulator.marquee(0).unwrap(), "x".repeat(252) + " ");
    assert_eq!(sign.emulator.whole_text(0).unwrap(), "");
}
