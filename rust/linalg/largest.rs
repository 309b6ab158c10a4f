//! The largest eigenvalues of many small positive semi-definite matrices, one in each lane.
//!
//! A step of the root finder waits on the one before, so the matrices take their steps in turns.

use pulp::Simd;

use super::eigen::MAX_ITERATIONS;
use super::matrix::{Matrix, dot};
use crate::runtime::isa::vectorized;
use crate::runtime::lanes::{Buffer, Lanes, Spread, buffer};

/// The characteristic polynomial of a tridiagonal matrix, in units of Gershgorin's bound, in which
/// it can neither overflow nor underflow.
struct Polynomial<S: Simd> {
    start: usize,
    degree: usize,
    bound: Lanes<S>,
    root: Lanes<S>,
    /// One in the lanes that have not converged. The others are left exactly as they are.
    active: Lanes<S>,
    converged: bool,
}

pub struct LargestRoots<S: Simd> {
    simd: S,
    work: Buffer<Lanes<S>>,
    corner: Buffer<Lanes<S>>,
    image: Buffer<Lanes<S>>,
    /// Each diagonal entry, with the square of the one beside it.
    bands: Buffer<[Lanes<S>; 2]>,
    polynomials: Vec<Polynomial<S>>,
}

impl<S: Simd> LargestRoots<S> {
    pub fn new(simd: S, max_size: usize) -> Self {
        Self {
            simd,
            work: Lanes::zeros(simd, max_size * max_size),
            corner: Lanes::zeros(simd, WRITTEN_OUT * WRITTEN_OUT),
            image: Lanes::zeros(simd, max_size),
            bands: buffer([Lanes::zero(simd); 2], 0),
            polynomials: Vec::new(),
        }
    }

    /// Takes the leading `size` × `size` block, from its upper triangle.
    pub fn push(&mut self, matrix: &Matrix<S>, size: usize) {
        let (simd, start) =
            (self.simd, if self.polynomials.is_empty() { 0 } else { self.bands.len() });
        self.bands.resize(start + size, [Lanes::zero(simd); 2]);
        let (work, image, band) =
            (&mut self.work[..], &mut self.image[..], &mut self.bands[start..]);
        vectorized!(simd, {
            let (mut source, mut stride) = (&matrix.entries[..], matrix.columns);
            if size > WRITTEN_OUT {
                for i in 0..size {
                    work[i * size + i..(i + 1) * size].copy_from_slice(&matrix[i][i..size]);
                }
                for k in 0..size - WRITTEN_OUT {
                    band[k] = reflect(&mut work[k * (size + 1)..], size, size - k, image);
                }
                (source, stride) = (&work[(size - WRITTEN_OUT) * (size + 1)..], size);
            }
            finish(source, stride, &mut self.corner, &mut band[size.saturating_sub(WRITTEN_OUT)..]);

            let (mut bound, mut previous) = (f64::MIN_POSITIVE.spread(simd), Lanes::zero(simd));
            for [diagonal, square] in &*band {
                let next = square.sqrt();
                bound = bound.max(*diagonal + previous + next);
                previous = next;
            }
            let (unit, one) = (bound.recip(), 1.0.spread(simd));
            for [diagonal, square] in band {
                (*diagonal, *square) = (*diagonal * unit, *square * unit * unit);
            }
            self.polynomials.push(Polynomial {
                start,
                degree: size,
                bound,
                root: one,
                active: one,
                converged: size == 1,
            });
        })
    }

    /// The eigenvalues of all that were pushed, in their order.
    pub fn solve(&mut self) -> impl Iterator<Item = Lanes<S>> {
        vectorized!(self.simd, {
            for _ in 0..MAX_ITERATIONS {
                let mut converged = true;
                for polynomial in &mut self.polynomials {
                    if !polynomial.converged {
                        polynomial.step(&self.bands[polynomial.start..][..polynomial.degree]);
                        converged = false;
                    }
                }
                if converged {
                    break;
                }
            }
            for polynomial in &mut self.polynomials {
                polynomial.root = polynomial.root * polynomial.bound;
            }
        });
        self.polynomials.drain(..).map(|polynomial| polynomial.root)
    }
}

/// The last steps of a reduction are written out, so that their short loops have constant sizes.
const WRITTEN_OUT: usize = 12;

#[inline(always)]
fn finish<S: Simd>(
    source: &[Lanes<S>],
    stride: usize,
    work: &mut [Lanes<S>],
    band: &mut [[Lanes<S>; 2]],
) {
    let (size, zero) = (band.len(), Lanes::zero(source[0].simd));
    let (work, mut image) = (&mut work[..WRITTEN_OUT * WRITTEN_OUT], [zero; WRITTEN_OUT]);
    let corner = |size: usize| (WRITTEN_OUT - size) * (WRITTEN_OUT + 1);
    macro_rules! steps {
        ($($left:literal)*) => {
            $(if $left <= size {
                work[corner($left)..][..$left].copy_from_slice(&source[(size - $left) * (stride + 1)..][..$left]);
            })*
            $(if $left <= size {
                band[size - $left] = reflect(&mut work[corner($left)..], WRITTEN_OUT, $left, &mut image);
            })*
        };
    }
    steps!(12 11 10 9 8 7 6 5 4 3 2 1);
}

/// Householder's reflection A ← A − vw′ − wv′ of the rows after the first, with p = 2Av/v′v and
/// w = p − (v′p/v′v)v. Returns the first diagonal entry, and the square of the one beside it.
#[inline(always)]
fn reflect<S: Simd>(
    matrix: &mut [Lanes<S>],
    stride: usize,
    size: usize,
    image: &mut [Lanes<S>],
) -> [Lanes<S>; 2] {
    let (simd, diagonal, count) = (matrix[0].simd, matrix[0], size - 1);
    let (first, rest) = matrix.split_at_mut(size);
    let (v, w) = (&mut first[1..], &mut image[..count]);
    let squared_norm = dot(simd, v, v);
    if count < 2 {
        return [diagonal, squared_norm];
    }
    let rest = &mut rest[stride + 1 - size..];
    let norm = squared_norm.sqrt();
    let half_square = squared_norm.plus_product(norm, v[0].abs());
    let scale = half_square.above(0.0).select(half_square.recip(), 0.0);
    v[0] += v[0].below(0.0).select(-norm, norm);

    w.fill(Lanes::zero(simd));
    for i in 0..count {
        let row = &rest[i * stride..][..count];
        let mut sum = w[i].plus_product(row[i], v[i]);
        for j in 0..count {
            if j > i {
                sum = sum.plus_product(row[j], v[j]);
                w[j] = w[j].plus_product(row[j], v[i]);
            }
        }
        w[i] = sum * scale;
    }
    let shift = dot(simd, w, v) * scale * 0.5;
    for i in 0..count {
        w[i] = w[i].minus_product(shift, v[i]);
    }
    for i in 0..count {
        let row = &mut rest[i * stride..][..count];
        for j in 0..count {
            if j >= i {
                row[j] = row[j].minus_product(v[i], w[j]).minus_product(w[i], v[j]);
            }
        }
    }
    [diagonal, squared_norm]
}

impl<S: Simd> Polynomial<S> {
    /// Laguerre's step. From the bound it falls to the largest root without overshooting, and
    /// triples the correct digits each time.
    #[inline(always)]
    fn step(&mut self, band: &[[Lanes<S>; 2]]) {
        let (x, degree) = (self.root, band.len() as f64);
        let (zero, one) = (Lanes::zero(x.simd), 1.0.spread(x.simd));
        // The leading minors of xI − T: value, slope and half the curvature.
        let (mut older, mut newer) = ([one, zero, zero], [x - band[0][0], one, zero]);
        for i in 1..band.len() {
            let (gap, square) = (x - band[i][0], band[i - 1][1]);
            let next = [
                zero.minus_product(square, older[0]).plus_product(gap, newer[0]),
                newer[0].minus_product(square, older[1]).plus_product(gap, newer[1]),
                newer[1].minus_product(square, older[2]).plus_product(gap, newer[2]),
            ];
            (older, newer) = (newer, next);
        }
        let [value, slope, half_curvature] = newer;
        let spread =
            (slope * slope * (degree - 1.0)).minus_product(value * (2.0 * degree), half_curvature);
        let denominator = slope + (spread * (degree - 1.0)).max(0.0).sqrt();
        let step = denominator.above(0.0).select(value * degree / denominator, 0.0) * self.active;
        let moving = step.above(1e-7);
        (self.root, self.active) = (x - step, moving.select(1.0, 0.0));
        self.converged = !moving.any();
    }
}
