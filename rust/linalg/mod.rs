//! Small-matrix algebra. All but `basis` work on one matrix in each vector lane.

pub mod basis;
pub mod eigen;
pub mod largest;
pub mod matrix;
pub mod products;
