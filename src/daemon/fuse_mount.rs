//! Makes and removes a FUSE mount: directly for root, and through `fusermount3` for other users.

use std::fs::File;
use std::io;
use std::os::fd::{AsRawFd, OwnedFd};
use std::os::unix::net::UnixStream;
use std::path::Path;
use std::process::Command;

use nix::errno::Errno;
use nix::mount::{MntFlags, MsFlags, mount, umount2};
use nix::unistd::{getegid, geteuid};

use super::packets;
use crate::files::{PathContext, describe};

const NAME: &str = "poledisp";
const FUSERMOUNT: &str = "fusermount3";

/// Mounts for all users, or for this user alone if FUSE does not allow more. Returns the descriptor
/// to serve.
pub fn mount_for_self(target: &Path) -> io::Result<OwnedFd> {
    if geteuid().is_root()
        && let Ok(device) = mount_for(target, 0, getegid().as_raw())
    {
        return Ok(device);
    }
    let for_one_user = |_| {
        let device = run_fusermount(target, "")?;
        log::info!(
            "only this user can reach the nodes: /etc/fuse.conf does not have user_allow_other"
        );
        Ok(device)
    };
    let advise = |error: io::Error| {
        let cause = describe(&error);
        io::Error::other(format!(
            "{cause}; poledisp needs /dev/fuse, and root or {FUSERMOUNT} (package fuse3)"
        ))
    };
    run_fusermount(target, ",allow_other")
        .or_else(for_one_user)
        .map_err(advise)
        .context("mount", target)
}

/// Mounts on behalf of a process of this user and group. Needs root.
pub fn mount_for(target: &Path, user: u32, group: u32) -> io::Result<OwnedFd> {
    let path = Path::new("/dev/fuse");
    let device = File::options().read(true).write(true).open(path).context("open", path)?;
    let options = format!(
        "fd={},rootmode=40000,user_id={user},group_id={group},allow_other,default_permissions",
        device.as_raw_fd()
    );
    let kind = format!("fuse.{NAME}");
    let flags = MsFlags::MS_NOSUID | MsFlags::MS_NODEV | MsFlags::MS_NOEXEC;
    mount(Some(NAME), target, Some(kind.as_str()), flags, Some(options.as_str()))
        .context("mount", target)?;
    Ok(device.into())
}

/// The program sends the descriptor over the socket that `_FUSE_COMMFD` names.
fn run_fusermount(target: &Path, more_options: &str) -> io::Result<OwnedFd> {
    let (ours, theirs) = UnixStream::pair()?;
    let options = format!("fsname={NAME},subtype={NAME},default_permissions,noexec{more_options}");
    let output = Command::new(FUSERMOUNT)
        .args(["-o", &options, "--"])
        .arg(target)
        .env("_FUSE_COMMFD", "0")
        .stdin(OwnedFd::from(theirs))
        .output()
        .context("run", Path::new(FUSERMOUNT))?;
    let device = packets::receive(&ours)?.and_then(|(_, device)| device);
    device.ok_or_else(|| io::Error::other(String::from_utf8_lossy(&output.stderr).trim()))
}

/// Returns whether it succeeded. The unmount is lazy, because a till may hold a node open.
pub fn unmount(target: &Path) -> bool {
    match umount2(target, MntFlags::MNT_DETACH | MntFlags::UMOUNT_NOFOLLOW) {
        Err(Errno::EPERM) => match Command::new(FUSERMOUNT).arg("-uz").arg(target).output() {
            Ok(output) if !output.status.success() => {
                log::warn!("{}", String::from_utf8_lossy(&output.stderr).trim());
                false
            }
            outcome => outcome.is_ok(),
        },
        outcome => outcome.is_ok(),
    }
}
