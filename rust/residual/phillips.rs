//! Phillips' Zt and Za from a residual's moments.

use std::f64::consts::PI;

use pulp::Simd;

use super::moments::Moments;
use super::options::{CAPPED_COEFFICIENT, Kernel, LongRunVariance, PREWHITENED_COEFFICIENT};
use crate::runtime::lanes::{Lanes, Spread};

pub struct Phillips<S: Simd> {
    n: usize,
    lags: usize,
    variance: LongRunVariance,
    /// Twice the kernel's weights from lag 1 on, where the bandwidth is fixed.
    fixed_weights: Vec<f64>,
    bandwidth_cap: f64,
    innovations: Moments<S>,
    prewhitened: Moments<S>,
}

impl<S: Simd> Phillips<S> {
    pub fn new(simd: S, n: usize, lags: usize, variance: LongRunVariance) -> Self {
        let fixed_weights = match variance {
            LongRunVariance::Fixed(kernel, bandwidth) => (1..=(bandwidth as usize).min(lags - 1))
                .map(|j| 2.0 * kernel.weight(j as f64 / bandwidth))
                .collect(),
            _ => Vec::new(),
        };
        let bandwidth_cap = match variance {
            LongRunVariance::Capped(kernel) => kernel.andrews_bandwidth(CAPPED_COEFFICIENT, n),
            _ => f64::INFINITY,
        };
        let (innovations, prewhitened) = (Moments::new(simd, lags), Moments::new(simd, lags));
        Self { n, lags, variance, fixed_weights, bandwidth_cap, innovations, prewhitened }
    }

    /// Zt and Za, and n times the long-run variance. That is NaN in a lane whose bandwidth
    /// needs more lags than the moments have.
    #[inline(always)]
    pub fn statistics(&mut self, u: &Moments<S>) -> ([Lanes<S>; 2], Lanes<S>) {
        let (n, rho) = (self.n as f64, u.ar_coefficient());
        let long_run = match self.variance {
            LongRunVariance::ShortRun | LongRunVariance::Fixed(..) => {
                self.innovations.quasi_difference(u, rho, self.fixed_weights.len());
                let mut sum = self.innovations.sums[0];
                for (&weight, &lagged) in self.fixed_weights.iter().zip(&self.innovations.sums[1..])
                {
                    sum = sum.plus_product(weight, lagged);
                }
                sum
            }
            LongRunVariance::Capped(kernel) => {
                self.innovations.quasi_difference(u, rho, self.lags - 1);
                let a = self.innovations.ar_coefficient();
                self.kernel_sum(&self.innovations.sums[..self.lags], kernel, a)
            }
            LongRunVariance::Prewhitened(kernel) => {
                self.innovations.quasi_difference(u, rho, self.lags - 1);
                let phi = self.innovations.ar_coefficient().min(1.0 - n.sqrt().recip());
                self.prewhitened.quasi_difference(&self.innovations, phi, self.lags - 2);
                let a = self
                    .prewhitened
                    .ar_coefficient()
                    .min(PREWHITENED_COEFFICIENT)
                    .max(-PREWHITENED_COEFFICIENT);
                self.kernel_sum(&self.prewhitened.sums[..self.lags - 1], kernel, a)
                    / ((phi - 1.0) * (phi - 1.0))
            }
        };
        let squares = u.lagged_squares();
        let gap = rho - 1.0 - (long_run - self.innovations.sums[0]) / (squares + squares);
        ([gap * (squares * n / long_run).sqrt(), gap * n], long_run)
    }

    /// The kernel-weighted sum, with Andrews' bandwidth for each lane's coefficient `a`.
    #[inline(always)]
    fn kernel_sum(&self, sums: &[Lanes<S>], kernel: Kernel, a: Lanes<S>) -> Lanes<S> {
        let mut bandwidth = a;
        for value in bandwidth.as_mut_slice() {
            // Below one, no lag has any weight.
            *value = kernel.andrews_bandwidth(*value, self.n).min(self.bandwidth_cap).max(0.5);
        }
        let step = bandwidth.recip();
        let (mut step_sine, mut step_cosine) = (step, step);
        if kernel == Kernel::QuadraticSpectral {
            for (sine, cosine) in
                step_sine.as_mut_slice().iter_mut().zip(step_cosine.as_mut_slice())
            {
                (*sine, *cosine) = (1.2 * PI * *sine).sin_cos();
            }
        }
        let (mut sine, mut cosine, mut total) = (step_sine, step_cosine, sums[0]);
        for j in 1..=(bandwidth.largest() as usize).min(sums.len() - 1) {
            let weight = match kernel {
                Kernel::Bartlett => 2.0.spread(a.simd).minus_product(step, 2.0 * j as f64),
                Kernel::QuadraticSpectral => {
                    let inverse = bandwidth * (1.2 * PI * j as f64).recip();
                    let weight = (sine * inverse - cosine) * inverse * inverse * 6.0;
                    (sine, cosine) = (
                        (sine * step_cosine).plus_product(cosine, step_sine),
                        (cosine * step_cosine).minus_product(sine, step_sine),
                    );
                    weight
                }
            };
            total = total.plus_product(bandwidth.below(j as f64).select(0.0, weight), sums[j]);
        }
        bandwidth.below(sums.len() as f64).select(total, f64::NAN)
    }
}
