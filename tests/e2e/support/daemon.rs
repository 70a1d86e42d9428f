//! The built daemon, and its nodes.

use std::fs::{self, File, OpenOptions, Permissions};
use std::io::{self, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus, Output};

use nix::sys::signal::{Signal, kill};
use nix::sys::wait::{WaitPidFlag, WaitStatus, waitpid};
use nix::unistd::Pid;
use tempfile::TempDir;

use super::{eventually, poledisp, rows, stdout};

/// `poledisp serve`, with all of its files in a temporary directory. Dropping this stops it.
pub struct Daemon {
    directory: TempDir,
    process: Option<Child>,
    log_level: &'static str,
}

impl Daemon {
    /// If the daemon cannot start, for example without FUSE, this fails with the daemon's error.
    pub fn start(config: &str) -> Daemon {
        Daemon::start_with_log_level(config, "info")
    }

    pub fn start_with_log_level(config: &str, log_level: &'static str) -> Daemon {
        let mut daemon = Daemon::prepare(config, log_level);
        daemon.restart();
        daemon
    }

    /// Makes its directory, and does not start it.
    pub fn prepare(config: &str, log_level: &'static str) -> Daemon {
        let directory = TempDir::new().unwrap();
        fs::set_permissions(directory.path(), Permissions::from_mode(0o755)).unwrap();
        let daemon = Daemon { directory, process: None, log_level };
        daemon.configure(config);
        daemon
    }

    /// A path in the daemon's directory, which holds `dev`, `run`, `state`, `poledisp.toml` and `log`.
    pub fn path(&self, name: &str) -> PathBuf {
        self.directory.path().join(name)
    }

    /// Writes the configuration. Detection is off, so that no test claims a real display.
    pub fn configure(&self, config: &str) {
        fs::write(self.path("poledisp.toml"), format!("auto_detect = false\n{config}")).unwrap();
    }

    pub fn serve_command(&self) -> Command {
        let mut command = poledisp();
        command.current_dir(self.directory.path()).env_remove("NOTIFY_SOCKET");
        command.args([
            "serve",
            "--config",
            "poledisp.toml",
            "--root",
            "dev",
            "--runtime-dir",
            "run",
            "--state-dir",
            "state",
            "--log-level",
            self.log_level,
        ]);
        command
    }

    /// Another subcommand, aimed at this daemon.
    pub fn subcommand(&self, arguments: &[&str]) -> Command {
        let mut command = poledisp();
        command.args(arguments).arg("--root").arg(self.path("dev"));
        command
    }

    /// Starts it again after [`Daemon::stop`].
    pub fn restart(&mut self) {
        self.restart_with(self.serve_command());
    }

    /// The `serve` command, as the arguments of a `wrapper` such as `prlimit`.
    pub fn serve_command_under(&self, wrapper: &[&str]) -> Command {
        let (serve, mut command) = (self.serve_command(), Command::new(wrapper[0]));
        command.args(&wrapper[1..]).arg(serve.get_program()).args(serve.get_args());
        command.current_dir(self.directory.path()).env_remove("NOTIFY_SOCKET");
        command
    }

    /// A `serve` command that the modes of files apply to, even if the test runs as root.
    pub fn serve_command_without_privilege(&self) -> Command {
        if nix::unistd::geteuid().is_root() {
            self.serve_command_under(&["setpriv", "--bounding-set=-dac_override,-dac_read_search"])
        } else {
            self.serve_command()
        }
    }

    pub fn restart_with(&mut self, mut command: Command) {
        let log = File::create(self.path("log")).unwrap();
        self.process = Some(command.stderr(log).spawn().unwrap());
        eventually(
            || {
                let ended = self.process.as_mut().unwrap().try_wait().unwrap();
                assert!(ended.is_none(), "the daemon did not start: {}", self.log());
                self.log().contains("info: ready")
            },
            true,
        );
    }

    pub fn pid(&self) -> Pid {
        Pid::from_raw(self.process.as_ref().unwrap().id() as i32)
    }

    /// Returns once every thread has stopped. A request that the daemon read just before that would
    /// hang its caller beyond any signal.
    pub fn freeze(&self) {
        kill(self.pid(), Signal::SIGSTOP).unwrap();
        let status = waitpid(self.pid(), Some(WaitPidFlag::WUNTRACED));
        assert_eq!(status, Ok(WaitStatus::Stopped(self.pid(), Signal::SIGSTOP)));
    }

    pub fn stop(&mut self, signal: Signal) -> ExitStatus {
        kill(self.pid(), signal).unwrap();
        // It may be frozen.
        kill(self.pid(), Signal::SIGCONT).unwrap();
        self.process.take().unwrap().wait().unwrap()
    }

    /// Returns once the daemon has accepted or refused the new configuration.
    pub fn reload(&self, config: &str) {
        let answers = || {
            self.log()
                .lines()
                .filter(|line| line.contains("reloaded") || line.contains("kept the running"))
                .count()
        };
        let before = answers();
        self.configure(config);
        kill(self.pid(), Signal::SIGHUP).unwrap();
        eventually(answers, before + 1);
    }

    pub fn log(&self) -> String {
        fs::read_to_string(self.path("log")).unwrap()
    }

    #[track_caller]
    pub fn await_log(&self, part: &str) {
        eventually(|| if self.log().contains(part) { part.to_owned() } else { self.log() }, part);
    }

    pub fn nodes(&self, number: usize) -> Nodes {
        Nodes(self.path(&format!("dev/poledisp{number}")))
    }
}

impl Drop for Daemon {
    fn drop(&mut self) {
        if self.process.as_mut().is_some_and(|process| process.try_wait().unwrap().is_none()) {
            self.stop(Signal::SIGTERM);
        }
        // A killed daemon leaves its mount.
        let _ = Command::new("fusermount3").arg("-uzq").arg(self.path("dev/.poledisp")).output();
        if std::thread::panicking() {
            eprintln!("the daemon's log:\n{}", self.log());
        } else {
            assert!(!self.log().contains("panicked"), "{}", self.log());
        }
    }
}

/// One display's directory.
#[derive(Clone)]
pub struct Nodes(PathBuf);

impl Nodes {
    pub fn path(&self, node: impl AsRef<Path>) -> PathBuf {
        self.0.join(node)
    }

    /// Opens, writes and closes. The error is an errno.
    pub fn try_write(&self, node: &str, bytes: impl AsRef<[u8]>) -> Result<(), i32> {
        fs::write(self.path(node), bytes).map_err(|error| error.raw_os_error().unwrap())
    }

    #[track_caller]
    pub fn write(&self, node: &str, bytes: impl AsRef<[u8]>) {
        self.try_write(node, bytes).map_err(io::Error::from_raw_os_error).unwrap();
    }

    /// Opens a node for reading and writing, as a long-lived program does.
    #[track_caller]
    pub fn open(&self, node: &str) -> File {
        OpenOptions::new().read(true).write(true).open(self.path(node)).unwrap()
    }

    #[track_caller]
    pub fn read(&self, node: &str) -> String {
        fs::read_to_string(self.path(node)).unwrap()
    }

    /// The rows of `screen`, without their trailing spaces.
    pub fn screen(&self) -> Vec<String> {
        rows(self.read("screen").lines())
    }

    #[track_caller]
    pub fn status(&self, key: &str) -> String {
        let status = self.read("status");
        let value = status.lines().find_map(|line| line.strip_prefix(key)?.strip_prefix('='));
        value.unwrap_or_else(|| panic!("no {key} in {status}")).to_owned()
    }

    /// Waits until everything written so far has left the port.
    #[track_caller]
    pub fn sync(&self) {
        eventually(|| self.open("stream").sync_all().is_ok(), true);
    }

    /// Runs a script inside the directory.
    pub fn try_bash(&self, script: &str) -> Output {
        Command::new("bash")
            .args(["-ec", script])
            .current_dir(&self.0)
            .env("LC_ALL", "C.UTF-8")
            .output()
            .unwrap()
    }

    #[track_caller]
    pub fn bash(&self, script: &str) -> String {
        stdout(self.try_bash(script))
    }

    /// Writes each part separately on one handle.
    pub fn write_parts<'a>(&self, node: &str, parts: impl IntoIterator<Item = &'a [u8]>) {
        let mut file = File::create(self.path(node)).unwrap();
        for part in parts {
            file.write_all(part).unwrap();
        }
    }
}
