"""The sweep: take the links one by one, keeping a weight for each state of the frontier.

Three things are kept apart.

- The **plan** (`plan`, `path_search`, `tree_search`) orders the links, from the structure alone.
- The **states** (`partitions`, `reach`) are encodings with their transitions. `partition_steps` and
  `reach_steps` turn a plan into their steps, and `engine` runs those, merging equal states in a `table`.
- The **weights** (`weights`, `pruned`) flow along the transitions that the engine reports.
"""
