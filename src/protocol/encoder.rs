//! The sending half of a command set.

use std::time::Duration;

use super::{Change, Frame, Wire};

/// Turns frames into the bytes for one model.
///
/// The caller may throw any wire away unsent, so an encoder must not remember what is on the
/// screen.
pub trait Encoder: Send {
    /// Prepares the device's memory. It is slow and erases things, so it is not part of
    /// [`Encoder::initialise`]: it comes before the first one, and again if the memory may be lost.
    fn set_up(&self, _wire: &mut Wire) {}

    /// Brings the device into a known state from any other, even from the middle of a command.
    /// Returns the frame that the device then shows.
    fn initialise(&self, wire: &mut Wire) -> Frame;

    /// Ends a message that other bytes have left open, and changes nothing on the screen. Only a set
    /// whose devices can share a port needs it.
    fn end_open_message(&self, _wire: &mut Wire) {}

    /// How long after a full paint an update may count on the modes that it set. A later update is
    /// sent as a refresh, even if regular refreshes are off. `None` sets no limit.
    fn trusts_modes_for(&self) -> Option<Duration> {
        None
    }

    /// Writes the bytes for a change. Writes nothing if the frames are equal and no refresh is due.
    ///
    /// It need write only the rows that are in the wanted frame's selected page.
    fn update(&self, change: Change<'_>, wire: &mut Wire);

    /// Like [`Encoder::update`], for a frame whose rows may be in different pages.
    fn update_all_pages(&self, change: Change<'_>, wire: &mut Wire) {
        change.for_each_page(|part| self.update(part, wire));
    }

    /// The model's own verbs for the `control` node.
    fn verbs(&self) -> Vec<Verb> {
        Vec::new()
    }

    /// Prepares one of [`Encoder::verbs`] for a device that shows `shown`. `name` is in lower case.
    fn prepare_verb(
        &mut self,
        _name: &str,
        _arguments: &str,
        _shown: &Frame,
    ) -> Result<Action, VerbError> {
        Err(VerbError::Unknown)
    }

    /// How many commands in `wire` the device answers with [`DeviceReply::Done`], `Failed` or
    /// `IsSetUp`.
    fn acknowledgements_for(&self, _wire: &Wire) -> usize {
        0
    }

    /// Takes one byte that the device sent. Returns a reply if the byte completes one.
    fn read_reply(&mut self, _byte: u8) -> Option<DeviceReply> {
        None
    }
}

/// A command word that the `control` node takes for some models, such as `selftest`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Verb {
    pub name: &'static str,
    /// The arguments as help shows them, such as `HH:MM`. Empty if there are none.
    pub arguments: &'static str,
}

/// Why an encoder refused a verb.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum VerbError {
    Unknown,
    /// Holds a message that says what is accepted.
    BadArguments(String),
}

/// A verb that is ready to be sent.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Action {
    pub wire: Wire,
    pub effect: VerbEffect,
    /// `Some` if the verb's picture should stay until the next write, even through a replug.
    pub lasting: Option<Lasting>,
}

impl Action {
    pub(super) fn lasting(self, lasting: Lasting) -> Action {
        Action { lasting: Some(lasting), ..self }
    }
}

/// What a verb leaves on the screen, which decides how it is sent again.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lasting {
    /// It is drawn over whatever is there.
    Picture,
    /// It replaces the text of this row, and any earlier animation in it.
    Animation { row: usize },
    /// The device's clock, set to this many minutes after midnight. The verb's argument is `HH:MM`.
    Clock { minutes: u16 },
}

impl Lasting {
    pub(super) fn clock(hours: u8, minutes: u8) -> Lasting {
        Lasting::Clock { minutes: u16::from(hours) * 60 + u16::from(minutes) }
    }
}

/// The state in which a verb leaves the device.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum VerbEffect {
    /// The screen is as it was.
    Nothing,
    /// The device draws by itself, such as a clock, until it is initialised again.
    DeviceDraws,
    /// The device has changed its speed, or must be treated as another model from here on.
    Reconfigured { baud: Option<u32>, model: Option<&'static str> },
}

/// A device's answer to one HID report. It is no part of the command set's replies.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ReportStatus {
    Done,
    /// Holds the status bytes, for the log.
    Failed([u8; 3]),
}

/// Something that the device sent back.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum DeviceReply {
    /// The device carried out a command.
    Done,
    /// The device rejected a command, so its screen may be wrong.
    Failed,
    /// Whether the device's memory is as [`Encoder::set_up`] left it.
    IsSetUp(bool),
    /// The reply to a query, as a key and a value for `status`.
    Fact(&'static str, String),
}
