//! The Jacobian as a sparse matrix, for solvers from outside.

use pb_grid::SurfaceData;
use pb_overset::Block;
use sprs::CsMat;

use super::equations::{Coupling, Equations};

/// The matrix of [`Equations::apply`].
pub(super) fn assemble(equations: &Equations, potentials: &[f64], gains: &[f64]) -> CsMat<f64> {
    let blocks = equations.grids.blocks();
    let (mut starts, mut columns, mut entries) = (vec![0], Vec::new(), Vec::new());
    let mut row = Row::default();
    for block in 0..blocks.count() {
        let nodes = blocks.range(block);
        let gathered = match &equations.coupling {
            Coupling::Blended(blending) => blending.matrices(&equations.grids, block),
            Coupling::Holes(holes) => {
                let (shape, count) = ((nodes.len(), blocks.nodes()), nodes.len());
                let own = CsMat::new(
                    shape,
                    (0..=count).collect(),
                    nodes.clone().collect(),
                    vec![1.0; count],
                );
                [own, holes.matrix(block).clone()]
            }
        };
        for node in 0..nodes.len() {
            row.0.clear();
            row.fill(
                equations,
                block,
                node,
                &gathered,
                [&potentials[nodes.clone()], &gains[nodes.clone()]],
            );
            row.0.sort_by_key(|&(column, _)| column);
            for same in row.0.chunk_by(|a, b| a.0 == b.0) {
                columns.push(same[0].0);
                entries.push(same.iter().map(|&(_, entry)| entry).sum());
            }
            starts.push(columns.len());
        }
    }
    CsMat::new((blocks.nodes(), blocks.nodes()), starts, columns, entries)
}

/// Entries in any order, to be added where they share a column.
#[derive(Default)]
struct Row(Vec<(usize, f64)>);

impl Row {
    fn add(&mut self, factor: f64, matrix: &CsMat<f64>, row: usize) {
        if let Some(row) = matrix.outer_view(row).filter(|_| factor != 0.0) {
            self.0
                .extend(row.iter().map(|(column, entry)| (column, factor * entry)));
        }
    }

    fn fill(
        &mut self,
        equations: &Equations,
        block: usize,
        node: usize,
        [values, derived]: &[CsMat<f64>; 2],
        [potentials, gains]: [&[f64]; 2],
    ) {
        let first = equations.grids.blocks().range(block).start;
        let mut receive = |pin: f64| {
            self.0.push((first + node, pin));
            self.add(-pin, derived, node);
        };
        match equations.grids.block(block) {
            Block::Plane(plane) if equations.in_hole(plane, node) => receive(equations.pin),
            Block::Plane(_) => {
                self.0.push((first + node, equations.screening));
                equations
                    .cartesian
                    .row(first + node, |column, entry| self.0.push((column, -entry)));
                self.add(gains[node], values, node);
                self.add(-1.0, derived, node);
            }
            Block::Patch(patch) => {
                let (shell, layer) = (&equations.shells[patch], node % equations.height(patch));
                if layer + 1 == equations.height(patch) {
                    return receive(shell.pins[1]);
                }
                if layer == 0 && shell.data == SurfaceData::Value {
                    return self.add(shell.pins[0], values, node);
                }
                self.0.push((first + node, equations.screening));
                shell
                    .laplacian
                    .row(node, |column, entry| self.0.push((first + column, -entry)));
                self.add(gains[node], values, node);
                if let Some(&weight) = shell.laplacian.slope_weights().get(layer) {
                    let foot = node - layer;
                    let stiffness = equations.stiffness(patch, potentials[foot]).unwrap_or(0.0);
                    self.add(-weight * stiffness, values, foot);
                    self.add(weight, derived, foot);
                }
                if layer == 0 {
                    self.0
                        .iter_mut()
                        .for_each(|(_, entry)| *entry *= shell.surface_scale);
                }
            }
        }
    }
}
