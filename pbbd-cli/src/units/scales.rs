//! Finds the reference radius, the temperature and the viscosity, before any quantity is read.

use serde_json::Value;

use super::{Units, parse_measure, parse_number};
use crate::{At, Error, Result};

impl Units {
    /// The scales that the tree of a pipeline states.
    pub(crate) fn of(tree: &Value) -> Result<Self> {
        let scale = |key: &str, exponents, example| {
            let value = &tree["medium"][key];
            (!value.is_null())
                .then(|| si_value(value, exponents, example).at(format!("medium.{key}")))
                .transpose()
        };
        Ok(Self {
            radius: match scale("reference_radius", LENGTH, "50 nm")? {
                Some(radius) => Some(radius),
                None => only_radius(&tree["stages"]).at("stages")?,
            },
            temperature: scale("temperature", [0, 0, 0, 0, 1], "298 K")?,
            viscosity: scale("viscosity", [-3, 1, 1, 0, 0], "0.89 mPa s")?,
        })
    }
}

const LENGTH: [i32; 5] = [1, 0, 0, 0, 0];

fn has_unit(value: &Value) -> bool {
    value
        .as_str()
        .is_some_and(|text| parse_number(text.trim_end().trim_end_matches('a')).is_none())
}

/// A positive value that must have a unit, in SI.
fn si_value(value: &Value, exponents: [i32; 5], example: &str) -> Result<f64> {
    let refuse = |cause: &str| Error::input(format!("{cause}; give a value such as {example}"));
    let text = value.as_str().filter(|_| has_unit(value));
    let text = text.ok_or_else(|| refuse("this is ambiguous without a unit"))?;
    let measure = parse_measure(text).map_err(|cause| refuse(&cause))?;
    if measure.exponents != exponents {
        return Err(refuse(&format!("`{text}` has the wrong kind of unit")));
    }
    match (1e-30..1e30).contains(&measure.value) {
        true => Ok(measure.value),
        false => Err(refuse(&format!("`{text}` is out of range"))),
    }
}

/// The radius of the spheres, if it has a unit. It is then the reference, so it must be the only one.
fn only_radius(stages: &Value) -> Result<Option<f64>> {
    let mut radii = Vec::new();
    collect_radii(stages, &mut Vec::new(), false, &mut radii);
    let Some((key, first)) = radii.iter().find(|(_, radius)| has_unit(radius)) else {
        return Ok(None);
    };
    let reference = si_value(first, LENGTH, "50 nm").at(key)?;
    for (key, radius) in &radii {
        if !has_unit(radius)
            || (si_value(radius, LENGTH, "50 nm").at(key)? / reference - 1.0).abs() > 1e-12
        {
            return Err(Error::input(format!(
                "the radii {first} and {radius} leave the unit of length ambiguous; state it, as in `medium.reference_radius: {}`",
                first.as_str().unwrap_or_default()
            ))
            .at(key));
        }
    }
    Ok(Some(reference))
}

fn collect_radii<'a>(
    value: &'a Value,
    keys: &mut Vec<String>,
    is_radius: bool,
    radii: &mut Vec<(String, &'a Value)>,
) {
    let mut visit = |key: String, child| {
        let is_radius = is_radius || key == "radius";
        keys.push(key);
        collect_radii(child, keys, is_radius, radii);
        keys.pop();
    };
    match value {
        Value::Object(map) => map
            .iter()
            .for_each(|(key, child)| visit(key.clone(), child)),
        Value::Array(items) => items
            .iter()
            .enumerate()
            .for_each(|(index, child)| visit(index.to_string(), child)),
        Value::Number(_) | Value::String(_) if is_radius => radii.push((keys.join("."), value)),
        _ => {}
    }
}
