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
use crate::runtime::lanes::{Buffer, Lanes, Spread};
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
    with_simd!(run.isa, simd => {
        let new_state = || Replicator::new(simd, rows, settings);
        on_samples(simd, (process, seed), draws, run, new_state, |replicator, data, found| {
            replicator.fill(data, found);
            Ok(())
        })
    })
}

struct Replicator<S: Simd> {
    simd: S,
    /// A residual, and then zeros as far as its products reach.
    padded: Buffer<Lanes<S>>,
    rows: usize,
    both_ways: bool,
    moments: Moments<S>,
    adf: Adf<S>,
    twin: SeriesTester<S>,
}

impl<S: Simd> Replicator<S> {
    fn new(simd: S, rows: usize, settings: Settings) -> Self {
        Self {
            simd,
            padded: Lanes::zeros(simd, rows + settings.max_lag + 2 * STEP + 10),
            rows,
            both_ways: settings.both_ways,
            moments: Moments::new(simd, settings.max_lag + 1),
            adf: Adf::new(simd, rows, settings.max_lag, settings.lag_rule),
            twin: SeriesTester::new(simd, rows, settings),
        }
    }

    fn fill(&mut self, data: &[Lanes<S>], found: &mut [f64]) {
        let (simd, rows) = (self.simd, self.rows);
        let series = [&data[..rows], &data[data.len() - rows..]];
        let (means, slopes) = vectorized!(simd, fit(series));
        let slopes = if data.len() == rows { &[Lanes::zero(simd)] } else { &slopes[..] };
        found.fill(f64::INFINITY);
        for (side, &slope) in slopes.iter().enumerate() {
            let reading = vectorized!(simd, {
                let intercept = means[side].minus_product(slope, means[1 - side]);
                for ((u, &y), &x) in self.padded.iter_mut().zip(series[side]).zip(series[1 - side])
                {
                    *u = (y - intercept).minus_product(slope, x);
                }
                self.read()
            });
            for (lane, lowest) in found.iter_mut().enumerate() {
                let mut stat = reading.stat.as_slice()[lane];
                if !reading.trusts(lane, self.moments.sums[0].as_slice()[lane]) {
                    let values = self.padded[..rows].iter().map(|u| u.as_slice()[lane]);
                    stat = self.twin.test(&values.collect::<Vec<_>>(), 0.0).stat;
                }
                if stat < *lowest || stat.is_nan() {
                    *lowest = stat;
                }
            }
        }
    }

    #[inline(always)]
    fn read(&mut self) -> Reading<S> {
        let (u, rows, moments) = (&self.padded[..], self.rows, &mut self.moments);
        if moments.sums.len() <= 4 {
            lagged_sums::<S, 4>(u, rows, &mut moments.sums);
        } else {
            lagged_sums::<S, 10>(u, rows, &mut moments.sums);
        }
        for i in 0..moments.head.len() {
            (moments.head[i], moments.tail[i]) = (u[i], u[rows - 1 - i]);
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

/// Σ u_t u_{t+j} for each j, `LAGS` of them in a pass.
#[inline(always)]
fn lagged_sums<S: Simd, const LAGS: usize>(u: &[Lanes<S>], rows: usize, sums: &mut [Lanes<S>]) {
    for (pass, sums) in sums.chunks_mut(LAGS).enumerate() {
        let mut partial = [Lanes::zero(u[0].simd); LAGS];
        for t in (0..rows).step_by(STEP) {
            let (now, later) = (&u[t..t + STEP], &u[t + pass * LAGS..][..STEP + LAGS - 1]);
            for i in 0..STEP {
                for j in 0..LAGS {
                    partial[j] = partial[j].plus_product(now[i], later[i + j]);
                }
            }
        }
        let count = sums.len();
        sums.copy_from_slice(&partial[..count]);
    }
}
