//! What the panel statistics are made of: least squares and Bartlett's long-run variances.

use pulp::Simd;

use crate::linalg::matrix::{eliminate, long_dot, subtract_multiple};
use crate::runtime::isa::vectorized;
use crate::runtime::lanes::{Buffer, Lanes, Spread};

/// A column is dependent when this share of its sum of squares, or less, is its own.
const DEPENDENT: f64 = 1e-13;

pub type Series<S> = Buffer<Lanes<S>>;
/// Regressors and then the outcome. Each column may run on beyond the rows that are used.
pub type Columns<'a, S> = [&'a [Lanes<S>]];

pub fn zero_series<S: Simd>(simd: S, count: usize, rows: usize) -> Vec<Series<S>> {
    (0..count).map(|_| Lanes::zeros(simd, rows)).collect()
}

/// The last regressor and the outcome, with the other regressors partialled out.
#[derive(Clone, Copy)]
pub struct Slope<S: Simd> {
    pub product: Lanes<S>,
    pub squares: Lanes<S>,
    pub misfit: Lanes<S>,
}

impl<S: Simd> Slope<S> {
    #[inline(always)]
    pub fn t_ratio(self, freedom: usize) -> Lanes<S> {
        self.product / (self.squares * self.misfit * (1.0 / freedom as f64)).sqrt()
    }
}

/// A regression from sums of products. A dependent column makes its lane NaN.
pub struct Regression<S: Simd> {
    simd: S,
    size: usize,
    /// The upper triangle, by rows of `size`.
    sums: Series<S>,
    floors: Series<S>,
    coefficients: Series<S>,
}

impl<S: Simd> Regression<S> {
    pub fn new(simd: S, most_columns: usize) -> Self {
        let vector = || Lanes::zeros(simd, most_columns);
        let sums = Lanes::zeros(simd, most_columns * most_columns);
        Self { simd, size: 0, sums, floors: vector(), coefficients: vector() }
    }

    pub fn clear(&mut self, size: usize) {
        self.size = size;
        vectorized!(self.simd, self.sums[..size * size].fill(Lanes::zero(self.simd)))
    }

    pub fn add(&mut self, columns: &Columns<S>, rows: usize, weight: Lanes<S>) {
        let (simd, size, sums) = (self.simd, self.size, &mut self.sums[..]);
        vectorized!(simd, {
            for i in 0..size {
                for j in i..size {
                    let product = long_dot(simd, &columns[i][..rows], &columns[j][..rows]);
                    sums[i * size + j] = sums[i * size + j].plus_product(product, weight);
                }
            }
        })
    }

    /// Pools the rows of another regression, before either is solved.
    pub fn absorb(&mut self, other: &Self) {
        vectorized!(self.simd, {
            for entry in 0..self.size * self.size {
                self.sums[entry] += other.sums[entry];
            }
        })
    }

    pub fn solve(&mut self) {
        let (size, sums, floors) = (self.size, &mut self.sums[..], &mut self.floors[..]);
        vectorized!(self.simd, {
            for i in 0..size {
                floors[i] = sums[i * size + i] * DEPENDENT;
            }
            for i in 0..size {
                let own = sums[i * size + i];
                let pivot = own.above(floors[i]).select(own, f64::NAN);
                sums[i * size + i] = pivot;
                eliminate(sums, size, size, i, pivot.recip());
            }
        })
    }

    #[inline(always)]
    pub fn fill(&mut self, columns: &Columns<S>, rows: usize) {
        self.clear(columns.len());
        self.add(columns, rows, 1.0.spread(self.simd));
    }

    #[inline(always)]
    pub fn fit(&mut self, columns: &Columns<S>, rows: usize) {
        self.fill(columns, rows);
        self.solve();
    }

    /// Once solved, of what the columns before `i` leave.
    #[inline(always)]
    pub fn product(&self, i: usize, j: usize) -> Lanes<S> {
        self.sums[i * self.size + j]
    }

    #[inline(always)]
    pub fn misfit(&self) -> Lanes<S> {
        self.product(self.size - 1, self.size - 1)
    }

    #[inline(always)]
    pub fn slope(&self) -> Slope<S> {
        let last = self.size - 2;
        let (product, squares) = (self.product(last, last + 1), self.product(last, last));
        Slope { product, squares, misfit: self.misfit() }
    }

    /// The outcome less the fitted part of the last regressors, which `columns` ends with.
    pub fn residuals(&mut self, columns: &Columns<S>, out: &mut [Lanes<S>]) {
        let (outcome, skipped) = (self.size - 1, self.size - columns.len());
        vectorized!(self.simd, {
            out.copy_from_slice(&columns[outcome - skipped][..out.len()]);
            for i in (skipped..outcome).rev() {
                let mut rest = self.product(i, outcome);
                for j in i + 1..outcome {
                    rest = rest.minus_product(self.product(i, j), self.coefficients[j]);
                }
                self.coefficients[i] = rest / self.product(i, i);
                subtract_multiple(out, self.coefficients[i], columns[i - skipped]);
            }
        })
    }
}

#[inline(always)]
pub fn squares<S: Simd>(values: &[Lanes<S>]) -> Lanes<S> {
    long_dot(values[0].simd, values, values)
}

#[inline(always)]
pub fn mean<S: Simd>(values: &[Lanes<S>]) -> Lanes<S> {
    let (mut sums, (fours, rest)) = ([Lanes::zero(values[0].simd); 4], values.as_chunks::<4>());
    for four in fours {
        for i in 0..4 {
            sums[i] += four[i];
        }
    }
    for &value in rest {
        sums[0] += value;
    }
    ((sums[0] + sums[1]) + (sums[2] + sums[3])) * (1.0 / values.len() as f64)
}

#[inline(always)]
pub fn centre<S: Simd>(values: &mut [Lanes<S>]) {
    let mean = mean(values);
    for value in values {
        *value -= mean;
    }
}

#[inline(always)]
pub fn copy_centred<S: Simd>(values: &[Lanes<S>], out: &mut [Lanes<S>]) {
    let mean = mean(values);
    for (out, &value) in out.iter_mut().zip(values) {
        *out = value - mean;
    }
}

/// The sums of `bandwidth` + 1 neighbours, with zeros beyond both ends. Their sums of products are
/// Bartlett's estimate times rows·(bandwidth + 1), at a cost that ignores the bandwidth.
#[inline(always)]
pub fn windows<S: Simd>(values: &[Lanes<S>], bandwidth: usize, out: &mut [Lanes<S>]) {
    let (rows, mut sum) = (values.len(), Lanes::zero(values[0].simd));
    for t in 0..rows + bandwidth {
        let entering = if t < rows { values[t] } else { Lanes::zero(sum.simd) };
        sum += if t > bandwidth { entering - values[t - bandwidth - 1] } else { entering };
        out[t] = sum;
    }
}

/// `room` holds the `windows`.
#[inline(always)]
pub fn long_run_variance<S: Simd>(
    values: &[Lanes<S>],
    bandwidth: usize,
    room: &mut [Lanes<S>],
) -> Lanes<S> {
    windows(values, bandwidth, room);
    squares(&room[..values.len() + bandwidth]) * (1.0 / (values.len() * (bandwidth + 1)) as f64)
}

/// Adds `weight` times the autocorrelations from lag one on.
#[inline(always)]
pub fn add_autocorrelations<S: Simd>(values: &[Lanes<S>], weight: f64, sums: &mut [Lanes<S>]) {
    let scale = squares(values).recip() * weight;
    for lag in 1..=sums.len() {
        let product = long_dot(scale.simd, values, &values[lag..]);
        sums[lag - 1] = sums[lag - 1].plus_product(product, scale);
    }
}

/// Adds `lags` lagged changes, the lagged level and the change, from row `lags` + 1 on.
pub fn push_dickey_fuller<'a, S: Simd>(
    columns: &mut Vec<&'a [Lanes<S>]>,
    (levels, changes): (&'a [Lanes<S>], &'a [Lanes<S>]),
    lags: usize,
) {
    columns.extend((1..=lags).map(|lag| &changes[lags + 1 - lag..]));
    columns.extend([&levels[lags..], &changes[lags + 1..]]);
}

/// Fills `changes` from row one on.
#[inline(always)]
pub fn difference<S: Simd>(levels: &[Lanes<S>], changes: &mut [Lanes<S>]) {
    for (change, pair) in changes[1..].iter_mut().zip(levels.windows(2)) {
        *change = pair[1] - pair[0];
    }
}

/// The first series last, as the outcome of a regression on the others.
pub fn outcome_last<S: Simd>(series: &[Series<S>]) -> impl Iterator<Item = &[Lanes<S>]> {
    series[1..].iter().chain(&series[..1]).map(|values| &values[..])
}
