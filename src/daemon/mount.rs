//! Mounts the nodes or takes over the last daemon's mount, and serves them.

use std::collections::BTreeMap;
use std::io;
use std::sync::{Arc, Mutex};

use super::privileged::Privileged;
use super::store;
use crate::live::{Waker, lock};
use crate::nodes::{MountDescriptors, Nodes, Relay, Tree};

/// The mounts that are being served, by number.
pub type Relays = Arc<Mutex<BTreeMap<u64, Arc<Relay>>>>;

/// The mount that programs reach through the root directory. After `umount -l`, an earlier one goes
/// on serving the programs that have a node open. Dropping this leaves them for the next daemon, if
/// they are kept.
pub struct Mounts {
    tree: Arc<Tree>,
    /// Woken when a mount ends.
    main_thread: Arc<Waker>,
    relays: Relays,
    newest: u64,
    are_kept: bool,
}

impl Mounts {
    pub fn new(tree: Arc<Tree>, main_thread: Arc<Waker>, are_kept: bool) -> Mounts {
        Mounts { tree, main_thread, relays: Relays::default(), newest: 0, are_kept }
    }

    pub fn relays(&self) -> Relays {
        Arc::clone(&self.relays)
    }

    /// Mounts the nodes, or returns false if something is mounted already.
    pub fn ensure(&mut self, privileged: &Privileged) -> io::Result<bool> {
        let Some(device) = privileged.mount()? else {
            return Ok(false);
        };
        let (number, mount) = (self.newest + 1, MountDescriptors::new(device)?);
        self.serve(number, &mount)?;
        if self.are_kept {
            store::store_mount(number, &mount);
        }
        Ok(true)
    }

    /// `number` must be the highest so far.
    pub fn serve(&mut self, number: u64, mount: &MountDescriptors) -> io::Result<()> {
        let (main_thread, ended) = (Arc::clone(&self.main_thread), self.relays());
        let on_end = move || {
            lock(&ended).remove(&number);
            store::forget_mount(number);
            main_thread.wake();
        };
        // Locked first, since the mount may end at once.
        let mut relays = lock(&self.relays);
        relays.insert(number, Relay::start(Nodes::new(Arc::clone(&self.tree)), mount, on_end)?);
        self.newest = number;
        Ok(())
    }

    pub fn has_ended(&self) -> bool {
        !lock(&self.relays).contains_key(&self.newest)
    }
}

impl Drop for Mounts {
    fn drop(&mut self) {
        if self.are_kept {
            lock(&self.relays).values().for_each(|relay| relay.stop());
            self.tree.displays().iter().for_each(|display| display.stop_timers());
        }
    }
}
