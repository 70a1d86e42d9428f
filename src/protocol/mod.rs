//! The bytes that displays understand: command sets, and the models of device that use them.
//!
//! There are four layers, and each imports only from those before it:
//!
//! 1. The files in this folder: the types and traits that the rest of the daemon works with.
//! 2. `character`: code that the command sets of character displays share.
//! 3. `sets`: a module for each command set, with its [`Encoder`] and its [`Emulator`].
//! 4. [`models`]: the table of models, their USB identities, and the user's overrides.
//!
//! Four types describe how devices differ. [`Abilities`] is what a model can show, and so what the
//! daemon may ask of it. [`Quirks`] is how a model must be sent its commands, such as the pauses
//! that it needs. One quirk is the list of `OptionalCommands` of its set that the model lacks.
//! `Behaviour` belongs to a whole command set, and tells the emulator how its devices react.

mod change;
mod character;
mod command_set;
mod definition;
mod emulator;
mod encoder;
mod evidence;
mod frame;
mod model;
pub mod models;
mod placeholders;
mod probe;
mod quirks;
mod serial;
mod sets;
mod skipped;
#[cfg(test)]
mod tests;
mod wire;

pub use change::Change;
pub use command_set::CommandSet;
pub use emulator::{
    Commanded, Effects, Emulator, EmulatorOptions, InputCharset, SavedModes, SavedPlace, Step,
    StepKind,
};
pub use encoder::{
    Action, DeviceReply, Encoder, Lasting, ReportStatus, Verb, VerbEffect, VerbError,
};
pub use evidence::{Evidence, Recognition};
pub use frame::{Effect, Frame, FrameCell};
pub use model::{Abilities, BlinkUnit, Font, GlyphSlots, Model, National, Page, Routing};
pub use models::QuirkValue;
pub use probe::{NumericProbe, OwnProbe, Probe};
pub use quirks::Quirks;
pub use serial::{Framing, Parity, SerialSettings};
pub use sets::auto_emulator;
pub use skipped::{SkipReason, SkippedCommand};
pub use wire::Wire;
