//! The two statistics of the combined rank test, at the lag order that BIC prefers in each lane.

use pulp::Simd;

use crate::linalg::eigen::EigenSolver;
use crate::linalg::matrix::{Matrix, subtract_multiple};
use crate::rank::Canonical;
use crate::runtime::isa::vectorized;
use crate::runtime::lanes::{Buffer, Lanes, Spread};

/// The workspace for moments of [lagged differences, restricted terms, levels, ΔX].
pub struct Combined<S: Simd> {
    simd: S,
    p: usize,
    lagged: usize,
    restricted: usize,
    /// The factor by which one more lag must lower the residuals' determinant, if BIC chooses.
    price: Option<f64>,
    work: Matrix<S>,
    /// The moments of [restricted terms, levels, ΔX], given the chosen lags.
    given_lags: Matrix<S>,
    square: Matrix<S>,
    first_pivots: Buffer<Lanes<S>>,
    pub canonical: Canonical<S>,
    solver: EigenSolver<S>,
}

/// T^(p²/T): BIC adds p² log T to T log det for each lag.
pub fn price_of_lag(rows: usize, p: usize) -> f64 {
    (rows as f64).powf((p * p) as f64 / rows as f64)
}

impl<S: Simd> Combined<S> {
    pub fn new(simd: S, p: usize, lagged: usize, restricted: usize, price: Option<f64>) -> Self {
        let rest = restricted + 2 * p;
        Self {
            simd,
            p,
            lagged,
            restricted,
            price,
            work: Matrix::zeros(simd, lagged + rest, lagged + rest),
            given_lags: Matrix::zeros(simd, rest, rest),
            square: Matrix::zeros(simd, p, p),
            first_pivots: Lanes::zeros(simd, p),
            canonical: Canonical::new(simd, 0, restricted + p, p),
            solver: EigenSolver::new(simd, p),
        }
    }

    /// Readies `canonical` and `ratios`. Returns 0 in the lanes that have lost too many digits.
    pub fn reduce(&mut self, moments: &Matrix<S>, floors: &[Lanes<S>]) -> Lanes<S> {
        let order = match self.price {
            Some(price) if self.lagged > 0 => vectorized!(self.simd, self.order(moments, price)),
            _ => f64::INFINITY.spread(self.simd),
        };
        let sound = vectorized!(self.simd, self.remove_lags(moments, floors, order));
        let trusted = self.canonical.reduce(&self.given_lags, &floors[self.lagged..]);
        vectorized!(self.simd, sound * trusted)
    }

    /// With the lags moved behind the levels, one elimination passes through every order's fit.
    #[inline(always)]
    fn order(&mut self, moments: &Matrix<S>, price: f64) -> Lanes<S> {
        let (p, lagged, levels) = (self.p, self.lagged, self.restricted + self.p);
        let source = |i: usize| match i {
            _ if i < levels => lagged + i,
            _ if i < levels + lagged => i - levels,
            _ => i,
        };
        for i in 0..moments.rows {
            for j in i..moments.rows {
                self.work[i][j] = moments.symmetric(source(i), source(j));
            }
        }
        let (mut best, mut least) = (Lanes::zero(self.simd), f64::INFINITY.spread(self.simd));
        let mut done = 0;
        for order in 0..=lagged / p {
            while done < levels + order * p {
                self.work.eliminate(done, self.work[done][done].recip());
                done += 1;
            }
            for i in 0..p {
                self.square[i].copy_from_slice(&self.work[levels + lagged + i][levels + lagged..]);
            }
            // The determinant is taken relative to that of no lags, so that it cannot underflow.
            let mut criterion = price.powi(order as i32).spread(self.simd);
            for i in 0..p {
                let pivot = self.square[i][i];
                if order == 0 {
                    self.first_pivots[i] = pivot;
                }
                criterion = criterion * (pivot / self.first_pivots[i]);
                self.square.eliminate(i, pivot.recip());
            }
            let better = criterion.below(least);
            (best, least) = (better.select(order as f64, best), better.select(criterion, least));
        }
        best
    }

    #[inline(always)]
    fn remove_lags(
        &mut self,
        moments: &Matrix<S>,
        floors: &[Lanes<S>],
        order: Lanes<S>,
    ) -> Lanes<S> {
        let (lagged, mut sound) = (self.lagged, 1.0.spread(self.simd));
        self.work.entries.copy_from_slice(&moments.entries);
        for i in 0..lagged {
            let (pivot, used) = (self.work[i][i], order.above((i / self.p) as f64));
            sound = pivot.above(floors[i]).select(sound, 0.0);
            self.work.eliminate(i, used.select(pivot.recip(), 0.0));
        }
        for i in 0..self.given_lags.rows {
            self.given_lags[i].copy_from_slice(&self.work[lagged + i][lagged..]);
        }
        sound
    }

    /// The eigenvalues of S₁₁⁻¹S₀₀, descending, for the moments of the levels and of ΔX given the
    /// lags and all the terms: the Durbin-Watson ratios of the most mean-reverting combinations.
    pub fn ratios(&mut self) -> &[Lanes<S>] {
        vectorized!(self.simd, {
            let (p, levels, moments) = (self.p, self.restricted, &mut self.given_lags);
            for i in 0..levels {
                moments.eliminate(i, moments[i][i].recip());
            }
            for i in 0..p {
                for j in 0..p {
                    self.square[i][j] = moments.symmetric(levels + p + i, levels + p + j);
                }
            }
            // Each step that makes S₁₁ the identity is applied to the rows and columns of S₀₀.
            for i in 0..p {
                let inverse = moments[levels + i][levels + i].recip();
                let shared = &moments[levels + i][levels..levels + p];
                let (done, later) = self.square.entries.split_at_mut((i + 1) * p);
                for (row, &product) in later.chunks_mut(p).zip(&shared[i + 1..]) {
                    subtract_multiple(row, product * inverse, &done[i * p..]);
                }
                let scale = inverse.sqrt();
                for row in self.square.entries.chunks_mut(p) {
                    let pivot = row[i];
                    subtract_multiple(&mut row[i + 1..], pivot * inverse, &shared[i + 1..]);
                    row[i] = pivot * scale;
                }
                for entry in &mut self.square[i] {
                    *entry = *entry * scale;
                }
                moments.eliminate(levels + i, inverse);
            }
        });
        self.solver.spectrum(&self.square, self.p)
    }
}
