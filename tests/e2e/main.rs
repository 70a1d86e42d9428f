//! Tests of the built program, through a real FUSE mount, with ptys for ports.

mod support;

mod command_line;
mod lifecycle;
mod settings;
mod text_nodes;
