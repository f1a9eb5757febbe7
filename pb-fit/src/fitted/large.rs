//! A box so large that its audits go by blocks.

use pb_force::{Block, Need, Surroundings};
use pb_grid::Vector;
use pb_solve::{Problem, Region, SolveError, SolveReport};

use super::{Fitted, PAIR_SHARE};
use crate::PotentialError;
use crate::learner::{Lesson, Want, difference};
use crate::sampling::{self, LARGE_BOX, MOST_BLOCKS};
use crate::seen::Survey;

impl Fitted {
    pub(crate) fn is_closed(&self) -> bool {
        self.is_closed
    }

    /// A new block for audits.
    pub(crate) fn auditor(&self) -> Block {
        Block::of_auto(self.accuracy, self.solver(PAIR_SHARE).auto)
    }

    /// The same with what is known of the `depth`. No block outlives an audit, so none need be saved.
    pub(super) fn auditor_with(&self, depth: &[u8]) -> Result<Block, SolveError> {
        let mut block = self.auditor();
        if !depth.is_empty() {
            block.restore_depth(depth)?;
        }
        Ok(block)
    }

    pub(super) fn takes_blocks(&self, problem: &Problem) -> bool {
        self.need == Need::Forces && problem.spheres.len() > LARGE_BOX
    }

    /// [`ask_teacher`](Self::ask_teacher) for a large box. The whole is solved only where the fit may
    /// not drive the step, and in blocks if it does not fit in memory.
    pub(super) fn ask_blocks(
        &mut self,
        problem: &Problem,
        mut want: Want,
        forces: &mut [Vector],
    ) -> Result<SolveReport, PotentialError> {
        let mut warnings = Vec::new();
        if let Some(survey) = self.learner.survey.filter(|_| self.learner.is_trusted()) {
            self.teacher = None;
            let (report, has_passed) = self.audit_blocks(problem, &survey, forces)?;
            if has_passed || self.learner.predict_again(problem, forces) {
                return Ok(report);
            }
            (warnings, want) = (report.warnings, Want::Field);
        }
        let mut report = match self.ask_teacher(problem, want, forces) {
            Err(PotentialError::Solve(SolveError::Memory { allowed, .. })) => {
                self.ask_tiles(problem, want, allowed, forces)?
            }
            report => report?,
        };
        report.warnings.extend(warnings);
        Ok(report)
    }

    /// Compares the `predicted` forces with those of a few blocks, and says whether they passed.
    fn audit_blocks(
        &mut self,
        problem: &Problem,
        survey: &Survey,
        predicted: &[Vector],
    ) -> Result<(SolveReport, bool), PotentialError> {
        let (mut block, around) = (self.auditor_with(&self.depth)?, Surroundings::new(problem));
        let (all, mut doubtful): (Vec<_>, _) =
            ((0..predicted.len()).collect(), survey.doubtful_sphere);
        let allowed = self.accuracy.relative * survey.scale(self.accuracy);
        let (mut spheres, mut forces, mut first) = (Vec::new(), Vec::new(), None);
        let mut report = SolveReport::default();
        for turn in (MOST_BLOCKS * self.audits().len()..).take(MOST_BLOCKS) {
            let sample = sampling::choose(&around, (&all, Region::WHOLE), doubtful.take(), turn);
            let mut solved =
                sampling::solve(&mut block, around, sample, self.is_closed, &mut |_| Ok(()))?;
            for (&sphere, &force) in solved.sample.own.iter().zip(&solved.forces) {
                if !spheres.contains(&sphere) {
                    spheres.push(sphere);
                    forces.push(force);
                }
            }
            first.get_or_insert(solved.sample);
            solved.report.warnings.append(&mut report.warnings);
            solved.report.iterations += report.iterations;
            report = solved.report;
            if difference(predicted, &spheres, &forces) <= allowed {
                break;
            }
        }
        let (medium, is_closed) = (block.medium().cloned(), self.is_closed);
        let mut lesson = Lesson {
            spheres: Some(&spheres),
            forces: &forces,
            medium: medium.as_ref(),
            unknowns: report.unknowns * predicted.len() / block.solved_spheres().max(1),
            solve: &mut |probe| {
                let (around, sample) = (Surroundings::new(probe), first.clone()?);
                let solved =
                    sampling::solve(&mut block, around, sample, is_closed, &mut |_| Ok(()));
                Some(solved.ok()?.forces)
            },
        };
        let has_passed = (self.learner).learn(problem, self.accuracy, predicted, &mut lesson)?;
        (report.warnings).extend(self.fallback().map(|reason| reason.to_string()));
        self.depth = block.save_depth();
        Ok((report, has_passed))
    }

    /// Solves all of the box in blocks that fit in `memory`.
    fn ask_tiles(
        &mut self,
        problem: &Problem,
        want: Want,
        memory: f64,
        forces: &mut [Vector],
    ) -> Result<SolveReport, PotentialError> {
        let (mut block, mut solved) = (
            self.auditor_with(&self.depth)?,
            vec![Vector::zeros(); forces.len()],
        );
        let tiling = block.tiling(problem, memory)?;
        let mut report = (block.solve_all(problem, tiling, Need::Forces, &mut solved)?).report;
        if want == Want::Lesson {
            let (around, all): (_, Vec<_>) =
                (Surroundings::new(problem), (0..forces.len()).collect());
            // The made-up frames need only one block, so the lesson begins with that one's spheres.
            let sample =
                sampling::choose(&around, (&all, Region::WHOLE), None, self.audits().len());
            let others = all.iter().step_by(forces.len() / sample.own.len().max(1));
            let mut spheres = sample.own.clone();
            spheres.extend(others.filter(|sphere| sample.own.binary_search(sphere).is_err()));
            let (medium, is_closed) = (block.medium().cloned(), self.is_closed);
            let mut lesson = Lesson {
                spheres: Some(&spheres),
                forces: &spheres
                    .iter()
                    .map(|&sphere| solved[sphere])
                    .collect::<Vec<_>>(),
                medium: medium.as_ref(),
                unknowns: report.unknowns * forces.len() / block.solved_spheres().max(1),
                solve: &mut |probe| {
                    let around = Surroundings::new(probe);
                    let solved =
                        sampling::solve(&mut block, around, sample.clone(), is_closed, &mut |_| {
                            Ok(())
                        });
                    Some(solved.ok()?.forces)
                },
            };
            (self.learner).learn(problem, self.accuracy, forces, &mut lesson)?;
            (report.warnings).extend(self.fallback().map(|reason| reason.to_string()));
        }
        forces.copy_from_slice(&solved);
        self.depth = block.save_depth();
        Ok(report)
    }
}
