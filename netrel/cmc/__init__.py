"""Monte Carlo: crude, conditional and rare-event estimators, and the simulation of lifetimes and repairs."""
