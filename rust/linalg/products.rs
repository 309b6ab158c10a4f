//! Sums of products over time, a block of steps at once, in register tiles.

use pulp::Simd;

use super::matrix::Matrix;
use crate::runtime::isa::vectorized;
use crate::runtime::lanes::{Buffer, Lanes, Spread, buffer};

/// Steps in a block: 24 columns of AVX2 vectors then fit the first-level cache. The order of
/// the draws depends on it, so it is the same for every instruction set.
pub const BLOCK: usize = 32;

/// One variable over one block of steps.
pub type Column<T> = [T; BLOCK];

pub fn zero_columns<S: Simd>(simd: S, count: usize) -> Buffer<Column<Lanes<S>>> {
    buffer([Lanes::zero(simd); BLOCK], count)
}

/// sums[i][j] += Σ_t columns[i][t]·columns[j][t] for j ≥ i. Entries below the diagonal are
/// left in no particular state.
pub fn add_upper<S: Simd>(simd: S, sums: &mut Matrix<S>, columns: &[Column<Lanes<S>>]) {
    let rows = &columns[..sums.rows];
    vectorized!(simd, add_products(simd, sums, rows, columns, true))
}

/// sums[i][j] += Σ_t fixed[i][t]·columns[j][t], where `fixed` is the same in every lane.
pub fn add_fixed<S: Simd>(
    simd: S,
    sums: &mut Matrix<S>,
    fixed: &[Column<f64>],
    columns: &[Column<Lanes<S>>],
) {
    vectorized!(simd, add_products(simd, sums, fixed, columns, false))
}

/// `add_upper` for the products of `left` with other columns.
pub fn add_upper_cross<S: Simd>(
    simd: S,
    sums: &mut Matrix<S>,
    left: &[Column<Lanes<S>>],
    right: &[Column<Lanes<S>>],
) {
    vectorized!(simd, add_products(simd, sums, left, right, true))
}

/// A tile's sums and operands must stay in registers: sixteen hold 3 × 4, and thirty-two 4 × 6.
#[inline(always)]
fn add_products<S: Simd, T: Spread<S>>(
    simd: S,
    sums: &mut Matrix<S>,
    left: &[Column<T>],
    right: &[Column<Lanes<S>>],
    upper_only: bool,
) {
    let mut row = 0;
    while row < left.len() {
        let first = if upper_only { row } else { 0 };
        row += match left.len() - row {
            4 | 7.. if const { S::REGISTER_COUNT >= 32 } => {
                add_strip::<S, T, 4>(simd, sums, left, right, row, first)
            }
            1 => add_strip::<S, T, 1>(simd, sums, left, right, row, first),
            2 | 4 => add_strip::<S, T, 2>(simd, sums, left, right, row, first),
            _ => add_strip::<S, T, 3>(simd, sums, left, right, row, first),
        };
    }
}

#[inline(always)]
fn add_strip<S: Simd, T: Spread<S>, const ROWS: usize>(
    simd: S,
    sums: &mut Matrix<S>,
    left: &[Column<T>],
    right: &[Column<Lanes<S>>],
    row: usize,
    mut column: usize,
) -> usize {
    while column < right.len() {
        // Narrow tiles wait on their own sums, so the widths avoid a remainder of one.
        column += match right.len() - column {
            6 | 9 | 10 | 12.. if const { S::REGISTER_COUNT >= 32 } => {
                add_tile::<S, T, ROWS, 6>(simd, sums, left, right, row, column)
            }
            1 => add_tile::<S, T, ROWS, 1>(simd, sums, left, right, row, column),
            2 => add_tile::<S, T, ROWS, 2>(simd, sums, left, right, row, column),
            3 | 5 | 6 | 9 => add_tile::<S, T, ROWS, 3>(simd, sums, left, right, row, column),
            _ => add_tile::<S, T, ROWS, 4>(simd, sums, left, right, row, column),
        };
    }
    ROWS
}

#[inline(always)]
fn add_tile<S: Simd, T: Spread<S>, const ROWS: usize, const COLUMNS: usize>(
    simd: S,
    sums: &mut Matrix<S>,
    left: &[Column<T>],
    right: &[Column<Lanes<S>>],
    row: usize,
    column: usize,
) -> usize {
    let (left, right) = (&left[row..][..ROWS], &right[column..][..COLUMNS]);
    let mut tile = [[Lanes::zero(simd); COLUMNS]; ROWS];
    // Unrolled, this loop would have its loads hoisted, and the sums would spill to memory.
    for t in 0..std::hint::black_box(BLOCK).min(BLOCK) {
        for j in 0..COLUMNS {
            for i in 0..ROWS {
                tile[i][j] = tile[i][j].plus_product(left[i][t], right[j][t]);
            }
        }
    }
    for i in 0..ROWS {
        let target = &mut sums[row + i][column..][..COLUMNS];
        for j in 0..COLUMNS {
            target[j] += tile[i][j];
        }
    }
    COLUMNS
}
