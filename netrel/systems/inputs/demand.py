"""What hangs on each terminal: its demand, or its number of customers."""

from collections.abc import Hashable
from typing import Any

import numpy as np

from netrel._arrays import Floats
from netrel.errors import InputError, warn
from netrel.systems.attributes import attribute
from netrel.systems.inputs.numbers import as_real
from netrel.systems.network import Network, Node


def per_terminal(network: Network, given: Any, what: str) -> Floats:
    """An amount for each node, which is 0 unless it is a terminal.

    `given` is a number for each terminal, a mapping by node, or the name of a node attribute; a terminal that
    these leave out has 0. None means the attribute `what`, or 1 for each terminal if no node has that.
    """
    terminals = set(network.terminals)
    if given is None or isinstance(given, str):
        amounts = _from_attribute(network, what if given is None else given, what)
        if not amounts and given is not None:
            raise network._no_such_attribute(given, what)
        amounts = amounts or dict.fromkeys(terminals, 1.0)
    elif hasattr(given, "items"):
        amounts = _from_mapping(network, given, what)
    elif np.ndim(given) or isinstance(given, set | frozenset):
        raise InputError(
            f"{what} is one number, a mapping by node or the name of an attribute, not a sequence"
        )
    else:
        amounts = dict.fromkeys(terminals, as_real(given, what))

    for node in network.sources:
        if amounts.get(node) and node not in terminals and Node(node) in network._positions:
            warn(
                f"the {what} at source {node!r}, which can fail, is left out; make it a terminal to count it"
            )
            break
    return np.array([amounts.get(node, 0.0) if node in terminals else 0.0 for node in network.nodes])


def _from_attribute(network: Network, name: str, what: str) -> dict[Hashable, float]:
    values = ((node, attribute(own, name, node)) for node, own in network._node_attributes.items())
    return {node: _amount(value, node, what) for node, value in values if value is not None}


def _from_mapping(network: Network, mapping: Any, what: str) -> dict[Hashable, float]:
    amounts: dict[Hashable, float] = {}
    known = {*network.terminals, *network.sources}
    for name, value in mapping.items():
        node = network._node(name, f"{what} is given for a node, but")
        amount = _amount(value, node, what)
        if amounts.setdefault(node, amount) != amount:
            raise InputError(f"node {node!r} is given two values of {what}: {amounts[node]} and {amount}")
        if amount and node not in known:
            raise InputError(f"{what} is given for node {node!r}, which is not a terminal")
    return amounts


def _amount(value: Any, node: Hashable, what: str) -> float:
    if type(value) in (float, int) and 0 <= value < 1e308:  # The usual case, without exact fractions.
        return float(value)
    return as_real(value, f"the {what} of node {node!r}")
