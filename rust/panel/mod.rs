//! Tests on panels.
