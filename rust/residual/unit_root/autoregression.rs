//! The regression of Δu_t on terms, its own lags and u_{t-1}, with one series in each lane.
//!
//! Row t explains u_{t+1} − u_t. The variables are the terms, the lags, the changes of any further
//! series, Δu and the level, in that order.

use nalgebra::DMatrix;
use pulp::Simd;

use crate::linalg::matrix::{Matrix, long_dot};
use crate::linalg::products::{BLOCK, Column, add_upper, zero_columns};
use crate::runtime::isa::vectorized;
use crate::runtime::lanes::{Buffer, Lanes, Spread};

/// A regressor is left out when less than this share of its squares is its own.
const DEPENDENT: f64 = 1e-11;
/// No row's variance counts as less than this share of the mean.
const QUIETEST: f64 = 0.01;

/// Sums of products, from which regressors are partialled out in their order.
struct Regression<S: Simd> {
    sums: Matrix<S>,
    /// The diagonal before any was.
    sizes: Buffer<Lanes<S>>,
    freedom: Lanes<S>,
    /// The smallest share of a random variable's squares that was its own.
    least_share: Lanes<S>,
}

impl<S: Simd> Regression<S> {
    #[inline(always)]
    fn resize(&mut self, size: usize) {
        (self.sums.rows, self.sums.columns) = (size, size);
    }

    #[inline(always)]
    fn begin(&mut self, rows: usize) {
        for i in 0..self.sums.rows {
            self.sizes[i] = self.sums[i][i];
        }
        self.freedom = ((rows - 1) as f64).spread(self.freedom.simd);
    }

    #[inline(always)]
    fn begin_from(&mut self, sums: &Matrix<S>, rows: usize) {
        self.resize(sums.rows);
        self.sums.entries.copy_from_slice(&sums.entries);
        self.begin(rows);
    }

    /// The terms have length one over the whole sample. A dummy may have none over these rows.
    #[inline(always)]
    fn remove_terms(&mut self, count: usize) {
        for term in 0..count {
            self.remove_above(term, DEPENDENT.spread(self.freedom.simd));
        }
    }

    #[inline(always)]
    fn remove_above(&mut self, variable: usize, floor: Lanes<S>) {
        let own = self.sums[variable][variable];
        self.freedom -= own.above(floor).select(1.0, 0.0);
        self.sums.eliminate(variable, own.above(floor).select(own.recip(), 0.0));
    }

    #[inline(always)]
    fn remove(&mut self, variable: usize) {
        self.note_share(self.sums[variable][variable], variable);
        self.remove_above(variable, self.sizes[variable] * DEPENDENT);
    }

    /// Each lane removes its own number of the `longest` lags, which start at `first`.
    #[inline(always)]
    fn remove_lags(&mut self, first: usize, longest: usize, lags: Lanes<S>) {
        for lag in 0..longest.min(lags.largest() as usize) {
            let floor = self.sizes[first + lag] * DEPENDENT;
            self.remove_above(first + lag, lags.above(lag as f64).select(floor, f64::INFINITY));
        }
    }

    #[inline(always)]
    fn note_share(&mut self, own: Lanes<S>, variable: usize) {
        self.least_share = self.least_share.min(own / (self.sizes[variable] + 1e-300));
    }

    /// The level's t-ratio, and the sum of squared residuals.
    #[inline(always)]
    fn fit_level(&mut self) -> (Lanes<S>, Lanes<S>) {
        let (change, level) = (self.sums.rows - 2, self.sums.rows - 1);
        let (cross, squares) = (self.sums[change][level], self.sums[level][level]);
        let misfit = self.sums[change][change] - cross * cross / squares;
        self.note_share(squares, level);
        self.note_share(misfit, change);
        (cross * (self.freedom / (squares * misfit)).sqrt(), misfit)
    }
}

pub struct Autoregression<S: Simd> {
    longest: usize,
    /// Of each series in turn.
    changes: Buffer<Lanes<S>>,
    weights: Buffer<Lanes<S>>,
    running_sums: Buffer<Lanes<S>>,
    block: Buffer<Column<Lanes<S>>>,
    /// The weighted sums of products over the rows that the longest lag leaves.
    common: Matrix<S>,
    regression: Regression<S>,
}

impl<S: Simd> Autoregression<S> {
    pub fn new(simd: S, (rows, series): (usize, usize), terms: usize, longest: usize) -> Self {
        let (size, zero) = (terms + longest + series + 1, Lanes::zero(simd));
        Self {
            longest,
            changes: Lanes::zeros(simd, (rows - 1) * series),
            weights: Lanes::zeros(simd, rows - 1 - longest),
            running_sums: Lanes::zeros(simd, 3 * rows),
            block: zero_columns(simd, size),
            common: Matrix::zeros(simd, size, size),
            regression: Regression {
                sums: Matrix::zeros(simd, size, size),
                sizes: Lanes::zeros(simd, size),
                freedom: zero,
                least_share: zero,
            },
        }
    }

    /// Of the regressions since `load`: how far they were from losing their digits.
    pub fn least_share(&self) -> Lanes<S> {
        self.regression.least_share
    }

    /// Forgets the regressions since `least_share` gave this.
    pub fn restore_share(&mut self, share: Lanes<S>) {
        self.regression.least_share = share;
    }

    #[inline(always)]
    pub fn load(&mut self, data: &[Lanes<S>], rows: usize) {
        for (levels, changes) in data.chunks(rows).zip(self.changes.chunks_mut(rows - 1)) {
            for (pair, change) in levels.windows(2).zip(changes) {
                *change = pair[1] - pair[0];
            }
        }
        self.regression.least_share = 1.0.spread(data[0].simd);
    }

    /// One over each row's deviation. Its variance is a moving average of the squared changes, as
    /// in `cointegra.calibration.lags.row_weights`, mixed with `own_share` of its own square.
    #[inline(always)]
    fn weigh_rows(&mut self, own_share: f64) {
        let (rows, zero) = (self.weights.len(), Lanes::zero(self.weights[0].simd));
        let (changes, variances) = (&self.changes[self.longest..][..rows], &mut self.weights[..]);
        let mean = total(changes) / rows as f64;
        for (variance, &change) in variances.iter_mut().zip(changes) {
            *variance = (change - mean) * (change - mean);
        }
        let own_scale = (total(variances) + 1e-300).recip() * (own_share * rows as f64);
        let reach = (((rows as f64).powf(0.6) / 2.0).round_ties_even() as usize).min(rows - 1);
        let sums = &mut self.running_sums[..rows + 2 * reach + 1];
        for _ in 0..3 {
            let (before, after) = (&variances[..reach], &variances[rows - reach..]);
            let mut sum = zero;
            for (t, &variance) in before.iter().rev().enumerate() {
                sum += variance;
                sums[1 + t] = sum;
            }
            for (running, &variance) in sums[1 + reach..].iter_mut().zip(&*variances) {
                sum += variance;
                *running = sum;
            }
            for (t, &variance) in after.iter().rev().enumerate() {
                sum += variance;
                sums[1 + reach + rows + t] = sum;
            }
            for (variance, window) in variances.iter_mut().zip(sums.windows(2 * reach + 2)) {
                *variance = window[2 * reach + 1] - window[0];
            }
        }
        let scale = (total(variances) + 1e-300).recip() * rows as f64;
        for (weight, &change) in variances.iter_mut().zip(changes) {
            let own = (change - mean) * (change - mean) * own_scale;
            *weight =
                own.plus_product((*weight * scale).max(QUIETEST), 1.0 - own_share).sqrt().recip();
        }
    }

    /// The weighted sums of products that the lag search and `spread_statistics` read.
    pub fn measure_weighted(&mut self, u: &[Lanes<S>], terms: &DMatrix<f64>, own_share: f64) {
        let (simd, n, longest) = (u[0].simd, u.len(), self.longest);
        vectorized!(simd, {
            self.weigh_rows(own_share);
            self.common.clear(simd);
            let (own, others) = self.changes.split_at(n - 1);
            for (weights, t) in self.weights.chunks(BLOCK).zip((longest..).step_by(BLOCK)) {
                let (fixed, random) = self.block.split_at_mut(terms.ncols());
                for (column, term) in fixed.iter_mut().zip(terms.as_slice().chunks(n)) {
                    weigh(column, weights, &term[t + 1..]);
                }
                let (lags, rest) = random.split_at_mut(longest);
                for (lag, column) in lags.iter_mut().enumerate() {
                    weigh(column, weights, &own[t - 1 - lag..]);
                }
                let (further, last) = rest.split_at_mut(rest.len() - 2);
                for (column, other) in further.iter_mut().zip(others.chunks(n - 1)) {
                    weigh(column, weights, &other[t..]);
                }
                weigh(&mut last[0], weights, &own[t..]);
                weigh(&mut last[1], weights, &u[t..]);
                add_upper(simd, &mut self.common, &self.block);
            }
        })
    }

    /// The lags that minimise N log SSR + `penalty` × lags.
    pub fn choose_lags(&mut self, terms: usize, penalty: f64) -> Lanes<S> {
        let (simd, rows) = (self.weights[0].simd, self.weights.len());
        let (regression, hurdle) = (&mut self.regression, (-penalty / rows as f64).exp());
        vectorized!(simd, {
            regression.begin_from(&self.common, rows);
            regression.remove_terms(terms);
            let (mut to_beat, mut chosen) = (regression.fit_level().1, Lanes::zero(simd));
            for lag in 0..self.longest {
                regression.remove(terms + lag);
                let misfit = regression.fit_level().1;
                to_beat = to_beat * hurdle;
                chosen = misfit.below(to_beat).select((lag + 1) as f64, chosen);
                to_beat = to_beat.min(misfit);
            }
            chosen
        })
    }

    /// The unweighted t-ratio on all the rows that `lags` leaves, beside the first `count` of the
    /// orthonormal `terms`. The lags are in falling order here.
    pub fn t_ratio(
        &mut self,
        u: &[Lanes<S>],
        (terms, count): (&DMatrix<f64>, usize),
        lags: usize,
    ) -> Lanes<S> {
        let (simd, n, regression) = (u[0].simd, u.len(), &mut self.regression);
        let (rows, change, level) = (n - 1 - lags, count + lags, count + lags + 1);
        let (changes, levels) = (&self.changes[..n - 1], &u[lags..n - 1]);
        regression.resize(level + 1);
        vectorized!(simd, {
            let sums = &mut regression.sums;
            for i in 0..count {
                let term = &terms.as_slice()[i * n..][lags + 1..n];
                for j in i..count {
                    let skipped = terms.view((0, i), (lags + 1, 1));
                    let lost = skipped.dot(&terms.view((0, j), (lags + 1, 1)));
                    sums[i][j] = (f64::from(i == j) - lost).spread(simd);
                }
                for start in 0..=lags {
                    sums[i][count + start] = long_dot(simd, &changes[start..], term);
                }
                sums[i][level] = long_dot(simd, levels, term);
            }
            for start in 0..=lags {
                sums[count][count + start] = long_dot(simd, &changes[..rows], &changes[start..]);
                sums[count + start][level] = long_dot(simd, levels, &changes[start..]);
            }
            // Taking both factors a lag later moves the window of rows on by one.
            for i in 0..lags {
                for j in i..lags {
                    sums[count + i + 1][count + j + 1] = sums[count + i][count + j]
                        .minus_product(changes[i], changes[j])
                        .plus_product(changes[rows + i], changes[rows + j]);
                }
            }
            sums[level][level] = long_dot(simd, levels, levels);
            regression.begin(rows);
            regression.remove_terms(count);
            for lag in count..change {
                regression.remove(lag);
            }
            regression.fit_level().0
        })
    }

    /// From the weighted sums: the t-ratio beside the terms and without them, and the root of the
    /// Wald statistic that no series responds to the level, with the first one's sign.
    pub fn spread_statistics(&mut self, terms: usize, lags: Lanes<S>) -> [Lanes<S>; 3] {
        let (regression, rows) = (&mut self.regression, self.weights.len());
        let level = self.common.rows - 1;
        vectorized!(lags.simd, {
            regression.begin_from(&self.common, rows);
            regression.remove_lags(terms, self.longest, lags);
            let without_terms = regression.fit_level().0;

            regression.begin_from(&self.common, rows);
            regression.remove_terms(terms);
            regression.remove_lags(terms, self.longest, lags);
            let (t_ratio, freedom) = (regression.fit_level().0, regression.freedom);
            let before = regression.sums[level][level];
            for change in terms + self.longest..level {
                regression.remove(change);
            }
            let root = ((before / regression.sums[level][level] - 1.0).max(0.0) * freedom).sqrt();
            [t_ratio, without_terms, t_ratio.below(0.0).select(-root, root)]
        })
    }
}

#[inline(always)]
fn weigh<S: Simd, T: Spread<S>>(column: &mut Column<Lanes<S>>, weights: &[Lanes<S>], values: &[T]) {
    for ((entry, &weight), &value) in column.iter_mut().zip(weights).zip(values) {
        *entry = weight * value;
    }
    column[weights.len()..].fill(Lanes::zero(weights[0].simd));
}

#[inline(always)]
pub fn total<S: Simd>(values: &[Lanes<S>]) -> Lanes<S> {
    let mut partial = [Lanes::zero(values[0].simd); 4];
    let (groups, rest) = values.as_chunks::<4>();
    for group in groups {
        for i in 0..4 {
            partial[i] += group[i];
        }
    }
    for &value in rest {
        partial[0] += value;
    }
    (partial[0] + partial[1]) + (partial[2] + partial[3])
}
