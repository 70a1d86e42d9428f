//! A display as files: one table of nodes, what a handle on each does, and thin adapters to the kernel.

mod contents;
mod fuse;
mod handle;
mod table;
mod tree;
pub mod tty;
mod writing;

pub use fuse::Nodes;
pub use tree::Tree;

use nix::errno::Errno;

use crate::display::Refusal;
use crate::live::LiveDisplay;

/// Logs why a write to `node` was refused, and gives the writer's error.
fn refuse(display: &LiveDisplay, node: &str, refusal: &Refusal) -> Errno {
    display.warn(format_args!("{node}: {refusal}"));
    match refusal {
        Refusal::Invalid(_) => Errno::EINVAL,
        Refusal::Unsupported(_) => Errno::EOPNOTSUPP,
        Refusal::TooLarge(_) => Errno::EFBIG,
        Refusal::Full(_) => Errno::ENOSPC,
    }
}
