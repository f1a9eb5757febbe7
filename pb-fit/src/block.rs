//! A loaded potential on one of several parts of a box, which audit it together.

use nalgebra::Matrix3;
use pb_force::{Block, BlockStress, Need, Sum, Surroundings};
use pb_grid::Vector;
use pb_solve::{Accuracy, Problem, Region, SolveError, SolveReport};

use crate::potential::Liquid;
use crate::sampling::{self, MOST_BLOCKS};
use crate::schedule::Schedule;
use crate::seen::Survey;
use crate::window::{self, Window};
use crate::{Audit, Fitted, Potential, PotentialError};

/// The term in the volume is the mean over so many audits.
const AVERAGED_AUDITS: usize = 4;
/// A volume may change by this share, which is what the pressure is promised to.
const SAME_VOLUME: f64 = 1e-3;

const MISSED: &str = "the fitted potential missed `accuracy` in an audit, and cannot be refitted \
    here, so the run solves the field until it passes again; fit it in a small box under the \
    conditions of this run";

/// What [`Block`] is to the field, for a potential that was fitted elsewhere. All the blocks of a box
/// make the same calls, and come to the same verdicts through their [`Sum`].
///
/// An audit compares a few hundred spheres of each block with the field. It also measures the term in
/// the volume that the potential's pressure lacks. After a miss the field gives the forces, until the
/// potential passes again.
pub struct FittedBlock {
    potential: Potential,
    accuracy: Accuracy,
    is_closed: bool,
    field: Block,
    schedule: Schedule,
    need: Need,
    window: Option<Window>,
    volume: Option<f64>,
    evaluations: u64,
    audits: Vec<Audit>,
    terms: Vec<VolumeTerm>,
    /// That of the last solve, if the potential gave it and it was needed.
    stress: Option<BlockStress>,
}

/// What the diagonal of the true pressure tensor has beyond the potential's.
#[derive(Clone, Copy, Default)]
struct VolumeTerm {
    uniform: Vector,
    /// Times the volume of the box.
    a_sphere: Vector,
}

/// The sums of an audit, each weighted by the spheres that it stands for.
#[derive(Clone, Copy, Default)]
struct Tally {
    spheres: f64,
    errors: f64,
    unknowns: f64,
    term: VolumeTerm,
}

impl Tally {
    fn over_all_blocks(self, sum: Sum) -> Result<Self, SolveError> {
        let mut numbers = vec![self.spheres, self.errors, self.unknowns];
        numbers.extend(self.term.uniform.iter().chain(&self.term.a_sphere));
        sum(&mut numbers)?;
        let [uniform, a_sphere] =
            [3, 6].map(|first| Vector::from_row_slice(&numbers[first..][..3]));
        Ok(Self {
            spheres: numbers[0],
            errors: numbers[1],
            unknowns: numbers[2],
            term: VolumeTerm { uniform, a_sphere },
        })
    }

    fn error(&self, scale: f64) -> f64 {
        (self.errors / self.spheres.max(1.0)).sqrt() / scale
    }
}

/// The part of the box that a solve is of.
#[derive(Clone, Copy)]
struct Part<'a> {
    around: Surroundings<'a>,
    own: &'a [usize],
    region: Region,
}

impl FittedBlock {
    /// For the potential that `fitted` starts from, if it has one.
    pub fn new(fitted: &Fitted) -> Option<Self> {
        let (potential, accuracy) = (fitted.potential()?.clone(), fitted.accuracy());
        Some(Self {
            schedule: Schedule::new(potential.error() < accuracy.relative),
            potential,
            accuracy,
            is_closed: fitted.is_closed(),
            field: fitted.auditor(),
            need: Need::Forces,
            window: None,
            volume: None,
            evaluations: 0,
            audits: Vec::new(),
            terms: Vec::new(),
            stress: None,
        })
    }

    /// As [`Block::set_need`].
    pub fn set_need(&mut self, need: Need) {
        self.need = need;
    }

    /// As [`Block::reach`]. It also refuses a medium or a sphere that the potential does not know.
    pub fn reach(
        &self,
        problem: &Problem,
        own: &[usize],
        region: Region,
    ) -> Result<f64, PotentialError> {
        (self.potential.medium).check(&Liquid::new(&problem.medium, self.is_closed))?;
        self.potential.cast(problem)?;
        let range = window::range(&self.potential, &Surroundings::new(problem));
        Ok(window::reach(range).max(self.field.reach(problem, own, region)?))
    }

    /// The solver of the audits.
    pub fn field(&self) -> &Block {
        &self.field
    }

    /// All comparisons so far, trials included.
    pub fn audits(&self) -> &[Audit] {
        &self.audits
    }

    /// As [`Block::stress`], if more than the forces was needed.
    pub fn stress(&self) -> Result<Option<BlockStress>, SolveError> {
        self.stress
            .map_or_else(|| self.field.stress(), |stress| Ok(Some(stress)))
    }

    /// As [`Block::solve_together`].
    pub fn solve_together(
        &mut self,
        around: Surroundings,
        own: &[usize],
        region: Region,
        forces: &mut [Vector],
        sum: Sum,
    ) -> Result<SolveReport, PotentialError> {
        around.check(own, Some(forces))?;
        let (part, volume) = (
            Part {
                around,
                own,
                region,
            },
            around.problem.cell.volume(),
        );
        if (volume / *self.volume.get_or_insert(volume) - 1.0).abs() > SAME_VOLUME {
            return Err(PotentialError::OtherVolume);
        }
        (self.evaluations, self.stress) = (self.evaluations + 1, None);
        let (is_due, was_in_use) = (self.schedule.advance(), self.schedule.is_trusted());
        let mut report = SolveReport::default();
        if is_due || was_in_use {
            let local = self.predict(part, is_due || self.need > Need::Forces, sum)?;
            let survey = local.over_all_blocks(sum)?;
            if is_due || !self.potential.seen.accepts(&survey, self.accuracy) {
                report.warnings = self.audit(part, local.doubtful_sphere, &survey, sum)?;
            }
        }
        if self.schedule.is_trusted() {
            self.field.forget();
            self.finish(part, forces)?;
            report.method = Fitted::NAME;
            return Ok(report);
        }
        self.field.set_need(self.need);
        let mut solved = self
            .field
            .solve_together(around, own, region, forces, sum)?;
        solved.warnings.append(&mut report.warnings);
        solved.warnings.push(MISSED.into());
        Ok(solved)
    }

    /// Evaluates the potential, and compares the surroundings with those that it has seen.
    fn predict(
        &mut self,
        part: Part,
        with_shares: bool,
        sum: Sum,
    ) -> Result<Survey, PotentialError> {
        let (last, potential) = (self.window.take(), &self.potential);
        let window = Window::place(last, potential, &part.around, part.own, part.region)?;
        let window = self.window.insert(window);
        window.keep_in_step(sum)?;
        if let Err(error) = window.evaluate(with_shares) {
            // Spheres that lie within each other are the likelier cause, and the plainer.
            window.core(0.0)?;
            return Err(error);
        }
        let spheres = part.own.iter().map(|&sphere| (sphere, window.slot(sphere)));
        Ok((potential.seen).survey(
            &potential.kinds,
            &window.evaluator,
            spheres,
            &window.forces,
            self.accuracy,
        ))
    }

    /// Compares blocks with the field, and tells the schedule. It gives the warnings.
    fn audit(
        &mut self,
        part: Part,
        mut doubtful: Option<usize>,
        survey: &Survey,
        sum: Sum,
    ) -> Result<Vec<String>, PotentialError> {
        let window = self.window.as_mut().ok_or(SolveError::BadState)?;
        if window.shares.is_empty() {
            window.evaluate(true)?;
        }
        let (scale, mut around) = (survey.scale(self.accuracy), part.around);
        // The core is the same for both.
        around.core = around.core.map(|_| 0.0);
        let (mut tally, mut total, mut warnings, mut slots) =
            (Tally::default(), Tally::default(), Vec::new(), Vec::new());
        self.field.set_need(Need::Thermodynamics);
        for turn in (MOST_BLOCKS * self.audits.len()..).take(MOST_BLOCKS) {
            let sample = sampling::choose(&around, (part.own, part.region), doubtful.take(), turn);
            let solved = sampling::solve(&mut self.field, around, sample, self.is_closed, sum)?;
            warnings.extend(solved.report.warnings);
            if let Some(stress) = self.field.stress()? {
                let (count, weight) = (
                    part.own.len() as f64,
                    part.own.len() as f64 / solved.forces.len() as f64,
                );
                tally.spheres += count;
                tally.unknowns +=
                    count * solved.report.unknowns as f64 / self.field.solved_spheres() as f64;
                tally.term.uniform += count * stress.uniform.diagonal();
                tally.term.a_sphere += weight * stress.virial.diagonal();
                for (&sphere, force) in solved.sample.own.iter().zip(&solved.forces) {
                    let slot = window.slot(sphere);
                    tally.errors += weight * (force - window.forces[slot]).norm_squared();
                    tally.term.a_sphere -= weight * window.shares[slot].virial.diagonal();
                    slots.push(slot);
                }
            }
            total = tally.over_all_blocks(sum)?;
            if total.error(scale) <= self.accuracy.relative {
                break;
            }
        }
        let (error, count) = (total.error(scale), total.spheres.max(1.0));
        // On a perfect lattice all forces vanish, whatever the potential.
        let is_blind = self.audits.is_empty() && scale <= self.accuracy.force_floor;
        if error <= self.accuracy.relative {
            let Potential { seen, kinds, .. } = &mut self.potential;
            if !is_blind {
                seen.add_spheres(kinds, &window.evaluator, slots.into_iter());
                seen.add_means(survey);
            }
            self.terms.push(VolumeTerm {
                uniform: total.term.uniform / count,
                a_sphere: total.term.a_sphere / count,
            });
            self.terms
                .drain(..self.terms.len().saturating_sub(AVERAGED_AUDITS));
        }
        self.audits.push(Audit {
            evaluation: self.evaluations - 1,
            error,
            was_in_use: self.schedule.is_trusted(),
            refitted: false,
        });
        let share = error / self.accuracy.relative;
        self.schedule
            .learn(Some(share), share, total.unknowns / count);
        if is_blind {
            self.schedule.audit_soon();
        }
        Ok(warnings)
    }

    /// Writes the potential's forces, with the core's, and keeps the stress if it is needed.
    fn finish(&mut self, part: Part, forces: &mut [Vector]) -> Result<(), PotentialError> {
        let window = self.window.as_mut().ok_or(SolveError::BadState)?;
        let core = (part.around.core.map(|stiffness| window.core(stiffness))).transpose()?;
        let pushes = core.unwrap_or_default().pushes;
        for &(slot, force, _) in &pushes {
            window.forces[slot] += force;
        }
        for (force, &sphere) in forces.iter_mut().zip(part.own) {
            *force = window.forces[window.slot(sphere)];
        }
        if self.need == Need::Forces {
            return Ok(());
        }
        for (slot, _, stress) in pushes {
            window.shares[slot].virial += stress.virial;
        }
        let virial: Matrix3<f64> = (part
            .own
            .iter()
            .map(|&sphere| window.shares[window.slot(sphere)].virial))
        .sum();
        let mean = |of: fn(&VolumeTerm) -> Vector| {
            let mean = self.terms.iter().map(of).sum::<Vector>() / self.terms.len().max(1) as f64;
            // What the box's symmetry does not allow is noise.
            let alike = if part.around.problem.cell.is_slit() {
                2
            } else {
                3
            };
            let level = mean.rows(0, alike).mean();
            Matrix3::from_diagonal(&Vector::from_fn(|axis, _| {
                if axis < alike { level } else { mean[axis] }
            }))
        };
        let stress = self.stress.insert(BlockStress::default());
        stress.uniform = mean(|term| term.uniform);
        stress.virial = 0.5 * (virial + virial.transpose())
            + part.own.len() as f64 * mean(|term| term.a_sphere);
        Ok(())
    }
}
