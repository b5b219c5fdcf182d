"""Comparisons, sweeps, campaigns and exact cases."""
