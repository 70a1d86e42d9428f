//! Starts, changes and stops displays and their ports.

use std::collections::BTreeMap;
use std::io;
use std::sync::Arc;
use std::time::{Duration, Instant};

use nix::unistd::Gid;

use super::config::{DisplayConfig, links_of};
use super::directory::has_link;
use super::privileged::Privileged;
use super::reload_plan::{ReloadAction, ReloadPlan, Running};
use super::store::{self, Inherited};
use super::{Paths, replace};
use crate::display::{Arrival, Obstacle, Replacement, Setup};
use crate::link::PortAddress;
use crate::live::{Clock, DisplayFiles, LiveDisplay, PortThread};
use crate::nodes::Tree;
use crate::nodes::tty::{TtyDescriptors, Ttys};

/// How long to wait for ports to open before saying that we are ready.
const FIRST_TRY_TIME: Duration = Duration::from_millis(500);
/// How often to try again to replace a port that is in use. Nothing reports that it was closed.
const REPLACE_RETRY_TIME: Duration = Duration::from_secs(2);

struct RunningDisplay {
    config: DisplayConfig,
    live: Arc<LiveDisplay>,
}

/// A port's thread, and the numbers of the displays on that port.
struct RunningPort {
    thread: PortThread,
    numbers: Vec<u8>,
}

impl RunningPort {
    fn has(&self, number: u8) -> bool {
        self.numbers.contains(&number)
    }
}

/// Holds every running display and port. A start, a reload and a udev event all give it the list of
/// displays that there should be, so all three work the same way.
pub struct Supervisor {
    paths: Paths,
    tree: Arc<Tree>,
    clock: Arc<Clock>,
    displays: BTreeMap<u8, RunningDisplay>,
    /// Kept when a display is removed, because a stored mode may be in memory only.
    files: BTreeMap<u8, DisplayFiles>,
    ports: Vec<RunningPort>,
    ttys: Arc<Ttys>,
    inherited: Inherited,
    privileged: Privileged,
    replace_again_at: Option<Instant>,
}

impl Supervisor {
    pub fn new(
        paths: Paths,
        privileged: Privileged,
        tree: Arc<Tree>,
        inherited: Inherited,
    ) -> io::Result<Supervisor> {
        let ttys = Ttys::new(&paths.runtime_dir);
        let opened = Arc::clone(&ttys);
        tree.before_tty_opens(move || opened.reset_closed_ptys());
        Ok(Supervisor {
            ttys,
            inherited,
            paths,
            tree,
            clock: Clock::start()?,
            displays: BTreeMap::new(),
            files: BTreeMap::new(),
            ports: Vec::new(),
            privileged,
            replace_again_at: None,
        })
    }

    pub fn privileged(&mut self) -> &mut Privileged {
        &mut self.privileged
    }

    pub fn ttys(&self) -> Arc<Ttys> {
        Arc::clone(&self.ttys)
    }

    pub fn count(&self) -> usize {
        self.displays.len()
    }

    pub fn has(&self, number: u8) -> bool {
        self.displays.contains_key(&number)
    }

    /// Removes the links that the last daemon left for displays that have not come back.
    pub fn unlink_absent_displays(&self) {
        let is_stale = |number: &u8| !self.has(*number) && has_link(&self.paths.root, *number);
        (0..=u8::MAX).filter(is_stale).for_each(|number| self.privileged.unlink(number));
    }

    /// Makes the links and files of the running displays again, where they are lost or damaged.
    pub fn mend(&self) -> Vec<io::Error> {
        let outcomes = self.displays.iter().flat_map(|(&number, display)| {
            [self.privileged.link(number), display.live.mend_files(), self.ttys.mend_files(number)]
        });
        outcomes.filter_map(Result::err).collect()
    }

    /// Makes the running displays equal to `wanted`, by carrying out a [`ReloadPlan`]. A display that
    /// cannot be started does not stop the others; its error is returned.
    pub fn apply(
        &mut self,
        wanted: &[DisplayConfig],
        group: Gid,
        arrival: Arrival,
    ) -> Vec<io::Error> {
        let plan = ReloadPlan::new(&self.running(), wanted);
        for (config, action) in &plan.wanted {
            log::debug!("poledisp{}: {action}", config.number);
        }
        self.tree.set_group(group.as_raw());
        // All old ports are closed before any new one is opened, so that displays can swap ports.
        self.leave_ports_unless(|number| plan.keeps_port(number));
        for &number in &plan.removed {
            self.remove(number);
        }
        let mut errors = Vec::new();
        for &(config, action) in &plan.wanted {
            if let Err(error) = self.carry_out(config, action, group, arrival) {
                errors.push(error);
            }
        }
        self.inherited.forget_untaken();
        self.privileged.set_links(&links_of(self.displays.values().map(|display| &display.config)));
        self.replace_ports();
        if arrival == Arrival::AtStart {
            let deadline = Instant::now() + FIRST_TRY_TIME;
            for port in &self.ports {
                port.thread.wait_until_ready(deadline);
            }
        }
        errors
    }

    /// When to call [`Supervisor::replace_ports`], because a port was in use.
    pub fn replace_again_at(&self) -> Option<Instant> {
        self.replace_again_at
    }

    /// Puts the `replaces` keys into force, as far as the ports allow it now.
    pub fn replace_ports(&mut self) {
        let wanted = replace::wanted_by(self.displays.values().map(|display| &display.config));
        let tty_of = |number| {
            let live = &self.displays.get(&number)?.live;
            live.inspect(|state| state.tty.as_ref().map(|tty| tty.path.clone()))
        };
        let mut outcomes = self.privileged.replace_ports(&wanted, tty_of);
        let mut refusals = outcomes.values().filter_map(|outcome| outcome.as_ref().err());
        let may_pass = refusals.any(|it| matches!(it.obstacle, Obstacle::Busy | Obstacle::Getty));
        self.replace_again_at = may_pass.then(|| Instant::now() + REPLACE_RETRY_TIME);
        for (number, RunningDisplay { config, live }) in &self.displays {
            let replacement = config.replaces.clone().zip(outcomes.remove(number));
            set_replacement(live, replacement.map(|(path, outcome)| Replacement { path, outcome }));
        }
    }

    fn running(&self) -> Vec<Running<'_>> {
        let configs = self.displays.values().map(|display| &display.config);
        configs
            .map(|config| Running {
                config,
                has_port: self.ports.iter().any(|port| port.has(config.number)),
            })
            .collect()
    }

    /// Takes displays off their ports, and closes each port that has none left.
    fn leave_ports_unless(&mut self, stays: impl Fn(u8) -> bool) {
        let mut unused = Vec::new();
        for mut port in std::mem::take(&mut self.ports) {
            port.numbers.retain(|number| stays(*number));
            if port.numbers.is_empty() {
                unused.push(port.thread);
            } else {
                port.thread.set_displays(live_displays(&self.displays, &port.numbers));
                self.ports.push(port);
            }
        }
        PortThread::stop_all(unused);
    }

    fn remove(&mut self, number: u8) {
        if let Some(display) = self.displays.remove(&number) {
            self.privileged.unlink(number);
            self.tree.remove(number);
            self.ttys.remove(number);
            store::forget_tty(number);
            display.live.remove();
            log::info!("{}: removed", display.live);
        }
    }

    fn carry_out(
        &mut self,
        config: &DisplayConfig,
        action: ReloadAction,
        group: Gid,
        arrival: Arrival,
    ) -> io::Result<()> {
        let files = self.files_of(config.number);
        let model = files.stored_mode.model_at(&config.port.address, &config.setup.model);
        let setup = Setup { model, ..config.setup.clone() };
        let live = match self.displays.get(&config.number) {
            Some(display) => {
                // A mode that a verb has stored stays with the device on the old port.
                let has_other_mode = action == ReloadAction::ChangePort
                    && display.live.inspect(|state| *state.display.model() != setup.model);
                if display.config.setup != config.setup || has_other_mode {
                    display.live.reconfigure(setup);
                }
                Arc::clone(&display.live)
            }
            None => self.start_display(config.number, setup, files)?,
        };
        // The group may have changed even if the display has not.
        if let Err(error) = self.privileged.give_mirror_to_group(&live.files.mirror, group) {
            live.warn(error);
        }
        // Only a warning, since the other nodes work without `tty`.
        if let Err(error) = self.provide_tty(&live, group) {
            live.warn(format_args!("tty: {error}"));
        }
        self.displays.insert(config.number, RunningDisplay { config: config.clone(), live });
        if !action.keeps_port() {
            self.join_port(config, arrival)?;
        } else if action == ReloadAction::Reconfigure
            && let Some(port) = self.ports.iter_mut().find(|port| port.has(config.number))
        {
            port.thread.reconfigure(config.port.flow_control);
        }
        Ok(())
    }

    fn files_of(&mut self, number: u8) -> DisplayFiles {
        let Paths { runtime_dir, state_dir, .. } = &self.paths;
        let new = || DisplayFiles::new(number, runtime_dir, state_dir);
        self.files.entry(number).or_insert_with(new).clone()
    }

    fn start_display(
        &self,
        number: u8,
        setup: Setup,
        files: DisplayFiles,
    ) -> io::Result<Arc<LiveDisplay>> {
        let live = LiveDisplay::start(number, setup, files, Arc::clone(&self.clock))?;
        self.tree.insert(Arc::clone(&live));
        self.privileged.link(number).inspect_err(|_| self.tree.remove(number))?;
        Ok(live)
    }

    /// A display keeps the tty that it has, or the one that the last daemon left, so that a till's
    /// open handle keeps working. Only otherwise does it get a new one.
    fn provide_tty(&mut self, live: &Arc<LiveDisplay>, group: Gid) -> io::Result<()> {
        let path = || live.inspect(|state| state.tty.as_ref().map(|tty| tty.path.clone()));
        if path().is_none() {
            let inherited = self.inherited.take_tty(live.number);
            let is_resumed =
                inherited.is_some_and(|device| self.ttys.add(live, &device, true).is_ok());
            if !is_resumed {
                store::forget_tty(live.number);
                let device = self.new_tty_device(live)?;
                self.ttys.add(live, &device, false)?;
                store::store_tty(live.number, &device);
            }
        }
        path().map_or(Ok(()), |path| self.privileged.give_tty_to_group(live.number, &path, group))
    }

    fn new_tty_device(&self, live: &LiveDisplay) -> io::Result<TtyDescriptors> {
        match self.privileged.create_cuse(live.number) {
            Some(Ok(channel)) => return Ok(TtyDescriptors::Cuse(channel)),
            Some(Err(error)) => log::info!("{live}: tty is a pty: {error}"),
            None => {}
        }
        TtyDescriptors::new_pty()
    }

    /// Adds the display to its port's thread, and starts that thread if there is none.
    fn join_port(&mut self, config: &DisplayConfig, arrival: Arrival) -> io::Result<()> {
        // Each simulated display is a device of its own.
        let can_share = config.port.address != PortAddress::Sim;
        let running =
            self.ports.iter_mut().find(|port| *port.thread.address() == config.port.address);
        if can_share && let Some(port) = running {
            log::debug!(
                "poledisp{}: shares {} with other signs",
                config.number,
                config.port.address
            );
            port.numbers.push(config.number);
            port.thread.set_displays(live_displays(&self.displays, &port.numbers));
        } else {
            let numbers = vec![config.number];
            let displays = live_displays(&self.displays, &numbers);
            let thread = PortThread::start(config.port.clone(), displays, arrival)?;
            self.ports.push(RunningPort { thread, numbers });
        }
        Ok(())
    }
}

impl Drop for Supervisor {
    fn drop(&mut self) {
        // The ttys stop first, so that what a till writes from now on waits for the next daemon.
        self.ttys.stop();
        self.leave_ports_unless(|_| false);
        for display in self.displays.values() {
            display.live.stop();
        }
    }
}

/// Puts `replacement` into the display's `status`, and logs it if it is news.
fn set_replacement(live: &LiveDisplay, replacement: Option<Replacement>) {
    if live.inspect(|state| state.replacement == replacement) {
        return;
    }
    if let Some(Replacement { path, outcome }) = &replacement {
        let path = path.display();
        match outcome {
            Ok(()) => log::info!("{live}: {path} now leads to its tty"),
            Err(refusal) => log::warn!("{live}: cannot replace {path}: {}", refusal.reason),
        }
    }
    live.change(|state, _| state.replacement = replacement);
}

fn live_displays(displays: &BTreeMap<u8, RunningDisplay>, numbers: &[u8]) -> Vec<Arc<LiveDisplay>> {
    numbers
        .iter()
        .filter_map(|number| displays.get(number))
        .map(|display| Arc::clone(&display.live))
        .collect()
}
