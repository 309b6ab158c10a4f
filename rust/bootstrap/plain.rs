//! One replication by QR and a singular value decomposition.

use nalgebra::{DMatrix, DVector};

use super::model::NullModel;
use crate::linalg::basis::Basis;

/// The trace and max-eigenvalue statistics, or `None` for a singular or overflowing sample.
pub fn replicate(model: &NullModel, replication: u64) -> Option<[f64; 2]> {
    let (rows, p) = model.residuals.shape();
    let lagged = model.start.len() - p;
    let mut stream = model.stream(replication);
    let mut state = DVector::from_column_slice(&model.start);
    let (mut states, mut changes) = (DMatrix::zeros(rows, lagged + p), DMatrix::zeros(rows, p));
    for t in 0..rows {
        let (row, sign) = model.shock(&mut stream, t);
        let change = &model.coefficients * &state
            + (model.drift.row(t) + model.residuals.row(row) * sign).transpose();
        states.set_row(t, &state.transpose());
        changes.set_row(t, &change.transpose());
        state = DVector::from_fn(lagged + p, |i, _| match i {
            _ if i >= lagged => state[i] + change[i - lagged],
            _ if i < p => change[i],
            _ => state[i - p],
        });
    }

    let columns = |matrix: &DMatrix<f64>| {
        matrix.column_iter().map(|column| column.into_owned()).collect::<Vec<_>>()
    };
    let mut short_run = Basis::default();
    extend(&mut short_run, &[&columns(&model.unrestricted), &columns(&states)[..lagged]].concat())?;
    let mut everything = short_run.clone();
    extend(&mut everything, &[&columns(&model.restricted), &columns(&states)[lagged..]].concat())?;
    let z0 = extend(&mut short_run, &columns(&changes))?;

    // The singular values of Z0's part outside Z1 and Z2 are the sines √(1 − λ_i).
    let outside: Vec<_> = z0.into_iter().map(|column| everything.residual(column)).collect();
    let sines = DMatrix::from_columns(&outside)
        .try_svd(false, false, f64::EPSILON, 10_000)?
        .singular_values;
    let statistics = model.statistics(sines.iter().rev().map(|sine| -2.0 * sine.ln()));
    statistics[0].is_finite().then_some(statistics)
}

/// Adds the columns and returns their new directions, unless one is dependent.
fn extend(basis: &mut Basis, columns: &[DVector<f64>]) -> Option<Vec<DVector<f64>>> {
    columns.iter().map(|column| basis.push(column.clone()).cloned()).collect()
}
