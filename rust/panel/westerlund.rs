//! Westerlund's (2007) error-correction statistics, as Stata's xtwest computes them.

use pulp::Simd;

use super::Test;
use super::process::{Process, Unit};
use super::sums::{Regression, Series, copy_centred, long_run_variance, push_dickey_fuller};
use crate::runtime::isa::vectorized;
use crate::runtime::lanes::{Lanes, Spread};

/// One choice of orders, with the sums over units that Pt and Pa need if it is the mean choice.
struct Candidate<S: Simd> {
    lags: usize,
    leads: usize,
    products: Lanes<S>,
    squares: Lanes<S>,
    variances: Lanes<S>,
    freedom: f64,
}

/// A unit's terms of Gt and Ga, its lags and its leads.
type Choice<S> = [Lanes<S>; 4];

pub struct Westerlund<S: Simd> {
    simd: S,
    test: Test,
    /// The largest first, so that it wins a tie.
    candidates: Vec<Candidate<S>>,
    chosen: Choice<S>,
    regression: Regression<S>,
    errors: Series<S>,
    room: Series<S>,
}

impl<S: Simd> Westerlund<S> {
    pub fn new(simd: S, test: Test, process: &Process) -> Self {
        Self {
            simd,
            test,
            candidates: Vec::new(),
            chosen: [Lanes::zero(simd); 4],
            regression: Regression::new(simd, test.columns(process.series)),
            errors: Lanes::zeros(simd, process.dates),
            room: Lanes::zeros(simd, 2 * process.dates),
        }
    }

    pub fn clear(&mut self) {
        let (zero, Test { lags, leads, .. }) = (Lanes::zero(self.simd), self.test);
        self.chosen = [zero; 4];
        self.candidates.clear();
        for lags in (lags.0..=lags.1).rev() {
            for leads in (leads.0..=leads.1).rev() {
                let (products, squares, variances, freedom) = (zero, zero, zero, 0.0);
                let sums = Candidate { lags, leads, products, squares, variances, freedom };
                self.candidates.push(sums);
            }
        }
    }

    /// Returns the unit's t-ratio.
    pub fn add(&mut self, unit: &Unit<S>) -> Lanes<S> {
        vectorized!(self.simd, {
            let mut lowest = f64::INFINITY.spread(self.simd);
            let mut best = [f64::NAN.spread(self.simd); 4];
            // Zero, or NaN if any candidate fails, since Pt and Pa may need that one.
            let mut failure = Lanes::zero(self.simd);
            for index in 0..self.candidates.len() {
                let (choice, criterion) = self.add_candidate(unit, index);
                for i in 0..4 {
                    best[i] = criterion.below(lowest).select(choice[i], best[i]);
                }
                lowest = criterion.below(lowest).select(criterion, lowest);
                failure += choice[1] * 0.0;
            }
            for i in 0..4 {
                self.chosen[i] += best[i];
            }
            best[0] + failure
        })
    }

    #[inline(always)]
    fn add_candidate(&mut self, unit: &Unit<S>, index: usize) -> (Choice<S>, Lanes<S>) {
        let (simd, test, length) = (self.simd, self.test, unit.span.rows);
        let Candidate { lags, leads, .. } = self.candidates[index];
        let (first, rows) = (lags + 1, length - lags - 1 - leads);

        let mut columns = Vec::with_capacity(test.columns(unit.levels.len()));
        for changes in &unit.changes[1..] {
            columns.extend((1..=first + leads).map(|start| &changes[start..]));
        }
        let regressor_changes = columns.len();
        columns.extend(unit.terms[..test.terms].iter().map(|term| &term[..]));
        columns.extend(unit.shifted[1..].iter().map(|levels| &levels[lags..]));
        push_dickey_fuller(&mut columns, (&unit.shifted[0], &unit.changes[0]), lags);
        self.regression.fit(&columns, rows);
        let slope = self.regression.slope();
        let freedom = if test.original { rows } else { rows + 1 - columns.len() };

        let errors = &mut self.errors[..if test.original { rows } else { length - first }];
        self.regression.residuals(&columns[regressor_changes..], errors);
        let of_errors = long_run_variance(errors, test.bandwidth, &mut self.room);
        let mut changes = &unit.changes[0][1..length];
        if test.original {
            changes = &changes[lags..][..rows];
        } else if test.terms == 2 {
            copy_centred(changes, &mut self.errors);
            changes = &self.errors[..length - 1];
        }
        // One over α(1), the sum of the autoregressive polynomial.
        let gain = (long_run_variance(changes, test.bandwidth, &mut self.room) / of_errors).sqrt();

        let sums = &mut self.candidates[index];
        sums.products += slope.product * gain;
        sums.squares += slope.squares;
        sums.variances += slope.misfit * gain * gain * (1.0 / freedom as f64);
        sums.freedom += freedom as f64;
        let bias = slope.product / slope.squares * gain * freedom as f64;
        let orders = ((lags as f64).spread(simd), (leads as f64).spread(simd));
        let criterion = self.criterion(slope.misfit, length, (lags, leads), columns.len() - 1);
        ([slope.t_ratio(freedom), bias, orders.0, orders.1], criterion)
    }

    /// Akaike's, with each candidate on its own rows.
    fn criterion(
        &self,
        mut misfit: Lanes<S>,
        length: usize,
        (lags, leads): (usize, usize),
        regressors: usize,
    ) -> Lanes<S> {
        if self.candidates.len() == 1 {
            return misfit;
        }
        let rows = (length - lags - 1 - leads) as f64;
        let common_rows = (length - self.test.lags.1 - self.test.leads.1) as f64;
        for value in misfit.as_mut_slice() {
            let fit = libm::log(*value / rows);
            *value = if self.test.original {
                fit + 2.0 * (lags + leads) as f64 / common_rows
            } else {
                rows * (1.0 + libm::log(std::f64::consts::TAU) + fit) + 2.0 * regressors as f64
            };
        }
        misfit
    }

    /// Gt, Ga, Pt and Pa. The last two take every unit at the mean orders, rounded down.
    pub fn finish(&self, units: f64) -> [Lanes<S>; 4] {
        vectorized!(self.simd, {
            let [t_ratios, biases, lags, leads] = self.chosen;
            let [mut pooled_t, mut pooled_bias] = [f64::NAN.spread(self.simd); 2];
            // The last candidate that the means reach is the largest.
            for sums in self.candidates.iter().rev() {
                let spare_lags = lags - sums.lags as f64 * units;
                let reached = spare_lags.min(leads - sums.leads as f64 * units).above(-0.5);
                let speed = sums.products / sums.squares;
                let t_ratio = speed * (sums.squares * units / sums.variances).sqrt();
                pooled_t = reached.select(t_ratio, pooled_t);
                pooled_bias = reached.select(speed * (sums.freedom / units), pooled_bias);
            }
            [t_ratios / units, biases / units, pooled_t, pooled_bias]
        })
    }
}
