"""The work of factoring as users see it, and its printed form."""

from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass

from netrel.systems.network import Network, Node


@dataclass(frozen=True)
class Step:
    """One reduction: the reliability before it is ``factor`` times the reliability after it.

    Attributes
    ----------
    rule
        One of irrelevant, parallel, series, bridge, needed node, degree-2, polygon-to-chain, disconnected.
    removed, added
        The components that it took out, and the links that it made. Those are named ``(u, v, "r1")``,
        ``(u, v, "r2")`` and so on.
    p, q
        The probabilities that each added link works and fails.
    factor
        1 for most rules.

    Examples
    --------
    >>> import networkx as nx
    >>> import netrel
    >>> triangle = netrel.Network(nx.cycle_graph("SAT"), ["S", "T"])
    >>> step = netrel.factoring.reduce_network(triangle, p=0.5).steps[0]
    >>> step.rule, step.added, step.p
    ('series', (('S', 'T', 'r1'),), (0.25,))
    """

    rule: str
    removed: tuple[Hashable, ...]
    added: tuple[Hashable, ...]
    p: tuple[float, ...]
    q: tuple[float, ...]
    factor: float

    def __str__(self) -> str:
        results = [
            f"{_name(link)} ({_chance(p, q)})" for link, p, q in zip(self.added, self.p, self.q, strict=True)
        ]
        if self.factor != 1:
            results.append(f"factor {_share(self.factor)}")
        sides = filter(None, [_names(self.removed), ", ".join(results)])
        return f"{self.rule}: {' -> '.join(sides)}"


@dataclass(frozen=True)
class ReducedNetwork:
    """The result of `reduce_network`. The reliability is ``factor`` times the reliabilities of the ``cores``.

    Attributes
    ----------
    steps
        Each `Step`, in order.
    factor
        The product of their factors.
    cores
        The networks that no rule simplifies. Their components carry their own p and q.

    Examples
    --------
    >>> import networkx as nx
    >>> import netrel
    >>> reduced = netrel.factoring.reduce_network(netrel.Network(nx.lollipop_graph(4, 1)), p=0.5)
    >>> reduced.factor, len(reduced.cores[0].components)
    (0.5, 6)
    """

    steps: tuple[Step, ...]
    factor: float
    cores: tuple[Network, ...]

    def __str__(self) -> str:
        lines = list(map(str, self.steps))
        product = _share(self.factor)
        for number, core in enumerate(self.cores, 1):
            terminals = ", ".join(map(str, core.terminals))
            lines.append(f"core {number}: terminals {terminals}; {_names(core.components)}")
            product += f" * R(core {number})"
        return "\n".join([*lines, f"R = {product}"])


@dataclass(frozen=True)
class FactoringTree:
    """A subproblem of `factoring_tree`: its reductions, then the blocks or the two cases that it became.

    Attributes
    ----------
    case
        At the root "network"; else "block", or whether the parent's pivot "works" or "fails" here.
    probability
        That of the case; 1 for the root and for a block.
    steps
        Each `Step` of its reductions.
    pivot
        The link that the children decide; None at a leaf, and where the children are blocks.
    merge
        The pivot's nodes. Where it works, the first becomes part of the second.
    pivot_node
        The first of those if it can fail. "Works" then means that it and the link both do.
    children
        The subproblems that it became.
    reliability, unreliability
        Its own, given its case.

    Examples
    --------
    >>> import networkx as nx
    >>> import netrel
    >>> tree = netrel.factoring.factoring_tree(netrel.Network(nx.complete_graph(4)), p=0.5)
    >>> tree.reliability, [child.case for child in tree.children]
    (0.59375, ['works', 'fails'])
    """

    case: str
    probability: float
    steps: tuple[Step, ...]
    pivot: Hashable | None
    merge: tuple[Hashable, Hashable] | None
    pivot_node: Node | None
    children: tuple["FactoringTree", ...]
    reliability: float
    unreliability: float

    @property
    def leaves(self) -> int:
        """The number of subproblems in this tree that have no children."""
        return sum(child.leaves for child in self.children) or 1

    def __str__(self) -> str:
        return "\n".join(self._lines(""))

    def _lines(self, indent: str) -> Iterator[str]:
        chance = f" with probability {_share(self.probability)}" if self.case in ("works", "fails") else ""
        yield f"{indent}{self.case}{chance}: R = {_share(self.reliability)}, Q = {self.unreliability:.6g}"
        indent += "  "
        for step in self.steps:
            yield f"{indent}{step}"
        if self.merge is not None:
            pivot = " and ".join(map(_name, filter(None, [self.pivot, self.pivot_node])))
            yield f"{indent}pivot on {pivot}, to merge {self.merge[0]} into {self.merge[1]}"
        for child in self.children:
            yield from child._lines(indent)


def _name(component: Hashable) -> str:
    if isinstance(component, Node):
        return f"node {component.name}"
    assert isinstance(component, tuple)
    tail, head, *key = component
    return f"{tail}-{head}[{key[0]}]" if key and key[0] != 0 else f"{tail}-{head}"


def _names(components: Iterable[Hashable]) -> str:
    return ", ".join(map(_name, components))


def _chance(p: float, q: float) -> str:
    return f"q = {q:.6g}" if 0 < q < 1e-3 else f"p = {p:.6g}"


def _share(probability: float) -> str:
    """Six digits, or as many as it takes not to round up to 1."""
    text = f"{probability:.6g}"
    return f"{probability:.15g}" if text == "1" else text
