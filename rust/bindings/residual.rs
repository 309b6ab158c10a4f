//! The residual-based and unit-root tests, and their null simulation.

use numpy::PyReadonlyArray2;
use pyo3::prelude::*;

use super::breaks::OptionFields;
use super::calibration::ProcessFields;
use super::{Array, Engine, filled_array, to_matrix};
use crate::error::Result;
use crate::residual::unit_root::{Kind, UnitRoot};
use crate::residual::{self, Test, stable};

#[pyfunction]
fn test_stable(
    py: Python<'_>,
    data: PyReadonlyArray2<f64>,
    terms: PyReadonlyArray2<f64>,
    options: OptionFields,
) -> PyResult<([f64; 3], usize)> {
    let (data, terms, options) = (to_matrix(&data)?, to_matrix(&terms)?, options.parse()?);
    let found = py.detach(|| stable::test(&data, &terms, options))?;
    Ok((found.statistics, found.lag))
}

/// `cointegra.unit_roots.statistics.Statistic`, or options with terms.
#[derive(FromPyObject)]
enum TestFields<'py> {
    UnitRoot(
        String,
        usize,
        PyReadonlyArray2<'py, f64>,
        PyReadonlyArray2<'py, f64>,
        PyReadonlyArray2<'py, f64>,
    ),
    Stable(OptionFields, PyReadonlyArray2<'py, f64>),
}

impl TestFields<'_> {
    fn parse(self) -> Result<Test> {
        Ok(match self {
            Self::Stable(options, terms) => Test::Stable(options.parse()?, to_matrix(&terms)?),
            Self::UnitRoot(name, lags, terms, weights, inner) => Test::UnitRoot(UnitRoot {
                kind: match name.as_str() {
                    "pp" => Kind::PhillipsPerron,
                    "kpss" => Kind::Kpss,
                    _ => Kind::DickeyFuller,
                },
                lags,
                terms: to_matrix(&terms)?,
                weights: to_matrix(&weights)?,
                inner: to_matrix(&inner)?,
            }),
        })
    }
}

#[pyfunction]
fn simulate_test<'py>(
    py: Python<'py>,
    process: ProcessFields,
    test: TestFields,
    count: usize,
    seed: u64,
    engine: Engine,
) -> PyResult<Array<'py>> {
    let (process, test) = (process.parse()?, test.parse()?);
    let nanoseconds = count as f64 * test.rough_nanoseconds(process.shape());
    filled_array(py, (count, test.width()), |draws| {
        engine.run(py, nanoseconds, |run| residual::simulate(&process, &test, seed, draws, run))
    })
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(test_stable, module)?)?;
    module.add_function(wrap_pyfunction!(simulate_test, module)?)
}
