//! The rank bootstrap.

use numpy::PyReadonlyArray2;
use pyo3::prelude::*;

use super::{Array, Engine, filled_array, to_matrix};
use crate::bootstrap::{self, NullModel};

/// `cointegra.rank.bootstrap.NullModel`.
#[derive(FromPyObject)]
struct ModelFields<'py> {
    rank: usize,
    start: Vec<f64>,
    coefficients: PyReadonlyArray2<'py, f64>,
    drift: PyReadonlyArray2<'py, f64>,
    residuals: PyReadonlyArray2<'py, f64>,
    unrestricted: PyReadonlyArray2<'py, f64>,
    restricted: PyReadonlyArray2<'py, f64>,
}

#[pyfunction]
fn bootstrap_rank<'py>(
    py: Python<'py>,
    model: ModelFields,
    wild: bool,
    count: usize,
    seed: u64,
    engine: Engine,
) -> PyResult<Array<'py>> {
    let model = NullModel {
        rank: model.rank,
        start: model.start,
        coefficients: to_matrix(&model.coefficients),
        drift: to_matrix(&model.drift),
        residuals: to_matrix(&model.residuals),
        unrestricted: to_matrix(&model.unrestricted),
        restricted: to_matrix(&model.restricted),
        wild,
        seed,
    };
    filled_array(py, (count, 2), |draws| {
        engine.run(py, |run| bootstrap::replicate(&model, draws.as_chunks_mut().0, run))
    })
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(bootstrap_rank, module)?)
}
