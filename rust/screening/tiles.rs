//! All pairs between two blocks of series on one stretch of rows, with a pair in each lane.

use std::ops::Range;

use pulp::Simd;

use super::pairs::{Pair, Reading};
use super::products::Products;
use super::side::Side;
use super::{Panel, Settings};
use crate::residual::adf::Adf;
use crate::residual::moments::Moments;
use crate::runtime::isa::vectorized;
use crate::runtime::lanes::{Lanes, Spread};

/// The most series in a block; a multiple of every strip's width.
pub const BLOCK: usize = 128;

pub struct Tile<S: Simd> {
    simd: S,
    lags: usize,
    ones: Vec<f64>,
    sides: [Side; 2],
    products: Products<S>,
    moments: Moments<S>,
    adf: Adf<S>,
}

/// One direction of a vector of pairs.
struct Direction<S: Simd> {
    reading: Reading<S>,
    slope: Lanes<S>,
    /// The size of the terms in its sums.
    size: Lanes<S>,
}

impl<S: Simd> Tile<S> {
    pub fn new(simd: S, rows: usize, settings: Settings) -> Self {
        let lags = settings.max_lag + 1;
        Self {
            simd,
            lags,
            ones: vec![1.0; rows],
            sides: [Side::new(BLOCK, lags), Side::new(BLOCK, lags)],
            products: Products::new(simd, rows, lags),
            moments: Moments::new(simd, lags),
            adf: Adf::new(simd, rows, settings.max_lag, settings.lag_rule),
        }
    }

    /// For a panel with other values under the same numbers.
    pub fn forget(&mut self) {
        self.sides.iter_mut().for_each(Side::forget);
    }

    /// Passes each pair to `sink`, or its members to `doubtful` where the sums lost digits. A block
    /// against itself gives each pair once.
    pub fn test(
        &mut self,
        panel: Panel,
        members: [&[usize]; 2],
        rows: Range<usize>,
        sink: &mut impl FnMut(Pair),
        doubtful: &mut Vec<[usize; 2]>,
    ) {
        let (simd, n, same) = (self.simd, rows.len(), members[0][0] == members[1][0]);
        for side in 0..2 - usize::from(same) {
            let target = &mut self.sides[side];
            if vectorized!(simd, target.load(simd, panel, members[side], &rows, &self.ones))
                && side == 0
            {
                self.products.set_left(&target.series());
            }
        }
        self.adf.set_lengths((n as f64).spread(simd));
        let (right, width) = (usize::from(!same), Products::<S>::WIDTH);
        for first in (0..members[1].len()).step_by(width) {
            let end = members[1].len().min(first + width);
            let count = if same { end - 1 } else { members[0].len() };
            self.products.find(count, &self.sides[right].series()[first..end]);
            for (i, start) in (0..count).flat_map(|i| [(i, first), (i, first + S::F64_LANES)]) {
                let others = start.max(if same { i + 1 } else { 0 })..end.min(start + S::F64_LANES);
                if others.is_empty() {
                    continue;
                }
                let found = vectorized!(
                    simd,
                    [self.regress(i, (right, start), n, 0), self.regress(i, (right, start), n, 1)]
                );
                for j in others {
                    let pair = [members[0][i], members[1][j]];
                    let means = [self.sides[0].means[i], self.sides[right].means[j]];
                    match stronger(&found, j - start, pair, means) {
                        Some(pair) => sink(Pair { rows: n as u32, ..pair }),
                        None => doubtful.push(pair),
                    }
                }
            }
        }
    }

    /// Series `i` of the first side with those from `start` of the `right` one. `dependent` is 0
    /// for the former and 1 for the latter.
    #[inline(always)]
    fn regress(
        &mut self,
        i: usize,
        (right, start): (usize, usize),
        n: usize,
        dependent: usize,
    ) -> Direction<S> {
        let (simd, u) = (self.simd, &mut self.moments);
        let (first, second) = (&self.sides[0], &self.sides[right]);
        macro_rules! both {
            ($field:ident, $lag:expr) => {{
                let a = first.$field[$lag * BLOCK + i].spread(simd);
                let b = Lanes::load(simd, &second.$field[$lag * BLOCK + start..]);
                if dependent == 0 { (a, b) } else { (b, a) }
            }};
        }
        let (cross, vector) = (self.products.sums(i), start / S::F64_LANES % 2);
        let (size, x_squares) = both!(sums, 0);
        let slope = cross[0][vector] * 0.5 / x_squares;
        for lag in 0..self.lags + 1 {
            let (y, x) = both!(sums, lag);
            u.sums[lag] = y.minus_product(slope, cross[lag][vector].minus_product(slope, x));
        }
        for lag in 0..self.lags {
            let (head, tail) = (both!(head, lag), both!(tail, lag));
            (u.head[lag], u.tail[lag]) =
                (head.0.minus_product(slope, head.1), tail.0.minus_product(slope, tail.1));
        }
        Direction { reading: Reading::of(&mut self.adf, u, (n as f64).spread(simd)), slope, size }
    }
}

/// One lane's direction with the lower statistic, unless either has lost digits.
#[inline(always)]
fn stronger<S: Simd>(
    found: &[Direction<S>; 2],
    lane: usize,
    members: [usize; 2],
    means: [f64; 2],
) -> Option<Pair> {
    let trusted = |each: &Direction<S>| each.reading.trusts(lane, each.size.as_slice()[lane]);
    let stat = |side: usize| found[side].reading.stat.as_slice()[lane];
    let side = usize::from(stat(1) < stat(0));
    let slope = found[side].slope.as_slice()[lane];
    let regression = Pair {
        y: members[side] as u32,
        x: members[1 - side] as u32,
        slope,
        intercept: means[side] - slope * means[1 - side],
        ..Pair::default()
    };
    found.iter().all(trusted).then(|| found[side].reading.completed(regression, lane))
}
