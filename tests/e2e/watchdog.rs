//! The pings that tell systemd that the daemon still answers.

use std::fs;
use std::thread;
use std::time::Duration;

use nix::sys::wait::{WaitPidFlag, waitpid};
use nix::unistd::Pid;

use crate::support::*;

fn thread_named(daemon: &Daemon, name: &str) -> Pid {
    let tasks = fs::read_dir(format!("/proc/{}/task", daemon.pid())).unwrap().flatten();
    let mut named =
        tasks.filter(|it| fs::read_to_string(it.path().join("comm")).unwrap().trim() == name);
    Pid::from_raw(named.next().unwrap().file_name().to_str().unwrap().parse().unwrap())
}

#[allow(unsafe_code)]
fn trace(request: libc::c_uint, thread: Pid) {
    // SAFETY: none of the requests that are used here reads or writes memory.
    let outcome = unsafe { libc::ptrace(request, thread.as_raw(), 0_usize, 0_usize) };
    assert_eq!(outcome, 0, "{}", std::io::Error::last_os_error());
}

#[test]
fn the_pings_stop_while_any_thread_that_tills_wait_for_is_frozen() {
    let service = Service::start(&display(0, "epson", "sim", ""));
    for names in [&["requests"][..], &["answers"], &["fuser-0", "fuser-1"], &["tty"]] {
        let before = service.pings();
        eventually(|| service.pings() > before + 1, true);
        let threads = Vec::from_iter(names.iter().map(|name| thread_named(&service.daemon, name)));
        for &frozen in &threads {
            trace(libc::PTRACE_SEIZE, frozen);
            trace(libc::PTRACE_INTERRUPT, frozen);
            waitpid(frozen, Some(WaitPidFlag::__WALL)).unwrap();
        }
        let frozen_at = service.pings();
        thread::sleep(Duration::from_millis(300));
        let pings = service.pings() - frozen_at;
        threads.iter().for_each(|frozen| trace(libc::PTRACE_DETACH, *frozen));
        // One ping may have passed the thread already.
        assert!(pings <= 1, "{pings} pings without {names:?}");
    }
}
