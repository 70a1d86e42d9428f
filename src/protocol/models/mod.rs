//! The table of models, and the methods of [`Model`] that call its command set's code.

mod overrides;
pub mod usb;
mod usb_framing;
mod variants;

use std::collections::BTreeSet;
use std::sync::LazyLock;
use std::time::Instant;

pub use self::overrides::QuirkValue;
use super::{CommandSet, Emulator, EmulatorOptions, Encoder, Frame, FrameCell, Model};
use crate::screen::{Pixels, Screen, Size};

/// The plain model of each command set, then the devices that differ from those.
pub fn all() -> Vec<Model> {
    let plain_models = CommandSet::ALL.iter().map(|set| (set.definition().model)());
    plain_models.chain(variants::ALL.iter().map(|(name, build)| build(name))).collect()
}

/// The names of [`all`], in the same order, without building any model.
pub fn names() -> Vec<&'static str> {
    let plain_models = CommandSet::ALL.iter().map(|set| set.name());
    plain_models.chain(variants::ALL.iter().map(|(name, _)| *name)).collect()
}

/// Finds a model by its name, in any letter case. Only that model is built, so the others cost
/// neither time nor memory.
pub fn named(name: &str) -> Option<Model> {
    if let Some(set) = CommandSet::ALL.iter().find(|set| set.name().eq_ignore_ascii_case(name)) {
        return Some((set.definition().model)());
    }
    let (name, build) = variants::ALL.iter().find(|(it, _)| it.eq_ignore_ascii_case(name))?;
    Some(build(name))
}

/// Whether any model's `control` node takes this verb.
pub fn is_a_verb(name: &str) -> bool {
    // Built once, because the caller holds a display's lock.
    static VERBS: LazyLock<BTreeSet<&str>> = LazyLock::new(|| {
        all().iter().flat_map(|model| model.encoder().verbs()).map(|verb| verb.name).collect()
    });
    VERBS.contains(name)
}

impl Model {
    pub fn encoder(&self) -> Box<dyn Encoder> {
        (self.set.definition().encoder)(self)
    }

    /// An emulator of the device as it is just after power-up.
    pub fn emulator(&self, options: EmulatorOptions, now: Instant) -> Box<dyn Emulator> {
        (self.set.definition().emulator)(self, options, now)
    }

    /// Replaces whatever this model must not be sent, so that `frame` is what it will really show.
    pub fn make_safe(&self, frame: &mut Frame) {
        if let Some(make_safe) = self.set.definition().make_safe {
            make_safe(frame);
        }
        for row in frame.cells.chunks_mut(frame.size.columns) {
            self.guard_hashes(row.iter_mut().map(|cell| &mut cell.code));
        }
        if self.quirks.skip_last_cell
            && let Some(last) = frame.cells.last_mut()
        {
            // A blinking row or screen includes the cell that is never written.
            let attributes = last.attributes & self.shared_attributes();
            *last = FrameCell { attributes, ..FrameCell::BLANK };
        }
    }

    /// A screen's cells as the model's graphic panel draws them. `None` if it has no panel.
    pub fn panel_pixels(&self, screen: &Screen, font: Option<u8>) -> Option<Pixels> {
        self.set.definition().draw_panel.map(|draw| draw(screen, font))
    }

    /// The keys that [`Model::set_quirk`] takes for this model.
    pub fn quirk_keys(&self) -> Vec<&'static str> {
        self.set.definition().quirk_keys.concat()
    }

    /// Overrides one quirk or ability. The error says what is accepted.
    pub fn set_quirk(&mut self, key: &str, value: &QuirkValue) -> Result<(), String> {
        let keys = self.quirk_keys();
        if !keys.contains(&key) {
            let (set, keys) = (self.set.name(), keys.join(", "));
            return Err(format!("the {set} command set has no quirk `{key}`; it has {keys}"));
        }
        overrides::apply(self, key, value).map_err(|accepted| format!("`{key}` takes {accepted}"))
    }

    /// Sets the number of rows and columns. The error says what is accepted.
    pub fn resize(&mut self, size: Size) -> Result<(), String> {
        if size == self.size {
            return Ok(());
        }
        let set = self.set.name();
        let Some(Size { rows, columns }) = self.set.definition().largest else {
            return Err(format!("the size of the {set} cannot be chosen"));
        };
        if !(1..=rows).contains(&size.rows) || !(1..=columns).contains(&size.columns) {
            return Err(format!(
                "the {set} command set addresses 1 to {rows} rows of 1 to {columns} columns"
            ));
        }
        self.size = size;
        Ok(())
    }
}
