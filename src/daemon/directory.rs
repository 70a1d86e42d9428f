//! Manages what the daemon puts into its root directory, normally `/dev`: one hidden mount, and a
//! link into it for each display.

use std::fs;
use std::io::{self, ErrorKind};
use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};

use super::fuse_mount::unmount;
use super::pid_lock::PidLock;
use crate::files::PathContext;

pub const MOUNT_NAME: &str = ".poledisp";
/// The directory of the helper's names for the ttys.
pub const TTY_NAMES: &str = ".poledisp.ttys";
const LOCK_NAME: &str = ".poledisp.lock";

/// The root directory, locked for this process.
pub struct Directory {
    path: PathBuf,
    lock: PidLock,
}

impl Directory {
    /// Locks the root. Fails if a running daemon has it.
    pub fn claim(path: &Path) -> io::Result<Directory> {
        fs::create_dir_all(path).context("create", path)?;
        let path = path.canonicalize().context("find", path)?;
        Ok(Directory { lock: PidLock::take(&lock_file(&path))?, path })
    }

    /// Takes the lock again if its file has been deleted.
    pub fn renew_lock(&mut self) -> io::Result<()> {
        self.lock.renew()
    }

    /// Makes the mount point. Returns false if something is mounted there already.
    pub fn prepare_mount_point(&self) -> io::Result<bool> {
        let path = self.mount_point();
        if self.remove_mount_point().is_err_and(|error| error.kind() == ErrorKind::ResourceBusy) {
            return Ok(false);
        }
        fs::create_dir(&path).context("create", &path)?;
        Ok(true)
    }

    /// Fails with [`ErrorKind::ResourceBusy`] if something is mounted there. Any other way of asking
    /// that would need an answer from the mount itself.
    fn remove_mount_point(&self) -> io::Result<()> {
        fs::remove_dir(self.mount_point())
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn mount_point(&self) -> PathBuf {
        mount_point(&self.path)
    }

    /// Makes the display's link, unless it is there.
    pub fn link(&self, number: u8) -> io::Result<()> {
        if has_link(&self.path, number) {
            return Ok(());
        }
        let link = display_dir(&self.path, number);
        symlink(link_target(number), &link).context("create", &link)
    }

    /// Removes the display's link. Any other file of that name is left alone.
    pub fn unlink(&self, number: u8) {
        if has_link(&self.path, number) {
            let _ = fs::remove_file(display_dir(&self.path, number));
        }
    }

    /// Removes the mount and the displays' links.
    pub fn clear(&self) {
        for number in 0..=u8::MAX {
            self.unlink(number);
        }
        loop {
            let removal = self.remove_mount_point();
            let is_mounted = removal.is_err_and(|error| error.kind() == ErrorKind::ResourceBusy);
            if !is_mounted || !unmount(&self.mount_point()) {
                break;
            }
        }
    }
}

/// Where the nodes of all displays are mounted.
pub fn mount_point(root: &Path) -> PathBuf {
    root.join(MOUNT_NAME)
}

/// The file that holds the ID of the process that has locked the root.
pub fn lock_file(root: &Path) -> PathBuf {
    root.join(LOCK_NAME)
}

/// Where users find a display.
pub fn display_dir(root: &Path, number: u8) -> PathBuf {
    root.join(format!("poledisp{number}"))
}

/// Whether [`display_dir`] is the link that a daemon makes.
pub fn has_link(root: &Path, number: u8) -> bool {
    fs::read_link(display_dir(root, number)).is_ok_and(|target| target == link_target(number))
}

fn link_target(number: u8) -> PathBuf {
    Path::new(MOUNT_NAME).join(number.to_string())
}
