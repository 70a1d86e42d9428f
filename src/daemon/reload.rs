//! A reload whose sender learns when it is over and how it went, which SIGHUP cannot tell it.

use std::io;
use std::os::fd::AsFd;

use nix::poll::{PollFd, PollFlags, poll};
use nix::sys::signal::{SigSet, Signal, kill};
use nix::sys::signalfd::SignalFd;
use nix::unistd::Pid;

pub const REQUEST: Signal = Signal::SIGUSR1;
// Both are ignored by a sender that does not wait for them.
const DONE: Signal = Signal::SIGURG;
const FAILED: Signal = Signal::SIGWINCH;
const LIFE_CHECK_MS: u8 = 200;

/// Returns whether the whole configuration is now in force.
pub fn request(daemon: Pid) -> io::Result<bool> {
    let expected = SigSet::from_iter([DONE, FAILED]);
    expected.thread_block()?;
    let answers = SignalFd::new(&expected)?;
    kill(daemon, REQUEST)?;
    loop {
        if poll(&mut [PollFd::new(answers.as_fd(), PollFlags::POLLIN)], LIFE_CHECK_MS)? == 0 {
            kill(daemon, None)?;
        } else if let Some(answer) = answers.read_signal()?
            && answer.ssi_pid as i32 == daemon.as_raw()
        {
            return Ok(answer.ssi_signo as i32 == DONE as i32);
        }
    }
}

pub fn answer(sender: u32, has_succeeded: bool) {
    // A sender outside our PID namespace is 0, which to `kill` means our whole group.
    if let Ok(sender @ 1..) = i32::try_from(sender) {
        // So that the reasons are in the log before the sender points to it.
        log::logger().flush();
        let _ = kill(Pid::from_raw(sender), if has_succeeded { DONE } else { FAILED });
    }
}
