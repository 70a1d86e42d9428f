//! Everything that the daemon does with privilege, either by itself or through the helper.

use std::io;
use std::os::fd::OwnedFd;
use std::os::unix::fs::chown;
use std::path::{Path, PathBuf};

use nix::unistd::Gid;

use super::directory::Directory;
use super::helper::Helper;
use super::replace::{self, Outcomes, WantedPort};
use super::{Paths, fuse_mount, links};
use crate::files::PathContext;
use crate::nodes::tty;

/// Gives the rest of the daemon the same operations whether or not there is a helper. Dropping it
/// takes the nodes out of the root directory, unless the mount is kept for the next daemon.
///
/// The helper ignores the groups, links and ports that these methods are given. It uses those that it has
/// read from the configuration itself.
pub struct Privileged {
    way: Way,
    keeps_mount: bool,
}

enum Way {
    Direct(Directory),
    ViaHelper(Helper),
}

impl Privileged {
    /// Locks the root. Fails if a running daemon has it.
    pub fn claim(paths: &Paths, keeps_mount: bool) -> io::Result<Privileged> {
        let way = match &paths.helper {
            Some(socket) => Way::ViaHelper(Helper::connect(socket)?),
            None => Way::Direct(Directory::claim(&paths.root)?),
        };
        let privileged = Privileged { way, keeps_mount };
        if paths.helper.is_none() {
            privileged.set_links(&links::WantedLinks::new());
        }
        Ok(privileged)
    }

    /// Returns the descriptor to serve, or `None` if the nodes are mounted already.
    pub fn mount(&self) -> io::Result<Option<OwnedFd>> {
        match &self.way {
            Way::Direct(directory) => {
                let mount = || fuse_mount::mount_for_self(&directory.mount_point());
                directory.prepare_mount_point()?.then(mount).transpose()
            }
            Way::ViaHelper(helper) => helper.mount(),
        }
    }

    /// Removes the mount and the displays' links.
    pub fn unmount(&self) {
        match &self.way {
            Way::Direct(directory) => directory.clear(),
            Way::ViaHelper(helper) => helper.unmount().unwrap_or_else(warn),
        }
    }

    /// Takes the root's lock again if it was deleted, and makes the helper read the configuration
    /// again. Call it only at a reload, so that an edit has no effect before then.
    pub fn reload(&mut self) -> io::Result<()> {
        match &mut self.way {
            Way::Direct(directory) => directory.renew_lock(),
            Way::ViaHelper(helper) => helper.read_configuration(),
        }
    }

    pub fn link(&self, number: u8) -> io::Result<()> {
        match &self.way {
            Way::Direct(directory) => directory.link(number),
            Way::ViaHelper(helper) => helper.link(number),
        }
    }

    pub fn unlink(&self, number: u8) {
        match &self.way {
            Way::Direct(directory) => directory.unlink(number),
            Way::ViaHelper(helper) => helper.unlink(number).unwrap_or_else(warn),
        }
    }

    /// Returns `None` if the root is not `/dev`, the only place where the kernel puts a CUSE
    /// device.
    pub fn create_cuse(&self, number: u8) -> Option<io::Result<OwnedFd>> {
        match &self.way {
            Way::Direct(directory) => {
                (directory.path() == Path::new("/dev")).then(|| tty::create_cuse(number))
            }
            Way::ViaHelper(helper) => Some(helper.create_cuse(number)),
        }
    }

    pub fn give_tty_to_group(&self, number: u8, tty: &Path, group: Gid) -> io::Result<()> {
        match &self.way {
            Way::Direct(_) => tty::give_to_group(tty, group),
            Way::ViaHelper(helper) => helper.share_tty(number, tty),
        }
    }

    pub fn give_mirror_to_group(&self, mirror: &Path, group: Gid) -> io::Result<()> {
        match &self.way {
            Way::Direct(_) => {
                chown(mirror, None, Some(group.as_raw())).context("give the group", mirror)
            }
            Way::ViaHelper(helper) => helper.share_mirror(mirror),
        }
    }

    pub fn set_links(&self, wanted: &links::WantedLinks) {
        match &self.way {
            Way::Direct(directory) => {
                for error in links::apply(&directory.mount_point(), wanted) {
                    warn(error);
                }
            }
            Way::ViaHelper(helper) => helper.set_links().unwrap_or_else(warn),
        }
    }

    /// Replaces the `wanted` ports, and gives all others back. `tty_of` finds a display's tty.
    pub fn replace_ports(
        &self,
        wanted: &[WantedPort],
        tty_of: impl Fn(u8) -> Option<PathBuf>,
    ) -> Outcomes {
        match &self.way {
            Way::Direct(directory) => {
                let (outcomes, errors) =
                    replace::apply(directory.path(), wanted, std::process::id(), tty_of);
                errors.into_iter().for_each(warn);
                outcomes
            }
            Way::ViaHelper(helper) => {
                helper.replace_ports().unwrap_or_else(warn);
                let ask = |port: &WantedPort| (port.number, helper.ask_replacement(port.number));
                wanted.iter().map(ask).collect()
            }
        }
    }
}

impl Drop for Privileged {
    fn drop(&mut self) {
        if let Way::Direct(directory) = &self.way {
            replace::give_all_back(directory.path()).into_iter().for_each(warn);
            self.set_links(&links::WantedLinks::new());
        }
        if !self.keeps_mount {
            self.unmount();
        }
    }
}

/// The helper joins several errors into one, with a line for each.
fn warn(error: io::Error) {
    for line in error.to_string().lines() {
        log::warn!("{line}");
    }
}
