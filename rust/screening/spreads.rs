//! The ADF test, with a constant, of series that are given: a share, or a spread of fixed weights.

use pulp::Simd;

use super::pairs::{Pair, Reading, centre, sum_of_products};
use super::{Panel, Settings};
use crate::error::{Result, require};
use crate::residual::adf::Adf;
use crate::residual::direct;
use crate::residual::moments::Moments;
use crate::runtime::isa::{vectorized, with_simd};
use crate::runtime::lanes::Spread;
use crate::runtime::pool::Run;

/// Spreads handed to a thread at once.
const BATCH: usize = 32;
/// A spread whose squares are this share of its terms', or less, is their rounding.
const EXACT_SHARE: f64 = 1e-26;

/// One series at a time, with the lanes running over time.
pub struct SeriesTester<S: Simd> {
    simd: S,
    settings: Settings,
    ones: Vec<f64>,
    centred: Vec<f64>,
    moments: Moments<S>,
    adf: Adf<S>,
}

impl<S: Simd> SeriesTester<S> {
    pub fn new(simd: S, rows: usize, settings: Settings) -> Self {
        Self {
            simd,
            settings,
            ones: vec![1.0; rows],
            centred: vec![0.0; rows],
            moments: Moments::new(simd, settings.max_lag + 1),
            adf: Adf::new(simd, rows, settings.max_lag, settings.lag_rule),
        }
    }

    /// Fills `rows`, `lag`, `stat`, `root` and `zscore`. The statistic is NaN for too few values,
    /// or where their squared deviations come to `floor` or less.
    pub fn test(&mut self, values: &[f64], floor: f64) -> Pair {
        let (simd, n, u) = (self.simd, values.len(), &mut self.moments);
        let blank = Pair { rows: n as u32, stat: f64::NAN, ..Pair::default() };
        if n < self.settings.min_rows {
            return blank;
        }
        self.adf.set_lengths((n as f64).spread(simd));
        let centred = &mut self.centred[..n];
        let reading = vectorized!(simd, {
            centre(simd, values, &self.ones, centred);
            for lag in 0..u.sums.len() {
                u.sums[lag] = sum_of_products(simd, centred, &centred[lag..]).spread(simd);
            }
            for i in 0..u.head.len() {
                (u.head[i], u.tail[i]) = (centred[i].spread(simd), centred[n - 1 - i].spread(simd));
            }
            let forward = Reading::of(&mut self.adf, u, (n as f64).spread(simd));
            if self.settings.both_ways { forward.both_ways(&mut self.adf, u) } else { forward }
        });
        let (squares, found) = (u.sums[0].as_slice()[0], reading.completed(blank, 0));
        if squares <= floor {
            return blank;
        }
        if reading.trusts(0, squares) {
            return found;
        }
        let Settings { max_lag, lag_rule, both_ways, .. } = self.settings;
        let (mut stat, lag) = direct::adf(centred, max_lag, lag_rule);
        if both_ways && !stat.is_nan() {
            centred.reverse();
            stat = stat.max(direct::adf(centred, max_lag, lag_rule).0);
        }
        Pair { stat: if stat.abs() < 1e7 { stat } else { f64::NAN }, lag: lag as u32, ..found }
    }

    /// The standard deviation of the series that gave the latest result.
    fn deviation(&self, latest: &Pair) -> f64 {
        let variance = self.moments.sums[0].as_slice()[0] / (f64::from(latest.rows) - 1.0);
        if latest.stat.is_nan() { f64::NAN } else { variance.sqrt() }
    }
}

/// Spreads of `size` series each.
pub struct Spreads<'a> {
    pub members: &'a [u32],
    pub weights: &'a [f64],
    pub size: usize,
}

/// For each spread, on the rows where it has values: the statistic, its lag, the rows, the root,
/// the standard deviation and the last value.
pub fn test_spreads(
    panel: Panel,
    Spreads { members, weights, size }: Spreads,
    settings: Settings,
    output: &mut [[f64; 6]],
    run: &Run,
) -> Result<()> {
    settings.check(panel.rows)?;
    let fitting = members.len() == size * output.len() && members.len() == weights.len();
    let known = members.iter().all(|&member| (member as usize) < panel.count());
    require(size > 0 && fitting && known, "the spreads do not fit the panel")?;
    with_simd!(run.isa, simd => {
        let new_state = || (SeriesTester::new(simd, panel.rows, settings), Vec::new());
        let tasks = output.chunks_mut(BATCH).zip((0..).step_by(BATCH));
        run.share(tasks, new_state, |(tester, values), (output, first)| {
            run.advance(output.len());
            for (row, start) in output.iter_mut().zip((first * size..).step_by(size)) {
                let terms = members[start..start + size].iter().zip(&weights[start..]);
                let terms = terms.map(|(&member, &weight)| (panel.series(member as usize), weight));
                let magnitude = combine(terms, values);
                let found = tester.test(values, EXACT_SHARE * magnitude * values.len() as f64);
                let (lag, rows, last) = (found.lag.into(), found.rows.into(), values.last());
                let deviation = tester.deviation(&found);
                *row = [found.stat, lag, rows, found.root, deviation, *last.unwrap_or(&f64::NAN)];
            }
        })
        .map(drop)
    })
}

/// Writes the weighted sum on the rows that all the series have. Returns a term's typical square.
pub fn combine<'a>(terms: impl Iterator<Item = (&'a [f64], f64)>, values: &mut Vec<f64>) -> f64 {
    let mut magnitude = 0.0;
    values.clear();
    for (series, weight) in terms {
        values.resize(series.len(), 0.0);
        values.iter_mut().zip(series).for_each(|(sum, value)| *sum += weight * value);
        let first = series.iter().find(|value| !value.is_nan());
        magnitude += first.map_or(0.0, |value| (weight * value).powi(2));
    }
    if values.iter().fold(false, |gaps, value| gaps | value.is_nan()) {
        values.retain(|value| !value.is_nan());
    }
    magnitude
}
