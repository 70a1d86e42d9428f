//! Pole displays and serial signs as directories of device files.

mod protocol;
mod screen;
mod text;
