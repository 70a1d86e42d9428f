//! The thread that opens a port, and opens it again whenever it is lost.

use std::io;
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread;
use std::time::{Duration, Instant};

use log::Level;

use super::connection::{Connection, Ending};
use super::log_limiter::LogLimiter;
use super::port_context::PortContext;
use super::port_retry::{Retries, ends_with_event};
use super::port_watch::PortWatch;
use super::{FlowControl, LiveDisplay, PortSetup, port_error};
use crate::display::{Arrival, PortError, PortErrorKind};
use crate::files::describe;
use crate::link::PortAddress;
use crate::protocol::Model;

/// A stopping thread gets this long for queued bytes, and as long again for the last screen.
const STOP_GRACE: Duration = Duration::from_millis(500);
/// The end of a connection that lasted this long is always logged. Shorter ones may come from a
/// loose cable, so their repeats are not.
const STEADY_AFTER: Duration = Duration::from_secs(2);

/// The main thread's handle on one port's thread. Each port has a thread of its own, so that a slow
/// or stuck port delays no till and no other port.
pub struct PortThread {
    context: Arc<PortContext>,
    /// Disconnects once the thread has tried to open the port, or has applied new settings.
    ready: Receiver<()>,
    /// Disconnects once the thread has closed the port and is ending.
    ended: Receiver<()>,
}

impl PortThread {
    /// `displays` is one display, or several signs with different addresses. `arrival` applies
    /// only if the first try opens the port.
    pub fn start(
        setup: PortSetup,
        displays: Vec<Arc<LiveDisplay>>,
        arrival: Arrival,
    ) -> io::Result<PortThread> {
        let context = Arc::new(PortContext::new(setup)?);
        context.set_displays(displays);
        let (first_try, ready) = mpsc::channel();
        let (running, ended) = mpsc::channel::<()>();
        let worker = Worker {
            context: Arc::clone(&context),
            arrival,
            first_try: Some(first_try),
            log_limiter: LogLimiter::default(),
            failed_opens: 0,
            retries: Retries::new(Instant::now()),
            watch: None,
        };
        thread::Builder::new().name("port".to_owned()).spawn(move || {
            worker.run();
            drop(running);
        })?;
        Ok(PortThread { context, ready, ended })
    }

    pub fn address(&self) -> &PortAddress {
        &self.context.address
    }

    /// Applies `flow_control` and the displays' serial settings. The port stays open.
    pub fn reconfigure(&mut self, flow_control: FlowControl) {
        self.ready = self.context.reconfigure(flow_control);
    }

    /// Displays that the port already has are not disturbed. A closed port is tried at once.
    pub fn set_displays(&self, displays: Vec<Arc<LiveDisplay>>) {
        self.context.set_displays(displays);
        self.context.request_retry();
    }

    /// Waiting for this makes `status` right from the moment the daemon says that it is ready.
    pub fn wait_until_ready(&self, deadline: Instant) {
        let _ = self.ready.recv_timeout(deadline.saturating_duration_since(Instant::now()));
    }

    /// Stops the threads in parallel. One that is stuck in `open` is left to end by itself.
    pub fn stop_all(threads: Vec<PortThread>) {
        let send_until = Instant::now() + STOP_GRACE;
        let stop_by = send_until + STOP_GRACE;
        for thread in &threads {
            thread.context.request_stop(send_until, stop_by);
        }
        let give_up_at = stop_by + STOP_GRACE;
        for thread in threads {
            let _ = thread.ended.recv_timeout(give_up_at.saturating_duration_since(Instant::now()));
            // A stuck thread must not touch the displays when it wakes.
            thread.context.set_displays(Vec::new());
        }
    }
}

/// The state of the thread itself.
struct Worker {
    context: Arc<PortContext>,
    /// How the next connection counts.
    arrival: Arrival,
    /// Dropped after the first try, which ends [`PortThread::wait_until_ready`].
    first_try: Option<Sender<()>>,
    log_limiter: LogLimiter,
    /// Tries since the port was last open.
    failed_opens: u64,
    retries: Retries,
    /// It is started before a try, so that it reports whatever that try came too early for.
    watch: Option<PortWatch>,
}

/// Why the port is not open.
struct Failure {
    error: PortError,
    /// The watch will report when another try is worth making.
    awaits_event: bool,
}

impl Worker {
    fn run(mut self) {
        while self.context.stop_by().is_none() {
            let Some(model) = self.context.model() else {
                return;
            };
            let Err(Failure { error, awaits_event }) = self.open_and_serve(&model) else {
                break;
            };
            let now = Instant::now();
            let is_too_early = error.kind == PortErrorKind::Denied && self.retries.is_port_new(now);
            if !is_too_early {
                self.report(error);
            }
            self.first_try = None;
            self.wait_to_retry(now + self.retries.pause(awaits_event && !is_too_early, now));
        }
        self.context.change_displays(|display, now| display.disconnected(None, now));
    }

    /// Returns `Ok` only when the thread is asked to stop.
    fn open_and_serve(&mut self, model: &Model) -> Result<(), Failure> {
        let context = Arc::clone(&self.context);
        let address = &context.address;
        // There can be many tries, so only the first try is logged.
        if self.failed_opens == 0 {
            let (baud, framing) = (model.serial.baud, model.serial.framing);
            let name = model.name;
            context.log(
                Level::Debug,
                format_args!("opening {address}: {name}, {baud} baud {framing}"),
            );
        }
        let port = match address.open(model, &context.usb) {
            Ok(port) => port,
            Err(error) => {
                self.failed_opens += 1;
                return Err(Failure {
                    error: port_error::cannot_open(address, &error),
                    awaits_event: self.watch.is_some() && ends_with_event(address, &error),
                });
            }
        };
        let opened = Instant::now();
        self.log_opened(model);
        self.failed_opens = 0;
        self.watch = None;
        let connection = Connection::start(&context, port, model.serial, self.arrival);
        self.first_try = None;
        self.log_once(Level::Info, &format!("online on {address}"));
        match connection.serve() {
            Ending::Stopped => {
                context.log(Level::Debug, format_args!("closed {address}"));
                Ok(())
            }
            Ending::Lost(error) => {
                let duration = opened.elapsed();
                context.log(Level::Debug, format_args!("{address} failed after {duration:.1?}"));
                if duration >= STEADY_AFTER {
                    self.log_limiter = LogLimiter::default();
                    self.retries = Retries::new(Instant::now());
                }
                Err(Failure { error: port_error::lost(address, &error), awaits_event: false })
            }
        }
    }

    fn log_opened(&self, model: &Model) {
        let address = &self.context.address;
        let attempt = self.failed_opens + 1;
        self.context.log(Level::Debug, format_args!("opened {address} on try {attempt}"));
        if self.arrival == Arrival::PluggedIn && !model.power_up.is_zero() {
            let delay = model.power_up.as_millis();
            let message = format_args!("waiting {delay} ms for the device to power up");
            self.context.log(Level::Debug, message);
        }
    }

    fn report(&mut self, error: PortError) {
        self.context.change_displays(|display, now| {
            display.disconnected(Some(error.clone()), now);
        });
        self.log_once(Level::Warn, &error.message);
    }

    /// Waits until `retry_at`, a change on the way to the port, or a reload.
    fn wait_to_retry(&mut self, retry_at: Instant) {
        let context = Arc::clone(&self.context);
        // A port that comes back was plugged in, but a new network connection does not mean that
        // the device was switched off.
        if !matches!(context.address, PortAddress::Tcp { .. }) {
            self.arrival = Arrival::PluggedIn;
        }
        // When udev reports an unplugged device again, the main thread replaces this thread.
        let is_unplugged = matches!(context.address, PortAddress::Unplugged(_));
        let retry_at = (!is_unplugged).then_some(retry_at);
        if self.watch.is_none() {
            self.start_watch();
        }
        while retry_at.is_none_or(|due| Instant::now() < due) && context.stop_by().is_none() {
            // The next try opens the port with any new settings.
            context.take_reload();
            if self.watch.as_ref().is_some_and(PortWatch::has_changed) {
                self.retries.port_changed(Instant::now());
                break;
            }
            if context.take_retry_request() {
                break;
            }
            let _ = context.waker.wait([], retry_at);
        }
        self.start_watch();
    }

    fn start_watch(&mut self) {
        let PortContext { address, waker, .. } = &*self.context;
        self.watch = PortWatch::start(address, waker).unwrap_or_else(|error| {
            if self.failed_opens == 1 {
                let problem = describe(&error);
                let message = format_args!("cannot watch {address}, so it is polled: {problem}");
                self.context.log(Level::Debug, message);
            }
            None
        });
    }

    fn log_once(&mut self, level: Level, message: &str) {
        if self.log_limiter.allows(message, Instant::now()) {
            self.context.log(level, message);
        }
    }
}
