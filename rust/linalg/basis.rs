//! Least squares by a QR factorisation that grows a column at a time and skips dependent ones.

use nalgebra::DVector;

/// A column is dependent when this share of its length, or less, lies outside the basis.
const DEPENDENT: f64 = 1e-12;

#[derive(Default, Clone)]
pub struct Basis {
    pub vectors: Vec<DVector<f64>>,
}

impl Basis {
    /// What is left of `column` outside the basis. The second sweep restores the orthogonality
    /// that the first loses to rounding.
    pub fn residual(&self, mut column: DVector<f64>) -> DVector<f64> {
        for _ in 0..2 {
            for vector in &self.vectors {
                column.axpy(-vector.dot(&column), vector, 1.0);
            }
        }
        column
    }

    /// Adds the column's direction and returns it, or returns `None` for a dependent column.
    pub fn push(&mut self, column: DVector<f64>) -> Option<&DVector<f64>> {
        let length = column.norm();
        let residual = self.residual(column);
        let remaining = residual.norm();
        if remaining > DEPENDENT * length {
            self.vectors.push(residual / remaining);
            self.vectors.last()
        } else {
            None
        }
    }
}

impl FromIterator<DVector<f64>> for Basis {
    fn from_iter<I: IntoIterator<Item = DVector<f64>>>(columns: I) -> Self {
        let mut basis = Self::default();
        for column in columns {
            basis.push(column);
        }
        basis
    }
}
