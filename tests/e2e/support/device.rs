//! The display's end of a serial port, made of a pty.

use std::fs::{self, File, OpenOptions};
use std::io::{Read, Write};
use std::os::fd::OwnedFd;
use std::os::unix::fs::{OpenOptionsExt, symlink};
use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard};

use nix::fcntl::OFlag;
use nix::pty::{PtyMaster, grantpt, posix_openpt, ptsname_r, unlockpt};
use nix::sys::termios::{FlowArg, SetArg, cfmakeraw, tcflow, tcgetattr, tcsetattr};
use tempfile::TempDir;

/// The pty of a device that is plugged in, and the bytes that it has received.
struct Plugged {
    master: PtyMaster,
    /// Held so that the pty outlives the daemon's use of it.
    slave: File,
    history: Vec<u8>,
    /// How much of `history` [`Device::take`] has returned.
    taken: usize,
}

/// Stands in for a display. It records what the daemon sends, and can reply or be unplugged.
pub struct Device {
    /// A link to the pty, as `/dev/serial/by-id` has.
    link: PathBuf,
    plugged: Mutex<Option<Plugged>>,
    _directory: TempDir,
}

impl Device {
    pub fn new() -> Device {
        let device = Device::unplugged();
        device.plug_in();
        device
    }

    pub fn unplugged() -> Device {
        let directory = TempDir::new().unwrap();
        Device {
            link: directory.path().join("port"),
            plugged: Mutex::new(None),
            _directory: directory,
        }
    }

    pub fn port(&self) -> &str {
        self.link.to_str().unwrap()
    }

    /// Makes a new pty, with an empty history.
    pub fn plug_in(&self) {
        let master =
            posix_openpt(OFlag::O_RDWR | OFlag::O_NOCTTY | OFlag::O_CLOEXEC | OFlag::O_NONBLOCK)
                .unwrap();
        grantpt(&master).and(unlockpt(&master)).unwrap();
        let path = ptsname_r(&master).unwrap();
        let slave = OpenOptions::new()
            .read(true)
            .write(true)
            .custom_flags(libc::O_NOCTTY)
            .open(&path)
            .unwrap();
        let mut settings = tcgetattr(&slave).unwrap();
        // The pty must not echo before the daemon opens it. Output processing stays on, because
        // turning it off is the daemon's job.
        let output_flags = settings.output_flags;
        cfmakeraw(&mut settings);
        settings.output_flags = output_flags;
        tcsetattr(&slave, SetArg::TCSANOW, &settings).unwrap();
        *self.plugged.lock().unwrap() =
            Some(Plugged { master, slave, history: Vec::new(), taken: 0 });
        symlink(path, &self.link).unwrap();
    }

    pub fn unplug(&self) {
        fs::remove_file(&self.link).unwrap();
        *self.plugged.lock().unwrap() = None;
    }

    /// Reads what has arrived. The pty holds only a few KiB, so a test that sends more must keep
    /// calling `history` or `take`.
    fn drained(&self) -> MutexGuard<'_, Option<Plugged>> {
        let mut guard = self.plugged.lock().unwrap();
        let plugged = guard.as_mut().expect("the device is unplugged");
        let _ = plugged.master.read_to_end(&mut plugged.history);
        guard
    }

    /// Every byte since the plug-in.
    pub fn history(&self) -> Vec<u8> {
        self.drained().as_ref().unwrap().history.clone()
    }

    /// The bytes since the last call.
    pub fn take(&self) -> Vec<u8> {
        let mut guard = self.drained();
        let Plugged { history, taken, .. } = guard.as_mut().unwrap();
        let new_bytes = history[*taken..].to_vec();
        *taken = history.len();
        new_bytes
    }

    pub fn reply(&self, bytes: &[u8]) {
        self.drained().as_mut().unwrap().master.write_all(bytes).unwrap();
    }

    /// A port that is not draining accepts no byte.
    pub fn set_draining(&self, is_draining: bool) {
        tcflow(self.terminal(), if is_draining { FlowArg::TCOON } else { FlowArg::TCOOFF })
            .unwrap();
    }

    /// The port as the daemon has set it up.
    pub fn terminal(&self) -> File {
        self.drained().as_ref().unwrap().slave.try_clone().unwrap()
    }

    pub fn settings(&self) -> serial2::Settings {
        serial2::SerialPort::from(OwnedFd::from(self.terminal())).get_configuration().unwrap()
    }

    pub fn baud(&self) -> u32 {
        self.settings().get_baud_rate().unwrap()
    }
}
