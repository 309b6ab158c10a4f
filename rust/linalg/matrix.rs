//! A row-major matrix of vectors, and Gaussian elimination on its upper triangle.

use std::ops::{Index, IndexMut};

use pulp::Simd;

use crate::runtime::lanes::{Buffer, Lanes, Spread};

#[derive(Clone)]
pub struct Matrix<S: Simd> {
    pub rows: usize,
    pub columns: usize,
    pub entries: Buffer<Lanes<S>>,
}

impl<S: Simd> Matrix<S> {
    pub fn zeros(simd: S, rows: usize, columns: usize) -> Self {
        Self { rows, columns, entries: Lanes::zeros(simd, rows * columns) }
    }

    #[inline(always)]
    pub fn clear(&mut self, simd: S) {
        self.entries.fill(Lanes::zero(simd));
    }

    /// The entry of a symmetric matrix that is held in the upper triangle.
    #[inline(always)]
    pub fn symmetric(&self, i: usize, j: usize) -> Lanes<S> {
        self.entries[i.min(j) * self.columns + i.max(j)]
    }

    /// Subtracts weight·vv′ from the upper triangle.
    #[inline(always)]
    pub fn downdate(&mut self, v: &[Lanes<S>], weight: impl Spread<S>) {
        downdate(&mut self.entries, self.rows, self.columns, v, weight);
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

/// `Matrix::downdate` on a bare slice, for callers whose sizes are compile-time constants.
#[inline(always)]
pub fn downdate<S: Simd>(
    entries: &mut [Lanes<S>],
    rows: usize,
    columns: usize,
    v: &[Lanes<S>],
    weight: impl Spread<S>,
) {
    let (entries, v) = (&mut entries[..rows * columns], &v[..columns]);
    for i in 0..rows {
        subtract_multiple(&mut entries[i * columns..][i..columns], v[i] * weight, &v[i..]);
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

/// Rows of `stride` entries, and a weight for each.
pub type WeightedRows<'a, S> = (&'a [Lanes<S>], &'a [Lanes<S>]);

/// One row of an LDL′ factor, from the diagonal on: `start` less weight·r[0]·r for the matching
/// end r of every row in `sources`. The sums stay in registers, up to ten at a time.
#[inline(always)]
pub fn reduce_row<S: Simd, const N: usize>(
    row: &mut [Lanes<S>],
    start: &[Lanes<S>],
    sources: [WeightedRows<S>; N],
    stride: usize,
) {
    let mut done = 0;
    while row.len() - done > 10 {
        reduce_part::<S, N, 8>(row, start, sources, stride, done);
        done += 8;
    }
    macro_rules! last_part {
        ($($width:literal)*) => {
            match row.len() - done {
                $($width => reduce_part::<S, N, $width>(row, start, sources, stride, done),)*
                _ => {}
            }
        };
    }
    last_part!(1 2 3 4 5 6 7 8 9 10)
}

#[inline(always)]
fn reduce_part<S: Simd, const N: usize, const WIDTH: usize>(
    row: &mut [Lanes<S>],
    start: &[Lanes<S>],
    sources: [WeightedRows<S>; N],
    stride: usize,
    from: usize,
) {
    let mut sums = [start[0]; WIDTH];
    sums.copy_from_slice(&start[from..][..WIDTH]);
    for source in 0..N {
        let (rows, weights) = sources[source];
        for (other, &weight) in rows.chunks_exact(stride).zip(weights) {
            let end = &other[stride - row.len()..];
            let (factor, values) = (end[0] * weight, &end[from..][..WIDTH]);
            for j in 0..WIDTH {
                sums[j] = sums[j].minus_product(factor, values[j]);
            }
        }
    }
    row[from..][..WIDTH].copy_from_slice(&sums);
}

#[inline(always)]
pub fn subtract_multiple<S: Simd, T: Spread<S>>(
    target: &mut [Lanes<S>],
    factor: Lanes<S>,
    source: &[T],
) {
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

/// `dot` in four partial sums, so that each addition need not wait for the last.
#[inline(always)]
pub fn long_dot<S: Simd, T: Spread<S>>(simd: S, left: &[Lanes<S>], right: &[T]) -> Lanes<S> {
    let count = left.len().min(right.len());
    let mut partial = [Lanes::zero(simd); 4];
    let (left, left_rest) = left[..count].as_chunks::<4>();
    let (right, right_rest) = right[..count].as_chunks::<4>();
    for (left, right) in left.iter().zip(right) {
        for i in 0..4 {
            partial[i] = partial[i].plus_product(left[i], right[i]);
        }
    }
    for (&a, &b) in left_rest.iter().zip(right_rest) {
        partial[0] = partial[0].plus_product(a, b);
    }
    (partial[0] + partial[1]) + (partial[2] + partial[3])
}
