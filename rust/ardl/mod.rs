//! Replications of the ARDL equation, each with its own choice of the order.
//!
//! `samples` draws the series and splits them, `search` finds the best order, and `regression`
//! fits it. Their plain twin is the fit of the user's own data, by QR, in `cointegra.ardl`.

mod regression;
mod samples;
mod search;

use nalgebra::DMatrix;
use pulp::Simd;

pub use regression::Equation;
pub use search::{Grid, best_orders};

use crate::bootstrap::{NullModel, Shocks};
use crate::calibration::{Draws, in_lanes};
use crate::error::{Result, require, require_memory};
use crate::runtime::isa::with_simd;
use crate::runtime::pool::Run;
use regression::Regression;
use samples::Sampler;

/// Every sample is `history` and then the rows that `model` draws.
pub struct Samples {
    pub model: NullModel,
    pub history: DMatrix<f64>,
    /// Whether each series enters as the sums of its rises and of its falls.
    pub split: Vec<bool>,
}

impl Samples {
    /// The rows, and the series after the split.
    pub fn shape(&self) -> (usize, usize) {
        let series = self.split.iter().map(|&split| 1 + usize::from(split)).sum();
        (self.history.nrows() + self.model.residuals.nrows(), series)
    }

    fn validate(&self) -> Result<()> {
        self.model.validate()?;
        let p = self.model.residuals.ncols();
        require(
            self.history.nrows() > 0
                && self.history.ncols() == p
                && self.split.len() == p
                && self.model.shocks != Shocks::Resampled,
            "the samples' shapes do not fit together",
        )
    }
}

/// Fills a row of `draws` for each replication, as `Equation::width` describes it.
pub fn replicate(
    samples: &Samples,
    equation: &Equation,
    draws: &mut [f64],
    run: &Run,
) -> Result<()> {
    samples.validate()?;
    let (rows, series) = samples.shape();
    equation.validate(rows, series)?;
    let size = equation.contrasts.nrows() + equation.contrasts.ncols();
    require_memory(8 * run.threads * (3 * rows * series + (series + 3) * size * size))?;
    let draws = Draws { values: draws, width: equation.width() };
    with_simd!(run.isa, simd => replicate_with(simd, samples, equation, draws, run))
}

fn replicate_with<S: Simd>(
    simd: S,
    samples: &Samples,
    equation: &Equation,
    draws: Draws,
    run: &Run,
) -> Result<()> {
    let new_state = || (Sampler::new(simd, samples), Regression::new(simd, equation));
    in_lanes::<S, _>(draws, run, new_state, |(sampler, regression), first, rows| {
        let found = regression.fit(sampler.draw(first), run);
        for (lane, row) in rows.chunks_mut(found.len()).enumerate() {
            row.iter_mut().zip(found).for_each(|(to, from)| *to = from.as_slice()[lane]);
        }
        Ok(())
    })
}
