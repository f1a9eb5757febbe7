//! The pressure tensor of the pair forces. It is a pass of its own, which no step pays for.

use pb_grid::Vector;
use pb_grid::nalgebra::Matrix3;
use pb_solve::{Problem, SolveError};
use rayon::prelude::*;

use super::PairSum;

impl PairSum {
    /// The pressure tensor, as [`Solution`](crate::Solution::pressure_tensor) has it, and the most
    /// that the errors of the terms add to a component. `problem` must be the one last evaluated.
    pub fn pressure_tensor(&self, problem: &Problem) -> Result<(Matrix3<f64>, f64), SolveError> {
        self.check_placed(problem)?;
        let of_sphere = |sphere: usize| {
            let (mut virial, mut sizes) = (Matrix3::zeros(), Vector::zeros());
            for contact in self.contacts(problem, sphere) {
                let share = if contact.body < self.count { 0.5 } else { 1.0 };
                let tension = share * self.term(sphere, &contact)?.0 / contact.distance;
                let term = tension * (contact.offset * contact.offset.transpose());
                virial += term;
                sizes += term.diagonal().abs();
            }
            // A shell of twelve neighbours may lie just beyond the reach.
            let dropped =
                2.0 * self.negligible * (self.reach() + 2.0 * problem.spheres[sphere].radius);
            Ok((virial, (self.accuracy.relative * sizes).add_scalar(dropped)))
        };
        let parts: Vec<Result<_, SolveError>> =
            (0..self.count).into_par_iter().map(of_sphere).collect();
        let (mut tensor, mut errors) = (Matrix3::zeros(), Vector::zeros());
        for part in parts {
            let (virial, error) = part?;
            tensor += virial / self.cell.volume();
            errors += error / self.cell.volume();
        }
        Ok((tensor + self.tensor_of_walls(), errors.max()))
    }
}
