//! Property tests: whatever the frames, the device's state and the splitting of the bytes, the
//! emulator ends up showing the frame that was encoded.

use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};

use super::frames::{Edit, edited, edits};
use super::*;
use crate::screen::Cell;

/// Bytes that put a device into each mode in which the daemon may find it.
fn states(set: CommandSet) -> &'static [&'static str] {
    match set {
        CommandSet::Epson => &["1F 01", "1F 02 1B 74 02 1B 52 02", "1F 03 1F 45 05"],
        CommandSet::Cd5220 => &["1B 11", "1B 12 1B 63 52 1B 66 47", "1B 13 1B 5F 01"],
        CommandSet::Icd2002 => &["", "1B 45 58 31", "1B 45 58 32 1B 41 44", "1B 45 58 35 1B 52 31"],
        CommandSet::Utc | CommandSet::LogicControls => &["11", "12"],
        CommandSet::Iee => &["10", "11 1B 74 03", "12 06", "13 1F 72 01", "1A"],
        CommandSet::Aedex => &["'!#4splash' 0D", "'!#512:00' 0D"],
        CommandSet::UtcEnhanced => &["1B 75 44 'splash' 0D"],
        CommandSet::Adm788 => &["", "11 31"],
        CommandSet::Dsp800 => &["04 01 49 32 17 04 01 41 31 17"],
        CommandSet::Led8 => &["", "1B 73 32 1B 51 41 '8.8.8.8.8.8.8.8' 0D", "02 4C '1111'"],
        CommandSet::Bd202 => &[""],
        CommandSet::M1000 => &["", "1B '3F' 0D"],
        CommandSet::Ba63 => &["", "1B 52 02", "1B 52 35 1B '[2;7H'"],
        CommandSet::Ncr => &["", "1B 05 1B 07 1B 0D 1B 21 1B 17 02"],
        CommandSet::Ibm => &["", "00 01 02 0A 11 04 20"],
        CommandSet::Alpha => &["", "01 'Z00' 02 'AAstored' 04", "01 'Z00' 02 'A0' 1B ' aold' 04"],
    }
}

/// States that raw bytes can leave a device in, and that only initialising undoes.
fn stuck_states(set: CommandSet) -> &'static [&'static str] {
    match set {
        CommandSet::Epson => {
            &["1F 24", "1B 57 01 01", "1B 3D 01", "1F 3A", "1F 55", "1B 57 01 01 02 01 05 01"]
        }
        CommandSet::Cd5220 => {
            &["1B 51 41 'open'", "1B 51 42 'locked' 0D 1B 3D 01", "1B 26 01 20 7E"]
        }
        CommandSet::Icd2002 => &["1B 43"],
        CommandSet::Utc => &["10", "1B 64"],
        CommandSet::UtcEnhanced => &["1B 75 41 'open'", "1B 0F 0D"],
        CommandSet::Aedex => &["'!#1open'"],
        CommandSet::Adm788 => &["11"],
        CommandSet::Dsp800 => &["04 01 43", "04 01 3D 31 17", "04 01 44 31 31 17"],
        CommandSet::Bd202 => &["04 01 4D 31", "1B 47", "04 01 44 37 33 17"],
        CommandSet::Iee => &["1B 26 01 F8 08", "1F 40", "1B 3D 01", "19"],
        CommandSet::LogicControls => &["05 'open'", "03 41", "1B 06 'moving' 0D"],
        CommandSet::Led8 => &["1B 51 41 '12'", "1B", "1B 73", "02", "02 42", "02 4C", "1F 58"],
        CommandSet::M1000 => &["'open'", "1B '2;'", "1B '2L' 1B '+g' 1B '+b' 0D", "1B 'Sold' 0D"],
        CommandSet::Ba63 => &["1B", "1B '['", "1B '[1;'", "1B 52", "1B 5C '?LD'"],
        CommandSet::Ncr => &["1B", "1B 13", "1B 17", "1B 04", "1B 06"],
        CommandSet::Ibm => &["00", "02", "03", "00 01 03 15", "05 'open'", "05 'moving' 0D", "10"],
        CommandSet::Alpha => &["01 'Z0'", "01 'Z00' 02 'A0open'", "01 'Z00' 02 'AAopen' 03 '01'"],
    }
}

/// Every model, and the quirks and sizes that take other paths through the encoders.
fn tested_models() -> Vec<Model> {
    let overridden = [
        "epson glyphs=true glyphs_stored=false",
        "epson whole_rows=true skip_last_cell=true to_display=1B3D32",
        "hp-ld220 glyphs=true glyphs_stored=false",
        "posiflex-pd2601 glyphs=true glyphs_stored=false",
        "cd5220 glyphs=true glyphs_stored=false glyph_format=top-bit-0",
        "icd2002 whole_rows=false blink=true",
        "icd2002 glyphs=true glyphs_stored=false",
        "icd2002 glyphs=true glyphs_stored=false glyph_format=packed blink=true",
        "adm788 skip_last_cell=true",
        "dsp800 skip_last_cell=true",
        "logic-controls glyphs=true",
        "ba63 skip_last_cell=true automatic_pages=true",
        "ncr-4x20 max_brightness=1",
        "ibm glyph_low_bits=true",
        "led8 number_command=esc-a lamp_command=esc-q max_brightness=4",
        "led8 number_command=digits-cr clear_before=always",
        "led8 number_command=digits",
    ];
    let mut tested_models = models::all();
    let sizes =
        [Size::new(4, 20), Size::new(1, 1), Size::new(2, 40), Size::new(5, 40), Size::LARGEST];
    for (set, size) in CommandSet::ALL.iter().flat_map(|set| sizes.map(|size| (set, size))) {
        let mut plain = model(set.name());
        if plain.resize(size).is_ok() {
            tested_models.push(plain);
        }
    }
    tested_models.extend(overridden.map(model));
    tested_models
}

#[track_caller]
fn assert_shows(bench: &mut Bench, model: &Model, frame: &Frame) {
    let screen = bench.wait(700).emulator.screen();
    let national = frame.national_set();
    assert_eq!(screen.digits, model.abilities.numeric.then_some(frame.digits));
    let cells = if model.abilities.numeric { &[][..] } else { &frame.cells };
    for (index, (shown, cell)) in screen.cells.iter().zip(cells).enumerate() {
        let character =
            national.decode(cell.code).or_else(|| frame.page.as_ref()?.table.decode(cell.code));
        // Only the dots of a user glyph matter, and not the character that it stands in for.
        let character = if cell.user_glyph { None } else { character };
        let wanted = Cell {
            mark: None,
            character: character.unwrap_or(shown.character),
            attributes: cell.attributes,
            glyph: cell.user_glyph.then(|| frame.glyphs[&cell.code]),
        };
        assert_eq!(*shown, wanted, "{} {:?}, cell {index}", model.name, model.size);
    }
    assert_eq!(
        (
            screen.size,
            screen.brightness,
            screen.cursor_visible.then_some(screen.cursor),
            screen.annunciators
        ),
        (frame.size, frame.brightness, frame.cursor, frame.annunciators),
        "{}",
        model.name
    );
}

/// Runs `test` on random values for each model. A model's place in `tested_models` is its seed.
fn check<S: Strategy>(
    cases: u32,
    tested_models: Vec<Model>,
    strategy: S,
    test: impl Fn(&Model, S::Value),
) {
    for (seed, model) in (0..).zip(tested_models) {
        let config =
            Config { cases, failure_persistence: None, max_shrink_iters: 500, ..Config::default() };
        let mut runner =
            TestRunner::new_with_rng(config, TestRng::from_seed(RngAlgorithm::ChaCha, &[seed; 32]));
        let result = runner.run(&strategy, |value| {
            test(&model, value);
            Ok(())
        });
        result.unwrap_or_else(|failure| panic!("{}: {failure}", model.name));
    }
}

fn powered_up(model: &Model, state: Index) -> Bench {
    let mut bench = Bench::device(model);
    bench
        .send(state.get::<&str>(states(model.set)))
        .feed(&b"* Welcome to a splash screen *"[..model.size.cells().min(30)], 64)
        .abandon();
    bench
}

#[test]
fn any_frames_reach_any_model_from_any_state() {
    let steps = proptest::collection::vec((edits(), proptest::bool::weighted(0.2)), 1..8);
    check(
        16,
        tested_models(),
        (any::<(Index, Index, bool)>(), 1..50usize, steps),
        |model, ((state, stuck, redraws), chunk, steps)| {
            let mut device = model.clone();
            device.quirks.redraws_cells = redraws;
            let mut bench = powered_up(&device, state);
            let stuck = *stuck.get(stuck_states(model.set));
            // A model that has no printer port is never left with the printer selected. The IEE is
            // the exception: `1B 3D 01` makes it ignore what follows. The PD1200 has no enhanced set
            // to be stuck in, so it gets an unfinished move.
            if model.abilities.routing.is_some()
                || model.set == CommandSet::Iee
                || stuck != "1B 3D 01"
            {
                bench.send(if model.name == "utc-pd1200" { "10" } else { stuck });
            }
            let (wire, mut shown) = initialise(model);
            assert_shows(bench.feed(&wire.bytes(), chunk), model, &shown);
            bench.effects = Effects::default();
            bench.feed(&wire.bytes(), chunk).effects.printed.clear();
            for (edits, refresh) in steps {
                let wanted = edited(model, &shown, &edits);
                assert_shows(
                    bench.feed(&update(model, &shown, &wanted, refresh).bytes(), chunk),
                    model,
                    &wanted,
                );
                assert!(update(model, &wanted, &wanted, false).is_empty());
                shown = wanted;
            }
            assert_eq!((bench.effects.unknown_commands, &bench.effects.printed[..]), (0, &[][..]));
        },
    );
}

/// A frame that a refresh can restore. A refresh never repeats the BD-202's selection of
/// characters.
fn restorable(model: &Model, frame: &Frame, edits: &[Edit]) -> Frame {
    let is_restored = |edit: &&Edit| {
        model.set != CommandSet::Bd202 || !matches!(edit, Edit::Page(_) | Edit::National(_))
    };
    edited(model, frame, &edits.iter().filter(is_restored).cloned().collect::<Vec<_>>())
}

#[test]
fn a_refresh_restores_a_device_that_lost_power_without_clearing() {
    check(12, tested_models(), (any::<Index>(), edits()), |model, (state, edits)| {
        let frame = restorable(model, &initialise(model).1, &edits);
        let mut bench = powered_up(model, state);
        bench.effects = Effects { trace: Some(Vec::new()), ..Effects::default() };
        assert_shows(bench.feed(&update(model, &frame, &frame, true).bytes(), 9), model, &frame);
        assert_eq!(bench.effects.unknown_commands, 0);
        let steps = bench.effects.trace.unwrap();
        // A numeric display has no spaces, so only a clear can put out a digit.
        let flickers = |step: &Step| {
            step.meaning == "reset"
                || (step.meaning == "clear the screen" && !model.abilities.numeric)
        };
        assert!(!steps.iter().any(flickers));
    });
}

#[test]
fn a_refresh_restores_a_device_that_lost_any_one_byte() {
    check(6, models::all(), (edits(), edits()), |model, (first, second)| {
        let (mut wire, blank) = initialise(model);
        let shown = restorable(model, &blank, &first);
        // A refresh cannot repair these. Glyph data that has lost a byte can be read as any command,
        // even a self-test. A Logic Controls page number on its own selects the printer.
        let is_harmless = |edit: &Edit| match edit {
            Edit::Glyph(..) => false,
            Edit::Page(_) => model.set != CommandSet::LogicControls,
            _ => true,
        };
        let second: Vec<_> = second.into_iter().filter(is_harmless).collect();
        let wanted = restorable(model, &shown, &second);
        wire.append(&update(model, &blank, &shown, false));
        let (before, whole) = (wire.bytes(), update(model, &shown, &wanted, false).bytes());
        let refresh = update(model, &wanted, &wanted, true).bytes();
        for lost in 0..whole.len() {
            let damaged = [&before[..], &whole[..lost], &whole[lost + 1..], &refresh].concat();
            assert_shows(Bench::device(model).feed(&damaged, 64), model, &wanted);
        }
    });
}

#[test]
fn no_bytes_panic_grow_memory_or_depend_on_chunking() {
    let openings = [
        "1B",
        "1F",
        "04 01",
        "17",
        "0D",
        "'!#'",
        "1B 75",
        "1B 26 01",
        "1B 57 01 01",
        "1F 3A",
        "1F 5E",
        "1B 51",
        "1B 3D",
        "1B 45 58",
        "1B 5B",
        "1F 24",
        "04 01 44",
        "04 01 4D",
        "04 01 43",
        "1B 1A",
        "E2 82",
        "1B 5B 31 3B",
        "1B 5C 3F 4C 44",
        "1B 13",
        "00 01",
        "03 15",
        "1B 51 41",
        "02 4C",
    ];
    let piece = prop_oneof![
        proptest::sample::select(openings.map(bytes).to_vec()),
        prop_oneof![0..6u8, 0..0x20u8, b'0'..b'Z', any::<u8>()].prop_map(|byte| vec![byte]),
        prop_oneof![0..4u8, b'1'..b'5'].prop_map(|byte| vec![byte]),
    ];
    check(
        8,
        tested_models(),
        (proptest::collection::vec(piece, 0..400), 0..3u8),
        |model, (pieces, role)| {
            let noise = pieces.concat();
            let [whole, split] = [usize::MAX, 3].map(|chunk| {
                let mut bench = match role {
                    0 => Bench::device(model),
                    1 => {
                        Bench::with(|now| auto_emulator(model, model.size, InputCharset::Auto, now))
                    }
                    _ => Bench::with(|now| {
                        model.emulator(
                            EmulatorOptions {
                                input_charset: Some(InputCharset::Auto),
                                ..Default::default()
                            },
                            now,
                        )
                    }),
                };
                bench.effects.trace = Some(Vec::new());
                bench.feed(&noise, chunk).wait(12_345).abandon();
                bench
            });
            assert_eq!(whole.emulator.screen(), split.emulator.screen());
            assert_eq!(whole.effects.printed, split.effects.printed);
            assert!(whole.emulator.saved_modes().0.len() <= 4096);
            assert!(whole.emulator.screen().cells.iter().all(|cell| !cell.character.is_control()));
        },
    );
}

#[test]
fn an_endless_command_is_given_up_within_a_bounded_length() {
    for (input, opening) in [
        ("auto", "1B 5B"),
        ("auto", "1B 51 44"),
        ("auto", "1B 28 41 FF FF"),
        ("icd2002", "1B 26 20 FF"),
        ("aedex", "'!#1'"),
        ("dsp800", "04 01"),
        ("logic-controls", "1B 15"),
        ("ba63", "1B 5B"),
        ("ibm", "05"),
    ] {
        let mut bench = Bench::till(input);
        bench.send(opening).send("31*1200").effects = Effects::default();
        assert_eq!(bench.abandon().effects, Effects::default(), "{input} still holds bytes");
    }
}
