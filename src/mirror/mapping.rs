//! Access to a mirror's memory, which other processes share: atomic words, a futex and a file lock.
#![allow(unsafe_code)]

use std::fs::File;
use std::io;
use std::os::unix::fs::FileExt;
use std::sync::atomic::{AtomicU32, Ordering, fence};
use std::time::Duration;

use memmap2::{MmapOptions, MmapRaw};
use nix::errno::Errno;
use nix::fcntl::{FcntlArg, fcntl};
use nix::sys::time::TimeSpec;

use super::layout::{END_MARK, FILE_SIZE, HEADER_SIZE, offset};
use crate::sigbus;

const WORD: usize = size_of::<u32>();

/// A mapped mirror file. It holds all of the mirror's unsafe code, for both the reader and the
/// writer.
#[derive(Debug)]
pub struct Mapping {
    memory: MmapRaw,
    file: File,
}

impl Mapping {
    /// Maps the header, only so that [`Mapping::wait`] has an address to give to the kernel.
    pub fn for_waiting(file: File) -> io::Result<Mapping> {
        Ok(Mapping { memory: MmapOptions::new().len(HEADER_SIZE).map_raw_read_only(&file)?, file })
    }

    pub fn writable(file: File) -> io::Result<Mapping> {
        Ok(Mapping { memory: map_whole(&file)?, file })
    }

    pub fn file(&self) -> &File {
        &self.file
    }

    /// The counter of updates, or `None` if the file is too short. It is odd during an update.
    pub fn sequence(&self) -> io::Result<Option<u32>> {
        let bytes = self.copy(offset::SEQUENCE, WORD)?;
        Ok(bytes.first_chunk().copied().map(u32::from_le_bytes))
    }

    /// Up to `length` bytes from `start`. They are read from the file, because the mapping raises
    /// SIGBUS if the file is truncated, and a library must leave signals to its program.
    pub fn copy(&self, start: usize, length: usize) -> io::Result<Vec<u8>> {
        let mut bytes = vec![0; length];
        let count = self.file.read_at(&mut bytes, start as u64)?;
        bytes.truncate(count);
        Ok(bytes)
    }

    /// Overwrites the start of the file with `contents`, whose sequence is the odd `updating`, and
    /// then makes the sequence even. Returns false if the file has been truncated.
    pub fn update(&self, contents: &[u8], updating: u32) -> bool {
        self.with_words(|words| {
            let sequence = &words[offset::SEQUENCE / WORD];
            sequence.store(updating.to_le(), Ordering::Relaxed);
            fence(Ordering::Release);
            for (word, bytes) in words.iter().zip(contents.as_chunks::<WORD>().0) {
                word.store(u32::from_ne_bytes(*bytes), Ordering::Relaxed);
            }
            sequence.store(updating.wrapping_add(1).to_le(), Ordering::Release);
            words[FILE_SIZE / WORD - 1].load(Ordering::Relaxed).to_ne_bytes() == END_MARK
        })
    }

    /// Gives a truncated file its size back. It stays the same file, so readers can go on.
    pub fn restore_size(&mut self) -> io::Result<()> {
        self.memory = map_whole(&self.file)?;
        Ok(())
    }

    fn with_words<T>(&self, access: impl FnOnce(&[AtomicU32]) -> T) -> T {
        let (start, length) = (self.memory.as_ptr(), self.memory.len());
        // SAFETY: the mapping is page-aligned and lives as long as `self`. Other processes may
        // change it, which atomics allow.
        let words = unsafe { std::slice::from_raw_parts(start.cast(), length / WORD) };
        // SAFETY: this is the whole mapping.
        unsafe { sigbus::survive(start, length, || access(words)) }
    }

    /// Sleeps while the sequence is `seen`, for at most `timeout`. May return early.
    pub fn wait(&self, seen: u32, timeout: Option<Duration>) -> io::Result<()> {
        // The most that a 32-bit `time_t` holds. More could become negative.
        const LONGEST: Duration = Duration::from_secs(i32::MAX as u64);
        let timeout = timeout.map(|timeout| TimeSpec::from_duration(timeout.min(LONGEST)));
        match self.futex(libc::FUTEX_WAIT, seen.to_le(), timeout.as_ref().map(AsRef::as_ref)) {
            // EFAULT means that the file has just been truncated.
            Ok(()) | Err(Errno::EAGAIN | Errno::EINTR | Errno::ETIMEDOUT | Errno::EFAULT) => Ok(()),
            Err(errno) => Err(errno.into()),
        }
    }

    pub fn wake_all(&self) {
        // Waking fails only for a bad address.
        let _ = self.futex(libc::FUTEX_WAKE, i32::MAX as u32, None);
    }

    fn futex(
        &self,
        operation: libc::c_int,
        value: u32,
        timeout: Option<&libc::timespec>,
    ) -> nix::Result<()> {
        let word = self.memory.as_ptr().wrapping_add(offset::SEQUENCE);
        let timeout = timeout.map_or(std::ptr::null(), std::ptr::from_ref);
        // SAFETY: both pointers are valid for the call, and the kernel writes through neither.
        let outcome = unsafe { libc::syscall(libc::SYS_futex, word, operation, value, timeout) };
        Errno::result(outcome)?;
        Ok(())
    }

    /// Takes a lock that tells readers that a daemon is running. The kernel releases it even if the
    /// daemon is killed. It is a shared lock, so that a reader's own lock cannot block it.
    pub fn mark_as_served(&self) -> io::Result<()> {
        fcntl(&self.file, FcntlArg::F_OFD_SETLK(&whole_file(libc::F_RDLCK)))?;
        Ok(())
    }

    /// Whether a daemon holds the lock of [`Mapping::mark_as_served`].
    pub fn is_served(&self) -> io::Result<bool> {
        let mut lock = whole_file(libc::F_WRLCK);
        fcntl(&self.file, FcntlArg::F_OFD_GETLK(&mut lock))?;
        Ok(lock.l_type != libc::F_UNLCK as libc::c_short)
    }
}

fn map_whole(file: &File) -> io::Result<MmapRaw> {
    // Allocated now, because a full tmpfs could not give us a page later.
    nix::fcntl::posix_fallocate(file, 0, FILE_SIZE as libc::off_t)?;
    // Not written through the mapping, whose private zeros after a SIGBUS must never get the mark.
    file.write_all_at(&END_MARK, (FILE_SIZE - END_MARK.len()) as u64)?;
    MmapOptions::new().len(FILE_SIZE).map_raw(file)
}

fn whole_file(kind: libc::c_int) -> libc::flock {
    libc::flock { l_type: kind as libc::c_short, l_whence: 0, l_start: 0, l_len: 0, l_pid: 0 }
}
