//! The break search and its null simulation.

use numpy::PyReadonlyArray2;
use pyo3::prelude::*;

use super::{Array, Engine, filled_array, to_matrix};
use crate::error::{Error, Result};
use crate::residual::{self, Kernel, LagRule, LongRunVariance, Model, NullProcess, Options};

/// `cointegra.residual.options.SearchOptions`.
#[derive(FromPyObject)]
struct OptionFields {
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
    fn parse(&self) -> Result<Options> {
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
            two_breaks: numbered("breaks", self.breaks, &[false, true])?,
            trim: self.trimm,
            max_lag: self.pmax,
            lag_rule: numbered(
                "ic",
                self.ic,
                &[LagRule::Akaike, LagRule::Schwarz, LagRule::LastSignificant],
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

/// (rows, series, stride) or (coefficients, residuals).
#[derive(FromPyObject)]
enum ProcessFields<'py> {
    Walks(usize, usize, usize),
    Wild(PyReadonlyArray2<'py, f64>, PyReadonlyArray2<'py, f64>),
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
    let process = match process {
        ProcessFields::Walks(rows, series, stride) => NullProcess::Walks { rows, series, stride },
        ProcessFields::Wild(coefficients, residuals) => NullProcess::Wild {
            coefficients: to_matrix(&coefficients)?,
            residuals: to_matrix(&residuals)?,
        },
    };
    let options = options.parse()?;
    filled_array(py, (count, 3), |draws| {
        engine.run(py, f64::INFINITY, |run| {
            residual::simulate(&process, options, seed, draws.as_chunks_mut().0, run)
        })
    })
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(search_breaks, module)?)?;
    module.add_function(wrap_pyfunction!(simulate_breaks, module)?)
}
