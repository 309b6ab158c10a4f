//! The Python module `cointegra._core`. `_core.pyi` documents each function.

mod ardl;
mod bootstrap;
mod breaks;
mod calibration;
mod null;
mod panel;
mod rank;
mod residual;
mod screening;

use nalgebra::DMatrix;
use numpy::ndarray::Array2;
use numpy::{IntoPyArray, PyArray2, PyReadonlyArray2};
use pyo3::exceptions::{PyKeyboardInterrupt, PyMemoryError};
use pyo3::prelude::*;

use crate::error::{Error, Result, require_memory};
use crate::runtime::isa::Isa;
use crate::runtime::pool::Run;

pyo3::import_exception!(cointegra.base.errors, InputError);

impl From<Error> for PyErr {
    fn from(error: Error) -> Self {
        match error {
            Error::Input(message) => InputError::new_err(message),
            Error::Cancelled => PyKeyboardInterrupt::new_err(()),
            Error::Threads(_) | Error::Memory(_) => PyMemoryError::new_err(error.to_string()),
        }
    }
}

type Array<'py> = Bound<'py, PyArray2<f64>>;

/// How to run a kernel: `cointegra.base.engine.Engine`.
#[derive(FromPyObject)]
struct Engine {
    threads: usize,
    instruction_set: Option<String>,
    report: Py<PyAny>,
}

impl Engine {
    /// Runs `job` without the GIL, taking it back only to check signals and report progress.
    fn run<T: Send>(
        &self,
        py: Python<'_>,
        nanoseconds: f64,
        job: impl FnOnce(&Run) -> Result<T> + Send,
    ) -> PyResult<T> {
        let isa = Isa::select(self.instruction_set.as_deref())?;
        let mut raised = None;
        let result = py.detach(|| {
            Run::execute(isa, self.threads, nanoseconds, job, |done| {
                let tick = |py: Python<'_>| {
                    py.check_signals().and_then(|()| self.report.call1(py, (done,)).map(drop))
                };
                // A daemon thread can still be here while the interpreter shuts down.
                let Some(outcome) = Python::try_attach(tick) else { return false };
                raised = outcome.err();
                raised.is_none()
            })
        });
        raised.map_or_else(|| Ok(result?), Err)
    }
}

fn to_matrix(array: &PyReadonlyArray2<f64>) -> Result<DMatrix<f64>> {
    let view = array.as_array();
    require_memory(view.len())?;
    Ok(DMatrix::from_fn(view.nrows(), view.ncols(), |i, j| view[(i, j)]))
}

fn to_array<'py>(py: Python<'py>, matrix: &DMatrix<f64>) -> Array<'py> {
    Array2::from_shape_fn(matrix.shape(), |index| matrix[index]).into_pyarray(py)
}

/// A row-major array that `fill` writes. Too large a request raises instead of aborting.
fn filled_array<'py>(
    py: Python<'py>,
    shape: (usize, usize),
    fill: impl FnOnce(&mut [f64]) -> PyResult<()>,
) -> PyResult<Array<'py>> {
    let too_large =
        || PyMemoryError::new_err(format!("no memory for {} by {} draws", shape.0, shape.1));
    let count = shape.0.checked_mul(shape.1).ok_or_else(too_large)?;
    let mut values = bytemuck::try_zeroed_vec(count).map_err(|()| too_large())?;
    fill(&mut values)?;
    Ok(Array2::from_shape_vec(shape, values).map_err(|_| too_large())?.into_pyarray(py))
}

#[pyfunction]
fn instruction_sets() -> Vec<&'static str> {
    Isa::available().iter().map(Isa::name).collect()
}

#[pymodule]
fn _core(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add_function(wrap_pyfunction!(instruction_sets, module)?)?;
    ardl::register(module)?;
    breaks::register(module)?;
    calibration::register(module)?;
    panel::register(module)?;
    null::register(module)?;
    rank::register(module)?;
    residual::register(module)?;
    screening::register(module)?;
    bootstrap::register(module)
}
