//! The released items of `pb-grid`.

use pb_grid::{
    Blocks, CartesianGrid, CartesianLaplacian, CellList, GeometryError, Lattice, Neighbour, Order,
    Pair, PairSearch, PairWorkspace, RadialGrid, ShellGrid, ShellLaplacian, SimulationBox, Sphere,
    SurfaceData, SurfaceMesh, Vector,
};

fn blocks_new(sizes: impl IntoIterator<Item = usize>) -> Blocks {
    Blocks::new(sizes)
}
const _: fn(&Blocks) -> usize = Blocks::count;
const _: fn(&Blocks) -> usize = Blocks::nodes;
const _: fn(&Blocks, usize) -> std::ops::Range<usize> = Blocks::range;
fn blocks_for_each<const N: usize>(
    this: &Blocks,
    fields: [&mut [f64]; N],
    work: impl Fn(usize, [&mut [f64]; N]) + Sync,
) {
    Blocks::for_each(this, fields, work)
}
fn blocks_sum<const N: usize, const SUMS: usize>(
    this: &Blocks,
    fields: [&mut [f64]; N],
    work: impl Fn(usize, [&mut [f64]; N]) -> [f64; SUMS] + Sync,
) -> [f64; SUMS] {
    Blocks::sum(this, fields, work)
}
implements!(Blocks: Send, Sync, Clone, std::fmt::Debug, PartialEq, Eq);

const _: fn(Vector, [f64; 3], [usize; 3]) -> CartesianGrid = CartesianGrid::new;
const _: fn(&CartesianGrid) -> [usize; 3] = CartesianGrid::counts;
const _: fn(&CartesianGrid) -> [f64; 3] = CartesianGrid::spacings;
const _: fn(&CartesianGrid) -> Vector = CartesianGrid::origin;
const _: fn(&CartesianGrid) -> usize = CartesianGrid::nodes;
const _: fn(&CartesianGrid) -> usize = CartesianGrid::plane_nodes;
const _: fn(&CartesianGrid) -> f64 = CartesianGrid::node_volume;
const _: fn(&CartesianGrid, usize) -> Vector = CartesianGrid::position;
const _: fn(&CartesianGrid, [isize; 3]) -> usize = CartesianGrid::node;
const _: fn(&CartesianGrid, Vector) -> [f64; 3] = CartesianGrid::coordinates;
implements!(CartesianGrid: Send, Sync, Clone, Copy, std::fmt::Debug, PartialEq);

const _: fn(&CartesianGrid, Order) -> CartesianLaplacian = CartesianLaplacian::new;
const _: fn(&CartesianLaplacian, &[f64], usize, &mut [f64]) = CartesianLaplacian::subtract;
fn cartesian_laplacian_row(this: &CartesianLaplacian, node: usize, visit: impl FnMut(usize, f64)) {
    CartesianLaplacian::row(this, node, visit)
}
implements!(CartesianLaplacian: Send, Sync, Clone, std::fmt::Debug);

fn geometry_error_parts(value: &mut GeometryError) {
    match value {
        GeometryError::BadBox { lengths } => {
            let _: &mut [f64; 3] = lengths;
        }
        GeometryError::BadSphere { index } => {
            let _: &mut usize = index;
        }
        GeometryError::WiderThanBox { index } => {
            let _: &mut usize = index;
        }
        GeometryError::Overlap {
            first,
            second,
            depth,
        } => {
            let _: &mut usize = first;
            let _: &mut usize = second;
            let _: &mut f64 = depth;
        }
        GeometryError::BadVolumeFraction {
            volume_fraction,
            limit,
        } => {
            let _: &mut f64 = volume_fraction;
            let _: &mut f64 = limit;
        }
        GeometryError::Jammed { volume_fraction } => {
            let _: &mut f64 = volume_fraction;
        }
        GeometryError::RangeTooLong { range } => {
            let _: &mut f64 = range;
        }
        GeometryError::InWall { index, depth } => {
            let _: &mut usize = index;
            let _: &mut f64 = depth;
        }
        _ => {}
    }
}
implements!(GeometryError: Send, Sync, Clone, std::fmt::Debug, PartialEq, std::error::Error, std::fmt::Display);

fn lattice_parts(value: &mut Lattice) {
    match value {
        Lattice::Fcc => {}
        Lattice::Bcc => {}
        Lattice::Sc => {}
        _ => {}
    }
}
const _: [Lattice; 3] = [Lattice::Fcc, Lattice::Bcc, Lattice::Sc];
const _: fn(Lattice) -> &'static [[f64; 3]] = Lattice::basis;
const _: fn(Lattice) -> f64 = Lattice::neighbour_distance;
const _: fn(Lattice) -> f64 = Lattice::close_packing;
const _: fn(Lattice, f64, f64) -> f64 = Lattice::constant;
fn lattice_sites(this: Lattice, cells: [usize; 3], constant: f64) -> impl Iterator<Item = Vector> {
    Lattice::sites(this, cells, constant)
}
const _: fn(
    Lattice,
    [usize; 3],
    f64,
    f64,
) -> std::result::Result<(SimulationBox, Vec<Sphere>), GeometryError> = Lattice::crystal;
implements!(Lattice: Send, Sync, Clone, Copy, std::fmt::Debug, PartialEq, Eq, serde::Serialize, serde::de::DeserializeOwned);

fn cell_list_new(
    cell: &SimulationBox,
    positions: impl IntoIterator<Item = Vector>,
    typical_range: f64,
) -> CellList {
    CellList::new(cell, positions, typical_range)
}
fn cell_list_for_each_within(
    this: &CellList,
    centre: Vector,
    range: f64,
    visit: impl FnMut(Neighbour),
) {
    CellList::for_each_within(this, centre, range, visit)
}
implements!(CellList: Send, Sync, Clone, std::fmt::Debug);

fn neighbour_parts(value: &mut Neighbour) {
    let Neighbour { index, offset, .. } = value;
    let _: &mut usize = index;
    let _: &mut Vector = offset;
}
implements!(Neighbour: Send, Sync, Clone, Copy, std::fmt::Debug, PartialEq);

const _: fn(&SimulationBox, &[f64], f64, u64) -> std::result::Result<Vec<Sphere>, GeometryError> =
    pb_grid::random_packing;

fn pair_parts(value: &mut Pair) {
    let Pair {
        first,
        second,
        offset,
        distance_squared,
        ..
    } = value;
    let _: &mut u32 = first;
    let _: &mut u32 = second;
    let _: &mut Vector = offset;
    let _: &mut f64 = distance_squared;
}
implements!(Pair: Send, Sync, Clone, Copy, std::fmt::Debug, PartialEq);

const _: fn(&SimulationBox, usize, f64) -> std::result::Result<(), GeometryError> =
    PairSearch::check;
const _: fn(
    &mut PairSearch,
    &SimulationBox,
    &[Vector],
    f64,
) -> std::result::Result<(), GeometryError> = PairSearch::sort;
fn pair_search_for_each(this: &mut PairSearch, visit: impl FnMut(&Pair)) {
    PairSearch::for_each(this, visit)
}
const _: fn(&PairSearch, usize, usize, &mut PairWorkspace, &mut dyn FnMut(&[Pair])) =
    PairSearch::for_each_batch;
implements!(PairSearch: Send, Sync, Clone, std::fmt::Debug, Default);

implements!(PairWorkspace: Send, Sync, Clone, std::fmt::Debug, Default);

const _: fn(usize) -> usize = RadialGrid::rounded_count;
const _: fn(Option<f64>, f64, f64, usize) -> RadialGrid = RadialGrid::logarithmic;
const _: fn(f64, f64, usize) -> RadialGrid = RadialGrid::inverse;
const _: fn(&RadialGrid) -> Option<f64> = RadialGrid::radius;
const _: for<'s> fn(&'s RadialGrid) -> &'s [f64] = RadialGrid::distances;
const _: fn(&RadialGrid) -> usize = RadialGrid::count;
const _: fn(&RadialGrid) -> f64 = RadialGrid::width;
const _: fn(&RadialGrid, f64) -> f64 = RadialGrid::coordinate;
const _: fn(&RadialGrid, f64) -> f64 = RadialGrid::spacing;
const _: fn(&RadialGrid, f64) -> f64 = RadialGrid::area;
const _: fn(&RadialGrid, f64) -> f64 = RadialGrid::curvature;
const _: fn(&RadialGrid) -> Vec<f64> = RadialGrid::volumes;
implements!(RadialGrid: Send, Sync, Clone, std::fmt::Debug, PartialEq);

fn shell_grid_parts(value: &mut ShellGrid) {
    let ShellGrid { mesh, radial } = value;
    let _: &mut std::sync::Arc<SurfaceMesh> = mesh;
    let _: &mut RadialGrid = radial;
}
const _: fn(&ShellGrid) -> usize = ShellGrid::nodes;
implements!(ShellGrid: Send, Sync, Clone, std::fmt::Debug);

const _: fn(
    &RadialGrid,
    std::sync::Arc<pb_solve::sprs::CsMat<f64>>,
    Order,
    SurfaceData,
) -> ShellLaplacian = ShellLaplacian::new;
const _: fn(&ShellLaplacian) -> [f64; 3] = ShellLaplacian::slope_weights;
const _: for<'s> fn(&'s ShellLaplacian) -> &'s [f64] = ShellLaplacian::surface_factors;
const _: fn(&ShellLaplacian, &[f64], &mut [f64]) = ShellLaplacian::subtract;
fn shell_laplacian_radial_row(this: &ShellLaplacian, node: usize, visit: impl FnMut(usize, f64)) {
    ShellLaplacian::radial_row(this, node, visit)
}
fn shell_laplacian_row(this: &ShellLaplacian, node: usize, visit: impl FnMut(usize, f64)) {
    ShellLaplacian::row(this, node, visit)
}
implements!(ShellLaplacian: Send, Sync, Clone, std::fmt::Debug);

fn surface_data_parts(value: &mut SurfaceData) {
    match value {
        SurfaceData::Value => {}
        SurfaceData::Slope => {}
    }
}
const _: [SurfaceData; 2] = [SurfaceData::Value, SurfaceData::Slope];
implements!(SurfaceData: Send, Sync, Clone, Copy, std::fmt::Debug, PartialEq, Eq);

const _: fn([f64; 3]) -> std::result::Result<SimulationBox, GeometryError> =
    SimulationBox::periodic;
const _: fn([f64; 3]) -> std::result::Result<SimulationBox, GeometryError> = SimulationBox::slit;
const _: fn(&SimulationBox) -> [f64; 3] = SimulationBox::lengths;
const _: fn(&SimulationBox) -> f64 = SimulationBox::volume;
const _: fn(&SimulationBox) -> bool = SimulationBox::is_slit;
const _: fn(&SimulationBox, usize) -> bool = SimulationBox::is_periodic;
const _: fn(&SimulationBox, Vector) -> Vector = SimulationBox::wrap;
const _: fn(&SimulationBox, Vector) -> Vector = SimulationBox::nearest_image;
implements!(SimulationBox: Send, Sync, Clone, Copy, std::fmt::Debug, PartialEq, serde::Serialize, serde::de::DeserializeOwned);

fn sphere_parts(value: &mut Sphere) {
    let Sphere {
        position, radius, ..
    } = value;
    let _: &mut Vector = position;
    let _: &mut f64 = radius;
}
fn sphere_new(position: impl Into<Vector>, radius: f64) -> Sphere {
    Sphere::new(position, radius)
}
implements!(Sphere: Send, Sync, Clone, Copy, std::fmt::Debug, PartialEq, serde::Serialize, serde::de::DeserializeOwned);

const _: fn(&SimulationBox, &[Sphere]) -> std::result::Result<(), GeometryError> =
    pb_grid::check_spheres;

fn order_parts(value: &mut Order) {
    match value {
        Order::Second => {}
        Order::Fourth => {}
        Order::Sixth => {}
        _ => {}
    }
}
const _: [Order; 3] = [Order::Second, Order::Fourth, Order::Sixth];
const _: fn(usize) -> Option<Order> = Order::from_power;
const _: fn(Order) -> usize = Order::power;
implements!(Order: Send, Sync, Clone, Copy, std::fmt::Debug, PartialEq, Eq);

const _: fn(usize) -> SurfaceMesh = SurfaceMesh::sphere;
const _: fn([f64; 2], [usize; 2]) -> SurfaceMesh = SurfaceMesh::plane;
const _: fn(&SurfaceMesh) -> bool = SurfaceMesh::is_spherical;
const _: fn(&SurfaceMesh) -> [usize; 2] = SurfaceMesh::intervals;
const _: fn(&SurfaceMesh) -> [f64; 2] = SurfaceMesh::steps;
const _: for<'s> fn(&'s SurfaceMesh) -> &'s [Vector] = SurfaceMesh::points;
const _: for<'s> fn(&'s SurfaceMesh, isize, isize, usize) -> &'s [u32] = SurfaceMesh::window;
const _: fn(&SurfaceMesh, Order) -> Vec<f64> = SurfaceMesh::areas;
const _: fn(&SurfaceMesh, Order) -> pb_solve::sprs::CsMat<f64> = SurfaceMesh::laplacian;
implements!(SurfaceMesh: Send, Sync, Clone, std::fmt::Debug);

fn vector_alias(same: Vector) -> nalgebra::Vector3<f64> {
    same
}
use pb_grid::nalgebra as _;
use pb_grid::sprs as _;
