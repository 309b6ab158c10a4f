//! The rank statistics from moment matrices.
//!
//! `canonical` is the one reduction, for a single fit, a bootstrap replication and a window.

mod canonical;
mod fit;
pub mod rolling;

pub use canonical::{Canonical, statistics};
pub use fit::{Sample, fit};
