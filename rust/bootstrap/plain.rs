//! One replication by QR and a singular value decomposition.

use nalgebra::{DMatrix, DVector};

use super::model::{NullModel, Shocks, Terms};
use crate::linalg::basis::Basis;
use crate::null::grid_increments;
use crate::rank::statistics;
use crate::runtime::random::Stream;

/// One replication's s_t and ΔX_t, a row for each t.
pub fn sample(model: &NullModel, replication: u64) -> (DMatrix<f64>, DMatrix<f64>) {
    let (rows, p) = model.residuals.shape();
    let (lagged, index) = (model.start.len() - p, model.stream(replication));
    let mut stream = Stream::new(model.seed, index);
    let mut changes = match model.shocks {
        Shocks::Gaussian => {
            grid_increments(model.seed, index, p, rows).transpose() * (rows as f64).sqrt()
        }
        _ => DMatrix::zeros(rows, p),
    };
    let (mut state, mut states) = (model.start.clone(), DMatrix::zeros(rows, lagged + p));
    for t in 0..rows {
        let (row, sign) = match model.shocks {
            Shocks::Resampled => (stream.index(rows), 1.0),
            Shocks::Wild => (t, stream.sign()),
            Shocks::Gaussian => (t, 0.0),
        };
        for i in 0..p {
            let past =
                state.iter().enumerate().map(|(j, value)| model.coefficients[(i, j)] * value);
            changes[(t, i)] +=
                past.sum::<f64>() + (model.drift[(t, i)] + sign * model.residuals[(row, i)]);
        }
        for j in (0..lagged + p).rev() {
            states[(t, j)] = state[j];
            state[j] = match j {
                _ if j >= lagged => state[j] + changes[(t, j - lagged)],
                _ if j < p => changes[(t, j)],
                _ => state[j - p],
            };
        }
    }
    (states, changes)
}

/// The trace and max-eigenvalue statistics, or `None` for a singular or overflowing sample.
pub fn rank_statistics(model: &NullModel, terms: &Terms, replication: u64) -> Option<[f64; 2]> {
    let (states, changes) = sample(model, replication);
    let (lagged, levels) = (model.lagged, states.ncols() - changes.ncols());
    let columns = |matrix: &DMatrix<f64>| {
        matrix.column_iter().map(|column| column.into_owned()).collect::<Vec<_>>()
    };
    let mut short_run = Basis::default();
    extend(&mut short_run, &[&columns(&terms.unrestricted), &columns(&states)[..lagged]].concat())?;
    let mut everything = short_run.clone();
    extend(&mut everything, &[&columns(&terms.restricted), &columns(&states)[levels..]].concat())?;
    let z0 = extend(&mut short_run, &columns(&changes))?;

    // The singular values of Z0's part outside Z1 and Z2 are the sines √(1 − λ_i).
    let outside: Vec<_> = z0.into_iter().map(|column| everything.residual(column)).collect();
    let sines = DMatrix::from_columns(&outside)
        .try_svd(false, false, f64::EPSILON, 10_000)?
        .singular_values;
    let found =
        statistics(changes.nrows(), model.rank, sines.iter().rev().map(|sine| -2.0 * sine.ln()));
    found[0].is_finite().then_some(found)
}

/// Adds the columns and returns their new directions, unless one is dependent.
fn extend(basis: &mut Basis, columns: &[DVector<f64>]) -> Option<Vec<DVector<f64>>> {
    columns.iter().map(|column| basis.push(column.clone()).cloned()).collect()
}
