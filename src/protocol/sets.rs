//! The list of command sets.

use std::time::Instant;

use super::{Emulator, EmulatorOptions, Encoder, Model};
use super::{adm788, aedex, cd5220, dsp800, epson, icd2002, iee, logic_controls, m1000, utc};
use crate::screen::Size;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CommandSet {
    Epson,
    Cd5220,
    Icd2002,
    Utc,
    UtcEnhanced,
    Aedex,
    Adm788,
    Dsp800,
    Bd202,
    Iee,
    M1000,
    LogicControls,
}

/// All that the rest of the daemon needs from a command set's module.
pub(super) struct Definition {
    pub name: &'static str,
    pub encoder: fn(&Model) -> Box<dyn Encoder>,
    pub emulator: fn(&Model, EmulatorOptions, Instant) -> Box<dyn Emulator>,
    /// The most that its commands can address; `None` where the size cannot be chosen.
    pub largest: Option<Size>,
    /// The keys of [`Model::set_quirk`] that mean something to it, in groups.
    pub quirks: &'static [&'static [&'static str]],
}

impl CommandSet {
    pub const ALL: &[CommandSet] = &[
        CommandSet::Epson,
        CommandSet::Cd5220,
        CommandSet::Icd2002,
        CommandSet::Utc,
        CommandSet::UtcEnhanced,
        CommandSet::Aedex,
        CommandSet::Adm788,
        CommandSet::Dsp800,
        CommandSet::Bd202,
        CommandSet::Iee,
        CommandSet::M1000,
        CommandSet::LogicControls,
    ];

    pub(super) fn definition(self) -> &'static Definition {
        match self {
            CommandSet::Epson => &epson::DEFINITION,
            CommandSet::Cd5220 => &cd5220::DEFINITION,
            CommandSet::Icd2002 => &icd2002::DEFINITION,
            CommandSet::Utc => &utc::DEFINITION,
            CommandSet::UtcEnhanced => &aedex::UTC_ENHANCED_DEFINITION,
            CommandSet::Aedex => &aedex::DEFINITION,
            CommandSet::Adm788 => &adm788::DEFINITION,
            CommandSet::Dsp800 => &dsp800::DEFINITION,
            CommandSet::Bd202 => &dsp800::BD202_DEFINITION,
            CommandSet::Iee => &iee::DEFINITION,
            CommandSet::M1000 => &m1000::DEFINITION,
            CommandSet::LogicControls => &logic_controls::DEFINITION,
        }
    }

    /// Also the name of its plainest model, and its value of `input`.
    pub fn name(self) -> &'static str {
        self.definition().name
    }
}

impl Model {
    pub fn encoder(&self) -> Box<dyn Encoder> {
        (self.set.definition().encoder)(self)
    }

    /// The device as it is just after power-up.
    pub fn emulator(&self, options: EmulatorOptions, now: Instant) -> Box<dyn Emulator> {
        (self.set.definition().emulator)(self, options, now)
    }
}
