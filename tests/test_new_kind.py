"""Two new kinds of system, defined here alone. Every public analysis answers rightly or refuses by name.

An analysis joins this test by being exported. If it needs an argument of a new name, add that to ARGUMENTS.
"""

import dataclasses
import inspect
from functools import partial
from itertools import combinations

import networkx as nx
import numpy as np
import pytest

import netrel
from netrel.systems.formula import FormulaBuilder, at_least

RING = nx.cycle_graph(4)


class Neighbours(netrel.System):
    """Works while two components that are next to each other in a circle do."""

    def __init__(self, names):
        builder, count = FormulaBuilder(len(names)), len(names)
        builder.add(at_least(1, [builder.add(at_least(2, [k, (k + 1) % count])) for k in range(count)]))
        super().__init__(names, builder.build())


class StaffedNetwork(netrel.Network):
    """A network that also needs three of its links, whichever they are."""

    def __init__(self, graph, terminals, source):
        super().__init__(graph, terminals, source=source)
        builder, links = FormulaBuilder(len(self.components)), range(len(self.components))
        builder.add(at_least(2, [builder.include(self._formula, links), builder.add(at_least(3, links))]))
        self._formula = builder.build()


LINKS = list(RING.edges)
KINDS = {
    "Neighbours": (Neighbours(LINKS), netrel.PathSets(zip(LINKS, LINKS[1:] + LINKS[:1], strict=True), LINKS)),
    "StaffedNetwork": (StaffedNetwork(RING, [1], 0), netrel.PathSets(combinations(LINKS, 3), LINKS)),
}
"""Each with the same rule, written out as path sets."""

LAW = netrel.exponential(1)
ARGUMENTS = {
    **{"p": 0.7, "t": 0.5, "n": 9, "probability": 0.5, "horizon": 2, "mttf": 2, "mttr": 1, "budget": 1},
    **{"lifetimes": LAW, "repair_times": LAW, "rng": 0, "samples": 20_000, "runs": 20_000, "intervals": 2},
    **{"working": LINKS[:3], "components": LINKS[:2], "types": [LINKS[:1], LINKS[1:]]},
    **{"error_factor": 1.05, "distance": 1, "terminal_sets": [[0, 2]], "options": []},
}
ANALYSES = {
    name: function
    for module in (netrel, netrel.factoring)
    for name in module.__all__
    if inspect.isfunction(function := getattr(module, name))
    and next(iter(inspect.signature(function).parameters)) in ("system", "systems", "network")
}


def ask(analysis, system):
    first, *others = inspect.signature(analysis).parameters
    given = {name: ARGUMENTS[name] for name in others if name in ARGUMENTS}
    if "disasters" in others:
        given["disasters"] = [netrel.Disaster("flood", 0.2, LINKS[2:])]
    return plain(analysis([system] if first == "systems" else system, **given))


def plain(value):
    """The numbers and names in a result, without those that only tell how the work went."""
    if dataclasses.is_dataclass(value):
        skipped = ("method", "how", "samples", "stopped_by", "seconds")
        fields = (field.name for field in dataclasses.fields(value))
        value = {name: getattr(value, name) for name in fields if name not in skipped and name[0] != "_"}
    if isinstance(value, netrel.System):
        value = frozenset(netrel.minimal_path_sets(value))
    if isinstance(value, dict):
        return [leaf for key in sorted(value, key=text) for leaf in (text(key), *plain(value[key]))]
    if isinstance(value, np.ndarray) and not (value.ndim and value.size < 1000):
        return [value.mean()]
    if inspect.isgenerator(value) or (isinstance(value, list) and "frozenset" in repr(value)):
        value = sorted(value, key=text)
    if isinstance(value, list | tuple | np.ndarray):
        return [leaf for entry in value for leaf in plain(entry)]
    return [value if isinstance(value, int | float | np.number) else text(value)]


def text(value):
    if isinstance(value, frozenset | tuple):
        return str((sorted if isinstance(value, frozenset) else list)(map(text, value)))
    return str(value)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("name", ANALYSES)
def test_every_analysis_answers_rightly_or_refuses_by_name(name, kind):
    (system, same), analysis = KINDS[kind], ANALYSES[name]
    if "network" in inspect.signature(analysis).parameters:
        with pytest.raises(netrel.InputError, match=kind):
            ask(analysis, system)
    else:
        is_sampled = "rng" in inspect.signature(analysis).parameters and name != "assess"
        slack = 0.03 if is_sampled else 1e-9
        near = partial(pytest.approx, rel=slack, abs=slack, nan_ok=True)
        assert ask(analysis, system) == [x if isinstance(x, str) else near(x) for x in ask(analysis, same)]


def test_a_condition_in_works_alone_gets_a_warning():
    with pytest.warns(netrel.NetrelWarning, match="Stricter overrides works"):
        type("Stricter", (netrel.Network,), {"works": lambda self, working: False})
