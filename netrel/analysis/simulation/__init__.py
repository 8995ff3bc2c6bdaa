"""The questions that Monte Carlo answers."""
