//! Judges what all displays depend on: the kernel, the configuration, the service and the group.

use std::io::ErrorKind;
use std::path::Path;

use super::facts::{Access, Account, Facts, Unit};
use super::finding::{About, Finding, quoted};
use crate::daemon::{lock_file, mount_point};

const JOURNAL: &str = "sudo journalctl --unit 'poledisp*' --lines 20";

pub fn judge(facts: &Facts) -> Vec<Finding> {
    vec![fuse(facts), cuse(facts), configuration(facts), service(facts), group(&facts.account)]
}

/// The commands that work the daemon, through systemd or without it.
impl Facts {
    /// A daemon that answers while the service is not active was started some other way.
    fn unit_in_charge(&self) -> Option<&Unit> {
        self.unit.as_ref().filter(|unit| self.daemon.is_err() || unit.state != "inactive")
    }

    /// A subcommand, aimed at the same root and configuration.
    pub fn subcommand(&self, name: &str) -> String {
        let root = Some(&self.root).filter(|_| !self.is_in_dev());
        let options = [("--root", root), ("--config", self.config_file.as_ref())];
        let options = options.into_iter().filter_map(|(flag, path)| Some((flag, quoted(path?))));
        options
            .fold(format!("poledisp {name}"), |line, (flag, path)| format!("{line} {flag} {path}"))
    }

    /// Any other root is somebody's own.
    fn sudo(&self) -> &'static str {
        if self.is_in_dev() { "sudo " } else { "" }
    }

    fn is_in_dev(&self) -> bool {
        self.root == Path::new("/dev")
    }

    fn signal(&self, name: &str) -> String {
        let sudo = self.sudo();
        format!("{sudo}kill -{name} \"$({sudo}cat {})\"", quoted(lock_file(&self.root)))
    }

    pub fn reload(&self) -> String {
        match self.unit_in_charge() {
            Some(_) => "sudo systemctl reload poledisp".to_owned(),
            None => self.signal("HUP"),
        }
    }

    pub fn restart(&self) -> String {
        let serve = format!("{}{}", self.sudo(), self.subcommand("serve"));
        match (self.unit_in_charge(), self.daemon) {
            (Some(_), _) => "sudo systemctl restart poledisp".to_owned(),
            (None, Ok(()) | Err(ErrorKind::TimedOut)) => {
                format!("{}\n{serve}", self.signal("KILL"))
            }
            (None, Err(_)) => serve,
        }
    }
}

fn fuse(facts: &Facts) -> Finding {
    let about = About("FUSE");
    if facts.daemon.is_ok() {
        about.fine(format!("the nodes are mounted at {}", mount_point(&facts.root).display()))
    } else if !facts.has_fuse {
        about.fault("there is no /dev/fuse; a container has to be given it", "sudo modprobe fuse")
    } else if !facts.has_fusermount {
        about.note("without fusermount3, only root can mount the nodes", "sudo apt install fuse3")
    } else {
        about.fine("/dev/fuse and fusermount3 are there")
    }
}

fn cuse(facts: &Facts) -> Finding {
    const LIMITS: &str = "`tty` is a pty, which has no parity and no modem lines";
    let about = About("CUSE");
    let statuses =
        facts.displays.iter().filter_map(|display| display.status.as_ref()?.as_ref().ok());
    let kinds: Vec<&str> = statuses.map(|status| status.get("tty")).collect();
    if !facts.is_in_dev() {
        about.fine(format!("not used outside /dev; {LIMITS}"))
    } else if kinds.contains(&"pty") && facts.has_cuse {
        let afresh = match facts.unit_in_charge() {
            // A restart would keep the pty, for the sake of whoever has it open.
            Some(_) => "sudo systemctl stop poledisp\nsudo systemctl start poledisp".to_owned(),
            None => facts.restart(),
        };
        about.note(
            format!("/dev/cuse is there, but {LIMITS}"),
            format!("sudo modprobe cuse\n{afresh}"),
        )
    } else if facts.has_cuse || kinds.contains(&"cuse") {
        about.fine("`tty` can be a real character device")
    } else {
        about.note(format!("there is no /dev/cuse, so {LIMITS}"), "sudo modprobe cuse")
    }
}

fn configuration(facts: &Facts) -> Finding {
    let about = About("configuration");
    match &facts.config_error {
        None => about.fine("valid"),
        Some(error) => {
            let file = error.split(':').next().unwrap_or_default();
            about.fault(error, format!("sudoedit {}\n{}", quoted(file), facts.subcommand("check")))
        }
    }
}

fn service(facts: &Facts) -> Finding {
    let about = About("service");
    let unit = facts.unit_in_charge();
    let is = |state: &str| unit.is_some_and(|unit| unit.state == state);
    let starts = |how: &str| unit.is_some_and(|unit| unit.enablement.starts_with(how));
    let mount = mount_point(&facts.root);
    let (mount, restart) = (mount.display(), facts.restart());
    match facts.daemon {
        Ok(()) if starts("disabled") => about.note(
            "running, but it will not start after a reboot",
            "sudo systemctl enable poledisp",
        ),
        Ok(()) => about.fine("running"),
        Err(ErrorKind::TimedOut) => about.fault("the daemon does not answer", restart),
        Err(_) if starts("masked") => about.fault(
            "poledisp.service is masked",
            "sudo systemctl unmask poledisp\nsudo systemctl enable --now poledisp",
        ),
        Err(_) if is("failed") || is("activating") => about.fault(
            "poledisp.service fails to start; its log says why",
            format!("{JOURNAL}\nsudo systemctl reset-failed poledisp\n{restart}"),
        ),
        Err(ErrorKind::NotFound) if is("active") => {
            about.fault(format!("running, but nothing is mounted at {mount}"), restart)
        }
        Err(ErrorKind::NotFound) => about.fault("not running", restart),
        Err(ErrorKind::NotConnected | ErrorKind::ConnectionAborted) => {
            about.fault(format!("the daemon has died and left a dead mount at {mount}"), restart)
        }
        Err(kind) => about.fault(
            format!("cannot look at {mount}: {kind}"),
            format!("sudo {}", facts.subcommand("doctor")),
        ),
    }
}

fn group(Account { user, group, access }: &Account) -> Finding {
    let about = About("group");
    match access {
        Access::Owner => {
            about.fine(format!("{user} may use the displays; others must be in {group}"))
        }
        Access::Member => about.fine(format!("{user} is in {group}")),
        Access::MemberAtNextLogin => about.fault(
            format!(
                "{user} was added to {group} after logging in; log in again, or for this shell:"
            ),
            format!("newgrp {}", quoted(group)),
        ),
        Access::Outsider => about.fault(
            format!("{user} is not in {group}; add them, then log in again or restart the till"),
            format!("sudo usermod --append --groups {} {}", quoted(group), quoted(user)),
        ),
    }
}
