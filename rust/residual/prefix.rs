//! Prefix sums of z_t z_{t-j}′, from which any regime's sums follow by one subtraction.

use pulp::Simd;

use super::direct::pilot_bandwidth;
use super::options::{Candidates, USUAL_MAX_LAG};
use super::sample::Sample;
use crate::error::{Error, Result, require_memory};
use crate::runtime::lanes::{Buffer, Lanes};
use crate::runtime::pool::Run;

/// Beyond 1 GB of prefix sums, a two-break search sums each candidate's residuals instead.
const MAX_ENTRIES: usize = 1 << 27;
/// A one-break search holds this many prefix sums at a time, in a window that slides along.
const WINDOW_ENTRIES: usize = if cfg!(test) { 1 << 11 } else { 1 << 21 };

/// The sizes that the kernel's loops run over.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Shape {
    /// Entries of z_t: the constant, the other regressors, and y last.
    pub variables: usize,
    /// The longest lag of the residual's autocovariances.
    pub lags: usize,
    /// The longest lag in the prefix sums: `lags`, or zero where residuals are summed instead.
    /// That is so when a lag can span a whole regime, which bounds n by lags/trim.
    pub prefix_lags: usize,
}

impl Shape {
    /// With the default options.
    #[inline(always)]
    pub const fn usual(variables: usize) -> Self {
        Self { variables, lags: USUAL_MAX_LAG + 1, prefix_lags: USUAL_MAX_LAG + 1 }
    }

    fn of(sample: &Sample, candidates: &Candidates) -> Self {
        let (n, options) = (sample.n, &sample.options);
        let lags = options.lags(n, |kernel| pilot_bandwidth(sample, kernel));
        let variables = sample.basis.vectors.len() + 1;
        let shape = Self { variables, lags, prefix_lags: lags };
        let storable = options.breaks == 1 || (n + 1) * shape.sums() <= MAX_ENTRIES;
        if lags <= candidates.shortest_regime && storable {
            shape
        } else {
            Self { prefix_lags: 0, ..shape }
        }
    }

    /// Pairs a ≤ b of variables, in row-major order.
    #[inline(always)]
    pub fn pairs(self) -> usize {
        self.variables * (self.variables + 1) / 2
    }

    /// Where variable `a` meets y among the pairs.
    #[inline(always)]
    pub fn pair_with_y(self, a: usize) -> usize {
        let later = self.variables - 1 - a;
        self.pairs() - 1 - later * (later + 1) / 2
    }

    /// Prefix sums kept for each time.
    #[inline(always)]
    pub fn sums(self) -> usize {
        (self.prefix_lags + 1) * self.pairs()
    }
}

/// What a regime needs to know of one of its ends, in one lane or in all.
#[derive(Clone, Copy)]
pub struct Edge<'a, T> {
    /// Prefix sums by lag, `stride` apart.
    pub sums: &'a [T],
    pub stride: usize,
    /// z_t for the `prefix_lags` rows next to the edge, inside the regime, in time order.
    pub rows: &'a [T],
}

pub struct Prefix {
    pub shape: Shape,
    pub n: usize,
    /// z_t by row. Its columns are orthogonal, with mean square one.
    pub z: Vec<f64>,
    /// By time, lag and pair: Σ_{s≤t} (z_{a,s} z_{b,s-j} + z_{b,s} z_{a,s-j}), halved for a = b.
    sums: Vec<f64>,
    /// The first time in `sums`, and how far it moves at each slide.
    offset: usize,
    pub window: usize,
    /// The sums at the first times and at the last, wherever the window is.
    origin: Vec<f64>,
    total: Vec<f64>,
    /// For each regressor and row, the row at which its current run of equal values began.
    run_starts: Vec<Vec<usize>>,
}

impl Prefix {
    pub fn new(sample: &Sample, candidates: &Candidates, run: &Run) -> Result<Self> {
        let (n, shape) = (sample.n, Shape::of(sample, candidates));
        let q = shape.variables;
        let fitting = (WINDOW_ENTRIES / shape.sums()).max(shape.lags + 1).next_multiple_of(8);
        let window = if sample.options.breaks == 1 { fitting.min(n + 1) } else { n + 1 };
        let held = (window + shape.prefix_lags + 1).min(n + 1) * shape.sums();
        require_memory(held + (2 * q + 6 * run.threads) * n + 32 * run.threads * shape.sums())?;
        let z = sample.rows();

        let starts_of = |column: &nalgebra::DVector<f64>| {
            let mut starts = vec![0; n];
            for t in 1..n {
                starts[t] = if column[t] == column[t - 1] { starts[t - 1] } else { t };
            }
            starts
        };
        let run_starts = sample.x.iter().map(starts_of).collect();
        let (sums, origin, total) = (vec![0.0; held], Vec::new(), Vec::new());
        let mut prefix = Self { shape, n, z, sums, offset: 0, window, origin, total, run_starts };
        prefix.fill();
        prefix.origin = prefix.sums[..(shape.prefix_lags + 1) * shape.sums()].to_vec();
        while prefix.offset + window <= n {
            if run.stopped() {
                return Err(Error::Cancelled);
            }
            prefix.slide();
        }
        prefix.total = prefix.sums[(n - prefix.offset) * shape.sums()..][..shape.sums()].to_vec();
        if prefix.offset > 0 {
            prefix.offset = 0;
            prefix.sums[..shape.sums()].fill(0.0);
            prefix.fill();
        }
        Ok(prefix)
    }

    /// Moves on to the next `window` times.
    pub fn slide(&mut self) {
        let size = self.shape.sums();
        self.sums.copy_within(self.window * size..(self.window + 1) * size, 0);
        self.offset += self.window;
        self.fill();
    }

    /// Continues from the sums at the window's first time.
    fn fill(&mut self) {
        let (z, shape, sums) = (&self.z, self.shape, &mut self.sums);
        // A constant size lets the compiler unroll the short loops over the pairs.
        match shape.variables {
            3 => running_sums(z, Shape { variables: 3, ..shape }, self.offset, sums),
            4 => running_sums(z, Shape { variables: 4, ..shape }, self.offset, sums),
            _ => running_sums(z, shape, self.offset, sums),
        }
    }

    /// The edge of a regime that starts after `t` rows. Its lag-j products begin j rows later.
    #[inline(always)]
    pub fn opening(&self, shape: Shape, t: usize) -> Edge<'_, f64> {
        let sums =
            if t == 0 { &self.origin } else { &self.sums[(t - self.offset) * shape.sums()..] };
        Edge {
            sums: &sums[..(shape.prefix_lags + 1) * shape.sums()],
            stride: shape.sums() + shape.pairs(),
            rows: &self.z[t * shape.variables..][..shape.prefix_lags * shape.variables],
        }
    }

    /// The edge of a regime that ends with row `t`.
    #[inline(always)]
    pub fn closing(&self, shape: Shape, t: usize) -> Edge<'_, f64> {
        let rows = shape.prefix_lags * shape.variables;
        let sums =
            if t == self.n { &self.total } else { &self.sums[(t - self.offset) * shape.sums()..] };
        Edge {
            sums: &sums[..shape.sums()],
            stride: shape.pairs(),
            rows: &self.z[t * shape.variables - rows..][..rows],
        }
    }

    /// How many regressors are exactly constant over rows `start..end`.
    pub fn constant_regressors(&self, start: usize, end: usize) -> usize {
        self.run_starts.iter().filter(|starts| starts[end - 1] <= start).count()
    }
}

#[inline(always)]
fn running_sums(z: &[f64], shape: Shape, offset: usize, sums: &mut [f64]) {
    let (q, pairs, n) = (shape.variables, shape.pairs(), z.len() / shape.variables);
    for t in offset..n.min(offset + sums.len() / shape.sums() - 1) {
        let (before, after) = sums[(t - offset) * shape.sums()..].split_at_mut(shape.sums());
        if t < shape.prefix_lags {
            after[..shape.sums()].fill(0.0);
        }
        let now = &z[t * q..][..q];
        for lag in 0..shape.prefix_lags.min(t) + 1 {
            let then = &z[(t - lag) * q..][..q];
            let (old, new) = (&before[lag * pairs..][..pairs], &mut after[lag * pairs..][..pairs]);
            let mut pair = 0;
            for a in 0..q {
                for b in a..q {
                    let mirrored = if a == b { 0.0 } else { now[b] * then[a] };
                    new[pair] = old[pair] + now[a] * then[b] + mirrored;
                    pair += 1;
                }
            }
        }
    }
}

/// A different edge in each lane.
pub struct LaneEdge<S: Simd> {
    sums: Buffer<Lanes<S>>,
    rows: Buffer<Lanes<S>>,
}

impl<S: Simd> LaneEdge<S> {
    pub fn new(simd: S, shape: Shape) -> Self {
        Self {
            sums: Lanes::zeros(simd, shape.sums()),
            rows: Lanes::zeros(simd, shape.prefix_lags * shape.variables),
        }
    }

    #[inline(always)]
    pub fn set(&mut self, shape: Shape, lane: usize, edge: Edge<f64>) {
        let pairs = shape.pairs();
        for lag in 0..shape.prefix_lags + 1 {
            let values = &edge.sums[lag * edge.stride..][..pairs];
            for (sum, &value) in self.sums[lag * pairs..][..pairs].iter_mut().zip(values) {
                sum.as_mut_slice()[lane] = value;
            }
        }
        for (entry, &value) in self.rows.iter_mut().zip(edge.rows) {
            entry.as_mut_slice()[lane] = value;
        }
    }

    #[inline(always)]
    pub fn view(&self, shape: Shape) -> Edge<'_, Lanes<S>> {
        Edge {
            sums: &self.sums[..shape.sums()],
            stride: shape.pairs(),
            rows: &self.rows[..shape.prefix_lags * shape.variables],
        }
    }
}
