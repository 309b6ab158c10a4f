//! Pedroni's (1999) seven statistics before their standardisation, as Stata's xtcointtest computes
//! them. Each unit's sums are scaled by its own length, so that the spans may differ.

use pulp::Simd;

use super::Test;
use super::process::{Process, Unit};
use super::sums::{
    Regression, Series, centre, copy_centred, difference, long_run_variance, outcome_last,
    push_dickey_fuller, squares, windows, zero_series,
};
use crate::linalg::matrix::long_dot;
use crate::runtime::isa::vectorized;
use crate::runtime::lanes::Lanes;

/// The sums over units behind a Dickey-Fuller ratio, product/√(variance·squares).
#[derive(Clone, Copy)]
struct Ratios<S: Simd> {
    products: Lanes<S>,
    squares: Lanes<S>,
    variances: Lanes<S>,
    t_ratios: Lanes<S>,
}

impl<S: Simd> Ratios<S> {
    fn zero(simd: S) -> Self {
        let zero = Lanes::zero(simd);
        Self { products: zero, squares: zero, variances: zero, t_ratios: zero }
    }

    #[inline(always)]
    fn add(&mut self, [product, squares, variance]: [Lanes<S>; 3], weight: Lanes<S>, rows: f64) {
        self.products += weight * product * (1.0 / rows);
        self.squares += weight * squares * (1.0 / (rows * rows));
        self.variances += weight * variance;
        self.t_ratios += product / (variance * squares).sqrt();
    }

    #[inline(always)]
    fn pooled(self, units: f64) -> Lanes<S> {
        self.products / (self.variances * self.squares / units).sqrt()
    }
}

pub struct Pedroni<S: Simd> {
    simd: S,
    test: Test,
    phillips: Ratios<S>,
    augmented: Ratios<S>,
    biases: Lanes<S>,
    regression: Regression<S>,
    /// The residuals of the relation, their changes, and the residuals of a regression on those.
    errors: Series<S>,
    changes: Series<S>,
    shocks: Series<S>,
    windows: Vec<Series<S>>,
}

impl<S: Simd> Pedroni<S> {
    pub fn new(simd: S, test: Test, process: &Process) -> Self {
        let series = || Lanes::zeros(simd, process.dates);
        Self {
            simd,
            test,
            phillips: Ratios::zero(simd),
            augmented: Ratios::zero(simd),
            biases: Lanes::zero(simd),
            regression: Regression::new(simd, test.columns(process.series)),
            errors: series(),
            changes: series(),
            shocks: series(),
            windows: zero_series(simd, process.series, 2 * process.dates),
        }
    }

    pub fn clear(&mut self) {
        let zero = Ratios::zero(self.simd);
        (self.phillips, self.augmented, self.biases) = (zero, zero, Lanes::zero(self.simd));
    }

    /// Returns the textbook ADF ratio of the unit's residuals.
    pub fn add(&mut self, unit: &Unit<S>) -> Lanes<S> {
        let length = unit.span.rows;
        let terms = unit.terms[..self.test.terms].iter().map(|term| &term[..]);
        let columns: Vec<_> = terms.chain(outcome_last(&unit.shifted)).collect();
        vectorized!(self.simd, {
            self.regression.fit(&columns, length);
            self.regression.residuals(&columns, &mut self.errors[..length]);
            difference(&self.errors[..length], &mut self.changes);
            let weight = self.conditional_variance(unit).recip();
            self.add_phillips(length - 1, weight);
            // The product passes on a failure of the weight.
            self.add_augmented(length - 1, weight) + weight * 0.0
        })
    }

    /// The long-run variance of Δy given Δx.
    #[inline(always)]
    fn conditional_variance(&mut self, unit: &Unit<S>) -> Lanes<S> {
        let (steps, bandwidth) = (unit.span.rows - 1, self.test.bandwidth);
        for (changes, out) in unit.changes.iter().zip(&mut self.windows) {
            copy_centred(&changes[1..=steps], &mut self.shocks);
            windows(&self.shocks[..steps], bandwidth, out);
        }
        let columns: Vec<_> = outcome_last(&self.windows).collect();
        self.regression.fit(&columns, steps + bandwidth);
        self.regression.misfit() * (1.0 / (steps * (bandwidth + 1)) as f64)
    }

    #[inline(always)]
    fn add_phillips(&mut self, steps: usize, weight: Lanes<S>) {
        let (lagged, changes) = (&self.errors[..steps], &self.changes[1..=steps]);
        let (product, level_squares) = (long_dot(self.simd, lagged, changes), squares(lagged));
        let (speed, shocks) = (product / level_squares, &mut self.shocks[..steps]);
        for t in 0..steps {
            shocks[t] = changes[t].minus_product(speed, lagged[t]);
        }
        centre(shocks);
        let variance = long_run_variance(shocks, self.test.bandwidth, &mut self.windows[0]);
        let corrected = product - (variance * steps as f64 - squares(shocks)) * 0.5;
        self.phillips.add([corrected, level_squares, variance], weight, steps as f64);
        self.biases += corrected / level_squares * steps as f64;
    }

    #[inline(always)]
    fn add_augmented(&mut self, steps: usize, weight: Lanes<S>) -> Lanes<S> {
        let lags = self.test.lags.1;
        let (rows, mut columns) = (steps - lags, Vec::with_capacity(lags + 2));
        push_dickey_fuller(&mut columns, (&self.errors, &self.changes), lags);
        self.regression.fill(&columns, rows);
        // xtcointtest does not partial the lags out of these two sums.
        let product = self.regression.product(lags, lags + 1);
        let level_squares = self.regression.product(lags, lags);
        self.regression.solve();
        let shocks = &mut self.shocks[..rows];
        self.regression.residuals(&columns, shocks);
        centre(shocks);
        let variance = squares(shocks) * (1.0 / rows as f64);
        self.augmented.add([product, level_squares, variance], weight, steps as f64);
        self.regression.slope().t_ratio(rows - lags - 1)
    }

    /// Panel v, ρ, PP and ADF, and then group ρ, PP and ADF.
    pub fn finish(&self, units: f64) -> [Lanes<S>; 7] {
        let (phillips, augmented, root) = (self.phillips, self.augmented, units.sqrt());
        vectorized!(self.simd, {
            [
                phillips.squares.recip() * (units * root),
                phillips.products / phillips.squares * root,
                phillips.pooled(units),
                augmented.pooled(units),
                self.biases / root,
                phillips.t_ratios / root,
                augmented.t_ratios / root,
            ]
        })
    }
}
