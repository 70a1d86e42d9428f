//! What one daemon has to give to the next, so that a mount and its open nodes go on working.

use std::collections::BTreeMap;
use std::fs::File;
use std::io;
use std::os::fd::{AsFd, OwnedFd};

use nix::fcntl::{FcntlArg, OFlag, SealFlag, fcntl};
use nix::poll::{PollFd, PollFlags, PollTimeout, poll};
use nix::sys::memfd::{MFdFlags, memfd_create};
use serde::{Deserialize, Serialize};

use super::requests;

/// The descriptors behind one mount. The two files have no name, so nobody can delete or damage
/// them, and they end with the mount.
pub struct MountDescriptors {
    /// `/dev/fuse`, on which the kernel sends requests and takes answers.
    pub device: File,
    /// See [`requests`].
    pub requests: File,
    /// A [`SlotFile`](crate::slot_file::SlotFile) that holds the [`MountState`].
    pub state: File,
}

impl MountDescriptors {
    /// For a `device` that has just been mounted.
    pub fn new(device: OwnedFd) -> io::Result<MountDescriptors> {
        fcntl(&device, FcntlArg::F_SETFL(OFlag::O_NONBLOCK))?;
        let flags = MFdFlags::MFD_CLOEXEC | MFdFlags::MFD_ALLOW_SEALING;
        let requests = File::from(memfd_create(c"poledisp-requests", flags)?);
        requests.set_len(requests::FILE_SIZE as u64)?;
        fcntl(&requests, FcntlArg::F_ADD_SEALS(SealFlag::F_SEAL_SHRINK))?;
        let state = memfd_create(c"poledisp-state", flags)?.into();
        Ok(MountDescriptors { device: device.into(), requests, state })
    }

    /// Whether the mount is gone, and its last node has been closed.
    pub fn has_ended(&self) -> bool {
        let mut device = [PollFd::new(self.device.as_fd(), PollFlags::empty())];
        poll(&mut device, PollTimeout::ZERO) == Ok(1)
    }
}

/// What the kernel says only once. It is stored as JSON, so the names must not change.
#[derive(Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct MountState {
    /// The kernel's first request.
    pub init: Vec<u8>,
    /// Each handle that has been polled, with the ID by which the kernel wakes its poller.
    pub pollers: BTreeMap<u64, u64>,
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_state_is_stored_as_this_json() {
        let stored = r#"{"init":[104,0],"pollers":{"1025":7}}"#;
        let state = MountState { init: vec![104, 0], pollers: [(1025, 7)].into() };
        assert_eq!(serde_json::to_string(&state).unwrap(), stored);
        assert_eq!(serde_json::from_str::<MountState>(stored).unwrap(), state);
    }
}
