"""Residual-based cointegration tests with unknown breaks."""
