//! Finds out what a port is, and who uses it. The port is never opened.

use std::fs;
use std::io::ErrorKind;
use std::os::unix::fs::{FileTypeExt, MetadataExt};
use std::path::{Path, PathBuf};

use nix::sys::stat::{major, minor};
use nix::unistd::geteuid;

use super::WantedPort;
use super::rules::{PortFacts, PortKind, PortUser};
use crate::daemon::link_directory;
use crate::discovery;
use crate::display::{NotReplaced, Obstacle};
use crate::files::describe;
use crate::link::{PortAddress, real_port};

/// Where systemd has the units that are enabled or masked. A generator writes to the last.
const UNIT_DIRECTORIES: [&str; 3] =
    ["/etc/systemd/system", "/run/systemd/system", "/run/systemd/generator"];

pub fn of_port(wanted: &WantedPort) -> Result<PortFacts, NotReplaced> {
    let unreachable = |error: std::io::Error| match error.kind() {
        ErrorKind::NotFound => Obstacle::Missing.because("it does not exist"),
        _ => Obstacle::Unsuitable.because(describe(&error)),
    };
    // Another user's symbolic link could otherwise choose the port.
    link_directory::open(&wanted.name, geteuid()).map_err(unreachable)?;
    let node = wanted.name.canonicalize().map_err(unreachable)?;
    let is_replaced = real_port::is_replaced(&node);
    let name = node.file_name().unwrap_or_default().to_string_lossy().into_owned();
    let in_sysfs = Path::new("/sys/class/tty").join(&name);
    let number = fs::read_to_string(in_sysfs.join("dev")).unwrap_or_default();
    let number = number.trim();
    // Virtual consoles and ptys have no hardware behind them.
    let hardware = in_sysfs.join("device").canonicalize().ok();
    let kind = match hardware.filter(|_| is_replaced || is_device(&node, number)) {
        None => PortKind::NotSerial,
        Some(hardware) if !is_on_usb(&hardware) => PortKind::BuiltIn,
        Some(_) => PortKind::Usb { is_displays_port: leads_to(&wanted.port, &node) },
    };
    let consoles = fs::read_to_string("/sys/class/tty/console/active").unwrap_or_default();
    Ok(PortFacts {
        kind,
        awaits_udev: kind != PortKind::NotSerial
            && !is_replaced
            && discovery::has_udev()
            && !Path::new(&format!("/run/udev/data/c{number}")).exists(),
        is_console: consoles.split_whitespace().any(|console| console == name),
        getty: enabled_getty(&name, &UNIT_DIRECTORIES.map(Path::new)),
        has_foreign_mount: !is_replaced && real_port::is_mount_point(&node),
        node,
    })
}

/// `number` is written as in sysfs, such as `4:64`.
fn is_device(node: &Path, number: &str) -> bool {
    node.metadata().is_ok_and(|file| {
        file.file_type().is_char_device()
            && format!("{}:{}", major(file.rdev()), minor(file.rdev())) == number
    })
}

fn is_on_usb(hardware: &Path) -> bool {
    let bus = |device: &Path| fs::read_link(device.join("subsystem")).ok();
    hardware.ancestors().filter_map(bus).any(|bus| bus.ends_with("usb"))
}

fn leads_to(port: &PortAddress, node: &Path) -> bool {
    match port {
        PortAddress::Serial(_) => port.real_path().is_some_and(|path| path == node),
        PortAddress::Usb(address) => discovery::find(address)
            .is_ok_and(|device| device.tty_path().is_some_and(|tty| tty == node)),
        _ => false,
    }
}

/// The unit that will put a login prompt on the port. Early in a boot it has not started yet.
fn enabled_getty(name: &str, directories: &[&Path]) -> Option<String> {
    let is_enabled = |unit: &String| {
        let is_wanted = |it: &&Path| it.join("getty.target.wants").join(unit).is_symlink();
        let is_masked =
            |it: &&Path| fs::read_link(it.join(unit)).is_ok_and(|to| to == Path::new("/dev/null"));
        directories.iter().any(is_wanted) && !directories.iter().any(is_masked)
    };
    ["serial-getty", "getty"]
        .map(|kind| format!("{kind}@{name}.service"))
        .into_iter()
        .find(is_enabled)
}

/// The processes other than `daemon` that have the real port open.
pub fn users(node: &Path, daemon: u32) -> Vec<PortUser> {
    let device = |path: &Path| fs::metadata(path).ok().map(|file| file.rdev());
    let port = device(&real_port::current_name(node));
    // The path is compared first, because `stat` on an unrelated file could hang.
    let is_port = |descriptor: PathBuf| {
        fs::read_link(&descriptor).is_ok_and(|path| path == node) && device(&descriptor) == port
    };
    let entries = |directory: &Path| {
        fs::read_dir(directory).into_iter().flatten().flatten().map(|entry| entry.path())
    };
    let user = |process: PathBuf| {
        let pid = process.file_name()?.to_str()?.parse().ok().filter(|pid| *pid != daemon)?;
        entries(&process.join("fd")).any(is_port).then_some(())?;
        let name = fs::read(process.join("comm")).ok()?;
        Some(PortUser { pid, name: String::from_utf8_lossy(&name).trim_end().to_owned() })
    };
    entries(Path::new("/proc")).filter_map(user).collect()
}

#[cfg(test)]
mod tests {
    use std::os::unix::fs::symlink;

    use tempfile::TempDir;

    use super::*;

    #[test]
    fn a_getty_counts_while_it_is_enabled_and_not_masked() {
        let [etc, generated] = [(); 2].map(|()| TempDir::new().unwrap());
        let getty = |name| enabled_getty(name, &[etc.path(), generated.path()]);
        let (wants, unit) =
            (generated.path().join("getty.target.wants"), "serial-getty@ttyS1.service");
        fs::create_dir(&wants).unwrap();
        symlink("/lib/systemd/system/serial-getty@.service", wants.join(unit)).unwrap();
        assert_eq!([getty("ttyS1"), getty("ttyS10")], [Some(unit.to_owned()), None]);
        symlink("/dev/null", etc.path().join(unit)).unwrap();
        assert_eq!(getty("ttyS1"), None);
    }

    #[test]
    fn every_process_but_the_daemon_is_a_user() {
        let file = tempfile::NamedTempFile::new().unwrap();
        let (node, us) = (file.path().canonicalize().unwrap(), std::process::id());
        let is_listed = |daemon| users(&node, daemon).iter().any(|user| user.pid == us);
        assert_eq!([is_listed(0), is_listed(us)], [true, false]);
    }
}
