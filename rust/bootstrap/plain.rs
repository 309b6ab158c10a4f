//! One replication by QR and a singular value decomposition.

use nalgebra::{DMatrix, DVector};

use super::combined::price_of_lag;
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
    let mut source = 0;
    for t in 0..rows {
        let (row, sign) = match model.shocks {
            Shocks::Blocks(length) => {
                source = if t % length == 0 { stream.index(rows) } else { (source + 1) % rows };
                (source, 1.0)
            }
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

type Columns = Vec<DVector<f64>>;

/// One replication's regression, with its rows weighted.
struct Regression {
    free: Columns,
    lags: Columns,
    restricted: Columns,
    levels: Columns,
    changes: Columns,
}

fn columns(matrix: &DMatrix<f64>) -> Columns {
    matrix.column_iter().map(|column| column.into_owned()).collect()
}

impl Regression {
    fn new(model: &NullModel, terms: &Terms, replication: u64) -> Self {
        let (mut states, mut changes) = sample(model, replication);
        for (t, &weight) in model.weights.iter().enumerate() {
            states.row_mut(t).scale_mut(weight);
            changes.row_mut(t).scale_mut(weight);
        }
        let (states, p) = (columns(&states), changes.ncols());
        Self {
            free: columns(&terms.unrestricted),
            lags: states[..model.lagged].to_vec(),
            restricted: columns(&terms.restricted),
            levels: states[states.len() - p..].to_vec(),
            changes: columns(&changes),
        }
    }

    fn basis(&self, lagged: usize, more: &[&Columns]) -> Option<Basis> {
        let mut basis = Basis::default();
        extend(&mut basis, &self.free)?;
        extend(&mut basis, &self.lags[..lagged])?;
        more.iter().try_for_each(|columns| extend(&mut basis, columns).map(drop))?;
        Some(basis)
    }

    fn rank_statistics(&self, lagged: usize, rank: usize) -> Option<[f64; 2]> {
        let z0 = extend(&mut self.basis(lagged, &[])?, &self.changes)?;
        let everything = self.basis(lagged, &[&self.restricted, &self.levels])?;
        // The singular values of Z0's part outside Z1 and Z2 are the sines √(1 − λ_i).
        let sines = singular_values(outside(&everything, &z0))?;
        let found = statistics(z0[0].len(), rank, sines.iter().rev().map(|sine| -2.0 * sine.ln()));
        found[0].is_finite().then_some(found)
    }

    fn ratio(&self, lagged: usize, rank: usize) -> Option<f64> {
        let given = self.basis(lagged, &[&self.restricted])?;
        let factor = outside(&given, &self.levels).qr().r();
        let scaled =
            factor.tr_solve_upper_triangular(&outside(&given, &self.changes).transpose())?;
        Some(singular_values(scaled)?[rank].powi(2))
    }

    /// The columns of lagged differences that BIC prefers.
    fn chosen_lags(&self) -> Option<usize> {
        let (p, rows) = (self.changes.len(), self.changes[0].len());
        let mut best = (f64::INFINITY, 0);
        for order in 0..=self.lags.len() / p {
            let basis = self.basis(order * p, &[&self.restricted, &self.levels])?;
            let spread = singular_values(outside(&basis, &self.changes))?;
            let misfit: f64 = spread.iter().map(|value| 2.0 * value.ln()).sum();
            let criterion = misfit + order as f64 * price_of_lag(rows, p).ln();
            if criterion < best.0 {
                best = (criterion, order * p);
            }
        }
        Some(best.1)
    }
}

fn outside(basis: &Basis, columns: &[DVector<f64>]) -> DMatrix<f64> {
    let parts: Columns = columns.iter().map(|column| basis.residual(column.clone())).collect();
    DMatrix::from_columns(&parts)
}

fn singular_values(matrix: DMatrix<f64>) -> Option<DVector<f64>> {
    Some(matrix.try_svd(false, false, f64::EPSILON, 10_000)?.singular_values)
}

/// The trace and max-eigenvalue statistics, or `None` for a singular or overflowing sample.
pub fn rank_statistics(model: &NullModel, terms: &Terms, replication: u64) -> Option<[f64; 2]> {
    Regression::new(model, terms, replication).rank_statistics(model.lagged, model.rank)
}

/// The statistics of `Reading::Combined`, or `None` likewise.
pub fn combined_statistics(
    model: &NullModel,
    terms: &Terms,
    chosen: bool,
    replication: u64,
) -> Option<[f64; 2]> {
    let regression = Regression::new(model, terms, replication);
    let lagged = if chosen { regression.chosen_lags()? } else { model.lagged };
    let trace = regression.rank_statistics(lagged, model.rank)?[0];
    Some([trace, model.residuals.nrows() as f64 * regression.ratio(lagged, model.rank)?])
}

/// Adds the columns and returns their new directions, unless one is dependent.
fn extend(basis: &mut Basis, columns: &[DVector<f64>]) -> Option<Vec<DVector<f64>>> {
    columns.iter().map(|column| basis.push(column.clone()).cloned()).collect()
}
