//! What is read from a replication's moments.

use pulp::Simd;

use super::combined::{Combined, price_of_lag};
use super::model::{NullModel, Terms};
use super::plain;
use crate::linalg::matrix::Matrix;
use crate::rank::{Canonical, statistics};
use crate::runtime::lanes::Lanes;
use crate::runtime::pool::Run;

pub enum Reading {
    /// The trace and max-eigenvalue statistics.
    Rank,
    /// The trace statistic and T times the next Durbin-Watson ratio. If `chosen`, they are taken
    /// at the lag order that BIC prefers, up to the model's.
    Combined { chosen: bool },
    /// The whole matrix, by row.
    Moments,
}

impl Reading {
    /// The values that one set of terms yields.
    pub fn width(&self, model: &NullModel, terms: &Terms) -> usize {
        match self {
            Reading::Rank | Reading::Combined { .. } => 2,
            Reading::Moments => model.variables(terms).pow(2),
        }
    }

    pub fn fits(&self, model: &NullModel) -> bool {
        match self {
            Reading::Rank | Reading::Combined { .. } => model.rank < model.residuals.ncols(),
            Reading::Moments => true,
        }
    }
}

/// The workspace for one set of terms.
pub struct Reader<'a, S: Simd> {
    model: &'a NullModel,
    pub terms: &'a Terms,
    reading: &'a Reading,
    /// Of [lagged differences, restricted terms, levels, ΔX], given the unrestricted terms.
    pub moments: Matrix<S>,
    /// The least that each pivot may be.
    pub floors: Vec<Lanes<S>>,
    canonical: Canonical<S>,
    combined: Option<Combined<S>>,
}

impl<'a, S: Simd> Reader<'a, S> {
    pub fn new(simd: S, model: &'a NullModel, terms: &'a Terms, reading: &'a Reading) -> Self {
        let (p, size) = (model.residuals.ncols(), model.variables(terms));
        let combined = match *reading {
            Reading::Combined { chosen } => {
                let price = chosen.then(|| price_of_lag(model.residuals.nrows(), p));
                Some(Combined::new(simd, p, model.lagged, terms.restricted.ncols(), price))
            }
            _ => None,
        };
        Self {
            combined,
            model,
            terms,
            reading,
            moments: Matrix::zeros(simd, size, size),
            floors: vec![Lanes::zero(simd); size],
            canonical: Canonical::new(simd, model.lagged, p + terms.restricted.ncols(), p),
        }
    }

    /// Fills a slice for each lane, the first of which holds replication number `first`.
    pub fn read<'b>(&mut self, draws: impl Iterator<Item = &'b mut [f64]>, first: u64, run: &Run) {
        let (model, size) = (self.model, self.moments.rows);
        match self.reading {
            Reading::Rank => {
                let trusted = self.canonical.reduce(&self.moments, &self.floors);
                let odds = self.canonical.odds();
                for (lane, draw) in draws.enumerate() {
                    draw.copy_from_slice(&if trusted.as_slice()[lane] > 0.0 || run.stopped() {
                        let logs = odds.iter().map(|value| value.as_slice()[lane].ln_1p());
                        statistics(model.residuals.nrows(), model.rank, logs)
                    } else {
                        plain::rank_statistics(model, self.terms, first + lane as u64)
                            .unwrap_or([f64::NAN; 2])
                    });
                }
            }
            &Reading::Combined { chosen } => {
                let Some(combined) = &mut self.combined else { return };
                let trusted = combined.reduce(&self.moments, &self.floors);
                let (rows, ratio) = (model.residuals.nrows(), combined.ratios()[model.rank]);
                let odds = combined.canonical.odds();
                for (lane, draw) in draws.enumerate() {
                    draw.copy_from_slice(&if trusted.as_slice()[lane] > 0.0 || run.stopped() {
                        let logs = odds.iter().map(|value| value.as_slice()[lane].ln_1p());
                        [
                            statistics(rows, model.rank, logs)[0],
                            rows as f64 * ratio.as_slice()[lane],
                        ]
                    } else {
                        plain::combined_statistics(model, self.terms, chosen, first + lane as u64)
                            .unwrap_or([f64::NAN; 2])
                    });
                }
            }
            Reading::Moments => {
                for (lane, draw) in draws.enumerate() {
                    for (index, value) in draw.iter_mut().enumerate() {
                        *value =
                            self.moments.symmetric(index / size, index % size).as_slice()[lane];
                    }
                }
            }
        }
    }
}
