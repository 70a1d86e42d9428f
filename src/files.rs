//! Helpers for working with files: the daemon's own files, atomic writes, and error messages that
//! name the path.

use std::fs::{self, File, OpenOptions};
use std::io::{self, ErrorKind, Write};
use std::os::fd::AsRawFd;
use std::os::unix::fs::{FileTypeExt, MetadataExt, OpenOptionsExt, fchown};
use std::path::{Path, PathBuf};

use nix::sys::stat::makedev;
use nix::sys::statfs::{FsType, statfs};

/// The file system of the pipes that have no name, from `linux/magic.h`.
const PIPEFS_MAGIC: FsType = FsType(0x5049_5045);
const NULL_AND_ZERO: [u64; 2] = [makedev(1, 3), makedev(1, 5)];

/// Opens a file for reading, unless it is a FIFO or a device, where that could wait for ever.
pub fn open_regular(path: &Path) -> io::Result<File> {
    refuse_special(path)?;
    File::open(path)
}

/// Reads a whole file, with the check of `open_regular`.
pub fn read_regular(path: &Path) -> io::Result<Vec<u8>> {
    refuse_special(path)?;
    fs::read(path)
}

/// Fails for a FIFO, a socket or a device, without opening it. `/dev/null`, `/dev/zero` and a
/// shell's pipe, as in `--config /dev/stdin`, are accepted, since they do not hang a reader.
fn refuse_special(path: &Path) -> io::Result<()> {
    let Ok(metadata) = fs::metadata(path) else { return Ok(()) };
    let kind = metadata.file_type();
    let never_waits = kind.is_char_device() && NULL_AND_ZERO.contains(&metadata.rdev());
    let name = if kind.is_fifo() && statfs(path)?.filesystem_type() != PIPEFS_MAGIC {
        "a FIFO"
    } else if kind.is_socket() {
        "a socket"
    } else if (kind.is_char_device() || kind.is_block_device()) && !never_waits {
        "a device"
    } else {
        return Ok(());
    };
    Err(io::Error::new(ErrorKind::InvalidInput, format!("it is {name}, not a regular file")))
}

/// Opens or creates a private file of the daemon. A file that we may not open is replaced, since a
/// daemon that root ran by hand may have left it.
pub fn open_or_replace(path: &Path) -> io::Result<File> {
    match open_or_create(path) {
        Err(error) if error.kind() == ErrorKind::PermissionDenied => {
            fs::remove_file(path).map_err(|_| error)?;
            open_or_create(path)
        }
        outcome => outcome,
    }
}

/// Opens or creates a private file of the daemon, for reading and writing.
pub fn open_or_create(path: &Path) -> io::Result<File> {
    let mut options = OpenOptions::new();
    options.read(true).write(true).mode(0o600).custom_flags(libc::O_NOFOLLOW);
    loop {
        match options.open(path) {
            Err(error) if error.kind() == ErrorKind::NotFound => {}
            outcome => return outcome,
        }
        match create(path, &options) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists => {}
            outcome => return outcome,
        }
    }
}

/// Makes a new file. Root gives it to the directory's owner, so that the service can still use its
/// directories after `sudo poledisp serve`.
fn create(path: &Path, options: &OpenOptions) -> io::Result<File> {
    let file = options.clone().create_new(true).open(path)?;
    if nix::unistd::geteuid().is_root() {
        // Some file systems have no owners, and the file is of use to us either way.
        let _ = fs::metadata(directory_of(path))
            .and_then(|directory| fchown(&file, Some(directory.uid()), None));
    }
    Ok(file)
}

/// Whether `path` still names the open `file`. It does not if the file was deleted or replaced.
pub fn is_at(file: &File, path: &Path) -> bool {
    match (file.metadata(), fs::symlink_metadata(path)) {
        (Ok(open), Ok(named)) => (open.dev(), open.ino()) == (named.dev(), named.ino()),
        _ => false,
    }
}

/// Whether the error means that there is no such file.
pub fn is_missing(error: &io::Error) -> bool {
    matches!(error.kind(), io::ErrorKind::NotFound | io::ErrorKind::NotADirectory)
}

/// A path to the open file itself, even if its name has since been removed or given to another.
pub fn path_of(file: &File) -> PathBuf {
    PathBuf::from(format!("/proc/self/fd/{}", file.as_raw_fd()))
}

/// Replaces a file so that, after a crash or a power cut, it holds either all of the old contents
/// or all of the new.
pub fn write_atomically(path: &Path, contents: &[u8]) -> io::Result<()> {
    let directory = directory_of(path);
    fs::create_dir_all(directory)?;
    let temporary = path.with_extension("new");
    // One that a crash has left may belong to another user.
    let _ = fs::remove_file(&temporary);
    let mut file = create(&temporary, OpenOptions::new().write(true))?;
    file.write_all(contents)?;
    file.sync_all()?;
    fs::rename(&temporary, path)?;
    File::open(directory)?.sync_all()
}

fn directory_of(path: &Path) -> &Path {
    path.parent().unwrap_or(Path::new("."))
}

/// An error's message, without the `(os error 2)` that the standard library appends.
pub fn describe(error: &io::Error) -> String {
    let text = error.to_string();
    text.split(" (os error ").next().unwrap_or_default().to_owned()
}

/// Adds the action and the path to an I/O error, which by itself names neither.
pub trait PathContext<T> {
    /// Makes the error read `cannot <action> <path>: <cause>`.
    fn context(self, action: &str, path: &Path) -> io::Result<T>;
}

impl<T, E: Into<io::Error>> PathContext<T> for Result<T, E> {
    fn context(self, action: &str, path: &Path) -> io::Result<T> {
        self.map_err(|error| {
            let error = error.into();
            io::Error::new(
                error.kind(),
                format!("cannot {action} {}: {}", path.display(), describe(&error)),
            )
        })
    }
}
