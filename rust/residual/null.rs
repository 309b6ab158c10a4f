//! The null law of a test: the same test on series that are drawn under its null hypothesis.

use nalgebra::DMatrix;

use super::options::Options;
use super::stable::Stable;
use super::unit_root::UnitRoot;
use crate::calibration::{Draws, NullProcess, on_samples};
use crate::error::{Result, require};
use crate::runtime::isa::with_simd;
use crate::runtime::pool::Run;

pub enum Test {
    /// ADF, Zt and Za, in a regression with these orthonormal terms and no break.
    Stable(Options, DMatrix<f64>),
    UnitRoot(UnitRoot),
}

impl Test {
    pub fn width(&self) -> usize {
        if matches!(self, Test::UnitRoot(_)) { 1 } else { 3 }
    }

    /// The time of one replication, to within a factor of a few.
    pub fn rough_nanoseconds(&self, (rows, series): (usize, usize)) -> f64 {
        (rows * (4 + series * series)) as f64
    }
}

/// Fills a row of `draws` for each replication, with NaN where the test has no answer.
pub fn simulate(
    process: &NullProcess,
    test: &Test,
    seed: u64,
    draws: &mut [f64],
    run: &Run,
) -> Result<()> {
    let ((rows, series), source) = (process.shape(), (process, seed));
    let draws = Draws { values: draws, width: test.width() };
    match test {
        Test::Stable(options, terms) => {
            require(
                terms.nrows() == rows && rows >= 2 * options.max_lag + 4,
                "the test does not fit the process",
            )?;
            with_simd!(run.isa, simd => {
                let new_state = || Stable::new(simd, rows, *options);
                on_samples(simd, source, draws, run, new_state, |stable, data, found| {
                    stable.statistics(data, terms, found.as_chunks_mut().0);
                    Ok(())
                })
            })
        }
        Test::UnitRoot(test) => {
            test.validate(rows, series)?;
            with_simd!(run.isa, simd => on_samples(simd, source, draws, run, || (), |_, data, found| {
                found.copy_from_slice(&test.statistic(data).as_slice()[..found.len()]);
                Ok(())
            }))
        }
    }
}
