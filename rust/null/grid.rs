//! The grid sampler: the definition's sums in one pass over a random walk that is never stored.

use nalgebra::DMatrix;
use pulp::Simd;

use super::integrals::{Integrals, add_gram};
use super::terms::Term;
use crate::error::{Error, Result};
use crate::linalg::products::{BLOCK, Column};
use crate::runtime::isa::vectorized;
use crate::runtime::lanes::Lanes;
use crate::runtime::pool::Run;
use crate::runtime::random::{LaneStreams, normals};

/// The deterministic terms are tabulated up to 16 MB, and evaluated afresh beyond that.
const TABULATED_COLUMNS: usize = (16 << 20) / size_of::<Column<f64>>();

pub struct Grid {
    steps: usize,
    terms: Vec<Term>,
    breaks: Vec<f64>,
    table: Vec<Column<f64>>,
}

impl Grid {
    /// The grid, and ∫ff′ of its terms.
    pub fn new(
        steps: usize,
        terms: &[Term],
        breaks: &[f64],
        run: &Run,
    ) -> Result<(Self, DMatrix<f64>)> {
        let mut grid =
            Self { steps, terms: terms.to_vec(), breaks: breaks.to_vec(), table: Vec::new() };
        let mut gram = DMatrix::zeros(terms.len(), terms.len());
        let mut columns = vec![[0.0; BLOCK]; terms.len()];
        for block in 0..steps.div_ceil(BLOCK) {
            if run.stopped() {
                return Err(Error::Cancelled);
            }
            grid.evaluate(block, &mut columns);
            add_gram(&mut gram, &columns);
            if grid.table.len() + columns.len() <= TABULATED_COLUMNS {
                grid.table.extend(&columns);
            }
        }
        Ok((grid, gram))
    }

    /// f(t/T)/√T over one block, and zero past the last step.
    fn evaluate(&self, block: usize, columns: &mut [Column<f64>]) {
        let scale = (self.steps as f64).sqrt().recip();
        for offset in 0..BLOCK {
            let t = block * BLOCK + offset + 1;
            let u = t as f64 / self.steps as f64;
            let regime = self.breaks.partition_point(|&fraction| fraction < u);
            for (column, term) in columns.iter_mut().zip(&self.terms) {
                column[offset] = if t <= self.steps { term.at(u, regime) * scale } else { 0.0 };
            }
        }
    }

    /// With standard normals ξ, the coordinates of dB are ξ_t and those of B are Σ_{s<t} ξ_s/T.
    pub fn integrate<S: Simd>(
        &self,
        streams: &mut LaneStreams<S>,
        path: &mut Integrals<S>,
        run: &Run,
    ) {
        let (simd, dim, count) = (path.simd, path.dim, self.terms.len());
        let step = (self.steps as f64).recip();
        let mut position = Lanes::zeros(simd, dim);
        let mut untabulated = vec![[0.0; BLOCK]; count];
        vectorized!(simd, {
            for block in 0..self.steps.div_ceil(BLOCK) {
                if run.stopped() {
                    return;
                }
                let (levels, increments) = path.block.split_at_mut(dim);
                for (i, position) in position.iter_mut().enumerate() {
                    streams.fill_ahead(increments, i);
                    let (levels, increments, mut level) =
                        (&mut levels[i], &increments[i], *position);
                    for t in 0..BLOCK {
                        (levels[t], level) = (level, level.plus_product(increments[t], step));
                    }
                    *position = level;
                }
                let remaining = self.steps - block * BLOCK;
                if remaining < BLOCK {
                    for column in &mut *path.block {
                        column[remaining..].fill(Lanes::zero(simd));
                    }
                }
                match self.table.get(block * count..(block + 1) * count) {
                    Some(terms) => path.add_block(terms),
                    None => {
                        self.evaluate(block, &mut untabulated);
                        path.add_block(&untabulated);
                    }
                }
            }
        })
    }
}

/// The increments, of variance 1/T, that the grid sampler draws for one replication.
pub fn increments(seed: u64, index: u64, dim: usize, steps: usize) -> DMatrix<f64> {
    let values = normals(pulp::Scalar, seed, index, dim * steps.next_multiple_of(BLOCK));
    DMatrix::from_fn(dim, steps, |i, t| {
        values[(t / BLOCK * dim + i) * BLOCK + t % BLOCK] / (steps as f64).sqrt()
    })
}
