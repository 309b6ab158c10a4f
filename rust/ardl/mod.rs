//! The bounds test.
