//! The solvent and its small ions.

use std::sync::Arc;

use pb_solve::electrolyte::{CorrelatedIons, FiniteIons, Linearized, PointIons};
use pb_solve::{Electrolyte, Medium, Problem};

use crate::error::positive;
use crate::units::{Dimension, Units};
use crate::{Configuration, Finding, Result};

/// Water's pK at 25 °C.
const WATER_PK: f64 = 14.0;

/// Which small ions there are. Concentrations are per a³.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Ions {
    /// A 1:1 salt of this concentration.
    Salt(f64),
    /// A 1:1 salt with this inverse screening length.
    Kappa(f64),
    /// Any neutral mixture, as valencies with their concentrations.
    Mixture(Vec<(f64, f64)>),
    /// The inverse screening length, and the valencies with their proportions.
    Proportions(f64, Vec<(f64, f64)>),
    /// Counterions alone, of this valency and of the sign that makes the box neutral.
    SaltFree(f64),
}

/// How the ions answer a potential.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum IonTheory {
    /// Boltzmann's law for points.
    #[default]
    Points,
    /// Each ion takes up a cube with this side.
    Size(f64),
    /// The ions fill this fraction of the reservoir.
    VolumeFraction(f64),
    /// ∇²ψ = κ²ψ.
    Linearized,
    /// Points, with a local free energy for their correlations.
    Correlated,
}

impl IonTheory {
    fn medium(self, bjerrum_length: f64, ions: PointIons) -> Result<Medium> {
        let electrolyte: Arc<dyn Electrolyte> = match self {
            Self::Points => Arc::new(ions),
            Self::Size(side) => {
                let volume = positive("the size of an ion", side)?.powi(3);
                Arc::new(FiniteIons::with_volume(ions, bjerrum_length, volume)?)
            }
            Self::VolumeFraction(fraction) => {
                Arc::new(FiniteIons::with_volume_fraction(ions, fraction)?)
            }
            Self::Linearized => Arc::new(Linearized::new(ions)?),
            Self::Correlated => Arc::new(CorrelatedIons::new(ions, bjerrum_length)?),
        };
        Ok(Medium::new(bjerrum_length, electrolyte)?)
    }
}

/// The solvent and its small ions, in reduced units.
#[derive(Clone, Debug)]
pub struct Liquid {
    medium: Medium,
    ions: PointIons,
    /// Without salt, the ions and the medium for a box of negative charge.
    positive_counterions: Option<(PointIons, Medium)>,
    kappa: f64,
    closed: bool,
    theory: IonTheory,
}

impl Liquid {
    /// Point ions, in contact with a reservoir unless they are [salt-free](Ions::SaltFree).
    pub fn new(bjerrum_length: f64, ions: Ions) -> Result<Self> {
        positive("the Bjerrum length", bjerrum_length)?;
        let medium = |ions: &PointIons| IonTheory::Points.medium(bjerrum_length, ions.clone());
        let mixture = |ions: &[(f64, f64)]| {
            PointIons::mixture(bjerrum_length, ions).map(|ions| (ions.source(0.0).1.sqrt(), ions))
        };
        let mut positive_counterions = None;
        let (kappa, ions) = match ions {
            Ions::Salt(amount) => mixture(&[(1.0, amount), (-1.0, amount)])?,
            Ions::Mixture(ions) => mixture(&ions)?,
            Ions::Kappa(kappa) => (kappa, PointIons::monovalent(positive("κ", kappa)?)?),
            Ions::Proportions(kappa, ions) => {
                (kappa, PointIons::with_kappa(positive("κ", kappa)?, &ions)?)
            }
            Ions::SaltFree(valency) => {
                let cations = PointIons::counterions(positive("the valency", valency)?)?;
                positive_counterions = Some((cations.clone(), medium(&cations)?));
                (0.0, PointIons::counterions(-valency)?)
            }
        };
        Ok(Self {
            medium: medium(&ions)?,
            ions,
            positive_counterions,
            kappa,
            closed: false,
            theory: IonTheory::Points,
        })
    }

    /// The same ions under another `theory`.
    pub fn with_theory(mut self, theory: IonTheory) -> Result<Self> {
        let length = self.medium.bjerrum_length;
        if let Some((ions, medium)) = &mut self.positive_counterions {
            *medium = theory.medium(length, ions.clone())?;
        }
        self.medium = theory.medium(length, self.ions.clone())?;
        self.theory = theory;
        Ok(self)
    }

    /// Takes away the reservoir. The salt is then the fixed amount in the box's liquid, beside the
    /// counterions. A salt-free liquid stays as it is.
    #[must_use]
    pub fn closed(mut self) -> Self {
        self.closed = !self.is_salt_free();
        self
    }

    /// The medium. Without salt its counterions are negative; see [`medium_for`](Self::medium_for).
    pub fn medium(&self) -> &Medium {
        &self.medium
    }

    /// The medium round solids whose charges sum to `net_charge`. Only its sign counts, and only
    /// without salt, where it chooses the sign of the counterions.
    pub fn medium_for(&self, net_charge: f64) -> &Medium {
        (self.positive_counterions.as_ref())
            .filter(|_| net_charge < 0.0)
            .map_or(&self.medium, |(_, medium)| medium)
    }

    /// The problem of `configuration`, with counterions of the sign that it needs.
    pub fn problem(&self, configuration: &Configuration) -> Result<Problem> {
        let mut problem = configuration.problem(self.medium())?;
        if self.is_salt_free() {
            problem.medium = (self.medium_for(problem.fixed_charge().unwrap_or(0.0))).clone();
        }
        Ok(problem)
    }

    /// The salt's inverse screening length, with κ² = 4πλ_B Σ z²c. It is zero without salt.
    pub fn kappa(&self) -> f64 {
        self.kappa
    }

    /// Whether there are counterions alone.
    pub fn is_salt_free(&self) -> bool {
        self.positive_counterions.is_some()
    }

    /// Whether the box holds a fixed amount of salt, and has no reservoir.
    pub fn is_closed(&self) -> bool {
        self.closed
    }

    /// Whether the box is in contact with a reservoir of salt, so that a pair can be isolated.
    pub fn has_reservoir(&self) -> bool {
        !self.is_salt_free() && !self.closed
    }

    /// Whether the equation is ∇²ψ = κ² sinh ψ with a reservoir.
    pub fn is_plain_salt(&self) -> bool {
        let monovalent = (self.ions.valencies().iter()).all(|valency| valency.abs() == 1.0);
        monovalent && self.has_reservoir() && self.theory == IonTheory::Points
    }

    /// ½ Σ z²c of the salt.
    fn ionic_strength(&self) -> f64 {
        self.kappa * self.kappa / (2.0 * self.medium.coupling())
    }

    /// Zλ_B/a of the sphere for which that is largest in size.
    #[doc(hidden)]
    pub fn strongest_reduced_charge(&self, configuration: &Configuration) -> Option<f64> {
        (configuration.spheres.iter().zip(&configuration.charges))
            .map(|(sphere, charge)| charge / sphere.radius)
            .max_by(|a, b| a.abs().total_cmp(&b.abs()))
            .map(|strongest| strongest * self.medium.bjerrum_length)
    }

    /// The acid or base that gives water this `ph`, and the ionic strength, both in mM, if the
    /// first exceeds the second. The liquid gets no ions from a pH, so it then screens too weakly.
    #[doc(hidden)]
    pub fn lacks_ions_for(&self, ph: f64, units: &Units) -> Option<(f64, f64)> {
        let (millimolar, _) = units.laboratory(Dimension::Concentration)?;
        let needed = 1e3 * 10_f64.powf((-ph).max(ph - WATER_PK));
        let given = millimolar * self.ionic_strength();
        // The margin lets a concentration pass that was rounded to two digits.
        (!self.is_salt_free() && needed > 1.05 * given).then_some((needed, given))
    }

    /// λ_B, and with salt κa, the Debye length and the ionic strength.
    pub fn derived(&self) -> Vec<Finding> {
        let length = self.medium.bjerrum_length;
        let mut derived = vec![Finding::new("bjerrum_length", length, Dimension::Length)];
        if !self.is_salt_free() {
            derived.extend([
                Finding::new("kappa_a", self.kappa, Dimension::None),
                Finding::new("debye_length", 1.0 / self.kappa, Dimension::Length),
                Finding::new(
                    "ionic_strength",
                    self.ionic_strength(),
                    Dimension::Concentration,
                ),
            ]);
        }
        derived
    }
}
