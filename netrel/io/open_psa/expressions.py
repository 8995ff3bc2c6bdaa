"""Reading the expressions that give basic events their probabilities."""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from typing import Any, NamedTuple, TypeVar

import numpy as np

from netrel.errors import InputError
from netrel.io.files import located, option
from netrel.io.open_psa import failure_models, units
from netrel.io.open_psa.arithmetic import OPERATIONS, multiply
from netrel.io.open_psa.deviates import DEVIATES, HISTOGRAM
from netrel.io.open_psa.failure_models import FAILURE_MODELS
from netrel.io.open_psa.model import Definition, Model, Scope
from netrel.io.open_psa.terms import Number, RandomProbability, Recipe, Term, plain
from netrel.io.xml_tree import Element
from netrel.systems.base import near_matches
from netrel.systems.inputs.numbers import as_typed
from netrel.systems.inputs.uncertain import ATTRIBUTE

T = TypeVar("T")


class Quantity(NamedTuple):
    """The value of an expression, in hours."""

    term: Term
    unit: units.Unit = units.BARE
    source: tuple[str, list[float]] | None = None
    """The tag and the arguments of the failure model that it is, if it is one."""

    @property
    def value(self) -> float:
        return float(self.term.mean.value)


class Expressions:
    """Reads only what is asked for, and each parameter once, so that its events share its draws."""

    def __init__(self, model: Model, mission_time: float | None) -> None:
        self.recipe = Recipe()
        self._model, self._mission_time = model, mission_time
        self._parameters: dict[Definition, Quantity] = {}
        self._first_uses: dict[Definition, tuple[str, int]] = {}
        self._deviate_counts: dict[Definition, int] = {}
        self._constants: dict[str, Quantity] = {}

    def probability(self, holder: Element, owner: Definition, subject: str) -> Quantity:
        """The value of the one expression in `holder`, which is the element of `owner` or lies inside it."""
        expression = owner.scope.only_child(holder)
        if expression.children or expression.tag == "parameter":
            self._read_parameters(holder, owner)
        quantity = self._labelled(self._read(expression, owner), holder, owner.scope)
        if quantity.unit.bases:
            with _at(holder, owner.scope, f"{subject}: "):
                units.taking([units.PURE], _operands([quantity]), partial(owner.scope.warn, holder))
        # Only here must a value be a number: a branch that <ite> does not take may well divide by zero.
        if not (quantity.term.mean.value >= 0 and quantity.term.mean.complement >= 0):
            raise owner.scope.error(expression, f"{subject} is {quantity.value:.15g}, outside [0, 1]")
        return quantity

    def attributes(self, probability: Term, name: str, owner: Definition) -> dict[str, Any]:
        """Those of a component with this probability. It needs p only where that is the smaller."""
        q, p = map(float, probability.mean)
        attributes: dict[str, Any] = {"q": q} if q <= p else {"p": p, "q": q}
        if probability.step is not None:
            event = located(owner.scope.file, owner.element.line, repr(name))
            attributes[ATTRIBUTE] = RandomProbability(event, self.recipe, probability.step)
        return attributes

    def _read_parameters(self, holder: Element, owner: Definition) -> None:
        """Those under an element, each after its own. A chain of them may be too long for recursion."""
        path = {owner: self._parameters_in(holder, owner.scope)}
        while path:
            for parameter in next(reversed(path.values())):
                if parameter in path:
                    raise parameter.scope.error(
                        parameter.element, f"parameter {parameter.name!r} is circular"
                    )
                if parameter not in self._parameters:
                    path[parameter] = self._parameters_in(parameter.element, parameter.scope)
                    break
            else:
                done, _ = path.popitem()
                if done is not owner:
                    value = self._read(done.scope.only_child(done.element), done)
                    self._parameters[done] = self._labelled(value, done.element, done.scope)

    def _parameters_in(self, holder: Element, scope: Scope) -> Iterator[Definition]:
        return (
            self._parameter(element, scope) for element in holder.descendants() if element.tag == "parameter"
        )

    def _parameter(self, reference: Element, scope: Scope) -> Definition:
        name, parameters = scope.text(reference, "name"), self._model.parameters
        parameter = parameters.find(name, scope)
        if parameter is None:
            problem = f"parameter {name!r} is not defined{near_matches(name, parameters.by_name)}"
            raise scope.error(reference, problem)
        return parameter

    def _read(self, element: Element, owner: Definition) -> Quantity:
        scope, tag = owner.scope, element.tag
        if tag in ("system-mission-time", "mission-time"):
            return self._time(element, scope)
        if tag in ("float", "int"):
            quantity = self._constant(element, scope)
        elif tag == "bool":
            quantity = Quantity(Term(plain(np.float64(scope.truth(element)))))
        elif tag == "parameter":
            quantity = self._referenced(element, scope)
        elif tag in OPERATIONS or tag in FAILURE_MODELS or tag in DEVIATES or tag == "histogram":
            arguments = [self._read(child, owner) for child in _arguments_of(element, scope)]
            with _at(element, scope, f"in <{tag}> of {owner.name!r}, "):
                quantity = self._applied(element, arguments, owner)
        else:
            raise scope.unsupported(element)
        return self._labelled(quantity, element, scope)

    def _constant(self, element: Element, scope: Scope) -> Quantity:
        text = scope.text(element, "value")
        if text not in self._constants:
            with _at(element, scope):
                exact = as_typed(text, "the value")
                if abs(exact) > 1e308:
                    raise InputError(f"the value is {text}, which is too large for a float")
            self._constants[text] = Quantity(Term(Number(np.float64(exact), np.float64(1 - exact))))
        return self._constants[text]

    def _time(self, element: Element, scope: Scope) -> Quantity:
        """It is given in hours, whatever unit the expression wants it in."""
        with _at(element, scope):
            unit, _ = units.named(element.attributes.get("unit", "hours").strip())
        if unit.power == units.RATE:
            raise scope.error(element, f"the unit of a mission time cannot be {element.attributes['unit']!r}")
        if self._mission_time is None:
            example = option("mission_time", 8760)
            raise scope.error(element, f"the mission time is left open; give it in hours, as in {example}")
        return Quantity(Term(plain(np.float64(self._mission_time))), unit if unit.bases else units.HOURS)

    def _referenced(self, reference: Element, scope: Scope) -> Quantity:
        """A parameter with no unit of its own takes that of its references, which must then agree."""
        parameter = self._parameter(reference, scope)
        quantity = self._parameters[parameter]
        if not quantity.unit.bases:
            unit = reference.attributes.get("unit", "float").strip()
            first, line = self._first_uses.setdefault(parameter, (unit, reference.line))
            with _at(reference, scope):
                if units.named(unit)[1] != units.named(first)[1]:
                    raise InputError(
                        f"parameter {parameter.name!r} is used with another unit on line {line}; "
                        "state its unit where it is defined"
                    )
        return quantity

    def _applied(self, element: Element, arguments: list[Quantity], owner: Definition) -> Quantity:
        tag, warn = element.tag, partial(owner.scope.warn, element)
        terms, operands = [argument.term for argument in arguments], _operands(arguments)
        values = [argument.value for argument in arguments]
        if tag in OPERATIONS:
            function, count, rule = OPERATIONS[tag]
            _by_count({max(len(values), 1) if count is None else count: function}, len(values))
            result = Quantity(self.recipe.apply(function, terms), rule(operands, warn))
        elif tag in FAILURE_MODELS:
            model = _by_count(FAILURE_MODELS[tag], len(values))
            units.taking([argument.power for argument in model.arguments], operands, warn)
            failure_models.check(model, values)
            result = Quantity(self.recipe.apply(model.evaluate, terms), source=(tag, values))
        else:
            deviate = HISTOGRAM if tag == "histogram" else _by_count(DEVIATES[tag], len(values))
            if not (values and deviate.is_valid(*values)):
                raise InputError(f"the arguments must be {deviate.takes}")
            number = self._deviate_counts[owner] = self._deviate_counts.get(owner, 0) + 1
            place = os.path.realpath(owner.scope.file), owner.kind, owner.name, number
            with np.errstate(all="ignore"):
                term = self.recipe.deviate(deviate.draw, terms, deviate.mean(*np.array(values)), place)
            result = Quantity(term, deviate.units(operands, warn))
        return result

    def _labelled(self, quantity: Quantity, element: Element, scope: Scope) -> Quantity:
        """Converted by the element's unit, if it states one."""
        if "unit" not in element.attributes:
            return quantity
        with _at(element, scope):
            unit, factor = units.labelled(quantity.unit, element.attributes["unit"].strip())
        if factor == 1:
            return quantity._replace(unit=unit)
        return Quantity(self.recipe.apply(multiply, [quantity.term, Term(plain(factor))]), unit)


def _arguments_of(element: Element, scope: Scope) -> list[Element]:
    """With the pairs that a switch has in <case> and a histogram in <bin> taken apart."""
    children = element.children
    if element.tag not in ("switch", "histogram"):
        return children
    tag, pairs = ("case", children[:-1]) if element.tag == "switch" else ("bin", children[1:])
    for pair in pairs:
        if pair.tag != tag or len(pair.children) != 2:
            raise scope.error(pair, f"<{element.tag}> needs a <{tag}> with two expressions here")
    inside = [child for pair in pairs for child in pair.children]
    return inside + children[-1:] if element.tag == "switch" else children[:1] + inside


def _operands(arguments: list[Quantity]) -> list[units.Operand]:
    return [units.Operand(argument.unit, argument.value) for argument in arguments]


def _by_count(forms: Mapping[int, T], count: int) -> T:
    if count not in forms:
        raise InputError(f"the number of arguments is {count}; it must be {' or '.join(map(str, forms))}")
    return forms[count]


@contextmanager
def _at(element: Element, scope: Scope, prefix: str = "") -> Iterator[None]:
    """Give an error its file and line."""
    try:
        yield
    except InputError as error:
        raise scope.error(element, f"{prefix}{error}") from None
