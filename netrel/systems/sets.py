"""Systems given by their path sets or their cut sets."""

from collections.abc import Hashable, Iterable

from netrel.errors import InputError
from netrel.systems.base import System, distinct_names, near_matches, sorted_if_possible
from netrel.systems.formula import Formula, FormulaBuilder, at_least

Sets = Iterable[Iterable[Hashable]]


class PathSets(System):
    """Works while all components of at least one set do. The sets need not be minimal.

    Parameters
    ----------
    sets
        Collections of names. With no sets the system never works, and with an empty one it always does.
    components
        Fixes their order, and may add components that are in no set.

    Raises
    ------
    InputError
        If a set is a lone name, or holds one that `components` lacks.

    Examples
    --------
    >>> PathSets([{1, 2}, {1, 3}]).works({1, 3})
    True
    """

    def __init__(self, sets: Sets, components: Iterable[Hashable] | None = None) -> None:
        super().__init__(*_any_set_complete(sets, components))


class CutSets(System):
    """Fails once all components of at least one set have. The sets need not be minimal.

    Parameters
    ----------
    sets
        Collections of names. With no sets the system always works, and with an empty one it never does.
    components
        Fixes their order, and may add components that are in no set.

    Raises
    ------
    InputError
        If a set is a lone name, or holds one that `components` lacks.

    Examples
    --------
    >>> CutSets([{1}, {2, 3}]).works({2, 3})
    False
    """

    def __init__(self, sets: Sets, components: Iterable[Hashable] | None = None) -> None:
        names, formula = _any_set_complete(sets, components)
        super().__init__(names, formula.dual())


def _any_set_complete(sets: Sets, components: Iterable[Hashable] | None) -> tuple[list[Hashable], Formula]:
    listed = []
    for members in sets:
        if isinstance(members, str) or not isinstance(members, Iterable):
            raise InputError(
                f"{members!r} is not a set of components; for one component write {{{members!r}}}"
            )
        # Sorting keeps the work, and so the last digits, the same from one run to the next.
        listed.append(
            sorted(set(members), key=repr) if isinstance(members, set | frozenset) else list(members)
        )
    if components is None:
        names = sorted_if_possible(dict.fromkeys(name for members in listed for name in members))
    else:
        names = distinct_names(components)
    position = {name: index for index, name in enumerate(names)}
    for members in listed:
        for name in members:
            if name not in position:
                raise InputError(
                    f"{name!r} is in a set but not among the components{near_matches(name, names)}"
                )
    builder = FormulaBuilder(len(names))
    distinct = sorted({tuple(sorted({position[name] for name in members})) for members in listed})
    builder.add(at_least(1, [builder.add(at_least(len(members), members)) for members in distinct]))
    return names, builder.build()
