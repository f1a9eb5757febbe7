//! The fields that ride with a sphere, and their first guess.

use serde::{Deserialize, Serialize};

use super::ISOTROPIC;
use crate::spectral::background::{Background, Kind};
use crate::spectral::numerics::bessel::{decaying_slope, regular, regular_slope};
use crate::spectral::numerics::polynomial::evaluate;
use crate::spectral::resolution::Detail;
use crate::spectral::template::Template;

/// What a shell carries from one solve to the next.
#[derive(Clone, Serialize, Deserialize)]
pub struct ShellState {
    pub detail: Detail,
    /// Φ.
    pub own: Vec<f64>,
    /// The source of E inside the shell.
    pub distant_source: Vec<f64>,
    /// The mean of s′ at each radius, with which `newton` was built.
    pub stiffness: Vec<f64>,
}

impl ShellState {
    /// The sphere as it is in its cell.
    pub fn from_cell(template: &Template, background: &Background, kind: &Kind) -> Self {
        // At the cell's edge the potential is flat, which fixes its regular part.
        let (k, edge) = (background.k, kind.cell_radius());
        let (rise, fall) = (regular_slope(0, k, edge), decaying_slope(0, k, edge));
        let level = background.ambient - background.origin;
        let mut state = Self::empty(template);
        for (own, &r) in state.own.iter_mut().zip(&template.element.radii) {
            let within = r.min(edge);
            let regular = level * fall / (fall - rise) * regular(0, k, within, edge);
            let decay = (k * (within - r)).exp() * within / r;
            *own = ISOTROPIC * (kind.potential(within) - background.origin - regular) * decay;
        }
        state
    }

    fn empty(template: &Template) -> Self {
        Self {
            detail: template.detail,
            own: vec![0.0; template.coefficient_count()],
            distant_source: vec![0.0; template.coefficient_count()],
            stiffness: Vec::new(),
        }
    }

    /// The same fields on other nodes and harmonics.
    pub fn resampled(&self, old: &Template, new: &Template) -> Self {
        let mut state = Self::empty(new);
        let places: Vec<f64> = new
            .element
            .radii
            .iter()
            .map(|&r| old.stretch.coordinate(r))
            .collect();
        for (from, to) in [
            (&self.own, &mut state.own),
            (&self.distant_source, &mut state.distant_source),
        ] {
            for (from, to) in from
                .chunks_exact(old.lanes())
                .zip(to.chunks_exact_mut(new.lanes()))
            {
                let series = old.element.rule.series(from);
                to.iter_mut()
                    .zip(&places)
                    .for_each(|(value, &at)| *value = evaluate(&series, at));
            }
        }
        state
    }
}
