//! Which column holds what.

use crate::error::quote;
use crate::{ErrorKind, FileError};

const AXES: [&str; 3] = ["x", "y", "z"];
const LENGTH_UNITS: &[&str] = &[
    "nm", "um", "µm", "μm", "mm", "m", "å", "angstrom", "micron", "microns", "px", "pixel",
    "pixels",
];

/// The places of the known quantities in a row.
#[derive(Clone, Debug, Default)]
pub(crate) struct Columns {
    /// The number of cells in a row.
    pub width: usize,
    pub position: [usize; 3],
    /// Whether positions are fractions of the box.
    pub scaled: bool,
    pub image: [Option<usize>; 3],
    pub id: Option<usize>,
    pub kind: Option<usize>,
    pub radius: Option<usize>,
    pub diameter: Option<usize>,
    pub charge: Option<usize>,
    pub frame: Option<usize>,
    /// The time of each row, in a table that has no `frame`.
    pub time: Option<usize>,
    /// The unit of length, in every row.
    pub unit: Option<usize>,
    /// The unit that the header gives for lengths.
    pub length_unit: Option<String>,
}

impl Columns {
    /// Finds the quantities among the names of a header. Unknown names are passed over.
    pub fn new(header: &[impl AsRef<str>]) -> Result<Self, FileError> {
        let names: Vec<_> = header.iter().map(|name| Name::new(name.as_ref())).collect();
        let find = |wanted: &str| {
            let mut found = (0..names.len()).filter(|&index| names[index].quantity == wanted);
            match (found.next(), found.next()) {
                (Some(first), Some(second)) => Err(ErrorKind::RepeatedColumn.because(format!(
                    "the columns {} and {} both mean `{wanted}`",
                    quote(header[first].as_ref()),
                    quote(header[second].as_ref())
                ))),
                (first, _) => Ok(first),
            }
        };
        let first = |wanted: &[&str]| {
            names
                .iter()
                .position(|name| wanted.contains(&&*name.quantity))
        };
        let triple = |prefix: &str, suffix: &str| {
            let [x, y, z] = AXES.map(|axis| find(&format!("{prefix}{axis}{suffix}")));
            Ok::<_, FileError>([x?, y?, z?])
        };

        // LAMMPS marks scaled coordinates with s and unwrapped ones with u.
        for suffix in ["u", "", "su", "s"] {
            let [Some(x), Some(y), Some(z)] = triple("", suffix)? else {
                continue;
            };
            let mut columns = Self {
                width: names.len(),
                position: [x, y, z],
                scaled: suffix.starts_with('s'),
                image: if suffix.ends_with('u') {
                    [None; 3]
                } else {
                    triple("i", "")?
                },
                id: find("id")?.or(find("particle")?),
                kind: find("type")?.or(find("species")?).or(find("element")?),
                radius: find("radius")?.or(find("r")?),
                diameter: find("diameter")?,
                charge: find("charge")?.or(find("initialcharges")?),
                frame: find("frame")?,
                time: first(&["time", "timepoint", "timestep", "positiont"])
                    .filter(|_| first(&["frame"]).is_none()),
                unit: first(&["unit"]),
                length_unit: None,
            };
            if let Some(name) = columns.charge.map(|index| header[index].as_ref())
                && let Some((_, unit)) = name.split_once(['(', '['])
                && unit.trim_end_matches([')', ']']).trim().ends_with('C')
            {
                return Err(ErrorKind::Coulombs
                    .because(format!("the column {} is in coulombs", quote(name))));
            }
            columns.take_unit(
                &names
                    .iter()
                    .map(|name| name.unit.clone())
                    .collect::<Vec<_>>(),
            )?;
            return Ok(columns);
        }
        let list: Vec<_> = header.iter().map(AsRef::as_ref).collect();
        Err(ErrorKind::MissingCoordinate.because(format!(
            "the columns {} lack one of x, y and z",
            quote(&list.join(" "))
        )))
    }

    /// Notes the unit of length from a unit for each column.
    pub fn take_unit(&mut self, units: &[Option<String>]) -> Result<(), FileError> {
        let lengths = self
            .position
            .into_iter()
            .chain(self.radius)
            .chain(self.diameter);
        (lengths.filter_map(|index| units.get(index)?.as_ref()))
            .try_for_each(|unit| agree_on_unit(&mut self.length_unit, unit))
    }
}

/// Notes a `unit` of length, and refuses a second one.
pub(crate) fn agree_on_unit(known: &mut Option<String>, unit: &str) -> Result<(), FileError> {
    match known.get_or_insert_with(|| unit.into()) {
        first if first == unit => Ok(()),
        first => Err(FileError::new(format!(
            "lengths come in both {first} and {unit}; convert them to one unit"
        ))),
    }
}

/// A column's name without its spelling.
pub(crate) struct Name {
    pub quantity: String,
    pub unit: Option<String>,
}

impl Name {
    /// Reads `X`, `pos_x`, `Position X (µm)`, `x/nm` and the like.
    pub fn new(text: &str) -> Self {
        let text = text.to_lowercase();
        let (name, bracket) = text.split_once(['(', '[']).unwrap_or((&text, ""));
        let mut parts: Vec<_> = name
            .split(|c: char| !c.is_alphanumeric())
            .filter(|part| !part.is_empty())
            .collect();
        let mut unit = length_unit(bracket);
        if let [_, .., last] = parts[..]
            && let Some(suffix) = length_unit(last)
        {
            unit = Some(suffix);
            parts.pop();
        }
        let joined = parts.concat();
        let axis = [
            "position",
            "pos",
            "coordinate",
            "coord",
            "centroid",
            "centre",
            "center",
        ]
        .iter()
        .filter_map(|word| joined.strip_prefix(word).or(joined.strip_suffix(word)))
        .find(|rest| AXES.contains(rest));
        let quantity = match axis.unwrap_or(&joined) {
            "q" | "charges" => "charge",
            "radii" => "radius",
            "diameters" => "diameter",
            "particleid" | "particleidentifier" => "id",
            "typeid" | "particletype" => "type",
            other => other,
        };
        Self {
            quantity: quantity.into(),
            unit,
        }
    }

    pub fn is_coordinate(&self) -> bool {
        let suffix = self.quantity.strip_prefix(['x', 'y', 'z']);
        suffix.is_some_and(|suffix| ["", "u", "s", "su"].contains(&suffix))
    }
}

/// The unit of length that a lower-case `text` names, in one spelling.
pub(crate) fn length_unit(text: &str) -> Option<String> {
    let text = text.trim_matches(|c: char| !c.is_alphabetic());
    LENGTH_UNITS.contains(&text).then(|| match text {
        "µm" | "μm" | "micron" | "microns" => "um".into(),
        "px" | "pixel" => "pixels".into(),
        "å" => "angstrom".into(),
        other => other.into(),
    })
}
