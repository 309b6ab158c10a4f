//! The processes that null hypotheses describe.

use numpy::PyReadonlyArray2;
use pyo3::prelude::*;

use super::{Array, to_array, to_matrix};
use crate::calibration::{NullProcess, Source};
use crate::error::Result;
use crate::runtime::lanes::Lanes;

/// `cointegra.calibration.process.Gaussian` or `Wild`.
#[derive(FromPyObject)]
pub enum ProcessFields<'py> {
    Gaussian(usize, usize, usize, bool),
    Wild(PyReadonlyArray2<'py, f64>, PyReadonlyArray2<'py, f64>, Vec<f64>, bool),
}

impl ProcessFields<'_> {
    pub fn parse(self) -> Result<NullProcess> {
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
    module.add_function(wrap_pyfunction!(null_sample, module)?)
}
