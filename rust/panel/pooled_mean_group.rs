//! Pesaran, Shin and Smith's (1999) back-substitution, which climbs to a peak of the likelihood of
//! Δy = φ_i (y_{t-1} − θ′x_t) + ε with a variance for each unit.

use nalgebra::{DMatrix, DVector};

use crate::error::{Result, require};

const MOST_STEPS: usize = 10_000;
/// Of θ, for regressors that are scaled like y.
const TOLERANCE: f64 = 1e-10;

/// By unit, the sums of products of (x_t, y_{t-1}, Δy_t) net of the short-run terms, and the rows.
pub struct Moments<'a> {
    pub sums: &'a [f64],
    pub rows: &'a [f64],
}

impl Moments<'_> {
    /// The peak that `start` leads to, or None if the steps do not settle.
    pub fn climb(&self, start: &[f64]) -> Result<Option<Vec<f64>>> {
        let consistent = self.sums.len() == self.rows.len() * (start.len() + 2).pow(2);
        require(consistent && !start.is_empty(), "the units' moments are inconsistent")?;
        let mut theta = DVector::from_column_slice(start);
        for _ in 0..MOST_STEPS {
            let Some(next) = self.step(theta.as_slice()) else { break };
            if (&next - &theta).norm() <= TOLERANCE * (1.0 + next.norm()) {
                return Ok(Some(next.as_slice().to_vec()));
            }
            theta = next;
        }
        Ok(None)
    }

    /// Each unit's φ and variance given θ, and then θ given those.
    fn step(&self, theta: &[f64]) -> Option<DVector<f64>> {
        let (count, size) = (theta.len(), theta.len() + 2);
        let (level, change) = (count, count + 1);
        let (mut left, mut right) = (DMatrix::<f64>::zeros(count, count), DVector::zeros(count));
        for (sums, rows) in self.sums.chunks_exact(size * size).zip(self.rows) {
            let product = |i: usize, j: usize| sums[i * size + j];
            let with_error = |i: usize| {
                product(i, level) - (0..count).map(|j| product(i, j) * theta[j]).sum::<f64>()
            };
            let squares =
                with_error(level) - (0..count).map(|j| with_error(j) * theta[j]).sum::<f64>();
            let speed = with_error(change) / squares;
            let weight = speed * rows / (product(change, change) - speed * with_error(change));
            for i in 0..count {
                right[i] += weight * (speed * product(i, level) - product(i, change));
                for j in 0..count {
                    left[(i, j)] += weight * speed * product(i, j);
                }
            }
        }
        Some(left.cholesky()?.solve(&right))
    }
}
