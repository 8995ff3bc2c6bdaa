"""The DOT language of Graphviz, by the grammar in its manual."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise, product
from typing import NamedTuple

from netrel.errors import InputError
from netrel.io.document import Document
from netrel.io.files import MAX_IMPLIED, MAX_NESTING, FilePath, file_error, too_deep
from netrel.io.listing import Listing
from netrel.io.values import Attributes, named_value

_SKIPPED = r"(?:\s|//.*|#.*|/\*(?s:.*?)\*/)*+"
_QUOTED = r'"(?:[^"\\]|\\(?s:.))*+"'
_OPENING = re.compile(
    rf"{_SKIPPED}(?:strict\s+)?(?:di)?graph\s*(?:\w+|(?:{_QUOTED}[\s+]*)*+)\s*\{{", re.IGNORECASE
)
_TOKEN = re.compile(
    rf"{_SKIPPED}(?:(?P<mark>--|->|[{{}}\[\];,=:+])|(?P<quoted>{_QUOTED})"
    r"|(?P<word>-?[\d.]++(?:[eE][+-]?\d+)?(?![\w.])|[\w.\x80-\U0010ffff]+)|(?P<other>.|\Z))"
)
_ANGLE = re.compile("[<>]")
_KEYWORDS = ("strict", "graph", "digraph", "subgraph", "node", "edge")
_ARROWS = {"forward": (False, True), "back": (True, False), "both": (True, True), "none": (False, False)}


class _Token(NamedTuple):
    kind: str
    """"name", "end", or else the keyword or the mark itself."""
    text: str
    line: int


@dataclass
class _Scope:
    """A graph or a subgraph: its nodes, and the attributes that those made from now on get."""

    defaults: dict[str, Attributes]
    nodes: dict[str, None] = field(default_factory=dict)


def is_dot(document: Document) -> bool:
    return _OPENING.match(document.text) is not None


def read_dot(document: Document) -> Listing:
    try:
        return _Parser(document.path, document.text).read()
    except RecursionError:
        raise too_deep(document.path, None) from None


def _tokens(path: FilePath, text: str) -> Iterator[_Token]:
    position, line, counted = 0, 1, 0
    while match := _TOKEN.match(text, position):
        kind = str(match.lastgroup)
        line += text.count("\n", counted, match.start(kind))
        word, counted, position = match[kind], match.start(kind), match.end()
        if kind == "quoted":
            yield _Token("name", word[1:-1].replace("\\\n", "").replace('\\"', '"'), line)
        elif kind != "other":
            yield _Token(word.lower() if kind == "mark" or word.lower() in _KEYWORDS else "name", word, line)
        elif word == "<":
            position = _end_of_html(path, text, position, line)
            yield _Token("name", text[counted + 1 : position - 1], line)
        elif word:
            problem = (
                "a quotation mark is never closed" if word == '"' else f"DOT has no {word!r} outside quotes"
            )
            raise file_error(path, line, problem)
        else:
            yield _Token("end", "", line)


def _end_of_html(path: FilePath, text: str, start: int, line: int) -> int:
    depth = 1
    for angle in _ANGLE.finditer(text, start):
        depth += 1 if angle[0] == "<" else -1
        if not depth:
            return angle.end()
    raise file_error(path, line, "a '<' is never closed")


class _Parser:
    def __init__(self, path: FilePath, text: str) -> None:
        self._listing = Listing(path)
        self._tokens = _tokens(path, text)
        self._next = next(self._tokens)
        self._most_links = len(text) + MAX_IMPLIED
        self._link_count = 0
        self._is_strict = False
        self._subgraphs: dict[str, _Scope] = {}
        self._links: dict[object, tuple[str, str, Attributes, int]] = {}

    def read(self) -> Listing:
        listing = self._listing
        self._is_strict = self._accept("strict")
        listing.directed = self._accept("digraph")
        if not listing.directed:
            self._expect("graph", "'graph' or 'digraph'")
        if self._next.kind == "name":
            listing.attributes["name"] = self._name()
        scope = _Scope({"graph": listing.attributes, "node": {}, "edge": {}})
        self._body(scope, 1)
        self._expect("end", "the end of the file, since netrel reads a file with one graph,")
        for tail, head, attributes, line in self._links.values():
            way = str(attributes.pop("dir", "forward" if listing.directed else "none"))
            if way not in _ARROWS:
                raise file_error(listing.path, line, f"dir is {way!r}, not one of {', '.join(_ARROWS)}")
            listing.add_drawn_link(tail, head, _filled(attributes), _ARROWS[way], line)
        listing.attributes = _filled(listing.attributes)
        listing.nodes = {name: _filled(attributes) for name, attributes in listing.nodes.items()}
        return listing

    def _body(self, scope: _Scope, depth: int) -> None:
        if depth > MAX_NESTING:
            raise too_deep(self._listing.path, self._next.line)
        self._expect("{", "'{'")
        while not self._accept("}"):
            if self._next.kind in scope.defaults:
                defaults = scope.defaults[self._take().kind]
                defaults |= self._attributes()
            elif not self._accept(";"):
                self._statement(scope, depth)

    def _statement(self, scope: _Scope, depth: int) -> None:
        """Nodes, a chain of links, a subgraph, or one attribute of the graph."""
        line, groups, is_subgraph = self._next.line, [], False
        while True:
            if is_subgraph := self._next.kind in ("subgraph", "{"):
                inner = self._subgraph(scope)
                self._body(inner, depth + 1)
                groups.append(list(inner.nodes))
            else:
                name = self._name()
                if not groups and self._accept("="):
                    scope.defaults["graph"][name] = named_value(name, self._name())
                    return
                groups.append(self._nodes(name, scope))
            scope.nodes |= dict.fromkeys(groups[-1])
            if self._next.kind not in ("--", "->"):
                break
            kind, operator = ("digraph", "->") if self._listing.directed else ("graph", "--")
            self._expect(operator, f"{operator!r}, in a {kind},")
        attributes = self._attributes()
        for name in groups[0] if len(groups) == 1 and not is_subgraph else ():
            self._listing.nodes[name] |= attributes
        for tails, heads in pairwise(groups):
            self._add_links(tails, heads, scope, attributes, line)

    def _subgraph(self, outer: _Scope) -> _Scope:
        inner = _Scope({kind: dict(attributes) for kind, attributes in outer.defaults.items()})
        if self._accept("subgraph") and self._next.kind == "name":
            return self._subgraphs.setdefault(self._name(), inner)
        return inner

    def _nodes(self, name: str, scope: _Scope) -> list[str]:
        """A node, or several with commas between them. A port only says where a link is drawn."""
        names = []
        while True:
            if not name.strip():
                raise self._error("a node has an empty name")
            names.append(name.strip())
            self._listing.nodes.setdefault(names[-1], dict(scope.defaults["node"]))
            while self._accept(":"):
                self._name()
            if not self._accept(","):
                return names
            name = self._name()

    def _add_links(
        self, tails: list[str], heads: list[str], scope: _Scope, own: Attributes, line: int
    ) -> None:
        self._link_count += len(tails) * len(heads)
        if self._link_count > self._most_links:
            raise self._error(f"the subgraphs imply more than the limit of {MAX_IMPLIED:,} links")
        for tail, head in product(tails, heads):
            # A strict graph has no parallel links, and `key` tells them apart; naming one again changes it.
            ends = (tail, head) if self._listing.directed else frozenset((tail, head))
            identity = ends if self._is_strict else (ends, own["key"]) if "key" in own else len(self._links)
            _, _, attributes, _ = self._links.setdefault(
                identity, (tail, head, dict(scope.defaults["edge"]), line)
            )
            attributes |= own

    def _attributes(self) -> Attributes:
        attributes = {}
        while self._accept("["):
            while not self._accept("]"):
                name = self._name()
                self._expect("=", "'='")
                attributes[name] = named_value(name, self._name())
                if self._next.kind in (",", ";"):
                    self._take()
        return attributes

    def _name(self) -> str:
        pieces = [self._expect("name", "a name").text]
        while self._accept("+"):
            pieces.append(self._expect("name", "a text").text)
        return "".join(pieces)

    def _take(self) -> _Token:
        token, self._next = self._next, next(self._tokens)
        return token

    def _accept(self, kind: str) -> bool:
        return self._next.kind == kind and bool(self._take())

    def _expect(self, kind: str, description: str) -> _Token:
        if self._next.kind == kind:
            return self._take()
        if self._next.kind == "end":
            raise self._error(f"the file ends where DOT needs {description}; it may be cut short")
        raise self._error(f"DOT needs {description} where the file has {self._next.text[:40]!r}")

    def _error(self, problem: str) -> InputError:
        return file_error(self._listing.path, self._next.line, problem)


def _filled(attributes: Attributes) -> Attributes:
    r"""Without those that are empty, and without the label \N, which stands for the node's own name."""
    return {name: value for name, value in attributes.items() if value not in (None, "\\N")}
