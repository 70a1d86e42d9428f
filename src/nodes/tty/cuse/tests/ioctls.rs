//! The ioctls of the serial port.

use super::*;
use crate::nodes::abi::Ioctl;

const RETRY: u32 = 4;

/// Plays the kernel's part, for a caller whose argument points at `memory`.
pub fn call(
    port: &mut TtyState,
    command: libc::Ioctl,
    argument: u64,
    memory: &[u8],
) -> KernelAnswer {
    let mut call = Ioctl { command: command as u32, argument, ..Ioctl::default() };
    let mut answer = port.settings.ioctl(&call, &mut port.input)?;
    if u32_at(&answer, 4) == Some(RETRY) {
        assert_eq!(answer[16..24], argument.to_ne_bytes());
        let length = u64::from_ne_bytes(*answer.last_chunk().unwrap()) as usize;
        match u32_at(&answer, 8) {
            Some(1) => call.input = &memory[..length],
            _ => call.output_size = length,
        }
        answer = port.settings.ioctl(&call, &mut port.input)?;
    }
    assert_eq!(answer[..16], [0; 16]);
    Ok(answer.split_off(16))
}

fn get(port: &mut TtyState, command: libc::Ioctl) -> Vec<u8> {
    call(port, command, 0x1000, &[]).unwrap()
}

fn set(port: &mut TtyState, command: libc::Ioctl, memory: &[u8]) {
    assert_eq!(call(port, command, 0x1000, memory), Ok(Vec::new()));
}

fn settings(control: u32, speeds: &[u32]) -> Vec<u8> {
    [words(&[0x1_0001, 2, control, 4]), (0..20).collect(), words(speeds)].concat()
}

#[test]
fn settings_come_back_as_they_were_set_with_their_speeds() {
    let port = &mut TtyState::default();
    let seven_even = libc::CS7 | libc::PARENB;
    for (code, speeds) in [
        (libc::B1200, [1200, 1200]),
        (libc::B115200, [115_200, 115_200]),
        (libc::B4000000 | libc::B75 << libc::IBSHIFT, [75, 4_000_000]),
    ] {
        set(port, libc::TCSETSW, &settings(seven_even | code, &[]));
        assert_eq!(get(port, libc::TCGETS), settings(seven_even | code, &[]));
        assert_eq!(get(port, libc::TCGETS2), settings(seven_even | code, &speeds));
    }
}

#[test]
fn a_shorter_layout_leaves_alone_what_it_lacks() {
    let port = &mut TtyState::default();
    let custom = settings(libc::BOTHER, &[14400, 14400]);
    set(port, libc::TCSETS2, &custom);
    for (read, write) in [(libc::TCGETS, libc::TCSETS), (libc::TCGETA, libc::TCSETA)] {
        let shorter = get(port, read);
        set(port, write, &shorter);
        assert_eq!(get(port, libc::TCGETS2), custom);
    }
}

#[test]
fn only_the_output_signals_can_be_set() {
    let port = &mut TtyState::default();
    let inputs = libc::TIOCM_CTS | libc::TIOCM_DSR | libc::TIOCM_CAR;
    for (command, signals, expected) in [
        (libc::TIOCMSET, libc::TIOCM_RI | libc::TIOCM_RTS, libc::TIOCM_RTS),
        (libc::TIOCMBIS, libc::TIOCM_DTR, libc::TIOCM_DTR | libc::TIOCM_RTS),
        (libc::TIOCMBIC, libc::TIOCM_RTS | libc::TIOCM_CTS, libc::TIOCM_DTR),
    ] {
        set(port, command, &signals.to_ne_bytes());
        assert_eq!(get(port, libc::TIOCMGET), (inputs | expected).to_ne_bytes());
    }
}

#[test]
fn only_a_flush_of_input_drops_replies() {
    for (command, argument, left) in [
        (libc::TCFLSH, libc::TCOFLUSH, 2),
        (libc::TCFLSH, libc::TCIFLUSH, 0),
        (libc::TCFLSH, libc::TCIOFLUSH, 0),
        (libc::TCSETSW, 0, 2),
        (libc::TCSETSF, 0, 0),
    ] {
        let port = &mut TtyState::default();
        port.receive(b"ab");
        call(port, command, argument as u64, &settings(0, &[])).unwrap();
        assert_eq!(get(port, libc::FIONREAD), words(&[left]));
    }
}

#[test]
fn exclusive_use_keeps_out_all_but_root_until_the_last_close() {
    let port = &mut TtyState::default();
    port.open(2, false).unwrap();
    set(port, libc::TIOCEXCL, &[]);
    assert_eq!(port.open(4, true), Ok(()));
    port.release(2);
    assert_eq!(port.open(6, false), Err(Errno::EBUSY));
    port.release(4);
    assert_eq!(port.open(8, false), Ok(()));
}
