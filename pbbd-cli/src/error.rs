//! What went wrong, where in the pipeline, and the exit status that follows.

use std::fmt;
use std::path::Path;

/// The result of anything that a pipeline does.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Whose fault an [`Error`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The pipeline, the command line or an input file is wrong. Exit status 2.
    Input,
    /// Something failed while running. Exit status 1.
    Failure,
    /// The run was asked to stop, and can be resumed. Exit status 1.
    Stopped,
}

/// An error that names its cause and, through [`At`], its key in the pipeline.
///
/// Whatever is returned while the pipeline is checked counts as bad input, whatever its kind.
#[derive(Clone, Debug, PartialEq)]
pub struct Error {
    kind: ErrorKind,
    message: String,
    /// The path of keys, outermost first.
    keys: Vec<String>,
    /// `file:line`, or the argument that set the key.
    place: Option<String>,
}

impl Error {
    /// Bad input. The message gives the cause and, after a semicolon, the remedy.
    pub fn input(message: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Input, message)
    }

    /// A failure while running.
    pub fn failure(message: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Failure, message)
    }

    /// A file that could not be written.
    pub fn writing(path: &Path, cause: impl fmt::Display) -> Self {
        Self::failure(format!("cannot write {}: {cause}", path.display()))
    }

    pub(crate) fn new(kind: ErrorKind, message: impl fmt::Display) -> Self {
        Self {
            kind,
            message: message.to_string(),
            keys: Vec::new(),
            place: None,
        }
    }

    /// Puts the error under `key`, which may be an index or a dotted path. Callers add the outer
    /// keys in turn, and the pipeline adds the stage, the file and the line.
    #[must_use]
    pub fn at(mut self, key: impl fmt::Display) -> Self {
        if self.place.is_none() {
            let key = key.to_string();
            self.keys.splice(0..0, key.split('.').map(String::from));
        }
        self
    }

    /// Whose fault it is.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The status with which the program ends.
    pub fn exit_status(&self) -> u8 {
        match self.kind {
            ErrorKind::Input => 2,
            ErrorKind::Failure | ErrorKind::Stopped => 1,
        }
    }

    /// Adds a further remedy.
    pub(crate) fn adding(mut self, advice: &str) -> Self {
        self.message += &format!("\n  {advice}");
        self
    }

    /// Adds the point of a sweep at which it happened.
    pub(crate) fn during(mut self, point: String) -> Self {
        if self.kind != ErrorKind::Stopped {
            self.message += &format!("\n  in the sweep's {point}");
        }
        self
    }

    pub(crate) fn into_input(mut self) -> Self {
        self.kind = ErrorKind::Input;
        self
    }

    /// Fixes the place, after which no more keys are added.
    pub(crate) fn placed(mut self, find: impl FnOnce(&[String]) -> String) -> Self {
        if self.place.is_none() && self.kind != ErrorKind::Stopped {
            self.place = Some(find(&self.keys));
        }
        self
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(place) = &self.place {
            write!(out, "{place}: ")?;
        }
        if !self.keys.is_empty() && self.kind != ErrorKind::Stopped {
            write!(out, "{}: ", self.keys.join("."))?;
        }
        out.write_str(&self.message)
    }
}

impl std::error::Error for Error {}

impl From<pb_grid::GeometryError> for Error {
    fn from(error: pb_grid::GeometryError) -> Self {
        Self::failure(error)
    }
}

impl From<pb_solve::SolveError> for Error {
    fn from(error: pb_solve::SolveError) -> Self {
        Self::failure(error)
    }
}

impl From<std::io::Error> for Error {
    fn from(error: std::io::Error) -> Self {
        Self::failure(error)
    }
}

/// [`Error::at`] for results.
pub trait At<T> {
    /// Puts the error, if any, under `key`.
    fn at(self, key: impl fmt::Display) -> Result<T>;
}

impl<T, E: Into<Error>> At<T> for Result<T, E> {
    fn at(self, key: impl fmt::Display) -> Result<T> {
        self.map_err(|error| error.into().at(key))
    }
}

/// The valid name that `given` is most likely a slip for.
pub(crate) fn nearest_name<'a>(
    given: &str,
    valid: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    let plain = |name: &str| -> String {
        let short = name.chars().take(64).filter(|c| c.is_alphanumeric());
        short.flat_map(char::to_lowercase).collect()
    };
    let given = plain(given);
    let likeness = |name: &str| {
        let name = plain(name);
        let part =
            given.len().min(name.len()) > 2 && (name.contains(&given) || given.contains(&name));
        strsim::normalized_damerau_levenshtein(&given, &name) + if part { 0.4 } else { 0.0 }
    };
    (valid.into_iter())
        .map(|name| (likeness(name), name))
        .filter(|&(likeness, _)| likeness > 0.5)
        .max_by(|a, b| a.0.total_cmp(&b.0))
        .map(|(_, name)| name)
}
