//! The shape of the energy: which terms it has, before any has a coefficient.
//!
//! Sphere i sees its neighbours j, and the walls, through channels c with the moments
//!
//! ```text
//! A_clm = Σ_j R_c(j) Y_lm(r̂_ij),    R_c(j) = t_f(j) (1 − gap/cutoff)^p / r_ij
//! ```
//!
//! where t_f is a trait of j, such as the strength of its far field. A term is Σ_m A_alm A_blm, alone
//! or times a third A_c00, less what each neighbour would give it alone.

use serde::{Deserialize, Serialize};

use crate::harmonics::HIGHEST_DEGREE;
use crate::species::{MOST_TRAITS, Species};
use crate::splines::SPLINES;

pub const MOST_CHANNELS: usize = 16;
/// The traits by which a neighbour can be seen.
pub const FLAVOURS: usize = 2;
const HIGHEST_POWER: usize = 16;
/// A wall's field has no factor 1/r, so it reaches further.
pub const WALL_RANGE: f64 = 1.5;

/// What a sphere meets. It serves as an index.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Partner {
    Sphere,
    Wall,
}

pub const PARTNERS: [Partner; 2] = [Partner::Sphere, Partner::Wall];

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Channel {
    pub power: usize,
    pub flavour: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Term {
    pub channels: [usize; 2],
    pub degree: usize,
    pub factor: Option<usize>,
}

impl Term {
    #[inline(always)]
    pub fn shares_product_with(&self, other: &Self) -> bool {
        self.channels == other.channels && self.degree == other.degree
    }

    /// Its slope by the distance if one neighbour, with these R and dR/dr, is the only one.
    pub fn slope_alone(&self, radial: &Radial) -> f64 {
        let ([a, b], values, slopes) = (self.channels, &radial.values, &radial.slopes);
        let slope = slopes[a] * values[b] + values[a] * slopes[b];
        (self.factor).map_or(slope, |c| {
            slope * values[c] + values[a] * values[b] * slopes[c]
        })
    }
}

/// R and dR/dr of one neighbour in all channels.
#[derive(Clone, Copy, Default)]
pub struct Radial {
    pub values: [f64; MOST_CHANNELS],
    pub slopes: [f64; MOST_CHANNELS],
}

/// The coefficients are those of the splines between spheres, of those at walls, and of the terms.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Form {
    /// The gap between two spheres beyond which they do not see each other.
    pub cutoff: f64,
    /// How many traits the pair term depends on, and how many of its own sphere each other term.
    pub pair_traits: usize,
    pub own_traits: usize,
    pub wall_traits: usize,
    /// For spheres and for walls, each by rising power. Terms count through both.
    pub channels: [Vec<Channel>; 2],
    pub terms: Vec<Term>,
}

/// One size of the basis.
#[derive(Clone, Copy)]
pub struct Rung {
    pub degree: usize,
    /// For neighbours by their first trait, by their second, and for walls.
    pub powers: [&'static [usize]; 3],
    /// The powers that take part in terms of three moments, and those terms' highest degree.
    pub cubic: (&'static [usize], usize),
    /// As in [`Form`].
    pub traits: [usize; 2],
}

/// Each rung about halves the error of the one before on the laboratory systems that need it.
pub const LADDER: [Rung; 5] = [
    Rung {
        degree: 0,
        powers: [&[], &[], &[]],
        cubic: (&[], 0),
        traits: [3, 1],
    },
    Rung {
        degree: 1,
        powers: [&[2, 4], &[], &[2, 5]],
        cubic: (&[], 0),
        traits: [3, 2],
    },
    Rung {
        degree: 2,
        powers: [&[2, 4, 8], &[4], &[2, 4, 8]],
        cubic: (&[2, 4], 0),
        traits: [3, 2],
    },
    Rung {
        degree: 3,
        powers: [&[2, 3, 5, 8], &[3, 8], &[2, 3, 5, 8]],
        cubic: (&[2, 3, 5], 1),
        traits: [4, 2],
    },
    Rung {
        degree: 3,
        powers: [&[2, 3, 5, 8, 13], &[3, 8], &[2, 3, 5, 8]],
        cubic: (&[2, 3, 5, 8], 2),
        traits: [4, 3],
    },
];

impl Form {
    pub fn new(rung: &Rung, cutoff: f64, species: &Species) -> Self {
        let (traits, wall_traits) = (species.trait_count, species.wall_count());
        let sorted = |lists: &[&[usize]]| {
            let flavoured = lists.iter().enumerate().flat_map(|(flavour, powers)| {
                powers.iter().map(move |&power| Channel { power, flavour })
            });
            let mut channels: Vec<_> = flavoured.collect();
            channels.sort_by_key(|channel| channel.power);
            channels
        };
        let channels = [
            sorted(&rung.powers[..traits.min(FLAVOURS)]),
            sorted(&[rung.powers[2]; FLAVOURS][..wall_traits]),
        ];
        let (all, spheres) = (channels.concat(), channels[0].len());
        let is_cubic = |index: usize| {
            (index >= spheres || all[index].flavour == 0)
                && rung.cubic.0.contains(&all[index].power)
        };
        let mut terms = Vec::new();
        for degree in 0..=rung.degree {
            // The splines already hold all that depends on the walls alone.
            for (a, b) in (0..spheres).flat_map(|a| (a..all.len()).map(move |b| (a, b))) {
                let has_factors = degree <= rung.cubic.1 && is_cubic(a) && is_cubic(b);
                let factors = (0..all.len())
                    .filter(|&c| has_factors && is_cubic(c) && (degree > 0 || c >= b))
                    .map(Some);
                terms.extend([None].into_iter().chain(factors).map(|factor| Term {
                    channels: [a, b],
                    degree,
                    factor,
                }));
            }
        }
        Self {
            cutoff,
            pair_traits: rung.traits[0].min(traits),
            own_traits: rung.traits[1].min(traits),
            wall_traits,
            channels,
            terms,
        }
    }

    /// The same with the pair terms alone.
    pub fn pairs_alone(&self) -> Self {
        Self {
            channels: Default::default(),
            terms: Vec::new(),
            ..*self
        }
    }

    pub fn range(&self, partner: Partner) -> f64 {
        self.cutoff * [1.0, WALL_RANGE][partner as usize]
    }

    pub fn degree(&self) -> usize {
        self.terms.iter().map(|term| term.degree).max().unwrap_or(0)
    }

    pub fn channel_count(&self) -> usize {
        self.channels[0].len() + self.channels[1].len()
    }

    pub fn first_channel(&self, partner: Partner) -> usize {
        partner as usize * self.channels[0].len()
    }

    /// The coefficients of all splines. Those of the terms follow.
    pub fn pair_columns(&self) -> usize {
        let traits = self.pair_traits;
        (traits * (traits + 1) / 2 + traits * self.wall_traits) * SPLINES
    }

    pub fn columns(&self) -> usize {
        self.pair_columns() + self.terms.len() * self.own_traits
    }

    /// Visits each set of splines between a sphere and its partner: its first column and its weight.
    pub fn for_each_spline_set(
        &self,
        partner: Partner,
        [own, other]: [&[f64; MOST_TRAITS]; 2],
        mut visit: impl FnMut(usize, f64),
    ) {
        let traits = self.pair_traits;
        for b in 0..traits {
            match partner {
                Partner::Sphere => (0..=b).for_each(|a| {
                    let weight = 0.5 * (own[a] * other[b] + own[b] * other[a]);
                    visit((b * (b + 1) / 2 + a) * SPLINES, weight);
                }),
                Partner::Wall => (0..self.wall_traits).for_each(|wall| {
                    let set = traits * (traits + 1) / 2 + wall * traits + b;
                    visit(set * SPLINES, own[b] * other[wall]);
                }),
            }
        }
    }

    /// Of a partner with these `traits`, within range.
    pub fn radial(
        &self,
        partner: Partner,
        traits: &[f64; MOST_TRAITS],
        gap: f64,
        distance: f64,
    ) -> Radial {
        let (range, mut radial) = (self.range(partner), Radial::default());
        let near = 1.0 - gap / range;
        let channels = &self.channels[partner as usize];
        for (index, channel) in (self.first_channel(partner)..).zip(channels) {
            let lower = traits[channel.flavour] * near.powi(channel.power as i32 - 1) / distance;
            radial.values[index] = lower * near;
            radial.slopes[index] = -lower * (channel.power as f64 / range + near / distance);
        }
        radial
    }

    pub fn is_whole(&self) -> bool {
        let count = self.channel_count();
        let channels_are_whole = |channels: &Vec<Channel>| {
            channels.is_sorted_by_key(|channel| channel.power)
                && (channels.iter()).all(|channel| {
                    (2..=HIGHEST_POWER).contains(&channel.power) && channel.flavour < FLAVOURS
                })
        };
        let term_is_whole = |term: &Term| {
            term.degree <= HIGHEST_DEGREE
                && (term.channels.iter().chain(&term.factor)).all(|&channel| channel < count)
        };
        self.cutoff > 0.0
            && self.cutoff.is_normal()
            && (1..=MOST_TRAITS).contains(&self.pair_traits)
            && (1..=MOST_TRAITS).contains(&self.own_traits)
            && self.wall_traits <= FLAVOURS
            && count <= MOST_CHANNELS
            && self.channels.iter().all(channels_are_whole)
            && self.terms.iter().all(term_is_whole)
    }
}
