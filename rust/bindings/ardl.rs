//! The bounds test.

use numpy::PyReadonlyArray2;
use pyo3::prelude::*;

use super::bootstrap::ModelFields;
use super::{Array, Engine, filled_array, to_matrix};
use crate::ardl::{self, Equation, Grid, Samples};

/// `cointegra.ardl.replications.Samples`.
#[derive(FromPyObject)]
struct SampleFields<'py> {
    process: ModelFields<'py>,
    history: PyReadonlyArray2<'py, f64>,
    split: Vec<bool>,
}

/// `cointegra.ardl.replications.Fit`.
#[derive(FromPyObject)]
struct FitFields<'py> {
    terms: PyReadonlyArray2<'py, f64>,
    restricted: usize,
    counts: Vec<usize>,
    factor: Option<f64>,
    contrasts: PyReadonlyArray2<'py, f64>,
    joint: usize,
}

/// A rough time for one search, of which the bounds spare most.
fn search_nanoseconds(grid: &Grid) -> f64 {
    grid.counts.iter().map(|&count| count as f64 + 1.0).product()
}

#[pyfunction]
fn ardl_replications<'py>(
    py: Python<'py>,
    samples: SampleFields,
    fit: FitFields,
    count: usize,
    seed: u64,
    engine: Engine,
) -> PyResult<Array<'py>> {
    let samples = Samples {
        model: samples.process.parse(seed)?,
        history: to_matrix(&samples.history)?,
        split: samples.split,
    };
    let equation = Equation {
        terms: to_matrix(&fit.terms)?,
        restricted: fit.restricted,
        grid: Grid { counts: fit.counts, factor: fit.factor.unwrap_or(1.0) },
        searched: fit.factor.is_some(),
        contrasts: to_matrix(&fit.contrasts)?,
        joint: fit.joint,
    };
    let size = (equation.contrasts.nrows() + 4) as f64;
    let search = if equation.searched { search_nanoseconds(&equation.grid) } else { 0.0 };
    let each = (samples.shape().0 as f64 + 2.0 * size) * size * size / 20.0 + search;
    filled_array(py, (count, equation.width()), |draws| {
        engine.run(py, count as f64 * each, |run| ardl::replicate(&samples, &equation, draws, run))
    })
}

#[pyfunction]
fn ardl_orders(
    py: Python<'_>,
    moments: PyReadonlyArray2<f64>,
    counts: Vec<usize>,
    factor: f64,
    count: usize,
    engine: Engine,
) -> PyResult<Vec<(f64, Vec<usize>)>> {
    let (moments, grid) = (to_matrix(&moments)?, Grid { counts, factor });
    let nanoseconds = 4.0 * search_nanoseconds(&grid);
    engine.run(py, nanoseconds, |run| ardl::best_orders(&moments, &grid, count, run))
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(ardl_replications, module)?)?;
    module.add_function(wrap_pyfunction!(ardl_orders, module)?)
}
