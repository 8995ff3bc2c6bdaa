"""Graphs from the models of other libraries, which are used as they come and never imported."""
