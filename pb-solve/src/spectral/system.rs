//! The grid and all the shells at one resolution, and one sweep over them.

use std::collections::HashMap;
use std::sync::Arc;

use pb_grid::Vector;
use rayon::prelude::*;

use super::background::Background;
use super::cluster::Cluster;
use super::grid::Grid;
use super::link::{Link, NearField};
use super::neighbourhood::{Neighbour, groups};
use super::numerics::anderson::{Mixer, Part};
use super::numerics::harmonics::count;
use super::numerics::lanes::{vectorized, workspace};
use super::partition::Overlap;
use super::probe::Probe;
use super::resolution::{Detail, Resolution};
use super::scratch::with_scratch;
use super::shell::{Equation, Shell, ShellState};
use super::snapshot::Snapshot;
use super::template::Template;
use super::window::Window;
use crate::Problem;

pub struct System {
    pub background: Arc<Background>,
    pub resolution: Resolution,
    pub grid: Grid,
    pub shells: Vec<Shell>,
    pub mixer: Mixer,
    /// The force on each sphere after the last sweep.
    pub forces: Vec<Vector>,
    /// The spheres of each cluster.
    groups: Vec<Vec<usize>>,
    clusters: Vec<Cluster>,
    windows: Vec<Arc<Window>>,
    templates: HashMap<(usize, Detail), Arc<Template>>,
}

impl System {
    /// A system without shells. [`Self::place`] adds them.
    pub fn new(problem: &Problem, background: Arc<Background>, resolution: Resolution) -> Self {
        let lengths = problem.cell.lengths();
        let windows = background.kinds.par_iter().map(|kind| {
            Arc::new(Window::new(
                kind.radius + resolution.width,
                resolution.window_width(lengths),
                resolution.step(lengths),
                background.k,
                resolution.degree,
            ))
        });
        Self {
            windows: windows.collect(),
            background,
            resolution,
            grid: Grid::new(resolution.shape, lengths),
            shells: Vec::new(),
            mixer: Mixer::default(),
            forces: vec![Vector::zeros(); problem.spheres.len()],
            groups: Vec::new(),
            clusters: Vec::new(),
            templates: HashMap::new(),
        }
    }

    /// The template of each sphere at its `details`. Those that no sphere needs are dropped once
    /// there are many.
    fn templates_for(&mut self, details: &[Detail]) -> Vec<Arc<Template>> {
        let background = &*self.background;
        let keys = || {
            background
                .kind_of
                .iter()
                .copied()
                .zip(details.iter().copied())
        };
        if self.templates.len() > 64 + 2 * background.kinds.len() {
            self.templates
                .retain(|_, template| Arc::strong_count(template) > 1);
        }
        let missing: std::collections::HashSet<_> = keys()
            .filter(|key| !self.templates.contains_key(key))
            .collect();
        self.templates
            .par_extend(missing.into_par_iter().map(|(kind, detail)| {
                let window = self.windows[kind].clone();
                (
                    (kind, detail),
                    Arc::new(Template::new(
                        background,
                        &background.kinds[kind],
                        window,
                        detail,
                    )),
                )
            }));
        keys().map(|key| self.templates[&key].clone()).collect()
    }

    pub fn highest_degree(&self) -> usize {
        self.shells
            .iter()
            .map(|shell| shell.state.detail.degree)
            .max()
            .unwrap_or(0)
    }

    /// All that the next solve depends on.
    pub fn snapshot(&self) -> Snapshot {
        Snapshot {
            background: Background::clone(&self.background),
            resolution: self.resolution,
            shells: self
                .shells
                .iter()
                .map(|shell| shell.state.clone())
                .collect(),
            grid_source: self.grid.source.clone(),
        }
    }

    /// The system that `snapshot` was taken of. Its background must suit `problem`.
    pub fn revive(problem: &Problem, snapshot: Snapshot) -> Self {
        let mut system = Self::new(problem, Arc::new(snapshot.background), snapshot.resolution);
        let details: Vec<_> = snapshot.shells.iter().map(|state| state.detail).collect();
        let shells = system
            .templates_for(&details)
            .into_par_iter()
            .zip(snapshot.shells);
        system.shells = (shells.zip(&problem.surfaces))
            .map(|((template, state), surface)| Shell::new(template, surface.clone(), state))
            .collect();
        system.grid.source = snapshot.grid_source;
        system
    }

    /// Moves the shells, with their fields, to the spheres of `problem`. `near` must list all
    /// gaps below two shell widths.
    pub fn place(&mut self, problem: &Problem, near: &[Vec<Neighbour>]) {
        let details: Vec<_> = (near.iter().enumerate())
            .map(|(sphere, near)| self.resolution.detail(&self.background, sphere, near))
            .collect();
        let templates = self.templates_for(&details);
        let background = &*self.background;
        if self.shells.is_empty() {
            let shells = templates.par_iter().enumerate().map(|(sphere, template)| {
                let kind = &background.kinds[background.kind_of[sphere]];
                let state = ShellState::from_cell(template, background, kind);
                Shell::new(template.clone(), problem.surfaces[sphere].clone(), state)
            });
            self.shells = shells.collect();
        }

        let equation = Equation {
            background,
            medium: &problem.medium,
        };
        let excess = |potentials: &[f64], values: &mut [f64], spare: &mut [f64]| {
            equation.excesses(potentials, values, spare)
        };
        let (link_gap, grid) = (self.resolution.width, &self.grid);
        self.shells
            .par_iter_mut()
            .enumerate()
            .for_each(|(sphere, shell)| {
                let template = &templates[sphere];
                if shell.state.detail != template.detail {
                    let state = shell.state.resampled(&shell.template, template);
                    *shell = Shell::new(template.clone(), shell.surface.clone(), state);
                }
                shell.surface = problem.surfaces[sphere].clone();
                shell.centre = problem.cell.wrap(problem.spheres[sphere].position);
                shell.near = NearField::default();
                let overlaps = near[sphere].iter().map(|other| Overlap {
                    template: &templates[other.sphere],
                    offset: other.offset,
                    linked: other.gap < link_gap,
                });
                shell.partition.divide(template, overlaps, &excess);
                let patch = &mut shell.patch;
                patch.place(template, shell.centre, grid.shape, grid.steps);
                with_scratch(|scratch| {
                    vectorized!(Probe::tapered_base(
                        &patch.probe,
                        template,
                        &excess,
                        &mut patch.outgoing[1],
                        &mut scratch.spare
                    ));
                });
            });
        self.grid.divide(&self.shells);

        self.groups = groups(near, link_gap);
        self.clusters.clear();
        let clusters = members(&mut self.shells, &self.groups)
            .into_par_iter()
            .zip(&self.groups);
        self.clusters.par_extend(clusters.map(|(shells, group)| {
            let links = shells.into_par_iter().zip(group).map(|(shell, &sphere)| {
                let linked = near[sphere].iter().filter(|other| other.gap < link_gap);
                let link = |other: &Neighbour| {
                    let member = group.partition_point(|&sphere| sphere < other.sphere);
                    let neighbour = &*templates[other.sphere];
                    let link = Link::new(
                        &shell.template,
                        &shell.patch,
                        (member, neighbour),
                        other.offset,
                        background.k,
                    );
                    with_scratch(|scratch| {
                        link.add_base(
                            neighbour,
                            &excess,
                            &mut shell.partition.linked_base,
                            scratch,
                        )
                    });
                    link
                };
                linked.map(link).collect()
            });
            Cluster::new(links.collect())
        }));
    }

    /// All that a sweep starts from, weighted so that each counts as the potential that it makes.
    pub fn unknowns(&mut self) -> (&mut Mixer, Vec<Part<'_>>) {
        let width = self.resolution.width;
        let compliance = (self.background.k.powi(2) + 2.0 / (width * width)).powi(-2);
        let mut parts = Vec::with_capacity(2 * self.shells.len() + self.grid.shape[0]);
        let per_sphere = 1.0 / self.shells.len() as f64;
        let shell_volume = 4.0 * self.windows[0].outer.powi(3);
        let (area, weight) = (
            self.grid.area(),
            per_sphere * compliance * self.grid.point_volume() / shell_volume,
        );
        let mut planes = self
            .grid
            .source
            .chunks_mut(area)
            .map(|plane| (plane, weight));
        // Planes and shells alternate, so that any half of the list is half of the work.
        let planes_each = self.grid.shape[0] as f64 * per_sphere;
        for (index, shell) in self.shells.iter_mut().enumerate() {
            let weight = per_sphere / (4.0 * std::f64::consts::PI * shell.template.lanes() as f64);
            parts.push((&mut shell.state.own[..], weight));
            parts.push((&mut shell.state.distant_source[..], weight * compliance));
            let due =
                ((index + 1) as f64 * planes_each) as usize - (index as f64 * planes_each) as usize;
            parts.extend(planes.by_ref().take(due));
        }
        parts.extend(planes);
        (&mut self.mixer, parts)
    }

    /// From the shells to the grid and back. Returns the rms change of ψ that the iterations within
    /// it gave up on. One of them that swings to and fro can end where it began, and look settled.
    pub fn sweep(&mut self, problem: &Problem) -> f64 {
        let equation = Equation {
            background: &self.background,
            medium: &problem.medium,
        };
        self.shells.par_iter_mut().for_each(|shell| {
            shell.publish();
            with_scratch(|scratch| {
                let strengths = shell.strengths(&mut scratch.rows);
                shell.patch.emit(&shell.template, &shell.series, strengths);
            });
        });
        self.grid.solve(&self.shells, equation);

        let grid = &self.grid;
        let receive = |shell: &mut Shell| {
            with_scratch(|scratch| {
                let moments = workspace(&mut scratch.rows, count(shell.template.window.degree()));
                shell
                    .patch
                    .moments(&shell.template, &grid.total, grid.area(), moments);
                moments
                    .iter_mut()
                    .for_each(|moment| *moment *= grid.point_volume());
                shell.receive(moments);
            });
        };
        let clusters = members(&mut self.shells, &self.groups)
            .into_par_iter()
            .zip(&mut self.clusters);
        let unsettled = clusters.map(|(mut shells, cluster)| {
            cluster.hide_neighbours(&mut shells);
            shells.par_iter_mut().for_each(|shell| receive(shell));
            cluster.relax(&mut shells, equation)
        });
        let mut squares: Vec<f64> = unsettled.collect();
        let shells = self.shells.par_iter_mut().zip(&mut self.forces);
        squares.par_extend(shells.map(|(shell, force)| {
            let mut unsettled = 0.0;
            if !shell.is_linked() {
                receive(shell);
                unsettled = with_scratch(|scratch| shell.relax_alone(equation, scratch));
            }
            with_scratch(|scratch| {
                shell.update_distant_source(scratch);
                *force = shell.force(equation, scratch);
            });
            unsettled
        }));
        (squares.iter().sum::<f64>() / self.shells.len() as f64).sqrt()
    }
}

/// The shells of each group.
fn members<'a>(shells: &'a mut [Shell], groups: &[Vec<usize>]) -> Vec<Vec<&'a mut Shell>> {
    if groups.is_empty() {
        return Vec::new();
    }
    let mut free: Vec<_> = shells.iter_mut().map(Some).collect();
    (groups.iter())
        .map(|group| {
            group
                .iter()
                .filter_map(|&sphere| free[sphere].take())
                .collect()
        })
        .collect()
}
