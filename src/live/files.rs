//! The files that are written when a display changes: its mirror, and its saved text and settings.

use std::io;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use super::drafts::Drafts;
use super::saved::{LastRequests, SavedState};
use super::stored_mode::StoredMode;
use crate::display::{Display, LinkState, SavedRevision};
use crate::files::PathContext;
use crate::mirror;
use crate::screen::Screen;
use crate::slot_file::SlotFile;

/// One display's files.
#[derive(Clone, Debug)]
pub struct DisplayFiles {
    pub mirror: PathBuf,
    pub(super) saved: PathBuf,
    pub stored_mode: StoredMode,
}

impl DisplayFiles {
    pub fn new(number: u8, runtime_dir: &Path, state_dir: &Path) -> DisplayFiles {
        DisplayFiles {
            mirror: runtime_dir.join(format!("poledisp{number}.mirror")),
            saved: runtime_dir.join(format!("poledisp{number}.saved")),
            stored_mode: StoredMode::new(state_dir.join(format!("poledisp{number}.toml"))),
        }
    }
}

/// The revisions of a display that its files hold, so that a file is written only after a change.
#[derive(Default)]
pub struct WrittenRevisions {
    screen: Option<u64>,
    saved: Option<(SavedRevision, LastRequests)>,
}

/// A copy of what has changed, so that the display can be unlocked while the files are written.
pub struct FileUpdate {
    screen: Option<Screen>,
    is_online: bool,
    saved: Option<SavedState>,
}

impl WrittenRevisions {
    /// Returns what has changed since the last call, if anything.
    pub fn take_update(
        &mut self,
        display: &Display,
        drafts: &Drafts,
        last_requests: LastRequests,
    ) -> Option<FileUpdate> {
        let (screen, saved) =
            (display.screen_revision(), (display.saved_revision(), last_requests));
        let has_new_screen = self.screen.replace(screen) != Some(screen);
        let has_new_saved = self.saved.replace(saved) != Some(saved);
        if !has_new_screen && !has_new_saved {
            return None;
        }
        Some(FileUpdate {
            screen: has_new_screen.then(|| display.screen().clone()),
            is_online: display.link_state() == LinkState::Online,
            saved: has_new_saved.then(|| SavedState {
                display: display.save(),
                drafts: drafts.save(),
                last_requests,
            }),
        })
    }
}

/// A display's mirror and saved file, open for writing.
pub struct FileWriters {
    mirror: mirror::Writer,
    saved: SlotFile,
}

impl FileWriters {
    /// Also returns what the last daemon saved.
    pub fn open(files: &DisplayFiles) -> io::Result<(FileWriters, Option<SavedState>)> {
        let mirror = mirror::Writer::open(&files.mirror).context("create", &files.mirror)?;
        let (saved, previous) = SlotFile::open(&files.saved).context("open", &files.saved)?;
        Ok((FileWriters { mirror, saved }, previous))
    }

    /// Makes each file again that has been deleted or replaced. The caller has to fill it.
    pub fn reopen_lost(&mut self, files: &DisplayFiles) -> io::Result<()> {
        if !self.mirror.is_at(&files.mirror) {
            self.mirror = mirror::Writer::open(&files.mirror).context("create", &files.mirror)?;
        }
        if !self.saved.is_at(&files.saved) {
            (self.saved, _) =
                SlotFile::open::<SavedState>(&files.saved).context("open", &files.saved)?;
        }
        Ok(())
    }

    /// A failure of one file does not keep the other from being written.
    pub fn write(
        &mut self,
        files: &DisplayFiles,
        update: FileUpdate,
        time: SystemTime,
    ) -> io::Result<()> {
        // Saved first, so that text which a reader has seen in the mirror survives a kill.
        let outcome = update.saved.map_or(Ok(()), |saved| self.saved.save(&saved));
        if let Some(screen) = update.screen {
            self.mirror.publish(&screen, update.is_online, time).context("mend", &files.mirror)?;
        }
        outcome.context("keep the text in", &files.saved)
    }
}
