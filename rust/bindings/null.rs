//! The null samplers and their definition.

use numpy::{IntoPyArray, PyArray1, PyReadonlyArray2};
use pyo3::prelude::*;

use super::{Array, Engine, filled_array, to_array, to_matrix};
use crate::error::{Error, Result};
use crate::johansen_statistics;
use crate::null::{self, Law, Output, Plan, Sampler, Term};
use crate::runtime::isa::{Isa, with_simd};
use crate::runtime::random;

type Terms = Vec<(String, u32)>;

/// `cointegra.null.plan.Plan`.
#[derive(FromPyObject)]
struct PlanFields {
    laws: Vec<(Terms, Terms, bool)>,
    dims: Vec<usize>,
    grid_size: Option<usize>,
    breaks: Vec<f64>,
    exogenous: usize,
    seed: u64,
}

fn parse_terms(terms: &Terms) -> Result<Vec<Term>> {
    let parse = |(kind, index): &(String, u32)| match kind.as_str() {
        "power" => Ok(Term::Power(*index)),
        "centred_trend" => Ok(Term::CentredTrend),
        "sin" => Ok(Term::Sine(*index)),
        "cos" => Ok(Term::Cosine(*index)),
        "regime" => Ok(Term::Regime(*index)),
        "regime_trend" => Ok(Term::RegimeTrend(*index)),
        _ => Err(Error::Input(format!("unknown deterministic term '{kind}'"))),
    };
    terms.iter().map(parse).collect()
}

impl PlanFields {
    fn parse(self) -> Result<Plan> {
        let mut laws = Vec::new();
        for (unrestricted, restricted, drops_last) in self.laws {
            laws.push(Law {
                unrestricted: parse_terms(&unrestricted)?,
                restricted: parse_terms(&restricted)?,
                drops_last,
            });
        }
        Ok(Plan {
            laws,
            dims: self.dims,
            steps: self.grid_size,
            breaks: self.breaks,
            exogenous: self.exogenous,
            seed: self.seed,
        })
    }
}

#[pyfunction]
fn draw_null<'py>(
    py: Python<'py>,
    plan: PlanFields,
    output: &str,
    start: u64,
    count: usize,
    engine: Engine,
) -> PyResult<Array<'py>> {
    let output = match output {
        "trace" => Output::Trace,
        "both" => Output::TraceAndLargest,
        "everything" => Output::Everything,
        _ => return Err(Error::Input(format!("unknown output '{output}'")).into()),
    };
    let plan = plan.parse()?;
    filled_array(py, (count, plan.width(output)), |rows| {
        engine.run(py, plan.nanoseconds(count as u64), |run| {
            Sampler::new(&plan, output, run)?.draw(start, rows)
        })
    })
}

#[pyfunction]
fn tally_null(
    py: Python<'_>,
    plan: PlanFields,
    start: u64,
    stop: u64,
    engine: Engine,
) -> PyResult<Vec<(usize, Bound<'_, PyArray1<u64>>)>> {
    let plan = plan.parse()?;
    let tallies = engine.run(py, plan.nanoseconds(stop.saturating_sub(start)), |run| {
        Sampler::new(&plan, Output::TraceAndLargest, run)?.tally(start..stop)
    })?;
    Ok(tallies.into_iter().map(|tally| (tally.first_bin, tally.counts.into_pyarray(py))).collect())
}

#[pyfunction]
fn construct_f_matrix<'py>(
    py: Python<'py>,
    brownian: PyReadonlyArray2<f64>,
    model: u8,
) -> PyResult<Array<'py>> {
    Ok(to_array(py, &johansen_statistics::construct_f_matrix(&to_matrix(&brownian)?, model)?))
}

#[pyfunction]
fn path_eigenvalues(increments: PyReadonlyArray2<f64>, model: u8) -> PyResult<Vec<f64>> {
    Ok(johansen_statistics::path_eigenvalues(&to_matrix(&increments)?, model)?)
}

#[pyfunction]
fn grid_increments(py: Python<'_>, seed: u64, index: u64, dim: usize, steps: usize) -> Array<'_> {
    to_array(py, &null::grid_increments(seed, index, dim, steps))
}

#[pyfunction]
fn normals<'py>(
    py: Python<'py>,
    seed: u64,
    index: u64,
    count: usize,
    instruction_set: &str,
) -> PyResult<Bound<'py, PyArray1<f64>>> {
    let isa = Isa::select(Some(instruction_set))?;
    Ok(with_simd!(isa, simd => random::normals(simd, seed, index, count)).into_pyarray(py))
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("SAMPLER_VERSION", null::SAMPLER_VERSION)?;
    module.add("BINS_PER_UNIT", null::BINS_PER_UNIT)?;
    module.add_function(wrap_pyfunction!(draw_null, module)?)?;
    module.add_function(wrap_pyfunction!(tally_null, module)?)?;
    module.add_function(wrap_pyfunction!(construct_f_matrix, module)?)?;
    module.add_function(wrap_pyfunction!(path_eigenvalues, module)?)?;
    module.add_function(wrap_pyfunction!(grid_increments, module)?)?;
    module.add_function(wrap_pyfunction!(normals, module)?)
}
