//! What every kernel runs on: vector lanes, random streams and a cancellable thread pool.

pub mod isa;
pub mod lanes;
pub mod pool;
pub mod random;
