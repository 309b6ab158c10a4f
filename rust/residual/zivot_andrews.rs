//! Zivot and Andrews' statistic, with one series in each lane.
//!
//! The variables lose the unbroken terms once for each order. A step's products with them are then
//! sums over the rows after the date, and a ramp's are sums of those sums.
//! `cointegra.unit_roots.break_statistics` is the plain twin.

use std::ops::Range;

use nalgebra::DMatrix;
use pulp::Simd;

use super::descent::{Choice, Descent, Lags, Lowest};
use crate::linalg::matrix::{downdate, long_dot, subtract_multiple};
use crate::runtime::isa::vectorized;
use crate::runtime::lanes::{Buffer, Lanes, Spread, buffer};
use crate::runtime::pool::Run;

/// A step or a ramp is left out when no more than this share of its squares is new.
const NEW_SHARE: f64 = 1e-9;

pub struct ZivotAndrews {
    /// Whether the slope breaks too.
    pub slope: bool,
    /// The rows before the break.
    pub dates: Range<usize>,
    pub lags: Lags,
    /// Orthonormal terms on every row. The series loses them first, as in the ADF test.
    pub terms: DMatrix<f64>,
    /// For each order from the longest down: the orthonormal terms on the rows that it uses.
    pub bases: Vec<DMatrix<f64>>,
}

/// The products of some columns with the step and the ramp, as the date moves back.
struct Suffix<T> {
    step: Vec<T>,
    ramp: Vec<T>,
}

impl<T: Copy + std::ops::AddAssign> Suffix<T> {
    fn new(zero: T, columns: usize) -> Self {
        Self { step: vec![zero; columns], ramp: vec![zero; columns] }
    }

    #[inline(always)]
    fn take_in(&mut self, columns: &[T], rows: usize, row: usize) {
        for (column, (step, ramp)) in self.step.iter_mut().zip(&mut self.ramp).enumerate() {
            *step += columns[column * rows + row];
            *ramp += *step;
        }
    }
}

impl Suffix<f64> {
    /// With `after` rows in the last regime, and net of the terms: one over the step's squares,
    /// the ramp's slope on the step, and one over what is left of the ramp's squares.
    #[inline(always)]
    fn weights(&self, after: f64) -> (f64, f64, f64) {
        let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
        let inverse =
            |left: f64, whole: f64| if left > NEW_SHARE * whole { 1.0 / left } else { 0.0 };
        let ramp_sum = after * (after + 1.0) / 2.0;
        let ramp_squares = ramp_sum * (2.0 * after + 1.0) / 3.0;
        let step_weight = inverse(after - dot(&self.step, &self.step), after);
        let cross = ramp_sum - dot(&self.step, &self.ramp);
        let left = ramp_squares - dot(&self.ramp, &self.ramp) - cross * cross * step_weight;
        (step_weight, cross * step_weight, inverse(left, ramp_squares))
    }
}

impl ZivotAndrews {
    pub fn fits(&self, rows: usize) -> bool {
        let orders = (self.lags.fewest()..=self.lags.most).rev();
        let has_room = |(basis, lag): (&DMatrix<f64>, usize)| {
            basis.nrows() + lag + 1 == rows && basis.nrows() > basis.ncols() + lag + 3
        };
        self.terms.nrows() == rows
            && self.bases.len() == orders.clone().count()
            && self.bases.iter().zip(orders).all(has_room)
            && (self.lags.most + 1 < self.dates.start && self.dates.end <= rows)
    }

    /// Overwrites the series.
    pub fn search<S: Simd>(&self, y: &mut [Lanes<S>], run: &Run) -> Lowest<S> {
        let simd = y[0].simd;
        vectorized!(simd, {
            remove(&self.terms, y);
            let mut choices = buffer(Choice::open(simd), self.dates.len());
            let mut descent = Descent::new(simd, self.lags);
            let mut squares = Lanes::zero(simd);
            for (basis, lag) in self.bases.iter().zip((0..=self.lags.most).rev()) {
                if !run.stopped() {
                    squares = self.judge_order(y, lag, basis, &mut descent, &mut choices);
                }
            }
            let mut lowest = Lowest::new(squares);
            for (choice, date) in choices.iter().zip(self.dates.clone()) {
                lowest.offer(choice, [date, 0]);
            }
            lowest
        })
    }

    /// At every date. Returns the squares of the changes.
    #[inline(always)]
    fn judge_order<S: Simd>(
        &self,
        y: &[Lanes<S>],
        lag: usize,
        basis: &DMatrix<f64>,
        descent: &mut Descent<S>,
        choices: &mut [Choice<S>],
    ) -> Lanes<S> {
        let (simd, size, rows) = (y[0].simd, lag + 2, basis.nrows());
        let columns = net_of_terms(y, lag, basis);
        let mut products = Lanes::zeros(simd, size * size);
        for i in 0..size {
            for j in i..size {
                products[i * size + j] =
                    long_dot(simd, &columns[i * rows..][..rows], &columns[j * rows..][..rows]);
            }
        }
        let (mut data, mut terms) =
            (Suffix::new(Lanes::zero(simd), size), Suffix::new(0.0, basis.ncols()));
        let mut ramp = Lanes::zeros(simd, size);
        for date in (self.dates.start..y.len()).rev() {
            data.take_in(&columns, rows, date - lag - 1);
            terms.take_in(basis.as_slice(), rows, date - lag - 1);
            let Some(choice) = choices.get_mut(date - self.dates.start) else { continue };
            if choice.is_settled() {
                continue;
            }
            let (step_weight, overlap, ramp_weight) = terms.weights((y.len() - date) as f64);
            let mut freedom = rows - basis.ncols() - lag - 1 - usize::from(step_weight > 0.0);
            descent.products[..size * size].copy_from_slice(&products);
            downdate(&mut descent.products, size, size, &data.step, step_weight);
            if self.slope && ramp_weight > 0.0 {
                ramp.copy_from_slice(&data.ramp);
                subtract_multiple(&mut ramp, overlap.spread(simd), &data.step);
                downdate(&mut descent.products, size, size, &ramp, ramp_weight);
                freedom -= 1;
            }
            descent.judge::<false>(lag, freedom as f64, choice);
        }
        products[size * size - 1]
    }
}

#[inline(always)]
fn remove<S: Simd>(basis: &DMatrix<f64>, column: &mut [Lanes<S>]) {
    for term in basis.as_slice().chunks_exact(column.len()) {
        subtract_multiple(column, long_dot(column[0].simd, column, term), term);
    }
}

/// The columns Δy_{t-1}, …, Δy_{t-lag}, y_{t-1} and Δy_t, one after the other.
#[inline(always)]
fn net_of_terms<S: Simd>(y: &[Lanes<S>], lag: usize, basis: &DMatrix<f64>) -> Buffer<Lanes<S>> {
    let (simd, rows) = (y[0].simd, basis.nrows());
    let mut columns = Lanes::zeros(simd, (lag + 2) * rows);
    for (variable, column) in columns.chunks_exact_mut(rows).enumerate() {
        let back = if variable < lag { variable + 1 } else { 0 };
        for (value, t) in column.iter_mut().zip(lag + 1..) {
            *value = if variable == lag { y[t - 1] } else { y[t - back] - y[t - back - 1] };
        }
        remove(basis, column);
    }
    columns
}
