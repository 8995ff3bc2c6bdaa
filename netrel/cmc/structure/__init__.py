"""A system's structure function, compiled to test many samples at once."""
