//! Bootstrap replications across threads and vector lanes.

use nalgebra::DMatrix;
use pulp::Simd;

use super::model::{NullModel, Shocks, Terms};
use super::readings::{Reader, Reading};
use crate::calibration::{Draws, in_lanes};
use crate::error::{Result, require, require_memory};
use crate::linalg::basis::Basis;
use crate::linalg::matrix::{Matrix, subtract_multiple};
use crate::linalg::products::{BLOCK, Column, add_fixed, add_upper, zero_columns};
use crate::runtime::isa::{vectorized, with_simd};
use crate::runtime::lanes::{Buffer, Lanes, Spread};
use crate::runtime::pool::Run;
use crate::runtime::random::{LaneStreams, words_of};

/// A pivot below this share of its diagonal entry has too few digits left.
const TRUSTED_SHARE: f64 = 1e-8;
/// Equations advanced together, which share each load of the state.
const EQUATIONS: usize = 6;

/// Fills a row of `draws` for each replication: the reading with each set of terms in turn, or
/// NaN where it failed.
pub fn replicate(model: &NullModel, reading: &Reading, draws: &mut [f64], run: &Run) -> Result<()> {
    model.validate()?;
    require(reading.fits(model), "the reading does not fit the model")?;
    let width: usize = model.terms.iter().map(|terms| reading.width(model, terms)).sum();
    let size = model.variables(&model.terms[model.terms.len() - 1]);
    let matrices = (2 + 5 * model.terms.len()) * size * size;
    require_memory(8 * matrices * run.threads + 4 * model.residuals.nrows() * size)?;
    let tables = Tables::new(model)?;
    let draws = Draws { values: draws, width };
    with_simd!(run.isa, simd => replicate_with(simd, model, reading, &tables, draws, run))
}

fn replicate_with<S: Simd>(
    simd: S,
    model: &NullModel,
    reading: &Reading,
    tables: &Tables,
    draws: Draws,
    run: &Run,
) -> Result<()> {
    let (width, new_worker) = (draws.width, || Worker::new(simd, model, reading, tables));
    in_lanes::<S, _>(draws, run, new_worker, |worker, first, rows| {
        worker.fill(rows, width, first, run);
        Ok(())
    })
}

/// The model's arrays in the order in which the kernel reads them.
struct Tables {
    /// By block: an orthonormal basis of the last set of terms.
    deterministic: Vec<Vec<Column<f64>>>,
    /// For each set of terms, its own orthonormal columns as combinations of that basis.
    rotations: Vec<DMatrix<f64>>,
    /// By group of equations and then by entry of the state.
    coefficients: Vec<[f64; EQUATIONS]>,
    /// By row.
    drift: Vec<f64>,
    residuals: Vec<f64>,
}

fn orthonormal(Terms { unrestricted, restricted }: &Terms) -> Result<Basis> {
    let columns = unrestricted.column_iter().chain(restricted.column_iter());
    let basis: Basis = columns.map(|column| column.into_owned()).collect();
    let complete = basis.vectors.len() == unrestricted.ncols() + restricted.ncols();
    require(complete, "the deterministic columns are collinear").map(|()| basis)
}

impl Tables {
    fn new(model: &NullModel) -> Result<Self> {
        let (rows, p) = model.residuals.shape();
        let bases = model.terms.iter().map(orthonormal).collect::<Result<Vec<_>>>()?;
        let all = &bases[bases.len() - 1].vectors;
        let rotation = |Basis { vectors }: &Basis| {
            DMatrix::from_fn(vectors.len(), all.len(), |i, j| vectors[i].dot(&all[j]))
        };
        let block = |start: usize| {
            let part = |vector: &nalgebra::DVector<f64>| {
                std::array::from_fn(|t| *vector.get(start + t).unwrap_or(&0.0))
            };
            all.iter().map(part).collect()
        };
        let mut coefficients = Vec::new();
        for group in (0..p).step_by(EQUATIONS) {
            for column in model.coefficients.column_iter() {
                coefficients.push(std::array::from_fn(|i| *column.get(group + i).unwrap_or(&0.0)));
            }
        }
        Ok(Self {
            deterministic: (0..rows).step_by(BLOCK).map(block).collect(),
            rotations: bases.iter().map(rotation).collect(),
            coefficients,
            drift: model.drift.transpose().data.into(),
            residuals: model.residuals.transpose().data.into(),
        })
    }
}

struct Worker<'a, S: Simd> {
    simd: S,
    model: &'a NullModel,
    reading: &'a Reading,
    tables: &'a Tables,
    /// The regression's series over one block: lagged differences, levels and ΔX_t.
    block: Buffer<Column<Lanes<S>>>,
    state: Buffer<Lanes<S>>,
    /// The row of the residuals that each lane drew last.
    sources: S::u64s,
    /// The block's sums of products with itself, and with the deterministic columns.
    stochastic: Matrix<S>,
    deterministic: Matrix<S>,
    /// Its sums of products with one set of terms, in the order of the moments' variables.
    rotated: Buffer<Lanes<S>>,
    readers: Vec<Reader<'a, S>>,
}

impl<'a, S: Simd> Worker<'a, S> {
    fn new(simd: S, model: &'a NullModel, reading: &'a Reading, tables: &'a Tables) -> Self {
        let width = model.lagged + 2 * model.residuals.ncols();
        let terms = tables.deterministic[0].len();
        Self {
            simd,
            model,
            reading,
            tables,
            block: zero_columns(simd, width),
            state: Lanes::zeros(simd, model.start.len()),
            sources: simd.splat_u64s(0),
            stochastic: Matrix::zeros(simd, width, width),
            deterministic: Matrix::zeros(simd, terms, width),
            rotated: Lanes::zeros(simd, width + terms),
            readers: model
                .terms
                .iter()
                .map(|terms| Reader::new(simd, model, terms, reading))
                .collect(),
        }
    }

    fn fill(&mut self, draws: &mut [f64], width: usize, first: u64, run: &Run) {
        let streams = LaneStreams::new(self.simd, self.model.seed, self.model.stream(first));
        vectorized!(self.simd, self.accumulate(streams, run));
        let mut start = 0;
        for set in 0..self.readers.len() {
            vectorized!(self.simd, self.assemble(set));
            let reader = &mut self.readers[set];
            let end = start + self.reading.width(self.model, reader.terms);
            reader.read(draws.chunks_mut(width).map(|row| &mut row[start..end]), first, run);
            start = end;
        }
    }

    /// Rebuilds the series a block at a time and sums their products.
    #[inline(always)]
    fn accumulate(&mut self, mut streams: LaneStreams<S>, run: &Run) {
        let (simd, (rows, p)) = (self.simd, self.model.residuals.shape());
        self.stochastic.clear(simd);
        self.deterministic.clear(simd);
        for (entry, value) in self.state.iter_mut().zip(&self.model.start) {
            *entry = value.spread(simd);
        }
        for (start, deterministic) in (0..rows).step_by(BLOCK).zip(&self.tables.deterministic) {
            if run.stopped() {
                return;
            }
            let steps = (rows - start).min(BLOCK);
            self.draw_shocks(&mut streams, start, steps);
            for t in 0..steps {
                self.advance(t, &self.tables.drift[(start + t) * p..][..p]);
            }
            if let Some(weights) = self.model.weights.get(start..start + steps) {
                for column in &mut *self.block {
                    for (value, &weight) in column.iter_mut().zip(weights) {
                        *value = *value * weight;
                    }
                }
            }
            if steps < BLOCK {
                for column in &mut *self.block {
                    column[steps..].fill(Lanes::zero(simd));
                }
            }
            add_upper(simd, &mut self.stochastic, &self.block);
            add_fixed(simd, &mut self.deterministic, deterministic, &self.block);
        }
    }

    #[inline(always)]
    fn draw_shocks(&mut self, streams: &mut LaneStreams<S>, start: usize, steps: usize) {
        let ((rows, p), residuals) = (self.model.residuals.shape(), &self.tables.residuals);
        let changes = &mut self.block[self.model.lagged + p..];
        match self.model.shocks {
            Shocks::Gaussian => streams.fill_normals(changes.as_flattened_mut()),
            Shocks::Wild => {
                for t in 0..steps {
                    let signs = streams.signs();
                    for (change, &residual) in changes.iter_mut().zip(&residuals[(start + t) * p..])
                    {
                        change[t] = signs * residual;
                    }
                }
            }
            Shocks::Resampled | Shocks::Blocks(_) => {
                let length =
                    if let Shocks::Blocks(length) = self.model.shocks { length } else { 1 };
                for t in 0..steps {
                    if (start + t).is_multiple_of(length) {
                        self.sources = streams.indices(rows);
                    } else {
                        for row in words_of(&mut self.sources) {
                            *row = if *row + 1 == rows as u64 { 0 } else { *row + 1 };
                        }
                    }
                    for (lane, &mut row) in words_of(&mut self.sources).iter_mut().enumerate() {
                        for (change, &residual) in
                            changes.iter_mut().zip(&residuals[row as usize * p..])
                        {
                            change[t].as_mut_slice()[lane] = residual;
                        }
                    }
                }
            }
        }
    }

    /// Turns the shock at step `t` of the block into ΔX_t, and moves the state on.
    #[inline(always)]
    fn advance(&mut self, t: usize, drift: &[f64]) {
        let (p, size, lagged) = (drift.len(), self.state.len(), self.model.lagged);
        let (regressors, changes) = self.block.split_at_mut(lagged + p);
        for (group, coefficients) in self.tables.coefficients.chunks_exact(size).enumerate() {
            let mut sums = [Lanes::zero(self.simd); EQUATIONS];
            for (&value, coefficients) in self.state.iter().zip(coefficients) {
                for i in 0..EQUATIONS {
                    sums[i] = sums[i].plus_product(value, coefficients[i]);
                }
            }
            for (i, sum) in (group * EQUATIONS..p).zip(sums) {
                changes[i][t] += sum + drift[i];
            }
        }
        let (lags, levels) = self.state.split_at_mut(size - p);
        for j in 0..lagged {
            regressors[j][t] = lags[j];
        }
        for i in 0..p {
            regressors[lagged + i][t] = levels[i];
            levels[i] += changes[i][t];
            let mut newer = changes[i][t];
            for lag in lags.iter_mut().skip(i).step_by(p) {
                std::mem::swap(lag, &mut newer);
            }
        }
    }

    /// Fills one reader's moments and floors.
    #[inline(always)]
    fn assemble(&mut self, set: usize) {
        let (simd, lagged, width) = (self.simd, self.model.lagged, self.stochastic.rows);
        let Reader { moments, floors, terms, .. } = &mut self.readers[set];
        let (free, after) = (terms.unrestricted.ncols(), lagged + terms.restricted.ncols());
        moments.clear(simd);
        for i in 0..width {
            let row = if i < lagged { i } else { i - lagged + after };
            for j in i..width {
                moments[row][if j < lagged { j } else { j - lagged + after }] =
                    self.stochastic[i][j];
            }
            floors[row] = self.stochastic[i][i] * TRUSTED_SHARE;
        }
        let rotated = &mut self.rotated[..moments.rows];
        for (term, weights) in self.tables.rotations[set].row_iter().enumerate() {
            rotated.fill(Lanes::zero(simd));
            for (source, &weight) in weights.iter().enumerate() {
                if weight.abs() > 1e-14 {
                    let (early, late) = self.deterministic[source].split_at(lagged);
                    subtract_multiple(&mut rotated[..lagged], (-weight).spread(simd), early);
                    subtract_multiple(&mut rotated[after..], (-weight).spread(simd), late);
                }
            }
            if term < free {
                moments.downdate(rotated, 1.0);
                continue;
            }
            let row = lagged + term - free;
            for i in 0..lagged {
                moments[i][row] = rotated[i];
            }
            moments[row][row] = 1.0.spread(simd);
            moments[row][after..].copy_from_slice(&rotated[after..]);
            floors[row] = TRUSTED_SHARE.spread(simd);
        }
    }
}
