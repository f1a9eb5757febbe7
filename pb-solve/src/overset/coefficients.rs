//! What the discrete equations need at each node, and does not change while they are solved.

use pb_grid::Order;
use pb_overset::{Block, Composite};

use super::background::Background;
use super::solution::Solution;
use super::vectors::zeros;

/// One value a node in each field.
pub(super) struct Coefficients {
    /// The background B.
    pub base: Vec<f64>,
    /// The factor w of the source.
    pub weights: Vec<f64>,
    /// All of the residual that does not depend on the unknowns.
    pub offsets: Vec<f64>,
    /// At the surface nodes, the derivative of B along the column.
    pub base_slopes: Vec<f64>,
    /// How much the potential changes with a node's own value, if overlapping shells move with it.
    pub responses: Vec<f64>,
    /// The volume that a node's residual stands for.
    pub volumes: Vec<f64>,
    /// Σ |∇b_p|: the force that a unit of stray charge at a node would exert.
    pub leverages: Vec<f64>,
}

impl Coefficients {
    /// For blended grids, and also the shares of the grids.
    pub fn blended(solution: &Solution) -> (Self, Vec<f64>) {
        let (grids, background) = (&*solution.grids, &*solution.background);
        let mut all = Self::superposed(solution);
        let mut shares = zeros(grids.blocks().nodes());
        let ambient = &background.ambient;
        let uniform = solution
            .problem
            .medium
            .electrolyte
            .source(ambient.potential)
            .0;
        let linear = |potential: f64| uniform + ambient.screening * (potential - ambient.potential);
        let fields = [
            &mut shares,
            &mut all.weights,
            &mut all.offsets,
            &mut all.responses,
            &mut all.volumes,
        ];
        let fields = fields.map(|field| &mut field[..]);
        grids.blocks().for_each(
            fields,
            |block, [shares, weights, offsets, responses, volumes]| {
                grids.shares(block, shares, responses);
                let base = &all.base[grids.blocks().range(block)];
                // `superposed` left Σ nonlinear in the weights, and Σ tail in the offsets.
                match grids.block(block) {
                    Block::Plane(_) => {
                        for node in 0..shares.len() {
                            offsets[node] += linear(background.level)
                                - shares[node] * (weights[node] + linear(base[node]));
                            (weights[node], responses[node]) = (shares[node], 1.0);
                        }
                    }
                    Block::Patch(patch) => {
                        let patch = &grids.patches()[patch];
                        let fades: Vec<f64> = patch
                            .grid
                            .radial
                            .distances()
                            .iter()
                            .map(|&d| patch.cutoff().value(d))
                            .collect();
                        for (node, &fade) in (0..shares.len()).zip(fades.iter().cycle()) {
                            let weight = if shares[node] > 0.0 {
                                shares[node] / fade
                            } else {
                                0.0
                            };
                            offsets[node] = -weight * (weights[node] + linear(base[node]));
                            (weights[node], responses[node]) = (weight, fade / responses[node]);
                            // What is faded out matters little, but it must not be left to drift.
                            volumes[node] *= fade.max(0.05);
                        }
                    }
                }
            },
        );
        (all, shares)
    }

    /// For grids that each hold the whole potential, and also B as a start for it.
    pub fn with_holes(solution: &Solution) -> (Self, Vec<f64>) {
        let mut all = Self::superposed(solution);
        let blocks = solution.grids.blocks();
        let start = std::mem::replace(&mut all.base, zeros(blocks.nodes()));
        let fields = [
            &mut all.offsets,
            &mut all.base_slopes,
            &mut all.weights,
            &mut all.responses,
        ];
        blocks.for_each(fields.map(|field| &mut field[..]), |_, pieces| {
            (pieces.into_iter().zip([0.0, 0.0, 1.0, 1.0]))
                .for_each(|(piece, value)| piece.fill(value));
        });
        (all, start)
    }

    /// Adds up the bodies' own fields.
    fn superposed(solution: &Solution) -> Self {
        let (grids, background) = (&*solution.grids, &*solution.background);
        let [
            mut base,
            mut weights,
            mut offsets,
            mut base_slopes,
            responses,
            mut volumes,
            mut leverages,
        ] = [(); 7].map(|()| zeros(grids.blocks().nodes()));
        // Stray charge inside the surface on which the stress is taken is felt less, not more.
        let strongest: Vec<f64> = (0..grids.patches().len())
            .map(|body| {
                background
                    .profile(body)
                    .at(solution.force_distance(body))
                    .slope
                    .abs()
            })
            .collect();
        let fields = [
            &mut base,
            &mut weights,
            &mut offsets,
            &mut base_slopes,
            &mut volumes,
            &mut leverages,
        ];
        let fields = fields.map(|field| &mut field[..]);
        grids.blocks().for_each(
            fields,
            |block, [base, nonlinear, tails, slopes, volumes, leverages]| {
                cell_volumes(grids, block, volumes);
                let sums = own_fields(grids, background, block, &strongest, slopes);
                for (node, sums) in sums.into_iter().enumerate() {
                    [base[node], leverages[node], nonlinear[node], tails[node]] = sums;
                    base[node] += background.level;
                }
            },
        );
        Self {
            base,
            weights,
            offsets,
            base_slopes,
            responses,
            volumes,
            leverages,
        }
    }
}

/// The sums over all bodies at each node of a block, as [`Profile::add_to`] takes them. At a surface
/// node, `slopes` gets the derivative of their fields along the column.
///
/// [`Profile::add_to`]: super::profile::Profile::add_to
fn own_fields(
    grids: &Composite,
    background: &Background,
    block: usize,
    steepest: &[f64],
    slopes: &mut [f64],
) -> Vec<[f64; 4]> {
    let (mut sums, mut shell) = (vec![[0.0; 4]; slopes.len()], None);
    if let Block::Patch(body) = grids.block(block) {
        let (patch, profile) = (&grids.patches()[body], background.profile(body));
        let (layers, slope) = (patch.grid.radial.distances(), profile.at(0.0).slope);
        profile.add_to(layers, steepest[body], &mut sums);
        for foot in (0..sums.len()).step_by(layers.len()) {
            sums.copy_within(..layers.len(), foot);
            slopes[foot] = slope;
        }
        shell = Some((patch, layers.len() as u32));
    }
    grids.for_each_span(block, background.range, |span| {
        let profile = background.profile(span.patch);
        profile.add_to(
            span.distances,
            steepest[span.patch],
            &mut sums[span.nodes()],
        );
        if let (Some((patch, height)), Some((node, near))) = (shell, span.meetings().next())
            && (node as u32).is_multiple_of(height)
        {
            let normal = grids.patches()[near.patch].normal(near.offset);
            let direction = patch.direction((node as u32 / height) as usize);
            slopes[node] += profile.at(near.distance).slope * normal.dot(&direction);
        }
    });
    sums
}

fn cell_volumes(grids: &Composite, block: usize, volumes: &mut [f64]) {
    let Block::Patch(patch) = grids.block(block) else {
        return volumes.fill(grids.cartesian().node_volume());
    };
    let grid = &grids.patches()[patch].grid;
    let radial = grid.radial.volumes();
    for (column, area) in volumes
        .chunks_mut(radial.len())
        .zip(grid.mesh.areas(Order::Second))
    {
        column
            .iter_mut()
            .zip(&radial)
            .for_each(|(volume, radial)| *volume = area * radial);
    }
}
