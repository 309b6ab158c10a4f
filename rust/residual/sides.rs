//! What one break and the regime beyond it add to a candidate's ADF regression, for `sieve`.
//!
//! The middle regime is longer than the lags, so no product spans both breaks. Each lagged sum is
//! therefore a quadratic form in that regime's θ, whose coefficients are a part that belongs to the
//! first break plus one that belongs to the last. Taken for Δu, they lose few digits in `f32`.

use pulp::Simd;

use super::adf::common_products;
use super::moments::Moments;
use super::options::USUAL_MAX_LAG as P;
use super::prefix::{Edge, Shape};
use super::regimes::Regime;
use crate::runtime::lanes::{Buffer, Lanes, Spread};

/// The variables of the ADF regression, in the order of `adf`.
pub const SIZE: usize = P + 2;

// A side is a row of numbers, which begins with what the sample's end takes off the products.
/// The outer regime's first P residuals and their changes.
pub const LEVELS: usize = SIZE * SIZE;
pub const CHANGES: usize = LEVELS + P;
/// The square of the residual at the sample's end.
pub const END_SQUARE: usize = CHANGES + P;
/// The outer regime's squared residuals, and its θ′θ.
pub const SQUARES: usize = END_SQUARE + 1;
pub const THETA_SIZE: usize = SQUARES + 1;
/// By lag and pair, the coefficients of Σ Δu_t Δu_{t-j}, with u padded by zeros.
pub const FORMS: usize = THETA_SIZE + 1;

#[inline(always)]
pub fn width(shape: Shape) -> usize {
    FORMS + (P + 1) * shape.pairs()
}

#[derive(Clone, Copy, PartialEq)]
pub enum Side {
    First,
    Last,
}

pub struct Describer<S: Simd> {
    level_forms: Buffer<Lanes<S>>,
    end: Moments<S>,
    changes: Moments<S>,
    row: Buffer<Lanes<S>>,
}

impl<S: Simd> Describer<S> {
    pub fn new(simd: S, shape: Shape) -> Self {
        Self {
            level_forms: Lanes::zeros(simd, shape.sums()),
            end: Moments::new(simd, P + 1),
            changes: Moments::new(simd, P),
            row: Lanes::zeros(simd, width(shape)),
        }
    }

    /// `edge` is the middle regime's, at the break.
    #[inline(always)]
    pub fn describe(
        &mut self,
        shape: Shape,
        side: Side,
        outer: &Regime<S>,
        edge: Edge<Lanes<S>>,
    ) -> &[Lanes<S>] {
        let (Moments { sums, head, tail }, simd) = (&outer.moments, outer.size.simd);
        let (pairs, zero) = (shape.pairs(), Lanes::zero(simd));
        self.fold(shape, side, &outer.moments, edge);
        for lag in 0..P + 1 {
            for pair in 0..pairs {
                let forms = &self.level_forms[pair..];
                let (before, here) = (forms[lag.abs_diff(1) * pairs], forms[lag * pairs]);
                self.row[FORMS + lag * pairs + pair] =
                    (here - before) + (here - forms[(lag + 1) * pairs]);
            }
        }

        // The products of a series with no sums, and only this end.
        for i in 0..P + 1 {
            (self.end.head[i], self.end.tail[i]) =
                if side == Side::First { (head[i], zero) } else { (zero, tail[i]) };
        }
        self.changes.quasi_difference(&self.end, 1.0.spread(simd), P);
        common_products::<S, true>(&self.end, &self.changes, P, &mut self.row);
        self.row[LEVELS..CHANGES].copy_from_slice(&self.end.head[..P]);
        self.row[CHANGES..END_SQUARE].copy_from_slice(&self.changes.head[..P]);
        let end = self.end.head[0] + self.end.tail[0];
        self.row[END_SQUARE..FORMS].copy_from_slice(&[end * end, sums[0], outer.size]);
        &self.row
    }

    /// The coefficients of Σ u_t u_{t-j}. The θ of y is one, so a linear term goes to its
    /// variable's pair with y, and a constant to y's own.
    #[inline(always)]
    fn fold(&mut self, shape: Shape, side: Side, outer: &Moments<S>, edge: Edge<Lanes<S>>) {
        let (q, pairs) = (shape.variables, shape.pairs());
        let (near, sign) =
            if side == Side::First { (&outer.tail, -1.0) } else { (&outer.head, 1.0) };
        for lag in 0..P + 2 {
            let forms = &mut self.level_forms[lag * pairs..][..pairs];
            for (form, &sum) in forms.iter_mut().zip(&edge.sums[lag * edge.stride..]) {
                *form = sum * sign;
            }
            forms[pairs - 1] += outer.sums[lag];
            for a in 0..q {
                let mut sum = forms[shape.pair_with_y(a)];
                for inside in 0..lag {
                    let row = if side == Side::First { inside } else { P - inside };
                    sum = sum.plus_product(near[lag - 1 - inside], edge.rows[row * q + a]);
                }
                forms[shape.pair_with_y(a)] = sum;
            }
        }
    }
}
