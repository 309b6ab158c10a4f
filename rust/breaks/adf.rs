//! The augmented Dickey-Fuller statistic from a residual's moments, with a lag for each lane.

use pulp::Simd;

use super::moments::Moments;
use super::options::{LagRule, Options, SIGNIFICANT_T, USUAL_MAX_LAG};
use crate::linalg::matrix::reduce_row;
use crate::runtime::isa::vectorized;
use crate::runtime::lanes::{Buffer, Lanes, Spread};

/// The matrices order the variables Δu_{t-1}, …, Δu_{t-P}, u_{t-1}, Δu_t, with P = `max_lag`.
pub struct Adf<S: Simd> {
    n: usize,
    lag_rule: LagRule,
    /// The factor by which each lag must shrink the sum of squared residuals to be worth having.
    hurdles: Vec<f64>,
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
    pub fn new(simd: S, n: usize, options: &Options) -> Self {
        let (rows, size) = (n - 1 - options.max_lag, options.max_lag + 2);
        let hurdle = |lag: usize| match options.lag_rule {
            LagRule::LastSignificant => {
                (1.0 + SIGNIFICANT_T * SIGNIFICANT_T / (rows - lag - 1) as f64).recip()
            }
            criterion => (-criterion.penalty(rows) / rows as f64).exp(),
        };
        Self {
            n,
            lag_rule: options.lag_rule,
            hurdles: (1..=options.max_lag).map(hurdle).collect(),
            changes: Moments::new(simd, options.max_lag),
            common: Lanes::zeros(simd, size * size),
            factor: Lanes::zeros(simd, size * size),
            inverses: Lanes::zeros(simd, options.max_lag),
            early_rows: Lanes::zeros(simd, size * size),
            early_weights: Lanes::zeros(simd, options.max_lag),
        }
    }

    /// The statistic, and the smallest sum of squares that it rests on.
    pub fn statistic(&mut self, u: &Moments<S>) -> (Lanes<S>, Lanes<S>) {
        let simd = u.sums[0].simd;
        match self.inverses.len() {
            USUAL_MAX_LAG => vectorized!(simd, self.statistic_up_to(u, USUAL_MAX_LAG)),
            max_lag => vectorized!(simd, self.statistic_up_to(u, max_lag)),
        }
    }

    #[inline(always)]
    fn statistic_up_to(&mut self, u: &Moments<S>, max_lag: usize) -> (Lanes<S>, Lanes<S>) {
        self.common_sample(u, max_lag);
        let (lag, smallest) = self.choose_lag(max_lag);
        (self.t_ratio(u, lag, max_lag), smallest)
    }

    /// The sums of products over t = P + 2..n.
    #[inline(always)]
    fn common_sample(&mut self, u: &Moments<S>, max_lag: usize) {
        let (p, size, simd) = (max_lag, max_lag + 2, u.sums[0].simd);
        let (level, change) = (p, p + 1);
        self.changes.quasi_difference(u, 1.0.spread(simd), p);
        let (sums, head, tail) =
            (&self.changes.sums[..p + 1], &self.changes.head[..p], &self.changes.tail[..p]);
        let (u_head, u_tail) = (&u.head[..p + 1], &u.tail[..p + 1]);
        let matrix = &mut self.common[..size * size];

        for gap in 0..p + 1 {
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
        }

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

    #[inline(always)]
    fn choose_lag(&mut self, max_lag: usize) -> (Lanes<S>, Lanes<S>) {
        let size = max_lag + 2;
        let mut corner = Corner::of(&self.common, size);
        let mut ssr = corner.regression().1;
        let (mut lag, mut to_beat, mut smallest) = (Lanes::zero(ssr.simd), ssr, ssr);
        for added in 0..max_lag {
            let (done, rest) = self.factor.split_at_mut(added * size);
            let row = &mut rest[added..size];
            reduce_row(
                row,
                &self.common[added * size..][added..size],
                [(done, &self.inverses[..added])],
                size,
            );
            self.inverses[added] = row[0].recip();
            corner.partial_out(row, self.inverses[added]);
            ssr = corner.regression().1;
            smallest = smallest.min(row[0]);
            to_beat = to_beat * self.hurdles[added];
            lag = ssr.below(to_beat).select((added + 1) as f64, lag);
            to_beat =
                if self.lag_rule == LagRule::LastSignificant { ssr } else { to_beat.min(ssr) };
        }
        (lag, smallest.min(ssr))
    }

    /// Refits on all the rows that each lane's lag leaves usable. Adding a row of data is the
    /// same operation as partialling out a row of the factor, with a weight of −1.
    #[inline(always)]
    fn t_ratio(&mut self, u: &Moments<S>, lag: Lanes<S>, max_lag: usize) -> Lanes<S> {
        let size = max_lag + 2;
        let mut corner = Corner::of(&self.common, size);
        let (changes, weights) =
            (&self.changes.head[..max_lag], &mut self.early_weights[..max_lag]);
        for t in 0..max_lag {
            let row = &mut self.early_rows[t * size..][..size];
            for i in 0..t {
                row[i] = changes[t - 1 - i];
            }
            (row[max_lag], row[max_lag + 1]) = (u.head[t], changes[t]);
            weights[t] = lag.below(t as f64 + 0.5).select(-1.0, 0.0);
            corner.partial_out(row, weights[t]);
        }
        for added in 0..(lag.largest() as usize).min(max_lag) {
            let (done, rest) = self.factor.split_at_mut(added * size);
            let row = &mut rest[added..size];
            let early = (&self.early_rows[(added + 1) * size..], &weights[added + 1..]);
            reduce_row(
                row,
                &self.common[added * size..][added..size],
                [early, (done, &self.inverses[..added])],
                size,
            );
            self.inverses[added] = lag.above(added as f64).select(row[0].recip(), 0.0);
            corner.partial_out(row, self.inverses[added]);
        }
        let (slope, ssr) = corner.regression();
        let freedom = ((self.n - 2) as f64).spread(lag.simd).minus_product(lag, 2.0);
        slope * (corner.level * freedom / ssr).sqrt()
    }
}

/// The sums of squares and products of the last two variables, u_{t-1} and Δu_t.
struct Corner<S: Simd> {
    level: Lanes<S>,
    cross: Lanes<S>,
    change: Lanes<S>,
}

impl<S: Simd> Corner<S> {
    #[inline(always)]
    fn of(matrix: &[Lanes<S>], size: usize) -> Self {
        let start = (size - 2) * (size + 1);
        Self { level: matrix[start], cross: matrix[start + 1], change: matrix[start + size + 1] }
    }

    #[inline(always)]
    fn partial_out(&mut self, row: &[Lanes<S>], weight: Lanes<S>) {
        let (x, y) = (row[row.len() - 2], row[row.len() - 1]);
        self.level = self.level.minus_product(x * x, weight);
        self.cross = self.cross.minus_product(x * y, weight);
        self.change = self.change.minus_product(y * y, weight);
    }

    /// The slope and the sum of squared residuals.
    #[inline(always)]
    fn regression(&self) -> (Lanes<S>, Lanes<S>) {
        let slope = self.cross / self.level;
        (slope, self.change.minus_product(slope, self.cross))
    }
}
