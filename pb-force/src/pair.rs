//! The force between two spheres: alone in the liquid, or among others.

use pb_grid::{CellList, GeometryError, SimulationBox, Sphere, Vector, check_spheres};
use pb_solve::{Accuracy, SolveError};

use crate::Dlvo;

/// The share of the allowed error that is left to the solver.
const SOLVER_SHARE: f64 = 0.5;
/// The share left to each of the three nearest periodic images.
const IMAGE_SHARE: f64 = 0.03;
/// No method is asked for a smaller relative accuracy than this, unless the caller asks for it.
const FINEST: f64 = 1e-4;

/// Two spheres `distance` apart along `direction`, in the middle of a periodic box so
/// large that their images change the force by less than a tenth of `relative`.
pub fn isolated_pair(
    kappa: f64,
    radii: [f64; 2],
    distance: f64,
    direction: Vector,
    relative: f64,
) -> Result<(SimulationBox, [Sphere; 2]), GeometryError> {
    let clear = Dlvo::new(1.0, kappa, [1.0; 2], radii).range(distance, IMAGE_SHARE * relative);
    let clear = clear.max(distance + 2.0 * radii[0].max(radii[1]));
    let offset = distance * direction.normalize();
    let sides = offset.abs().add_scalar(clear);
    let first = 0.5 * (sides - offset);
    let spheres = [
        Sphere::new(first, radii[0]),
        Sphere::new(first + offset, radii[1]),
    ];
    let cell = SimulationBox::periodic(sides.into())?;
    check_spheres(&cell, &spheres)?;
    Ok((cell, spheres))
}

/// The other sphere that a ray from the centre of sphere `from` along `direction` meets
/// first, within the box's diagonal. Without a direction it is the nearest. The offset to it is
/// returned too.
pub fn partner(
    cell: &SimulationBox,
    spheres: &[Sphere],
    from: usize,
    direction: Option<Vector>,
) -> Option<(usize, Vector)> {
    let centre = spheres.get(from)?.position;
    let direction = direction.map(|direction| direction.normalize());
    let mut range = (cell.volume() / spheres.len() as f64).cbrt();
    let list = CellList::new(cell, spheres.iter().map(|s| s.position), range);
    loop {
        let mut best: Option<(usize, Vector)> = None;
        list.for_each_within(centre, range, |other| {
            let met = direction.is_none_or(|direction| {
                other.offset.dot(&direction) > 0.0
                    && other.offset.cross(&direction).norm() < spheres[other.index].radius
            });
            // Of equally near ones the first counts, so that rounding does not choose.
            let nearer = best.is_none_or(|best| other.offset.norm() < best.1.norm() * (1.0 - 1e-9));
            if other.index != from && met && nearer {
                best = Some((other.index, other.offset));
            }
        });
        if best.is_some() || range > Vector::from(cell.lengths()).norm() {
            return best;
        }
        range *= 1.5;
    }
}

/// One force, or difference of forces, that a solve gave.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct ProbedForce {
    /// The force.
    pub force: f64,
    /// The rms force on all spheres, to which a method's promise refers.
    pub rms_force: f64,
}

impl ProbedForce {
    /// A `force` found in a solve that gave `all` the forces.
    pub fn new(force: f64, all: &[Vector]) -> Self {
        let squares: f64 = all.iter().map(Vector::norm_squared).sum();
        Self {
            force,
            rms_force: (squares / all.len().max(1) as f64).sqrt(),
        }
    }

    /// What to ask of a method so that this force, and not the rms force, has the `wanted` accuracy.
    pub fn accuracy(&self, wanted: Accuracy) -> Result<Accuracy, SolveError> {
        let size = self.force.abs().max(wanted.force_floor);
        let relative = SOLVER_SHARE * wanted.relative;
        let needed = relative * size / self.rms_force.max(size);
        // Steps of two let neighbouring points of a curve share their solver and their baseline.
        let coarse = |x: f64, unit: f64| unit * (x / unit).log2().floor().exp2();
        let asked = coarse(needed, relative).max(FINEST.min(relative));
        Accuracy::new(asked, coarse(relative * size / asked, 1.0))
    }

    /// The error that a method which was `asked` for an accuracy promises.
    pub fn error(&self, asked: Accuracy) -> f64 {
        asked.allowed_error(self.rms_force)
    }

    /// Calls `solve`, first at the accuracy that this estimate needs and then at finer ones, until
    /// the force has the `wanted` accuracy or no finer one can be asked for. Returns the last
    /// force and the accuracy that gave it.
    pub fn resolve<E: From<SolveError>>(
        self,
        wanted: Accuracy,
        mut solve: impl FnMut(Accuracy) -> Result<Self, E>,
    ) -> Result<(Self, Accuracy), E> {
        let mut asked = self.accuracy(wanted)?;
        loop {
            let found = solve(asked)?;
            let next = found.accuracy(wanted)?;
            let finer = Accuracy::new(
                next.relative.min(asked.relative),
                next.force_floor.min(asked.force_floor),
            )?;
            let enough = found.error(asked) <= 0.8 * wanted.allowed_error(found.force.abs());
            if enough || found.error(finer) > 0.9 * found.error(asked) {
                return Ok((found, asked));
            }
            asked = finer;
        }
    }
}
