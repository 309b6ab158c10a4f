//! All pairs between two blocks of series on one stretch of rows, with a pair in each lane.

use std::ops::Range;

use ndarray::linalg::general_mat_mul;
use ndarray::{ArrayView2, ArrayViewMut2, Axis};
use pulp::Simd;

use super::pairs::{Pair, Reading, centre, sum_of_products};
use super::{Panel, Settings};
use crate::residual::adf::Adf;
use crate::residual::moments::Moments;
use crate::runtime::isa::vectorized;
use crate::runtime::lanes::{Lanes, Spread};

/// The most series in a block; a multiple of every lane count.
pub const BLOCK: usize = 128;
/// Rows multiplied at once, so that both operands stay in the second-level cache.
const STRETCH: usize = 256;

/// One block's series. The short arrays have a row of `BLOCK` entries for each lag.
struct Side {
    /// The first member and the rows that were loaded, so that a repeat costs nothing.
    loaded: Option<(usize, Range<usize>)>,
    /// Each series, with `lags` zeros on both sides.
    centred: Vec<f64>,
    means: Vec<f64>,
    sums: Vec<f64>,
    head: Vec<f64>,
    tail: Vec<f64>,
}

impl Side {
    fn new(lags: usize) -> Self {
        let by_lag = || vec![0.0; (lags + 1) * BLOCK];
        Self {
            loaded: None,
            centred: Vec::new(),
            means: vec![0.0; BLOCK],
            sums: by_lag(),
            head: by_lag(),
            tail: by_lag(),
        }
    }

    #[inline(always)]
    fn load<S: Simd>(
        &mut self,
        simd: S,
        panel: Panel,
        members: &[usize],
        rows: &Range<usize>,
        ones: &[f64],
    ) {
        if self.loaded.replace((members[0], rows.clone())) == Some((members[0], rows.clone())) {
            return;
        }
        let (n, lags) = (rows.len(), self.sums.len() / BLOCK - 1);
        self.centred.resize(members.len() * (n + 2 * lags), 0.0);
        for (i, padded) in self.centred.chunks_mut(n + 2 * lags).enumerate() {
            padded[..lags].fill(0.0);
            padded[lags + n..].fill(0.0);
            let series = &mut padded[lags..lags + n];
            self.means[i] = centre(simd, &panel.series(members[i])[rows.clone()], ones, series);
            for lag in 0..=lags {
                self.sums[lag * BLOCK + i] = sum_of_products(simd, series, &series[lag..]);
                self.head[lag * BLOCK + i] = series[lag];
                self.tail[lag * BLOCK + i] = series[n - 1 - lag];
            }
        }
    }
}

pub struct Tile<S: Simd> {
    simd: S,
    lags: usize,
    ones: Vec<f64>,
    sides: [Side; 2],
    /// b_{t-j} + b_{t+j} over one stretch, by lag j and series.
    shifted: Vec<f64>,
    /// Σ a_t (b_{t-j} + b_{t+j}), by series a, lag j and series b.
    cross: Vec<f64>,
    moments: Moments<S>,
    adf: Adf<S>,
}

impl<S: Simd> Tile<S> {
    pub fn new(simd: S, rows: usize, settings: Settings) -> Self {
        let lags = settings.max_lag + 1;
        Self {
            simd,
            lags,
            ones: vec![1.0; rows],
            sides: [Side::new(lags), Side::new(lags)],
            shifted: vec![0.0; BLOCK * STRETCH],
            cross: vec![0.0; BLOCK * (lags + 1) * BLOCK],
            moments: Moments::new(simd, lags),
            adf: Adf::new(simd, rows, settings.max_lag, settings.lag_rule),
        }
    }

    /// For a panel with other values under the same numbers.
    pub fn forget(&mut self) {
        self.sides.iter_mut().for_each(|side| side.loaded = None);
    }

    fn multiply(&mut self, [left, right]: [usize; 2], n: usize, same: bool) {
        let (lags, stride) = (self.lags, n + 2 * self.lags);
        for start in (0..n).step_by(STRETCH) {
            let count = STRETCH.min(n - start);
            let first =
                ArrayView2::from_shape((left, stride), &self.sides[0].centred).expect("loaded");
            let first = first.slice_axis(Axis(1), (lags + start..lags + start + count).into());
            for lag in 0..=lags {
                vectorized!(self.simd, {
                    let sources = self.sides[1].centred.chunks(stride);
                    for (target, source) in self.shifted.chunks_mut(count).zip(sources) {
                        let (past, future) =
                            (&source[lags + start - lag..], &source[lags + start + lag..]);
                        for ((sum, past), future) in target.iter_mut().zip(past).zip(future) {
                            *sum = past + future;
                        }
                    }
                });
                // A block against itself needs no quarter below the diagonal.
                let half = if same { left / 2 } else { 0 };
                for (rows, from) in [(0..half, 0), (half..left, half)] {
                    if rows.is_empty() {
                        continue;
                    }
                    let shifted = &self.shifted[from * count..right * count];
                    let second =
                        ArrayView2::from_shape((right - from, count), shifted).expect("sized");
                    let shape = (BLOCK, (lags + 1) * BLOCK);
                    let mut cross =
                        ArrayViewMut2::from_shape(shape, &mut self.cross).expect("sized");
                    cross.slice_axis_inplace(Axis(0), rows.clone().into());
                    cross.slice_axis_inplace(
                        Axis(1),
                        (lag * BLOCK + from..lag * BLOCK + right).into(),
                    );
                    let first = first.slice_axis(Axis(0), rows.into());
                    general_mat_mul(1.0, &first, &second.t(), f64::from(start > 0), &mut cross);
                }
            }
        }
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
        for side in 0..2 {
            vectorized!(simd, self.sides[side].load(simd, panel, members[side], &rows, &self.ones));
        }
        self.multiply(members.map(<[usize]>::len), n, same);
        self.adf.set_lengths((n as f64).spread(simd));
        for (i, &first) in members[0].iter().enumerate() {
            let from = if same { i + 1 } else { 0 };
            for start in (from - from % S::F64_LANES..members[1].len()).step_by(S::F64_LANES) {
                let found =
                    vectorized!(simd, [self.regress(i, start, n, 0), self.regress(i, start, n, 1)]);
                for j in start.max(from)..members[1].len().min(start + S::F64_LANES) {
                    let (lane, pair) = (j - start, [first, members[1][j]]);
                    if !found
                        .iter()
                        .all(|(reading, _, size)| reading.trusts(lane, size.as_slice()[lane]))
                    {
                        doubtful.push(pair);
                        continue;
                    }
                    let side = usize::from(
                        found[1].0.stat.as_slice()[lane] < found[0].0.stat.as_slice()[lane],
                    );
                    let (slope, means) = (
                        found[side].1.as_slice()[lane],
                        [self.sides[0].means[i], self.sides[1].means[j]],
                    );
                    let regression = Pair {
                        y: pair[side] as u32,
                        x: pair[1 - side] as u32,
                        rows: n as u32,
                        slope,
                        intercept: means[side] - slope * means[1 - side],
                        ..Pair::default()
                    };
                    sink(found[side].0.completed(regression, lane));
                }
            }
        }
    }

    /// Series `i` of the first block with those from `start` of the second, of which `side` is
    /// dependent. Returns the reading, the slope, and the size of the terms in the sums.
    #[inline(always)]
    fn regress(
        &mut self,
        i: usize,
        start: usize,
        n: usize,
        side: usize,
    ) -> (Reading<S>, Lanes<S>, Lanes<S>) {
        let (simd, [first, second], u) = (self.simd, &self.sides, &mut self.moments);
        macro_rules! both {
            ($field:ident, $lag:expr) => {{
                let a = first.$field[$lag * BLOCK + i].spread(simd);
                let b = Lanes::load(simd, &second.$field[$lag * BLOCK + start..]);
                if side == 0 { (a, b) } else { (b, a) }
            }};
        }
        let cross = &self.cross[i * (self.lags + 1) * BLOCK + start..];
        let (y_squares, x_squares) = both!(sums, 0);
        let slope = Lanes::load(simd, cross) * 0.5 / x_squares;
        for lag in 0..=self.lags {
            let (y, x) = both!(sums, lag);
            u.sums[lag] = y.minus_product(
                slope,
                Lanes::load(simd, &cross[lag * BLOCK..]).minus_product(slope, x),
            );
        }
        for lag in 0..self.lags {
            let (head, tail) = (both!(head, lag), both!(tail, lag));
            (u.head[lag], u.tail[lag]) =
                (head.0.minus_product(slope, head.1), tail.0.minus_product(slope, tail.1));
        }
        (Reading::of(&mut self.adf, u, (n as f64).spread(simd)), slope, y_squares)
    }
}
