"""Dense networks of up to about 25 nodes, by recursion over the subsets of their nodes.

The work is some 3 ** n / 4 products however many links there are, where the sweep's states grow as the
partitions of the nodes. Everything is summed from terms that are not negative, so R, Q and each derivative
keep their digits however small they are.

A set of nodes is a whole number with a bit for each, and a *table* has an entry for each set. The source is
the highest node. A two-way link counts as two independent arcs, which reach any nodes just as often.
"""
