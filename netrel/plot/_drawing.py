"""Where a network's nodes and links lie in a picture. The plots and the report's map share it."""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import networkx as nx
import numpy as np

from netrel._arrays import Bools, Floats, Ints
from netrel.errors import InputError
from netrel.plot._layout import completed
from netrel.systems.coordinates import geographic_positions, node_positions
from netrel.systems.network import Network


@dataclass(frozen=True, eq=False)
class Drawing:
    """Nodes are in the order of `network.nodes`, and links in that of its components."""

    network: Network
    places: Floats
    aspect: float
    """How much longer a unit of y is drawn than a unit of x, so that a map of degrees looks right."""
    tails: Ints
    heads: Ints
    one_way: Bools

    @property
    def scale(self) -> float:
        """The size of marks and lines: smaller in a crowded picture."""
        return float(np.clip(14 / math.sqrt(len(self.places)), 0.3, 2))

    def curves(self, points: int) -> Floats:
        """Evenly spaced points along each link, as [link, point, 2]. Parallel links bow apart."""
        earlier: Counter[frozenset[int]] = Counter()
        bows = np.zeros(len(self.tails))
        for link, (tail, head) in enumerate(zip(self.tails.tolist(), self.heads.tolist(), strict=True)):
            rank = earlier[frozenset((tail, head))]
            earlier[frozenset((tail, head))] += 1
            bows[link] = 0.45 * ((rank + 1) // 2) * (-1) ** (rank + (tail < head))
        starts, spans = self.places[self.tails], self.places[self.heads] - self.places[self.tails]
        along = np.linspace(0, 1, points)[:, None]
        sideways = spans[:, ::-1] * [-1, 1] * bows[:, None]
        return starts[:, None] + along * spans[:, None] + along * (1 - along) * sideways[:, None]


def drawing_of(network: Network, positions: Mapping[Any, Any] | None = None) -> Drawing:
    if not isinstance(network, Network):
        raise InputError(f"expected a netrel.Network, not {type(network).__name__}")
    graph = nx.Graph()
    graph.add_nodes_from(network._node_attributes.items())
    given = (
        node_positions(graph) if positions is None else {network._node(k): v for k, v in positions.items()}
    )
    known = np.array([node in given for node in network.nodes])
    places = np.array([given.get(node, (0, 0)) for node in network.nodes], float)
    is_map = known.mean() >= 0.5 and positions is None and given == geographic_positions(graph)
    aspect = 1 / max(math.cos(math.radians(places[known, 1].mean())), 0.2) if is_map else 1.0

    tails, heads, one_way = network._drawn.tails, network._drawn.heads, network._drawn.one_way
    return Drawing(network, completed(tails, heads, places, known), aspect, tails, heads, one_way)
