//! A stand-in for systemd, which keeps the daemon's descriptors from one start to the next. The guest
//! checks do the same with the real systemd.

use std::collections::BTreeMap;
use std::io::IoSliceMut;
use std::os::fd::{AsRawFd, FromRawFd, OwnedFd, RawFd};
use std::os::unix::net::UnixDatagram;
use std::os::unix::process::CommandExt;
use std::sync::{Arc, Mutex};
use std::thread;

use nix::fcntl::{FcntlArg, fcntl};
use nix::sys::signal::Signal;
use nix::sys::socket::{ControlMessageOwned, MsgFlags, recvmsg};

use super::{Daemon, eventually};

const FIRST_PASSED: RawFd = 3;
/// Above every number at which a descriptor is passed.
const FIRST_STORED: RawFd = 100;

#[derive(Default)]
struct Notified {
    store: BTreeMap<String, OwnedFd>,
    pings: usize,
    /// The messages that the test itself has sent.
    marks: usize,
}

/// A daemon under a service manager that has a descriptor store and a watchdog.
pub struct Service {
    pub daemon: Daemon,
    notified: Arc<Mutex<Notified>>,
}

impl Service {
    pub fn start(config: &str) -> Service {
        let daemon = Daemon::prepare(config, "info");
        let socket = UnixDatagram::bind(daemon.path("notify")).unwrap();
        let notified = Arc::<Mutex<Notified>>::default();
        let weak = Arc::downgrade(&notified);
        thread::spawn(move || {
            loop {
                let (text, descriptor) = receive(&socket);
                let Some(notified) = weak.upgrade() else { return };
                notified.lock().unwrap().take(&text, descriptor);
            }
        });
        let mut service = Service { daemon, notified };
        service.start_again();
        service
    }

    pub fn restart(&mut self, signal: Signal) {
        self.daemon.stop(signal);
        self.start_again();
    }

    #[allow(unsafe_code)]
    pub fn start_again(&mut self) {
        let names = self.stored_names();
        let numbers =
            Vec::from_iter(self.notified.lock().unwrap().store.values().map(AsRawFd::as_raw_fd));
        let mut command =
            self.daemon.serve_command_under(&["sh", "-c", "LISTEN_PID=$$ exec \"$@\"", "sh"]);
        command.env("NOTIFY_SOCKET", self.daemon.path("notify")).env("FDSTORE", "600");
        command.env("WATCHDOG_USEC", "60000");
        if !names.is_empty() {
            command.env("LISTEN_FDS", names.len().to_string());
            command.env("LISTEN_FDNAMES", names.join(":"));
        }
        let pass = move || {
            for (number, target) in numbers.iter().zip(FIRST_PASSED..) {
                // SAFETY: the child needs none of the descriptors that this replaces.
                unsafe { libc::dup2(*number, target) };
            }
            Ok(())
        };
        // SAFETY: `pass` only calls `dup2`, which is allowed after a fork.
        unsafe { command.pre_exec(pass) };
        self.daemon.restart_with(command);
    }

    pub fn stored_names(&self) -> Vec<String> {
        self.catch_up();
        self.notified.lock().unwrap().store.keys().cloned().collect()
    }

    pub fn stored(&self, name: &str) -> std::fs::File {
        self.catch_up();
        self.notified.lock().unwrap().store[name].try_clone().unwrap().into()
    }

    /// As `systemctl stop` does after the daemon has ended.
    pub fn empty_store(&self) {
        self.catch_up();
        self.notified.lock().unwrap().store.clear();
    }

    pub fn pings(&self) -> usize {
        self.catch_up();
        self.notified.lock().unwrap().pings
    }

    /// Waits until all that the daemon has sent so far has been read.
    fn catch_up(&self) {
        let marks = || self.notified.lock().unwrap().marks;
        let before = marks();
        self.mark();
        eventually(|| marks() > before, true);
    }

    fn mark(&self) {
        UnixDatagram::unbound().unwrap().send_to(b"MARK=1", self.daemon.path("notify")).unwrap();
    }
}

impl Drop for Service {
    /// A stored mount that nobody serves would hang the removal of the directory.
    fn drop(&mut self) {
        self.empty_store();
        self.notified = Arc::default();
        self.mark();
    }
}

impl Notified {
    fn take(&mut self, text: &str, descriptor: Option<OwnedFd>) {
        let says = |line: &str| text.lines().any(|it| it == line);
        let name = text.lines().find_map(|line| line.strip_prefix("FDNAME="));
        if says("FDSTORE=1") {
            let earlier = self.store.insert(name.unwrap().to_owned(), descriptor.unwrap());
            assert!(earlier.is_none(), "{name:?} was stored twice");
        } else if says("FDSTOREREMOVE=1") {
            self.store.remove(name.unwrap());
        }
        self.pings += usize::from(says("WATCHDOG=1"));
        self.marks += usize::from(says("MARK=1"));
    }
}

#[allow(unsafe_code)]
fn receive(socket: &UnixDatagram) -> (String, Option<OwnedFd>) {
    let (mut bytes, mut control) = ([0; 1024], nix::cmsg_space!([RawFd; 1]));
    let mut parts = [IoSliceMut::new(&mut bytes)];
    let flags = MsgFlags::MSG_CMSG_CLOEXEC;
    let packet = recvmsg::<()>(socket.as_raw_fd(), &mut parts, Some(&mut control), flags).unwrap();
    let descriptor = packet.cmsgs().unwrap().next().map(|message| {
        let ControlMessageOwned::ScmRights(numbers) = message else { panic!("{message:?}") };
        // SAFETY: the kernel has just made this descriptor, and `fcntl` then makes another.
        unsafe {
            let low = OwnedFd::from_raw_fd(numbers[0]);
            OwnedFd::from_raw_fd(fcntl(&low, FcntlArg::F_DUPFD_CLOEXEC(FIRST_STORED)).unwrap())
        }
    });
    let length = packet.bytes;
    (String::from_utf8_lossy(&bytes[..length]).into_owned(), descriptor)
}
