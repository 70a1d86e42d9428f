//! The model table.

use super::Model;

pub fn all() -> Vec<Model> {
    Vec::new()
}

/// Finds a model by its name, in any letter case.
pub fn named(name: &str) -> Option<Model> {
    all().into_iter().find(|model| model.name.eq_ignore_ascii_case(name))
}

/// Whether any model's `control` takes this verb.
pub fn is_a_verb(name: &str) -> bool {
    all().iter().any(|model| model.encoder().verbs().iter().any(|verb| verb.name == name))
}
