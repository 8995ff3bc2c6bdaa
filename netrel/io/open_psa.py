"""Fault trees in the Open-PSA Model Exchange Format."""

import itertools
import math
from collections.abc import Hashable
from decimal import Decimal
from fractions import Fraction
from typing import Any

from netrel.errors import InputError
from netrel.io.files import FilePath, file_error
from netrel.io.xml_tree import Element, read_xml, required
from netrel.systems.base import near_matches
from netrel.systems.fault_tree import FaultTree
from netrel.systems.inputs.numbers import as_real, as_typed, with_complement

_CONTAINERS = ("define-fault-tree", "define-component", "model-data")
_COMMENTS = ("label", "attributes")
_DEFINITIONS = {
    "define-gate": "gate",
    "define-basic-event": "basic-event",
    "define-house-event": "house-event",
    "define-parameter": "parameter",
}
_REFERENCES = ("gate", "basic-event", "house-event", "event")
_NEGATED = {"nand": "and", "nor": "or", "iff": "xor"}
_HOURLY_UNITS = ("hours", "hours-1", "float", "int", "bool", "demands")


def read_fault_tree(
    path: FilePath, *, top: str | None = None, mission_time: float | None = None, encoding: str | None = None
) -> FaultTree:
    """Read a fault tree from an Open-PSA XML file. The system works while the top event has not occurred.

    A basic event's probability, a constant or an exponential law, becomes its attribute `q`, and the rate
    of such a law its `failure_rate`. Whatever else would change the answer is refused by name.

    Parameters
    ----------
    top
        The top gate, where several gates are used by no other.
    mission_time
        In hours, for files that use ``<system-mission-time/>``.
    encoding
        Of the text, where the file does not declare it rightly.

    Examples
    --------
    >>> read_fault_tree("data/cooling.xml").components
    ('valve', 'pump-a', 'power', 'pump-b')
    """
    root = read_xml(path, encoding)
    if root.tag != "opsa-mef":
        raise file_error(path, root.line, f"an Open-PSA file starts with <opsa-mef>, not <{root.tag}>")
    model = _Model(path, None if mission_time is None else as_real(mission_time, "mission_time"))
    model.collect(root)
    return model.fault_tree(top)


class _Model:
    def __init__(self, path: FilePath, mission_time: float | None) -> None:
        self._path, self._mission_time = path, mission_time
        self._events: dict[str, Element] = {}
        self._parameters: dict[str, Element] = {}
        self._gates: dict[Hashable, tuple[Any, ...]] = {}
        self._house_events: dict[Hashable, bool] = {}
        self._used: set[str] = set()
        self._serial_numbers = itertools.count(1)

    def collect(self, container: Element) -> None:
        for element in _content(container):
            if element.attributes.get("role") == "private":
                raise self._error(element, 'role="private" is not supported: names must be global')
            if element.tag in _CONTAINERS:
                self.collect(element)
            elif element.tag in _DEFINITIONS:
                name = required(self._path, element, "name")
                defined = self._parameters if element.tag == "define-parameter" else self._events
                if defined.setdefault(name, element) is not element:
                    raise self._error(element, f"{name!r} is already defined on line {defined[name].line}")
            else:
                raise self._unsupported(element)

    def fault_tree(self, top: str | None) -> FaultTree:
        gates = [name for name, element in self._events.items() if element.tag == "define-gate"]
        for name in gates:
            self._formula(self._only_child(self._events[name]), name)
        tops = [name for name in gates if name not in self._used] or gates[:1]
        if top is None and len(tops) != 1:
            problem = f"the gates {', '.join(map(repr, tops[:8]))} could each be the top; pass top="
            raise file_error(self._path, None, problem if tops else "the file defines no gate")
        try:
            tree = FaultTree(tops[0] if top is None else top, self._gates, house_events=self._house_events)
        except InputError as error:
            raise file_error(self._path, None, str(error)) from None
        tree._attributes = [self._basic_event(self._events[str(name)]) for name in tree.components]
        return tree

    def _input(self, element: Element) -> str:
        """The name of the event that an argument stands for. A nested formula is called after its line."""
        if element.tag in _REFERENCES:
            return self._reference(element)
        name = f"<{element.tag}> on line {element.line}, formula {next(self._serial_numbers)}"
        if element.tag == "constant":
            self._house_events[name] = self._truth(element)
        else:
            self._formula(element, name)
        return name

    def _formula(self, element: Element, name: str) -> None:
        if element.tag in (*_REFERENCES, "constant"):
            self._gates[name] = ("or", self._input(element))
            return
        operator = _NEGATED.get(element.tag, element.tag)
        if operator not in ("and", "or", "not", "xor", "atleast") or (
            element.tag == "iff" and len(element.children) != 2
        ):
            raise self._unsupported(element)
        inputs: list[Hashable] = list(map(self._input, element.children))
        if operator == "atleast":
            least = required(self._path, element, "min")
            inputs.insert(0, int(least) if least.isdecimal() and len(least) < 10 else least)
        self._gates[name] = (operator, *inputs)
        if element.tag in _NEGATED:
            self._gates[f"inside of {name}"] = self._gates[name]
            self._gates[name] = ("not", f"inside of {name}")

    def _reference(self, element: Element) -> str:
        name = required(self._path, element, "name")
        kind = element.attributes.get("type", element.tag)
        if name not in self._events:
            raise self._error(element, f"{kind} {name!r} is not defined{near_matches(name, self._events)}")
        definition = self._events[name]
        if kind not in ("event", _DEFINITIONS[definition.tag]):
            raise self._error(
                element, f"{name!r} is used as a {kind} but is a {_DEFINITIONS[definition.tag]}"
            )
        if definition.tag == "define-house-event":
            self._house_events[name] = self._truth(self._only_child(definition))
        self._used.add(name)
        return name

    def _basic_event(self, definition: Element) -> dict[str, Any]:
        if not _content(definition):
            return {}
        name, law = definition.attributes["name"], self._followed(self._only_child(definition))
        if law.tag != "exponential":
            written = self._number(law)
            try:
                with_complement(written, f"the probability of {name!r}")
            except InputError as error:
                raise self._error(law, str(error)) from None
            return {"q": written}
        if len(law.children) != 2:
            raise self._error(law, "<exponential> takes a rate and a time")
        rate, time = (float(self._number(argument)) for argument in law.children)
        if not (0 <= rate < math.inf and 0 <= time < math.inf):
            raise self._error(law, f"the rate and the time of {name!r} must be finite and not negative")
        return {"p": math.exp(-rate * time), "q": -math.expm1(-rate * time), "failure_rate": rate}

    def _followed(self, expression: Element) -> Element:
        """The expression itself, or the one that a chain of parameters ends in."""
        seen = set()
        while expression.tag == "parameter":
            name = required(self._path, expression, "name")
            if name not in self._parameters or name in seen:
                raise self._error(
                    expression, f"parameter {name!r} is {'circular' if name in seen else 'not defined'}"
                )
            seen.add(name)
            unit = self._parameters[name].attributes.get("unit", "float")
            if unit not in _HOURLY_UNITS:
                raise self._error(self._parameters[name], f"the unit {unit!r} is not supported; use hours")
            expression = self._only_child(self._parameters[name])
        return expression

    def _number(self, expression: Element) -> Decimal | Fraction | float:
        expression = self._followed(expression)
        if expression.tag in ("system-mission-time", "mission-time"):
            if expression.attributes.get("unit", "hours") != "hours":
                raise self._error(expression, "a mission time in another unit than hours is not supported")
            if self._mission_time is None:
                raise self._error(
                    expression, "the file leaves the mission time open; pass mission_time= in hours"
                )
            return self._mission_time
        if expression.tag not in ("float", "int"):
            raise self._unsupported(expression)
        text = required(self._path, expression, "value")
        try:
            exact = as_typed(text, "the value")
        except InputError as error:
            raise self._error(expression, str(error)) from None
        return exact if text.endswith("%") else Decimal(text)

    def _truth(self, element: Element) -> bool:
        if element.tag != "constant":
            raise self._unsupported(element)
        value = required(self._path, element, "value").lower()
        if value not in ("true", "false", "1", "0"):
            raise self._error(element, f"a constant is true or false, not {value!r}")
        return value in ("true", "1")

    def _only_child(self, element: Element) -> Element:
        content = _content(element)
        if len(content) != 1:
            name = element.attributes.get("name")
            raise self._error(element, f"{name!r} must hold one formula or value, and holds {len(content)}")
        return content[0]

    def _unsupported(self, element: Element) -> InputError:
        return self._error(
            element, f"<{element.tag}> is not supported here, and leaving it out could change the answer"
        )

    def _error(self, element: Element, problem: str) -> InputError:
        return file_error(self._path, element.line, problem)


def _content(element: Element) -> list[Element]:
    return [child for child in element.children if child.tag not in _COMMENTS]
