//! One sample's model at a given rank, from its moments.

use nalgebra::{DMatrix, DVector};

use super::fit::{Moments, Sample, moments};
use crate::error::{Result, require};
use crate::runtime::isa::Isa;

/// A normalised coefficient beyond this, with each series in units of its typical change, shows
/// that the normalising series hardly enter. The caller has rules for that.
const LARGEST_COEFFICIENT: f64 = 1e3;

/// ΔX_t = alpha·relations′Z1_t + short_run′Z2_t + ε_t, where Z1 starts with the levels.
pub struct Estimates {
    pub alpha: DMatrix<f64>,
    pub relations: DMatrix<f64>,
    pub short_run: DMatrix<f64>,
    /// Of ε, with divisor T.
    pub covariance: DMatrix<f64>,
}

/// The relations are the identity on the series `normalized_on`. The columns `constant` of the
/// sample's terms sum to one. `None` where digits are lost, and the caller must use QR.
pub fn estimate(
    sample: &Sample,
    normalized_on: &[usize],
    constant: &[usize],
    isa: Isa,
) -> Result<Option<Estimates>> {
    let found = moments(sample, isa)?;
    let terms = found.floors.len() - sample.p * (sample.lag_order + 1);
    require(
        normalized_on.len() <= sample.p
            && normalized_on.iter().all(|&series| series < sample.p)
            && constant.iter().all(|&term| term < terms)
            && sample.centred != constant.is_empty()
            && sample.drift_term.is_none(),
        "the normalisation or the constant does not fit the sample",
    )?;
    Ok(solve(sample, &found, normalized_on).map(|mut estimates| {
        uncentre(&mut estimates, sample, &found.centres, constant);
        estimates
    }))
}

/// R with R′R = the moments, if each pivot is above its floor.
fn root(Moments { sums, floors, .. }: &Moments) -> Option<DMatrix<f64>> {
    let size = floors.len();
    let lower = DMatrix::from_fn(size, size, |i, j| sums.symmetric(i, j).raw).cholesky()?.unpack();
    (0..size).all(|i| lower[(i, i)].powi(2) > floors[i].raw).then(|| lower.transpose())
}

fn solve(sample: &Sample, found: &Moments, normalized_on: &[usize]) -> Option<Estimates> {
    let (root, p, rank) = (root(found)?, sample.p, normalized_on.len());
    // The moments are those of [Z2, restricted terms, levels, ΔX].
    let (given, changes) = (p * (sample.lag_order - 1) + sample.free, root.nrows() - p);
    let (width, restricted) = (changes - given, changes - given - p);
    let (r11, r10) =
        (root.view((given, given), (width, width)), root.view((given, changes), (width, p)));
    let r00 = root.view((changes, changes), (p, p));

    // The leading left singular vectors of R10·R00⁻¹ are the relations, as combinations of Z1's
    // orthonormal parts.
    let ratios = r00.tr_solve_upper_triangular(&r10.transpose())?.transpose();
    let left = ratios.try_svd(true, false, 5.0 * f64::EPSILON, 1_000)?.u?;
    let vectors = r11.solve_upper_triangular(&left.columns(0, rank))?;
    let block = DMatrix::from_fn(rank, rank, |i, j| vectors[(restricted + normalized_on[i], j)]);
    let alpha = (&block * left.columns(0, rank).tr_mul(&r10)).transpose();
    let mut relations = if rank == 0 {
        vectors
    } else {
        block.transpose().lu().solve(&vectors.transpose())?.transpose()
    };

    let typical = |series: usize| found.sums[changes + series][changes + series].raw.sqrt();
    for (j, &own) in normalized_on.iter().enumerate() {
        let size = |i: usize| (relations[(restricted + i, j)] * typical(i) / typical(own)).abs();
        (0..p).all(|i| size(i) < LARGEST_COEFFICIENT).then_some(())?;
        for &other in normalized_on {
            relations[(restricted + other, j)] = f64::from(other == own);
        }
    }

    let rest =
        root.columns(changes, p) - root.columns(given, width) * &relations * alpha.transpose();
    let short_run =
        root.view((0, 0), (given, given)).solve_upper_triangular(&rest.rows(0, given))?;
    let (residuals, rows) =
        (rest.rows(given, width + p), sample.levels.len() / p - sample.lag_order);
    Some(Estimates {
        alpha,
        relations: DMatrix::from_fn(width, rank, |i, j| relations[((i + restricted) % width, j)]),
        short_run,
        covariance: residuals.tr_mul(&residuals) / rows as f64,
    })
}

/// The levels entered less their centres, which moves the constant alone.
fn uncentre(estimates: &mut Estimates, sample: &Sample, centres: &[f64], constant: &[usize]) {
    let (p, free) = (sample.p, sample.free);
    let shifts = estimates.relations.rows(0, p).tr_mul(&DVector::from_column_slice(centres));
    for &term in constant {
        if term < free {
            let mut row = estimates.short_run.row_mut(p * (sample.lag_order - 1) + term);
            row -= (&estimates.alpha * &shifts).transpose();
        } else {
            let mut row = estimates.relations.row_mut(p + term - free);
            row -= shifts.transpose();
        }
    }
}
