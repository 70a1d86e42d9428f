//! Presents each display as a directory of files, which are called nodes.
//!
//! `table` lists the nodes and `tree` gives them inode numbers. `handle` is one open file: it reads
//! through `contents` and writes through `writing`. `attributes` answers `stat`. `fuse`,
//! `relay` and `tty` connect all this to the kernel.

mod abi;
mod attributes;
mod callers;
mod contents;
mod fuse;
mod handle;
mod handles;
mod measurements;
mod relay;
mod table;
mod tree;
pub mod tty;
mod writing;

pub use fuse::Nodes;
pub use relay::{MountDescriptors, Relay};
pub use tree::Tree;

use nix::errno::Errno;

use crate::display::Refusal;
use crate::live::LiveDisplay;

/// Logs why a write to `node` was refused, and returns the errno that the writer gets.
fn refuse(display: &LiveDisplay, node: &str, refusal: &Refusal) -> Errno {
    display.warn(format_args!("{node}: {refusal}"));
    match refusal {
        Refusal::Invalid(_) => Errno::EINVAL,
        Refusal::Unsupported(_) => Errno::EOPNOTSUPP,
        Refusal::TooLarge(_) => Errno::EFBIG,
        Refusal::Full(_) => Errno::ENOSPC,
    }
}
