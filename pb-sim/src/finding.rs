//! Results by name.

use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::units::Dimension;

/// A named result.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Finding {
    /// Its name, in snake case.
    pub name: String,
    /// Mostly a number, in reduced units; also text, a flag or a list. Null if it is not finite.
    pub value: Value,
    /// Its standard error.
    pub error: Option<f64>,
    /// What it measures.
    pub dimension: Dimension,
}

impl Finding {
    /// A result without an error.
    pub fn new(name: impl Into<String>, value: impl Into<Value>, dimension: Dimension) -> Self {
        Self {
            name: name.into(),
            value: value.into(),
            error: None,
            dimension,
        }
    }
}
