//! Replications of an error-correction model (Cavaliere, Rahbek and Taylor 2012, 2014).
//!
//! `lanes` rebuilds the series and sums their products, and `readings` turns those moments into
//! statistics. Moments square the condition number, so a rank statistic that loses too many digits
//! there goes to `plain`, which uses QR.

mod combined;
mod lanes;
mod model;
mod plain;
mod readings;
#[cfg(test)]
mod tests;

pub use lanes::replicate;
pub use model::{NullModel, Shocks, Terms};
pub use plain::sample;
pub use readings::Reading;
