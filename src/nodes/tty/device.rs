//! Making the kernel's side of a tty. Only [`create_cuse`] and [`give_to_group`] need privilege,
//! and they need nothing else of the daemon.

use std::fs::{self, OpenOptions, Permissions};
use std::io::{self, ErrorKind, Read, Write};
use std::os::fd::OwnedFd;
use std::os::unix::fs::{FileTypeExt, MetadataExt, OpenOptionsExt, PermissionsExt, chown};
use std::path::{Path, PathBuf};
use std::thread;
use std::time::{Duration, Instant};

use nix::sys::stat::{major, minor};
use nix::unistd::{Gid, Group, ttyname};

use super::cuse::wire::{self, Operation, Request};
use super::pty;
use crate::files::Doing;
use crate::live::Tty;

const CONTROL_PATH: &str = "/dev/cuse";
const NAME_PREFIX: &str = "ttyPD";
/// What udev's stock rules give every `tty[A-Z]*` to.
const UDEV_GROUP: &str = "dialout";
const UDEV_PATIENCE: Duration = Duration::from_secs(2);

/// A tty lives for as long as any process holds these.
#[derive(Debug)]
pub enum Device {
    Cuse(OwnedFd),
    /// The slave is held so that the master does not hang up between clients.
    Pty {
        master: OwnedFd,
        slave: OwnedFd,
    },
}

impl Device {
    pub fn new_pty() -> io::Result<Device> {
        let (master, slave) = pty::create().doing("open", Path::new("/dev/ptmx"))?;
        Ok(Device::Pty { master, slave })
    }

    pub(super) fn describe(&self, number: u8) -> io::Result<Tty> {
        Ok(match self {
            Device::Cuse(_) => Tty { path: cuse_path(number), kind: "cuse" },
            Device::Pty { slave, .. } => Tty { path: ttyname(slave)?, kind: "pty" },
        })
    }
}

pub fn cuse_path(number: u8) -> PathBuf {
    PathBuf::from(format!("/dev/{NAME_PREFIX}{number}"))
}

/// Makes `/dev/ttyPD<number>`, and returns the descriptor that its requests arrive on.
pub fn create_cuse(number: u8) -> io::Result<OwnedFd> {
    let (control, node) = (Path::new(CONTROL_PATH), cuse_path(number));
    if !super::cuse::KNOWS_TERMIOS_LAYOUT {
        return Err(ErrorKind::Unsupported).doing("use", control);
    }
    if node.symlink_metadata().is_ok() {
        return Err(ErrorKind::AlreadyExists).doing("create", &node);
    }
    let mut options = OpenOptions::new();
    options.read(true).write(true).custom_flags(libc::O_NONBLOCK);
    let mut channel = options.open(control).doing("open", control)?;
    let mut buffer = vec![0; wire::BUFFER_SIZE];
    channel.read(&mut buffer).doing("read", control)?;
    let Some(Request { id, operation: Operation::Init, .. }) = Request::parse(&buffer) else {
        return Err(io::Error::other("unknown protocol version")).doing("use", control);
    };
    let name = format!("{NAME_PREFIX}{number}");
    let answer = wire::initialised(&name, shared_major().unwrap_or(0), number.into());
    channel.write_all(&wire::answer(id, Ok(answer))).doing("create", &node)?;
    // The kernel takes the answer even if it cannot make the device.
    if !fs::metadata(&node).doing("create", &node)?.file_type().is_char_device() {
        return Err(ErrorKind::AlreadyExists).doing("create", &node);
    }
    Ok(channel.into())
}

/// The kernel has about 150 major numbers to hand out, so all our devices use the first one's.
fn shared_major() -> Option<u32> {
    fs::read_to_string("/proc/devices").ok()?.lines().find_map(|line| {
        let (major, name) = line.trim().split_once(' ')?;
        name.starts_with(NAME_PREFIX).then(|| major.parse().ok())?
    })
}

/// Lets `group` use the tty at `path`, and nobody else but its owner.
pub fn give_to_group(path: &Path, group: Gid) -> io::Result<()> {
    let udev_agrees = Group::from_name(UDEV_GROUP).ok().flatten().is_some_and(|it| it.gid == group);
    if !udev_agrees && path.to_string_lossy().contains(NAME_PREFIX) {
        await_udev(path).doing("find", path)?;
    }
    chown(path, None, Some(group.as_raw())).doing("give the group", path)?;
    fs::set_permissions(path, Permissions::from_mode(0o660)).doing("set the mode of", path)
}

/// udev sets a new node's group a moment after the kernel has made it, and then writes its record.
fn await_udev(path: &Path) -> io::Result<()> {
    let node = fs::metadata(path)?;
    let made = node.modified()?;
    let record = format!("/run/udev/data/c{}:{}", major(node.rdev()), minor(node.rdev()));
    let is_done = || fs::metadata(&record).and_then(|it| it.modified()).is_ok_and(|at| at >= made);
    let deadline = Instant::now() + UDEV_PATIENCE;
    while Path::new("/run/udev/control").exists() && !is_done() && Instant::now() < deadline {
        thread::sleep(Duration::from_millis(2));
    }
    Ok(())
}
