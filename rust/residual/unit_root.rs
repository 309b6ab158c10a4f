//! Unit-root and stationarity statistics, with one series in each lane.
//!
//! `cointegra.unit_roots.statistics` is the plain twin.

use nalgebra::DMatrix;
use pulp::Simd;

use super::adf::Adf;
use super::moments::Moments;
use super::options::LagRule;
use super::stable::detrend;
use crate::error::{Result, require};
use crate::linalg::matrix::{long_dot, subtract_multiple};
use crate::runtime::isa::vectorized;
use crate::runtime::lanes::Lanes;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Kind {
    DickeyFuller,
    PhillipsPerron,
    Kpss,
}

pub struct UnitRoot {
    pub kind: Kind,
    /// The lagged differences, or the Newey-West bandwidth.
    pub lags: usize,
    /// The series first loses `terms`, with coefficients weights′y; weights′terms = I.
    pub terms: DMatrix<f64>,
    pub weights: DMatrix<f64>,
    /// Orthonormal terms within the autoregression, over the rows that it uses.
    pub inner: DMatrix<f64>,
}

impl UnitRoot {
    pub fn validate(&self, rows: usize, series: usize) -> Result<()> {
        let lost = if self.kind == Kind::DickeyFuller { self.lags } else { 0 };
        require(
            series == 1
                && rows > self.lags + lost + self.inner.ncols() + 2
                && self.terms.nrows() == rows
                && self.weights.shape() == self.terms.shape()
                && self.inner.nrows() == rows - 1 - lost,
            "the test does not fit the process",
        )
    }

    /// Overwrites the series.
    pub fn statistic<S: Simd>(&self, y: &mut [Lanes<S>]) -> Lanes<S> {
        vectorized!(y[0].simd, {
            detrend(y, &self.terms, &self.weights);
            match self.kind {
                Kind::DickeyFuller => self.dickey_fuller(y),
                Kind::PhillipsPerron => self.phillips_perron(y),
                Kind::Kpss => self.kpss(y),
            }
        })
    }

    #[inline(always)]
    fn dickey_fuller<S: Simd>(&self, u: &[Lanes<S>]) -> Lanes<S> {
        let (simd, lags) = (u[0].simd, self.lags);
        let mut moments = Moments::new(simd, lags + 1);
        moments.measure(u, lags + 1);
        let mut products = Vec::new();
        for term in self.inner.as_slice().chunks(self.inner.nrows()) {
            let level = long_dot(simd, &u[lags..], term);
            let mut later = level;
            for lag in 1..=lags {
                let earlier = long_dot(simd, &u[lags - lag..], term);
                products.push(later - earlier);
                later = earlier;
            }
            products.extend([level, long_dot(simd, &u[lags + 1..], term) - level]);
        }
        Adf::new(simd, u.len(), lags, LagRule::Fixed).statistic(&moments, &products).0
    }

    #[inline(always)]
    fn phillips_perron<S: Simd>(&self, u: &mut [Lanes<S>]) -> Lanes<S> {
        let (simd, n) = (u[0].simd, u.len() - 1);
        let (mut errors, lagged) = (u[1..].to_vec(), &mut u[..n]);
        detrend(&mut errors, &self.inner, &self.inner);
        detrend(lagged, &self.inner, &self.inner);
        let squares = long_dot(simd, lagged, lagged);
        let rho = long_dot(simd, lagged, &errors) / squares;
        subtract_multiple(&mut errors, rho, lagged);
        let (short_run, long_run) = (long_dot(simd, &errors, &errors), self.newey_west(&errors));
        let freedom = (n - 1 - self.inner.ncols()) as f64;
        let correction = (long_run - short_run) * (0.5 * (n as f64).sqrt());
        ((rho - 1.0) * squares * freedom.sqrt() - correction) / (squares * long_run).sqrt()
    }

    #[inline(always)]
    fn kpss<S: Simd>(&self, u: &[Lanes<S>]) -> Lanes<S> {
        let (mut sum, mut squares) = (Lanes::zero(u[0].simd), Lanes::zero(u[0].simd));
        for &value in u {
            sum += value;
            squares = squares.plus_product(sum, sum);
        }
        squares / (self.newey_west(u) * u.len() as f64)
    }

    /// n times the Bartlett estimate of the long-run variance, which is the mean square of the
    /// sums over every window of `lags` + 1 rows.
    #[inline(always)]
    fn newey_west<S: Simd>(&self, errors: &[Lanes<S>]) -> Lanes<S> {
        let zero = Lanes::zero(errors[0].simd);
        let (mut window, mut squares) = (zero, zero);
        for t in 0..errors.len() + self.lags {
            let leaving = errors.get(t.wrapping_sub(self.lags + 1));
            window += *errors.get(t).unwrap_or(&zero) - *leaving.unwrap_or(&zero);
            squares = squares.plus_product(window, window);
        }
        squares / (self.lags + 1) as f64
    }
}
