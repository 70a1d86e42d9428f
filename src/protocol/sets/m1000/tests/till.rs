//! The emulator when it reads a till's bytes, instead of standing in for the sign.

use super::{TestSign, model_at};
use crate::protocol::{Emulator, InputCharset, SavedModes};
use crate::screen::Cell;
use crate::test_notation::bytes;
use crate::text::CodePage;

fn reading_till(charset: InputCharset) -> TestSign {
    TestSign::new(&model_at(None), Some(charset))
}

#[test]
fn upper_bytes_follow_the_setting_then_the_font_then_a_guess() {
    let latin1 = InputCharset::Page(CodePage::named("latin1").unwrap());
    let cases = [
        (InputCharset::Auto, "C3 A9 ' ' 82 0D", ["é é", ""]),
        (InputCharset::Auto, "1B '9F' C3 A9 0D", ["Г©", ""]),
        (InputCharset::Utf8, "1B '9F' 1B '2R' C3 A9 0D", ["éé", ""]),
        (latin1, "1B '9F' E9 0D", ["é", ""]),
    ];
    for (charset, message, rows) in cases {
        assert_eq!(reading_till(charset).send(message).rows(), rows);
    }
}

#[test]
fn every_address_is_obeyed_unless_one_is_configured() {
    assert_eq!(
        reading_till(InputCharset::Auto).send("1B '24A' 1B '4F' 'Big' 0D").rows(),
        ["Big", ""]
    );
    let mut addressed = TestSign::new(&model_at(Some(7)), Some(InputCharset::Auto));
    assert_eq!(
        addressed.send("1B '07A' 'ours' 0D 0A 1B '24A' 'theirs' 0D 0A").rows(),
        ["ours", ""]
    );
}

#[test]
fn an_abandoned_message_does_not_spoil_the_next() {
    let mut sign = reading_till(InputCharset::Auto);
    sign.send("'half' 1B '2;'");
    sign.emulator.abandon_unfinished(&mut sign.effects);
    assert_eq!(sign.send("'Cake' 0D").rows(), ["Cake", ""]);
}

#[test]
fn a_loaded_row_stops_only_what_moves_in_it() {
    let mut sign = reading_till(InputCharset::Auto);
    sign.send("'old text' 1B '2;1C' 1B '+l' 1B 'S' 'ab' 0D");
    sign.emulator.load_row(0, &[Cell::plain('€')]);
    sign.emulator.load_row(2, &[Cell::plain('?')]);
    assert_eq!(sign.wait(300).rows(), ["€", "                  ab"]);
    sign.emulator.load_row(1, &[Cell::plain('x'); 30]);
    assert_eq!(sign.wait(300).rows(), ["€", "xxxxxxxxxxxxxxxxxxxx"]);
    assert_eq!(sign.send("'unlocked' 0D").rows(), ["unlocked", ""]);
}

#[test]
fn modes_are_remembered() {
    let mut before = reading_till(InputCharset::Auto);
    before.send("1B '2L' 1B '1i' 1B '9F' 1B '4I' 1B '1H' 1B '9;+b' 1B '3;1S' 0D");
    let mut after = reading_till(InputCharset::Auto);
    after.emulator.restore_modes(&SavedModes(bytes("'junk' 1B '99F' 1B")), after.now);
    after.emulator.restore_modes(&before.emulator.saved_modes(), after.now);
    for sign in [&mut before, &mut after] {
        sign.send("C6 C6 0D 'x' 1B '1S' 'y' 0D").wait(25);
    }
    assert_eq!(after.screen(), before.screen());
    assert_eq!(after.wait(50).rows(), ["", "Ж                  y"]);
}

#[test]
fn the_trace_explains_every_byte() {
    let mut sign = reading_till(InputCharset::Auto);
    sign.effects.trace = Some(Vec::new());
    let script = "1B '10A' 1B '2;-C' 1B '20;+B' 'Hi' 1B 'Q' 1B '3;S' 0D 0A";
    let steps = sign.send(script).effects.trace.take().unwrap();
    assert_eq!(steps.iter().flat_map(|step| step.bytes.clone()).collect::<Vec<_>>(), bytes(script));
    assert_eq!(
        steps.iter().map(|step| &step.meaning).collect::<Vec<_>>(),
        [
            "for the sign with address 10",
            "cursor to row 2, the same column",
            "blink on, rate 20",
            "text \"Hi\"",
            "unknown, skipped: the sign has no such command",
            "scroll what follows for ever at speed 3",
            "end of the message: run it",
            "ignored",
        ]
    );
}
