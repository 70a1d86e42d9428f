//! Small differences between devices of one command set, which the configuration can override.

use super::Model;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Quirks {}

/// A value as the configuration gives it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum QuirkValue {
    Flag(bool),
    Number(i64),
    Text(String),
}

impl Model {
    /// Overrides one quirk or ability. The error says what is accepted.
    pub fn set_quirk(&mut self, _key: &str, _value: &QuirkValue) -> Result<(), String> {
        Err("this model has no quirks".to_owned())
    }

    /// Whether the device can show this many rows and columns. The error says what is accepted.
    pub fn resize(&mut self, size: crate::screen::Size) -> Result<(), String> {
        self.size = size;
        Ok(())
    }
}
