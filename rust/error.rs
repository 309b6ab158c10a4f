//! The ways in which a kernel can decline to give an answer.

#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub enum Error {
    #[error("{0}")]
    Input(String),
    #[error("the computation was cancelled")]
    Cancelled,
    #[error("could not start the worker threads: {0}")]
    Threads(String),
    #[error("not enough memory: this computation needs about {} MB more", .0.div_ceil(1_000_000))]
    Memory(usize),
}

pub type Result<T> = std::result::Result<T, Error>;

/// An input error with this message unless `condition` holds.
pub fn require(condition: bool, message: &str) -> Result<()> {
    if condition { Ok(()) } else { Err(Error::Input(message.to_owned())) }
}

/// Checks that this many values can be had now. A later allocation that failed would abort.
pub fn require_memory(values: usize) -> Result<()> {
    let mut trial = Vec::<f64>::new();
    let outcome = trial.try_reserve_exact(values);
    // The compiler may otherwise assume that an unused allocation succeeds.
    std::hint::black_box(&trial);
    outcome.map_err(|_| Error::Memory(values.saturating_mul(size_of::<f64>())))
}
