//! The settings of a break search, and the candidates that they allow.

use std::f64::consts::PI;
use std::ops::RangeInclusive;

use crate::error::{Result, require};

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Model {
    Level,
    LevelAndTrend,
    Regime,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum LagRule {
    Akaike,
    Schwarz,
    /// The longest lag that is significant at 10%.
    LastSignificant,
    /// Always the longest.
    Fixed,
}

/// Sums of squares below this share of the terms that they were found from have fewer than seven
/// good digits, and their case is computed directly.
pub const TRUSTED_SHARE: f64 = 1e-9;

/// The default `max_lag`, for which the kernels have copies with every size known in advance.
pub const USUAL_MAX_LAG: usize = 8;

/// The t-ratio, with degrees of freedom taken off the variance, that makes a lag significant.
pub const SIGNIFICANT_T: f64 = 1.645;

impl LagRule {
    /// What one more lag adds to N log SSR, for the two information criteria.
    pub fn penalty(self, rows: usize) -> f64 {
        if self == LagRule::Schwarz { (rows as f64).ln() } else { 2.0 }
    }

    /// The factor by which this lag must shrink the sum of squared residuals to be worth having.
    pub fn hurdle(self, rows: usize, lag: usize) -> f64 {
        if self == LagRule::LastSignificant {
            (1.0 + SIGNIFICANT_T * SIGNIFICANT_T / (rows - lag - 1) as f64).recip()
        } else {
            (-self.penalty(rows) / rows as f64).exp()
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Kernel {
    Bartlett,
    QuadraticSpectral,
}

impl Kernel {
    pub fn weight(self, x: f64) -> f64 {
        match self {
            Kernel::Bartlett => 1.0 - x,
            Kernel::QuadraticSpectral => {
                let z = 1.2 * PI * x;
                3.0 * (z.sin() / z - z.cos()) / (z * z)
            }
        }
    }

    /// Andrews' (1991) bandwidth for an AR(1) with coefficient `a`.
    pub fn andrews_bandwidth(self, a: f64, n: usize) -> f64 {
        let scale = 4.0 * a * a * n as f64;
        match self {
            Kernel::Bartlett => 1.1447 * (scale / (1.0 - a * a).powi(2)).cbrt(),
            Kernel::QuadraticSpectral => 1.3221 * (scale / (1.0 - a).powi(4)).powf(0.2),
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum LongRunVariance {
    /// γ_0 alone.
    ShortRun,
    Fixed(Kernel, f64),
    /// Sul, Phillips and Choi (2005).
    Prewhitened(Kernel),
    /// Kurozumi (2002).
    Capped(Kernel),
}

/// Kurozumi's bandwidth stops at Andrews' value for this coefficient.
pub const CAPPED_COEFFICIENT: f64 = 0.7;
/// After prewhitening, the coefficient that sets the bandwidth stays within this of zero.
pub const PREWHITENED_COEFFICIENT: f64 = 0.97;

#[derive(Debug, Clone, Copy)]
pub struct Options {
    pub model: Model,
    pub breaks: usize,
    pub trim: f64,
    pub max_lag: usize,
    pub lag_rule: LagRule,
    pub variance: LongRunVariance,
}

/// The rows before each break. With one break, `first` is zero.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Candidate {
    pub first: usize,
    pub last: usize,
}

/// Every (first, last) in these ranges with last − first ≥ gap.
#[derive(Debug, Clone)]
pub struct Candidates {
    pub first: RangeInclusive<usize>,
    pub last: RangeInclusive<usize>,
    pub gap: usize,
    pub shortest_regime: usize,
}

impl Options {
    /// The time of one search, to within a factor of a few.
    pub fn rough_nanoseconds(&self, (n, series): (usize, usize)) -> f64 {
        let candidates = if self.breaks == 2 { n * n / 5 + 2 * n } else { 2 * n };
        let lags = self.max_lag + 2;
        (candidates * lags * (lags + series * series)) as f64 / 2.0
    }

    /// The longest lag of the residual's autocovariances that the statistics use. With
    /// prewhitening that depends on the data, for which `pilot` gives a typical bandwidth.
    pub fn lags(&self, n: usize, pilot: impl FnOnce(Kernel) -> f64) -> usize {
        // Each quasi-difference uses up one lag.
        let for_variance = match self.variance {
            LongRunVariance::ShortRun => 1,
            LongRunVariance::Fixed(_, bandwidth) => bandwidth as usize + 1,
            LongRunVariance::Capped(kernel) => {
                kernel.andrews_bandwidth(CAPPED_COEFFICIENT, n) as usize + 2
            }
            LongRunVariance::Prewhitened(kernel) => {
                kernel.andrews_bandwidth(0.25, n).max(1.5 * pilot(kernel)) as usize + 3
            }
        };
        for_variance.min(n - 1).max(self.max_lag + 1)
    }

    pub fn candidates(&self, n: usize) -> Result<Candidates> {
        // Halves round up, also where binary arithmetic leaves the product just short of one.
        let rows = |share: f64| (share * n as f64 + 0.5 + 1e-9).floor() as usize;
        let (gap, end) = (rows(self.trim), rows(1.0 - self.trim));
        let (first, last) = if self.breaks == 2 {
            (gap..=rows(1.0 - 2.0 * self.trim).min(end.saturating_sub(gap)), 2 * gap..=end)
        } else {
            (0..=0, gap..=end)
        };
        require(
            gap >= 1 && end < n && !first.is_empty() && !last.is_empty(),
            "the trimming leaves no candidate",
        )?;
        require(n >= 2 * self.max_lag + 4, "the sample is too short for this many lags")?;
        Ok(Candidates { first, last, gap, shortest_regime: gap.min(n - end) })
    }
}
