//! The unit of a wave number, as instruments spell it.

/// A unit of q.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum WaveUnit {
    /// 1/Å.
    PerAngstrom,
    /// 1/nm.
    PerNanometre,
    /// 1/µm.
    PerMicrometre,
    /// 1/cm.
    PerCentimetre,
    /// 1/m.
    PerMetre,
}

impl WaveUnit {
    /// Reads `1/A`, `Å⁻¹`, `nm^-1`, `nm-1`, `1/angstrom` and their like. `1/a` is none of them.
    pub fn parse(text: &str) -> Option<Self> {
        let text = plain(text).replace(['(', ')', '[', ']', ' '], "");
        let length = (text.strip_prefix("1/").or(text.strip_prefix('/')))
            .or(text.strip_suffix("-1"))
            .or(text.strip_prefix("inv"))?;
        Some(match length.to_lowercase().as_str() {
            "a" if length == "A" => Self::PerAngstrom,
            "aa" | "ang" | "angs" | "angstrom" | "angstroms" | "angstroem" => Self::PerAngstrom,
            "nm" | "nanometer" | "nanometre" => Self::PerNanometre,
            "um" | "micron" => Self::PerMicrometre,
            "cm" => Self::PerCentimetre,
            "m" => Self::PerMetre,
            _ => return None,
        })
    }

    /// Its size in 1/m.
    pub fn per_metre(self) -> f64 {
        match self {
            Self::PerAngstrom => 1e10,
            Self::PerNanometre => 1e9,
            Self::PerMicrometre => 1e6,
            Self::PerCentimetre => 1e2,
            Self::PerMetre => 1.0,
        }
    }

    /// The units that follow a word `q` in `line`, as in `Q (1/A)`, `q_nm^-1` or `q is in 1/nm`.
    pub(super) fn after_q(line: &str) -> Vec<Self> {
        /// The words that may stand between.
        const REACH: usize = 3;
        let line = plain(line).replace("q/", "q ").replace("Q/", "Q ");
        let is_separator = |c: char| !(c.is_alphanumeric() || "/-".contains(c));
        let words: Vec<_> = line
            .split(is_separator)
            .filter(|word| !word.is_empty())
            .collect();
        let is_q = |word: &str| word.eq_ignore_ascii_case("q");
        (0..words.len())
            .filter(|&at| is_q(words[at]) && (at == 0 || words[at - 1] != "I"))
            .filter_map(|at| {
                let following = words[at + 1..].iter().take(REACH);
                (following.take_while(|&&word| word != "I")).find_map(|word| Self::parse(word))
            })
            // Those are the units of the intensity in the next column.
            .filter(|unit| !matches!(unit, Self::PerCentimetre | Self::PerMetre))
            .collect()
    }
}

/// `text` with ASCII for its typeset letters and powers, and without the marks of a power.
fn plain(text: &str) -> String {
    let letter = |c| match c {
        '\u{c5}' | '\u{212b}' => Some('A'),
        'ö' => Some('o'),
        '\u{b5}' | '\u{3bc}' => Some('u'),
        '⁻' | '\u{2212}' | '\u{2013}' => Some('-'),
        '¹' => Some('1'),
        '^' | '*' | '{' | '}' | '$' | '\\' | '\u{30a}' => None,
        other => Some(other),
    };
    let text: String = text.chars().filter_map(letter).collect();
    text.replace("(-1)", "-1")
}
