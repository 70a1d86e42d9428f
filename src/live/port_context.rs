//! What a port's thread shares with the main thread.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, Sender};
use std::sync::{Arc, Mutex};
use std::time::Instant;
use std::{fmt, io};

use super::{FlowControl, LiveDisplay, State, Waker, lock};
use crate::display::{Display, Now};
use crate::link::{PortAddress, UsbSettings};
use crate::protocol::Model;

/// The configuration of a port. Displays with the same address share one port.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PortSetup {
    pub address: PortAddress,
    pub flow_control: FlowControl,
    pub usb: UsbSettings,
}

impl PortSetup {
    /// A port with no settings of the user's.
    pub fn at(address: PortAddress) -> PortSetup {
        PortSetup { address, flow_control: FlowControl::None, usb: UsbSettings::default() }
    }
}

/// How the main thread tells a port's thread which displays to serve and when to stop. The port's
/// thread may be stuck in I/O at any time, so the main thread only leaves values here and wakes it.
pub struct PortContext {
    pub address: PortAddress,
    pub usb: UsbSettings,
    pub waker: Arc<Waker>,
    flow_control: Mutex<FlowControl>,
    displays: Mutex<Arc<[Arc<LiveDisplay>]>>,
    /// `Some` while a reload waits for the thread to apply new settings. Dropping it ends the wait.
    reload: Mutex<Option<Sender<()>>>,
    is_retry_requested: AtomicBool,
    stop_by: Mutex<Option<Instant>>,
}

impl PortContext {
    pub fn new(setup: PortSetup) -> io::Result<PortContext> {
        Ok(PortContext {
            address: setup.address,
            usb: setup.usb,
            flow_control: Mutex::new(setup.flow_control),
            waker: Arc::new(Waker::new()?),
            displays: Mutex::new([].into()),
            reload: Mutex::default(),
            is_retry_requested: AtomicBool::new(false),
            stop_by: Mutex::default(),
        })
    }

    pub fn displays(&self) -> Arc<[Arc<LiveDisplay>]> {
        Arc::clone(&lock(&self.displays))
    }

    /// Displays that the port already has are not disturbed, and those that leave it go offline.
    pub fn set_displays(&self, displays: Vec<Arc<LiveDisplay>>) {
        let port_displays: Arc<[_]> = displays.iter().map(Arc::downgrade).collect();
        for display in &displays {
            display.change_from_port(|state, _| {
                state.port = self.address.to_string();
                state.port_waker = Some(Arc::clone(&self.waker));
                *lock(&display.port_displays) = Arc::clone(&port_displays);
                state.display.joined_port();
            });
        }
        let staying: Arc<[_]> = displays.into();
        let before = std::mem::replace(&mut *lock(&self.displays), Arc::clone(&staying));
        for display in before.iter().filter(|old| !staying.iter().any(|it| Arc::ptr_eq(it, old))) {
            display.change_from_port(|state, now| {
                if self.serves(state) {
                    state.port_waker = None;
                    *lock(&display.port_displays) = Arc::default();
                    state.display.disconnected(None, now);
                }
            });
        }
        self.waker.wake();
    }

    pub fn flow_control(&self) -> FlowControl {
        *lock(&self.flow_control)
    }

    /// Asks the thread to apply `flow_control` and the displays' serial settings to the open port.
    /// The result disconnects once it has, or if the port is not open.
    pub fn reconfigure(&self, flow_control: FlowControl) -> Receiver<()> {
        let (reload, applied) = mpsc::channel();
        *lock(&self.flow_control) = flow_control;
        *lock(&self.reload) = Some(reload);
        self.waker.wake();
        applied
    }

    pub fn take_reload(&self) -> Option<Sender<()>> {
        lock(&self.reload).take()
    }

    /// Ends the thread's wait for the next try to open the port.
    pub fn request_retry(&self) {
        self.is_retry_requested.store(true, Ordering::SeqCst);
        self.waker.wake();
    }

    pub fn take_retry_request(&self) -> bool {
        self.is_retry_requested.swap(false, Ordering::SeqCst)
    }

    /// Signs on one port have the same serial settings, so the first one's model will do.
    pub fn model(&self) -> Option<Model> {
        Some(self.displays().first()?.inspect(|state| state.display.model().clone()))
    }

    pub fn has_printer(&self) -> bool {
        let has_printer = |state: &State| state.display.setup().has_printer();
        self.displays().iter().any(|display| display.inspect(has_printer))
    }

    /// False if a reload has removed the display, or moved it to another port.
    pub fn serves(&self, state: &State) -> bool {
        state.is_served()
            && state.port_waker.as_ref().is_some_and(|waker| Arc::ptr_eq(waker, &self.waker))
    }

    /// The time by which the thread has to stop. `None` until it is asked to.
    pub fn stop_by(&self) -> Option<Instant> {
        *lock(&self.stop_by)
    }

    /// Queued bytes may be sent until `send_until`. The rest of the time is for the last screen.
    pub fn request_stop(&self, send_until: Instant, stop_by: Instant) {
        self.change_displays(|display, _| display.closing(send_until));
        *lock(&self.stop_by) = Some(stop_by);
        self.waker.wake();
    }

    /// Tells each display on the port about something that happened to the port.
    pub fn change_displays(&self, change: impl Fn(&mut Display, Now)) {
        for display in self.displays().iter() {
            display.change_from_port(|state, now| {
                if self.serves(state) {
                    change(&mut state.display, now);
                }
            });
        }
    }

    /// Logs `message` under the name of each display on the port.
    pub fn log(&self, level: log::Level, message: impl fmt::Display) {
        if log::log_enabled!(level) {
            for display in self.displays().iter() {
                log::log!(level, "{display}: {message}");
            }
        }
    }
}
