"""Plain, slow and exact answers to test every engine against."""

import math
from fractions import Fraction
from itertools import compress, product


def states(system):
    """Every set of working components, with whether the system works on it."""
    for up in product([False, True], repeat=len(system.components)):
        working = frozenset(compress(system.components, up))
        yield working, system.works(working)


def _exact(q):
    return {component: Fraction(str(value)) for component, value in q.items()}


def _chance(working, q):
    return math.prod(1 - value if component in working else value for component, value in q.items())


def values(system, q):
    """R and Q, for a mapping of failure probabilities."""
    q = _exact(q)
    r = sum(_chance(working, q) for working, works in states(system) if works)
    return float(r), float(1 - r)


def birnbaum(system, q):
    q, works = _exact(q), dict(states(system))
    result = {}
    for component in system.components:
        others = {other: value for other, value in q.items() if other != component}
        critical = (up for up in works if component in up and works[up] and not works[up - {component}])
        result[component] = float(sum(_chance(up, others) for up in critical))
    return result


def minimal_path_sets(system):
    works = dict(states(system))
    return {up for up in works if works[up] and not any(works[up - {component}] for component in up)}


def minimal_cut_sets(system):
    everything = frozenset(system.components)
    fails = {everything - up: not works for up, works in states(system)}
    return {
        down for down in fails if fails[down] and not any(fails[down - {component}] for component in down)
    }


def signed_domination(system):
    terms = {up: int(works) for up, works in states(system)}
    for component in system.components:
        terms = {
            up: value - (terms[up - {component}] if component in up else 0) for up, value in terms.items()
        }
    return {up: value for up, value in terms.items() if value}
