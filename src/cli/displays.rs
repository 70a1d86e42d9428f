//! The displays of a running daemon, as any other program finds them.

use std::fs;
use std::io::{self, ErrorKind};
use std::path::Path;
use std::sync::mpsc;
use std::thread;
use std::time::{Duration, Instant};

use crate::daemon::display_dir;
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
}

/// In rising order. Only the links are looked at, so those of a killed daemon count too.
pub fn numbers(root: &Path) -> Vec<u8> {
    (0..=u8::MAX).filter(|&number| display_dir(root, number).symlink_metadata().is_ok()).collect()
}

/// Each display's status, in the order of `numbers`. A frozen daemon gives [`ErrorKind::TimedOut`].
pub fn statuses(root: &Path, numbers: &[u8]) -> Vec<(u8, io::Result<Status>)> {
    let paths: Vec<_> =
        numbers.iter().map(|&number| display_dir(root, number).join("status")).collect();
    let (answer, answers) = mpsc::channel();
    thread::spawn(move || {
        paths.iter().try_for_each(|path| answer.send(fs::read_to_string(path)).ok())
    });
    let deadline = Instant::now() + ANSWER_TIME;
    let next = || {
        let text = answers.recv_timeout(deadline.saturating_duration_since(Instant::now()));
        text.unwrap_or_else(|_| Err(ErrorKind::TimedOut.into())).map(|text| Status::parse(&text))
    };
    numbers.iter().map(|&number| (number, next())).collect()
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
