//! The null law of a break test: the same search on series that are drawn under its null.

use super::options::Options;
use super::search::minima;
use crate::calibration::{Draws, NullProcess, on_samples};
use crate::error::{Error, Result};
use crate::runtime::isa::with_simd;
use crate::runtime::pool::Run;

/// Fills ADF*, Zt* and Za* for each replication.
pub fn simulate_breaks(
    process: &NullProcess,
    options: Options,
    seed: u64,
    draws: &mut [f64],
    run: &Run,
) -> Result<()> {
    options.candidates(process.shape().0)?;
    let draws = Draws { values: draws, width: 3 };
    with_simd!(run.isa, simd => on_samples(simd, (process, seed), draws, run, || (), |_, data, rows| {
        for (lane, row) in rows.as_chunks_mut().0.iter_mut().enumerate() {
            *row = match minima(simd, &process.sample(data, lane), options, run) {
                Err(error @ Error::Memory(_)) => return Err(error),
                found => found.unwrap_or([f64::NAN; 3]),
            };
        }
        Ok(())
    }))
}
