//! One sample's eigenvalues. With a single matrix to reduce, the lanes run over time instead.

use pulp::{Scalar, Simd};

use super::canonical::Canonical;
use crate::error::{Result, require};
use crate::linalg::matrix::Matrix;
use crate::linalg::products::{BLOCK, add_upper, zero_columns};
use crate::runtime::isa::{Isa, vectorized, with_simd};
use crate::runtime::lanes::{Lanes, Spread};

/// With every pivot above this share of its column's squares, eleven digits are left.
const TRUSTED_SHARE: f64 = 1e-5;
/// A pivot below this share of the uncentred series' squares may be the data's own rounding.
const ROUNDING_SHARE: f64 = 1e-22;

pub struct Sample<'a> {
    /// By row, with `p` series.
    pub levels: &'a [f64],
    pub p: usize,
    pub lag_order: usize,
    /// By column, over the effective sample: the `free` columns of Z2, and then Z1's.
    pub terms: &'a [f64],
    pub free: usize,
    /// Whether the terms span a constant, so that centring the levels changes nothing.
    pub centred: bool,
    /// The free term whose Wald statistic is wanted.
    pub drift_term: Option<usize>,
}

pub struct Fit {
    /// λ/(1 − λ), descending.
    pub odds: Vec<f64>,
    /// χ²(p) if the drift term is absent from the model of rank zero.
    pub drift_statistic: Option<f64>,
}

/// Of [Z2, restricted terms, levels, ΔX].
pub struct Moments {
    /// The upper triangle of the sums of products.
    pub sums: Matrix<Scalar>,
    /// The least that each pivot may be.
    pub floors: Vec<Lanes<Scalar>>,
    /// What was taken from each series' levels, if the sample is `centred`.
    pub centres: Vec<f64>,
}

/// `None` where the moments have lost digits, and the caller must use QR.
pub fn fit(sample: &Sample, isa: Isa) -> Result<Option<Fit>> {
    let (Moments { sums, floors, .. }, p) = (moments(sample, isa)?, sample.p);
    let given = p * (sample.lag_order - 1) + sample.free;
    let mut canonical = Canonical::new(Scalar, given, floors.len() - given - p, p);
    if canonical.reduce(&sums, &floors).raw == 0.0 {
        return Ok(None);
    }
    let rows = sample.levels.len() / p - sample.lag_order;
    let odds: Vec<f64> = canonical.odds().iter().map(|odds| odds.raw).collect();
    let drift_statistic = sample.drift_term.map(|_| rows as f64 * canonical.last_given_odds().raw);
    Ok(Some(Fit { odds, drift_statistic }))
}

/// The drift term, if any, is moved to the end of Z2.
pub fn moments(sample: &Sample, isa: Isa) -> Result<Moments> {
    let &Sample { levels, p, lag_order, terms, free, .. } = sample;
    require(p > 0 && lag_order > 0 && levels.len() > p * lag_order, "the sample is empty")?;
    let (count, lagged) = (levels.len() / p, p * (lag_order - 1));
    let rows = count - lag_order;
    let consistent = terms.len() >= free * rows && sample.drift_term.is_none_or(|term| term < free);
    require(consistent && terms.len().is_multiple_of(rows), "the terms do not fit the sample")?;

    let (mut series, mut changes) = (vec![0.0; p * count], vec![0.0; p * count]);
    let mut centres = Vec::with_capacity(p);
    for (i, (series, changes)) in
        series.chunks_mut(count).zip(changes.chunks_mut(count)).enumerate()
    {
        for (value, row) in series.iter_mut().zip(levels.chunks_exact(p)) {
            *value = row[i];
        }
        for t in 1..count {
            changes[t] = series[t] - series[t - 1];
        }
        // Any value near the mean will do.
        let stride = count.div_ceil(16);
        let centre = series.iter().step_by(stride).sum::<f64>() / count.div_ceil(stride) as f64;
        centres.push(centre);
        if sample.centred {
            series.iter_mut().for_each(|value| *value -= centre);
        }
    }
    let start = |i: usize, lag: usize| i * count + lag_order - lag;
    let mut columns: Vec<&[f64]> = Vec::with_capacity(lagged + 2 * p + terms.len() / rows);
    columns.extend((0..lagged).map(|c| &changes[start(c % p, 1 + c / p)..][..rows]));
    columns.extend(terms.chunks(rows));
    if let Some(term) = sample.drift_term {
        columns.swap(lagged + term, lagged + free - 1);
    }
    columns.extend((0..p).map(|i| &series[start(i, 1)..][..rows]));
    columns.extend((0..p).map(|i| &changes[start(i, 0)..][..rows]));
    // A block of the widest vectors would be mostly padding in a short sample.
    let sums =
        with_simd!(isa.narrowed_to(rows.div_ceil(BLOCK)), simd => moments_of(simd, &columns));

    let size = columns.len();
    let rounding = |i: usize| ROUNDING_SHARE * centres[i % p] * centres[i % p] * count as f64;
    let floor = |c: usize| {
        let of_series = if c < lagged { Some(c) } else { c.checked_sub(size - 2 * p) };
        (sums[c][c] * TRUSTED_SHARE).max(of_series.map_or(0.0, rounding))
    };
    let floors = (0..size).map(floor).collect();
    Ok(Moments { sums, floors, centres })
}

/// The upper triangle of the columns' sums of products.
fn moments_of<S: Simd>(simd: S, columns: &[&[f64]]) -> Matrix<Scalar> {
    let (size, span) = (columns.len(), BLOCK * S::F64_LANES);
    let (mut sums, mut block) = (Matrix::zeros(simd, size, size), zero_columns(simd, size));
    let mut moments = Matrix::zeros(Scalar, size, size);
    vectorized!(simd, {
        for start in (0..columns[0].len()).step_by(span) {
            for (target, column) in block.iter_mut().zip(columns) {
                let values = column[start..].chunks_exact(S::F64_LANES);
                let (whole, rest) = (values.len(), values.remainder());
                for (vector, values) in target.iter_mut().zip(values) {
                    *vector = Lanes::load(simd, values);
                }
                if whole < BLOCK {
                    target[whole..].fill(Lanes::zero(simd));
                    target[whole].as_mut_slice()[..rest.len()].copy_from_slice(rest);
                }
            }
            add_upper(simd, &mut sums, &block);
        }
        for i in 0..size {
            for j in i..size {
                moments[i][j] = sums[i][j].total().spread(Scalar);
            }
        }
    });
    moments
}
