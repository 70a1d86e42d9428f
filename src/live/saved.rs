//! The contents of `poledispN.saved`. The names are a stored format: a later release may add fields,
//! but must read these.

use serde::{Deserialize, Serialize};

use super::drafts::SavedDrafts;
use crate::display::Saved;

/// A display's text and settings, and how far its writers have come. They are saved in one step,
/// so they agree after a kill.
#[derive(Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct SavedState {
    #[serde(flatten)]
    pub display: Saved,
    pub drafts: SavedDrafts,
    pub last_requests: LastRequests,
}

/// The kernel's IDs of the last writes that were carried out. A daemon can be killed before it
/// answers, and the next one must not show those bytes twice.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct LastRequests {
    /// The handle's key comes first, because each mount counts its requests from the start.
    pub node: Option<(u64, u64)>,
    pub tty: Option<u64>,
}
