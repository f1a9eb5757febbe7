//! The small ions as a field sees them that is measured from an ambient potential.

use std::sync::Arc;

use crate::Electrolyte;

/// Below this field a Taylor series replaces differences that rounding would swamp.
const WEAK: f64 = 1e-4;

/// G(u) = g(ψ̄ + u) − g(ψ̄), and its integral.
#[derive(Clone, Debug)]
pub(crate) struct Ions {
    pub electrolyte: Arc<dyn Electrolyte>,
    /// ψ̄.
    pub ambient: f64,
    /// √g′(ψ̄), or zero where nothing is subtracted.
    pub k: f64,
    source: f64,
    pressure: f64,
    /// g″(ψ̄).
    bend: f64,
    weak: f64,
}

impl Ions {
    pub fn about(electrolyte: &Arc<dyn Electrolyte>, ambient: f64) -> Self {
        let (source, slope) = electrolyte.source(ambient);
        let slope_at = |shift: f64| electrolyte.source(ambient + shift).1;
        Self {
            electrolyte: electrolyte.clone(),
            ambient,
            k: slope.sqrt(),
            source,
            pressure: electrolyte.pressure(ambient),
            bend: (slope_at(WEAK) - slope_at(-WEAK)) / (2.0 * WEAK),
            weak: WEAK,
        }
    }

    /// The ions' own g: about the reservoir, or with nothing subtracted if there is none.
    pub fn plain(electrolyte: &Arc<dyn Electrolyte>) -> Self {
        let about_zero = Self::about(electrolyte, 0.0);
        if electrolyte.has_salt() {
            return about_zero;
        }
        Self {
            k: 0.0,
            source: 0.0,
            pressure: 0.0,
            weak: 0.0,
            ..about_zero
        }
    }

    /// The same with `foreign` taken off g: the part whose ions balance some other charge.
    pub fn less(self, foreign: f64) -> Self {
        if foreign == 0.0 {
            return self;
        }
        Self {
            source: self.source + foreign,
            weak: 0.0,
            ..self
        }
    }

    /// G and G′.
    pub fn source(&self, field: f64) -> (f64, f64) {
        let (source, slope) = self.electrolyte.source(self.ambient + field);
        (self.excess(field, source), slope)
    }

    /// G and G′ at each field.
    pub fn sources(&self, fields: &[f64]) -> (Vec<f64>, Vec<f64>) {
        let potentials: Vec<f64> = fields.iter().map(|u| self.ambient + u).collect();
        let (mut sources, mut slopes) = (vec![0.0; fields.len()], vec![0.0; fields.len()]);
        (self.electrolyte).sources(&potentials, &mut sources, &mut slopes);
        for (source, &field) in sources.iter_mut().zip(fields) {
            *source = self.excess(field, *source);
        }
        (sources, slopes)
    }

    fn excess(&self, field: f64, source: f64) -> f64 {
        if field.abs() < self.weak {
            field * (self.k * self.k + 0.5 * self.bend * field)
        } else {
            source - self.source
        }
    }

    /// Π(ψ̄ + u) − Π(ψ̄) − g(ψ̄) u.
    pub fn pressure(&self, field: f64) -> f64 {
        if field.abs() < self.weak {
            field * field * (0.5 * self.k * self.k + self.bend * field / 6.0)
        } else {
            self.electrolyte.pressure(self.ambient + field) - self.pressure - self.source * field
        }
    }
}
