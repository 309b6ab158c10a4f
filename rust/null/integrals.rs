//! The integrals of one Brownian path that every law is a function of.

use nalgebra::DMatrix;
use pulp::Simd;

use crate::linalg::matrix::Matrix;
use crate::linalg::products::{Column, add_fixed, add_upper, add_upper_cross, zero_columns};
use crate::runtime::lanes::{Buffer, Lanes};

/// Both samplers write B and dB as coordinates in an orthonormal basis of functions (steps, or
/// Legendre polynomials), so that each integral is a sum of products of coordinates.
pub struct Integrals<S: Simd> {
    pub simd: S,
    pub dim: usize,
    /// [∫BB′ | ∫B dB′]; only the upper triangle of the first part is valid.
    pub stochastic: Matrix<S>,
    /// ∫Bᵢ dBⱼ for i < j, in row i and column j − 1, while only those are summed.
    pub above: Matrix<S>,
    /// [∫fB′ | ∫f dB′], a row for each deterministic term f.
    pub deterministic: Matrix<S>,
    /// The current block of coordinates: `dim` columns of B, then `dim` of dB.
    pub block: Buffer<Column<Lanes<S>>>,
}

impl<S: Simd> Integrals<S> {
    pub fn new(simd: S, dim: usize, terms: usize) -> Self {
        Self {
            simd,
            dim,
            stochastic: Matrix::zeros(simd, dim, 2 * dim),
            above: Matrix::zeros(simd, dim - 1, dim - 1),
            deterministic: Matrix::zeros(simd, terms, 2 * dim),
            block: zero_columns(simd, 2 * dim),
        }
    }

    pub fn clear(&mut self) {
        self.stochastic.clear(self.simd);
        self.above.clear(self.simd);
        self.deterministic.clear(self.simd);
    }

    /// Adds the current block. `terms` holds its coordinates of the deterministic terms, and is
    /// empty where they all vanish.
    #[inline(always)]
    pub fn add_block(&mut self, terms: &[Column<f64>]) {
        add_upper(self.simd, &mut self.stochastic, &self.block);
        self.add_terms(terms);
    }

    /// `add_block` with half the work for ∫B dB′, which `complete` finishes.
    #[inline(always)]
    pub fn add_half_block(&mut self, terms: &[Column<f64>]) {
        let (levels, increments) = self.block.split_at(self.dim);
        add_upper(self.simd, &mut self.stochastic, levels);
        add_upper_cross(self.simd, &mut self.above, &levels[..self.dim - 1], &increments[1..]);
        self.add_terms(terms);
    }

    #[inline(always)]
    fn add_terms(&mut self, terms: &[Column<f64>]) {
        if !terms.is_empty() {
            add_fixed(self.simd, &mut self.deterministic, terms, &self.block);
        }
    }

    /// Itô's formula, ∫B dB′ + ∫dB B′ = B(1)B(1)′ − I, for a continuous path with this `end`.
    #[inline(always)]
    pub fn complete(&mut self, end: &[Lanes<S>]) {
        let (dim, sums) = (self.dim, &mut self.stochastic);
        for j in 0..dim {
            sums[j][dim + j] = (end[j] * end[j] - 1.0) * 0.5;
            for i in 0..j {
                sums[i][dim + j] = self.above[i][j - 1];
                sums[j][dim + i] = end[i] * end[j] - self.above[i][j - 1];
            }
        }
    }
}

/// Adds one block's share of ∫ff′ for the deterministic terms.
pub fn add_gram(gram: &mut DMatrix<f64>, terms: &[Column<f64>]) {
    for (i, left) in terms.iter().enumerate() {
        for (j, right) in terms.iter().enumerate() {
            gram[(i, j)] += left.iter().zip(right).map(|(a, b)| a * b).sum::<f64>();
        }
    }
}
