use std::fs;
use std::io::ErrorKind;
use std::os::unix::fs::FileExt;
use std::time::{Duration, UNIX_EPOCH};

use super::*;
use crate::screen::{self, Attributes, Dots, Position, Screen, Size};

fn filled(character: char) -> Screen {
    let mut screen = Screen::blank(Size::new(2, 20), 4);
    screen.cells.fill(screen::Cell::plain(character));
    screen
}

#[test]
fn version_1_has_these_bytes() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let mut screen = filled(' ');
    let glyph = Some(Dots([0x10, 0, 0, 0, 0, 0, 0]));
    screen.cells[0] =
        screen::Cell { character: '€', attributes: Attributes::BLINK, glyph, mark: None };
    screen.brightness = 3;
    screen.cursor = Position::new(1, 7);
    screen.annunciators = 5;
    let mut writer = Writer::open(file.path()).unwrap();
    writer.publish(&screen, true, UNIX_EPOCH + Duration::from_nanos(0x0102)).unwrap();

    let bytes = fs::read(file.path()).unwrap();
    let expected: [&[u8]; 9] = [
        b"POLEDISP",
        &[1, 0, 0, 0, 72, 0, 0, 0],
        &[2, 0, 0, 0, 3, 0, 0, 0],
        &[2, 0, 20, 0, 3, 0, 4, 0],
        &[72, 0, 0, 0, 0x88, 1, 0, 0],
        &[120, 0, 16, 0, 1, 0, 7, 0],
        &[2, 1, 0, 0, 0, 0, 0, 0, 5, 0, 0, 0, 0, 0, 0, 0],
        &[0xE8, 3, 0, 0, 0, 0, 0, 0],
        &[0xAC, 0x20, 0, 0, 1, 0, 0, 0],
    ];
    assert_eq!(bytes[..80], expected.concat());
    assert_eq!(bytes[0x188..0x18A], [255, 0]);
}

#[test]
fn a_numeric_display_adds_its_segments_to_the_header() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let screen = Screen { digits: screen::Digits::new("-1.7"), ..filled('a') };
    let mut writer = Writer::open(file.path()).unwrap();
    writer.publish(&screen, true, UNIX_EPOCH).unwrap();

    let bytes = fs::read(file.path()).unwrap();
    assert_eq!(bytes[8..24], [1, 0, 0, 0, 80, 0, 0, 0, 2, 0, 0, 0, 0b1_1011, 0, 0, 0]);
    assert_eq!(bytes[32..44], [80, 0, 0, 0, 0x90, 1, 0, 0, 72, 0, 10, 0]);
    assert_eq!(bytes[72..81], [0, 0, 0, 0, 0, 0x40, 0x86, 0x07, b'a']);
    let snapshot = Reader::open(file.path()).unwrap().read().unwrap();
    assert_eq!((snapshot.lines(), snapshot.pixels), (screen.lines(), screen.pixels().intensities));
}

#[test]
fn a_reader_outlives_the_writer_and_a_change_of_size() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let mut writer = Writer::open(file.path()).unwrap();
    writer.publish(&filled('a'), true, UNIX_EPOCH).unwrap();
    let reader = Reader::open(file.path()).unwrap();
    let first = reader.read().unwrap();
    assert!(first.online && first.daemon_running);
    assert!(!reader.wait_for_change(&first, Some(Duration::from_millis(1))).unwrap());

    drop(writer);
    assert!(reader.wait_for_change(&first, None).unwrap());
    let stopped = reader.read().unwrap();
    assert_eq!((stopped.daemon_running, stopped.lines()), (false, first.lines()));

    Writer::open(file.path())
        .unwrap()
        .publish(&Screen::blank(Size::LARGEST, 1), false, UNIX_EPOCH)
        .unwrap();
    assert_eq!(reader.read().unwrap().pixels.len(), 240 * 64);
}

#[test]
fn an_update_that_never_ends_is_an_error_until_the_next_daemon() {
    let file = tempfile::NamedTempFile::new().unwrap();
    Writer::open(file.path()).unwrap().publish(&filled('a'), true, UNIX_EPOCH).unwrap();
    file.as_file().write_all_at(&[7], 16).unwrap();
    let reader = Reader::open(file.path()).unwrap();
    assert_eq!(reader.read().unwrap_err().kind(), ErrorKind::TimedOut);
    Writer::open(file.path()).unwrap().publish(&filled('b'), true, UNIX_EPOCH).unwrap();
    assert_eq!(reader.read().unwrap().lines()[0], "b".repeat(20));
}

#[test]
fn other_files_are_refused() {
    let file = tempfile::NamedTempFile::new().unwrap();
    assert_eq!(Reader::open(file.path()).unwrap_err().kind(), ErrorKind::InvalidData);
    Writer::open(file.path()).unwrap().publish(&filled('a'), true, UNIX_EPOCH).unwrap();
    file.as_file().write_all_at(&[0xFF; 4], 24).unwrap();
    assert_eq!(
        Reader::open(file.path()).unwrap().read().unwrap_err().kind(),
        ErrorKind::InvalidData
    );
}

#[test]
fn a_truncated_or_overwritten_mirror_is_an_error_until_the_next_update() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let mut writer = Writer::open(file.path()).unwrap();
    writer.publish(&filled('a'), true, UNIX_EPOCH).unwrap();
    let reader = Reader::open(file.path()).unwrap();
    let whole = layout::FILE_SIZE as u64;
    let damages = [(0, ""), (0, "Hello\n"), (100, ""), (whole, "Hello"), (whole, &"1".repeat(99))];
    for ((length, junk), letter) in damages.into_iter().zip('b'..) {
        let before = reader.read().unwrap();
        file.as_file().set_len(length).unwrap();
        file.as_file().write_all_at(junk.as_bytes(), 0).unwrap();
        assert_eq!(reader.read().unwrap_err().kind(), ErrorKind::InvalidData, "{length} {junk}");

        writer.publish(&filled(letter), true, UNIX_EPOCH).unwrap();
        assert!(reader.wait_for_change(&before, Some(Duration::ZERO)).unwrap());
        assert_eq!(reader.read().unwrap().lines()[1], letter.to_string().repeat(20));
        assert_eq!(file.as_file().metadata().unwrap().len(), whole);
    }
}

#[test]
fn a_timeout_too_long_for_time_t_is_no_error() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let _writer = Writer::open(file.path()).unwrap();
    let mapping = super::mapping::Mapping::for_waiting(file.reopen().unwrap()).unwrap();
    // The kernel checks the timeout first, and then returns because the sequence differs.
    let other = mapping.sequence().unwrap().unwrap() + 2;
    for timeout in [Duration::from_secs(1 << 31), Duration::MAX] {
        mapping.wait(other, Some(timeout)).unwrap();
    }
}

#[test]
fn truncating_in_the_middle_of_updates_is_survived() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let mut writer = Writer::open(file.path()).unwrap();
    std::thread::scope(|scope| {
        let truncating = scope.spawn(|| (0..2000).try_for_each(|_| file.as_file().set_len(0)));
        while !truncating.is_finished() {
            writer.publish(&filled('a'), true, UNIX_EPOCH).unwrap();
        }
    });
    writer.publish(&filled('b'), true, UNIX_EPOCH).unwrap();
    assert_eq!(Reader::open(file.path()).unwrap().read().unwrap().lines()[0], "b".repeat(20));
}
