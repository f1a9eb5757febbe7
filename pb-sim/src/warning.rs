//! Doubts about a result that was nevertheless given.

use pb_solve::StrongCoupling;

/// Why a result may be less than was asked for.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Warning {
    /// Real ions may differ from the equation.
    #[error(transparent)]
    Coupling(StrongCoupling),
    /// The method could not show that it keeps its accuracy.
    #[error("the forces may be less accurate than was asked")]
    Inaccurate {
        /// The method's own words.
        detail: String,
    },
    /// The method handed a solve to a slower one.
    #[error("a solve was handed to a slower method")]
    HandedOver {
        /// The method's own words.
        detail: String,
    },
    /// One force of a curve has a larger error than was asked.
    #[error(
        "a force is too close to contact, or too weak beside those on other spheres, to be as accurate as was asked"
    )]
    Unresolved,
    /// Anything else, as from a caller's own model.
    #[error("{detail}")]
    Other {
        /// The model's own words.
        detail: String,
    },
}

impl Warning {
    /// The kind of one of the [`SolveReport::warnings`](pb_solve::SolveReport::warnings), which
    /// are words since any method may add its own.
    pub fn of(words: &str) -> Self {
        use StrongCoupling::{AtSurface, BeyondCorrection, InSalt};
        let (mut couplings, detail) = (
            [AtSurface, InSalt, BeyondCorrection].into_iter(),
            words.into(),
        );
        match couplings.find(|coupling| coupling.to_string() == words) {
            Some(coupling) => Self::Coupling(coupling),
            None if words.contains("handed") => Self::HandedOver { detail },
            None if words.contains("`accuracy`") => Self::Inaccurate { detail },
            None => Self::Other { detail },
        }
    }
}
