//! Maki's search, which adds one break at a time. The candidates for the next break are in the
//! lanes: prefix sums fit their regressions, and `descent` reads their residuals' moments.

use nalgebra::{DMatrix, DVector};
use pulp::Simd;

use super::adf::common_products;
use super::descent::{Choice, Descent, Lags};
use super::direct::descending_adf;
use super::moments::Moments;
use super::options::{LagRule, LongRunVariance, Model, Options, TRUSTED_SHARE};
use super::sample::Sample;
use super::search::consecutive;
use crate::error::{Error, Result, require};
use crate::linalg::basis::Basis;
use crate::linalg::matrix::{dot, eliminate};
use crate::runtime::isa::{vectorized, with_simd};
use crate::runtime::lanes::{Buffer, Lanes, Spread};
use crate::runtime::pool::Run;

/// The |t| that keeps a lag in Maki's program.
const CUTOFF: f64 = 1.654;

#[derive(Debug, Clone, Copy)]
pub struct Maki {
    pub breaks: usize,
    pub trend: bool,
    /// Whether every coefficient shifts, or else the constant alone.
    pub slopes_shift: bool,
    /// The fewest rows in a regime.
    pub gap: usize,
    pub max_lags: usize,
}

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Found {
    /// The lowest statistic, which is −∞ for an exact fit, with its lag and its dates.
    pub value: f64,
    pub lag: usize,
    pub dates: Vec<usize>,
    /// The date that each round kept. The rounds end early when no regime has room.
    pub kept: Vec<usize>,
    /// By round and rows before the break: the statistic, or ∞.
    pub profiles: Vec<Vec<f64>>,
}

impl Maki {
    /// The time of one search, to within a factor of a few.
    pub fn rough_nanoseconds(&self, (n, series): (usize, usize)) -> f64 {
        let lags = self.max_lags + 2;
        (self.breaks * n) as f64 * (n * (lags + series) + lags.pow(3)) as f64 / 10.0
    }

    pub fn validate(&self, n: usize) -> Result<()> {
        require(
            self.breaks > 0 && self.gap > 0 && n > 2 * self.gap,
            "the trimming leaves no candidate",
        )?;
        require(n >= 2 * self.max_lags + 4, "the sample is too short for this many lags")
    }

    fn lags(&self) -> Lags {
        Lags { most: self.max_lags, cutoff: CUTOFF }
    }

    pub fn sample(&self, data: &DMatrix<f64>) -> Result<Sample> {
        let options = Options {
            model: if self.trend { Model::LevelAndTrend } else { Model::Level },
            breaks: self.breaks,
            trim: self.gap as f64 / data.nrows() as f64,
            max_lag: self.max_lags,
            lag_rule: LagRule::LastSignificant,
            variance: LongRunVariance::ShortRun,
        };
        Sample::new(data, options)
    }

    /// The search on `data`, y and then the regressors, with the winner computed directly.
    pub fn test(&self, data: &DMatrix<f64>, run: &Run) -> Result<Found> {
        self.validate(data.nrows())?;
        let sample = self.sample(data)?;
        let mut found = with_simd!(run.isa, simd => self.search(simd, &sample, run));
        if run.stopped() {
            return Err(Error::Cancelled);
        }
        require(
            !found.dates.is_empty(),
            "the residuals follow an exact recursion, so the statistic is not defined",
        )?;
        (found.value, found.lag, _) = self.evaluate(&sample, &found.dates);
        Ok(found)
    }

    /// The plain twin, by QR: the statistic at these dates, its lag, and the squared residuals.
    pub fn evaluate(&self, sample: &Sample, dates: &[usize]) -> (f64, usize, f64) {
        let n = sample.n;
        let mut edges = [dates, &[0, n]].concat();
        edges.sort_unstable();
        let u = if self.slopes_shift {
            let time = self.trend.then(|| DVector::from_fn(n, |t, _| t as f64));
            let mut u = sample.y.clone();
            for rows in edges.windows(2).map(|pair| pair[0]..pair[1]) {
                let part = |column: &DVector<f64>| column.rows_range(rows.clone()).into_owned();
                let constant = DVector::repeat(rows.len(), 1.0);
                let columns = time.iter().chain(&sample.x).map(part);
                let basis: Basis = [constant].into_iter().chain(columns).collect();
                u.rows_range_mut(rows.clone()).copy_from(&basis.residual(part(&sample.y)));
            }
            u
        } else {
            let steps = dates.iter().map(|&date| DVector::from_fn(n, |t, _| f64::from(t >= date)));
            let basis: Basis = sample.basis.vectors.iter().cloned().chain(steps).collect();
            basis.residual(sample.y.clone())
        };
        if u.norm() <= sample.noise_floor {
            return (f64::NEG_INFINITY, 0, 0.0);
        }
        let (statistic, lag) = descending_adf(u.as_slice(), self.lags());
        (statistic, lag, u.norm_squared())
    }

    /// Each round keeps the date with the least squared residuals. Ties go to the earliest.
    pub fn search<S: Simd>(&self, simd: S, sample: &Sample, run: &Run) -> Found {
        let (n, mut worker) = (sample.n, Worker::new(simd, *self, sample));
        let (mut found, mut edges) =
            (Found { value: f64::INFINITY, ..Found::default() }, vec![0, n]);
        for _ in 0..self.breaks {
            let (mut profile, mut closest) = (vec![f64::INFINITY; n + 1], (f64::INFINITY, 0));
            for split in 1..edges.len() {
                let dates =
                    edges[split - 1] + self.gap + 1..(edges[split] + 1).saturating_sub(self.gap);
                for from in dates.clone().step_by(S::F64_LANES).take_while(|_| !run.stopped()) {
                    let block = consecutive(simd, from, dates.end - 1);
                    let readings = vectorized!(simd, worker.evaluate(&edges, split, block));
                    for (lane, date) in (from..dates.end).take(S::F64_LANES).enumerate() {
                        let [value, squares] = readings.map(|reading| reading.as_slice()[lane]);
                        let all_dates = || [&found.kept[..], &[date]].concat();
                        let (value, _, squares) = if value.is_nan() {
                            self.evaluate(sample, &all_dates())
                        } else {
                            (value, 0, squares)
                        };
                        if value < found.value {
                            (found.value, found.dates) = (value, all_dates());
                        }
                        if squares < closest.0 {
                            closest = (squares, date);
                        }
                        profile[date] = value.min(f64::INFINITY);
                    }
                }
            }
            if closest.1 == 0 {
                break;
            }
            edges.insert(edges.partition_point(|&edge| edge < closest.1), closest.1);
            found.kept.push(closest.1);
            found.profiles.push(profile);
        }
        found
    }
}

struct Worker<S: Simd> {
    test: Maki,
    /// The entries of z_t: the constant, the other regressors, and y last.
    variables: usize,
    z: Vec<f64>,
    /// Before each row: the upper triangle of Σ zz′.
    prefix: Vec<f64>,
    /// For each regime: its first row, its means, and the sums of products about them.
    starts: Buffer<Lanes<S>>,
    means: Buffer<Lanes<S>>,
    products: Buffer<Lanes<S>>,
    theta: Buffer<Lanes<S>>,
    residuals: Buffer<Lanes<S>>,
    levels: Moments<S>,
    changes: Moments<S>,
    row: Buffer<Lanes<S>>,
    descent: Descent<S>,
}

impl<S: Simd> Worker<S> {
    fn new(simd: S, test: Maki, sample: &Sample) -> Self {
        let (n, q, z) = (sample.n, sample.basis.vectors.len() + 1, sample.rows());
        let mut prefix = vec![0.0; (n + 1) * q * q];
        for (t, row) in z.chunks_exact(q).enumerate() {
            let (before, after) = prefix[t * q * q..].split_at_mut(q * q);
            for a in 0..q {
                for b in a..q {
                    after[a * q + b] = before[a * q + b] + row[a] * row[b];
                }
            }
        }
        let (regimes, p) = (test.breaks + 1, test.max_lags);
        Self {
            test,
            variables: q,
            z,
            prefix,
            starts: Lanes::zeros(simd, regimes + 1),
            means: Lanes::zeros(simd, regimes * q),
            products: Lanes::zeros(simd, regimes * q * q),
            theta: Lanes::zeros(simd, q),
            residuals: Lanes::zeros(simd, n),
            levels: Moments::new(simd, p + 1),
            changes: Moments::new(simd, p),
            row: Lanes::zeros(simd, p + 2),
            descent: Descent::new(simd, test.lags()),
        }
    }

    /// With a break at `dates` before the edge at `split`: the statistic, which is NaN where it has
    /// lost digits, and the squared residuals.
    #[inline(always)]
    fn evaluate(&mut self, edges: &[usize], split: usize, dates: Lanes<S>) -> [Lanes<S>; 2] {
        let (simd, q, n) = (dates.simd, self.variables, self.residuals.len());
        let regimes = edges.len();
        for (position, &edge) in edges.iter().enumerate() {
            self.starts[position + usize::from(position >= split)] = (edge as f64).spread(simd);
        }
        self.starts[split] = dates;
        for regime in 0..regimes {
            self.centre(regime);
        }
        let (mut pivot, mut size) = (f64::INFINITY.spread(simd), Lanes::zero(simd));
        if !self.test.slopes_shift {
            let (pooled, others) = self.products[..regimes * q * q].split_at_mut(q * q);
            for other in others.chunks_exact(q * q) {
                for (sum, &value) in pooled.iter_mut().zip(other) {
                    *sum += value;
                }
            }
        }
        for regime in 0..regimes {
            if self.test.slopes_shift || regime == 0 {
                pivot = pivot.min(self.solve(regime));
            }
            self.theta[0] = -dot(simd, &self.theta[1..], &self.means[regime * q + 1..]);
            size += dot(simd, &self.theta, &self.theta);
            match q {
                3 => self.write_residuals(regime, 3),
                4 => self.write_residuals(regime, 4),
                _ => self.write_residuals(regime, q),
            }
        }
        let choice = self.descend();
        let floor = TRUSTED_SHARE * n as f64;
        let statistic = choice.smallest.above(size * floor).select(choice.statistic(), f64::NAN);
        [pivot.above(floor).select(statistic, f64::NAN), self.levels.sums[0]]
    }

    #[inline(always)]
    fn centre(&mut self, regime: usize) {
        let q = self.variables;
        let products = &mut self.products[regime * q * q..][..q * q];
        let (starts, ends) = (self.starts[regime], self.starts[regime + 1]);
        for (lane, (&start, &end)) in starts.as_slice().iter().zip(ends.as_slice()).enumerate() {
            let from = &self.prefix[start as usize * q * q..][..q * q];
            let to = &self.prefix[end as usize * q * q..][..q * q];
            for entry in 0..q * q {
                products[entry].as_mut_slice()[lane] = to[entry] - from[entry];
            }
        }
        let per_row = (ends - starts).recip();
        for (mean, &sum) in self.means[regime * q..][..q].iter_mut().zip(&*products) {
            *mean = sum * per_row;
        }
        eliminate(products, q, q, 0, per_row);
    }

    /// Sets θ but for its constant, so that u_t = θ′z_t. Returns the smallest pivot.
    #[inline(always)]
    fn solve(&mut self, regime: usize) -> Lanes<S> {
        let (q, simd) = (self.variables, self.theta[0].simd);
        let (products, theta) =
            (&mut self.products[regime * q * q..][..q * q], &mut self.theta[..q]);
        let mut smallest = f64::INFINITY.spread(simd);
        for a in 1..q - 1 {
            smallest = smallest.min(products[a * q + a]);
            theta[a] = products[a * q + a].recip();
            eliminate(products, q - 1, q, a, theta[a]);
        }
        theta[q - 1] = 1.0.spread(simd);
        for a in (1..q - 1).rev() {
            theta[a] = -(theta[a] * dot(simd, &theta[a + 1..], &products[a * q + a + 1..]));
        }
        smallest
    }

    /// Rows that are past the regime in some lane are overwritten by the next regime.
    #[inline(always)]
    fn write_residuals(&mut self, regime: usize, q: usize) {
        let (start, theta) = (self.starts[regime], &self.theta[..q]);
        let (from, shared) = (start.smallest() as usize, start.largest() as usize);
        let to = self.starts[regime + 1].largest() as usize;
        let rows = self.z[from * q..].chunks_exact(q).zip(from..);
        for (u, (z, t)) in self.residuals[from..to].iter_mut().zip(rows) {
            let value = super::regimes::residual(theta, z);
            *u = if t < shared { start.above(t as f64).select(*u, value) } else { value };
        }
    }

    #[inline(always)]
    fn descend(&mut self) -> Choice<S> {
        let (simd, n, p) = (self.theta[0].simd, self.residuals.len(), self.test.max_lags);
        self.levels.measure(&self.residuals, p + 1);
        self.changes.quasi_difference(&self.levels, 1.0.spread(simd), p);
        common_products::<S, false>(&self.levels, &self.changes, p, &mut self.descent.products);
        let mut choice = Choice::open(simd);
        for lag in (0..p + 1).rev() {
            if lag < p {
                for j in 0..lag {
                    self.row[j] = self.changes.head[lag - 1 - j];
                }
                (self.row[lag], self.row[lag + 1]) =
                    (self.levels.head[lag], self.changes.head[lag]);
                self.descent.shorten(lag, &self.row, 1.0);
            }
            self.descent.judge::<false>(lag, (n - 2 - 2 * lag) as f64, &mut choice);
            if choice.is_settled() {
                break;
            }
        }
        choice
    }
}
