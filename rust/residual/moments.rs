//! All that the statistics need to know of a series: its lagged sums and its two ends.

use pulp::Simd;

use crate::linalg::matrix::long_dot;
use crate::runtime::lanes::{Buffer, Lanes, Spread};

pub struct Moments<S: Simd> {
    /// Σ u_t u_{t-j} for j = 0..=lags.
    pub sums: Buffer<Lanes<S>>,
    /// The first `lags` values, from the first on.
    pub head: Buffer<Lanes<S>>,
    /// The last `lags` values, from the last back.
    pub tail: Buffer<Lanes<S>>,
}

impl<S: Simd> Moments<S> {
    pub fn new(simd: S, lags: usize) -> Self {
        Self {
            sums: Lanes::zeros(simd, lags + 1),
            head: Lanes::zeros(simd, lags),
            tail: Lanes::zeros(simd, lags),
        }
    }

    /// Σ u_t² without the last value.
    #[inline(always)]
    pub fn lagged_squares(&self) -> Lanes<S> {
        self.sums[0].minus_product(self.tail[0], self.tail[0])
    }

    #[inline(always)]
    pub fn ar_coefficient(&self) -> Lanes<S> {
        self.sums[1] / self.lagged_squares()
    }

    /// Becomes v_t = u_t − ρu_{t-1}, t ≥ 2, up to `lags`, which u must exceed by one.
    ///
    /// With u padded by zeros, v has sums (1 + ρ²)c_j − ρ(c_{j-1} + c_{j+1}). The padding adds
    /// the values u_1 and −ρu_n at the two ends, whose products are then taken off.
    #[inline(always)]
    pub fn quasi_difference(&mut self, u: &Self, rho: Lanes<S>, lags: usize) {
        let (c, head, tail) = (&u.sums[..lags + 2], &u.head[..lags + 1], &u.tail[..lags + 1]);
        let (sums, new_head, new_tail) =
            (&mut self.sums[..lags + 1], &mut self.head[..lags], &mut self.tail[..lags]);
        let (before, after) = (head[0], -(rho * tail[0]));
        let gain = 1.0.spread(rho.simd).plus_product(rho, rho);
        sums[0] = (gain * c[0])
            .minus_product(rho, c[1] + c[1])
            .minus_product(before, before)
            .minus_product(after, after);
        for j in 0..lags {
            let (early, late) =
                (head[j + 1].minus_product(rho, head[j]), tail[j].minus_product(rho, tail[j + 1]));
            (new_head[j], new_tail[j]) = (early, late);
            sums[j + 1] = (gain * c[j + 1])
                .minus_product(rho, c[j] + c[j + 2])
                .minus_product(before, early)
                .minus_product(after, late);
        }
    }

    /// Becomes these stretches, one after the other. Each must be `lags` long at least.
    #[inline(always)]
    pub fn join<const N: usize>(&mut self, parts: [&Self; N], lags: usize) {
        let sums = &mut self.sums[..lags + 1];
        sums.copy_from_slice(&parts[0].sums[..lags + 1]);
        for part in 1..N {
            let (tail, head) = (&parts[part - 1].tail[..lags], &parts[part].head[..lags]);
            let within = &parts[part].sums[..lags + 1];
            for j in 0..lags + 1 {
                let mut sum = sums[j] + within[j];
                for i in 0..j {
                    sum = sum.plus_product(head[i], tail[j - 1 - i]);
                }
                sums[j] = sum;
            }
        }
        self.head[..lags].copy_from_slice(&parts[0].head[..lags]);
        self.tail[..lags].copy_from_slice(&parts[N - 1].tail[..lags]);
    }

    /// Becomes the moments of `series`.
    #[inline(always)]
    pub fn measure(&mut self, series: &[Lanes<S>], lags: usize) {
        for j in 0..lags + 1 {
            self.sums[j] = long_dot(series[0].simd, series, &series[j..]);
        }
        for i in 0..lags {
            (self.head[i], self.tail[i]) = (series[i], series[series.len() - 1 - i]);
        }
    }
}
