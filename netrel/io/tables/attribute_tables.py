"""Tables that add attributes to the nodes or the links of another file."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import compress

from netrel.io.document import Document
from netrel.io.files import file_error
from netrel.io.listing import AddedRow, Listing
from netrel.io.models.tntp import is_tntp, trips_by_zone
from netrel.io.tables.delimited import tidy
from netrel.io.tables.header import end_columns
from netrel.io.tables.shape import looks_numeric
from netrel.io.tables.titled import TitledTable, columns_titled, read_titled_table
from netrel.io.values import Attributes, flag_of, squeezed, titles_of
from netrel.systems.attributes import fold
from netrel.systems.base import near_matches

_NODE_WORDS = ("node", "bus", "junction", "vertex", "site", "station", "knoten", "noeud", "nodo", "")
_NODE_TITLES = [f"{word}{end}" for word in _NODE_WORDS for end in ("", "id", "name", "number", "no")]
_NODE_TITLES = [*filter(None, _NODE_TITLES), "busi", "loadpoint", "osmid", "label"]
# Other titles for what netrel reads of a node, once a unit in brackets is set aside.
_NODE_ATTRIBUTES = {
    **dict.fromkeys(("demand", "demandmw", "demandkw", "load", "loadmw", "loadkw", "averageload"), "demand"),
    **dict.fromkeys(
        ("customers", "numberofcustomers", "noofcustomers", "customercount", "kunden"), "customers"
    ),
}
# The titles that pick links out, and the attribute that each is compared with.
_LINK_KEYS = {
    **dict.fromkeys(("name", "link", "linkid", "linkname", "pipe", "pipeid", "line", "lineid"), "name"),
    **{title: title for title in ("id", "branch", "dcline", "kind", "tag")},
}


def add_node_table(listing: Listing, document: Document) -> None:
    """A row's values replace the node's own. A row for an unknown node is an error."""
    lookup = _node_lookup(listing)
    is_trips = not document.is_workbook and is_tntp(document)
    rows = trips_by_zone(document) if is_trips else _node_rows(document, lookup)
    given: dict[str, Attributes] = defaultdict(dict)
    for name, line, attributes in rows:
        if name not in lookup:
            problem = f"{name!r} is no node of {listing.path}{near_matches(name, list(listing.nodes))}"
            raise file_error(document.path, line, problem if name else "this row names no node")
        if clash := _gather(given[lookup[name]], attributes):
            raise file_error(document.path, line, f"node {name!r} {clash}")
        listing.added_rows.append(AddedRow(listing.nodes[lookup[name]], attributes, document.path, line))
    for name, attributes in given.items():
        _replace(listing.nodes[name], attributes)


def add_link_table(listing: Listing, document: Document) -> None:
    """A row applies to every link that its cells fit. Of two that differ, the one that fits fewer holds."""
    own = {fold(title): title for title in titles_of(listing.link_attributes)}
    compared = {title: own.get(name) or own.get(title) for title, name in _LINK_KEYS.items()}
    compared["id"] = own.get("id") or own.get("name")
    known = [title for title, attribute in compared.items() if attribute]

    def keys_of(row: Sequence[str]) -> list[int]:
        return [*next(iter(end_columns(row)), ()), *columns_titled(row, known)]

    needs = " or ".join(["'from' and 'to'", *sorted({repr(compared[title]) for title in known})])
    table = read_titled_table(document, keys_of, needs)
    keys = {
        column: str(compared[squeezed(table.titles[column])])
        for column in columns_titled(table.titles, known)
    }
    matches = _matching_links(listing, table, keys)
    rows = table.attributes(*keys_of(table.titles))
    given: dict[tuple[int, int], Attributes] = defaultdict(dict)
    for index, links in enumerate(matches):
        for link in links:
            if clash := _gather(given[len(links), link], rows[index]):
                raise table.error(
                    index, f"the link from {listing.tails[link]!r} to {listing.heads[link]!r} {clash}"
                )
    for (_, link), attributes in sorted(given.items(), key=lambda entry: -entry[0][0]):
        _replace(listing.link_attributes[link], attributes)
    listing.added_rows += [
        AddedRow(listing.link_attributes[link], rows[index], document.path, table.body.lines[index])
        for index, links in sorted(enumerate(matches), key=lambda entry: -len(entry[1]))
        for link in links
    ]


def _node_lookup(listing: Listing) -> dict[str, str]:
    """The node that each text stands for: itself, else a label, id or name that no other node has."""
    lookup = {f"{name}.0": name for name in listing.nodes if name.isdecimal()}  # As pandas may write it.
    for attribute in ("name", "id", "label"):
        owners = defaultdict(list)
        for name, node in listing.nodes.items():
            if attribute in node:
                owners[str(node[attribute])].append(name)
        lookup |= {text: names[0] for text, names in owners.items() if len(names) == 1}
    return {tidy(text): name for text, name in (lookup | {name: name for name in listing.nodes}).items()}


def _node_rows(document: Document, lookup: dict[str, str]) -> Iterable[tuple[str, int, Attributes]]:
    def keys_of(row: Sequence[str]) -> list[int]:
        is_header = sum(map(bool, row)) > 1 and not end_columns(row) and not any(map(looks_numeric, row))
        return columns_titled(row, _NODE_TITLES)[:1] if is_header else []

    def first_column(row: Sequence[str]) -> list[int]:
        is_titles = any(row[1:]) and row[0] not in lookup and not any(map(looks_numeric, row))
        return [0] if is_titles else []

    table = read_titled_table(document, keys_of, "a column such as 'node'", first_column)
    known = {
        column: sum(row[column] in lookup for row in table.body.rows)
        for column in columns_titled(table.titles, _NODE_TITLES)
    }
    # pandas' index has no title, and holds the nodes only if no titled column does.
    key = max(known, key=known.__getitem__) if any(known.values()) or (known and table.titles[0]) else 0
    rows = table.attributes(key)
    _add_standard_names(rows)
    return zip(table.names(key), table.body.lines, rows, strict=True)


def _add_standard_names(rows: list[Attributes]) -> None:
    titles = titles_of(rows)
    sources = defaultdict(list)
    for title in titles:
        bare = squeezed(re.split(r"[(\[]", title)[0])
        if bare in _NODE_ATTRIBUTES:
            sources[_NODE_ATTRIBUTES[bare]].append(title)
        elif bare == "source" and all(flag_of(row[title]) is not None for row in rows if title in row):
            sources["is_source"].append(title)
    for name, (title, *others) in sources.items():
        if not others and name not in map(fold, titles):
            for row in compress(rows, (title in row for row in rows)):
                row[name] = flag_of(row[title]) if name == "is_source" else row[title]


def _matching_links(listing: Listing, table: TitledTable, keys: dict[int, str]) -> list[set[int]]:
    """For each row, the links that fit all of its cells under the keys and the ends."""
    criteria: list[list[set[int]]] = [[] for _ in table.body.rows]
    for column, attribute in keys.items():
        owners = defaultdict(set)
        for link, attributes in enumerate(listing.link_attributes):
            owners[tidy(str(attributes.get(attribute, "")))].add(link)
        for index, cell in enumerate(table.names(column)):
            found = (
                owners.get(cell)
                or owners.get(cell.removesuffix(".0"))
                or owners.get(cell.lower() if attribute == "kind" else cell)
            )
            if cell and not found:
                problem = f"no link of {listing.path} has the {attribute} {cell!r}"
                raise table.error(index, f"{problem}{near_matches(cell, list(owners))}")
            criteria[index] += [found] if cell and found else []
    for source, target in end_columns(table.titles)[:1]:
        lookup, between = _node_lookup(listing), defaultdict(set)
        for link, (tail, head) in enumerate(zip(listing.tails, listing.heads, strict=True)):
            between[tail, head].add(link)
            between[head, tail] |= set() if listing.one_way[link] else {link}
        for index, (tail, head) in enumerate(zip(table.names(source), table.names(target), strict=True)):
            if tail or head:
                criteria[index].append(between[lookup.get(tail, ""), lookup.get(head, "")])
    matches = [set.intersection(*sets) if sets else set() for sets in criteria]
    for index, links in enumerate(matches):
        if not links:
            raise table.error(index, f"this row fits no link of {listing.path}")
    return matches


def _gather(gathered: Attributes, attributes: Attributes) -> str | None:
    """Add a row's values to those of earlier rows, and describe the first that contradicts one."""
    for title, value in attributes.items():
        if gathered.setdefault(title, value) != value:
            return f"has {title} = {value} here, but {gathered[title]} in an earlier row"
    return None


def _replace(own: Attributes, attributes: Attributes) -> None:
    replaced = set(map(fold, attributes))
    for title in [title for title in own if fold(title) in replaced]:
        del own[title]
    own |= attributes
