//! The null law of a test: the same test on series that are drawn under its null hypothesis.

use nalgebra::DMatrix;
use pulp::Simd;

use super::options::Options;
use super::process::NullProcess;
use super::search::minima;
use super::stable::Stable;
use super::unit_root::UnitRoot;
use crate::error::{Error, Result, require, require_memory};
use crate::runtime::isa::with_simd;
use crate::runtime::lanes::Lanes;
use crate::runtime::pool::Run;

pub enum Test {
    /// ADF*, Zt* and Za*.
    Breaks(Options),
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
        match self {
            Test::Breaks(options) => options.rough_nanoseconds((rows, series)),
            _ => (rows * (4 + series * series)) as f64,
        }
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
    process.validate()?;
    let (rows, series) = process.shape();
    match test {
        Test::Breaks(options) => options.candidates(rows).map(drop)?,
        Test::Stable(options, terms) => require(
            terms.nrows() == rows && rows >= 2 * options.max_lag + 4,
            "the test does not fit the process",
        )?,
        Test::UnitRoot(test) => test.validate(rows, series)?,
    }
    with_simd!(run.isa, simd => simulate_with(simd, process, test, seed, draws, run))
}

fn simulate_with<S: Simd>(
    simd: S,
    process: &NullProcess,
    test: &Test,
    seed: u64,
    draws: &mut [f64],
    run: &Run,
) -> Result<()> {
    let (rows, width) = (process.shape().0, test.width());
    require_memory((process.room() + 4 * rows) * S::F64_LANES * run.threads)?;
    let tasks = draws.chunks_mut(S::F64_LANES * width).zip((0..).step_by(S::F64_LANES));
    let new_state = || (Lanes::zeros(simd, process.room()), None, Ok(()));
    let states = run.share(tasks, new_state, |(room, stable, fault), (draws, first)| {
        let data = process.draw(seed, first, room);
        match test {
            Test::Breaks(options) => {
                for (lane, draw) in draws.chunks_mut(width).enumerate() {
                    let found = minima(simd, &process.sample(data, lane), *options, run);
                    if let Err(error @ Error::Memory(_)) = &found {
                        *fault = Err(error.clone());
                    }
                    draw.copy_from_slice(&found.unwrap_or([f64::NAN; 3]));
                }
            }
            Test::Stable(options, terms) => {
                let stable = stable.get_or_insert_with(|| Stable::new(simd, rows, *options));
                stable.statistics(data, terms, draws.as_chunks_mut().0);
            }
            Test::UnitRoot(test) => {
                draws.copy_from_slice(&test.statistic(data).as_slice()[..draws.len()])
            }
        }
        run.advance(draws.len() / width);
    })?;
    states.into_iter().try_for_each(|(_, _, fault)| fault)
}
