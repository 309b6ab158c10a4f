//! The processes that the null hypotheses describe, with one sample in each lane.

use nalgebra::DMatrix;
use pulp::Simd;

use crate::error::{Result, require};
use crate::runtime::isa::vectorized;
use crate::runtime::lanes::{Buffer, Lanes};
use crate::runtime::random::{LaneStreams, NORMALS};

pub enum Source {
    /// Sums of `stride` standard normals. Two processes with the same rows × stride see the same
    /// paths, so that the difference of their laws has little noise.
    Gaussian { rows: usize, series: usize, stride: usize },
    /// A VAR about `means`, whose residuals get a random sign by row. `coefficients` has a row for
    /// each series and a block of columns for each lag.
    Wild { coefficients: DMatrix<f64>, residuals: DMatrix<f64>, means: Vec<f64> },
}

pub struct NullProcess {
    pub source: Source,
    /// Whether the source gives the differences, or else the series themselves.
    pub integrated: bool,
}

/// For each equation: the lag, the series and the weight of every coefficient that is not zero, as
/// most are. The latest lag comes last, since the sum has to wait for it.
fn lags_in_use(coefficients: &DMatrix<f64>) -> Vec<Vec<(usize, usize, f64)>> {
    let series = coefficients.nrows();
    let of_equation = |i: usize| {
        let lags = (1..=coefficients.ncols() / series).rev();
        lags.flat_map(|lag| (0..series).map(move |j| (lag, j)))
            .map(|(lag, j)| (lag, j, coefficients[(i, (lag - 1) * series + j)]))
            .filter(|&(_, _, weight)| weight != 0.0)
            .collect()
    };
    (0..series).map(of_equation).collect()
}

/// Turns shocks into the VAR's values.
#[inline(always)]
fn add_lags<S: Simd>(lags: &[Vec<(usize, usize, f64)>], rows: usize, data: &mut [Lanes<S>]) {
    for t in 0..rows {
        for (i, lags) in lags.iter().enumerate() {
            let mut value = data[i * rows + t];
            for &(lag, j, weight) in lags {
                if lag <= t {
                    value = value.plus_product(data[j * rows + t - lag], weight);
                }
            }
            data[i * rows + t] = value;
        }
    }
}

impl NullProcess {
    pub fn shape(&self) -> (usize, usize) {
        match &self.source {
            Source::Gaussian { rows, series, .. } => (*rows, *series),
            Source::Wild { residuals, .. } => residuals.shape(),
        }
    }

    pub fn validate(&self) -> Result<()> {
        let (rows, series) = self.shape();
        let consistent = match &self.source {
            Source::Gaussian { stride, .. } => *stride > 0,
            Source::Wild { coefficients, means, .. } => {
                coefficients.nrows() == series
                    && coefficients.ncols().is_multiple_of(series)
                    && means.len() == series
            }
        };
        require(consistent && rows > 0 && series > 0, "the null process is inconsistent")
    }

    /// The vectors that `draw` needs.
    pub fn room(&self) -> usize {
        let (rows, series) = self.shape();
        let stride = if let Source::Gaussian { stride, .. } = self.source { stride } else { 1 };
        (rows * series * stride).next_multiple_of(NORMALS)
    }

    /// The samples numbered from `first`, one series after the other.
    pub fn draw<'a, S: Simd>(
        &self,
        seed: u64,
        first: u64,
        room: &'a mut Buffer<Lanes<S>>,
    ) -> &'a mut [Lanes<S>] {
        let ((rows, series), simd) = (self.shape(), room[0].simd);
        let (mut streams, data) = (LaneStreams::new(simd, seed, first), &mut room[..]);
        vectorized!(simd, {
            match &self.source {
                Source::Gaussian { stride, .. } => {
                    streams.fill_normals(data);
                    for t in 0..if *stride > 1 { rows * series } else { 0 } {
                        data[t] = data[t * stride];
                        for step in 1..*stride {
                            data[t] += data[t * stride + step];
                        }
                    }
                }
                Source::Wild { coefficients, residuals, means } => {
                    // Each series gets a copy of the streams, and so the same signs.
                    let columns = data.chunks_mut(rows).zip(residuals.as_slice().chunks(rows));
                    if self.integrated && coefficients.iter().all(|&weight| weight == 0.0) {
                        for ((column, residuals), &mean) in columns.zip(means) {
                            streams.fill_signed::<true>(residuals, mean, column);
                        }
                        return;
                    }
                    for (column, residuals) in columns {
                        streams.fill_signed::<false>(residuals, 0.0, column);
                    }
                    add_lags(&lags_in_use(coefficients), rows, data);
                }
            }
            for (i, column) in data[..rows * series].chunks_mut(rows).enumerate() {
                let mean =
                    if let Source::Wild { means, .. } = &self.source { means[i] } else { 0.0 };
                let mut level = Lanes::zero(simd);
                for value in column {
                    let step = *value + mean;
                    level += step;
                    *value = if self.integrated { level } else { step };
                }
            }
        });
        &mut data[..rows * series]
    }

    /// One lane of what `draw` gave.
    pub fn sample<S: Simd>(&self, data: &[Lanes<S>], lane: usize) -> DMatrix<f64> {
        let (rows, series) = self.shape();
        DMatrix::from_iterator(rows, series, data.iter().map(|value| value.as_slice()[lane]))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::runtime::isa::{Isa, with_simd};

    const ROWS: usize = 200;

    fn drawn(isa: Isa, process: &NullProcess, index: usize) -> DMatrix<f64> {
        with_simd!(isa, simd => {
            let mut room = Lanes::zeros(simd, process.room());
            let lanes = room[0].as_slice().len();
            let first = (index - index % lanes) as u64;
            process.sample(process.draw(3, first, &mut room), index % lanes)
        })
    }

    fn signs(index: usize) -> DMatrix<f64> {
        let (coefficients, residuals) = (DMatrix::zeros(1, 0), DMatrix::repeat(ROWS, 1, 1.0));
        let source = Source::Wild { coefficients, residuals, means: vec![0.0] };
        drawn(Isa::Scalar, &NullProcess { source, integrated: false }, index)
    }

    #[test]
    fn signs_are_fair_and_unrelated_at_every_lag() {
        const SAMPLES: usize = 400;
        let samples: Vec<_> = (0..SAMPLES).map(signs).collect();
        let is_fair = |terms: Vec<f64>| {
            terms.iter().all(|term| term.abs() == 1.0)
                && terms.iter().sum::<f64>().abs() < 4.5 * (terms.len() as f64).sqrt()
        };
        for t in 0..ROWS {
            assert!(is_fair(samples.iter().map(|signs| signs[t]).collect()), "row {t}");
        }
        for lag in 1..ROWS {
            let products = samples.iter().flat_map(|s| (lag..ROWS).map(move |t| s[t] * s[t - lag]));
            assert!(is_fair(products.collect()), "lag {lag}");
        }
    }

    #[test]
    fn a_wild_sample_follows_its_equations() {
        let residuals = DMatrix::from_fn(ROWS, 2, |t, i| ((t * (i + 2)) as f64).sin());
        for (size, integrated) in [(0.0, true), (0.0, false), (0.1, true), (0.1, false)] {
            let lags = DMatrix::from_fn(2, 4, |i, j| size * (i as f64 + 1.0 - j as f64));
            let (signs, means) = (signs(5), [0.3, -0.1]);
            let mut steps = DMatrix::<f64>::zeros(ROWS, 2);
            for (t, i) in (0..ROWS).flat_map(|t| [(t, 0), (t, 1)]) {
                let past = (0..4.min(2 * t)).map(|j| lags[(i, j)] * steps[(t - 1 - j / 2, j % 2)]);
                steps[(t, i)] = signs[t] * residuals[(t, i)] + past.sum::<f64>();
            }
            let expected = DMatrix::<f64>::from_fn(ROWS, 2, |t, i| {
                let first = if integrated { 0 } else { t };
                (first..=t).map(|s| steps[(s, i)] + means[i]).sum()
            });
            let source = Source::Wild {
                coefficients: lags,
                residuals: residuals.clone(),
                means: means.into(),
            };
            let process = NullProcess { source, integrated };
            for isa in Isa::available() {
                assert!((drawn(isa, &process, 5) - &expected).amax() < 1e-12, "{}", isa.name());
            }
        }
    }
}
