//! Filters on a grid that is periodic in x and y, by FFT. Values are stored as `[x][y][z]`.

use std::f64::consts::TAU;
use std::sync::Arc;

use nalgebra::Matrix3;
use rayon::prelude::*;
use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};
use rustfft::num_complex::Complex64;
use rustfft::{Fft, FftPlanner};

use super::lanes::{BLOCK, multiply};

/// The least even number of points, at least `wanted`, that has no prime factor above 7.
pub fn fast_size(wanted: f64) -> usize {
    let is_smooth = |size: &usize| {
        let rest = [2, 3, 5, 7].iter().fold(*size, |mut rest, prime| {
            while rest % prime == 0 {
                rest /= prime;
            }
            rest
        });
        rest == 1
    };
    let least = (wanted.clamp(4.0, 1e6).ceil() as usize).next_multiple_of(2);
    (least..).step_by(2).find(is_smooth).unwrap_or(least)
}

/// The squared wave numbers along an axis.
fn squares(size: usize, length: f64) -> Vec<f64> {
    (0..size)
        .map(|i| (TAU * i.min(size - i) as f64 / length).powi(2))
        .collect()
}

/// Transforms along x and y of a stack of complex sheets, one for each wave or pair of modes in z.
pub struct Sheets {
    shape: [usize; 2],
    count: usize,
    squares: [Vec<f64>; 2],
    forward: [Arc<dyn Fft<f64>>; 2],
    backward: [Arc<dyn Fft<f64>>; 2],
    scratch_len: usize,
    /// `[x][sheet][ky]`, and the same as `[sheet][ky][x]`.
    by_plane: Vec<Complex64>,
    by_wave: Vec<Complex64>,
}

impl Sheets {
    fn new(shape: [usize; 2], lengths: [f64; 2], count: usize) -> Self {
        let mut planner = FftPlanner::new();
        let forward = shape.map(|size| planner.plan_fft_forward(size));
        let backward = shape.map(|size| planner.plan_fft_inverse(size));
        let spectrum = vec![Complex64::ZERO; shape[0] * shape[1] * count];
        Self {
            shape,
            count,
            squares: [0, 1].map(|axis| squares(shape[axis], lengths[axis])),
            scratch_len: (forward.iter().chain(&backward))
                .map(|plan| plan.get_inplace_scratch_len())
                .fold(0, usize::max),
            forward,
            backward,
            by_plane: spectrum.clone(),
            by_wave: spectrum,
        }
    }

    /// For columns of `modes` real amplitudes. Each sheet holds two of those.
    pub fn for_columns(shape: [usize; 2], lengths: [f64; 2], modes: usize) -> Self {
        Self::new(shape, lengths, modes.next_multiple_of(BLOCK) / 2)
    }

    pub fn shape(&self) -> [usize; 2] {
        self.shape
    }

    /// Calls `enter(room, plane, spectrum)` to fill the `[sheet][y]` of each plane of x.
    fn load<T>(
        &mut self,
        values: &mut [f64],
        room: impl Fn() -> T + Sync,
        enter: impl Fn(&mut T, &mut [f64], &mut [Complex64]) + Sync,
    ) {
        let buffers = || (room(), vec![Complex64::ZERO; self.scratch_len]);
        let planes = values.par_chunks_mut(values.len() / self.shape[0]);
        (planes.zip(self.by_plane.par_chunks_mut(self.count * self.shape[1]))).for_each_init(
            buffers,
            |(room, scratch), (plane, spectrum)| {
                enter(room, plane, spectrum);
                self.forward[1].process_with_scratch(spectrum, scratch);
            },
        );
    }

    /// The reverse of [`Self::load`].
    fn unload<T>(
        &mut self,
        values: &mut [f64],
        room: impl Fn() -> T + Sync,
        leave: impl Fn(&mut T, &mut [f64], &[Complex64]) + Sync,
    ) {
        let buffers = || (room(), vec![Complex64::ZERO; self.scratch_len]);
        let planes = values.par_chunks_mut(values.len() / self.shape[0]);
        (planes.zip(self.by_plane.par_chunks_mut(self.count * self.shape[1]))).for_each_init(
            buffers,
            |(room, scratch), (plane, spectrum)| {
                self.backward[1].process_with_scratch(spectrum, scratch);
                leave(room, plane, spectrum);
            },
        );
    }

    /// Calls `change(index, spectrum)` on the `[ky][kx]` of each loaded sheet.
    fn transform(&mut self, change: impl Fn(usize, &mut [Complex64]) + Sync) {
        let ([nx, ny], count) = (self.shape, self.count);
        (self.by_wave.par_chunks_mut(ny * nx).enumerate()).for_each_init(
            || vec![Complex64::ZERO; self.scratch_len],
            |scratch, (z, sheet)| {
                for x in 0..nx {
                    let row = &self.by_plane[(x * count + z) * ny..][..ny];
                    for (target, value) in sheet.chunks_exact_mut(nx).zip(row) {
                        target[x] = *value;
                    }
                }
                self.forward[0].process_with_scratch(sheet, scratch);
                change(z, sheet);
                self.backward[0].process_with_scratch(sheet, scratch);
            },
        );
        // Four planes at a time use the whole of each cache line that is read.
        (self.by_plane.par_chunks_mut(4 * count * ny).enumerate()).for_each(|(block, planes)| {
            let depth = planes.len() / (count * ny);
            for (at, line) in self.by_wave.chunks_exact(nx).enumerate() {
                for (x, value) in line[4 * block..][..depth].iter().enumerate() {
                    planes[x * count * ny + at] = *value;
                }
            }
        });
    }

    /// Calls `scale(sheet, ky, norm, line)` on each line of the loaded spectrum along x. It must
    /// multiply by `norm` and by a real factor that is even in the wave vector.
    pub fn filter(&mut self, scale: impl Fn(usize, usize, f64, &mut [Complex64]) + Sync) {
        let [nx, ny] = self.shape;
        self.transform(|z, sheet| {
            for (y, line) in sheet.chunks_exact_mut(nx).enumerate() {
                scale(z, y, 1.0 / (nx * ny) as f64, line);
            }
        });
    }

    /// Multiplies each loaded mode by `factor(mode, kx² + ky²)`. The two modes of a sheet are the
    /// parts of its spectrum that are even and odd under conjugation and k → −k.
    pub fn filter_pairs(&mut self, factor: impl Fn(usize, f64) -> f64 + Sync) {
        let ([nx, ny], squares) = (self.shape, std::mem::take(&mut self.squares));
        let norm = 0.5 / (nx * ny) as f64;
        let opposite = |i: usize, size: usize| if i == 0 { 0 } else { size - i };
        self.transform(|z, sheet| {
            for y in 0..=ny / 2 {
                let other = opposite(y, ny);
                for x in 0..if other == y { nx / 2 + 1 } else { nx } {
                    let square = squares[0][x] + squares[1][y];
                    let [real, imaginary] = [0, 1].map(|part| norm * factor(2 * z + part, square));
                    let (here, there) = (y * nx + x, other * nx + opposite(x, nx));
                    let (value, mirrored) = (sheet[here], sheet[there].conj());
                    let (even, odd) = (real * (value + mirrored), imaginary * (value - mirrored));
                    (sheet[here], sheet[there]) = (even + odd, (even - odd).conj());
                }
            }
        });
        self.squares = squares;
    }

    /// Loads each column of `values` times the row-major matrix `to_modes`.
    pub fn load_columns(&mut self, values: &mut [f64], to_modes: &[f64]) {
        let (ny, modes) = (self.shape[1], 2 * self.count);
        let room = || vec![0.0; ny * modes];
        self.load(values, room, |columns, plane, spectrum| {
            multiply(columns, plane, to_modes, modes);
            for (y, column) in columns.chunks_exact(modes).enumerate() {
                for (sheet, &[re, im]) in spectrum.chunks_exact_mut(ny).zip(column.as_chunks().0) {
                    sheet[y] = Complex64::new(re, im);
                }
            }
        });
    }

    /// Writes the modes of each column, or their product with a square matrix, to `values`, as far
    /// as the columns of that reach.
    pub fn unload_columns(&mut self, values: &mut [f64], from_modes: Option<&[f64]>) {
        let (ny, modes) = (self.shape[1], 2 * self.count);
        let room = || [vec![0.0; ny * modes], vec![0.0; ny * modes]];
        self.unload(values, room, |[columns, products], plane, spectrum| {
            for (y, column) in columns.chunks_exact_mut(modes).enumerate() {
                for (pair, sheet) in column
                    .as_chunks_mut()
                    .0
                    .iter_mut()
                    .zip(spectrum.chunks_exact(ny))
                {
                    *pair = [sheet[y].re, sheet[y].im];
                }
            }
            if let Some(matrix) = from_modes {
                multiply(products, columns, matrix, modes);
                std::mem::swap(products, columns);
            }
            let length = plane.len() / ny;
            for (target, column) in plane
                .chunks_exact_mut(length)
                .zip(columns.chunks_exact(modes))
            {
                target.copy_from_slice(&column[..length]);
            }
        });
    }
}

/// The plans and the memory for transforms of one grid that is periodic along z too.
pub struct Fourier {
    sheets: Sheets,
    /// The squared wave numbers along each axis.
    squares: [Vec<f64>; 3],
    to_spectrum: Arc<dyn RealToComplex<f64>>,
    from_spectrum: Arc<dyn ComplexToReal<f64>>,
}

impl Fourier {
    pub fn new(shape: [usize; 3], lengths: [f64; 3]) -> Self {
        let mut planner = RealFftPlanner::new();
        Self {
            sheets: Sheets::new(
                [shape[0], shape[1]],
                [lengths[0], lengths[1]],
                shape[2] / 2 + 1,
            ),
            squares: [0, 1, 2].map(|axis| squares(shape[axis], lengths[axis])),
            to_spectrum: planner.plan_fft_forward(shape[2]),
            from_spectrum: planner.plan_fft_inverse(shape[2]),
        }
    }

    /// Replaces the source f in `values` by the solution of (k² − ∇²)u = f.
    pub fn solve_screened(&mut self, values: &mut [f64], k: f64) {
        let squares = std::mem::take(&mut self.squares);
        self.filter(values, |y, z, norm, line| {
            let across = k * k + squares[1][y] + squares[2][z];
            for (value, along) in line.iter_mut().zip(&squares[0]) {
                *value *= norm / (across + along);
            }
        });
        self.squares = squares;
    }

    /// The same on a grid whose lines are not at right angles. `to_nodes` gives the steps along
    /// them that make up a vector.
    pub fn solve_skewed(&mut self, values: &mut [f64], k: f64, to_nodes: &Matrix3<f64>) {
        let metric = to_nodes * to_nodes.transpose();
        let [nx, ny] = self.sheets.shape;
        // The squared phase of a step, and the phase. The shortest wave runs both ways, and has none.
        let [xs, ys, zs] = [nx, ny, self.to_spectrum.len()].map(|size| {
            let phases = squares(size, size as f64).into_iter().enumerate();
            let signed = |(i, square): (usize, f64)| {
                (square, f64::from(size.cmp(&(2 * i)) as i8) * square.sqrt())
            };
            phases.map(signed).collect::<Vec<_>>()
        });
        self.filter(values, |y, z, norm, line| {
            let ((y_square, y), (z_square, z)) = (ys[y], zs[z]);
            let across =
                k * k + metric.m22 * y_square + metric.m33 * z_square + 2.0 * metric.m23 * y * z;
            let mixed = 2.0 * (metric.m12 * y + metric.m13 * z);
            for (value, (x_square, x)) in line.iter_mut().zip(&xs) {
                *value *= norm / (across + metric.m11 * x_square + mixed * x);
            }
        });
    }

    /// Calls `scale(ky, kz, norm, line)` on each line of the spectrum along x. It must multiply
    /// by `norm` and by a real factor that is even in the wave vector.
    pub fn filter(
        &mut self,
        values: &mut [f64],
        scale: impl Fn(usize, usize, f64, &mut [Complex64]) + Sync,
    ) {
        let (ny, nz, waves) = (
            self.sheets.shape[1],
            self.to_spectrum.len(),
            self.sheets.count,
        );
        let scratch =
            (self.to_spectrum.get_scratch_len()).max(self.from_spectrum.get_scratch_len());
        let room = || [waves, scratch].map(|length| vec![Complex64::ZERO; length]);
        // The real transforms report only wrong lengths, and rounding in parts that they ignore.
        (self.sheets).load(values, room, |[line, scratch], plane, spectrum| {
            for (y, row) in plane.chunks_exact_mut(nz).enumerate() {
                let _ = self.to_spectrum.process_with_scratch(row, line, scratch);
                for (target, value) in spectrum.chunks_exact_mut(ny).zip(&*line) {
                    target[y] = *value;
                }
            }
        });
        (self.sheets).filter(|z, y, norm, line| scale(y, z, norm / nz as f64, line));
        (self.sheets).unload(values, room, |[line, scratch], plane, spectrum| {
            for (y, row) in plane.chunks_exact_mut(nz).enumerate() {
                for (value, source) in line.iter_mut().zip(spectrum.chunks_exact(ny)) {
                    *value = source[y];
                }
                let _ = self.from_spectrum.process_with_scratch(line, row, scratch);
            }
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_plane_wave_is_divided_by_its_eigenvalue() {
        let (shape, lengths, waves) = ([6, 10, 8], [2.0, 3.5, 4.0], [1.0, -3.0, 2.0]);
        let source: Vec<f64> = (0..480)
            .map(|at| {
                let turns = [at / 80, at / 8 % 10, at % 8];
                let phase: f64 = (0..3)
                    .map(|a| waves[a] * turns[a] as f64 / shape[a] as f64)
                    .sum();
                (TAU * phase + 0.4).sin()
            })
            .collect();
        let eigenvalue = 0.49
            + (0..3)
                .map(|a| (TAU * waves[a] / lengths[a]).powi(2))
                .sum::<f64>();
        let mut values = source.clone();
        Fourier::new(shape, lengths).solve_screened(&mut values, 0.7);
        assert!((0..480).all(|at| (values[at] * eigenvalue - source[at]).abs() < 1e-12));
    }
}
