//! Which column holds what.

use std::cell::RefCell;

use crate::error::quote;
use crate::numbers::parse;
use crate::{ErrorKind, FileError, Warning};

const AXES: [&str; 3] = ["x", "y", "z"];
const LENGTH_UNITS: &[&str] = &[
    "nm", "um", "µm", "μm", "mm", "m", "å", "angstrom", "micron", "microns", "px", "pixel",
    "pixels",
];

const TIME_UNITS: &[&str] = &[
    "s", "ms", "us", "µs", "μs", "ns", "ps", "sec", "seconds", "min",
];
/// What the column that tells frames apart is called, in the order of preference.
const CLOCKS: &[&str] = &[
    "frame",
    "step",
    "timestep",
    "timepoint",
    "time",
    "timestamp",
    "positiont",
    "t",
];

/// The column that tells the frames of a table apart.
#[derive(Clone, Debug)]
pub(crate) struct Clock {
    pub column: usize,
    /// One of [`CLOCKS`].
    pub name: &'static str,
}

/// The places of the known quantities in a row.
#[derive(Clone, Debug, Default)]
pub(crate) struct Columns {
    /// The number of cells in a row.
    pub width: usize,
    /// Planar data have no z.
    pub position: [Option<usize>; 3],
    /// Whether positions are fractions of the box.
    pub scaled: bool,
    pub image: [Option<usize>; 3],
    pub id: Option<usize>,
    pub kind: Option<usize>,
    pub radius: Option<usize>,
    pub diameter: Option<usize>,
    pub charge: Option<usize>,
    /// ASE's charges, where they stand beside a column `charge`.
    pub initial_charge: Option<usize>,
    /// The name of the type, beside its number in `kind`.
    pub type_label: Option<usize>,
    pub clock: Option<Clock>,
    /// The track that a row belongs to. Unlike `id`, it does not order the rows.
    pub track: Option<usize>,
    /// Columns of one meaning, each pair with the fault that it is if they differ.
    twins: Vec<([usize; 2], String)>,
    pub warnings: Vec<Warning>,
    /// The unit of length, in every row.
    pub unit: Option<usize>,
    /// The unit that the header gives for lengths.
    pub length_unit: Option<String>,
}

impl Columns {
    /// Finds the quantities among the names of a header. Unknown names are passed over.
    pub fn new(header: &[impl AsRef<str>]) -> Result<Self, FileError> {
        let mut names: Vec<_> = header.iter().map(|name| Name::new(name.as_ref())).collect();
        let mut warnings = Vec::new();
        // Trackers write pixels as x, y and z, and may add the same in a unit.
        let is_bare = |axis: &&str| {
            names
                .iter()
                .any(|name| name.quantity == *axis && name.unit.is_none())
        };
        let bare: Vec<_> = AXES.into_iter().filter(is_bare).collect();
        for (name, text) in names.iter_mut().zip(header) {
            if name.unit.is_some() && bare.contains(&name.quantity.as_str()) {
                name.quantity.clear();
                warnings = vec![Warning::TwoPositions {
                    unread: text.as_ref().into(),
                }];
            }
        }
        let twins = RefCell::new(Vec::new());
        let find = |wanted: &str| {
            let mut found = (0..names.len()).filter(|&index| names[index].quantity == wanted);
            let first = found.next()?;
            twins.borrow_mut().extend(found.map(|other| {
                let [one, two] = [first, other].map(|index| quote(header[index].as_ref()));
                (
                    [first, other],
                    format!("the columns {one} and {two} both mean `{wanted}`"),
                )
            }));
            Some(first)
        };
        let first = |wanted: &[&str]| {
            names
                .iter()
                .position(|name| wanted.contains(&&*name.quantity))
        };
        let triple =
            |prefix: &str, suffix: &str| AXES.map(|axis| find(&format!("{prefix}{axis}{suffix}")));

        // LAMMPS marks scaled coordinates with s and unwrapped ones with u.
        let suffixes = ["u", "", "su", "s"];
        let has = |axis: &str, suffix: &str| first(&[&format!("{axis}{suffix}")]).is_some();
        let is_planar = !suffixes.iter().any(|suffix| has("z", suffix));
        let is_whole =
            |suffix: &&str| has("x", suffix) && has("y", suffix) && (is_planar || has("z", suffix));
        let Some(suffix) = suffixes.into_iter().find(is_whole) else {
            let list: Vec<_> = header.iter().map(AsRef::as_ref).collect();
            return Err(ErrorKind::MissingCoordinate.because(format!(
                "the columns {} lack one of x, y and z",
                quote(&list.join(" "))
            )));
        };
        let any = |wanted: &[&str]| wanted.iter().find_map(|name| find(name));
        let mut columns = Self {
            width: names.len(),
            position: triple("", suffix),
            scaled: suffix.starts_with('s'),
            image: if suffix.ends_with('u') {
                [None; 3]
            } else {
                triple("i", "")
            },
            id: any(&["id", "particle"]),
            kind: any(&[
                "type",
                "typelabel",
                "atomtypes",
                "species",
                "element",
                "atomicnumber",
            ]),
            radius: any(&["radius", "r"]),
            diameter: find("diameter"),
            charge: any(&["charge", "initialcharges"]),
            initial_charge: first(&["charge"]).and(find("initialcharges")),
            type_label: first(&["type"]).and(find("typelabel")),
            clock: CLOCKS.iter().find_map(|&name| {
                // Times may stand twice, in two units.
                let column = if name == "frame" {
                    find(name)
                } else {
                    first(&[name])
                };
                Some(Clock {
                    column: column?,
                    name,
                })
            }),
            track: first(&[
                "trackid",
                "track",
                "tracknumber",
                "trajectory",
                "trajectoryid",
            ]),
            unit: first(&["unit"]),
            length_unit: None,
            twins: twins.take(),
            warnings,
        };
        if let Some(name) = columns.charge.map(|index| header[index].as_ref())
            && let Some((_, unit)) = name.split_once(['(', '['])
            && unit.trim_end_matches([')', ']']).trim().ends_with('C')
        {
            return Err(
                ErrorKind::Coulombs.because(format!("the column {} is in coulombs", quote(name)))
            );
        }
        columns.take_unit(
            &names
                .iter()
                .map(|name| name.unit.clone())
                .collect::<Vec<_>>(),
        )?;
        Ok(columns)
    }

    /// Refuses a row in which two columns of one meaning differ.
    pub fn check_twins(&self, cells: &[&str]) -> Result<(), FileError> {
        for (columns, fault) in &self.twins {
            if let [Some(&one), Some(&other)] = columns.map(|index| cells.get(index))
                && one != other
                && (parse(one).is_none() || parse(one) != parse(other))
            {
                return Err(
                    ErrorKind::RepeatedColumn.because(format!("{fault}, and differ in this row"))
                );
            }
        }
        Ok(())
    }

    /// Notes the unit of length from a unit for each column.
    pub fn take_unit(&mut self, units: &[Option<String>]) -> Result<(), FileError> {
        let lengths = self
            .position
            .into_iter()
            .flatten()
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
        if let [.., "t" | "time", last] = parts[..]
            && TIME_UNITS.contains(&last)
        {
            parts.pop();
        }
        let mut joined = parts.concat();
        // As in xum. ImageJ's XM is a centre of mass, and not in metres.
        if let Some(rest) = joined.strip_prefix(['x', 'y', 'z'])
            && rest != "m"
            && let Some(suffix) = length_unit(rest).filter(|_| LENGTH_UNITS.contains(&rest))
        {
            unit = Some(suffix);
            joined.truncate(1);
        }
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
            "frameid" | "framenumber" | "frameno" | "framenr" | "framenum" | "frameindex"
            | "frameidx" | "frames" => "frame",
            "stepnumber" | "stepindex" => "step",
            "timeindex" => "timepoint",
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
