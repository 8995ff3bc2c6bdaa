"""The structure function of a network that must carry a flow, or whose routes must be short."""

import numpy as np

from netrel._arrays import Bools, Ints, Words
from netrel._jobs import checkpoint
from netrel.cmc.structure.base import Structure
from netrel.cmc.structure.route_search import Routes, clear_failing, raise_first_steps, scratch_for
from netrel.systems.routing import DistanceRouting, Routing
from netrel.systems.topology import PERFECT

_NANOSECONDS_PER_ARC = 30
_MOST_KEPT_ENTRIES = 2**22
_ALL = np.uint64(2**64 - 1)


class RoutingStructure(Structure):
    """The components are the variables of the routing's topology."""

    def __init__(self, routing: Routing) -> None:
        starts = routing.starts if isinstance(routing, DistanceRouting) else [routing.origins.tolist()]
        self._routes, self._count = _routes_of(routing, starts), len(routing.topology.variables)
        self._roots = range(routing.topology.node_count, routing.topology.node_count + len(starts))
        self._usual: dict[int, Ints | None] = {}
        self.size = len(starts) * (_NANOSECONDS_PER_ARC * len(self._routes.heads) + 4 * self._count)

    def works(self, blocks: Words) -> Words:
        works, scratch = np.full(len(blocks), _ALL), scratch_for(self._routes, self._count)
        for root in self._roots:
            checkpoint()
            if (usual := self._usual_route(root)) is None:
                return np.zeros_like(works)
            clear_failing(self._routes, scratch, root, usual, blocks, works)
        return works

    def first_working(self, steps: Ints, never: int) -> Ints:
        return self.first_routes(steps, never)[0]

    def first_routes(self, steps: Ints, never: int, roots: range | None = None) -> tuple[Ints, Bools]:
        """`first_working`, and for each row that ever works, some components that are then enough."""
        first, is_used = np.zeros(len(steps), np.int32), np.zeros(steps.shape, bool)
        scratch, steps = scratch_for(self._routes, self._count), np.ascontiguousarray(steps)
        for root in roots or self._roots:
            checkpoint()
            raise_first_steps(self._routes, scratch, root, steps, never, first, is_used)
        return first, is_used

    def _usual_route(self, root: int) -> Ints | None:
        """The components that a root's search uses when nothing has failed; None if it fails even then."""
        if root in self._usual:
            return self._usual[root]
        first, is_used = self.first_routes(np.zeros((1, self._count), np.int32), 1, range(root, root + 1))
        usual = None if first[0] else np.flatnonzero(is_used[0])
        if len(self._usual) * self._count < _MOST_KEPT_ENTRIES:
            self._usual[root] = usual
        return usual


def _routes_of(routing: Routing, starts: list[list[int]]) -> Routes:
    """Every link is two opposite arcs. Against a one-way link, a flow can only take back what it has sent."""
    network, is_distance = routing.topology, isinstance(routing, DistanceRouting)
    node_count, always = network.node_count + len(starts), len(network.variables)
    ahead, is_useful = (
        np.zeros(node_count, np.int64),
        (routing.amounts > 0) & (network.tails != network.heads),
    )
    if isinstance(routing, DistanceRouting):
        ahead[: network.node_count], is_useful = routing.ahead, routing.is_useful
    links, origins = network.with_links(is_useful), np.concatenate(starts)
    roots = network.node_count + np.repeat(np.arange(len(starts)), list(map(len, starts)))

    tails, heads = np.append(links.tails, roots), np.append(links.heads, origins)
    amounts = np.append(routing.amounts[is_useful], np.full(len(roots), 0 if is_distance else routing.bound))
    one_way = np.append(links.one_way, np.ones(len(roots), bool))
    variables = np.append(links.link_variable, np.full(len(roots), always))
    tails, heads, variables = np.append(tails, heads), np.append(heads, tails), np.tile(variables, 2)
    amounts, is_against = np.append(amounts, amounts * ~one_way), np.append(np.zeros_like(one_way), one_way)

    arcs = np.flatnonzero(~is_against) if is_distance else np.arange(len(tails))
    arcs = arcs[np.argsort(tails[arcs], kind="stable")]
    node_variable = np.full(node_count, always)
    node_variable[: network.node_count] = np.where(
        network.node_variable == PERFECT, always, network.node_variable
    )
    return Routes(
        starts=np.searchsorted(tails[arcs], np.arange(node_count + 1)),
        tails=tails[arcs],
        heads=heads[arcs],
        needs=np.column_stack([variables[arcs], node_variable[heads[arcs]]]),
        amounts=amounts[arcs],
        opposites=np.zeros(0, np.int64)
        if is_distance
        else np.argsort(arcs)[(arcs + len(one_way)) % len(arcs)],
        ahead=ahead,
        is_target=np.isin(np.arange(node_count), routing.targets),
        targets=routing.targets.copy(),
        bound=routing.bound,
    )
