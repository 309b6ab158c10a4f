//! The data in the form that loses the fewest digits. No statistic changes on the way.

use nalgebra::{DMatrix, DVector};

use super::options::{Model, Options};
use crate::error::{Result, require, require_memory};
use crate::linalg::basis::Basis;

pub const EXACT_FIT: &str =
    "exact fit: y is a linear function of the regressors, so there is no residual to test";

pub struct Sample {
    pub n: usize,
    pub options: Options,
    /// The regressors, centred and scaled one by one, so that a constant stretch stays constant.
    pub x: Vec<DVector<f64>>,
    /// The residual of the regression without breaks, with mean square one.
    pub y: DVector<f64>,
    /// An orthonormal basis of that regression's columns; the constant comes first.
    pub basis: Basis,
    /// A residual no longer than this is the rounding error of the data.
    pub noise_floor: f64,
}

/// The centred column with length one, and the uncentred column's length in the same unit.
fn standardise(column: DVector<f64>) -> (DVector<f64>, f64) {
    // A power of two keeps the squares in range and rounds nothing.
    let column = &column / column.amax().max(f64::MIN_POSITIVE).log2().floor().exp2();
    let centred = column.add_scalar(-column.mean());
    let length = centred.norm();
    (centred / length, column.norm() / length)
}

impl Sample {
    /// `data` holds y and then the regressors, a column each.
    pub fn new(data: &DMatrix<f64>, options: Options) -> Result<Self> {
        let n = data.nrows();
        require(n > 0 && data.ncols() > 1, "the data need y and a regressor")?;
        require_memory(n * (2 * data.ncols() + 4))?;
        let mut basis: Basis = [DVector::repeat(n, 1.0)].into_iter().collect();
        if options.model == Model::LevelAndTrend {
            basis.push(DVector::from_fn(n, |t, _| t as f64));
        }
        let (y, mut magnitude) = standardise(data.column(0).into_owned());
        let mut x = Vec::new();
        for column in data.column_iter().skip(1) {
            let (column, size) = standardise(column.into_owned());
            let share = basis.push(column.clone()).map(|direction| direction.dot(&y).abs());
            require(share.is_some(), "the regressors are collinear")?;
            magnitude += size * share.unwrap_or(0.0);
            x.push(column);
        }
        let noise_floor = 8.0 * f64::EPSILON * magnitude;
        let y = basis.residual(y);
        require(y.norm() > noise_floor, EXACT_FIT)?;
        let scale = (n as f64).sqrt() / y.norm();
        Ok(Self { n, options, x, y: y * scale, basis, noise_floor: noise_floor * scale })
    }

    /// By row: the constant, the other regressors and y. The columns are orthogonal, with mean
    /// square one.
    pub fn rows(&self) -> Vec<f64> {
        let scale = (self.n as f64).sqrt();
        let mut z = Vec::with_capacity(self.n * (self.basis.vectors.len() + 1));
        for t in 0..self.n {
            z.push(1.0);
            z.extend(self.basis.vectors[1..].iter().map(|column| column[t] * scale));
            z.push(self.y[t]);
        }
        z
    }
}
