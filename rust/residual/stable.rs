//! The statistics of a regression without breaks (Engle-Granger and Phillips-Ouliaris).
//!
//! There is one candidate only, so the lanes hold replications instead.

use nalgebra::{DMatrix, DVector};
use pulp::Simd;

use super::adf::Adf;
use super::direct::{Evaluation, evaluate_residuals};
use super::moments::Moments;
use super::options::{Options, TRUSTED_SHARE};
use super::phillips::Phillips;
use super::sample::EXACT_FIT;
use crate::error::{Result, require, require_memory};
use crate::linalg::basis::Basis;
use crate::linalg::matrix::{long_dot, subtract_multiple};
use crate::runtime::isa::vectorized;
use crate::runtime::lanes::{Lanes, Spread};

/// The data's own statistics come from sums of products only where those keep eleven digits.
const TRUSTED_IN_DATA: f64 = 1e-4;

/// The regression of y on the terms and the regressors.
pub struct Fit {
    pub residuals: DVector<f64>,
    /// Of y beside everything, and of each regressor beside the terms and those before it.
    pub own_lengths: Vec<f64>,
}

/// By QR. `data` holds y and then the regressors.
pub fn fit(data: &DMatrix<f64>, terms: &DMatrix<f64>, options: Options) -> Result<Fit> {
    let n = data.nrows();
    require(
        terms.nrows() == n && n >= 2 * options.max_lag + 4,
        "the test does not fit the sample",
    )?;
    require_memory(n * (data.ncols() + terms.ncols() + 2 * options.max_lag + 8))?;
    let mut basis: Basis = terms.column_iter().map(|column| column.into_owned()).collect();
    let y = data.column(0).into_owned();
    let (varying, mut magnitude) = (basis.residual(y.clone()), y.norm());
    let mut own_lengths = vec![0.0];
    for column in data.column_iter().skip(1) {
        let direction = basis.push(column.into_owned());
        own_lengths.extend(direction.map(|direction| direction.dot(&column).abs()));
        let slope = direction.map(|direction| direction.dot(&varying) / direction.dot(&column));
        require(slope.is_some(), "the regressors are collinear")?;
        magnitude += column.norm() * slope.unwrap_or(0.0).abs();
    }
    let u = basis.residual(varying);
    require(u.norm() > 8.0 * f64::EPSILON * magnitude, EXACT_FIT)?;
    own_lengths[0] = u.norm();
    Ok(Fit { residuals: u, own_lengths })
}

impl Fit {
    pub fn evaluate(&self, options: Options) -> Result<Evaluation> {
        let u = self.residuals.normalize();
        let in_a_lane: Vec<_> = u.iter().map(|value| value.spread(pulp::Scalar)).collect();
        let mut stable = Stable::new(pulp::Scalar, u.len(), options);
        let (statistics, margin) = stable.of_residuals(&in_a_lane, TRUSTED_IN_DATA);
        let evaluation = if margin.total() > 0.0 {
            let lag = stable.adf.lag.total() as usize;
            Evaluation { statistics: statistics.map(Lanes::total), lag }
        } else {
            evaluate_residuals(u.as_slice(), &options)
        };
        require(
            evaluation.statistics.iter().all(|value| value.is_finite()),
            "the statistics are not defined for these residuals; try fewer lags, or varm=2",
        )?;
        Ok(evaluation)
    }
}

/// Takes from `series` its coordinates along `weights`, as multiples of `terms`.
#[inline(always)]
pub fn detrend<S: Simd>(series: &mut [Lanes<S>], terms: &DMatrix<f64>, weights: &DMatrix<f64>) {
    let (simd, n) = (series[0].simd, series.len());
    for (term, weights) in terms.as_slice().chunks(n).zip(weights.as_slice().chunks(n)) {
        subtract_multiple(series, long_dot(simd, series, weights), term);
    }
}

pub struct Stable<S: Simd> {
    n: usize,
    options: Options,
    moments: Moments<S>,
    adf: Adf<S>,
    phillips: Phillips<S>,
}

impl<S: Simd> Stable<S> {
    pub fn new(simd: S, n: usize, options: Options) -> Self {
        let lags = options.lags(n, |_| 0.0);
        Self {
            n,
            options,
            moments: Moments::new(simd, lags),
            adf: Adf::new(simd, n, options.max_lag, options.lag_rule),
            phillips: Phillips::new(simd, n, lags, options.variance),
        }
    }

    /// The statistics, and a margin that is positive where they rest on the `trusted` share.
    #[inline(always)]
    fn of_residuals(&mut self, u: &[Lanes<S>], trusted: f64) -> ([Lanes<S>; 3], Lanes<S>) {
        self.moments.measure(u, self.moments.head.len());
        let (adf, smallest) = self.adf.statistic(&self.moments, &[]);
        let ([zt, za], long_run) = self.phillips.statistics(&self.moments);
        let floor = self.moments.sums[0] * trusted;
        ([adf, zt, za], long_run.above(floor).select(smallest - floor, 0.0))
    }

    /// Fills a draw for each lane, and leaves the residuals in y's place.
    pub fn statistics(
        &mut self,
        data: &mut [Lanes<S>],
        terms: &DMatrix<f64>,
        draws: &mut [[f64; 3]],
    ) {
        let (simd, n) = (data[0].simd, self.n);
        let (statistics, margin) = vectorized!(simd, {
            for series in data.chunks_mut(n) {
                detrend(series, terms, terms);
            }
            // Modified Gram-Schmidt, from the last regressor back to y.
            for last in (1..data.len() / n).rev() {
                let (others, rest) = data.split_at_mut(last * n);
                let regressor = &rest[..n];
                let inverse = long_dot(simd, regressor, regressor).recip();
                for other in others.chunks_mut(n) {
                    subtract_multiple(other, long_dot(simd, other, regressor) * inverse, regressor);
                }
            }
            self.of_residuals(&data[..n], TRUSTED_SHARE)
        });
        for (lane, draw) in draws.iter_mut().enumerate() {
            *draw = if margin.as_slice()[lane] > 0.0 {
                statistics.map(|values| values.as_slice()[lane])
            } else {
                let u: Vec<f64> = data[..n].iter().map(|value| value.as_slice()[lane]).collect();
                evaluate_residuals(&u, &self.options).statistics
            };
        }
    }
}
