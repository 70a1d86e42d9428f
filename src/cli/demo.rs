//! `poledisp demo`: a daemon with one simulated display, and a sale played through its nodes.

use std::io::{self, BufRead, BufReader, IsTerminal, Write};
use std::os::fd::AsFd;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitCode, Stdio};
use std::time::{Duration, Instant};
use std::{env, fs, thread};

use nix::poll::{PollFd, PollFlags, poll};
use nix::sys::signal::{SigSet, Signal, kill};
use nix::sys::signalfd::SignalFd;
use nix::unistd::{Pid, getegid, mkdtemp};

use super::Outcome;
use super::table::framed;
use crate::daemon::display_dir;
use crate::files::Doing;
use crate::mirror::Reader;

/// A node, what is written to it, and for how many milliseconds that stays.
const SALE: [(&str, &str, u64); 7] = [
    ("text", "      Welcome\nNext customer please", 1500),
    ("text", "Crème brûlée\t4,50€\nTotal\t4,50€", 1500),
    ("line1", "Käse\t3,20€", 300),
    ("line2", "Total\t7,70€", 1500),
    ("text", "Organic oat milk, 1 litre\t1,29€\nTotal\t8,99€", 5000),
    ("text", "Cash\t10,00€\nChange\t1,01€", 2000),
    ("text", "     Thank you!\n Please come again", 0),
];
const SIGNAL_CHECK: Duration = Duration::from_millis(100);

pub fn run() -> Outcome {
    let mut daemon = DemoDaemon::start()?;
    let interrupts = SigSet::from_iter([Signal::SIGINT, Signal::SIGTERM, Signal::SIGHUP]);
    interrupts.thread_block()?;
    daemon.await_ready()?;
    let display = display_dir(&daemon.directory, 0);
    let mirror = Reader::open(display.join("framebuffer"))?;
    write_introduction(&mut io::stdout(), &display)?;
    if io::stdout().is_terminal() {
        writeln!(io::stdout(), "Try them in another terminal. Ctrl-C ends the demo.\n")?;
        play_live(&display, &mirror, &SignalFd::new(&interrupts)?)?;
    } else {
        for (node, text, _) in SALE {
            write_node(&display, node, text)?;
            write!(io::stdout(), "{}", framed(&mirror.read()?.lines()))?;
        }
    }
    Ok(ExitCode::SUCCESS)
}

fn write_introduction(out: &mut impl Write, display: &Path) -> io::Result<()> {
    let display = display.display();
    writeln!(
        out,
        "A simulated Epson display is at {display}. A real one would be /dev/poledisp0.\n"
    )?;
    writeln!(out, "    echo 'Crème brûlée' > {display}/line1")?;
    writeln!(out, "    printf 'Total\\t4,50€\\n' > {display}/line2")?;
    writeln!(out, "    echo 2 > {display}/brightness")?;
    writeln!(out, "    cat {display}/screen\n")
}

fn write_node(display: &Path, node: &str, text: &str) -> io::Result<()> {
    let path = display.join(node);
    fs::write(&path, format!("{text}\n")).doing("write to", &path)
}

/// Plays the sale, then goes on drawing whatever the user writes.
fn play_live(display: &Path, mirror: &Reader, interrupts: &SignalFd) -> io::Result<()> {
    let mut sale = SALE.into_iter();
    let mut next_step = Instant::now();
    let mut drawn = String::new();
    while poll(&mut [PollFd::new(interrupts.as_fd(), PollFlags::POLLIN)], 0_u8)? == 0 {
        if let Some((node, text, milliseconds)) =
            (Instant::now() >= next_step).then(|| sale.next()).flatten()
        {
            write_node(display, node, text)?;
            next_step = Instant::now() + Duration::from_millis(milliseconds);
        }
        let snapshot = mirror.read()?;
        if !snapshot.daemon_running {
            return Err(io::Error::other("the demo's daemon has stopped"));
        }
        let picture = format!(
            "{}brightness {} of {}\n",
            framed(&snapshot.lines()),
            snapshot.brightness,
            snapshot.max_brightness
        );
        if picture != drawn {
            let back_up = "\x1B[F".repeat(drawn.lines().count());
            write!(io::stdout(), "{back_up}{picture}")?;
            drawn = picture;
        }
        mirror.wait_for_change(&snapshot, Some(SIGNAL_CHECK))?;
    }
    Ok(())
}

/// A process of its own: one that waited on its own mount could not be killed.
struct DemoDaemon {
    directory: PathBuf,
    process: Option<Child>,
}

impl DemoDaemon {
    fn start() -> io::Result<DemoDaemon> {
        let template = env::temp_dir().join("poledisp-XXXXXX");
        let mut daemon =
            DemoDaemon { directory: mkdtemp(&template).doing("create", &template)?, process: None };
        let directory = &daemon.directory;
        let config = format!(
            "group = {}\nauto_detect = false\n[[display]]\nnumber = 0\nmodel = \"epson\"\nport = \"sim\"\n",
            getegid()
        );
        fs::write(directory.join("poledisp.toml"), config)?;
        let mut command = Command::new(env::current_exe()?);
        command.args([
            "serve",
            "--stop-with-parent",
            "--config",
            "poledisp.toml",
            "--root",
            ".",
            "--runtime-dir",
            "run",
            "--state-dir",
            "state",
        ]);
        command.current_dir(directory).stdin(Stdio::null()).stderr(Stdio::piped()).process_group(0);
        daemon.process = Some(command.env_remove("NOTIFY_SOCKET").spawn()?);
        Ok(daemon)
    }

    fn await_ready(&mut self) -> io::Result<()> {
        let log = self.process.as_mut().and_then(|process| process.stderr.take());
        let mut lines =
            log.into_iter().flat_map(|log| BufReader::new(log).lines().map_while(Result::ok));
        let mut said = Vec::new();
        for line in &mut lines {
            if line.starts_with("info: ready") {
                thread::Builder::new().spawn(move || lines.for_each(drop))?;
                return Ok(());
            }
            said.push(line.trim_start_matches("poledisp: ").to_owned());
        }
        Err(io::Error::other(said.join("\n")))
    }
}

impl Drop for DemoDaemon {
    fn drop(&mut self) {
        if let Some(mut process) = self.process.take() {
            let _ = kill(Pid::from_raw(process.id() as i32), Signal::SIGTERM);
            let _ = process.wait();
        }
        let _ = fs::remove_dir_all(&self.directory);
    }
}
