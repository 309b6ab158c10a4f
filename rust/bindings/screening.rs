//! Screens of pairs.

use numpy::{PyArray1, PyReadonlyArray2, PyUntypedArrayMethods};
use pyo3::prelude::*;

use super::{Array, Engine, filled_array};
use crate::error::require;
use crate::residual::LagRule;
use crate::screening::{self, Harvest, Pair, Panel, Scale, Settings};

/// `cointegra.screening.pair_law.LagSettings`.
#[derive(FromPyObject)]
struct SettingFields(usize, bool, usize);

impl SettingFields {
    fn parse(self) -> Settings {
        let Self(max_lag, fixed, min_rows) = self;
        Settings {
            max_lag,
            lag_rule: if fixed { LagRule::Fixed } else { LagRule::Akaike },
            min_rows,
        }
    }
}

fn nanoseconds(pairs: usize, rows: usize, settings: Settings) -> f64 {
    pairs as f64 * (40 + rows * (settings.max_lag + 2) / 20) as f64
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
    settings: SettingFields,
    scale: PyReadonlyArray2<f64>,
    top: usize,
    engine: Engine,
) -> PyResult<(Columns<'py>, Vector<'py, u32>, Columns<'py>, usize)> {
    require(series.is_c_contiguous() && scale.is_c_contiguous(), "the arrays must be in C order")?;
    let (count, settings) = (series.shape()[0], settings.parse());
    let panel = Panel { values: series.as_slice()?, rows: series.shape()[1] };
    let scale = Scale { max_lag: settings.max_lag, by_rows: scale.as_slice()?.as_chunks().0 };
    let harvest = engine.run(py, nanoseconds(count * count / 2, panel.rows, settings), |run| {
        screening::screen(panel, settings, &scale, top, run)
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

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module
        .add("SCORE_BINS", (screening::LOWEST_SCORE, screening::BINS_PER_UNIT, screening::BINS))?;
    module.add_function(wrap_pyfunction!(screen, module)?)?;
    module.add_function(wrap_pyfunction!(screen_null, module)?)
}
