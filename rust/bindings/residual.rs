//! The residual-based and unit-root tests, and their null simulation.

use nalgebra::DMatrix;
use numpy::{PyArray1, PyReadonlyArray1, PyReadonlyArray2};
use pyo3::prelude::*;

use super::breaks::OptionFields;
use super::calibration::ProcessFields;
use super::{Array, Engine, filled_array, to_matrix};
use crate::error::{Result, require};
use crate::residual::unit_root::departures::Departures;
use crate::residual::unit_root::{Kind, OBSERVED_WIDTH, UnitRoot};
use crate::residual::{self, Test, stable};
use crate::runtime::lanes::Spread;

/// The statistics, the lag, the residuals, and the least share of a series that is its own.
type StableFit<'py> = ([f64; 3], usize, Bound<'py, PyArray1<f64>>, f64);

#[pyfunction]
fn test_stable<'py>(
    py: Python<'py>,
    data: PyReadonlyArray2<f64>,
    terms: PyReadonlyArray2<f64>,
    options: OptionFields,
    centred: bool,
) -> PyResult<StableFit<'py>> {
    let (mut data, terms, options) = (to_matrix(&data)?, to_matrix(&terms)?, options.parse()?);
    let lengths: Vec<f64> = data.column_iter().map(|column| column.norm()).collect();
    for mut column in data.column_iter_mut().filter(|_| centred) {
        column.add_scalar_mut(-column.mean());
    }
    let (evaluation, fit) = py.detach(|| {
        let fit = stable::fit(&data, &terms, options)?;
        fit.evaluate(options).map(|evaluation| (evaluation, fit))
    })?;
    let shares = fit.own_lengths.iter().zip(lengths).map(|(own, whole)| own / whole);
    let residuals = PyArray1::from_slice(py, fit.residuals.as_slice());
    Ok((evaluation.statistics, evaluation.lag, residuals, shares.fold(1.0, f64::min)))
}

#[pyfunction]
fn measure_departures(
    levels: PyReadonlyArray2<f64>,
    errors: PyReadonlyArray1<f64>,
) -> PyResult<[f64; 2]> {
    let (levels, errors) = (to_matrix(&levels)?, errors.as_array());
    require(levels.nrows() == errors.len() && errors.len() > 3, "the errors do not fit")?;
    let in_a_lane = |value: &f64| value.spread(pulp::Scalar);
    let mut departures = Departures::new(pulp::Scalar, levels.shape());
    let levels: Vec<_> = levels.as_slice().iter().map(in_a_lane).collect();
    let errors: Vec<_> = errors.iter().map(in_a_lane).collect();
    Ok(departures.measure(&levels, &errors).map(|value| value.as_slice()[0]))
}

/// `cointegra.unit_roots.statistics.Statistic`.
#[derive(FromPyObject)]
struct UnitRootFields<'py>(
    String,
    usize,
    Option<f64>,
    PyReadonlyArray2<'py, f64>,
    PyReadonlyArray2<'py, f64>,
    PyReadonlyArray2<'py, f64>,
    f64,
);

impl UnitRootFields<'_> {
    fn parse(self) -> Result<UnitRoot> {
        let Self(name, lags, penalty, terms, weights, inner, own_share) = self;
        Ok(UnitRoot {
            kind: match name.as_str() {
                "dfgls" => Kind::DickeyFullerGls,
                "pp" => Kind::PhillipsPerron,
                "kpss" => Kind::Kpss,
                "spread" => Kind::Spread(own_share),
                _ => Kind::DickeyFuller,
            },
            lags,
            penalty,
            terms: to_matrix(&terms)?,
            weights: to_matrix(&weights)?,
            inner: to_matrix(&inner)?,
        })
    }
}

/// A unit-root statistic, or options with terms.
#[derive(FromPyObject)]
enum TestFields<'py> {
    UnitRoot(UnitRootFields<'py>),
    Stable(OptionFields, PyReadonlyArray2<'py, f64>),
}

impl TestFields<'_> {
    fn parse(self) -> Result<Test> {
        Ok(match self {
            Self::Stable(options, terms) => Test::Stable(options.parse()?, to_matrix(&terms)?),
            Self::UnitRoot(fields) => Test::UnitRoot(fields.parse()?),
        })
    }
}

#[pyfunction]
fn test_unit_roots<'py>(
    py: Python<'py>,
    values: PyReadonlyArray2<f64>,
    test: UnitRootFields,
    checks: bool,
    engine: Engine,
) -> PyResult<Array<'py>> {
    let (values, test) = (values.as_array(), test.parse()?);
    let (rows, columns) = values.dim();
    let by_rows = values.as_standard_layout();
    let values = by_rows.as_slice().unwrap_or_default();
    let nanoseconds = columns as f64 * test.rough_nanoseconds((rows, 1));
    filled_array(py, (columns, OBSERVED_WIDTH), |found| {
        engine.run(py, nanoseconds, |run| test.observe(values, checks, found, run))
    })
}

#[pyfunction]
#[pyo3(signature = (process, test, count, seed, engine, offsets=None))]
fn simulate_test<'py>(
    py: Python<'py>,
    process: ProcessFields,
    test: TestFields,
    count: usize,
    seed: u64,
    engine: Engine,
    offsets: Option<PyReadonlyArray2<f64>>,
) -> PyResult<Array<'py>> {
    let (process, test) = (process.parse()?, test.parse()?);
    let offsets = offsets.map_or_else(|| Ok(DMatrix::zeros(0, 0)), |given| to_matrix(&given))?;
    let nanoseconds = count as f64 * test.rough_nanoseconds(process.shape());
    filled_array(py, (count, test.width()), |draws| {
        engine.run(py, nanoseconds, |run| {
            residual::simulate(&process, offsets.as_slice(), &test, seed, draws, run)
        })
    })
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(test_stable, module)?)?;
    module.add_function(wrap_pyfunction!(measure_departures, module)?)?;
    module.add_function(wrap_pyfunction!(test_unit_roots, module)?)?;
    module.add_function(wrap_pyfunction!(simulate_test, module)?)
}
