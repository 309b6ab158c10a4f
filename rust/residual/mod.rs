//! Residual-based cointegration tests with up to two unknown breaks, and unit-root tests.
//!
//! Within a regime the residual u_t is a fixed linear form in z_t = (1, t, x, y), so every sum
//! that the statistics need is a quadratic form in prefix sums of z_t z_{t-j}′, plus a few terms
//! at the breaks and the ends. `prefix` holds those sums, `regimes` fits the candidates in the
//! lanes, `adf` and `phillips` turn `moments` into statistics, and `search` keeps the minima.
//! `direct` is the plain twin: it recomputes the winners and any candidate that lost digits.
//! In a replication, `sieve` first rules out most candidates in single precision.
//!
//! `maki`, `zivot_andrews` and `lee_strazicich` choose their lags by `descent`.
//!
//! `stable` is the case of no break, and `unit_root` that of no regressor. `null` runs those two, and
//! `break_draws` the searches, on samples that are drawn under the null.

pub mod adf;
mod bounds;
mod break_draws;
mod descent;
pub mod direct;
pub mod lee_strazicich;
pub mod maki;
mod minima;
pub mod moments;
mod null;
mod options;
mod phillips;
mod prefix;
mod regimes;
mod sample;
mod search;
mod sides;
mod sieve;
mod singles;
pub mod stable;
#[cfg(test)]
mod tests;
pub mod unit_root;
pub mod zivot_andrews;

pub use break_draws::{BrokenRoot, simulate_breaks, simulate_broken_root, simulate_maki};
pub use descent::Lags;
pub use null::{Test, simulate};
pub use options::{Candidate, Kernel, LagRule, LongRunVariance, Model, Options};
pub use search::{Outcome, Winner, search};
