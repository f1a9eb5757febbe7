//! The field of a neighbour that reaches into a shell, taken directly and not through the grid.
//!
//! In a frame along the line of centres each order m passes from one sphere to the other alone,
//! so that the cost grows as L³ and not L⁴. The monopole has the neighbour's thin double layer,
//! which no series of harmonics about another centre can follow, and is evaluated at each node.

use pb_grid::Vector;

use super::numerics::angular::Rings;
use super::numerics::harmonics::{self, count, index};
use super::numerics::lanes::{Pack, Simd, vectorized, workspace, zeroed};
use super::numerics::polynomial::{MOST_NODES, chebyshev, combine_rows};
use super::numerics::rotation::Frame;
use super::patch::Patch;
use super::probe::{OfPotential, Probe};
use super::scratch::Scratch;
use super::template::Template;

/// The field of all the neighbours that are linked to one shell.
#[derive(Default)]
pub struct NearField {
    /// Rows of harmonics, without the monopoles off the surface.
    pub rows: Vec<f64>,
    /// The radial derivative of each harmonic at the surface.
    pub slopes: Vec<f64>,
    /// The monopoles at the nodes off the surface.
    pub monopoles: Vec<f64>,
}

impl NearField {
    pub fn clear(&mut self, template: &Template) {
        zeroed(&mut self.rows, template.coefficient_count());
        zeroed(&mut self.slopes, count(template.detail.degree));
        zeroed(&mut self.monopoles, template.node_count());
    }
}

/// Points round the receiving sphere as the neighbour sees them, with the factor on each degree.
struct View {
    probe: Probe,
    factors: Vec<f64>,
}

pub struct Link {
    /// The neighbour's place in the cluster.
    pub member: usize,
    frame: Frame,
    /// The neighbour's degree and number of radial nodes.
    degree: usize,
    lanes: usize,
    /// The highest order that is passed on.
    orders: usize,
    /// The neighbour's ξ at `[ring][lane]` round the receiver.
    ring_coordinates: Vec<f64>,
    /// For each block of those, and each m ≥ 0 and l: the polar and the radial factor together.
    ring_factors: Vec<f64>,
    /// How far under the surface the last lane of each ring lies.
    probe_depth: f64,
    at_nodes: View,
    at_patch: View,
}

impl Link {
    /// `offset` leads from the receiver, which has `template` and `patch`, to the neighbour.
    pub fn new(
        template: &Template,
        patch: &Patch,
        (member, neighbour): (usize, &Template),
        offset: Vector,
        k: f64,
    ) -> Self {
        let view = |probe: Probe, degree: usize| View {
            factors: probe.decays(neighbour, k, degree),
            probe,
        };
        let (lanes, degree) = (template.lanes(), neighbour.detail.degree);
        let radii = &template.element.radii;
        let nodes = (template.angular.directions.iter())
            .flat_map(|direction| radii.iter().map(move |&r| r * direction - offset));
        let mut at_nodes = view(Probe::at(neighbour, nodes), 0);
        at_nodes
            .factors
            .iter_mut()
            .step_by(lanes)
            .for_each(|factor| *factor = 0.0);

        // The shell has no share of the source at its edge, so that lane is free to give the slope.
        let probe_depth = 0.1 * template.stretch.margin().min(neighbour.stretch.margin());
        let (mut ring_radii, distance) = (radii.clone(), offset.norm());
        ring_radii[lanes - 1] = radii[0] - probe_depth;
        let rings = Rings::dense(template.detail.degree)
            .nodes
            .iter()
            .flat_map(|&(z, _)| {
                let across = (1.0 - z * z).sqrt();
                ring_radii
                    .iter()
                    .map(move |r| Vector::new(r * across, 0.0, r * z - distance))
            });
        let mut rings = view(Probe::at(neighbour, rings), degree);
        for (at, factor) in rings.factors[..rings.probe.len()].iter_mut().enumerate() {
            if (1..lanes - 1).contains(&(at % lanes)) {
                *factor = 0.0;
            }
        }
        // The two spheres meet near their common axis, where the highest orders are weak.
        let shared = degree.min(template.detail.degree);
        let orders = shared.min(3 + shared / 2);
        let mut ring_factors = Vec::new();
        vectorized!(tabulate(&rings, neighbour, orders, &mut ring_factors));
        Self {
            member,
            frame: Frame::along(offset),
            degree,
            lanes: neighbour.lanes(),
            orders,
            ring_coordinates: rings.probe.coordinates,
            ring_factors,
            probe_depth,
            at_nodes,
            at_patch: view(
                Probe::at(neighbour, patch.offsets().map(|point| point - offset)),
                neighbour.window.degree(),
            ),
        }
    }

    /// Adds what the neighbour's cell predicts at the receiver's nodes to `base`.
    pub fn add_base(
        &self,
        neighbour: &Template,
        excess: OfPotential,
        base: &mut Vec<f64>,
        scratch: &mut Scratch,
    ) {
        let probe = &self.at_nodes.probe;
        let values = workspace(&mut scratch.values, probe.len());
        vectorized!(Probe::tapered_base(
            probe,
            neighbour,
            excess,
            values,
            &mut scratch.spare
        ));
        base.resize(probe.len(), 0.0);
        base.iter_mut()
            .zip(values)
            .for_each(|(sum, value)| *sum += *value);
    }

    /// Adds the part of the neighbour's field that the grid holds, at the receiver's patch.
    pub fn add_to_patch(&self, series: &[f64], values: &mut [f64]) {
        (self.at_patch.probe).add_field(self.lanes, series, &self.at_patch.factors, values);
    }

    /// Adds the neighbour's field, which has the Chebyshev `series`, to `near`.
    pub fn transmit(
        &self,
        template: &Template,
        series: &[f64],
        near: &mut NearField,
        scratch: &mut Scratch,
    ) {
        (self.at_nodes.probe).add_field(
            self.lanes,
            series,
            &self.at_nodes.factors,
            &mut near.monopoles,
        );

        let (lanes, rings) = (template.lanes(), Rings::dense(template.detail.degree));
        let turned = workspace(&mut scratch.rows, series.len());
        turned.copy_from_slice(series);
        self.frame.enter(turned, self.degree, &mut scratch.spare);
        let spectra = zeroed(&mut scratch.values, rings.spectrum_len(lanes));
        vectorized!(Self::translate(self, turned, rings.degree, spectra));
        let received = workspace(&mut scratch.rows, near.rows.len());
        rings.project(spectra, received, lanes);
        self.frame.leave(received, rings.degree, &mut scratch.spare);

        let rows = received
            .chunks_exact_mut(lanes)
            .zip(near.rows.chunks_exact_mut(lanes));
        for ((row, sums), slope) in rows.zip(&mut near.slopes) {
            *slope += (row[0] - row[lanes - 1]) / self.probe_depth;
            row[lanes - 1] = row[lanes - 2];
            sums.iter_mut()
                .zip(row)
                .for_each(|(sum, value)| *sum += *value);
        }
    }

    #[inline(always)]
    fn translate<S: Simd>(
        simd: S,
        this: &Self,
        series: &[f64],
        middle: usize,
        spectra: &mut [f64],
    ) {
        let (points, lanes) = (this.ring_coordinates.len(), this.lanes);
        let zero = Pack::splat(simd, 0.0);
        let mut basis = [zero; MOST_NODES];
        let (basis, mut next) = (&mut basis[..lanes], 0);
        let width = Pack::<S>::WIDTH;
        for at in (0..points).step_by(width) {
            chebyshev(Pack::load(simd, &this.ring_coordinates, at), basis);
            for order in 0..this.orders + 1 {
                let factors = &this.ring_factors[next..];
                next += (this.degree + 1 - order) * width;
                for &m in &[order as isize, -(order as isize)][..order.min(1) + 1] {
                    let value = combine_rows(
                        series,
                        basis,
                        order..this.degree + 1,
                        #[inline(always)]
                        |l| {
                            (
                                index(l, m) * lanes,
                                Pack::load(simd, factors, (l - order) * width),
                            )
                        },
                    );
                    value.store(spectra, middle.wrapping_add_signed(m) * points + at);
                }
            }
        }
    }
}

/// Lists the factors in the order in which [`Link::translate`] reads them.
#[inline(always)]
fn tabulate<S: Simd>(
    simd: S,
    rings: &View,
    neighbour: &Template,
    orders: usize,
    factors: &mut Vec<f64>,
) {
    let (degree, points) = (neighbour.detail.degree, rings.probe.len());
    let one = Pack::splat(simd, 1.0);
    let (mut angular, mut radial) = (vec![one; count(degree)], vec![one; degree + 1]);
    factors.resize(points * (orders + 1) * (2 * degree + 2 - orders) / 2, 0.0);
    let mut next = 0;
    for at in (0..points).step_by(Pack::<S>::WIDTH) {
        harmonics::evaluate(degree, rings.probe.direction(simd, at), &mut angular);
        // Inside the neighbour the field is arbitrary. (r/a)^l keeps it smooth at the centre.
        let depth = (one - Pack::load(simd, &rings.probe.radii, at) / neighbour.stretch.inner)
            .at_least(0.0);
        let mut power = one;
        for (l, radial) in radial.iter_mut().enumerate() {
            *radial = power * Pack::load(simd, &rings.factors, l * points + at);
            power = power * (one - depth);
        }
        for order in 0..orders + 1 {
            for l in order..degree + 1 {
                (angular[index(l, order as isize)] * radial[l]).store(factors, next);
                next += Pack::<S>::WIDTH;
            }
        }
    }
}
