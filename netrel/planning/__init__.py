"""What to build: the options as arrays, their gains, and the search for the best set.

- `choices` reads the options, and makes the network with any of them built.
- `objectives` evaluates such a network, and `single_gains` each option alone.
- `ancestry` and `coverage` bound what any set of options can gain. `subsets` lists the sets that this bound
  leaves, and `small_cuts` discards more of them. `search` evaluates the rest.
"""
