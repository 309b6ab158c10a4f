//! Lee and Strazicich's LM statistic, with one series in each lane.
//!
//! Within a regime the detrended series S is y less a line, and it stands still in the row after a
//! break. The test is an ADF regression on S, beside a constant and an impulse at each break; where
//! the slope breaks, each regime has its own constant. Sums of differences telescope, so a
//! candidate needs only the values of S near the breaks and the ends.
//! `cointegra.unit_roots.break_statistics` is the plain twin.

use std::ops::Range;

use pulp::Simd;

use super::adf::{common_products, each_lag};
use super::break_draws::remove_seasons;
use super::descent::{Choice, Descent, Lags, Lowest};
use super::moments::Moments;
use crate::linalg::matrix::long_dot;
use crate::runtime::isa::vectorized;
use crate::runtime::lanes::{Buffer, Lanes, Spread};
use crate::runtime::pool::Run;

/// The default's most lags from 100 to 244 rows, for which every size is known in advance.
const USUAL_LAGS: usize = 4;

pub struct LeeStrazicich {
    /// Whether the slope breaks too.
    pub slope: bool,
    pub breaks: usize,
    /// The rows before a break.
    pub dates: Range<usize>,
    pub lags: Lags,
    pub seasons: usize,
}

impl LeeStrazicich {
    /// The first and the last regime must hold the lags.
    pub fn fits(&self, rows: usize) -> bool {
        let room = self.lags.most + 1;
        (1..=2).contains(&self.breaks)
            && self.dates.start > room
            && self.dates.end + room.max(2) <= rows + 1
            && rows > 2 * (room + self.breaks) + 1
    }

    /// Overwrites the series.
    pub fn search<S: Simd>(&self, y: &mut [Lanes<S>], run: &Run) -> Lowest<S> {
        let simd = y[0].simd;
        remove_seasons(y, self.seasons);
        let search = &mut vectorized!(simd, Search::new(self, y));
        match (self.breaks, self.lags.most) {
            (1, most) => vectorized!(simd, search.scan::<2, false>(most, run)),
            (_, USUAL_LAGS) => vectorized!(simd, search.scan::<3, true>(USUAL_LAGS, run)),
            (_, most) => vectorized!(simd, search.scan::<3, false>(most, run)),
        }
    }
}

/// S_t = y_t − level − slope·t over `rows`.
struct Line<S: Simd> {
    rows: Range<usize>,
    level: Lanes<S>,
    slope: Lanes<S>,
}

struct Search<'a, S: Simd> {
    test: &'a LeeStrazicich,
    /// Zero at both ends.
    y: &'a [Lanes<S>],
    /// Before each row: Σy, Σty and Σy².
    prefix: Vec<[Lanes<S>; 3]>,
    /// Σ Δy_t Δy_{t-j}.
    lagged_sums: Buffer<Lanes<S>>,
    /// The candidate's S, where it is needed.
    s: Buffer<Lanes<S>>,
    levels: Moments<S>,
    changes: Moments<S>,
    /// Rows of the regression's variables: the sums in each regime, and the row after each break.
    rows: Buffer<Lanes<S>>,
    descent: Descent<S>,
}

impl<'a, S: Simd> Search<'a, S> {
    #[inline(always)]
    fn new(test: &'a LeeStrazicich, y: &'a mut [Lanes<S>]) -> Self {
        let (simd, n, most) = (y[0].simd, y.len(), test.lags.most);
        let (start, drift) = (y[0], (y[n - 1] - y[0]) / (n - 1) as f64);
        let (mut prefix, mut changes) = (vec![[Lanes::zero(simd); 3]], Lanes::zeros(simd, n));
        for t in 0..n {
            y[t] = (y[t] - start).minus_product(drift, t as f64);
            changes[t] = y[t] - y[t.saturating_sub(1)];
            let [sum, timed, squares] = prefix[t];
            let timed = timed.plus_product(y[t], t as f64);
            prefix.push([sum + y[t], timed, squares.plus_product(y[t], y[t])]);
        }
        let mut lagged_sums = Lanes::zeros(simd, most + 1);
        for lag in 0..most + 1 {
            lagged_sums[lag] = long_dot(simd, &changes, &changes[lag..]);
        }
        Self {
            test,
            y,
            prefix,
            lagged_sums,
            s: Lanes::zeros(simd, n),
            levels: Moments::new(simd, most + 1),
            changes: Moments::new(simd, most),
            rows: Lanes::zeros(simd, 5 * (most + 2)),
            descent: Descent::new(simd, test.lags),
        }
    }

    #[inline(always)]
    fn scan<const REGIMES: usize, const SHORT: bool>(&mut self, p: usize, run: &Run) -> Lowest<S> {
        let (dates, gap) = (self.test.dates.clone(), 2 + usize::from(self.test.slope));
        let mut lowest = Lowest::new(self.lagged_sums[0]);
        for first in dates.clone().take_while(|_| !run.stopped()) {
            for last in if REGIMES == 3 { first + gap..dates.end } else { 0..1 } {
                let lines = self.fit_lines::<REGIMES>([first, last]);
                self.trace(&lines, p);
                let sums = self.measure(&lines, p);
                common_products::<S, SHORT>(
                    &self.levels,
                    &self.changes,
                    p,
                    &mut self.descent.products,
                );
                let group = self.remove_terms::<REGIMES, SHORT>(&lines, sums, p);
                let terms = REGIMES - 1 + if self.test.slope { REGIMES } else { 1 };
                lowest.offer(&self.descend::<SHORT>(group, terms, p), [first, last]);
            }
        }
        lowest
    }

    /// Each slope is a mean change without the jumps at the breaks, and S is continuous.
    #[inline(always)]
    fn fit_lines<const REGIMES: usize>(&self, dates: [usize; 2]) -> [Line<S>; REGIMES] {
        let (y, zero) = (self.y, Lanes::zero(self.y[0].simd));
        let mut lines = std::array::from_fn(|regime| {
            let start = if regime == 0 { 0 } else { dates[regime - 1] };
            let end = if regime == REGIMES - 1 { y.len() } else { dates[regime] };
            Line { rows: start..end, level: zero, slope: zero }
        });
        let mut jumps = zero;
        for &date in &dates[..REGIMES - 1] {
            jumps += y[date] - y[date - 1];
        }
        let common_slope = jumps * (-1.0 / (y.len() - REGIMES) as f64);
        let mut reached = zero;
        for line in &mut lines {
            let (start, steps) = (line.rows.start, line.rows.len() as f64 - 1.0);
            let rise = y[line.rows.end - 1] - y[start];
            line.slope = if self.test.slope { rise * steps.recip() } else { common_slope };
            line.level = (y[start] - reached).minus_product(line.slope, start as f64);
            reached += rise.minus_product(line.slope, steps);
        }
        lines
    }

    /// Writes S in the first p + 1 rows of each regime, and in the last.
    #[inline(always)]
    fn trace(&mut self, lines: &[Line<S>], p: usize) {
        for line in lines {
            if line.rows.len() > p {
                self.trace_rows(line, line.rows.start, p + 1);
                self.trace_rows(line, line.rows.end - p - 1, p + 1);
            } else {
                self.trace_rows(line, line.rows.start, line.rows.len());
            }
        }
    }

    #[inline(always)]
    fn trace_rows(&mut self, line: &Line<S>, start: usize, count: usize) {
        let mut trend = line.level.plus_product(line.slope, start as f64);
        for (s, &y) in self.s[start..][..count].iter_mut().zip(&self.y[start..][..count]) {
            *s = y - trend;
            trend += line.slope;
        }
    }

    /// The moments of S and of ΔS. Returns ΣS in each regime.
    ///
    /// ΔS = Δy − g, where g is constant between knots. So Σ ΔS_t ΔS_{t-j} is Σ Δy_t Δy_{t-j}, less
    /// g's fall at each knot k times y_{k-j} + S_{k+j}.
    #[inline(always)]
    fn measure<const REGIMES: usize>(
        &mut self,
        lines: &[Line<S>; REGIMES],
        p: usize,
    ) -> [Lanes<S>; REGIMES] {
        let (y, s, n) = (self.y, &self.s[..], self.y.len());
        let (head, tail, y_tail) =
            (&s[..p + 1], &s[n - p - 1..][..p + 1], &y[n - p - 1..][..p + 1]);
        let sums = &mut self.changes.sums[..p + 1];
        sums.copy_from_slice(&self.lagged_sums[..p + 1]);
        for j in 0..p + 1 {
            sums[j] = sums[j]
                .plus_product(lines[0].slope, head[j])
                .minus_product(lines[REGIMES - 1].slope, y_tail[p - j]);
        }
        for regime in 1..REGIMES {
            let date = lines[regime].rows.start;
            let (before, after) = (&y[date - p - 1..][..p + 2], &s[date - 1..][..p + 2]);
            let jump = before[p + 1] - before[p];
            let falls = [lines[regime - 1].slope - jump, jump - lines[regime].slope];
            for j in 0..p + 1 {
                sums[j] = sums[j]
                    .minus_product(falls[0], before[p - j] + after[j])
                    .minus_product(falls[1], before[p + 1 - j] + after[j + 1]);
            }
        }
        self.levels.head[..p + 1].copy_from_slice(head);
        let (level_tail, change_head, change_tail) = (
            &mut self.levels.tail[..p + 1],
            &mut self.changes.head[..p],
            &mut self.changes.tail[..p],
        );
        level_tail[0] = tail[p];
        for i in 0..p {
            level_tail[i + 1] = tail[p - 1 - i];
            (change_head[i], change_tail[i]) =
                (head[i + 1] - head[i], tail[p - i] - tail[p - 1 - i]);
        }

        let zero = Lanes::zero(y[0].simd);
        let (mut totals, mut squares) = ([zero; REGIMES], zero);
        for (line, total) in lines.iter().zip(&mut totals) {
            let (from, to) = (&self.prefix[line.rows.start], &self.prefix[line.rows.end]);
            let count = line.rows.len() as f64;
            let middle = line.rows.start as f64 + (count - 1.0) * 0.5;
            let (sum, mean_trend) = (to[0] - from[0], line.level.plus_product(line.slope, middle));
            let timed = (to[1] - from[1]).minus_product(sum, middle);
            let time_squares = count * (count * count - 1.0) * (1.0 / 12.0);
            *total = sum.minus_product(mean_trend, count);
            squares = (squares + (to[2] - from[2]))
                .minus_product(mean_trend, sum + *total)
                .minus_product(line.slope, (timed + timed).minus_product(line.slope, time_squares));
        }
        self.levels.sums[0] = squares;
        totals
    }

    /// Partials out the impulses and the constants. Returns the count of rows that share the
    /// first regime's constant, whose sums are left in the first of `self.rows`.
    #[inline(always)]
    fn remove_terms<const REGIMES: usize, const SHORT: bool>(
        &mut self,
        lines: &[Line<S>; REGIMES],
        totals: [Lanes<S>; REGIMES],
        p: usize,
    ) -> f64 {
        let (size, s) = (p + 2, &self.s[..]);
        let (sums, impulses) = self.rows[..(2 * REGIMES - 1) * size].split_at_mut(REGIMES * size);
        let mut counts = [0.0; REGIMES];
        for regime in 0..REGIMES {
            // The regression uses the regime's rows after `from`.
            let Range { start, end } = lines[regime].rows;
            let from = if regime == 0 { p } else { start };
            let (early, late) = (&s[from - p..][..p + 1], &s[end - p - 1..][..p + 1]);
            let row = &mut sums[regime * size..][..size];
            (row[p], row[p + 1]) = (totals[regime] - late[p], late[p] - early[p]);
            for j in 0..p {
                row[j] = late[p - 1 - j] - early[p - 1 - j];
                if regime == 0 {
                    row[p] -= early[j];
                }
            }
            counts[regime] = (end - 1 - from) as f64;
            if regime < REGIMES - 1 {
                let impulse = &mut impulses[regime * size..][..size];
                for j in 0..p {
                    impulse[j] = late[p - j] - late[p - 1 - j];
                }
                impulse[p] = late[p];
            }
        }
        let products = &mut self.descent.products[..size * size];
        if self.test.slope {
            let mut weights = counts;
            weights.iter_mut().for_each(|count| *count = count.recip());
            take_off::<S, SHORT>(products, p, (sums, &weights), impulses);
            return counts[0];
        }
        for regime in 1..REGIMES {
            for j in 0..size {
                sums[j] += sums[regime * size + j];
            }
        }
        let count = counts.iter().sum::<f64>();
        take_off::<S, SHORT>(products, p, (&sums[..size], &[count.recip()]), impulses);
        count
    }

    /// `count` is that of `remove_terms`. The rows that shorter orders free join its group.
    #[inline(always)]
    fn descend<const SHORT: bool>(&mut self, count: f64, terms: usize, p: usize) -> Choice<S> {
        let (n, fewest) = (self.y.len(), self.test.lags.fewest());
        let mut choice = Choice::open(self.y[0].simd);
        self.descent.judge::<SHORT>(p, (n - 2 - 2 * p - terms) as f64, &mut choice);
        each_lag!(SHORT, dropped in p, {
            let lag = p - 1 - dropped;
            if lag >= fewest && (SHORT || !choice.is_settled()) {
                // Welford's update: the row's deviation from the mean, weighted by m/(m + 1).
                let (sums, rest) = self.rows[..2 * (p + 2)].split_at_mut(p + 2);
                let (row, count) = (&mut rest[..lag + 2], count + dropped as f64);
                let (changes, per_row) = (&self.changes.head[..lag + 1], count.recip().spread(sums[0].simd));
                for j in 0..lag + 2 {
                    let (value, position) = match j.checked_sub(lag) {
                        None => (changes[lag - 1 - j], j),
                        Some(0) => (self.levels.head[lag], p),
                        Some(_) => (changes[lag], p + 1),
                    };
                    row[j] = value.minus_product(sums[position], per_row);
                    sums[position] += value;
                }
                self.descent.shorten(lag, row, count / (count + 1.0));
                self.descent.judge::<SHORT>(lag, (n - 2 - 2 * lag - terms) as f64, &mut choice);
            }
        });
        choice
    }
}

/// Subtracts weight·row·row′ for each of `sums`, and row·row′ for each of `impulses`.
#[inline(always)]
fn take_off<S: Simd, const SHORT: bool>(
    products: &mut [Lanes<S>],
    p: usize,
    (sums, weights): (&[Lanes<S>], &[f64]),
    impulses: &[Lanes<S>],
) {
    let size = p + 2;
    each_lag!(SHORT, i in size, {
        for j in i..size {
            let mut entry = products[i * size + j];
            for (row, &weight) in sums.chunks_exact(size).zip(weights) {
                entry = entry.minus_product(row[i] * weight, row[j]);
            }
            // S does not change in an impulse's row.
            for row in impulses.chunks_exact(size).filter(|_| j <= p) {
                entry = entry.minus_product(row[i], row[j]);
            }
            products[i * size + j] = entry;
        }
    });
}
