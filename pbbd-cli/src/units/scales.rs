//! Finds the reference radius, the temperature and the viscosity, before any quantity is read.

use serde_json::Value;

use super::{Scale, Units, parse_number};
use crate::{At, Error, Result};

/// The scales that the tree of a pipeline states.
pub(crate) fn stated_in(tree: &Value) -> Result<Units> {
    let given = |key: &str, scale, example| {
        let value = &tree["medium"][key];
        (!value.is_null())
            .then(|| si_value(value, scale, example).at(format!("medium.{key}")))
            .transpose()
    };
    let mut units = Units::default();
    units.radius = match given("reference_radius", Scale::Radius, "50 nm")? {
        Some(radius) => Some(radius),
        None => only_radius(&tree["stages"]).at("stages")?,
    };
    units.temperature = given("temperature", Scale::Temperature, "298 K")?;
    units.viscosity = given("viscosity", Scale::Viscosity, "0.89 mPa s")?;
    Ok(units)
}

fn has_unit(value: &Value) -> bool {
    value
        .as_str()
        .is_some_and(|text| parse_number(text.trim_end().trim_end_matches('a')).is_none())
}

/// A positive value that must have a unit, in SI.
fn si_value(value: &Value, scale: Scale, example: &str) -> Result<f64> {
    let refuse = |cause: &str| Error::input(format!("{cause}; give a value such as {example}"));
    let text = value.as_str().filter(|_| has_unit(value));
    let text = text.ok_or_else(|| refuse("this is ambiguous without a unit"))?;
    scale
        .parse(text)
        .map_err(|cause| refuse(&cause.to_string()))
}

/// The radius of the spheres, if it has a unit. It is then the reference, so it must be the only one.
fn only_radius(stages: &Value) -> Result<Option<f64>> {
    let mut radii = Vec::new();
    collect_radii(stages, &mut Vec::new(), false, &mut radii);
    let Some((key, first)) = radii.iter().find(|(_, radius)| has_unit(radius)) else {
        return Ok(None);
    };
    let reference = si_value(first, Scale::Radius, "50 nm").at(key)?;
    for (key, radius) in &radii {
        if !has_unit(radius)
            || (si_value(radius, Scale::Radius, "50 nm").at(key)? / reference - 1.0).abs() > 1e-12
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
