//! The solvent and its small ions, as the stages see them.

use pb_solve::Medium;

use crate::Finding;
use crate::units::Dimension;

/// The pipeline's `medium`, checked and in reduced units.
#[derive(Clone, Debug)]
pub struct Liquid {
    pub(crate) medium: Medium,
    /// Without salt, the medium for a box of negative charge.
    pub(crate) positive_counterions: Option<Medium>,
    pub(crate) kappa: f64,
    pub(crate) closed: bool,
    pub(crate) plain: bool,
}

impl Liquid {
    /// The medium. Without salt its counterions are negative; see [`medium_for`](Self::medium_for).
    pub fn medium(&self) -> &Medium {
        &self.medium
    }

    /// The medium round solids whose charges sum to `net_charge`. Only its sign counts, and only
    /// without salt, where it chooses the sign of the counterions.
    pub fn medium_for(&self, net_charge: f64) -> &Medium {
        self.positive_counterions
            .as_ref()
            .filter(|_| net_charge < 0.0)
            .unwrap_or(&self.medium)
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
    pub(crate) fn has_reservoir(&self) -> bool {
        !self.is_salt_free() && !self.closed
    }

    /// Whether the equation is ∇²ψ = κ² sinh ψ with a reservoir.
    pub fn is_plain_salt(&self) -> bool {
        self.plain
    }

    /// ½ Σ z²c of the salt.
    pub(crate) fn ionic_strength(&self) -> f64 {
        self.kappa * self.kappa / (2.0 * self.medium.coupling())
    }

    pub(crate) fn derived(&self) -> Vec<Finding> {
        let mut derived = vec![Finding::new(
            "bjerrum_length",
            self.medium.bjerrum_length,
            Dimension::Length,
        )];
        if !self.is_salt_free() {
            derived.push(Finding::new("kappa_a", self.kappa, Dimension::None));
            derived.push(Finding::new(
                "debye_length",
                1.0 / self.kappa,
                Dimension::Length,
            ));
            derived.push(Finding::new(
                "ionic_strength",
                self.ionic_strength(),
                Dimension::Concentration,
            ));
        }
        derived
    }
}
