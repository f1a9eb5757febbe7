//! How wide the shells are, and how finely they and the grid are resolved.

use serde::{Deserialize, Serialize};

use super::background::{Background, Kind};
use super::link::HIGHEST_ORDER;
use super::neighbourhood::Neighbour;
use super::numerics::fourier::fast_size;
use super::numerics::harmonics::HIGHEST_DEGREE;
use super::numerics::lanes::BLOCK;
use super::numerics::polynomial::MOST_NODES;
use super::walls::{Claim, Strata};
use crate::Problem;

pub const HIGHEST_GRID_DEGREE: usize = 20;
/// No shell or window is wider than this many screening lengths.
pub const WIDEST: f64 = 6.0;

/// The parts of the discretization that are refined apart. Each has a ladder of [`RUNGS`], on which
/// every rung gives a several times smaller error than the one before.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Control {
    /// The step of the grid.
    Spacing,
    /// The degree of the multipoles that pass through the grid, and of shells without links.
    Degree,
    /// The degree of linked shells, and the orders that their links pass on.
    Links,
    /// The radial nodes of every shell.
    Nodes,
}

const RUNGS: usize = 6;
/// Grid steps in the half width of a window.
const STEPS: [f64; RUNGS] = [3.8, 4.9, 6.3, 8.1, 10.4, 13.3];
/// The grading of a slit's planes for each of those steps. At 0.55 the forces on spheres were as
/// good, but that on a wall 8 screening lengths from them was 20% off, and here it is within 1%.
const GRADING: f64 = 0.8;
/// A charged wall's recess, as a share of the radius or of the width. At 0.1 the force on a sphere in
/// contact still swung by 1% with its place, and at 0.25 one at a gap of 0.3 needed a higher degree.
const RECESS: f64 = 0.15;
/// The factor on the degree of linked shells.
const LINK_FACTORS: [f64; RUNGS] = [1.0, 1.4, 2.0, 2.8, 4.0, 5.6];
/// Few different degrees mean few tables, and few changes during a run.
const LINK_DEGREES: [usize; 14] = [4, 5, 6, 7, 8, 10, 12, 14, 16, 20, 24, 28, 32, 40];
/// No linked shell starts above this degree.
const HIGHEST_FIRST_DEGREE: f64 = 20.0;
/// A layer that holds more than this potential needs a second block of nodes where a gap is below this
/// share of the width. With one, such pairs were 1.1 to 1.8% off.
const PINCHED: (f64, f64) = (3.0, 0.2);
/// The error of one block swings with the gap, at Z = 2600 between 0.1 and 3%, so that a comparison may
/// miss it. That averages out among many like pairs, but not for a sphere with more than this share of
/// the squared forces.
const PROMINENT: f64 = 0.04;
/// Such a sphere is pinched from this potential on, and over so much more of the width for each kT/e.
const PINCHED_IF_PROMINENT: (f64, f64) = (2.0, 0.15);

fn offered_degree(wanted: f64) -> usize {
    let offered = LINK_DEGREES.into_iter().find(|&l| l as f64 >= wanted);
    offered.unwrap_or(HIGHEST_DEGREE)
}

/// The rung of each [`Control`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Rungs([usize; 4]);

impl Rungs {
    pub fn all(rung: usize) -> Self {
        Self([rung.min(RUNGS - 1); 4])
    }

    pub fn of(self, control: Control) -> usize {
        self.0[control as usize]
    }

    /// One rung up in each of the `controls`, if their ladders go on.
    pub fn raised(mut self, controls: &[Control]) -> Option<Self> {
        for &control in controls {
            self.0[control as usize] += 1;
        }
        self.is_valid().then_some(self)
    }

    pub fn with(mut self, control: Control, rung: usize) -> Self {
        self.0[control as usize] = rung.min(RUNGS - 1);
        self
    }

    pub fn is_valid(self) -> bool {
        self.0.iter().all(|&rung| rung < RUNGS)
    }
}

/// The resolution of one shell.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Detail {
    pub degree: usize,
    pub nodes: usize,
}

impl Detail {
    pub fn is_valid(self) -> bool {
        self.degree <= HIGHEST_DEGREE
            && (BLOCK..=MOST_NODES).contains(&self.nodes)
            && self.nodes.is_multiple_of(BLOCK)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Resolution {
    pub rungs: Rungs,
    /// The thickness of every shell. Spheres with a smaller gap are linked.
    pub width: f64,
    /// That of a charged wall's [`Claim`].
    pub recess: f64,
    /// The degree of the multipoles that pass through the grid, and of shells without links.
    pub degree: usize,
    /// In a slit the last is that of an even grid with the step that it has among the spheres.
    pub shape: [usize; 3],
}

impl Resolution {
    pub fn new(lengths: [f64; 3], background: &Background, rungs: Rungs, width: f64) -> Self {
        let [smallest, largest] = background.radii;
        // The window must fit in the smallest shell, span the change of the shares, and not be
        // so many screening lengths wide that its own field drowns that of the neighbours.
        let half_width = (smallest + width)
            .min(2.0 * width)
            .min(WIDEST / background.k);
        let step = half_width / STEPS[rungs.of(Control::Spacing)];
        let across = step * (STEPS[0] * background.surroundings.spot_step / half_width).min(1.0);
        // Thin shells mean close neighbours, whose fields vary quickly with the angle.
        // The response of weak layers varies less.
        let strength =
            (background.kinds.iter()).fold(0.0, |most, kind| kind.layer_drop.abs().max(most));
        let thinness = (0.4 + 0.8 * largest / width) * (0.75 + 0.08 * strength).min(1.0);
        let thinness = thinness.clamp(1.0, 3.0);
        let rung = rungs.of(Control::Degree);
        Self {
            rungs,
            width,
            recess: RECESS * width.min(largest),
            degree: ((3.0 * thinness + 2.0 * rung as f64 * thinness.sqrt()).round() as usize)
                .min(HIGHEST_GRID_DEGREE + 1 + rung - RUNGS),
            shape: [0, 1, 2].map(|axis| fast_size(lengths[axis] / [across, across, step][axis])),
        }
    }

    pub fn is_valid(&self) -> bool {
        self.rungs.is_valid()
            && self.degree <= HIGHEST_GRID_DEGREE
            && self.width.is_normal()
            && self.width > 0.0
            && self.recess > 0.0
            && !self.shape.contains(&0)
    }

    /// Whether it has the shells of `other`, and no lower rung.
    pub fn refines(&self, other: &Self) -> bool {
        self.width == other.width && (0..4).all(|at| self.rungs.0[at] >= other.rungs.0[at])
    }

    /// The largest step of the grid.
    pub fn step(&self, lengths: [f64; 3]) -> f64 {
        (0..3)
            .map(|axis| lengths[axis] / self.shape[axis] as f64)
            .fold(0.0, f64::max)
    }

    /// The half width of a window, unless its shell is smaller.
    pub fn window_width(&self, lengths: [f64; 3]) -> f64 {
        1.3 * STEPS[self.rungs.of(Control::Spacing)] * self.step(lengths)
    }

    pub fn claim(&self) -> Claim {
        Claim {
            width: self.width,
            recess: self.recess,
        }
    }

    /// How the planes of a slit lie, for its spheres where they are now.
    pub fn strata(&self, problem: &Problem, background: &Background) -> Strata {
        let step = problem.cell.lengths()[2] / self.shape[2] as f64;
        let grading = GRADING * STEPS[self.rungs.of(Control::Spacing)];
        Strata::new(
            problem,
            self.width,
            step,
            grading,
            background.surroundings.layers,
        )
    }

    /// The highest order that a link passes on.
    pub fn orders(&self) -> usize {
        (2 + self.rungs.of(Control::Links)).min(HIGHEST_ORDER)
    }

    /// Below this gap two spheres are in contact: their degree rises no further, and the exact
    /// pair solver supplies what it leaves out.
    pub fn contact_gap(&self, radii: [f64; 2]) -> f64 {
        (0.25 * radii[0].max(radii[1])).min(self.width)
    }

    /// The resolution of each shell.
    pub fn details(&self, background: &Background, near: &[Vec<Neighbour>]) -> Vec<Detail> {
        let kind = |sphere: usize| &background.kinds[background.kind_of[sphere]];
        let weight = |near: &[Neighbour]| -> f64 {
            let force = |gap: f64| (-background.k * gap).exp() / gap.max(PINCHED.1 * self.width);
            let overlaps = near.iter().filter(|other| other.gap < 2.0 * self.width);
            overlaps.map(|other| force(other.gap).powi(2)).sum()
        };
        let weights: Vec<f64> = near.iter().map(|near| weight(near)).collect();
        let prominent = PROMINENT * weights.iter().sum::<f64>();
        let detail = |(sphere, near): (usize, &Vec<Neighbour>)| {
            let needs = near.iter().filter_map(|other| {
                // A charged wall is linked from twice as far as the image in it, and asks the same.
                let surroundings = &background.surroundings;
                let wall =
                    (surroundings.walls.behind(other.image)).filter(|_| other.sphere == sphere);
                let (reach, drop) = wall.map_or((1.0, 0.0), |wall| (2.0, surroundings.drops[wall]));
                (other.gap < reach * self.width)
                    .then(|| self.need(kind(sphere), kind(other.sphere), other.gap, drop))
            });
            let degree = needs.reduce(f64::max).map_or(self.degree, |need| {
                offered_degree(need * LINK_FACTORS[self.rungs.of(Control::Links)]).max(self.degree)
            });
            // A high degree means a narrow gap, which the radial nodes must resolve too.
            let is_pinched = near.iter().any(|other| {
                let [own, others] =
                    [sphere, other.sphere].map(|sphere| kind(sphere).layer_drop.abs());
                let (excess, growth) = if weights[sphere] > prominent {
                    (
                        own.max(others) - PINCHED_IF_PROMINENT.0,
                        PINCHED_IF_PROMINENT.1,
                    )
                } else {
                    (own - PINCHED.0, 0.0)
                };
                excess > 0.0 && other.gap < (PINCHED.1 + growth * excess).min(1.0) * self.width
            });
            let more = ((degree - self.degree) / 10).max(usize::from(is_pinched));
            let blocks = 1 + self.rungs.of(Control::Nodes) + more;
            Detail {
                degree,
                nodes: (blocks * BLOCK).min(MOST_NODES),
            }
        };
        near.iter().enumerate().map(detail).collect()
    }

    /// The degree that a neighbour asks of `this` sphere on the first rung. The two constants give
    /// 0.2 to 0.5% in crowded fluids and crystals whose layers hold from 1 to 6 kT/e.
    fn need(&self, this: &Kind, that: &Kind, gap: f64, wall_drop: f64) -> f64 {
        let contact = self.contact_gap([this.radius, that.radius]);
        let is_contact = gap < contact;
        let gap = gap.max(contact.min(0.5 * this.radius));
        let curvature = this.radius.recip() + that.radius.recip();
        // The gap doubles within this angle from the line of centres.
        let angle = (2.0 * gap / curvature).sqrt().min(2.0 * that.radius + gap) / this.radius;
        // Strong double layers have sharper features than their geometry alone.
        let drops = [this.layer_drop, that.layer_drop, wall_drop];
        let strength = (drops.iter().fold(0.0, |most, drop| drop.abs().max(most))).min(6.0);
        let need = ((2.5 + 0.85 * strength) / angle + 0.5).min(HIGHEST_FIRST_DEGREE);
        // At a contact the error falls slowly, so the next rung must be a whole factor higher.
        if is_contact {
            offered_degree(need) as f64
        } else {
            need
        }
    }
}
