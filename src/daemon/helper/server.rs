//! The helper's side: it serves one daemon for as long as that one lives.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io;
use std::os::fd::{AsRawFd, OwnedFd};
use std::os::unix::fs::{FileTypeExt, MetadataExt, chown};
use std::os::unix::net::{UnixListener, UnixStream};
use std::path::{Path, PathBuf};

use nix::sys::socket::{UnixCredentials, getsockopt, sockopt};
use nix::unistd::Gid;

use super::tty_names::TtyNames;
use super::wire::{self, Answer, Request};
use crate::daemon::config::{Config, links_of};
use crate::daemon::directory::Directory;
use crate::daemon::group_of;
use crate::daemon::links::Wanted;
use crate::files::Doing;
use crate::nodes::tty;

/// `listener` is a packet socket, whose owner and mode decide who can be the daemon.
pub fn serve(listener: &UnixListener, root: &Path, config: Option<&Path>) -> io::Result<()> {
    let (socket, _) = listener.accept()?;
    // Dropped before the socket, whose closing tells the daemon that the root is clear.
    let mut server = match Server::start(&socket, root, config) {
        Ok(server) => server,
        Err(error) => return wire::send_answer(&socket, &Err(error)),
    };
    let mut answer = Ok(None);
    // Moved into the call: while we hold a FUSE descriptor, a dead daemon's clients would hang.
    while send_and_close(&socket, answer)
        && let Some((bytes, file)) = wire::receive(&socket)?
    {
        answer = match Request::decode(&bytes) {
            Some(request) => server.carry_out(request, file),
            None => Err(io::Error::other("the helper does not know that request")),
        };
    }
    Ok(())
}

/// Takes away what is kept from one daemon to the next, and whatever a killed helper left.
pub fn clear(root: &Path) -> io::Result<()> {
    let directory = Directory::claim(root)?;
    all_of(&TtyNames::in_root(directory.path()).clear())
}

fn send_and_close(socket: &UnixStream, answer: Answer) -> bool {
    wire::send_answer(socket, &answer).is_ok()
}

struct Server {
    daemon: UnixCredentials,
    config_path: Option<PathBuf>,
    group: Gid,
    links: Wanted,
    linked: BTreeSet<u8>,
    is_mounted: bool,
    tty_names: TtyNames,
    directory: Directory,
}

impl Server {
    fn start(socket: &UnixStream, root: &Path, config_path: Option<&Path>) -> io::Result<Server> {
        let (group, links) = read_configuration(config_path)?;
        let directory = Directory::claim(root)?;
        Ok(Server {
            daemon: getsockopt(socket, sockopt::PeerCredentials)?,
            config_path: config_path.map(Path::to_owned),
            group,
            links,
            linked: BTreeSet::new(),
            is_mounted: false,
            tty_names: TtyNames::in_root(directory.path()),
            directory,
        })
    }

    fn carry_out(&mut self, request: Request, file: Option<OwnedFd>) -> Answer {
        match request {
            Request::Mount => return self.mount().map(Some),
            Request::CreateCuse(number) => return tty::create_cuse(number).map(Some),
            Request::ReadConfiguration => {
                (self.group, self.links) = read_configuration(self.config_path.as_deref())?;
            }
            Request::SetLinks => self.set_links()?,
            Request::Link(number) => {
                self.directory.link(number)?;
                self.linked.insert(number);
            }
            Request::Unlink(number) => {
                self.directory.unlink(number);
                self.linked.remove(&number);
                self.tty_names.remove(number);
            }
            Request::ShareCuse(number) => self.share_cuse(number)?,
            Request::SharePty(number) => self.share_pty(number, file)?,
            Request::ShareMirror => {
                let mirror = self.daemons_own(file, fs::FileType::is_file)?;
                chown(path_of(&mirror), None, Some(self.group.as_raw()))?;
            }
        }
        Ok(None)
    }

    fn mount(&mut self) -> io::Result<OwnedFd> {
        if std::mem::replace(&mut self.is_mounted, true) {
            return Err(io::Error::other("the helper mounts only once"));
        }
        self.directory.mount_for(self.daemon.uid(), self.daemon.gid())
    }

    fn set_links(&self) -> io::Result<()> {
        let absent = (0..=u8::MAX).filter(|number| !self.linked.contains(number));
        absent.for_each(|number| self.tty_names.remove(number));
        let mut wanted = self.links.clone();
        let mut errors = Vec::new();
        wanted.retain(|link, number| {
            self.linked.contains(number)
                && self.check_way_to(link).map_err(|error| errors.push(error)).is_ok()
        });
        errors.extend(self.tty_names.set_links(&wanted));
        all_of(&errors)
    }

    /// The daemon could bend a path that goes through a directory of its own.
    fn check_way_to(&self, link: &Path) -> io::Result<()> {
        let is_daemons = |part: &&Path| {
            let found = [fs::symlink_metadata(part), fs::metadata(part)];
            found.iter().flatten().any(|it| it.uid() == self.daemon.uid() && it.uid() != 0)
        };
        link.ancestors().skip(1).find(is_daemons).map_or(Ok(()), |part| {
            Err(io::Error::other(format!("{} belongs to the daemon", part.display())))
                .doing("make the link", link)
        })
    }

    fn share_cuse(&self, number: u8) -> io::Result<()> {
        let node = tty::cuse_path(number);
        if !fs::symlink_metadata(&node).doing("find", &node)?.file_type().is_char_device() {
            return Err(io::Error::other("it is not a device")).doing("give the group", &node);
        }
        self.tty_names.set(number, &node)?;
        tty::give_to_group(&node, self.group)
    }

    fn share_pty(&self, number: u8, slave: Option<OwnedFd>) -> io::Result<()> {
        let slave = self.daemons_own(slave, FileTypeExt::is_char_device)?;
        let node = fs::read_link(path_of(&slave))?;
        if node.parent() != Some(Path::new("/dev/pts")) {
            return Err(io::Error::other("it is not a pty"));
        }
        self.tty_names.set(number, &node)?;
        tty::give_to_group(&path_of(&slave), self.group)
    }

    fn daemons_own(
        &self,
        file: Option<OwnedFd>,
        is_right_kind: fn(&fs::FileType) -> bool,
    ) -> io::Result<File> {
        let is_acceptable =
            |it: fs::Metadata| it.uid() == self.daemon.uid() && is_right_kind(&it.file_type());
        file.map(File::from)
            .filter(|file| file.metadata().is_ok_and(is_acceptable))
            .ok_or_else(|| io::Error::other("the helper takes only the daemon's mirrors and ptys"))
    }
}

fn read_configuration(path: Option<&Path>) -> io::Result<(Gid, Wanted)> {
    let config = Config::load(path).map_err(|error| io::Error::other(error.to_string()))?;
    Ok((group_of(&config), links_of(&config.displays)))
}

/// Leads to the open file itself, whatever has become of its name.
fn path_of(file: &File) -> PathBuf {
    PathBuf::from(format!("/proc/self/fd/{}", file.as_raw_fd()))
}

/// One error with a line for each.
fn all_of(errors: &[io::Error]) -> io::Result<()> {
    let lines: Vec<String> = errors.iter().map(ToString::to_string).collect();
    if lines.is_empty() { Ok(()) } else { Err(io::Error::other(lines.join("\n"))) }
}

#[cfg(test)]
#[path = "tests.rs"]
mod tests;
