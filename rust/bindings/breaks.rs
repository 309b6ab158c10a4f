//! The searches over break dates, and their null simulation.

use numpy::PyReadonlyArray2;
use pyo3::prelude::*;

use super::calibration::ProcessFields;
use super::{Array, Engine, filled_array, to_matrix};
use crate::error::{Error, Result};
use crate::residual::{self, Kernel, LagRule, LongRunVariance, Model, Options};

/// `cointegra.residual.options.SearchOptions`.
#[derive(FromPyObject)]
pub struct OptionFields {
    model: usize,
    breaks: usize,
    trimm: f64,
    pmax: usize,
    ic: usize,
    varm: usize,
    bwl: f64,
}

fn numbered<T: Copy>(name: &str, number: usize, choices: &[T]) -> Result<T> {
    let choice = choices.get(number.wrapping_sub(1)).copied();
    choice.ok_or_else(|| Error::Input(format!("{name} must be 1 to {}", choices.len())))
}

impl OptionFields {
    pub fn parse(&self) -> Result<Options> {
        use {Kernel::*, LongRunVariance::*};
        let variances = [
            ShortRun,
            Fixed(Bartlett, self.bwl),
            Fixed(QuadraticSpectral, self.bwl),
            Prewhitened(Bartlett),
            Prewhitened(QuadraticSpectral),
            Capped(Bartlett),
            Capped(QuadraticSpectral),
        ];
        Ok(Options {
            model: numbered(
                "model",
                self.model,
                &[Model::Level, Model::LevelAndTrend, Model::Regime],
            )?,
            breaks: self.breaks,
            trim: self.trimm,
            max_lag: self.pmax,
            lag_rule: numbered(
                "ic",
                self.ic,
                &[LagRule::Akaike, LagRule::Schwarz, LagRule::LastSignificant, LagRule::Fixed],
            )?,
            variance: numbered("varm", self.varm, &variances)?,
        })
    }
}

/// The value, the two breaks and the ADF lag.
type Winner = (f64, usize, usize, usize);

#[pyfunction]
fn search_breaks<'py>(
    py: Python<'py>,
    data: PyReadonlyArray2<f64>,
    options: OptionFields,
    engine: Engine,
) -> PyResult<([Winner; 3], Array<'py>)> {
    let (data, options) = (to_matrix(&data)?, options.parse()?);
    let outcome = engine.run(py, options.rough_nanoseconds(data.shape()), |run| {
        residual::search(&data, options, run)
    })?;
    let profiles = filled_array(py, (2 * outcome.profiles[0].len(), 3), |values| {
        values.copy_from_slice(outcome.profiles.concat().as_flattened());
        Ok(())
    })?;
    let winners = outcome
        .winners
        .map(|winner| (winner.value, winner.candidate.first, winner.candidate.last, winner.lag));
    Ok((winners, profiles))
}

#[pyfunction]
fn simulate_breaks<'py>(
    py: Python<'py>,
    process: ProcessFields,
    options: OptionFields,
    count: usize,
    seed: u64,
    engine: Engine,
) -> PyResult<Array<'py>> {
    let (process, options) = (process.parse()?, options.parse()?);
    let nanoseconds = count as f64 * options.rough_nanoseconds(process.shape());
    filled_array(py, (count, 3), |draws| {
        engine.run(py, nanoseconds, |run| {
            residual::simulate_breaks(&process, options, seed, draws, run)
        })
    })
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(search_breaks, module)?)?;
    module.add_function(wrap_pyfunction!(simulate_breaks, module)?)
}
