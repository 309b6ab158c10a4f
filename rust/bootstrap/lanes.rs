//! Bootstrap replications across threads and vector lanes.

use pulp::Simd;

use super::model::NullModel;
use super::plain;
use crate::error::{Result, require};
use crate::linalg::basis::Basis;
use crate::linalg::eigen::EigenSolver;
use crate::linalg::matrix::{Matrix, dot, reduce_row};
use crate::linalg::products::{BLOCK, Column, add_fixed, add_upper, zero_columns};
use crate::runtime::isa::{vectorized, with_simd};
use crate::runtime::lanes::{Buffer, Lanes, Spread};
use crate::runtime::pool::Run;
use crate::runtime::random::Stream;

/// A pivot below this share of its diagonal entry has too few digits left.
const TRUSTED_SHARE: f64 = 1e-8;
/// Replications handed to a thread at once; a multiple of every lane count.
const BATCH: usize = 8;
/// Equations advanced together, which share each load of the state.
const EQUATIONS: usize = 6;

/// Fills each row of `draws` with the trace and max-eigenvalue statistics of one replication,
/// or with NaN where it failed.
pub fn replicate(model: &NullModel, draws: &mut [[f64; 2]], run: &Run) -> Result<()> {
    model.validate()?;
    let tables = Tables::new(model)?;
    with_simd!(run.isa, simd => {
        let tasks = draws.chunks_mut(BATCH).zip((0..).step_by(BATCH));
        let new_worker = || Worker::new(simd, model, &tables);
        run.share(tasks, new_worker, |worker, (draws, first)| worker.fill(draws, first, run)).map(drop)
    })
}

/// The model's arrays in the order in which the kernel reads them.
struct Tables {
    /// By block: an orthonormal basis of the unrestricted and then the restricted columns.
    deterministic: Vec<Vec<Column<f64>>>,
    /// By group of equations and then by entry of the state.
    coefficients: Vec<[f64; EQUATIONS]>,
    /// By row.
    drift: Vec<f64>,
    residuals: Vec<f64>,
}

impl Tables {
    fn new(model: &NullModel) -> Result<Self> {
        let (rows, p) = model.residuals.shape();
        let columns = model.unrestricted.column_iter().chain(model.restricted.column_iter());
        let basis: Basis = columns.map(|column| column.into_owned()).collect();
        require(
            basis.vectors.len() == model.unrestricted.ncols() + model.restricted.ncols(),
            "the deterministic columns are collinear",
        )?;
        let block = |start: usize| {
            let part = |vector: &nalgebra::DVector<f64>| {
                std::array::from_fn(|t| *vector.get(start + t).unwrap_or(&0.0))
            };
            basis.vectors.iter().map(part).collect()
        };
        let mut coefficients = Vec::new();
        for group in (0..p).step_by(EQUATIONS) {
            for column in model.coefficients.column_iter() {
                coefficients.push(std::array::from_fn(|i| *column.get(group + i).unwrap_or(&0.0)));
            }
        }
        Ok(Self {
            deterministic: (0..rows).step_by(BLOCK).map(block).collect(),
            coefficients,
            drift: model.drift.transpose().data.into(),
            residuals: model.residuals.transpose().data.into(),
        })
    }
}

struct Worker<'a, S: Simd> {
    simd: S,
    model: &'a NullModel,
    tables: &'a Tables,
    /// The series over one block: the state s_t, then ΔX_t.
    block: Buffer<Column<Lanes<S>>>,
    state: Buffer<Lanes<S>>,
    /// The block's sums of products with itself, and with the deterministic columns.
    stochastic: Matrix<S>,
    deterministic: Matrix<S>,
    /// The moments of [lagged differences, restricted terms, levels, ΔX], given the rest of Z2.
    moments: Matrix<S>,
    /// Their LDL′ factor as far as the regressors go, and one over its diagonal.
    factor: Matrix<S>,
    inverses: Buffer<Lanes<S>>,
    /// [Σ | C], where Σ is the residual moment matrix and CC′ is what Z1 explains.
    split: Matrix<S>,
    explained: Matrix<S>,
    solver: EigenSolver<S>,
    floors: Buffer<Lanes<S>>,
}

impl<'a, S: Simd> Worker<'a, S> {
    fn new(simd: S, model: &'a NullModel, tables: &'a Tables) -> Self {
        let (p, restricted) = (model.residuals.ncols(), model.restricted.ncols());
        let width = model.start.len() + p;
        Self {
            simd,
            model,
            tables,
            block: zero_columns(simd, width),
            state: Lanes::zeros(simd, width - p),
            stochastic: Matrix::zeros(simd, width, width),
            deterministic: Matrix::zeros(simd, model.unrestricted.ncols() + restricted, width),
            moments: Matrix::zeros(simd, width + restricted, width + restricted),
            factor: Matrix::zeros(simd, width + restricted, width + restricted),
            inverses: Lanes::zeros(simd, width + restricted),
            split: Matrix::zeros(simd, p, 2 * p + restricted),
            explained: Matrix::zeros(simd, p, p),
            solver: EigenSolver::new(simd, p),
            floors: Lanes::zeros(simd, width + restricted),
        }
    }

    fn fill(&mut self, draws: &mut [[f64; 2]], first: u64, run: &Run) {
        let model = self.model;
        for (draws, first) in draws.chunks_mut(S::F64_LANES).zip((first..).step_by(S::F64_LANES)) {
            let mut streams: Vec<_> =
                (first..).take(S::F64_LANES).map(|index| model.stream(index)).collect();
            vectorized!(self.simd, self.accumulate(&mut streams, run));
            let trusted = vectorized!(self.simd, self.reduce());
            let odds = self.solver.spectrum(&self.explained, self.explained.rows);
            for (lane, draw) in draws.iter_mut().enumerate() {
                *draw = if trusted.as_slice()[lane] > 0.0 || run.stopped() {
                    model.statistics(odds.iter().map(|value| value.as_slice()[lane].ln_1p()))
                } else {
                    plain::replicate(model, first + lane as u64).unwrap_or([f64::NAN; 2])
                };
            }
            run.advance(draws.len());
        }
    }

    /// Rebuilds the series a block at a time and sums their products.
    #[inline(always)]
    fn accumulate(&mut self, streams: &mut [Stream], run: &Run) {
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
            let changes = &mut self.block[self.state.len()..];
            for (lane, stream) in streams.iter_mut().enumerate() {
                for t in 0..steps {
                    let (row, sign) = self.model.shock(stream, start + t);
                    for (change, residual) in
                        changes.iter_mut().zip(&self.tables.residuals[row * p..])
                    {
                        change[t].as_mut_slice()[lane] = sign * residual;
                    }
                }
            }
            for t in 0..steps {
                self.advance(t, &self.tables.drift[(start + t) * p..][..p]);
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

    /// Turns the shock at step `t` of the block into ΔX_t, and moves the state on.
    #[inline(always)]
    fn advance(&mut self, t: usize, drift: &[f64]) {
        let (p, size) = (drift.len(), self.state.len());
        let (states, changes) = self.block.split_at_mut(size);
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
        for (column, &value) in states.iter_mut().zip(&*self.state) {
            column[t] = value;
        }
        let (lags, levels) = self.state.split_at_mut(size - p);
        for (level, change) in levels.iter_mut().zip(&*changes) {
            *level += change[t];
        }
        for (lag, source) in lags.iter_mut().zip(changes.iter().chain(&*states)) {
            *lag = source[t];
        }
    }

    /// Fills `moments`, and `floors` with the least that each pivot may be.
    #[inline(always)]
    fn assemble(&mut self) {
        let (free, restricted) = (self.model.unrestricted.ncols(), self.model.restricted.ncols());
        let (width, lagged) = (self.stochastic.rows, self.state.len() - self.explained.rows);
        let after = lagged + restricted;
        for i in 0..width {
            self.floors[if i < lagged { i } else { i + restricted }] =
                self.stochastic[i][i] * TRUSTED_SHARE;
        }
        for term in 0..free {
            self.stochastic.downdate(0, &self.deterministic[term], &self.deterministic[term]);
        }
        for i in 0..lagged {
            self.moments[i][i..lagged].copy_from_slice(&self.stochastic[i][i..lagged]);
            for term in 0..restricted {
                self.moments[i][lagged + term] = self.deterministic[free + term][i];
            }
            self.moments[i][after..].copy_from_slice(&self.stochastic[i][lagged..]);
        }
        for term in 0..restricted {
            let row = &mut self.moments[lagged + term];
            row[lagged..after].fill(Lanes::zero(self.simd));
            row[lagged + term] += 1.0;
            row[after..].copy_from_slice(&self.deterministic[free + term][lagged..]);
            self.floors[lagged + term] = TRUSTED_SHARE.spread(self.simd);
        }
        for i in lagged..width {
            self.moments[i + restricted][i + restricted..]
                .copy_from_slice(&self.stochastic[i][i..]);
        }
    }

    /// Leaves in `explained` a matrix with eigenvalues λ/(1 − λ); returns 1 in the sound lanes.
    #[inline(always)]
    fn reduce(&mut self) -> Lanes<S> {
        self.assemble();
        let p = self.explained.rows;
        let (lagged, regressors) = (self.state.len() - p, self.moments.rows - p);
        let mut trusted = 1.0.spread(self.simd);
        let size = self.moments.rows;
        for i in 0..size {
            let (done, rest) = self.factor.entries.split_at_mut(i * size);
            let (row, pivots) = (&mut rest[i..size], &self.inverses[..i.min(regressors)]);
            reduce_row(row, &self.moments[i][i..], [(done, pivots)], size);
            if i >= regressors {
                self.split[i - regressors][i - regressors..p].copy_from_slice(row);
                continue;
            }
            trusted = row[0].above(self.floors[i]).select(trusted, 0.0);
            self.inverses[i] = row[0].recip();
            if i >= lagged {
                let scale = self.inverses[i].sqrt();
                for j in 0..p {
                    self.split[j][p + i - lagged] = row[regressors - i + j] * scale;
                }
            }
        }
        for i in 0..p {
            trusted = self.split[i][i].above(self.floors[regressors + i]).select(trusted, 0.0);
            let inverse = self.split[i][i].recip();
            self.split.eliminate(i, inverse);
            let scale = inverse.sqrt();
            for entry in &mut self.split[i][p..] {
                *entry = *entry * scale;
            }
            for j in 0..=i {
                self.explained[j][i] = dot(self.simd, &self.split[j][p..], &self.split[i][p..]);
            }
        }
        trusted
    }
}
