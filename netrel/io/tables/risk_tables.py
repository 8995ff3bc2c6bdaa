"""Tables of shared risks and of disasters, with a row for each component that one of them takes."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from netrel.errors import InputError, warn
from netrel.io.document import Document, Keywords
from netrel.io.files import FilePath, located
from netrel.io.tables.component_columns import NEEDED_COLUMNS, component_columns, components_in
from netrel.io.tables.spellings import warn_of_odd_names
from netrel.io.tables.titled import TitledTable, columns_titled, read_titled_table
from netrel.io.values import Attributes, squeezed
from netrel.systems.attributes import fold
from netrel.systems.disaster import Disaster
from netrel.systems.inputs.numbers import as_typed, with_complement
from netrel.systems.inputs.probabilities import P_NAMES, Q_NAMES, likely_probability
from netrel.systems.risk import Risk

_RISK_TITLES = ("risk", "riskid", "riskname", "srlg", "srlgid", "riskgroup", "group", "name")
_DISASTER_TITLES = ("disaster", "disasterid", "disastername", "scenario", "event", "hazard", "name")
_PROBABILITY_TITLES = ("probability", "prob")
_ROUNDING = 1e-12  # Probabilities that were scaled to add up to 1 may pass it by this much.


@dataclass
class _Group:
    """The rows of one risk or disaster."""

    rows: list[int] = field(default_factory=list)
    members: dict[Hashable, int] = field(default_factory=dict)
    """The first row of each."""


def read_risks(
    path: FilePath,
    *,
    delimiter: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | int | None = None,
) -> list[Risk]:
    """Read shared risks from a table with the columns ``risk``, ``component``, and ``q`` or the like.

    Each row gives a risk one member: a link by its name, a link by the columns ``from`` and ``to``, or a
    node. All other columns are the risk's attributes, such as ``q``, or ``mttf`` and ``mttr``;
    ``probability`` is taken as ``q``. They may stand on each of its rows or on just one.

    Parameters
    ----------
    path
        A CSV file or a workbook, read as forgivingly as a table of links.
    delimiter, decimal, encoding, sheet
        As for `read_graph`.

    Returns
    -------
    list of Risk
        For the ``risks`` of a `Network`, which names the file and line of a member that it does not know.

    Raises
    ------
    InputError
        If a column is missing, a risk has no member, or two rows of one risk contradict each other.

    See Also
    --------
    read_disasters : For causes of which at most one strikes.

    Examples
    --------
    >>> [risk] = read_risks("data/water-risks.csv")
    >>> risk, risk.members
    (Risk('river crossing'), ('P4', 'P5'))
    """
    document = Document(path, Keywords(delimiter=delimiter, decimal=decimal, encoding=encoding, sheet=sheet))
    table, groups, rows = _read_groups(document, _RISK_TITLES, "risk")
    risks = []
    for name, group in groups.items():
        if not group.members:
            raise table.error(group.rows[0], f"risk {name!r} has no member")
        risks.append(Risk(name, list(group.members), **_risk_attributes(table, name, group, rows)))
        risks[-1]._origins = _origins(table, group)
    return risks


def read_disasters(
    path: FilePath,
    *,
    delimiter: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | int | None = None,
) -> list[Disaster]:
    """Read disasters from a table with the columns ``disaster``, ``probability``, ``component``, maybe ``q``.

    Each row gives a disaster one component that it takes: a link by its name, a link by the columns ``from``
    and ``to``, or a node. ``q`` is the probability that it does; a disaster without any takes all for
    certain. Its ``probability`` may stand on each of its rows or on just one.

    Parameters
    ----------
    path
        A CSV file or a workbook, read as forgivingly as a table of links.
    delimiter, decimal, encoding, sheet
        As for `read_graph`.

    Returns
    -------
    list of Disaster
        For the ``disasters`` of an analysis, which names the file and line of a component that it does not
        know.

    Raises
    ------
    InputError
        If a column or a value is missing, two rows contradict each other, or the disasters' probabilities add
        up to more than 1. The message has the line.

    See Also
    --------
    read_risks : For causes that strike independently.

    Examples
    --------
    >>> flood, quake = read_disasters("data/water-disasters.csv")
    >>> flood.probability, dict(flood.damage)
    (0.002, {'lift': 1.0, 'P4': 0.5, 'P5': 0.5})
    """
    document = Document(path, Keywords(delimiter=delimiter, decimal=decimal, encoding=encoding, sheet=sheet))
    table, groups, rows = _read_groups(document, _DISASTER_TITLES, "disaster")
    if table.column(_PROBABILITY_TITLES) is None:
        raise table.error(
            0, "the table needs a column 'probability': that the disaster is the one that strikes"
        )
    if table.column(P_NAMES) is not None:
        raise table.error(
            0, "give the damage to a component as 'q': the probability that the disaster takes it"
        )
    components = components_in(table)
    if all(component is None for component in components):
        raise table.error(0, "no row names a component, so these disasters would damage nothing")
    if table.column(Q_NAMES) is None:
        _warn_of_unread_damage(table, rows)
    disasters, total = [], Fraction(0)
    for name, group in groups.items():
        stated: Attributes = {}
        chances: dict[Hashable, Attributes] = {member: {} for member in group.members}
        for index in group.rows:
            for title, value in rows[index].items():
                if squeezed(title) in _PROBABILITY_TITLES:
                    _probability(table, index, value, f"the probability of disaster {name!r}")
                    _agree(table, index, stated, "probability", value, f"disaster {name!r}")
                elif squeezed(title) in Q_NAMES:
                    if components[index] is None:
                        raise table.error(index, f"this row of disaster {name!r} has a q, but no component")
                    subject = f"{components[index]!r} in disaster {name!r}"
                    _probability(table, index, value, f"the q of {subject}")
                    _agree(table, index, chances[components[index]], "q", value, subject)
        if not stated:
            raise table.error(group.rows[0], f"disaster {name!r} has no probability")
        total += as_typed(stated["probability"], name)
        if total > 1 + _ROUNDING:
            problem = f"with {name!r}, the probabilities add up to {float(total):.12g}"
            raise table.error(
                group.rows[0], f"{problem}; at most one disaster strikes, so they cannot pass 1"
            )
        disasters.append(Disaster(name, stated["probability"], _damage(table, name, group, chances)))
        disasters[-1]._origins = _origins(table, group)
    return disasters


def _read_groups(
    document: Document, titles: Sequence[str], noun: str
) -> tuple[TitledTable, dict[str, _Group], list[Attributes]]:
    def keys_of(row: Sequence[str]) -> list[int]:
        names, members = columns_titled(row, titles)[:1], component_columns(row)
        return names + members if names and members else []

    table = read_titled_table(document, keys_of, f"{noun!r} and {NEEDED_COLUMNS}")
    groups: dict[str, _Group] = {}
    for index, (name, member) in enumerate(
        zip(table.names(table.column(titles)), components_in(table), strict=True)
    ):
        if not name:
            raise table.error(index, f"this row names no {noun}; repeat the name on each of its rows")
        group = groups.setdefault(name, _Group())
        group.rows.append(index)
        if member is not None:
            group.members.setdefault(member, index)
    warn_of_odd_names(document.path, groups, noun)
    return table, groups, table.attributes(*keys_of(table.titles))


def _risk_attributes(table: TitledTable, name: str, group: _Group, rows: list[Attributes]) -> Attributes:
    """Rows must agree on the risk's numbers. Another column on which they differ describes the members."""
    attributes: Attributes = {}
    of_members = {"name", "members", "self"}
    for index in group.rows:
        for title, value in rows[index].items():
            title = "q" if squeezed(title) in _PROBABILITY_TITLES else title
            if fold(title) in P_NAMES + Q_NAMES:
                _probability(table, index, value, f"{title} of risk {name!r}")
            if fold(title) in (*P_NAMES, *Q_NAMES, "mttf", "mttr", "failures_per_year"):
                _agree(table, index, attributes, title, value, f"risk {name!r}")
            elif attributes.setdefault(title, value) != value:
                of_members.add(title)
    return {title: value for title, value in attributes.items() if title not in of_members}


def _warn_of_unread_damage(table: TitledTable, rows: list[Attributes]) -> None:
    for row in rows:
        others = {title: value for title, value in row.items() if squeezed(title) not in _PROBABILITY_TITLES}
        if (unread := likely_probability(others)) is not None:
            problem = f"the column {unread!r} is not read, so all damage is taken as certain"
            advice = "if it is the probability that the disaster takes the component, call it 'q'"
            warn(located(table.body.path, None, f"{problem}; {advice}"))
            return


def _damage(table: TitledTable, name: str, group: _Group, chances: dict[Hashable, Attributes]) -> Any:
    if not any(chances.values()):
        return list(group.members)
    for member, chance in chances.items():
        if not chance:
            problem = (
                f"{member!r} has no q, unlike others in disaster {name!r}; write 1 if it is certain to fail"
            )
            raise table.error(group.members[member], problem)
    return {member: chance["q"] for member, chance in chances.items()}


def _probability(table: TitledTable, index: int, value: Any, subject: str) -> None:
    try:
        with_complement(value, subject)
    except InputError as error:
        raise table.error(index, str(error)) from None


def _agree(table: TitledTable, index: int, stated: Attributes, title: str, value: Any, subject: str) -> None:
    if stated.setdefault(title, value) != value:
        raise table.error(
            index, f"{subject} has {title} = {value} here, but {stated[title]} in an earlier row"
        )


def _origins(table: TitledTable, group: _Group) -> dict[Hashable, str]:
    return {member: table.origin(index) for member, index in group.members.items()}
