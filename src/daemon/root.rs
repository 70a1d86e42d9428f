//! What the daemon puts into its root, normally `/dev`: one hidden mount, and a link for each display.

use std::fs;
use std::io::{self, ErrorKind};
use std::os::fd::OwnedFd;
use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use fuser::{MountOption, Session, SessionACL};
use nix::errno::Errno;
use nix::mount::{MntFlags, umount2};
use nix::unistd::Gid;

use super::links;
use super::pid_lock::PidLock;
use crate::files::Doing;
use crate::nodes::{Nodes, tty};

const MOUNT_NAME: &str = ".poledisp";
const LOCK_NAME: &str = ".poledisp.lock";

/// Dropping it takes everything out again.
pub struct Root {
    path: PathBuf,
    _lock: PidLock,
}

impl Root {
    /// Clears away what a killed daemon left, and refuses a root that a living one has.
    pub fn claim(path: &Path) -> io::Result<Root> {
        fs::create_dir_all(path).doing("create", path)?;
        let path = path.canonicalize().doing("find", path)?;
        let root = Root { _lock: PidLock::take(&path.join(LOCK_NAME))?, path };
        root.clear();
        fs::create_dir(root.mount_point()).doing("create", &root.mount_point())?;
        Ok(root)
    }

    fn mount_point(&self) -> PathBuf {
        mount_point(&self.path)
    }

    pub fn mount(&self, nodes: impl Fn() -> Nodes) -> io::Result<Session<Nodes>> {
        let mut options = fuser::Config::default();
        options.mount_options = vec![
            MountOption::FSName("poledisp".to_owned()),
            MountOption::Subtype("poledisp".to_owned()),
            MountOption::DefaultPermissions,
            MountOption::NoExec,
        ];
        options.acl = SessionACL::All;
        let mut session = Session::new(nodes(), self.mount_point(), &options);
        if session.is_err() && !nix::unistd::geteuid().is_root() {
            options.acl = SessionACL::Owner;
            session = Session::new(nodes(), self.mount_point(), &options).inspect(|_| {
                log::info!("only this user can reach the nodes: /etc/fuse.conf does not have user_allow_other");
            });
        }
        session
            .map_err(|error| {
                io::Error::other(format!(
                    "{}; poledisp needs /dev/fuse, and root or fusermount3 (package fuse3)",
                    error.to_string().trim()
                ))
            })
            .doing("mount", &self.mount_point())
    }

    pub fn link(&self, number: u8) -> io::Result<()> {
        let link = display_dir(&self.path, number);
        symlink(link_target(number), &link).doing("create", &link)
    }

    /// Leaves alone whatever else has that name.
    pub fn unlink(&self, number: u8) {
        let link = display_dir(&self.path, number);
        if fs::read_link(&link).is_ok_and(|target| target == link_target(number)) {
            let _ = fs::remove_file(link);
        }
    }

    /// `None` unless this is `/dev`, the only place where the kernel puts a CUSE device.
    pub fn create_cuse(&self, number: u8) -> Option<io::Result<OwnedFd>> {
        (self.path == Path::new("/dev")).then(|| tty::create_cuse(number))
    }

    pub fn give_tty_to_group(&self, tty: &Path, group: Gid) -> io::Result<()> {
        tty::give_to_group(tty, group)
    }

    pub fn set_links(&self, wanted: &links::Wanted) {
        links::apply(&self.path, wanted).iter().for_each(|error| log::warn!("{error}"));
    }

    fn clear(&self) {
        self.set_links(&links::Wanted::new());
        (0..=u8::MAX).for_each(|number| self.unlink(number));
        // Busy means mounted. Asking any other way would need an answer from the mount itself.
        while fs::remove_dir(self.mount_point())
            .is_err_and(|error| error.kind() == ErrorKind::ResourceBusy)
            && unmount(&self.mount_point())
        {}
    }
}

impl Drop for Root {
    fn drop(&mut self) {
        self.clear();
    }
}

/// Where the nodes of all displays are mounted.
pub fn mount_point(root: &Path) -> PathBuf {
    root.join(MOUNT_NAME)
}

/// Where users find a display.
pub fn display_dir(root: &Path, number: u8) -> PathBuf {
    root.join(format!("poledisp{number}"))
}

fn link_target(number: u8) -> PathBuf {
    Path::new(MOUNT_NAME).join(number.to_string())
}

/// Lazily, since a till may hold a node open.
fn unmount(path: &Path) -> bool {
    match umount2(path, MntFlags::MNT_DETACH | MntFlags::UMOUNT_NOFOLLOW) {
        Err(Errno::EPERM) => Command::new("fusermount3")
            .arg("-uz")
            .arg(path)
            .stderr(Stdio::null())
            .status()
            .is_ok_and(|status| status.success()),
        outcome => outcome.is_ok(),
    }
}
