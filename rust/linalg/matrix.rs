//! A row-major matrix of vectors, and Gaussian elimination on its upper triangle.

use std::ops::{Index, IndexMut};

use pulp::Simd;

use crate::runtime::lanes::{Lanes, Spread};

#[derive(Clone)]
pub struct Matrix<S: Simd> {
    pub rows: usize,
    pub columns: usize,
    pub entries: Vec<Lanes<S>>,
}

impl<S: Simd> Matrix<S> {
    pub fn zeros(simd: S, rows: usize, columns: usize) -> Self {
        Self { rows, columns, entries: Lanes::zeros(simd, rows * columns) }
    }

    #[inline(always)]
    pub fn clear(&mut self, simd: S) {
        self.entries.fill(Lanes::zero(simd));
    }

    /// Subtracts left·right′ from the upper triangle of the rows from `first` on.
    #[inline(always)]
    pub fn downdate(&mut self, first: usize, left: &[Lanes<S>], right: &[Lanes<S>]) {
        for row in first..self.rows {
            subtract_multiple(&mut self[row][row..], left[row], &right[row..]);
        }
    }

    /// Partials variable `pivot` out of the later rows. `inverse` is one over its diagonal
    /// entry, or zero in the lanes that leave the variable out.
    #[inline(always)]
    pub fn eliminate(&mut self, pivot: usize, inverse: Lanes<S>) {
        eliminate(&mut self.entries, self.rows, self.columns, pivot, inverse);
    }
}

impl<S: Simd> Index<usize> for Matrix<S> {
    type Output = [Lanes<S>];
    #[inline(always)]
    fn index(&self, row: usize) -> &Self::Output {
        &self.entries[row * self.columns..][..self.columns]
    }
}

impl<S: Simd> IndexMut<usize> for Matrix<S> {
    #[inline(always)]
    fn index_mut(&mut self, row: usize) -> &mut Self::Output {
        &mut self.entries[row * self.columns..][..self.columns]
    }
}

/// `Matrix::eliminate` on a bare slice, for callers whose sizes are compile-time constants.
#[inline(always)]
pub fn eliminate<S: Simd>(
    entries: &mut [Lanes<S>],
    rows: usize,
    columns: usize,
    pivot: usize,
    inverse: Lanes<S>,
) {
    let (done, rest) = entries[..rows * columns].split_at_mut((pivot + 1) * columns);
    let source = &done[pivot * columns..][..columns];
    for row in pivot + 1..rows {
        let target = &mut rest[(row - pivot - 1) * columns..][..columns];
        subtract_multiple(&mut target[row..], source[row] * inverse, &source[row..]);
    }
}

#[inline(always)]
pub fn subtract_multiple<S: Simd>(target: &mut [Lanes<S>], factor: Lanes<S>, source: &[Lanes<S>]) {
    for (entry, &value) in target.iter_mut().zip(source) {
        *entry = entry.minus_product(factor, value);
    }
}

#[inline(always)]
pub fn dot<S: Simd, T: Spread<S>>(simd: S, left: &[Lanes<S>], right: &[T]) -> Lanes<S> {
    let mut sum = Lanes::zero(simd);
    for (&a, &b) in left.iter().zip(right) {
        sum = sum.plus_product(a, b);
    }
    sum
}
