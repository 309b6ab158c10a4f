"""Panels: dependence, unit roots, cointegration, long-run estimates and causality."""
