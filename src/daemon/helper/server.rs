//! The helper's side of the connection. It serves one daemon, and ends when that daemon does.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io;
use std::os::fd::OwnedFd;
use std::os::unix::fs::{FileTypeExt, MetadataExt, chown};
use std::os::unix::net::{UnixListener, UnixStream};
use std::path::{Path, PathBuf};

use nix::sys::socket::{UnixCredentials, getsockopt, sockopt};
use nix::unistd::Gid;

use super::requests::{self, HelperAnswer, HelperRequest};
use super::tty_names::TtyNames;
use crate::daemon::config::{Config, links_of};
use crate::daemon::directory::Directory;
use crate::daemon::links::WantedLinks;
use crate::daemon::replace::{self, Outcomes, WantedPort};
use crate::daemon::{fuse_mount, group_of, packets};
use crate::files::{PathContext, path_of};
use crate::nodes::tty;

/// Serves the first process that connects. `listener` is a packet socket, whose owner and mode
/// decide who can connect.
pub fn serve(listener: &UnixListener, root: &Path, config: Option<&Path>) -> io::Result<()> {
    let (socket, _) = listener.accept()?;
    // `server` is dropped before `socket`. The closing of the socket tells the daemon that the root
    // directory has been unlocked.
    let mut server = match Server::start(&socket, root, config) {
        Ok(server) => server,
        Err(error) => return requests::send_answer(&socket, &Err(error)),
    };
    // The first answer tells the daemon that the root directory is locked.
    let mut answer = Ok(None);
    while send_and_close(&socket, answer)
        && let Some((bytes, file)) = packets::receive(&socket)?
    {
        answer = match HelperRequest::decode(&bytes) {
            Some(request) => server.carry_out(request, file),
            None => Err(io::Error::other("the helper does not know that request")),
        };
    }
    Ok(())
}

/// Closes the ports that the configuration replaces, before there is a daemon.
pub fn close_ports(root: &Path, config: Option<&Path>) -> io::Result<()> {
    // A mistake is left for the daemon to report.
    let wanted = replace::wanted_by(&Config::load_displays(config).unwrap_or_default());
    if !wanted.is_empty() {
        replace::close_until_served(Directory::claim(root)?.path(), &wanted);
    }
    Ok(())
}

/// Undoes what stays from one daemon to the next: the mount, the names in the root directory, the
/// replaced ports and the `links`.
pub fn clear(root: &Path) -> io::Result<()> {
    let directory = Directory::claim(root)?;
    directory.clear();
    let mut errors = replace::give_all_back(directory.path());
    errors.extend(TtyNames::in_root(directory.path()).clear());
    join_errors(&errors)
}

/// Sends the answer, and closes our copy of its descriptor. If the helper kept a FUSE descriptor,
/// the clients of a dead daemon would hang. Returns whether the answer was sent.
fn send_and_close(socket: &UnixStream, answer: HelperAnswer) -> bool {
    requests::send_answer(socket, &answer).is_ok()
}

/// What the helper knows while it serves a daemon.
struct Server {
    daemon: UnixCredentials,
    config_path: Option<PathBuf>,
    group: Gid,
    links: WantedLinks,
    ports: Vec<WantedPort>,
    /// From the last time that `ports` were replaced.
    outcomes: Outcomes,
    /// The displays that have a `poledispN` link. Only these get their `links`.
    linked: BTreeSet<u8>,
    tty_names: TtyNames,
    directory: Directory,
}

impl Server {
    fn start(socket: &UnixStream, root: &Path, config_path: Option<&Path>) -> io::Result<Server> {
        let (group, links, ports) = read_configuration(config_path)?;
        let directory = Directory::claim(root)?;
        Ok(Server {
            daemon: getsockopt(socket, sockopt::PeerCredentials)?,
            config_path: config_path.map(Path::to_owned),
            group,
            links,
            ports,
            outcomes: Outcomes::new(),
            linked: BTreeSet::new(),
            tty_names: TtyNames::in_root(directory.path()),
            directory,
        })
    }

    fn carry_out(&mut self, request: HelperRequest, file: Option<OwnedFd>) -> HelperAnswer {
        match request {
            HelperRequest::Mount => return self.mount(),
            HelperRequest::Unmount => {
                self.directory.clear();
                self.linked.clear();
            }
            HelperRequest::CreateCuse(number) => return tty::create_cuse(number).map(Some),
            HelperRequest::ReadConfiguration => {
                self.directory.renew_lock()?;
                (self.group, self.links, self.ports) =
                    read_configuration(self.config_path.as_deref())?;
            }
            HelperRequest::SetLinks => self.set_links()?,
            HelperRequest::ReplacePorts => self.replace_ports()?,
            HelperRequest::AskReplacement(number) => match self.outcomes.get(&number) {
                Some(outcome) => outcome.as_ref().copied().map_err(requests::encode_refusal)?,
                None => return Err(io::Error::other("the helper's configuration lacks this key")),
            },
            HelperRequest::Link(number) => {
                self.directory.link(number)?;
                self.linked.insert(number);
            }
            HelperRequest::Unlink(number) => {
                self.directory.unlink(number);
                self.linked.remove(&number);
                self.tty_names.remove(number);
            }
            HelperRequest::ShareCuse(number) => self.share_cuse(number)?,
            HelperRequest::SharePty(number) => self.share_pty(number, file)?,
            HelperRequest::ShareMirror => {
                let mirror = self.check_daemons_file(file, fs::FileType::is_file)?;
                chown(path_of(&mirror), None, Some(self.group.as_raw()))?;
            }
        }
        Ok(None)
    }

    fn mount(&self) -> HelperAnswer {
        if !self.directory.prepare_mount_point()? {
            return Ok(None);
        }
        fuse_mount::mount_for(&self.directory.mount_point(), self.daemon.uid(), self.daemon.gid())
            .map(Some)
    }

    fn set_links(&self) -> io::Result<()> {
        for number in 0..=u8::MAX {
            if !self.linked.contains(&number) {
                self.tty_names.remove(number);
            }
        }
        let mut wanted = WantedLinks::new();
        let mut errors = Vec::new();
        for (link, number) in self.links.iter().filter(|(_, number)| self.linked.contains(number)) {
            match self.check_link_path(link) {
                Ok(()) => {
                    wanted.insert(link.clone(), *number);
                }
                Err(error) => errors.push(error),
            }
        }
        errors.extend(self.tty_names.set_links(&wanted));
        join_errors(&errors)
    }

    /// The daemon chooses neither end of a mount. The ports are the configuration's, and the ttys
    /// have passed the checks of `share_cuse` or `share_pty`.
    fn replace_ports(&mut self) -> io::Result<()> {
        let (root, daemon) = (self.directory.path(), self.daemon.pid().unsigned_abs());
        let (outcomes, errors) =
            replace::apply(root, &self.ports, daemon, |number| self.tty_of(number));
        self.outcomes = outcomes;
        join_errors(&errors)
    }

    /// The daemon can close a pty, and another user's terminal can then get its name.
    fn tty_of(&self, number: u8) -> Option<PathBuf> {
        let is_daemons = |tty: &Path| tty.metadata().is_ok_and(|it| it.uid() == self.daemon.uid());
        self.tty_names.get(number).filter(|tty| *tty == tty::cuse_path(number) || is_daemons(tty))
    }

    /// Refuses a path through a directory or link that the daemon's user owns. The daemon could
    /// redirect such a path, and so have root make a link anywhere.
    fn check_link_path(&self, link: &Path) -> io::Result<()> {
        let is_daemons = |owner: u32| owner == self.daemon.uid() && owner != 0;
        for part in link.ancestors().skip(1) {
            let itself_and_target = [fs::symlink_metadata(part), fs::metadata(part)];
            if itself_and_target.iter().flatten().any(|metadata| is_daemons(metadata.uid())) {
                let error = io::Error::other(format!("{} belongs to the daemon", part.display()));
                return Err(error).context("make the link", link);
            }
        }
        Ok(())
    }

    fn share_cuse(&self, number: u8) -> io::Result<()> {
        let node = tty::cuse_path(number);
        if !fs::symlink_metadata(&node).context("find", &node)?.file_type().is_char_device() {
            return Err(io::Error::other("it is not a device")).context("give the group", &node);
        }
        self.tty_names.set(number, &node)?;
        tty::give_to_group(&node, self.group)
    }

    fn share_pty(&self, number: u8, slave: Option<OwnedFd>) -> io::Result<()> {
        let slave = self.check_daemons_file(slave, FileTypeExt::is_char_device)?;
        let node = fs::read_link(path_of(&slave))?;
        if node.parent() != Some(Path::new("/dev/pts")) {
            return Err(io::Error::other("it is not a pty"));
        }
        self.tty_names.set(number, &node)?;
        tty::give_to_group(&path_of(&slave), self.group)
    }

    /// Returns the file that came with a request, if it is of the right kind and the daemon's user
    /// owns it.
    fn check_daemons_file(
        &self,
        file: Option<OwnedFd>,
        is_right_kind: fn(&fs::FileType) -> bool,
    ) -> io::Result<File> {
        let is_acceptable = |metadata: fs::Metadata| {
            metadata.uid() == self.daemon.uid() && is_right_kind(&metadata.file_type())
        };
        file.map(File::from)
            .filter(|file| file.metadata().is_ok_and(is_acceptable))
            .ok_or_else(|| io::Error::other("the helper takes only the daemon's mirrors and ptys"))
    }
}

fn read_configuration(path: Option<&Path>) -> io::Result<(Gid, WantedLinks, Vec<WantedPort>)> {
    let config = Config::load(path).map_err(|error| io::Error::other(error.to_string()))?;
    Ok((group_of(&config), links_of(&config.displays), replace::wanted_by(&config.displays)))
}

/// Makes one error with a line for each of `errors`, or `Ok` if there are none.
fn join_errors(errors: &[io::Error]) -> io::Result<()> {
    let lines: Vec<String> = errors.iter().map(ToString::to_string).collect();
    if lines.is_empty() { Ok(()) } else { Err(io::Error::other(lines.join("\n"))) }
}

#[cfg(test)]
#[path = "tests.rs"]
mod tests;
