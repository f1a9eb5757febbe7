//! Reads a number with a unit, such as `0.89 mPa s` or `2 sites/nm^2`, into SI.

use super::{AVOGADRO, Dimension, ELEMENTARY_CHARGE};

/// Powers of length, energy, time, charge and temperature.
pub(super) type Exponents = [i32; 5];

const ZERO_CELSIUS: f64 = 273.15;

/// Units that take a prefix. A mole is a pure number.
const SYMBOLS: [(&str, f64, Exponents); 17] = [
    ("m", 1.0, [1, 0, 0, 0, 0]),
    ("s", 1.0, [0, 0, 1, 0, 0]),
    ("J", 1.0, [0, 1, 0, 0, 0]),
    ("eV", ELEMENTARY_CHARGE, [0, 1, 0, 0, 0]),
    ("N", 1.0, [-1, 1, 0, 0, 0]),
    ("Pa", 1.0, [-3, 1, 0, 0, 0]),
    ("Pas", 1.0, [-3, 1, 1, 0, 0]),
    ("bar", 1e5, [-3, 1, 0, 0, 0]),
    ("P", 0.1, [-3, 1, 1, 0, 0]),
    ("V", 1.0, [0, 1, 0, -1, 0]),
    ("C", 1.0, [0, 0, 0, 1, 0]),
    ("F", 1.0, [0, -1, 0, 2, 0]),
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
pub fn parse_number(text: &str) -> Option<f64> {
    let plain = text
        .trim()
        .replace(['d', 'D'], "e")
        .replace('\u{2212}', "-");
    plain.parse().ok().filter(|number: &f64| number.is_finite())
}

/// The longest number with which `text` begins, and the rest.
pub fn split_measure(text: &str) -> Option<(f64, &str)> {
    (text
        .char_indices()
        .take(64)
        .map(|(end, _)| text.split_at(end)))
    .filter_map(|(number, unit)| Some((parse_number(number)?, unit.trim())))
    .last()
}

/// A number alone, or followed by the reduced unit `symbol`. In `21/a` the 1 is the number's.
pub(super) fn parse_reduced(text: &str, symbol: &str) -> Option<f64> {
    parse_number(text).or_else(|| {
        let (number, unit) = split_measure(text.trim())?;
        let plain = |unit: &str| {
            plain(unit)
                .replace(char::is_whitespace, "")
                .replace('^', "")
        };
        let (unit, symbol) = (plain(unit), plain(symbol));
        let inverse = symbol.strip_prefix("1/").is_some_and(|below| {
            let power = below.strip_prefix('a').filter(|power| !power.is_empty());
            unit == format!("/{below}") || unit == format!("a-{}", power.unwrap_or("1"))
        });
        (unit == symbol || inverse).then_some(number)
    })
}

/// `unit` with ASCII for its typeset powers, signs and degrees, and without brackets.
fn plain(unit: &str) -> String {
    let letter = |c| match c {
        '\u{2212}' | '\u{2013}' | '\u{2010}' | '\u{2011}' | '⁻' => Some('-'),
        '¹' => Some('1'),
        '²' => Some('2'),
        '³' => Some('3'),
        '₀' => Some('0'),
        '\u{ba}' | '\u{2da}' => Some('°'),
        '(' | ')' | '{' | '}' => None,
        other => Some(other),
    };
    unit.replace("**", "^").chars().filter_map(letter).collect()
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
    let unit = plain(unit);
    if matches!(
        &*unit.replace(char::is_whitespace, ""),
        "°C" | "degC" | "℃" | "celsius" | "Celsius"
    ) {
        return Ok(Measure {
            value: number + ZERO_CELSIUS,
            exponents: [0, 0, 0, 0, 1],
        });
    }
    for (part, factors) in unit.split('/').enumerate() {
        let separator = |c: char| c.is_whitespace() || "*·⋅.".contains(c);
        // Any other 1 is the stray end of a number, as in `0.5.1 nm`.
        if part == 0 && factors.trim() == "1" {
            continue;
        }
        for factor in factors.split(separator).filter(|factor| !factor.is_empty()) {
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

/// A symbol with its prefix and power, such as `nm^-2` or `m3`.
fn parse_factor(factor: &str) -> Option<(f64, Exponents, i32)> {
    let end = factor.find(|c| "^-123".contains(c)).unwrap_or(factor.len());
    let (name, power) = factor.split_at(end);
    let power = match power.trim_start_matches('^') {
        "" | "1" => 1,
        "2" => 2,
        "3" => 3,
        "-1" => -1,
        "-2" => -2,
        "-3" => -3,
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
            ("0.89 mPas", 8.9e-4, [-3, 1, 1, 0, 0]),
            ("25 ºC", 298.15, [0, 0, 0, 0, 1]),
            ("25˚ C", 298.15, [0, 0, 0, 0, 1]),
            ("1e-4 mol dm−3", 6.022_140_76e22, [-3, 0, 0, 0, 0]),
            ("1e-4 mol dm⁻³", 6.022_140_76e22, [-3, 0, 0, 0, 0]),
            ("0.1 mol m^{–3}", 6.022_140_76e22, [-3, 0, 0, 0, 0]),
            ("0.1 mol/m**3", 6.022_140_76e22, [-3, 0, 0, 0, 0]),
            ("0.031/nm", 3.1e7, [-1, 0, 0, 0, 0]),
            ("10 us", 1e-5, [0, 0, 1, 0, 0]),
            ("25 °C", 298.15, [0, 0, 0, 0, 1]),
            ("0.03 1/nm", 3e7, [-1, 0, 0, 0, 0]),
            ("0.03 /nm", 3e7, [-1, 0, 0, 0, 0]),
            ("8 sites/nm²", 8e18, [-2, 0, 0, 0, 0]),
            ("−2 uC/cm2", -0.02, [-2, 0, 0, 1, 0]),
            ("-3e/nm^2", -0.480_652_990_2, [-2, 0, 0, 1, 0]),
            ("290 µF/cm²", 2.9, [-2, -1, 0, 2, 0]),
            ("4 pN/um", 4e-6, [-2, 1, 0, 0, 0]),
        ] {
            let measure = parse_measure(text).unwrap();
            assert!((measure.value / value - 1.0).abs() < 1e-12, "{text}");
            assert_eq!(measure.exponents, exponents, "{text}");
        }
    }

    #[test]
    fn a_reduced_unit_takes_no_digit_from_its_number() {
        for (text, symbol, value) in [
            ("1.1/a", "1/a", Some(1.1)),
            ("21/a", "1/a", Some(21.0)),
            ("2 1/a", "1/a", Some(2.0)),
            ("1e-1 / a", "1/a", Some(0.1)),
            ("1.5 a⁻¹", "1/a", Some(1.5)),
            ("0.31/a²", "1/a²", Some(0.31)),
            ("11/a^3", "1/a³", Some(11.0)),
            ("-21e/a²", "e/a²", Some(-21.0)),
            ("0.1 a²/D₀", "a²/D₀", Some(0.1)),
            ("2.5D₀/a", "D₀/a", Some(2.5)),
            ("3a", "a", Some(3.0)),
            ("3/a", "a", None),
            ("3/a²", "1/a", None),
        ] {
            assert_eq!(parse_reduced(text, symbol), value, "{text}");
        }
    }

    #[test]
    fn what_is_no_measure_is_named() {
        for (text, cause) in [
            ("nm", "not a number"),
            ("0,1 mM", "comma"),
            ("3 furlong", "`furlong`"),
            ("1 000 nm", "`000`"),
            ("0.5.1 nm", "`1`"),
            ("1e308 km", "too large"),
        ] {
            assert!(parse_measure(text).unwrap_err().contains(cause), "{text}");
        }
    }
}
