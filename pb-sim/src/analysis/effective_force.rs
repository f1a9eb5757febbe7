//! The force of one sphere on another, among all the others.

use pb_force::{Dlvo, ProbedForce, Renormalization};
use pb_grid::Vector;
use pb_solve::Accuracy;

use super::{ForcePoint, Probe, unit_direction};
use crate::error::in_range;
use crate::{Cause, Configuration, Liquid, Result};

/// F_AB: the force on a sphere B with a sphere A, less that without A. A is moved along a line from
/// B, and all other spheres stay.
pub struct EffectiveForce<'a> {
    configuration: &'a Configuration,
    sphere: usize,
    partner: usize,
    direction: Vector,
    cell_charge: f64,
    law: Dlvo,
    /// The force on B without A, at each accuracy that was needed.
    baselines: Vec<(Option<Accuracy>, Vector)>,
    /// Those of the last solve, which say how accurate the next must be.
    forces: Vec<Vector>,
}

impl<'a> EffectiveForce<'a> {
    /// B is `sphere`. A is `partner`, or else the first sphere along `direction`, or else the
    /// nearest. Without a `direction`, the line points to where A is.
    pub fn new(
        liquid: &Liquid,
        configuration: &'a Configuration,
        sphere: usize,
        partner: Option<usize>,
        direction: Option<Vector>,
    ) -> Result<Self> {
        let (cell, spheres) = (&configuration.cell, &configuration.spheres);
        if spheres.len() < 2 {
            return Err(Cause::TooFewSpheres.into());
        }
        in_range(
            "the index of the sphere",
            sphere as f64,
            sphere < spheres.len(),
        )?;
        let direction = direction.map(unit_direction).transpose()?;
        let (partner, offset) = match partner {
            Some(partner) => {
                let is_other = partner < spheres.len() && partner != sphere;
                in_range("the index of the partner", partner as f64, is_other)?;
                let offset = spheres[partner].position - spheres[sphere].position;
                (partner, cell.nearest_image(offset))
            }
            None => pb_force::partner(cell, spheres, sphere, direction).ok_or(Cause::NoPartner)?,
        };
        let problem = liquid.problem(configuration)?;
        let cells = Renormalization::new(&problem, liquid.is_closed())?;
        let charges = cells.effective_charges();
        let charges = [charges[sphere], charges[partner]];
        let radii = [sphere, partner].map(|index| spheres[index].radius);
        Ok(Self {
            configuration,
            sphere,
            partner,
            direction: direction.unwrap_or(offset.normalize()),
            cell_charge: (charges[0] * charges[1]).abs().sqrt(),
            law: Dlvo::new(
                problem.medium.bjerrum_length,
                cells.effective_kappa(),
                charges,
                radii,
            ),
            baselines: Vec::new(),
            forces: vec![Vector::zeros(); spheres.len()],
        })
    }

    /// The indices of B and A.
    pub fn spheres(&self) -> [usize; 2] {
        [self.sphere, self.partner]
    }

    /// Their radii.
    pub fn radii(&self) -> [f64; 2] {
        self.spheres()
            .map(|index| self.configuration.spheres[index].radius)
    }

    /// The cell model's √|Z_A Z_B|, and its Yukawa law.
    pub fn cell_law(&self) -> (f64, Dlvo) {
        (self.cell_charge, self.law)
    }

    /// Whether, at `distance`, a periodic image of A is nearer to B than A itself.
    pub fn has_nearer_image(&self, distance: f64) -> bool {
        let nearest = (self.configuration.cell).nearest_image(distance * self.direction);
        nearest.norm() < distance * (1.0 - 1e-9)
    }

    /// The configuration with A at `distance` from B.
    pub fn at(&self, distance: f64) -> Result<Configuration> {
        let (mut moved, partner) = (self.configuration.clone(), self.partner);
        moved.spheres[partner].position =
            moved.spheres[self.sphere].position + distance * self.direction;
        moved.forces = None;
        pb_grid::check_spheres(&moved.cell, &moved.spheres).map_err(|cause| Cause::Blocked {
            partner,
            distance,
            cause,
        })?;
        Ok(moved)
    }

    /// The configuration without A.
    pub fn without_partner(&self) -> Configuration {
        let mut rest = self.configuration.clone();
        rest.spheres.remove(self.partner);
        rest.charges.remove(self.partner);
        rest.kinds.remove(self.partner);
        rest.forces = None;
        rest
    }

    /// F_AB at `distance`. Give the same `probe` each time, since the force without A is kept.
    pub fn measure(&mut self, probe: &Probe, distance: f64) -> Result<ForcePoint> {
        let (moved, rest) = (self.at(distance)?, self.without_partner());
        let index = self.sphere - usize::from(self.partner < self.sphere);
        let estimate = ProbedForce::new(self.law.force(distance), &self.forces);
        probe.measure(distance, estimate, None, |mut trial| {
            let baseline = match self.baselines.iter().find(|known| known.0 == trial.asked) {
                Some(known) => known.1,
                None => {
                    trial.model.leave_out(&moved, self.partner)?;
                    trial.solve(&rest, &mut self.forces[1..])?;
                    self.baselines.push((trial.asked, self.forces[1 + index]));
                    self.forces[1 + index]
                }
            };
            trial.solve(&moved, &mut self.forces)?;
            let repulsion = (baseline - self.forces[self.sphere]).dot(&self.direction);
            Ok(ProbedForce::new(repulsion, &self.forces))
        })
    }
}
