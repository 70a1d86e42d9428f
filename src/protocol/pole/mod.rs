//! What the command sets of character displays share.
//!
//! Sending: [`paint`] finds what differs. Receiving: a set's [`grammar`] turns bytes into
//! [`command`]s, the [`reader`] routes them, and one terminal carries them out.

mod animation;
mod characters;
pub mod command;
mod explain;
mod flow;
pub mod glyphs;
pub mod grammar;
mod grid;
mod macros;
pub mod paint;
pub mod reader;
mod router;
mod terminal;
pub mod verbs;
