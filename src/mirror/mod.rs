//! The shared-memory mirror of a display's screen.
//!
//! ```no_run
//! let mirror = poledisp::mirror::Reader::open("/dev/poledisp0/framebuffer")?;
//! loop {
//!     let snapshot = mirror.read()?;
//!     println!("{}", snapshot.lines().join("\n"));
//!     mirror.wait_for_change(&snapshot, None)?;
//! }
//! # Ok::<(), std::io::Error>(())
//! ```

mod layout;
mod mapping;
mod reader;
mod snapshot;
mod writer;

pub use reader::Reader;
pub use snapshot::{Cell, Snapshot};
pub(crate) use writer::Writer;

#[cfg(test)]
mod tests;
