"""Tests of one series for a unit root or for stationarity."""
