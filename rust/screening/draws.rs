//! A screen's statistic on samples of a null process, with a replication in each lane.

use pulp::Simd;

use super::Settings;
use super::pairs::Reading;
use super::spreads::SeriesTester;
use crate::calibration::{Draws, NullProcess, on_samples};
use crate::error::{Result, require};
use crate::residual::adf::Adf;
use crate::residual::moments::Moments;
use crate::runtime::isa::{vectorized, with_simd};
use crate::runtime::lanes::{Buffer, Lanes, Spread, buffer};
use crate::runtime::pool::Run;

/// Rows whose products are taken together, so that they share their loads.
const STEP: usize = 4;

/// For one series its ADF statistic, and for two the lower of both directions'; NaN without one.
pub fn null_draws(
    process: &NullProcess,
    settings: Settings,
    seed: u64,
    values: &mut [f64],
    run: &Run,
) -> Result<()> {
    let (rows, series) = process.shape();
    settings.check(rows)?;
    require(series <= 2, "a screen's statistic is of one series or of two")?;
    let draws = Draws { values, width: 1 };
    with_simd!(run.isa, simd => match series {
        1 => draw::<_, 1>(simd, (process, seed), settings, draws, run),
        _ => draw::<_, 2>(simd, (process, seed), settings, draws, run),
    })
}

fn draw<S: Simd, const SERIES: usize>(
    simd: S,
    source: (&NullProcess, u64),
    settings: Settings,
    draws: Draws,
    run: &Run,
) -> Result<()> {
    let new_state = || Replicator::<S, SERIES>::new(simd, source.0.shape().0, settings);
    on_samples(simd, source, draws, run, new_state, |replicator, data, found| {
        replicator.fill(data, found);
        Ok(())
    })
}

struct Replicator<S: Simd, const SERIES: usize> {
    simd: S,
    /// Each series' residual on the other, and then zeros as far as its products reach.
    padded: Buffer<[Lanes<S>; SERIES]>,
    rows: usize,
    both_ways: bool,
    moments: [Moments<S>; SERIES],
    adf: Adf<S>,
    twin: SeriesTester<S>,
}

impl<S: Simd, const SERIES: usize> Replicator<S, SERIES> {
    fn new(simd: S, rows: usize, settings: Settings) -> Self {
        Self {
            simd,
            padded: buffer([Lanes::zero(simd); SERIES], rows + settings.max_lag + 2 * STEP + 10),
            rows,
            both_ways: settings.both_ways,
            moments: std::array::from_fn(|_| Moments::new(simd, settings.max_lag + 1)),
            adf: Adf::new(simd, rows, settings.max_lag, settings.lag_rule),
            twin: SeriesTester::new(simd, rows, settings),
        }
    }

    fn fill(&mut self, data: &[Lanes<S>], found: &mut [f64]) {
        let (simd, rows) = (self.simd, self.rows);
        vectorized!(simd, self.form_residuals(data));
        // A pass needs enough sums that none waits for its last addition, and all in registers.
        match (self.moments[0].sums.len(), SERIES) {
            (..=3, _) => vectorized!(simd, self.sum_products::<3>()),
            (_, 1) => vectorized!(simd, self.sum_products::<10>()),
            _ => vectorized!(simd, self.sum_products::<5>()),
        }
        found.fill(f64::INFINITY);
        for side in 0..SERIES {
            let reading = vectorized!(simd, self.read(side));
            for (lane, lowest) in found.iter_mut().enumerate() {
                let mut stat = reading.stat.as_slice()[lane];
                if !reading.trusts(lane, self.moments[side].sums[0].as_slice()[lane]) {
                    let values = self.padded[..rows].iter().map(|u| u[side].as_slice()[lane]);
                    stat = self.twin.test(&values.collect::<Vec<_>>(), 0.0).stat;
                }
                if stat < *lowest || stat.is_nan() {
                    *lowest = stat;
                }
            }
        }
    }

    #[inline(always)]
    fn form_residuals(&mut self, data: &[Lanes<S>]) {
        let series = [&data[..self.rows], &data[data.len() - self.rows..]];
        let (means, slopes) = fit(series);
        let slopes = if SERIES == 1 { [Lanes::zero(self.simd); 2] } else { slopes };
        let intercepts = [
            means[0].minus_product(slopes[0], means[1]),
            means[1].minus_product(slopes[1], means[0]),
        ];
        for ((u, &first), &second) in self.padded.iter_mut().zip(series[0]).zip(series[1]) {
            let row = [first, second];
            for side in 0..SERIES {
                u[side] = (row[side] - intercepts[side]).minus_product(slopes[side], row[1 - side]);
            }
        }
    }

    /// Σ u_t u_{t+j} for each j, `LAGS` of them in a pass.
    #[inline(always)]
    fn sum_products<const LAGS: usize>(&mut self) {
        let u = &self.padded[..];
        for first in (0..self.moments[0].sums.len()).step_by(LAGS) {
            let mut partial = [[Lanes::zero(self.simd); LAGS]; SERIES];
            for t in (0..self.rows).step_by(STEP) {
                let (now, later) = (&u[t..t + STEP], &u[t + first..][..STEP + LAGS - 1]);
                for i in 0..STEP {
                    for (side, partial) in partial.iter_mut().enumerate() {
                        for j in 0..LAGS {
                            partial[j] = partial[j].plus_product(now[i][side], later[i + j][side]);
                        }
                    }
                }
            }
            for (moments, partial) in self.moments.iter_mut().zip(partial) {
                for (sum, found) in moments.sums[first..].iter_mut().zip(partial) {
                    *sum = found;
                }
            }
        }
    }

    #[inline(always)]
    fn read(&mut self, side: usize) -> Reading<S> {
        let (u, rows, moments) = (&self.padded[..], self.rows, &mut self.moments[side]);
        for i in 0..moments.head.len() {
            (moments.head[i], moments.tail[i]) = (u[i][side], u[rows - 1 - i][side]);
        }
        let forward = Reading::of(&mut self.adf, moments, (rows as f64).spread(self.simd));
        if self.both_ways { forward.both_ways(&mut self.adf, moments) } else { forward }
    }
}

/// The two series' means, and the slope of each on the other.
#[inline(always)]
fn fit<S: Simd>([first, second]: [&[Lanes<S>]; 2]) -> ([Lanes<S>; 2], [Lanes<S>; 2]) {
    let [mut a, mut b, mut aa, mut bb, mut ab] = [Lanes::zero(first[0].simd); 5];
    for (&y, &x) in first.iter().zip(second) {
        (a, b) = (a + y, b + x);
        (aa, bb, ab) = (aa.plus_product(y, y), bb.plus_product(x, x), ab.plus_product(y, x));
    }
    let means = [a / first.len() as f64, b / first.len() as f64];
    let cross = ab.minus_product(means[0], b);
    (means, [cross / bb.minus_product(means[1], b), cross / aa.minus_product(means[0], a)])
}
