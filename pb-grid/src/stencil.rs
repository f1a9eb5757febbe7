//! Finite-difference weights on evenly spaced nodes.

use std::ops::RangeInclusive;

/// The power of the spacing with which the error of a difference operator falls.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Order {
    /// Three points a direction.
    Second,
    /// Five points a direction.
    Fourth,
    /// Seven points a direction.
    Sixth,
}

impl Order {
    /// The order that is the number `power`, if there is one.
    pub fn from_power(power: usize) -> Option<Self> {
        [Self::Second, Self::Fourth, Self::Sixth]
            .into_iter()
            .find(|order| order.power() == power)
    }

    /// 2, 4 or 6.
    pub fn power(self) -> usize {
        match self {
            Self::Second => 2,
            Self::Fourth => 4,
            Self::Sixth => 6,
        }
    }

    /// How many nodes a central stencil reaches to each side.
    pub(crate) fn reach(self) -> isize {
        self.power() as isize / 2
    }

    /// The central stencil.
    pub(crate) fn central(self) -> Vec<Tap> {
        taps(-self.reach()..=self.reach())
    }
}

/// One node of a stencil, with its weights at unit spacing.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Tap {
    pub offset: isize,
    pub first: f64,
    pub second: f64,
}

/// The first and second derivatives at 0 of the polynomial through the nodes at `offsets`.
pub(crate) fn taps(offsets: RangeInclusive<isize>) -> Vec<Tap> {
    let tap = |offset: isize| {
        // The three lowest coefficients of this node's Lagrange polynomial.
        let mut terms = [1.0, 0.0, 0.0];
        for other in offsets.clone().filter(|&other| other != offset) {
            let (root, span) = (other as f64, (offset - other) as f64);
            terms = [
                -root * terms[0] / span,
                (terms[0] - root * terms[1]) / span,
                (terms[1] - root * terms[2]) / span,
            ];
        }
        Tap {
            offset,
            first: terms[1],
            second: 2.0 * terms[2],
        }
    };
    offsets.clone().map(tap).collect()
}
