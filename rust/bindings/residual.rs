//! The residual-based and unit-root tests, and their null simulation.

use numpy::PyReadonlyArray2;
use pyo3::prelude::*;

use super::{Array, Engine, filled_array, to_array, to_matrix};
use crate::error::{Error, Result};
use crate::residual::unit_root::{Kind, UnitRoot};
use crate::residual::{
    self, Kernel, LagRule, LongRunVariance, Model, NullProcess, Options, Source, Test, stable,
};
use crate::runtime::lanes::Lanes;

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

/// `cointegra.null.process.Gaussian` or `Wild`.
#[derive(FromPyObject)]
enum ProcessFields<'py> {
    Gaussian(usize, usize, usize, bool),
    Wild(PyReadonlyArray2<'py, f64>, PyReadonlyArray2<'py, f64>, Vec<f64>, bool),
}

impl ProcessFields<'_> {
    fn parse(self) -> Result<NullProcess> {
        let (source, integrated) = match self {
            Self::Gaussian(rows, series, stride, integrated) => {
                (Source::Gaussian { rows, series, stride }, integrated)
            }
            Self::Wild(coefficients, residuals, means, integrated) => {
                let (coefficients, residuals) = (to_matrix(&coefficients)?, to_matrix(&residuals)?);
                (Source::Wild { coefficients, residuals, means }, integrated)
            }
        };
        let process = NullProcess { source, integrated };
        process.validate().map(|()| process)
    }
}

/// `cointegra.unit_roots.statistics.Statistic`, options with terms, or the options of a search.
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
    Breaks(OptionFields),
}

impl TestFields<'_> {
    fn parse(self) -> Result<Test> {
        Ok(match self {
            Self::Breaks(options) => Test::Breaks(options.parse()?),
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

#[pyfunction]
fn null_sample<'py>(
    py: Python<'py>,
    process: ProcessFields,
    seed: u64,
    index: u64,
) -> PyResult<Array<'py>> {
    let process = process.parse()?;
    let mut room = Lanes::zeros(pulp::Scalar, process.room());
    Ok(to_array(py, &process.sample(process.draw(seed, index, &mut room), 0)))
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(search_breaks, module)?)?;
    module.add_function(wrap_pyfunction!(test_stable, module)?)?;
    module.add_function(wrap_pyfunction!(simulate_test, module)?)?;
    module.add_function(wrap_pyfunction!(null_sample, module)?)
}
