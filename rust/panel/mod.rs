//! Tests on panels. A lane holds a replication, and the units pass through the cache one at a
//! time, so the working memory does not grow with their number.
//!
//! The observed statistics are one replication of a process without shocks.

mod causality;
mod cointegration;
mod kao;
mod pedroni;
pub mod pooled_mean_group;
mod process;
mod sums;
#[cfg(test)]
mod tests;
mod unit_root;
mod westerlund;

use pulp::Simd;

pub use process::{Process, Span};

use crate::calibration::{Draws, in_lanes};
use crate::error::{Result, require, require_memory};
use crate::runtime::isa::with_simd;
use crate::runtime::lanes::Lanes;
use crate::runtime::pool::Run;
use process::Sampler;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Kind {
    /// Of the first series with the others.
    Cointegration,
    UnitRoot,
    /// With the units' mean in each regression, as in Pesaran's CIPS.
    AugmentedUnitRoot,
    /// From the second series to the first.
    Causality,
}

#[derive(Debug, Clone, Copy)]
pub struct Test {
    pub kind: Kind,
    /// How many of a constant and a trend.
    pub terms: usize,
    /// The fewest and the most. Westerlund's regressions choose; the others take the most.
    pub lags: (usize, usize),
    pub leads: (usize, usize),
    pub bandwidth: usize,
    /// Whether Kao's statistic chooses each unit's bandwidth instead.
    pub newey_west: bool,
    /// The conventions of Westerlund's own program, and not xtwest's.
    pub original: bool,
    /// How many mean autocorrelations of the changes to report.
    pub autocorrelations: usize,
}

/// The parts of a replication's row, in this order.
struct Row<'a, S: Simd> {
    panel: &'a mut [Lanes<S>],
    autocorrelations: &'a mut [Lanes<S>],
    /// One unit after the other.
    units: &'a mut [Lanes<S>],
}

trait Statistics<S: Simd>: Send {
    /// `row` starts at zero.
    fn compute(&mut self, sampler: &mut Sampler<S>, row: Row<S>);
}

impl Test {
    /// The statistics of the whole panel, and those of each unit.
    fn counts(&self) -> (usize, usize) {
        match self.kind {
            Kind::Cointegration => (12, 2),
            Kind::UnitRoot => (2, 1),
            Kind::AugmentedUnitRoot | Kind::Causality => (0, 1),
        }
    }

    pub fn width(&self, units: usize) -> usize {
        let (panel, each) = self.counts();
        panel + self.autocorrelations + each * units
    }

    /// The columns of a unit's largest regression, with its outcome.
    fn columns(&self, series: usize) -> usize {
        let (lags, leads) = (self.lags.1, self.leads.1);
        1 + self.terms
            + match self.kind {
                Kind::Cointegration => 1 + lags + (series - 1) * (lags + leads + 2),
                Kind::UnitRoot => 1 + lags,
                Kind::AugmentedUnitRoot => 3 + 2 * lags,
                Kind::Causality => 2 * lags,
            }
    }

    pub fn rough_nanoseconds(&self, process: &Process) -> f64 {
        let rows: usize = process.spans.iter().map(|span| span.rows).sum();
        rows as f64 * (5.0 + 0.15 * (self.columns(process.series) as f64).powi(2))
    }

    fn validate(&self, process: &Process) -> Result<()> {
        let shortest = process.spans.iter().map(|span| span.rows).min().unwrap_or(0);
        let series_fit = match self.kind {
            Kind::Cointegration => process.series > 1,
            Kind::Causality => process.series == 2 && self.terms == 1 && self.lags.1 > 0,
            _ => process.series == 1,
        };
        let ranges_fit = self.lags.0 <= self.lags.1 && self.leads.0 <= self.leads.1;
        require(series_fit && ranges_fit && self.terms <= 2, "the panel test is inconsistent")?;
        let needed = self.columns(process.series) + self.lags.1 + self.leads.1 + 1;
        require(
            shortest >= needed.max(self.autocorrelations + 2) && self.bandwidth <= process.dates,
            "a unit has too few rows for these lags",
        )
    }

    fn statistics<'a, S: Simd>(&self, simd: S, process: &Process) -> Box<dyn Statistics<S> + 'a> {
        match self.kind {
            Kind::Cointegration => Box::new(cointegration::Twelve::new(simd, *self, process)),
            Kind::Causality => Box::new(causality::Wald::new(simd, *self, process)),
            _ => Box::new(unit_root::DickeyFuller::new(simd, *self, process)),
        }
    }
}

/// Fills `values` with a row of `Test::width` statistics for each replication.
pub fn simulate(
    process: &Process,
    test: &Test,
    seed: u64,
    values: &mut [f64],
    run: &Run,
) -> Result<()> {
    process.validate()?;
    test.validate(process)?;
    with_simd!(run.isa, simd => replicate(simd, process, test, seed, values, run))
}

fn replicate<S: Simd>(
    simd: S,
    process: &Process,
    test: &Test,
    seed: u64,
    values: &mut [f64],
    run: &Run,
) -> Result<()> {
    let width = test.width(process.spans.len());
    let room = width + 16 * process.series * process.dates;
    require_memory(room * S::F64_LANES * run.threads)?;
    let new_state = || {
        let sampler = Sampler::new(simd, process, test.terms);
        (sampler, test.statistics(simd, process), Lanes::zeros(simd, width))
    };
    in_lanes::<S, _>(Draws { values, width }, run, new_state, |state, first, rows| {
        let (sampler, statistics, found) = state;
        sampler.start(seed, first);
        found.fill(Lanes::zero(simd));
        let (panel, rest) = found.split_at_mut(test.counts().0);
        let (autocorrelations, units) = rest.split_at_mut(test.autocorrelations);
        statistics.compute(sampler, Row { panel, autocorrelations, units });
        for (lane, row) in rows.chunks_mut(width).enumerate() {
            for (value, lanes) in row.iter_mut().zip(found.iter()) {
                *value = lanes.as_slice()[lane];
            }
        }
        Ok(())
    })
}
