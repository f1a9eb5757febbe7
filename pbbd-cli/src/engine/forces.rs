//! A force model whose solves are counted and whose warnings reach the user.

use std::sync::{Arc, Mutex};

use pb_grid::Vector;
use pb_grid::nalgebra::Matrix3;
use pb_sim::Warning;
use pb_sim::analysis::FieldView;
use pb_sim::models::{BlockSize, Listener, in_blocks, solve_checked};
use pb_solve::SolveReport;

use crate::base::error::advise;
use crate::base::lock;
use crate::base::messages::Messages;
use crate::results::tally::Tally;
use crate::{Configuration, ForceModel, Liquid, Result};

/// The [`ForceModel`] of a running stage, to which it dereferences. It does not borrow the
/// [`Context`](crate::Context).
pub struct Forces {
    pub(super) model: Box<dyn ForceModel>,
    pub(super) listener: Listener,
}

/// Counts solves in the `tally`, and says which methods are chosen.
pub(super) fn counter(tally: Arc<Mutex<Tally>>, messages: Messages) -> Listener {
    Arc::new(move |model, report| {
        let mut tally = lock(&tally);
        if model.chooses_method() && !tally.solves.contains_key(report.method) {
            match report.method {
                pb_sim::pb_fit::Fitted::NAME => messages.say("  the fitted potential takes over"),
                method => messages.say(format_args!("  auto chose {method}")),
            }
        }
        tally.add(report);
    })
}

/// `listener`, which also shows the warnings of each solve.
pub(super) fn with_warnings(listener: Listener, messages: Messages) -> Listener {
    Arc::new(move |model, report| {
        listener(model, report);
        for words in &report.warnings {
            messages.warn(&advise(&Warning::of(words)));
        }
    })
}

impl Forces {
    /// [`ForceModel::solve`], which also counts the solve, shows its warnings, keeps its history
    /// for the report, and refuses a force that is not finite.
    pub fn solve(
        &mut self,
        configuration: &Configuration,
        forces: &mut [Vector],
    ) -> Result<SolveReport> {
        solve_checked(
            &mut *self.model,
            configuration,
            forces,
            Some(&self.listener),
        )
    }

    /// The same, solved in blocks of this `size`.
    pub(crate) fn in_blocks(self, liquid: &Liquid, size: BlockSize) -> Result<Self> {
        let model = in_blocks(self.model, liquid, size)?;
        Ok(Self { model, ..self })
    }

    /// Solves for the field alone.
    pub(crate) fn solve_field(&mut self, configuration: &Configuration) -> Result<FieldView<'_>> {
        self.model.expect(pb_force::Need::Field);
        self.solve(
            configuration,
            &mut vec![Vector::zeros(); configuration.spheres.len()],
        )?;
        FieldView::of(&*self.model)
    }

    /// The model as the force on the spheres of `configuration`.
    pub(crate) fn into_solver(self, configuration: Configuration) -> pb_sim::Solver {
        pb_sim::Solver::new(self.model, configuration).with_listener(self.listener)
    }
}

/// The pressure and its tensor, each with its error if the model has one.
pub(crate) struct Pressures {
    pub scalar: (f64, Option<f64>),
    pub tensor: Option<(Matrix3<f64>, Option<f64>)>,
}

impl Pressures {
    /// A field is dear to integrate, so its pressure is taken from its tensor where that holds it.
    pub fn of(model: &dyn ForceModel, configuration: &Configuration) -> Result<Self> {
        let tensor = model.pressure_tensor(configuration)?;
        let scalar = match tensor.filter(|_| model.has_field() && !configuration.cell.is_slit()) {
            Some((tensor, error)) => (tensor.trace() / 3.0, error),
            None => model.pressure_with_error(configuration)?,
        };
        Ok(Self { scalar, tensor })
    }
}

impl std::ops::Deref for Forces {
    type Target = dyn ForceModel;

    fn deref(&self) -> &Self::Target {
        &*self.model
    }
}

impl std::ops::DerefMut for Forces {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut *self.model
    }
}
