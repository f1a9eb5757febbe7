//! The correlated ions against ψ, as splines, since an iteration at every grid point is too slow.
//!
//! One quintic spline gives Π, g and g′, so each is exactly the derivative of the last. Each sign
//! of ψ has its own, which starts at zero, so that a weak field loses no digits.

use super::functional::{Functional, State};

/// Intervals in one unit of zψ. The error of g falls as the fifth power, and is then below 1e-9.
const INTERVALS_PER_UNIT: f64 = 32.0;
/// The |zψ| that the table reaches. A surface at κa = 0.01 stays below it.
const REACH: f64 = 20.0;
/// Bounds the table where the valencies are very unequal.
const MOST_INTERVALS: f64 = 4096.0;

pub(super) struct Table {
    /// Intervals in one unit of ψ.
    scale: f64,
    species: usize,
    reservoir_pressure: f64,
    /// For positive and for negative ψ.
    sides: [Side; 2],
}

#[derive(Default)]
struct Side {
    /// For each interval, Π as a polynomial in the share of it, from the lowest power.
    pressures: Vec<[f64; 6]>,
    /// For each node and species, the density and its slope by that share.
    densities: Vec<[f64; 2]>,
}

impl Table {
    pub fn new(functional: &Functional, has_salt: bool) -> Option<Self> {
        let scale = INTERVALS_PER_UNIT * functional.largest_valency();
        let least = (functional.valencies().iter()).fold(f64::INFINITY, |z, v| v.abs().min(z));
        let intervals = (REACH * scale / least).min(MOST_INTERVALS) as u32;
        let mut origin = functional.state(0.0, None);
        let mut reservoir_pressure = 0.0;
        if has_salt {
            (origin.source, reservoir_pressure) = (0.0, origin.pressure);
        }
        let sides = [scale.recip(), -scale.recip()].map(|step| {
            let mut side = Side::default();
            side.push_densities(&origin, step);
            let mut last = None;
            for node in 1..=intervals {
                let from = last.as_ref().unwrap_or(&origin);
                let to = functional.state(f64::from(node) * step, Some(from));
                (side.pressures).push(quintic(from, &to, step, reservoir_pressure));
                side.push_densities(&to, step);
                last = Some(to);
            }
            side
        });
        let is_finite = |side: &Side| side.pressures.iter().flatten().all(|c| c.is_finite());
        sides.iter().all(is_finite).then_some(Self {
            scale,
            species: functional.valencies().len(),
            reservoir_pressure,
            sides,
        })
    }

    pub fn reservoir_pressure(&self) -> f64 {
        self.reservoir_pressure
    }

    /// The side, the interval and the share of it. `None` beyond the table.
    #[inline]
    fn place(&self, potential: f64) -> Option<(&Side, usize, f64)> {
        let side = &self.sides[usize::from(potential.is_sign_negative())];
        let place = potential.abs() * self.scale;
        let interval = place as u32;
        ((interval as usize) < side.pressures.len())
            .then(|| (side, interval as usize, place - f64::from(interval)))
    }

    /// g and g′.
    #[inline]
    pub fn source(&self, potential: f64) -> Option<(f64, f64)> {
        let (side, interval, t) = self.place(potential)?;
        let [_, a, b, c, d, e] = side.pressures[interval];
        let first = a + t * (2.0 * b + t * (3.0 * c + t * (4.0 * d + t * 5.0 * e)));
        let second = 2.0 * b + t * (6.0 * c + t * (12.0 * d + t * 20.0 * e));
        Some((
            first * self.scale.copysign(potential),
            second * self.scale * self.scale,
        ))
    }

    pub fn pressure(&self, potential: f64) -> Option<f64> {
        let (side, interval, t) = self.place(potential)?;
        Some((side.pressures[interval].iter()).rfold(0.0, |sum, c| sum * t + c))
    }

    pub fn density(&self, species: usize, potential: f64) -> Option<f64> {
        let (side, interval, t) = self.place(potential)?;
        let [[start, first], [end, last]] =
            [interval, interval + 1].map(|node| side.densities[node * self.species + species]);
        let rise = end - start;
        let bend = (1.0 - t) * (first - rise) - t * (last - rise);
        Some(start + t * (rise + (1.0 - t) * bend))
    }
}

impl Side {
    fn push_densities(&mut self, state: &State, step: f64) {
        let densities = state.logs.iter().map(|log| log.exp());
        (self.densities)
            .extend((densities.zip(&state.rates)).map(|(n, rate)| [n, n * rate * step]));
    }
}

/// The polynomial that has the Π, g and g′ of two states a `step` apart, with Π measured from `zero`.
fn quintic(from: &State, to: &State, step: f64, zero: f64) -> [f64; 6] {
    let (first, second) = (from.source * step, 0.5 * from.slope * step * step);
    // What the parabola from the start misses at the end.
    let value = to.pressure - from.pressure - first - second;
    let slope = to.source * step - first - 2.0 * second;
    let bend = 0.5 * to.slope * step * step - second;
    [
        from.pressure - zero,
        first,
        second,
        10.0 * value - 4.0 * slope + bend,
        -15.0 * value + 7.0 * slope - 2.0 * bend,
        6.0 * value - 3.0 * slope + bend,
    ]
}
