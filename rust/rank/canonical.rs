//! The canonical analysis of Z0 and Z1 given Z2, for one moment matrix in each lane.

use pulp::Simd;

use crate::linalg::eigen::EigenSolver;
use crate::linalg::matrix::{Matrix, dot, reduce_row, subtract_multiple};
use crate::runtime::isa::vectorized;
use crate::runtime::lanes::{Buffer, Lanes, Spread};

pub struct Canonical<S: Simd> {
    simd: S,
    /// The columns of Z2.
    given: usize,
    /// The moments' LDL′ factor as far as the regressors go, and one over its diagonal.
    factor: Matrix<S>,
    inverses: Buffer<Lanes<S>>,
    /// [Σ | C], where Σ is the residual moment matrix and CC′ is what Z1 explains.
    split: Matrix<S>,
    explained: Matrix<S>,
    solver: EigenSolver<S>,
    weights: Buffer<Lanes<S>>,
}

impl<S: Simd> Canonical<S> {
    /// For Z2, Z1 and Z0 with these numbers of columns.
    pub fn new(simd: S, given: usize, tested: usize, p: usize) -> Self {
        let size = given + tested + p;
        Self {
            simd,
            given,
            factor: Matrix::zeros(simd, size, size),
            inverses: Lanes::zeros(simd, size),
            split: Matrix::zeros(simd, p, p + tested),
            explained: Matrix::zeros(simd, p, p),
            solver: EigenSolver::new(simd, p),
            weights: Lanes::zeros(simd, p),
        }
    }

    /// Takes the upper triangle of the moments of [Z2 Z1 Z0]. Returns 1 in the lanes where every
    /// pivot is above its floor, and 0 in those that have lost too many digits.
    pub fn reduce(&mut self, moments: &Matrix<S>, floors: &[Lanes<S>]) -> Lanes<S> {
        vectorized!(self.simd, {
            let (p, size) = (self.explained.rows, self.factor.rows);
            let regressors = size - p;
            let mut trusted = 1.0.spread(self.simd);
            for i in 0..size {
                let (done, rest) = self.factor.entries.split_at_mut(i * size);
                let (row, pivots) = (&mut rest[i..size], &self.inverses[..i.min(regressors)]);
                reduce_row(row, &moments[i][i..], [(done, pivots)], size);
                if i >= regressors {
                    self.split[i - regressors][i - regressors..p].copy_from_slice(row);
                    continue;
                }
                trusted = row[0].above(floors[i]).select(trusted, 0.0);
                self.inverses[i] = row[0].recip();
                if i >= self.given {
                    let scale = self.inverses[i].sqrt();
                    for j in 0..p {
                        self.split[j][p + i - self.given] = row[regressors - i + j] * scale;
                    }
                }
            }
            for i in 0..p {
                trusted = self.split[i][i].above(floors[regressors + i]).select(trusted, 0.0);
                let inverse = self.split[i][i].recip();
                self.split.eliminate(i, inverse);
                let scale = inverse.sqrt();
                for entry in &mut self.split[i][p..] {
                    *entry = *entry * scale;
                }
                for j in 0..=i {
                    self.explained[j][i] = dot(self.simd, &self.split[j][p..], &self.split[i][p..]);
                }
            }
            trusted
        })
    }

    /// λ/(1 − λ), descending.
    pub fn odds(&mut self) -> &[Lanes<S>] {
        self.solver.spectrum(&self.explained, self.explained.rows)
    }

    /// The coefficients on Z1 of the relation whose odds are `largest`, up to their scale.
    pub fn leading_vector(&mut self, largest: Lanes<S>, vector: &mut [Lanes<S>]) {
        vectorized!(self.simd, {
            // Inverse iteration. Just above the largest root, the shifted matrix needs no pivoting.
            let (p, shifted) = (self.explained.rows, &mut self.explained);
            for i in 0..p {
                for entry in &mut shifted[i][i..] {
                    *entry = -*entry;
                }
                shifted[i][i] += largest * (1.0 + 1e-11);
            }
            for i in 0..p {
                let inverse = shifted[i][i].recip();
                shifted.eliminate(i, inverse);
                shifted[i][i] = inverse;
            }
            let weights = &mut self.weights[..];
            weights.fill(1.0.spread(self.simd));
            for _ in 0..3 {
                for i in 0..p {
                    let (done, rest) = weights.split_at_mut(i + 1);
                    subtract_multiple(rest, done[i] * shifted[i][i], &shifted[i][i + 1..]);
                }
                for i in (0..p).rev() {
                    weights[i] = (weights[i]
                        - dot(self.simd, &weights[i + 1..], &shifted[i][i + 1..]))
                        * shifted[i][i];
                }
            }
            for i in (0..vector.len()).rev() {
                let (row, mut sum) = (self.given + i, Lanes::zero(self.simd));
                for j in 0..p {
                    sum = sum.plus_product(self.split[j][p + i], weights[j]);
                }
                let later = dot(self.simd, &vector[i + 1..], &self.factor[row][row + 1..]);
                vector[i] =
                    (sum * self.inverses[row].sqrt()).minus_product(later, self.inverses[row]);
            }
        })
    }

    /// The Wald statistic for leaving Z2's last column out of the regression on Z2, over the
    /// number of rows, with the residual variance of the whole regression.
    pub fn last_given_odds(&self) -> Lanes<S> {
        let (p, last) = (self.explained.rows, self.given - 1);
        let mut products = self.factor[last][self.factor.rows - p..].to_vec();
        let mut total = Lanes::zero(self.simd);
        for i in 0..p {
            let weight = products[i] / self.split[i][i];
            total = total.plus_product(weight, products[i]);
            subtract_multiple(&mut products[i + 1..], weight, &self.split[i][i + 1..p]);
        }
        total * self.inverses[last]
    }
}

/// The trace and max-eigenvalue statistics of one rank, from −log(1 − λ_i), descending.
pub fn statistics(rows: usize, rank: usize, logs: impl Iterator<Item = f64>) -> [f64; 2] {
    let mut tested = logs.skip(rank);
    let largest = tested.next().unwrap_or(f64::NAN);
    [rows as f64 * (largest + tested.sum::<f64>()), rows as f64 * largest]
}
