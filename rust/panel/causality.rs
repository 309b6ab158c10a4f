//! Each unit's Wald statistic for the lags of the second series in the first one's equation.

use pulp::Simd;

use super::process::{Process, Sampler};
use super::sums::Regression;
use super::{Row, Statistics, Test};
use crate::runtime::isa::vectorized;
use crate::runtime::lanes::Lanes;

pub struct Wald<S: Simd> {
    simd: S,
    lags: usize,
    regression: Regression<S>,
}

impl<S: Simd> Wald<S> {
    pub fn new(simd: S, test: Test, process: &Process) -> Self {
        let regression = Regression::new(simd, test.columns(process.series));
        Self { simd, lags: test.lags.1, regression }
    }
}

impl<S: Simd> Statistics<S> for Wald<S> {
    fn compute(&mut self, sampler: &mut Sampler<S>, row: Row<S>) {
        let (lags, outcome) = (self.lags, 2 * self.lags + 1);
        for (index, wald) in row.units.iter_mut().enumerate() {
            let unit = sampler.unit(index);
            let (rows, mut columns) = (unit.span.rows - lags, vec![&unit.terms[0][..]]);
            for series in &unit.shifted {
                columns.extend((0..lags).map(|start| &series[start..]));
            }
            columns.push(&unit.shifted[0][lags..]);
            vectorized!(self.simd, {
                self.regression.fit(&columns, rows);
                let mut explained = Lanes::zero(self.simd);
                for cause in lags + 1..outcome {
                    let product = self.regression.product(cause, outcome);
                    explained += product * product / self.regression.product(cause, cause);
                }
                *wald = explained / self.regression.misfit() * (rows - outcome) as f64;
            })
        }
    }
}
