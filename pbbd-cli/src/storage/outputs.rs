//! The files that stages write: unique names, and lengths that a checkpoint can go back to.

use std::collections::{BTreeMap, VecDeque};
use std::fs::{self, File};
use std::io::{self, BufWriter, Seek, SeekFrom, Write};
use std::path::{Component, Path, PathBuf};
use std::sync::{Arc, Mutex};

use serde::{Deserialize, Serialize};

use crate::base::lock;
use crate::storage::folder::{self, Folder};
use crate::{Error, Result};

/// A buffered file in the output folder, which the run flushes. Its errors name it.
#[derive(Clone, Debug)]
pub struct OutputFile {
    name: String,
    path: PathBuf,
    resumed: bool,
    writer: Arc<Mutex<BufWriter<File>>>,
}

impl OutputFile {
    /// Its name within the output folder.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its whole path.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Whether it was open at the checkpoint that the stage resumes from. It has then been cut to
    /// the length that it had, and writing goes on at its end. A format that also writes in place
    /// must put those bytes back itself.
    pub fn is_resumed(&self) -> bool {
        self.resumed
    }

    fn with<T>(&self, act: impl FnOnce(&mut BufWriter<File>) -> io::Result<T>) -> io::Result<T> {
        act(&mut lock(&self.writer))
            .map_err(|cause| io::Error::new(cause.kind(), Error::writing(&self.path, cause)))
    }
}

impl Write for OutputFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.with(|writer| writer.write(bytes))
    }

    fn write_fmt(&mut self, text: std::fmt::Arguments<'_>) -> io::Result<()> {
        self.with(|writer| writer.write_fmt(text))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.with(Write::flush)
    }
}

impl Seek for OutputFile {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.with(|writer| writer.seek(to))
    }
}

/// A file as a checkpoint knows it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct FileMark {
    pub stage: usize,
    /// The name that the stage asked for.
    pub wanted: String,
    pub name: String,
    pub length: u64,
}

impl FileMark {
    /// Puts the file in `folder` on the disk, since a checkpoint is about to rely on it.
    pub fn sync(&self, folder: &Path) -> Result<()> {
        let path = folder.join(&self.name);
        (File::options().write(true).open(&path))
            .and_then(|file| crate::base::platform::synced_if_possible(file.sync_data()))
            .map_err(|cause| Error::writing(&path, cause))
    }

    /// Refuses a file in `folder` that cannot be cut back to this mark.
    pub fn check(&self, folder: &Path) -> Result<()> {
        let path = folder.join(clean_name(&self.name)?);
        match fs::metadata(&path).is_ok_and(|found| found.len() >= self.length) {
            true => Ok(()),
            false => Err(Error::input(format!(
                "{} is missing or shorter than at the checkpoint; put it back, or run again without `--resume`",
                path.display()
            ))),
        }
    }
}

/// All files of one run.
pub(crate) struct Outputs {
    folder: Folder,
    claims: BTreeMap<String, usize>,
    marks: Vec<FileMark>,
    /// The files of the running stage, each with its index in `marks`.
    open: Vec<(usize, OutputFile)>,
    /// Indices in `marks` of the files that a resumed stage has yet to ask for again.
    waiting: VecDeque<usize>,
}

impl Outputs {
    pub fn new(folder: Folder, claims: BTreeMap<String, usize>) -> Self {
        Self {
            folder,
            claims,
            marks: Vec::new(),
            open: Vec::new(),
            waiting: VecDeque::new(),
        }
    }

    /// Goes back to the files of a checkpoint that was written in or before `stage`.
    pub fn restore(&mut self, marks: Vec<FileMark>, stage: usize) {
        self.waiting = (0..marks.len())
            .filter(|&index| marks[index].stage == stage)
            .collect();
        self.marks = marks;
    }

    pub fn create(&mut self, stage: usize, wanted: &str) -> Result<OutputFile> {
        let wanted = clean_name(wanted)?;
        let waiting = self
            .waiting
            .iter()
            .position(|&index| self.marks[index].wanted == wanted);
        let resumed = waiting.and_then(|position| self.waiting.remove(position));
        let index = resumed.unwrap_or_else(|| {
            let name = self.free_name(stage, &wanted);
            self.marks.push(FileMark {
                stage,
                wanted,
                name,
                length: 0,
            });
            self.marks.len() - 1
        });
        let FileMark { name, length, .. } = self.marks[index].clone();
        if resumed.is_some() {
            // The folder may have been copied without its hidden manifest.
            self.folder.adopt(&name)?;
        }
        let path = self.folder.admit(&name)?;
        let file = open_at(&path, length).map_err(|cause| Error::writing(&path, cause))?;
        let writer = Arc::new(Mutex::new(BufWriter::with_capacity(1 << 16, file)));
        let file = OutputFile {
            name,
            path,
            resumed: resumed.is_some(),
            writer,
        };
        self.open.push((index, file.clone()));
        Ok(file)
    }

    /// `wanted` if it is free, or else the first free one of `stem-2.ext`, `stem-3.ext`, ...
    fn free_name(&self, stage: usize, wanted: &str) -> String {
        let dot = wanted
            .rfind('.')
            .filter(|&dot| !wanted[dot..].contains('/'));
        let (stem, extension) = wanted.split_at(dot.unwrap_or(wanted.len()));
        let mut name = wanted.to_string();
        for copy in 2.. {
            let claimed = (self.claims.iter())
                .any(|(claim, &owner)| clash(claim, &name) && !(owner == stage && claim == wanted));
            if !claimed
                && !self
                    .marks
                    .iter()
                    .any(|mark| mark.name.eq_ignore_ascii_case(&name))
            {
                break;
            }
            name = format!("{stem}-{copy}{extension}");
        }
        name
    }

    fn flush(&mut self) -> Result<()> {
        for (index, file) in &self.open {
            self.marks[*index].length = file.with(|writer| {
                writer.flush()?;
                Ok(writer.get_ref().metadata()?.len())
            })?;
        }
        Ok(())
    }

    /// Flushes all files, and gives their lengths.
    pub fn marks(&mut self) -> Result<Vec<FileMark>> {
        self.flush()?;
        Ok(self.marks.clone())
    }

    /// Flushes the files of `stage`, and gives their names.
    pub fn close(&mut self, stage: usize) -> Result<Vec<String>> {
        self.flush()?;
        self.open.clear();
        self.waiting.clear();
        let own = self.marks.iter().filter(|mark| mark.stage == stage);
        Ok(own.map(|mark| mark.name.clone()).collect())
    }
}

fn open_at(path: &Path, length: u64) -> io::Result<File> {
    if let Some(parent) = path.parent() {
        fs::create_dir_all(parent)?;
    }
    let mut file = File::options()
        .write(true)
        .create(true)
        .truncate(false)
        .open(path)?;
    if file.metadata()?.len() > length {
        file.set_len(length)?;
    }
    file.seek(SeekFrom::Start(length))?;
    Ok(file)
}

/// Whether two names cannot both exist, even where letter case is ignored.
pub(crate) fn clash(first: &str, second: &str) -> bool {
    let (first, second) = (first.to_lowercase(), second.to_lowercase());
    Path::new(&first).starts_with(&second) || Path::new(&second).starts_with(&first)
}

/// `file` as a plain path within the output folder.
pub(crate) fn clean_name(file: &str) -> Result<String> {
    let refuse = |cause: &str| Err(Error::input(format!("{file:?} {cause}")));
    let mut parts = Vec::new();
    for component in Path::new(file).components() {
        match component {
            Component::CurDir => {}
            Component::Normal(part) => parts.push(part.to_string_lossy()),
            _ => {
                return refuse(
                    "leaves the output folder; give a name within it, and choose the folder with `output`",
                );
            }
        }
    }
    let name = parts.join("/");
    if name.is_empty() || file.ends_with('/') || name.contains(char::is_control) {
        return refuse("is not the name of a file; give one such as final.xyz");
    }
    if parts.iter().any(|part| part.len() > 240) || name.len() > 1000 {
        return refuse("is too long; give a shorter name");
    }
    if folder::RESERVED
        .iter()
        .any(|reserved| clash(reserved, &name))
    {
        return refuse("is a name that the program itself uses; choose another");
    }
    Ok(name)
}
