"""Every node's probability of being cut off from the sources, all at once.

- `blocks` splits the network at its cut nodes, and puts the blocks' results together again.
- A `piece` is a small network that one sweep solves for all its nodes. `steps` says what happens at each
  link, `states` records where every state goes, and `passes` sends numbers through that recording.
- `regions` brackets the nodes of a block that is too wide for one sweep.
- `tasks` are the units of work, which a `workshop` runs. `exactly` and `rounds` choose them, and `findings`
  keeps the best that they gave.
- `study` is the way in.

This sweep is compiled whole, unlike that of `netrel.sweep`, since a large network needs thousands of tiny
ones. Its states list only what is not yet fed, so they stay short where failures are rare.
"""
