//! One swept key and its values.

use serde::Deserialize;
use serde_json::Value;

use crate::base::limits;
use crate::settings::range::{Range, Spacing};
use crate::units::{parse_number, split_measure};
use crate::{Error, Result, require, text, yaml};

/// A dotted key of the pipeline, and the values that it takes.
#[derive(Debug)]
pub(super) struct Axis {
    pub key: String,
    pub values: Vec<Value>,
    pub logarithmic: bool,
    /// For each value, how often it stands earlier in the list.
    pub repeats: Vec<u32>,
}

impl Axis {
    pub fn new(key: &str, given: &Value) -> Result<Self> {
        let (values, logarithmic) = match given {
            Value::Array(values) if !values.is_empty() => (values.clone(), false),
            Value::Object(_) => {
                let range = yaml::read(given, |reader| Range::deserialize(reader))?;
                (range.values()?, range.spacing == Spacing::Log)
            }
            _ => {
                return Err(Error::input(
                    "there are no values to sweep; give a list such as [1, 2], or a range such as {from: 1, to: 2, count: 5}",
                ));
            }
        };
        let mut seen = std::collections::HashMap::<String, u32>::new();
        let repeats = (values.iter().map(cell))
            .map(|text| {
                *seen
                    .entry(text)
                    .and_modify(|count| *count += 1)
                    .or_default()
            })
            .collect();
        Ok(Self {
            key: key.into(),
            values,
            logarithmic,
            repeats,
        })
    }

    /// The values as numbers, and their unit, if they are distinct numbers with one unit or none.
    pub fn numbers(&self) -> Option<(Vec<f64>, &str)> {
        let (_, unit) = number_and_unit(&self.values[0])
            .filter(|_| self.repeats.iter().all(|&count| count == 0))?;
        let numbers = (self.values.iter()).map(|value| {
            number_and_unit(value)
                .filter(|found| found.1 == unit)
                .map(|found| found.0)
        });
        Some((numbers.collect::<Option<_>>()?, unit))
    }
}

impl Range {
    fn values(&self) -> Result<Vec<Value>> {
        let end = |key, value| {
            number_and_unit(value).ok_or_else(|| {
                Error::input("this is no number; give one, with or without a unit").at(key)
            })
        };
        let ((from, unit), (to, other_unit)) = (end("from", &self.from)?, end("to", &self.to)?);
        require::that(
            "to",
            unit == other_unit,
            "the two ends differ in their unit; write both in one",
        )?;
        require::that("to", (to - from).is_finite(), "the range is too wide")?;
        let last = require::within("count", self.count, 2..=limits::SWEEP_RUNS)? - 1;
        require::that(
            "spacing",
            self.spacing == Spacing::Linear || (to / from).is_normal() && to / from > 0.0,
            "a logarithmic range cannot reach or cross zero; give two ends of one sign",
        )?;
        let value = |step: usize| {
            let share = step as f64 / last as f64;
            let exact = match self.spacing {
                Spacing::Linear => from * (1.0 - share) + to * share,
                Spacing::Log => from * (to / from).powf(share),
            };
            // The user means 0.3 and 0, not 0.30000000000000004 and 1e-17.
            let noise =
                self.spacing == Spacing::Linear && exact.abs() < 1e-14 * from.abs().min(to.abs());
            let number: f64 = if noise {
                0.0
            } else {
                format!("{exact:.12e}").parse().unwrap_or(exact)
            };
            match unit {
                "" if number.fract() == 0.0 && number.abs() < 9e15 => Value::from(number as i64),
                "" => number.into(),
                unit => format!("{} {unit}", text::csv_number(number)).into(),
            }
        };
        Ok((0..=last).map(value).collect())
    }
}

fn number_and_unit(value: &Value) -> Option<(f64, &str)> {
    match value {
        Value::String(text) => parse_number(text)
            .map(|number| (number, ""))
            .or_else(|| split_measure(text)),
        other => Some((other.as_f64()?, "")),
    }
}

/// A value as it stands in a table.
pub(super) fn cell(value: &Value) -> String {
    match value {
        Value::String(words) => words.clone(),
        Value::Number(number) if number.is_f64() => {
            text::csv_number(number.as_f64().unwrap_or_default())
        }
        other => other.to_string(),
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn ranges_give_the_values_that_people_mean() {
        for (range, expected) in [
            (
                json!({"from": -0.1, "to": 0.3, "count": 5}),
                "-0.1 0 0.1 0.2 0.3",
            ),
            (json!({"from": 6, "to": 2, "count": 3}), "6 4 2"),
            (
                json!({"from": -20, "to": -2000, "count": 3, "spacing": "log"}),
                "-20 -200 -2000",
            ),
            (
                json!({"from": "0.01 mM", "to": "1 mM", "count": 3, "spacing": "log"}),
                "0.01 mM 0.1 mM 1 mM",
            ),
        ] {
            let values: Vec<_> = Axis::new("key", &range)
                .unwrap()
                .values
                .iter()
                .map(cell)
                .collect();
            assert_eq!(values.join(" "), expected);
        }
    }
}
