"""From the files of a model to a `FaultTree`."""

import os
from collections.abc import Hashable, Iterable
from typing import Any

from netrel._collector import collector_paused
from netrel.errors import InputError, listed
from netrel.io.files import FilePath, file_error
from netrel.io.open_psa.common_causes import Group
from netrel.io.open_psa.expressions import Expressions
from netrel.io.open_psa.formulas import Formulas
from netrel.io.open_psa.model import Definition, Model, Scope, content
from netrel.systems.base import near_matches
from netrel.systems.fault_tree import FaultTree
from netrel.systems.inputs.numbers import as_real

_MOST_LISTED = 8


def read_fault_tree(
    path: FilePath | Iterable[FilePath],
    *,
    top: str | None = None,
    mission_time: float | None = None,
    encoding: str | None = None,
) -> FaultTree:
    """Read a fault tree from Open-PSA XML. The system works while the top event has not occurred.

    Each basic event becomes a component, with its probability at the mission time as the attribute ``q``.
    Random deviates count at their means, and `netrel.uncertainty` draws from them. A member ``a`` of a
    common-cause group is replaced by the events ``[a]``, for failing alone, and ``[a b]`` and so on, for
    failing with others.

    Parameters
    ----------
    path : path or list of paths
        The file, or all the files of a model.
    top : str, optional
        The gate of the top event. It is needed where several gates are used by no other.
    mission_time : float, optional
        In hours, for models that use ``<system-mission-time/>``.
    encoding : str, optional
        Of the text, where a file does not declare it rightly.

    Returns
    -------
    FaultTree
        Its components are the basic events under the top event.

    Raises
    ------
    InputError
        With the file and line, if the model is malformed or holds what netrel cannot answer for, such as
        an event tree or a substitution.

    Warns
    -----
    NetrelWarning
        If an event is used and never defined. It becomes a basic event without a probability.

    See Also
    --------
    FaultTree : The same system, written in Python.

    References
    ----------
    The Open-PSA Initiative, *The Open-PSA Model Exchange Format*, https://github.com/open-psa/mef.

    Examples
    --------
    >>> read_fault_tree("data/cooling.xml").components
    ('valve', 'pump-a', 'power', 'pump-b')
    """
    paths = (
        [path]
        if isinstance(path, str | bytes | os.PathLike) or not isinstance(path, Iterable)
        else list(path)
    )
    if not paths:
        raise InputError("the list of files is empty")
    hours = None if mission_time is None else as_real(mission_time, "mission_time")
    with collector_paused():
        model = Model(paths, encoding)
        return _fault_tree(model, Scope(paths[0]), top, Expressions(model, hours))


def _fault_tree(model: Model, scope: Scope, top: str | None, expressions: Expressions) -> FaultTree:
    group_of = _groups_by_member(model)
    formulas = Formulas(model)
    top = _top_gate(model, formulas, scope, top)

    def built() -> FaultTree:
        try:
            return FaultTree(top, formulas.gates, house_events=formulas.house_events)
        except InputError as error:
            raise file_error(scope.file, None, str(error)) from None

    tree = built()
    attributes: dict[Hashable, dict[str, Any]] = {}
    for group in dict.fromkeys(group_of[name] for name in tree.components if name in group_of):
        causes: dict[str, list[str]] = {member: [] for member in group.members}
        for name, failed, attributes[name] in group.events(expressions):
            for member in failed:
                causes[member].append(name)
        formulas.gates |= {member: ("or", *events) for member, events in causes.items()}
    if attributes:
        tree = built()
    for event in tree.components:
        if definition := model.events.by_name.get(str(event)):
            if event in attributes:
                raise definition.scope.error(definition.element, f"{event!r} also names a common cause")
            attributes[event] = _attributes_of(definition, expressions)
    _warn_of_undefined([event for event in tree.components if event in formulas.undefined], formulas, model)
    tree._attributes = [attributes.get(event, {}) for event in tree.components]
    return tree


def _groups_by_member(model: Model) -> dict[Hashable, Group]:
    group_of: dict[Hashable, Group] = {}
    for definition in model.groups.by_name.values():
        group = Group(definition, model)
        for member in group.members:
            if group_of.setdefault(member, group) is not group:
                raise definition.scope.error(definition.element, f"{member!r} is in two common-cause groups")
    return group_of


def _top_gate(model: Model, formulas: Formulas, scope: Scope, wanted: str | None) -> str:
    if not formulas.tops:
        raise file_error(scope.file, None, "the file defines no gate; list all the files of the model")
    candidates = formulas.tops
    if wanted is not None:
        found = model.events.find(str(wanted), scope)
        events = [found] if found else model.events.ending_in(str(wanted))
        candidates = [event.name for event in events if event.kind == "gate"]
    if not candidates:
        gates = [name for name, event in model.events.by_name.items() if event.kind == "gate"]
        raise file_error(
            scope.file, None, f"the top event {wanted!r} is not a gate{near_matches(wanted, gates)}"
        )
    if len(candidates) > 1:
        problem = f"the gates {_listed(candidates)} could each be the top; name one with top= (--top-event)"
        raise file_error(scope.file, None, problem)
    return candidates[0]


def _attributes_of(event: Definition, expressions: Expressions) -> dict[str, Any]:
    attributes: dict[str, Any] = {}
    if content(event.element):
        probability = expressions.probability(event.element, event, f"the probability of {event.name!r}")
        attributes = expressions.attributes(probability.term, event.name, event)
        match probability.source:
            case "exponential", [rate, _]:
                attributes |= {"p": float(probability.term.mean.complement), "failure_rate": rate}
            case "Weibull", [scale, shape, shift, _]:
                from scipy.stats import weibull_min

                attributes["lifetime"] = weibull_min(shape, shift, scale)
    for label in event.element.find_all("label"):
        attributes["label"] = " ".join(label.text.split())
    return attributes


def _warn_of_undefined(events: list[Hashable], formulas: Formulas, model: Model) -> None:
    if events:
        scope, use = formulas.undefined[events[0]]
        near = near_matches(events[0], model.events.by_name)
        scope.warn(
            use,
            f"used and never defined, and so taken as basic events without a probability: {_listed(events)}"
            f"{near if 'did you mean' in near else ''}",
        )


def _listed(names: list[Any]) -> str:
    return listed(list(map(repr, names)), _MOST_LISTED)
