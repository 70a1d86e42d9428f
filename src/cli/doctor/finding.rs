//! One line of the report, and the command that goes with it.

use std::fmt;
use std::path::Path;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Level {
    Fine,
    /// It works, though perhaps not as wanted.
    Note,
    Fault,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Finding {
    pub level: Level,
    pub subject: String,
    pub text: String,
    /// Empty only where all is well.
    pub command: String,
}

/// What findings are about. Only [`About::fine`] can do without a command.
pub struct About<'a>(pub &'a str);

impl About<'_> {
    pub fn fine(&self, text: impl Into<String>) -> Finding {
        self.finding(Level::Fine, text, "")
    }

    pub fn note(&self, text: impl Into<String>, command: impl Into<String>) -> Finding {
        self.finding(Level::Note, text, command)
    }

    pub fn fault(&self, text: impl Into<String>, command: impl Into<String>) -> Finding {
        self.finding(Level::Fault, text, command)
    }

    fn finding(
        &self,
        level: Level,
        text: impl Into<String>,
        command: impl Into<String>,
    ) -> Finding {
        Finding { level, subject: self.0.to_owned(), text: text.into(), command: command.into() }
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let level = match self.level {
            Level::Fine => "ok",
            Level::Note => "note",
            Level::Fault => "FAULT",
        };
        // A process or a device can call itself anything.
        let text = self.text.replace(char::is_control, " ");
        writeln!(out, "{level:6} {}: {text}", self.subject)?;
        self.command.lines().try_for_each(|line| writeln!(out, "{:9}$ {line}", ""))
    }
}

/// As one word of a shell command.
pub fn quoted(word: impl AsRef<Path>) -> String {
    let word = word.as_ref().to_string_lossy();
    if word.chars().all(|letter| letter.is_ascii_alphanumeric() || "/._-:@+=".contains(letter)) {
        word.into_owned()
    } else {
        format!("'{}'", word.replace('\'', r"'\''"))
    }
}
