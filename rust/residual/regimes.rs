//! The break regression in each lane, and the moments of its residuals within one regime.

use pulp::Simd;

use super::moments::Moments;
use super::prefix::{Edge, Prefix, Shape};
use crate::linalg::matrix::{dot, eliminate};
use crate::runtime::lanes::{Buffer, Lanes, Spread};

/// A regressor whose remaining sum of squares is below this share of n is left out.
const SMALL_PIVOT: f64 = 1e-8;

/// One regime, in which u_t = θ′z_t.
pub struct Regime<S: Simd> {
    pub theta: Buffer<Lanes<S>>,
    /// θ′θ, to which the rounding error of the sums is proportional; ∞ where θ is unreliable.
    pub size: Lanes<S>,
    pub moments: Moments<S>,
    scratch: Buffer<Lanes<S>>,
}

impl<S: Simd> Regime<S> {
    pub fn new(simd: S, shape: Shape) -> Self {
        Self {
            theta: Lanes::zeros(simd, shape.variables),
            size: Lanes::zero(simd),
            moments: Moments::new(simd, shape.prefix_lags),
            scratch: Lanes::zeros(simd, shape.variables * shape.variables),
        }
    }

    /// Everything that defines the regime, for storing it a lane at a time.
    #[inline(always)]
    pub fn fields(&mut self, shape: Shape) -> [&mut [Lanes<S>]; 5] {
        let (Moments { sums, head, tail }, lags) = (&mut self.moments, shape.prefix_lags);
        let size = std::slice::from_mut(&mut self.size);
        [
            &mut self.theta[..shape.variables],
            size,
            &mut sums[..lags + 1],
            &mut head[..lags],
            &mut tail[..lags],
        ]
    }

    /// Restores one lane of `fields`.
    #[inline(always)]
    pub fn set_lane(&mut self, shape: Shape, lane: usize, mut record: &[f64]) {
        for field in self.fields(shape) {
            let values;
            (values, record) = record.split_at(field.len());
            for (entry, &value) in field.iter_mut().zip(values) {
                entry.as_mut_slice()[lane] = value;
            }
        }
    }

    /// Regresses y on the other variables over rows `start..end` alone.
    #[inline(always)]
    pub fn fit<A: Spread<S>, B: Spread<S>>(
        &mut self,
        prefix: &Prefix,
        shape: Shape,
        (start, opening): (Lanes<S>, Edge<A>),
        (end, closing): (Lanes<S>, Edge<B>),
    ) {
        let (simd, q) = (self.size.simd, shape.variables);
        let (matrix, theta) = (&mut self.scratch[..q * q], &mut self.theta[..q]);
        let mut pair = 0;
        for a in 0..q {
            for b in a..q {
                // Twice the sums of products, as the prefix sums hold them off the diagonal.
                let sum = closing.sums[pair].spread(simd) - opening.sums[pair];
                matrix[a * q + b] = if a == b { sum + sum } else { sum };
                pair += 1;
            }
        }
        let mut left_out = Lanes::zero(simd);
        for a in 0..q - 1 {
            let pivot = matrix[a * q + a];
            let usable = pivot.above(2.0 * SMALL_PIVOT * prefix.n as f64);
            theta[a] = usable.select(pivot.recip(), 0.0);
            left_out += usable.select(0.0, 1.0);
            eliminate(matrix, q - 1, q, a, theta[a]);
        }
        theta[q - 1] = 1.0.spread(simd);
        for a in (0..q - 1).rev() {
            theta[a] =
                -(theta[a] * dot(simd, &theta[a + 1..], &matrix[a * q + a + 1..(a + 1) * q]));
        }
        self.size = dot(simd, theta, theta);
        if left_out.above(0.0).any() {
            self.distrust_unless_pegged(prefix, left_out, start, end);
        }
    }

    /// Leaving out a regressor is exact only where it is constant within the regime.
    #[cold]
    fn distrust_unless_pegged(
        &mut self,
        prefix: &Prefix,
        left_out: Lanes<S>,
        start: Lanes<S>,
        end: Lanes<S>,
    ) {
        for (lane, size) in self.size.as_mut_slice().iter_mut().enumerate() {
            let pegged = prefix.constant_regressors(
                start.as_slice()[lane] as usize,
                end.as_slice()[lane] as usize,
            );
            if left_out.as_slice()[lane] != pegged as f64 {
                *size = f64::INFINITY;
            }
        }
    }

    /// Finds the residuals' moments between two edges, from θ.
    #[inline(always)]
    pub fn measure<A: Spread<S>, B: Spread<S>>(
        &mut self,
        shape: Shape,
        opening: Edge<A>,
        closing: Edge<B>,
    ) {
        let (simd, q, pairs, lags) =
            (self.size.simd, shape.variables, shape.pairs(), shape.prefix_lags);
        let (theta, weights) = (&self.theta[..q], &mut self.scratch[..pairs]);
        let mut pair = 0;
        for a in 0..q {
            for b in a..q {
                weights[pair] = theta[a] * theta[b];
                pair += 1;
            }
        }
        let Moments { sums, head, tail } = &mut self.moments;
        for (lag, sum) in sums[..lags + 1].iter_mut().enumerate() {
            let from = &opening.sums[lag * opening.stride..][..pairs];
            let to = &closing.sums[lag * closing.stride..][..pairs];
            let mut total = Lanes::zero(simd);
            for pair in 0..pairs {
                total = total.plus_product(weights[pair], to[pair].spread(simd) - from[pair]);
            }
            *sum = total;
        }
        let (head, tail) = (&mut head[..lags], &mut tail[..lags]);
        for i in 0..lags {
            head[i] = residual(theta, &opening.rows[i * q..][..q]);
            tail[i] = residual(theta, &closing.rows[(lags - 1 - i) * q..][..q]);
        }
    }
}

/// θ′z, where z starts with one and θ ends with one.
#[inline(always)]
pub fn residual<S: Simd, T: Spread<S>>(theta: &[Lanes<S>], z: &[T]) -> Lanes<S> {
    let last = theta.len() - 1;
    let mut value = theta[0] + z[last];
    for a in 1..last {
        value = value.plus_product(theta[a], z[a]);
    }
    value
}

/// Fits shifts in the intercept alone, and sets θ in all three regimes.
///
/// The other regressors are orthonormal and y is orthogonal to them, so only a 2 × 2 system is
/// left: with D_i = 1(t ≤ break i) and s_i = Σ D_i z, the dummies' residual products are
/// min(break i, break j) − s_i′s_j/n. A first break at zero is no break.
#[inline(always)]
pub fn fit_level_shifts<S: Simd>(
    regimes: &mut [Regime<S>; 3],
    shape: Shape,
    n: usize,
    first: Edge<f64>,
    last: Edge<Lanes<S>>,
) {
    let (simd, q, per_row) = (last.sums[0].simd, shape.variables, (n as f64).recip());
    // The pairs (0, a) come first; all but (0, 0) hold twice the sum.
    let (early, late) = (&first.sums[..q], &last.sums[..q]);
    let (mut g11, mut g12, mut g22) = (early[0], early[0].spread(simd), late[0]);
    for a in 0..q - 1 {
        let weight = if a == 0 { per_row } else { 0.25 * per_row };
        g11 -= early[a] * early[a] * weight;
        g12 = g12.minus_product(late[a], early[a] * weight);
        g22 = g22.minus_product(late[a], late[a] * weight);
    }
    let (h1, h2) = (0.5 * early[q - 1], late[q - 1] * 0.5);
    let threshold = SMALL_PIVOT * n as f64;
    let inverse = if g11 > threshold { g11.recip() } else { 0.0 };
    let pivot = g22.minus_product(g12, g12 * inverse);
    let late_shift = h2.minus_product(g12, h1 * inverse) / pivot;
    let early_shift = h1.spread(simd).minus_product(g12, late_shift) * inverse;

    let [before, between, after] = regimes;
    let theta = &mut after.theta[..q];
    for a in 0..q - 1 {
        let weight = if a == 0 { per_row } else { 0.5 * per_row };
        theta[a] = (late_shift * late[a]).plus_product(early_shift, early[a]) * weight;
    }
    theta[q - 1] = 1.0.spread(simd);
    between.theta[..q].copy_from_slice(theta);
    between.theta[0] -= late_shift;
    before.theta[..q].copy_from_slice(&between.theta[..q]);
    before.theta[0] -= early_shift;

    let size = dot(simd, theta, theta)
        .plus_product(late_shift, late_shift)
        .plus_product(early_shift, early_shift);
    let first_is_sound = early[0] == 0.0 || g11 > threshold;
    after.size = pivot
        .above(if first_is_sound { threshold } else { f64::INFINITY })
        .select(size, f64::INFINITY);
}
