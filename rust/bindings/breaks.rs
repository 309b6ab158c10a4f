//! The searches over break dates, and their null simulation.

use numpy::PyReadonlyArray2;
use pyo3::prelude::*;

use super::calibration::ProcessFields;
use super::{Array, Engine, filled_array, to_matrix};
use crate::error::{Error, Result};
use crate::residual::lee_strazicich::LeeStrazicich;
use crate::residual::maki::Maki;
use crate::residual::zivot_andrews::ZivotAndrews;
use crate::residual::{self, BrokenRoot, Kernel, LagRule, Lags, LongRunVariance, Model, Options};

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
#[pyo3(signature = (process, options, count, seed, engine, seasons = 1))]
fn simulate_breaks<'py>(
    py: Python<'py>,
    process: ProcessFields,
    options: OptionFields,
    count: usize,
    seed: u64,
    engine: Engine,
    seasons: usize,
) -> PyResult<Array<'py>> {
    let (process, options) = (process.parse()?, options.parse()?);
    let nanoseconds = count as f64 * options.rough_nanoseconds(process.shape());
    filled_array(py, (count, 3), |draws| {
        engine.run(py, nanoseconds, |run| {
            residual::simulate_breaks((&process, seed), options, seasons, draws, run)
        })
    })
}

/// `cointegra.residual.maki.MakiOptions`.
#[derive(FromPyObject)]
struct MakiFields {
    breaks: usize,
    model: usize,
    gap: usize,
    max_lags: usize,
}

impl MakiFields {
    fn parse(&self) -> Maki {
        let Self { breaks, model, gap, max_lags } = *self;
        Maki { breaks, trend: model % 2 == 1, slopes_shift: model >= 2, gap, max_lags }
    }
}

/// The statistic, its lag, its dates, and the dates that were kept.
type MakiWinner = (f64, usize, Vec<usize>, Vec<usize>);

#[pyfunction]
fn search_maki<'py>(
    py: Python<'py>,
    data: PyReadonlyArray2<f64>,
    options: MakiFields,
    engine: Engine,
) -> PyResult<(MakiWinner, Array<'py>)> {
    let (data, test) = (to_matrix(&data)?, options.parse());
    let found =
        engine.run(py, test.rough_nanoseconds(data.shape()), |run| test.test(&data, run))?;
    let profiles = filled_array(py, (found.profiles.len(), data.nrows() + 1), |values| {
        values.copy_from_slice(&found.profiles.concat());
        Ok(())
    })?;
    Ok(((found.value, found.lag, found.dates, found.kept), profiles))
}

#[pyfunction]
fn simulate_maki<'py>(
    py: Python<'py>,
    process: ProcessFields,
    options: MakiFields,
    seasons: usize,
    count: usize,
    seed: u64,
    engine: Engine,
) -> PyResult<Array<'py>> {
    let (process, test) = (process.parse()?, options.parse());
    let nanoseconds = count as f64 * test.rough_nanoseconds(process.shape());
    filled_array(py, (count, 1), |draws| {
        engine.run(py, nanoseconds, |run| {
            residual::simulate_maki((&process, seed), test, seasons, draws, run)
        })
    })
}

/// `cointegra.unit_roots.break_statistics.Search`.
#[derive(FromPyObject)]
struct RootFields<'py> {
    name: String,
    breaks: usize,
    slope: bool,
    first: usize,
    last: usize,
    lags: usize,
    cutoff: f64,
    seasons: usize,
    terms: PyReadonlyArray2<'py, f64>,
    bases: Vec<PyReadonlyArray2<'py, f64>>,
}

impl RootFields<'_> {
    fn parse(&self) -> Result<BrokenRoot> {
        let Self { breaks, slope, seasons, .. } = *self;
        let (dates, lags) =
            (self.first..self.last + 1, Lags { most: self.lags, cutoff: self.cutoff });
        Ok(if self.name == "za" {
            let terms = to_matrix(&self.terms)?;
            let bases = self.bases.iter().map(to_matrix).collect::<Result<Vec<_>>>()?;
            BrokenRoot::ZivotAndrews(ZivotAndrews { slope, dates, lags, terms, bases })
        } else {
            BrokenRoot::LeeStrazicich(LeeStrazicich { slope, breaks, dates, lags, seasons })
        })
    }
}

#[pyfunction]
fn search_root(
    py: Python<'_>,
    series: Vec<f64>,
    search: RootFields,
    engine: Engine,
) -> PyResult<(f64, usize, Vec<usize>)> {
    let test = search.parse()?;
    engine.run(py, 4.0 * test.rough_nanoseconds(series.len()), |run| test.test(&series, run))
}

#[pyfunction]
fn simulate_root<'py>(
    py: Python<'py>,
    process: ProcessFields,
    search: RootFields,
    path: Vec<f64>,
    count: usize,
    seed: u64,
    engine: Engine,
) -> PyResult<Array<'py>> {
    let (process, test) = (process.parse()?, search.parse()?);
    let nanoseconds = count as f64 * test.rough_nanoseconds(process.shape().0);
    filled_array(py, (count, 1), |draws| {
        engine.run(py, nanoseconds, |run| {
            residual::simulate_broken_root((&process, seed), &test, &path, draws, run)
        })
    })
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(search_breaks, module)?)?;
    module.add_function(wrap_pyfunction!(search_maki, module)?)?;
    module.add_function(wrap_pyfunction!(simulate_maki, module)?)?;
    module.add_function(wrap_pyfunction!(search_root, module)?)?;
    module.add_function(wrap_pyfunction!(simulate_root, module)?)?;
    module.add_function(wrap_pyfunction!(simulate_breaks, module)?)
}
