//! The Engle-Granger statistic of every pair of series, in both directions.
//!
//! For u = y − a − bx, every sum in the ADF regression is a quadratic in b of lagged sums of
//! products. `tiles` finds those for two blocks of series by matrix products, and `pairs` tests one
//! pair at a time where histories differ or the sums lose digits. `screen` shares out the blocks,
//! and `harvest` keeps the strongest pairs and a count of all.

mod harvest;
mod pairs;
mod screen;
#[cfg(test)]
mod tests;
mod tiles;

pub use harvest::{BINS, BINS_PER_UNIT, Harvest, LOWEST_SCORE, Scale};
pub use pairs::Pair;
pub use screen::{null_statistics, screen};

use crate::residual::LagRule;

#[derive(Clone, Copy)]
pub struct Settings {
    pub max_lag: usize,
    pub lag_rule: LagRule,
    pub min_rows: usize,
}

/// One series after the other, with NaN where a value is missing.
#[derive(Clone, Copy)]
pub struct Panel<'a> {
    pub values: &'a [f64],
    pub rows: usize,
}

impl Panel<'_> {
    pub fn series(&self, index: usize) -> &[f64] {
        &self.values[index * self.rows..][..self.rows]
    }
}

/// Sums of squares above this share of the terms that they were found from keep nine digits.
const TRUSTED_SHARE: f64 = 2e-6;
