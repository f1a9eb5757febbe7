//! The checkpoint file, and whether a pipeline may go on from it.
//!
//! ```text
//! "PBBDCKPT" | format version (u32) | CRC-32 of the rest (u32) | Contents, as CBOR
//! ```

use std::io;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::results::tally::Tally;
use crate::storage::folder::{self, Durability};
use crate::storage::inputs::{Inputs, changed};
use crate::storage::outputs::FileMark;
use crate::{Configuration, Error, Result, StageRecord, State};

const MAGIC: &[u8; 8] = b"PBBDCKPT";
const FORMAT_VERSION: u32 = 1;

/// A run between two stages, or within one.
#[derive(Serialize, Deserialize)]
pub(crate) struct Snapshot {
    pub finished: Vec<StageRecord>,
    pub midway: Option<Midway>,
    pub configuration: Option<Configuration>,
    pub files: Vec<FileMark>,
    pub warnings: Vec<String>,
    /// What each stage's noise takes from the files that were read. The first release took nothing.
    #[serde(default)]
    pub fingerprints: Vec<u64>,
}

/// The stage that was running.
#[derive(Serialize, Deserialize)]
pub(crate) struct Midway {
    pub record: StageRecord,
    pub tally: Tally,
    pub state: State,
}

#[derive(Default, Serialize, Deserialize)]
struct Contents {
    /// The pipeline with its defaults filled in.
    pipeline: Value,
    /// The CRC-32 of each input file.
    inputs: Vec<u32>,
    /// The last snapshot within a stage, with that stage's index. Raising its `steps` goes on from here.
    within: Option<(usize, State)>,
    /// A later snapshot between stages, with the number of finished ones.
    between: Option<(usize, State)>,
}

impl Contents {
    fn latest(&self) -> Option<&(usize, State)> {
        self.between.as_ref().or(self.within.as_ref())
    }
}

/// Where a resumed run goes on.
pub(crate) struct Resumption {
    pub snapshot: Snapshot,
    /// Whether a stage that had finished is taken up again.
    pub extends: bool,
}

/// The checkpoint of one run.
pub(crate) struct Checkpoints {
    path: PathBuf,
    contents: Contents,
    written: Instant,
    /// Whether `contents` is newer than the file.
    is_ahead: bool,
    /// The files that `contents` counts and that may not be on the disk yet.
    unsynced: Vec<FileMark>,
    /// The files of the stages before this one are closed and on the disk.
    synced_stages: usize,
}

impl Checkpoints {
    pub fn new(folder: &Path, pipeline: Value, inputs: &Inputs) -> Self {
        Self {
            path: folder.join(folder::CHECKPOINT),
            contents: Contents {
                pipeline,
                inputs: inputs.checksums.clone(),
                ..Contents::default()
            },
            written: Instant::now(),
            is_ahead: false,
            unsynced: Vec::new(),
            synced_stages: 0,
        }
    }

    /// The time since the last checkpoint, or since the start.
    pub fn age(&self) -> Duration {
        self.written.elapsed()
    }

    pub fn exist(&self) -> bool {
        self.contents.within.is_some() || self.contents.between.is_some()
    }

    /// Takes `snapshot` as the latest, in memory.
    pub fn keep(&mut self, snapshot: &Snapshot) -> Result<()> {
        let entry = Some((snapshot.finished.len(), State::of(snapshot)?));
        match snapshot.midway {
            Some(_) => (self.contents.within, self.contents.between) = (entry, None),
            None => self.contents.between = entry,
        }
        let files = snapshot.files.iter();
        self.unsynced = (files
            .filter(|file| file.stage >= self.synced_stages)
            .cloned())
        .collect();
        self.is_ahead = true;
        Ok(())
    }

    /// Puts the latest snapshot on the disk, unless it is there.
    pub fn write(&mut self) -> Result<()> {
        if self.is_ahead {
            let folder = self.path.parent().unwrap_or(Path::new(""));
            (self.unsynced.iter()).try_for_each(|file| file.sync(folder))?;
            self.store()?;
            self.synced_stages = self.contents.latest().map_or(0, |entry| entry.0);
            self.is_ahead = false;
        }
        Ok(())
    }

    /// The latest snapshot, if there is one.
    pub fn latest(&self) -> Result<Option<Snapshot>> {
        self.contents
            .latest()
            .map(|entry| entry.1.get())
            .transpose()
    }

    fn store(&mut self) -> Result<()> {
        let body = State::of(&self.contents)?;
        folder::write_whole(&self.path, Durability::Synced, |out| {
            out.write_all(MAGIC)?;
            out.write_all(&FORMAT_VERSION.to_le_bytes())?;
            out.write_all(&crc32fast::hash(body.bytes()).to_le_bytes())?;
            Ok(out.write_all(body.bytes())?)
        })?;
        self.written = Instant::now();
        Ok(())
    }

    /// Reads the checkpoint, if there is one, and refuses it if the pipeline has changed.
    pub fn resume(&mut self, inputs: &Inputs) -> Result<Option<Resumption>> {
        let bytes = match std::fs::read(&self.path) {
            Err(cause) if cause.kind() == io::ErrorKind::NotFound => return Ok(None),
            other => other.map_err(|cause| self.refuse(format_args!("cannot be read: {cause}")))?,
        };
        let saved = decode(&bytes).map_err(|cause| self.refuse(cause))?;
        let raised = first_raised_stage(&saved.pipeline, &self.contents.pipeline)?;
        inputs.check_unchanged(&saved.inputs)?;

        let reached = saved.latest().map_or(0, |entry| entry.0);
        let extended = raised.filter(|&stage| stage < reached);
        if let Some(stage) =
            extended.filter(|&stage| saved.within.as_ref().is_none_or(|entry| entry.0 != stage))
        {
            let cause = "only the last stage that kept a checkpoint can be extended";
            return Err(changed(cause).at(format!("stages.{stage}.steps")));
        }
        self.contents.within = saved.within;
        self.contents.between = saved.between.filter(|_| extended.is_none());
        let snapshot = (self.latest()?).ok_or_else(|| self.refuse("is damaged: it is empty"))?;
        self.synced_stages = snapshot.finished.len();
        let folder = self.path.parent().unwrap_or(Path::new(""));
        (snapshot
            .files
            .iter()
            .filter(|file| file.stage == snapshot.finished.len()))
        .try_for_each(|file| file.check(folder))?;
        if extended.is_some() {
            self.store()?;
        }
        Ok(Some(Resumption {
            snapshot,
            extends: extended.is_some(),
        }))
    }

    /// Refuses a sound checkpoint in `folder` that is of another pipeline than `filled`, or of other `inputs`.
    pub fn check_pipeline(folder: &Path, filled: &Value, inputs: &Inputs) -> Result<()> {
        let bytes = std::fs::read(folder.join(folder::CHECKPOINT)).unwrap_or_default();
        decode(&bytes).map_or(Ok(()), |saved| {
            first_raised_stage(&saved.pipeline, filled)?;
            inputs.check_unchanged(&saved.inputs)
        })
    }

    /// Whether `folder` has a checkpoint or a summary that `filled` may go on from.
    pub fn is_of_pipeline(folder: &Path, filled: &Value) -> bool {
        let read = |name| std::fs::read(folder.join(name)).unwrap_or_default();
        let summary = || serde_json::from_slice::<Value>(&read(folder::SUMMARY)).ok();
        (decode(&read(folder::CHECKPOINT))
            .ok()
            .map(|saved| saved.pipeline))
        .or_else(|| Some(summary()?.get("pipeline")?.clone()))
        .is_some_and(|stored| first_raised_stage(&stored, filled).is_ok())
    }

    fn refuse(&self, cause: impl std::fmt::Display) -> Error {
        Error::input(format!(
            "the checkpoint {} {cause}; remove it, or run again without `--resume`",
            self.path.display()
        ))
    }
}

fn decode(bytes: &[u8]) -> Result<Contents, String> {
    let header = || {
        let (version, rest) = bytes.strip_prefix(MAGIC)?.split_first_chunk()?;
        let (sum, body) = rest.split_first_chunk()?;
        Some((u32::from_le_bytes(*version), u32::from_le_bytes(*sum), body))
    };
    match header() {
        None => Err("is damaged: it does not begin as a checkpoint does".into()),
        Some((version, ..)) if version != FORMAT_VERSION => Err(format!(
            "is damaged or from a later release: it has the format version {version}, and this program reads {FORMAT_VERSION}"
        )),
        Some((_, sum, body)) if sum != crc32fast::hash(body) => {
            Err("is damaged: its checksum is wrong".into())
        }
        Some((.., body)) => {
            ciborium::from_reader(body).map_err(|cause| format!("is damaged: {cause}"))
        }
    }
}

/// The first stage whose `steps` were raised. Any other change that could alter a result is refused.
pub(crate) fn first_raised_stage(then: &Value, now: &Value) -> Result<Option<usize>> {
    let from = |then: &Value| {
        let mut raised = None;
        compare(then, now, &mut Vec::new(), &mut raised).map(|()| raised)
    };
    // An earlier release lacks the keys that came since, so their defaults are filled in.
    from(then).or_else(|error| from(&crate::engine::pipeline::refill(then).map_err(|_| error)?))
}

fn compare(
    then: &Value,
    now: &Value,
    keys: &mut Vec<String>,
    raised: &mut Option<usize>,
) -> Result<()> {
    let children: Vec<(String, &Value, &Value)> = match (
        &keys.iter().map(String::as_str).collect::<Vec<_>>()[..],
        then,
        now,
    ) {
        _ if then == now => return Ok(()),
        (["output" | "checkpoint_seconds"] | ["stages", _, "checkpoint_every"], ..) => {
            return Ok(());
        }
        (["stages", stage, "steps"], ..) if then.is_u64() && now.as_u64() > then.as_u64() => {
            *raised = raised.or(stage.parse().ok());
            return Ok(());
        }
        (_, Value::String(old), Value::String(new))
            if crate::yaml::as_first_released(new).as_ref() == Some(old) =>
        {
            return Ok(());
        }
        (_, Value::Object(old), Value::Object(new)) => {
            let added = new.keys().filter(|key| !old.contains_key(*key));
            old.keys()
                .chain(added)
                .map(|key| (key.clone(), &then[key], &now[key]))
                .collect()
        }
        (_, Value::Array(old), Value::Array(new)) if old.len() == new.len() => {
            (old.iter().zip(new).enumerate())
                .map(|(index, (old, new))| (index.to_string(), old, new))
                .collect()
        }
        _ => {
            let [then, now] = [then, now].map(|value| match value {
                Value::Null => "not set".into(),
                Value::Array(items) => format!("a list of {}", items.len()),
                other => crate::text::excerpt(&other.to_string()),
            });
            return Err(
                changed(format_args!("this was {then} and is now {now}")).at(keys.join("."))
            );
        }
    };
    for (key, then, now) in children {
        keys.push(key);
        compare(then, now, keys, raised)?;
        keys.pop();
    }
    Ok(())
}
