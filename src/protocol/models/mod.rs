//! The model table.

pub(super) mod pages;
pub(super) mod rows;
pub mod usb;
mod variants;

use std::sync::LazyLock;

use super::Model;

/// The plain model of each command set, then the devices that have less or more.
pub fn all() -> Vec<Model> {
    let mut models = vec![
        rows::epson(),
        rows::cd5220(),
        rows::icd2002(),
        rows::utc(),
        rows::utc_enhanced(),
        rows::aedex(),
        rows::adm788(),
        rows::dsp800(),
        rows::bd202(),
        rows::iee(),
        super::m1000::model(),
        rows::logic_controls(),
    ];
    models.extend(variants::all());
    models
}

/// Finds a model by its name, in any letter case.
pub fn named(name: &str) -> Option<Model> {
    // Built once, since detection asks at every udev event.
    static MODELS: LazyLock<Vec<Model>> = LazyLock::new(all);
    MODELS.iter().find(|model| model.name.eq_ignore_ascii_case(name)).cloned()
}

/// Whether any model's `control` takes this verb.
pub fn is_a_verb(name: &str) -> bool {
    all().iter().any(|model| model.encoder().verbs().iter().any(|verb| verb.name == name))
}
