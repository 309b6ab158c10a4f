//! The null law of the search: the same search on series that are not cointegrated.

use nalgebra::DMatrix;
use pulp::Simd;

use super::options::Options;
use super::search::minima;
use crate::error::{Result, require};
use crate::runtime::isa::with_simd;
use crate::runtime::pool::Run;
use crate::runtime::random::{Stream, normals};

pub enum NullProcess {
    /// Independent Gaussian random walks, observed every `stride` steps. Two calls with the same
    /// rows × stride see the same paths, so that the difference of their laws has little noise.
    Walks { rows: usize, series: usize, stride: usize },
    /// Differences from a VAR whose residuals get a random sign by row. `coefficients` has a row
    /// for each series and a block of columns for each lag.
    Wild { coefficients: DMatrix<f64>, residuals: DMatrix<f64> },
}

impl NullProcess {
    fn shape(&self) -> (usize, usize) {
        match self {
            NullProcess::Walks { rows, series, .. } => (*rows, *series),
            NullProcess::Wild { residuals, .. } => residuals.shape(),
        }
    }

    fn draw<S: Simd>(&self, simd: S, seed: u64, index: u64) -> DMatrix<f64> {
        let (rows, series) = self.shape();
        let mut data = match self {
            NullProcess::Walks { stride, .. } => {
                let steps = normals(simd, seed, index, rows * series * stride);
                DMatrix::from_iterator(
                    rows,
                    series,
                    steps.chunks(*stride).map(|steps| steps.iter().sum()),
                )
            }
            NullProcess::Wild { coefficients, residuals } => {
                let mut stream = Stream::new(seed, index);
                let mut changes = residuals.clone();
                for t in 0..rows {
                    let sign = stream.sign();
                    for i in 0..series {
                        let known = 0..coefficients.ncols().min(t * series);
                        let past = known.map(|c| {
                            coefficients[(i, c)] * changes[(t - 1 - c / series, c % series)]
                        });
                        changes[(t, i)] = sign * residuals[(t, i)] + past.sum::<f64>();
                    }
                }
                changes
            }
        };
        for mut column in data.column_iter_mut() {
            for t in 1..rows {
                column[t] += column[t - 1];
            }
        }
        data
    }
}

/// Fills each row of `draws` with ADF*, Zt* and Za*, or with NaN where the search has no answer.
pub fn simulate(
    process: &NullProcess,
    options: Options,
    seed: u64,
    draws: &mut [[f64; 3]],
    run: &Run,
) -> Result<()> {
    let (rows, series) = process.shape();
    options.candidates(rows)?;
    let consistent = match process {
        NullProcess::Walks { stride, .. } => *stride > 0,
        NullProcess::Wild { coefficients, .. } => coefficients.nrows() == series,
    };
    require(consistent, "the null process is inconsistent")?;
    let replicate = |_: &mut (), (draw, index): (&mut [f64; 3], u64)| {
        let found = with_simd!(run.isa, simd => minima(simd, &process.draw(simd, seed, index), options, run));
        *draw = found.unwrap_or([f64::NAN; 3]);
        run.advance(1);
    };
    run.share(draws.iter_mut().zip(0..), || (), replicate).map(drop)
}
