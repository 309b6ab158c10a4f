//! The ADF statistic of one series on baskets of others. A basket is a base and one more member,
//! which runs across the lanes. Its residual's sums are quadratic forms in the pairs' products.

use nalgebra::DMatrix;
use pulp::Simd;

use super::pairs::Reading;
use super::products::Products;
use super::side::Side;
use super::spreads::{SeriesTester, combine};
use super::tiles::BLOCK;
use super::{Panel, Settings};
use crate::error::{Result, require, require_memory};
use crate::residual::adf::Adf;
use crate::residual::moments::Moments;
use crate::runtime::isa::{vectorized, with_simd};
use crate::runtime::lanes::{Buffer, Lanes, Spread};
use crate::runtime::pool::Run;

/// A member with this share of its squares outside the base, or less, adds nothing to it.
const REDUNDANT_SHARE: f64 = 1e-10;
/// A residual with this share of its terms' squares, or less, is their rounding.
const EXACT_SHARE: f64 = 1e-20;

/// The panel has no missing value, and its first series is the target.
pub struct Search<'a> {
    /// A row of `size` series for each base, the first of which is the target.
    pub bases: &'a [u32],
    pub size: usize,
    /// Whether only the series after a base's last extend it, so that no basket is met twice.
    pub ascending: bool,
    pub top: usize,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Basket {
    pub stat: f64,
    pub base: u32,
    pub added: u32,
}

#[derive(Default)]
pub struct Found {
    pub strongest: Vec<Basket>,
    pub tested: usize,
    /// Baskets of which the target is an exact function.
    pub exact: usize,
}

impl Found {
    /// Returns the statistic that a basket must now reach.
    fn keep(&mut self, top: usize) -> f64 {
        let order = |a: &Basket, b: &Basket| {
            a.stat.total_cmp(&b.stat).then((a.base, a.added).cmp(&(b.base, b.added)))
        };
        self.strongest.sort_unstable_by(order);
        self.strongest.truncate(top);
        self.strongest.get(top - 1).map_or(f64::INFINITY, |last| last.stat)
    }
}

pub fn search_baskets(
    panel: Panel,
    search: &Search,
    settings: Settings,
    run: &Run,
) -> Result<Found> {
    settings.check(panel.rows)?;
    let known = search.bases.iter().all(|&member| (member as usize) < panel.count());
    let whole = search.size > 0 && search.bases.len().is_multiple_of(search.size);
    require(known && whole && search.top > 0, "the bases do not fit the panel")?;
    let parts: Vec<Found> = with_simd!(run.isa, simd => {
        let table = Table::new(simd, panel, search.bases, settings.max_lag + 1, run)?;
        let new_state = || Extender::new(simd, &table, search, settings);
        let tasks = search.bases.chunks(search.size).zip(0..);
        let states = run.share(tasks, new_state, |extender, (base, number)| {
            extender.extend(base, number);
            run.advance(1);
        })?;
        states.into_iter().map(|extender| extender.found).collect()
    });
    let mut all = Found::default();
    for mut part in parts {
        all.strongest.append(&mut part.strongest);
        (all.tested, all.exact) = (all.tested + part.tested, all.exact + part.exact);
    }
    all.keep(search.top);
    Ok(all)
}

struct Table {
    side: Side,
    /// The series that are in some base, ascending.
    used: Vec<u32>,
    /// Σ a_t (b_{t-j} + b_{t+j}), by used series a, lag j and series b.
    cross: Vec<f64>,
}

impl Table {
    fn new<S: Simd>(simd: S, panel: Panel, bases: &[u32], lags: usize, run: &Run) -> Result<Self> {
        let mut used = bases.to_vec();
        used.sort_unstable();
        used.dedup();
        let width = panel.count().next_multiple_of(Products::<S>::WIDTH);
        let stride = (lags + 1) * width;
        require_memory(used.len() * stride + (width + 3 * BLOCK * run.threads) * panel.rows)?;
        let (mut side, ones) = (Side::new(width, lags), vec![1.0; panel.rows]);
        let members: Vec<usize> = (0..panel.count()).collect();
        vectorized!(simd, side.load(simd, panel, &members, &(0..panel.rows), &ones));
        let (series, mut cross) = (side.series(), vec![0.0; used.len() * stride]);
        let tasks = used.chunks(BLOCK).zip(cross.chunks_mut(BLOCK * stride));
        let new_state = || Products::new(simd, panel.rows, lags);
        run.share(tasks, new_state, |products, (block, cross)| {
            products.set_left(&block.iter().map(|&a| series[a as usize]).collect::<Vec<_>>());
            let step = Products::<S>::WIDTH;
            for (strip, first) in series.chunks(step).zip((0..).step_by(step)) {
                products.find(block.len(), strip);
                for (i, rows) in cross.chunks_mut(stride).enumerate() {
                    for (row, [low, high]) in rows.chunks_mut(width).zip(products.sums(i)) {
                        let (left, right) = row[first..first + step].split_at_mut(step / 2);
                        left.copy_from_slice(low.as_slice());
                        right.copy_from_slice(high.as_slice());
                    }
                }
            }
        })?;
        Ok(Self { side, used, cross })
    }

    /// By lag and other series.
    fn of(&self, series: u32) -> &[f64] {
        let stride = self.side.sums.len();
        &self.cross[self.used.partition_point(|&each| each < series) * stride..][..stride]
    }
}

/// What all the baskets on one base share. Its first series is the target.
struct Base<'a> {
    members: &'a [u32],
    cross: Vec<&'a [f64]>,
    /// The inverse of the other members' sums of products, and the target's slopes on them.
    inverse: DMatrix<f64>,
    slopes: Vec<f64>,
}

struct Extender<'a, S: Simd> {
    simd: S,
    table: &'a Table,
    search: &'a Search<'a>,
    series: Vec<&'a [f64]>,
    /// The residual's weights on the base, and then on the added member.
    weights: Buffer<Lanes<S>>,
    moments: Moments<S>,
    adf: Adf<S>,
    twin: SeriesTester<S>,
    cutoff: f64,
    found: Found,
}

impl<'a, S: Simd> Extender<'a, S> {
    fn new(simd: S, table: &'a Table, search: &'a Search, settings: Settings) -> Self {
        let series = table.side.series();
        Self {
            simd,
            table,
            search,
            weights: Lanes::zeros(simd, search.size + 1),
            moments: Moments::new(simd, settings.max_lag + 1),
            adf: Adf::new(simd, series[0].len(), settings.max_lag, settings.lag_rule),
            twin: SeriesTester::new(simd, series[0].len(), settings),
            series,
            cutoff: f64::INFINITY,
            found: Found::default(),
        }
    }

    fn extend(&mut self, members: &[u32], number: u32) {
        let cross: Vec<_> = members.iter().map(|&member| self.table.of(member)).collect();
        let product = |i: usize, j: usize| cross[i][members[j] as usize] / 2.0;
        let others = members.len() - 1;
        let gram = DMatrix::from_fn(others, others, |i, j| product(i + 1, j + 1));
        let Some(factor) = gram.cholesky() else { return };
        let own_share = |i: usize| factor.l_dirty()[(i, i)].powi(2) / product(i + 1, i + 1);
        if (0..others).any(|i| own_share(i) <= REDUNDANT_SHARE) {
            return;
        }
        let inverse = factor.inverse();
        let slope = |i: usize| (0..others).map(|j| inverse[(i, j)] * product(0, j + 1)).sum();
        let slopes = (0..others).map(slope).collect();
        let (base, count) = (Base { members, cross, inverse, slopes }, self.series.len());
        let from = if self.search.ascending { members[others] as usize + 1 } else { 1 };
        for start in (from - from % S::F64_LANES..count).step_by(S::F64_LANES) {
            let (reading, new_share, size) = vectorized!(self.simd, self.regress(&base, start));
            for added in start.max(from)..count.min(start + S::F64_LANES) {
                let lane = added - start;
                let is_new = new_share.as_slice()[lane] > REDUNDANT_SHARE;
                if !is_new || members.contains(&(added as u32)) {
                    continue;
                }
                let (mut stat, size) = (reading.stat.as_slice()[lane], size.as_slice()[lane]);
                if !reading.trusts(lane, size) {
                    stat = self.by_residuals(members, added, lane, size);
                }
                self.take(Basket { stat, base: number, added: added as u32 });
            }
        }
    }

    fn take(&mut self, basket: Basket) {
        let (found, is_exact) = (&mut self.found, basket.stat.is_nan());
        found.exact += usize::from(is_exact);
        found.tested += usize::from(!is_exact);
        if basket.stat <= self.cutoff {
            found.strongest.push(basket);
            if found.strongest.len() >= self.search.top.saturating_mul(2) {
                self.cutoff = found.keep(self.search.top);
            }
        }
    }

    /// The statistic from the residuals themselves, where the quadratic forms lost digits.
    fn by_residuals(&mut self, members: &[u32], added: usize, lane: usize, size: f64) -> f64 {
        let series = members.iter().map(|&member| member as usize).chain([added]);
        let weights = self.weights.iter().map(|weight| weight.as_slice()[lane]);
        let mut residuals = Vec::new();
        combine(series.map(|index| self.series[index]).zip(weights), &mut residuals);
        self.twin.test(&residuals, EXACT_SHARE * size).stat
    }

    /// The base with each series from `start`. Returns the reading, the share of that series'
    /// squares that lies outside the base, and the size of the terms in the sums.
    #[inline(always)]
    fn regress(&mut self, base: &Base, start: usize) -> (Reading<S>, Lanes<S>, Lanes<S>) {
        let (simd, side, count) = (self.simd, &self.table.side, base.members.len());
        let (w, u, width) = (&mut self.weights[..count + 1], &mut self.moments, side.width);
        macro_rules! added {
            ($values:expr, $lag:expr) => {
                Lanes::load(simd, &$values[$lag * width + start..])
            };
        }
        // Frisch and Waugh: first w holds the added series' slopes on the base.
        let squares = added!(side.sums, 0);
        let (mut own, mut shared) = (squares, added!(base.cross[0], 0) * 0.5);
        for i in 1..count {
            w[i] = Lanes::zero(simd);
            for j in 1..count {
                w[i] =
                    w[i].plus_product(added!(base.cross[j], 0), base.inverse[(i - 1, j - 1)] / 2.0);
            }
            let product = added!(base.cross[i], 0) * 0.5;
            own = own.minus_product(w[i], product);
            shared = shared.minus_product(product, base.slopes[i - 1]);
        }
        let slope = shared / own;
        (w[0], w[count]) = (1.0.spread(simd), -slope);
        let mut size = (squares * slope * slope) + side.sums[0];
        for i in 1..count {
            w[i] = w[i] * slope - base.slopes[i - 1];
            size = size.plus_product(w[i] * w[i], side.sums[base.members[i] as usize]);
        }

        for lag in 0..u.sums.len() {
            let mut sum = added!(side.sums, lag) * slope * slope;
            for i in 0..count {
                let own = side.sums[lag * width + base.members[i] as usize];
                let mut row = (w[i] * own).minus_product(slope, added!(base.cross[i], lag));
                for j in 0..i {
                    row = row
                        .plus_product(w[j], base.cross[i][lag * width + base.members[j] as usize]);
                }
                sum = sum.plus_product(w[i], row);
            }
            u.sums[lag] = sum;
        }
        for (ends, values) in [(&mut u.head, &side.head), (&mut u.tail, &side.tail)] {
            for (lag, end) in ends.iter_mut().enumerate() {
                *end = w[count] * added!(values, lag);
                for i in 0..count {
                    *end = end.plus_product(w[i], values[lag * width + base.members[i] as usize]);
                }
            }
        }
        let rows = (self.series[0].len() as f64).spread(simd);
        (Reading::of(&mut self.adf, u, rows), own / squares, size)
    }
}
