//! A curve as columns of numbers, between whatever the instrument writes above and below them.

use super::{CurveOptions, CurvePoint, WaveUnit, choose};
use crate::error::quote;
use crate::lines::{split, words};
use crate::{ErrorKind, FileError, numbers};

/// Fewer rows of numbers beside a longer run of them are settings in a header or a footer.
const FEWEST_ROWS: usize = 4;

/// Rows of equally many numbers, with only comments and blank lines between them.
struct Block {
    /// The index of its first line, and one past that of its last.
    lines: std::ops::Range<usize>,
    rows: Vec<Vec<f64>>,
}

impl Block {
    fn width(&self) -> usize {
        self.rows[0].len()
    }
}

pub(super) fn read(
    text: &str,
    options: &CurveOptions,
) -> Result<(Vec<CurvePoint>, Option<WaveUnit>), FileError> {
    let text = text.replace("\r\n", "\n").replace('\u{2212}', "-");
    let lines: Vec<&str> = text
        .split(['\n', '\r'])
        .map(|line| line.trim_matches([' ', '\x1a']))
        .collect();
    let mut blocks = blocks(&lines);
    let longest = blocks.iter().max_by_key(|block| block.rows.len());
    let (most, width) = longest.map_or((0, 0), |block| (block.rows.len(), block.width()));
    blocks.retain(|block| block.width() == width && block.rows.len() >= FEWEST_ROWS.min(most));
    if let ([first, _, ..], None) = (&blocks[..], options.data_set) {
        let gap = (first.lines.end..lines.len()).find(|&line| !is_passed(lines[line]));
        let line = gap.unwrap_or(first.lines.end);
        let cause = format!(
            "{} is no row of {width} numbers, but more rows follow; mend or remove it, unless the file holds {} curves",
            quote(lines[line]),
            blocks.len()
        );
        let curves = blocks.len();
        return Err(FileError::at(
            line as u64 + 1,
            ErrorKind::WhichCurve { curves }.because(cause),
        ));
    }
    let block = choose(blocks, options)?;

    let header = (0..block.lines.start)
        .rev()
        .take(FEWEST_ROWS)
        .find_map(|line| {
            let names = names(lines[line]);
            let is_named = names.len() == width && names.iter().all(|name| cell(name).is_none());
            let has = |wanted| names.iter().any(|name| meaning(name) == Some(wanted));
            // A sentence about q may happen to have as many words as there are columns.
            (is_named && has(Meaning::Q) && (has(Meaning::Intensity) || has(Meaning::Error)))
                .then_some((line, names))
        });
    let places = match (&options.columns, &header) {
        (Some(places), _) => places.clone(),
        (None, Some((_, names))) => named_places(names),
        (None, None) => (0..width.min(4)).collect(),
    };
    if !(3..=4).contains(&places.len()) || places.iter().any(|&place| place >= width) {
        let cause = format!(
            "the rows have {width} columns, and those of q, I and its error are not all found"
        );
        return Err(FileError::at(
            block.lines.start as u64 + 1,
            ErrorKind::UnclearCurveColumns.because(cause),
        ));
    }
    let point = |row: &Vec<f64>| CurvePoint {
        q: row[places[0]],
        intensity: row[places[1]],
        error: row[places[2]],
        resolution: places.get(3).map_or(0.0, |&place| row[place]),
    };

    // Other columns of the header may repeat q in other units.
    let mut units = (header.as_ref()).map_or(Vec::new(), |(_, names)| {
        WaveUnit::after_q(&names[places[0]])
    });
    if units.is_empty() {
        let own = header.map(|(line, _)| line);
        let others =
            (0..lines.len()).filter(|line| Some(*line) != own && !block.lines.contains(line));
        units = others
            .flat_map(|line| WaveUnit::after_q(lines[line]))
            .collect();
    }
    units.dedup();
    let unit = units.first().copied().filter(|_| units.len() == 1);
    Ok((block.rows.iter().map(point).collect(), unit))
}

fn is_passed(line: &str) -> bool {
    line.trim().is_empty() || line.trim_start().starts_with(['#', '%', '!'])
}

/// A number, or NaN for what stands in place of one.
fn cell(word: &str) -> Option<f64> {
    let is_missing = || word.parse::<f64>().is_ok() || ["NA", "N/A", "-"].contains(&word);
    numbers::parse(word).or_else(|| is_missing().then_some(f64::NAN))
}

fn row(line: &str) -> Option<Vec<f64>> {
    let mut line = line.to_string();
    for (empty, marked) in [(",,", ",nan,"), (";;", ";nan;")] {
        line = line.replace(empty, marked).replace(empty, marked);
    }
    let cells: Vec<f64> = words(&line).into_iter().map(cell).collect::<Option<_>>()?;
    (cells.len() >= 2).then_some(cells)
}

fn blocks(lines: &[&str]) -> Vec<Block> {
    let (mut blocks, mut is_open) = (Vec::<Block>::new(), false);
    for (index, line) in lines
        .iter()
        .enumerate()
        .filter(|(_, line)| !is_passed(line))
    {
        let Some(row) = row(line) else {
            is_open = false;
            continue;
        };
        match blocks.last_mut() {
            Some(block) if is_open && block.width() == row.len() => {
                block.rows.push(row);
                block.lines.end = index + 1;
            }
            _ => blocks.push(Block {
                lines: index..index + 1,
                rows: vec![row],
            }),
        }
        is_open = true;
    }
    blocks
}

/// The cells of a header. Between spaces, a unit in brackets belongs to the name before it.
fn names(line: &str) -> Vec<String> {
    let line = line.trim_start_matches(['#', '%', '!', ' ']);
    let is_separator = |c| matches!(c, ',' | ';' | '\t' | '|');
    if line.contains(is_separator) {
        let cells = split(line, is_separator).filter(|cell| !cell.is_empty());
        return cells.map(String::from).collect();
    }
    let mut names: Vec<String> = Vec::new();
    for word in line.split_whitespace() {
        match names.last_mut() {
            Some(name) if word.starts_with(['(', '[']) => *name += word,
            _ => names.push(word.into()),
        }
    }
    names
}

#[derive(Clone, Copy, PartialEq)]
enum Meaning {
    Q,
    Intensity,
    Error,
    Resolution,
}

fn meaning(name: &str) -> Option<Meaning> {
    let name = name.to_lowercase().replace("(q)", "");
    let stem = name.split(['(', '[', '/']).next().unwrap_or_default();
    let letters: String = stem.chars().filter(|c| c.is_alphabetic()).collect();
    let is_spread = ["err", "sig", "dev", "std", "unc", "delta", "σ", "δ"]
        .iter()
        .any(|part| letters.contains(part));
    match letters.as_str() {
        "q" | "x" => Some(Meaning::Q),
        "i" | "iq" | "y" | "int" | "intensity" => Some(Meaning::Intensity),
        "di" | "diq" | "dy" | "e" | "sd" => Some(Meaning::Error),
        "dq" | "dx" | "resolution" | "qresolution" | "qres" => Some(Meaning::Resolution),
        _ if is_spread
            && (letters.starts_with('q') || letters.ends_with('q'))
            && !letters.ends_with("iq") =>
        {
            Some(Meaning::Resolution)
        }
        _ if is_spread => Some(Meaning::Error),
        _ if stem.starts_with("q_") || stem.starts_with("q ") => Some(Meaning::Q),
        _ => None,
    }
}

/// The places of q, I, its error and any resolution. An I or an error whose name is not known
/// stands in its usual place.
fn named_places(names: &[String]) -> Vec<usize> {
    let meanings: Vec<_> = names.iter().map(|name| meaning(name)).collect();
    let named = |wanted| meanings.iter().position(|&found| found == Some(wanted));
    let usual = |place: usize| (meanings.get(place) == Some(&None)).then_some(place);
    [
        named(Meaning::Q),
        named(Meaning::Intensity).or(usual(1)),
        named(Meaning::Error).or(usual(2)),
        named(Meaning::Resolution),
    ]
    .into_iter()
    .map_while(|place| place)
    .collect()
}
