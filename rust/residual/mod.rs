//! Residual-based cointegration tests with one or two unknown breaks.
//!
//! Within a regime the residual u_t is a fixed linear form in z_t = (1, t, x, y), so every sum
//! that the statistics need is a quadratic form in prefix sums of z_t z_{t-j}′, plus a few terms
//! at the breaks and the ends. `prefix` holds those sums, `regimes` fits the candidates in the
//! lanes, `adf` and `phillips` turn `moments` into statistics, and `search` keeps the minima.
//! `direct` is the plain twin: it recomputes the winners and any candidate that lost digits.

mod adf;
mod direct;
mod moments;
mod null;
mod options;
mod phillips;
mod prefix;
mod regimes;
mod sample;
mod search;
#[cfg(test)]
mod tests;

pub use null::{NullProcess, simulate};
pub use options::{Candidate, Kernel, LagRule, LongRunVariance, Model, Options};
pub use search::{Outcome, Winner, search};
