//! The daemon's main thread: it starts everything, then waits for signals and udev events.

pub mod config;
mod descriptors;
mod detection;
mod directory;
mod fuse_mount;
pub mod helper;
mod link_directory;
mod links;
mod logging;
mod mount;
mod packets;
mod pid_lock;
mod privileged;
pub mod reload;
mod reload_plan;
pub mod replace;
mod store;
mod supervisor;
mod watchdog;

pub use detection::decide_all;
pub use directory::{display_dir, has_link, lock_file, mount_point};

use std::error::Error;
use std::os::fd::AsFd;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Instant;
use std::{env, fs, io};

use nix::poll::PollFlags;
use nix::sys::signal::{SigSet, Signal};
use nix::sys::signalfd::{SfdFlags, SignalFd};
use nix::unistd::{Gid, getegid, geteuid, getgroups};
use sd_notify::NotifyState;

use crate::display::Arrival;
use crate::files::PathContext;
use crate::live::Waker;
use crate::nodes::Tree;
use config::{Config, DisplayConfig};
use descriptors::with_spares;
use detection::Detection;
use mount::Mounts;
use pid_lock::PidLock;
use privileged::Privileged;
use store::Inherited;
use supervisor::Supervisor;

/// Where the daemon reads and writes. Tests and the demo point these at a temporary directory.
#[derive(Clone, Debug)]
pub struct Paths {
    /// `None` is the default file, which may be missing.
    pub config: Option<PathBuf>,
    /// Where the displays' directories appear, usually `/dev`.
    pub root: PathBuf,
    pub runtime_dir: PathBuf,
    pub state_dir: PathBuf,
    /// The socket of a helper that does what needs privilege.
    pub helper: Option<PathBuf>,
}

/// Runs until SIGTERM or SIGINT.
pub fn serve(paths: Paths, log_level: log::LevelFilter) -> Result<(), Box<dyn Error>> {
    // Blocked before any thread starts. New threads inherit that, so only this one gets the signals.
    let handled =
        SigSet::from_iter([Signal::SIGTERM, Signal::SIGINT, Signal::SIGHUP, reload::REQUEST]);
    handled.thread_block()?;
    let signals = SignalFd::with_flags(&handled, SfdFlags::SFD_CLOEXEC | SfdFlags::SFD_NONBLOCK)?;
    logging::start(log_level)?;
    exit_on_panic();
    let outcome = Daemon::start(paths).and_then(|daemon| daemon.run(&signals));
    log::logger().flush();
    crate::live::failure::check()?;
    outcome
}

/// The main thread's state. It decides which displays there should be, from the configuration and
/// from udev, and gives that list to the [`Supervisor`].
struct Daemon {
    paths: Paths,
    config: Config,
    detection: Detection,
    /// The list that the supervisor was last given.
    wanted: Vec<DisplayConfig>,
    /// Dropped before the supervisor, so that no write reaches a display that is stopping.
    mounts: Mounts,
    supervisor: Supervisor,
    waker: Arc<Waker>,
    runtime_lock: PidLock,
}

impl Daemon {
    fn start(mut paths: Paths) -> Result<Daemon, Box<dyn Error>> {
        let config = Config::load(paths.config.as_deref())?;
        descriptors::raise_limit();
        let keeps_mount = has_descriptor_store(&paths);
        let privileged = Privileged::claim(&paths, keeps_mount)?;
        paths.runtime_dir = prepare_runtime_dir(&paths.runtime_dir)?;
        let runtime_lock = PidLock::take(&paths.runtime_dir.join("poledisp.pid"))?;

        let tree = Arc::new(Tree::default());
        let waker = Arc::new(Waker::new()?);
        let mut inherited = Inherited::from_systemd();
        let inherited_mounts = inherited.take_mounts();
        if inherited_mounts.is_empty() {
            privileged.unmount();
        }

        let mut supervisor =
            Supervisor::new(paths.clone(), privileged, Arc::clone(&tree), inherited)?;
        let mut detection = Detection::start(&paths.state_dir);
        let wanted = detection.at_start_or_reload(&config);
        let group = group_of(&config);
        for error in with_spares(|| supervisor.apply(&wanted, group, Arrival::AtStart)) {
            // Only a configured display's error is fatal. A detected one must not stop the service.
            if !config.displays.iter().all(|display| supervisor.has(display.number)) {
                return Err(error.into());
            }
            log::error!("{error}");
        }
        detection.save();
        supervisor.unlink_absent_displays();
        // Only now, so that the calls that have been waiting find their displays.
        let mut mounts = Mounts::new(Arc::clone(&tree), Arc::clone(&waker), keeps_mount);
        for (number, mount) in &inherited_mounts {
            mounts.serve(*number, mount)?;
        }
        if !mounts.ensure(supervisor.privileged())? && inherited_mounts.is_empty() {
            let path = mount_point(&paths.root);
            return Err(format!("cannot remove the old mount at {}", path.display()).into());
        }
        watchdog::start(mounts.relays(), tree, supervisor.ttys())?;
        Ok(Daemon { paths, config, detection, wanted, mounts, supervisor, waker, runtime_lock })
    }

    fn run(mut self, signals: &SignalFd) -> Result<(), Box<dyn Error>> {
        self.announce("ready");
        loop {
            let has_udev_event = with_spares(|| self.wait(signals))?;
            if self.mounts.has_ended() {
                return Err(
                    format!("the nodes in {} were unmounted", self.paths.root.display()).into()
                );
            }
            match signals.read_signal()?.map(|info| (info.ssi_signo as i32, info.ssi_pid)) {
                None if has_udev_event => self.handle_udev_event(),
                None => {
                    if self.supervisor.replace_again_at().is_some_and(|due| due <= Instant::now()) {
                        with_spares(|| self.supervisor.replace_ports());
                    }
                }
                Some((libc::SIGHUP, _)) => {
                    self.reload();
                }
                Some((signal, sender)) if signal == reload::REQUEST as i32 => {
                    reload::answer(sender, self.reload())
                }
                Some(_) => break,
            }
        }
        let _ = sd_notify::notify(&[NotifyState::Stopping]);
        Ok(())
    }

    /// Waits for a signal, a udev event, the end of the mount or the next try to replace a port.
    /// Returns whether udev has an event.
    fn wait(&self, signals: &SignalFd) -> io::Result<bool> {
        let signals = (signals.as_fd(), PollFlags::POLLIN);
        let deadline = self.supervisor.replace_again_at();
        let Some(udev) = self.detection.descriptor() else {
            return self.waker.wait([signals], deadline).map(|_| false);
        };
        let [_, udev_events] = self.waker.wait([signals, (udev, PollFlags::POLLIN)], deadline)?;
        Ok(!udev_events.is_empty())
    }

    fn handle_udev_event(&mut self) {
        let wanted = self.detection.after_event(&self.config);
        if wanted != self.wanted {
            log::debug!("a USB device has come or gone");
            self.apply(wanted, Arrival::PluggedIn);
            let _ = sd_notify::notify(&[NotifyState::Status(&self.status())]);
        } else if wanted.iter().any(|display| display.replaces.is_some()) {
            with_spares(|| self.supervisor.replace_ports());
        }
    }

    /// Returns whether every display could be started.
    fn apply(&mut self, wanted: Vec<DisplayConfig>, arrival: Arrival) -> bool {
        let group = group_of(&self.config);
        let errors = with_spares(|| self.supervisor.apply(&wanted, group, arrival));
        self.wanted = wanted;
        self.detection.save();
        log_errors(&errors)
    }

    /// Returns whether all of the configuration is in force.
    fn reload(&mut self) -> bool {
        log::debug!("reading the configuration again");
        let _ = NotifyState::monotonic_usec_now()
            .and_then(|time| sd_notify::notify(&[NotifyState::Reloading, time]));
        match self.read_configuration() {
            Ok(config) => {
                let wanted = self.detection.at_start_or_reload(&config);
                self.config = config;
                let is_mended = self.mend();
                let is_complete = self.apply(wanted, Arrival::AtStart);
                self.announce("reloaded");
                is_mended && is_complete
            }
            Err(error) => {
                log::error!("{error}");
                self.announce("kept the running configuration");
                false
            }
        }
    }

    fn read_configuration(&mut self) -> Result<Config, Box<dyn Error>> {
        let config = Config::load(self.paths.config.as_deref())?;
        self.supervisor.privileged().reload()?;
        Ok(config)
    }

    /// Makes again whatever somebody has deleted, unmounted or overwritten. Returns whether it could.
    fn mend(&mut self) -> bool {
        let mut errors = Vec::from_iter(self.mounts.ensure(self.supervisor.privileged()).err());
        // Without the lock, the files in the runtime directory may be another daemon's.
        match self.runtime_lock.renew() {
            Ok(()) => errors.extend(self.supervisor.mend()),
            Err(error) => errors.push(error),
        }
        log_errors(&errors)
    }

    fn status(&self) -> String {
        let count = self.supervisor.count();
        format!(
            "{count} display{} in {}",
            if count == 1 { "" } else { "s" },
            self.paths.root.display()
        )
    }

    /// Tells the log and systemd that the daemon is ready.
    fn announce(&self, event: &str) {
        let status = self.status();
        log::info!("{event}: {status}");
        let _ = sd_notify::notify(&[NotifyState::Ready, NotifyState::Status(&status)]);
    }
}

/// Whether systemd holds our descriptors for the next daemon. It says so only from version 254 on, but
/// the unit that uses the helper always has a store.
fn has_descriptor_store(paths: &Paths) -> bool {
    let is_announced = env::var("FDSTORE").is_ok_and(|capacity| capacity != "0");
    env::var_os("NOTIFY_SOCKET").is_some() && (is_announced || paths.helper.is_some())
}

/// Creates the directory. Returns its absolute path, which the `framebuffer` link needs.
fn prepare_runtime_dir(path: &Path) -> io::Result<PathBuf> {
    fs::create_dir_all(path).context("create", path)?;
    path.canonicalize().context("find", path)
}

/// The group that gets the nodes. The default group is used only if we may give files to it.
fn group_of(config: &Config) -> Gid {
    let is_ours =
        |group: &Gid| geteuid().is_root() || getgroups().is_ok_and(|groups| groups.contains(group));
    config
        .group
        .or_else(|| config::find_group(config::DEFAULT_GROUP).filter(is_ours))
        .unwrap_or_else(getegid)
}

/// Returns whether there were none.
fn log_errors(errors: &[io::Error]) -> bool {
    for error in errors {
        log::error!("{error}");
    }
    errors.is_empty()
}

/// Makes a panic in any thread end the process, so that systemd restarts it. A daemon with a dead
/// thread would seem to run, and show nothing.
fn exit_on_panic() {
    std::panic::set_hook(Box::new(|panic| {
        log::error!("{panic}");
        log::logger().flush();
        std::process::abort();
    }));
}
