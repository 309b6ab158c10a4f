//! One candidate's statistics by QR, as the formulas state them.

use nalgebra::DVector;

use super::descent::Lags;
use super::options::{
    CAPPED_COEFFICIENT, Candidate, Kernel, LagRule, LongRunVariance, Model, Options,
    PREWHITENED_COEFFICIENT, SIGNIFICANT_T,
};
use super::sample::Sample;
use crate::linalg::basis::Basis;

pub struct Evaluation {
    /// ADF, Zt and Za: −∞ for an exact fit, NaN where a statistic is not defined.
    pub statistics: [f64; 3],
    pub lag: usize,
}

pub fn evaluate(sample: &Sample, candidate: Candidate) -> Evaluation {
    let u = residuals(sample, candidate);
    if u.norm() <= sample.noise_floor {
        return Evaluation { statistics: [f64::NEG_INFINITY; 3], lag: 0 };
    }
    evaluate_residuals(u.as_slice(), &sample.options)
}

pub fn evaluate_residuals(u: &[f64], options: &Options) -> Evaluation {
    let (adf, lag) = adf(u, options.max_lag, options.lag_rule);
    let [zt, za] = phillips(u, options.variance);
    let defined = |value: f64| if value.is_finite() { value } else { f64::NAN };
    Evaluation { statistics: [adf, zt, za].map(defined), lag }
}

fn residuals(sample: &Sample, Candidate { first, last }: Candidate) -> DVector<f64> {
    let n = sample.n;
    if sample.options.model != Model::Regime {
        let mut basis = sample.basis.clone();
        for start in [first, last] {
            basis.push(DVector::from_fn(n, |t, _| f64::from(t >= start)));
        }
        return basis.residual(sample.y.clone());
    }
    let mut u = DVector::zeros(n);
    for (start, end) in [(0, first), (first, last), (last, n)] {
        let part = |column: &DVector<f64>| column.rows_range(start..end).into_owned();
        let constant = DVector::repeat(end - start, 1.0);
        let basis: Basis = [constant].into_iter().chain(sample.x.iter().map(part)).collect();
        u.rows_range_mut(start..end).copy_from(&basis.residual(part(&sample.y)));
    }
    u
}

/// The t-ratio on u_{t-1} in the regression of Δu_t on it and the chosen number of lags.
pub fn adf(u: &[f64], max_lag: usize, lag_rule: LagRule) -> (f64, usize) {
    let rows = u.len() - 1 - max_lag;
    let (mut basis, mut residual) = (Basis::default(), difference(u, 0, max_lag));
    let mut ssr = Vec::new();
    for lag in 0..=max_lag {
        let column = if lag == 0 { level(u, max_lag) } else { difference(u, lag, max_lag) };
        if let Some(direction) = basis.push(column) {
            residual.axpy(-direction.dot(&residual), direction, 1.0);
        }
        ssr.push(residual.norm_squared());
    }
    let criterion = |p: usize| rows as f64 * ssr[p].ln() + lag_rule.penalty(rows) * p as f64;
    let last_t = |p: usize| ((ssr[p - 1] - ssr[p]) / (ssr[p] / (rows - p - 1) as f64)).sqrt();
    let lag = match lag_rule {
        LagRule::Fixed => Some(max_lag),
        LagRule::LastSignificant => (1..=max_lag).rfind(|&p| last_t(p) > SIGNIFICANT_T),
        _ => (0..=max_lag).min_by(|&a, &b| criterion(a).total_cmp(&criterion(b))),
    }
    .unwrap_or(0);

    (t_ratio(u, lag, true), lag)
}

/// Δu_{t-lag}, on the rows that `skip` lags leave.
fn difference(u: &[f64], lag: usize, skip: usize) -> DVector<f64> {
    DVector::from_fn(u.len() - 1 - skip, |row, _| u[row + skip + 1 - lag] - u[row + skip - lag])
}

fn level(u: &[f64], skip: usize) -> DVector<f64> {
    DVector::from_column_slice(&u[skip..u.len() - 1])
}

/// The t-ratio on u_{t-1}, or else on the last lag, on all the usable rows.
fn t_ratio(u: &[f64], lag: usize, on_level: bool) -> f64 {
    let mut columns: Vec<_> = (1..=lag).map(|i| difference(u, i, lag)).collect();
    columns.insert(if on_level { lag } else { 0 }, level(u, lag));
    let (tested, change) = (columns.remove(lag), difference(u, 0, lag));
    let mut basis: Basis = columns.into_iter().collect();
    let explained = basis.push(tested).map_or(f64::NAN, |direction| direction.dot(&change));
    let variance = basis.residual(change).norm_squared() / (u.len() - 2 - 2 * lag) as f64;
    explained / variance.sqrt()
}

/// As `adf`, but the last lag is dropped until it is significant on its own longest sample.
pub fn descending_adf(u: &[f64], lags: Lags) -> (f64, usize) {
    let lag = (1..=lags.most).rfind(|&lag| t_ratio(u, lag, false).abs() > lags.cutoff).unwrap_or(0);
    (t_ratio(u, lag, true), lag)
}

fn lagged_sum(series: &[f64], lag: usize) -> f64 {
    series.iter().zip(series.iter().skip(lag)).map(|(a, b)| a * b).sum()
}

fn ar_coefficient(series: &[f64]) -> f64 {
    lagged_sum(series, 1) / lagged_sum(&series[..series.len() - 1], 0)
}

fn quasi_difference(series: &[f64], coefficient: f64) -> Vec<f64> {
    series.windows(2).map(|pair| pair[1] - coefficient * pair[0]).collect()
}

/// n times the kernel estimate of the long-run variance.
fn kernel_sum(series: &[f64], kernel: Kernel, bandwidth: f64) -> f64 {
    let weighted = |j: usize| kernel.weight(j as f64 / bandwidth) * lagged_sum(series, j);
    lagged_sum(series, 0)
        + 2.0 * (1..=series.len().min(bandwidth as usize)).map(weighted).sum::<f64>()
}

/// The series that Sul, Phillips and Choi apply the kernel to, its filter and its bandwidth.
fn prewhiten(v: &[f64], kernel: Kernel) -> (Vec<f64>, f64, f64) {
    let n = v.len() + 1;
    let phi = ar_coefficient(v).min(1.0 - (n as f64).sqrt().recip());
    let e = quasi_difference(v, phi);
    let a = ar_coefficient(&e).clamp(-PREWHITENED_COEFFICIENT, PREWHITENED_COEFFICIENT);
    (e, phi, kernel.andrews_bandwidth(a, n))
}

/// The prewhitened bandwidth without breaks: a guide to the lags that the search will need.
pub fn pilot_bandwidth(sample: &Sample, kernel: Kernel) -> f64 {
    let u = sample.y.as_slice();
    prewhiten(&quasi_difference(u, ar_coefficient(u)), kernel).2
}

/// Zt and Za.
fn phillips(u: &[f64], variance: LongRunVariance) -> [f64; 2] {
    let n = u.len();
    let (squares, rho) = (lagged_sum(&u[..n - 1], 0), ar_coefficient(u));
    let v = quasi_difference(u, rho);
    let long_run = match variance {
        LongRunVariance::ShortRun => lagged_sum(&v, 0),
        LongRunVariance::Fixed(kernel, bandwidth) => kernel_sum(&v, kernel, bandwidth),
        LongRunVariance::Prewhitened(kernel) => {
            let (e, phi, bandwidth) = prewhiten(&v, kernel);
            kernel_sum(&e, kernel, bandwidth) / (1.0 - phi).powi(2)
        }
        LongRunVariance::Capped(kernel) => {
            let cap = kernel.andrews_bandwidth(CAPPED_COEFFICIENT, n);
            kernel_sum(&v, kernel, kernel.andrews_bandwidth(ar_coefficient(&v), n).min(cap))
        }
    };
    // The truncated quadratic-spectral estimate can be negative.
    if long_run <= 0.0 {
        return [f64::NAN; 2];
    }
    let gap = rho - (long_run - lagged_sum(&v, 0)) / (2.0 * squares) - 1.0;
    [gap * (squares * n as f64 / long_run).sqrt(), n as f64 * gap]
}
