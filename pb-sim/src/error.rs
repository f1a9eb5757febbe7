//! What went wrong, as a typed cause and in words.

use std::fmt;
use std::path::Path;

use bd_integrate::{DynamicsError, StepError};
use pb_fit::PotentialError;
use pb_force::YukawaError;
use pb_grid::GeometryError;
use pb_solve::SolveError;

use crate::units::{Scale, UnitError};

/// The result of anything that a simulation does.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Whose fault an [`Error`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The input is wrong. Exit status 2.
    Input,
    /// Something failed while running. Exit status 1.
    Failure,
    /// The run was asked to stop, and can be resumed. Exit status 1.
    Stopped,
}

/// The faults that this crate finds.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Cause {
    /// The spheres do not fit in the box.
    #[error(transparent)]
    Geometry(GeometryError),
    /// A field was not found.
    #[error(transparent)]
    Solve(SolveError),
    /// Yukawa forces cannot be computed.
    #[error(transparent)]
    Yukawa(YukawaError),
    /// A fitted potential cannot be read or used.
    #[error(transparent)]
    Potential(PotentialError),
    /// A step cannot be taken.
    #[error(transparent)]
    Dynamics(DynamicsError),
    /// A value with a unit cannot be converted.
    #[error(transparent)]
    Unit(UnitError),
    /// A number has no meaning.
    #[error("{what} is {value}, which is out of range")]
    OutOfRange {
        /// What it stands for, in words.
        what: &'static str,
        /// The number.
        value: f64,
    },
    /// The lists of a configuration differ in length.
    #[error("the configuration needs one charge and one species for each sphere")]
    UnevenLists,
    /// There are more spheres than any file may hold.
    #[error(
        "{count} spheres are more than the limit of {}; use a smaller system",
        pb_files::MAX_PARTICLES
    )]
    TooManySpheres {
        /// Their number.
        count: f64,
    },
    /// A charge is missing or not finite.
    #[error("sphere {sphere} needs a finite charge")]
    BadCharge {
        /// Its sphere.
        sphere: usize,
    },
    /// A model gave a force that is not finite.
    #[error("the force on sphere {sphere} is not finite; check its charge and its neighbours")]
    BadForce {
        /// Its sphere.
        sphere: usize,
    },
    /// A result was asked of a model that has not solved these spheres.
    #[error("results are asked for before a solve")]
    NotSolved,
    /// The model is one of pair forces.
    #[error("the solve left no field")]
    NoField,
    /// The model cannot be solved in blocks.
    #[error("only the field, the exact pair forces and a fitted potential can be solved in blocks")]
    NoBlocks,
    /// The free energy was asked of blocks.
    #[error("blocks give no free energy; solve the whole box")]
    FreeEnergyInBlocks,
    /// A box that is divided among ranks was to fit its own potential.
    #[error("a potential cannot be fitted across ranks; fit it in a small box, and load that")]
    NoPotential,
    /// Charged spheres were given no liquid.
    #[error("charged spheres need a liquid")]
    NoLiquid,
    /// Pair forces were to be summed in a salt-free or closed box.
    #[error(
        "without a reservoir of salt the screening depends on all the spheres, so pair forces cannot be summed; use a field method"
    )]
    PairSumWithoutReservoir,
    /// A lone pair was asked for in a salt-free or closed box.
    #[error("without a reservoir of salt no pair is isolated; take the effective force in a box")]
    PairWithoutReservoir,
    /// Bare Yukawa forces were asked for surfaces that set their own charge.
    #[error(
        "the charge of a surface that responds is not known beforehand; renormalize the Yukawa forces"
    )]
    UnknownCharge,
    /// Bare Yukawa forces were asked for in a salt-free or closed box.
    #[error(
        "without a reservoir of salt the screening is not known beforehand; renormalize the Yukawa forces"
    )]
    UnknownScreening {
        /// Whether the box is closed, rather than free of salt.
        closed: bool,
    },
    /// The melting parameters were asked of a mixture.
    #[error("λ and T̃ are defined for equal spheres; give all of them one charge and one radius")]
    UnequalSpheres,
    /// The melting parameters were asked of uncharged spheres.
    #[error("uncharged spheres have no T̃; give a charge")]
    Uncharged,
    /// An effective force was asked of a lone sphere.
    #[error("an effective force needs two spheres or more; add some")]
    TooFewSpheres,
    /// No sphere was found to move along a line.
    #[error("no other sphere lies on that line; name the one to move")]
    NoPartner,
    /// The moved sphere meets another, or a wall.
    #[error("with sphere {partner} at the distance {distance}, {cause}")]
    Blocked {
        /// The moved sphere.
        partner: usize,
        /// Its distance from the one that is watched.
        distance: f64,
        /// What it meets.
        cause: GeometryError,
    },
    /// Saved bytes are damaged, or belong to something else.
    #[error("the saved state does not fit this program ({detail})")]
    BadState {
        /// What is wrong with them.
        detail: String,
    },
}

/// An error with a typed [`Cause`], or in the words of a caller's own model or stage.
///
/// This crate names no setting in it. A program that reads settings adds their path with
/// [`at`](Self::at).
#[derive(Clone, Debug, PartialEq)]
pub struct Error {
    kind: ErrorKind,
    cause: Option<Box<Cause>>,
    message: String,
    /// Further lines.
    notes: String,
    /// The path of keys, outermost first.
    keys: Vec<String>,
    /// `file:line`, or the argument that set the key.
    place: Option<Box<str>>,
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

    /// Puts the error under `key`, which may be an index or a dotted path. Callers add the outer
    /// keys in turn.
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

    /// What went wrong, unless the error was made from words alone.
    pub fn cause(&self) -> Option<&Cause> {
        self.cause.as_deref()
    }

    /// The status with which a program ends.
    pub fn exit_status(&self) -> u8 {
        match self.kind {
            ErrorKind::Input => 2,
            ErrorKind::Failure | ErrorKind::Stopped => 1,
        }
    }
}

/// For `pbbd-cli`, whose released error this is too.
#[doc(hidden)]
impl Error {
    pub fn new(kind: ErrorKind, message: impl fmt::Display) -> Self {
        Self {
            kind,
            cause: None,
            message: message.to_string(),
            notes: String::new(),
            keys: Vec::new(),
            place: None,
        }
    }

    /// The same cause in other words.
    pub fn reworded(mut self, words: impl FnOnce(&Cause) -> Option<String>) -> Self {
        if let Some(message) = self.cause().and_then(words) {
            self.message = message;
        }
        self
    }

    /// Adds a line, unless the run was only stopped.
    pub fn adding(mut self, line: &str) -> Self {
        if self.kind != ErrorKind::Stopped {
            self.notes += &format!("\n  {line}");
        }
        self
    }

    pub fn into_input(mut self) -> Self {
        self.kind = ErrorKind::Input;
        self
    }

    /// Fixes the place, after which no more keys are added.
    pub fn placed(mut self, find: impl FnOnce(&[String]) -> String) -> Self {
        if self.place.is_none() && self.kind != ErrorKind::Stopped {
            self.place = Some(find(&self.keys).into());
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
        write!(out, "{}{}", self.message, self.notes)
    }
}

impl std::error::Error for Error {}

impl From<Cause> for Error {
    fn from(cause: Cause) -> Self {
        let kind = match cause {
            Cause::Geometry(_)
            | Cause::Solve(_)
            | Cause::Dynamics(_)
            | Cause::BadForce { .. }
            | Cause::NotSolved
            | Cause::NoField => ErrorKind::Failure,
            _ => ErrorKind::Input,
        };
        let mut error = Self::new(kind, &cause);
        error.cause = Some(Box::new(cause));
        error
    }
}

macro_rules! causes {
    ($($variant:ident($source:ty)),*) => {$(
        impl From<$source> for Error {
            fn from(error: $source) -> Self {
                Cause::$variant(error).into()
            }
        }
    )*};
}

causes!(
    Geometry(GeometryError),
    Solve(SolveError),
    Yukawa(YukawaError),
    Dynamics(DynamicsError),
    Unit(UnitError)
);

impl From<Scale> for Error {
    fn from(missing: Scale) -> Self {
        UnitError::Missing(missing).into()
    }
}

impl From<PotentialError> for Error {
    fn from(error: PotentialError) -> Self {
        match error {
            PotentialError::Solve(error) => error.into(),
            other => Cause::Potential(other).into(),
        }
    }
}

impl From<StepError<Error>> for Error {
    fn from(error: StepError<Error>) -> Self {
        match error {
            StepError::Force(error) => error,
            StepError::Dynamics(error) => error.into(),
            other => Self::failure(other),
        }
    }
}

impl From<std::io::Error> for Error {
    fn from(error: std::io::Error) -> Self {
        Self::failure(error)
    }
}

/// Returns `value` if it is finite and `holds`.
pub(crate) fn in_range(what: &'static str, value: f64, holds: bool) -> Result<f64> {
    if holds && value.is_finite() {
        Ok(value)
    } else {
        Err(Cause::OutOfRange { what, value }.into())
    }
}

pub(crate) fn positive(what: &'static str, value: f64) -> Result<f64> {
    in_range(what, value, value > 0.0)
}
