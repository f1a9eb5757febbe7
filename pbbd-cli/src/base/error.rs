//! The libraries' errors and warnings, in terms of the pipeline's keys.

use std::fmt;

use pb_sim::{Cause, Warning};
pub use pb_sim::{Error, ErrorKind, Result};

/// A library's `error` with the pipeline's keys in its words.
pub(crate) fn in_keys(error: Error) -> Error {
    let bare_yukawa = |what: &str, lack: &str| {
        format!(
            "`yukawa` cannot be combined with {what}, where the {lack} is not known \
             beforehand; add `renormalize: true` to take it from the cell model"
        )
    };
    error.reworded(|cause| {
        Some(match cause {
            Cause::NoLiquid => "the pipeline has no `medium`; add one, such as `medium: {bjerrum_length: 0.012, kappa: 1.5}`".into(),
            Cause::PairSumWithoutReservoir => "`pair-sum` cannot be combined with `salt_free` or `closed`, where the screening \
                 depends on all the spheres and no pair is isolated; use `auto`".into(),
            Cause::PairWithoutReservoir => "`pair-force` cannot be combined with `salt_free` or `closed`, where the screening \
                 depends on the size of the box; use `effective-force` in a box of your choice".into(),
            Cause::UnknownCharge => bare_yukawa("a constant potential or charge regulation", "charge"),
            Cause::UnknownScreening { closed: true } => bare_yukawa("`closed`", "screening"),
            Cause::UnknownScreening { closed: false } => bare_yukawa("`salt_free`", "screening"),
            Cause::NoBlocks => "this `interaction` cannot be solved in blocks or across ranks; use `auto`, `spectral`, `overset`, `pair-sum` or `fitted`".into(),
            Cause::NoPotential => "`fitted` cannot be fitted across ranks; run a small box with it first, and give its `potential.json` as `load`".into(),
            Cause::NoPartner => format!("{cause} with `partner`"),
            Cause::BadState { detail } => format!("the checkpoint does not fit this program ({detail}); run again without `--resume`"),
            _ => return None,
        })
    })
}

/// Puts a library's `error` under `key` if its cause is one that the key answers for.
pub(crate) fn at_cause(error: Error, key: &str, is_its: impl Fn(&Cause) -> bool) -> Error {
    if error.cause().is_some_and(is_its) {
        error.at(key)
    } else {
        error
    }
}

/// Whether the grids did not fit in memory.
pub(crate) fn is_of_memory(error: &Error) -> bool {
    matches!(
        error.cause(),
        Some(Cause::Solve(pb_solve::SolveError::Memory { .. }))
    )
}

/// A library's `warning` with the key that answers it.
pub(crate) fn advise(warning: &Warning) -> String {
    match warning {
        Warning::Coupling(pb_solve::StrongCoupling::BeyondCorrection) => warning.to_string(),
        Warning::Coupling(coupling) => {
            format!("{coupling}; `correlations: true` under `medium` corrects for them")
        }
        Warning::Inaccurate { detail } | Warning::HandedOver { detail } => detail.clone(),
        Warning::Unresolved => {
            "some forces of the curve could not be brought within `accuracy`, being too close \
                 to contact or too weak beside those on other spheres; the column `force_error` \
                 has the error of each"
                .into()
        }
        _ => warning.to_string(),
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
