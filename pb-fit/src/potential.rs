//! A fitted potential as plain data, and its file.

use std::fmt;

use pb_force::Node;
use pb_solve::{Medium, Problem};
use serde::{Deserialize, Serialize};

use crate::PotentialError;
use crate::form::{Form, Partner};
use crate::least_squares::Fit;
use crate::seen::Seen;
use crate::species::{Cast, Species};
use crate::table::{Table, locate, share};

/// Raise it when a field changes, or the meaning of a coefficient, and go on reading the sample.
const FORMAT_VERSION: u32 = 1;
/// The potentials at which two electrolytes are compared.
const PROBES: [f64; 5] = [-6.0, -1.0, 0.0, 1.0, 6.0];
/// Media that differ by less are the same, written in other units.
const ROUNDING: f64 = 1e-5;
/// In screening lengths. No fit reaches it, and its neighbours would fill the memory.
const LONGEST_CUTOFF: f64 = 60.0;

/// An energy for spheres of certain kinds in one medium, with the range that it has seen.
///
/// [`Fitted`](crate::Fitted) makes one, and an [`Evaluator`](crate::Evaluator) gives its forces.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Potential {
    format_version: u32,
    pub(crate) medium: Liquid,
    pub(crate) kinds: Species,
    pub(crate) seen: Seen,
    pub(crate) form: Form,
    pub(crate) fit: Fit,
    pairs_alone: Fit,
}

/// What tells one medium from another.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Liquid {
    bjerrum_length: f64,
    kappa: Option<f64>,
    pub closed: bool,
    valencies: Vec<f64>,
    /// g′(ψ) at the probes, which shows the ions' sizes and correlations too.
    screening: [f64; 5],
}

impl Liquid {
    pub fn new(medium: &Medium, closed: bool) -> Self {
        Self {
            bjerrum_length: medium.bjerrum_length,
            kappa: medium.kappa(),
            closed,
            valencies: medium.electrolyte.valencies().to_vec(),
            screening: PROBES.map(|potential| medium.electrolyte.source(potential).1),
        }
    }

    pub fn check(&self, given: &Self) -> Result<(), PotentialError> {
        let close = |(a, b): (&f64, &f64)| (a - b).abs() <= ROUNDING * a.abs().max(b.abs());
        if self.closed == given.closed
            && close((&self.bjerrum_length, &given.bjerrum_length))
            && self.screening.iter().zip(&given.screening).all(close)
        {
            return Ok(());
        }
        let (fitted, mut given) = (self.to_string(), given.to_string());
        if fitted == given {
            given = "one whose ions have other sizes, shares or correlations".into();
        }
        Err(PotentialError::OtherMedium { fitted, given })
    }
}

impl fmt::Display for Liquid {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "a Bjerrum length of {:.6}, ", self.bjerrum_length)?;
        match self.kappa {
            Some(kappa) => write!(out, "κa = {kappa:.6}")?,
            None => write!(out, "no salt")?,
        }
        write!(out, " and valencies {:?}", self.valencies)?;
        write!(out, "{}", if self.closed { " in a closed box" } else { "" })
    }
}

/// The best pair potential between two kinds of sphere.
#[derive(Clone, Debug)]
pub struct PairPotential {
    table: Table,
    nodes: [usize; 2],
    contact: f64,
    smallest_gap: f64,
}

impl PairPotential {
    /// The distances between the centres at contact, at the closest approach that either kind was seen
    /// to make, and at the cut-off. Below the second, the force tends to that of the two alone.
    pub fn distances(&self) -> [f64; 3] {
        [0.0, self.smallest_gap, self.table.range].map(|gap| self.contact + gap)
    }

    /// The energy, and the force, which is positive where they repel.
    pub fn at(&self, distance: f64) -> (f64, f64) {
        let (range, whole) = (self.table.range, share(Partner::Sphere).recip());
        let (index, depth) = locate((distance - self.contact) / range);
        let piece = self.table.piece(index, self.nodes[0], self.nodes[1]);
        (
            whole * piece.energy(depth, range),
            0.0 - whole * piece.slope(depth),
        )
    }
}

impl Potential {
    pub(crate) fn new(medium: Liquid, kinds: Species, form: Form, [fit, pairs]: [Fit; 2]) -> Self {
        Self {
            format_version: FORMAT_VERSION,
            medium,
            kinds,
            seen: Seen::default(),
            form,
            fit,
            pairs_alone: pairs,
        }
    }

    /// Reads what [`to_json`](Self::to_json) wrote, in this release or an earlier one.
    pub fn from_json(text: &str) -> Result<Self, PotentialError> {
        #[derive(Deserialize)]
        struct Header {
            format_version: u64,
        }
        let damaged = |error: serde_json::Error| PotentialError::Damaged(error.to_string());
        let Header { format_version } = serde_json::from_str(text).map_err(damaged)?;
        if format_version > FORMAT_VERSION.into() {
            return Err(PotentialError::Version {
                found: format_version,
                known: FORMAT_VERSION,
            });
        }
        let potential: Self = serde_json::from_str(text).map_err(damaged)?;
        potential.check()?;
        Ok(potential)
    }

    /// The text of its file, from which it comes back to the last bit.
    pub fn to_json(&self) -> String {
        // Plain data always serializes.
        serde_json::to_string_pretty(self).unwrap_or_default() + "\n"
    }

    /// The gap between two spheres beyond which they do not see each other.
    pub fn cutoff(&self) -> f64 {
        self.form.cutoff
    }

    /// The inverse screening length between the spheres.
    pub fn kappa(&self) -> f64 {
        self.kinds.exact.kappa()
    }

    /// The number of its many-body terms.
    pub fn terms(&self) -> usize {
        self.form.terms.len() * self.form.own_traits
    }

    /// The relative rms force error on frames that were left out of a trial fit.
    pub fn error(&self) -> f64 {
        self.fit.error
    }

    /// The same for the best pair potential alone: the share of the force that is many-body.
    pub fn pair_error(&self) -> f64 {
        self.pairs_alone.error
    }

    /// The kinds of sphere and wall between which it interpolates.
    pub fn kinds(&self) -> &[Node] {
        self.kinds.exact.nodes()
    }

    /// The best pair potential alone, for each two indices i ≤ j of spheres among the
    /// [`kinds`](Self::kinds).
    pub fn pair_potentials(&self) -> Vec<([usize; 2], PairPotential)> {
        let (form, spheres) = (
            self.form.pairs_alone(),
            self.kinds.nodes_of(Partner::Sphere),
        );
        let coefficients = &self.pairs_alone.coefficients;
        let table = Table::new(&self.kinds, &form, coefficients, Partner::Sphere);
        let pair = |nodes: [usize; 2]| {
            let kinds = nodes.map(|node| self.kinds()[node]);
            let gaps = kinds.iter().filter_map(|k| self.seen.smallest_gap(k.group));
            let potential = PairPotential {
                table: table.clone(),
                nodes,
                contact: kinds.iter().filter_map(|kind| kind.radius).sum(),
                smallest_gap: gaps.fold(0.0, f64::max).min(table.range),
            };
            (nodes, potential)
        };
        (spheres.iter().enumerate())
            .flat_map(|(place, &i)| spheres[place..].iter().map(move |&j| [i, j]))
            .map(pair)
            .collect()
    }

    /// Finds the bodies of `problem` among its kinds, if the medium is its own.
    pub(crate) fn cast(&self, problem: &Problem) -> Result<Cast, PotentialError> {
        self.check()?;
        (self.medium).check(&Liquid::new(&problem.medium, self.medium.closed))?;
        self.kinds.cast(problem)
    }

    pub(crate) fn check(&self) -> Result<(), PotentialError> {
        let fault = if self.format_version != FORMAT_VERSION {
            "its format version is unknown"
        } else if !self.kinds.is_whole() {
            "its kinds and their pair forces do not fit together"
        } else if !self.form.is_whole()
            || self.form.wall_traits != self.kinds.wall_count()
            || self.cutoff() * self.kappa() > LONGEST_CUTOFF
        {
            "its form is impossible"
        } else if self.fit.coefficients.len() != self.form.columns()
            || self.pairs_alone.coefficients.len() != self.form.pair_columns()
        {
            "the number of its coefficients is not that of its form"
        } else {
            return Ok(());
        };
        Err(PotentialError::Damaged(fault.into()))
    }
}
