//! Whatever the frames and the sign's state, the sign shows the frame and keeps its messages.

use proptest::prelude::*;
use proptest::sample::{Index, select};

use super::*;
use crate::protocol::Effect;
use crate::screen::Size;

fn any_row() -> impl Strategy<Value = Vec<FrameCell>> {
    let codes = prop_oneof![
        prop::collection::vec(prop_oneof![0x20..=0x7E_u8, 0x80..=0xA9_u8], 0..12),
        select(&["E$", "E(A", "z00", "]!", " 1 234.50 ", "    "][..]).prop_map(Vec::from),
    ];
    let run = (codes, any::<u32>())
        .prop_map(|(codes, bits)| cells(&codes, Attributes::from_bits_truncate(bits & bits >> 16)));
    prop_oneof![3 => 0..4_usize, 1 => 4..30_usize]
        .prop_flat_map(move |count| prop::collection::vec(run.clone(), count))
        .prop_map(|runs| runs.concat())
}

/// A model, and frames for it.
fn any_frames(models: &'static [&str]) -> impl Strategy<Value = (Model, Vec<Frame>)> {
    let step = ([any_row(), any_row()], any::<Index>(), 1..=5_u8);
    let size = (1..=2_usize, select(&[1, 13, 20, 40][..]));
    (select(models), size, any::<Option<u8>>(), prop::collection::vec(step, 1..4)).prop_map(
        |(description, (rows, columns), address, steps)| {
            let model = Model { size: Size::new(rows, columns), address, ..model(description) };
            let frames = steps.into_iter().map(|(rows, effect, speed)| {
                let name = if speed < 3 { effect.get(model.abilities.effects) } else { "hold" };
                let mut frame = Frame { effect: Effect { name, speed }, ..frame(&model, &rows) };
                model.make_safe(&mut frame);
                frame
            });
            (model.clone(), frames.collect())
        },
    )
}

fn text_of(frame: &Frame, row: usize) -> String {
    let page = &frame.page.as_ref().unwrap().table;
    let cells = frame.travelling.get(&row).map_or(frame.row(row), Vec::as_slice);
    let text: String =
        cells.iter().map(|it| page.decode(it.code).unwrap_or(it.code.into())).collect();
    text.trim_end().to_owned()
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 300, failure_persistence: None, ..Default::default() })]

    #[test]
    fn any_frames_reach_a_sign_that_was_left_inside_a_packet(
        (model, frames) in any_frames(&["alpha", "alpha blink_free=true", "alpha checksums=false"]),
        cut in any::<Index>(),
    ) {
        let open = packet("'AA1234.50' 03 '01E4'");
        let mut sign = Sign::new(&model, None);
        sign.feed(&open[..cut.index(open.len())]);
        let mut wire = Wire::default();
        model.encoder().set_up(&mut wire);
        let mut shown = model.encoder().initialise(&mut wire);
        prop_assert!(wire.bursts()[0].bytes.is_empty() && wire.bursts()[0].pause.as_millis() >= 1500);
        sign.receive(&wire).effects = Effects::default();
        for wanted in frames {
            let wire = update(&model, &shown, &wanted, false);
            // One write each, so that no pause comes inside a packet.
            for burst in wire.bursts() {
                prop_assert!(burst.bytes.starts_with(&[0, 0, 0, 0, 0, 1]) && burst.bytes.ends_with(&[4]));
                prop_assert!(burst.bytes.is_ascii() && burst.pause.as_millis() >= 250);
            }
            sign.receive(&wire);
            for row in 0..model.size.rows {
                let text = sign.emulator.marquee(row).unwrap_or_else(|| sign.rows()[row].clone());
                prop_assert_eq!(text, text_of(&wanted, row));
            }
            shown = wanted;
        }
        prop_assert_eq!(sign.effects.unknown_commands, 0);
    }

    #[test]
    fn a_lost_byte_never_shows_another_text(
        (model, frames) in any_frames(&["alpha"]),
        lost in any::<Index>(),
    ) {
        let whole = update(&model, &frames[0], &frames[0], true).bytes();
        let mut damaged = whole.clone();
        // Without its 03, the checksum would be text. No sender can prevent that.
        prop_assume!(damaged.remove(lost.index(whole.len())) != 3);
        let [right, shown] = [whole, damaged].map(|it| Sign::new(&model, None).feed(&it).rows());
        prop_assert!(shown == right || shown.concat().is_empty(), "{:?}", shown);
    }
}
