//! The encoder's bytes and pauses.

use super::*;
use crate::protocol::{DeviceReply, VerbError};

const PLAIN: Attributes = Attributes::empty();

fn painted(model: &Model, rows: &[Vec<FrameCell>]) -> Vec<u8> {
    update(model, &Frame::blank(model), &frame(model, rows), false).bytes()
}

#[test]
fn rows_go_into_the_priority_file_at_fixed_width() {
    let rows = [cells(b"Milk", PLAIN), cells(b" \x9C9.50", Attributes::GREEN | Attributes::DIM)];
    assert_eq!(
        painted(&model("alpha checksums=false"), &rows),
        packet("'A0' 1B 22 62 1E 31 1C 31 'Milk' 1B 26 62 1E 31 20 1C 35 08 3C '9.50'")
    );
    assert_eq!(
        painted(&model("betabrite checksums=false"), &[cells(b"SALE ends today", PLAIN)]),
        packet("'A0' 1B 20 61 1E 31 1C 31 'SALE ends today'")
    );
}

#[test]
fn a_whole_row_blinks_by_its_mode_and_a_part_by_its_characters() {
    let model = model("betabrite checksums=false");
    let price = cells(b"9.50", Attributes::BLINK);
    let row = [cells(b"Tea ", PLAIN), price.clone()].concat();
    assert_eq!(painted(&model, &[price]), packet("'A0' 1B 20 63 1E 31 1C 31 '9.50'"));
    assert_eq!(
        painted(&model, &[row]),
        packet("'A0' 1B 20 62 1E 31 1C 31 'Tea ' 07 31 '9.50' 07 30")
    );
}

#[test]
fn initialising_is_silence_and_then_a_blank_priority_file() {
    let model = model("alpha checksums=false");
    let mut wire = Wire::default();
    model.encoder().set_up(&mut wire);
    let blank = model.encoder().initialise(&mut wire);
    assert_eq!(timed(&wire), [(vec![], 1500), (packet("41 30 1B 20 62"), 250)]);
    let released = Frame { is_released: true, ..blank.clone() };
    assert_eq!(timed(&update(&model, &blank, &released, false)), [(packet("41 30"), 250)]);
}

#[test]
fn a_packet_has_the_address_in_hex_and_the_checksum() {
    let model = Model { address: Some(26), ..model("betabrite") };
    let blank = Frame::blank(&model);
    assert_eq!(
        update(&model, &blank, &blank, true).bytes(),
        bytes("00*5 01 'Z1A' 02 'A0' 1B 20 62 03 '0113' 04")
    );
}

#[test]
fn the_blink_free_mode_erases_and_then_writes_only_strings() {
    let model = model("alpha blink_free=true checksums=false");
    let mut wire = Wire::default();
    model.encoder().set_up(&mut wire);
    let table = packet("'E$AAU0100FF00aBL007D0000bBL007D0000'");
    assert_eq!(timed(&wire), [(vec![], 1500), (packet("45 24"), 2250), (table, 10_250)]);
    assert_eq!(painted(&model, &[vec![], cells(b"9.50", PLAIN)]), packet("'Gb' 1C 31 '9.50'"));
}

#[test]
fn only_a_whole_reply_tells_whether_the_files_exist() {
    let read = |reply: &[u8]| {
        let mut encoder = model("alpha blink_free=true").encoder();
        reply.iter().find_map(|byte| encoder.read_reply(*byte))
    };
    let mut sign = Sign::device("alpha");
    let mut reply = sign.reply_to("'F$'");
    assert_eq!(read(&reply), Some(DeviceReply::IsSetUp(false)));
    reply.remove(30);
    assert_eq!(read(&reply), None);
    assert_eq!(read(&packet("'E$'")), None, "an echo");
    sign.send("'E$AAU6F00FF00aBL007D0000bBL007D0000'");
    assert_eq!(read(&sign.reply_to("'F$'")), Some(DeviceReply::IsSetUp(true)));
}

#[test]
fn verbs_wait_while_the_sign_is_deaf() {
    let model = model("alpha checksums=false");
    let verb = |name, arguments| {
        let action = model.encoder().prepare_verb(name, arguments, &Frame::blank(&model));
        action.map(|action| timed(&action.wire))
    };
    assert_eq!(verb("beep", "").unwrap(), [(packet("'E!00'"), 250), (packet("45 28 31"), 3250)]);
    assert_eq!(verb("beep", "long").unwrap()[1].0, packet("45 28 30"));
    assert_eq!(verb("restart", "").unwrap(), [(vec![], 1500), (packet("45 2C"), 10_250)]);
    assert_eq!(verb("clock", "9:05").unwrap()[0].0, packet("45 20 '0905'"));
    assert_eq!(verb("set-up", ""), Err(VerbError::Unknown));
    for (name, arguments) in [("beep", "A"), ("clock", "24:00"), ("restart", "$")] {
        assert!(matches!(verb(name, arguments), Err(VerbError::BadArguments(_))));
    }
}

#[test]
fn text_cannot_spell_a_packet_for_pagers() {
    let model = model("alpha");
    let rows = [cells(b"]!Z00]\"E$]$ [a]", PLAIN), cells(b"_01Z00_02E$_04 ^~", PLAIN)];
    let shown = Sign::new(&model, None).feed(&painted(&model, &rows)).rows();
    assert_eq!(shown, ["?!Z00]\"E$]$ [a]", "?01Z00_02E$_04 ??"]);
}

#[test]
fn wide_rows_lose_styles_and_accents_before_any_text() {
    let mut model = model("alpha");
    model.resize(crate::screen::Size::new(2, 40)).unwrap();
    let mut row = cells(&[[0x84; 35].as_slice(), b"12.50"].concat(), PLAIN);
    row.iter_mut().step_by(2).for_each(|cell| cell.attributes = Attributes::GREEN);
    let shown = Sign::new(&model, None).feed(&painted(&model, &[row.clone(), row])).rows();
    assert_eq!(shown, vec!["a".repeat(35) + "12.50"; 2]);
}
