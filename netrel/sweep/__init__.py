"""The sweep: take the links one by one, keeping a weight for each state of the frontier.

Three things are kept apart.

- The **plan** (`plan`, `planner`) orders the links, from the structure alone. `prediction` prices the orders
  that `orders`, `path_search`, `tree_search` and `reach_planner` find.
- The **states** (`partitions`, `reach`) are encodings with their transitions. `partition_steps` and
  `reach_steps` turn a plan into their steps, and `risks` adds bits to either. `engine` runs the steps,
  merging equal states in a `table`.
- The **weights** (`weights`, `pruned`) flow along the transitions that the engine reports.
"""
