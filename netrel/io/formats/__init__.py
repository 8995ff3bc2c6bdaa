"""The graph formats, a file for each."""
