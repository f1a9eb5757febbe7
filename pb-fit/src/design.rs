//! The least-squares problem of one solved frame: the force that each coefficient gives each sphere.

use nalgebra::DMatrix;
use pb_grid::{CellList, SimulationBox, Sphere, Vector};
use serde::{Deserialize, Serialize};

use crate::form::{Form, MOST_CHANNELS, PARTNERS, Partner, Radial, Term};
use crate::harmonics::{HARMONICS, HIGHEST_DEGREE, gradient, harmonics, of_degree};
use crate::species::{Cast, Species};
use crate::splines::Splines;
use crate::table::{Table, dot, locate, share};

/// Of a larger frame, about so many spheres are fitted.
const SPHERES_A_FRAME: f64 = 256.0;

/// A configuration with the true forces on some of its spheres.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Frame {
    pub spheres: Vec<Sphere>,
    pub known: Vec<(usize, Vector)>,
    /// The rms force or its floor, in which errors are measured.
    pub scale: f64,
}

impl Frame {
    /// Of a large box it keeps the forces on a sample, which `turn` picks.
    pub fn new(spheres: &[Sphere], forces: &[Vector], scale: f64, turn: usize) -> Self {
        let share = SPHERES_A_FRAME / spheres.len() as f64;
        let known = (forces.iter().copied().enumerate())
            .filter(|(sphere, _)| crate::scattered(sphere + turn) <= share);
        Self {
            spheres: spheres.to_vec(),
            known: known.collect(),
            scale,
        }
    }
}

pub struct Design<'a> {
    cell: &'a SimulationBox,
    cast: &'a Cast,
    form: &'a Form,
    /// The exact pair forces alone.
    exact: [Table; 2],
    splines: [Splines; 2],
}

/// A partner within range of a sphere.
struct Bond {
    partner: Partner,
    body: usize,
    direction: Vector,
    distance: f64,
    gap: f64,
    radial: Radial,
    angular: [f64; HARMONICS],
}

type Moments = [[f64; HARMONICS]; MOST_CHANNELS];

impl<'a> Design<'a> {
    pub fn new(cell: &'a SimulationBox, species: &Species, cast: &'a Cast, form: &'a Form) -> Self {
        let (pairs, zeros) = (form.pairs_alone(), vec![0.0; form.pair_columns()]);
        Self {
            cell,
            cast,
            form,
            exact: PARTNERS.map(|partner| Table::new(species, &pairs, &zeros, partner)),
            splines: PARTNERS.map(|partner| Splines::new(species, form, partner)),
        }
    }

    /// One column for each known component of a force, in units of the frame's scale. It holds the
    /// force of each coefficient, and last what the exact pair forces leave of the true one.
    pub fn equations(&self, frame: &Frame) -> DMatrix<f64> {
        let (spheres, length) = (&frame.spheres, self.form.columns() + 1);
        let largest = spheres.iter().map(|s| s.radius).fold(0.0, f64::max);
        let reach = largest + self.form.cutoff;
        let bins = CellList::new(self.cell, spheres.iter().map(|s| s.position), reach);
        let mut equations = DMatrix::zeros(length, 3 * frame.known.len());
        let (mut place_of, mut centres) = (vec![None; self.cast.member_of.len()], Vec::new());
        for (place, &(sphere, force)) in frame.known.iter().enumerate() {
            place_of[sphere] = Some(place);
            (0..3).for_each(|axis| equations[(length - 1, 3 * place + axis)] = force[axis]);
            let own = spheres[sphere];
            bins.for_each_within(own.position, own.radius + reach, |found| {
                centres.push(found.index);
            });
        }
        centres.sort_unstable();
        centres.dedup();
        let (all, mut gradients) = (equations.as_mut_slice(), Default::default());
        for centre in centres {
            let bonds = self.bonds(spheres, &bins, centre, reach);
            let (moments, products) = self.moments(&bonds);
            for bond in &bonds {
                let ends = [(place_of[centre], 1.0), (place_of[bond.body], -1.0)];
                if ends.iter().any(|end| end.0.is_some()) {
                    self.differentiate(bond, &moments, &products, &mut gradients);
                }
                for (place, sign) in ends {
                    if let Some(place) = place {
                        let three = &mut all[3 * place * length..][..3 * length];
                        self.add(centre, bond, sign, &gradients, three);
                    }
                }
            }
        }
        equations / frame.scale
    }

    fn bonds(&self, spheres: &[Sphere], bins: &CellList, centre: usize, reach: f64) -> Vec<Bond> {
        let (own, mut bonds) = (spheres[centre], Vec::new());
        let mut add = |partner, body: usize, offset: Vector, radius: f64| {
            let distance = offset.norm();
            let (gap, direction) = (distance - own.radius - radius, offset / distance);
            if distance > 0.5 * own.radius && gap < self.form.range(partner) {
                let traits = &self.cast.of(body).traits;
                bonds.push(Bond {
                    partner,
                    body,
                    direction,
                    distance,
                    gap,
                    radial: self.form.radial(partner, traits, gap, distance),
                    angular: harmonics(direction.into()),
                });
            }
        };
        bins.for_each_within(own.position, own.radius + reach, |found| {
            let radius = spheres[found.index].radius;
            add(Partner::Sphere, found.index, found.offset, radius);
        });
        if self.cell.is_slit() {
            for (wall, z) in [0.0, self.cell.lengths()[2]].into_iter().enumerate() {
                let offset = Vector::z() * (z - own.position.z);
                add(Partner::Wall, spheres.len() + wall, offset, 0.0);
            }
        }
        bonds
    }

    /// The moments, and each term's product of two.
    fn moments(&self, bonds: &[Bond]) -> (Moments, Vec<f64>) {
        let mut moments = [[0.0; HARMONICS]; MOST_CHANNELS];
        for bond in bonds {
            let channels = moments.iter_mut().zip(bond.radial.values);
            for (moments, radial) in channels.take(self.form.channel_count()) {
                (moments.iter_mut().zip(bond.angular)).for_each(|(sum, y)| *sum += radial * y);
            }
        }
        let product = |term: &Term| {
            let [a, b] = term.channels.map(|c| &moments[c][of_degree(term.degree)]);
            dot(a, b)
        };
        (moments, self.form.terms.iter().map(product).collect())
    }

    /// The gradient of each term by the offset of `bond`, axis by axis.
    fn differentiate(
        &self,
        bond: &Bond,
        moments: &Moments,
        products: &[f64],
        gradients: &mut [Vec<f64>; 3],
    ) {
        let (direction, Radial { values, slopes }) = (bond.direction, &bond.radial);
        // Σ_m A_clm Y_lm in the direction of the bond, and its gradient by the offset.
        let mut fields = [[(0.0, Vector::zeros()); HIGHEST_DEGREE + 1]; MOST_CHANNELS];
        let highest = self.form.terms.last().map_or(0, |term| term.degree);
        for (fields, moments) in fields.iter_mut().zip(&moments[..self.form.channel_count()]) {
            for (degree, field) in fields.iter_mut().enumerate().take(highest + 1) {
                let turn = Vector::from(gradient(degree, moments, direction.into()));
                let across = (turn - direction * turn.dot(&direction)) / bond.distance;
                *field = (
                    dot(
                        &moments[of_degree(degree)],
                        &bond.angular[of_degree(degree)],
                    ),
                    across * f64::from(bond.partner == Partner::Sphere),
                );
            }
        }
        gradients.iter_mut().for_each(Vec::clear);
        for (term, product) in self.form.terms.iter().zip(products) {
            let [a, b] = term.channels;
            let [(at_a, across_a), (at_b, across_b)] = [a, b].map(|c| fields[c][term.degree]);
            let mut along = slopes[a] * at_b + slopes[b] * at_a;
            let mut across = across_b * values[a] + across_a * values[b];
            if let Some(c) = term.factor {
                along = along * moments[c][0] + product * slopes[c];
                across *= moments[c][0];
            }
            along -= term.slope_alone(&bond.radial);
            for (axis, gradients) in gradients.iter_mut().enumerate() {
                gradients.push(across[axis] + along * direction[axis]);
            }
        }
    }

    /// Adds `sign` times the gradient of the energy of `centre` to the equations of one sphere.
    fn add(
        &self,
        centre: usize,
        bond: &Bond,
        sign: f64,
        gradients: &[Vec<f64>; 3],
        three: &mut [f64],
    ) {
        let (form, own, other) = (self.form, self.cast.of(centre), self.cast.of(bond.body));
        let table = &self.exact[bond.partner as usize];
        let (index, depth) = locate(bond.gap / table.range);
        let exact = table.blended(index, own, other).slope(depth);
        let (first, splines) = self.splines[bond.partner as usize].at(bond.gap);
        for (axis, equation) in three.chunks_exact_mut(form.columns() + 1).enumerate() {
            let along = sign * bond.direction[axis];
            equation[form.columns()] -= exact * along;
            let traits = [&own.traits, &other.traits];
            form.for_each_spline_set(bond.partner, traits, |column, weight| {
                for (sum, force) in equation[column + first..].iter_mut().zip(splines) {
                    *sum -= share(bond.partner) * weight * force * along;
                }
            });
            let terms = equation[form.pair_columns()..].chunks_exact_mut(form.own_traits);
            for (sums, gradient) in terms.zip(&gradients[axis]) {
                for (sum, weight) in sums.iter_mut().zip(own.traits) {
                    *sum += sign * weight * gradient;
                }
            }
        }
    }
}
