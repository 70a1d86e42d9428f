//! The user's terminal, borrowed and given back as it was.

use std::env;
use std::io::{self, IsTerminal, Stdin, Write};
use std::os::fd::{AsFd, BorrowedFd};

use nix::poll::{PollFd, PollFlags, poll};
use nix::sys::signal::{SigSet, Signal, raise};
use nix::sys::signalfd::{SfdFlags, SignalFd};
use nix::sys::termios::{
    LocalFlags, SetArg, SpecialCharacterIndices, Termios, tcgetattr, tcsetattr,
};
use nix::unistd::{getpgrp, read, tcgetpgrp};

use super::page::Canvas;

/// The other screen, no cursor, no wrapping; and back.
const ENTER: &str = "\x1B[?1049h\x1B[?25l\x1B[?7l";
const LEAVE: &str = "\x1B[0m\x1B[?7h\x1B[?25h\x1B[?1049l";
const CLEAR: &str = "\x1B[H\x1B[2J";
/// For a serial console, which does not say.
const USUAL_SIZE: (u16, u16) = (80, 24);

/// Whether the standard output is a terminal that can be redrawn.
pub fn can_draw() -> bool {
    io::stdout().is_terminal() && variable("TERM").is_none_or(|name| name != "dumb")
}

pub struct Terminal {
    signals: SignalFd,
    input: Stdin,
    /// The settings to go back to, while we have the keyboard.
    keyboard: Option<Termios>,
    shown: Vec<String>,
}

impl Terminal {
    /// Every other thread must have the signals blocked already.
    pub fn take() -> io::Result<Terminal> {
        use Signal::*;
        let handled =
            SigSet::from_iter([SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGWINCH, SIGTSTP, SIGCONT]);
        handled.thread_block()?;
        let signals =
            SignalFd::with_flags(&handled, SfdFlags::SFD_CLOEXEC | SfdFlags::SFD_NONBLOCK)?;
        let mut terminal =
            Terminal { signals, input: io::stdin(), keyboard: None, shown: Vec::new() };
        terminal.take_keyboard()?;
        send(ENTER)?;
        Ok(terminal)
    }

    /// A background job, as under `timeout`, would be stopped for touching it.
    fn take_keyboard(&mut self) -> io::Result<()> {
        if self.keyboard.is_some() || tcgetpgrp(&self.input) != Ok(getpgrp()) {
            return Ok(());
        }
        let mut settings = tcgetattr(&self.input)?;
        self.keyboard = Some(settings.clone());
        settings.local_flags.remove(LocalFlags::ICANON | LocalFlags::ECHO);
        settings.control_chars[SpecialCharacterIndices::VMIN as usize] = 1;
        Ok(tcsetattr(&self.input, SetArg::TCSANOW, &settings)?)
    }

    /// A terminal that has hung up cannot be restored, and need not be.
    fn give_back(&mut self) {
        let _ = send(LEAVE);
        if let Some(settings) = self.keyboard.take() {
            let _ = tcsetattr(&self.input, SetArg::TCSANOW, &settings);
        }
    }

    pub fn canvas(&self) -> Canvas {
        let (columns, lines) = terminal_size::terminal_size_of(io::stdout())
            .map_or(USUAL_SIZE, |(width, height)| (width.0, height.0));
        let locale = ["LC_ALL", "LC_CTYPE", "LANG"].into_iter().find_map(variable);
        let is_utf8 =
            locale.is_some_and(|name| name.to_lowercase().replace('-', "").contains("utf8"));
        // The usual console fonts have no braille.
        let is_console = variable("TERM").is_some_and(|name| name == "linux");
        Canvas {
            columns: columns.into(),
            lines: lines.into(),
            is_utf8,
            has_braille: is_utf8 && !is_console,
            has_colour: variable("NO_COLOR").is_none(),
        }
    }

    /// Sends only the lines that differ, which a slow SSH link is glad of.
    pub fn show(&mut self, lines: Vec<String>) -> io::Result<()> {
        let mut update = String::new();
        if lines.len() != self.shown.len() {
            self.shown.clear();
            update += CLEAR;
        }
        for (index, line) in lines.iter().enumerate() {
            if self.shown.get(index) != Some(line) {
                update += &format!("\x1B[{};1H\x1B[K{line}", index + 1);
            }
        }
        self.shown = lines;
        send(&update)
    }

    /// When one is ready, call [`Terminal::wants_to_quit`].
    pub fn descriptors(&self) -> [(BorrowedFd<'_>, PollFlags); 2] {
        let signals = self.signals.as_fd();
        let keyboard = if self.keyboard.is_some() { self.input.as_fd() } else { signals };
        [signals, keyboard].map(|descriptor| (descriptor, PollFlags::POLLIN))
    }

    /// Deals with the signals and keys that have come.
    pub fn wants_to_quit(&mut self) -> io::Result<bool> {
        while let Some(signal) = self.signals.read_signal()? {
            match signal.ssi_signo as i32 {
                libc::SIGWINCH => {}
                libc::SIGCONT => self.take_keyboard()?,
                libc::SIGTSTP => {
                    self.give_back();
                    raise(Signal::SIGSTOP)?;
                    send(ENTER)?;
                }
                _ => return Ok(true),
            }
            self.shown.clear();
        }
        let typed = PollFd::new(self.input.as_fd(), PollFlags::POLLIN);
        if self.keyboard.is_none() || poll(&mut [typed], 0_u8)? == 0 {
            return Ok(false);
        }
        let mut keys = [0; 64];
        // No key at all is a hang-up.
        let count = read(&self.input, &mut keys).unwrap_or(0);
        Ok(count == 0 || keys[..count].iter().any(|key| key.eq_ignore_ascii_case(&b'q')))
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        self.give_back();
    }
}

fn send(text: &str) -> io::Result<()> {
    let mut out = io::stdout().lock();
    out.write_all(text.as_bytes())?;
    out.flush()
}

/// An empty variable counts as unset.
fn variable(name: &str) -> Option<String> {
    env::var_os(name).filter(|value| !value.is_empty()).map(|value| value.to_string_lossy().into())
}
