//! The files that a daemon leaves for the next one. A later release must read them unchanged.

use super::*;

/// The JSON in `poledispN.tty-state`, with every field in use.
const STORED_STATE: &str = concat!(
    r#"{"line":{"termios":{"flags":[0,0,3261,0],"discipline":0,"#,
    r#""control_chars":[0,0,0,0,0,5,3,0,0,0,0,0,0,0,0,0,0,0,0],"odd_speeds":[9600,9600]},"#,
    r#""is_exclusive":true,"output_lines":6,"window_size":[1,2,3,4,5,6,7,8],"#,
    r#""uart":[9,9,9,9,9,9,9,9,9,9,9,9,9,9,9,9,9,9,9,9,9,9,9,9,9,9,9,9,9,9,9,9]},"#,
    r#""input":[97,98],"handles":{"2":null,"7":99},"#,
    r#""readers":[{"id":4,"size":64,"least_bytes":3,"timeout":{"secs":0,"nanos":500000000},"#,
    r#""gives_up_with":4}]}"#,
);

/// The port that [`STORED_STATE`] describes.
fn busy_port() -> TtyState {
    let mut port = TtyState::default();
    port.open(2, false).unwrap();
    port.open(7, false).unwrap();
    port.poll(7, Some(99));
    reads::set_timing(&mut port, 3, 5);
    ioctls::call(&mut port, libc::TIOCEXCL, 0, &[]).unwrap();
    ioctls::call(&mut port, libc::TIOCSWINSZ, 0, &[1, 2, 3, 4, 5, 6, 7, 8]).unwrap();
    ioctls::call(&mut port, libc::TIOCSSERIAL, 0, &[9; 32]).unwrap();
    port.receive(b"ab");
    port.read(4, 64, true);
    port.interrupt(4);
    port
}

#[test]
fn the_state_is_stored_as_this_json() {
    assert_eq!(serde_json::to_string(&busy_port()).unwrap(), STORED_STATE);
}

#[test]
fn a_successor_reads_the_stored_json() {
    let directory = TempDir::new().unwrap();
    let path = directory.path().join("poledisp0.tty-state");
    let (mut slot_file, _) = SlotFile::open::<serde_json::Value>(&path).unwrap();
    slot_file.save(&serde_json::from_str::<serde_json::Value>(STORED_STATE).unwrap()).unwrap();
    let (cuse, _kernel) = connect(directory.path());
    assert_eq!(cuse.state, busy_port());
}

/// The file holds the kernel's own message, which is in the machine's byte order.
#[test]
#[cfg(target_endian = "little")]
fn the_request_file_holds_the_kernels_request_until_its_length_is_zeroed() {
    let length = bytes("53 00*3");
    let rest_of_header = bytes("10 00*3  02 00*7  00*8  E8 03 00 00  E8 03 00 00  01 00*7");
    let write = bytes("00*16  03 00*3  00*20  'Tea'");
    let mut stored = [length, rest_of_header, write].concat();
    stored.resize(8192, 0);

    let mut bench = Bench::new();
    let path = bench.directory.path().join("poledisp0.tty-request");
    fs::write(&path, &stored).unwrap();
    bench.replace_daemon(&[]);
    assert_eq!(bench.answers(), [bytes("18 00*3  00*4  02 00*7  03 00*7")]);

    stored[..4].fill(0);
    assert_eq!(fs::read(&path).unwrap(), stored);
}

/// The files that release 0.1.0 wrote while a till held the device at 1200 baud and waited for 18 bytes.
#[test]
#[cfg(target_endian = "little")]
fn a_successor_goes_on_from_the_files_of_the_first_release() {
    let header = bytes("72 EE CF F2  51 01 00 00  03 00*7");
    let json = concat!(
        r#"{"line":{"termios":{"flags":[0,0,3257,0],"discipline":0,"#,
        r#""control_chars":[0,0,0,0,0,0,1,0,0,0,0,0,0,0,0,0,0,0,0],"odd_speeds":[9600,9600]},"#,
        r#""is_exclusive":false,"output_lines":6,"window_size":[0,0,0,0,0,0,0,0],"uart":null},"#,
        r#""input":[],"handles":{"4":null},"#,
        r#""readers":[{"id":28,"size":18,"least_bytes":1,"timeout":null,"gives_up_with":null}]}"#,
    );
    let state = [vec![0; 1 << 20], header, json.into()].concat();
    let mut request =
        bytes("00*4  0F 00*3  1C 00*7  00*16  FB 01 00*6  04 00*15  12 00*3  02 00*3");
    request.resize(8192, 0);

    let mut bench = Bench::new();
    fs::write(bench.directory.path().join("poledisp0.tty-state"), state).unwrap();
    fs::write(bench.directory.path().join("poledisp0.tty-request"), request).unwrap();
    bench.replace_daemon(&[]);
    let settings = bench.cuse.state.settings.termios.get(termios::Layout::Termios2);
    assert_eq!(u32_at(&settings, 40), Some(1200), "the output speed");
    assert!(bench.answers().is_empty());
    let answers = bench.ask(&write_request(30, &bytes(ASK_PRESENCE)));
    assert_eq!(answers[0], abi::answer(28, Ok(bytes(PRESENT))));
}
