//! The null law of a test with breaks: the same search on series that are drawn under its null.

use nalgebra::DMatrix;
use pulp::Simd;

use super::descent::Lowest;
use super::lee_strazicich::LeeStrazicich;
use super::maki::Maki;
use super::options::Options;
use super::search::minima;
use super::zivot_andrews::ZivotAndrews;
use crate::calibration::{Draws, NullProcess, on_samples};
use crate::error::{Error, Result, require};
use crate::runtime::isa::with_simd;
use crate::runtime::lanes::{Lanes, Spread};
use crate::runtime::pool::Run;

/// A process and a seed.
type Source<'a> = (&'a NullProcess, u64);

/// Takes out the pattern whose differences are the seasonal means of the series' own.
pub fn remove_seasons<S: Simd>(series: &mut [Lanes<S>], seasons: usize) {
    if seasons < 2 {
        return;
    }
    let zero = Lanes::zero(series[0].simd);
    let mean_change = |season: usize| {
        let rows = (season + 1..series.len()).step_by(seasons);
        let count = rows.len() as f64;
        rows.fold(zero, |sum, t| sum + (series[t] - series[t - 1])) / count
    };
    let means: Vec<_> = (0..seasons).map(mean_change).collect();
    let drift = means.iter().fold(zero, |sum, &mean| sum + mean) / seasons as f64;
    let mut pattern = zero;
    for (value, &mean) in series[1..].iter_mut().zip(means.iter().cycle()) {
        pattern += mean - drift;
        *value -= pattern;
    }
}

/// Runs `search` on one sample at a time, for the searches that keep their candidates in the lanes.
fn each_sample<S: Simd, const WIDTH: usize>(
    simd: S,
    source: Source,
    seasons: usize,
    draws: &mut [f64],
    run: &Run,
    search: impl Fn(&DMatrix<f64>) -> Result<[f64; WIDTH]> + Sync,
) -> Result<()> {
    let (process, draws) = (source.0, Draws { values: draws, width: WIDTH });
    on_samples(
        simd,
        source,
        draws,
        run,
        || (),
        |_, data, rows| {
            data.chunks_mut(process.shape().0).for_each(|series| remove_seasons(series, seasons));
            for (lane, row) in rows.as_chunks_mut().0.iter_mut().enumerate() {
                *row = match search(&process.sample(data, lane)) {
                    Err(error @ Error::Memory(_)) => return Err(error),
                    found => found.unwrap_or([f64::NAN; WIDTH]),
                };
            }
            Ok(())
        },
    )
}

/// Fills ADF*, Zt* and Za* for each replication.
pub fn simulate_breaks(
    source: Source,
    options: Options,
    seasons: usize,
    draws: &mut [f64],
    run: &Run,
) -> Result<()> {
    options.candidates(source.0.shape().0)?;
    with_simd!(run.isa, simd => {
        each_sample(simd, source, seasons, draws, run, |data| minima(simd, data, options, run))
    })
}

pub fn simulate_maki(
    source: Source,
    test: Maki,
    seasons: usize,
    draws: &mut [f64],
    run: &Run,
) -> Result<()> {
    test.validate(source.0.shape().0)?;
    with_simd!(run.isa, simd => each_sample(simd, source, seasons, draws, run, |data| {
        Ok([test.search(simd, &test.sample(data)?, run).value])
    }))
}

/// A unit-root test with breaks. Each lane holds a series.
pub enum BrokenRoot {
    ZivotAndrews(ZivotAndrews),
    LeeStrazicich(LeeStrazicich),
}

impl BrokenRoot {
    fn validate(&self, rows: usize) -> Result<()> {
        let fits = match self {
            Self::ZivotAndrews(test) => test.fits(rows),
            Self::LeeStrazicich(test) => test.fits(rows),
        };
        require(fits, "the test does not fit the series")
    }

    /// The time of one replication, to within a factor of a few.
    pub fn rough_nanoseconds(&self, rows: usize) -> f64 {
        match self {
            Self::ZivotAndrews(test) => (rows * (test.lags.most + 2).pow(3)) as f64 / 4.0,
            Self::LeeStrazicich(test) => {
                (rows as f64).powi(test.breaks as i32) * (test.lags.most + 2).pow(2) as f64
            }
        }
    }

    fn search<S: Simd>(&self, series: &mut [Lanes<S>], run: &Run) -> Lowest<S> {
        match self {
            Self::ZivotAndrews(test) => test.search(series, run),
            Self::LeeStrazicich(test) => test.search(series, run),
        }
    }

    /// The statistic, which is NaN after an exact fit, with its lag and its dates.
    pub fn test(&self, series: &[f64], run: &Run) -> Result<(f64, usize, Vec<usize>)> {
        self.validate(series.len())?;
        with_simd!(run.isa, simd => {
            let mut lanes: Vec<_> = series.iter().map(|value| value.spread(simd)).collect();
            let lowest = self.search(&mut lanes, run);
            let whole = |lanes: Lanes<_>| lanes.as_slice()[0] as usize;
            let dates = lowest.dates.into_iter().map(whole).filter(|&date| date > 0).collect();
            let found = (lowest.statistic().as_slice()[0], whole(lowest.lag), dates);
            if run.stopped() { Err(Error::Cancelled) } else { Ok(found) }
        })
    }
}

/// `path`, unless it is empty, is added to every replication.
pub fn simulate_broken_root(
    source: Source,
    test: &BrokenRoot,
    path: &[f64],
    draws: &mut [f64],
    run: &Run,
) -> Result<()> {
    let (rows, series) = source.0.shape();
    require(series == 1, "the test takes one series")?;
    test.validate(rows)?;
    let draws = Draws { values: draws, width: 1 };
    with_simd!(run.isa, simd => on_samples(simd, source, draws, run, || (), |_, data, found| {
        data.iter_mut().zip(path).for_each(|(value, &shift)| *value += shift);
        found.copy_from_slice(&test.search(data, run).statistic().as_slice()[..found.len()]);
        Ok(())
    }))
}
