"""Guaranteed bounds on R and Q."""
