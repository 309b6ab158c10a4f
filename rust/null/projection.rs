//! From a path's integrals to the null matrix of one law, in every dimension at once.
//!
//! With the deterministic terms projected out and ∫BB′ = LL′, let W be L⁻¹∫B dB′ under a row
//! ∫f dB′ for each orthonormal restricted term. In dimension j the null matrix is W′W over W's
//! first j columns, its restricted rows and its next j rows (j − 1 where the law drops one).

use nalgebra::{DMatrix, DVector};
use pulp::Simd;

use super::integrals::Integrals;
use super::terms::{Law, Term};
use crate::error::{Result, require};
use crate::linalg::matrix::{Matrix, subtract_multiple};
use crate::runtime::isa::vectorized;
use crate::runtime::lanes::{Buffer, Lanes, Spread};

/// One orthonormal function, as sparse weights on the terms.
struct Direction {
    /// Applied to ∫fB′. B is already purged of the unrestricted terms, so these weights are too.
    on_levels: Vec<(usize, f64)>,
    on_increments: Vec<(usize, f64)>,
    restricted: bool,
}

pub struct Projection {
    directions: Vec<Direction>,
    drops_last: bool,
}

impl Projection {
    /// Gram-Schmidt on the law's terms; `gram` is ∫ff′ over all `terms`.
    pub fn new(law: &Law, terms: &[Term], gram: &DMatrix<f64>) -> Result<Self> {
        let purge = |mut weights: DVector<f64>, basis: &[DVector<f64>]| {
            for other in basis {
                weights -= other * other.dot(&(gram * &weights));
            }
            weights
        };
        let sparse = |weights: &DVector<f64>| {
            weights.iter().copied().enumerate().filter(|(_, weight)| weight.abs() > 1e-14).collect()
        };
        let free = law.unrestricted.len();
        let (mut basis, mut directions) = (Vec::new(), Vec::new());
        for (position, term) in law.terms().enumerate() {
            let unit = DVector::from_fn(terms.len(), |i, _| f64::from(terms[i] == term));
            let skipped = if term == Term::CentredTrend { free.min(position) } else { 0 };
            let weights = purge(unit, &basis[skipped..]);
            let square = weights.dot(&(gram * &weights));
            require(square > 1e-13, "the deterministic terms are collinear on this grid")?;
            let weights = weights / square.sqrt();
            directions.push(Direction {
                on_levels: sparse(&purge(weights.clone(), &basis[..skipped])),
                on_increments: sparse(&weights),
                restricted: position >= free,
            });
            basis.push(weights);
        }
        Ok(Self { directions, drops_last: law.drops_last })
    }
}

/// The null matrix of one law, grown a dimension at a time.
pub struct NullMatrix<S: Simd> {
    simd: S,
    /// W′W over the rows taken so far; its diagonal alone where only traces are wanted.
    pub gram: Matrix<S>,
    diagonal_only: bool,
    sums: Matrix<S>,
    direction: Buffer<Lanes<S>>,
    rows_taken: usize,
    rows_dropped: usize,
}

impl<S: Simd> NullMatrix<S> {
    pub fn new(simd: S, dim: usize, diagonal_only: bool) -> Self {
        Self {
            simd,
            gram: Matrix::zeros(simd, dim, dim),
            diagonal_only,
            sums: Matrix::zeros(simd, dim, 2 * dim),
            direction: Lanes::zeros(simd, 2 * dim),
            rows_taken: 0,
            rows_dropped: 0,
        }
    }

    /// Starts on a new path or law, at dimension zero.
    pub fn start(&mut self, path: &Integrals<S>, projection: &Projection) {
        let (simd, dim) = (self.simd, path.dim);
        (self.rows_taken, self.rows_dropped) = (0, usize::from(projection.drops_last));
        vectorized!(simd, {
            self.sums.entries.copy_from_slice(&path.stochastic.entries);
            self.gram.clear(simd);
            for direction in &projection.directions {
                self.direction.fill(Lanes::zero(simd));
                for (weights, from) in [(&direction.on_levels, 0), (&direction.on_increments, dim)]
                {
                    for &(term, weight) in weights {
                        let target = &mut self.direction[from..from + dim];
                        subtract_multiple(
                            target,
                            (-weight).spread(simd),
                            &path.deterministic[term][from..],
                        );
                    }
                }
                self.sums.downdate(0, &self.direction, &self.direction);
                if direction.restricted {
                    add_row(
                        &mut self.gram,
                        &self.direction[dim..],
                        1.0.spread(simd),
                        self.diagonal_only,
                    );
                }
            }
        })
    }

    /// Grows the matrix to dimension `dim` and returns its trace. G has `exogenous` more rows.
    pub fn grow_to(&mut self, dim: usize, exogenous: usize) -> Lanes<S> {
        vectorized!(self.simd, {
            while self.rows_taken + self.rows_dropped < dim + exogenous {
                let pivot = self.rows_taken;
                let inverse = self.sums[pivot][pivot].recip();
                self.sums.eliminate(pivot, inverse);
                let row = &self.sums[pivot][self.sums.rows..];
                add_row(&mut self.gram, row, inverse, self.diagonal_only);
                self.rows_taken += 1;
            }
            let mut trace = Lanes::zero(self.simd);
            for i in 0..dim {
                trace += self.gram[i][i];
            }
            trace
        })
    }
}

#[inline(always)]
fn add_row<S: Simd>(gram: &mut Matrix<S>, row: &[Lanes<S>], weight: Lanes<S>, diagonal_only: bool) {
    for i in 0..row.len() {
        let end = if diagonal_only { i + 1 } else { row.len() };
        subtract_multiple(&mut gram[i][i..end], -(row[i] * weight), &row[i..]);
    }
}
