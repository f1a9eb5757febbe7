//! Filters on a periodic grid, by FFT. Values are stored as `[x][y][z]`.

use std::f64::consts::TAU;
use std::sync::Arc;

use rayon::prelude::*;
use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};
use rustfft::num_complex::Complex64;
use rustfft::{Fft, FftPlanner};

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

/// The plans and the memory for transforms of one grid.
pub struct Fourier {
    shape: [usize; 3],
    /// The squared wave numbers along each axis.
    squares: [Vec<f64>; 3],
    to_spectrum: Arc<dyn RealToComplex<f64>>,
    from_spectrum: Arc<dyn ComplexToReal<f64>>,
    /// Along x and y.
    forward: [Arc<dyn Fft<f64>>; 2],
    backward: [Arc<dyn Fft<f64>>; 2],
    scratch_len: usize,
    /// `[x][kz][ky]`, and the same as `[kz][ky][x]`.
    by_plane: Vec<Complex64>,
    by_wave: Vec<Complex64>,
}

impl Fourier {
    pub fn new(shape: [usize; 3], lengths: [f64; 3]) -> Self {
        let (mut real, mut complex) = (RealFftPlanner::new(), FftPlanner::new());
        let forward = [0, 1].map(|axis| complex.plan_fft_forward(shape[axis]));
        let backward = [0, 1].map(|axis| complex.plan_fft_inverse(shape[axis]));
        let to_spectrum = real.plan_fft_forward(shape[2]);
        let from_spectrum = real.plan_fft_inverse(shape[2]);
        let spectrum = vec![Complex64::ZERO; shape[0] * shape[1] * (shape[2] / 2 + 1)];
        Self {
            shape,
            squares: [0, 1, 2].map(|axis| {
                (0..shape[axis])
                    .map(|i| (TAU * i.min(shape[axis] - i) as f64 / lengths[axis]).powi(2))
                    .collect()
            }),
            scratch_len: (forward.iter().chain(&backward))
                .map(|plan| plan.get_inplace_scratch_len())
                .fold(to_spectrum.get_scratch_len(), usize::max)
                .max(from_spectrum.get_scratch_len()),
            to_spectrum,
            from_spectrum,
            forward,
            backward,
            by_plane: spectrum.clone(),
            by_wave: spectrum,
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

    /// Calls `scale(ky, kz, norm, line)` on each line of the spectrum along x. It must multiply
    /// by `norm` and by a real factor that is even in the wave vector.
    pub fn filter(
        &mut self,
        values: &mut [f64],
        scale: impl Fn(usize, usize, f64, &mut [Complex64]) + Sync,
    ) {
        let [nx, ny, nz] = self.shape;
        let waves = nz / 2 + 1;
        let norm = 1.0 / (nx * ny * nz) as f64;
        let buffers = || {
            (
                vec![Complex64::ZERO; waves],
                vec![Complex64::ZERO; self.scratch_len],
            )
        };

        // The real transforms report only wrong lengths, and rounding in parts that they ignore.
        (values
            .par_chunks_mut(ny * nz)
            .zip(self.by_plane.par_chunks_mut(waves * ny)))
        .for_each_init(buffers, |(line, scratch), (plane, spectrum)| {
            for (y, row) in plane.chunks_exact_mut(nz).enumerate() {
                let _ = self.to_spectrum.process_with_scratch(row, line, scratch);
                for (target, value) in spectrum.chunks_exact_mut(ny).zip(&*line) {
                    target[y] = *value;
                }
            }
            self.forward[1].process_with_scratch(spectrum, scratch);
        });
        (self.by_wave.par_chunks_mut(ny * nx).enumerate()).for_each_init(
            buffers,
            |(_, scratch), (z, sheet)| {
                for x in 0..nx {
                    let row = &self.by_plane[(x * waves + z) * ny..][..ny];
                    for (target, value) in sheet.chunks_exact_mut(nx).zip(row) {
                        target[x] = *value;
                    }
                }
                self.forward[0].process_with_scratch(sheet, scratch);
                for (y, line) in sheet.chunks_exact_mut(nx).enumerate() {
                    scale(y, z, norm, line);
                }
                self.backward[0].process_with_scratch(sheet, scratch);
            },
        );
        // Four planes at a time use the whole of each cache line that is read.
        (self.by_plane.par_chunks_mut(4 * waves * ny).enumerate()).for_each(|(block, planes)| {
            let depth = planes.len() / (waves * ny);
            for (at, line) in self.by_wave.chunks_exact(nx).enumerate() {
                for (x, value) in line[4 * block..][..depth].iter().enumerate() {
                    planes[x * waves * ny + at] = *value;
                }
            }
        });
        (values
            .par_chunks_mut(ny * nz)
            .zip(self.by_plane.par_chunks_mut(waves * ny)))
        .for_each_init(buffers, |(line, scratch), (plane, spectrum)| {
            self.backward[1].process_with_scratch(spectrum, scratch);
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
