"""Fault trees."""

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from typing import Any

from netrel.errors import InputError
from netrel.systems.base import System, near_matches
from netrel.systems.formula import FormulaBuilder, Gate, Kind, at_least, constant
from netrel.systems.inputs.numbers import with_complement

_OPERATORS = ("and", "or", "atleast", "not", "xor")


class FaultTree(System):
    """Works while the top event has not occurred. The basic events are components that fail by occurring.

    Parameters
    ----------
    top
        The name of the top event.
    gates
        For each gate's name, one of ``("and", a, b, ...)``, ``("or", a, b, ...)``,
        ``("atleast", k, a, b, ...)``, ``("not", a)`` and ``("xor", a, b, ...)``. An input names a gate, a
        house event or a basic event, and may appear under several gates.
    probabilities
        Of each basic event's occurring: its q. If given, any other name is an error.
    house_events
        Events that are known to have occurred (True) or not (False).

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
        parsed = {name: _parse(name, definition) for name, definition in gates.items()}
        inputs_of = {name: inputs for name, (_, _, inputs) in parsed.items()}
        order = _inputs_first([top], inputs_of)
        _inputs_first(gates, inputs_of)  # A circle beside the top's gates may be the tree that was meant.
        under_top = set(order)
        used_by = {event: name for name in gates if name in under_top for event in parsed[name][2]}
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
            operator, count, inputs = parsed[name]
            signal[name] = _add_gate(builder, operator, count, [signal[event] for event in inputs])
        super().__init__(events, builder.build(), attributes)
        self._top = top

    @property
    def top(self) -> Hashable:
        return self._top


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


def _parse(name: Hashable, definition: Sequence[Any]) -> tuple[str, int, list[Hashable]]:
    """The operator, how many inputs must occur (where it counts them), and the inputs."""
    if not isinstance(definition, tuple | list) or not definition or definition[0] not in _OPERATORS:
        raise InputError(f"gate {name!r} must be a tuple that starts with one of {', '.join(_OPERATORS)}")
    operator, *inputs = definition
    count = inputs.pop(0) if operator == "atleast" and inputs else 1
    if not all(isinstance(event, Hashable) for event in inputs):
        raise InputError(f"gate {name!r} must list its inputs one by one, as in ('or', 'a', 'b')")
    if operator in ("atleast", "xor") and len(set(inputs)) < len(inputs):
        raise InputError(f"{operator} gate {name!r} lists an input twice, which could count once or twice")
    if not inputs or (operator == "not" and len(inputs) > 1):
        raise InputError(f"{operator} gate {name!r} has {len(inputs)} inputs")
    if not isinstance(count, int) or not 0 <= count <= len(inputs):
        raise InputError(f"gate {name!r} asks for at least {count!r} of {len(inputs)} inputs")
    inputs = list(dict.fromkeys(inputs))
    return operator, len(inputs) if operator == "and" else count, inputs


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


def _add_gate(builder: FormulaBuilder, operator: str, count: int, inputs: list[int]) -> int:
    if operator == "not":
        return builder.add(Gate(Kind.NOT, tuple(inputs)))
    if operator == "xor":
        parity = builder.add(Gate(Kind.XOR, tuple(inputs)))
        return parity if len(inputs) % 2 else builder.add(Gate(Kind.NOT, (parity,)))
    return builder.add(at_least(len(inputs) - count + 1, inputs))
