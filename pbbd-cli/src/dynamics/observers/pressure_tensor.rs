//! What the `pressure` observer keeps of the interaction's tensor.

use pb_grid::nalgebra::Matrix3;

use super::series::{Layout, Series};
use crate::units::Dimension;
use crate::{Context, Result, State};

const TENSOR: Layout = Layout {
    name: "pressure_tensor",
    title: "Pressure tensor of the interaction",
    label: "pressure",
    dimension: Dimension::Pressure,
    columns: &[
        ("pxx", "xx"),
        ("pyy", "yy"),
        ("pzz", "zz"),
        ("pxy", "xy"),
        ("pxz", "xz"),
        ("pyz", "yz"),
    ],
};

/// The column of each component.
const COLUMNS: [[usize; 3]; 3] = [[0, 3, 4], [3, 1, 5], [4, 5, 2]];

pub(super) struct TensorSums(Series);

impl TensorSums {
    pub fn begin(context: &mut Context, saved: Option<&State>) -> Result<Self> {
        Series::open(&TENSOR, context, saved).map(Self)
    }

    pub fn push(&mut self, time: f64, p: &Matrix3<f64>) -> Result<()> {
        (self.0).push(time, &[p.m11, p.m22, p.m33, p.m12, p.m13, p.m23])
    }

    pub fn save(&self) -> Result<State> {
        self.0.save()
    }

    pub fn finish(&self, context: &mut Context) -> Result<()> {
        let estimates = (0..TENSOR.columns.len()).map(|column| self.0.averages().estimate(column));
        let Some(estimates) = estimates.collect::<Option<Vec<_>>>() else {
            return Ok(());
        };
        let rows = COLUMNS.map(|row| row.map(|column| estimates[column].mean));
        let error = (estimates.iter().filter_map(|one| one.error)).reduce(f64::max);
        context.tensor_result("interaction_pressure_tensor", rows, error, TENSOR.dimension);
        context.figure(self.0.figure(self.0.curves()))
    }
}
