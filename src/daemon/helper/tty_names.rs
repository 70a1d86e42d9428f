//! A name for each display's tty that does not lead through the mount. The configuration's `links`
//! point here, so they work while the daemon restarts.

use std::fs;
use std::io;
use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};

use crate::daemon::links::{self, Wanted};
use crate::files::Doing;

const DIRECTORY_NAME: &str = ".poledisp.ttys";

/// A directory that holds the link `N/tty` for display N.
pub struct TtyNames(PathBuf);

impl TtyNames {
    pub fn in_root(root: &Path) -> TtyNames {
        TtyNames(root.join(DIRECTORY_NAME))
    }

    /// The name is never missing while it changes.
    pub fn set(&self, number: u8, tty: &Path) -> io::Result<()> {
        let directory = self.0.join(number.to_string());
        let (name, draft) = (directory.join("tty"), directory.join("new"));
        let _ = fs::remove_file(&draft);
        fs::create_dir_all(&directory)
            .and_then(|()| symlink(tty, &draft))
            .and_then(|()| fs::rename(&draft, &name))
            .doing("create", &name)
    }

    pub fn remove(&self, number: u8) {
        let _ = fs::remove_dir_all(self.0.join(number.to_string()));
    }

    pub fn set_links(&self, wanted: &Wanted) -> Vec<io::Error> {
        links::apply(&self.0, wanted)
    }

    pub fn clear(&self) -> Vec<io::Error> {
        let errors = self.set_links(&Wanted::new());
        let _ = fs::remove_dir_all(&self.0);
        errors
    }
}
