//! The series sampler: dB expanded in orthonormal shifted Legendre polynomials.
//!
//! If dB has coordinates ξ_k, then B has b_k = a_{k-1} ξ_{k-1} − a_k ξ_{k+1}, with
//! a_k = 1/(2√((2k+1)(2k+3))) and ξ_0/2 in place of the first term of b_0. The series stops at
//! K, and the tails are replaced by their mean in ∫BB′ and by a normal draw in ∫B dB′.
//!
//! A step has slowly decaying coefficients, so with known breaks each regime gets its own series.

use std::f64::consts::PI;

use nalgebra::DMatrix;
use pulp::Simd;

use super::integrals::{Integrals, add_gram};
use super::terms::Term;
use crate::linalg::products::{BLOCK, Column};
use crate::runtime::isa::vectorized;
use crate::runtime::lanes::Lanes;
use crate::runtime::random::{LaneStreams, NORMALS};

pub struct Series {
    /// a_k for k < K.
    weights: Vec<f64>,
    regimes: Vec<Regime>,
}

struct Regime {
    length: f64,
    /// The terms' coordinates by block, as far as they differ from zero.
    terms: Vec<Vec<Column<f64>>>,
}

impl Series {
    /// The series for laws with up to `size` coordinates and terms together, and ∫ff′.
    ///
    /// The mean is low by about 0.2 (size/K)³, which K = 16·size holds to 0.005%.
    pub fn new(size: usize, terms: &[Term], breaks: &[f64]) -> (Self, DMatrix<f64>) {
        // The coordinates of frequency j are below 1e-16 from degree 4j + 28 on.
        let significant = match terms.iter().map(|term| term.frequency()).max() {
            None | Some(0) => BLOCK,
            Some(frequency) => (4 * frequency + 28).next_multiple_of(BLOCK),
        };
        let count = (16 * size).max(64).max(significant).next_multiple_of(BLOCK);
        let weights =
            (0..count).map(|k| 0.5 / (((2 * k + 1) * (2 * k + 3)) as f64).sqrt()).collect();

        let edges: Vec<f64> = [&[0.0], breaks, &[1.0]].concat();
        let regimes: Vec<Regime> = (0..edges.len() - 1)
            .map(|index| Regime::new(index, edges[index], edges[index + 1], terms, significant))
            .collect();
        let mut gram = DMatrix::zeros(terms.len(), terms.len());
        for block in regimes.iter().flat_map(|regime| &regime.terms) {
            add_gram(&mut gram, block);
        }
        (Self { weights, regimes }, gram)
    }

    pub fn integrate<S: Simd>(&self, streams: &mut LaneStreams<S>, path: &mut Integrals<S>) {
        let mut start = Lanes::zeros(path.simd, path.dim);
        for regime in &self.regimes {
            vectorized!(path.simd, self.integrate_regime(regime, &mut start, streams, path));
        }
        vectorized!(path.simd, path.complete(&start));
    }

    /// On a regime of length h, b_k is scaled by h, and b_0 gains √h times B at its `start`.
    #[inline(always)]
    fn integrate_regime<S: Simd>(
        &self,
        regime: &Regime,
        start: &mut [Lanes<S>],
        streams: &mut LaneStreams<S>,
        path: &mut Integrals<S>,
    ) {
        let (simd, dim, h) = (path.simd, path.dim, regime.length);
        // `current` is ξ_k, and `carried` is the part of b_k that is known before ξ_{k+1}.
        let mut current = Lanes::zeros(simd, dim.next_multiple_of(NORMALS));
        streams.fill_normals(&mut current);
        let mut carried = Lanes::zeros(simd, dim);
        for i in 0..dim {
            carried[i] = (current[i] * (0.5 * h)).plus_product(start[i], h.sqrt());
            start[i] = start[i].plus_product(current[i], h.sqrt());
        }

        for (block, weights) in self.weights.as_chunks::<BLOCK>().0.iter().enumerate() {
            let weights = weights.map(|weight| weight * h);
            let (levels, increments) = path.block.split_at_mut(dim);
            for i in 0..dim {
                streams.fill_ahead(increments, i);
                let (mut xi, mut known) = (current[i], carried[i]);
                let (levels, increments) = (&mut levels[i], &mut increments[i]);
                for k in 0..BLOCK {
                    let next = increments[k];
                    levels[k] = known.minus_product(next, weights[k]);
                    increments[k] = xi;
                    (xi, known) = (next, xi * weights[k]);
                }
                (current[i], carried[i]) = (xi, known);
            }
            path.add_half_block(regime.terms.get(block).map_or(&[], Vec::as_slice));
        }

        let twice_count = 2.0 * self.weights.len() as f64;
        let mut areas = Lanes::zeros(simd, (dim * (dim - 1) / 2).next_multiple_of(NORMALS));
        streams.fill_normals(&mut areas);
        let area_scale = 0.5 * h / (twice_count + 1.0).sqrt();
        let squared_tail = h * h / 8.0 * (1.0 / (twice_count - 1.0) + 1.0 / (twice_count + 1.0));
        for j in 0..dim {
            path.stochastic[j][j] += squared_tail;
            for i in 0..j {
                let area = areas[j * (j - 1) / 2 + i] * area_scale;
                path.above[i][j - 1] += carried[i] * current[j] - area;
            }
        }
    }
}

impl Regime {
    /// Finds the terms' first `count` coordinates on (from, to] by Gauss-Legendre quadrature.
    fn new(index: usize, from: f64, to: f64, terms: &[Term], count: usize) -> Self {
        let length = to - from;
        let mut blocks = vec![vec![[0.0; BLOCK]; terms.len()]; count / BLOCK];
        for node in 0..count {
            let (x, weight) = quadrature_node(node, count);
            let polynomials = legendre(x, count);
            for (i, term) in terms.iter().enumerate() {
                let value = term.at(from + length * 0.5 * (x + 1.0), index) * 0.5 * weight;
                for k in 0..count {
                    let orthonormal = polynomials[k] * ((2 * k + 1) as f64 * length).sqrt();
                    blocks[k / BLOCK][i][k % BLOCK] += value * orthonormal;
                }
            }
        }
        Self { length, terms: blocks }
    }
}

/// P_0(x) to P_degree(x).
fn legendre(x: f64, degree: usize) -> Vec<f64> {
    let mut values = vec![1.0, x];
    for k in 1..degree {
        values
            .push(((2 * k + 1) as f64 * x * values[k] - k as f64 * values[k - 1]) / (k + 1) as f64);
    }
    values
}

/// One root of P_count, by Newton's method, and its weight on [−1, 1].
fn quadrature_node(node: usize, count: usize) -> (f64, f64) {
    let mut x = (PI * (node as f64 + 0.75) / (count as f64 + 0.5)).cos();
    let mut slope = 0.0;
    for _ in 0..5 {
        let values = legendre(x, count);
        slope = count as f64 * (x * values[count] - values[count - 1]) / (x * x - 1.0);
        x -= values[count] / slope;
    }
    (x, 2.0 / ((1.0 - x * x) * slope * slope))
}
