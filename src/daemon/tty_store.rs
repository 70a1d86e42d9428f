//! The ttys' descriptors in systemd's descriptor store, where they outlive the daemon, so that a
//! till can hold `tty` open across a restart. Without systemd it holds nothing.

use std::collections::BTreeMap;
use std::os::fd::{AsFd, FromRawFd, OwnedFd};

use sd_notify::NotifyState;

use crate::nodes::tty::Device;

const NAME_PREFIX: &str = "tty";
const PARTS: [&str; 3] = ["cuse", "master", "slave"];

/// What the last daemon left, by name, until it is taken.
pub struct TtyStore(BTreeMap<String, OwnedFd>);

impl TtyStore {
    /// Call it once: it takes over the inherited descriptors whose names are a tty's.
    #[allow(unsafe_code)]
    pub fn inherit() -> TtyStore {
        let passed = sd_notify::listen_fds_with_names().into_iter().flatten();
        let ours = passed.filter(|(_, name)| name.starts_with(NAME_PREFIX));
        // SAFETY: systemd has opened these for this process, and nothing else in it uses them.
        TtyStore(ours.map(|(fd, name)| (name, unsafe { OwnedFd::from_raw_fd(fd) })).collect())
    }

    pub fn take(&mut self, number: u8) -> Option<Device> {
        match PARTS.map(|part| self.0.remove(&name(number, part))) {
            [Some(channel), None, None] => Some(Device::Cuse(channel)),
            [None, Some(master), Some(slave)] => Some(Device::Pty { master, slave }),
            [None, None, None] => None,
            _ => {
                self.forget(number);
                None
            }
        }
    }

    pub fn keep(&self, number: u8, device: &Device) {
        let descriptors = match device {
            Device::Cuse(channel) => [Some(channel), None, None],
            Device::Pty { master, slave } => [None, Some(master), Some(slave)],
        };
        for (part, descriptor) in PARTS.into_iter().zip(descriptors) {
            let message = [NotifyState::FdStore, NotifyState::FdName(&name(number, part))];
            let outcome = descriptor.map(|fd| sd_notify::notify_with_fds(&message, &[fd.as_fd()]));
            if let Some(Err(error)) = outcome {
                log::warn!("poledisp{number}: tty will not outlive a restart: {error}");
            }
        }
    }

    pub fn forget(&self, number: u8) {
        PARTS.into_iter().for_each(|part| remove(&name(number, part)));
    }

    /// Closes the ttys of displays that have not come back, whose clients would wait for ever.
    pub fn forget_untaken(&mut self) {
        std::mem::take(&mut self.0).keys().for_each(|name| remove(name));
    }
}

fn name(number: u8, part: &str) -> String {
    format!("{NAME_PREFIX}{number}-{part}")
}

fn remove(name: &str) {
    let _ = sd_notify::notify(&[NotifyState::FdStoreRemove, NotifyState::FdName(name)]);
}
