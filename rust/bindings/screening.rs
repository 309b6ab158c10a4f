//! Screens of pairs and of baskets, and rolling windows.

use numpy::{PyArray1, PyReadonlyArray1, PyReadonlyArray2, PyUntypedArrayMethods};
use pyo3::prelude::*;

use super::bootstrap::ModelFields;
use super::calibration::ProcessFields;
use super::{Array, Engine, filled_array};
use crate::error::require;
use crate::rank::rolling::{self, Dummies, Windows};
use crate::residual::LagRule;
use crate::screening::{self, Harvest, Pair, Panel, Role, Scale, Search, Settings, Spreads};

/// `cointegra.screening.pair_law.LagSettings`.
#[derive(FromPyObject)]
struct SettingFields(usize, bool, usize, bool, bool);

impl SettingFields {
    fn parse(self) -> Settings {
        let Self(max_lag, fixed, min_rows, sparing, both_ways) = self;
        let criterion = if sparing { LagRule::Schwarz } else { LagRule::Akaike };
        Settings {
            max_lag,
            lag_rule: if fixed { LagRule::Fixed } else { criterion },
            min_rows,
            both_ways,
        }
    }
}

fn nanoseconds(pairs: usize, rows: usize, settings: Settings) -> f64 {
    pairs as f64 * (40 + rows * (settings.max_lag + 2) / 20) as f64
}

/// The values of an array by row, and the length of a row.
fn by_row<'a, T: numpy::Element>(array: &'a PyReadonlyArray2<T>) -> PyResult<(&'a [T], usize)> {
    require(array.is_c_contiguous(), "the arrays must be in C order")?;
    Ok((array.as_slice()?, array.shape()[1]))
}

fn panel_of<'a>(series: &'a PyReadonlyArray2<f64>) -> PyResult<Panel<'a>> {
    by_row(series).map(|(values, rows)| Panel { values, rows })
}

type Vector<'py, T> = Bound<'py, PyArray1<T>>;
type Columns<'py> = (Vec<Vector<'py, i32>>, Vec<Vector<'py, f64>>);

/// The whole-number fields and the others. The pairs are freed as their fields are copied.
fn columns(py: Python<'_>, mut pairs: Vec<(f64, Pair)>) -> Columns<'_> {
    let mut whole: [Vec<i32>; 5] = std::array::from_fn(|_| vec![0; pairs.len()]);
    let mut real: [Vec<f64>; 5] = std::array::from_fn(|_| vec![0.0; pairs.len()]);
    while let Some((score, pair)) = pairs.pop() {
        let (row, bin) = (pairs.len(), Harvest::bin(score) as u32);
        for (column, value) in whole.iter_mut().zip([pair.y, pair.x, pair.rows, pair.lag, bin]) {
            column[row] = value as i32;
        }
        for (column, value) in
            real.iter_mut().zip([pair.stat, pair.slope, pair.intercept, pair.root, pair.zscore])
        {
            column[row] = value;
        }
        if row > 0 && row.is_multiple_of(1 << 20) {
            pairs.shrink_to_fit();
        }
    }
    (
        whole.map(|column| PyArray1::from_vec(py, column)).into(),
        real.map(|column| PyArray1::from_vec(py, column)).into(),
    )
}

#[pyfunction]
fn screen<'py>(
    py: Python<'py>,
    series: PyReadonlyArray2<f64>,
    roles: PyReadonlyArray2<i32>,
    settings: SettingFields,
    scale: PyReadonlyArray2<f64>,
    top: usize,
    engine: Engine,
) -> PyResult<(Columns<'py>, Vector<'py, u32>, Columns<'py>, usize)> {
    let (panel, settings) = (panel_of(&series)?, settings.parse());
    let role =
        |&[group, wanted]: &[i32; 2]| Role { group: group.try_into().ok(), wanted: wanted > 0 };
    let roles: Vec<Role> = by_row(&roles)?.0.as_chunks().0.iter().map(role).collect();
    let count = roles.len();
    let scale = Scale { max_lag: settings.max_lag, by_rows: by_row(&scale)?.0.as_chunks().0 };
    let harvest = engine.run(py, nanoseconds(count * count / 2, panel.rows, settings), |run| {
        screening::screen(panel, &roles, settings, &scale, top, run)
    })?;
    let untestable = harvest.untestable.into_iter().map(|pair| (0.0, pair)).collect();
    let counts = PyArray1::from_vec(py, harvest.counts);
    Ok((columns(py, harvest.strongest), counts, columns(py, untestable), harvest.untestable_count))
}

#[pyfunction]
fn screen_null<'py>(
    py: Python<'py>,
    rows: usize,
    settings: SettingFields,
    shape: (usize, usize),
    seed: u64,
    engine: Engine,
) -> PyResult<Array<'py>> {
    let (settings, (panels, side)) = (settings.parse(), shape);
    filled_array(py, (panels, side * side), |draws| {
        engine.run(py, nanoseconds(draws.len(), rows, settings), |run| {
            screening::null_statistics(rows, side, settings, seed, draws, run)
        })
    })
}

#[pyfunction]
fn screen_draws<'py>(
    py: Python<'py>,
    process: ProcessFields,
    settings: SettingFields,
    count: usize,
    seed: u64,
    engine: Engine,
) -> PyResult<Array<'py>> {
    let (process, settings) = (process.parse()?, settings.parse());
    let (rows, series) = process.shape();
    filled_array(py, (count, 1), |draws| {
        engine.run(py, (3 * count * rows * series) as f64, |run| {
            screening::null_draws(&process, settings, seed, draws, run)
        })
    })
}

#[pyfunction]
fn spread_statistics<'py>(
    py: Python<'py>,
    series: PyReadonlyArray2<f64>,
    members: PyReadonlyArray2<u32>,
    weights: PyReadonlyArray2<f64>,
    settings: SettingFields,
    engine: Engine,
) -> PyResult<Array<'py>> {
    let (panel, settings, count) = (panel_of(&series)?, settings.parse(), members.shape()[0]);
    let ((members, size), (weights, _)) = (by_row(&members)?, by_row(&weights)?);
    filled_array(py, (count, 6), |output| {
        engine.run(py, 8.0 * nanoseconds(count, panel.rows, settings), |run| {
            let spreads = Spreads { members, weights, size };
            screening::test_spreads(panel, spreads, settings, output.as_chunks_mut().0, run)
        })
    })
}

#[pyfunction]
fn find_jumps<'py>(
    py: Python<'py>,
    series: PyReadonlyArray2<f64>,
    exact_from: f64,
    engine: Engine,
) -> PyResult<Array<'py>> {
    let panel = panel_of(&series)?;
    let nanoseconds = 2.0 * panel.values.len() as f64;
    let jumps = engine.run(py, nanoseconds, |run| screening::find_jumps(panel, exact_from, run))?;
    filled_array(py, (jumps.len(), 7), |output| {
        output.copy_from_slice(jumps.as_flattened());
        Ok(())
    })
}

#[pyfunction]
fn search_baskets<'py>(
    py: Python<'py>,
    series: PyReadonlyArray2<f64>,
    bases: PyReadonlyArray2<u32>,
    ascending: bool,
    settings: SettingFields,
    top: usize,
    engine: Engine,
) -> PyResult<(Vector<'py, u32>, Vector<'py, u32>, usize, usize)> {
    let (panel, settings, (bases, size)) = (panel_of(&series)?, settings.parse(), by_row(&bases)?);
    let search = Search { bases, size, ascending, top };
    let nanoseconds = nanoseconds((bases.len() + 9) * panel.count(), panel.rows, settings) / 4.0;
    let found = engine
        .run(py, nanoseconds, |run| screening::search_baskets(panel, &search, settings, run))?;
    let (bases, added) = found.strongest.iter().map(|basket| (basket.base, basket.added)).unzip();
    Ok((PyArray1::from_vec(py, bases), PyArray1::from_vec(py, added), found.tested, found.exact))
}

/// `cointegra.screening.windows.Windows`.
#[derive(FromPyObject)]
struct WindowFields(usize, usize, usize, bool, usize, usize, bool);

/// `cointegra.screening.windows.Dummies`.
#[derive(FromPyObject)]
struct DummyFields<'py>(PyReadonlyArray2<'py, f64>, PyReadonlyArray2<'py, bool>);

impl WindowFields {
    /// The windows, their dummies, and roughly how long one sample's take.
    fn parse<'a>(self, fields: &'a DummyFields) -> PyResult<(Windows, Dummies<'a>, f64)> {
        let Self(p, lag_order, free, restricted, length, step, expanding) = self;
        let ((values, dummies), (active, _)) = (by_row(&fields.0)?, by_row(&fields.1)?);
        let windows = Windows { p, lag_order, free, restricted, length, step, expanding, dummies };
        let (rows, size) = (fields.0.shape()[0], windows.size() as f64);
        windows.validate(rows)?;
        let work = rows as f64 / 4.0 + windows.count(rows) as f64 * (1.0 + size / 10.0);
        Ok((windows, Dummies { values, active }, size * size * work))
    }
}

#[pyfunction]
fn rolling_statistics<'py>(
    py: Python<'py>,
    levels: PyReadonlyArray2<f64>,
    windows: WindowFields,
    dummies: DummyFields,
    engine: Engine,
) -> PyResult<Array<'py>> {
    let (shape, rows) = (levels.shape(), dummies.0.shape()[0]);
    let ((windows, dummies, nanoseconds), (levels, _)) =
        (windows.parse(&dummies)?, by_row(&levels)?);
    require(shape == [rows, windows.p], "the levels do not fit")?;
    filled_array(py, (windows.count(rows), 3 * windows.p), |output| {
        engine.run(py, nanoseconds, |run| rolling::rolling(levels, windows, dummies, output, run))
    })
}

/// The windows, their dummies, and whether each is tested.
type TestedWindows<'py> = (WindowFields, DummyFields<'py>, PyReadonlyArray1<'py, bool>);

#[pyfunction]
fn rolling_maxima<'py>(
    py: Python<'py>,
    model: ModelFields,
    windows: TestedWindows,
    count: usize,
    seed: u64,
    engine: Engine,
) -> PyResult<Array<'py>> {
    let (model, (windows, dummies, tested)) = (model.parse(seed)?, windows);
    let ((windows, dummies, nanoseconds), tested) = (windows.parse(&dummies)?, tested.as_slice()?);
    filled_array(py, (count, 1), |draws| {
        engine.run(py, count as f64 * nanoseconds, |run| {
            rolling::maxima(&model, windows, dummies, tested, draws, run)
        })
    })
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module
        .add("SCORE_BINS", (screening::LOWEST_SCORE, screening::BINS_PER_UNIT, screening::BINS))?;
    module.add_function(wrap_pyfunction!(screen, module)?)?;
    module.add_function(wrap_pyfunction!(screen_draws, module)?)?;
    module.add_function(wrap_pyfunction!(spread_statistics, module)?)?;
    module.add_function(wrap_pyfunction!(find_jumps, module)?)?;
    module.add_function(wrap_pyfunction!(search_baskets, module)?)?;
    module.add_function(wrap_pyfunction!(rolling_statistics, module)?)?;
    module.add_function(wrap_pyfunction!(rolling_maxima, module)?)?;
    module.add_function(wrap_pyfunction!(screen_null, module)?)
}
