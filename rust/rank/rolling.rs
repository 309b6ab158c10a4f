//! The rank statistics of every window. Each lane slides along its own stretch of windows, adding
//! the rows that enter and taking off those that leave.
//!
//! A stretch starts its sums afresh, about its own level and date, so that they keep their digits.

use pulp::Simd;

use super::canonical::Canonical;
use crate::bootstrap::{NullModel, sample};
use crate::error::{Result, require, require_memory};
use crate::linalg::matrix::Matrix;
use crate::runtime::isa::{vectorized, with_simd};
use crate::runtime::lanes::{Buffer, Lanes, Spread};
use crate::runtime::pool::Run;

/// With every pivot above this share of the squares that were ever added, nine digits are left.
const TRUSTED_SHARE: f64 = 1e-6;
/// The most lanes of any instruction set. The stretches are the same for all.
const WIDEST: usize = 8;

#[derive(Clone, Copy)]
pub struct Windows {
    pub p: usize,
    pub lag_order: usize,
    /// How many powers of t are free, and whether the next is restricted.
    pub free: usize,
    pub restricted: bool,
    /// The rows of the first window, with its presample.
    pub length: usize,
    pub step: usize,
    pub expanding: bool,
    /// Further free columns: seasonal dummies and exogenous series.
    pub dummies: usize,
}

/// What the windows take besides the series.
#[derive(Clone, Copy)]
pub struct Dummies<'a> {
    /// By row.
    pub values: &'a [f64],
    /// By window: whether each takes part. One that adds nothing to the other terms must not.
    pub active: &'a [bool],
}

impl Dummies<'_> {
    fn validate(&self, windows: Windows, rows: usize) -> Result<()> {
        windows.validate(rows)?;
        let sizes = [rows, windows.count(rows)].map(|count| count * windows.dummies);
        require([self.values.len(), self.active.len()] == sizes, "the dummies do not fit")
    }
}

impl Windows {
    pub fn count(&self, rows: usize) -> usize {
        (rows - self.length) / self.step + 1
    }

    pub fn size(&self) -> usize {
        self.p * (self.lag_order + 1) + self.free + self.dummies + usize::from(self.restricted)
    }

    pub fn validate(&self, rows: usize) -> Result<()> {
        let shape = self.p > 0 && self.lag_order > 0 && self.step > 0 && self.free <= 2;
        require(
            shape && (self.lag_order + self.size() - self.dummies..=rows).contains(&self.length),
            "the windows do not fit the sample",
        )
    }

    fn stretch(&self, rows: usize) -> usize {
        let count = self.count(rows);
        let longest =
            if self.expanding { count.div_ceil(2 * WIDEST) } else { 2 * self.length / self.step };
        longest.min(count.div_ceil(WIDEST)).max(1)
    }
}

/// Fills a row for each window: the trace statistics, the max-eigenvalue statistics, and the first
/// relation's coefficients on the series. A window whose sums lost digits is NaN.
pub fn rolling(
    levels: &[f64],
    windows: Windows,
    dummies: Dummies,
    output: &mut [f64],
    run: &Run,
) -> Result<()> {
    let (p, rows) = (windows.p, levels.len() / windows.p.max(1));
    dummies.validate(windows, rows)?;
    require_memory(4 * WIDEST * windows.size().pow(2) * run.threads)?;
    let stretch = windows.stretch(rows);
    with_simd!(run.isa, simd => {
        let tasks = output.chunks_mut(WIDEST * stretch * 3 * p).zip((0..).step_by(WIDEST * stretch));
        run.share(tasks, || Slider::new(simd, windows, dummies), |slider, (output, first)| {
            let count = output.len() / (3 * p);
            slider.slide(levels, first..first + count, stretch, true, run, |window, values| {
                output[(window - first) * 3 * p..][..3 * p].copy_from_slice(values)
            });
            run.advance(count);
        })
        .map(drop)
    })
}

/// For each replication of the model, the largest trace statistic of its rank over the `tested`
/// windows. It is NaN if the sums of any of them lost digits.
pub fn maxima(
    model: &NullModel,
    windows: Windows,
    dummies: Dummies,
    tested: &[bool],
    draws: &mut [f64],
    run: &Run,
) -> Result<()> {
    let (p, k) = (windows.p, windows.lag_order);
    let rows = model.residuals.nrows() + k;
    dummies.validate(windows, rows)?;
    require(tested.len() == windows.count(rows), "each window must be tested or not")?;
    require(
        model.residuals.ncols() == p && model.start.len() >= p * k && model.rank < p,
        "the model does not fit the windows",
    )?;
    require_memory(
        run.threads * (rows * (model.start.len() + 2 * p) + 4 * WIDEST * windows.size().pow(2)),
    )?;
    let mut presample = vec![0.0; rows * p];
    presample[(k - 1) * p..k * p].copy_from_slice(&model.start[model.start.len() - p..]);
    for index in (0..(k - 1) * p).rev() {
        presample[index] = presample[index + p] - model.start[(k - 2 - index / p) * p + index % p];
    }
    with_simd!(run.isa, simd => {
        let new_state = || (Slider::new(simd, windows, dummies), presample.clone());
        run.share(draws.iter_mut().zip(0..), new_state, |(slider, levels), (draw, replication)| {
            let changes = sample(model, replication).1;
            for t in k..rows {
                (0..p).for_each(|i| levels[t * p + i] = levels[(t - 1) * p + i] + changes[(t - k, i)]);
            }
            *draw = 0.0;
            slider.slide(levels, 0..windows.count(rows), windows.stretch(rows), false, run, |window, values| {
                if tested[window] && (values[model.rank] > *draw || values[model.rank].is_nan()) {
                    *draw = values[model.rank];
                }
            });
            run.advance(1);
        })
        .map(drop)
    })
}

struct Slider<'a, S: Simd> {
    simd: S,
    windows: Windows,
    dummies: Dummies<'a>,
    /// Of [free terms, dummies, lagged differences, restricted term, levels, ΔX].
    moments: Matrix<S>,
    floors: Buffer<Lanes<S>>,
    /// The same, where each idle dummy is replaced by a column that is orthogonal to all.
    masked: (Matrix<S>, Buffer<Lanes<S>>),
    row: Buffer<Lanes<S>>,
    /// The levels and the date that each lane measures from.
    centres: Buffer<Lanes<S>>,
    origin: Lanes<S>,
    canonical: Canonical<S>,
    odds: Buffer<Lanes<S>>,
    vector: Buffer<Lanes<S>>,
    values: Vec<f64>,
}

impl<'a, S: Simd> Slider<'a, S> {
    fn new(simd: S, windows: Windows, dummies: Dummies<'a>) -> Self {
        let (p, size, tested) =
            (windows.p, windows.size(), windows.p + usize::from(windows.restricted));
        Self {
            simd,
            windows,
            dummies,
            masked: (Matrix::zeros(simd, size, size), Lanes::zeros(simd, size)),
            moments: Matrix::zeros(simd, size, size),
            floors: Lanes::zeros(simd, size),
            row: Lanes::zeros(simd, size),
            centres: Lanes::zeros(simd, p),
            origin: Lanes::zero(simd),
            canonical: Canonical::new(simd, size - tested - p, tested, p),
            odds: Lanes::zeros(simd, p),
            vector: Lanes::zeros(simd, tested),
            values: vec![0.0; 3 * p],
        }
    }

    /// Adds each lane's row `times`, with a weight of 1, 0 or −1.
    #[inline(always)]
    fn add_row(&mut self, levels: &[f64], times: Lanes<S>, weight: Lanes<S>) {
        let Windows { p, lag_order, free, restricted, dummies, .. } = self.windows;
        let (size, last) = (self.row.len(), levels.len() / p - 1);
        let (given, series) = self.row.split_at_mut(size - 2 * p);
        for (lane, &t) in times.as_slice().iter().enumerate() {
            let t = (t as usize).min(last);
            let recent = &levels[(t - lag_order) * p..][..(lag_order + 1) * p];
            for index in 0..dummies {
                given[free + index].as_mut_slice()[lane] = self.dummies.values[t * dummies + index];
            }
            for index in 0..(lag_order - 1) * p {
                given[free + dummies + index].as_mut_slice()[lane] =
                    recent[index + p] - recent[index];
            }
            for (entry, &value) in series.iter_mut().zip(&recent[(lag_order - 1) * p..]) {
                entry.as_mut_slice()[lane] = value;
            }
        }
        for i in 0..p {
            series[p + i] -= series[i];
            series[i] -= self.centres[i];
        }
        let powers = [1.0.spread(self.simd), times - self.origin];
        given[..free].copy_from_slice(&powers[..free]);
        if restricted {
            given[size - 2 * p - 1] = powers[free.min(1)];
        }
        for i in 0..size {
            let scaled = self.row[i] * weight;
            self.floors[i] =
                self.floors[i].plus_product((scaled * self.row[i]).max(0.0), TRUSTED_SHARE);
            for (sum, &value) in self.moments[i][i..].iter_mut().zip(&self.row[i..]) {
                *sum = sum.plus_product(scaled, value);
            }
        }
    }

    /// Adds each lane's rows from `from` up to `to`.
    #[inline(always)]
    fn add_rows(&mut self, levels: &[f64], from: Lanes<S>, to: Lanes<S>, sign: f64) {
        for offset in 0..(to - from).largest() as usize {
            let times = from + offset as f64;
            self.add_row(levels, times, times.below(to).select(sign, 0.0));
        }
    }

    /// Reduces the moments of the window `first` and of each `stretch`-th after it. Returns 1 in
    /// the lanes that kept their digits.
    fn reduce(&mut self, first: usize, stretch: usize) -> Lanes<S> {
        let Windows { free, dummies, .. } = self.windows;
        if dummies == 0 {
            return self.canonical.reduce(&self.moments, &self.floors);
        }
        let (moments, floors) = &mut self.masked;
        moments.entries.copy_from_slice(&self.moments.entries);
        floors.copy_from_slice(&self.floors);
        let by_window = self.dummies.active.chunks(dummies).skip(first).step_by(stretch);
        for (lane, active) in by_window.take(S::F64_LANES).enumerate() {
            for column in (0..dummies).filter(|&dummy| !active[dummy]).map(|dummy| free + dummy) {
                for other in 0..moments.rows {
                    let entry = &mut moments[column.min(other)][column.max(other)];
                    entry.as_mut_slice()[lane] = f64::from(other == column);
                }
                floors[column].as_mut_slice()[lane] = 0.0;
            }
        }
        self.canonical.reduce(moments, floors)
    }

    /// Passes each window's number and values to `sink`.
    fn slide(
        &mut self,
        levels: &[f64],
        numbers: std::ops::Range<usize>,
        stretch: usize,
        with_vector: bool,
        run: &Run,
        mut sink: impl FnMut(usize, &[f64]),
    ) {
        let Windows { p, lag_order, length, step, expanding, free, restricted, .. } = self.windows;
        let (simd, mut ends) = (self.simd, Lanes::zero(self.simd));
        for first in numbers.clone().step_by(S::F64_LANES * stretch) {
            for lane in 0..S::F64_LANES {
                let end = length + step * (first + lane * stretch).min(numbers.end - 1);
                let middle = if expanding { end / 2 } else { end - 1 };
                (ends.as_mut_slice()[lane], self.origin.as_mut_slice()[lane]) =
                    (end as f64, middle as f64);
                for i in 0..if free > 0 || restricted { p } else { 0 } {
                    self.centres[i].as_mut_slice()[lane] = levels[middle * p + i];
                }
            }
            let mut starts = ends;
            vectorized!(simd, {
                self.moments.clear(simd);
                self.floors.fill(Lanes::zero(simd));
                starts = if expanding { Lanes::zero(simd) } else { ends - length as f64 }
                    + lag_order as f64;
                self.add_rows(levels, starts, ends, 1.0);
            });
            for offset in (0..stretch).take_while(|_| !run.stopped()) {
                vectorized!(
                    simd,
                    if offset > 0 {
                        self.add_rows(levels, ends, ends + step as f64, 1.0);
                        ends += step as f64;
                        if !expanding {
                            self.add_rows(levels, starts, starts + step as f64, -1.0);
                            starts += step as f64;
                        }
                    }
                );
                let trusted = self.reduce(first + offset, stretch);
                self.odds.copy_from_slice(self.canonical.odds());
                if with_vector {
                    self.canonical.leading_vector(self.odds[0], &mut self.vector);
                }
                for lane in (0..S::F64_LANES)
                    .take_while(|lane| first + lane * stretch + offset < numbers.end)
                {
                    let rows = ends.as_slice()[lane] - starts.as_slice()[lane];
                    let (rows, mut trace) =
                        (if trusted.as_slice()[lane] > 0.0 { rows } else { f64::NAN }, 0.0);
                    for r in (0..p).rev() {
                        self.values[p + r] = rows * self.odds[r].as_slice()[lane].ln_1p();
                        trace += self.values[p + r];
                        self.values[r] = trace;
                        self.values[2 * p + r] =
                            self.vector[usize::from(restricted) + r].as_slice()[lane];
                    }
                    sink(first + lane * stretch + offset, &self.values);
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::rank::{Sample, fit};
    use crate::runtime::isa::Isa;
    use crate::runtime::random::normals;

    #[test]
    fn each_window_equals_its_own_fit() {
        let (p, rows, lag_order, length) = (3, 150, 2, 40);
        let mut levels = normals(pulp::Scalar, 5, 0, p * rows);
        (p..p * rows).for_each(|index| levels[index] += levels[index - p]);
        for (step, expanding) in [(1, false), (7, false), (90, false), (3, true)] {
            let windows = Windows {
                p,
                lag_order,
                free: 1,
                restricted: true,
                length,
                step,
                expanding,
                dummies: 0,
            };
            let none = Dummies { values: &[], active: &[] };
            for isa in Isa::available() {
                let mut output = vec![0.0; windows.count(rows) * 3 * p];
                Run::unwatched(isa, 2, |run| rolling(&levels, windows, none, &mut output, run));
                for (found, end) in output.chunks(3 * p).zip((length..).step_by(step)) {
                    let levels = &levels[if expanding { 0 } else { (end - length) * p }..end * p];
                    let used = levels.len() / p - lag_order;
                    let terms: Vec<f64> =
                        (0..used).map(|_| 1.0).chain((0..used).map(|t| t as f64)).collect();
                    let sample = Sample {
                        levels,
                        p,
                        lag_order,
                        terms: &terms,
                        free: 1,
                        centred: true,
                        drift_term: None,
                    };
                    let odds = fit(&sample, isa).unwrap().unwrap().odds;
                    let trace: f64 = odds.iter().map(|odds| used as f64 * odds.ln_1p()).sum();
                    assert!((found[0] - trace).abs() < 1e-8, "{}: {found:?} {trace}", isa.name());
                }
            }
        }
    }
}
