"""Which exact engine answers a system, and the small ones."""
