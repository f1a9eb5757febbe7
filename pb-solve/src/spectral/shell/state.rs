//! The fields that ride with a sphere, and their first guess.

use serde::{Deserialize, Serialize};

use super::ISOTROPIC;
use crate::spectral::background::{Background, Kind};
use crate::spectral::numerics::bessel::{decaying_slope, regular, regular_slope};
use crate::spectral::numerics::harmonics::count;
use crate::spectral::numerics::lanes::multiply;
use crate::spectral::numerics::polynomial::Lobatto;
use crate::spectral::numerics::radial::Stretch;
use crate::spectral::resolution::Detail;
use crate::spectral::template::Template;

/// What a shell carries from one solve to the next.
#[derive(Clone, Serialize, Deserialize)]
pub struct ShellState {
    pub detail: Detail,
    stretch: Stretch,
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
            let regular = level * fall / (fall - rise) * regular(0, k, within, edge)[0];
            let decay = (k * (within - r)).exp() * within / r;
            *own = ISOTROPIC * (kind.potential(within) - background.origin - regular) * decay;
        }
        state
    }

    fn empty(template: &Template) -> Self {
        Self {
            detail: template.detail,
            stretch: template.stretch,
            own: vec![0.0; template.coefficient_count()],
            distant_source: vec![0.0; template.coefficient_count()],
            stiffness: Vec::new(),
        }
    }

    /// Whether the sizes agree with each other, as stored bytes need not.
    pub fn is_whole(&self) -> bool {
        self.detail.is_valid()
            && self.own.len() == count(self.detail.degree) * self.detail.nodes
            && self.distant_source.len() == self.own.len()
            && [0, self.detail.nodes].contains(&self.stiffness.len())
    }

    /// The same fields on the nodes and harmonics of `template`.
    pub fn resampled(&self, template: &Template) -> Self {
        if (self.detail, self.stretch) == (template.detail, template.stretch) {
            return self.clone();
        }
        let (old, new) = (self.detail.nodes, template.lanes());
        let angles: Vec<f64> = (template.element.radii.iter())
            .map(|&r| self.stretch.coordinate(r).clamp(-1.0, 1.0).acos())
            .collect();
        let polynomials: Vec<f64> = (0..old)
            .flat_map(|n| angles.iter().map(move |angle| (n as f64 * angle).cos()))
            .collect();
        let mut matrix = vec![0.0; old * new];
        multiply(&mut matrix, &Lobatto::of(old).to_series, &polynomials, new);
        let rows = count(self.detail.degree.min(template.detail.degree));
        let mut state = Self::empty(template);
        for (from, to) in [
            (&self.own, &mut state.own),
            (&self.distant_source, &mut state.distant_source),
        ] {
            multiply(&mut to[..rows * new], from, &matrix, new);
        }
        state
    }
}
