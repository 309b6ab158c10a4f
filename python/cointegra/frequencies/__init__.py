"""Perron, Shintani and Yabu's test for Fourier terms, and frequency selection."""
