//! Axes: their range, their ticks and how those are written.

/// Beyond these, differences overflow or lose all digits.
const LARGEST: f64 = 1e300;
const SMALLEST: f64 = 1e-300;

/// A linear or logarithmic axis.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Scale {
    pub low: f64,
    pub high: f64,
    pub logarithmic: bool,
    /// Whether it counts something, and so has no ticks between whole numbers.
    pub whole: bool,
}

impl Scale {
    /// The scale that spans `values`. It is linear if none of them has a logarithm.
    pub fn spanning(values: impl Iterator<Item = f64> + Clone, logarithmic: bool) -> Self {
        let logarithmic = logarithmic
            && values
                .clone()
                .any(|value| (SMALLEST..LARGEST).contains(&value));
        let empty = Self {
            low: f64::INFINITY,
            high: f64::NEG_INFINITY,
            logarithmic,
            whole: false,
        };
        let Self { low, high, .. } =
            values
                .filter(|&value| empty.admits(value))
                .fold(empty, |scale, value| Self {
                    low: scale.low.min(value),
                    high: scale.high.max(value),
                    ..scale
                });
        let size = low.abs().max(high.abs());
        let (low, high) = match high - low {
            ..0.0 => (0.0, 1.0),
            _ if size < SMALLEST => (-1.0, 1.0),
            span if span < 1e-10 * size => (low - 0.1 * size, high + 0.1 * size),
            _ => (low, high),
        };
        Self { low, high, ..empty }
    }

    /// Whether `value` has a place on a scale of this kind.
    pub fn admits(self, value: f64) -> bool {
        value.abs() < LARGEST && (!self.logarithmic || value >= SMALLEST)
    }

    /// The same with a margin, so that markers stay clear of the frame. A scale from 0 keeps it.
    pub fn padded(self) -> Self {
        let low = if self.low == 0.0 {
            0.0
        } else {
            self.value_at(-0.04)
        };
        Self {
            low,
            high: self.value_at(1.04),
            ..self
        }
    }

    /// The same in another unit.
    pub fn times(self, factor: f64) -> Self {
        Self::spanning(
            [self.low * factor, self.high * factor].into_iter(),
            self.logarithmic,
        )
    }

    /// Where `value` lies, from 0 at the low end to 1 at the high end.
    pub fn fraction(self, value: f64) -> f64 {
        let warp = |value: f64| {
            if self.logarithmic {
                value.max(SMALLEST).ln()
            } else {
                value
            }
        };
        ((warp(value) - warp(self.low)) / (warp(self.high) - warp(self.low))).clamp(0.0, 1.0)
    }

    pub fn value_at(self, fraction: f64) -> f64 {
        match self.logarithmic {
            true => (self.low.ln() + fraction * (self.high.ln() - self.low.ln()))
                .exp()
                .clamp(SMALLEST, LARGEST),
            false => self.low + fraction * (self.high - self.low),
        }
    }

    /// Round values, about three to eight of them.
    pub fn ticks(self) -> Vec<f64> {
        let inside = |tick: &f64| {
            (self.low - 1e-12 * self.low.abs()..=self.high + 1e-12 * self.high.abs()).contains(tick)
        };
        if self.logarithmic && self.high > 5.0 * self.low {
            let (first, last) = (
                self.low.log10().floor() as i32,
                self.high.log10().ceil() as i32,
            );
            let decades = self.high.log10() - self.low.log10();
            let stride = (decades / 8.0).ceil() as i32;
            let digits: &[i32] = if decades < 3.0 { &[1, 2, 5] } else { &[1] };
            let powers = (first..=last).filter(|power| power % stride == 0);
            return powers
                .flat_map(|power| {
                    digits
                        .iter()
                        .map(move |&digit| decimal(digit.into(), power))
                })
                .filter(inside)
                .collect();
        }
        let rough = ((self.high - self.low) / 7.5).max(if self.whole { 1.0 } else { 0.0 });
        let power = rough.log10().floor() as i32;
        let digit = [1, 2, 5]
            .into_iter()
            .find(|&digit| decimal(digit, power) >= rough)
            .unwrap_or(10);
        let first = (self.low / decimal(digit, power)).floor() as i64;
        (first..first + 10)
            .map(|multiple| decimal(multiple * digit, power))
            .filter(inside)
            .collect()
    }

    /// A tick as it is written: all plain, or all with powers of ten.
    pub fn label(self, value: f64) -> String {
        let largest = self.low.abs().max(self.high.abs());
        let smallest = if self.logarithmic { self.low } else { largest };
        let scientific = format!("{value:e}");
        let text = match scientific.split_once('e') {
            Some((digits, power)) if value != 0.0 && (smallest < 5e-4 || largest > 2e5) => {
                let raised = |c: char| {
                    c.to_digit(10)
                        .and_then(|digit| "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().nth(digit as usize))
                        .unwrap_or('⁻')
                };
                let power: String = power.chars().map(raised).collect();
                if digits == "1" {
                    format!("10{power}")
                } else {
                    format!("{digits}×10{power}")
                }
            }
            _ => value.to_string(),
        };
        text.replace('-', "−")
    }
}

/// The double nearest to `digits` × 10^`power`, which prints as exactly that.
fn decimal(digits: i64, power: i32) -> f64 {
    format!("{digits}e{power}").parse().unwrap_or(0.0)
}
