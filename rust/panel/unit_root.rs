//! Each unit's Dickey-Fuller ratio, with or without the units' mean. Without it, also the two
//! parts of Levin, Lin and Chu's statistic: the pooled ratio, and the multiplier of their μ*.

use pulp::Simd;

use super::process::{Process, Sampler, Span, Unit};
use super::sums::{
    Regression, Series, Slope, add_autocorrelations, long_run_variance, push_dickey_fuller,
};
use super::{Kind, Row, Statistics, Test};
use crate::runtime::isa::vectorized;
use crate::runtime::lanes::{Lanes, Spread};

pub struct DickeyFuller<S: Simd> {
    simd: S,
    test: Test,
    regression: Regression<S>,
    /// By date, one over the number of units that have a change.
    shares: Vec<f64>,
    mean_levels: Series<S>,
    mean_changes: Series<S>,
    residuals: Series<S>,
    room: Series<S>,
}

impl<S: Simd> DickeyFuller<S> {
    pub fn new(simd: S, test: Test, process: &Process) -> Self {
        let mut counts = vec![0.0f64; process.dates];
        for span in &process.spans {
            counts[span.first..][1..span.rows].iter_mut().for_each(|count| *count += 1.0);
        }
        let series = || Lanes::zeros(simd, process.dates);
        Self {
            simd,
            test,
            regression: Regression::new(simd, test.columns(1).max(3)),
            shares: counts.iter().map(|count| count.max(1.0).recip()).collect(),
            mean_levels: series(),
            mean_changes: series(),
            residuals: series(),
            room: Lanes::zeros(simd, 2 * process.dates),
        }
    }

    /// The mean level cumulates the mean change, so that it does not jump when a unit joins.
    #[inline(always)]
    fn average(&mut self, sampler: &mut Sampler<S>) {
        let (mut level, units) = (Lanes::zero(self.simd), sampler.units());
        self.mean_changes.fill(level);
        for index in 0..units {
            let unit = sampler.unit(index);
            let Span { first, rows } = unit.span;
            level += unit.shifted[0][0] / units as f64;
            let sums = &mut self.mean_changes[first + 1..first + rows];
            for (sum, &change) in sums.iter_mut().zip(&unit.changes[0][1..]) {
                *sum += change;
            }
        }
        for date in 0..self.shares.len() {
            self.mean_changes[date] = self.mean_changes[date] * self.shares[date];
            level += self.mean_changes[date];
            self.mean_levels[date] = level;
        }
    }

    /// The unit's slope, and its degrees of freedom.
    #[inline(always)]
    fn fit(&mut self, unit: &Unit<S>) -> (Slope<S>, usize) {
        let (lags, Span { first, rows }) = (self.test.lags.1, unit.span);
        let mut columns = Vec::with_capacity(self.test.columns(1));
        columns.extend(unit.terms[..self.test.terms].iter().map(|term| &term[..]));
        if self.test.kind == Kind::AugmentedUnitRoot {
            let means = (&self.mean_levels[first..], &self.mean_changes[first..]);
            push_dickey_fuller(&mut columns, means, lags);
        }
        push_dickey_fuller(&mut columns, (&unit.shifted[0], &unit.changes[0]), lags);
        self.regression.fit(&columns, rows - lags - 1);
        (self.regression.slope(), rows - lags - columns.len())
    }

    /// Leaves in `residuals` the unit's changes, net of some terms and perhaps of the mean change.
    #[inline(always)]
    fn clean_changes(&mut self, unit: &Unit<S>, terms: usize) {
        let mut columns = Vec::with_capacity(4);
        columns.extend(unit.terms[..terms].iter().map(|term| &term[..]));
        if self.test.kind == Kind::AugmentedUnitRoot {
            columns.push(&self.mean_changes[unit.span.first + 1..]);
        }
        columns.push(&unit.changes[0][1..]);
        self.regression.fit(&columns, unit.span.rows - 1);
        self.regression.residuals(&columns, &mut self.residuals[..unit.span.rows - 1]);
    }
}

impl<S: Simd> Statistics<S> for DickeyFuller<S> {
    fn compute(&mut self, sampler: &mut Sampler<S>, row: Row<S>) {
        let (test, units) = (self.test, sampler.units() as f64);
        vectorized!(self.simd, {
            if test.kind == Kind::AugmentedUnitRoot {
                self.average(sampler);
            }
            // Levin, Lin and Chu's sums, with each unit scaled by its own shocks.
            let [mut products, mut squares, mut outcomes, mut ratios] = [0.0.spread(self.simd); 4];
            let mut all_rows = 0.0;
            for index in 0..sampler.units() {
                let unit = sampler.unit(index);
                let ((slope, freedom), steps) = (self.fit(unit), unit.span.rows - 1);
                row.units[index] = slope.t_ratio(freedom);
                self.clean_changes(unit, 1);
                add_autocorrelations(&self.residuals[..steps], 1.0 / units, row.autocorrelations);
                if test.kind == Kind::AugmentedUnitRoot {
                    continue;
                }
                if test.terms != 1 {
                    self.clean_changes(unit, test.terms);
                }
                let (rows, changes) = ((steps - test.lags.1) as f64, &self.residuals[..steps]);
                let weight = slope.misfit.recip() * rows;
                products += slope.product * weight;
                squares += slope.squares * weight;
                outcomes += (slope.misfit + slope.product * slope.product / slope.squares) * weight;
                let long_run = long_run_variance(changes, test.bandwidth, &mut self.room);
                ratios += (long_run * weight).sqrt();
                all_rows += rows;
            }
            if let [t_ratio, multiplier] = row.panel {
                let speed = products / squares;
                let variance = (outcomes - speed * products) / all_rows;
                let error = (variance / squares).sqrt();
                *t_ratio = speed / error;
                *multiplier = ratios * (all_rows / units) * error / variance;
            }
        })
    }
}
