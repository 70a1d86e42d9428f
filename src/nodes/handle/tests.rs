//! What a handle decides, on a display that has no port and is not mounted.

use std::sync::mpsc::{self, Receiver};

use tempfile::TempDir;

use super::*;
use crate::display::{Setting, Setup};
use crate::live::{Clock, DisplayFiles, TextTarget};
use crate::protocol::models;
use crate::slot_file::SlotFile;
use crate::test_notation::{bytes, rows};

const LINE1: Node = Node::Text(TextTarget::Line(0));
const BRIGHTNESS: Node = Node::Setting(Setting::Brightness);
/// Two rows of 20 characters, each with a newline.
const SCREEN_LENGTH: u64 = 42;

struct Bench {
    display: Arc<LiveDisplay>,
    directory: TempDir,
}

impl Bench {
    fn new(model: &str) -> Bench {
        Bench::in_directory(model, TempDir::new().unwrap())
    }

    fn in_directory(model: &str, directory: TempDir) -> Bench {
        let setup = Setup::new(models::named(model).unwrap());
        let files = DisplayFiles::new(0, directory.path(), directory.path());
        let display = LiveDisplay::start(0, setup, files, Clock::start().unwrap()).unwrap();
        Bench { display, directory }
    }

    fn reader(&self, node: Node) -> Handle {
        Handle::open(
            Arc::clone(&self.display),
            node,
            OpenMode { for_writing: false, truncates: false },
        )
    }

    /// Opens the node as a shell's `>` does.
    fn writer(&self, node: Node) -> Handle {
        Handle::open(
            Arc::clone(&self.display),
            node,
            OpenMode { for_writing: true, truncates: true },
        )
    }

    fn echo(&self, node: Node, text: &str) {
        let handle = self.writer(node);
        handle.write(new_key(), Some(0), format!("{text}\n").as_bytes()).unwrap();
        handle.close();
    }

    fn rows(&self) -> Vec<String> {
        self.display.inspect(|state| rows(state.display.screen().lines()))
    }
}

fn read(handle: &Handle, offset: u64, most: usize) -> String {
    String::from_utf8(handle.read(offset, most, |_, _| None).unwrap()).unwrap()
}

/// Whether the handle is ready, and a channel that gets a message if the poller is woken later.
fn poll(handle: &Handle) -> (bool, Receiver<()>) {
    let (wake, woken) = mpsc::channel();
    let on_change = move || {
        // Some tests have dropped the receiver by then.
        let _ = wake.send(());
    };
    (handle.poll(on_change).unwrap(), woken)
}

#[test]
fn a_value_read_in_parts_is_not_mixed_with_a_newer_one() {
    let bench = Bench::new("epson");
    bench.echo(LINE1, "Milk");
    let handle = bench.reader(LINE1);
    assert_eq!(read(&handle, 0, 2), "Mi");
    bench.echo(LINE1, "Chocolate");
    assert_eq!(read(&handle, 2, 99), "lk\n");
    assert_eq!(read(&handle, 5, 99), "");
    assert_eq!(read(&handle, 0, 99), "Chocolate\n");
}

#[test]
fn a_first_read_may_start_at_any_offset() {
    let bench = Bench::new("epson");
    bench.echo(LINE1, "Milk");
    assert_eq!(read(&bench.reader(LINE1), 2, 99), "lk\n");
    assert_eq!(read(&bench.reader(LINE1), u64::MAX, 99), "");
}

#[test]
fn a_poll_of_screen_waits_until_the_text_differs_from_the_last_read() {
    let bench = Bench::new("epson");
    bench.echo(LINE1, "Milk");
    let handle = bench.reader(Node::Screen);
    assert!(poll(&handle).0, "nothing has been read yet");
    read(&handle, 0, 99);
    let (is_ready, woken) = poll(&handle);
    assert!(!is_ready);
    bench.echo(LINE1, "Milk");
    bench.echo(BRIGHTNESS, "1");
    assert!(woken.try_recv().is_err());
    bench.echo(LINE1, "Tea");
    assert_eq!(woken.try_recv(), Ok(()));
    assert!(poll(&handle).0);
}

#[test]
fn after_a_poll_the_new_screen_follows_the_old_one_without_a_rewind() {
    let bench = Bench::new("epson");
    bench.echo(LINE1, "Milk");
    let handle = bench.reader(Node::Screen);
    assert_eq!(read(&handle, 0, 2), "Mi");
    bench.echo(LINE1, "Tea");
    assert_eq!(read(&handle, SCREEN_LENGTH, 99), "", "no poll has announced the change");
    assert!(poll(&handle).0);
    assert_eq!(rows(read(&handle, 2, 99).lines()), ["lk", ""]);
    assert_eq!(read(&handle, SCREEN_LENGTH, 1), "T");
    assert_eq!(rows(read(&handle, SCREEN_LENGTH + 1, 99).lines()), ["ea", ""]);
    assert_eq!(read(&handle, 2 * SCREEN_LENGTH, 99), "");
    assert!(!poll(&handle).0);

    bench.echo(LINE1, "Jam");
    assert_eq!(rows(read(&handle, 0, 99).lines()), ["Jam", ""], "a rewind still works");
}

#[test]
fn a_closed_handle_is_not_woken() {
    let bench = Bench::new("epson");
    let handle = bench.reader(Node::Screen);
    read(&handle, 0, 99);
    let (_, woken) = poll(&handle);
    handle.close();
    bench.echo(LINE1, "Tea");
    assert!(woken.try_recv().is_err());
}

#[test]
fn replies_on_stream_wake_a_poller_and_are_read_once() {
    let bench = Bench::new("epson");
    bench.echo(Node::Setting(Setting::Input), "iee");
    let handle = bench.writer(Node::Stream);
    let (is_ready, woken) = poll(&handle);
    assert!(!is_ready);
    let ask_presence = bytes("1D 05");
    handle.write(new_key(), None, &ask_presence).unwrap();
    assert_eq!(woken.try_recv(), Ok(()));
    assert_eq!(handle.read(0, 99, |_, _| None), Ok(bytes("05")));
    assert_eq!(handle.read(0, 99, |_, _| None), Ok(Vec::new()));
}

#[test]
fn a_truncation_blanks_the_row_only_if_no_write_follows() {
    let bench = Bench::new("epson");
    bench.echo(LINE1, "Milk");
    let handle = bench.writer(LINE1);
    assert_eq!(bench.rows(), ["Milk", ""]);
    handle.write(new_key(), Some(0), b"Tea").unwrap();
    handle.close();
    assert_eq!(bench.rows(), ["Tea", ""]);
    bench.writer(LINE1).close();
    assert_eq!(bench.rows(), ["", ""]);
}

#[test]
fn a_truncation_does_not_blank_what_another_handle_has_written_since() {
    let bench = Bench::new("epson");
    let first = bench.writer(LINE1);
    bench.echo(LINE1, "Tea");
    first.close();
    assert_eq!(bench.rows(), ["Tea", ""]);
}

#[test]
fn a_poller_is_woken_at_the_next_change_even_if_it_was_ready() {
    let bench = Bench::new("epson");
    let handles = [bench.reader(Node::Screen), bench.reader(Node::Screen)];
    read(&handles[0], 0, 99);
    let polls = handles.each_ref().map(poll);
    assert_eq!(polls.each_ref().map(|(is_ready, _)| *is_ready), [false, true]);
    bench.echo(LINE1, "Tea");
    assert_eq!(polls.map(|(_, woken)| woken.try_recv()), [Ok(()), Ok(())]);
}

#[test]
fn only_a_device_that_blinks_by_itself_takes_50_ms() {
    let write = |model, value: &[u8]| {
        Bench::new(model).writer(Node::Setting(Setting::BlinkPeriod)).write(new_key(), None, value)
    };
    assert_eq!(write("m1000", b"50"), Ok(()));
    assert_eq!(write("m1000", b"49"), Err(Errno::EINVAL));
    assert_eq!(write("epson", b"50"), Err(Errno::EINVAL));
}

#[test]
fn a_rewind_starts_a_new_message() {
    let bench = Bench::new("epson");
    let handle = bench.writer(LINE1);
    handle.write(new_key(), Some(0), b"Milk").unwrap();
    handle.write(new_key(), Some(0), b"Tea\n").unwrap();
    assert_eq!(bench.rows(), ["Tea", ""]);
}

#[test]
fn a_setting_takes_one_value_in_each_write() {
    let bench = Bench::new("epson");
    let handle = bench.writer(BRIGHTNESS);
    assert_eq!(handle.write(new_key(), Some(0), b"2"), Ok(()));
    assert_eq!(handle.write(new_key(), Some(1), b"\n"), Ok(()));
    assert_eq!(handle.write(new_key(), Some(2), b"1\n3\n"), Err(Errno::EINVAL));
    assert_eq!(read(&bench.reader(BRIGHTNESS), 0, 99), "2\n");
    assert_eq!(bench.reader(BRIGHTNESS).write(new_key(), Some(0), b"1"), Err(Errno::EBADF));
}

#[test]
fn half_an_image_leaves_the_handle_midway() {
    let bench = Bench::new("m1000");
    let handle = bench.writer(Node::Bitmap);
    handle.write_image(b"P1 2 1 1").unwrap();
    assert!(handle.is_midway());
    handle.write_image(b"1").unwrap();
    assert!(!handle.is_midway());
}

#[test]
fn a_sync_fails_at_once_while_the_port_is_offline() {
    let bench = Bench::new("epson");
    let handle = bench.writer(LINE1);
    handle.write(new_key(), Some(0), b"Tea").unwrap();
    let (answer, answered) = mpsc::channel();
    handle.sync(move |outcome| answer.send(outcome).unwrap());
    assert_eq!(answered.try_recv(), Ok(Err(Errno::EIO)));
    assert_eq!(bench.rows(), ["Tea", ""], "a sync also ends the message");
}

#[test]
fn a_handle_on_a_removed_display_gets_enodev() {
    let bench = Bench::new("epson");
    let (line, stream) = (bench.writer(LINE1), bench.reader(Node::Stream));
    bench.display.remove();
    assert_eq!(line.read(0, 99, |_, _| None), Err(Errno::ENODEV));
    assert_eq!(line.write(new_key(), Some(0), b"Tea\n"), Err(Errno::ENODEV));
    assert_eq!(stream.poll(|| ()), Err(Errno::ENODEV));
}

/// The keys of `poledispN.saved` that hold what the writers have begun, with every field in use.
const SAVED_WRITERS: &str = concat!(
    r#"{"rows":[{"message":"Old"},{"message":"Old"}],"stream":["auto",[]],"#,
    r#""place":{"cursor":[1,3],"is_past_end":false,"whole_rows":0,"wraps_late":false,"#,
    r#""is_self_testing":false,"flow":[0,0,1,1,0],"number":"","unfinished":[31,36,5]},"#,
    r#""drafts":{"messages":["#,
    r#"[7,"text",{"lines":["Tea"],"line":[49,50],"rest_of_line_ending":null,"utf16":null}],"#,
    r#"[8,{"line":0},{"lines":[],"line":[],"rest_of_line_ending":10,"utf16":[false,10]}]],"#,
    r#""last_writes":[[{"line":0},9],["text",6]]},"#,
    r#""last_requests":{"node":[7,100],"tty":200}}"#,
);

#[test]
fn handles_go_on_from_this_saved_form() {
    let directory = TempDir::new().unwrap();
    let (mut file, _) =
        SlotFile::open::<serde_json::Value>(&directory.path().join("poledisp0.saved")).unwrap();
    file.save(&serde_json::from_str::<serde_json::Value>(SAVED_WRITERS).unwrap()).unwrap();
    let bench = Bench::in_directory("epson", directory);
    // However slow this test is, nothing may time out.
    bench.display.stop_timers();
    let mode = OpenMode { for_writing: true, truncates: true };
    let resume = |node, key| Handle::resume(Arc::clone(&bench.display), node, key, mode);

    resume(Node::Stream, 5).write(98, Some(3), &bytes("02 'er'")).unwrap();
    assert_eq!(bench.rows(), ["Old", "Old er"]);
    let text = resume(Node::Text(TextTarget::Text), 7);
    text.write(102, Some(6), b".50\n").unwrap();
    assert_eq!(bench.rows(), ["Tea", "12.50"]);
    let line = resume(LINE1, 8);
    line.write(104, Some(5), &bytes("00")).unwrap();
    line.close();
    assert_eq!(bench.rows(), ["Tea", "12.50"]);
    assert_eq!(bench.display.inspect(|state| state.last_requests.tty), Some(200));
}

#[test]
fn a_message_goes_on_across_a_restart_and_its_last_part_counts_once() {
    let bench = Bench::new("epson");
    bench.display.stop_timers();
    let before = bench.writer(LINE1);
    before.write(2, Some(0), b"Total 1").unwrap();
    before.write(4, Some(7), b"2").unwrap();
    bench.display.stop();
    let bench = Bench::in_directory("epson", bench.directory);
    bench.display.stop_timers();
    let mode = OpenMode { for_writing: true, truncates: true };
    let after = Handle::resume(Arc::clone(&bench.display), LINE1, before.key, mode);
    after.write(4, Some(7), b"2").unwrap();
    after.write(6, Some(8), b".50\n").unwrap();
    assert_eq!(bench.rows(), ["Total 12.50", ""]);
}
