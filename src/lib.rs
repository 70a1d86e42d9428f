//! Pole displays and serial signs as directories of device files.

mod link;
pub mod mirror;
mod protocol;
mod screen;
mod text;
