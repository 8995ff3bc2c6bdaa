"""Fault trees."""

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from netrel.errors import InputError
from netrel.systems.base import System, near_matches
from netrel.systems.formula import FormulaBuilder, Gate, Kind, at_least, constant
from netrel.systems.inputs.numbers import with_complement

OPERATORS = ("and", "or", "atleast", "not", "xor", "nand", "nor", "iff", "imply", "cardinality")
_COUNTS_FIRST = {"atleast": 1, "cardinality": 2}
_INPUT_COUNTS = {"not": 1, "imply": 2}


class ParsedGate(NamedTuple):
    operator: str
    inputs: list[Hashable]
    least: int
    most: int
    """The gate's event occurs when from `least` to `most` inputs do, unless it is xor, iff or imply."""


class FaultTree(System):
    """Works while the top event has not occurred. The basic events are components that fail by occurring.

    Parameters
    ----------
    top
        The name of the top event.
    gates
        For each gate's name, a tuple such as ``("or", a, b, c)``. The operators are ``"and"``, ``"or"``,
        ``"not"``, ``"nand"``, ``"nor"``, ``"xor"``, ``"iff"`` and ``"imply"``, and with counts first,
        ``("atleast", k, a, b, ...)`` and ``("cardinality", least, most, a, b, ...)``. An input names a gate,
        a house event or a basic event, and may appear under several gates.
    probabilities
        Of each basic event's occurring: its q. If given, any other name is an error.
    house_events
        Events that are known to have occurred (True) or not (False).

    Raises
    ------
    InputError
        If a gate is malformed or circular, or a probability is missing or outside [0, 1].

    See Also
    --------
    read_fault_tree : The same system, from an Open-PSA file.

    Examples
    --------
    >>> gates = {"no water": ("or", "valve", "no pump"), "no pump": ("and", "pump A", "pump B")}
    >>> FaultTree("no water", gates).components
    ('valve', 'pump A', 'pump B')
    """

    def __init__(
        self,
        top: Hashable,
        gates: Mapping[Any, Sequence[Any]],
        probabilities: Mapping[Any, Any] | None = None,
        house_events: Mapping[Any, bool] | None = None,
    ) -> None:
        house_events = house_events or {}
        _check_names(top, gates, probabilities or {}, house_events)
        parsed = {name: parse_gate(name, definition) for name, definition in gates.items()}
        inputs_of = {name: gate.inputs for name, gate in parsed.items()}
        order = _inputs_first([top], inputs_of)
        if len(order) < len(gates):  # A circle beside the top's gates may be the tree that was meant.
            _inputs_first(gates, inputs_of)
        under_top = set(order)
        used_by = {event: name for name in gates if name in under_top for event in inputs_of[name]}
        events = [event for event in used_by if event not in gates and event not in house_events]
        attributes = None
        if probabilities is not None:
            for event in events:
                if event not in probabilities:
                    raise InputError(
                        f"gate {used_by[event]!r} uses {event!r}, which is no gate and has no probability"
                        f"{near_matches(event, [*gates, *probabilities])}"
                    )
                with_complement(probabilities[event], f"the probability of {event!r}")
            attributes = [{"q": probabilities[event]} for event in events]

        # A signal is true while its event has not occurred.
        builder = FormulaBuilder(len(events))
        signal = {event: index for index, event in enumerate(events)}
        signal |= {name: builder.add(constant(not occurred)) for name, occurred in house_events.items()}
        for name in order:
            signal[name] = _add_gate(builder, parsed[name], [signal[event] for event in inputs_of[name]])
        super().__init__(events, builder.build(), attributes)
        self._top = top

    @property
    def top(self) -> Hashable:
        """The name of the top event."""
        return self._top

    @property
    def probabilities(self) -> dict[Hashable, Any]:
        """The q of each basic event that has one, to change or complete and then pass as ``q=``."""
        own = zip(self.components, self._attributes, strict=True)
        return {event: attributes["q"] for event, attributes in own if "q" in attributes}

    @property
    def lifetimes(self) -> dict[Hashable, Any]:
        """The distribution of each basic event whose file gave it an exponential or a Weibull law."""
        from netrel.systems.inputs.laws import exponential  # It takes a while to import scipy's laws.

        return {
            event: attributes["lifetime"]
            if "lifetime" in attributes
            else exponential(attributes["failure_rate"])
            for event, attributes in zip(self.components, self._attributes, strict=True)
            if "lifetime" in attributes or "failure_rate" in attributes
        }


def _check_names(
    top: Hashable,
    gates: Mapping[Any, Any],
    probabilities: Mapping[Any, Any],
    house_events: Mapping[Any, bool],
) -> None:
    if top not in gates:
        raise InputError(f"the top event {top!r} is not a gate{near_matches(top, gates)}")
    for name in [*gates, *house_events]:
        if (name in gates) + (name in probabilities) + (name in house_events) > 1:
            raise InputError(f"{name!r} is defined as more than one of gate, basic event and house event")
    for name, occurred in house_events.items():
        if occurred not in (True, False):
            raise InputError(f"house event {name!r} is {occurred!r}; it must be True or False")


def parse_gate(name: Hashable, definition: Sequence[Any]) -> ParsedGate:
    if not isinstance(definition, tuple | list) or not definition or definition[0] not in OPERATORS:
        raise InputError(f"gate {name!r} must be a tuple that starts with one of {', '.join(OPERATORS)}")
    operator, first_input = definition[0], 1 + _COUNTS_FIRST.get(definition[0], 0)
    counts, listed = definition[1:first_input], list(definition[first_input:])
    try:
        inputs = list(dict.fromkeys(listed))
    except TypeError:
        raise InputError(f"gate {name!r} must list its inputs one by one, as in ('or', 'a', 'b')") from None
    if len(inputs) < len(listed) and (counts or operator in ("xor", "iff")):
        raise InputError(f"{operator} gate {name!r} lists an input twice, which could count once or twice")
    if not listed or len(listed) != _INPUT_COUNTS.get(operator, len(listed)):
        raise InputError(f"{operator} gate {name!r} has {len(listed)} inputs")
    count = len(inputs)
    match operator:
        case "or":
            return ParsedGate(operator, inputs, 1, count)
        case "and":
            return ParsedGate(operator, inputs, count, count)
        case "nand":
            return ParsedGate(operator, inputs, 0, count - 1)
        case "atleast" | "cardinality":
            least, most = (*counts, count)[:2]
            if not isinstance(least, int) or not 0 <= least <= count:
                raise InputError(f"gate {name!r} asks for at least {least!r} of {count} inputs")
            if not isinstance(most, int) or most < least:
                raise InputError(f"gate {name!r} asks for at least {least} and at most {most!r} inputs")
            return ParsedGate(operator, inputs, least, most)
    return ParsedGate(operator, listed, 0, 0)


def _inputs_first(tops: Iterable[Hashable], inputs: Mapping[Hashable, list[Hashable]]) -> list[Hashable]:
    """These gates and all under them, each after its inputs."""
    done: dict[Hashable, None] = {}
    above_all = object()
    path: dict[Hashable, Iterator[Hashable]] = {above_all: iter(tops)}
    while path:
        for event in next(reversed(path.values())):
            if event in path:
                circle = [*list(path)[list(path).index(event) :], event]
                raise InputError(f"gate {event!r} is circular: {' -> '.join(map(repr, circle))}")
            if event in inputs and event not in done:
                path[event] = iter(inputs[event])
                break
        else:
            done[path.popitem()[0]] = None
    return list(done)[:-1]


def _add_gate(builder: FormulaBuilder, gate: ParsedGate, inputs: list[int]) -> int:
    def negated(signal: int) -> int:
        return builder.add(Gate(Kind.NOT, (signal,)))

    def fewer_occur_than(count: int) -> int:
        return builder.add(at_least(len(inputs) - count + 1, inputs))

    if gate.operator == "not":
        return negated(inputs[0])
    if gate.operator == "imply":
        return builder.add(at_least(2, [negated(inputs[0]), inputs[1]]))
    if gate.operator in ("xor", "iff"):
        parity = builder.add(Gate(Kind.XOR, tuple(inputs)))
        return parity if len(inputs) % 2 or gate.operator == "iff" else negated(parity)
    if gate.most >= len(inputs):
        return fewer_occur_than(gate.least)
    too_many = negated(fewer_occur_than(gate.most + 1))
    return builder.add(at_least(1, [fewer_occur_than(gate.least), too_many])) if gate.least else too_many
