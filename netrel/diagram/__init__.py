"""Reduced ordered decision diagrams, and the passes over them."""
