//! A serial port.

use std::fs::{File, OpenOptions};
use std::io::{self, ErrorKind, IsTerminal};
use std::os::fd::{AsFd, BorrowedFd, OwnedFd};
use std::os::unix::fs::{MetadataExt, OpenOptionsExt};
use std::path::{Path, PathBuf};

use nix::fcntl::Flock;
use nix::sys::termios::{ControlFlags, SetArg, tcgetattr, tcsetattr};
use serial2::{CharSize, FlowControl, SerialPort, Settings, StopBits};

use super::closing::Closing;
use super::{ModemSignal, Port, ioctl, lock_port, real_port};
use crate::files::path_of;
use crate::protocol::{Parity, SerialSettings};

const PTY_MAJORS: std::ops::RangeInclusive<u64> = 136..=143;
const NAMED_SPEEDS: [(u32, libc::tcflag_t); 10] = [
    (300, libc::B300),
    (600, libc::B600),
    (1200, libc::B1200),
    (2400, libc::B2400),
    (4800, libc::B4800),
    (9600, libc::B9600),
    (19200, libc::B19200),
    (38400, libc::B38400),
    (57600, libc::B57600),
    (115200, libc::B115200),
];

/// A serial port in raw mode. It is locked, so that no other program's bytes mix with ours.
pub struct Serial {
    port: SerialPort,
    is_pty: bool,
    flow_control: FlowControl,
    /// Root ignores `TIOCEXCL`, but serial programs honour this lock.
    _lock: Flock<File>,
    device_number: u64,
    node: PathBuf,
    was_replaced_at_open: bool,
    /// A replaced port gets these back, since its till may rely on them when it has the port again.
    earlier_settings: Option<Settings>,
    /// Declared last, so that it is dropped after the descriptors above have been closed.
    closing: Option<Closing>,
}

impl Serial {
    /// Opens the real port, even if `path` now leads to a display's `tty`.
    pub fn open(path: &Path, wanted: SerialSettings) -> io::Result<Serial> {
        let node = path.canonicalize()?;
        let real = real_port::find(&node)?;
        Closing::check(real.metadata()?.rdev())?;
        let file = OpenOptions::new()
            .read(true)
            .write(true)
            .custom_flags(libc::O_NONBLOCK | libc::O_NOCTTY)
            .open(path_of(&real))?;
        if !file.is_terminal() {
            return Err(io::Error::new(ErrorKind::InvalidInput, "not a serial port"));
        }
        let device_number = file.metadata()?.rdev();
        let is_pty = PTY_MAJORS.contains(&nix::sys::stat::major(device_number));
        let lock = lock_port(file.try_clone()?)?;
        let mut serial = Serial {
            port: OwnedFd::from(file).into(),
            is_pty,
            flow_control: FlowControl::None,
            _lock: lock,
            device_number,
            was_replaced_at_open: real_port::is_replaced(&node),
            node,
            earlier_settings: None,
            closing: None,
        };
        serial.earlier_settings = serial.port.get_configuration().ok();
        // A pty stays exclusive after its user is killed, and then only root can open it again.
        ioctl::set_exclusive(&serial.port, !is_pty || nix::unistd::geteuid().is_root())?;
        serial.configure(wanted)?;
        // Displays wait for DTR, and some draw power from RTS. Not every port has these lines.
        let _ = serial.port.set_dtr(true).and(serial.port.set_rts(true));
        serial.port.discard_input_buffer()?;
        Ok(serial)
    }
}

impl Port for Serial {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        Ok(nix::unistd::write(&self.port, bytes)?)
    }

    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        Ok(nix::unistd::read(&self.port, buffer)?)
    }

    fn descriptor(&self) -> BorrowedFd<'_> {
        self.port.as_fd()
    }

    fn unsent(&self) -> io::Result<usize> {
        ioctl::queued_output(&self.port)
    }

    fn set_rts_cts(&mut self, is_on: bool) -> io::Result<()> {
        // serial2 would first wait for the output to drain, which never ends while CTS is off.
        let mut settings = tcgetattr(&self.port)?;
        settings.control_flags.set(ControlFlags::CRTSCTS, is_on);
        tcsetattr(&self.port, SetArg::TCSANOW, &settings)?;
        self.flow_control = if is_on { FlowControl::RtsCts } else { FlowControl::None };
        Ok(())
    }

    fn read_signal(&self, signal: ModemSignal) -> Option<bool> {
        match signal {
            ModemSignal::Cts => self.port.read_cts().ok(),
            ModemSignal::Dsr => self.port.read_dsr().ok(),
        }
    }

    fn configure(&mut self, wanted: SerialSettings) -> io::Result<()> {
        let mut settings = self.port.get_configuration()?;
        settings.set_raw();
        settings.set_flow_control(self.flow_control);
        settings.as_termios_mut().c_cflag |= libc::CLOCAL | libc::CREAD;
        settings.set_baud_rate(wanted.baud)?;
        // serial2 sets the speed as a number, which `stty` reports as 0. Use the constant if there is one.
        if let Some((_, constant)) = NAMED_SPEEDS.iter().find(|(baud, _)| *baud == wanted.baud) {
            let flags = &mut settings.as_termios_mut().c_cflag;
            *flags = *flags & !(libc::CBAUD | libc::CIBAUD) | constant;
        }
        settings.set_stop_bits(if wanted.framing.stop_bits == 2 {
            StopBits::Two
        } else {
            StopBits::One
        });
        // A pty always has 8 bits and no parity, and asking for anything else is an error.
        if !self.is_pty {
            settings.set_char_size(if wanted.framing.data_bits == 7 {
                CharSize::Bits7
            } else {
                CharSize::Bits8
            });
            settings.set_parity(match wanted.framing.parity {
                Parity::None => serial2::Parity::None,
                Parity::Even => serial2::Parity::Even,
                Parity::Odd => serial2::Parity::Odd,
            });
        }
        self.port.set_configuration(&settings).map_err(|error| {
            io::Error::new(
                error.kind(),
                format!("cannot set {} baud {}: {error}", wanted.baud, wanted.framing),
            )
        })
    }
}

impl Drop for Serial {
    fn drop(&mut self) {
        // Closing would wait up to 30 s for bytes that a stuck port will never send.
        if self.unsent().is_ok_and(|count| count > 0) {
            let _ = self.port.discard_output_buffer();
        }
        if let Some(settings) = self.earlier_settings.take()
            && (self.was_replaced_at_open || real_port::is_replaced(&self.node))
        {
            // Setting them waits for the last bytes to leave, which CTS could prevent for ever.
            let _ = self.set_rts_cts(false).and_then(|()| self.port.set_configuration(&settings));
        }
        let _ = ioctl::set_exclusive(&self.port, false);
        // A pty closes at once, and a new pty may then get its number.
        if !self.is_pty {
            self.closing = Some(Closing::begin(self.device_number));
        }
    }
}
