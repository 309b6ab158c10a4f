//! The Engle-Granger statistic of every pair of series, in both directions.
//!
//! For u = y − a − bx, every sum in the ADF regression is a quadratic in b of lagged sums of
//! products. `products` finds those, `tiles` tests two blocks of series with them, and `pairs` tests
//! one pair at a time where histories differ or the sums lose digits. `screen` shares out the
//! blocks, and `harvest` keeps the strongest pairs and a count of all. `baskets` regresses one
//! series on several, from the same products.
//!
//! `jumps` and `spreads` check single series, the latter also on a holdout. `draws` bootstraps.

mod baskets;
mod draws;
mod harvest;
mod jumps;
mod pairs;
mod products;
mod screen;
mod side;
mod spreads;
#[cfg(test)]
mod tests;
mod tiles;

pub use baskets::{Search, search_baskets};
pub use draws::null_draws;
pub use harvest::{BINS, BINS_PER_UNIT, Harvest, LOWEST_SCORE, Scale};
pub use jumps::find_jumps;
pub use pairs::Pair;
pub use screen::{Role, null_statistics, screen};
pub use spreads::{Spreads, test_spreads};

use crate::error::{Result, require};
use crate::residual::LagRule;

#[derive(Clone, Copy)]
pub struct Settings {
    pub max_lag: usize,
    pub lag_rule: LagRule,
    pub min_rows: usize,
    /// Whether a single series is also tested backwards in time, and the higher statistic kept
    /// (Leybourne 1995).
    pub both_ways: bool,
}

impl Settings {
    fn check(&self, rows: usize) -> Result<()> {
        let shortest = self.min_rows.min(rows);
        require(shortest >= 2 * self.max_lag + 4, "the overlaps are too short for this many lags")
    }
}

/// One series after the other, with NaN where a value is missing.
#[derive(Clone, Copy)]
pub struct Panel<'a> {
    pub values: &'a [f64],
    pub rows: usize,
}

impl<'a> Panel<'a> {
    pub fn count(&self) -> usize {
        self.values.len() / self.rows.max(1)
    }

    pub fn series(&self, index: usize) -> &'a [f64] {
        &self.values[index * self.rows..][..self.rows]
    }
}

/// Sums of squares above this share of the terms that they were found from keep nine digits.
const TRUSTED_SHARE: f64 = 2e-6;
