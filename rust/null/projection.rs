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
use crate::linalg::matrix::{Matrix, downdate, reduce_row, subtract_multiple};
use crate::runtime::isa::vectorized;
use crate::runtime::lanes::{Buffer, Lanes, Spread};

/// One orthonormal function, as sparse weights on the terms.
#[derive(Clone, PartialEq)]
pub struct Direction {
    /// Applied to ∫fB′. B is already purged of the unrestricted terms, so these weights are too.
    on_levels: Vec<(usize, f64)>,
    on_increments: Vec<(usize, f64)>,
    restricted: bool,
}

pub struct Projection {
    directions: Vec<Direction>,
    drops_last: bool,
}

/// The one function that a second law has in G beyond a first law's, in every dimension. Its null
/// matrix is then the first law's plus one square, as for models 0 and 1, and models 2 and 3.
pub enum Addition {
    /// The coordinate of B that the first law drops.
    Coordinate,
    Term(Direction),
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

    pub fn addition_of(&self, other: &Projection) -> Option<Addition> {
        match (
            other.directions.strip_prefix(&self.directions[..])?,
            self.drops_last,
            other.drops_last,
        ) {
            ([], true, false) => Some(Addition::Coordinate),
            ([term], false, false) if term.restricted => Some(Addition::Term(term.clone())),
            _ => None,
        }
    }
}

/// The null matrix of one law, grown a dimension at a time.
pub struct NullMatrix<S: Simd> {
    simd: S,
    /// W′W over the rows taken so far; its diagonal alone where only traces are wanted.
    pub gram: Matrix<S>,
    diagonal_only: bool,
    /// What is partialled out of the path's sums, each row with its weight: the law's directions,
    /// and then the rows taken.
    factor: Matrix<S>,
    weights: Buffer<Lanes<S>>,
    directions: usize,
    rows_reduced: usize,
    rows_taken: usize,
    rows_dropped: usize,
    /// An added term's row and its square, with the first `rows_purged` rows partialled out.
    added: Buffer<Lanes<S>>,
    added_square: Lanes<S>,
    rows_purged: usize,
}

impl<S: Simd> NullMatrix<S> {
    pub fn new(simd: S, dim: usize, terms: usize, diagonal_only: bool) -> Self {
        Self {
            simd,
            gram: Matrix::zeros(simd, dim, dim),
            diagonal_only,
            factor: Matrix::zeros(simd, terms + dim, 2 * dim),
            weights: Lanes::zeros(simd, terms + dim),
            directions: 0,
            rows_reduced: 0,
            rows_taken: 0,
            rows_dropped: 0,
            added: Lanes::zeros(simd, 2 * dim),
            added_square: Lanes::zero(simd),
            rows_purged: 0,
        }
    }

    /// Starts on a new path or law, at dimension zero.
    pub fn start(
        &mut self,
        path: &Integrals<S>,
        projection: &Projection,
        addition: Option<&Addition>,
    ) {
        let (simd, dim) = (self.simd, path.dim);
        self.directions = projection.directions.len();
        self.rows_dropped = usize::from(projection.drops_last);
        (self.rows_reduced, self.rows_taken, self.rows_purged) = (0, 0, 0);
        vectorized!(simd, {
            self.gram.clear(simd);
            for (position, direction) in projection.directions.iter().enumerate() {
                let row = &mut self.factor[position];
                direction.integrate(path, row);
                self.weights[position] = 1.0.spread(simd);
                if direction.restricted {
                    add_row(&mut self.gram, &row[dim..], 1.0.spread(simd), self.diagonal_only);
                }
            }
            if let Some(Addition::Term(direction)) = addition {
                direction.integrate(path, &mut self.added);
                self.added_square = 1.0.spread(simd);
            }
        })
    }

    /// Grows the matrix to dimension `dim` and returns its trace. G has `exogenous` more rows.
    pub fn grow_to(&mut self, path: &Integrals<S>, dim: usize, exogenous: usize) -> Lanes<S> {
        vectorized!(self.simd, {
            while self.rows_taken + self.rows_dropped < dim + exogenous {
                self.reduce_next_row(path);
                let position = self.directions + self.rows_taken;
                let increments = &self.factor[position][path.dim..];
                add_row(&mut self.gram, increments, self.weights[position], self.diagonal_only);
                self.rows_taken += 1;
            }
            let mut trace = Lanes::zero(self.simd);
            for i in 0..dim {
                trace += self.gram[i][i];
            }
            trace
        })
    }

    /// The grown matrix A, with the w and the weight for which A + weight·ww′ is a second law's.
    pub fn second_law(
        &mut self,
        path: &Integrals<S>,
        addition: &Addition,
    ) -> (&Matrix<S>, &[Lanes<S>], Lanes<S>) {
        if let Addition::Coordinate = addition {
            self.reduce_next_row(path);
            let position = self.directions + self.rows_taken;
            return (&self.gram, &self.factor[position][path.dim..], self.weights[position]);
        }
        let weight = vectorized!(self.simd, {
            for pivot in self.rows_purged..self.rows_taken {
                let (position, shared) = (self.directions + pivot, self.added[pivot]);
                let (row, multiple) = (&self.factor[position], shared * self.weights[position]);
                self.added_square = self.added_square.minus_product(shared, multiple);
                subtract_multiple(&mut self.added[pivot + 1..], multiple, &row[pivot + 1..]);
            }
            self.added_square.recip()
        });
        self.rows_purged = self.rows_taken;
        (&self.gram, &self.added[path.dim..], weight)
    }

    /// Finds the factor's row after those taken, unless that is done.
    fn reduce_next_row(&mut self, path: &Integrals<S>) {
        let (pivot, width) = (self.rows_taken, self.factor.columns);
        if self.rows_reduced > pivot {
            return;
        }
        self.rows_reduced += 1;
        vectorized!(self.simd, {
            let position = self.directions + pivot;
            let (done, rest) = self.factor.entries.split_at_mut(position * width);
            let (row, start) = (&mut rest[pivot..width], &path.stochastic[pivot][pivot..]);
            reduce_row(row, start, [(done, &self.weights[..position])], width);
            self.weights[position] = row[0].recip();
        })
    }
}

impl Direction {
    /// [∫fB′ | ∫f dB′] for this function f.
    #[inline(always)]
    fn integrate<S: Simd>(&self, path: &Integrals<S>, row: &mut [Lanes<S>]) {
        row.fill(Lanes::zero(path.simd));
        for (weights, from) in [(&self.on_levels, 0), (&self.on_increments, path.dim)] {
            for &(term, weight) in weights {
                let (target, factor) = (&mut row[from..][..path.dim], (-weight).spread(path.simd));
                subtract_multiple(target, factor, &path.deterministic[term][from..]);
            }
        }
    }
}

#[inline(always)]
fn add_row<S: Simd>(gram: &mut Matrix<S>, row: &[Lanes<S>], weight: Lanes<S>, diagonal_only: bool) {
    // The printed tables go up to this dimension, and a constant size unrolls the short loops.
    const TABLE: usize = 12;
    if diagonal_only {
        for i in 0..row.len() {
            gram[i][i] = gram[i][i].plus_product(row[i] * weight, row[i]);
        }
    } else if row.len() == TABLE {
        downdate(&mut gram.entries, TABLE, TABLE, row, -weight);
    } else {
        gram.downdate(row, -weight);
    }
}
