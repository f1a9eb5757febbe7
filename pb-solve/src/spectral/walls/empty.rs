//! A slit without spheres, which is a problem in one dimension.

use pb_grid::Vector;

use super::profile::Profile;
use crate::spectral::numerics::polynomial::evaluate;
use crate::{Boundary, Field, FieldSample, Part, Problem, SolveReport, SurfaceElement};

/// Each has twice the planes of the one before. Only packed ions of finite size need the last two.
const GRADINGS: [f64; 4] = [4.0, 8.0, 16.0, 32.0];
/// Two gradings agree if their ψ differs by less than this share of its largest value.
const AGREEMENT: f64 = 1e-5;

pub struct EmptySlit {
    profile: Profile,
    /// The series of ψ and of dψ/dz.
    series: [Vec<f64>; 2],
    area: f64,
    /// The volume of each plane that lies in the problem's part.
    part: Option<Vec<f64>>,
}

impl EmptySlit {
    /// `None` if no two resolutions agree.
    pub fn solve(problem: &Problem) -> Option<Self> {
        let mut coarse = Profile::rough(problem)?;
        let ([x, y, height], layers) = (problem.cell.lengths(), coarse.layers(problem));
        for grading in GRADINGS {
            let profile = Profile::new(problem, grading, layers)?;
            let series = [&profile.potentials, &profile.slopes()]
                .map(|values| profile.heights.rule.series(values));
            let largest = (coarse.potentials.iter()).fold(0.0, |most, psi| psi.abs().max(most));
            let agrees = (coarse.heights.nodes.iter().zip(&coarse.potentials)).all(|(&z, psi)| {
                let fine = evaluate(&series[0], profile.heights.coordinate(z));
                (fine - psi).abs() <= AGREEMENT * largest
            });
            if agrees && grading > GRADINGS[0] {
                let part = problem.part.map(|Part { region, .. }| {
                    let planes = profile.heights.nodes.iter().zip(&profile.heights.weights);
                    let area = x * y * region.width(0) * region.width(1);
                    let share = |z: f64, size: f64| {
                        region.overlap(&problem.cell, 2, z / height, size / height)
                    };
                    planes
                        .map(|(&z, &size)| area * size * share(z, size))
                        .collect()
                });
                return Some(Self {
                    part,
                    profile,
                    series,
                    area: x * y,
                });
            }
            coarse = profile;
        }
        None
    }

    pub fn report(&self) -> SolveReport {
        SolveReport {
            method: "spectral",
            unknowns: self.profile.potentials.len(),
            ..SolveReport::default()
        }
    }

    fn at(&self, coordinate: f64) -> FieldSample {
        let [potential, slope] =
            (self.series.each_ref()).map(|series| evaluate(series, coordinate));
        FieldSample::new(potential, slope * Vector::z())
    }
}

impl Field for EmptySlit {
    fn sample(&self, point: Vector) -> Option<FieldSample> {
        let heights = &self.profile.heights;
        (heights.spans(point.z) && point.sum().is_finite())
            .then(|| self.at(heights.coordinate(point.z)))
    }

    fn enclosing_surface(&self, _: usize, _: &mut dyn FnMut(SurfaceElement)) {}

    fn boundary(&self, boundary: Boundary, visit: &mut dyn FnMut(SurfaceElement)) {
        let end = match boundary {
            Boundary::LowerWall => -1.0,
            Boundary::UpperWall => 1.0,
            Boundary::Sphere(_) => return,
        };
        visit(SurfaceElement::new(
            -end * Vector::z(),
            self.area,
            self.at(end),
        ));
    }

    fn integrate_part(&self, integrand: &(dyn Fn(f64) -> f64 + Sync)) -> Option<f64> {
        let planes = self.profile.potentials.iter().zip(self.part.as_ref()?);
        Some(planes.map(|(&psi, volume)| volume * integrand(psi)).sum())
    }

    fn integrate(&self, integrand: &(dyn Fn(f64) -> f64 + Sync)) -> f64 {
        let nodes = self
            .profile
            .potentials
            .iter()
            .zip(&self.profile.heights.weights);
        self.area
            * nodes
                .map(|(&psi, weight)| weight * integrand(psi))
                .sum::<f64>()
    }
}
