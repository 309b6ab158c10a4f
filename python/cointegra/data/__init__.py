"""Checked series, data sets and generators."""
