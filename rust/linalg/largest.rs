//! The largest eigenvalues of many small positive semi-definite matrices, one in each lane.
//!
//! Each step of a reduction, and of the root finder, waits on the one before. So the matrices
//! take their steps in turns.

use pulp::Simd;

use super::eigen::MAX_ITERATIONS;
use super::matrix::{Matrix, dot};
use crate::runtime::isa::vectorized;
use crate::runtime::lanes::{Buffer, Lanes, Spread, buffer};

/// Entries of the matrices that are reduced together, which must fit the first-level cache.
const BATCH_ENTRIES: usize = 640;
/// A root is left alone once its error is below this share of the bound.
const TOLERANCE: f64 = 1e-15;

/// `vectorized!`, written out for each small `$size`, so that short loops have constant lengths.
macro_rules! with_size {
    ($simd:expr, $size:ident, $body:expr) => {
        with_size!(@ $simd, $size, $body, 1 2 3 4 5 6 7 8 9 10 11 12 13)
    };
    (@ $simd:expr, $size:ident, $body:expr, $($value:literal)*) => {
        match $size {
            $($value => vectorized!($simd, { let $size = $value; $body }),)*
            _ => vectorized!($simd, $body),
        }
    };
}

/// The characteristic polynomial of a tridiagonal matrix, in units of Gershgorin's bound, in which
/// it can neither overflow nor underflow.
#[derive(Clone, Copy)]
struct Polynomial<S: Simd> {
    start: usize,
    degree: usize,
    /// The first diagonal entry, in which alone the two polynomials of a pair differ.
    corner: Lanes<S>,
    bound: Lanes<S>,
    root: Lanes<S>,
    /// One in the lanes that have not converged. The others are left exactly as they are.
    active: Lanes<S>,
    converged: bool,
}

/// A matrix that waits to be made tridiagonal.
struct Pending<S: Simd> {
    size: usize,
    /// Whether the first row is the border of `push_pair`.
    bordered: bool,
    /// 2/v′v for the reflection under way.
    scale: Lanes<S>,
    /// Where its triangle and its band end. What is left to reduce is always the end of both.
    triangle_end: usize,
    band_end: usize,
}

pub struct LargestRoots<S: Simd> {
    simd: S,
    /// The pending matrices' upper triangles, packed by rows.
    triangles: Buffer<Lanes<S>>,
    pending: Vec<Pending<S>>,
    image: Buffer<Lanes<S>>,
    /// Each diagonal entry, with the square of the one beside it.
    bands: Buffer<[Lanes<S>; 2]>,
    bands_used: usize,
    polynomials: Vec<Polynomial<S>>,
}

const fn triangle(size: usize) -> usize {
    size * (size + 1) / 2
}

impl<S: Simd> LargestRoots<S> {
    pub fn new(simd: S, max_size: usize) -> Self {
        Self {
            simd,
            triangles: Lanes::zeros(simd, triangle(max_size + 1).max(BATCH_ENTRIES)),
            pending: Vec::new(),
            image: Lanes::zeros(simd, max_size + 1),
            bands: buffer([Lanes::zero(simd); 2], 0),
            bands_used: 0,
            polynomials: Vec::new(),
        }
    }

    /// Takes the leading `size` × `size` block, from its upper triangle.
    pub fn push(&mut self, matrix: &Matrix<S>, size: usize) {
        let simd = self.simd;
        let target = self.reserve(size, false);
        with_size!(simd, size, pack(matrix, size, target))
    }

    /// Takes that block A, and then A + weight·ww′, for little more than the cost of one.
    ///
    /// As a first row above A, w is reflected onto the first axis. The two tridiagonal matrices
    /// then differ in their corner alone, by weight·w′w.
    pub fn push_pair(&mut self, matrix: &Matrix<S>, w: &[Lanes<S>], weight: Lanes<S>) {
        let (simd, size) = (self.simd, w.len());
        let (border, target) = self.reserve(size + 1, true).split_at_mut(size + 1);
        with_size!(simd, size, {
            border[0] = weight;
            border[1..][..size].copy_from_slice(&w[..size]);
            pack(matrix, size, target)
        })
    }

    fn reserve(&mut self, size: usize, bordered: bool) -> &mut [Lanes<S>] {
        let mut start = self.pending.last().map_or(0, |last| last.triangle_end);
        if start + triangle(size) > self.triangles.len() {
            self.reduce();
            start = 0;
        }
        self.bands_used += size;
        let zero = Lanes::zero(self.simd);
        if self.bands.len() < self.bands_used {
            self.bands.resize(self.bands_used, [zero; 2]);
        }
        let (triangle_end, band_end) = (start + triangle(size), self.bands_used);
        self.pending.push(Pending { size, bordered, scale: zero, triangle_end, band_end });
        &mut self.triangles[start..triangle_end]
    }

    /// Turns the pending matrices into polynomials.
    fn reduce(&mut self) {
        let Self { simd, triangles, pending, image, bands, polynomials, .. } = self;
        let (simd, zero, one) = (*simd, Lanes::zero(*simd), 1.0.spread(*simd));
        let largest = pending.iter().map(|matrix| matrix.size).max().unwrap_or(0);
        for left in (1..=largest).rev() {
            with_size!(simd, left, reflect_each(pending, triangles, bands, left, image));
        }
        vectorized!(simd, {
            for Pending { size, bordered, band_end, .. } in pending.drain(..) {
                let [weight, squared_border] = bands[band_end - size];
                let rise = if bordered { weight * squared_border } else { zero };
                let degree = size - usize::from(bordered);
                let band = &mut bands[band_end - degree..band_end];
                let mut previous = band[0][1].sqrt();
                let (first_disc, mut other_discs) = (band[0][0] + previous, zero);
                for [diagonal, square] in &band[1..] {
                    let next = square.sqrt();
                    other_discs = other_discs.max(*diagonal + previous + next);
                    previous = next;
                }
                let bound = other_discs.max(first_disc + rise).max(f64::MIN_POSITIVE);
                let unit = bound.recip();
                for [diagonal, square] in &mut *band {
                    (*diagonal, *square) = (*diagonal * unit, *square * unit * unit);
                }
                let (start, corner) = (band_end - degree, band[0][0]);
                let (root, converged) = (other_discs.max(first_disc) * unit, degree == 1);
                let plain =
                    Polynomial { start, degree, corner, bound, root, active: one, converged };
                polynomials.push(plain);
                if bordered {
                    let corner = corner.plus_product(rise, unit);
                    polynomials.push(Polynomial { corner, root: one, ..plain });
                }
            }
        })
    }

    /// The eigenvalues of all that were pushed, in their order.
    pub fn solve(&mut self) -> impl Iterator<Item = Lanes<S>> {
        self.reduce();
        self.bands_used = 0;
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

#[inline(always)]
fn pack<S: Simd>(matrix: &Matrix<S>, size: usize, target: &mut [Lanes<S>]) {
    let target = &mut target[..triangle(size)];
    for i in 0..size {
        let (row, offset) = (&matrix[i][..size], row_offset(size, i));
        for j in 0..size {
            if j >= i {
                target[offset + j] = row[j];
            }
        }
    }
}

/// Entry (i, j) of a packed triangle is at this plus j.
const fn row_offset(size: usize, i: usize) -> usize {
    i * size - triangle(i)
}

/// One step for every matrix that has `left` rows left to reduce.
#[inline(always)]
fn reflect_each<S: Simd>(
    pending: &mut [Pending<S>],
    triangles: &mut [Lanes<S>],
    bands: &mut [[Lanes<S>; 2]],
    left: usize,
    image: &mut [Lanes<S>],
) {
    // The roots and divisions of this short loop overlap; within the long one each would stall it.
    for matrix in pending.iter_mut() {
        if matrix.size >= left {
            let first = &mut triangles[matrix.triangle_end - triangle(left)..][..left];
            (bands[matrix.band_end - left], matrix.scale) = reflector(first);
        }
    }
    if left < 3 {
        return;
    }
    // A local array stays in registers.
    let mut local = [image[0]; 12];
    let image = if left - 1 <= local.len() { &mut local } else { image };
    for matrix in pending {
        if matrix.size >= left {
            let rest = &mut triangles[matrix.triangle_end - triangle(left)..][..triangle(left)];
            reflect(rest, left, matrix.scale, image);
        }
    }
}

/// Turns the row past its diagonal entry into the v of Householder's reflection. Returns that
/// entry with the square of the one that will be beside it, and 2/v′v.
#[inline(always)]
fn reflector<S: Simd>(row: &mut [Lanes<S>]) -> ([Lanes<S>; 2], Lanes<S>) {
    let (simd, diagonal, v) = (row[0].simd, row[0], &mut row[1..]);
    let squared_norm = dot(simd, v, v);
    if v.len() < 2 {
        return ([diagonal, squared_norm], Lanes::zero(simd));
    }
    let norm = squared_norm.sqrt();
    let half_square = squared_norm.plus_product(norm, v[0].abs());
    v[0] += v[0].below(0.0).select(-norm, norm);
    ([diagonal, squared_norm], half_square.above(0.0).select(half_square.recip(), 0.0))
}

/// The reflection A ← A − vw′ − wv′ of the rows after the first, with p = 2Av/v′v and
/// w = p − (v′p/v′v)v.
#[inline(always)]
fn reflect<S: Simd>(matrix: &mut [Lanes<S>], size: usize, scale: Lanes<S>, image: &mut [Lanes<S>]) {
    let (simd, count) = (scale.simd, size - 1);
    let (first, rest) = matrix.split_at_mut(size);
    let (v, w) = (&first[1..], &mut image[..count]);
    w.fill(Lanes::zero(simd));
    for i in 0..count {
        let row = &rest[row_offset(count, i)..][..count];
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
        let row = &mut rest[row_offset(count, i)..][..count];
        for j in 0..count {
            if j >= i {
                row[j] = row[j].minus_product(v[i], w[j]).minus_product(w[i], v[j]);
            }
        }
    }
}

impl<S: Simd> Polynomial<S> {
    /// Laguerre's step. From the bound it falls to the largest root without overshooting, and
    /// triples the correct digits each time.
    #[inline(always)]
    fn step(&mut self, band: &[[Lanes<S>; 2]]) {
        let (x, degree) = (self.root, band.len() as f64);
        let (zero, one) = (Lanes::zero(x.simd), 1.0.spread(x.simd));
        // The leading minors of xI − T: value, slope and half the curvature.
        let (mut older, mut newer) = ([one, zero, zero], [x - self.corner, one, zero]);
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
        // The error that remains is below step³ (Σ 1/gap)², and that sum is p″/2p′.
        let remainder = (step * step) * (step * half_curvature) * half_curvature;
        let moving = remainder.above(slope * slope * TOLERANCE);
        (self.root, self.active) = (x - step, moving.select(1.0, 0.0));
        self.converged = !moving.any();
    }
}
