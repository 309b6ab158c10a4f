//! Some series on one stretch of rows: their deviations, and the moments that each has by itself.

use std::ops::Range;

use pulp::Simd;

use super::Panel;
use super::pairs::{centre, sum_of_products};

/// The short arrays have a row of `width` entries for each lag.
pub struct Side {
    /// The first member and the rows that were loaded, so that a repeat costs nothing.
    loaded: Option<(usize, Range<usize>)>,
    centred: Vec<f64>,
    pub width: usize,
    pub means: Vec<f64>,
    pub sums: Vec<f64>,
    pub head: Vec<f64>,
    pub tail: Vec<f64>,
}

impl Side {
    /// For up to `width` series.
    pub fn new(width: usize, lags: usize) -> Self {
        let by_lag = || vec![0.0; (lags + 1) * width];
        Self {
            loaded: None,
            centred: Vec::new(),
            width,
            means: vec![0.0; width],
            sums: by_lag(),
            head: by_lag(),
            tail: by_lag(),
        }
    }

    /// For a panel with other values under the same numbers.
    pub fn forget(&mut self) {
        self.loaded = None;
    }

    /// Returns whether these are other series or rows than the last.
    #[inline(always)]
    pub fn load<S: Simd>(
        &mut self,
        simd: S,
        panel: Panel,
        members: &[usize],
        rows: &Range<usize>,
        ones: &[f64],
    ) -> bool {
        if self.loaded.replace((members[0], rows.clone())) == Some((members[0], rows.clone())) {
            return false;
        }
        let (n, width) = (rows.len(), self.width);
        self.centred.resize(members.len() * n, 0.0);
        for (i, series) in self.centred.chunks_mut(n).enumerate() {
            self.means[i] = centre(simd, &panel.series(members[i])[rows.clone()], ones, series);
            for lag in 0..self.sums.len() / width {
                self.sums[lag * width + i] = sum_of_products(simd, series, &series[lag..]);
                self.head[lag * width + i] = series[lag];
                self.tail[lag * width + i] = series[n - 1 - lag];
            }
        }
        true
    }

    /// Each member's deviations from its mean.
    pub fn series(&self) -> Vec<&[f64]> {
        self.centred.chunks(self.loaded.as_ref().map_or(1, |(_, rows)| rows.len())).collect()
    }
}
