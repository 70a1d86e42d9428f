//! Checks what all displays depend on: the kernel, the configuration, the service, its files and
//! the group.

use std::io::ErrorKind;

use super::facts::{Account, Facts, GroupAccess};
use super::finding::{Finding, Subject, quoted};
use super::lost_files::{Loss, LostFile};
use crate::daemon::mount_point;
use crate::display::StatusKey;

const JOURNAL: &str = "sudo journalctl --unit 'poledisp*' --lines 20";

pub fn check(facts: &Facts) -> Vec<Finding> {
    let mut findings = vec![fuse(facts), cuse(facts), configuration(facts), service(facts)];
    findings.extend(facts.lost_files.iter().map(|file| lost_file(facts, file)));
    findings.push(group(&facts.account));
    findings
}

fn fuse(facts: &Facts) -> Finding {
    let subject = Subject("FUSE");
    if facts.daemon.is_ok() {
        subject.fine(format!("the nodes are mounted at {}", mount_point(&facts.root).display()))
    } else if !facts.has_fuse {
        subject.fault("there is no /dev/fuse; a container has to be given it", "sudo modprobe fuse")
    } else if !facts.has_fusermount {
        subject.note("without fusermount3, only root can mount the nodes", "sudo apt install fuse3")
    } else {
        subject.fine("/dev/fuse and fusermount3 are there")
    }
}

fn cuse(facts: &Facts) -> Finding {
    const LIMITS: &str = "`tty` is a pty, which has no parity and no modem lines";
    let subject = Subject("CUSE");
    let statuses =
        facts.displays.iter().filter_map(|display| display.status.as_ref()?.as_ref().ok());
    let kinds: Vec<&str> = statuses.map(|status| status.get(StatusKey::Tty)).collect();
    if !facts.is_in_dev() {
        subject.fine(format!("not used outside /dev; {LIMITS}"))
    } else if kinds.contains(&"pty") && facts.has_cuse {
        subject.note(
            format!("/dev/cuse is there, but {LIMITS}"),
            format!("sudo modprobe cuse\n{}", restart_with_new_ttys(facts)),
        )
    } else if facts.has_cuse || kinds.contains(&"cuse") {
        subject.fine("`tty` can be a real character device")
    } else {
        subject.note(format!("there is no /dev/cuse, so {LIMITS}"), "sudo modprobe cuse")
    }
}

fn configuration(facts: &Facts) -> Finding {
    let subject = Subject("configuration");
    match &facts.config_error {
        None => subject.fine("valid"),
        Some(error) => {
            let path = quoted(&error.path);
            let cure = if facts.config_is_special {
                format!("sudo mv {path} {}", quoted(error.path.with_extension("disabled")))
            } else {
                format!("sudoedit {path}")
            };
            subject.fault(error.to_string(), format!("{cure}\n{}", facts.subcommand("check")))
        }
    }
}

fn service(facts: &Facts) -> Finding {
    let subject = Subject("service");
    let unit = facts.unit_in_charge();
    let state_is = |state: &str| unit.is_some_and(|unit| unit.state == state);
    // A prefix also matches variants such as `masked-runtime`.
    let enablement_is = |prefix: &str| unit.is_some_and(|unit| unit.enablement.starts_with(prefix));
    let mount = mount_point(&facts.root);
    let (mount, restart) = (mount.display(), facts.restart());
    match facts.daemon {
        Ok(()) if enablement_is("disabled") => subject.note(
            "running, but it will not start after a reboot",
            "sudo systemctl enable poledisp",
        ),
        Ok(()) => subject.fine("running"),
        Err(ErrorKind::TimedOut) => subject.fault("the daemon does not answer", restart),
        Err(_) if enablement_is("masked") => subject.fault(
            "poledisp.service is masked",
            "sudo systemctl unmask poledisp\nsudo systemctl enable --now poledisp",
        ),
        Err(_) if state_is("failed") || state_is("activating") => subject.fault(
            "poledisp.service fails to start; its log says why",
            format!("{JOURNAL}\nsudo systemctl reset-failed poledisp\n{restart}"),
        ),
        Err(ErrorKind::NotFound) if state_is("active") || facts.lock_holder.is_some() => {
            subject.fault(format!("running, but nothing is mounted at {mount}"), mend(facts))
        }
        Err(ErrorKind::NotFound) => subject.fault("not running", restart),
        Err(ErrorKind::NotConnected | ErrorKind::ConnectionAborted) => {
            subject.fault(format!("the daemon has died and left a dead mount at {mount}"), restart)
        }
        Err(kind) => subject.fault(
            format!("cannot look at {mount}: {kind}"),
            format!("sudo {}", facts.subcommand("doctor")),
        ),
    }
}

fn lost_file(facts: &Facts, LostFile { number, path, loss }: &LostFile) -> Finding {
    let (problem, command) = match loss {
        Loss::LinkDeleted | Loss::MirrorDeleted => ("has been deleted", mend(facts)),
        Loss::MirrorDamaged => ("has been overwritten", mend(facts)),
        Loss::TtyDeleted => ("has been deleted", restart_with_new_ttys(facts)),
        Loss::LinkReplaced => {
            let (from, to) = (quoted(path), quoted(path.with_extension("old")));
            let command = format!("{}mv -T --backup {from} {to}\n{}", facts.sudo(), mend(facts));
            ("is not the daemon's link", command)
        }
    };
    Subject(&format!("poledisp{number}")).fault(format!("{} {problem}", path.display()), command)
}

/// The reload that makes a daemon's files again.
fn mend(facts: &Facts) -> String {
    let unit = facts.unit_in_charge().filter(|unit| unit.state != "inactive");
    match (unit, facts.lock_holder) {
        // Only a start can give the service a new runtime directory.
        (Some(_), _) => {
            "sudo systemctl reload poledisp || sudo systemctl restart poledisp".to_owned()
        }
        // The lock file, which has the same number, may have been deleted too.
        (None, Some(process)) => format!("{}kill -HUP {process}", facts.sudo()),
        (None, None) => facts.reload(),
    }
}

fn restart_with_new_ttys(facts: &Facts) -> String {
    match facts.unit_in_charge() {
        // `systemctl restart` would keep each tty, so that a till can keep it open.
        Some(_) => "sudo systemctl stop poledisp\nsudo systemctl start poledisp".to_owned(),
        None => facts.restart(),
    }
}

fn group(Account { user, group, access }: &Account) -> Finding {
    let subject = Subject("group");
    match access {
        GroupAccess::Owner => {
            subject.fine(format!("{user} may use the displays; others must be in {group}"))
        }
        GroupAccess::Member => subject.fine(format!("{user} is in {group}")),
        GroupAccess::MemberAtNextLogin => subject.fault(
            format!(
                "{user} was added to {group} after logging in; log in again, or for this shell:"
            ),
            format!("newgrp {}", quoted(group)),
        ),
        GroupAccess::NotMember => subject.fault(
            format!("{user} is not in {group}; add them, then log in again or restart the till"),
            format!("sudo usermod --append --groups {} {}", quoted(group), quoted(user)),
        ),
    }
}
