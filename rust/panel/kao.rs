//! Kao's (1999) ADF statistic, as Stata's xtcointtest computes it: with common slopes, a constant
//! for each unit, and without each unit's first row. The units pass twice, since their residuals
//! need the pooled coefficients.

use pulp::Simd;

use super::Test;
use super::process::{Process, Unit};
use super::sums::{
    Regression, Series, centre, copy_centred, difference, outcome_last, push_dickey_fuller,
    squares, windows, zero_series,
};
use crate::linalg::matrix::{long_dot, subtract_multiple};
use crate::runtime::isa::vectorized;
use crate::runtime::lanes::{Lanes, Spread};

pub struct Kao<S: Simd> {
    simd: S,
    test: Test,
    /// By series, Σ z_t z_{t-1} and Σ z²_{t-1}.
    autoregressions: Vec<[Lanes<S>; 2]>,
    within: Regression<S>,
    short_run: Regression<S>,
    long_run: Regression<S>,
    pooled: Regression<S>,
    own: Regression<S>,
    /// Of the lagged residuals, with each unit's own lags partialled out.
    own_squares: Lanes<S>,
    rows: usize,
    centred: Vec<Series<S>>,
    windows: Vec<Series<S>>,
    errors: Series<S>,
    changes: Series<S>,
}

impl<S: Simd> Kao<S> {
    pub fn new(simd: S, test: Test, process: &Process) -> Self {
        let regression = || Regression::new(simd, process.series.max(test.lags.1 + 2));
        Self {
            simd,
            test,
            autoregressions: vec![[Lanes::zero(simd); 2]; process.series],
            within: regression(),
            short_run: regression(),
            long_run: regression(),
            pooled: regression(),
            own: regression(),
            own_squares: Lanes::zero(simd),
            rows: 0,
            centred: zero_series(simd, process.series, process.dates),
            windows: zero_series(simd, process.series, 2 * process.dates + 4),
            errors: Lanes::zeros(simd, process.dates),
            changes: Lanes::zeros(simd, process.dates),
        }
    }

    pub fn clear(&mut self) {
        for regression in [&mut self.within, &mut self.short_run, &mut self.long_run] {
            regression.clear(self.centred.len());
        }
        self.pooled.clear(self.test.lags.1 + 2);
        self.autoregressions.fill([Lanes::zero(self.simd); 2]);
        (self.own_squares, self.rows) = (Lanes::zero(self.simd), 0);
    }

    #[inline(always)]
    fn centre_levels(&mut self, unit: &Unit<S>) {
        for (levels, out) in unit.shifted.iter().zip(&mut self.centred) {
            copy_centred(&levels[1..unit.span.rows], out);
        }
    }

    pub fn add_levels(&mut self, unit: &Unit<S>) {
        let (simd, steps) = (self.simd, unit.span.rows - 1);
        vectorized!(simd, {
            for (levels, sums) in unit.levels.iter().zip(&mut self.autoregressions) {
                sums[0] += long_dot(simd, &levels[..steps], &levels[1..]);
                sums[1] += squares(&levels[..steps]);
            }
            self.centre_levels(unit);
            let columns: Vec<_> = outcome_last(&self.centred).collect();
            self.within.add(&columns, steps, 1.0.spread(simd));
        })
    }

    /// Between the two passes.
    pub fn fit_slopes(&mut self) {
        self.within.solve();
    }

    pub fn add_residuals(&mut self, unit: &Unit<S>) {
        let (lags, steps) = (self.test.lags.1, unit.span.rows - 1);
        self.rows += steps - 1;
        vectorized!(self.simd, {
            self.centre_levels(unit);
            let columns: Vec<_> = outcome_last(&self.centred).collect();
            self.within.residuals(&columns, &mut self.errors[..steps]);
            difference(&self.errors[..steps], &mut self.changes);
            let mut columns = Vec::with_capacity(lags + 2);
            push_dickey_fuller(&mut columns, (&self.errors, &self.changes), lags);
            self.own.fill(&columns, steps - 1 - lags);
            self.pooled.absorb(&self.own);
            self.own.solve();
            self.own_squares += self.own.slope().squares;
            self.add_covariances(unit);
        })
    }

    /// Of the residuals of the pooled autoregressions, which stand for the changes.
    #[inline(always)]
    fn add_covariances(&mut self, unit: &Unit<S>) {
        let (simd, steps) = (self.simd, unit.span.rows - 1);
        for series in 0..self.centred.len() {
            let (levels, shocks) = (&unit.levels[series][..=steps], &mut self.centred[series]);
            let (shocks, [product, squares]) = (&mut shocks[..steps], self.autoregressions[series]);
            let root = product / squares;
            for t in 0..steps {
                shocks[t] = levels[t + 1].minus_product(root, levels[t]);
            }
            centre(shocks);
        }
        let (bandwidths, widest) = if self.test.newey_west {
            self.chosen_windows(steps)
        } else {
            for (shocks, out) in self.centred.iter().zip(&mut self.windows) {
                windows(&shocks[..steps], self.test.bandwidth, out);
            }
            ((self.test.bandwidth as f64).spread(simd), self.test.bandwidth)
        };
        let columns: Vec<_> = outcome_last(&self.centred).collect();
        self.short_run.add(&columns, steps, (1.0 / steps as f64).spread(simd));
        let columns: Vec<_> = outcome_last(&self.windows).collect();
        self.long_run.add(&columns, steps + widest, ((bandwidths + 1.0) * steps as f64).recip());
    }

    /// `windows` at each lane's own bandwidth. Returns those, and how far the sums run on.
    #[inline(always)]
    fn chosen_windows(&mut self, steps: usize) -> (Lanes<S>, usize) {
        let bandwidths = self.newey_west_bandwidths(steps);
        let widest = bandwidths.largest() as usize;
        // Whole groups of four are summed alike however many zeros follow them, and so a lane's
        // result does not depend on its neighbours' bandwidths.
        let length = (steps + widest).next_multiple_of(4);
        for (shocks, out) in self.centred.iter().zip(&mut self.windows) {
            out[..steps].copy_from_slice(&shocks[..steps]);
            out[steps..length].fill(Lanes::zero(self.simd));
            for lag in 1..=widest {
                let included = bandwidths.above(lag as f64 - 0.5).select(-1.0, 0.0);
                subtract_multiple(&mut out[lag..], included, &shocks[..steps]);
            }
        }
        (bandwidths, length - steps)
    }

    /// Newey and West's (1994) rule on the traces of the autocovariances, below the unit's length.
    #[inline(always)]
    fn newey_west_bandwidths(&self, steps: usize) -> Lanes<S> {
        let pilot = (4.0 * libm::pow(steps as f64 / 100.0, 2.0 / 9.0)) as usize;
        let [mut level, mut slope] = [Lanes::zero(self.simd); 2];
        for shocks in &self.centred {
            let shocks = &shocks[..steps];
            level += squares(shocks);
            for lag in 1..=pilot.min(steps) {
                let product = long_dot(self.simd, shocks, &shocks[lag..]) * 2.0;
                (level, slope) = (level + product, slope.plus_product(product, lag as f64));
            }
        }
        let mut bandwidths = slope / level;
        for value in bandwidths.as_mut_slice() {
            let width = (1.1447 * libm::cbrt(*value * *value * steps as f64)) as usize;
            *value = (width.clamp(1, steps) - 1) as f64;
        }
        bandwidths
    }

    pub fn finish(&mut self, units: f64) -> Lanes<S> {
        for regression in [&mut self.pooled, &mut self.short_run, &mut self.long_run] {
            regression.solve();
        }
        vectorized!(self.simd, {
            let slope = self.pooled.slope();
            let precision = (self.own_squares * self.rows as f64 / slope.misfit).sqrt();
            let t_ratio = slope.product / slope.squares * precision;
            let ratio = self.short_run.misfit() / self.long_run.misfit();
            (t_ratio + (ratio * (1.5 * units)).sqrt()) / (ratio.recip() * 0.5 + ratio * 0.3).sqrt()
        })
    }
}
