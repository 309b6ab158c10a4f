//! A replication's two-break search, which computes only the candidates that could be a minimum.
//!
//! Every candidate gets a lower bound on each statistic, in single precision. The exact kernel then
//! takes them in the order of their bounds, until none is below the lowest statistic. The minima
//! are thus the full search's, unless a lag choice at the winner turns on the sixth digit.

use pulp::Simd;

use super::bounds::Regression;
use super::minima::Minima;
use super::options::{LagRule, LongRunVariance, Model, USUAL_MAX_LAG as P};
use super::prefix::{LaneEdge, Shape};
use super::regimes::Regime;
use super::search::{Problem, Worker, consecutive};
use super::sides::{Describer, FORMS, Side, width};
use super::singles::Singles;
use crate::runtime::isa::vectorized;
use crate::runtime::lanes::{Buffer, Lanes, Spread, buffer};
use crate::runtime::pool::Run;

/// A sum of squares keeps three digits while it is above this share of its terms' size. Below
/// it, the candidate has no bound.
const TRUSTED_SHARE: f32 = 1e-4;

/// Whether the options are those that the bounds are written for: the defaults, with any lag rule.
pub fn applies(problem: &Problem) -> bool {
    let options = &problem.sample.options;
    (options.breaks, options.model, options.max_lag) == (2, Model::Regime, P)
        && options.variance == LongRunVariance::ShortRun
        && options.lag_rule != LagRule::Fixed
        && problem.prefix.shape.prefix_lags == P + 1
}

pub fn minima<S: Simd>(simd: S, problem: &Problem, run: &Run) -> Minima {
    let mut sieve = Sieve::new(simd, problem);
    match problem.prefix.shape.variables {
        3 => vectorized!(simd, sieve.search(Shape::usual(3), run)),
        variables => vectorized!(simd, sieve.search(Shape::usual(variables), run)),
    }
}

struct Sieve<'a, S: Simd> {
    simd: S,
    problem: &'a Problem,
    /// One for each part of a vector of last breaks.
    workers: Vec<Worker<'a, S>>,
    describer: Describer<S>,
    first_sides: Vec<f32>,
    last_sides: Buffer<Singles<S>>,
    /// The largest coefficient of the forms so far.
    scale: f64,
    /// By first break: the middle regime's θ, with its squared residuals in y's place, and θ′θ.
    fits: Buffer<Singles<S>>,
    /// By first break: the bounds on ADF, Zt and Za.
    bounds: Buffer<[Singles<S>; 3]>,
    regression: Regression<S>,
}

impl<'a, S: Simd> Sieve<'a, S> {
    fn new(simd: S, problem: &'a Problem) -> Self {
        let (shape, zero) = (problem.prefix.shape, Singles::of(simd, 0.0));
        let (firsts, n) = (problem.candidates.first.clone().count(), problem.sample.n);
        let new_worker = |_| Worker::new(simd, problem, Minima::new(0, 0..0));
        let rule = problem.sample.options.lag_rule;
        Self {
            simd,
            problem,
            workers: (0..Singles::<S>::PARTS).map(new_worker).collect(),
            describer: Describer::new(simd, shape),
            first_sides: vec![0.0; firsts.next_multiple_of(S::F64_LANES) * width(shape)],
            last_sides: buffer(zero, width(shape)),
            scale: 0.0,
            fits: buffer(zero, firsts * (shape.variables + 1)),
            bounds: buffer([zero; 3], firsts),
            regression: Regression::new(simd, shape, n, rule),
        }
    }

    #[inline(always)]
    fn search(&mut self, shape: Shape, run: &Run) -> Minima {
        let (simd, candidates) = (self.simd, &self.problem.candidates);
        self.describe_firsts(shape);
        let mut minima = Minima::new(0, 0..0);
        for top in candidates.last.clone().rev().step_by(S::F32_LANES) {
            let bottom = (top + 1).saturating_sub(S::F32_LANES).max(*candidates.last.start());
            let lasts = [0, 1].map(|part| consecutive(simd, bottom + part * S::F64_LANES, top));
            let count = self.problem.firsts((top as f64).spread(simd)).len();
            for part in 0..Singles::<S>::PARTS {
                self.workers[part].scan(lasts[part], 0..0, run);
                self.describe_lasts(shape, part);
                self.fit_middle(shape, part, lasts[part], count);
            }
            self.bound(shape, lasts, count);
            for statistic in 0..3 {
                while let Some((position, part)) =
                    self.most_promising(statistic, count, minima.best[statistic].0)
                {
                    let (worker, first) =
                        (&mut self.workers[part], candidates.first.start() + position);
                    worker.scan(lasts[part], first..first + 1, run);
                    minima.merge(&worker.minima);
                    for bound in &mut self.bounds[position] {
                        bound.set_part(part, f64::INFINITY.spread(simd));
                    }
                }
            }
            if run.stopped() {
                break;
            }
        }
        minima
    }

    #[inline(always)]
    fn describe_firsts(&mut self, shape: Shape) {
        let Problem { candidates, prefix, first_regimes, .. } = self.problem;
        let (simd, width) = (self.simd, width(shape));
        let (mut regime, mut opening) = (Regime::new(simd, shape), LaneEdge::new(simd, shape));
        let blocks = self.first_sides.chunks_exact_mut(S::F64_LANES * width);
        for (block, from) in blocks.zip(candidates.first.clone().step_by(S::F64_LANES)) {
            for lane in 0..S::F64_LANES {
                let first = (from + lane).min(*candidates.first.end());
                opening.set(shape, lane, prefix.opening(shape, first));
                regime.set_lane(shape, lane, &first_regimes[first]);
            }
            let row = self.describer.describe(shape, Side::First, &regime, opening.view(shape));
            self.scale = self.scale.max(largest(&row[FORMS..]));
            for (lane, side) in block.chunks_exact_mut(width).enumerate() {
                for (entry, value) in side.iter_mut().zip(row) {
                    *entry = value.as_slice()[lane] as f32;
                }
            }
        }
    }

    #[inline(always)]
    fn describe_lasts(&mut self, shape: Shape, part: usize) {
        let Worker { regimes, closing, .. } = &self.workers[part];
        let row = self.describer.describe(shape, Side::Last, &regimes[2], closing.view(shape));
        self.scale = self.scale.max(largest(&row[FORMS..]));
        for (entry, &value) in self.last_sides.iter_mut().zip(row) {
            entry.set_part(part, value);
        }
    }

    /// In double precision, since sums of levels cancel.
    #[inline(always)]
    fn fit_middle(&mut self, shape: Shape, part: usize, last: Lanes<S>, count: usize) {
        let (Problem { candidates, prefix, .. }, q) = (self.problem, shape.variables);
        let Worker { regimes: [_, middle, _], closing, .. } = &mut self.workers[part];
        let closing = closing.view(shape);
        for (fit, first) in
            self.fits.chunks_exact_mut(q + 1).zip(candidates.first.clone()).take(count)
        {
            let opening = prefix.opening(shape, first);
            middle.fit(prefix, shape, ((first as f64).spread(self.simd), opening), (last, closing));
            // The residuals are orthogonal to the regressors, so Σu² = Σuy.
            let mut twice = Lanes::zero(self.simd);
            for (a, &theta) in middle.theta[..q].iter().enumerate() {
                let pair = shape.pair_with_y(a);
                let sum = closing.sums[pair] - opening.sums[pair];
                twice = twice.plus_product(theta, if a == q - 1 { sum + sum } else { sum });
                fit[a].set_part(part, if a == q - 1 { twice * 0.5 } else { theta });
            }
            fit[q].set_part(part, middle.size);
        }
    }

    #[inline(always)]
    fn bound(&mut self, shape: Shape, lasts: [Lanes<S>; 2], count: usize) {
        let (simd, candidates, width) = (self.simd, &self.problem.candidates, width(shape));
        let mut last = Singles::of(simd, 0.0);
        for part in 0..Singles::<S>::PARTS {
            last.set_part(part, lasts[part]);
        }
        let floor = Singles::of(simd, TRUSTED_SHARE * self.scale as f32);
        let inputs =
            self.first_sides.chunks_exact(width).zip(self.fits.chunks_exact(shape.variables + 1));
        for (position, ((first_side, fit), bounds)) in
            inputs.zip(&mut self.bounds[..count]).enumerate()
        {
            let sides = (first_side, &self.last_sides[..width]);
            let found = self.regression.bounds(shape, sides, fit, floor);
            let earliest =
                Singles::of(simd, (candidates.first.start() + position + candidates.gap) as f32);
            for (bound, value) in bounds.iter_mut().zip(found) {
                *bound = last.if_below(earliest, Singles::of(simd, f32::INFINITY), value);
            }
        }
    }

    /// The position and the part with the lowest bound, if that is below `to_beat`.
    #[inline(always)]
    fn most_promising(
        &self,
        statistic: usize,
        count: usize,
        to_beat: f64,
    ) -> Option<(usize, usize)> {
        let (mut lowest, mut at) =
            (Singles::of(self.simd, f32::INFINITY), Singles::of(self.simd, 0.0));
        let (mut position, one) = (at, Singles::of(self.simd, 1.0));
        for bounds in &self.bounds[..count] {
            at = bounds[statistic].if_below(lowest, position, at);
            (lowest, position) = (lowest.min(bounds[statistic]), position + one);
        }
        let lowest = lowest.as_slice();
        let lane = (0..lowest.len()).min_by(|&a, &b| lowest[a].total_cmp(&lowest[b]))?;
        let found = (at.as_slice()[lane] as usize, lane / S::F64_LANES);
        (f64::from(lowest[lane]) < to_beat).then_some(found)
    }
}

#[inline(always)]
fn largest<S: Simd>(values: &[Lanes<S>]) -> f64 {
    let mut largest = Lanes::zero(values[0].simd);
    for value in values {
        largest = largest.max(value.abs());
    }
    largest.largest()
}
