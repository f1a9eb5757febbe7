//! The energy of each sphere and its gradient, for as many spheres at once as a register holds.
//!
//! Each lane is one sphere, and slot n holds the nth neighbour of each. So no sum crosses lanes, and
//! the empty slots of a sphere with few neighbours add exact zeros. What a sphere does to its
//! neighbours is summed in fixed point, where the order does not matter. No bit of a result therefore
//! depends on the threads or on the age of the neighbour list.

use std::ops::Range;

use nalgebra::Matrix3;
use pb_grid::{NeighbourList, Sphere, Vector};
use pulp::{Simd, WithSimd};

use crate::form::{FLAVOURS, Form, MOST_CHANNELS, PARTNERS, Partner, Term};
use crate::harmonics::{HARMONICS, gradient, harmonics, of_degree};
use crate::lanes::{LANES, Line, Pack, Real};
use crate::species::{Cast, MOST_TRAITS};
use crate::table::{Table, locate};

/// Adding 1.5·2⁵² to a number below 2⁵¹ leaves the nearest integer in the low bits.
const ROUND: f64 = 6_755_399_441_055_744.0;
/// The largest force that the fixed point holds, in quanta.
pub const MOST_QUANTA: f64 = (1u64 << 50) as f64;

/// A potential made ready for the spheres of one problem.
#[derive(Clone, Debug)]
pub struct Model {
    pub form: Form,
    /// For each term, by the sphere's own trait.
    pub coefficients: Vec<f64>,
    pub tables: [Table; 2],
    pub cast: Cast,
    /// The unit of the fixed point, a power of two.
    pub quantum: f64,
}

/// What the kernel finds of one sphere.
#[derive(Clone, Copy, Debug, Default)]
pub struct Site {
    /// Minus the gradient of its own energy by its own position.
    pub force: Vector,
    /// To the nearest sphere and wall, or else the range.
    pub gaps: [f64; 2],
    /// Σ (1 − gap/cutoff)² over its neighbours.
    pub crowding: f64,
    /// The sum of the squares of the forces that it exerts.
    pub squares: f64,
}

/// A sphere's part of the totals.
#[derive(Clone, Copy, Debug, Default)]
pub struct Share {
    pub energy: f64,
    pub virial: Matrix3<f64>,
}

/// One partner of each sphere.
#[derive(Clone, Copy, Debug, Default)]
struct Slot {
    /// The offset, then its direction, and at last the force in fixed point.
    vector: [Line; 3],
    /// The distance at contact, and then the gap as a share of the range.
    place: Line,
    inverse_distance: Line,
    /// The table's slope.
    slope: Line,
    flavours: [Line; FLAVOURS],
    index: [u32; LANES],
}

/// The memory of one thread.
#[derive(Clone, Debug, Default)]
pub struct Workspace {
    /// For spheres and for walls.
    slots: [Vec<Slot>; 2],
    /// The forces of this thread's spheres on all bodies, in quanta.
    pub received: Vec<[i64; 3]>,
}

/// The work on consecutive spheres.
pub struct Task<'a> {
    pub model: &'a Model,
    pub spheres: &'a [Sphere],
    pub list: &'a NeighbourList,
    /// Of a slit.
    pub height: Option<f64>,
    pub first: usize,
    pub sites: &'a mut [Site],
    /// It is empty if the totals are not wanted.
    pub shares: &'a mut [Share],
    pub workspace: &'a mut Workspace,
}

/// The sums of the spheres in the lanes.
#[derive(Default)]
struct Sums {
    force: [Line; 3],
    gaps: [Line; 2],
    crowding: [Line; 2],
    squares: Line,
    energy: Line,
    virial: [[Line; 3]; 3],
}

type Moments = [[Line; HARMONICS]; MOST_CHANNELS];

impl WithSimd for Task<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) {
        let (zero, form) = (Pack::zero(simd), &self.model.form);
        let partners = &PARTNERS[..1 + usize::from(self.height.is_some())];
        let (degree, channels) = (form.degree(), form.channel_count());
        let mut moments: Moments = [[Line::default(); HARMONICS]; MOST_CHANNELS];
        let mut slopes = moments;
        for start in (0..self.sites.len()).step_by(Pack::<S>::WIDTH) {
            let end = self.sites.len().min(start + Pack::<S>::WIDTH);
            let block = self.first + start..self.first + end;
            let (mut sums, mut counts) = (Sums::default(), [0; 2]);
            for channel in 0..channels {
                moments[channel][..of_degree(degree).end].fill(Line::default());
                slopes[channel][..of_degree(degree).end].fill(Line::default());
            }
            for &partner in partners {
                let count = self.gather(partner, block.clone(), Pack::<S>::WIDTH);
                let slots = &mut self.workspace.slots[partner as usize][..count];
                measure(zero, form.range(partner), slots, partner, &mut sums);
                let energy = (!self.shares.is_empty()).then_some(&mut sums.energy);
                look_up(self.model, partner, block.clone(), slots, energy);
                match degree {
                    _ if channels == 0 => {}
                    0 | 1 => add_moments::<S, 1>(zero, form, partner, slots, &mut moments),
                    2 => add_moments::<S, 2>(zero, form, partner, slots, &mut moments),
                    _ => add_moments::<S, 3>(zero, form, partner, slots, &mut moments),
                }
                counts[partner as usize] = count;
            }
            if channels > 0 {
                add_terms(zero, self.model, block.clone(), &moments, &mut slopes)
                    .add_to(zero.filled(1.0), &mut sums.energy);
            }
            for &partner in partners {
                let slots = &mut self.workspace.slots[partner as usize][..counts[partner as usize]];
                let push = Push {
                    model: self.model,
                    partner,
                    slopes: &slopes,
                    wants_virial: !self.shares.is_empty(),
                };
                match degree {
                    _ if channels == 0 => push.apply::<S, 0>(zero, slots, &mut sums),
                    0 | 1 => push.apply::<S, 1>(zero, slots, &mut sums),
                    2 => push.apply::<S, 2>(zero, slots, &mut sums),
                    _ => push.apply::<S, 3>(zero, slots, &mut sums),
                }
                scatter(slots, block.len(), &mut self.workspace.received);
            }
            self.record(start..end, &sums);
        }
    }
}

impl Task<'_> {
    /// Fills the slots with the partners of the spheres in `block`, and returns how many it used.
    #[inline(always)]
    fn gather(&mut self, partner: Partner, block: Range<usize>, width: usize) -> usize {
        let range = self.model.form.range(partner);
        let slots = &mut self.workspace.slots[partner as usize];
        let (mut counts, mut absent) = ([0; LANES], 0);
        for (lane, sphere) in (0..LANES).zip(block) {
            if let (Partner::Wall, Some(height)) = (partner, self.height) {
                let own = self.spheres[sphere];
                slots.resize(2, Slot::default());
                for (wall, z) in [0.0, height].into_iter().enumerate() {
                    let offset = Vector::new(0.0, 0.0, z - own.position.z);
                    slots[wall].set(lane, self.spheres.len() + wall, offset, own.radius);
                }
                (counts[lane], absent) = (2, self.spheres.len());
                continue;
            }
            let (candidates, mut count) = (self.list.candidates(sphere), 0);
            if slots.len() < candidates.len() {
                slots.resize(candidates.len(), Slot::default());
            }
            let slots = &mut slots[..];
            for (other, contact) in candidates {
                let (offset, reach) = (other.offset, contact + range);
                slots[count].set(lane, other.index, offset, contact);
                let square = offset.x * offset.x + offset.y * offset.y + offset.z * offset.z;
                count += usize::from(square < reach * reach);
            }
            (counts[lane], absent) = (count, sphere);
        }
        let most = counts.into_iter().max().unwrap_or(0);
        for (lane, &count) in counts[..width].iter().enumerate() {
            for slot in &mut slots[count..most] {
                slot.set(lane, absent, Vector::new(0.0, 0.0, 2.0 * range), 0.0);
            }
        }
        most
    }

    #[inline(always)]
    fn record(&mut self, places: Range<usize>, sums: &Sums) {
        for (lane, place) in (0..LANES).zip(places) {
            self.sites[place] = Site {
                force: Vector::from_fn(|axis, _| sums.force[axis].0[lane]),
                gaps: [sums.gaps[0].0[lane], sums.gaps[1].0[lane]],
                crowding: sums.crowding[0].0[lane],
                squares: sums.squares.0[lane],
            };
            if let Some(share) = self.shares.get_mut(place) {
                share.energy = sums.energy.0[lane];
                share.virial = Matrix3::from_fn(|a, b| sums.virial[a][b].0[lane]);
            }
        }
    }
}

impl Slot {
    #[inline(always)]
    fn set(&mut self, lane: usize, index: usize, offset: Vector, contact: f64) {
        self.vector[0].0[lane] = offset.x;
        self.vector[1].0[lane] = offset.y;
        self.vector[2].0[lane] = offset.z;
        self.place.0[lane] = contact;
        self.index[lane] = index as u32;
    }

    #[inline(always)]
    fn vector<S: Simd>(&self, zero: Pack<S>) -> [Pack<S>; 3] {
        let [x, y, z] = &self.vector;
        [zero.load(x), zero.load(y), zero.load(z)]
    }
}

/// Turns offsets into directions and gaps.
#[inline(always)]
fn measure<S: Simd>(
    zero: Pack<S>,
    range: f64,
    slots: &mut [Slot],
    partner: Partner,
    sums: &mut Sums,
) {
    let one = zero.filled(1.0);
    let (mut least, mut crowding) = (one, zero);
    for slot in slots {
        let [x, y, z] = slot.vector(zero);
        let distance = (x * x).plus(y, y).plus(z, z).sqrt();
        let inverse = one / distance;
        let place = ((distance - zero.load(&slot.place)) * range.recip()).min(one);
        (x * inverse).store(&mut slot.vector[0]);
        (y * inverse).store(&mut slot.vector[1]);
        (z * inverse).store(&mut slot.vector[2]);
        inverse.store(&mut slot.inverse_distance);
        place.store(&mut slot.place);
        (least, crowding) = (least.min(place), crowding.plus(one - place, one - place));
    }
    (least * range).store(&mut sums.gaps[partner as usize]);
    crowding.store(&mut sums.crowding[partner as usize]);
}

/// Reads the table and the partners' traits, lane by lane.
#[inline(always)]
fn look_up(
    model: &Model,
    partner: Partner,
    block: Range<usize>,
    slots: &mut [Slot],
    mut energy: Option<&mut Line>,
) {
    let (table, cast) = (&model.tables[partner as usize], &model.cast);
    if let ([only], None) = (&cast.members[..], &energy)
        && only.weights == [1.0]
    {
        for slot in slots {
            for lane in 0..block.len().min(LANES) {
                let (index, depth) = locate(slot.place.0[lane]);
                slot.slope.0[lane] = table.piece(index, only.first, only.first).slope(depth);
            }
            for (line, value) in slot.flavours.iter_mut().zip(only.traits) {
                *line = Line([value; LANES]);
            }
        }
        return;
    }
    for (lane, sphere) in (0..LANES).zip(block) {
        let own = cast.of(sphere);
        for slot in &mut *slots {
            let other = cast.of(slot.index[lane] as usize);
            let (index, depth) = locate(slot.place.0[lane]);
            let piece = table.blended(index, own, other);
            slot.slope.0[lane] = piece.slope(depth);
            for (line, value) in slot.flavours.iter_mut().zip(other.traits) {
                line.0[lane] = value;
            }
            if let Some(energy) = &mut energy {
                energy.0[lane] += piece.energy(depth, table.range);
            }
        }
    }
}

#[inline(always)]
fn add_moments<S: Simd, const DEGREE: usize>(
    zero: Pack<S>,
    form: &Form,
    partner: Partner,
    slots: &[Slot],
    moments: &mut Moments,
) {
    let channels = &form.channels[partner as usize];
    let moments = &mut moments[form.first_channel(partner)..];
    for slot in slots {
        let angular = harmonics(slot.vector(zero));
        let near = zero.filled(1.0) - zero.load(&slot.place);
        let (mut decay, mut power) = (zero.load(&slot.inverse_distance), 0);
        for (channel, moments) in channels.iter().zip(&mut *moments) {
            while power < channel.power {
                (decay, power) = (decay * near, power + 1);
            }
            let radial = decay * zero.load(&slot.flavours[channel.flavour]);
            for m in 0..of_degree(DEGREE).end {
                radial.add_to(angular[m], &mut moments[m]);
            }
        }
    }
}

/// Returns the energy of the terms, and adds its `slopes` by the moments.
#[inline(always)]
fn add_terms<S: Simd>(
    zero: Pack<S>,
    model: &Model,
    block: Range<usize>,
    moments: &Moments,
    slopes: &mut Moments,
) -> Pack<S> {
    let mut traits = [Line::default(); MOST_TRAITS];
    for (lane, sphere) in (0..LANES).zip(block) {
        for (line, value) in traits.iter_mut().zip(model.cast.of(sphere).traits) {
            line.0[lane] = value;
        }
    }
    let mut coefficients = model.coefficients.chunks_exact(model.form.own_traits);
    let mut energy = zero;
    for terms in model.form.terms.chunk_by(Term::shares_product_with) {
        let ([a, b], orders) = (terms[0].channels, of_degree(terms[0].degree));
        let (mut product, mut weight) = (zero, zero);
        for m in orders.clone() {
            product = product.plus(zero.load(&moments[a][m]), zero.load(&moments[b][m]));
        }
        for (term, of_term) in terms.iter().zip(&mut coefficients) {
            let mut coefficient = zero;
            for (&value, line) in of_term.iter().zip(&traits) {
                coefficient = coefficient.plus(zero.filled(value), zero.load(line));
            }
            if let Some(c) = term.factor {
                coefficient.add_to(product, &mut slopes[c][0]);
                coefficient = coefficient * zero.load(&moments[c][0]);
            }
            weight = weight + coefficient;
        }
        energy = energy.plus(weight, product);
        for m in orders {
            weight.add_to(zero.load(&moments[b][m]), &mut slopes[a][m]);
            weight.add_to(zero.load(&moments[a][m]), &mut slopes[b][m]);
        }
    }
    energy
}

/// The way back from the slopes by the moments to the gradient by each offset.
struct Push<'a> {
    model: &'a Model,
    partner: Partner,
    slopes: &'a Moments,
    wants_virial: bool,
}

impl Push<'_> {
    /// A `DEGREE` of zero means pair terms alone.
    #[inline(always)]
    fn apply<S: Simd, const DEGREE: usize>(
        &self,
        zero: Pack<S>,
        slots: &mut [Slot],
        sums: &mut Sums,
    ) {
        let (one, quanta) = (zero.filled(1.0), zero.filled(self.model.quantum.recip()));
        for slot in slots {
            let direction = slot.vector(zero);
            let (mut along, mut force) = (zero.load(&slot.slope), [zero; 3]);
            if DEGREE > 0 {
                (along, force) = self.many_body::<S, DEGREE>(slot, direction, along);
            }
            for axis in 0..3 {
                force[axis] = force[axis].plus(along, direction[axis]);
            }
            if self.partner == Partner::Wall {
                // The nearest point of a wall moves along with the sphere.
                force = [zero, zero, force[2]];
            }
            for (axis, &part) in force.iter().enumerate() {
                part.add_to(one, &mut sums.force[axis]);
                part.add_to(part, &mut sums.squares);
                (zero.filled(ROUND).plus(part, quanta)).store(&mut slot.vector[axis]);
            }
            if self.wants_virial {
                let back = zero.filled(-1.0) / zero.load(&slot.inverse_distance);
                for (row, &component) in sums.virial.iter_mut().zip(&direction) {
                    for (line, &part) in row.iter_mut().zip(&force) {
                        (component * back).add_to(part, line);
                    }
                }
            }
        }
    }

    /// Adds to the slope `along` the direction, and gives a vector with the rest of the gradient.
    #[inline(always)]
    fn many_body<S: Simd, const DEGREE: usize>(
        &self,
        slot: &Slot,
        direction: [Pack<S>; 3],
        mut along: Pack<S>,
    ) -> (Pack<S>, [Pack<S>; 3]) {
        let (zero, form) = (along.filled(0.0), &self.model.form);
        let (angular, inverse) = (harmonics(direction), zero.load(&slot.inverse_distance));
        let near = zero.filled(1.0) - zero.load(&slot.place);
        let (bend, steepness) = (near * inverse, form.range(self.partner).recip());
        let (mut weights, mut decay, mut power) = ([zero; HARMONICS], inverse, 1);
        let slopes = &self.slopes[form.first_channel(self.partner)..];
        for (channel, slopes) in form.channels[self.partner as usize].iter().zip(slopes) {
            while power < channel.power {
                (decay, power) = (decay * near, power + 1);
            }
            let lower = decay * zero.load(&slot.flavours[channel.flavour]);
            // Two sums, so that each waits less for its last addition.
            let (radial, mut halves) = (lower * near, [zero; 2]);
            for m in 0..of_degree(DEGREE).end {
                let slope = zero.load(&slopes[m]);
                halves[m % 2] = halves[m % 2].plus(slope, angular[m]);
                weights[m] = weights[m].plus(slope, radial);
            }
            let fall = lower * (bend + zero.filled(power as f64 * steepness));
            along = along - fall * (halves[0] + halves[1]);
        }
        let mut across = gradient(1, &weights, direction);
        for degree in 2..DEGREE + 1 {
            let more = gradient(degree, &weights, direction);
            across = [
                across[0] + more[0],
                across[1] + more[1],
                across[2] + more[2],
            ];
        }
        for axis in 0..3 {
            across[axis] = across[axis] * inverse;
            along = along - across[axis] * direction[axis];
        }
        (along, across)
    }
}

#[inline(always)]
fn scatter(slots: &[Slot], lanes: usize, received: &mut [[i64; 3]]) {
    for slot in slots {
        for lane in 0..lanes.min(LANES) {
            let sums = &mut received[slot.index[lane] as usize];
            for (sum, line) in sums.iter_mut().zip(&slot.vector) {
                let opposite = ROUND.to_bits().wrapping_sub(line.0[lane].to_bits());
                *sum = sum.wrapping_add(opposite as i64);
            }
        }
    }
}
