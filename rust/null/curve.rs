//! A limit law's distribution function, as `cointegra.null.curves` lays it out.

use std::f64::consts::SQRT_2;

use statrs::function::erf::erfc_inv;
use statrs::function::gamma::{checked_gamma_lr, checked_gamma_ur};

/// The true scores at the knots run from −4 to 4.
pub const KNOTS: usize = 17;
const SPACING: f64 = 0.5;

/// The Gamma law's shape and scale, then the Gamma score y and the slope dz/dy at each knot.
pub type Curve = [f64; 2 + 2 * KNOTS];

/// The normal score that the Gamma law of this shape gives to `scaled`.
fn gamma_score(shape: f64, scaled: f64) -> f64 {
    if scaled <= 0.0 {
        f64::NEG_INFINITY
    } else if scaled < shape {
        -SQRT_2 * erfc_inv(2.0 * checked_gamma_lr(shape, scaled).unwrap_or(f64::NAN))
    } else {
        SQRT_2 * erfc_inv(2.0 * checked_gamma_ur(shape, scaled.min(1e9)).unwrap_or(f64::NAN))
    }
}

/// The Gamma score y of x, its true score z, dz/dy, and the p-value Φ(−z).
pub fn evaluate(curve: &Curve, x: f64) -> [f64; 4] {
    at_gamma_score(curve, gamma_score(curve[0], x / curve[1]))
}

/// `evaluate` for many values. The Gamma score is smooth in log x, so a cubic through four nodes
/// gives it to ten digits at a fifth of the cost.
pub struct Tabulated<'a> {
    curve: &'a Curve,
    scores: Vec<f64>,
}

impl<'a> Tabulated<'a> {
    pub const NODES: usize = 1_024;
    /// The nodes span this range of log(x/mean).
    const RANGE: [f64; 2] = [-4.0, 3.0];
    const STEP: f64 = (Self::RANGE[1] - Self::RANGE[0]) / Self::NODES as f64;

    pub fn new(curve: &'a Curve) -> Self {
        let ratio = |node: usize| (Self::RANGE[0] + node as f64 * Self::STEP).exp();
        let scores = (0..Self::NODES).map(|node| gamma_score(curve[0], curve[0] * ratio(node)));
        Self { curve, scores: scores.collect() }
    }

    pub fn evaluate(&self, x: f64) -> [f64; 4] {
        let position = ((x / (self.curve[0] * self.curve[1])).ln() - Self::RANGE[0]) / Self::STEP;
        let (node, t) = (position as usize, position - (position as usize) as f64);
        match self.scores.get(node.wrapping_sub(1)..node.saturating_add(3)) {
            // Further out the tail's probability loses digits, and then underflows.
            Some(&[a, b, c, d]) if a > -30.0 && d < 30.0 => {
                let inner = (b * (1.0 - t) + c * t) * (1.0 + t) * (2.0 - t) / 2.0;
                let outer = (a * (2.0 - t) + d * (1.0 + t)) * t * (1.0 - t) / 6.0;
                at_gamma_score(self.curve, inner - outer)
            }
            _ => evaluate(self.curve, x),
        }
    }
}

fn at_gamma_score(curve: &Curve, y: f64) -> [f64; 4] {
    let (knots, slopes) = curve[2..].split_at(KNOTS);
    let piece = knots[1..KNOTS - 1].partition_point(|&knot| knot < y);
    let (width, left, right) = (knots[piece + 1] - knots[piece], slopes[piece], slopes[piece + 1]);
    let (secant, position) = (SPACING / width, (y - knots[piece]) / width);
    let t = position.clamp(0.0, 1.0);
    let mixed = t * (1.0 - t);
    let denominator = secant + (left + right - 2.0 * secant) * mixed;
    let slope = (secant / denominator).powi(2)
        * (right * t * t + 2.0 * secant * mixed + left * (1.0 - t).powi(2));
    let pieces = piece as f64 - (KNOTS / 2) as f64 + (secant * t * t + left * mixed) / denominator;
    let z = SPACING * pieces + (position - t) * width * slope;
    [y, z, slope, 0.5 * libm::erfc(z / SQRT_2)]
}
