//! What the shells leave out where two spheres nearly touch.
//!
//! No affordable degree resolves a narrow gap. But what a low degree misses there depends on the
//! two surfaces and hardly on anything else. So, as for lubrication in Stokesian dynamics, each
//! such pair gets its exact force alone, less the force that these same shells give it alone. A
//! sphere on a wall is such a pair with its own image, and a charged wall is solved with them.

mod pair;
mod stand_in;
mod surroundings;

use std::collections::{HashMap, HashSet};

use pb_grid::{Vector, lagrange_weights};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::background::Background;
use super::layout::Layout;
use super::resolution::{Control, Detail, Resolution};
use super::system::inverted;
use super::trust::{TOUCHING, error_aside};
use crate::pair::SMALLEST_GAP;
use crate::{Accuracy, Problem, Unresolved};
use pair::{Pair, Terms};
use stand_in::{Loan, stand_ins};

/// Tables stay while the medium changes by less than this, as it does in a closed box.
const SAME_MEDIUM: f64 = 0.03;
/// The distance between knots in ln(gap), at which a cubic follows 1/gap to a fifth of 1%.
const KNOT_SPACING: f64 = 0.5;
/// Beyond this potential across a double layer the knots are twice as dense. The shells' force then
/// ripples as their nodes pass through the gap, which left 0.7% between knots at Z = 2000.
const STRONG_LAYER: f64 = 2.0;
/// The index of a knot below all others, at this gap. The exact force stays as it is at the smallest
/// gap, but that of fine shells would go on rising, by 5% at degree 40.
const TOUCH: (usize, f64) = (usize::MAX, 1e-3 * SMALLEST_GAP);
/// The most that the third difference of four knots adds to the cubic between them.
const BETWEEN_KNOTS: f64 = 0.064;

/// What all contacts add.
#[derive(Default)]
pub struct Correction {
    pub forces: Vec<(usize, Vector)>,
    pub unresolved: Unresolved,
    /// The largest error that one of these pairs can meet at another gap, where a comparison of
    /// two resolutions has not looked: between the knots, or uncorrected once it has parted.
    unseen: f64,
    /// The sum of the squared errors of tight contacts that lie at no pole.
    aside: f64,
}

impl Correction {
    /// The rms error among so many `spheres` that two resolutions may agree in.
    pub fn hidden_error(&self, spheres: usize) -> f64 {
        let squares = (2.0 * self.unseen.powi(2)).max(self.aside);
        (squares / spheres.max(1) as f64).sqrt()
    }
}

/// The liquid in which the pairs are solved. The tables follow from it, so only it is saved.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Basis {
    ambient: f64,
    k: f64,
    activities: Vec<f64>,
    /// For each kind of sphere, the kind whose tables it uses.
    stand_ins: Vec<usize>,
    has_strong_layers: bool,
}

/// A point in the table of two kinds. The knots rise from the smallest gap to that of contact.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Knot {
    kinds: [usize; 2],
    /// The charged wall between the two, if the second is the first one's image.
    wall: Option<usize>,
    width: u64,
    index: usize,
}

/// The same for one resolution of the two shells.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Entry {
    knot: Knot,
    details: [Detail; 2],
    rungs: [usize; 2],
    /// The rung of the grid's step and the degree that passes through it, where a charged wall is.
    grid: Option<[usize; 2]>,
}

/// One contact, as a sum over entries.
struct Contact {
    sphere: usize,
    /// Which of the pair in the tables it is.
    side: usize,
    offset: Vector,
    /// The wall between the two, if the second is an image.
    wall: Option<usize>,
    terms: Vec<(Entry, f64)>,
    /// The entry at the gap of contact, from which the free energy is counted.
    top: Entry,
    /// Whether it is tight, and yet the pole of the sphere's nodes lies at another contact.
    is_aside: bool,
    /// The kinds of its spheres, the lower first, and the relative error of borrowed tables.
    kinds: [usize; 2],
    mismatch: f64,
}

pub struct Contacts {
    accuracy: Accuracy,
    pub basis: Basis,
    exact: HashMap<Knot, Terms>,
    missing: HashMap<Entry, Terms>,
}

impl Contacts {
    pub fn new(accuracy: Accuracy, basis: Basis) -> Self {
        Self {
            accuracy,
            basis,
            exact: HashMap::new(),
            missing: HashMap::new(),
        }
    }

    /// Starts afresh if the medium of `problem` is no longer that of the tables.
    pub fn follow(&mut self, problem: &Problem, background: &Background) {
        let ions = &problem.medium.electrolyte;
        let activities: Vec<_> = (0..ions.valencies().len())
            .map(|species| ions.activity(species))
            .collect();
        let stays = (self.basis.k / background.k - 1.0).abs() < SAME_MEDIUM
            && self.basis.activities.len() == activities.len()
            && self.basis.stand_ins.len() == background.kinds.len();
        if !stays {
            let basis = Basis {
                ambient: background.ambient,
                k: background.k,
                activities,
                stand_ins: stand_ins(&background.kinds, Vec::new()),
                has_strong_layers: (background.kinds.iter().map(|kind| kind.layer_drop))
                    .chain(background.surroundings.drops)
                    .any(|drop| drop.abs() > STRONG_LAYER),
            };
            *self = Self::new(self.accuracy, basis);
        }
    }

    /// Keeps the tables of those kinds of `background` that were the `former` ones.
    pub fn rename(&mut self, background: &Background, former: &[Option<usize>]) {
        let present = inverted(former, self.basis.stand_ins.len());
        let rename = |knot: Knot| {
            let kinds = [present[knot.kinds[0]]?, present[knot.kinds[1]]?];
            Some(Knot { kinds, ..knot })
        };
        self.exact = (self.exact.drain())
            .filter_map(|(knot, terms)| Some((rename(knot)?, terms)))
            .collect();
        self.missing = (self.missing.drain())
            .filter_map(|(mut entry, terms)| {
                entry.knot = rename(entry.knot)?;
                Some((entry, terms))
            })
            .collect();
        let staying = (self.basis.stand_ins.iter().enumerate())
            .filter_map(|(kind, &stand_in)| present[kind].filter(|_| kind == stand_in));
        self.basis.stand_ins = stand_ins(&background.kinds, staying.collect());
    }

    /// `None` if a pair could not be solved.
    pub fn correction(
        &mut self,
        problem: &Problem,
        background: &Background,
        layout: &Layout,
    ) -> Option<Correction> {
        let mut contacts = self.list(background, layout, &[])?;
        self.fill(problem, background, layout.resolution, &contacts)?;
        let wanted = (contacts.iter()).filter(|contact| contact.sphere < problem.wanted());
        let loans = wanted.map(|contact| self.loan(contact)).collect();
        let unshared = stand_in::too_rough(loans, problem.wanted(), self.accuracy);
        if !unshared.is_empty() {
            contacts = self.list(background, layout, &unshared)?;
            self.fill(problem, background, layout.resolution, &contacts)?;
        }
        let mut correction = Correction::default();
        for contact in &contacts {
            let (mut force, mut across, mut energy) = (0.0, 0.0, 0.0);
            for (entry, weight) in &contact.terms {
                let terms = self.missing[entry];
                force += weight * terms.forces[contact.side];
                across += weight * terms.across;
                energy += weight * (terms.energy - self.missing[&contact.top].energy);
            }
            let axis = contact.offset.normalize();
            correction.forces.push((contact.sphere, -force * axis));
            if contact.sphere >= problem.wanted() {
                continue;
            }
            let at_top = self.missing[&contact.top].forces[contact.side];
            let between_knots = BETWEEN_KNOTS * self.ripple(contact);
            correction.unseen = correction.unseen.max(at_top.abs()).max(between_knots);
            let [first, second] = contact
                .kinds
                .map(|kind| background.kinds[kind].layer_drop.abs());
            let aside = error_aside(first.max(second) / STRONG_LAYER) * force;
            correction.aside += f64::from(contact.is_aside) * aside * aside;
            // Each of the two spheres lists the contact, and takes half of what they share.
            correction.unresolved.free_energy += 0.5 * energy;
            correction.unresolved.virial += 0.5 * across * contact.offset * axis.transpose();
            if let Some(wall) = contact.wall {
                correction.unresolved.wall_forces[wall] += across;
            }
        }
        Some(correction)
    }

    fn loan(&self, contact: &Contact) -> Loan {
        let (mut force, mut missing) = (0.0, 0.0);
        for (entry, weight) in &contact.terms {
            force += weight * self.exact[&entry.knot].forces[contact.side];
            missing += weight * self.missing[entry].forces[contact.side];
        }
        Loan {
            kinds: contact.kinds,
            force,
            error: contact.mismatch * missing.abs(),
        }
    }

    /// The third difference of the table round a `contact`. Nodes that pass through the gap ripple
    /// the shells' force. That shows in it and in the correction, while a smooth trend shows in one.
    fn ripple(&self, contact: &Contact) -> f64 {
        if contact.terms.len() < 4 {
            return 0.0;
        }
        let (mut missing, mut exact) = (0.0, 0.0);
        for ((entry, _), factor) in contact.terms.iter().zip([1.0, -3.0, 3.0, -1.0]) {
            missing += factor * self.missing[entry].forces[contact.side];
            exact += factor * self.exact[&entry.knot].forces[contact.side];
        }
        f64::min(missing.abs(), (exact - missing).abs())
    }

    /// The number of intervals between knots, and their spacing, below the gap `top`.
    fn spacing(&self, top: f64) -> (usize, f64) {
        let density = if self.basis.has_strong_layers {
            2.0
        } else {
            1.0
        };
        let wanted = KNOT_SPACING / density * (self.accuracy.relative / 1e-2).min(1.0).powf(0.25);
        let span = (top / SMALLEST_GAP).ln();
        let intervals = (span / wanted).ceil().max(3.0);
        (intervals as usize, span / intervals)
    }

    /// The pairs of kinds that are `unshared` take their own tables.
    fn list(
        &self,
        background: &Background,
        layout: &Layout,
        unshared: &[[usize; 2]],
    ) -> Option<Vec<Contact>> {
        let (resolution, mut contacts) = (layout.resolution, Vec::new());
        for sphere in 0..layout.near.len() {
            let pole = (layout.closest_contact(background, sphere)).map(|other| other.offset);
            for other in layout.linked(sphere) {
                let spheres = [sphere, other.sphere];
                let own = spheres.map(|sphere| background.kind_of[sphere]);
                let reach = resolution.contact_gap(own.map(|kind| background.kinds[kind].radius));
                if other.gap >= reach {
                    continue;
                }
                let sorted = [own[0].min(own[1]), own[0].max(own[1])];
                let lenders = if unshared.contains(&sorted) {
                    own
                } else {
                    let lenders = &self.basis.stand_ins;
                    [*lenders.get(own[0])?, *lenders.get(own[1])?]
                };
                let (scale, mismatch) = stand_in::compare(&background.kinds, own, lenders)?;
                let mut sides = [0, 1].map(|at| (lenders[at], layout.details[spheres[at]]));
                let side =
                    usize::from((sides[0].0, sides[0].1.degree) > (sides[1].0, sides[1].1.degree));
                sides.swap(0, side);
                let kinds = sides.map(|side| side.0);
                let top = resolution.contact_gap(kinds.map(|kind| background.kinds[kind].radius));
                if top < 2.0 * SMALLEST_GAP {
                    continue;
                }
                let (intervals, spacing) = self.spacing(top);
                let wall = background
                    .surroundings
                    .walls
                    .behind(other.image)
                    .filter(|_| other.sphere == sphere);
                let entry = |index| Entry {
                    grid: wall.map(|_| [resolution.rungs.of(Control::Spacing), resolution.degree]),
                    knot: Knot {
                        kinds,
                        wall,
                        width: resolution.width.to_bits(),
                        index,
                    },
                    details: sides.map(|side| side.1),
                    rungs: [Control::Links, Control::Nodes].map(|c| resolution.rungs.of(c)),
                };
                let gap = other.gap * (top / reach);
                let place = (gap / SMALLEST_GAP).max(1.0).ln() / spacing;
                let first = (place as usize).saturating_sub(1).min(intervals - 3);
                // The correction fades in over the highest interval, so that forces are continuous.
                let depth = (intervals as f64 - place).clamp(0.0, 1.0);
                let scale = scale * depth * depth * (3.0 - 2.0 * depth);
                let weights = lagrange_weights(&[0.0, 1.0, 2.0, 3.0], place - first as f64);
                let terms = if gap < SMALLEST_GAP {
                    let share = gap / SMALLEST_GAP;
                    vec![
                        (entry(0), scale * share),
                        (entry(TOUCH.0), scale * (1.0 - share)),
                    ]
                } else {
                    (first..)
                        .map(entry)
                        .zip(weights.map(|w| scale * w))
                        .collect()
                };
                contacts.push(Contact {
                    sphere,
                    side,
                    offset: other.offset,
                    wall: other.image.wall().filter(|_| other.sphere == sphere),
                    terms,
                    top: entry(intervals),
                    is_aside: pole != Some(other.offset)
                        && other.gap < TOUCHING * background.kinds[own[0]].radius,
                    kinds: sorted,
                    mismatch,
                });
            }
        }
        Some(contacts)
    }

    /// Solves the pairs that the `contacts` need and the tables lack.
    fn fill(
        &mut self,
        problem: &Problem,
        background: &Background,
        resolution: Resolution,
        contacts: &[Contact],
    ) -> Option<()> {
        let needed = (contacts.iter())
            .flat_map(|contact| contact.terms.iter().map(|term| term.0).chain([contact.top]));
        let entries: HashSet<_> = needed.filter(|e| !self.missing.contains_key(e)).collect();
        if entries.is_empty() {
            return Some(());
        }
        let pair = |knot: Knot| {
            let first = |kind| background.kind_of.iter().position(|&k| k == kind);
            let spheres = [first(knot.kinds[0])?, first(knot.kinds[1])?];
            Some(Pair::new(
                problem,
                (spheres, knot.wall),
                &self.basis,
                resolution,
            ))
        };
        let gap = |knot: Knot| {
            let radii = knot.kinds.map(|kind| background.kinds[kind].radius);
            let (_, spacing) = self.spacing(resolution.contact_gap(radii));
            if knot.index == TOUCH.0 {
                TOUCH.1
            } else {
                SMALLEST_GAP * (knot.index as f64 * spacing).exp()
            }
        };
        let knots: HashSet<_> = (entries.iter().map(|entry| entry.knot))
            .filter(|knot| !self.exact.contains_key(knot))
            .collect();
        let exact = |knot| Some((knot, pair(knot)?.exact(gap(knot), self.accuracy)?));
        let exact: Vec<_> = knots.into_par_iter().map(exact).collect::<Option<_>>()?;
        let mut tables: HashMap<Entry, Vec<Entry>> = HashMap::new();
        for entry in entries {
            let knot = Knot {
                index: 0,
                ..entry.knot
            };
            tables
                .entry(Entry { knot, ..entry })
                .or_default()
                .push(entry);
        }
        let rough = |(table, entries): (Entry, Vec<Entry>)| {
            let gaps: Vec<f64> = entries.iter().map(|entry| gap(entry.knot)).collect();
            let terms = pair(table.knot)?.by_shells(&gaps, table.details, self.accuracy)?;
            Some(entries.into_iter().zip(terms))
        };
        let rough: Vec<_> = tables.into_par_iter().map(rough).collect::<Option<_>>()?;
        self.exact.extend(exact);
        for (entry, rough) in rough.into_iter().flatten() {
            self.missing.insert(entry, self.exact[&entry.knot] - rough);
        }
        Some(())
    }
}
