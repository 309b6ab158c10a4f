//! Lower bounds on ADF, Zt and Za in single precision, from a candidate's two `sides`.

use pulp::Simd;

use super::adf::each_lag;
use super::options::{LagRule, USUAL_MAX_LAG as P};
use super::prefix::Shape;
use super::sides::{CHANGES, END_SQUARE, FORMS, LEVELS, SIZE, SQUARES, THETA_SIZE};
use super::singles::Singles;
use crate::runtime::lanes::{Buffer, buffer};

/// The bounds are widened by this factor, for their rounding errors.
const MARGIN: f32 = 1.005;
/// The positions of u_{t-1} and Δu_t, after the lags.
const LEVEL: usize = P;
const CHANGE: usize = P + 1;

/// One first break, and a last break in each lane.
type Sides<'a, S> = (&'a [f32], &'a [Singles<S>]);

pub struct Regression<S: Simd> {
    simd: S,
    n: f32,
    hurdles: [f32; P],
    /// Whether a lag must beat the best order so far, or else the one before it.
    beats_the_best: bool,
    /// θ_a θ_b by pair.
    weights: Buffer<Singles<S>>,
    /// Of the LDL′ factor of the common sample's products: the rows of DL′, and those of L′.
    reduced: [[Singles<S>; SIZE]; P],
    multipliers: [[Singles<S>; SIZE]; P],
}

/// The chosen lag, and the common sample's sums of u_{t-1} and Δu_t net of those lags.
struct Chosen<S: Simd> {
    lag: Singles<S>,
    level: Singles<S>,
    cross: Singles<S>,
    residual_squares: Singles<S>,
    /// The smallest sum of squares on the way.
    smallest: Singles<S>,
}

impl<S: Simd> Regression<S> {
    pub fn new(simd: S, shape: Shape, n: usize, rule: LagRule) -> Self {
        let zero = Singles::of(simd, 0.0);
        Self {
            simd,
            n: n as f32,
            hurdles: std::array::from_fn(|lag| rule.hurdle(n - 1 - P, lag + 1) as f32),
            beats_the_best: rule != LagRule::LastSignificant,
            weights: buffer(zero, shape.pairs()),
            reduced: [[zero; SIZE]; P],
            multipliers: [[zero; SIZE]; P],
        }
    }

    #[inline(always)]
    fn of(&self, value: f32) -> Singles<S> {
        Singles::of(self.simd, value)
    }

    #[inline(always)]
    fn both(&self, (first, last): Sides<S>, field: usize) -> Singles<S> {
        self.of(first[field]) + last[field]
    }

    /// `fit` is the middle regime's θ, with its squared residuals in y's place, and then θ′θ. The
    /// bounds are −∞ where a sum of squares is below `floor` times the size of θ.
    #[inline(always)]
    pub fn bounds(
        &mut self,
        shape: Shape,
        sides: Sides<S>,
        fit: &[Singles<S>],
        floor: Singles<S>,
    ) -> [Singles<S>; 3] {
        let (q, none) = (shape.variables, self.of(f32::NEG_INFINITY));
        let sums = self.lagged_sums(shape, sides, fit);
        let squares = fit[q - 1] + self.both(sides, SQUARES);
        let [zt, za] = self.phillips(sides, squares, sums[0]);
        let chosen = self.choose_lag(sides, squares, &sums);
        let mut bounds = [self.adf(sides.0, &chosen), zt, za];
        let floor = floor * (fit[q] + self.both(sides, THETA_SIZE));
        for bound in &mut bounds {
            let widened = none.if_below(*bound, bound.min(self.of(0.0)) * self.of(MARGIN), none);
            *bound = floor.if_below(chosen.smallest, widened, none);
        }
        bounds
    }

    /// Σ Δu_t Δu_{t-j}, with u padded by zeros.
    #[inline(always)]
    fn lagged_sums(
        &mut self,
        shape: Shape,
        sides: Sides<S>,
        fit: &[Singles<S>],
    ) -> [Singles<S>; P + 1] {
        let (q, pairs, simd) = (shape.variables, shape.pairs(), self.simd);
        let (weights, mut pair) = (&mut self.weights[..pairs], 0);
        for a in 0..q - 1 {
            for b in a..q {
                weights[pair] = if b == q - 1 { fit[a] } else { fit[a] * fit[b] };
                pair += 1;
            }
        }
        let mut sums = [Singles::of(simd, 0.0); P + 1];
        for lag in 0..P + 1 {
            let start = FORMS + lag * pairs;
            let (first, last) = (&sides.0[start..][..pairs], &sides.1[start..][..pairs]);
            sums[lag] = Singles::of(simd, first[pairs - 1]) + last[pairs - 1];
            for pair in 0..pairs - 1 {
                let form = Singles::of(simd, first[pair]) + last[pair];
                sums[lag] = sums[lag].plus_product(weights[pair], form);
            }
        }
        sums
    }

    /// Zt and Za without a correction, from Σu² and the padded ΣΔu².
    #[inline(always)]
    fn phillips(
        &self,
        sides: Sides<S>,
        squares: Singles<S>,
        changes: Singles<S>,
    ) -> [Singles<S>; 2] {
        let (last_square, n) = (sides.1[END_SQUARE], self.of(self.n));
        let (level, cross) =
            (squares - last_square, last_square.minus_product(changes, self.of(0.5)));
        let gap = cross / level;
        let innovations = (changes - self.both(sides, END_SQUARE)).minus_product(gap, cross);
        [gap * (level * n / innovations).sqrt(), gap * n]
    }

    #[inline(always)]
    #[expect(unused_assignments, reason = "nothing follows the last lag that is written out")]
    fn choose_lag(
        &mut self,
        sides: Sides<S>,
        squares: Singles<S>,
        sums: &[Singles<S>; P + 1],
    ) -> Chosen<S> {
        // Σ u_{t-1}Δu_{t-j} telescopes, as in `adf::common_products`.
        let mut with_level = sums[0] * self.of(0.5);
        let mut level = squares + self.both(sides, LEVEL * SIZE + LEVEL);
        let mut cross = self.both(sides, LEVEL * SIZE + CHANGE) - with_level;
        let mut change = sums[0] + self.both(sides, CHANGE * SIZE + CHANGE);
        let mut to_beat = change - cross * cross / level;
        let mut chosen =
            Chosen { lag: self.of(0.0), level, cross, residual_squares: to_beat, smallest: change };
        each_lag!(true, added in P, {
            let mut row = [with_level; SIZE];
            row[CHANGE] = sums[added + 1];
            row[added..P].copy_from_slice(&sums[..P - added]);
            with_level = with_level + sums[added + 1];
            for j in added..SIZE {
                row[j] = row[j] + self.both(sides, added * SIZE + j);
            }
            each_lag!(true, earlier in added, {
                let multiplier = self.multipliers[earlier][added];
                for j in added..SIZE {
                    row[j] = row[j].minus_product(multiplier, self.reduced[earlier][j]);
                }
            });
            let inverse = self.of(1.0) / row[added];
            for j in added + 1..SIZE {
                (self.reduced[added][j], self.multipliers[added][j]) = (row[j], row[j] * inverse);
            }
            level = level.minus_product(row[LEVEL], row[LEVEL] * inverse);
            cross = cross.minus_product(row[CHANGE], row[LEVEL] * inverse);
            change = change.minus_product(row[CHANGE], row[CHANGE] * inverse);

            let (left, hurdle) = (change - cross * cross / level, to_beat * self.of(self.hurdles[added]));
            chosen = Chosen {
                lag: left.if_below(hurdle, self.of(added as f32 + 1.0), chosen.lag),
                level: left.if_below(hurdle, level, chosen.level),
                cross: left.if_below(hurdle, cross, chosen.cross),
                residual_squares: left.if_below(hurdle, left, chosen.residual_squares),
                smallest: chosen.smallest.min(row[added]),
            };
            to_beat = if self.beats_the_best { left.min(hurdle) } else { left };
        });
        chosen.smallest = chosen.smallest.min(level).min(change - cross * cross / level);
        chosen
    }

    /// The refit adds the early rows that the chosen lag leaves usable. Let a and b be their
    /// u_{t-1} and Δu_t, net of the common sample's fit on the lags. The sums of squares can only
    /// grow, and the cross product grows by a′Wb for some 0 ≤ W ≤ I: by (a′b − |a||b|)/2 at least.
    #[inline(always)]
    fn adf(&self, first_side: &[f32], chosen: &Chosen<S>) -> Singles<S> {
        let zero = self.of(0.0);
        let mut slopes = [[zero; 2]; P];
        each_lag!(true, back in P, {
            let lag = P - 1 - back;
            for (which, variable) in [LEVEL, CHANGE].into_iter().enumerate() {
                let mut slope = self.multipliers[lag][variable];
                for later in (lag + 1..P).rev() {
                    slope = slope.minus_product(self.multipliers[lag][later], slopes[later][which]);
                }
                slopes[lag][which] = self.of(lag as f32).if_below(chosen.lag, slope, zero);
            }
        });
        let (mut aa, mut ab, mut bb) = (zero, zero, zero);
        each_lag!(true, t in P, {
            let (mut a, mut b) = (self.of(first_side[LEVELS + t]), self.of(first_side[CHANGES + t]));
            for lag in (0..t).rev() {
                let lagged = self.of(first_side[CHANGES + t - 1 - lag]);
                (a, b) = (a.minus_product(slopes[lag][0], lagged), b.minus_product(slopes[lag][1], lagged));
            }
            let row = self.of(t as f32);
            (a, b) = (row.if_below(chosen.lag, zero, a), row.if_below(chosen.lag, zero, b));
            (aa, ab, bb) = (aa.plus_product(a, a), ab.plus_product(a, b), bb.plus_product(b, b));
        });
        let cross = chosen.cross.plus_product(ab - (aa * bb).sqrt(), self.of(0.5));
        let freedom = self.of(self.n - 2.0).minus_product(chosen.lag, self.of(2.0));
        cross * (freedom / (chosen.level * chosen.residual_squares)).sqrt()
    }
}
