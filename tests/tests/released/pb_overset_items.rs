//! The released items of `pb-overset`.

use pb_grid::{Blocks, CartesianGrid, ShellGrid, SimulationBox, Vector};
use pb_overset::{
    Blending, Block, Body, Composite, CouplingError, Cutoff, HoleCutting, Meeting, Patch, Span,
};

use pb_overset::pb_grid as _;
use pb_overset::sprs as _;

const _: fn(&Composite, &[f64]) -> Blending = Blending::new;
const _: fn(&mut Blending, &Composite, &[f64]) = Blending::load_cartesian;
const _: fn(&mut Blending, &Composite, &[f64]) = Blending::load_shells;
const _: fn(&Blending, usize, &mut [f64], &mut [f64]) = Blending::gather;
const _: fn(&Blending, usize, &[f64], &mut [f64]) = Blending::add_own;
const _: fn(&Blending, &Composite, usize) -> [pb_solve::sprs::CsMat<f64>; 2] = Blending::matrices;
const _: fn(&Composite, &[f64], Vector, &[Meeting]) -> (f64, Vector) = Blending::sample;
implements!(Blending: Send, Sync, std::fmt::Debug);

fn block_parts(value: &mut Block) {
    match value {
        Block::Plane(part_0) => {
            let _: &mut usize = part_0;
        }
        Block::Patch(part_0) => {
            let _: &mut usize = part_0;
        }
    }
}
implements!(Block: Send, Sync, Clone, Copy, std::fmt::Debug, PartialEq, Eq);

const _: fn(
    SimulationBox,
    CartesianGrid,
    Vec<Patch>,
) -> std::result::Result<Composite, CouplingError> = Composite::new;
const _: for<'s> fn(&'s Composite) -> &'s CartesianGrid = Composite::cartesian;
const _: for<'s> fn(&'s Composite) -> &'s [Patch] = Composite::patches;
const _: for<'s> fn(&'s Composite) -> &'s Blocks = Composite::blocks;
const _: fn(&Composite, usize) -> Block = Composite::block;
const _: fn(&Composite, usize) -> std::ops::Range<usize> = Composite::patch_nodes;
const _: fn(&Composite) -> f64 = Composite::widest_shell;
const _: fn(&Composite, usize, usize) -> Vector = Composite::position;
const _: fn(&Composite, Vector, f64) -> Vec<Meeting> = Composite::near;
const _: fn(&Composite, usize, Vector) -> Meeting = Composite::meeting;
const _: fn(&Composite, usize, &mut [f64], &mut [f64]) = Composite::shares;
fn composite_for_each_span(
    this: &Composite,
    block: usize,
    reach: f64,
    visit: impl FnMut(Span<'_>),
) {
    Composite::for_each_span(this, block, reach, visit)
}
implements!(Composite: Send, Sync, Clone, std::fmt::Debug);

fn meeting_parts(value: &mut Meeting) {
    let Meeting {
        patch,
        offset,
        distance,
        ..
    } = value;
    let _: &mut usize = patch;
    let _: &mut Vector = offset;
    let _: &mut f64 = distance;
}
implements!(Meeting: Send, Sync, Clone, Copy, std::fmt::Debug, PartialEq);

const _: fn(f64, f64) -> Cutoff = Cutoff::new;
const _: fn(&Cutoff, f64) -> f64 = Cutoff::value;
const _: fn(&Cutoff, f64) -> [f64; 2] = Cutoff::derivatives;
implements!(Cutoff: Send, Sync, Clone, Copy, std::fmt::Debug, PartialEq);

fn coupling_error_parts(value: &mut CouplingError) {
    match value {
        CouplingError::TooCoarse { count } => {
            let _: &mut usize = count;
        }
        CouplingError::WrongShape { patch } => {
            let _: &mut usize = patch;
        }
        CouplingError::ThinShell { patch } => {
            let _: &mut usize = patch;
        }
        CouplingError::NoRoom { patch } => {
            let _: &mut usize = patch;
        }
        _ => {}
    }
}
implements!(CouplingError: Send, Sync, Clone, std::fmt::Debug, PartialEq, std::error::Error, std::fmt::Display);

const _: fn(&Composite) -> std::result::Result<HoleCutting, CouplingError> = HoleCutting::new;
const _: for<'s> fn(&'s HoleCutting, usize) -> &'s pb_solve::sprs::CsMat<f64> = HoleCutting::matrix;
const _: fn(&HoleCutting, usize, usize) -> bool = HoleCutting::is_receiver;
const _: fn(&HoleCutting, usize, &[f64], &mut [f64]) = HoleCutting::gather;
const _: fn(&HoleCutting, &Composite, &[f64], Vector, &[Meeting]) -> (f64, Vector) =
    HoleCutting::sample;
implements!(HoleCutting: Send, Sync, Clone, std::fmt::Debug);

fn body_parts(value: &mut Body) {
    match value {
        Body::Sphere(part_0) => {
            let _: &mut Vector = part_0;
        }
        Body::LowerWall(part_0) => {
            let _: &mut f64 = part_0;
        }
        Body::UpperWall(part_0) => {
            let _: &mut f64 = part_0;
        }
        _ => {}
    }
}
implements!(Body: Send, Sync, Clone, Copy, std::fmt::Debug, PartialEq);

fn patch_parts(value: &mut Patch) {
    let Patch { body, grid } = value;
    let _: &mut Body = body;
    let _: &mut ShellGrid = grid;
}
const _: fn(&Patch) -> Vector = Patch::origin;
const _: fn(&Patch) -> f64 = Patch::radius;
const _: fn(&Patch) -> Cutoff = Patch::cutoff;
const _: fn(&Patch, usize, f64) -> Vector = Patch::offset;
const _: fn(&Patch, usize) -> Vector = Patch::direction;
const _: fn(&Patch, Vector) -> f64 = Patch::distance;
const _: fn(&Patch, Vector) -> Vector = Patch::normal;
implements!(Patch: Send, Sync, Clone, std::fmt::Debug);

fn span_parts<'a>(value: &mut Span<'a>) {
    let Span {
        patch, distances, ..
    } = value;
    let _: &mut usize = patch;
    let _: &mut &'a [f64] = distances;
}
fn span_nodes(this: &Span<'_>) -> std::ops::Range<usize> {
    <Span<'_>>::nodes(this)
}
fn span_meetings<'s>(this: &'s Span<'_>) -> impl Iterator<Item = (usize, Meeting)> + 's {
    <Span<'_>>::meetings(this)
}
implements!(Span<'static>: Send, Sync, Clone, Copy, std::fmt::Debug);

const _: fn(&Composite, &[f64], &Composite, &mut [f64]) = pb_overset::transfer;
