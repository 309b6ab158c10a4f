//! Eigenvalues of one positive semi-definite matrix in each lane, given by its upper triangle.
//!
//! A lane that has converged is left exactly as it is while the others go on.

use pulp::Simd;

use super::matrix::Matrix;
use crate::runtime::isa::vectorized;
use crate::runtime::lanes::{Buffer, Lanes, Spread};

/// Far more than any method here needs; the bound only keeps a NaN from looping for ever.
pub(super) const MAX_ITERATIONS: usize = 60;

pub struct EigenSolver<S: Simd> {
    simd: S,
    work: Matrix<S>,
    diagonal: Buffer<Lanes<S>>,
}

impl<S: Simd> EigenSolver<S> {
    pub fn new(simd: S, max_size: usize) -> Self {
        Self {
            simd,
            work: Matrix::zeros(simd, max_size, max_size),
            diagonal: Lanes::zeros(simd, max_size),
        }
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
    use crate::linalg::largest::LargestRoots;
    use crate::runtime::random::normals;

    fn check(plain: DMatrix<f64>) {
        let (simd, size) = (pulp::Scalar, plain.nrows());
        let mut matrix = Matrix::zeros(simd, size, size);
        matrix.entries.iter_mut().zip(&plain).for_each(|(entry, value)| entry.raw = *value);
        let mut expected: Vec<f64> = plain.symmetric_eigenvalues().iter().copied().collect();
        expected.sort_by(|a, b| b.total_cmp(a));

        let mut solver = EigenSolver::new(simd, size);
        let mut roots = LargestRoots::new(simd, size);
        roots.push(&matrix, size);
        assert!((roots.solve().next().unwrap().raw - expected[0]).abs() <= 1e-11 * expected[0]);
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
