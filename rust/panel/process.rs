//! A panel's null process. Every unit gets the same sign at a date, which keeps their dependence.

use pulp::Simd;

use super::sums::{Series, zero_series};
use crate::error::{Result, require};
use crate::runtime::isa::vectorized;
use crate::runtime::lanes::{Buffer, Lanes, Spread};
use crate::runtime::random::LaneStreams;

/// The dates that a unit covers.
#[derive(Debug, Clone, Copy)]
pub struct Span {
    pub first: usize,
    pub rows: usize,
}

/// Each series is its fixed path. The first `moving` of them add an autoregression in their
/// signed shocks.
pub struct Process<'a> {
    /// By unit, series and date.
    pub paths: &'a [f64],
    /// By unit, moving series and date.
    pub shocks: &'a [f64],
    /// By unit, moving series and lag.
    pub coefficients: &'a [f64],
    pub spans: Vec<Span>,
    pub series: usize,
    pub moving: usize,
    pub dates: usize,
    pub order: usize,
}

impl Process<'_> {
    pub fn validate(&self) -> Result<()> {
        let units = self.spans.len();
        let consistent = units > 0
            && self.moving <= self.series
            && self.paths.len() == units * self.series * self.dates
            && self.shocks.len() == units * self.moving * self.dates
            && self.coefficients.len() == units * self.moving * self.order
            && self.spans.iter().all(|span| span.first.saturating_add(span.rows) <= self.dates);
        require(consistent, "the panel's process is inconsistent")
    }
}

/// One unit of one sample in each lane. Its rows count from its own first date.
pub struct Unit<S: Simd> {
    pub span: Span,
    pub levels: Vec<Series<S>>,
    /// Less their first values, where a constant absorbs those: sums of products then keep their
    /// digits.
    pub shifted: Vec<Series<S>>,
    /// Row t holds level t less level t − 1, from row one on.
    pub changes: Vec<Series<S>>,
    /// A constant and a trend.
    pub terms: [Series<S>; 2],
}

pub struct Sampler<'a, S: Simd> {
    simd: S,
    pub process: &'a Process<'a>,
    has_constant: bool,
    signs: Series<S>,
    /// The autoregression, after `order` zeros.
    deviations: Buffer<Lanes<S>>,
    unit: Unit<S>,
}

impl<'a, S: Simd> Sampler<'a, S> {
    pub fn new(simd: S, process: &'a Process<'a>, terms: usize) -> Self {
        let (dates, all) = (process.dates, || zero_series(simd, process.series, process.dates));
        let power = |exponent: i32| {
            let mut column = Lanes::zeros(simd, dates);
            for (t, value) in column.iter_mut().enumerate() {
                value.as_mut_slice().fill((t as f64).powi(exponent));
            }
            column
        };
        let (span, columns) = (Span { first: 0, rows: 0 }, [power(0), power(1)]);
        Self {
            simd,
            process,
            has_constant: terms > 0,
            signs: Lanes::zeros(simd, dates),
            deviations: Lanes::zeros(simd, process.order + dates),
            unit: Unit { span, levels: all(), shifted: all(), changes: all(), terms: columns },
        }
    }

    pub fn units(&self) -> usize {
        self.process.spans.len()
    }

    /// Moves on to the samples numbered from `first`.
    pub fn start(&mut self, seed: u64, first: u64) {
        let mut streams = LaneStreams::new(self.simd, seed, first);
        vectorized!(self.simd, {
            for sign in self.signs.iter_mut() {
                *sign = streams.signs();
            }
        })
    }

    pub fn unit(&mut self, index: usize) -> &Unit<S> {
        let (simd, process) = (self.simd, self.process);
        self.unit.span = process.spans[index];
        let Span { first, rows } = self.unit.span;
        for series in 0..process.series {
            let moves = series < process.moving;
            if moves {
                self.deviate(index * process.moving + series);
            }
            let path = &process.paths[(index * process.series + series) * process.dates..];
            let (path, deviations) = (&path[first..][..rows], &self.deviations[process.order..]);
            let deviations = &deviations[..rows];
            let levels = &mut self.unit.levels[series][..rows];
            let shifted = &mut self.unit.shifted[series][..rows];
            let changes = &mut self.unit.changes[series][..rows];
            let origin = if self.has_constant { path[0] } else { 0.0 };
            vectorized!(simd, {
                let mut previous = Lanes::zero(simd);
                for t in 0..rows {
                    let fixed = (path[t] - origin).spread(simd);
                    let level = if moves { fixed + deviations[t] } else { fixed };
                    (levels[t], shifted[t], changes[t]) = (level + origin, level, level - previous);
                    previous = level;
                }
            })
        }
        &self.unit
    }

    fn deviate(&mut self, equation: usize) {
        let (Span { first, rows }, process) = (self.unit.span, self.process);
        let shocks = &process.shocks[equation * process.dates + first..][..rows];
        let coefficients = &process.coefficients[equation * process.order..][..process.order];
        let (signs, deviations) = (&self.signs[first..][..rows], &mut self.deviations[..]);
        vectorized!(self.simd, {
            for t in 0..rows {
                let (past, present) = deviations[t..].split_at_mut(coefficients.len());
                let mut value = signs[t] * shocks[t];
                // The latest lag comes last, since the sum has to wait for it.
                for (&earlier, &weight) in past.iter().zip(coefficients.iter().rev()) {
                    value = value.plus_product(earlier, weight);
                }
                present[0] = value;
            }
        })
    }
}
