//! The grid and all the shells at one resolution, and one sweep over them.

mod rearrange;

use std::collections::HashMap;
use std::sync::Arc;

use pb_grid::Vector;
use rayon::prelude::*;

pub use rearrange::inverted;

use super::background::{Background, Kind};
use super::contact::Correction;
use super::grid::Grid;
use super::layout::Layout;
use super::link::{Link, Profile, hide_smooth_fields};
use super::numerics::anderson::{Mixer, Part};
use super::numerics::angular::AngularGrid;
use super::numerics::harmonics::count;
use super::numerics::lanes::vectorized;
use super::numerics::rotation::Frame;
use super::partition::{Overlap, own_base};
use super::patch::Content;
use super::probe::Probe;
use super::resolution::{Detail, Resolution};
use super::scratch::with_scratch;
use super::shell::{Equation, Relaxation, Shell, ShellState};
use super::snapshot::Snapshot;
use super::template::Template;
use super::walls::Slab;
use super::window::Window;
use crate::{Problem, rms};

/// Linked shells converge more slowly than the rest. While they are at most this share of the
/// spheres, those that change most get several passes in a sweep, so that a close pair costs no
/// sweeps of the box.
const FEW_LINKED: f64 = 0.1;
const PASSES_OF_FEW: usize = 3;

pub struct System {
    pub background: Arc<Background>,
    pub resolution: Resolution,
    pub grid: Grid,
    pub shells: Vec<Shell>,
    pub mixer: Mixer,
    /// The force on each sphere after the last sweep, with the `correction`.
    pub forces: Vec<Vector>,
    pub correction: Correction,
    /// The fields that the shells start with, until they are placed.
    start: Vec<ShellState>,
    /// For each shell: its links, the Chebyshev series of Φ that its neighbours read, the
    /// strengths of its smooth source, and the moments of E.
    links: Vec<Vec<Link>>,
    series: Vec<Vec<f64>>,
    strengths: Vec<Vec<f64>>,
    moments: Vec<Vec<f64>>,
    colours: Vec<usize>,
    /// Which shells get several passes. The first sweep of a solve decides.
    laggards: Option<Vec<bool>>,
    windows: Vec<Arc<Window>>,
    templates: HashMap<(usize, Detail), Arc<Template>>,
}

fn window(
    problem: &Problem,
    background: &Background,
    resolution: Resolution,
    kind: &Kind,
) -> Arc<Window> {
    let lengths = problem.cell.lengths();
    Arc::new(Window::new(
        kind.radius + resolution.width,
        resolution.window_width(lengths),
        resolution.step(lengths),
        background.k,
        resolution.degree,
    ))
}

impl System {
    /// A system without shells. [`Self::place`] adds them.
    pub fn new(problem: &Problem, background: Arc<Background>, resolution: Resolution) -> Self {
        let grid = Grid::new(problem, &background, resolution, None);
        Self::on(grid, problem, background, resolution)
    }

    fn on(
        grid: Grid,
        problem: &Problem,
        background: Arc<Background>,
        resolution: Resolution,
    ) -> Self {
        let spheres = problem.spheres.len();
        let windows = (background.kinds.par_iter())
            .map(|kind| window(problem, &background, resolution, kind));
        Self {
            windows: windows.collect(),
            background,
            resolution,
            grid,
            shells: Vec::new(),
            mixer: Mixer::default(),
            forces: vec![Vector::zeros(); spheres],
            correction: Correction::default(),
            start: Vec::new(),
            links: (0..spheres).map(|_| Vec::new()).collect(),
            series: vec![Vec::new(); spheres],
            strengths: vec![Vec::new(); spheres],
            moments: vec![vec![0.0; count(resolution.degree)]; spheres],
            colours: Vec::new(),
            laggards: None,
            templates: HashMap::new(),
        }
    }

    /// Takes the fields of `snapshot`, of the same spheres at any resolution, as the first guess.
    pub fn start_from(&mut self, snapshot: Snapshot) {
        self.start = snapshot.shells;
        let before = snapshot.resolution;
        if (before.shape, before.width) == (self.resolution.shape, self.resolution.width)
            && snapshot.slab == self.grid.slab().map(Slab::state)
        {
            self.grid.planes.source = snapshot.grid_source;
        }
    }

    /// The system that `snapshot` was taken of. Its background must suit `problem`.
    pub fn revive(problem: &Problem, snapshot: Snapshot) -> Self {
        let background = Arc::new(snapshot.background.clone());
        let grid = Grid::new(
            problem,
            &background,
            snapshot.resolution,
            snapshot.slab.clone(),
        );
        let mut system = Self::on(grid, problem, background, snapshot.resolution);
        system.start_from(snapshot);
        system
    }

    /// Forgets the field of a periodic box, and keeps the tables.
    pub fn clear(&mut self) {
        self.shells.clear();
        self.grid.planes.source.fill(0.0);
        self.forces.fill(Vector::zeros());
    }

    /// All that the next solve depends on.
    pub fn snapshot(&self) -> Snapshot {
        let placed = self.shells.iter().map(|shell| &shell.state);
        Snapshot {
            background: Background::clone(&self.background),
            resolution: self.resolution,
            shells: self.start.iter().chain(placed).cloned().collect(),
            grid_source: self.grid.planes.source.clone(),
            slab: self.grid.slab().map(Slab::state),
        }
    }

    /// The rms force on the wanted spheres.
    pub fn strength(&self, problem: &Problem) -> f64 {
        rms(self.forces[..problem.wanted()].iter().copied())
    }

    pub fn highest_degree(&self) -> usize {
        let degrees = self.shells.iter().map(|shell| shell.state.detail.degree);
        degrees.max().unwrap_or(0)
    }

    pub fn has_links(&self) -> bool {
        self.shells.iter().any(Shell::is_linked)
    }

    pub fn has_contacts(&self) -> bool {
        !self.correction.forces.is_empty()
    }

    /// The template of each sphere. Those that no sphere needs are dropped once there are many.
    fn templates_for(&mut self, layout: &Layout) -> Vec<Arc<Template>> {
        let (background, details) = (&*self.background, &layout.details);
        let keys = || (background.kind_of.iter().copied()).zip(details.iter().copied());
        if self.templates.len() > 64 + 3 * background.kinds.len() {
            (self.templates).retain(|_, template| Arc::strong_count(template) > 1);
        }
        let missing: std::collections::HashSet<_> = keys()
            .filter(|key| !self.templates.contains_key(key))
            .collect();
        (self.templates).par_extend(missing.into_par_iter().map(|(kind, detail)| {
            let window = self.windows[kind].clone();
            let angular = if layout.is_axial {
                AngularGrid::axial(detail.degree)
            } else {
                AngularGrid::of(detail.degree)
            };
            let template = Template::new(background, kind, window, detail, angular);
            ((kind, detail), Arc::new(template))
        }));
        keys().map(|key| self.templates[&key].clone()).collect()
    }

    /// Moves the shells, with their fields, to the spheres of `problem`.
    pub fn place(&mut self, problem: &Problem, layout: &Layout, correction: Correction) {
        let templates = self.templates_for(layout);
        let background = &*self.background;
        if self.shells.is_empty() {
            let start = std::mem::take(&mut self.start);
            let shells = templates.par_iter().enumerate().map(|(sphere, template)| {
                let kind = &background.kinds[background.kind_of[sphere]];
                let state = match start.get(sphere) {
                    Some(state) => state.resampled(template),
                    None => ShellState::from_cell(template, background, kind),
                };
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
        self.grid.begin(problem, background.k);
        let grid = &self.grid;
        let profiles = (self.shells.par_iter_mut().enumerate()).map(|(sphere, shell)| {
            let (template, surface) = (&templates[sphere], &problem.surfaces[sphere]);
            if shell.state.detail != template.detail {
                let state = shell.state.resampled(template);
                *shell = Shell::new(template.clone(), surface.clone(), state);
            }
            shell.surface = surface.clone();
            shell.centre = problem.cell.wrap(problem.spheres[sphere].position);
            shell.near.clear();
            shell.refactorings = 0;
            shell.frame = layout.frame(background, sphere);
            shell.partition.own_base = own_base(template, &excess);
            let patch = &mut shell.patch;
            patch.place(template, shell.centre, grid);
            with_scratch(|scratch| {
                vectorized!(Probe::tapered_base(
                    &patch.probe,
                    template,
                    &excess,
                    &mut patch.outgoing[1],
                    &mut scratch.spare
                ));
            });
            let is_linked = layout.linked(sphere).next().is_some();
            is_linked.then(|| Profile::new(sphere, shell, &shell.partition.own_base))
        });
        let profiles: Vec<_> = profiles.collect();
        (self.shells.par_iter_mut().zip(&layout.near)).for_each(|(shell, near)| {
            let to_box = shell.frame.map(Frame::to_box);
            let overlaps = near.iter().map(|other| Overlap {
                template: &templates[other.sphere],
                offset: to_box.map_or(other.offset, |matrix| matrix.tr_mul(&other.offset)),
                profile: (profiles[other.sphere].as_ref())
                    .filter(|_| other.gap < layout.resolution.width),
            });
            shell.partition.divide(&shell.template, overlaps.clone());
            shell.wall = grid
                .slab()
                .and_then(|slab| slab.meet(shell, overlaps, &excess));
        });
        self.grid.divide(&self.shells);
        self.link(layout, &profiles);
        (self.colours, self.laggards, self.correction) = (layout.colours(), None, correction);
    }

    fn link(&mut self, layout: &Layout, profiles: &[Option<Profile>]) {
        let (shells, grid) = (&self.shells, &self.grid);
        let orders = usize::from(!layout.is_axial) * self.resolution.orders();
        (self.links.par_iter_mut().enumerate()).for_each(|(sphere, links)| {
            let shell = &shells[sphere];
            let linked = || {
                (layout.linked(sphere)).filter_map(|other| {
                    Some((other.offset, other.image, profiles[other.sphere].as_ref()?))
                })
            };
            links.resize_with(linked().count(), || Link::blank(&shell.template));
            for (link, (offset, image, profile)) in links.iter_mut().zip(linked()) {
                with_scratch(|scratch| {
                    link.aim(&shell.template, profile, offset, orders, &mut scratch.spare);
                });
                if image.is_mirrored() {
                    link.reflect();
                }
                let sender = &shells[profile.sphere];
                let shift = grid.nodes_in(shell.centre + offset - sender.centre);
                (shell.patch).share_with(&sender.patch, shift, image, &mut link.shared);
            }
        });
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
            .planes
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

    /// From the shells to the grid and back.
    pub fn sweep(&mut self, problem: &Problem) -> Relaxation {
        let background = self.background.clone();
        let equation = Equation {
            background: &background,
            medium: &problem.medium,
        };
        let outgoing = self.series.par_iter_mut().zip(&mut self.strengths);
        (self.shells.par_iter_mut().zip(outgoing)).for_each(|(shell, (series, strengths))| {
            shell.publish(series);
            let strengths = shell.strengths(strengths);
            // A charged wall is on the grid, and answers to the highest degrees too.
            let content = (shell.wall.as_ref()).map_or(Content::Smooth, |_| Content::Polar);
            (shell.patch).emit(&shell.template, series, strengths, content);
        });
        self.grid.solve(&self.shells, equation);
        self.take_moments();
        self.read_walls();

        let mut relaxations = vec![Relaxation::default(); self.shells.len()];
        self.relax(equation, None, &mut relaxations);
        let mean = |relaxations: &[Relaxation], of: fn(&Relaxation) -> f64| {
            let squares = relaxations.iter().map(|each| of(each).powi(2));
            (squares.sum::<f64>() / relaxations.len() as f64).sqrt()
        };
        let change = mean(&relaxations, |each| each.change);
        let laggards = (self.laggards.take()).unwrap_or_else(|| {
            let linked = self.links.iter().filter(|links| !links.is_empty()).count();
            let are_few = linked as f64 <= FEW_LINKED * self.shells.len() as f64;
            (self.links.iter().zip(&relaxations))
                .map(|(links, each)| are_few && !links.is_empty() && each.change > change)
                .collect()
        });
        if laggards.contains(&true) {
            (1..PASSES_OF_FEW)
                .for_each(|_| self.relax(equation, Some(&laggards), &mut relaxations));
        }
        self.laggards = Some(laggards);
        for &(sphere, force) in &self.correction.forces {
            self.forces[sphere] += force;
        }
        Relaxation {
            change,
            unsettled: mean(&relaxations, |each| each.unsettled),
            is_rough: relaxations.iter().any(|each| each.is_rough),
        }
    }

    /// Drops all that a sweep has left beside the unknowns, and takes up the `forces` from before it.
    pub fn recover(&mut self, forces: &[Vector]) {
        self.forces[..forces.len()].copy_from_slice(forces);
        self.grid.ignore_drift();
        for shell in &mut self.shells {
            shell.state.stiffness.clear();
            shell.refactorings = 0;
        }
    }

    /// The moments of all that each shell sees through the grid.
    fn take_moments(&mut self) {
        let (grid, shells, strengths) = (&self.grid, &self.shells, &self.strengths);
        let each = self.moments.par_iter_mut().zip(shells).zip(&self.links);
        each.for_each(|((moments, shell), links)| {
            with_scratch(|scratch| {
                let patch = &shell.patch;
                let others = patch.read(
                    grid.seen_by(shell.wall.is_some()),
                    grid.area(),
                    &mut scratch.values,
                );
                for link in links {
                    shells[link.sender].patch.take_off(&link.shared, others);
                }
                patch.moments(&shell.template, others, moments);
            });
            (moments.iter_mut()).for_each(|moment| *moment *= grid.point_volume());
            if !links.is_empty() {
                vectorized!(hide_smooth_fields(links, strengths, moments));
            }
        });
    }

    fn read_walls(&mut self) {
        let Some(field) = self.grid.slab().and_then(|slab| slab.wall_field.as_ref()) else {
            return;
        };
        self.shells.par_iter_mut().for_each(|shell| {
            if let Some(wall) = &mut shell.wall {
                with_scratch(|scratch| wall.read(&shell.template, field, scratch));
            }
        });
    }

    /// One pass of Gauss–Seidel, colour by colour: over all shells, or over `some` of them once more.
    fn relax(&mut self, equation: Equation, some: Option<&[bool]>, found: &mut [Relaxation]) {
        let colours = self.colours.iter().max().map_or(0, |last| last + 1);
        let mut sets: Vec<Vec<_>> = (0..colours).map(|_| Vec::new()).collect();
        let members = self.shells.iter_mut().zip(&mut self.forces).zip(found);
        for (sphere, member) in members.enumerate() {
            if some.is_none_or(|some| some[sphere]) {
                sets[self.colours[sphere]].push((sphere, member));
            }
        }
        for mut set in sets {
            (set.par_iter_mut()).for_each(|(sphere, ((shell, force), relaxation))| {
                let links = &self.links[*sphere];
                if some.is_none() {
                    shell.receive(&self.moments[*sphere]);
                }
                with_scratch(|scratch| {
                    if !links.is_empty() || shell.wall.is_some() {
                        (shell.near).gather(&shell.template, links, &self.series, scratch);
                    }
                    if let Some(wall) = &shell.wall {
                        wall.add_to(&mut shell.near);
                    }
                    **relaxation = shell.relax(equation, scratch);
                    shell.update_distant_source(scratch);
                    **force = shell.force(equation, scratch);
                    if !links.is_empty() {
                        let mut series = std::mem::take(&mut shell.series);
                        shell.publish(&mut series);
                        shell.series = series;
                    }
                });
            });
            for (sphere, ((shell, _), _)) in set {
                if !self.links[sphere].is_empty() {
                    std::mem::swap(&mut self.series[sphere], &mut shell.series);
                }
            }
        }
    }
}
