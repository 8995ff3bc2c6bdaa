"""Exact questions about time: lifetimes, and availability under repair."""
