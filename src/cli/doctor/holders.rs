//! Which processes have a file open, found in `/proc` so that the file itself is never opened.

use std::fs;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use super::facts::Holder;

struct Process {
    pid: u32,
    /// Each descriptor's entry in `/proc`, and where it links to.
    files: Vec<(PathBuf, PathBuf)>,
}

/// Of the processes that we may look into.
pub struct OpenFiles(Vec<Process>);

impl OpenFiles {
    pub fn list() -> OpenFiles {
        let process = |directory: PathBuf| {
            let pid = directory.file_name()?.to_str()?.parse().ok()?;
            let file = |entry: PathBuf| fs::read_link(&entry).ok().map(|target| (entry, target));
            Some(Process { pid, files: entries(&directory.join("fd")).filter_map(file).collect() })
        };
        OpenFiles(entries(Path::new("/proc")).filter_map(process).collect())
    }

    /// The process that has the display's `mirror` open too is its daemon, and is left out.
    pub fn holders(&self, node: &Path, mirror: Option<&Path>) -> Vec<Holder> {
        let is_daemon = |process: &Process| mirror.is_some_and(|mirror| process.has(mirror));
        let holder = |&Process { pid, .. }: &Process| {
            let name = fs::read(format!("/proc/{pid}/comm")).ok()?;
            Some(Holder { pid, name: String::from_utf8_lossy(&name).trim_end().to_owned() })
        };
        self.0.iter().filter(|it| it.has(node) && !is_daemon(it)).filter_map(holder).collect()
    }
}

impl Process {
    /// Names are compared first, since looking at any other file could hang on its file system.
    /// The name alone may be that of another file in a container.
    fn has(&self, path: &Path) -> bool {
        let identity = |path: &Path| fs::metadata(path).ok().map(|file| (file.dev(), file.ino()));
        self.files.iter().any(|(entry, target)| target == path && identity(entry) == identity(path))
    }
}

fn entries(directory: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    fs::read_dir(directory).into_iter().flatten().flatten().map(|entry| entry.path())
}
