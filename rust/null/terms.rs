//! Deterministic functions on [0, 1], and the laws that are made of them.

use std::f64::consts::TAU;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Term {
    Power(u32),
    /// u − ½, as the definition of models 2 and 3 has it. On a grid its mean is 1/(2T), and it
    /// is the one restricted term that is not purged of the unrestricted ones.
    CentredTrend,
    Sine(u32),
    Cosine(u32),
    /// The indicator of one regime, counted from zero.
    Regime(u32),
    RegimeTrend(u32),
}

impl Term {
    /// The value at time `u`, which lies in `regime`.
    pub fn at(self, u: f64, regime: usize) -> f64 {
        match self {
            Term::Power(power) => u.powi(power as i32),
            Term::CentredTrend => u - 0.5,
            Term::Sine(frequency) => (TAU * f64::from(frequency) * u).sin(),
            Term::Cosine(frequency) => (TAU * f64::from(frequency) * u).cos(),
            Term::Regime(own) if own as usize == regime => 1.0,
            Term::RegimeTrend(own) if own as usize == regime => u,
            Term::Regime(_) | Term::RegimeTrend(_) => 0.0,
        }
    }

    pub fn frequency(self) -> usize {
        match self {
            Term::Sine(frequency) | Term::Cosine(frequency) => frequency as usize,
            _ => 0,
        }
    }
}

/// The limit law with G = (B, restricted | unrestricted).
#[derive(Debug, Clone)]
pub struct Law {
    pub unrestricted: Vec<Term>,
    pub restricted: Vec<Term>,
    /// A drift dominates one coordinate of B, which a restricted term then replaces.
    pub drops_last: bool,
}

impl Law {
    pub fn terms(&self) -> impl Iterator<Item = Term> {
        self.unrestricted.iter().chain(&self.restricted).copied()
    }
}
