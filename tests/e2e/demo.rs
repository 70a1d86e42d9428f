//! `demo`, in a pipe, and in a terminal with a user who does as it says.

use std::fs;
use std::path::PathBuf;

use nix::sys::signal::{Signal, kill};
use tempfile::TempDir;

use crate::support::*;

struct Demo {
    console: Console,
    display: PathBuf,
    directory: TempDir,
}

impl Demo {
    fn start() -> Demo {
        let directory = TempDir::new().unwrap();
        let mut console = Console::start(poledisp().arg("demo").env("TMPDIR", directory.path()));
        console.await_text("╭─ poledisp0 online");
        let own = fs::read_dir(directory.path()).unwrap().next().unwrap().unwrap().path();
        let demo = Demo { console, display: own.join("poledisp0"), directory };
        eventually(|| demo.screen().trim().is_empty(), false);
        demo
    }

    fn screen(&self) -> String {
        fs::read_to_string(self.display.join("screen")).unwrap()
    }

    fn await_end_of_sale(&mut self) {
        let threads = format!("/proc/{}/task", self.console.pid());
        let is_playing = || {
            // The terminal has to be read, or the demo would stop drawing.
            self.console.screen();
            let mut names =
                fs::read_dir(&threads).unwrap().map(|it| it.unwrap().path().join("comm"));
            names.any(|name| fs::read(name).is_ok_and(|name| name == b"sale\n"))
        };
        eventually(is_playing, false);
    }

    fn end_with(mut self, key: &str) {
        self.console.press(key);
        assert!(self.console.await_exit().success());
        eventually(|| self.console.is_restored(), true);
        assert_eq!(fs::read_dir(self.directory.path()).unwrap().count(), 0);
    }
}

#[test]
fn a_pipe_gets_the_frames_and_nothing_is_left_behind() {
    // The second path is too long for a socket address.
    for prefix in ["short".to_owned(), "long".repeat(50)] {
        let directory = TempDir::with_prefix(prefix).unwrap();
        let output = poledisp().arg("demo").env("TMPDIR", directory.path()).output().unwrap();
        let printed = stdout(output);
        assert!(printed.contains("echo 'Crème brûlée' > "), "{printed}");
        assert!(printed.contains("|Crème brûlée   4,50€|\n|Total          4,50€|\n"), "{printed}");
        assert_eq!(fs::read_dir(directory.path()).unwrap().count(), 0);
    }
}

#[test]
fn a_terminal_gets_the_sale_in_dots_until_ctrl_c() {
    let mut demo = Demo::start();
    demo.console.await_text("echo 'Crème brûlée' > ");
    let is_braille = |dots| ('⠁'..='⣿').contains(&dots);
    eventually(|| demo.console.screen().contents().contains(is_braille), true);
    demo.end_with("\x03");
}

#[test]
fn the_sale_stops_when_the_user_writes() {
    for node in ["line1", "tty"] {
        let mut demo = Demo::start();
        fs::write(demo.display.join(node), "\x0CMine").unwrap();
        demo.await_end_of_sale();
        eventually(|| demo.screen().contains("Mine"), true);
        demo.end_with("q");
    }
}

#[test]
fn the_sale_plays_to_its_end_for_a_user_who_only_reads() {
    let mut demo = Demo::start();
    demo.await_end_of_sale();
    assert!(demo.screen().contains("Thank you!"), "{}", demo.screen());
    demo.end_with("q");
}

#[test]
fn the_terminal_is_restored_at_a_suspend_and_at_a_quit() {
    let mut demo = Demo::start();
    let pid = demo.console.pid();
    kill(pid, Signal::SIGTSTP).unwrap();
    let is_stopped = || fs::read_to_string(format!("/proc/{pid}/stat")).unwrap().contains(") T ");
    eventually(|| (demo.console.is_restored(), is_stopped()), (true, true));
    kill(pid, Signal::SIGCONT).unwrap();
    demo.console.await_text("╭─ poledisp0 online");
    demo.end_with("\x1C");
}
