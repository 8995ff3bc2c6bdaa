"""Every order gives the same function, and the race finds a good one."""

import numpy as np
import pytest
from hypothesis import given, settings

import netrel
from netrel._budget import Budget
from netrel.diagram import race
from netrel.diagram.build import _circuit
from netrel.diagram.orders import other_orders
from netrel.diagram.passes import DiagramEvaluator
from netrel.diagram.program import program_for
from netrel.diagram.store import Store
from netrel.exact.engines import diagram_of
from tests import brute_force
from tests.fault_trees import fault_trees
from tests.strategies import systems, with_q


@settings(max_examples=50)
@given(with_q(fault_trees() | systems()))
def test_each_order_against_brute_force(case):
    system, q = case
    expected, formula = brute_force.values(system, q), system._formula
    assert netrel.unreliability(system, q=q) == pytest.approx(expected[1], rel=1e-9, abs=0)
    failing = np.array(list(q.values())).reshape(-1, 1)
    circuit, own_diagrams = _circuit(formula, [formula.output], Budget())
    for order in [circuit.components, *other_orders(circuit)]:
        assert sorted(order) == sorted(circuit.components)
        program, store = program_for(formula, circuit, own_diagrams, order), Store(order, Budget())
        diagram = store.export(store.run([0, 1], program.instructions)[program.outputs[0]])
        found = DiagramEvaluator(diagram).values(1 - failing, failing, Budget())
        assert np.ravel(found) == pytest.approx(expected, rel=1e-8, abs=0)


def pairs(count, name="pairs"):
    """As written, all the x come before all the y, and the diagram has 2 ** count nodes."""
    gates = {(name, k): ("and", ("x", k), ("y", k)) for k in range(count)}
    return gates | {name: ("or", *gates), "all x": ("and", *(("x", k) for k in range(count)))}


def test_a_bad_order_as_written_loses():
    tree = netrel.FaultTree("top", pairs(60) | {"top": ("or", "all x", "pairs")})
    assert len(diagram_of(tree, Budget(memory_limit=2**26))) < 1000


def test_deep_nesting_takes_few_steps():
    gates = {k: ("and" if k % 2 else "or", k + 1, ("event", k)) for k in range(4000)}
    tree = netrel.FaultTree(0, gates)
    assert len(diagram_of(tree, Budget(memory_limit=2**26))) == 4003


def test_a_hopeless_diagram_is_refused_early(monkeypatch):
    monkeypatch.setattr(race, "_FIRST_FORECAST", 2**12)
    rng = np.random.default_rng(0)
    cuts = netrel.CutSets([rng.choice(150, 3, replace=False).tolist() for _ in range(600)])
    with pytest.raises(netrel.TooLargeError, match="nodes to come"):
        diagram_of(cuts, Budget(memory_limit=2**23))
