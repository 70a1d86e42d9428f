//! Which nodes there are, what they are called, and which displays have them.

use std::sync::LazyLock;

use crate::display::{ByteNode, Setting};
use crate::live::{State, TextTarget};
use crate::screen::Size;

/// One file in a display's directory. `docs/nodes.md` says what each one does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Node {
    Text(TextTarget),
    Setting(Setting),
    Screen,
    MaxBrightness,
    Charsets,
    Status,
    Framebuffer,
    Stream,
    Tty,
    Control,
    Raw,
    Glyphs,
    Bitmap,
    Printer,
}

/// The file type and permissions that a node appears with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Access {
    ReadOnly,
    ReadWrite,
    Link,
}

/// Every node that any display can have, with its name. A node's index decides its inode number,
/// which open handles keep across an upgrade. So a new node goes at the end.
pub static NODES: LazyLock<Vec<(String, Node)>> = LazyLock::new(|| {
    let lines = (0..Size::LARGEST.rows).map(|row| Node::Text(TextTarget::Line(row)));
    let others = [
        Node::Text(TextTarget::Text),
        Node::Text(TextTarget::Notice),
        Node::Screen,
        Node::MaxBrightness,
        Node::Charsets,
        Node::Status,
        Node::Framebuffer,
        Node::Stream,
        Node::Tty,
        Node::Control,
        Node::Raw,
        Node::Glyphs,
        Node::Bitmap,
        Node::Printer,
    ];
    lines
        .chain(others)
        .chain(Setting::all().map(Node::Setting))
        .map(|node| (node.name(), node))
        .collect()
});

impl Node {
    pub fn name(self) -> String {
        let fixed_name = match self {
            Node::Text(TextTarget::Line(row)) => return format!("line{}", row + 1),
            Node::Setting(setting) => return setting.name(),
            Node::Text(TextTarget::Text) => "text",
            Node::Text(TextTarget::Notice) => "notice",
            Node::Screen => "screen",
            Node::MaxBrightness => "max_brightness",
            Node::Charsets => "charsets",
            Node::Status => "status",
            Node::Framebuffer => "framebuffer",
            Node::Stream => "stream",
            Node::Tty => "tty",
            Node::Control => "control",
            Node::Raw => "raw",
            Node::Glyphs => "glyphs",
            Node::Bitmap => "bitmap",
            Node::Printer => "printer",
        };
        fixed_name.to_owned()
    }

    /// `Some` if bytes that are written to this node wait in a queue.
    pub fn byte_node(self) -> Option<ByteNode> {
        match self {
            Node::Stream => Some(ByteNode::Stream),
            Node::Raw => Some(ByteNode::Raw),
            Node::Printer => Some(ByteNode::Printer),
            _ => None,
        }
    }

    pub fn access(self) -> Access {
        match self {
            Node::Screen | Node::MaxBrightness | Node::Charsets | Node::Status => Access::ReadOnly,
            Node::Framebuffer | Node::Tty => Access::Link,
            _ => Access::ReadWrite,
        }
    }

    /// Whether this display has the node. One that its model can never serve is absent.
    pub fn is_present(self, state: &State) -> bool {
        let model = state.display.model();
        match self {
            Node::Text(TextTarget::Line(row)) => row < model.size.rows,
            Node::Setting(setting) => setting.applies_to(model),
            Node::Tty => state.tty.is_some(),
            Node::Glyphs => model.abilities.glyphs.is_some(),
            Node::Bitmap => model.abilities.panel.is_some(),
            Node::Printer => state.display.setup().print_job_gap.is_some(),
            _ => true,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_nodes_keep_their_places_from_one_release_to_the_next() {
        let released = "line1 line2 line3 line4 line5 line6 line7 line8 text notice screen \
            max_brightness charsets status framebuffer stream tty control raw glyphs bitmap printer \
            brightness charset scroll_step_ms blink_ms cursor notice_ms input font annunciators \
            effect effect_speed line1_style line2_style line3_style line4_style line5_style \
            line6_style line7_style line8_style";
        let names = Vec::from_iter(NODES.iter().map(|(name, _)| name.as_str()));
        assert!(names.starts_with(&Vec::from_iter(released.split(' '))), "{names:?}");
    }
}
