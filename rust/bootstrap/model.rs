//! The fitted process that the bootstrap draws from.

use nalgebra::DMatrix;

use crate::error::{Result, require};
use crate::runtime::random::Stream;

/// ΔX_t = coefficients·s_t + drift_t + ε_t, with s_t = (ΔX_{t-1}, …, ΔX_{t-k+1}, X_{t-1}).
///
/// Deterministic terms are plain columns here, so dummies and breaks need no special case.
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
    /// The deterministic columns of Z2 and of Z1.
    pub unrestricted: DMatrix<f64>,
    pub restricted: DMatrix<f64>,
    /// Random signs on the residuals in place, or else rows drawn with replacement.
    pub wild: bool,
    pub seed: u64,
}

impl NullModel {
    pub fn validate(&self) -> Result<()> {
        let (rows, p) = self.residuals.shape();
        let state = self.start.len();
        require(
            self.rank < p
                && state >= p
                && state.is_multiple_of(p)
                && self.coefficients.shape() == (p, state)
                && self.drift.shape() == (rows, p)
                && self.unrestricted.nrows() == rows
                && self.restricted.nrows() == rows
                && rows >= state + p + self.unrestricted.ncols() + self.restricted.ncols(),
            "the bootstrap model's shapes do not fit together",
        )
    }

    /// Each rank has replications of its own.
    pub fn stream(&self, replication: u64) -> Stream {
        Stream::new(self.seed, (self.rank as u64) << 40 | replication)
    }

    /// The residual row and the sign that make ε_t.
    #[inline(always)]
    pub fn shock(&self, stream: &mut Stream, t: usize) -> (usize, f64) {
        if self.wild { (t, stream.sign()) } else { (stream.index(self.residuals.nrows()), 1.0) }
    }

    /// The trace and max-eigenvalue statistics from −log(1 − λ_i), descending.
    pub fn statistics(&self, logs: impl Iterator<Item = f64>) -> [f64; 2] {
        let rows = self.residuals.nrows() as f64;
        let mut tested = logs.skip(self.rank);
        let largest = tested.next().unwrap_or(f64::NAN);
        [rows * (largest + tested.sum::<f64>()), rows * largest]
    }
}
