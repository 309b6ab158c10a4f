//! The augmented Dickey-Fuller statistic from a residual's moments, with a lag for each lane.

use pulp::Simd;

use super::moments::Moments;
use super::options::{LagRule, Options, SIGNIFICANT_T};
use crate::linalg::matrix::eliminate;
use crate::runtime::lanes::{Lanes, Spread};

/// Both matrices order the variables Δu_{t-1}, …, Δu_{t-P}, u_{t-1}, Δu_t, with P = `max_lag`.
pub struct Adf<S: Simd> {
    n: usize,
    lag_rule: LagRule,
    /// How far one lag must divide the sum of squared residuals to be worth having.
    hurdle: f64,
    changes: Moments<S>,
    selection: Vec<Lanes<S>>,
    refit: Vec<Lanes<S>>,
}

impl<S: Simd> Adf<S> {
    pub fn new(simd: S, n: usize, options: &Options) -> Self {
        let (rows, size) = (n - 1 - options.max_lag, options.max_lag + 2);
        let hurdle = match options.lag_rule {
            LagRule::LastSignificant => 1.0 + SIGNIFICANT_T * SIGNIFICANT_T / rows as f64,
            criterion => (criterion.penalty(rows) / rows as f64).exp(),
        };
        Self {
            n,
            lag_rule: options.lag_rule,
            hurdle,
            changes: Moments::new(simd, options.max_lag),
            selection: Lanes::zeros(simd, size * size),
            refit: Lanes::zeros(simd, size * size),
        }
    }

    /// The statistic, and the smallest sum of squares that it rests on.
    #[inline(always)]
    pub fn statistic(&mut self, u: &Moments<S>, max_lag: usize) -> (Lanes<S>, Lanes<S>) {
        let size = max_lag + 2;
        self.common_sample(u, max_lag);
        self.refit[..size * size].copy_from_slice(&self.selection[..size * size]);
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
        let matrix = &mut self.selection[..size * size];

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
        let matrix = &mut self.selection[..size * size];
        let mut ssr = last_regression(matrix, size).1;
        let (mut lag, mut to_beat, mut smallest) = (Lanes::zero(ssr.simd), ssr, ssr);
        for added in 0..max_lag {
            let pivot = matrix[added * size + added];
            eliminate(matrix, size, size, added, pivot.recip());
            ssr = last_regression(matrix, size).1;
            smallest = smallest.min(pivot);
            to_beat = to_beat * self.hurdle.recip();
            let better = ssr.below(to_beat);
            lag = better.select((added + 1) as f64, lag);
            to_beat =
                if self.lag_rule == LagRule::LastSignificant { ssr } else { to_beat.min(ssr) };
        }
        (lag, smallest.min(ssr))
    }

    /// Refits on all the rows that each lane's lag leaves usable.
    #[inline(always)]
    fn t_ratio(&mut self, u: &Moments<S>, lag: Lanes<S>, max_lag: usize) -> Lanes<S> {
        let size = max_lag + 2;
        let (level, change) = (max_lag, max_lag + 1);
        let (shortest, longest) = (lag.smallest() as usize, (lag.largest() as usize).min(max_lag));
        let (matrix, head) = (&mut self.refit[..size * size], &self.changes.head[..max_lag]);
        for row in shortest..max_lag {
            let usable = lag.below(row as f64 + 0.5);
            let (x, y) = (usable.select(u.head[row], 0.0), usable.select(head[row], 0.0));
            matrix[level * size + level] += x * x;
            matrix[level * size + change] += x * y;
            matrix[change * size + change] += y * y;
            let lags = row.min(longest);
            for i in 0..lags {
                let value = usable.select(head[row - 1 - i], 0.0);
                let target = &mut matrix[i * size..][..size];
                for j in i..lags {
                    target[j] = target[j].plus_product(value, head[row - 1 - j]);
                }
                target[level] = target[level].plus_product(value, x);
                target[change] = target[change].plus_product(value, y);
            }
        }
        for added in 0..max_lag {
            if added < longest {
                let inverse =
                    lag.above(added as f64).select(matrix[added * size + added].recip(), 0.0);
                eliminate(matrix, size, size, added, inverse);
            }
        }
        let (slope, ssr) = last_regression(matrix, size);
        let freedom = ((self.n - 2) as f64).spread(lag.simd).minus_product(lag, 2.0);
        slope * (matrix[level * size + level] * freedom / ssr).sqrt()
    }
}

/// The slope and the sum of squared residuals of the last variable on the one before it.
#[inline(always)]
fn last_regression<S: Simd>(matrix: &[Lanes<S>], size: usize) -> (Lanes<S>, Lanes<S>) {
    let corner = (size - 2) * (size + 1);
    let slope = matrix[corner + 1] / matrix[corner];
    (slope, matrix[corner + size + 1].minus_product(slope, matrix[corner + 1]))
}
