//! What the configuration says about one display.

use std::time::Duration;

use super::settings::Settings;
use super::{IdleSetup, Setting};
use crate::protocol::{Model, SerialSettings, models};
use crate::text::InputCharset;

/// A display's configuration, apart from its port. A reload can change any of it while the
/// display runs. [`Settings`] are the values that can also be changed through a node.
#[derive(Clone, Debug, PartialEq)]
pub struct Setup {
    pub model: Model,
    /// How often to send every mode and cell again. `None` is never.
    pub refresh: Option<Duration>,
    pub input_charset: InputCharset,
    /// A print job ends after this much silence. `None` if no printer is chained.
    pub print_job_gap: Option<Duration>,
    pub idle: Option<IdleSetup>,
    /// The starting values of settings, as text that their nodes would accept.
    pub settings: Vec<(Setting, String)>,
}

impl Setup {
    pub const DEFAULT_PRINT_JOB_GAP: Duration = Duration::from_secs(5);

    pub fn new(model: Model) -> Setup {
        Setup {
            refresh: Some(Setup::default_refresh(&model)),
            model,
            input_charset: InputCharset::Auto,
            print_job_gap: None,
            idle: None,
            settings: Vec::new(),
        }
    }

    pub fn default_refresh(model: &Model) -> Duration {
        Duration::from_secs(if model.quirks.refresh_blinks { 600 } else { 30 })
    }

    pub fn has_printer(&self) -> bool {
        self.print_job_gap.is_some()
    }

    pub(super) fn configured_settings(&self) -> Settings {
        let mut settings = Settings::new(&self.model);
        for (setting, value) in &self.settings {
            // These were checked for the configured model, but a verb may have changed the model since.
            let _ = settings.set(*setting, value, &self.model);
        }
        settings
    }
}

/// What `model` becomes when a verb gives the device another speed, or another model's command set.
pub fn reconfigured(model: &Model, baud: Option<u32>, name: Option<&str>) -> Model {
    let serial = SerialSettings { baud: baud.unwrap_or(model.serial.baud), ..model.serial };
    match name.filter(|name| *name != model.name).and_then(models::named) {
        Some(other) => {
            let Model { size, power_up, address, .. } = *model;
            Model { serial, size, power_up, address, ..other }
        }
        None => Model { serial, ..model.clone() },
    }
}
