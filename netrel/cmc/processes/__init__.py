"""Simulation over time: lifetimes, and failures with repair."""
