//! Tests on panels, and the pooled mean group.

use numpy::{PyReadonlyArray1, PyReadonlyArray3, PyUntypedArrayMethods};
use pyo3::prelude::*;

use super::{Array, Engine, filled_array};
use crate::panel::pooled_mean_group::Moments;
use crate::panel::{self, Kind, Process, Span, Test};

/// `cointegra.calibration.pooled.PanelProcess`.
#[derive(FromPyObject)]
struct ProcessFields<'py> {
    paths: PyReadonlyArray3<'py, f64>,
    shocks: PyReadonlyArray3<'py, f64>,
    coefficients: PyReadonlyArray3<'py, f64>,
    spans: Vec<(usize, usize)>,
}

impl ProcessFields<'_> {
    fn parse(&self) -> PyResult<Process<'_>> {
        Ok(Process {
            paths: self.paths.as_slice()?,
            shocks: self.shocks.as_slice()?,
            coefficients: self.coefficients.as_slice()?,
            spans: self.spans.iter().map(|&(first, rows)| Span { first, rows }).collect(),
            series: self.paths.shape()[1],
            moving: self.shocks.shape()[1],
            dates: self.paths.shape()[2],
            order: self.coefficients.shape()[2],
        })
    }
}

/// `cointegra.panel.replications.Statistic`.
#[derive(FromPyObject)]
struct TestFields {
    kind: String,
    terms: usize,
    lags: (usize, usize),
    leads: (usize, usize),
    bandwidth: usize,
    newey_west: bool,
    original: bool,
    autocorrelations: usize,
}

impl TestFields {
    fn parse(self) -> Test {
        let Self { terms, lags, leads, bandwidth, newey_west, original, autocorrelations, .. } =
            self;
        let kind = match self.kind.as_str() {
            "cointegration" => Kind::Cointegration,
            "causality" => Kind::Causality,
            "cips" => Kind::AugmentedUnitRoot,
            _ => Kind::UnitRoot,
        };
        Test { kind, terms, lags, leads, bandwidth, newey_west, original, autocorrelations }
    }
}

#[pyfunction]
fn simulate_panel<'py>(
    py: Python<'py>,
    process: ProcessFields,
    test: TestFields,
    count: usize,
    seed: u64,
    engine: Engine,
) -> PyResult<Array<'py>> {
    let (process, test) = (process.parse()?, test.parse());
    let nanoseconds = count as f64 * test.rough_nanoseconds(&process);
    filled_array(py, (count, test.width(process.spans.len())), |draws| {
        engine.run(py, nanoseconds, |run| panel::simulate(&process, &test, seed, draws, run))
    })
}

#[pyfunction]
fn climb_pooled_likelihood(
    py: Python<'_>,
    sums: PyReadonlyArray3<f64>,
    rows: PyReadonlyArray1<f64>,
    start: Vec<f64>,
) -> PyResult<Option<Vec<f64>>> {
    let moments = Moments { sums: sums.as_slice()?, rows: rows.as_slice()? };
    Ok(py.detach(|| moments.climb(&start))?)
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(simulate_panel, module)?)?;
    module.add_function(wrap_pyfunction!(climb_pooled_likelihood, module)?)
}
