//! The displays of a running daemon, as any other program finds them.

use std::fs;
use std::io::{self, ErrorKind};
use std::path::Path;
use std::sync::mpsc;
use std::thread;
use std::time::{Duration, Instant};

use nix::sys::signal::{SigSet, SigmaskHow};
use nix::sys::statfs::{FUSE_SUPER_MAGIC, statfs};

use crate::daemon::{display_dir, mount_point};
use crate::files::describe;

/// A daemon answers in microseconds; one that takes this long is frozen.
const ANSWER_TIME: Duration = Duration::from_secs(5);

/// What a display's `status` node said.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Status(Vec<(String, String)>);

impl Status {
    pub fn parse(text: &str) -> Status {
        let pairs = text.lines().filter_map(|line| line.split_once('='));
        Status(pairs.map(|(key, value)| (key.to_owned(), value.to_owned())).collect())
    }

    /// Empty if the key is missing.
    pub fn get(&self, key: &str) -> &str {
        self.0.iter().find(|(name, _)| name == key).map_or("", |(_, value)| value)
    }

    pub fn is_online(&self) -> bool {
        self.get("state") == "online"
    }
}

/// In rising order. Only the links are looked at, so those of a killed daemon count too.
pub fn numbers(root: &Path) -> Vec<u8> {
    (0..=u8::MAX).filter(|&number| display_dir(root, number).symlink_metadata().is_ok()).collect()
}

/// The displays that a user named, once each, or else all of them. Having none is an error.
pub fn choose(root: &Path, named: &[u8]) -> io::Result<Vec<u8>> {
    let mut chosen = if named.is_empty() { numbers(root) } else { named.to_vec() };
    chosen.sort_unstable();
    chosen.dedup();
    if chosen.is_empty() {
        let problem = format!("there is no display in {}; try `poledisp doctor`", root.display());
        return Err(io::Error::new(ErrorKind::NotFound, problem));
    }
    Ok(chosen)
}

/// Each display's status, in the order of `numbers`. A frozen daemon gives [`ErrorKind::TimedOut`].
pub fn statuses(root: &Path, numbers: &[u8]) -> Vec<(u8, io::Result<Status>)> {
    let deadline = Instant::now() + ANSWER_TIME;
    let status = |number| {
        let path = display_dir(root, number).join("status");
        ask(deadline, || fs::read_to_string(path)).map(|text| Status::parse(&text))
    };
    numbers.iter().map(|&number| (number, status(number))).collect()
}

/// Whether a daemon answers, be it with no displays. With no mount it is [`ErrorKind::NotFound`].
pub fn ping(root: &Path) -> io::Result<()> {
    let mount = mount_point(root);
    let kind = ask(Instant::now() + ANSWER_TIME, move || Ok(statfs(&mount)?.filesystem_type()))?;
    if kind == FUSE_SUPER_MAGIC { Ok(()) } else { Err(ErrorKind::NotFound.into()) }
}

/// A request to the mount cannot be timed out, so a thread makes it and may be left behind.
fn ask<T: Send + 'static>(
    deadline: Instant,
    request: impl FnOnce() -> io::Result<T> + Send + 'static,
) -> io::Result<T> {
    let (answer, answers) = mpsc::channel();
    spawn_without_signals(move || drop(answer.send(request())))?;
    let left = deadline.saturating_duration_since(Instant::now());
    answers.recv_timeout(left).unwrap_or_else(|_| Err(ErrorKind::TimedOut.into()))
}

/// The main thread may come to read signals from a descriptor, and no other must get them first.
pub fn spawn_without_signals(work: impl FnOnce() + Send + 'static) -> io::Result<()> {
    let before = SigSet::all().thread_swap_mask(SigmaskHow::SIG_BLOCK)?;
    let outcome = thread::Builder::new().spawn(work);
    before.thread_set_mask()?;
    outcome.map(drop)
}

/// Why a display's nodes cannot be used, in words that say what to do next.
pub fn explain(root: &Path, number: u8, error: &io::Error) -> io::Error {
    let cause = match error.kind() {
        ErrorKind::NotFound => "no such display".to_owned(),
        ErrorKind::NotConnected | ErrorKind::ConnectionAborted => "the daemon has died".to_owned(),
        ErrorKind::TimedOut => "the daemon does not answer".to_owned(),
        _ => describe(error),
    };
    let directory = display_dir(root, number);
    io::Error::new(error.kind(), format!("{}: {cause}; try `poledisp doctor`", directory.display()))
}
