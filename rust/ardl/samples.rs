//! Whole samples of an error-correction process, one in each lane.

use pulp::Simd;

use super::Samples;
use crate::bootstrap::Shocks;
use crate::linalg::products::{BLOCK, Column, zero_columns};
use crate::runtime::isa::vectorized;
use crate::runtime::lanes::{Buffer, Lanes, Spread};
use crate::runtime::random::LaneStreams;

/// One series after the other, y first. The first row has no change.
pub struct Sample<S: Simd> {
    pub rows: usize,
    pub levels: Buffer<Lanes<S>>,
    pub changes: Buffer<Lanes<S>>,
}

/// The coefficients of one equation that are not zero, each with its position.
struct Weights {
    /// In the rows of changes that precede the present one, oldest first.
    lags: Vec<(usize, f64)>,
    levels: Vec<(usize, f64)>,
}

pub struct Sampler<'a, S: Simd> {
    simd: S,
    samples: &'a Samples,
    equations: Vec<Weights>,
    /// The model's changes by row: those that it starts from, and then the drawn ones.
    path: Buffer<Lanes<S>>,
    level: Buffer<Lanes<S>>,
    normals: Buffer<Column<Lanes<S>>>,
    sample: Sample<S>,
}

impl<'a, S: Simd> Sampler<'a, S> {
    pub fn new(simd: S, samples: &'a Samples) -> Self {
        let (model, (rows, series)) = (&samples.model, samples.shape());
        let (drawn, p) = model.residuals.shape();
        let lagged = model.start.len() - p;
        let oldest_first = |entry: usize| lagged - p * (1 + entry / p) + entry % p;
        let weights = |i: usize| {
            let used = |&(_, weight): &(usize, f64)| weight != 0.0;
            let lags = (0..lagged).rev().map(|j| (oldest_first(j), model.coefficients[(i, j)]));
            let levels = (0..p).map(|j| (j, model.coefficients[(i, lagged + j)]));
            Weights { lags: lags.filter(used).collect(), levels: levels.filter(used).collect() }
        };
        let mut path = Lanes::zeros(simd, lagged + drawn * p);
        for (entry, value) in model.start[..lagged].iter().enumerate() {
            path[oldest_first(entry)] = value.spread(simd);
        }
        let room = || Lanes::zeros(simd, rows * series);
        Self {
            simd,
            samples,
            equations: (0..p).map(weights).collect(),
            path,
            level: Lanes::zeros(simd, p),
            normals: zero_columns(simd, p),
            sample: Sample { rows, levels: room(), changes: room() },
        }
    }

    /// The samples numbered from `first`.
    pub fn draw(&mut self, first: u64) -> &Sample<S> {
        let model = &self.samples.model;
        let streams = LaneStreams::new(self.simd, model.seed, model.stream(first));
        vectorized!(self.simd, self.follow_model(streams));
        vectorized!(self.simd, self.split_and_sum());
        &self.sample
    }

    #[inline(always)]
    fn follow_model(&mut self, mut streams: LaneStreams<S>) {
        let (simd, model) = (self.simd, &self.samples.model);
        let (rows, p) = model.residuals.shape();
        let lagged = model.start.len() - p;
        for (level, value) in self.level.iter_mut().zip(&model.start[lagged..]) {
            *level = value.spread(simd);
        }
        let gaussian = model.shocks == Shocks::Gaussian;
        for t in 0..rows {
            if gaussian && t % BLOCK == 0 {
                streams.fill_normals(self.normals.as_flattened_mut());
            }
            let signs = if gaussian { Lanes::zero(simd) } else { streams.signs() };
            let (past, now) = self.path[t * p..].split_at_mut(lagged);
            for (i, weights) in self.equations.iter().enumerate() {
                let mut change = self.normals[i][t % BLOCK] + model.drift[(t, i)];
                change = change.plus_product(signs, model.residuals[(t, i)]);
                for &(position, weight) in &weights.lags {
                    change = change.plus_product(past[position], weight);
                }
                for &(position, weight) in &weights.levels {
                    change = change.plus_product(self.level[position], weight);
                }
                now[i] = change;
            }
            for (level, &change) in self.level.iter_mut().zip(&*now) {
                *level += change;
            }
        }
    }

    #[inline(always)]
    fn split_and_sum(&mut self) {
        const WHOLE: &[(f64, f64)] = &[(f64::MIN, f64::MAX)];
        const RISES_AND_FALLS: &[(f64, f64)] = &[(0.0, f64::MAX), (f64::MIN, 0.0)];
        let (simd, Samples { model, history, split }) = (self.simd, self.samples);
        let (given, p) = history.shape();
        let (drawn, rows) = (&self.path[model.start.len() - p..], self.sample.rows);
        let mut column = 0;
        for (series, &split) in split.iter().enumerate() {
            for &(least, most) in if split { RISES_AND_FALLS } else { WHOLE } {
                let levels = &mut self.sample.levels[column * rows..][..rows];
                let changes = &mut self.sample.changes[column * rows..][..rows];
                levels[0] = if split { 0.0 } else { history[(0, series)] }.spread(simd);
                for t in 1..rows {
                    let change = if t < given {
                        (history[(t, series)] - history[(t - 1, series)]).spread(simd)
                    } else {
                        drawn[(t - given) * p + series]
                    };
                    changes[t] = change.max(least).min(most);
                    levels[t] = levels[t - 1] + changes[t];
                }
                column += 1;
            }
        }
    }
}
