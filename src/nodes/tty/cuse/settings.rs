//! The settings of a CUSE tty, and the ioctls that get and set them.
//!
//! It behaves as a serial port whose other end is always ready and whose output never queues.

use std::collections::VecDeque;

use libc::{TIOCM_CAR, TIOCM_CTS, TIOCM_DSR, TIOCM_DTR, TIOCM_RTS};
use nix::errno::Errno;
use serde::{Deserialize, Serialize};

use super::termios::{Layout, Termios};
use crate::nodes::abi::{self, Ioctl, KernelAnswer, u32_at, words};

const OUTPUT_SIGNALS: u32 = (TIOCM_DTR | TIOCM_RTS) as u32;
const INPUT_SIGNALS: u32 = (TIOCM_CTS | TIOCM_DSR | TIOCM_CAR) as u32;
const LINE_DISCIPLINE_TTY: u32 = 0;
const TRANSMITTER_EMPTY: u32 = 1;
/// The size of `struct serial_icounter_struct`, which counts errors and changes of input signals.
const COUNTERS_SIZE: usize = 80;
/// The start of `struct serial_struct` for a 16550A: type, line, port, IRQ, flags, FIFO size,
/// custom divisor and base speed. Libraries work out non-standard speeds from the last.
const UART: [u32; 8] = [4, 0, 0, 0, 0, 16, 0, 115_200];

/// What clients have set with ioctls. None of it reaches the device. It is part of the stored
/// [`TtyState`](super::state::TtyState), so the serialised names must not change.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct TtySettings {
    pub termios: Termios,
    pub is_exclusive: bool,
    /// DTR and RTS.
    #[serde(rename = "output_lines")]
    output_signals: u32,
    window_size: [u8; 8],
    /// What a client has set in place of [`UART`].
    uart: Option<[u8; 32]>,
}

impl TtySettings {
    /// Raises DTR and RTS, as opening a real port does.
    pub fn raise_outputs(&mut self) {
        self.output_signals = OUTPUT_SIGNALS;
    }

    /// Carries out an ioctl, or asks the kernel to repeat it with access to the caller's memory.
    /// `input` is what the clients have yet to read.
    pub fn ioctl(&mut self, call: &Ioctl<'_>, input: &mut VecDeque<u8>) -> KernelAnswer {
        let command = call.command as libc::Ioctl;
        if let Some(output) = self.query(command, call.is_32_bit, input.len()) {
            if call.output_size < output.len() {
                return Ok(abi::ioctl_retry(call.argument, 0, output.len()));
            }
            return Ok(abi::ioctl_done(&output));
        }
        if call.input.len() < input_size(command) {
            return Ok(abi::ioctl_retry(call.argument, input_size(command), 0));
        }
        let flushes_input = match command {
            libc::TCSETAF | libc::TCSETSF | libc::TCSETSF2 => true,
            libc::TCFLSH => match call.argument as i32 {
                libc::TCIFLUSH | libc::TCIOFLUSH => true,
                libc::TCOFLUSH => false,
                _ => return Err(Errno::EINVAL),
            },
            _ => false,
        };
        if flushes_input {
            input.clear();
        }
        self.set(command, call.input).ok_or(Errno::ENOTTY)?;
        Ok(abi::ioctl_done(&[]))
    }

    /// The output of a command that only gets something, or `None` for any other command.
    fn query(&self, command: libc::Ioctl, is_32_bit: bool, unread_bytes: usize) -> Option<Vec<u8>> {
        Some(match command {
            libc::TCGETA => self.termios.get(Layout::Termio),
            libc::TCGETS => self.termios.get(Layout::Termios),
            libc::TCGETS2 => self.termios.get(Layout::Termios2),
            libc::TIOCMGET => words(&[self.output_signals | INPUT_SIGNALS]),
            libc::TIOCGEXCL => words(&[self.is_exclusive.into()]),
            libc::FIONREAD => words(&[unread_bytes as u32]),
            libc::TIOCOUTQ => words(&[0]),
            libc::TIOCSERGETLSR => words(&[TRANSMITTER_EMPTY]),
            libc::TIOCGETD => words(&[LINE_DISCIPLINE_TTY]),
            libc::TIOCGWINSZ => self.window_size.to_vec(),
            libc::TIOCGICOUNT => vec![0; COUNTERS_SIZE],
            libc::TIOCGSERIAL => {
                let mut uart = self.uart.map_or_else(|| words(&UART), Vec::from);
                // The rest of the structure has a pointer and a long, whose sizes depend on the
                // caller.
                uart.resize(if is_32_bit { 60 } else { 72 }, 0);
                uart
            }
            _ => return None,
        })
    }

    /// `None` if the port has no such command.
    fn set(&mut self, command: libc::Ioctl, bytes: &[u8]) -> Option<()> {
        if let Some(layout) = layout_set_by(command) {
            return self.termios.set(layout, bytes);
        }
        match command {
            libc::TIOCMSET => self.output_signals = u32_at(bytes, 0)? & OUTPUT_SIGNALS,
            libc::TIOCMBIS => self.output_signals |= u32_at(bytes, 0)? & OUTPUT_SIGNALS,
            libc::TIOCMBIC => self.output_signals &= !u32_at(bytes, 0)?,
            libc::TIOCEXCL => self.is_exclusive = true,
            libc::TIOCNXCL => self.is_exclusive = false,
            libc::TIOCSWINSZ => self.window_size = *bytes.first_chunk()?,
            libc::TIOCSSERIAL => self.uart = Some(*bytes.first_chunk()?),
            // Drain, break, flush and flow control have nothing to do, because whatever was written
            // has been shown already.
            libc::TCSBRK | libc::TCSBRKP | libc::TIOCSBRK | libc::TIOCCBRK => {}
            libc::TCFLSH | libc::TCXONC => {}
            _ => return None,
        }
        Some(())
    }
}

fn layout_set_by(command: libc::Ioctl) -> Option<Layout> {
    match command {
        libc::TCSETA | libc::TCSETAW | libc::TCSETAF => Some(Layout::Termio),
        libc::TCSETS | libc::TCSETSW | libc::TCSETSF => Some(Layout::Termios),
        libc::TCSETS2 | libc::TCSETSW2 | libc::TCSETSF2 => Some(Layout::Termios2),
        _ => None,
    }
}

/// How many bytes the command reads from the address in its argument.
fn input_size(command: libc::Ioctl) -> usize {
    match command {
        libc::TIOCMSET | libc::TIOCMBIS | libc::TIOCMBIC => size_of::<u32>(),
        libc::TIOCSWINSZ => size_of::<libc::winsize>(),
        libc::TIOCSSERIAL => size_of_val(&UART),
        _ => layout_set_by(command).map_or(0, Layout::size),
    }
}
