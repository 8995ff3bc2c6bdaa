"""Exact simplifications of a network, shared by the engines."""
