//! One number for each of several spheres, in a vector register.

use std::ops::{Add, Div, Mul, Sub};

use pulp::Simd;

/// The most spheres that a register holds.
pub const LANES: usize = 8;

/// A register's numbers in memory. Narrower registers use the first few.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(64))]
pub struct Line(pub [f64; LANES]);

/// What formulas need that serve both the kernel's registers and the fit's plain numbers.
pub trait Real:
    Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + Mul<f64, Output = Self>
{
    /// `value`, in the shape of `self`.
    fn filled(self, value: f64) -> Self;
}

impl Real for f64 {
    #[inline(always)]
    fn filled(self, value: f64) -> Self {
        value
    }
}

/// A register. All that uses it must be `#[inline(always)]`, and no closure, to be compiled for the
/// processor's best instructions.
#[derive(Clone, Copy)]
pub struct Pack<S: Simd>(S, S::f64s);

impl<S: Simd> Pack<S> {
    pub const WIDTH: usize = size_of::<S::f64s>() / size_of::<f64>();

    #[inline(always)]
    pub fn zero(simd: S) -> Self {
        Self(simd, simd.splat_f64s(0.0))
    }

    /// The numbers of `line`, in the shape of `self`.
    #[inline(always)]
    pub fn load(self, line: &Line) -> Self {
        Self(self.0, S::as_simd_f64s(&line.0).0[0])
    }

    #[inline(always)]
    pub fn store(self, line: &mut Line) {
        S::as_mut_simd_f64s(&mut line.0).0[0] = self.1;
    }

    /// `self + left * right`.
    #[inline(always)]
    pub fn plus(self, left: Self, right: Self) -> Self {
        Self(self.0, self.0.mul_add_e_f64s(left.1, right.1, self.1))
    }

    /// Adds `self * factor` to `line`.
    #[inline(always)]
    pub fn add_to(self, factor: Self, line: &mut Line) {
        self.load(line).plus(self, factor).store(line);
    }

    #[inline(always)]
    pub fn sqrt(self) -> Self {
        Self(self.0, self.0.sqrt_f64s(self.1))
    }

    #[inline(always)]
    pub fn min(self, other: Self) -> Self {
        Self(self.0, self.0.min_f64s(self.1, other.1))
    }
}

impl<S: Simd> Real for Pack<S> {
    #[inline(always)]
    fn filled(self, value: f64) -> Self {
        Self(self.0, self.0.splat_f64s(value))
    }
}

macro_rules! operators {
    ($($name:ident $method:ident $instruction:ident),*) => {$(
        impl<S: Simd> $name for Pack<S> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(self.0, self.0.$instruction(self.1, other.1))
            }
        }
    )*};
}
operators!(Add add add_f64s, Sub sub sub_f64s, Mul mul mul_f64s, Div div div_f64s);

impl<S: Simd> Mul<f64> for Pack<S> {
    type Output = Self;

    #[inline(always)]
    fn mul(self, factor: f64) -> Self {
        self * self.filled(factor)
    }
}
