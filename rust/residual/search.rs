//! The search over candidates: the last break runs across the lanes, the first in a loop.

use std::collections::BTreeMap;
use std::ops::Range;

use nalgebra::DMatrix;
use pulp::Simd;

use super::adf::Adf;
use super::direct;
use super::minima::Minima;
use super::moments::Moments;
use super::options::{Candidate, Candidates, Model, Options, TRUSTED_SHARE};
use super::phillips::Phillips;
use super::prefix::{LaneEdge, Prefix, Shape};
use super::regimes::{Regime, fit_level_shifts, residual};
use super::sample::Sample;
use super::sieve;
use crate::error::{Result, require};
use crate::runtime::isa::{vectorized, with_simd};
use crate::runtime::lanes::{Buffer, Lanes, Spread};
use crate::runtime::pool::Run;

#[derive(Debug, Clone, PartialEq)]
pub struct Winner {
    /// −∞ for an exact fit.
    pub value: f64,
    pub candidate: Candidate,
    /// The ADF lag at this candidate.
    pub lag: usize,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Outcome {
    /// For ADF, Zt and Za.
    pub winners: [Winner; 3],
    /// By the first break and by the last: each statistic's minimum over the other break, for
    /// 0 to n rows before the break, and ∞ where there is no candidate.
    pub profiles: [Vec<[f64; 3]>; 2],
}

/// Minimises the three statistics over the candidates. `data` holds y and then the regressors.
pub fn search(data: &DMatrix<f64>, options: Options, run: &Run) -> Result<Outcome> {
    with_simd!(run.isa, simd => search_with(simd, data, options, run))
}

fn search_with<S: Simd>(
    simd: S,
    data: &DMatrix<f64>,
    options: Options,
    run: &Run,
) -> Result<Outcome> {
    let mut problem = Problem::new(simd, data, options, run)?;
    let mut minima = Minima::new(*problem.candidates.first.end() + 1, 0..problem.sample.n + 1);
    problem.each_window(|problem, lasts| {
        let firsts = minima.profiles[0].len();
        let workers = run.share(
            blocks(simd, &lasts),
            || Worker::new(simd, problem, Minima::new(firsts, lasts.clone())),
            |worker, last| {
                worker.scan(last, problem.firsts(last), run);
                run.advance(S::F64_LANES);
            },
        )?;
        workers.iter().for_each(|worker| minima.merge(&worker.minima));
        Ok(())
    })?;
    minima.profiles[0].resize(problem.sample.n + 1, [f64::INFINITY; 3]);
    let mut winners = minima.best.map(|(value, candidate)| Winner { value, candidate, lag: 0 });
    require(
        winners.iter().all(|winner| winner.candidate.last > 0),
        "the residuals follow an exact recursion, so the statistics are not defined",
    )?;
    // The statistics often share their winner, and these few fits are not worth a thread.
    let mut refitted = BTreeMap::new();
    for (statistic, winner) in winners.iter_mut().enumerate() {
        let Candidate { first, last } = winner.candidate;
        let evaluate = || direct::evaluate(&problem.sample, winner.candidate);
        let evaluation = refitted.entry((first, last)).or_insert_with(evaluate);
        (winner.value, winner.lag) = (evaluation.statistics[statistic], evaluation.lag);
    }
    Ok(Outcome { winners, profiles: minima.profiles })
}

/// The three minima on one thread, as the null simulation needs them.
pub fn minima<S: Simd>(
    simd: S,
    data: &DMatrix<f64>,
    options: Options,
    run: &Run,
) -> Result<[f64; 3]> {
    let mut problem = Problem::new(simd, data, options, run)?;
    let mut minima = Minima::new(0, 0..0);
    if sieve::applies(&problem) {
        minima = sieve::minima(simd, &problem, run);
    } else {
        problem.each_window(|problem, lasts| {
            let mut worker = Worker::new(simd, problem, Minima::new(0, 0..0));
            blocks(simd, &lasts).for_each(|last| worker.scan(last, problem.firsts(last), run));
            minima.merge(&worker.minima);
            Ok(())
        })?;
    }
    Ok(minima.best.map(|(value, _)| value))
}

pub struct Problem {
    pub sample: Sample,
    pub candidates: Candidates,
    pub prefix: Prefix,
    /// In the regime-shift model, the fitted first regime for each first break.
    pub first_regimes: Vec<Vec<f64>>,
}

impl Problem {
    fn new<S: Simd>(simd: S, data: &DMatrix<f64>, options: Options, run: &Run) -> Result<Self> {
        let candidates = options.candidates(data.nrows())?;
        let sample = Sample::new(data, options)?;
        let prefix = Prefix::new(&sample, &candidates, run)?;
        let mut problem = Self { sample, candidates, prefix, first_regimes: Vec::new() };
        if options.breaks == 2 && options.model == Model::Regime {
            problem.first_regimes = vectorized!(simd, problem.fit_first_regimes(simd));
        }
        Ok(problem)
    }

    #[inline(always)]
    fn fit_first_regimes<S: Simd>(&self, simd: S) -> Vec<Vec<f64>> {
        let (prefix, shape) = (&self.prefix, self.prefix.shape);
        let (mut regime, mut closing) = (Regime::new(simd, shape), LaneEdge::new(simd, shape));
        let mut records = vec![Vec::new(); *self.candidates.first.start()];
        for block in self.candidates.first.clone().step_by(S::F64_LANES) {
            let ends = consecutive(simd, block, *self.candidates.first.end());
            for (lane, &end) in ends.as_slice().iter().enumerate() {
                closing.set(shape, lane, prefix.closing(shape, end as usize));
            }
            let opening = prefix.opening(shape, 0);
            regime.fit(prefix, shape, (Lanes::zero(simd), opening), (ends, closing.view(shape)));
            regime.measure(shape, opening, closing.view(shape));
            let fields = regime.fields(shape).map(|field| &*field).concat();
            for lane in 0..S::F64_LANES {
                records.push(fields.iter().map(|value| value.as_slice()[lane]).collect());
            }
        }
        records
    }

    /// The first breaks that go with any of these last ones.
    pub fn firsts<S: Simd>(&self, last: Lanes<S>) -> Range<usize> {
        let Candidates { first, gap, .. } = &self.candidates;
        *first.start()..(last.largest() as usize - gap).min(*first.end()) + 1
    }

    /// Calls `scan` with the last breaks whose prefix sums are at hand, until all have been.
    fn each_window(
        &mut self,
        mut scan: impl FnMut(&Self, Range<usize>) -> Result<()>,
    ) -> Result<()> {
        let (from, to, window) =
            (*self.candidates.last.start(), self.candidates.last.end() + 1, self.prefix.window);
        for start in (0..to).step_by(window) {
            if start > 0 {
                self.prefix.slide();
            }
            if from < start + window {
                scan(self, from.max(start)..to.min(start + window))?;
            }
        }
        Ok(())
    }
}

/// The last breaks, a vector at a time; those with most candidates come first.
fn blocks<S: Simd>(
    simd: S,
    lasts: &Range<usize>,
) -> impl Iterator<Item = Lanes<S>> + Send + use<S> {
    let to = lasts.end - 1;
    lasts.clone().step_by(S::F64_LANES).rev().map(move |from| consecutive(simd, from, to))
}

/// from, from + 1, …, repeating `to` in the lanes that would pass it.
pub fn consecutive<S: Simd>(simd: S, from: usize, to: usize) -> Lanes<S> {
    let mut values = Lanes::zero(simd);
    for (lane, value) in values.as_mut_slice().iter_mut().enumerate() {
        *value = (from + lane).min(to) as f64;
    }
    values
}

pub struct Worker<'a, S: Simd> {
    simd: S,
    problem: &'a Problem,
    pub minima: Minima,
    /// The last breaks that the worker has turned to, and their two sides.
    last: Lanes<S>,
    pub closing: LaneEdge<S>,
    opening: LaneEdge<S>,
    pub regimes: [Regime<S>; 3],
    residuals: Buffer<Lanes<S>>,
    moments: Moments<S>,
    adf: Adf<S>,
    phillips: Phillips<S>,
}

impl<'a, S: Simd> Worker<'a, S> {
    pub fn new(simd: S, problem: &'a Problem, minima: Minima) -> Self {
        let (n, shape, options) = (problem.sample.n, problem.prefix.shape, &problem.sample.options);
        Self {
            simd,
            problem,
            minima,
            last: Lanes::zero(simd),
            closing: LaneEdge::new(simd, shape),
            opening: LaneEdge::new(simd, shape),
            regimes: std::array::from_fn(|_| Regime::new(simd, shape)),
            residuals: Lanes::zeros(simd, if shape.prefix_lags == 0 { n } else { 0 }),
            moments: Moments::new(simd, shape.lags),
            adf: Adf::new(simd, n, options.max_lag, options.lag_rule),
            phillips: Phillips::new(simd, n, shape.lags, options.variance),
        }
    }

    /// The candidates that pair these last breaks with these first ones.
    pub fn scan(&mut self, last: Lanes<S>, firsts: Range<usize>, run: &Run) {
        let shape = self.problem.prefix.shape;
        if shape == Shape::usual(3) {
            vectorized!(self.simd, self.scan_shaped(Shape::usual(3), last, firsts, run))
        } else if shape == Shape::usual(4) {
            vectorized!(self.simd, self.scan_shaped(Shape::usual(4), last, firsts, run))
        } else if shape == Shape::usual(shape.variables) {
            vectorized!(
                self.simd,
                self.scan_shaped(Shape::usual(shape.variables), last, firsts, run)
            )
        } else {
            vectorized!(self.simd, self.scan_shaped(shape, last, firsts, run))
        }
    }

    #[inline(always)]
    fn turn_to(&mut self, shape: Shape, last: Lanes<S>) {
        let Problem { sample, prefix, .. } = self.problem;
        let (simd, n) = (self.simd, sample.n);
        self.last = last;
        for (lane, &rows) in last.as_slice().iter().enumerate() {
            self.closing.set(shape, lane, prefix.closing(shape, rows as usize));
            self.opening.set(shape, lane, prefix.opening(shape, rows as usize));
        }
        if sample.options.model == Model::Regime {
            let (opening, closing) = (self.opening.view(shape), prefix.closing(shape, n));
            self.regimes[2].fit(prefix, shape, (last, opening), ((n as f64).spread(simd), closing));
            self.regimes[2].measure(shape, opening, closing);
        }
    }

    #[inline(always)]
    fn scan_shaped(&mut self, shape: Shape, last: Lanes<S>, firsts: Range<usize>, run: &Run) {
        let Problem { sample, candidates, .. } = self.problem;
        let (simd, n) = (self.simd, sample.n);
        if self.last.as_slice() != last.as_slice() {
            self.turn_to(shape, last);
        }
        let mut best = [(f64::INFINITY.spread(simd), Lanes::zero(simd)); 3];
        for first in firsts {
            if run.stopped() {
                return;
            }
            self.fit(shape, first, last);
            let (adf, smallest) = self.adf.statistic(&self.moments, &[]);
            let ([zt, za], long_run) = self.phillips.statistics(&self.moments);
            let mut statistics = [adf, zt, za];

            let size = self.regimes[0].size + self.regimes[1].size + self.regimes[2].size;
            let floor = size * (TRUSTED_SHARE * n as f64);
            let allowed = last.above((first + candidates.gap) as f64 - 0.5);
            let doubtful =
                smallest.above(floor).select(long_run.above(floor).select(0.0, 1.0), 1.0);
            let doubtful = allowed.select(doubtful, 0.0);
            if doubtful.above(0.0).any() {
                self.recompute(&mut statistics, doubtful, first, last);
            }
            for (statistic, (lowest, at)) in best.iter_mut().enumerate() {
                let values = allowed.select(statistics[statistic], f64::INFINITY);
                let better = values.below(*lowest);
                (*lowest, *at) = (better.select(values, *lowest), better.select(first as f64, *at));
                if !self.minima.profiles[0].is_empty() {
                    self.minima.note(0, first, statistic, values.smallest());
                }
            }
        }
        for (statistic, (lowest, at)) in best.iter().enumerate() {
            for lane in 0..S::F64_LANES {
                let candidate = Candidate {
                    first: at.as_slice()[lane] as usize,
                    last: last.as_slice()[lane] as usize,
                };
                self.minima.offer(statistic, lowest.as_slice()[lane], candidate);
            }
        }
    }

    /// Fits the break regressions and leaves their residuals' moments in `self.moments`.
    #[inline(always)]
    fn fit(&mut self, shape: Shape, first: usize, last: Lanes<S>) {
        let Problem { sample, prefix, first_regimes, .. } = self.problem;
        let (opening, closing) = (prefix.opening(shape, first), self.closing.view(shape));
        if sample.options.model == Model::Regime {
            if first > 0 {
                let mut record = &first_regimes[first][..];
                for field in self.regimes[0].fields(shape) {
                    let values;
                    (values, record) = record.split_at(field.len());
                    for (entry, value) in field.iter_mut().zip(values) {
                        *entry = value.spread(self.simd);
                    }
                }
            }
            self.regimes[1].fit(
                prefix,
                shape,
                ((first as f64).spread(self.simd), opening),
                (last, closing),
            );
        } else {
            fit_level_shifts(&mut self.regimes, shape, sample.n, opening, closing);
            if first > 0 {
                self.regimes[0].measure(
                    shape,
                    prefix.opening(shape, 0),
                    prefix.closing(shape, first),
                );
            }
            self.regimes[2].measure(
                shape,
                self.opening.view(shape),
                prefix.closing(shape, sample.n),
            );
        }
        if shape.prefix_lags == 0 {
            return self.sum_residuals(shape, first, last);
        }
        self.regimes[1].measure(shape, opening, closing);
        let [before, between, after] = &self.regimes;
        if first > 0 {
            self.moments.join([&before.moments, &between.moments, &after.moments], shape.lags);
        } else {
            self.moments.join([&between.moments, &after.moments], shape.lags);
        }
    }

    #[inline(always)]
    fn sum_residuals(&mut self, shape: Shape, first: usize, last: Lanes<S>) {
        let [before, between, after] = &self.regimes;
        let rows = self.problem.prefix.z.chunks_exact(shape.variables);
        for (t, (u, z)) in self.residuals.iter_mut().zip(rows).enumerate() {
            *u = if t < first {
                residual(&before.theta, z)
            } else {
                last.above(t as f64).select(residual(&between.theta, z), residual(&after.theta, z))
            };
        }
        self.moments.measure(&self.residuals, shape.lags);
    }

    #[cold]
    fn recompute(
        &self,
        statistics: &mut [Lanes<S>; 3],
        doubtful: Lanes<S>,
        first: usize,
        last: Lanes<S>,
    ) {
        for lane in (0..S::F64_LANES).filter(|&lane| doubtful.as_slice()[lane] > 0.0) {
            let candidate = Candidate { first, last: last.as_slice()[lane] as usize };
            let values = direct::evaluate(&self.problem.sample, candidate).statistics;
            for (statistic, value) in statistics.iter_mut().zip(values) {
                statistic.as_mut_slice()[lane] = if value.is_nan() { f64::INFINITY } else { value };
            }
        }
    }
}
