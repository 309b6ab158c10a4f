//! What every kernel runs on: vector lanes, random streams and cancellable threads.

pub mod isa;
pub mod lanes;
pub mod pool;
pub mod random;
