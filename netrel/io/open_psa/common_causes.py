"""Common-cause groups. A member becomes an or-gate over new events, one for each set that fails as one."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from itertools import combinations
from typing import Any

from netrel.io.open_psa.expressions import Expressions
from netrel.io.open_psa.model import Definition, Model, content, is_private
from netrel.io.open_psa.terms import Number, Term, plain
from netrel.io.xml_tree import Element

_MOST_EVENTS = 2**16


def _beta_factor(count: int, size: int, beta: Number) -> Any:
    return beta.complement if size == 1 else beta.value


def _greek_letters(count: int, size: int, *letters: Number) -> Any:
    """Each letter is the chance that a failure of that many members takes one more."""
    stops = letters[size - 1].complement if size <= len(letters) else 1
    return math.prod(letter.value for letter in letters[: size - 1]) * stops / math.comb(count - 1, size - 1)


def _alpha_factor(count: int, size: int, *alphas: Number) -> Any:
    """Each alpha is the share of the failures that take that many members. Testing is not staggered."""
    mean_size = sum(own_size * alpha.value for own_size, alpha in enumerate(alphas, 1))
    return size * alphas[size - 1].value / mean_size / math.comb(count - 1, size - 1)


def _phi_factor(count: int, size: int, *phis: Number) -> Any:
    return phis[size - 1].value


_SHARES: dict[str, Callable[..., Any]] = {
    "beta-factor": _beta_factor,
    "MGL": _greek_letters,
    "alpha-factor": _alpha_factor,
    "phi-factor": _phi_factor,
}
"""The share of a member's probability that goes to one particular set of `size` among `count` members."""


def _probability(model: str, count: int, size: int, total: Number, *factors: Number) -> Number:
    return plain(total.value * _SHARES[model](count, size, *factors))


class Group:
    """Making one defines its members as basic events of the model."""

    def __init__(self, definition: Definition, model: Model) -> None:
        self._definition, self._scope = definition, definition.scope
        self._model_name = self._scope.text(definition.element, "model")
        if self._model_name not in _SHARES:
            raise self._error(f"has the model {self._model_name!r}, which is none of {', '.join(_SHARES)}")
        for part in content(definition.element):
            if part.tag not in ("members", "distribution", "factors", "factor"):
                raise self._scope.unsupported(part)
        self.members = [self._member(element, model) for element in self._part("members").children]
        if len(set(self.members)) < max(len(self.members), 2):
            raise self._error("needs two members or more, each listed once")

    def events(self, expressions: Expressions) -> Iterator[tuple[str, tuple[str, ...], dict[str, Any]]]:
        """The name of each new basic event, the members that it fails, and its attributes."""
        group, count = self._definition, len(self.members)
        subject = f"the probability of the members of {group.name!r}"
        total = expressions.probability(self._part("distribution"), group, subject).term
        factors = self._factors(expressions)
        largest = len(factors) + (self._model_name == "MGL")
        sizes = [1, count] if self._model_name == "beta-factor" else list(range(1, largest + 1))
        if sum(math.comb(count, size) for size in sizes) > _MOST_EVENTS + count:
            raise self._error(f"would need more than {_MOST_EVENTS:,} events; use the beta-factor model")
        for size in sizes:
            term = expressions.recipe.apply(
                partial(_probability, self._model_name, count, size), [total, *factors]
            )
            for failed in combinations(self.members, size):
                name = f"[{' '.join(failed)}]"
                yield name, failed, expressions.attributes(term, name, group)

    def _member(self, element: Element, model: Model) -> str:
        if element.tag not in ("basic-event", "event"):
            raise self._scope.unsupported(element)
        private = is_private(self._definition.element, self._scope)
        member = None if private else model.events.find(self._scope.text(element, "name"), self._scope)
        if member is None:
            return model.events.define("basic-event", element, self._scope, private).name
        if member.kind != "basic-event" or content(member.element):
            defined = (
                "has a probability of its own" if member.kind == "basic-event" else f"is a {member.kind}"
            )
            problem = f"{member.name!r} is a member of {self._definition.name!r}, but {defined}"
            raise self._scope.error(element, f"{problem} on line {member.element.line}")
        return member.name

    def _factors(self, expressions: Expressions) -> list[Term]:
        """In the order of their levels."""
        group, count = self._definition, len(self.members)
        elements = group.element.find_all("factor")
        elements += [factor for factors in group.element.find_all("factors") for factor in factors.children]
        first = 1 if self._model_name in ("alpha-factor", "phi-factor") else 2
        levels, level = {}, first - 1
        for element in elements:
            if element.tag != "factor":
                raise self._scope.unsupported(element)
            level = self._scope.whole_number(element, "level") if "level" in element.attributes else level + 1
            levels[level] = expressions.probability(element, group, f"a factor of {group.name!r}").term
        if self._model_name == "beta-factor":
            if len(elements) != 1 or level not in (2, count):
                raise self._error(f"needs one factor, of level {count}")
            return [levels[level]]
        last = first + len(elements) - 1
        if not first <= last <= count or sorted(levels) != list(range(first, last + 1)):
            raise self._error(f"needs one factor for each level from {first} to {count}")
        total = sum(term.mean.value for term in levels.values())
        if first == 1 and total == 0:
            raise self._error("has only factors of 0")
        if first == 1 and abs(total - 1) > 1e-3:
            self._scope.warn(group.element, f"the factors of {group.name!r} add up to {total:.6g}, not 1")
        elif first == 2 and last < count and levels[last].mean.value:
            problem = f"{group.name!r} has no factor past level {last}, so no more members fail together"
            self._scope.warn(group.element, problem)
        return [levels[level] for level in sorted(levels)]

    def _part(self, tag: str) -> Element:
        found = self._definition.element.find_all(tag)
        if len(found) != 1:
            raise self._error(f"must hold one <{tag}>, and holds {len(found)}")
        return found[0]

    def _error(self, problem: str) -> Exception:
        return self._scope.error(self._definition.element, f"the group {self._definition.name!r} {problem}")
