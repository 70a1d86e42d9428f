//! A client's termios settings, in the layouts of `asm-generic/termbits.h`. `VMIN` and `VTIME`
//! decide when a read returns. The rest is only remembered, so that the client can read it back.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::nodes::abi::{u32_at, words};

const CONTROL_CHARS: usize = 19;
/// The number of control characters in `struct termio`.
const OLD_CONTROL_CHARS: usize = 8;
/// The index of `c_cflag` in [`Termios::flags`].
const CONTROL_FLAGS: usize = 2;
/// The standard speeds. The low four bits of `CBAUD` choose one, from the second list if `CBAUDEX`
/// is set.
const SPEEDS: [[u32; 16]; 2] = [
    [0, 50, 75, 110, 134, 150, 200, 300, 600, 1200, 1800, 2400, 4800, 9600, 19200, 38400],
    [
        0, 57600, 115200, 230400, 460800, 500000, 576000, 921600, 1000000, 1152000, 1500000,
        2000000, 2500000, 3000000, 3500000, 4000000,
    ],
];

/// The three structures in which ioctls pass the settings.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Layout {
    /// System V's, with 16-bit flags.
    Termio,
    /// The kernel's, which is shorter than the C library's.
    Termios,
    /// The kernel's, followed by the two speeds as numbers.
    Termios2,
}

impl Layout {
    pub fn size(self) -> usize {
        match self {
            Layout::Termio => 18,
            Layout::Termios => 36,
            Layout::Termios2 => 44,
        }
    }
}

/// The fields of `struct termios2`. They are part of the stored
/// [`TtyState`](super::state::TtyState), so the serialised names must not change.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Termios {
    /// Input, output, control and local.
    flags: [u32; 4],
    discipline: u8,
    control_chars: [u8; CONTROL_CHARS],
    /// The input and output speeds, which are used only where the flags say `BOTHER`.
    #[serde(rename = "odd_speeds")]
    custom_speeds: [u32; 2],
}

/// Raw at 9600 8N1. `VMIN` and `VTIME` are 0, so that `cat` and `grep` do not wait.
impl Default for Termios {
    fn default() -> Termios {
        let control = libc::B9600 | libc::CS8 | libc::CREAD | libc::CLOCAL | libc::HUPCL;
        Termios {
            flags: [0, 0, control, 0],
            discipline: 0,
            control_chars: [0; CONTROL_CHARS],
            custom_speeds: [9600; 2],
        }
    }
}

impl Termios {
    /// `VMIN`: how many bytes a read waits for.
    pub fn min_bytes(&self) -> usize {
        self.control_chars[libc::VMIN].into()
    }

    /// `VTIME`: how long a read waits.
    pub fn read_timeout(&self) -> Option<Duration> {
        let tenths = self.control_chars[libc::VTIME];
        (tenths > 0).then(|| Duration::from_millis(100) * tenths.into())
    }

    pub fn get(&self, layout: Layout) -> Vec<u8> {
        let mut bytes = match layout {
            Layout::Termio => self.flags.map(|word| (word as u16).to_ne_bytes()).concat(),
            Layout::Termios | Layout::Termios2 => words(&self.flags),
        };
        bytes.push(self.discipline);
        bytes.extend(self.control_chars);
        bytes.extend(words(&self.speeds()));
        bytes.truncate(layout.size());
        bytes
    }

    /// Settings that `layout` has no field for stay as they are. Returns `None` if `bytes` is too
    /// short.
    pub fn set(&mut self, layout: Layout, bytes: &[u8]) -> Option<()> {
        let bytes = bytes.get(..layout.size())?;
        let (flag_size, chars) = match layout {
            Layout::Termio => (2, OLD_CONTROL_CHARS),
            Layout::Termios | Layout::Termios2 => (4, CONTROL_CHARS),
        };
        let (flags, rest) = bytes.split_at(self.flags.len() * flag_size);
        for (word, new) in self.flags.iter_mut().zip(flags.chunks(flag_size)) {
            *word = match *new {
                // A 16-bit flag word replaces only the low half.
                [a, b] => *word & !0xFFFF | u32::from(u16::from_ne_bytes([a, b])),
                _ => u32_at(new, 0)?,
            };
        }
        self.discipline = rest[0];
        self.control_chars[..chars].copy_from_slice(&rest[1..=chars]);
        if layout == Layout::Termios2 {
            let speeds = &bytes[Layout::Termios.size()..];
            self.custom_speeds = [u32_at(speeds, 0)?, u32_at(speeds, 4)?];
        }
        Some(())
    }

    /// The input and output speeds in baud.
    fn speeds(&self) -> [u32; 2] {
        let control = self.flags[CONTROL_FLAGS];
        let [custom_input, custom_output] = self.custom_speeds;
        let output = speed_of(control & libc::CBAUD, custom_output);
        let input_code = (control >> libc::IBSHIFT) & libc::CBAUD;
        let input =
            if input_code == libc::B0 { output } else { speed_of(input_code, custom_input) };
        [input, output]
    }
}

fn speed_of(code: u32, custom_speed: u32) -> u32 {
    if code == libc::BOTHER {
        return custom_speed;
    }
    let [low_speeds, high_speeds] = &SPEEDS;
    let speeds = if code & libc::CBAUDEX == 0 { low_speeds } else { high_speeds };
    speeds[code as usize % 16]
}
