"""How often and for how long each customer loses supply, and the indices that planners report."""
