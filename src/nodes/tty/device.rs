//! Creates the kernel's side of a tty.
//!
//! Only [`create_cuse`] and [`give_to_group`] need privilege. They use nothing else of the daemon,
//! so that the helper can run them.

use std::fs::{self, OpenOptions, Permissions};
use std::io::{self, ErrorKind, Read, Write};
use std::os::fd::OwnedFd;
use std::os::unix::fs::{FileTypeExt, MetadataExt, OpenOptionsExt, PermissionsExt, chown};
use std::path::{Path, PathBuf};
use std::thread;
use std::time::{Duration, Instant};

use nix::sys::stat::{major, minor};
use nix::unistd::{Gid, Group, ttyname};

use super::{CHUNK_SIZE, pty};
use crate::files::PathContext;
use crate::live::Tty;
use crate::nodes::abi::{self, KernelRequest, Operation};

const CONTROL_PATH: &str = "/dev/cuse";
const NAME_PREFIX: &str = "ttyPD";
/// The group that udev's standard rules give to every device named `tty[A-Z]*`.
const UDEV_GROUP: &str = "dialout";
const UDEV_TIMEOUT: Duration = Duration::from_secs(2);

/// The descriptors behind one tty. The tty exists for as long as any process holds them.
#[derive(Debug)]
pub enum TtyDescriptors {
    Cuse(OwnedFd),
    /// The slave is held so that the master does not hang up between clients.
    Pty {
        master: OwnedFd,
        slave: OwnedFd,
    },
}

impl TtyDescriptors {
    pub fn new_pty() -> io::Result<TtyDescriptors> {
        let (master, slave) = pty::create().context("open", Path::new("/dev/ptmx"))?;
        Ok(TtyDescriptors::Pty { master, slave })
    }

    pub(super) fn describe(&self, number: u8) -> io::Result<Tty> {
        Ok(match self {
            TtyDescriptors::Cuse(_) => Tty { path: cuse_path(number), kind: "cuse" },
            TtyDescriptors::Pty { slave, .. } => Tty { path: ttyname(slave)?, kind: "pty" },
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
        return Err(ErrorKind::Unsupported).context("use", control);
    }
    if node.symlink_metadata().is_ok() {
        return Err(ErrorKind::AlreadyExists).context("create", &node);
    }
    let mut options = OpenOptions::new();
    options.read(true).write(true).custom_flags(libc::O_NONBLOCK);
    let mut channel = options.open(control).context("open", control)?;
    let mut buffer = vec![0; abi::BUFFER_SIZE];
    channel.read(&mut buffer).context("read", control)?;
    let Some(KernelRequest { id, operation: Operation::Init, .. }) = KernelRequest::parse(&buffer)
    else {
        return Err(io::Error::other("unknown protocol version")).context("use", control);
    };
    let name = format!("{NAME_PREFIX}{number}");
    let major = shared_major().unwrap_or(0);
    let answer = abi::initialised(&name, major, number.into(), CHUNK_SIZE as u32);
    channel.write_all(&abi::answer(id, Ok(answer))).context("create", &node)?;
    // The kernel accepts the answer even if it cannot make the device, so look for the device.
    if !fs::metadata(&node).context("create", &node)?.file_type().is_char_device() {
        return Err(ErrorKind::AlreadyExists).context("create", &node);
    }
    Ok(channel.into())
}

/// The major number of a tty that we have made already. The kernel has only about 150 to hand out,
/// so all our ttys share one.
fn shared_major() -> Option<u32> {
    fs::read_to_string("/proc/devices").ok()?.lines().find_map(|line| {
        let (major, name) = line.trim().split_once(' ')?;
        if name.starts_with(NAME_PREFIX) { major.parse().ok() } else { None }
    })
}

/// Lets `group` use the tty at `path`, and nobody else but its owner.
pub fn give_to_group(path: &Path, group: Gid) -> io::Result<()> {
    let udev_group = Group::from_name(UDEV_GROUP).ok().flatten().map(|found| found.gid);
    let is_cuse = path.to_string_lossy().contains(NAME_PREFIX);
    if is_cuse && udev_group != Some(group) {
        wait_for_udev(path).context("find", path)?;
    }
    chown(path, None, Some(group.as_raw())).context("give the group", path)?;
    fs::set_permissions(path, Permissions::from_mode(0o660)).context("set the mode of", path)
}

/// udev sets a new node's group a moment after the kernel has made it, which would undo our change.
/// It writes its record of the node when it has finished.
fn wait_for_udev(path: &Path) -> io::Result<()> {
    let node = fs::metadata(path)?;
    let made = node.modified()?;
    let record = format!("/run/udev/data/c{}:{}", major(node.rdev()), minor(node.rdev()));
    let is_done = || {
        let recorded = fs::metadata(&record).and_then(|metadata| metadata.modified());
        recorded.is_ok_and(|recorded| recorded >= made)
    };
    let deadline = Instant::now() + UDEV_TIMEOUT;
    while Path::new("/run/udev/control").exists() && !is_done() && Instant::now() < deadline {
        thread::sleep(Duration::from_millis(2));
    }
    Ok(())
}
