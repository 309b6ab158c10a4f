//! Westerlund's four statistics, Pedroni's seven and Kao's. For each unit, the t-ratio of its error
//! correction and the ADF ratio of its residuals.

use pulp::Simd;

use super::kao::Kao;
use super::pedroni::Pedroni;
use super::process::{Process, Sampler};
use super::sums::{Regression, Series, add_autocorrelations, outcome_last};
use super::westerlund::Westerlund;
use super::{Row, Statistics, Test};
use crate::runtime::isa::vectorized;
use crate::runtime::lanes::Lanes;

pub struct Twelve<S: Simd> {
    simd: S,
    westerlund: Westerlund<S>,
    pedroni: Pedroni<S>,
    kao: Kao<S>,
    regression: Regression<S>,
    /// What a constant and Δx leave of Δy.
    surprises: Series<S>,
}

impl<S: Simd> Twelve<S> {
    pub fn new(simd: S, test: Test, process: &Process) -> Self {
        Self {
            simd,
            westerlund: Westerlund::new(simd, test, process),
            pedroni: Pedroni::new(simd, test, process),
            kao: Kao::new(simd, test, process),
            regression: Regression::new(simd, process.series + 1),
            surprises: Lanes::zeros(simd, process.dates),
        }
    }
}

impl<S: Simd> Statistics<S> for Twelve<S> {
    fn compute(&mut self, sampler: &mut Sampler<S>, row: Row<S>) {
        let units = sampler.units() as f64;
        self.westerlund.clear();
        self.pedroni.clear();
        self.kao.clear();
        for (index, own) in row.units.chunks_mut(2).enumerate() {
            let unit = sampler.unit(index);
            own.copy_from_slice(&[self.westerlund.add(unit), self.pedroni.add(unit)]);
            self.kao.add_levels(unit);

            let changes = outcome_last(&unit.changes).map(|changes| &changes[1..]);
            let columns: Vec<_> = [&unit.terms[0][..]].into_iter().chain(changes).collect();
            let surprises = &mut self.surprises[..unit.span.rows - 1];
            vectorized!(self.simd, {
                self.regression.fit(&columns, surprises.len());
                self.regression.residuals(&columns, surprises);
                add_autocorrelations(surprises, 1.0 / units, row.autocorrelations);
            })
        }
        self.kao.fit_slopes();
        for index in 0..sampler.units() {
            self.kao.add_residuals(sampler.unit(index));
        }
        row.panel[..4].copy_from_slice(&self.westerlund.finish(units));
        row.panel[4..11].copy_from_slice(&self.pedroni.finish(units));
        row.panel[11] = self.kao.finish(units);
    }
}
