//! Tells systemd that the daemon still answers. If it stops saying so, systemd replaces it.

use std::sync::Arc;
use std::{io, thread};

use sd_notify::NotifyState;

use super::mount::Relays;
use crate::live::lock;
use crate::nodes::Tree;
use crate::nodes::tty::Ttys;

/// So that one slow round does not end the daemon.
const PINGS_PER_PERIOD: u32 = 3;

/// Does nothing unless systemd asks for pings. Each ping first passes through all that a till can
/// wait for. The main thread and the ports' threads are left out: they may wait for hardware.
pub fn start(relays: Relays, tree: Arc<Tree>, ttys: Arc<Ttys>) -> io::Result<()> {
    let Some(period) = sd_notify::watchdog_enabled() else {
        return Ok(());
    };
    let watch = move || {
        loop {
            let relays = Vec::from_iter(lock(&relays).values().cloned());
            relays.into_iter().for_each(|relay| relay.ping());
            ttys.ping();
            tree.displays().iter().for_each(|display| display.ping());
            let _ = sd_notify::notify(&[NotifyState::Watchdog]);
            thread::sleep(period / PINGS_PER_PERIOD);
        }
    };
    thread::Builder::new().name("watchdog".to_owned()).spawn(watch).map(drop)
}
