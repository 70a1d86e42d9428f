//! Mirrors kept up to date without polling, as displays and daemons come and go.

use std::collections::BTreeMap;
use std::os::fd::{AsFd, BorrowedFd};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Weak};
use std::time::{Duration, Instant};
use std::{fs, io, thread};

use nix::poll::PollFlags;
use nix::sys::inotify::{AddWatchFlags, InitFlags, Inotify};

use super::page::View;
use crate::cli::displays;
use crate::daemon::display_dir;
use crate::files::Doing;
use crate::live::Waker;
use crate::mirror::Reader;

/// The kernel reports a closed mirror just before it drops the daemon's lock on it, and a
/// display's link goes just before its mirror. So an event is acted on this much later.
const SETTLING_TIME: Duration = Duration::from_millis(250);
/// How long the thread of a removed display may linger.
const LONGEST_SLEEP: Duration = Duration::from_secs(3600);

/// What a feed shares with the thread that sleeps on its futex.
struct Source {
    reader: Reader,
    has_changed: AtomicBool,
}

struct Feed {
    view: View,
    source: Arc<Source>,
    file: PathBuf,
    inode: u64,
}

pub struct Feeds {
    root: PathBuf,
    /// Empty for all.
    chosen: Vec<u8>,
    feeds: BTreeMap<u8, Feed>,
    waker: Arc<Waker>,
    events: Inotify,
    look_again_at: Option<Instant>,
}

impl Feeds {
    /// Fails unless every chosen display can be read now. Later trouble only shows in the views.
    pub fn open(root: &Path, chosen: &[u8]) -> io::Result<Feeds> {
        let events =
            Inotify::init(InitFlags::IN_CLOEXEC | InitFlags::IN_NONBLOCK).doing("watch", root)?;
        events
            .add_watch(root, AddWatchFlags::IN_CREATE | AddWatchFlags::IN_DELETE)
            .doing("watch", root)?;
        let mut feeds = Feeds {
            root: root.to_owned(),
            chosen: chosen.to_vec(),
            feeds: BTreeMap::new(),
            waker: Arc::new(Waker::new()?),
            events,
            look_again_at: None,
        };
        for (number, status) in displays::statuses(root, &displays::choose(root, chosen)?) {
            status
                .and_then(|status| feeds.follow(number, status.get("model")))
                .map_err(|error| displays::explain(root, number, &error))?;
        }
        Ok(feeds)
    }

    pub fn views(&self) -> Vec<&View> {
        self.feeds.values().map(|feed| &feed.view).collect()
    }

    /// Sleeps until a view may have changed, one of two other descriptors is ready, or `deadline`.
    pub fn wait(
        &mut self,
        [first, second]: [(BorrowedFd<'_>, PollFlags); 2],
        deadline: Option<Instant>,
    ) -> io::Result<()> {
        let deadline = deadline.into_iter().chain(self.look_again_at).min();
        self.waker.wait([first, second, (self.events.as_fd(), PollFlags::POLLIN)], deadline)?;

        let now = Instant::now();
        let is_ours = |name: &std::ffi::OsStr| name.as_encoded_bytes().starts_with(b"poledisp");
        let events = self.events.read_events().unwrap_or_default();
        if events.iter().any(|event| event.name.as_deref().is_none_or(is_ours)) {
            self.look_again_at = Some(now + SETTLING_TIME);
        } else if self.look_again_at.take_if(|time| *time <= now).is_some() {
            self.look_around();
        }
        self.feeds.values_mut().for_each(Feed::catch_up);
        Ok(())
    }

    fn look_around(&mut self) {
        self.feeds.retain(|_, feed| {
            feed.source.has_changed.store(true, Ordering::Relaxed);
            fs::metadata(&feed.file).is_ok_and(|file| file.ino() == feed.inode)
        });
        let numbers = displays::choose(&self.root, &self.chosen).unwrap_or_default();
        for (number, status) in displays::statuses(&self.root, &numbers) {
            // One that cannot be read now gets its turn at the next event.
            let _ = status.and_then(|status| self.follow(number, status.get("model")));
        }
    }

    fn follow(&mut self, number: u8, model: &str) -> io::Result<()> {
        if let Some(feed) = self.feeds.get_mut(&number) {
            model.clone_into(&mut feed.view.model);
            return Ok(());
        }
        let file = display_dir(&self.root, number).join("framebuffer").canonicalize()?;
        // Only the daemon has it open for writing, so this tells of its death.
        self.events.add_watch(&file, AddWatchFlags::IN_CLOSE_WRITE)?;
        let (inode, reader) = (fs::metadata(&file)?.ino(), Reader::open(&file)?);
        let view = View { number, model: model.to_owned(), snapshot: reader.read()? };
        let source = Arc::new(Source { reader, has_changed: AtomicBool::new(false) });
        let (weak_source, waker) = (Arc::downgrade(&source), Arc::clone(&self.waker));
        displays::spawn_without_signals(move || report_changes(&weak_source, &waker))?;
        self.feeds.insert(number, Feed { view, source, file, inode });
        Ok(())
    }
}

impl Feed {
    fn catch_up(&mut self) {
        if self.source.has_changed.swap(false, Ordering::Acquire) {
            match self.source.reader.read() {
                Ok(snapshot) => self.view.snapshot = snapshot,
                // It died in mid-update; the screen before that is the best there is.
                Err(_) => self.view.snapshot.daemon_running = false,
            }
        }
    }
}

fn report_changes(source: &Weak<Source>, waker: &Waker) {
    while let Some(source) = source.upgrade() {
        let outcome = source.reader.read().and_then(|seen| {
            source.has_changed.store(true, Ordering::Release);
            waker.wake();
            source.reader.wait_for_change(&seen, Some(LONGEST_SLEEP))
        });
        if outcome.is_err() {
            thread::sleep(SETTLING_TIME);
        }
    }
}
