//! The rank statistics from moment matrices.
//!
//! `canonical` is the one reduction, for a single fit, a bootstrap replication and a window.

mod canonical;
mod estimate;
mod fit;
pub mod rolling;

pub use canonical::{Canonical, statistics};
pub use estimate::estimate;
pub use fit::{Sample, fit};
