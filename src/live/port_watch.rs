//! Wakes a port's thread when its missing port may have appeared.
//!
//! All ports share one inotify instance and one thread, since a user can have only a few instances.
//! Both are made when a port is first missing.

use std::collections::HashMap;
use std::ffi::{OsStr, OsString};
use std::os::unix::fs::MetadataExt;
use std::path::{Component, Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::{fs, io, thread};

use nix::errno::Errno;
use nix::sys::inotify::{AddWatchFlags, InitFlags, Inotify, InotifyEvent, WatchDescriptor};

use super::failure::stop_daemon;
use super::{Waker, lock, new_key};
use crate::discovery;
use crate::link::{PortAddress, real_port};

/// Linux follows no more links than this in one path.
const MOST_LINKS: usize = 40;
/// A path that never has to grow leaves no freed blocks in the heap of each port's thread.
const USUAL_PATH_LENGTH: usize = 256;
const CHANGES: AddWatchFlags = AddWatchFlags::IN_CREATE
    .union(AddWatchFlags::IN_DELETE)
    .union(AddWatchFlags::IN_MOVE)
    .union(AddWatchFlags::IN_ATTRIB)
    .union(AddWatchFlags::IN_DELETE_SELF)
    .union(AddWatchFlags::IN_MOVE_SELF);

static SHARED: Mutex<Option<Arc<Shared>>> = Mutex::new(None);

struct Shared {
    inotify: Inotify,
    /// Locked while a watch is added or removed, because ports in one directory share its watch.
    waiters: Mutex<HashMap<u64, Waiter>>,
}

struct Waiter {
    waker: Arc<Waker>,
    /// Each watched directory, with the name in it that matters. `None` stands for every name.
    entries: Vec<(WatchDescriptor, Option<OsString>)>,
    has_changed: bool,
}

/// Watches everything on the way to one port, as that way is now. After a change, make a new one.
pub struct PortWatch {
    shared: Arc<Shared>,
    key: u64,
}

impl PortWatch {
    /// Returns `None` for a port that has no file.
    pub fn start(address: &PortAddress, waker: &Arc<Waker>) -> io::Result<Option<PortWatch>> {
        let new = || -> io::Result<PortWatch> {
            let watch = PortWatch { shared: Shared::get()?, key: new_key() };
            let waiter = Waiter {
                waker: Arc::clone(waker),
                entries: Vec::with_capacity(16),
                has_changed: false,
            };
            lock(&watch.shared.waiters).insert(watch.key, waiter);
            Ok(watch)
        };
        match address {
            PortAddress::Serial(path) => new()?.for_serial_port(path).map(Some),
            PortAddress::Usb(_) => new()?.for_usb().map(Some),
            PortAddress::Unplugged(_) | PortAddress::Tcp { .. } | PortAddress::Sim => Ok(None),
        }
    }

    pub fn has_changed(&self) -> bool {
        lock(&self.shared.waiters)[&self.key].has_changed
    }

    fn for_serial_port(self, path: &Path) -> io::Result<PortWatch> {
        if let Some(node) = self.follow(path)? {
            self.follow(&real_port::second_name(&node))?;
        }
        Ok(self)
    }

    /// A new device gets a file in the directory of its bus, and can be used once udev is done.
    fn for_usb(self) -> io::Result<PortWatch> {
        self.follow(Path::new(discovery::UDEV_QUEUE))?;
        if let Some(buses) = self.follow(Path::new("/dev/bus/usb"))? {
            self.add(&buses, None)?;
            for bus in fs::read_dir(&buses)? {
                self.add(&bus?.path(), None)?;
            }
        }
        Ok(self)
    }

    /// Watches each name in `path` and in the links that it leads through, up to the first that
    /// cannot be found. Returns the path without links, if all were found.
    fn follow(&self, path: &Path) -> io::Result<Option<PathBuf>> {
        let mut found = PathBuf::with_capacity(USUAL_PATH_LENGTH);
        let mut links_left = MOST_LINKS;
        Ok(self.follow_from(&mut found, path, &mut links_left)?.then_some(found))
    }

    /// Moves `found` along `path`. Returns whether it has reached the end.
    fn follow_from(
        &self,
        found: &mut PathBuf,
        path: &Path,
        links_left: &mut usize,
    ) -> io::Result<bool> {
        for component in path.components() {
            let Component::Normal(name) = component else {
                match component {
                    Component::RootDir => found.push("/"),
                    Component::ParentDir => _ = found.pop(),
                    _ => {}
                }
                continue;
            };
            // A directory such as /tmp changes all the time, so a directory in it is watched instead.
            let is_left_to_child = is_sticky(found) && self.add_directory(found, name);
            if !is_left_to_child {
                self.add(found, Some(name))?;
            }
            // Looked at only now, so that any later change is reported.
            found.push(name);
            let Ok(metadata) = fs::symlink_metadata(&found) else { return Ok(false) };
            if metadata.is_symlink() {
                let Some(left) = links_left.checked_sub(1) else { return Ok(false) };
                *links_left = left;
                let target = PathBuf::from(nix::fcntl::readlink(found)?);
                found.pop();
                if !self.follow_from(found, &target, links_left)? {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }

    /// Watches `name` in `parent` for its own removal. Returns false if it is not a directory.
    fn add_directory(&self, parent: &mut PathBuf, name: &OsStr) -> bool {
        parent.push(name);
        let is_directory = fs::symlink_metadata(&parent).is_ok_and(|it| it.is_dir());
        let is_watched = is_directory && self.add(parent, Some(OsStr::new("."))).is_ok();
        parent.pop();
        is_watched
    }

    fn add(&self, directory: &Path, name: Option<&OsStr>) -> io::Result<()> {
        let mut waiters = lock(&self.shared.waiters);
        let watch = self.shared.inotify.add_watch(directory, CHANGES)?;
        if let Some(waiter) = waiters.get_mut(&self.key) {
            waiter.entries.push((watch, name.map(OsStr::to_owned)));
        }
        Ok(())
    }
}

impl Drop for PortWatch {
    fn drop(&mut self) {
        let mut waiters = lock(&self.shared.waiters);
        for (watch, _) in waiters.remove(&self.key).into_iter().flat_map(|own| own.entries) {
            if !waiters.values().flat_map(|other| &other.entries).any(|entry| entry.0 == watch) {
                // This fails if the directory has gone, and its watch with it.
                let _ = self.shared.inotify.rm_watch(watch);
            }
        }
    }
}

fn is_sticky(directory: &Path) -> bool {
    fs::metadata(directory).is_ok_and(|metadata| metadata.mode() & libc::S_ISVTX != 0)
}

impl Shared {
    fn get() -> io::Result<Arc<Shared>> {
        let mut slot = lock(&SHARED);
        if let Some(shared) = &*slot {
            return Ok(Arc::clone(shared));
        }
        let inotify = Inotify::init(InitFlags::IN_CLOEXEC)?;
        let shared = Arc::new(Shared { inotify, waiters: Mutex::default() });
        let reader = Arc::clone(&shared);
        thread::Builder::new().name("port-watch".to_owned()).spawn(move || reader.run())?;
        Ok(Arc::clone(slot.insert(shared)))
    }

    fn run(&self) {
        loop {
            match self.inotify.read_events() {
                Ok(events) => self.wake(&events),
                Err(Errno::EINTR) => {}
                Err(errno) => return stop_daemon(format!("cannot wait for ports: {errno}")),
            }
        }
    }

    fn wake(&self, events: &[InotifyEvent]) {
        for waiter in lock(&self.waiters).values_mut() {
            if !waiter.has_changed && events.iter().any(|event| waiter.is_affected_by(event)) {
                waiter.has_changed = true;
                waiter.waker.wake();
            }
        }
    }
}

impl Waiter {
    /// An event with no name is about the directory itself. An overflow means that events were lost.
    fn is_affected_by(&self, event: &InotifyEvent) -> bool {
        event.mask.contains(AddWatchFlags::IN_Q_OVERFLOW)
            || self.entries.iter().any(|(watch, name)| {
                *watch == event.wd
                    && (name.is_none() || event.name.is_none() || *name == event.name)
            })
    }
}

#[cfg(test)]
mod tests {
    use std::fs::{File, Permissions};
    use std::os::unix::fs::{PermissionsExt, symlink};
    use std::time::{Duration, Instant};

    use tempfile::TempDir;

    use super::*;

    struct Watched(PortWatch, Arc<Waker>);

    impl Watched {
        fn new(path: &Path) -> Watched {
            let waker = Arc::new(Waker::new().unwrap());
            let watch = PortWatch::start(&PortAddress::Serial(path.into()), &waker);
            Watched(watch.unwrap().unwrap(), waker)
        }

        #[track_caller]
        fn expect_change(&self) {
            self.1.wait([], Some(Instant::now() + Duration::from_secs(30))).unwrap();
            assert!(self.0.has_changed());
        }
    }

    #[test]
    fn every_step_of_a_plug_in_and_an_unplug_is_reported() {
        let root = TempDir::new().unwrap();
        let at = |name: &str| root.path().join(name);
        let steps: [&dyn Fn() -> io::Result<()>; 11] = [
            &|| fs::create_dir(at("serial")),
            &|| fs::create_dir(at("serial/by-id")),
            &|| symlink("../../ttyUSB0", at("serial/by-id/new")),
            &|| fs::rename(at("serial/by-id/new"), at("serial/by-id/display")),
            &|| fs::write(at("ttyUSB0"), ""),
            &|| fs::set_permissions(at("ttyUSB0"), Permissions::from_mode(0o660)),
            &|| fs::create_dir_all(real_port::directory_of(&at("ttyUSB0"))),
            &|| fs::hard_link(at("ttyUSB0"), real_port::second_name(&at("ttyUSB0"))),
            &|| fs::remove_file(at("ttyUSB0")),
            &|| fs::remove_file(at("serial/by-id/display")),
            // A directory that is in use does not report its own removal.
            &|| {
                File::open(at("serial/by-id")).map(std::mem::forget)?;
                fs::remove_dir(at("serial/by-id"))
            },
        ];
        for (index, step) in steps.iter().enumerate() {
            let watched = Watched::new(&at("serial/by-id/display"));
            step().unwrap();
            // The link's first name is not the port's.
            if index != 2 {
                watched.expect_change();
            }
        }
    }

    #[test]
    fn ports_in_one_directory_do_not_wake_each_other_or_end_each_others_watch() {
        let root = TempDir::new().unwrap();
        let [first, second, third] = ["0", "1", "2"].map(|it| Watched::new(&root.path().join(it)));
        drop(third);
        fs::write(root.path().join("0"), "").unwrap();
        first.expect_change();
        assert!(!second.0.has_changed());
        drop(first);
        fs::write(root.path().join("1"), "").unwrap();
        second.expect_change();
    }

    #[test]
    fn a_directory_inside_a_sticky_one_reports_its_own_removal() {
        let root = TempDir::new().unwrap();
        fs::set_permissions(root.path(), Permissions::from_mode(0o1777)).unwrap();
        fs::create_dir(root.path().join("ports")).unwrap();
        let watched = Watched::new(&root.path().join("ports/display"));
        fs::remove_dir(root.path().join("ports")).unwrap();
        watched.expect_change();
    }

    #[test]
    fn a_loop_of_links_is_watched_until_it_is_mended() {
        let root = TempDir::new().unwrap();
        let link = root.path().join("display");
        symlink("display", &link).unwrap();
        let watched = Watched::new(&link);
        fs::remove_file(&link).unwrap();
        watched.expect_change();
    }
}
