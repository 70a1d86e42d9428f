//! A client's line settings, in the layouts of `asm-generic/termbits.h`. They are only remembered.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::wire::{u32_at, words};

const CONTROL_CHARS: usize = 19;
/// Those of `struct termio`.
const OLD_CONTROL_CHARS: usize = 8;
const CONTROL_FLAGS: usize = 2;
/// By their code: the low four bits of `CBAUD`, and `CBAUDEX` for the second row.
const SPEEDS: [[u32; 16]; 2] = [
    [0, 50, 75, 110, 134, 150, 200, 300, 600, 1200, 1800, 2400, 4800, 9600, 19200, 38400],
    [
        0, 57600, 115200, 230400, 460800, 500000, 576000, 921600, 1000000, 1152000, 1500000,
        2000000, 2500000, 3000000, 3500000, 4000000,
    ],
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Layout {
    /// System V's, with 16-bit flags.
    Termio,
    /// The kernel's, which is shorter than the C library's.
    Termios,
    /// That, and then the speeds as numbers.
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

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Termios {
    /// Input, output, control and local.
    flags: [u32; 4],
    discipline: u8,
    control_chars: [u8; CONTROL_CHARS],
    /// Input and output. They count only where the flags say `BOTHER`.
    odd_speeds: [u32; 2],
}

/// Raw at 9600 8N1. `VMIN` and `VTIME` are 0, so that `cat` and `grep` do not wait.
impl Default for Termios {
    fn default() -> Termios {
        let control = libc::B9600 | libc::CS8 | libc::CREAD | libc::CLOCAL | libc::HUPCL;
        Termios {
            flags: [0, 0, control, 0],
            discipline: 0,
            control_chars: [0; CONTROL_CHARS],
            odd_speeds: [9600; 2],
        }
    }
}

impl Termios {
    /// `VMIN`: how many bytes a read waits for.
    pub fn least_bytes(&self) -> usize {
        self.control_chars[libc::VMIN].into()
    }

    /// `VTIME`.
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

    /// What `layout` has no field for stays as it is. `None` if `bytes` is too short for it.
    pub fn set(&mut self, layout: Layout, bytes: &[u8]) -> Option<()> {
        let bytes = bytes.get(..layout.size())?;
        let (flag_size, chars) = match layout {
            Layout::Termio => (2, OLD_CONTROL_CHARS),
            Layout::Termios | Layout::Termios2 => (4, CONTROL_CHARS),
        };
        let (flags, rest) = bytes.split_at(self.flags.len() * flag_size);
        for (word, new) in self.flags.iter_mut().zip(flags.chunks(flag_size)) {
            *word = match *new {
                [a, b] => *word & !0xFFFF | u32::from(u16::from_ne_bytes([a, b])),
                _ => u32_at(new, 0)?,
            };
        }
        self.discipline = rest[0];
        self.control_chars[..chars].copy_from_slice(&rest[1..=chars]);
        if layout == Layout::Termios2 {
            let speeds = &bytes[Layout::Termios.size()..];
            self.odd_speeds = [u32_at(speeds, 0)?, u32_at(speeds, 4)?];
        }
        Some(())
    }

    fn speeds(&self) -> [u32; 2] {
        let speed = |code: u32, odd: u32| match code {
            libc::BOTHER => odd,
            _ => SPEEDS[usize::from(code & libc::CBAUDEX != 0)][code as usize % 16],
        };
        let control = self.flags[CONTROL_FLAGS];
        let output = speed(control & libc::CBAUD, self.odd_speeds[1]);
        match control >> libc::IBSHIFT & libc::CBAUD {
            libc::B0 => [output, output],
            code => [speed(code, self.odd_speeds[0]), output],
        }
    }
}
