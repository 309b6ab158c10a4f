//! A vector of `f32`, with the few operations that `sieve` needs. It has twice the lanes of
//! `Lanes`, unless there is only one.

use std::ops::{Add, Div, Mul, Sub};

use pulp::Simd;

use crate::runtime::lanes::Lanes;

#[derive(Clone, Copy)]
pub struct Singles<S: Simd> {
    pub simd: S,
    raw: S::f32s,
}

macro_rules! operator {
    ($trait:ident, $method:ident, $instruction:ident) => {
        impl<S: Simd> $trait for Singles<S> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                self.with(self.simd.$instruction(self.raw, other.raw))
            }
        }
    };
}
operator!(Add, add, add_f32s);
operator!(Sub, sub, sub_f32s);
operator!(Mul, mul, mul_f32s);
operator!(Div, div, div_f32s);

impl<S: Simd> Singles<S> {
    /// The vectors of doubles that fill one of these.
    pub const PARTS: usize = S::F32_LANES / S::F64_LANES;

    #[inline(always)]
    pub fn of(simd: S, value: f32) -> Self {
        Self { simd, raw: simd.splat_f32s(value) }
    }

    #[inline(always)]
    fn with(self, raw: S::f32s) -> Self {
        Self { simd: self.simd, raw }
    }

    #[inline(always)]
    pub fn as_slice(&self) -> &[f32] {
        bytemuck::cast_slice(std::slice::from_ref(&self.raw))
    }

    #[inline(always)]
    pub fn set_part(&mut self, part: usize, values: Lanes<S>) {
        let lanes: &mut [f32] = bytemuck::cast_slice_mut(std::slice::from_mut(&mut self.raw));
        let lanes = &mut lanes[part * S::F64_LANES..][..S::F64_LANES];
        for (lane, &value) in lanes.iter_mut().zip(values.as_slice()) {
            *lane = value as f32;
        }
    }

    #[inline(always)]
    pub fn plus_product(self, a: Self, b: Self) -> Self {
        self.with(self.simd.mul_add_e_f32s(a.raw, b.raw, self.raw))
    }

    #[inline(always)]
    pub fn minus_product(self, a: Self, b: Self) -> Self {
        self.with(self.simd.negate_mul_add_e_f32s(a.raw, b.raw, self.raw))
    }

    #[inline(always)]
    pub fn sqrt(self) -> Self {
        self.with(self.simd.sqrt_f32s(self.raw))
    }

    #[inline(always)]
    pub fn min(self, other: Self) -> Self {
        self.with(self.simd.min_f32s(self.raw, other.raw))
    }

    /// `yes` where this is below `limit`, and `no` elsewhere, as where either is NaN.
    #[inline(always)]
    pub fn if_below(self, limit: Self, yes: Self, no: Self) -> Self {
        let mask = self.simd.less_than_f32s(self.raw, limit.raw);
        self.with(self.simd.select_f32s(mask, yes.raw, no.raw))
    }
}
