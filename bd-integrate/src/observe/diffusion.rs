//! Self-diffusion.

use pb_grid::Vector;
use serde::{Deserialize, Serialize};

use super::origins::{LAGS, Origins};
use super::{
    BlockAverages, Estimate, Selection, in_plane_mean_square_displacement, mean_square_displacement,
};

/// The long-time constant comes from the longest lags that have this many time origins.
const FEWEST_ORIGINS: u64 = 48;

/// The mean square displacement averaged over time origins, and its slope.
///
/// ```text
/// D = [MSD(2τ) − MSD(τ)] / 6τ
/// ```
///
/// A slope is blind to an offset, such as that of a cage or of the Leimkuhler–Matthews integrator.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Diffusion {
    interval: f64,
    remove_drift: bool,
    #[serde(default)]
    in_plane: bool,
    #[serde(default)]
    selection: Option<Selection>,
    /// N/(N − 1), which undoes what removing the drift takes from a diffusion constant.
    correction: f64,
    origins: Origins<Vec<Vector>>,
    shortest_rise: BlockAverages,
    /// For each level, from the middle lag to the longest.
    rises: Vec<BlockAverages>,
}

/// A diffusion constant, in units of D₀.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct DiffusionConstant {
    /// The value and its error.
    pub value: Estimate,
    /// The slope was taken between this lag τ and 2τ.
    pub lag: f64,
}

impl Diffusion {
    /// For samples that are `interval` apart in time.
    pub fn new(interval: f64, remove_drift: bool) -> Self {
        Self {
            interval,
            remove_drift,
            in_plane: false,
            selection: None,
            correction: 1.0,
            origins: Origins::new(1),
            shortest_rise: BlockAverages::new(1),
            rises: Vec::new(),
        }
    }

    /// Measures along x and y alone, and divides the slope by 4τ. Call it before the first sample.
    #[must_use]
    pub fn in_plane(mut self) -> Self {
        self.in_plane = true;
        self
    }

    /// Follows these spheres alone. The drift is still that of all. Call it before the first sample.
    #[must_use]
    pub fn of(mut self, selection: Selection) -> Self {
        self.selection = Some(selection);
        self
    }

    /// Whether it measures along x and y alone.
    pub fn is_in_plane(&self) -> bool {
        self.in_plane
    }

    /// Adds a configuration.
    pub fn sample(&mut self, positions: &[Vector]) {
        if self.remove_drift && positions.len() > 1 {
            self.correction = positions.len() as f64 / (positions.len() - 1) as f64;
        }
        let mean_square = if self.in_plane {
            in_plane_mean_square_displacement
        } else {
            mean_square_displacement
        };
        let (positions, remove_drift) = match &self.selection {
            Some(selection) => (selection.positions(positions, self.remove_drift), false),
            None => (positions.to_vec(), self.remove_drift),
        };
        let mut squares = [0.0; LAGS + 1];
        (self.origins).push(&positions, |level, lag, earlier, values| {
            squares[lag] = mean_square(earlier, &positions, remove_drift);
            values[0] = squares[lag];
            let rise = [squares[lag] - squares[lag / 2]];
            if level == 0 && lag == 2 {
                self.shortest_rise.push(&rise);
            }
            if lag == LAGS {
                if self.rises.len() == level {
                    self.rises.push(BlockAverages::new(1));
                }
                self.rises[level].push(&rise);
            }
        });
    }

    /// The mean square displacement against the lag.
    pub fn curve(&self) -> Vec<(f64, Estimate)> {
        let points = self.origins.curve(0).into_iter();
        (points.map(|(lag, mean)| (lag as f64 * self.interval, mean))).collect()
    }

    /// The slope at the shortest lags. It needs three samples.
    pub fn short_time(&self) -> Option<DiffusionConstant> {
        self.slope(&self.shortest_rise, 1)
    }

    /// The slope at the longest lags that are well sampled. It needs nine samples.
    pub fn long_time(&self) -> Option<DiffusionConstant> {
        let well_sampled = |rise: &BlockAverages| rise.samples() >= FEWEST_ORIGINS;
        let level = self.rises.iter().rposition(well_sampled).unwrap_or(0);
        let lag = LAGS as u64 / 2 * Origins::<()>::spacing(level);
        self.slope(self.rises.get(level)?, lag)
    }

    fn slope(&self, rise: &BlockAverages, lag: u64) -> Option<DiffusionConstant> {
        let lag = lag as f64 * self.interval;
        let axes = if self.in_plane { 2.0 } else { 3.0 };
        let value = rise
            .estimate(0)?
            .scaled(self.correction / (2.0 * axes * lag));
        Some(DiffusionConstant { value, lag })
    }
}
