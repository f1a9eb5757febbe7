//! The discrete equations as a solver sees them.

use pb_grid::{Blocks, Order};
use pb_overset::Block;
use sprs::CsMat;

use super::equations::Equations;
use super::jacobian;
use super::relaxation::{Relaxation, Relaxer};
use super::solution::Solution;
use super::vectors::{add_multiple, sum_of_products, zeros};

/// The equations R(x) = 0 on all grids, with the present x.
///
/// Every vector has [`unknowns`](Self::unknowns) entries, and one of another length panics. The
/// Jacobian J = ∂R/∂x is that of the present x. It is not symmetric. Newton's step is to solve
/// J s = R and to [`subtract`](Self::subtract) s.
pub struct System {
    pub(super) solution: Solution,
    pub(super) equations: Equations,
    pub(super) relaxer: Relaxer,
    residual: Vec<f64>,
    gains: Vec<f64>,
    gathered: Vec<f64>,
    scratch: Vec<f64>,
    pub(super) reduction_wanted: f64,
}

impl System {
    /// Sets up the equations. `start` may change the unknowns from those of the background.
    pub(super) fn new(
        mut solution: Solution,
        order: Order,
        start: impl FnOnce(&mut Solution),
    ) -> Self {
        let equations;
        (equations, solution.unknowns) = Equations::new(&solution, order);
        start(&mut solution);
        let [residual, gains, scratch, potentials] =
            [(); 4].map(|()| zeros(solution.unknowns.len()));
        solution.potentials = potentials;
        let mut system = Self {
            relaxer: Relaxer::new(&equations),
            gathered: zeros(equations.grids.cartesian().nodes()),
            solution,
            equations,
            residual,
            gains,
            scratch,
            reduction_wanted: 0.0,
        };
        system.evaluate();
        system.linearize();
        system
    }

    /// The number of unknowns.
    pub fn unknowns(&self) -> usize {
        self.residual.len()
    }

    /// R(x).
    pub fn residual(&self) -> &[f64] {
        &self.residual
    }

    /// The factor by which the residual must still fall, so that a solver need not go further.
    pub fn reduction_wanted(&self) -> f64 {
        self.reduction_wanted
    }

    /// Takes `factor` times `step` from x, and evaluates R there.
    pub fn subtract(&mut self, factor: f64, step: &[f64]) {
        assert_eq!(step.len(), self.unknowns());
        let blocks = self.equations.grids.blocks();
        let [large] = blocks.sum([&mut self.solution.unknowns], |block, [unknowns]| {
            let step = &step[blocks.range(block)];
            add_multiple(unknowns, -factor, step);
            [step
                .iter()
                .filter(|&step| (factor * step).abs() > 0.03)
                .count() as f64]
        });
        self.relaxer.is_stale |= large > 0.0;
        self.evaluate();
    }

    /// Writes J `vector` to `product`, without forming J.
    pub fn apply_jacobian(&mut self, vector: &[f64], product: &mut [f64]) {
        assert_eq!([vector.len(), product.len()], [self.unknowns(); 2]);
        self.equations.load_shells(vector);
        self.finish_product(vector, product, false);
    }

    /// [`relax`](Self::relax), and then J `step` into `product`. The two share their most costly
    /// part, the interpolation from the shells to the Cartesian grid.
    pub(super) fn relax_and_apply(
        &mut self,
        relaxation: Relaxation,
        right_side: &[f64],
        step: &mut [f64],
        product: &mut [f64],
    ) {
        self.linearize();
        let (known, gathered) = (
            [right_side, &self.gains],
            [&mut *product, &mut self.scratch],
        );
        (self.relaxer).relax(&mut self.equations, relaxation, known, step, gathered);
        self.finish_product(step, product, true);
    }

    fn finish_product(&mut self, vector: &[f64], product: &mut [f64], planes_have_gathered: bool) {
        self.equations.load_cartesian(vector);
        let (grids, known) = (
            &self.equations.grids,
            [vector, &self.solution.potentials, &self.gains],
        );
        (grids.blocks()).for_each([product, &mut self.scratch], |block, [product, derived]| {
            if !(planes_have_gathered && matches!(grids.block(block), Block::Plane(_))) {
                self.equations.gather(block, vector, product, derived);
            }
            self.equations.apply(block, known, [product, derived])
        });
    }

    /// J in compressed rows. Interpolation gives a row some hundreds of entries, so on large grids
    /// prefer [`apply_jacobian`](Self::apply_jacobian).
    pub fn jacobian(&self) -> CsMat<f64> {
        jacobian::assemble(&self.equations, &self.solution.potentials, &self.gains)
    }

    /// Writes an approximation to J⁻¹ `right_side` to `step`, by `relaxation` from zero of the
    /// second-order equations on each shell and then on the Cartesian grid. It is linear in
    /// `right_side`, so it serves as a preconditioner.
    pub fn relax(&mut self, relaxation: Relaxation, right_side: &[f64], step: &mut [f64]) {
        assert_eq!([right_side.len(), step.len()], [self.unknowns(); 2]);
        self.relax_on(relaxation, Some(right_side), step);
    }

    /// Relaxes on `right_side`, or else on the residual.
    pub(super) fn relax_on(
        &mut self,
        relaxation: Relaxation,
        right_side: Option<&[f64]>,
        step: &mut [f64],
    ) {
        self.linearize();
        let known = [right_side.unwrap_or(&self.residual), &self.gains];
        let gathered = [&mut self.gathered[..], &mut self.scratch];
        (self.relaxer).relax(&mut self.equations, relaxation, known, step, gathered);
    }

    /// An inner product of two residuals, in which the square of one is about its error's energy.
    /// Its weights follow x only when [`relax`](Self::relax) is called, so a line search can use it.
    pub fn dot(&self, first: &[f64], second: &[f64]) -> f64 {
        let [sum] = self.blocks().sum([], |block, []| {
            let nodes = self.blocks().range(block);
            [sum_of_products(
                [first, second, &self.relaxer.metric].map(|field| &field[nodes.clone()]),
            )]
        });
        sum
    }

    /// Adds a uniform `source` to that of the ions, and evaluates R with it.
    pub(super) fn add_source(&mut self, source: f64) {
        let coefficients = &mut self.equations.coefficients;
        add_multiple(&mut coefficients.offsets, source, &coefficients.weights);
        self.evaluate();
    }

    pub(super) fn blocks(&self) -> &Blocks {
        self.equations.grids.blocks()
    }

    pub(super) fn linearize(&mut self) {
        if self.relaxer.is_stale {
            self.relaxer
                .linearize(&self.equations, &self.solution.potentials, &self.gains);
        }
    }

    fn evaluate(&mut self) {
        self.equations.load_shells(&self.solution.unknowns);
        self.equations.load_cartesian(&self.solution.unknowns);
        let fields = [
            &mut self.residual,
            &mut self.solution.potentials,
            &mut self.gains,
            &mut self.scratch,
        ];
        (self.equations.grids.blocks()).for_each(
            fields.map(|field| &mut field[..]),
            |block, pieces| {
                self.equations
                    .evaluate(block, &self.solution.unknowns, pieces)
            },
        );
    }
}
