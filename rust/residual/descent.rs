//! Lags from general to specific: the last one is dropped until it is significant, and each order
//! uses all the rows that it can. Every lane stops at its own order.

use pulp::Simd;

use super::adf::{Corner, each_lag};
use crate::linalg::matrix::reduce_row;
use crate::runtime::lanes::{Buffer, Lanes, Spread};

/// A sum of squares below this share of the series' own has too few digits to rank the dates.
const RELIABLE_SHARE: f64 = 1e-11;

#[derive(Debug, Clone, Copy)]
pub struct Lags {
    pub most: usize,
    /// The |t| that keeps a lag. Zero keeps the longest.
    pub cutoff: f64,
}

impl Lags {
    /// The shortest order that can be chosen.
    #[inline(always)]
    pub fn fewest(self) -> usize {
        if self.cutoff > 0.0 { 0 } else { self.most }
    }
}

/// The order that each lane has settled on, or −1 while it is open.
#[derive(Clone, Copy)]
pub struct Choice<S: Simd> {
    pub lag: Lanes<S>,
    /// The t-ratio on the level is cross/√variance.
    cross: Lanes<S>,
    variance: Lanes<S>,
    /// The smallest sum of squares that the choice rests on.
    pub smallest: Lanes<S>,
}

impl<S: Simd> Choice<S> {
    #[inline(always)]
    pub fn open(simd: S) -> Self {
        let (unknown, smallest) = (f64::NAN.spread(simd), f64::INFINITY.spread(simd));
        Self { lag: (-1.0).spread(simd), cross: unknown, variance: unknown, smallest }
    }

    #[inline(always)]
    pub fn is_settled(&self) -> bool {
        self.lag.smallest() >= 0.0
    }

    #[inline(always)]
    pub fn statistic(&self) -> Lanes<S> {
        self.cross / self.variance.sqrt()
    }
}

/// One regression at a time, on its way down the orders.
pub struct Descent<S: Simd> {
    /// At order p, the upper triangle of the sums of products of Δu_{t-1}, …, Δu_{t-p}, u_{t-1}
    /// and Δu_t, in rows of p + 2.
    pub products: Buffer<Lanes<S>>,
    factor: Buffer<Lanes<S>>,
    inverses: Buffer<Lanes<S>>,
    cutoff: f64,
}

impl<S: Simd> Descent<S> {
    pub fn new(simd: S, lags: Lags) -> Self {
        let square = || Lanes::zeros(simd, (lags.most + 2).pow(2));
        let inverses = Lanes::zeros(simd, lags.most);
        Self { products: square(), factor: square(), inverses, cutoff: lags.cutoff }
    }

    /// Settles the open lanes in which this order's last lag is significant. `SHORT` is for an
    /// order of at most eight that is known when compiling.
    #[inline(always)]
    pub fn judge<const SHORT: bool>(&mut self, lag: usize, freedom: f64, choice: &mut Choice<S>) {
        let size = lag + 2;
        let (products, factor) = (&self.products[..size * size], &mut self.factor[..size * size]);
        let inverses = &mut self.inverses[..lag];
        let mut corner = Corner::of(products, size);
        let mut shorter = Corner::of(products, size);
        let mut smallest = choice.smallest;
        each_lag!(SHORT, added in lag, {
            let (done, rest) = factor.split_at_mut(added * size);
            let (row, start) = (&mut rest[added..size], &products[added * size..][added..size]);
            reduce_row(row, start, [(done, &inverses[..added])], size);
            inverses[added] = row[0].recip();
            smallest = smallest.min(row[0]);
            corner.partial_out(row, inverses[added]);
            if added + 1 < lag {
                shorter = Corner { ..corner };
            }
        });
        let (determinant, open) = (corner.determinant(), choice.lag.below(0.0));
        let mut order = (lag as f64).spread(determinant.simd);
        if lag > 0 && self.cutoff > 0.0 {
            // t² = freedom·(SSR without the lag − SSR)/SSR, with the fractions multiplied out.
            let hurdle = determinant * shorter.level * (freedom + self.cutoff * self.cutoff);
            let significant = (shorter.determinant() * corner.level * freedom).above(hurdle);
            order = significant.select(order, -1.0);
        }
        smallest = smallest.min(corner.level).min(determinant / corner.level);
        *choice = Choice {
            lag: open.select(order, choice.lag),
            cross: open.select(corner.cross, choice.cross),
            variance: open.select(determinant * freedom.recip(), choice.variance),
            smallest: open.select(smallest, choice.smallest),
        };
    }

    /// Goes from order `lag` + 1 to `lag`, and adds weight·row·row′ for the row that this frees.
    #[inline(always)]
    pub fn shorten(&mut self, lag: usize, row: &[Lanes<S>], weight: f64) {
        let (size, old_size) = (lag + 2, lag + 3);
        let (products, row) = (&mut self.products[..old_size * old_size], &row[..size]);
        let old = |variable: usize| variable + usize::from(variable >= lag);
        for i in 0..size {
            let weighted = row[i] * weight;
            for j in i..size {
                let sum = products[old(i) * old_size + old(j)];
                products[i * size + j] = sum.plus_product(weighted, row[j]);
            }
        }
    }
}

/// The lowest statistic so far in each lane. Ties go to the first that is offered.
pub struct Lowest<S: Simd> {
    value: Lanes<S>,
    pub lag: Lanes<S>,
    /// The rows before each break, or zero.
    pub dates: [Lanes<S>; 2],
    /// How far the sums of squares have stayed above the least that can be relied on.
    clearance: Lanes<S>,
    floor: Lanes<S>,
}

impl<S: Simd> Lowest<S> {
    /// `squares` is the size of the sums that the candidates are found from.
    #[inline(always)]
    pub fn new(squares: Lanes<S>) -> Self {
        let (zero, high) = (Lanes::zero(squares.simd), f64::INFINITY.spread(squares.simd));
        let floor = squares * RELIABLE_SHARE;
        Self { value: high, lag: zero, dates: [zero; 2], clearance: high, floor }
    }

    #[inline(always)]
    pub fn offer(&mut self, choice: &Choice<S>, dates: [usize; 2]) {
        let value = choice.statistic();
        let better = value.below(self.value);
        self.value = better.select(value, self.value);
        self.lag = better.select(choice.lag, self.lag);
        for i in 0..2 {
            self.dates[i] = better.select(dates[i] as f64, self.dates[i]);
        }
        let defined = value.abs().below(f64::INFINITY);
        self.clearance = self.clearance.min(defined.select(choice.smallest - self.floor, -1.0));
    }

    /// NaN where any candidate fits exactly.
    pub fn statistic(&self) -> Lanes<S> {
        self.clearance.above(0.0).select(self.value, f64::NAN)
    }
}
