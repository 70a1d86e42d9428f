//! `poledisp demo`: a daemon with one simulated display, and a sale played through its nodes.

use std::io::{self, BufRead, BufReader, Write};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitCode, Stdio};
use std::time::Duration;
use std::{env, fs, thread};

use nix::sys::signal::{SigSet, Signal, kill};
use nix::unistd::{Pid, getegid, mkdtemp};

use super::table::framed;
use super::{Outcome, displays, watch};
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

pub fn run() -> Outcome {
    let mut daemon = DemoDaemon::start()?;
    let interrupts = SigSet::from_iter([Signal::SIGINT, Signal::SIGTERM, Signal::SIGHUP]);
    interrupts.thread_block()?;
    daemon.await_ready()?;
    let display = display_dir(&daemon.directory, 0);
    if watch::can_draw() {
        let heading = introduction(&display) + "Try them in another terminal. q ends the demo.\n\n";
        displays::spawn_without_signals(move || play_slowly(&display))?;
        watch::draw_live(&daemon.directory, &[0], &heading)?;
    } else {
        let mirror = Reader::open(display.join("framebuffer"))?;
        write!(io::stdout(), "{}", introduction(&display))?;
        for (node, text, _) in SALE {
            write_node(&display, node, text)?;
            write!(io::stdout(), "{}", framed(&mirror.read()?.lines()))?;
        }
    }
    Ok(ExitCode::SUCCESS)
}

fn introduction(display: &Path) -> String {
    let display = display.display();
    format!(
        "A simulated Epson display is at {display}.
A real one would be /dev/poledisp0.

    echo 'Crème brûlée' > {display}/line1
    printf 'Total\\t4,50€\\n' > {display}/line2
    echo 2 > {display}/brightness
    cat {display}/screen

"
    )
}

fn write_node(display: &Path, node: &str, text: &str) -> io::Result<()> {
    let path = display.join(node);
    fs::write(&path, format!("{text}\n")).doing("write to", &path)
}

/// A write fails only if the daemon has gone, which the picture says.
fn play_slowly(display: &Path) {
    let _ = SALE.into_iter().try_for_each(|(node, text, milliseconds)| {
        write_node(display, node, text).map(|()| thread::sleep(Duration::from_millis(milliseconds)))
    });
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
