//! A vector of `f64` with ordinary operators, generic over the instruction set.
//!
//! No operation mixes lanes, except the reductions at the end, so a replication's result does
//! not depend on its neighbours.

use std::ops::{Add, AddAssign, Div, Mul, Neg, Sub, SubAssign};

use aligned_vec::{AVec, CACHELINE_ALIGN};
use pulp::Simd;

/// Storage that starts on a cache line. A plain `Vec` is aligned to 16 bytes only, so half of
/// its vectors may straddle two lines.
pub type Buffer<T> = AVec<T>;

pub fn buffer<T: Copy>(value: T, count: usize) -> Buffer<T> {
    let mut values = AVec::with_capacity(CACHELINE_ALIGN, count);
    values.resize(count, value);
    values
}

#[derive(Debug, Clone, Copy)]
pub struct Lanes<S: Simd> {
    pub simd: S,
    pub raw: S::f64s,
}

#[derive(Clone, Copy)]
pub struct Mask<S: Simd> {
    simd: S,
    raw: S::m64s,
}

/// A value that can fill a vector: an `f64` for every lane, or a vector itself.
pub trait Spread<S: Simd>: Copy {
    fn spread(self, simd: S) -> Lanes<S>;
}

impl<S: Simd> Spread<S> for f64 {
    #[inline(always)]
    fn spread(self, simd: S) -> Lanes<S> {
        Lanes { simd, raw: simd.splat_f64s(self) }
    }
}

impl<S: Simd> Spread<S> for Lanes<S> {
    #[inline(always)]
    fn spread(self, _: S) -> Lanes<S> {
        self
    }
}

macro_rules! operator {
    ($trait:ident, $method:ident, $instruction:ident) => {
        impl<S: Simd, T: Spread<S>> $trait<T> for Lanes<S> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: T) -> Self {
                self.with(self.simd.$instruction(self.raw, other.spread(self.simd).raw))
            }
        }
    };
}
operator!(Add, add, add_f64s);
operator!(Sub, sub, sub_f64s);
operator!(Mul, mul, mul_f64s);
operator!(Div, div, div_f64s);

impl<S: Simd, T: Spread<S>> AddAssign<T> for Lanes<S> {
    #[inline(always)]
    fn add_assign(&mut self, other: T) {
        *self = *self + other;
    }
}

impl<S: Simd, T: Spread<S>> SubAssign<T> for Lanes<S> {
    #[inline(always)]
    fn sub_assign(&mut self, other: T) {
        *self = *self - other;
    }
}

impl<S: Simd> Neg for Lanes<S> {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        self.with(self.simd.neg_f64s(self.raw))
    }
}

impl<S: Simd> Lanes<S> {
    #[inline(always)]
    pub fn zero(simd: S) -> Self {
        Self { simd, raw: bytemuck::Zeroable::zeroed() }
    }

    pub fn zeros(simd: S, count: usize) -> Buffer<Self> {
        buffer(Self::zero(simd), count)
    }

    /// The first values of `values`, one to a lane.
    #[inline(always)]
    pub fn load(simd: S, values: &[f64]) -> Self {
        let mut lanes = Self::zero(simd);
        lanes.as_mut_slice().copy_from_slice(&values[..S::F64_LANES]);
        lanes
    }

    #[inline(always)]
    fn with(self, raw: S::f64s) -> Self {
        Self { simd: self.simd, raw }
    }

    /// self + a·b, fused where the processor can.
    #[inline(always)]
    pub fn plus_product(self, a: impl Spread<S>, b: impl Spread<S>) -> Self {
        let simd = self.simd;
        self.with(simd.mul_add_e_f64s(a.spread(simd).raw, b.spread(simd).raw, self.raw))
    }

    /// self − a·b, fused where the processor can.
    #[inline(always)]
    pub fn minus_product(self, a: impl Spread<S>, b: impl Spread<S>) -> Self {
        let simd = self.simd;
        self.with(simd.negate_mul_add_e_f64s(a.spread(simd).raw, b.spread(simd).raw, self.raw))
    }

    #[inline(always)]
    pub fn sqrt(self) -> Self {
        self.with(self.simd.sqrt_f64s(self.raw))
    }

    /// The square root of a finite x ≥ 0, to within rounding, or about 1e-150 for zero.
    ///
    /// AVX-512's own root is slow. From its 14-bit estimate y of 1/√x, with e = 1 − xy², the
    /// root is xy(1 − e)^(−1/2), and four terms of that series are enough.
    #[inline(always)]
    pub fn quick_sqrt(self) -> Self {
        #[cfg(target_arch = "x86_64")]
        if let Some(wide) = (&self.simd as &dyn std::any::Any).downcast_ref::<pulp::x86::V4>() {
            let (simd, x) = (self.simd, self.max(1e-300));
            let y = x.with(bytemuck::cast(wide.avx512f._mm512_rsqrt14_pd(bytemuck::cast(x.raw))));
            let root = x * y;
            let e = 1.0.spread(simd).minus_product(root, y);
            let series =
                0.5.spread(simd).plus_product(e, 0.375.spread(simd).plus_product(e, 0.3125));
            return root.plus_product(root * e, series);
        }
        self.sqrt()
    }

    #[inline(always)]
    pub fn abs(self) -> Self {
        self.with(self.simd.abs_f64s(self.raw))
    }

    #[inline(always)]
    pub fn recip(self) -> Self {
        1.0.spread(self.simd) / self
    }

    #[inline(always)]
    pub fn min(self, other: impl Spread<S>) -> Self {
        self.with(self.simd.min_f64s(self.raw, other.spread(self.simd).raw))
    }

    #[inline(always)]
    pub fn max(self, other: impl Spread<S>) -> Self {
        self.with(self.simd.max_f64s(self.raw, other.spread(self.simd).raw))
    }

    /// False where either side is NaN.
    #[inline(always)]
    pub fn below(self, other: impl Spread<S>) -> Mask<S> {
        let simd = self.simd;
        Mask { simd, raw: simd.less_than_f64s(self.raw, other.spread(simd).raw) }
    }

    /// False where either side is NaN.
    #[inline(always)]
    pub fn above(self, other: impl Spread<S>) -> Mask<S> {
        other.spread(self.simd).below(self)
    }

    #[inline(always)]
    pub fn as_slice(&self) -> &[f64] {
        bytemuck::cast_slice(std::slice::from_ref(&self.raw))
    }

    #[inline(always)]
    pub fn as_mut_slice(&mut self) -> &mut [f64] {
        bytemuck::cast_slice_mut(std::slice::from_mut(&mut self.raw))
    }

    #[inline(always)]
    pub fn total(self) -> f64 {
        self.simd.reduce_sum_f64s(self.raw)
    }

    #[inline(always)]
    pub fn largest(self) -> f64 {
        self.simd.reduce_max_f64s(self.raw)
    }

    #[inline(always)]
    pub fn smallest(self) -> f64 {
        self.simd.reduce_min_f64s(self.raw)
    }
}

impl<S: Simd> Mask<S> {
    #[inline(always)]
    pub fn select(self, yes: impl Spread<S>, no: impl Spread<S>) -> Lanes<S> {
        let simd = self.simd;
        Lanes { simd, raw: simd.select_f64s(self.raw, yes.spread(simd).raw, no.spread(simd).raw) }
    }

    #[inline(always)]
    pub fn any(self) -> bool {
        self.select(1.0, 0.0).largest() > 0.0
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::runtime::isa::{Isa, with_simd};

    #[test]
    fn the_quick_root_is_the_root() {
        fn check<S: Simd>(simd: S) {
            let root = |x: f64| x.spread(simd).quick_sqrt().largest();
            for x in (0..50_000).map(|step| 1e-13 * 1.0007f64.powi(step)) {
                assert!((root(x) / x.sqrt() - 1.0).abs() <= 2.0 * f64::EPSILON, "{simd:?} {x}");
            }
            assert!(root(0.0) < 1e-149 && root(-0.0) < 1e-149);
        }
        for isa in Isa::available() {
            with_simd!(isa, simd => check(simd));
        }
    }
}
