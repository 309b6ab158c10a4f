//! Σ a_t (b_{t-j} + b_{t+j}) for every lag j and every two series, at little more than the cost of
//! one lag.
//!
//! Time is cut into pieces. With a piece of a padded by zeros, and the piece of b by its `lags`
//! neighbours on either side, to B values, the lagged sums are (4/B) Σ_f cos(jω_f)·Re(Ā_f B_f),
//! where A and B are the pieces' Fourier transforms at ω_f = π(2f + 1)/B, f < B/2. The real parts
//! are summed over the pieces first, so the lags enter only in a last, short product.

use std::f64::consts::PI;

use pulp::Simd;

use crate::runtime::isa::vectorized;
use crate::runtime::lanes::{Buffer, Lanes, buffer};

/// The rows of time that are moved into the lanes together.
const STRETCH: usize = 128;
/// The rows of a register tile: series of the left side, frequencies or lags.
const GROUP: usize = 4;
/// Its columns: a series of the right side in each lane of two vectors.
type Strip<S> = [Lanes<S>; 2];

/// Σ_k left[k][i]·right[k] for each i.
#[inline(always)]
fn multiply<S: Simd>(simd: S, left: &[[f64; GROUP]], right: &[Strip<S>]) -> [Strip<S>; GROUP] {
    let mut sums = [[Lanes::zero(simd); 2]; GROUP];
    for (weights, strip) in left.iter().zip(right) {
        for i in 0..GROUP {
            sums[i][0] = sums[i][0].plus_product(strip[0], weights[i]);
            sums[i][1] = sums[i][1].plus_product(strip[1], weights[i]);
        }
    }
    sums
}

/// The B with the fewest operations for a pair. Longer pieces need less padding, and a dearer
/// transform, which some 200 pairs share.
fn best_period(rows: usize, lags: usize) -> usize {
    let operations = |period: &usize| {
        let padded = rows.div_ceil(period - 2 * lags) * period;
        padded + padded * period / 200 + period / 2 * (lags + 1).next_multiple_of(GROUP)
    };
    let shortest = (2 * lags + 1).next_multiple_of(2 * GROUP);
    (shortest..).step_by(2 * GROUP).take(64).min_by_key(operations).unwrap_or(shortest)
}

/// A table of `value(row, column)`, by group of rows and then by column.
fn grouped(rows: usize, columns: usize, value: impl Fn(usize, usize) -> f64) -> Vec<[f64; GROUP]> {
    let cells = (0..rows).step_by(GROUP).flat_map(|row| (0..columns).map(move |c| (row, c)));
    cells.map(|(row, column)| std::array::from_fn(|i| value(row + i, column))).collect()
}

pub struct Products<S: Simd> {
    simd: S,
    lags: usize,
    /// B/2.
    frequencies: usize,
    /// Cosines and sines by frequency and distance from a piece's middle, and (4/B)·cos(jω_f).
    waves: [Vec<[f64; GROUP]>; 2],
    lag_weights: Vec<[f64; GROUP]>,
    /// One strip of series over time, and one piece's even and odd parts.
    samples: Buffer<Strip<S>>,
    folded: [Buffer<Strip<S>>; 2],
    /// One strip's transforms, by frequency, piece and part; and the left side's, by group first.
    spectrum: Buffer<Strip<S>>,
    left: Vec<[f64; GROUP]>,
    /// One group's real parts, by series and frequency.
    real_parts: Buffer<Strip<S>>,
    /// By left series and lag.
    sums: Buffer<Strip<S>>,
}

impl<S: Simd> Products<S> {
    /// The series of a strip.
    pub const WIDTH: usize = 2 * S::F64_LANES;

    /// For series of about this many rows.
    pub fn new(simd: S, rows: usize, lags: usize) -> Self {
        let period = best_period(rows, lags);
        let (half, zeros) = (period / 2, |count| buffer([Lanes::zero(simd); 2], count));
        // Whole turns are taken off exactly, so that large angles lose no digits.
        let angle = |f: usize, half_steps: usize| {
            PI * ((2 * f + 1) * half_steps % (4 * period)) as f64 / (2 * period) as f64
        };
        Self {
            simd,
            lags,
            frequencies: half,
            waves: [f64::cos, f64::sin]
                .map(|wave| grouped(half, half, |f, s| wave(angle(f, 2 * s + 1)))),
            lag_weights: grouped(lags + 1, half, |j, f| angle(f, 2 * j).cos() * 2.0 / half as f64),
            samples: zeros(0),
            folded: [zeros(half), zeros(half)],
            spectrum: zeros(0),
            left: Vec::new(),
            real_parts: zeros(GROUP * half),
            sums: zeros(0),
        }
    }

    /// Fills `spectrum` for up to `WIDTH` series, whose pieces take in `reach` neighbours.
    #[inline(always)]
    fn transform(&mut self, series: &[&[f64]], reach: usize) {
        let (simd, half, zero) = (self.simd, self.frequencies, [Lanes::zero(self.simd); 2]);
        let length = 2 * (half - self.lags);
        let (pieces, used) = (series[0].len().div_ceil(length), length / 2 + reach);
        self.samples.resize(pieces * length + 2 * self.lags, zero);
        self.samples[self.lags + series[0].len()..].fill(zero);
        self.spectrum.resize(half * pieces * 2, zero);
        // A stretch at a time, so that its lines are still in the first-level cache.
        for start in (0..series[0].len()).step_by(STRETCH) {
            let samples = &mut self.samples[self.lags + start..];
            for (place, values) in series.iter().enumerate() {
                let (vector, lane) = (place / S::F64_LANES, place % S::F64_LANES);
                for (sample, &value) in samples.iter_mut().zip(&values[start..]).take(STRETCH) {
                    sample[vector].as_mut_slice()[lane] = value;
                }
            }
        }
        for piece in 0..pieces {
            let (before, after) = self.samples.split_at(piece * length + half);
            for (s, (early, late)) in before.iter().rev().zip(&after[..used]).enumerate() {
                self.folded[0][s] = [late[0] + early[0], late[1] + early[1]];
                self.folded[1][s] = [late[0] - early[0], late[1] - early[1]];
            }
            for part in 0..2 {
                for (group, waves) in self.waves[part].chunks_exact(half).enumerate() {
                    let found = multiply(simd, waves, &self.folded[part][..used]);
                    for i in 0..GROUP {
                        self.spectrum[((group * GROUP + i) * pieces + piece) * 2 + part] = found[i];
                    }
                }
            }
        }
    }

    /// Takes the series a, all of one length.
    pub fn set_left(&mut self, series: &[&[f64]]) {
        for (strip, first) in series.chunks(Self::WIDTH).zip((0..).step_by(Self::WIDTH)) {
            vectorized!(self.simd, self.transform(strip, 0));
            let size = self.spectrum.len();
            self.left.resize(series.len().div_ceil(GROUP) * size, [0.0; GROUP]);
            for place in 0..strip.len() {
                let (vector, lane) = (place / S::F64_LANES, place % S::F64_LANES);
                let (group, member) = ((first + place) / GROUP, (first + place) % GROUP);
                for (target, source) in self.left[group * size..].iter_mut().zip(&*self.spectrum) {
                    target[member] = source[vector].as_slice()[lane];
                }
            }
        }
    }

    /// Finds the sums of the first `count` left series with up to `WIDTH` series b.
    pub fn find(&mut self, count: usize, strip: &[&[f64]]) {
        let (simd, half, stride) = (self.simd, self.frequencies, self.stride());
        self.sums.resize(count.next_multiple_of(GROUP) * stride, [Lanes::zero(simd); 2]);
        vectorized!(simd, self.transform(strip, self.lags));
        let (size, depth) = (self.spectrum.len(), self.spectrum.len() / half);
        vectorized!(simd, {
            for (left, sums) in self.left.chunks(size).zip(self.sums.chunks_mut(GROUP * stride)) {
                let by_frequency = left.chunks_exact(depth).zip(self.spectrum.chunks_exact(depth));
                for (f, (left, right)) in by_frequency.enumerate() {
                    let found = multiply(simd, left, right);
                    for i in 0..GROUP {
                        self.real_parts[i * half + f] = found[i];
                    }
                }
                for (parts, sums) in self.real_parts.chunks(half).zip(sums.chunks_mut(stride)) {
                    let groups = sums.as_chunks_mut().0.iter_mut();
                    for (sums, weights) in groups.zip(self.lag_weights.chunks(half)) {
                        *sums = multiply(simd, weights, parts);
                    }
                }
            }
        })
    }

    #[inline(always)]
    fn stride(&self) -> usize {
        (self.lags + 1).next_multiple_of(GROUP)
    }

    /// By lag and vector of the strip: what `find` gave for one left series.
    #[inline(always)]
    pub fn sums(&self, left: usize) -> &[Strip<S>] {
        &self.sums[left * self.stride()..][..self.lags + 1]
    }
}
