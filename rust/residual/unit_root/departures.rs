//! How far series are from the white-noise walks that simulated laws assume.
//!
//! Its plain twin is in `tests/unit_roots/test_kernel.py`.

use pulp::Simd;

use super::autoregression::total;
use crate::linalg::matrix::{long_dot, subtract_multiple};
use crate::runtime::isa::vectorized;
use crate::runtime::lanes::{Buffer, Lanes};

const LAGS: usize = 2;

pub struct Departures<S: Simd> {
    control: Buffer<Lanes<S>>,
    lagged: Buffer<Lanes<S>>,
    /// Of each series in turn.
    changes: Buffer<Lanes<S>>,
}

impl<S: Simd> Departures<S> {
    pub fn new(simd: S, (rows, series): (usize, usize)) -> Self {
        Self {
            control: Lanes::zeros(simd, rows - 1),
            lagged: Lanes::zeros(simd, LAGS * (rows - 1)),
            changes: Lanes::zeros(simd, series * (rows - 1)),
        }
    }

    /// Of the changes beside the lagged `errors`: a portmanteau statistic of their own lags, and
    /// the largest standardised CUSUM of their whitened squares.
    pub fn measure(&mut self, levels: &[Lanes<S>], errors: &[Lanes<S>]) -> [Lanes<S>; 2] {
        let (simd, rows) = (errors[0].simd, errors.len() - 1);
        let (zero, control) = (Lanes::zero(simd), &mut self.control[..]);
        vectorized!(simd, {
            control.copy_from_slice(&errors[..rows]);
            centre(control);
            normalise(control);
            let mut portmanteau = zero;
            for (series, changes) in levels.chunks(rows + 1).zip(self.changes.chunks_mut(rows)) {
                for (pair, change) in series.windows(2).zip(&mut *changes) {
                    *change = pair[1] - pair[0];
                }
                centre(changes);
                normalise(changes);
                for (lag, lagged) in (1..).zip(self.lagged.chunks_mut(rows)) {
                    lagged[..lag].fill(zero);
                    lagged[lag..].copy_from_slice(&changes[..rows - lag]);
                    centre(lagged);
                    subtract_multiple(lagged, long_dot(simd, lagged, control), control);
                }
                subtract_multiple(changes, long_dot(simd, changes, control), control);
                for scores in self.lagged.chunks_mut(rows) {
                    for (score, &change) in scores.iter_mut().zip(&*changes) {
                        *score = *score * change;
                    }
                    let sum = total(scores);
                    portmanteau += sum * sum / (long_dot(simd, scores, scores) + 1e-300);
                }
            }
            [portmanteau, largest_cusum(&mut self.changes, control)]
        })
    }
}

#[inline(always)]
fn largest_cusum<S: Simd>(changes: &mut [Lanes<S>], squares: &mut [Lanes<S>]) -> Lanes<S> {
    let (simd, rows) = (squares[0].simd, squares.len());
    squares.fill(Lanes::zero(simd));
    for series in 0..changes.len() / rows {
        let (direction, later) = changes[series * rows..].split_at_mut(rows);
        normalise(direction);
        for other in later.chunks_mut(rows) {
            subtract_multiple(other, long_dot(simd, other, direction), direction);
        }
        for (square, &value) in squares.iter_mut().zip(&*direction) {
            *square = square.plus_product(value, value);
        }
    }
    centre(squares);
    let (mut sum, mut excursion) = (Lanes::zero(simd), Lanes::zero(simd));
    for &square in &*squares {
        sum += square;
        excursion = excursion.max(sum.abs());
    }
    excursion / (long_dot(simd, squares, squares) + 1e-300).sqrt()
}

#[inline(always)]
fn centre<S: Simd>(values: &mut [Lanes<S>]) {
    let mean = total(values) / values.len() as f64;
    for value in values {
        *value -= mean;
    }
}

/// To length one. It returns the squares that there were.
#[inline(always)]
pub fn normalise<S: Simd>(values: &mut [Lanes<S>]) -> Lanes<S> {
    let squares = long_dot(values[0].simd, values, values);
    let scale = (squares + 1e-300).sqrt().recip();
    for value in values {
        *value = *value * scale;
    }
    squares
}
