//! The augmented Dickey-Fuller statistic from a residual's moments, with a lag for each lane.

use pulp::Simd;

use super::moments::Moments;
use super::options::{LagRule, USUAL_MAX_LAG};
use crate::linalg::matrix::{eliminate, reduce_row, subtract_multiple};
use crate::runtime::isa::vectorized;
use crate::runtime::lanes::{Buffer, Lanes, Spread};

/// A loop over 0..$count that is written out in full where `$usual` holds, so that the sizes in
/// its body are constants. The compiler finds these bodies too long to do so itself.
macro_rules! each_lag {
    ($usual:expr, $lag:ident in $count:expr, $body:block) => {
        if $usual {
            const { assert!($crate::residual::options::USUAL_MAX_LAG == 8) };
            each_lag!(@ $lag, $count, $body, 0 1 2 3 4 5 6 7);
        } else {
            for $lag in 0..$count $body
        }
    };
    (@ $lag:ident, $count:expr, $body:block, $($value:literal)*) => {
        $(let $lag: usize = $value; if $lag < $count $body)*
    };
}
pub(super) use each_lag;

/// The matrices order the variables Δu_{t-1}, …, Δu_{t-P}, u_{t-1}, Δu_t, with P = `max_lag`.
pub struct Adf<S: Simd> {
    n: Lanes<S>,
    lag_rule: LagRule,
    /// The lag of the latest statistic.
    pub lag: Lanes<S>,
    /// The factor by which each lag must shrink the sum of squared residuals to be worth having.
    hurdles: Buffer<Lanes<S>>,
    changes: Moments<S>,
    /// The sums of products over the common sample.
    common: Buffer<Lanes<S>>,
    /// Their LDL′ factor by rows, and one over its diagonal.
    factor: Buffer<Lanes<S>>,
    inverses: Buffer<Lanes<S>>,
    /// The rows before the common sample, and −1 in the lanes that can use them.
    early_rows: Buffer<Lanes<S>>,
    early_weights: Buffer<Lanes<S>>,
}

impl<S: Simd> Adf<S> {
    pub fn new(simd: S, n: usize, max_lag: usize, lag_rule: LagRule) -> Self {
        let size = max_lag + 2;
        let mut adf = Self {
            n: Lanes::zero(simd),
            lag_rule,
            lag: Lanes::zero(simd),
            hurdles: Lanes::zeros(simd, max_lag),
            changes: Moments::new(simd, max_lag),
            common: Lanes::zeros(simd, size * size),
            factor: Lanes::zeros(simd, size * size),
            inverses: Lanes::zeros(simd, max_lag),
            early_rows: Lanes::zeros(simd, size * size),
            early_weights: Lanes::zeros(simd, max_lag),
        };
        adf.set_lengths((n as f64).spread(simd));
        adf
    }

    /// The rows of each lane's series.
    pub fn set_lengths(&mut self, n: Lanes<S>) {
        let max_lag = self.hurdles.len();
        for (lane, &length) in n.as_slice().iter().enumerate() {
            if length == self.n.as_slice()[lane] {
                continue;
            }
            let rows = length as usize - 1 - max_lag;
            for (lag, hurdle) in (1..).zip(&mut *self.hurdles) {
                hurdle.as_mut_slice()[lane] = self.lag_rule.hurdle(rows, lag);
            }
        }
        self.n = n;
    }

    /// The statistic, and the smallest sum of squares that it rests on.
    ///
    /// With a fixed lag the regression may also hold orthonormal terms. `terms` then has a row
    /// for each: its sums of products with the variables.
    pub fn statistic(&mut self, u: &Moments<S>, terms: &[Lanes<S>]) -> (Lanes<S>, Lanes<S>) {
        let simd = u.sums[0].simd;
        match (self.lag_rule, self.inverses.len()) {
            (LagRule::Fixed, 1) => vectorized!(simd, self.at_fixed_lag(u, terms, 1)),
            (LagRule::Fixed, lag) => vectorized!(simd, self.at_fixed_lag(u, terms, lag)),
            (_, USUAL_MAX_LAG) => vectorized!(simd, self.statistic_up_to::<true>(u, USUAL_MAX_LAG)),
            (_, max_lag) => vectorized!(simd, self.statistic_up_to::<false>(u, max_lag)),
        }
    }

    #[inline(always)]
    fn statistic_up_to<const USUAL: bool>(
        &mut self,
        u: &Moments<S>,
        max_lag: usize,
    ) -> (Lanes<S>, Lanes<S>) {
        self.common_sample::<USUAL>(u, max_lag);
        let (lag, smallest) = self.choose_lag::<USUAL>(max_lag);
        self.lag = lag;
        (self.t_ratio::<USUAL>(u, lag, max_lag), smallest)
    }

    #[inline(always)]
    fn at_fixed_lag(
        &mut self,
        u: &Moments<S>,
        terms: &[Lanes<S>],
        lag: usize,
    ) -> (Lanes<S>, Lanes<S>) {
        self.common_sample::<false>(u, lag);
        let size = lag + 2;
        let common = &mut self.common[..size * size];
        for term in terms.chunks_exact(size) {
            for i in 0..size {
                subtract_multiple(&mut common[i * size + i..(i + 1) * size], term[i], &term[i..]);
            }
        }
        let mut smallest = common[size * size - 1];
        for pivot in 0..lag {
            let squares = common[pivot * (size + 1)];
            smallest = smallest.min(squares);
            eliminate(common, size, size, pivot, squares.recip());
        }
        self.lag = (lag as f64).spread(smallest.simd);
        let (corner, freedom) =
            (Corner::of(common, size), self.n - (2 + 2 * lag + terms.len() / size) as f64);
        let statistic = corner.cross * (freedom / corner.determinant()).sqrt();
        (statistic, smallest.min(corner.determinant() / corner.level))
    }

    #[inline(always)]
    fn common_sample<const USUAL: bool>(&mut self, u: &Moments<S>, max_lag: usize) {
        self.changes.quasi_difference(u, 1.0.spread(self.n.simd), max_lag);
        common_products::<S, USUAL>(u, &self.changes, max_lag, &mut self.common);
    }

    #[inline(always)]
    #[expect(unused_assignments, reason = "nothing follows the last lag that is written out")]
    fn choose_lag<const USUAL: bool>(&mut self, max_lag: usize) -> (Lanes<S>, Lanes<S>) {
        let size = max_lag + 2;
        let (common, factor) = (&self.common[..size * size], &mut self.factor[..size * size]);
        let (inverses, hurdles) = (&mut self.inverses[..max_lag], &self.hurdles[..max_lag]);
        let mut corner = Corner::of(common, size);
        // Sums of squared residuals are compared as fractions, which spares a division a lag.
        let (mut to_beat, mut denominator) = (corner.determinant(), corner.level);
        let (mut lag, mut smallest) = (Lanes::zero(to_beat.simd), corner.change);
        each_lag!(USUAL, added in max_lag, {
            let (done, rest) = factor.split_at_mut(added * size);
            let row = &mut rest[added..size];
            let start = &common[added * size..][added..size];
            reduce_row(row, start, [(done, &inverses[..added])], size);
            inverses[added] = row[0].recip();
            corner.partial_out(row, inverses[added]);
            smallest = smallest.min(row[0]);
            let numerator = corner.determinant();
            to_beat = to_beat * hurdles[added];
            let better = (numerator * denominator).below(to_beat * corner.level);
            lag = better.select((added + 1) as f64, lag);
            (to_beat, denominator) = if self.lag_rule == LagRule::LastSignificant {
                (numerator, corner.level)
            } else {
                (better.select(numerator, to_beat), better.select(corner.level, denominator))
            };
        });
        (lag, smallest.min(corner.determinant() / corner.level))
    }

    /// Refits on all the rows that each lane's lag leaves usable. Adding a row of data is the
    /// same operation as partialling out a row of the factor, with a weight of −1.
    #[inline(always)]
    fn t_ratio<const USUAL: bool>(
        &mut self,
        u: &Moments<S>,
        lag: Lanes<S>,
        max_lag: usize,
    ) -> Lanes<S> {
        let size = max_lag + 2;
        let (common, factor) = (&self.common[..size * size], &mut self.factor[..size * size]);
        let (early_rows, inverses) =
            (&mut self.early_rows[..size * size], &mut self.inverses[..max_lag]);
        let (changes, weights) =
            (&self.changes.head[..max_lag], &mut self.early_weights[..max_lag]);
        let mut corner = Corner::of(common, size);
        for t in 0..max_lag {
            let row = &mut early_rows[t * size..][..size];
            for i in 0..t {
                row[i] = changes[t - 1 - i];
            }
            (row[max_lag], row[max_lag + 1]) = (u.head[t], changes[t]);
            weights[t] = lag.below(t as f64 + 0.5).select(-1.0, 0.0);
            corner.partial_out(row, weights[t]);
        }
        let longest = (lag.largest() as usize).min(max_lag);
        each_lag!(USUAL, added in longest, {
            let (done, rest) = factor.split_at_mut(added * size);
            let row = &mut rest[added..size];
            let start = &common[added * size..][added..size];
            let early = (&early_rows[(added + 1) * size..], &weights[added + 1..]);
            reduce_row(row, start, [early, (done, &inverses[..added])], size);
            inverses[added] = lag.above(added as f64).select(row[0].recip(), 0.0);
            corner.partial_out(row, inverses[added]);
        });
        let freedom = (self.n - 2.0).minus_product(lag, 2.0);
        corner.cross * (freedom / corner.determinant()).sqrt()
    }
}

/// The upper triangle of the sums of products of Δu_{t-1}, …, Δu_{t-p}, u_{t-1} and Δu_t, over
/// t = p + 2..n. Of u's own sums it reads only the squares.
#[inline(always)]
pub fn common_products<S: Simd, const USUAL: bool>(
    u: &Moments<S>,
    changes: &Moments<S>,
    p: usize,
    matrix: &mut [Lanes<S>],
) {
    let (size, level, change) = (p + 2, p, p + 1);
    let (sums, head, tail) = (&changes.sums[..p + 1], &changes.head[..p], &changes.tail[..p]);
    let (u_head, u_tail) = (&u.head[..p + 1], &u.tail[..p + 1]);
    let matrix = &mut matrix[..size * size];

    // The widest gap has no rows to take off, and no later diagonal entries.
    matrix[if p == 0 { change } else { p - 1 } * size + change] = sums[p];
    each_lag!(USUAL, gap in p, {
        let mut sum = sums[gap];
        for i in gap..p {
            sum = sum.minus_product(head[i], head[i - gap]);
        }
        matrix[if gap == 0 { change } else { gap - 1 } * size + change] = sum;
        // Lagging both factors once more moves the window of rows back by one.
        for i in 0..p - gap {
            sum = sum
                .plus_product(head[p - 1 - i], head[p - 1 - i - gap])
                .minus_product(tail[i], tail[i + gap]);
            matrix[i * size + i + gap] = sum;
        }
    });

    // Σ u_{s-1}Δu_s telescopes, and u_{t-1} = u_{t-j-1} + Δu_{t-j} + … + Δu_{t-1}.
    let mut squares = u.lagged_squares();
    for j in 1..p + 1 {
        let ends = (u_tail[j] * u_tail[j]).minus_product(u_head[p - j], u_head[p - j]);
        let mut sum = (ends + matrix[(j - 1) * size + j - 1]) * 0.5;
        for i in 1..j {
            sum += matrix[(i - 1) * size + j - 1];
        }
        matrix[(j - 1) * size + level] = sum;
        squares = squares.minus_product(u_head[j - 1], u_head[j - 1]);
    }
    let ends = (u_tail[0] * u_tail[0]).minus_product(u_head[p], u_head[p]);
    matrix[level * size + change] = (ends - matrix[change * size + change]) * 0.5;
    matrix[level * size + level] = squares;
}

/// The sums of squares and products of the last two variables, u_{t-1} and Δu_t.
pub struct Corner<S: Simd> {
    pub level: Lanes<S>,
    pub cross: Lanes<S>,
    pub change: Lanes<S>,
}

impl<S: Simd> Corner<S> {
    #[inline(always)]
    pub fn of(matrix: &[Lanes<S>], size: usize) -> Self {
        let start = (size - 2) * (size + 1);
        Self { level: matrix[start], cross: matrix[start + 1], change: matrix[start + size + 1] }
    }

    #[inline(always)]
    pub fn partial_out(&mut self, row: &[Lanes<S>], weight: Lanes<S>) {
        let (x, y) = (row[row.len() - 2], row[row.len() - 1]);
        self.level = self.level.minus_product(x * x, weight);
        self.cross = self.cross.minus_product(x * y, weight);
        self.change = self.change.minus_product(y * y, weight);
    }

    /// The sum of squared residuals of Δu_t on u_{t-1}, times `level`.
    #[inline(always)]
    pub fn determinant(&self) -> Lanes<S> {
        (self.change * self.level).minus_product(self.cross, self.cross)
    }
}
