//! Pairs on their own overlap. The lanes run over time for the sums, and then over pairs.

use pulp::Simd;

use super::{Panel, Settings, TRUSTED_SHARE};
use crate::residual::adf::Adf;
use crate::residual::direct;
use crate::residual::moments::Moments;
use crate::runtime::isa::vectorized;
use crate::runtime::lanes::{Lanes, Spread};

/// The regression of `y` on `x`. Without a statistic, `stat` is NaN and `lag` gives the cause.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Pair {
    pub y: u32,
    pub x: u32,
    pub rows: u32,
    pub lag: u32,
    pub stat: f64,
    pub slope: f64,
    pub intercept: f64,
    /// The residual's first autoregressive coefficient, and its last value in standard deviations.
    pub root: f64,
    pub zscore: f64,
}

const TOO_SHORT: u32 = 0;
const CONSTANT: u32 = 1;
const EXACT: u32 = 2;

/// The rows from a series' first value to its last, and whether any between them is missing.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Span {
    pub gaps: bool,
    pub start: usize,
    pub end: usize,
}

impl Span {
    pub fn of(series: &[f64]) -> Self {
        let start = series.iter().position(|value| !value.is_nan()).unwrap_or(0);
        let end = series.iter().rposition(|value| !value.is_nan()).map_or(0, |last| last + 1);
        let gaps = series[start..end].iter().fold(false, |gaps, value| gaps | value.is_nan());
        Self { gaps, start, end }
    }

    pub fn overlap(self, other: Self) -> std::ops::Range<usize> {
        let start = self.start.max(other.start);
        start..self.end.min(other.end).max(start)
    }
}

/// Σ left_t·right_t over the shorter of the two.
#[inline(always)]
pub fn sum_of_products<S: Simd>(simd: S, left: &[f64], right: &[f64]) -> f64 {
    let (count, width) = (left.len().min(right.len()), S::F64_LANES);
    let (left, right) =
        (left[..count].chunks_exact(4 * width), right[..count].chunks_exact(4 * width));
    let (mut sums, mut rest) = ([Lanes::zero(simd); 4], 0.0);
    for (a, b) in left.remainder().iter().zip(right.remainder()) {
        rest += a * b;
    }
    for (a, b) in left.zip(right) {
        for i in 0..4 {
            let (a, b) = (Lanes::load(simd, &a[i * width..]), Lanes::load(simd, &b[i * width..]));
            sums[i] = sums[i].plus_product(a, b);
        }
    }
    ((sums[0] + sums[1]) + (sums[2] + sums[3])).total() + rest
}

/// Writes the deviations from the mean, and returns the mean. A constant leaves exact zeros.
#[inline(always)]
pub fn centre<S: Simd>(simd: S, series: &[f64], ones: &[f64], centred: &mut [f64]) -> f64 {
    let first = series[0];
    for (target, value) in centred.iter_mut().zip(series) {
        *target = value - first;
    }
    let mean = sum_of_products(simd, &centred[..series.len()], ones) / series.len() as f64;
    for target in &mut centred[..series.len()] {
        *target -= mean;
    }
    first + mean
}

pub struct PairTester<'a, S: Simd> {
    simd: S,
    panel: Panel<'a>,
    spans: &'a [Span],
    settings: Settings,
    ones: Vec<f64>,
    gathered: [Vec<f64>; 2],
    centred: [Vec<f64>; 2],
    residuals: Vec<f64>,
    /// For each direction: the regressions in the lanes, and their residuals' moments.
    waiting: [Vec<Pair>; 2],
    moments: [Moments<S>; 2],
    adf: Adf<S>,
}

impl<'a, S: Simd> PairTester<'a, S> {
    pub fn new(simd: S, panel: Panel<'a>, spans: &'a [Span], settings: Settings) -> Self {
        let column = || vec![0.0; panel.rows];
        Self {
            simd,
            panel,
            spans,
            settings,
            ones: vec![1.0; panel.rows],
            gathered: [column(), column()],
            centred: [column(), column()],
            residuals: column(),
            waiting: Default::default(),
            moments: std::array::from_fn(|_| Moments::new(simd, settings.max_lag + 1)),
            adf: Adf::new(simd, panel.rows, settings.max_lag, settings.lag_rule),
        }
    }

    /// Centres both series on the rows that they share. Returns those rows' count, and the means.
    #[inline(always)]
    fn load(&mut self, members: [usize; 2]) -> (usize, [f64; 2]) {
        let [first, second] = members.map(|index| self.spans[index]);
        let mut series = members.map(|index| &self.panel.series(index)[first.overlap(second)]);
        if first.gaps || second.gaps {
            let ([left, right], mut count) = (&mut self.gathered, 0);
            for (&a, &b) in series[0].iter().zip(series[1]) {
                (left[count], right[count]) = (a, b);
                count += usize::from(!(a + b).is_nan());
            }
            series = [&left[..count], &right[..count]];
        }
        let mut means = [0.0; 2];
        for side in 0..if series[0].is_empty() { 0 } else { 2 } {
            means[side] = centre(self.simd, series[side], &self.ones, &mut self.centred[side]);
        }
        (series[0].len(), means)
    }

    #[inline(always)]
    fn form_residuals(&mut self, side: usize, slope: f64, rows: usize) {
        let (y, x) = (&self.centred[side][..rows], &self.centred[1 - side][..rows]);
        for ((u, y), x) in self.residuals.iter_mut().zip(y).zip(x) {
            *u = y - slope * x;
        }
    }

    /// Passes the pair to `sink` once the lanes are full, or at the next `flush`.
    pub fn test(&mut self, members: [usize; 2], sink: &mut impl FnMut(Pair)) {
        if let Err(untestable) = vectorized!(self.simd, self.measure(members)) {
            sink(untestable);
        } else if self.waiting[0].len() == S::F64_LANES {
            self.flush(sink);
        }
    }

    #[inline(always)]
    fn measure(&mut self, members: [usize; 2]) -> Result<(), Pair> {
        let (simd, (rows, means)) = (self.simd, self.load(members));
        let pair = |side: usize| Pair {
            y: members[side] as u32,
            x: members[1 - side] as u32,
            rows: rows as u32,
            stat: f64::NAN,
            ..Pair::default()
        };
        if rows < self.settings.min_rows {
            return Err(Pair { lag: TOO_SHORT, ..pair(0) });
        }
        let (a, b) = (&self.centred[0][..rows], &self.centred[1][..rows]);
        let (squares, cross) = (
            [sum_of_products(simd, a, a), sum_of_products(simd, b, b)],
            sum_of_products(simd, a, b),
        );
        if squares[0].min(squares[1]) == 0.0 {
            return Err(Pair { lag: CONSTANT, ..pair(0) });
        }
        let (lane, mut found) = (self.waiting[0].len(), [pair(0), pair(1)]);
        for side in 0..2 {
            let slope = cross / squares[1 - side];
            self.form_residuals(side, slope, rows);
            let (u, moments) = (&self.residuals[..rows], &mut self.moments[side]);
            for lag in 0..moments.sums.len() {
                moments.sums[lag].as_mut_slice()[lane] = sum_of_products(simd, u, &u[lag..]);
            }
            for i in 0..moments.head.len() {
                moments.head[i].as_mut_slice()[lane] = u[i];
                moments.tail[i].as_mut_slice()[lane] = u[rows - 1 - i];
            }
            let levels = means[side].powi(2) + (slope * means[1 - side]).powi(2);
            if moments.sums[0].as_slice()[lane]
                <= 1e-24 * squares[side] + 1e-29 * levels * rows as f64
            {
                return Err(Pair { lag: EXACT, ..pair(0) });
            }
            (found[side].slope, found[side].intercept) =
                (slope, means[side] - slope * means[1 - side]);
        }
        for side in 0..2 {
            self.waiting[side].push(found[side]);
        }
        Ok(())
    }

    pub fn flush(&mut self, sink: &mut impl FnMut(Pair)) {
        let (simd, Settings { max_lag, lag_rule, .. }) = (self.simd, self.settings);
        let Some(first) = self.waiting[0].first() else { return };
        let mut lengths = (first.rows as f64).spread(simd);
        for (length, pair) in lengths.as_mut_slice().iter_mut().zip(&self.waiting[0]) {
            *length = pair.rows as f64;
        }
        self.adf.set_lengths(lengths);
        for side in 0..2 {
            let found = vectorized!(simd, Reading::of(&mut self.adf, &self.moments[side], lengths));
            for lane in 0..self.waiting[side].len() {
                let mut pair = found.completed(self.waiting[side][lane], lane);
                let squares = self.moments[side].sums[0].as_slice()[lane];
                if !found.trusts(lane, squares) {
                    let (rows, _) = self.load([pair.y as usize, pair.x as usize]);
                    self.form_residuals(0, pair.slope, rows);
                    let (stat, lag) = direct::adf(&self.residuals[..rows], max_lag, lag_rule);
                    (pair.stat, pair.lag) = (stat, lag as u32);
                }
                self.waiting[side][lane] = pair;
            }
        }
        let [forward, backward] = &mut self.waiting;
        for (forward, backward) in forward.drain(..).zip(backward.drain(..)) {
            sink(match (forward.stat.abs() < 1e7, backward.stat.abs() < 1e7) {
                (true, true) if backward.stat < forward.stat => backward,
                (true, true) => forward,
                _ => Pair { stat: f64::NAN, lag: EXACT, ..forward },
            });
        }
    }
}

/// What the moments of one residual in each lane give.
#[derive(Clone, Copy)]
pub struct Reading<S: Simd> {
    pub stat: Lanes<S>,
    lag: Lanes<S>,
    root: Lanes<S>,
    zscore: Lanes<S>,
    smallest: Lanes<S>,
}

impl<S: Simd> Reading<S> {
    #[inline(always)]
    pub fn of(adf: &mut Adf<S>, u: &Moments<S>, rows: Lanes<S>) -> Self {
        let (stat, smallest) = adf.statistic(u, &[]);
        let zscore = u.tail[0] * ((rows - 1.0) / u.sums[0]).sqrt();
        Self { stat, lag: adf.lag, root: u.ar_coefficient(), zscore, smallest }
    }

    /// With the higher of its statistic and that of the same series backwards, which has the same
    /// sums and the other ends.
    #[inline(always)]
    pub fn both_ways(self, adf: &mut Adf<S>, u: &mut Moments<S>) -> Self {
        std::mem::swap(&mut u.head, &mut u.tail);
        let (stat, smallest) = adf.statistic(u, &[]);
        Self { stat: self.stat.max(stat), smallest: self.smallest.min(smallest), ..self }
    }

    /// Whether enough digits are left of sums whose terms were of this size.
    #[inline(always)]
    pub fn trusts(&self, lane: usize, size: f64) -> bool {
        self.smallest.as_slice()[lane] > TRUSTED_SHARE * size
            && self.stat.as_slice()[lane].is_finite()
    }

    #[inline(always)]
    pub fn completed(&self, pair: Pair, lane: usize) -> Pair {
        Pair {
            stat: self.stat.as_slice()[lane],
            lag: self.lag.as_slice()[lane] as u32,
            root: self.root.as_slice()[lane],
            zscore: self.zscore.as_slice()[lane],
            ..pair
        }
    }
}
