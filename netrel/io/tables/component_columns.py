"""The columns in which a table of risks, disasters or options names a link or a node."""

from collections.abc import Hashable, Sequence

from netrel.io.tables.header import end_columns
from netrel.io.tables.titled import TitledTable, columns_titled
from netrel.systems.network import Node

_COMPONENT_TITLES = ("component", "member", "element", "link", "linkid", "linkname", "line", "pipe")
NEEDED_COLUMNS = "'component' (or 'from' and 'to', or 'node')"


def component_columns(row: Sequence[str]) -> list[int]:
    """The columns of a header that give a component's name, a node, or a link's ends and maybe its key."""
    ends = [*next(iter(end_columns(row)), ())]
    keys = columns_titled(row, ["key"]) if ends else []
    return [*columns_titled(row, _COMPONENT_TITLES)[:1], *columns_titled(row, ["node"])[:1], *ends, *keys]


def components_in(table: TitledTable) -> list[Hashable | None]:
    """For each row, its component as a `Network` knows it, or None. A name goes before the ends."""
    names, nodes = table.names(table.column(_COMPONENT_TITLES)), table.names(table.column(["node"]))
    links = links_in(table)
    components: list[Hashable | None] = []
    for index, (name, node, link) in enumerate(zip(names, nodes, links, strict=True)):
        if node and (name or link):
            raise table.error(index, "this row names both a link and a node; give each a row")
        components.append(Node(node) if node else name or link)
    return components


def links_in(table: TitledTable) -> list[tuple[Hashable, ...] | None]:
    """For each row, the ends of its link, with the key that tells parallel links apart if it has one."""
    source, target = next(iter(end_columns(table.titles)), (None, None))
    keys = table.names(None if source is None else table.column(["key"]))
    links: list[tuple[Hashable, ...] | None] = []
    for index, (tail, head, key) in enumerate(
        zip(table.names(source), table.names(target), keys, strict=True)
    ):
        if bool(tail) != bool(head):
            raise table.error(index, "this row has only one end of a link")
        number = key.removesuffix(".0")
        parts = (tail, head, int(number) if number.isdecimal() and len(number) < 10 else key)
        links.append(parts[: 3 if key else 2] if tail else None)
    return links
