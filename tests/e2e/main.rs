//! Tests of the built program, through a real FUSE mount, with ptys for ports.

mod support;

mod command_line;
mod devices;
mod faults;
mod lifecycle;
mod settings;
mod signs;
mod streams;
mod text_nodes;
