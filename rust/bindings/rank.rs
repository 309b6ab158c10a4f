//! The rank statistics of one sample, and their limit laws.

use numpy::{PyArray1, PyReadonlyArray2, PyUntypedArrayMethods};
use pyo3::prelude::*;

use super::{Array, filled_array, to_array};
use crate::error::{Result, require};
use crate::null::curve::{self, Curve, Tabulated};
use crate::rank::{self, Sample};
use crate::runtime::isa::Isa;

/// Below this many values, letting go of the GIL costs more than it gives.
const BRIEF: usize = 20_000;

type Fit<'py> = (Bound<'py, PyArray1<f64>>, Array<'py>, Option<f64>);

fn sample_of<'a>(
    levels: &'a PyReadonlyArray2<f64>,
    lag_order: usize,
    terms: &'a PyReadonlyArray2<f64>,
    free: usize,
    centred: bool,
) -> PyResult<Sample<'a>> {
    require(levels.is_c_contiguous() && terms.is_c_contiguous(), "the arrays must be in C order")?;
    crate::error::require_memory(2 * levels.len())?;
    let (p, levels, terms) = (levels.shape()[1], levels.as_slice()?, terms.as_slice()?);
    Ok(Sample { levels, p, lag_order, terms, free, centred, drift_term: None })
}

fn with_isa<T: Send>(
    py: Python<'_>,
    sample: &Sample,
    work: impl FnOnce(Isa) -> Result<T> + Send,
) -> Result<T> {
    let isa = Isa::select(
        std::env::var("COINTEGRA_SIMD").ok().as_deref().filter(|name| !name.is_empty()),
    )?;
    if sample.levels.len() < BRIEF { work(isa) } else { py.detach(|| work(isa)) }
}

#[pyfunction]
fn fit_rank<'py>(
    py: Python<'py>,
    levels: PyReadonlyArray2<f64>,
    lag_order: usize,
    terms: PyReadonlyArray2<f64>,
    free: usize,
    centred: bool,
    drift_term: Option<usize>,
) -> PyResult<Option<Fit<'py>>> {
    let sample = Sample { drift_term, ..sample_of(&levels, lag_order, &terms, free, centred)? };
    let (count, p) = (levels.shape()[0], sample.p);
    let Some(fit) = with_isa(py, &sample, |isa| rank::fit(&sample, isa))? else {
        return Ok(None);
    };
    let statistics = filled_array(py, (2, p), |values| {
        let logs: Vec<f64> = fit.odds.iter().map(|odds| odds.ln_1p()).collect();
        for r in 0..p {
            [values[r], values[p + r]] =
                rank::statistics(count - lag_order, r, logs.iter().copied());
        }
        Ok(())
    })?;
    Ok(Some((PyArray1::from_vec(py, fit.odds), statistics, fit.drift_statistic)))
}

/// α, the relations, Z2's coefficients and the residual covariance.
#[pyfunction]
fn estimate_rank<'py>(
    py: Python<'py>,
    levels: PyReadonlyArray2<f64>,
    lag_order: usize,
    terms: PyReadonlyArray2<f64>,
    free: usize,
    constant: Vec<usize>,
    normalized_on: Vec<usize>,
) -> PyResult<Option<[Array<'py>; 4]>> {
    let sample = sample_of(&levels, lag_order, &terms, free, !constant.is_empty())?;
    let found =
        with_isa(py, &sample, |isa| rank::estimate(&sample, &normalized_on, &constant, isa))?;
    Ok(found.map(|found| {
        [found.alpha, found.relations, found.short_run, found.covariance].map(|m| to_array(py, &m))
    }))
}

#[pyfunction]
fn evaluate_curves<'py>(
    py: Python<'py>,
    curves: PyReadonlyArray2<f64>,
    x: PyReadonlyArray2<f64>,
    output: usize,
) -> PyResult<Array<'py>> {
    let (curves, rest): (&[Curve], _) = curves.as_slice()?.as_chunks();
    require(!curves.is_empty() && rest.is_empty() && output < 4, "the curves are malformed")?;
    filled_array(py, (x.shape()[0], x.shape()[1]), |values| {
        let many = values.len() > 4 * Tabulated::NODES * curves.len();
        let tables: Vec<_> = curves.iter().filter(|_| many).map(Tabulated::new).collect();
        for ((value, &x), law) in values.iter_mut().zip(x.as_array()).zip((0..curves.len()).cycle())
        {
            *value = match tables.get(law) {
                Some(table) => table.evaluate(x),
                None => curve::evaluate(&curves[law], x),
            }[output];
        }
        Ok(())
    })
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(fit_rank, module)?)?;
    module.add_function(wrap_pyfunction!(estimate_rank, module)?)?;
    module.add_function(wrap_pyfunction!(evaluate_curves, module)?)
}
