//! The ions and surfaces of a pair that stands alone in the potential ψ̄ between the spheres,
//! written for ψ − ψ̄.

use std::sync::Arc;

use crate::surface::Condition;
use crate::{Electrolyte, Surface};

/// g(ψ̄ + ψ) − g(ψ̄) + `screening` ψ.
#[derive(Debug)]
pub struct AmbientIons {
    ions: Arc<dyn Electrolyte>,
    ambient: f64,
    source: f64,
    pressure: f64,
    screening: f64,
}

impl AmbientIons {
    /// With linear screening added, if need be, so that k is at least `least`.
    pub fn new(ions: Arc<dyn Electrolyte>, ambient: f64, least: f64) -> Self {
        let (source, slope) = ions.source(ambient);
        Self {
            pressure: ions.pressure(ambient),
            screening: (least * least - slope).max(0.0),
            ions,
            ambient,
            source,
        }
    }
}

impl Electrolyte for AmbientIons {
    fn sources(&self, potentials: &[f64], sources: &mut [f64], slopes: &mut [f64]) {
        const CHUNK: usize = 256;
        let outputs = sources.chunks_mut(CHUNK).zip(slopes.chunks_mut(CHUNK));
        for (potentials, (sources, slopes)) in potentials.chunks(CHUNK).zip(outputs) {
            let whole = &mut [0.0; CHUNK][..potentials.len()];
            for (whole, potential) in whole.iter_mut().zip(potentials) {
                *whole = self.ambient + potential;
            }
            self.ions.sources(whole, sources, slopes);
            for ((source, slope), potential) in sources.iter_mut().zip(slopes).zip(potentials) {
                *source += self.screening * potential - self.source;
                *slope += self.screening;
            }
        }
    }

    fn source(&self, potential: f64) -> (f64, f64) {
        let (source, slope) = self.ions.source(self.ambient + potential);
        (
            source + (self.screening * potential - self.source),
            slope + self.screening,
        )
    }

    fn pressure(&self, potential: f64) -> f64 {
        self.ions.pressure(self.ambient + potential) - self.pressure
            + (0.5 * self.screening * potential - self.source) * potential
    }

    /// It acts as a salt, whatever the ions are.
    fn valencies(&self) -> &[f64] {
        &[1.0, -1.0]
    }

    fn density(&self, species: usize, potential: f64) -> f64 {
        self.ions.density(species, self.ambient + potential)
    }
}

#[derive(Debug)]
pub struct AmbientSurface {
    pub surface: Arc<dyn Surface>,
    pub ambient: f64,
}

impl Surface for AmbientSurface {
    fn condition(&self, potential: f64) -> Condition {
        match self.surface.condition(self.ambient + potential) {
            Condition::Potential(held) => Condition::Potential(held - self.ambient),
            charge => charge,
        }
    }

    fn free_energy(&self, potential: f64) -> f64 {
        self.surface.free_energy(self.ambient + potential) - self.surface.free_energy(self.ambient)
    }

    fn fixed_density(&self) -> Option<f64> {
        self.surface.fixed_density()
    }
}
