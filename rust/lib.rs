//! The numerical core of cointegra: null simulation, break search and the rank bootstrap.
//!
//! Every kernel keeps one replication (or one break candidate) in each vector lane, and has a
//! plain twin that reads like the formula. Only `bindings` knows about Python.

pub mod ardl;
pub mod bootstrap;
pub mod calibration;
pub mod error;
pub mod johansen_statistics;
pub mod linalg;
pub mod null;
pub mod panel;
pub mod rank;
pub mod residual;
pub mod runtime;
pub mod screening;

#[cfg(feature = "python")]
mod bindings;
