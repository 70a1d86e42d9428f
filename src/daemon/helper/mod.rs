//! The root process that does, for a daemon without privilege, the few things that need it.
//!
//! The daemon reads users' bytes, so the helper believes nothing that it says. A request holds a
//! display's number and perhaps a descriptor; paths and the group come from the configuration.

mod client;
mod server;
mod tty_names;
mod wire;

pub use client::Helper;
pub use server::{clear, serve};
