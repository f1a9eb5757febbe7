//! Range checks whose errors name the key. Numbers from a pipeline are always finite.

use crate::{Error, Result};

/// Refuses the value of `key` with `message` unless `condition` holds.
pub fn that(key: &str, condition: bool, message: impl std::fmt::Display) -> Result<()> {
    match condition {
        true => Ok(()),
        false => Err(Error::input(message).at(key)),
    }
}

/// Returns `value` if it is above zero.
pub fn positive(key: &str, value: impl Into<f64>) -> Result<f64> {
    let value = value.into();
    let fits = value > 0.0 && value.is_finite();
    that(
        key,
        fits,
        format_args!("{value:?} is out of range; give a positive number"),
    )?;
    Ok(value)
}

/// Returns `value` if it is zero or more.
pub fn not_negative(key: &str, value: impl Into<f64>) -> Result<f64> {
    let value = value.into();
    let fits = value >= 0.0 && value.is_finite();
    that(
        key,
        fits,
        format_args!("{value:?} is out of range; give zero or a positive number"),
    )?;
    Ok(value)
}

/// Returns `value` if it lies in `range`.
pub fn within<T: PartialOrd + std::fmt::Debug>(
    key: &str,
    value: T,
    range: std::ops::RangeInclusive<T>,
) -> Result<T> {
    let (low, high) = (range.start(), range.end());
    let fits = range.contains(&value);
    that(
        key,
        fits,
        format_args!("{value:?} is out of range; give a number from {low:?} to {high:?}"),
    )?;
    Ok(value)
}

/// Refuses more than one of `keys`, each paired with whether it was given.
pub fn at_most_one(keys: &[(&str, bool)]) -> Result<()> {
    let mut given = keys.iter().filter(|key| key.1).map(|key| key.0);
    match (given.next(), given.next()) {
        (Some(first), Some(second)) => Err(Error::input(format!(
            "`{first}` and `{second}` cannot be combined; give one of them"
        ))
        .at(second)),
        _ => Ok(()),
    }
}
