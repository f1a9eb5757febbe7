//! The output folder: one run at a time, and nothing in it is ever lost.
//!
//! A run lists each file that it makes in a manifest. The next run moves those files, and any
//! other that is in its way, to `previous/1`, `previous/2` and so on.

use std::fs::{self, File, TryLockError};
use std::hash::{BuildHasher, RandomState};
use std::io::{self, BufWriter, Read, Seek, Write};
use std::path::{Component, Path, PathBuf};

use crate::base::messages::Messages;
use crate::base::platform::synced_if_possible;
use crate::{Error, Result};

pub(crate) const SUMMARY: &str = "summary.json";
pub(crate) const REPORT: &str = "report.html";
pub(crate) const CHECKPOINT: &str = "checkpoint.pbbd";
const MANIFEST: &str = ".pbbd-files";
/// Locked by whoever works in the folders of a sweep's runs: by shards together, by others alone.
const WORKERS: &str = ".pbbd-workers";
const PREVIOUS: &str = "previous";
const PARTIAL: &str = ".pbbd-partial";

/// Names that no stage may write.
pub(crate) const RESERVED: [&str; 5] = [SUMMARY, REPORT, CHECKPOINT, MANIFEST, PREVIOUS];

/// An output folder that this process has locked.
pub(crate) struct Folder {
    path: PathBuf,
    manifest: File,
    workers: Option<File>,
    listed: Vec<String>,
    /// Where earlier results go, once there is need.
    archive: Option<PathBuf>,
    messages: Messages,
}

impl Folder {
    /// Locks the folder against all other runs, the shards of a sweep included.
    pub fn open(path: &Path, messages: &Messages) -> Result<Self> {
        let mut folder = Self::open_beside_shards(path, messages)?;
        if path.join(WORKERS).exists() {
            folder.keep_shards_out()?;
        }
        Ok(folder)
    }

    /// Refuses shards that start from now on, too.
    pub fn keep_shards_out(&mut self) -> Result<()> {
        if self.workers.is_none() {
            self.workers = Some(locked(&self.path, WORKERS, File::try_lock)?);
        }
        Ok(())
    }

    /// Locks the folder's own files, while shards may work in the folders below it.
    pub fn open_beside_shards(path: &Path, messages: &Messages) -> Result<Self> {
        let unusable = |cause| unusable(path, cause);
        let mut manifest = locked(path, MANIFEST, File::try_lock)?;
        let mut bytes = Vec::new();
        manifest.read_to_end(&mut bytes).map_err(unusable)?;
        let inside = |name: &&str| {
            !name.is_empty()
                && Path::new(name)
                    .components()
                    .all(|part| matches!(part, Component::Normal(_)))
        };
        let listed = String::from_utf8_lossy(&bytes)
            .lines()
            .filter(inside)
            .map(String::from)
            .collect();
        Ok(Self {
            path: path.into(),
            manifest,
            workers: None,
            listed,
            archive: None,
            messages: messages.clone(),
        })
    }

    /// Moves the earlier run's files aside, but for those to `keep`.
    pub fn set_aside(&mut self, keep: impl Fn(&str) -> bool) -> Result<()> {
        let listed = std::mem::take(&mut self.listed);
        // The checkpoint goes first: a folder that is half cleared must not look resumable.
        for name in [CHECKPOINT, SUMMARY, REPORT]
            .into_iter()
            .chain(listed.iter().map(String::as_str))
        {
            if !keep(name) {
                self.move_aside(name)?;
            }
        }
        (self
            .manifest
            .set_len(0)
            .and_then(|()| self.manifest.rewind()))
        .map_err(|cause| Error::writing(&self.path.join(MANIFEST), cause))?;
        listed
            .iter()
            .filter(|name| keep(name))
            .try_for_each(|name| self.adopt(name))
    }

    /// Makes room for a new file or folder of this run, and gives its path.
    pub fn admit(&mut self, name: &str) -> Result<PathBuf> {
        let mut parents = name.match_indices('/').map(|(end, _)| &name[..end]);
        if let Some(file) = parents.find(|parent| self.path.join(parent).is_file()) {
            self.move_aside(file)?;
        }
        if !self.lists(name) {
            self.move_aside(name)?;
        }
        self.adopt(name)?;
        Ok(self.path.join(name))
    }

    fn lists(&self, name: &str) -> bool {
        self.listed.iter().any(|listed| listed == name)
    }

    /// Counts a file or folder as this run's, whether it exists or not.
    pub fn adopt(&mut self, name: &str) -> Result<()> {
        if self.lists(name) {
            return Ok(());
        }
        self.listed.push(name.into());
        (self.manifest.write_all(format!("{name}\n").as_bytes()))
            .map_err(|cause| Error::writing(&self.path.join(MANIFEST), cause))
    }

    fn move_aside(&mut self, name: &str) -> Result<()> {
        let from = self.path.join(name);
        if from.symlink_metadata().is_err() {
            return Ok(());
        }
        let archive = self.archive.get_or_insert_with(|| {
            let previous = self.path.join(PREVIOUS);
            let numbers = fs::read_dir(&previous).into_iter().flatten().flatten();
            let last = numbers
                .filter_map(|entry| entry.file_name().to_str()?.parse::<u32>().ok())
                .max();
            let archive = previous.join((u64::from(last.unwrap_or(0)) + 1).to_string());
            self.messages.notify(format_args!(
                "the earlier results are kept in {}",
                archive.display()
            ));
            archive
        });
        let to = archive.join(name);
        (fs::create_dir_all(to.parent().unwrap_or(archive)).and_then(|()| fs::rename(&from, &to)))
            .map_err(|cause| Error::writing(&to, cause))
    }
}

/// A shard's hold on the folder of its sweep. While it lasts, only other shards may work there.
pub(crate) fn share_with_shards(path: &Path) -> Result<File> {
    locked(path, WORKERS, File::try_lock_shared)
}

fn locked(folder: &Path, name: &str, lock: fn(&File) -> Result<(), TryLockError>) -> Result<File> {
    // Windows cannot shorten a file that was opened to append.
    let mut options = File::options();
    options.read(true).write(true).create(true).truncate(false);
    let file = fs::create_dir_all(folder)
        .and_then(|()| options.open(folder.join(name)))
        .map_err(|cause| unusable(folder, cause))?;
    // Some cluster file systems have no locks. That is no reason to refuse them.
    if let Err(TryLockError::WouldBlock) = lock(&file) {
        return Err(Error::input(format!(
            "another run is writing to {}; wait for it, or choose another folder with `--output`",
            folder.display()
        )));
    }
    Ok(file)
}

fn unusable(path: &Path, cause: io::Error) -> Error {
    Error::input(format!(
        "cannot write to the folder {}: {cause}; choose another with `output` or `--output`",
        path.display()
    ))
}

/// Checks that `path` is a writable folder or can become one, and leaves nothing behind.
pub(crate) fn check_writable(path: &Path) -> Result<()> {
    let missing = |folder: &&Path| {
        fs::metadata(folder).is_err_and(|cause| cause.kind() == io::ErrorKind::NotFound)
    };
    let existing = path
        .ancestors()
        .find(|folder| !missing(folder))
        .unwrap_or(Path::new("."));
    // Jobs on several machines may probe at once, so the process id is not enough.
    let probe = existing.join(format!(
        "{PARTIAL}-{:x}",
        RandomState::new().hash_one(std::process::id())
    ));
    fs::create_dir(&probe)
        .and_then(|()| fs::remove_dir(&probe))
        .map_err(|cause| unusable(path, cause))
}

/// Whether a file must outlast a power cut, which costs a wait for the disk.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Durability {
    Synced,
    Buffered,
}

/// Writes a file so that it is either whole or as it was before.
pub(crate) fn write_whole(
    path: &Path,
    durability: Durability,
    write: impl FnOnce(&mut dyn Write) -> Result<()>,
) -> Result<()> {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let partial = path.with_file_name(format!("{PARTIAL}-{name}"));
    let attempt = || -> Result<()> {
        let mut writer = BufWriter::new(File::create(&partial)?);
        write(&mut writer)?;
        writer.flush()?;
        if durability == Durability::Synced {
            synced_if_possible(writer.get_ref().sync_all())?;
        }
        Ok(fs::rename(&partial, path)?)
    };
    attempt().map_err(|cause| {
        let _ = fs::remove_file(&partial);
        Error::writing(path, cause)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_manifest_grows_without_being_opened_to_append() {
        let (place, messages) = (tempfile::tempdir().unwrap(), Messages::default());
        let listed = || fs::read_to_string(place.path().join(MANIFEST)).unwrap();
        Folder::open(place.path(), &messages)
            .unwrap()
            .adopt("a")
            .unwrap();
        let mut folder = Folder::open(place.path(), &messages).unwrap();
        folder.adopt("b").unwrap();
        assert_eq!(listed(), "a\nb\n");
        folder.manifest.rewind().unwrap();
        folder.manifest.write_all(b"c").unwrap();
        assert_eq!(listed(), "c\nb\n");
    }
}
