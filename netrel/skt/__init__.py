"""Satyanarayana's formula for source-to-K-terminal networks."""

from netrel.skt.formula import count_terms, relative_error, signed_terms, values

__all__ = ["count_terms", "relative_error", "signed_terms", "values"]
