//! Child processes, and what the kernel has counted for them.

use std::fs;
use std::process::Child;
use std::time::Duration;

use nix::time::clock_getcpuclockid;
use nix::unistd::Pid;

pub struct KillOnDrop(pub Child);

impl KillOnDrop {
    pub fn pid(&self) -> Pid {
        Pid::from_raw(self.0.id() as i32)
    }
}

impl Drop for KillOnDrop {
    fn drop(&mut self) {
        let _ = self.0.kill().and_then(|()| self.0.wait());
    }
}

/// What a process has used so far, summed over its threads.
pub struct Usage {
    pub cpu: Duration,
    /// How many times a thread was given a processor.
    pub wake_ups: u64,
    pub resident_mib: f64,
}

pub fn usage(pid: Pid) -> Usage {
    // This clock also counts the threads that have ended.
    let cpu = clock_getcpuclockid(pid).and_then(|clock| clock.now()).unwrap().into();
    let mut wake_ups = 0;
    for task in fs::read_dir(format!("/proc/{pid}/task")).unwrap() {
        // A thread for a slow write may have ended since it was listed.
        let Ok(counts) = fs::read_to_string(task.unwrap().path().join("schedstat")) else {
            continue;
        };
        let counts: Vec<u64> =
            counts.split_whitespace().map(|count| count.parse().unwrap()).collect();
        wake_ups += counts[2];
    }
    let memory = fs::read_to_string(format!("/proc/{pid}/smaps_rollup")).unwrap();
    let kib: f64 = memory
        .lines()
        .find_map(|line| line.strip_prefix("Rss:")?.split_whitespace().next()?.parse().ok())
        .unwrap();
    Usage { cpu, wake_ups, resident_mib: kib / 1024.0 }
}
