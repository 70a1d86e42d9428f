//! What the command sets of character displays share.

pub mod glyphs;
pub mod paint;
pub mod verbs;
