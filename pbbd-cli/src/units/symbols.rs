//! Reads a number with a unit, such as `0.89 mPa s` or `2 sites/nm^2`, into SI.

use super::{AVOGADRO, Dimension, ELEMENTARY_CHARGE};

/// Powers of length, energy, time, charge and temperature.
type Exponents = [i32; 5];

const ZERO_CELSIUS: f64 = 273.15;

/// Units that take a prefix. A mole is a pure number.
const SYMBOLS: [(&str, f64, Exponents); 15] = [
    ("m", 1.0, [1, 0, 0, 0, 0]),
    ("s", 1.0, [0, 0, 1, 0, 0]),
    ("J", 1.0, [0, 1, 0, 0, 0]),
    ("eV", ELEMENTARY_CHARGE, [0, 1, 0, 0, 0]),
    ("N", 1.0, [-1, 1, 0, 0, 0]),
    ("Pa", 1.0, [-3, 1, 0, 0, 0]),
    ("bar", 1e5, [-3, 1, 0, 0, 0]),
    ("P", 0.1, [-3, 1, 1, 0, 0]),
    ("V", 1.0, [0, 1, 0, -1, 0]),
    ("C", 1.0, [0, 0, 0, 1, 0]),
    ("K", 1.0, [0, 0, 0, 0, 1]),
    ("mol", AVOGADRO, [0; 5]),
    ("M", 1e3 * AVOGADRO, [-3, 0, 0, 0, 0]),
    ("L", 1e-3, [3, 0, 0, 0, 0]),
    ("l", 1e-3, [3, 0, 0, 0, 0]),
];

const PREFIXES: [(&str, f64); 13] = [
    ("", 1.0),
    ("k", 1e3),
    ("d", 1e-1),
    ("c", 1e-2),
    ("m", 1e-3),
    ("u", 1e-6),
    ("\u{b5}", 1e-6),
    ("\u{3bc}", 1e-6),
    ("n", 1e-9),
    ("p", 1e-12),
    ("f", 1e-15),
    ("a", 1e-18),
    ("z", 1e-21),
];

/// A value in SI.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Measure {
    pub value: f64,
    pub exponents: Exponents,
}

impl Measure {
    pub fn is(&self, dimension: Dimension) -> bool {
        self.exponents[..4] == dimension.exponents() && self.exponents[4] == 0
    }
}

/// A finite number, in which Fortran's `D` may stand for `e`, and a typeset minus for `-`.
pub(crate) fn parse_number(text: &str) -> Option<f64> {
    let plain = text
        .trim()
        .replace(['d', 'D'], "e")
        .replace('\u{2212}', "-");
    plain.parse().ok().filter(|number: &f64| number.is_finite())
}

/// The longest number with which `text` begins, and the rest.
pub(crate) fn split_measure(text: &str) -> Option<(f64, &str)> {
    (text
        .char_indices()
        .take(64)
        .map(|(end, _)| text.split_at(end)))
    .filter_map(|(number, unit)| Some((parse_number(number)?, unit.trim())))
    .last()
}

/// Reads a number followed by a unit.
pub(crate) fn parse_measure(text: &str) -> Result<Measure, String> {
    let whole = text.trim();
    let text = crate::text::excerpt(whole);
    let (number, unit) = (split_measure(whole).filter(|_| whole.len() < 100))
        .ok_or_else(|| format!("`{text}` is not a number with a unit"))?;
    if unit.starts_with(',') {
        return Err(format!(
            "`{text}` has a comma in its number, where a decimal point belongs"
        ));
    }
    let mut measure = Measure {
        value: number,
        exponents: [0; 5],
    };
    if matches!(unit, "°C" | "degC" | "℃") {
        return Ok(Measure {
            value: number + ZERO_CELSIUS,
            exponents: [0, 0, 0, 0, 1],
        });
    }
    for (part, factors) in unit.split('/').enumerate() {
        let separator = |c: char| c.is_whitespace() || "*·⋅.".contains(c);
        for factor in factors
            .split(separator)
            .filter(|factor| !matches!(*factor, "" | "1"))
        {
            let (size, exponents, power) =
                parse_factor(factor).ok_or_else(|| format!("`{factor}` is not a known unit"))?;
            let power = if part == 0 { power } else { -power };
            measure.value *= size.powi(power);
            for (sum, exponent) in measure.exponents.iter_mut().zip(exponents) {
                *sum += exponent * power;
            }
        }
    }
    match measure.value.is_finite() {
        true => Ok(measure),
        false => Err(format!("`{text}` is too large")),
    }
}

/// A symbol with its prefix and power, such as `nm^-2` or `m³`.
fn parse_factor(factor: &str) -> Option<(f64, Exponents, i32)> {
    let end = factor
        .find(|c| "^-⁻123¹²³".contains(c))
        .unwrap_or(factor.len());
    let (name, power) = factor.split_at(end);
    let power = match power.trim_start_matches('^') {
        "" | "1" | "¹" => 1,
        "2" | "²" => 2,
        "3" | "³" => 3,
        "-1" | "⁻¹" => -1,
        "-2" | "⁻²" => -2,
        "-3" | "⁻³" => -3,
        _ => return None,
    };
    let (size, exponents) = match name {
        "e" => (ELEMENTARY_CHARGE, [0, 0, 0, 1, 0]),
        "\u{c5}" | "\u{212b}" | "angstrom" => (1e-10, [1, 0, 0, 0, 0]),
        "micron" => (1e-6, [1, 0, 0, 0, 0]),
        "min" => (60.0, [0, 0, 1, 0, 0]),
        "sites" => (1.0, [0; 5]),
        _ => PREFIXES.iter().find_map(|(prefix, scale)| {
            let rest = name.strip_prefix(prefix)?;
            let (_, size, exponents) = SYMBOLS.iter().find(|symbol| symbol.0 == rest)?;
            Some((scale * size, *exponents))
        })?,
    };
    Some((size, exponents, power))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn units_are_read_as_people_write_them() {
        for (text, value, exponents) in [
            ("50 nm", 5e-8, [1, 0, 0, 0, 0]),
            ("0.05µm", 5e-8, [1, 0, 0, 0, 0]),
            ("5.0D+2 Å", 5e-8, [1, 0, 0, 0, 0]),
            ("0.1 mM", 6.022_140_76e22, [-3, 0, 0, 0, 0]),
            ("1e-4 mol/L", 6.022_140_76e22, [-3, 0, 0, 0, 0]),
            ("0.1 mol m^-3", 6.022_140_76e22, [-3, 0, 0, 0, 0]),
            ("0.89 mPa s", 8.9e-4, [-3, 1, 1, 0, 0]),
            ("0.89 mPa·s", 8.9e-4, [-3, 1, 1, 0, 0]),
            ("0.89 cP", 8.9e-4, [-3, 1, 1, 0, 0]),
            ("10 us", 1e-5, [0, 0, 1, 0, 0]),
            ("25 °C", 298.15, [0, 0, 0, 0, 1]),
            ("0.03 1/nm", 3e7, [-1, 0, 0, 0, 0]),
            ("0.03 /nm", 3e7, [-1, 0, 0, 0, 0]),
            ("8 sites/nm²", 8e18, [-2, 0, 0, 0, 0]),
            ("−2 uC/cm2", -0.02, [-2, 0, 0, 1, 0]),
            ("-3e/nm^2", -0.480_652_990_2, [-2, 0, 0, 1, 0]),
            ("4 pN/um", 4e-6, [-2, 1, 0, 0, 0]),
        ] {
            let measure = parse_measure(text).unwrap();
            assert!((measure.value / value - 1.0).abs() < 1e-12, "{text}");
            assert_eq!(measure.exponents, exponents, "{text}");
        }
    }

    #[test]
    fn what_is_no_measure_is_named() {
        for (text, cause) in [
            ("nm", "not a number"),
            ("0,1 mM", "comma"),
            ("3 furlong", "`furlong`"),
            ("1 000 nm", "`000`"),
            ("1e308 km", "too large"),
        ] {
            assert!(parse_measure(text).unwrap_err().contains(cause), "{text}");
        }
    }
}
