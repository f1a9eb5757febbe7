//! A system whose spheres come and go. Those that stay keep their fields.

use std::sync::Arc;

use pb_grid::Vector;

use super::{System, window};
use crate::Problem;
use crate::spectral::background::Background;
use crate::spectral::numerics::angular::AngularGrid;
use crate::spectral::numerics::harmonics::count;
use crate::spectral::resolution::Detail;
use crate::spectral::shell::{Shell, ShellState};
use crate::spectral::snapshot::Snapshot;
use crate::spectral::template::Template;

/// Where each of so many former things is now, from where each of the present ones was.
pub fn inverted(former: &[Option<usize>], count: usize) -> Vec<Option<usize>> {
    let mut present = vec![None; count];
    for (index, former) in former.iter().enumerate() {
        if let Some(place) = former.and_then(|former| present.get_mut(former)) {
            *place = Some(index);
        }
    }
    present
}

impl System {
    /// The same grid and tables for the spheres of `problem`. `background` may differ from its own
    /// only in its kinds, and `origins` and `former_kinds` say where each sphere and kind was.
    pub fn rearranged(
        mut self,
        problem: &Problem,
        background: Background,
        former_kinds: &[Option<usize>],
        origins: &[Option<usize>],
    ) -> Self {
        let present = inverted(former_kinds, self.windows.len());
        self.templates = (self.templates.drain())
            .filter_map(|((kind, detail), template)| Some(((present[kind]?, detail), template)))
            .collect();
        self.windows = (background.kinds.iter().zip(former_kinds))
            .map(|(kind, former)| match *former {
                Some(former) => self.windows[former].clone(),
                None => window(problem, &background, self.resolution, kind),
            })
            .collect();
        self.background = Arc::new(background);
        let detail = self.shells[0].state.detail;
        let mut shells: Vec<_> = self.shells.drain(..).map(Some).collect();
        for (sphere, origin) in origins.iter().enumerate() {
            let shell = origin.and_then(|origin| shells[origin].take());
            let shell = shell.unwrap_or_else(|| {
                let (template, state) = self.newcomer(sphere, detail);
                Shell::new(template, problem.surfaces[sphere].clone(), state)
            });
            self.shells.push(shell);
        }
        // Every solve writes these before it reads them.
        let spheres = origins.len();
        self.forces.resize(spheres, Vector::zeros());
        self.links.resize_with(spheres, Vec::new);
        self.series.resize(spheres, Vec::new());
        self.strengths.resize(spheres, Vec::new());
        (self.moments).resize(spheres, vec![0.0; count(self.resolution.degree)]);
        self
    }

    /// The same from a `snapshot`, on any `background`.
    pub fn revive_rearranged(
        problem: &Problem,
        mut snapshot: Snapshot,
        background: Background,
        origins: &[Option<usize>],
    ) -> Self {
        let detail = snapshot.shells[0].detail;
        let mut states: Vec<_> = snapshot.shells.drain(..).map(Some).collect();
        snapshot.background = background;
        let mut system = Self::revive(problem, snapshot);
        for (sphere, origin) in origins.iter().enumerate() {
            let state = origin.and_then(|origin| states[origin].take());
            let state = state.unwrap_or_else(|| system.newcomer(sphere, detail).1);
            system.start.push(state);
        }
        system
    }

    /// A sphere as it is in its cell. It gets its true `detail` when it is placed.
    fn newcomer(&mut self, sphere: usize, detail: Detail) -> (Arc<Template>, ShellState) {
        let (background, index) = (&*self.background, self.background.kind_of[sphere]);
        let (kind, window) = (&background.kinds[index], &self.windows[index]);
        let template = (self.templates.entry((index, detail))).or_insert_with(|| {
            let angular = AngularGrid::of(detail.degree);
            Arc::new(Template::new(
                background,
                index,
                window.clone(),
                detail,
                angular,
            ))
        });
        let state = ShellState::from_cell(template, background, kind);
        (template.clone(), state)
    }
}
