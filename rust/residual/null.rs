//! The null law of a test: the same test on series that are drawn under its null hypothesis.

use nalgebra::DMatrix;
use pulp::Simd;

use super::options::Options;
use super::stable::Stable;
use super::unit_root::UnitRoot;
use crate::calibration::{Draws, NullProcess, on_samples};
use crate::error::{Result, require};
use crate::runtime::isa::{vectorized, with_simd};
use crate::runtime::lanes::Lanes;
use crate::runtime::pool::Run;

pub enum Test {
    /// ADF, Zt and Za, in a regression with these orthonormal terms and no break.
    Stable(Options, DMatrix<f64>),
    UnitRoot(UnitRoot),
}

impl Test {
    pub fn width(&self) -> usize {
        if let Test::UnitRoot(test) = self { test.width() } else { 3 }
    }

    /// The time of one replication, to within a factor of a few.
    pub fn rough_nanoseconds(&self, (rows, series): (usize, usize)) -> f64 {
        match self {
            Test::UnitRoot(test) => test.rough_nanoseconds((rows, series)),
            Test::Stable(..) => (rows * (4 + series * series)) as f64,
        }
    }
}

/// Fills a row of `draws` for each replication, with NaN where the test has no answer. Any
/// `offsets`, one series after the other, are added to every sample.
pub fn simulate(
    process: &NullProcess,
    offsets: &[f64],
    test: &Test,
    seed: u64,
    draws: &mut [f64],
    run: &Run,
) -> Result<()> {
    let ((rows, series), source) = (process.shape(), (process, seed));
    require([0, rows * series].contains(&offsets.len()), "the offsets do not fit the process")?;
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
                    shift(data, offsets);
                    stable.statistics(data, terms, found.as_chunks_mut().0);
                    Ok(())
                })
            })
        }
        Test::UnitRoot(test) => {
            test.validate((rows, series), run.threads)?;
            with_simd!(run.isa, simd => {
                let new_state = || test.room(simd, (rows, series));
                on_samples(simd, source, draws, run, new_state, |room, data, found| {
                    shift(data, offsets);
                    test.remove_terms(data);
                    let statistics = test.evaluate(data, room).statistics;
                    for (lane, row) in found.chunks_mut(test.width()).enumerate() {
                        for (entry, values) in row.iter_mut().zip(&statistics) {
                            *entry = values.as_slice()[lane];
                        }
                    }
                    Ok(())
                })
            })
        }
    }
}

fn shift<S: Simd>(data: &mut [Lanes<S>], offsets: &[f64]) {
    vectorized!(data[0].simd, {
        for (value, &offset) in data.iter_mut().zip(offsets) {
            *value += offset;
        }
    })
}
