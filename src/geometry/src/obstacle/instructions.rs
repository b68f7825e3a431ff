//! The choice of vector instructions, made at run time.
//!
//! Every kernel works on eight lanes in one fixed order and fuses no multiplication with an
//! addition, so all instruction sets give the same bits. Only the first pass in `screen.rs` is
//! exempt, since it rules leaves out and never gives the answer.

use std::fmt;
use std::ops::{Add, Div, Mul, Sub};

use pulp::{Arch, Simd, WithSimd};
use sidestep_control::Lanes;

/// How many numbers a kernel works on at once, and so how many points a block holds.
pub(super) const LANES: usize = 8;

/// A set of vector instructions that this processor has.
#[derive(Clone, Copy)]
pub struct Instructions(InstructionSet);

#[derive(Clone, Copy)]
enum InstructionSet {
    Native(Arch),
    #[cfg(test)]
    TwoLanes,
    #[cfg(test)]
    EightLanes,
}

impl Instructions {
    /// One number at a time, on any processor.
    pub const PORTABLE: Self = Self(InstructionSet::Native(Arch::Scalar));

    /// The widths of NEON and AVX-512 in plain code, so that any processor tests them.
    #[cfg(test)]
    pub(super) const EMULATED: [Self; 2] =
        [Self(InstructionSet::TwoLanes), Self(InstructionSet::EightLanes)];

    /// The widest set.
    pub fn best() -> Self {
        Self(InstructionSet::Native(Arch::new()))
    }

    /// Every set, narrowest first.
    pub fn available() -> Vec<Self> {
        let sets = [
            Some(Arch::Scalar),
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            pulp::x86::V3::try_new().map(Arch::V3),
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            pulp::x86::V4::try_new().map(Arch::V4),
            #[cfg(target_arch = "aarch64")]
            pulp::aarch64::Neon::try_new().map(Arch::Neon),
        ];
        sets.into_iter().flatten().map(InstructionSet::Native).map(Self).collect()
    }

    #[inline(always)]
    pub(super) fn run<K: WithSimd>(self, kernel: K) -> K::Output {
        match self.0 {
            InstructionSet::Native(arch) => arch.dispatch(kernel),
            #[cfg(test)]
            InstructionSet::TwoLanes => pulp::Scalar128b.vectorize(kernel),
            #[cfg(test)]
            InstructionSet::EightLanes => pulp::Scalar512b.vectorize(kernel),
        }
    }
}

impl fmt::Debug for Instructions {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(match self.0 {
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            InstructionSet::Native(Arch::V3(_)) => "AVX2",
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            InstructionSet::Native(Arch::V4(_)) => "AVX-512",
            #[cfg(target_arch = "aarch64")]
            InstructionSet::Native(Arch::Neon(_)) => "NEON",
            #[cfg(test)]
            InstructionSet::TwoLanes => "two lanes",
            #[cfg(test)]
            InstructionSet::EightLanes => "eight lanes",
            _ => "portable",
        })
    }
}

/// One vector register of numbers, with the proof that the processor can work on it.
#[derive(Clone, Copy)]
pub(super) struct Wide<S: Simd>(pub S, pub S::f64s);

impl<S: Simd> Wide<S> {
    #[inline(always)]
    pub fn all(simd: S, value: f64) -> Self {
        Self(simd, simd.splat_f64s(value))
    }

    /// Register number `part` of those that hold `row`.
    #[inline(always)]
    pub fn load(simd: S, row: &[f64], part: usize) -> Self {
        Self(simd, S::as_simd_f64s(row).0[part])
    }

    #[inline(always)]
    pub fn store(self, row: &mut [f64], part: usize) {
        S::as_mut_simd_f64s(row).0[part] = self.1;
    }

    #[inline(always)]
    pub fn min(self, other: Self) -> Self {
        Self(self.0, self.0.min_f64s(self.1, other.1))
    }

    #[inline(always)]
    pub fn max(self, other: Self) -> Self {
        Self(self.0, self.0.max_f64s(self.1, other.1))
    }
}

macro_rules! operators {
    ($($trait:ident $method:ident $instruction:ident,)*) => {$(
        impl<S: Simd> $trait for Wide<S> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(self.0, self.0.$instruction(self.1, other.1))
            }
        }
    )*};
}

operators!(Add add add_f64s, Sub sub sub_f64s, Mul mul mul_f64s, Div div div_f64s,);

impl<S: Simd> Lanes for Wide<S> {
    #[inline(always)]
    fn splat(self, value: f64) -> Self {
        Self::all(self.0, value)
    }

    #[inline(always)]
    fn each(self, function: impl Fn(f64) -> f64) -> Self {
        let mut row = [0.0; LANES];
        self.store(&mut row, 0);
        row[..S::F64_LANES].iter_mut().for_each(|lane| *lane = function(*lane));
        Self::load(self.0, &row, 0)
    }
}
