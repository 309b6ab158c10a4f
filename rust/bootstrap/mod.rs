//! Replications of the rank-test bootstrap (Cavaliere, Rahbek and Taylor 2012, 2014).
//!
//! `lanes` works from moment matrices, which square the condition number. A replication that
//! loses too many digits there goes to `plain`, which uses QR as the fit itself does.

mod lanes;
mod model;
mod plain;
#[cfg(test)]
mod tests;

pub use lanes::replicate;
pub use model::NullModel;
