"""A model's gates, as those of a `FaultTree`."""

import itertools
from collections.abc import Hashable
from typing import Any

from netrel.errors import InputError
from netrel.io.open_psa.model import Definition, Model, Scope, content
from netrel.io.xml_tree import Element
from netrel.systems.base import near_matches
from netrel.systems.fault_tree import OPERATORS, parse_gate

_REFERENCES = ("gate", "basic-event", "house-event", "event")
_COUNTS = {"atleast": ("min",), "cardinality": ("min", "max")}


class Formulas:
    def __init__(self, model: Model) -> None:
        self.gates: dict[Hashable, tuple[Any, ...]] = {}
        self.house_events: dict[Hashable, bool] = {}
        self.undefined: dict[Hashable, tuple[Scope, Element]] = {}
        """The events that are used and never defined, each with its first use."""
        self._model = model
        self._used: set[str] = set()
        self._serial_numbers = itertools.count(1)
        named = [event for event in model.events.by_name.values() if event.kind == "gate"]
        for gate in named:
            self._add(gate.name, gate.scope.only_child(gate.element), gate.scope)
        # If every gate is used there is a circle, which any of them will show.
        self.tops = [gate.name for gate in named if gate.name not in self._used] or [
            g.name for g in named[:1]
        ]

    def _add(self, name: str, formula: Element, scope: Scope) -> None:
        if formula.tag in _REFERENCES or formula.tag == "constant":
            self.gates[name] = ("or", self._input(formula, scope))
            return
        if formula.tag not in OPERATORS:
            raise scope.unsupported(formula)
        counts = [scope.whole_number(formula, attribute) for attribute in _COUNTS.get(formula.tag, ())]
        self.gates[name] = (formula.tag, *counts, *[self._input(child, scope) for child in formula.children])
        if formula.tag not in ("and", "or") or not formula.children:
            try:
                parse_gate(name, self.gates[name])
            except InputError as error:
                raise scope.error(formula, str(error)) from None

    def _input(self, element: Element, scope: Scope) -> str:
        """The name of the event that an argument stands for. A nested formula is called after its line."""
        if element.tag in _REFERENCES:
            return self._reference(element, scope)
        name = f"<{element.tag}> on line {element.line}, formula {next(self._serial_numbers)}"
        if element.tag == "constant":
            self.house_events[name] = scope.truth(element)
        else:
            self._add(name, element, scope)
        return name

    def _reference(self, element: Element, scope: Scope) -> str:
        reference, kind = scope.text(element, "name"), element.attributes.get("type", element.tag).strip()
        event = self._model.events.find(reference, scope)
        if event is None:
            if reference not in self.undefined or kind not in ("event", "basic-event"):
                self._require_new_basic_event(reference, kind, element, scope)
                self.undefined[reference] = scope, element
            return reference
        if kind != event.kind and kind != "event":
            raise scope.error(element, f"{reference!r} is used as a {kind} but is a {event.kind}")
        if event.kind == "house-event":
            self.house_events[event.name] = _has_occurred(event)
        self._used.add(event.name)
        return event.name

    def _require_new_basic_event(self, reference: str, kind: str, element: Element, scope: Scope) -> None:
        events = self._model.events
        if elsewhere := events.ending_in(reference):
            problem = f"{reference!r} is defined in another container; refer to it as {elsewhere[0].name!r}"
            raise scope.error(element, problem)
        container, dot, _ = reference.partition(".")
        if kind not in ("event", "basic-event") or (dot and container in self._model.containers):
            problem = f"{kind} {reference!r} is not defined{near_matches(reference, events.by_name)}"
            raise scope.error(element, problem)


def _has_occurred(house_event: Definition) -> bool:
    """By the standard, a house event with no value is false."""
    if not content(house_event.element):
        return False
    value = house_event.scope.only_child(house_event.element)
    if value.tag not in ("constant", "bool"):
        raise house_event.scope.unsupported(value)
    return house_event.scope.truth(value)
