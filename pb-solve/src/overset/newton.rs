//! Newton's method, with its linear systems solved by a preconditioned Krylov method.

use super::vectors::{add_multiple, lengthen, sum_of_products};
use super::{Relaxation, Solver, System};
use crate::SolveError;

/// Newton's method with a line search. Each linear system is solved only as far as pays, by
/// conjugate residuals with one multigrid V-cycle on every grid as the preconditioner.
///
/// An iteration is one such cycle. Their number does not grow as the grids are refined.
#[derive(Debug, Default)]
pub struct NewtonMultigrid {
    newton: Newton,
}

impl NewtonMultigrid {
    /// The solver. It has no settings.
    pub fn new() -> Self {
        Self::default()
    }
}

impl Solver for NewtonMultigrid {
    fn name(&self) -> &str {
        "newton-multigrid"
    }

    fn start(&mut self, system: &System) {
        self.newton.start(system);
    }

    fn iterate(&mut self, system: &mut System) -> Result<usize, SolveError> {
        Ok(self.newton.step(system, Relaxation::Multigrid))
    }

    fn iteration_limit(&self) -> usize {
        1000
    }

    fn remedy(&self) -> &str {
        "raise `accuracy` or `force_floor`, or move touching surfaces of unlike potential apart"
    }
}

/// The most directions in one Newton step.
const DIRECTIONS: usize = 16;

/// The vectors of the Krylov method. They are kept from one system to the next.
#[derive(Debug, Default)]
pub(super) struct Newton {
    directions: Vec<Vec<f64>>,
    /// J times the directions, made orthogonal.
    images: Vec<Vec<f64>>,
    remainder: Vec<f64>,
    /// How far the next linear solve is to reduce its residual.
    forcing: f64,
}

impl Newton {
    pub fn start(&mut self, system: &System) {
        self.directions.resize(DIRECTIONS, Vec::new());
        self.images.resize(DIRECTIONS, Vec::new());
        for vector in
            (self.directions.iter_mut().chain(&mut self.images)).chain([&mut self.remainder])
        {
            // Room costs no memory until it is used, and most directions never are.
            if vector.capacity() < system.unknowns() {
                *vector = Vec::with_capacity(system.unknowns());
            }
        }
        self.forcing = 0.05;
    }

    /// One Newton step. Returns the number of times that it relaxed.
    pub fn step(&mut self, system: &mut System, relaxation: Relaxation) -> usize {
        system.linearize();
        let before = norm(system, system.residual());
        let goal = before * self.forcing.max(0.9 * system.reduction_wanted());
        let (count, predicted) = self.solve_linear(system, relaxation, goal);

        let (step, mut length) = (&self.remainder[..system.unknowns()], 1.0);
        system.subtract(length, step);
        let mut after = norm(system, system.residual());
        while !after.le(&before) && length > 1e-4 {
            length *= 0.5;
            system.subtract(-length, step);
            after = norm(system, system.residual());
        }
        // After Eisenstat and Walker: solve no further than the linear model proved right.
        self.forcing = (0.5 * (after - predicted).abs() / before).clamp(1e-4, 0.1);
        count
    }

    /// Leaves the step in `remainder`. Returns the number of directions, and the norm of R − J step.
    fn solve_linear(
        &mut self,
        system: &mut System,
        relaxation: Relaxation,
        goal: f64,
    ) -> (usize, f64) {
        let size = system.unknowns();
        lengthen(&mut self.remainder, size);
        let remainder = &mut self.remainder[..size];
        let blocks = system.blocks();
        blocks.for_each([&mut *remainder], |block, [remainder]| {
            remainder.copy_from_slice(&system.residual()[blocks.range(block)])
        });
        let mut overlaps = [[0.0; DIRECTIONS]; DIRECTIONS];
        let [mut squares, mut amounts] = [[0.0; DIRECTIONS]; 2];
        let (mut count, mut left) = (0, f64::INFINITY);
        while count < DIRECTIONS && left > goal {
            lengthen(&mut self.directions[count], size);
            lengthen(&mut self.images[count], size);
            let (earlier, image) = self.images.split_at_mut(count);
            let (direction, image) = (&mut self.directions[count][..size], &mut image[0][..size]);
            system.relax_and_apply(relaxation, remainder, direction, image);

            // Classical Gram–Schmidt, in three passes whatever the number of directions.
            let (blocks, metric) = (system.blocks(), &system.relaxer.metric);
            let products: [f64; DIRECTIONS] = blocks.sum([], |block, []| {
                let product = |earlier: &Vec<f64>| {
                    sum_of_products(
                        [&*image, earlier, metric].map(|field| &field[blocks.range(block)]),
                    )
                };
                std::array::from_fn(|index| earlier.get(index).map_or(0.0, product))
            });
            (0..count).for_each(|index| overlaps[count][index] = products[index] / squares[index]);
            let [square, share] = blocks.sum([&mut *image], |block, [image]| {
                let nodes = blocks.range(block);
                for (earlier, overlap) in earlier.iter().zip(overlaps[count]) {
                    add_multiple(image, -overlap, &earlier[nodes.clone()]);
                }
                [&*image, &remainder[nodes.clone()]]
                    .map(|other| sum_of_products([image, other, &metric[nodes.clone()]]))
            });
            squares[count] = square.max(f64::MIN_POSITIVE);
            amounts[count] = share / squares[count];
            let [square] = blocks.sum([&mut *remainder], |block, [remainder]| {
                add_multiple(remainder, -amounts[count], &image[blocks.range(block)]);
                [sum_of_products([
                    remainder,
                    remainder,
                    &metric[blocks.range(block)],
                ])]
            });
            (count, left) = (count + 1, square.sqrt());
        }
        for index in (0..count).rev() {
            for earlier in 0..index {
                amounts[earlier] -= overlaps[index][earlier] * amounts[index];
            }
        }
        let blocks = system.blocks();
        blocks.for_each([remainder], |block, [step]| {
            step.fill(0.0);
            for (direction, amount) in self.directions[..count].iter().zip(amounts) {
                add_multiple(step, amount, &direction[blocks.range(block)]);
            }
        });
        (count, left)
    }
}

pub(super) fn norm(system: &System, residual: &[f64]) -> f64 {
    system.dot(residual, residual).sqrt()
}
