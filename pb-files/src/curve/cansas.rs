//! The XML format canSAS1d, versions 1.0 and 1.1.

use roxmltree::{Document, Node};

use super::{CurveOptions, CurvePoint, SLIT_SMEARED, WaveUnit, choose};
use crate::{ErrorKind, FileError, numbers};

/// The points of one `SASdata`, in the unit of its first `Q`.
pub(super) fn read(
    text: &str,
    options: &CurveOptions,
) -> Result<(Vec<CurvePoint>, Option<WaveUnit>), FileError> {
    if options.columns.is_some() {
        return Err(ErrorKind::NeedlessCurveColumns.because("canSAS XML has no columns"));
    }
    let document = Document::parse(text).map_err(|cause| {
        let message = format!("the XML is broken: {cause}; save the file again");
        FileError::at(cause.pos().row.into(), message)
    })?;
    let sets = (document.descendants()).filter(|node| node.has_tag_name("SASdata"));
    let set = choose(sets.collect(), options)?;
    let rows = || set.children().filter(|node| node.has_tag_name("Idata"));
    let first = rows().find_map(|row| child(row, "Q"));
    let unit = first.and_then(unit_of);

    let point = |row: Node| {
        let fault = |message: &str| {
            let line = document.text_pos_at(row.range().start).row;
            FileError::at(line.into(), message)
        };
        let number = |name| numbers::parse(child(row, name)?.text()?.trim());
        let wave_number = |name| {
            let (Some(node), Some(value)) = (child(row, name), number(name)) else {
                return Ok(None);
            };
            match (unit_of(node), unit) {
                (Some(own), Some(common)) => {
                    Ok(Some(value * (own.per_metre() / common.per_metre())))
                }
                _ if value == 0.0
                    || spelled_unit(node)
                        .is_none_or(|own| Some(own) == first.and_then(spelled_unit)) =>
                {
                    Ok(Some(value))
                }
                _ => Err(fault(
                    "the wave numbers have several units, and one is not known; give all in 1/A or 1/nm",
                )),
            }
        };
        if ["dQl", "dQw"]
            .into_iter()
            .any(|slit| number(slit).is_some_and(|size| size != 0.0))
        {
            return Err(fault(SLIT_SMEARED));
        }
        Ok(CurvePoint {
            q: wave_number("Q")?.unwrap_or(f64::NAN),
            intensity: number("I").unwrap_or(f64::NAN),
            error: number("Idev").unwrap_or(f64::NAN),
            resolution: wave_number("Qdev")?.unwrap_or(0.0),
        })
    };
    Ok((rows().map(point).collect::<Result<_, _>>()?, unit))
}

fn child<'a, 'text>(row: Node<'a, 'text>, name: &str) -> Option<Node<'a, 'text>> {
    row.children().find(|node| node.has_tag_name(name))
}

fn spelled_unit<'a>(node: Node<'a, '_>) -> Option<&'a str> {
    node.attribute("unit")
}

fn unit_of(node: Node) -> Option<WaveUnit> {
    WaveUnit::parse(spelled_unit(node)?)
}
