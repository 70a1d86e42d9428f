//! Passes a mount's requests to fuser and its answers back, so that the next daemon can take over
//! at any moment.
//!
//! Before Linux 6.9 the kernel never repeats a request, and its caller cannot even be killed until
//! it is answered. fuser reads requests into memory that ends with the process, so this module
//! reads them instead. It also carries out the writes itself, since a step through another thread
//! would delay every till.

mod kept;
mod queue;
mod requests;
mod session;
mod slow_writes;

pub use kept::MountDescriptors;

use std::fs::File;
use std::io::{self, ErrorKind, Read, Write};
use std::os::fd::AsFd;
use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use nix::errno::Errno;
use nix::poll::PollFlags;

use super::Nodes;
use super::abi::{self, KernelRequest, Operation};
use super::table::Node;
use super::tree::locate;
use crate::files::describe;
use crate::live::{Waker, failure, lock};
use crate::slot_file::SlotFile;
use kept::MountState;
use queue::RequestQueue;
use requests::RequestFile;
use session::{FuserSession, LONGEST_ANSWER};
use slow_writes::SlowWrites;

/// A request that so many daemons have tried again without an answer may be what ends them.
const MOST_RETRIES: u8 = 3;
/// How long a stop waits for the requests that are being carried out.
const STOP_TIME: Duration = Duration::from_secs(1);
/// The kernel's IDs start at 2 and only grow, so they never reach this one.
const PING_ID: u64 = u64::MAX - 1;

struct QueuedRequest {
    message: Vec<u8>,
    /// Whether an earlier daemon read it.
    is_left_over: bool,
}

/// The requests that have been read and not answered.
struct Unanswered {
    file: RequestFile,
    queue: RequestQueue<QueuedRequest>,
    is_stopped: bool,
}

/// Serves one mount. One thread reads its requests, and another passes on fuser's answers.
pub struct Relay {
    nodes: Nodes,
    device: File,
    unanswered: Mutex<Unanswered>,
    answered: Condvar,
    slow_writes: Mutex<SlowWrites>,
    /// Wakes the thread that reads the requests.
    waker: Waker,
}

impl Relay {
    /// Goes on from where the last daemon stopped, if there was one. `on_end` is called when the
    /// mount is gone and its last node has been closed.
    pub fn start(
        nodes: Nodes,
        mount: &MountDescriptors,
        on_end: impl FnOnce() + Send + 'static,
    ) -> io::Result<Arc<Relay>> {
        let (mut state_file, state) = SlotFile::of(mount.state.try_clone()?);
        let mut state: MountState = state.unwrap_or_default();
        if state.init.is_empty() {
            state.init = read_init(&mount.device)?;
            state_file.save(&state)?;
        }
        let (session, init_answer) = FuserSession::start(&nodes, &state.init)?;
        let (file, left_over) = RequestFile::open(&mount.requests)?;
        let mut unanswered = Unanswered { file, queue: RequestQueue::new(), is_stopped: false };
        for message in left_over {
            unanswered.add(QueuedRequest { message, is_left_over: true });
        }
        let relay = Arc::new(Relay {
            nodes,
            device: mount.device.try_clone()?,
            unanswered: Mutex::new(unanswered),
            answered: Condvar::new(),
            slow_writes: Mutex::default(),
            waker: Waker::new()?,
        });
        relay.send(&init_answer);
        // They poll again, and so become known to this daemon.
        for poll_id in state.pollers.values() {
            relay.send(&abi::wake_poller(*poll_id));
        }

        let (answers, socket) = (Arc::clone(&relay), session.socket.try_clone()?);
        spawn("answers", move || answers.pass_on_answers(&socket))?;
        let mut reader = Reader { relay: Arc::clone(&relay), session, state, state_file };
        spawn("requests", move || {
            reader.run()?;
            on_end();
            reader.session.end();
            Ok(())
        })?;
        Ok(relay)
    }

    /// Sends a request of its own through the threads. Returns when that, and every request that was
    /// unanswered before it, has been answered.
    pub fn ping(&self) {
        let mut unanswered = lock(&self.unanswered);
        unanswered
            .add(QueuedRequest { message: abi::statfs_request(PING_ID), is_left_over: false });
        self.waker.wake();
        let awaited = Vec::from_iter(unanswered.queue.ids());
        let is_pending =
            |it: &mut Unanswered| !it.is_stopped && it.queue.ids().any(|id| awaited.contains(&id));
        drop(self.answered.wait_while(unanswered, is_pending));
    }

    /// Finishes what is being carried out, and leaves all other requests for the next daemon.
    pub fn stop(&self) {
        let mut unanswered = lock(&self.unanswered);
        unanswered.is_stopped = true;
        self.answered.notify_all();
        let is_running = |it: &mut Unanswered| it.queue.running().next().is_some();
        let outcome = self.answered.wait_timeout_while(unanswered, STOP_TIME, is_running);
        drop(outcome.unwrap_or_else(PoisonError::into_inner));
    }

    fn pass_on_answers(&self, mut socket: &File) -> io::Result<()> {
        let mut buffer = vec![0; LONGEST_ANSWER];
        loop {
            let length = match socket.read(&mut buffer) {
                Err(error) if error.kind() == ErrorKind::Interrupted => continue,
                outcome => outcome?,
            };
            match abi::answered_id(&buffer[..length]) {
                None => return Ok(()),
                Some(abi::NOTIFICATION_ID) => self.send(&buffer[..length]),
                Some(id) => self.answer(id, &buffer[..length]),
            }
        }
    }

    fn answer(&self, id: u64, message: &[u8]) {
        let mut unanswered = lock(&self.unanswered);
        // A display that is stopping fails each `fsync`. The next daemon may do better.
        if unanswered.is_stopped && !unanswered.queue.running().any(|running| running == id) {
            return;
        }
        self.send(message);
        if unanswered.queue.has_waiting() || !unanswered.file.has_room() {
            self.waker.wake();
        }
        unanswered.file.erase(id);
        unanswered.queue.remove(id);
        self.answered.notify_all();
    }

    /// The kernel refuses an answer that nobody waits for, such as one that the last daemon has
    /// given already. A mount that has ended is noticed at the next read.
    fn send(&self, message: &[u8]) {
        let _ = (&self.device).write(message);
    }

    fn write(&self, message: &[u8]) {
        if let Some(KernelRequest { id, inode, operation: Operation::Write(write), .. }) =
            KernelRequest::parse(message)
        {
            let started = Instant::now();
            let outcome = self.nodes.carry_out_write(id, inode, &write);
            lock(&self.slow_writes).record(inode, started, Instant::now());
            self.answer(id, &abi::answer(id, outcome.map(|()| abi::written(write.bytes.len()))));
        }
    }
}

impl Unanswered {
    fn add(&mut self, request: QueuedRequest) {
        let Some(KernelRequest { id, inode, operation, .. }) =
            KernelRequest::parse(&request.message)
        else {
            return;
        };
        let (display, node) = locate(inode).unzip();
        let holds_display = match operation {
            // It needs no answer, and nothing is stored for an inode.
            Operation::Forget => return self.file.erase(id),
            // These two can take long, and do not lock the display meanwhile.
            Operation::Sync => false,
            Operation::Write(_) => node.flatten() != Some(Node::Bitmap),
            _ => true,
        };
        self.queue.add(id, display, holds_display, request);
    }
}

/// The thread that reads the requests and starts them.
struct Reader {
    relay: Arc<Relay>,
    session: FuserSession,
    state: MountState,
    state_file: SlotFile,
}

impl Reader {
    /// Returns when the mount has ended.
    fn run(&mut self) -> io::Result<()> {
        let relay = Arc::clone(&self.relay);
        loop {
            let mut unanswered = lock(&relay.unanswered);
            let is_serving = !unanswered.is_stopped;
            if is_serving && let Some(request) = unanswered.queue.start_next() {
                drop(unanswered);
                self.start(request)?;
                continue;
            }
            let can_read = is_serving && unanswered.file.has_room();
            drop(unanswered);
            if !can_read {
                relay.waker.wait([], None)?;
                continue;
            }
            let [events] = relay.waker.wait([(relay.device.as_fd(), PollFlags::POLLIN)], None)?;
            if events.is_empty() {
                continue;
            }
            let mut unanswered = lock(&relay.unanswered);
            match unanswered.file.receive(&relay.device) {
                Ok(Some(message)) => unanswered.add(QueuedRequest { message, is_left_over: false }),
                Ok(None) => {}
                Err(error) => match error.raw_os_error().map(Errno::from_raw) {
                    // The caller went away before its request could be read.
                    Some(Errno::EAGAIN | Errno::EINTR | Errno::ENOENT) => {}
                    Some(Errno::ENODEV | Errno::ECONNABORTED) => {
                        unanswered.is_stopped = true;
                        relay.answered.notify_all();
                        return Ok(());
                    }
                    _ => return Err(error),
                },
            }
        }
    }

    fn start(&mut self, QueuedRequest { message, is_left_over }: QueuedRequest) -> io::Result<()> {
        let Some(KernelRequest { id, inode, operation, .. }) = KernelRequest::parse(&message)
        else {
            return Ok(());
        };
        let relay = &self.relay;
        if is_left_over && lock(&relay.unanswered).file.count_retry(id) > MOST_RETRIES {
            log::error!("a call on a node has failed: {MOST_RETRIES} restarts did not answer it");
            relay.answer(id, &abi::answer(id, Err(Errno::EIO)));
            return Ok(());
        }
        let has_other_pollers = match operation {
            Operation::Write(write) => {
                let length = write.bytes.len();
                let may_be_slow = lock(&relay.slow_writes).expects(inode, length, Instant::now());
                if !may_be_slow && relay.nodes.is_quick(inode) {
                    relay.write(&message);
                } else {
                    start_slow_write(relay, message);
                }
                return Ok(());
            }
            Operation::Poll { handle, poll_id: Some(poll_id) } => {
                self.state.pollers.insert(handle, poll_id).is_none()
            }
            Operation::Release { handle } => self.state.pollers.remove(&handle).is_some(),
            _ => false,
        };
        if has_other_pollers && let Err(error) = self.state_file.save(&self.state) {
            log::warn!("a `poll` on a node will not outlast a restart: {}", describe(&error));
        }
        (&self.session.socket).write_all(&message)
    }
}

/// The queue limits these threads to one for each display, and the kernel allows only one more, for
/// `bitmap`. If none can be started, this thread does the write.
fn start_slow_write(relay: &Arc<Relay>, message: Vec<u8>) {
    let message = Arc::new(message);
    let (writer, copy) = (Arc::clone(relay), Arc::clone(&message));
    if thread::Builder::new().name("write".to_owned()).spawn(move || writer.write(&copy)).is_err() {
        relay.write(&message);
    }
}

/// The kernel has queued this request by the time that the mount exists.
fn read_init(mut device: &File) -> io::Result<Vec<u8>> {
    let mut message = vec![0; abi::BUFFER_SIZE];
    let length = device.read(&mut message)?;
    message.truncate(length);
    Ok(message)
}

fn spawn(name: &str, work: impl FnOnce() -> io::Result<()> + Send + 'static) -> io::Result<()> {
    let run = || {
        if let Err(error) = work() {
            failure::stop_daemon(format!("the nodes failed: {}", describe(&error)));
        }
    };
    thread::Builder::new().name(name.to_owned()).spawn(run).map(drop)
}
