//! `poledisp watch`: displays drawn live from their mirrors.

mod dots;
mod feeds;
mod page;
mod terminal;

use std::io::{self, Write};
use std::os::fd::AsFd;
use std::path::Path;
use std::process::ExitCode;
use std::time::Instant;

use nix::poll::{PollFd, PollFlags, poll};

use super::{NumbersOption, Outcome};
use feeds::Feeds;
use terminal::Terminal;

pub use terminal::can_draw;

pub fn run(options: &NumbersOption, root: &Path) -> Outcome {
    if can_draw() {
        draw_live(root, &options.numbers, "")?;
    } else {
        print_changes(Feeds::open(root, &options.numbers)?)?;
    }
    Ok(ExitCode::SUCCESS)
}

/// Takes over the terminal until the user quits. No `numbers` means every display.
pub fn draw_live(root: &Path, numbers: &[u8], heading: &str) -> io::Result<()> {
    let mut feeds = Feeds::open(root, numbers)?;
    let mut terminal = Terminal::take()?;
    let start = Instant::now();
    loop {
        let now = Instant::now();
        let page = page::compose(heading, &feeds.views(), &terminal.canvas(), now - start);
        terminal.show(page.lines)?;
        feeds.wait(terminal.descriptors(), page.valid_for.map(|time| now + time))?;
        if terminal.wants_to_quit()? {
            return Ok(());
        }
    }
}

/// Prints a display whenever its text or state is new, until nobody reads any more.
fn print_changes(mut feeds: Feeds) -> io::Result<()> {
    let mut out = io::stdout().lock();
    let mut printed = Vec::new();
    // Asking for no event leaves only errors and hang-ups.
    while poll(&mut [PollFd::new(out.as_fd(), PollFlags::empty())], 0_u8)? == 0 {
        let frames: Vec<String> = feeds.views().into_iter().map(page::plain).collect();
        for frame in frames.iter().filter(|frame| !printed.contains(*frame)) {
            out.write_all(frame.as_bytes())?;
        }
        printed = frames;
        feeds.wait([(out.as_fd(), PollFlags::empty()); 2], None)?;
    }
    Ok(())
}
