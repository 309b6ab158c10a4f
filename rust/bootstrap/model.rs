//! The fitted process that the bootstrap draws from.

use nalgebra::DMatrix;

use crate::error::{Result, require};

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Shocks {
    /// Rows of the residuals, drawn with replacement.
    Resampled,
    /// Runs of this many consecutive rows, drawn with replacement. The last row leads round to the
    /// first, so that every row is as likely and the shocks have mean zero.
    Blocks(usize),
    /// The residuals in place, with a random sign for each row.
    Wild,
    /// Standard normals; the residuals give only the shape.
    Gaussian,
}

/// The fixed columns of Z2 and of Z1. Dummies, breaks and exogenous series need no special case.
pub struct Terms {
    pub unrestricted: DMatrix<f64>,
    pub restricted: DMatrix<f64>,
}

/// ΔX_t = coefficients·s_t + drift_t + ε_t, with s_t = (ΔX_{t-1}, …, ΔX_{t-k+1}, X_{t-1}).
pub struct NullModel {
    /// The cointegrating rank under the null.
    pub rank: usize,
    /// s_1.
    pub start: Vec<f64>,
    /// p × pk.
    pub coefficients: DMatrix<f64>,
    /// T × p: the fitted deterministic part of each equation.
    pub drift: DMatrix<f64>,
    /// T × p.
    pub residuals: DMatrix<f64>,
    /// The lagged differences in the regression on each sample, which may be fewer than s_t has.
    pub lagged: usize,
    /// The regression is read once with each of these. The last must span the others.
    pub terms: Vec<Terms>,
    /// What each row of the regression is multiplied by, or nothing. `terms` are weighted already.
    pub weights: Vec<f64>,
    pub shocks: Shocks,
    pub seed: u64,
}

impl NullModel {
    pub fn validate(&self) -> Result<()> {
        let (rows, p) = self.residuals.shape();
        let state = self.start.len();
        let fits = |Terms { unrestricted, restricted }: &Terms| {
            unrestricted.nrows() == rows
                && restricted.nrows() == rows
                && rows >= self.lagged + 2 * p + unrestricted.ncols() + restricted.ncols()
        };
        require(
            p > 0
                && state >= self.lagged + p
                && state.is_multiple_of(p)
                && self.coefficients.shape() == (p, state)
                && self.drift.shape() == (rows, p)
                && [0, rows].contains(&self.weights.len())
                && self.shocks != Shocks::Blocks(0)
                && !self.terms.is_empty()
                && self.terms.iter().all(fits),
            "the bootstrap model's shapes do not fit together",
        )
    }

    /// The number of a replication's stream. Each rank has streams of its own.
    pub fn stream(&self, replication: u64) -> u64 {
        (self.rank as u64) << 40 | replication
    }

    /// The variables of the moments: lagged differences, restricted terms, levels and ΔX.
    pub fn variables(&self, terms: &Terms) -> usize {
        self.lagged + terms.restricted.ncols() + 2 * self.residuals.ncols()
    }
}
