//! The files that a sign holds.

use crate::protocol::SkipReason;
use crate::protocol::sets::alpha::language::{
    ENTRY_LENGTH, FIRST_FILE, PRIORITY_FILE, SHORT_FILE, STRING_KIND, TEXT_KIND, command, hex,
    special,
};

/// The size of the memory that the emulator reports.
pub const MEMORY_SIZE: usize = 0x7000;
/// One for each printable label.
const MOST_FILES: usize = 95;
/// The start time of a TEXT file that runs only if the run sequence ignores times.
const NEVER: &[u8] = b"FE";

/// One entry of the file table, with the file's contents.
#[derive(Clone)]
struct File {
    entry: Vec<u8>,
    contents: Vec<u8>,
}

impl File {
    fn new(entry: &[u8]) -> File {
        File { entry: entry.to_vec(), contents: Vec::new() }
    }

    /// A file that is as large as its kind can be.
    fn largest(label: u8, kind: u8) -> File {
        let rest = if kind == TEXT_KIND { b"U1000FF00" } else { b"L007D0000" };
        File::new(&[&[label, kind], &rest[..]].concat())
    }

    fn is(&self, label: u8, kind: u8) -> bool {
        self.entry.starts_with(&[label, kind])
    }

    fn size(&self) -> usize {
        hex(&self.entry[3..7]).unwrap_or(0)
    }
}

/// The file table, the files, and the order in which they play.
#[derive(Clone)]
pub struct Memory {
    files: Vec<File>,
    /// False until a program writes a file table.
    has_table: bool,
    priority: Vec<u8>,
    /// As it was written: whether times count, a lock, and labels. Empty plays every TEXT file.
    run_sequence: Vec<u8>,
    /// The TEXT file that was written last. It plays first.
    newest: u8,
}

impl Default for Memory {
    fn default() -> Memory {
        Memory {
            files: vec![File::largest(FIRST_FILE, TEXT_KIND)],
            has_table: false,
            priority: Vec::new(),
            run_sequence: Vec::new(),
            newest: FIRST_FILE,
        }
    }
}

impl Memory {
    /// Erases every file but the priority file.
    pub fn set_table(&mut self, table: &[u8]) -> Result<(), SkipReason> {
        let entries = table.chunks(ENTRY_LENGTH);
        let is_valid = |entry: &[u8]| entry.len() == ENTRY_LENGTH && hex(&entry[3..]).is_some();
        if entries.len() > MOST_FILES || !entries.clone().all(is_valid) {
            return Err(SkipReason::OutOfRange);
        }
        *self = Memory { priority: std::mem::take(&mut self.priority), ..Memory::default() };
        if table.is_empty() {
            self.priority.clear();
        } else {
            self.files = entries.map(File::new).collect();
            self.has_table = true;
        }
        Ok(())
    }

    pub fn table(&self) -> Vec<u8> {
        self.files.iter().flat_map(|file| file.entry.clone()).collect()
    }

    pub fn unused(&self) -> usize {
        MEMORY_SIZE.saturating_sub(self.files.iter().map(|file| file.size() + ENTRY_LENGTH).sum())
    }

    /// Adds a file, unless a program has written a table. A program may rely on a table that it
    /// gave to a real sign long ago.
    pub fn assume_file(&mut self, label: u8, kind: u8) {
        let is_free = self.files.iter().all(|file| file.entry[0] != label);
        if !self.has_table && is_free && label != PRIORITY_FILE && self.files.len() < MOST_FILES {
            self.files.push(File::largest(label, kind));
        }
    }

    /// Contents that are too long leave the file empty.
    pub fn write(&mut self, label: u8, kind: u8, contents: &[u8]) -> Result<(), SkipReason> {
        let (file, size) = if (label, kind) == (PRIORITY_FILE, TEXT_KIND) {
            (&mut self.priority, SHORT_FILE)
        } else {
            let index = self.files.iter().position(|file| file.is(label, kind));
            let index = index.ok_or(SkipReason::OutOfRange)?;
            let file = &mut self.files[index];
            let size = match (kind, index, file.size()) {
                (STRING_KIND, _, size) => size.min(SHORT_FILE),
                // The spare memory goes to the first file, or to one whose size is 0.
                (_, 0, _) | (_, _, 0) => MEMORY_SIZE,
                (_, _, size) => size,
            };
            if kind == TEXT_KIND {
                self.newest = label;
            }
            (&mut file.contents, size)
        };
        file.clear();
        if contents.len() > size {
            return Err(SkipReason::TooLong);
        }
        file.extend(contents);
        Ok(())
    }

    /// Empty if there is no such file.
    pub fn read(&self, label: u8, kind: u8) -> &[u8] {
        if (label, kind) == (PRIORITY_FILE, TEXT_KIND) {
            return &self.priority;
        }
        self.files.iter().find(|file| file.is(label, kind)).map_or(&[], |file| &file.contents)
    }

    pub fn release(&mut self) {
        self.priority.clear();
    }

    pub fn set_run_sequence(&mut self, sequence: &[u8]) -> Result<(), SkipReason> {
        match sequence {
            [b'S' | b'T' | b'D', b'U' | b'L', labels @ ..] if labels.len() <= 128 => {
                self.run_sequence = sequence.to_vec();
                Ok(())
            }
            _ => Err(SkipReason::OutOfRange),
        }
    }

    pub fn run_sequence(&self) -> Vec<u8> {
        if !self.run_sequence.is_empty() {
            return self.run_sequence.clone();
        }
        let texts = self.files.iter().filter(|file| file.entry[1] == TEXT_KIND);
        b"TU".iter().copied().chain(texts.map(|file| file.entry[0])).collect()
    }

    /// The TEXT files that play, in order. Times of day other than "never" count as "always".
    pub fn playing(&self) -> Vec<&[u8]> {
        if !self.priority.is_empty() {
            return vec![&self.priority];
        }
        let mut sequence = self.run_sequence();
        let ignores_times = sequence[0] == b'S';
        let labels = &mut sequence[2..];
        let first = labels.iter().position(|label| *label == self.newest);
        labels.rotate_left(first.unwrap_or(0));
        let files = labels
            .iter()
            .filter_map(|label| self.files.iter().find(|file| file.is(*label, TEXT_KIND)));
        files
            .filter(|file| ignores_times || !file.entry[7..].starts_with(NEVER))
            .map(|file| &file.contents[..])
            .collect()
    }

    /// The commands that give an empty sign these files, the most important first.
    pub fn as_commands(&self) -> Vec<Vec<u8>> {
        let command = |first: u8, label: u8, data: &[u8]| [&[first, label], data].concat();
        let mut commands = Vec::new();
        if self.has_table {
            commands.push(command(command::WRITE_SPECIAL, special::FILE_TABLE, &self.table()));
        }
        if !self.run_sequence.is_empty() {
            commands.push(command(
                command::WRITE_SPECIAL,
                special::RUN_SEQUENCE,
                &self.run_sequence,
            ));
        }
        if !self.priority.is_empty() {
            commands.push(command(command::WRITE_TEXT, PRIORITY_FILE, &self.priority));
        }
        for file in self.files.iter().filter(|file| !file.contents.is_empty()) {
            let is_text = file.entry[1] == TEXT_KIND;
            let write = if is_text { command::WRITE_TEXT } else { command::WRITE_STRING };
            commands.push(command(write, file.entry[0], &file.contents));
        }
        commands
    }
}
