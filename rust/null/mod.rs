//! Draws from the limit laws of the rank statistics. One path serves every law and dimension.
//!
//! `grid` and `series` turn random numbers into a path's integrals, `projection` turns those into
//! eigenvalues, and `simulate` spreads the replications over threads.

pub mod curve;
mod grid;
mod integrals;
mod projection;
mod series;
mod simulate;
mod tally;
mod terms;
#[cfg(test)]
mod tests;

pub use grid::increments as grid_increments;
pub use simulate::{Output, Plan, Sampler};
pub use tally::{BINS_PER_UNIT, Tally};
pub use terms::{Law, Term};

/// Raise this whenever a change moves any draw beyond rounding. Caches are keyed by it, and a
/// store made under another number can be read but not extended.
pub const SAMPLER_VERSION: u32 = 1;
