//! The frames of a table, whose rows may come in any order.

use std::collections::{BTreeMap, HashMap, VecDeque};
use std::path::{Path, PathBuf};

use super::Table;
use crate::columns::{agree_on_unit, length_unit};
use crate::error::quote;
use crate::numbers::{Numbers, parse, parse_whole};
use crate::reading::Source;
use crate::rows::Rows;
use crate::{ErrorKind, FileError, Frame, MAX_PARTICLES, ReadOptions, Warning, check_count};

/// What spreadsheets call a row that they add under a table.
const SUMMARY_WORDS: [&str; 4] = ["total", "sum", "mean", "average"];
/// Where frames are mixed, one pass over the file gathers so many rows, which take about 100 MB.
const ROWS_A_PASS: u64 = 1 << 20;

/// A frame's number or time, in the order of its value.
#[derive(Clone, Copy, PartialEq)]
struct Label(f64);

impl Eq for Label {}

impl Ord for Label {
    fn cmp(&self, other: &Self) -> std::cmp::Ordering {
        self.0.total_cmp(&other.0)
    }
}

impl PartialOrd for Label {
    fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
        Some(self.cmp(other))
    }
}

/// What one pass over all rows shows.
#[derive(Default)]
struct Survey {
    /// The column of the labels. A clock that shows no numbers is none.
    clock: Option<usize>,
    /// The number of rows of each frame.
    counts: BTreeMap<Label, u64>,
    /// Whether some row stands below one of a later frame.
    is_mixed: bool,
    unit: Option<String>,
    doubt: Option<Warning>,
}

impl Survey {
    fn of(mut table: Table) -> Result<Self, FileError> {
        let mut survey = Self {
            unit: table.columns.length_unit.clone(),
            ..Self::default()
        };
        let (mut first_time, mut second_time_line) = (None, None);
        let mut tracks = Tracks::default();
        while table.next_row()? {
            let (row, columns) = (table.row(), &table.columns);
            let cell = |column: Option<usize>| row.get(column?).copied();
            survey
                .check(&table, &row)
                .map_err(|cause| table.lines.error(cause))?;
            if let Some(clock) = &columns.clock
                && let Some(time) = cell(Some(clock.column))
            {
                if first_time.is_none() && (clock.name == "frame" || parse(time).is_some()) {
                    survey.clock = Some(clock.column);
                }
                if first_time.get_or_insert_with(|| time.to_owned()) != time {
                    second_time_line.get_or_insert(table.lines.number());
                }
            }
            tracks.note(cell(columns.track.or(columns.id)), table.lines.number());
            let label = survey.label(&table, &row)?;
            survey.is_mixed |= survey
                .counts
                .last_key_value()
                .is_some_and(|(last, _)| label < *last);
            let count = survey.counts.entry(label).or_default();
            *count += 1;
            check_count(*count).map_err(|cause| table.lines.error(cause))?;
            if survey.counts.len() > MAX_PARTICLES {
                return Err(ErrorKind::BeyondLimit.because(format!(
                    "the table has more than the limit of {MAX_PARTICLES} frames; cut out a part"
                )));
            }
        }

        if let (None, Some(_), Some((track, lines))) =
            (survey.clock, table.columns.track, tracks.repeated)
        {
            let cause = format!(
                "the track {track} stands on line {} too, so the table holds several frames",
                lines[0]
            );
            return Err(FileError::at(
                lines[1],
                ErrorKind::RepeatedTrack.because(cause),
            ));
        }
        if let (Some(clock), Some(line)) = (&table.columns.clock, second_time_line)
            && clock.name != "frame"
        {
            // A scanning microscope stamps each particle with a time of its own.
            let are_stamps =
                tracks.repeated.is_none() && survey.counts.values().all(|&count| count == 1);
            if (survey.clock.is_none() && clock.name != "t")
                || (survey.counts.len() > 1 && are_stamps)
            {
                return Err(FileError::at(
                    line,
                    ErrorKind::SeveralTimes.because("this row is of another time than the first"),
                ));
            }
            let is_guess =
                clock.name == "t" && survey.counts.len() > 1 && tracks.repeated.is_none();
            survey.doubt = is_guess.then_some(Warning::GuessedTime);
        }
        Ok(survey)
    }

    /// Refuses a row that spoils every frame.
    fn check(&mut self, table: &Table, row: &[&str]) -> Result<(), FileError> {
        let is_summary = |cell: &&&str| {
            SUMMARY_WORDS
                .iter()
                .any(|word| cell.eq_ignore_ascii_case(word))
        };
        if let Some(word) = row.iter().find(is_summary) {
            return Err(FileError::new(format!(
                "the row {} sums up the others and is no particle; remove it",
                quote(word)
            )));
        }
        let unit = table.columns.unit.and_then(|index| row.get(index));
        if let Some(unit) = unit.and_then(|cell| length_unit(&cell.to_lowercase())) {
            agree_on_unit(&mut self.unit, &unit)?;
        }
        if self.clock.is_some_and(|index| index >= row.len()) {
            return Err(ErrorKind::RowLength.because(format!(
                "the row {} ends before its frame",
                quote(table.lines.text())
            )));
        }
        table.columns.check_twins(row)
    }

    fn label(&self, table: &Table, row: &[&str]) -> Result<Label, FileError> {
        let Some(cell) = self.clock.and_then(|index| row.get(index)) else {
            return Ok(Label(0.0));
        };
        // The sum turns −0 into 0.
        parse(cell).map(|value| Label(value + 0.0)).ok_or_else(|| {
            table
                .lines
                .error(format!("the frame is {}; write a number", quote(cell)))
        })
    }
}

/// Looks for the first track that has two rows.
#[derive(Default)]
struct Tracks {
    lines: HashMap<i64, u64>,
    repeated: Option<(i64, [u64; 2])>,
}

impl Tracks {
    fn note(&mut self, cell: Option<&str>, line: u64) {
        // Trackers give −1, or nothing, to what they could not link.
        if self.repeated.is_none()
            && self.lines.len() < MAX_PARTICLES
            && let Some(track) = cell.and_then(parse_whole).filter(|&track| track >= 0)
        {
            self.repeated = self
                .lines
                .insert(track, line)
                .map(|first| (track, [first, line]));
        }
    }
}

pub(crate) struct Reader {
    path: PathBuf,
    survey: Survey,
    frames: u64,
    /// Whether the frames after the next are wanted too.
    read_ahead: bool,
    /// The frames that were gathered and have not been given out.
    gathered: VecDeque<(Label, Rows)>,
    /// Open after the last frame that was gathered, unless frames are mixed.
    table: Option<Table>,
}

impl Reader {
    pub fn open(path: &Path, options: &ReadOptions, read_ahead: bool) -> Result<Self, FileError> {
        let survey = Survey::of(Table::open(path, options)?)?;
        Ok(Self {
            path: path.into(),
            frames: survey.counts.len() as u64,
            survey,
            read_ahead,
            gathered: VecDeque::new(),
            table: None,
        })
    }

    /// Collects the rows of the next frame, and of more where each pass must cover the whole file.
    fn gather(&mut self, options: &ReadOptions) -> Result<(), FileError> {
        let mut table = self
            .table
            .take()
            .map_or_else(|| Table::open(&self.path, options), Ok)?;
        let (mut frames, mut missing) = (BTreeMap::new(), 0);
        // A frame costs as much as some rows even when it has one.
        let mut room = if self.read_ahead && self.survey.is_mixed {
            ROWS_A_PASS
        } else {
            1
        };
        while room > 0
            && let Some((label, count)) = self.survey.counts.pop_first()
        {
            frames.insert(label, Rows::new(table.columns.clone(), Numbers::default()));
            missing += count;
            room = room.saturating_sub(count + 10);
        }
        while missing > 0 && table.next_row()? {
            let row = table.row();
            if let Some(rows) = frames.get_mut(&self.survey.label(&table, &row)?) {
                rows.push(&table.lines, &row)?;
                missing -= 1;
            }
        }
        self.gathered.extend(frames);
        self.table = (!self.survey.is_mixed).then_some(table);
        Ok(())
    }
}

impl Source for Reader {
    fn skip(&mut self, count: u64) -> Result<u64, FileError> {
        let passed = (0..count).map_while(|_| self.survey.counts.pop_first());
        Ok(passed.count() as u64)
    }

    fn next(&mut self, options: &ReadOptions) -> Result<Option<Frame>, FileError> {
        if self.gathered.is_empty() && !self.survey.counts.is_empty() {
            self.gather(options)?;
        }
        let Some((label, rows)) = self.gathered.pop_front() else {
            return Ok(None);
        };
        let mut frame = rows.finish(None, options)?;
        frame.label = self.survey.clock.map(|_| label.0);
        frame.length_unit = self.survey.unit.clone();
        frame.warnings.extend(self.survey.doubt.clone());
        Ok(Some(frame))
    }

    fn count(&self) -> Option<u64> {
        Some(self.frames)
    }
}
