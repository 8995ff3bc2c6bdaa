"""A table of what could be built, with a row for each new link or upgrade."""

import re
from collections.abc import Hashable, Sequence

from netrel.errors import InputError
from netrel.io.document import Document, Keywords
from netrel.io.files import FilePath
from netrel.io.listing import Listing
from netrel.io.meanings.directions import take_directions
from netrel.io.tables.component_columns import component_columns, components_in, links_in
from netrel.io.tables.titled import TitledTable, columns_titled, read_titled_table
from netrel.io.values import Attributes, squeezed
from netrel.systems.attributes import fold
from netrel.systems.inputs.numbers import with_complement
from netrel.systems.inputs.probabilities import P_NAMES, Q_NAMES
from netrel.systems.options import NewLink, Option, Upgrade

_ACTION_TITLES = ("action", "option", "kind", "type")
_IS_UPGRADE = {"new": False, "newlink": False, "build": False, "add": False, "upgrade": True, "improve": True}
_COST_TITLES = ("cost", "price", "capex", "kosten", "cout", "costo", "coste")
_CURRENCY = re.compile("[$€£¥]")
_READ = (*P_NAMES, *Q_NAMES, "mttf", "mttr", "failures_per_year", "name", "risks")
_RESERVED = ("self", "u", "v", "component", "cost")


def read_options(
    path: FilePath,
    *,
    delimiter: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | int | None = None,
) -> list[Option]:
    """Read a table of new links and upgrades, with their costs and probabilities.

    A row with ``from`` and ``to`` is a new link. A row with a ``component`` or a ``node`` is an upgrade of
    it. To upgrade a link that has no name, give its ends and write "upgrade" in a column ``action``. Every
    row has a ``cost``; without that column, each option costs 1. The other columns are the option's
    attributes, such as ``q``, or ``mttf`` and ``mttr``.

    Parameters
    ----------
    path
        A CSV file or a workbook, read as forgivingly as a table of links.
    delimiter, decimal, encoding, sheet
        As for `read_graph`.

    Returns
    -------
    list of NewLink and Upgrade
        In the order of the rows.

    Raises
    ------
    InputError
        If a row names no link or component, lacks its cost, or has a value out of range. The message has the
        line.

    Examples
    --------
    >>> main, *_, pump = read_options("data/water-options.csv")
    >>> main.u, main.v, main.cost
    ('Station', 'Hospital', 620.0)
    >>> pump
    Upgrade('lift', cost=60, mttr=4, name='spare pump on site')
    """
    document = Document(path, Keywords(delimiter=delimiter, decimal=decimal, encoding=encoding, sheet=sheet))
    table = read_titled_table(document, component_columns, "'from' and 'to', or 'component'")
    action_column, cost_title = _action_column(table), _cost_title(table)
    if cost_title:
        _drop_currency(table, table.titles.index(cost_title))
    rows = table.attributes(*component_columns(table.titles), action_column)
    entries = zip(components_in(table), links_in(table), table.names(action_column), rows, strict=True)
    options = []
    for index, (component, ends, action, attributes) in enumerate(entries):
        try:
            cost = attributes.pop(cost_title, None) if cost_title else 1
            own = {
                fold(title) if fold(title) in _READ else title: value for title, value in attributes.items()
            }
            options.append(_option(path, component, ends, action, cost, own))
        except InputError as error:
            raise table.error(index, str(error).removeprefix(f"{path}: ")) from None
        options[-1]._origin = table.origin(index)
    return options


def _action_column(table: TitledTable) -> int | None:
    """A column `kind` or `type` may just as well say "cable"."""
    for column in columns_titled(table.titles, _ACTION_TITLES):
        is_telling = any(squeezed(cell) in _IS_UPGRADE for cell in table.names(column))
        if is_telling or squeezed(table.titles[column]) == "action":
            return column
    return None


def _cost_title(table: TitledTable) -> str | None:
    """The title of the costs, which may have more words, as in "Cost (EUR)" or "build_cost"."""
    if (column := table.column(_COST_TITLES)) is not None:
        return table.titles[column]
    titles = [title for title in table.titles if any(word in squeezed(title) for word in _COST_TITLES)]
    if len(titles) > 1 or any("/" in title or "per" in squeezed(title) for title in titles):
        raise table.error(
            0, f"which is an option's whole cost: {', '.join(map(repr, titles))}? Call it 'cost'"
        )
    return titles[0] if titles else None


def _drop_currency(table: TitledTable, column: int) -> None:
    """Leave only the numbers of costs such as $620, if they all have the same sign."""
    if len({sign for row in table.body.rows for sign in _CURRENCY.findall(row[column])}) == 1:
        for row in table.body.rows:
            row[column] = (
                _CURRENCY.sub("", row[column]).strip() if _CURRENCY.search(row[column]) else row[column]
            )


def _option(
    path: FilePath,
    component: Hashable | None,
    ends: Sequence[Hashable] | None,
    action: str,
    cost: object,
    attributes: Attributes,
) -> Option:
    if component is None:
        raise InputError("this row has neither the ends of a new link nor a component to upgrade")
    if cost is None:
        raise InputError("this option has no cost")
    if action and squeezed(action) not in _IS_UPGRADE:
        raise InputError(f"the action is {action[:40]!r}, not 'new' or 'upgrade'")
    for title, value in attributes.items():
        if title in _RESERVED:
            raise InputError(f"the column {title!r} cannot be an attribute of an option; rename it")
        if fold(title) in P_NAMES + Q_NAMES:
            with_complement(value, title)
    if not action and ends and isinstance(component, str):
        raise InputError(
            "this row has both a component and ends; say 'new' or 'upgrade' in a column 'action', "
            "or give a new link its name in a column 'name'"
        )
    if _IS_UPGRADE[squeezed(action)] if action else not ends:
        return Upgrade(component, cost, **attributes)
    if not ends:
        raise InputError("a new link needs its ends, in the columns 'from' and 'to'")
    if isinstance(component, str):
        attributes.setdefault("name", component)
    return _new_link(path, str(ends[0]), str(ends[1]), cost, attributes)


def _new_link(path: FilePath, tail: str, head: str, cost: object, attributes: Attributes) -> NewLink:
    """Like a row of any table, it carries both ways unless one of its columns says otherwise."""
    listing = Listing(path, is_table=True)
    listing.add_link(tail, head, attributes, False, None)
    take_directions(listing, None)
    return NewLink(listing.tails[0], listing.heads[0], cost, **attributes, directed=listing.one_way[0])
