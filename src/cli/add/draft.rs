//! Puts a new file of the configuration into force.

use std::fs::{self, OpenOptions, Permissions};
use std::io::{self, ErrorKind, Write};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::{Path, PathBuf};
use std::process::Command;

use super::Target;
use crate::cli::survey::Survey;
use crate::daemon::{config, display_dir};
use crate::discovery::Device;
use crate::files::Doing;
use crate::link::PortAddress;

/// The group that the udev rules give raw USB nodes to.
const SERVICE_GROUP: &str = "poledisp";

/// A file for `conf.d` that the configuration would take.
pub struct Draft {
    pub path: PathBuf,
    pub text: String,
    pub number: u8,
    pub model: &'static str,
}

pub fn unused_name(directory: &Path, number: u8) -> PathBuf {
    let mut path = directory.join(format!("display-{number}.toml"));
    let mut count = 1;
    while path.symlink_metadata().is_ok() {
        count += 1;
        path = directory.join(format!("display-{number}-{count}.toml"));
    }
    path
}

impl Draft {
    pub fn install(&self, target: &Target, survey: &Survey, root: &Path) -> io::Result<()> {
        self.write().map_err(|error| match error.kind() {
            ErrorKind::PermissionDenied => io::Error::other(format!("{error}; run this as root")),
            _ => error,
        })?;
        let mut out = io::stdout().lock();
        writeln!(out, "Wrote {}.", self.path.display())?;
        let device = survey.device_at(&target.port);
        let is_absent = match &target.port {
            PortAddress::Serial(path) => !path.exists(),
            port => matches!(port, PortAddress::Usb(_)) && device.is_none(),
        };
        if is_absent {
            writeln!(out, "{} is not there now; it will be used when it appears.", target.port)?;
        }
        if let Some(device) = device.filter(|device| is_closed_to_service(device)) {
            writeln!(
                out,
                "The service may not open this device. Put this line in /etc/udev/rules.d/70-displays.rules, then plug it in again:\n  {}",
                device.rule(self.model)
            )?;
        }
        let nodes = display_dir(root, self.number);
        let next = match &target.config.config {
            Some(file) if file != Path::new(config::DEFAULT_PATH) => {
                "Start `poledisp serve` with this configuration, or send it SIGHUP, to get"
            }
            _ if reload_service() => "Reloaded the service. The display is",
            _ => "Run `systemctl reload-or-restart poledisp` to get",
        };
        writeln!(out, "{next} {}.", nodes.display())
    }

    /// The file appears whole or not at all, and never in place of another.
    fn write(&self) -> io::Result<()> {
        let directory = self.path.parent().unwrap_or(Path::new("."));
        // The service is not root, so it has to be let in whatever the umask.
        if !directory.exists() {
            fs::create_dir_all(directory)
                .and_then(|()| fs::set_permissions(directory, Permissions::from_mode(0o755)))
                .doing("create", directory)?;
        }
        let hidden = directory.join(format!(".draft-{}", std::process::id()));
        let mut file = OpenOptions::new()
            .write(true)
            .create_new(true)
            .open(&hidden)
            .doing("write", &self.path)?;
        let outcome = file
            .write_all(self.text.as_bytes())
            .and_then(|()| file.set_permissions(Permissions::from_mode(0o644)))
            .and_then(|()| file.sync_all())
            .and_then(|()| fs::hard_link(&hidden, &self.path));
        let _ = fs::remove_file(&hidden);
        outcome.doing("write", &self.path)
    }
}

fn is_closed_to_service(device: &Device) -> bool {
    let is_shut_out = |group: nix::unistd::Gid| {
        device.node.metadata().is_ok_and(|node| node.gid() != group.as_raw())
    };
    device.tty_path().is_none()
        && device.serial_driver().is_none()
        && config::find_group(SERVICE_GROUP).is_some_and(is_shut_out)
}

fn reload_service() -> bool {
    let reload = ["--no-ask-password", "reload", "poledisp.service"];
    Command::new("systemctl").args(reload).output().is_ok_and(|output| output.status.success())
}
