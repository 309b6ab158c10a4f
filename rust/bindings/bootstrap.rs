//! Replications of an error-correction model.

use numpy::{PyReadonlyArray1, PyReadonlyArray2};
use pyo3::prelude::*;

use super::{Array, Engine, filled_array, to_array, to_matrix};
use crate::bootstrap::{self, NullModel, Reading, Shocks, Terms};
use crate::error::{Error, Result};

/// `cointegra.calibration.process.ErrorCorrection`.
#[derive(FromPyObject)]
pub struct ModelFields<'py> {
    rank: usize,
    start: Vec<f64>,
    coefficients: PyReadonlyArray2<'py, f64>,
    drift: PyReadonlyArray2<'py, f64>,
    residuals: PyReadonlyArray2<'py, f64>,
    lagged: usize,
    terms: Vec<(PyReadonlyArray2<'py, f64>, PyReadonlyArray2<'py, f64>)>,
    shocks: String,
    weights: Option<PyReadonlyArray1<'py, f64>>,
}

impl ModelFields<'_> {
    pub fn parse(self, seed: u64) -> Result<NullModel> {
        let terms = self.terms.iter().map(|(unrestricted, restricted)| {
            Ok(Terms { unrestricted: to_matrix(unrestricted)?, restricted: to_matrix(restricted)? })
        });
        let model = NullModel {
            rank: self.rank,
            start: self.start,
            coefficients: to_matrix(&self.coefficients)?,
            drift: to_matrix(&self.drift)?,
            residuals: to_matrix(&self.residuals)?,
            lagged: self.lagged,
            terms: terms.collect::<Result<_>>()?,
            weights: self.weights.map_or_else(Vec::new, |weights| weights.as_array().to_vec()),
            shocks: match self.shocks.as_str() {
                "bootstrap" => Shocks::Resampled,
                "wild" => Shocks::Wild,
                "gaussian" => Shocks::Gaussian,
                other => match other.strip_prefix("blocks of ").map(str::parse) {
                    Some(Ok(length)) => Shocks::Blocks(length),
                    _ => return Err(Error::Input(format!("unknown shocks '{other}'"))),
                },
            },
            seed,
        };
        model.validate().map(|()| model)
    }
}

#[pyfunction]
fn replicate<'py>(
    py: Python<'py>,
    model: ModelFields,
    reading: &str,
    count: usize,
    seed: u64,
    engine: Engine,
) -> PyResult<Array<'py>> {
    let model = model.parse(seed)?;
    let reading = match reading {
        "rank" => Reading::Rank,
        "combined" => Reading::Combined { chosen: false },
        "combined by BIC" => Reading::Combined { chosen: true },
        "moments" => Reading::Moments,
        other => return Err(Error::Input(format!("unknown reading '{other}'")).into()),
    };
    let width = model.terms.iter().map(|terms| reading.width(&model, terms)).sum();
    let size = model.start.len() + model.variables(&model.terms[model.terms.len() - 1]);
    let nanoseconds = (count * model.residuals.nrows()) as f64 * (size * size) as f64 / 40.0;
    filled_array(py, (count, width), |draws| {
        engine.run(py, nanoseconds, |run| bootstrap::replicate(&model, &reading, draws, run))
    })
}

/// One replication's ΔX_t.
#[pyfunction]
fn replicated_changes<'py>(
    py: Python<'py>,
    model: ModelFields,
    seed: u64,
    index: u64,
) -> PyResult<Array<'py>> {
    Ok(to_array(py, &bootstrap::sample(&model.parse(seed)?, index).1))
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(replicate, module)?)?;
    module.add_function(wrap_pyfunction!(replicated_changes, module)?)
}
