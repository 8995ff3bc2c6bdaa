"""A supplied network, split at its cut nodes.

All perfect sources are one *root*. A node is fed through its own block from that block's entry, and the
entry is fed through the blocks above it. So each block is solved alone, with its entry as the root. That
gives a node's *local* cut-off probability; `Blocks.overall` chains those together.
"""

import numpy as np

from netrel._arrays import Bools, Floats, Ints
from netrel._collector import collector_paused
from netrel._compiled import bare_kernel
from netrel.cutoff.piece import Piece
from netrel.cutoff.steps import ROOT, Exposure, Links
from netrel.reductions.blocks import needed_blocks
from netrel.systems.supply import SupplyModel
from netrel.systems.topology import PERFECT, Topology

OUTSIDE = -1
"""The block of a source, and of a node that is never fed or leads to no terminal."""


class Blocks:
    """Blocks are numbered from the leaves up. Arrays by node have a column for each scenario."""

    @collector_paused()
    def __init__(self, model: SupplyModel) -> None:
        self.node_variables = model.topology.node_variable
        self.node_count = root = model.topology.node_count
        self.variable_count = len(model.topology.variables) + len(model.risks)
        self.is_terminal = model.is_terminal
        self.is_root = model.is_source & (self.node_variables == PERFECT)
        self.exposure = _exposure(model, self.variable_count)

        network, variables = _rooted(model, self.is_root)
        found, needed = needed_blocks(network)
        chosen = np.array([link for _, links in found for link in links], np.int64)
        link_block = np.repeat(np.arange(len(found)), [len(links) for _, links in found]).astype(np.int64)
        entries = np.array([entry for entry, _ in found], np.int64)
        tails, heads, variables = network.tails[chosen], network.heads[chosen], variables[chosen]
        block_of = np.full(root + 1, OUTSIDE)
        for ends in (tails, heads):
            inner = ends != entries[link_block]
            block_of[ends[inner]] = link_block[inner]
        if model.risks:
            variable_block = np.full(self.variable_count + 1, OUTSIDE)
            variable_block[self.node_variables], variable_block[variables] = block_of[:root], link_block
            joined = _joined_by_risks(model, variable_block, block_of[entries])
            link_block, block_of = joined[link_block], joined[block_of]

        self.block_of = block_of[:root]
        self.entry_of = np.append(entries, root)[self.block_of]
        """By node; `node_count` stands for the root."""
        self.is_needed = np.array(needed[:root], bool) & (self.block_of != OUTSIDE)
        """The terminals in blocks, and the entries that they are fed through."""
        self.is_unreachable = model.is_terminal & (self.block_of == OUTSIDE) & ~self.is_root
        self._downwards = np.argsort(-self.block_of, kind="stable")

        links = _from_entries(Links(tails, heads, ~network.one_way[chosen], variables), entries[link_block])
        usable = np.flatnonzero(links.heads != ROOT)
        usable = usable[np.argsort(link_block[usable], kind="stable")]
        self.links = links.take(usable)
        """Block after block. Their ends are nodes of their own block, or the root."""
        self.link_starts = np.searchsorted(link_block[usable], np.arange(len(found) + 1))

    @property
    def link_counts(self) -> Ints:
        return np.diff(self.link_starts)

    def piece(self, blocks: Ints | list[int]) -> Piece:
        """Some blocks, one after the other, each in the order of a depth-first search."""
        links = np.concatenate([np.arange(*self.link_starts[block : block + 2]) for block in blocks])
        return Piece.of(self.links.take(links), self.node_variables)

    def isolation(self, q: Floats) -> Floats:
        """The probability that all links into a node have failed. Its local cut-off is at least that."""
        result = np.ones((self.node_count, q.shape[1]))
        np.multiply.at(result, self.links.heads, q[self.links.variables])
        both_ways = self.links.take(self.links.two_way)
        np.multiply.at(result, both_ways.tails, q[both_ways.variables])
        return result

    def unsolved(self, scenarios: int) -> Floats:
        """Local cut-off probabilities that are right for the nodes outside the blocks, and 0 within."""
        never_fed = (self.block_of == OUTSIDE) & ~self.is_root
        return np.repeat(never_fed[:, None].astype(float), scenarios, axis=1)

    def overall(self, local: Floats) -> Floats:
        """The probability that no source reaches each node. It rises with every local one."""
        result = np.zeros((len(local) + 1, local.shape[1]), local.dtype)
        _chain(self._downwards, self.entry_of, local, result)
        return result[:-1]

    def hanging(self, local: Floats, demands: Floats) -> Floats:
        """Each node's demand, with the expected demand that is fed through it as an entry."""
        result = np.repeat(np.append(demands, 0.0)[:, None], local.shape[1], axis=1)
        _gather(self._downwards, self.entry_of, local, result)
        return result[:-1]

    def stakes(self, local: Floats, demands: Floats) -> Floats:
        """The derivative of the unserved demand by each local cut-off probability."""
        entry_fed = 1 - np.vstack([self.overall(local), np.zeros(local.shape[1])])[self.entry_of]
        return self.hanging(local, demands) * np.maximum(entry_fed, 0)

    def longest_chain(self, counted: Bools) -> int:
        """The most of these nodes that are fed one through the other."""
        # Cut-off probabilities that are tiny add up, so chaining them counts them.
        tiny = 2.0**-100
        return round(self.overall(np.where(counted, tiny, 0.0)[:, None]).max(initial=0) / tiny)


def _rooted(model: SupplyModel, is_root: Bools) -> tuple[Topology, Ints]:
    """The network with one more node, the root, and its links' variables. It holds only what can be fed."""
    drawn, root = model.topology, len(is_root)
    merged = np.where(is_root, root, np.arange(root))
    failing = np.flatnonzero(model.is_source & ~is_root)
    tails = np.append(merged[drawn.tails], np.full(len(failing), root))
    heads = np.append(merged[drawn.heads], failing)
    network = Topology(
        tails=tails,
        heads=heads,
        one_way=np.append(drawn.one_way, np.zeros(len(failing), bool)),
        link_variable=np.arange(len(tails)),
        node_variable=np.full(root + 1, PERFECT),
        is_terminal=np.append(model.is_terminal & ~is_root, True),
        source=root,
    )
    usable = tails != heads
    if network.directed:
        reached = network.reached([root])
        usable &= reached[tails] & reached[heads] & ~(network.one_way & (heads == root))
    return network.with_links(usable), np.append(drawn.link_variable, np.full(len(failing), PERFECT))[usable]


def _from_entries(links: Links, entries: Ints) -> Links:
    """The links with their entry as the root. Only arcs into the entry are left with it as their head."""
    turned = links.two_way & (links.heads == entries)
    tails, heads = np.where(turned, links.heads, links.tails), np.where(turned, links.tails, links.heads)
    tails, heads = (np.where(ends == entries, ROOT, ends) for ends in (tails, heads))
    return Links(tails, heads, links.two_way & (tails != ROOT), links.variables)


def _exposure(model: SupplyModel, variable_count: int) -> Exposure:
    pairs = sorted({(member, risk) for risk, members in model.risks for member in members.tolist()})
    members, risks = np.array(pairs, np.int64).reshape(-1, 2).T
    return Exposure(np.searchsorted(members, np.arange(variable_count + 2)), risks.copy())


def _joined_by_risks(model: SupplyModel, variable_block: Ints, parents: Ints) -> Ints:
    """The block that each one becomes part of, with `OUTSIDE` last.

    Chaining needs a block to be independent of those above it. So one that shares a risk with another is
    joined to all that lie above it.
    """
    is_tied = np.zeros(len(parents) + 1, bool)
    for _, members in model.risks:
        touched = set(variable_block[members].tolist()) - {OUTSIDE}
        is_tied[list(touched)] |= len(touched) > 1
    for block, parent in enumerate(parents.tolist()):
        is_tied[parent] |= is_tied[block]
    joined = np.append(np.arange(len(parents)), OUTSIDE)
    for block in np.flatnonzero(is_tied[:-1] & (parents != OUTSIDE))[::-1].tolist():
        joined[block] = joined[parents[block]]
    return joined


@bare_kernel
def _chain(downwards: Ints, entry_of: Ints, local: Floats, result: Floats) -> None:
    for node in downwards:
        for scenario in range(local.shape[1]):
            above = result[entry_of[node], scenario]
            result[node, scenario] = above + (1 - above) * local[node, scenario]


@bare_kernel
def _gather(downwards: Ints, entry_of: Ints, local: Floats, hanging: Floats) -> None:
    for place in range(len(downwards) - 1, -1, -1):
        node = downwards[place]
        for scenario in range(local.shape[1]):
            hanging[entry_of[node], scenario] += max(1 - local[node, scenario], 0) * hanging[node, scenario]
