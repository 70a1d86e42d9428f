//! Keeps the descriptors of the ttys and the mount in systemd's descriptor store. They outlive the
//! daemon there, so a till can hold a node open across a restart. Without systemd, nothing is kept.
//!
//! A later release looks for these descriptors by their names, so the names must not change.

use std::collections::{BTreeMap, BTreeSet};
use std::os::fd::{AsFd, BorrowedFd, FromRawFd, OwnedFd};

use sd_notify::NotifyState;

use crate::nodes::MountDescriptors;
use crate::nodes::tty::TtyDescriptors;

/// Every release closes the descriptors with this prefix that it does not know. So after a
/// downgrade, the programs that use the mount get an error, and do not wait for ever.
const NAME_PREFIX: &str = "tty";
/// The ends of the names, as in `tty0-cuse`. A tty has the first, or the other two.
const TTY_PARTS: [&str; 3] = ["cuse", "master", "slave"];
const MOUNT_PREFIX: &str = "tty-mount";
/// The ends of the names, as in `tty-mount1-device`. The newest mount has the highest number.
const MOUNT_PARTS: [&str; 3] = ["device", "requests", "state"];

/// The descriptors that the last daemon left, by name, until they are taken.
pub struct Inherited(BTreeMap<String, OwnedFd>);

impl Inherited {
    /// Takes ownership of our descriptors that systemd has passed in. Call it only once.
    #[allow(unsafe_code)]
    pub fn from_systemd() -> Inherited {
        let passed = sd_notify::listen_fds_with_names().into_iter().flatten();
        let ours = passed.filter(|(_, name)| name.starts_with(NAME_PREFIX));
        // SAFETY: systemd has opened these for this process, and nothing else in it uses them.
        Inherited(ours.map(|(fd, name)| (name, unsafe { OwnedFd::from_raw_fd(fd) })).collect())
    }

    /// The tty that the last daemon left for this display. An incomplete one is discarded.
    pub fn take_tty(&mut self, number: u8) -> Option<TtyDescriptors> {
        match tty_names(number).map(|name| self.0.remove(&name)) {
            [Some(channel), None, None] => Some(TtyDescriptors::Cuse(channel)),
            [None, Some(master), Some(slave)] => Some(TtyDescriptors::Pty { master, slave }),
            [None, None, None] => None,
            _ => {
                forget_tty(number);
                None
            }
        }
    }

    /// The mounts that are still in use, by number. There are several only after `umount -l`.
    pub fn take_mounts(&mut self) -> BTreeMap<u64, MountDescriptors> {
        let number_in =
            |name: &String| name.strip_prefix(MOUNT_PREFIX)?.split_once('-')?.0.parse().ok();
        let numbers: BTreeSet<u64> = self.0.keys().filter_map(number_in).collect();
        let mut mounts = BTreeMap::new();
        for number in numbers {
            let parts = mount_names(number).map(|name| self.0.remove(&name).map(Into::into));
            if let [Some(device), Some(requests), Some(state)] = parts
                && let mount = (MountDescriptors { device, requests, state })
                && !mount.has_ended()
            {
                mounts.insert(number, mount);
            } else {
                forget_mount(number);
            }
        }
        mounts
    }

    /// Closes the ttys of displays that have not come back, whose clients would wait for ever.
    pub fn forget_untaken(&mut self) {
        for name in self.0.keys() {
            remove(name);
        }
        self.0.clear();
    }
}

pub fn store_tty(number: u8, device: &TtyDescriptors) {
    let descriptors = match device {
        TtyDescriptors::Cuse(channel) => [Some(channel), None, None],
        TtyDescriptors::Pty { master, slave } => [None, Some(master), Some(slave)],
    };
    for (name, descriptor) in tty_names(number).iter().zip(descriptors) {
        if let Some(descriptor) = descriptor {
            store(name, descriptor.as_fd());
        }
    }
}

pub fn forget_tty(number: u8) {
    tty_names(number).iter().for_each(|name| remove(name));
}

pub fn store_mount(number: u64, MountDescriptors { device, requests, state }: &MountDescriptors) {
    for (name, descriptor) in mount_names(number).iter().zip([device, requests, state]) {
        store(name, descriptor.as_fd());
    }
}

pub fn forget_mount(number: u64) {
    mount_names(number).iter().for_each(|name| remove(name));
}

fn tty_names(number: u8) -> [String; 3] {
    TTY_PARTS.map(|part| format!("{NAME_PREFIX}{number}-{part}"))
}

fn mount_names(number: u64) -> [String; 3] {
    MOUNT_PARTS.map(|part| format!("{MOUNT_PREFIX}{number}-{part}"))
}

fn store(name: &str, descriptor: BorrowedFd<'_>) {
    let message = [NotifyState::FdStore, NotifyState::FdName(name)];
    if let Err(error) = sd_notify::notify_with_fds(&message, &[descriptor]) {
        log::warn!("open nodes may not outlast a restart: systemd did not get {name}: {error}");
    }
}

fn remove(name: &str) {
    let _ = sd_notify::notify(&[NotifyState::FdStoreRemove, NotifyState::FdName(name)]);
}
