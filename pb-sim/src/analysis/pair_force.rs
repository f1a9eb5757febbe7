//! Two spheres alone in the liquid.

use pb_force::{Dlvo, ProbedForce, isolated_pair};
use pb_grid::Vector;
use pb_solve::pair::{self, Body, SMALLEST_GAP};
use pb_solve::{Accuracy, StrongCoupling};

use super::{ForcePoint, Probe};
use crate::error::{in_range, positive};
use crate::{Cause, Colloid, Configuration, Liquid, Result, Species};

/// The fraction of the allowed error that the pair solver gets. It costs a few milliseconds.
const EXACT_SHARE: f64 = 0.05;

/// Two spheres in contact with a reservoir of salt, and far from all others.
pub struct IsolatedPair {
    liquid: Liquid,
    colloids: [Colloid; 2],
    /// Each sphere with the double layer that it has alone.
    bodies: [Body; 2],
    accuracy: Accuracy,
    direction: Vector,
}

impl IsolatedPair {
    /// Each force is wanted to `accuracy`.
    pub fn new(liquid: &Liquid, colloids: [Colloid; 2], accuracy: Accuracy) -> Result<Self> {
        if !liquid.has_reservoir() {
            return Err(Cause::PairWithoutReservoir.into());
        }
        let [first, second] = colloids.each_ref().map(|colloid| -> Result<Body> {
            let radius = positive("the radius", colloid.radius)?;
            Ok(Body::sphere(liquid.medium(), colloid.boundary()?, radius)?)
        });
        Ok(Self {
            liquid: liquid.clone(),
            bodies: [first?, second?],
            colloids,
            accuracy,
            direction: Vector::x(),
        })
    }

    /// Turns the line of the centres in a box to this [unit vector](super::unit_direction).
    #[must_use]
    pub fn along(mut self, direction: Vector) -> Self {
        self.direction = direction;
        self
    }

    /// The two spheres.
    pub fn colloids(&self) -> &[Colloid; 2] {
        &self.colloids
    }

    /// Their radii.
    pub fn radii(&self) -> [f64; 2] {
        self.colloids.each_ref().map(|colloid| colloid.radius)
    }

    /// The distance between the surfaces.
    pub fn gap(&self, distance: f64) -> f64 {
        distance - self.colloids[0].radius - self.colloids[1].radius
    }

    /// The pair in a box so large that its images do not count.
    pub fn at(&self, distance: f64) -> Result<Configuration> {
        let (kappa, relative) = (self.liquid.kappa(), self.accuracy.relative);
        let (cell, spheres) =
            isolated_pair(kappa, self.radii(), distance, self.direction, relative)?;
        let mut configuration = Configuration::new(cell);
        configuration.species.clear();
        for (index, (sphere, colloid)) in spheres.into_iter().zip(&self.colloids).enumerate() {
            (configuration.species).push(Species::new("C", colloid.surface.clone()));
            configuration.push(sphere, colloid.charge, index);
        }
        Ok(configuration)
    }

    /// Why real ions may differ.
    pub fn couplings(&self) -> Result<Vec<StrongCoupling>> {
        let contact = self.at(self.colloids[0].radius + self.colloids[1].radius)?;
        Ok(self.liquid.problem(&contact)?.strong_coupling())
    }

    fn law(&self, charges: [f64; 2]) -> Dlvo {
        Dlvo::new(
            self.liquid.medium().bjerrum_length,
            self.liquid.kappa(),
            charges,
            self.radii(),
        )
    }

    /// The DLVO law with the charges of the spheres when far apart.
    pub fn bare_law(&self) -> Dlvo {
        self.law(self.bodies.each_ref().map(Body::charge))
    }

    /// The DLVO law with their effective charges, to which the force tends at a distance.
    pub fn effective_law(&self) -> Dlvo {
        let (length, kappa) = (self.liquid.medium().bjerrum_length, self.liquid.kappa());
        self.law([0, 1].map(|index| {
            let radius = self.colloids[index].radius;
            self.bodies[index].effective_potential() * radius * (1.0 + kappa * radius) / length
        }))
    }

    /// The force, solved in two dimensions.
    pub fn exact(&self, distance: f64) -> Result<ForcePoint> {
        let contact = self.colloids[0].radius + self.colloids[1].radius;
        in_range("the distance", distance, distance >= contact)?;
        let (bodies, wanted) = (&self.bodies, self.accuracy);
        let solve = |share: f64| {
            let asked = Accuracy::new(share * wanted.relative, wanted.force_floor)?;
            pair::solve(&bodies[0], &bodies[1], self.gap(distance), asked)
        };
        let found = solve(EXACT_SHARE).or_else(|_| solve(1.0))?;
        Ok(ForcePoint {
            distance,
            force: found.force,
            error: found.force_error,
            charges: Some(
                [0, 1].map(|index| bodies[index].charge() + found.induced_charges[index]),
            ),
            warnings: Vec::new(),
        })
    }

    /// The force of the `probe`'s models in a box, checked against the [`exact`](Self::exact) one.
    pub fn in_box(&self, probe: &Probe, distance: f64) -> Result<ForcePoint> {
        let (configuration, mut charges) = (self.at(distance)?, None);
        let estimate = ProbedForce::new(self.effective_law().force(distance), &[]);
        let is_checked = !probe.is_exact() && self.gap(distance) >= SMALLEST_GAP;
        let exact = is_checked.then(|| self.exact(distance).ok()).flatten();
        let point = probe.measure(distance, estimate, exact.as_ref(), |mut trial| {
            let mut forces = [Vector::zeros(); 2];
            trial.solve(&configuration, &mut forces)?;
            charges = trial.model.charges(&configuration)?.first_chunk().copied();
            let repulsion = 0.5 * (forces[1] - forces[0]).dot(&self.direction);
            Ok(ProbedForce::new(repulsion, &forces))
        })?;
        Ok(ForcePoint { charges, ..point })
    }
}
