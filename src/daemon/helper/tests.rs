//! What the helper accepts and refuses. Mounting needs root, and is tested in the guest.

use std::os::fd::AsFd;
use std::os::unix::fs::symlink;

use nix::sys::socket::{AddressFamily, SockFlag, SockType, socketpair};
use nix::unistd::{getegid, geteuid};
use tempfile::TempDir;

use super::*;
use crate::display::Obstacle;
use crate::nodes::tty::TtyDescriptors;
use crate::test_notation::bytes;

struct Bench {
    server: Server,
    home: TempDir,
}

fn packet_pair() -> (OwnedFd, OwnedFd) {
    socketpair(AddressFamily::Unix, SockType::SeqPacket, None, SockFlag::SOCK_CLOEXEC).unwrap()
}

fn configure(home: &Path, link: &str) {
    let display = "[[display]]\nnumber = 3\nmodel = \"epson\"\nport = \"sim\"";
    let text = format!("group = {}\n{display}\nlinks = [{:?}]\n", getegid(), home.join(link));
    fs::write(home.join("poledisp.toml"), text).unwrap();
}

impl Bench {
    /// The daemon is this process.
    fn new() -> Bench {
        let home = TempDir::new().unwrap();
        configure(home.path(), "com1");
        let (root, config) = (home.path().join("dev"), home.path().join("poledisp.toml"));
        let server = Server::start(&packet_pair().0.into(), &root, Some(&config)).unwrap();
        Bench { server, home }
    }

    fn with_daemon(user: u32) -> Bench {
        let mut bench = Bench::new();
        bench.server.daemon = libc::ucred { pid: 1, uid: user, gid: user }.into();
        bench
    }

    fn ask(&mut self, request: HelperRequest, file: Option<OwnedFd>) -> Result<(), String> {
        self.server.carry_out(request, file).map_err(|error| error.to_string())?;
        Ok(())
    }

    fn has_link(&self, name: &str) -> bool {
        self.home.path().join(name).is_symlink()
    }
}

fn opened(path: impl AsRef<Path>) -> Option<OwnedFd> {
    Some(File::open(path).unwrap().into())
}

const SOMEBODY_ELSE: u32 = 54_321;

#[test]
fn requests_are_read_as_written_and_nothing_else_is_one() {
    use HelperRequest::*;
    let numbered =
        [Link, Unlink, CreateCuse, ShareCuse, SharePty, AskReplacement].map(|request| request(255));
    for request in [Mount, Unmount, ReadConfiguration, SetLinks, ShareMirror, ReplacePorts]
        .into_iter()
        .chain(numbered)
    {
        assert_eq!(HelperRequest::decode(&request.encode()), Some(request));
        assert_eq!(HelperRequest::decode(&[request.encode(), vec![0]].concat()), None);
    }
    assert_eq!(HelperRequest::decode(b"l"), None);
}

#[test]
fn the_packets_have_these_bytes() {
    for (request, packet) in [
        (HelperRequest::Mount, "'m'"),
        (HelperRequest::ReadConfiguration, "'r'"),
        (HelperRequest::SetLinks, "'s'"),
        (HelperRequest::Link(3), "'l' 03"),
        (HelperRequest::Unlink(3), "'u' 03"),
        (HelperRequest::CreateCuse(3), "'c' 03"),
        (HelperRequest::ShareCuse(3), "'C' 03"),
        (HelperRequest::SharePty(3), "'P' 03"),
        (HelperRequest::ShareMirror, "'M'"),
        (HelperRequest::ReplacePorts, "'p'"),
        (HelperRequest::AskReplacement(3), "'a' 03"),
    ] {
        assert_eq!(request.encode(), bytes(packet));
    }
    let (helper, daemon) = packet_pair();
    for (answer, packet) in [(Ok(None), "00"), (Err(io::Error::other("no room")), "01 'no room'")] {
        requests::send_answer(&helper, &answer).unwrap();
        assert_eq!(packets::receive(&daemon).unwrap().unwrap().0, bytes(packet));
    }
}

#[test]
fn an_answer_carries_a_descriptor_or_the_reason_for_none() {
    let (helper, daemon) = packet_pair();
    requests::send_answer(&helper, &Ok(opened("/dev/null"))).unwrap();
    requests::send_answer(&helper, &Err(io::Error::other("no room"))).unwrap();
    drop(helper);
    let file = File::from(requests::receive_answer(&daemon).unwrap().unwrap().unwrap());
    assert_eq!(fs::read_link(path_of(&file)).unwrap(), Path::new("/dev/null"));
    assert_eq!(requests::receive_answer(&daemon).unwrap().unwrap_err().to_string(), "no room");
    assert!(requests::receive_answer(daemon.as_fd()).is_err());
}

#[test]
fn only_a_plain_file_of_the_daemons_is_a_mirror() {
    let mut bench = Bench::new();
    let file = bench.home.path().join("poledisp.toml");
    assert_eq!(bench.ask(HelperRequest::ShareMirror, opened(&file)), Ok(()));
    let refusal = Err("the helper takes only the daemon's mirrors and ptys".to_owned());
    assert_eq!(bench.ask(HelperRequest::ShareMirror, None), refusal);
    assert_eq!(bench.ask(HelperRequest::ShareMirror, opened(bench.home.path())), refusal);
    assert_eq!(bench.ask(HelperRequest::SharePty(3), opened(&file)), refusal);
    assert_eq!(
        Bench::with_daemon(SOMEBODY_ELSE).ask(HelperRequest::ShareMirror, opened(&file)),
        refusal
    );
}

#[test]
fn a_pty_is_named_until_its_display_goes() {
    let mut bench = Bench::new();
    let TtyDescriptors::Pty { master: _master, slave } = TtyDescriptors::new_pty().unwrap() else {
        unreachable!()
    };
    let node = nix::unistd::ttyname(&slave).unwrap();
    bench.ask(HelperRequest::SharePty(3), Some(slave)).unwrap();
    let name = bench.home.path().join("dev/.poledisp.ttys/3/tty");
    assert_eq!(name.canonicalize().unwrap(), node);
    assert_eq!(fs::metadata(node).unwrap().mode() & 0o777, 0o660);
    bench.ask(HelperRequest::Unlink(3), None).unwrap();
    assert!(!name.is_symlink());
}

#[test]
fn links_follow_the_configuration_as_last_read_and_outlive_the_daemon() {
    let mut bench = Bench::with_daemon(SOMEBODY_ELSE);
    bench.ask(HelperRequest::SetLinks, None).unwrap();
    assert!(!bench.has_link("com1"), "its display is not there yet");
    bench.ask(HelperRequest::Link(3), None).unwrap();
    configure(bench.home.path(), "com2");
    bench.ask(HelperRequest::SetLinks, None).unwrap();
    assert_eq!([bench.has_link("com1"), bench.has_link("com2")], [true, false]);

    bench.ask(HelperRequest::ReadConfiguration, None).unwrap();
    fs::write(bench.home.path().join("poledisp.toml"), "nonsense").unwrap();
    assert!(
        bench.ask(HelperRequest::ReadConfiguration, None).unwrap_err().contains("poledisp.toml")
    );
    bench.ask(HelperRequest::SetLinks, None).unwrap();
    assert_eq!([bench.has_link("com1"), bench.has_link("com2")], [false, true]);

    let Bench { server, home } = bench;
    drop(server);
    assert!(home.path().join("com2").is_symlink());
    clear(&home.path().join("dev")).unwrap();
    assert!(!home.path().join("com2").is_symlink());
    assert_eq!(fs::read_dir(home.path().join("dev")).unwrap().count(), 0);
}

#[test]
fn only_a_serial_port_of_the_configuration_is_replaced() {
    let mut bench = Bench::new();
    let refusal = |bench: &mut Bench| {
        bench.ask(HelperRequest::ReplacePorts, None).unwrap();
        let answer = bench.server.carry_out(HelperRequest::AskReplacement(3), None);
        requests::decode_refusal(&answer.unwrap_err())
    };
    let lacking = Obstacle::Failed.because("the helper's configuration lacks this key");
    assert_eq!(refusal(&mut bench), lacking);

    let (config, file) =
        (bench.home.path().join("poledisp.toml"), bench.home.path().join("dev/ttyS0"));
    fs::write(&config, fs::read_to_string(&config).unwrap() + &format!("replaces = {file:?}"))
        .unwrap();
    assert_eq!(refusal(&mut bench), lacking, "an edit counts only after a reload");
    bench.ask(HelperRequest::ReadConfiguration, None).unwrap();
    fs::write(&file, "a file with a port's name").unwrap();
    let obstacle = if geteuid().is_root() { Obstacle::Unsuitable } else { Obstacle::NotRoot };
    assert_eq!(refusal(&mut bench).obstacle, obstacle);
}

#[test]
fn no_link_is_made_through_a_directory_of_the_daemons() {
    let daemon = if geteuid().is_root() { SOMEBODY_ELSE } else { geteuid().as_raw() };
    let mut bench = Bench::with_daemon(daemon);
    let own = bench.home.path().join("own");
    fs::create_dir(&own).unwrap();
    chown(&own, Some(daemon), None).unwrap();
    symlink("..", own.join("bend")).unwrap();
    configure(bench.home.path(), "own/bend/com1");
    bench.ask(HelperRequest::ReadConfiguration, None).unwrap();
    bench.ask(HelperRequest::Link(3), None).unwrap();
    assert!(
        bench.ask(HelperRequest::SetLinks, None).unwrap_err().ends_with("belongs to the daemon")
    );
    assert!(!bench.has_link("com1"));
}
