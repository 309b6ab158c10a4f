//! Unit-root and stationarity statistics, with one series in each lane.
//!
//! `cointegra.unit_roots.statistics` is the plain twin.

mod autoregression;
pub mod departures;

use nalgebra::DMatrix;
use pulp::Simd;

use self::autoregression::Autoregression;
use self::departures::{Departures, normalise};
use super::stable::detrend;
use crate::calibration::{Draws, in_lanes};
use crate::error::{Result, require, require_memory};
use crate::linalg::matrix::{long_dot, subtract_multiple};
use crate::runtime::isa::{vectorized, with_simd};
use crate::runtime::lanes::{Lanes, Spread};
use crate::runtime::pool::Run;

/// An observed statistic goes to the plain twin when a sum of squares falls below this share of
/// those that it was found from, or when the terms leave less than the second of the series' own.
const TRUSTED_SHARE: f64 = 1e-7;
const TRUSTED_REMAINDER: f64 = 1e-18;
/// The statistic, its lags and the two measures of `Departures`.
pub const OBSERVED_WIDTH: usize = 4;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Kind {
    DickeyFuller,
    /// The same without terms in the regression.
    DickeyFullerGls,
    PhillipsPerron,
    Kpss,
    /// Three weighted statistics of the first series, one of which takes the others' changes. A
    /// row's own square has this share in its variance.
    Spread(f64),
}

pub struct UnitRoot {
    pub kind: Kind,
    /// The lagged differences, the most that may be chosen, or the Newey-West bandwidth.
    pub lags: usize,
    /// The information criterion's price of a lag, where the lags are chosen.
    pub penalty: Option<f64>,
    /// Each series first loses these orthonormal terms, with coefficients weights′y.
    pub terms: DMatrix<f64>,
    pub weights: DMatrix<f64>,
    /// Phillips and Perron's orthonormal terms, from the second row on.
    pub inner: DMatrix<f64>,
}

/// The result for each lane. Only a spread has more than the first statistic.
pub struct Found<S: Simd> {
    pub statistics: [Lanes<S>; 3],
    lags: Lanes<S>,
    least_share: Lanes<S>,
}

impl UnitRoot {
    pub fn width(&self) -> usize {
        if matches!(self.kind, Kind::Spread(_)) { 3 } else { 1 }
    }

    fn regression_lags(&self) -> usize {
        if matches!(self.kind, Kind::PhillipsPerron | Kind::Kpss) { 0 } else { self.lags }
    }

    fn variables(&self, series: usize) -> usize {
        self.terms.ncols() + self.regression_lags() + series + 1
    }

    /// The time of one statistic, to within a factor of a few.
    pub fn rough_nanoseconds(&self, (rows, series): (usize, usize)) -> f64 {
        let size = self.variables(series);
        (rows * (4 + if self.penalty.is_some() { size * size / 16 } else { size / 4 })) as f64
    }

    pub fn validate(&self, (rows, series): (usize, usize), threads: usize) -> Result<()> {
        require(
            (series == 1 || self.width() > 1)
                && rows > self.lags + self.regression_lags() + self.terms.ncols() + series + 2
                && self.terms.nrows() == rows
                && self.weights.shape() == self.terms.shape()
                && self.inner.nrows() == rows - 1,
            "the test does not fit the process",
        )?;
        let vectors = 2 * self.variables(series).pow(2) + (series + 9) * rows;
        require_memory(8 * vectors * threads)
    }

    pub fn room<S: Simd>(&self, simd: S, shape: (usize, usize)) -> Autoregression<S> {
        Autoregression::new(simd, shape, self.terms.ncols(), self.regression_lags())
    }

    /// Leaves each series less its terms, of length one, and returns the squares of the last.
    pub fn remove_terms<S: Simd>(&self, data: &mut [Lanes<S>]) -> Lanes<S> {
        let mut squares = Lanes::zero(data[0].simd);
        vectorized!(squares.simd, {
            for series in data.chunks_mut(self.terms.nrows()) {
                detrend(series, &self.terms, &self.weights);
                squares = normalise(series);
            }
        });
        squares
    }

    /// Of series that have lost their terms. It may overwrite them.
    pub fn evaluate<S: Simd>(
        &self,
        data: &mut [Lanes<S>],
        room: &mut Autoregression<S>,
    ) -> Found<S> {
        let simd = data[0].simd;
        vectorized!(simd, {
            let (statistic, least_share) = match self.kind {
                Kind::PhillipsPerron => self.phillips_perron(data),
                Kind::Kpss => (self.kpss(data), 1.0.spread(simd)),
                _ => return self.dickey_fuller(data, room),
            };
            Found { statistics: [statistic; 3], lags: (self.lags as f64).spread(simd), least_share }
        })
    }

    #[inline(always)]
    fn dickey_fuller<S: Simd>(&self, data: &[Lanes<S>], room: &mut Autoregression<S>) -> Found<S> {
        let (simd, (rows, terms)) = (data[0].simd, self.terms.shape());
        let (u, mut lags) = (&data[..rows], (self.lags as f64).spread(simd));
        let own_share = if let Kind::Spread(share) = self.kind { Some(share) } else { None };
        room.load(data, rows);
        if self.penalty.is_some() || own_share.is_some() {
            room.measure_weighted(u, &self.terms, own_share.unwrap_or(0.0));
        }
        if let Some(penalty) = self.penalty {
            lags = room.choose_lags(terms, penalty);
        }
        if own_share.is_some() {
            let statistics = room.spread_statistics(terms, lags);
            return Found { statistics, lags, least_share: room.least_share() };
        }
        let within = (&self.terms, if self.kind == Kind::DickeyFuller { terms } else { 0 });
        let (mut statistic, mut least_share) = (lags, room.least_share());
        let searched = least_share;
        for (lane, &lag) in lags.as_slice().iter().enumerate() {
            if !lags.as_slice()[..lane].contains(&lag) {
                let chose_it = (lags - lag).abs().below(0.5);
                room.restore_share(searched);
                statistic = chose_it.select(room.t_ratio(u, within, lag as usize), statistic);
                least_share = chose_it.select(room.least_share(), least_share);
            }
        }
        Found { statistics: [statistic; 3], lags, least_share }
    }

    /// Fills a row of `OBSERVED_WIDTH` for each column of the row-major `values`, whose statistic
    /// is NaN where it has lost digits. The departures are measured if `checks` is set.
    pub fn observe(&self, values: &[f64], checks: bool, out: &mut [f64], run: &Run) -> Result<()> {
        let (rows, columns) = (self.terms.nrows(), out.len() / OBSERVED_WIDTH);
        self.validate((rows, 1), run.threads)?;
        require(values.len() == rows * columns, "the test does not fit the sample")?;
        with_simd!(run.isa.narrowed_to(columns), simd => self.observe_in(simd, values, checks, out, run))
    }

    fn observe_in<S: Simd>(
        &self,
        simd: S,
        values: &[f64],
        checks: bool,
        out: &mut [f64],
        run: &Run,
    ) -> Result<()> {
        let (shape, columns) = ((self.terms.nrows(), 1), out.len() / OBSERVED_WIDTH);
        let draws = Draws { values: out, width: OBSERVED_WIDTH };
        let new_state = || {
            let departures = checks.then(|| Departures::new(simd, shape));
            (Lanes::zeros(simd, shape.0), self.room(simd, shape), departures)
        };
        in_lanes::<S, _>(draws, run, new_state, |(y, room, departures), first, rows| {
            for (value, row) in y.iter_mut().zip(values.chunks(columns)) {
                for (lane, entry) in value.as_mut_slice().iter_mut().enumerate() {
                    *entry = row[(first as usize + lane).min(columns - 1)];
                }
            }
            let found = self.observe_lanes(y, room, departures.as_mut());
            for (lane, row) in rows.as_chunks_mut().0.iter_mut().enumerate() {
                *row = found.map(|values| values.as_slice()[lane]);
            }
            Ok(())
        })
    }

    fn observe_lanes<S: Simd>(
        &self,
        y: &mut [Lanes<S>],
        room: &mut Autoregression<S>,
        departures: Option<&mut Departures<S>>,
    ) -> [Lanes<S>; OBSERVED_WIDTH] {
        let simd = y[0].simd;
        let (before, after) = (vectorized!(simd, long_dot(simd, y, y)), self.remove_terms(y));
        let [portmanteau, cusum] =
            departures.map_or([Lanes::zero(simd); 2], |departures| departures.measure(y, y));
        let Found { statistics, lags, least_share } = self.evaluate(y, room);
        let share = after.above(before * TRUSTED_REMAINDER).select(least_share, 0.0);
        [share.above(TRUSTED_SHARE).select(statistics[0], f64::NAN), lags, portmanteau, cusum]
    }

    /// Zt, and the smaller of the shares of the squares that its level and its errors keep.
    #[inline(always)]
    fn phillips_perron<S: Simd>(&self, u: &mut [Lanes<S>]) -> (Lanes<S>, Lanes<S>) {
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
        let ratio = (rho - 1.0) * squares * freedom.sqrt() - correction;
        (ratio / (squares * long_run).sqrt(), squares.min(short_run))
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::runtime::isa::Isa;

    /// The formulas are compared in Python, which has only this processor's lane counts.
    #[test]
    fn every_lane_count_finds_the_same() {
        let (rows, columns) = (70, 11);
        let value = |i: usize| ((i * i % 1009) as f64).sin() + ((i / columns) as f64 / 3.0).sin();
        let values: Vec<f64> = (0..rows * columns).map(value).collect();
        let terms = DMatrix::repeat(rows, 1, (rows as f64).sqrt().recip());
        let test = UnitRoot {
            kind: Kind::DickeyFuller,
            lags: 6,
            penalty: Some(2.0),
            weights: terms.clone(),
            terms,
            inner: DMatrix::zeros(rows - 1, 0),
        };
        let observed = |isa| {
            let mut found = vec![0.0; columns * OBSERVED_WIDTH];
            Run::unwatched(isa, 2, |run| test.observe(&values, true, &mut found, run));
            found
        };
        let expected = observed(Isa::Scalar);
        assert!(expected.chunks(OBSERVED_WIDTH).any(|row| row[1] != expected[1]));
        for isa in Isa::available() {
            let agree = observed(isa).iter().zip(&expected).all(|(a, b)| (a - b).abs() < 1e-9);
            assert!(agree, "{}", isa.name());
        }
    }
}
