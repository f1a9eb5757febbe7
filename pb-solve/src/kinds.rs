//! Which spheres are of the same kind.

use std::collections::HashMap;

use serde::{Deserialize, Serialize};

use crate::surface::Condition;
use crate::{Problem, Surface};

/// Two spheres, or two walls, are of one kind if their signatures are equal: they have the same
/// radius, and their surfaces agree to the last bit at several potentials.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Signature {
    radius: Option<u64>,
    held: bool,
    values: [u64; 3],
}

impl Signature {
    /// Of a sphere, or without a `radius` of a wall.
    pub fn new(radius: Option<f64>, surface: &dyn Surface) -> Self {
        let conditions = [-3.0, 0.0, 3.0].map(|potential| surface.condition(potential));
        Self {
            radius: radius.map(f64::to_bits),
            held: matches!(conditions[0], Condition::Potential(_)),
            values: conditions.map(|condition| {
                let (Condition::Charge { density: value, .. } | Condition::Potential(value)) =
                    condition;
                value.to_bits()
            }),
        }
    }

    /// Whether the surface's potential is held.
    pub fn is_held(&self) -> bool {
        self.held
    }

    /// The held potential, or else the charge densities at the potentials −3, 0 and 3.
    pub fn values(&self) -> [f64; 3] {
        self.values.map(f64::from_bits)
    }
}

/// The bodies of one kind.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Kind {
    /// What they share.
    pub signature: Signature,
    /// The index of the first.
    pub first: usize,
    /// How many there are.
    pub count: usize,
}

/// Bodies sorted by their [`Signature`].
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Kinds {
    /// The kinds, in the order in which they first appear.
    pub kinds: Vec<Kind>,
    /// For each body, an index into `kinds`.
    pub kind_of: Vec<usize>,
}

impl Kinds {
    /// Whether `signatures` are those that were sorted.
    pub fn fit(&self, signatures: impl IntoIterator<Item = Signature>) -> bool {
        (self.kind_of.iter().map(|&kind| self.kinds[kind].signature)).eq(signatures)
    }
}

impl FromIterator<Signature> for Kinds {
    fn from_iter<I: IntoIterator<Item = Signature>>(signatures: I) -> Self {
        let (mut known, mut sorted) = (HashMap::new(), Self::default());
        for (first, signature) in signatures.into_iter().enumerate() {
            let kind = *known.entry(signature).or_insert(sorted.kinds.len());
            if kind == sorted.kinds.len() {
                sorted.kinds.push(Kind {
                    signature,
                    first,
                    count: 0,
                });
            }
            sorted.kinds[kind].count += 1;
            sorted.kind_of.push(kind);
        }
        sorted
    }
}

impl Problem {
    /// The radius and the surface of each sphere, and then of each wall that exists.
    pub fn bodies(&self) -> impl Iterator<Item = (Option<f64>, &std::sync::Arc<dyn Surface>)> {
        let radii = self.spheres.iter().map(|sphere| Some(sphere.radius));
        let walls = self.walls.iter().filter(|_| self.cell.is_slit());
        radii
            .zip(&self.surfaces)
            .chain(walls.map(|wall| (None, wall)))
    }

    /// The signature of each of the [`bodies`](Self::bodies). Collect them into [`Kinds`].
    #[doc(hidden)]
    pub fn signatures(&self) -> impl Iterator<Item = Signature> {
        (self.bodies()).map(|(radius, surface)| Signature::new(radius, surface.as_ref()))
    }
}
