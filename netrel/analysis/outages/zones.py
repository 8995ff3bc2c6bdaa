"""The zones into which devices cut a network, and who loses supply when one is taken out.

Nodes and links are both *elements*: the nodes first, and then the links. A device parts a link from one of
its ends. A zone is a set of elements that no device parts. Taking it out cuts off just what it dominates in
the graph of the zones, so one dominator tree answers for all faults.

Supply cannot go every way through a zone that holds a one-way link. So the graph's vertices are *pieces*:
zones, cut further at both ends of each one-way link. A fault whose pieces do not all hang from one of them,
as a risk's may not, gets a search of its own.
"""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, connected_components

from netrel._arrays import Bools, Floats, Ints
from netrel._budget import Budget
from netrel.reductions.dominators import dominator_tree
from netrel.systems.supply import SupplyModel
from netrel.systems.topology import PERFECT

_UNREACHED, _SEVERAL = -1, -2


class Zones:
    """`parted` is [end, link], and says where zones end. Supply flows only through the `usable` links."""

    def __init__(self, model: SupplyModel, parted: Bools, usable: Bools, budget: Budget) -> None:
        self._model, self._budget = model, budget
        self._zone_of = self._groups(~parted)
        self._piece_of = self._groups(~parted & ~model.topology.one_way)
        self._root = int(self._piece_of.max()) + 1
        self._zone_of_piece = np.full(self._root + 1, -1)
        self._zone_of_piece[self._piece_of] = self._zone_of
        self._arcs = self._arcs_between_pieces(usable)
        targets = self._arcs.indices.tolist()
        successors = [targets[start:stop] for start, stop in pairwise(self._arcs.indptr.tolist())]
        order, self._dominators = dominator_tree(successors, self._root, budget)
        self._order = np.array(order)
        places = np.full(self._root + 1, _UNREACHED)
        places[self._order] = np.arange(len(order))
        self._place_of_node = places[self._piece_of[: model.topology.node_count]]

    @property
    def is_fed(self) -> Bools:
        """For each node, whether a source reaches it when nothing is out."""
        return self._place_of_node != _UNREACHED

    def losses(self, amounts: Floats, customers: Floats) -> tuple[Floats, Floats]:
        """Take out each component's zone in turn. `amounts` is [kind, component].

        Gives each node's sum of the amounts of the components that cut it off, as [kind, node], and the
        customers that each component cuts off. A node that is never fed is cut off by none.
        """
        fed, places = self.is_fed, self._place_of_node[self.is_fed]
        zones, tops = self._zones_of_components(), self._tops()
        top_of = np.array([tops[own[0]] if len(own) == 1 else _SEVERAL for own in zones], np.int64)
        has_top = top_of >= 0
        sums, lost = np.zeros((len(amounts), len(fed))), np.zeros(len(zones))
        for row, amount in zip(sums, amounts, strict=True):
            row[fed] = self._summed_from_above(self._by_place(top_of[has_top], amount[has_top]))[places]
        lost[has_top] = self._summed_from_below(self._by_place(places, customers[fed]))[top_of[has_top]]

        by_zones: dict[tuple[int, ...], list[int]] = {}
        for component in np.flatnonzero((top_of == _SEVERAL) & amounts.any(axis=0)).tolist():
            by_zones.setdefault(zones[component], []).append(component)
        with self._budget.progress(len(by_zones), "faults") as done:
            for own, components in by_zones.items():
                cut_off = fed & ~self._fed_without(own)
                sums[:, cut_off] += amounts[:, components].sum(axis=1, keepdims=True)
                lost[components] = customers[cut_off].sum()
                done(1)
        return sums, lost

    def _groups(self, joined: Bools) -> Ints:
        """A number for each element, the same for those that the `joined` ends of links hold together."""
        ends, links = self._ends_and_links()
        count = self._model.topology.node_count + self._model.topology.link_count
        return connected_components(_graph(ends[joined], links[joined], count), directed=False)[1]

    def _ends_and_links(self) -> tuple[Ints, Ints]:
        """Elements, both as [end, link]."""
        drawn = self._model.topology
        return np.stack([drawn.tails, drawn.heads]), np.tile(
            drawn.node_count + np.arange(drawn.link_count), (2, 1)
        )

    def _arcs_between_pieces(self, usable: Bools) -> csr_array:
        (tails, heads), (links, _) = (self._piece_of[part] for part in self._ends_and_links())
        two_way = usable & ~self._model.topology.one_way
        sources = self._piece_of[np.flatnonzero(self._model.is_source)]
        starts = [
            np.full(len(sources), self._root),
            tails[usable],
            links[usable],
            heads[two_way],
            links[two_way],
        ]
        stops = [sources, links[usable], heads[usable], links[two_way], tails[two_way]]
        return _graph(np.concatenate(starts), np.concatenate(stops), self._root + 1)

    def _zones_of_components(self) -> list[tuple[int, ...]]:
        """The zone of each link and each failing node, and those of each risk's members."""
        drawn = self._model.topology
        variables = np.concatenate([drawn.node_variable, drawn.link_variable])
        zone_of = np.empty(len(drawn.variables), np.int64)
        zone_of[variables[variables != PERFECT]] = self._zone_of[variables != PERFECT]
        of_risks = [tuple(np.unique(zone_of[members]).tolist()) for _, members in self._model.risks]
        return [*zip(zone_of.tolist()), *of_risks]

    def _tops(self) -> list[int]:
        """For each zone, the place of the piece that dominates all its others, if there is one."""
        zones, count = self._zone_of_piece[self._order], int(self._zone_of.max()) + 1
        entries = np.flatnonzero(zones != zones[self._dominators])
        tops = np.full(count, _UNREACHED)
        tops[zones[entries]] = entries
        tops[np.bincount(zones[entries], minlength=count) > 1] = _SEVERAL
        return tops.tolist()

    def _by_place(self, places: Ints, amounts: Floats) -> list[float]:
        return np.bincount(places, amounts, len(self._order)).astype(float).tolist()

    def _summed_from_above(self, amounts: list[float]) -> Floats:
        for place in range(1, len(amounts)):
            amounts[place] += amounts[self._dominators[place]]
        return np.array(amounts)

    def _summed_from_below(self, amounts: list[float]) -> Floats:
        for place in range(len(amounts) - 1, 0, -1):
            amounts[self._dominators[place]] += amounts[place]
        return np.array(amounts)

    def _fed_without(self, zones: Sequence[int]) -> Bools:
        """The arcs into those zones are bent back to the root, which spares building the graph anew."""
        self._budget.check_time()
        arcs = self._arcs.copy()
        arcs.indices[np.isin(self._zone_of_piece, zones)[arcs.indices]] = self._root
        reached = np.zeros(self._root + 1, bool)
        reached[breadth_first_order(arcs, self._root, return_predecessors=False)] = True
        return reached[self._piece_of[: self._model.topology.node_count]]


def _graph(starts: Ints, stops: Ints, count: int) -> csr_array:
    differ = starts != stops
    ends = starts[differ].astype(np.int32), stops[differ].astype(np.int32)
    return csr_array((np.ones(len(ends[0])), ends), shape=(count, count))
