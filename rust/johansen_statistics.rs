//! The definition of Johansen's null eigenvalues on one discretised Brownian path.
//!
//! This file is written to be read. The samplers in `null` are tested against it.

use nalgebra::DMatrix;

use crate::error::{Error, Result, require};

/// The regressor process F of model 0 to 4, one column for each t = 1..T.
///
/// `brownian` has a row for each coordinate and holds B_0 = 0 to B_{T-1}.
pub fn construct_f_matrix(brownian: &DMatrix<f64>, model: u8) -> Result<DMatrix<f64>> {
    let (dim, steps) = brownian.shape();
    require(dim >= 1 && steps >= 3, "brownian needs at least 1 row and 3 columns")?;

    let of_time = |f: fn(f64) -> f64| {
        DMatrix::from_fn(1, steps, |_, column| f((column + 1) as f64 / steps as f64))
    };
    let ones = of_time(|_| 1.0);
    let centred_trend = of_time(|u| u - 0.5);
    let all_but_last = brownian.rows(0, dim - 1).into_owned();

    match model {
        0 => Ok(brownian.clone()),
        1 => Ok(stack(brownian, &ones)),
        2 => Ok(stack(&residuals(&all_but_last, &ones)?, &centred_trend)),
        3 => Ok(stack(&residuals(brownian, &ones)?, &centred_trend)),
        4 => residuals(&stack(&all_but_last, &of_time(|u| u * u)), &stack(&ones, &of_time(|u| u))),
        _ => Err(Error::Input(format!("model must be 0 to 4, not {model}"))),
    }
}

/// The null eigenvalues, descending, of the path with these increments (variance 1/T each).
pub fn path_eigenvalues(increments: &DMatrix<f64>, model: u8) -> Result<Vec<f64>> {
    let f = construct_f_matrix(&brownian_path(increments), model)?;
    null_eigenvalues(&f, increments)
}

/// B_0 = 0 to B_{T-1}: each column is the sum of the increments before it.
pub fn brownian_path(increments: &DMatrix<f64>) -> DMatrix<f64> {
    let mut path = DMatrix::zeros(increments.nrows(), increments.ncols());
    for t in 1..increments.ncols() {
        let next = path.column(t - 1) + increments.column(t - 1);
        path.set_column(t, &next);
    }
    path
}

/// The eigenvalues of (∫dB F′)(∫FF′)⁻¹(∫F dB′), descending.
pub fn null_eigenvalues(f: &DMatrix<f64>, increments: &DMatrix<f64>) -> Result<Vec<f64>> {
    let f_f = f * f.transpose() / f.ncols() as f64;
    let f_db = f * increments.transpose();
    let matrix = f_db.transpose() * solve(f_f, &f_db)?;
    require(matrix.iter().all(|x| x.is_finite()), "the path's moments are not finite")?;

    let mut eigenvalues: Vec<f64> = matrix.symmetric_eigenvalues().iter().copied().collect();
    eigenvalues.sort_by(|a, b| b.total_cmp(a));
    Ok(eigenvalues)
}

/// Each row of `rows`, less its projection on the rows of `regressors`.
pub fn residuals(rows: &DMatrix<f64>, regressors: &DMatrix<f64>) -> Result<DMatrix<f64>> {
    let gram = regressors * regressors.transpose();
    let coefficients = solve(gram, &(regressors * rows.transpose()))?;
    Ok(rows - coefficients.transpose() * regressors)
}

pub fn stack(top: &DMatrix<f64>, bottom: &DMatrix<f64>) -> DMatrix<f64> {
    let split = top.nrows();
    DMatrix::from_fn(split + bottom.nrows(), top.ncols(), |row, t| {
        if row < split { top[(row, t)] } else { bottom[(row - split, t)] }
    })
}

fn solve(gram: DMatrix<f64>, right: &DMatrix<f64>) -> Result<DMatrix<f64>> {
    match gram.cholesky() {
        Some(factor) => Ok(factor.solve(right)),
        None => Err(Error::Input("the rows of F are collinear".to_owned())),
    }
}
