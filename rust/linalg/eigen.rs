//! Eigenvalues of one positive semi-definite matrix in each lane, given by its upper triangle.
//!
//! A lane that has converged is left exactly as it is while the others go on.

use pulp::Simd;

use super::matrix::{Matrix, dot};
use crate::runtime::isa::vectorized;
use crate::runtime::lanes::{Buffer, Lanes, Spread};

/// Far more than either method needs; the bound only keeps a NaN from looping for ever.
const MAX_ITERATIONS: usize = 60;

pub struct EigenSolver<S: Simd> {
    simd: S,
    work: Matrix<S>,
    image: Buffer<Lanes<S>>,
    diagonal: Buffer<Lanes<S>>,
    squared_off_diagonal: Buffer<Lanes<S>>,
}

impl<S: Simd> EigenSolver<S> {
    pub fn new(simd: S, max_size: usize) -> Self {
        Self {
            simd,
            work: Matrix::zeros(simd, max_size, max_size),
            image: Lanes::zeros(simd, max_size),
            diagonal: Lanes::zeros(simd, max_size),
            squared_off_diagonal: Lanes::zeros(simd, max_size),
        }
    }

    /// The largest eigenvalue of the leading `size` × `size` block.
    pub fn largest(&mut self, matrix: &Matrix<S>, size: usize) -> Lanes<S> {
        vectorized!(self.simd, {
            if size == 1 {
                return matrix[0][0];
            }
            self.tridiagonalise(matrix, size);
            self.largest_root(size)
        })
    }

    /// All eigenvalues of the leading block, descending in each lane.
    pub fn spectrum(&mut self, matrix: &Matrix<S>, size: usize) -> &[Lanes<S>] {
        vectorized!(self.simd, {
            self.load(matrix, size);
            for _ in 0..MAX_ITERATIONS {
                if !self.jacobi_sweep(size) {
                    break;
                }
            }
            for i in 0..size {
                let mut value = self.work[i][i].max(0.0);
                for sorted in &mut self.diagonal[..i] {
                    (*sorted, value) = (sorted.max(value), sorted.min(value));
                }
                self.diagonal[i] = value;
            }
        });
        &self.diagonal[..size]
    }

    #[inline(always)]
    fn load(&mut self, matrix: &Matrix<S>, size: usize) {
        for i in 0..size {
            self.work[i][i..size].copy_from_slice(&matrix[i][i..size]);
        }
    }

    /// Householder reflections A ← A − vw′ − wv′, with p = 2Av/v′v and w = p − (v′p/v′v)v.
    #[inline(always)]
    fn tridiagonalise(&mut self, matrix: &Matrix<S>, size: usize) {
        let simd = self.simd;
        self.load(matrix, size);
        let stride = self.work.columns;
        for k in 0..size {
            let (done, rest) = self.work.entries.split_at_mut((k + 1) * stride);
            self.diagonal[k] = done[k * stride + k];
            let v = &mut done[k * stride..][k + 1..size];
            let squared_norm = dot(simd, v, v);
            self.squared_off_diagonal[k] = squared_norm;
            let count = v.len();
            if count < 2 {
                continue;
            }
            let norm = squared_norm.sqrt();
            let half_square = squared_norm.plus_product(norm, v[0].abs());
            let scale = half_square.above(0.0).select(half_square.recip(), 0.0);
            v[0] += v[0].below(0.0).select(-norm, norm);

            let w = &mut self.image[..count];
            w.fill(Lanes::zero(simd));
            for i in 0..count {
                let row = &rest[i * stride + k + 1..][..count];
                let mut sum = w[i].plus_product(row[i], v[i]);
                for j in i + 1..count {
                    sum = sum.plus_product(row[j], v[j]);
                    w[j] = w[j].plus_product(row[j], v[i]);
                }
                w[i] = sum * scale;
            }
            let shift = dot(simd, w, v) * scale * 0.5;
            for i in 0..count {
                w[i] = w[i].minus_product(shift, v[i]);
            }
            for i in 0..count {
                let row = &mut rest[i * stride + k + 1..][..count];
                for j in i..count {
                    row[j] = row[j].minus_product(v[i], w[j]).minus_product(w[i], v[j]);
                }
            }
        }
    }

    /// Laguerre's iteration on the characteristic polynomial. From Gershgorin's bound it falls
    /// to the largest root without overshooting, and triples the correct digits at each step.
    #[inline(always)]
    fn largest_root(&mut self, size: usize) -> Lanes<S> {
        let (zero, one) = (Lanes::zero(self.simd), 1.0.spread(self.simd));
        let diagonal = &mut self.diagonal[..size];
        let squares = &mut self.squared_off_diagonal[..size];
        let (mut bound, mut previous) = (f64::MIN_POSITIVE.spread(self.simd), zero);
        for i in 0..size {
            let next = squares[i].sqrt();
            bound = bound.max(diagonal[i] + previous + next);
            previous = next;
        }
        // In units of the bound the polynomial can neither overflow nor underflow.
        let unit = bound.recip();
        for i in 0..size {
            diagonal[i] = diagonal[i] * unit;
            squares[i] = squares[i] * unit * unit;
        }

        let degree = size as f64;
        let (mut x, mut active) = (one, one);
        for _ in 0..MAX_ITERATIONS {
            // The leading minors of xI − T: value, slope and half the curvature.
            let (mut older, mut newer) = ([one, zero, zero], [x - diagonal[0], one, zero]);
            for i in 1..size {
                let (gap, square) = (x - diagonal[i], squares[i - 1]);
                let next = [
                    zero.minus_product(square, older[0]).plus_product(gap, newer[0]),
                    newer[0].minus_product(square, older[1]).plus_product(gap, newer[1]),
                    newer[1].minus_product(square, older[2]).plus_product(gap, newer[2]),
                ];
                (older, newer) = (newer, next);
            }
            let [value, slope, half_curvature] = newer;
            let spread = (slope * slope * (degree - 1.0))
                .minus_product(value * (2.0 * degree), half_curvature);
            let denominator = slope + (spread * (degree - 1.0)).max(0.0).sqrt();
            let step = denominator.above(0.0).select(value * degree / denominator, 0.0) * active;
            x -= step;
            let moving = step.above(1e-7);
            if !moving.any() {
                break;
            }
            active = moving.select(1.0, 0.0);
        }
        x * bound
    }

    /// One cyclic sweep of Jacobi rotations; false once no lane needed any.
    #[inline(always)]
    fn jacobi_sweep(&mut self, size: usize) -> bool {
        let stride = self.work.columns;
        let a = &mut self.work.entries[..];
        let mut rotated = false;
        for p in 0..size {
            for q in p + 1..size {
                let (pp, qq, pq) = (a[p * stride + p], a[q * stride + q], a[p * stride + q]);
                let (gap, square) = (qq - pp, pq * pq);
                // Left alone, the entry moves the two eigenvalues by about square/gap.
                let negligible = (pp.abs() + qq.abs()) * 1e-15;
                let matters = square.above(negligible * gap.abs().max(negligible));
                if !matters.any() {
                    continue;
                }
                rotated = true;
                let root = (gap * gap).plus_product(square, 4.0).sqrt();
                let tangent = (pq + pq) / (gap + gap.below(0.0).select(-root, root));
                let tangent = matters.select(tangent, 0.0);
                let cosine = 1.0.spread(self.simd).plus_product(tangent, tangent).sqrt().recip();
                let sine = tangent * cosine;
                a[p * stride + p] = pp.minus_product(tangent, pq);
                a[q * stride + q] = qq.plus_product(tangent, pq);
                a[p * stride + q] = matters.select(0.0, pq);
                for i in 0..size {
                    if i != p && i != q {
                        let (ip, iq) = (i.min(p) * stride + i.max(p), i.min(q) * stride + i.max(q));
                        let (x, y) = (a[ip], a[iq]);
                        a[ip] = (x * cosine).minus_product(sine, y);
                        a[iq] = (y * cosine).plus_product(sine, x);
                    }
                }
            }
        }
        rotated
    }
}

#[cfg(test)]
mod tests {
    use nalgebra::DMatrix;

    use super::*;
    use crate::runtime::random::normals;

    fn check(plain: DMatrix<f64>) {
        let (simd, size) = (pulp::Scalar, plain.nrows());
        let mut matrix = Matrix::zeros(simd, size, size);
        matrix.entries.iter_mut().zip(&plain).for_each(|(entry, value)| entry.raw = *value);
        let mut expected: Vec<f64> = plain.symmetric_eigenvalues().iter().copied().collect();
        expected.sort_by(|a, b| b.total_cmp(a));

        let mut solver = EigenSolver::new(simd, size);
        assert!((solver.largest(&matrix, size).raw - expected[0]).abs() <= 1e-11 * expected[0]);
        for (found, wanted) in solver.spectrum(&matrix, size).iter().zip(&expected) {
            assert!((found.raw - wanted).abs() <= 1e-12 * expected[0], "size {size}");
        }
    }

    #[test]
    fn both_solvers_agree_with_nalgebra() {
        for size in [1, 2, 3, 7, 24, 100] {
            for rank in [1, size, size + 3] {
                let values = normals(pulp::Scalar, 1, size as u64, size * rank);
                let factor = DMatrix::from_vec(size, rank, values);
                check(&factor * factor.transpose());
            }
            check(DMatrix::identity(size, size));
        }
    }
}
